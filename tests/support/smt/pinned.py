"""What the Z3 engine says of each stored certificate, and a digest of the obligations that it writes.

A lemma that is dropped or weakened changes no verdict while Python's hints are right, so the obligations
themselves are pinned. After a change that is meant, look at an export, and run

    python -m tests.support.smt.pinned
"""

import hashlib
import json
from functools import cache

from certificates import load_certificate
from certificates.certificate import TIGHT, Total
from tests.support.corpus import CORPUS, FILES
from tests.support.smt.trials import REPLAY_ONLY, by_tight_steps, in_a_polytope, round_robin, under_a_budget
from verifier.errors import Rejected
from verifier.smt.engine import check_with_z3
from verifier.smt.export import export_queries

FOLDER = CORPUS.parent / "smt"
TABLE = FOLDER / "pinned.tsv"
LARGE = {"9,000 jobs": lambda: round_robin(9000, 3, Total()), "2,400 jobs under a budget": under_a_budget}
LARGE["2,400 jobs by tight"] = lambda: in_a_polytope(2400, [Total(None, TIGHT)], 18)
LARGE["12 jobs by tight"] = by_tight_steps


@cache
def stored(name):
    if name in LARGE:
        return LARGE[name]()
    return load_certificate((FOLDER if name.startswith("everyday/") else CORPUS) / name)


def outcome(name):
    """The place and reason of the rejection, or two empty texts, and the digest."""
    try:
        report = check_with_z3(stored(name), REPLAY_ONLY)
        at, reason = "", ", ".join(report.unreached)
    except Rejected as rejection:
        at, reason = rejection.at, rejection.reason
    try:
        digest = hashlib.sha256(json.dumps(export_queries(stored(name))).encode()).hexdigest()[:12]
    except Rejected:
        digest = "none"
    return [at, reason, digest]


def pinned():
    rows = (line.split("\t") for line in TABLE.read_text(encoding="utf-8").splitlines())
    return {name: rest for name, *rest in rows}


if __name__ == "__main__":
    names = [name for name in FILES if not name.startswith("malformed/")]
    names += [*(f"everyday/{path.name}" for path in sorted(FOLDER.glob("everyday/*.json"))), *LARGE]
    TABLE.write_text("".join("\t".join([name, *outcome(name)]) + "\n" for name in names), encoding="utf-8")
