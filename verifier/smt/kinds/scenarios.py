"""`scenarios`: the listed columns. A scenario of a proof is a mixture of them."""

from functools import cached_property

from certificates.certificate import Scenario
from verifier.smt.goals import Fact, Proving
from verifier.smt.kinds.columns import FewColumns
from verifier.smt.problem import Column
from verifier.smt.terms import ONE, numeral, per, total


class Scenarios(FewColumns):
    @cached_property
    def columns(self) -> list[Column]:
        return list(map(self.problem.column, self.problem.instance.scenarios))

    @property
    def scenario_indices(self) -> tuple[int, str]:
        return len(self.columns), "column"

    def sizes(self, shares: Scenario) -> Column:
        rows = [[0] * self.problem.n for _ in self.problem.lower.rows]
        common, whole = self.whole_shares(shares)
        for index, share in zip(shares, whole, strict=True):
            self.problem.tick()
            pairs = zip(rows, self.columns[index].rows, strict=True)
            rows = [[so_far + share * size for so_far, size in zip(*pair, strict=True)] for pair in pairs]
        return Column(rows, self.problem.unit * common)

    def contains(self, shares: Scenario, sizes: Column, at: str) -> Proving[None]:
        common, whole = self.whole_shares(shares)
        yield Fact(
            per(total(map(numeral, whole)), common),
            "=",
            ONE,
            "the shares of the mixture sum to {left}, not {right}",
            at,
        )
