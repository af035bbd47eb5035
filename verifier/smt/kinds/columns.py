"""`interval` and `scenarios`: every worst case is one of a few columns of sizes."""

from abc import abstractmethod
from functools import cached_property

from certificates.certificate import Scenario
from certificates.instance import Machine
from verifier.smt.fitting import FixedTest, Limit, Test
from verifier.smt.goals import Fact, Proving, Search
from verifier.smt.kinds.kind import Kind, Placed
from verifier.smt.problem import Column, Load, Parts, highest, unwanted
from verifier.smt.schedules import Members, work
from verifier.smt.terms import ONE, Term, numeral, per, total
from verifier.smt.theorems import GENERAL, INTERVAL


class FewColumns(Kind):
    load_argument = "Each machine's sizes are summed in each column that can be the worst."
    may_be_empty = False

    @property
    @abstractmethod
    def columns(self) -> list[Column]: ...

    def _worst(self, parts: Parts) -> Proving[Load]:
        loads = []
        for column in self.columns:
            loads.append((yield from self.problem.makespan(column, parts)))
        return (yield from highest(loads))

    def loads_at_most(self, placed: Placed, limit: Limit, at: str) -> Proving[None]:
        unwanted(placed.duals or None, placed.duals_at)
        worst = yield from self._worst(self.problem.parts(placed.schedule, placed.at))
        yield worst.at_most(limit.term, "worst-case load", at)

    def reached(self, parts: Parts, worst_case: Scenario | None, at: str) -> Proving[Load]:
        unwanted(worst_case, at)
        return self._worst(parts)

    def tests(self, limit: Limit) -> list[Test]:
        return [FixedTest(self.problem, limit, column) for column in self.columns]

    @property
    def search_size(self) -> int:
        return (self.problem.n + 1) * self.problem.m * (1 + len(self.columns) // 2)

    def bound_work(self, search: Search, machine: Machine, mine: Members, limit: Term) -> None:
        for column in self.columns:
            search.require(f"(<= {work(column, machine, mine)} {limit})")


class Interval(FewColumns):
    """Any size between the lower and the upper one."""

    theorems = INTERVAL | GENERAL

    @property
    def columns(self) -> list[Column]:
        return [self.problem.upper]

    def contains(self, shares: Scenario, sizes: Column, at: str) -> Proving[None]:
        yield from ()


class Scenarios(FewColumns):
    """The listed columns. A scenario of a proof is a mixture of them."""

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
        reason = "the shares of the mixture sum to {left}, not {right}"
        yield Fact(per(total(map(numeral, whole)), common), "=", ONE, reason, at)
