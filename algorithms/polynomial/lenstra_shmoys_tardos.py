"""Dual approximation: guess a makespan T, and either round the assignment LP or refute T with its dual.

With the sizes as they are, this is the 2-approximation of Lenstra, Shmoys and Tardos: the LP is within T,
and the rounding adds one job to a machine, which is within T too. `budgeted.py` varies the sizes with T.
"""

import math
from collections import deque
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from algorithms.loads.columns import Columns, indices
from algorithms.oracles.assignment_lp import Placements, solve_lp
from algorithms.oracles.problem import Problem
from algorithms.polynomial.multifit import lpt
from algorithms.solution import Effort, Solution
from certificates.certificate import LowerBound, Total
from certificates.instance import Job, Machine, Schedule, Sizes

# For each job, its size on each machine where it may go.
Choices = list[list[tuple[Machine, int]]]
Capacities = list[Fraction]  # the greatest size that each machine takes, in the instance's unit
Rounding = Callable[[], Schedule]  # put off, since only the last guess needs it

MOST_PAIRS = 1_000_000  # of a job and a machine; past this the LP is not built
PRECISION = Fraction(1, 1024)  # how close the refuted and the rounded guess must come
MOST_GUESSES = 100
PRICE_STEPS = 2**40  # duals are rounded to whole prices, which are then checked exactly
NO_SHARE = 1e-9


class LenstraShmoysTardos:
    """A problem that turns, for each guess, into one with fixed sizes. Here they are fixed already."""

    factor = 2  # the makespan of a rounding, over the guess
    whole = True  # loads are whole units

    def __init__(self, problem: Problem) -> None:
        self.load, self.columns, self.base = problem.load, problem.columns, problem.base

    def sizes(self, capacities: Capacities) -> Sizes:
        """A row for each machine. A schedule within the capacities is still within them at these sizes."""
        return self.base if self.columns.unrelated else self.base * len(capacities)

    def provable_sizes(self, capacities: Capacities) -> Sizes:
        """Sizes no greater than those that the `total` rule works with."""
        return self.sizes(capacities)

    def makespan(self, schedule: Schedule) -> Fraction:
        return self.load.makespan(indices(schedule))


def guess_and_round(problem: LenstraShmoysTardos, start: Solution, effort: Effort) -> Solution:
    """The better of `start` and the rounding, with the better of its lower bound and the LP's."""
    columns, best = problem.columns, start
    jobs = range(columns.job_count)
    pairs = len(jobs) if columns.identical else sum(len(columns.choices(job)) for job in jobs)
    if not columns.identical and pairs > MOST_PAIRS:
        return start
    relaxation = _Pool() if columns.identical else _Assignment(columns, effort)
    rates = [speed * columns.unit for speed in columns.speeds]
    low, high, unrounded = start.lower.bound, start.makespan, None
    for _ in range(MOST_GUESSES):
        if low >= high or effort.spent(pairs):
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


def _better(problem: LenstraShmoysTardos, best: Solution, rounding: Rounding | None) -> Solution:
    if rounding is None:
        return best
    schedule = rounding()
    makespan = problem.makespan(schedule)
    return Solution(schedule, makespan, best.lower) if makespan <= best.makespan else best


class _Pool:
    """The LP on identical machines, where it needs no solver, and list scheduling rounds it."""

    def relax(self, sizes: Sizes, capacities: Capacities) -> Total | Rounding:
        if max(sizes[0]) > capacities[0] or self.refutes(Total(), sizes, capacities):
            return Total()
        return lambda: lpt(sizes[0], len(capacities))

    def refutes(self, step: Total, sizes: Sizes, capacities: Capacities) -> bool:
        return sum(sizes[0]) > len(capacities) * capacities[0]


class _Assignment:
    def __init__(self, columns: Columns, effort: Effort) -> None:
        self.allowed = list(map(columns.choices, range(columns.job_count)))
        self.speeds, self.effort = columns.speeds, effort
        self.solved: Choices | None = None  # the LP often stays the same from one guess to the next
        self.vertex: Support | None = None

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
        return lambda: round_vertex(vertex.machines)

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


class Support(NamedTuple):
    """For each job, the machines that get a share of it, largest share first; and the optimal dual."""

    machines: list[list[Machine]]
    prices: list[int]


def solve_assignment(choices: Choices, speeds: list[Fraction], effort: Effort) -> Support | None:
    """Minimise the makespan when jobs may be divided. None if time runs out."""
    job_of = np.repeat(np.arange(len(choices)), list(map(len, choices)))
    machine_of = np.array([machine for listed in choices for machine, _ in listed])
    # Exact quotients first, since a size or a speed alone may be past the range of a float.
    tops, bottoms = [speed.denominator for speed in speeds], [speed.numerator for speed in speeds]
    times = [(size * tops[machine], bottoms[machine]) for listed in choices for machine, size in listed]
    longest = max(top // bottom for top, bottom in times) + 1
    scaled = np.array([top / (bottom * longest) for top, bottom in times])
    pairs = Placements(machine_of, job_of, scaled[:, None] / (scaled.max() or 1), len(speeds), len(choices))
    if (vertex := solve_lp(pairs, effort)) is None:
        return None
    effort.spent(vertex.work)
    shares = vertex.shares
    support: list[list[Machine]] = [[] for _ in choices]
    for pair in np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > NO_SHARE)]:
        support[job_of[pair]].append(int(machine_of[pair]))
    fastest, duals = max(speeds), vertex.prices.tolist()
    prices = [round(Fraction(y) * PRICE_STEPS * fastest / s) for y, s in zip(duals, speeds, strict=True)]
    return Support(support, prices)


def _overpriced(prices: list[int], choices: Choices, capacities: Capacities) -> bool:
    cost = sum(min(prices[machine] * size for machine, size in listed) for listed in choices)
    return cost > sum(price * capacity for price, capacity in zip(prices, capacities, strict=True))


def round_vertex(support: list[list[Machine]]) -> Schedule:
    """Whole jobs stay, and the divided ones are matched to machines, so that each machine gains at most one.

    The support of a vertex has at most one cycle in each component, so such a matching exists.
    """
    schedule = [machines[0] for machines in support]
    holder: dict[Machine, Job] = {}
    for job, machines in enumerate(support):
        if len(machines) > 1:
            _augment(job, support, schedule, holder)
    return schedule


def _augment(job: Job, support: list[list[Machine]], schedule: Schedule, holder: dict[Machine, Job]) -> None:
    """Match `job` along the shortest augmenting path."""
    wanted_by: dict[Machine, Job] = {}
    queue = deque([job])
    while queue:
        asker = queue.popleft()
        for machine in support[asker]:
            if machine in wanted_by:
                continue
            wanted_by[machine] = asker
            if machine in holder:
                queue.append(holder[machine])
                continue
            while True:
                mover = holder[machine] = wanted_by[machine]
                schedule[mover], machine = machine, schedule[mover]
                if mover == job:
                    return
