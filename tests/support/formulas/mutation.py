"""Mutation-test the checker of formulas: python -m tests.support.formulas.mutation [--share 0.2] [MODULE...]

The mutants are made and run as the Z3 engine's are, with one more kind: dropped side goals. Every mutant that
drops those, a check or a `raise` is run, whatever the share. The exit code is 0 if every survivor is in
survivors.tsv, with a class that says why it weakens no check.
"""

import sys
from pathlib import Path
from unittest.mock import patch

import libcst as cst
from mutmut.mutation.mutators import mutation_operators

from certificates.child import Failed
from tests.support.kernel.mutation import ROOT
from tests.support.smt.mutation import Subject, main

SIDE_GOALS = ("each", "faults", "ways", "unfit", "unsettled", "_true")
TESTS = ROOT / "tests/verifier/formulas"
CHECKER = Subject(
    ROOT / "verifier/formulas",
    sorted(TESTS.glob("test_*.py")),
    [TESTS / "typed.py"],
    "ignores_its_limits|long_chain",  # the first needs a real child, and the second reaches nothing new
    Path(__file__).with_name("survivors.tsv"),
    spare_cpu_seconds=2,
    has_caches=True,
    always=lambda mutant: mutant.code in ("pass", "[]"),
)


def _drop_side_goals(node):
    if isinstance(node.func, cst.Name) and node.func.value in SIDE_GOALS:
        yield cst.List([])


mutation_operators += [(cst.Call, "goals", _drop_side_goals)]


class InProcess:
    """Stands in for Z3's child process, which would import the checker without its mutant."""

    def __init__(self, for_users):
        self.task = None

    def start(self, task):
        self.task = task

    def result(self, _):
        try:
            return self.task.function(*self.task.arguments)
        except Exception as error:
            return Failed("raised", f"{type(error).__name__}: {error}")

    def stop(self):
        pass


if __name__ == "__main__":
    with patch("certificates.child.Child", InProcess):
        sys.exit(main(CHECKER, __doc__))
