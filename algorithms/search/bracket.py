"""The best schedule and the best proof so far, and the limits between them that are worth a try."""

from fractions import Fraction

from algorithms.loads import predicted_makespan, robust_makespan
from algorithms.search.model import Model
from algorithms.search.packing import MOST_CAPACITY
from algorithms.solution import Solution
from certificates.certificate import LowerBound, Step
from certificates.instance import Schedule


class Closed(Exception):
    """The bound has met the schedule."""


class Bracket:
    def __init__(self, model: Model, start: Solution) -> None:
        self.model = model
        self.best = start

    @property
    def lower(self) -> Fraction:
        return self.best.lower.bound

    @property
    def upper(self) -> Fraction:
        return self.best.makespan

    def limit(self, part: Fraction | int = 0) -> Fraction:
        """A limit about this part of the way up. At 0, a schedule below it would meet the bound."""
        return self.model.probe(self.lower, (self.upper - self.lower) * part, self.upper)

    def width(self) -> int:
        """A capacity for knapsack tables at which rounding the sizes loses little of the gap."""
        jobs_a_machine = Fraction(self.model.job_count, self.model.machine_count) + 1
        return min(
            max(int(12 * jobs_a_machine * self.upper / (self.upper - self.lower)), 4096), MOST_CAPACITY
        )

    def offer(self, schedule: Schedule) -> Fraction:
        """Keep the schedule unless it is worse, and return its makespan."""
        measure = robust_makespan if self.model.robust else predicted_makespan
        makespan = measure(self.model.instance, schedule)
        if makespan <= self.upper:
            self._keep(Solution(schedule, makespan, self.best.lower))
        return makespan

    def prove(self, bound: Fraction, step: Step) -> None:
        if bound > self.lower:
            self._keep(Solution(self.best.schedule, self.upper, LowerBound(bound, [step])))

    def _keep(self, solution: Solution) -> None:
        self.best = solution
        if solution.proved:
            raise Closed
