"""Local search for one optimum. `search.py` is the search, and this file gives it its turns.

Where a job's size is the same everywhere, `sweeps.py` is a stronger neighbourhood, and needs no compiling.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from algorithms.loads.columns import Floats, indices
from algorithms.oracles.bracket import Bracket
from algorithms.oracles.first_fit import first_fit
from algorithms.oracles.local_search.search import Search, Term
from algorithms.oracles.local_search.sweeps import sweep
from algorithms.oracles.problem import Problem
from algorithms.oracles.second_core import SecondCore
from algorithms.solution import Meter, Solution
from certificates.instance import Schedule

# On huge instances, local search stops this close to the bound.
HUGE, CLOSE_ENOUGH = 50_000, 1e-3
# Levels closer than this may differ by rounding alone.
ROUNDING = 1e-6
SHORTEST_TASK, LONGEST_TASK = 1_000_000, 5_000_000
WORK_A_JOB = 1000
FIRST_FITS = 5


def quick_work(job_count: int) -> int:
    """For one short search. Huge instances get no more, since their greedy schedules are good."""
    return min(1000 * job_count, 200_000 + job_count // 4)


def searched(
    problem: Problem, start: Schedule, goal: Fraction, work: int, meter: Meter, prices: Floats | None = None
) -> Schedule:
    """What local search makes of `start`. It stops early if the makespan seems to be at most `goal`."""
    if problem.machine_count < 2 or meter.effort.spent():
        return start
    if problem.is_plain and not problem.columns.unrelated and problem.job_count <= 4 * HUGE:
        return sweep(problem, start, goal, work, meter)
    guide, goal = problem.load.guide, goal or problem.load.makespan(indices(start)) / 4
    if prices is None and problem.columns.unrelated:
        prices = problem.priced.prices + 0.02
    search = Search([Term(guide, np.array([guide.rough(goal)]))], indices(start), meter, prices)
    enough = CLOSE_ENOUGH if problem.job_count > HUGE else ROUNDING
    found: Schedule = search.improve(indices(start), work, enough).schedule.tolist()
    return found


def improved(problem: Problem, best: Solution, start: Schedule, work: int, meter: Meter) -> Solution:
    """`best`, or what local search makes of `start` if that is better."""
    if best.makespan > best.lower.bound * (1 + Fraction(CLOSE_ENOUGH) * (problem.job_count > HUGE)):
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
        if not self.result or meter.used >= self.began + self.work:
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


def multifit(bracket: Bracket) -> None:
    """Bisect for the least limit at which first fit places every job."""
    problem, low = bracket.problem, bracket.lower
    for _ in range(FIRST_FITS):
        limit = problem.probe(low, (bracket.upper - low) / 2, bracket.upper)
        if bracket.offer(first_fit(problem, limit, 0, bracket.meter)) >= limit:
            low = limit
        if low >= bracket.upper:
            break


def restart(bracket: Bracket, work: int) -> None:
    """Under a budget, start afresh: moves seldom change which machines pay for the overruns."""
    problem, meter, random = bracket.problem, bracket.meter, bracket.meter.random
    until, each = meter.used + work, min(WORK_A_JOB * problem.job_count, work)
    while meter.used < until:
        limit = bracket.limit(Fraction(random.randint(0, 12), 8))
        noise = random.choice([0, 0.5, 1]) * problem.job_count / problem.machine_count
        schedule = first_fit(problem, problem.above(limit) if random.random() < 0.3 else limit, noise, meter)
        if improve(bracket, schedule, each) <= bracket.upper:
            improve(bracket, bracket.best.schedule, each)
