"""The usual model of predictions: each job has a predicted and an actual size."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import Any

from proofs.exact.cases import Case
from proofs.exact.kinds.kind import Quantity
from proofs.exact.kinds.listed import Scenarios
from proofs.exact.script import Script
from proofs.smtlib import all_of, any_of, number


class Truth(Scenarios):
    """The actual sizes are the one scenario, so a certificate's robust makespan and optimum are theirs."""

    name = "truth"
    counted = ""
    says = "any predictions"

    def counts(self, most: int, jobs: int) -> Sequence[int]:
        return [1]

    def titles(self, count: int) -> list[str]:
        return ["predicted", "actual"]

    def keys(self, case: Case, columns: list[list[Any]], true: Quantity) -> tuple[dict[str, Any], ...]:
        jobs, keys = super().keys(case, columns, true)
        return jobs, {**keys, "kind": "scenarios"}


def error_of(case: Case) -> Fraction:
    """η, the greatest factor between a job's two sizes."""
    return max(Fraction(max(pair), min(pair)) for job in case.jobs for pair in zip(*job.sizes, strict=True))


def state_error(script: Script, eta: Fraction) -> None:
    places = [f"_{row}_{job}" for row, job in product(script.shape.rows, script.jobs)]
    pairs = [f"{a}{at} (* {number(eta)} {b}{at})" for at in places for a, b in (("p", "q0"), ("q0", "p"))]
    script.state(all_of(f"(<= {pair})" for pair in pairs))
    script.state(any_of(f"(>= {pair})" for pair in pairs))
