"""Dual approximation: guess a makespan T, and either round the assignment LP or refute T with its dual.

With the sizes as they are, this is the 2-approximation of Lenstra, Shmoys and Tardos: the LP is within T,
and the rounding adds one job to a machine, which is within T too. `budgeted.py` varies the sizes with T.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction

from algorithms.loads import predicted_makespan
from algorithms.polynomial.assignment_lp import Choices, Vertex, round_vertex, solve_assignment
from algorithms.polynomial.identical import lpt
from algorithms.sizes import speeds
from algorithms.solution import Effort, Solution
from certificates.certificate import LowerBound, Total
from certificates.instance import Instance, Schedule, Sizes

Capacities = list[Fraction]  # the greatest size that each machine takes, in the instance's unit
Rounding = Callable[[], Schedule]  # put off, since only the last guess needs it

MOST_PAIRS = 1_000_000  # of a job and a machine; past this the LP is not built
PRECISION = Fraction(1, 1024)  # how close the refuted and the rounded guess must come
MOST_GUESSES = 100


class Guessing(ABC):
    """A problem that turns, for each guess, into one with fixed sizes."""

    factor = 2  # the makespan of a rounding, over the guess
    whole = True  # loads are whole units

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @abstractmethod
    def sizes(self, capacities: Capacities) -> Sizes:
        """A row for each machine. A schedule within the capacities is still within them at these sizes."""

    def provable_sizes(self, capacities: Capacities) -> Sizes:
        """Sizes no greater than those that the `total` rule works with."""
        return self.sizes(capacities)

    @abstractmethod
    def makespan(self, schedule: Schedule) -> Fraction: ...


class LenstraShmoysTardos(Guessing):
    def sizes(self, capacities: Capacities) -> Sizes:
        rows = self.instance.predicted
        return rows if self.instance.unrelated else rows * len(capacities)

    def makespan(self, schedule: Schedule) -> Fraction:
        return predicted_makespan(self.instance, schedule)


def guess_and_round(problem: Guessing, start: Solution, effort: Effort) -> Solution:
    """The better of `start` and the rounding, with the better of its lower bound and the LP's."""
    instance, best = problem.instance, start
    identical = instance.machine_model == "identical"
    if not identical and _pair_count(instance) > MOST_PAIRS:
        return start
    relaxation = _Pool(instance) if identical else _Assignment(instance, effort)
    rates = [speed * instance.unit for speed in speeds(instance)]
    low, high, unrounded = start.lower.bound, start.makespan, None
    for _ in range(MOST_GUESSES):
        if low >= high or effort.spent():
            break
        if high <= low * (1 + PRECISION):
            best, unrounded = _better(problem, best, unrounded), None
            if best.makespan <= problem.factor * low:
                break
        capacities = [(low + high) / 2 * rate for rate in rates]
        if problem.whole:
            capacities = [Fraction(math.floor(capacity)) for capacity in capacities]
        outcome = relaxation.relax(problem.sizes(capacities), capacities)
        if outcome is None:
            break
        if callable(outcome):
            high, unrounded = max(c / rate for c, rate in zip(capacities, rates, strict=True)), outcome
        else:
            low = min((c + problem.whole) / rate for c, rate in zip(capacities, rates, strict=True))
            if relaxation.refutes(outcome, problem.provable_sizes(capacities), capacities):
                best = Solution(best.schedule, best.makespan, LowerBound(low, [outcome]))
    return _better(problem, best, unrounded)


def _better(problem: Guessing, best: Solution, rounding: Rounding | None) -> Solution:
    if rounding is None:
        return best
    schedule = rounding()
    makespan = problem.makespan(schedule)
    return Solution(schedule, makespan, best.lower) if makespan <= best.makespan else best


def _pair_count(instance: Instance) -> int:
    if instance.eligible is None:
        return instance.job_count * instance.machine_count
    return sum(instance.machine_count if listed is None else len(listed) for listed in instance.eligible)


class _Pool:
    """The LP on identical machines, where it needs no solver, and list scheduling rounds it."""

    def __init__(self, instance: Instance) -> None:
        self.count = instance.machine_count

    def relax(self, sizes: Sizes, capacities: Capacities) -> Total | Rounding:
        if max(sizes[0]) > capacities[0] or self.refutes(Total(), sizes, capacities):
            return Total()
        return lambda: lpt(sizes[0], self.count)

    def refutes(self, step: Total, sizes: Sizes, capacities: Capacities) -> bool:
        return sum(sizes[0]) > self.count * capacities[0]


class _Assignment:
    def __init__(self, instance: Instance, effort: Effort) -> None:
        everywhere = range(instance.machine_count)
        self.allowed = [listed or everywhere for listed in instance.eligible or [None] * instance.job_count]
        self.speeds, self.effort = speeds(instance), effort
        self.solved: Choices | None = None  # the LP often stays the same from one guess to the next
        self.vertex: Vertex | None = None

    def relax(self, sizes: Sizes, capacities: Capacities) -> Total | Rounding | None:
        """A refutation, or a way to round; None if time runs out."""
        choices = self._choices(sizes, capacities)
        if not all(choices):
            return Total([0] * len(capacities))
        if choices != self.solved:
            self.solved, self.vertex = choices, solve_assignment(choices, self.speeds, self.effort)
        if (vertex := self.vertex) is None:
            return None
        if _overpriced(vertex.prices, choices, capacities):
            return Total(vertex.prices)
        return lambda: round_vertex(vertex.support)

    def refutes(self, step: Total, sizes: Sizes, capacities: Capacities) -> bool:
        assert step.prices is not None
        choices = self._choices(sizes, capacities)
        return not all(choices) or _overpriced(step.prices, choices, capacities)

    def _choices(self, sizes: Sizes, capacities: Capacities) -> Choices:
        rooms = list(map(math.floor, capacities))
        return [
            [(machine, size) for machine in machines if (size := sizes[machine][job]) <= rooms[machine]]
            for job, machines in enumerate(self.allowed)
        ]


def _overpriced(prices: list[int], choices: Choices, capacities: Capacities) -> bool:
    cost = sum(min(prices[machine] * size for machine, size in listed) for listed in choices)
    return cost > sum(price * capacity for price, capacity in zip(prices, capacities, strict=True))
