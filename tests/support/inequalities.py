"""Inequalities for tests, from their text alone."""

import re
import tomllib
from pathlib import Path

from proofs.claims.entries import Field
from proofs.claims.inequalities import verdict
from proofs.claims.inequalities.claim import read_inequality
from proofs.claims.inequalities.verdict import check_inequality
from verifier import verify_document

DATA = Path(__file__).parents[1] / "data" / "inequalities"


def entry(show, *assume):
    """Every single letter is a variable, but for `e` and indices. i, j, k, m and n are integers."""
    text = " ".join([show, *assume])
    names = set(re.findall(r"(?<![A-Za-z_])[A-Za-z](?![A-Za-z_])", text)) - {"e"}
    names -= set(re.findall(r", ([a-z]), ", text)) - set(re.findall(r"\b[a-z]\b", " ".join(assume)))
    variables = {name: "integer" if name in "ijkmn" else "real" for name in sorted(names)}
    return {"variables": variables, "assume": list(assume), "show": show}


def decide(keys, seconds=120):
    return check_inequality(read_inequality("a", Field(keys, "", "a", "")), seconds)


def prove_unaided(keys, seconds):
    return verdict.prove_unaided(read_inequality("a", Field(keys, "", "a", "")), seconds)


def check(show, *assume):
    return decide(entry(show, *assume))


def replay_fault(outcome):
    """Why the exported certificate is not accepted, if it is not."""
    verdicts = (verify_document(text) for text in outcome.files.values())
    return "".join(f"{one.verdict}: {one.reason}" for one in verdicts if not one)


def labelled(path):
    """The group, whether it is true, and the keys, of each claim in a claims file or a list."""
    text, group = Path(path).read_text(encoding="utf-8"), Path(path).name
    if group.endswith(".toml"):
        return [(group, group.startswith("true"), keys) for keys in tomllib.loads(text)["claim"]]
    found = []
    for line in filter(None, text.splitlines()):
        if line.startswith("["):
            group = line.strip("[]")
        elif not line.startswith("#"):
            verdict, assume, show = (part.strip() for part in line.split("|"))
            found.append((group, verdict == "true", entry(show, *filter(None, assume.split("; ")))))
    return found
