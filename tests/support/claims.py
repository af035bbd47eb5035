"""Claims files for tests."""

from pathlib import Path

import pytest

import verifier
from proofs.claims.entries import Field
from proofs.claims.ratios.reading import read_family
from proofs.exact.kinds import KINDS

EXAMPLES = Path(__file__).parents[2] / "examples" / "claims"
TRUE = '[[claim]]\nid = "fine"\nkind = "inequality"\nshow = "1 ≤ 2"\n'
SEVEN_JOBS = "p p_cmax 7 3\n5 5 4 4 3 3 3 0\n"  # the optimum is 9
TRADEOFF = {
    "kind": '"tradeoff"',
    "machines": '"identical"',
    "uncertainty": '"cardinality"',
    "lambda": "1",
    "consistency": '"1 + 1/lam"',
    "robustness": '"1 + lam"',
    "up_to": "{ machines = 2, jobs = 3, budget = 1 }",
}


def claim(keys, name="x", **changes):
    """A claim's TOML, from values that are TOML already. A change to None leaves the key out."""
    lines = [f"{key} = {value}" for key, value in (keys | changes).items() if value is not None]
    return "\n".join(["[[claim]]", f'id = "{name}"', *lines, ""])


def slow(*values):
    """A case that only `make slow` runs."""
    return pytest.param(*values, marks=pytest.mark.slow)


def claim_in(path, name):
    """The text of one claim in a file."""
    (text,) = (one for one in path.read_text("utf-8").split("[[claim]]") if f'id = "{name}"' in one)
    return f"[[claim]]{text}"


def verified(text, tmp_path):
    (tmp_path / "certificate.json").write_text(text)
    verdict = verifier.verify(tmp_path / "certificate.json", engine="exact")
    assert verdict.verdict == "verified"
    return verdict.certificate


def family_of(model, kind, machines=3, jobs=4, count=2, **more):
    """The family of a claim. The kind None stands for a plain ratio."""
    counted = kind and KINDS[kind].counted
    up_to = {"machines": machines, "jobs": jobs} | ({counted: count} if counted else {})
    ratios = {"uncertainty": kind, "consistency": 2, "robustness": 2} if kind else {"ratio": 2}
    entry = Field({"machines": model, "up_to": up_to} | ratios | more, "", "x", "")
    return read_family("x", "algorithm", entry)[0]
