"""`interval`: any size between the lower and the upper one."""

from certificates.certificate import Scenario
from verifier.smt.goals import Proving
from verifier.smt.kinds.columns import FewColumns
from verifier.smt.problem import Column
from verifier.smt.theorems import GENERAL, INTERVAL


class Interval(FewColumns):
    theorems = INTERVAL | GENERAL

    @property
    def columns(self) -> list[Column]:
        return [self.problem.upper]

    def contains(self, shares: Scenario, sizes: Column, at: str) -> Proving[None]:
        yield from ()
