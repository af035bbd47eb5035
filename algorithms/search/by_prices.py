"""The searches that start from the assignment LP."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from algorithms.search.ascent import ascend
from algorithms.search.assignment import Assignment, found_schedule
from algorithms.search.errand import running
from algorithms.search.local import LocalSearch
from algorithms.search.packing import Packing
from algorithms.search.weights import Bisection, prove_by_weights


class ByPrices:
    def __init__(self, local: LocalSearch) -> None:
        self.local, self.model, self.bracket, self.meter = local, local.model, local.bracket, local.meter
        self.by_prices, self.by_ascent = Bisection(self.bracket), Bisection(self.bracket)
        self.turn = 0

    def relax(self, limit: Fraction) -> Assignment | None:
        """The solved LP, or None if it has raised the bound to the limit."""
        assignment = Assignment(self.model, limit, self.meter)
        if step := assignment.relax():
            self.bracket.prove(limit, step)
            return None
        return assignment

    def raise_bound(self, work: int) -> None:
        while limit := self.by_prices.next_limit(Fraction(1, 2)):
            if assignment := self.relax(limit):
                self.by_prices.ceiling = limit
                if schedule := assignment.rounded():
                    self.local.improve(schedule, work)

    def raise_by_ascent(self, work: int) -> None:
        until = self.meter.used + work
        while self.meter.used < until and (limit := self.by_ascent.next_limit(Fraction(1, 4))):
            if assignment := self.relax(limit):
                guess = assignment.costs().min(axis=0)[[jobs[0] for jobs in self.model.kinds]]
                packing = Packing(self.model, limit, self.meter, self.bracket.width())
                state = ascend(packing, guess, until, self.meter)
                if not (
                    state.impossible and prove_by_weights(self.bracket, packing, state.weights, self.meter)
                ):
                    self.by_ascent.ceiling = limit

    @contextmanager
    def mip_meanwhile(self, work: int) -> Iterator[None]:
        """Run a MIP beside the block. Its result is read only afterwards, so timing changes nothing.

        By turns it looks for any better schedule, and for one nearer the bound.
        """
        self.turn += 1
        assignment = self.relax(self.bracket.limit(1 if self.turn % 2 else Fraction(1, 2)))
        if assignment is None:
            yield
            return
        solver, chosen = assignment.mip(self.model.job_count + work // 400, work // 1000)
        with running(solver) as errand:
            yield
            errand.result()
        if schedule := found_schedule(solver, chosen):
            self.bracket.offer(schedule)
