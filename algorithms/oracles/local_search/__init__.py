"""Local search for one optimum. `search.py` is the search, and this file gives it its turns.

Where a job's size is the same everywhere, `sweeps.py` is a stronger neighbourhood, and needs no compiling.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from algorithms.loads.columns import Columns, Floats, indices
from algorithms.oracles.bracket import Bracket
from algorithms.oracles.compiling import is_ready
from algorithms.oracles.local_search.search import ROUNDING, Search
from algorithms.oracles.local_search.sweeps import sweep
from algorithms.oracles.local_search.tables import Term
from algorithms.oracles.local_search.walk import walk
from algorithms.oracles.problem import Problem
from algorithms.oracles.second_core import SecondCore
from algorithms.solution import Meter, Solution
from certificates.instance import Schedule

# On huge instances, local search stops this close to the bound.
HUGE, CLOSE_ENOUGH = 50_000, 1e-3
SHORTEST_TASK, LONGEST_TASK = 1_000_000, 5_000_000
# Sweeps shuffle all the jobs each time, so they take at most this many.
MOST_SWEPT = 200_000


def quick_work(job_count: int) -> int:
    """For one short search. Huge instances get no more, since their greedy schedules are good."""
    return min(1000 * job_count, 200_000 + job_count // 2)


def is_fluid(columns: Columns) -> bool:
    """Whether the jobs are so many and so small that local search would not improve on a greedy schedule."""
    return columns.takes_any_job and columns.job_count > max(HUGE, 100 * columns.machine_count)


def first_prices(problem: Problem) -> Floats:
    """What each machine's time is worth before an LP has said. None is free."""
    if not problem.columns.unrelated:
        return 1 / problem.columns.pace
    prices = problem.priced.prices + 0.02
    sizes = np.mean(problem.load.guide.typical(), axis=0)[:, :: problem.job_count // 2000 + 1] + 1e-100
    # Greedy prices are noisy. So each job is shared among its cheap machines, and the loads are evened out.
    for _ in range(0 if problem.columns.eligible else 30):
        costs = sizes * prices[:, None]
        shares = (costs.min(axis=0) / costs) ** 12
        loads = (sizes * shares / shares.sum(axis=0)).sum(axis=1) * problem.columns.pace
        prices = prices * np.maximum(loads / loads.mean(), 0.3) ** (1 / 12)
    return prices


def searched(
    problem: Problem, start: Schedule, goal: Fraction, work: int, meter: Meter, prices: Floats | None = None
) -> Schedule:
    """What local search makes of `start`. It stops early if the makespan seems to be at most `goal`."""
    if problem.machine_count < 2 or meter.effort.spent():
        return start
    if problem.is_plain and not problem.columns.unrelated and problem.job_count <= MOST_SWEPT:
        return sweep(problem, start, goal, work, meter)
    guide, goal = problem.load.guide, goal or problem.load.makespan(indices(start)) / 4
    # An LP's prices are for a relaxation of a worst case, and do not always suit the true one.
    if prices is None or (not problem.is_plain and meter.random.random() < 0.5):
        prices = first_prices(problem)
    search = Search([Term(guide, np.array([guide.rough(goal)]))], indices(start), meter, prices)
    enough = CLOSE_ENOUGH if problem.job_count > HUGE else ROUNDING
    found: Schedule = search.improve(indices(start), work, enough).schedule.tolist()
    return found


def improved(problem: Problem, best: Solution, start: Schedule, work: int, meter: Meter) -> Solution:
    """`best`, or what local search makes of `start` if that is better."""
    enough = best.lower.bound * (1 + Fraction(CLOSE_ENOUGH) * (problem.job_count > HUGE))
    if best.makespan > enough and not is_fluid(problem.columns):
        found = searched(problem, start, best.lower.bound, work, meter)
        if found != start and (makespan := problem.load.makespan(indices(found))) < best.makespan:
            return Solution(found, makespan, best.lower)
    return best


def improve(bracket: Bracket, schedule: Schedule, work: int) -> Fraction:
    """Offer the schedule and what becomes of it, and return the makespan reached."""
    problem, meter = bracket.problem, bracket.meter
    bracket.offer(schedule)
    meter.spend(10 * problem.machine_count + problem.job_count // 4)
    return bracket.offer(searched(problem, schedule, bracket.lower, work, meter, bracket.prices))


class Beside:
    """Keeps the second core searching. Its results are read at fixed points of the caller's work."""

    def __init__(self, bracket: Bracket, core: SecondCore) -> None:
        self.bracket, self.core = bracket, core
        self.result: Callable[[], Schedule | None] | None = None
        self.began, self.work = bracket.meter.used, SHORTEST_TASK

    def tend(self) -> None:
        """Take the result if it is due, and start again from the best schedule."""
        meter = self.bracket.meter
        if is_ready(walk) and (not self.result or meter.used >= self.began + self.work):
            self.collect()
            self.start(min(max(meter.used - self.began, SHORTEST_TASK), LONGEST_TASK))

    def start(self, work: int) -> None:
        bracket, meter = self.bracket, self.bracket.meter
        self.began, self.work = meter.used, work
        own = Meter(replace(meter.effort.beside(), seed=meter.random.getrandbits(64)))
        start = Problem(bracket.problem.load), bracket.best.schedule, bracket.lower
        self.result = self.core.start(partial(searched, *start, work, own, bracket.prices))

    def collect(self) -> None:
        result, self.result = self.result, None
        if result and (schedule := result()):
            self.bracket.offer(schedule)


def is_fine(bracket: Bracket) -> bool:
    """Whether many makespans lie within the gap, as they do with decimal times."""
    return bracket.upper - bracket.lower > 100 * (bracket.limit() - bracket.lower)


def improve_on_two_cores(bracket: Bracket, core: SecondCore, work: int) -> None:
    beside = Beside(bracket, core)
    beside.start(work)
    improve(bracket, bracket.best.schedule, work)
    beside.collect()
