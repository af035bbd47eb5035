"""The best schedule and the best proof so far."""

from fractions import Fraction

from algorithms.search.model import Model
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

    def offer(self, schedule: Schedule) -> Fraction:
        """Keep the schedule unless it is worse, and return its makespan."""
        model = self.model
        makespan = max(
            model.load(machine, jobs) for machine, jobs in enumerate(model.jobs_by_machine(schedule))
        )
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
