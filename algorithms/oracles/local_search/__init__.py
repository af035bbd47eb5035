"""Local search, with the neighbourhood that suits the problem.

`descent` serves any load, or several at once, and starts every solve. `improve` takes over where a gap of
a few units is left: by `sweeps` where a job's size is the same everywhere, and otherwise by `tabu`.
"""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from algorithms.oracles.bracket import Bracket
from algorithms.oracles.first_fit import first_fit
from algorithms.oracles.local_search.sweeps import sweep
from algorithms.oracles.local_search.tabu import FINE, tabu_search
from algorithms.oracles.second_core import SecondCore
from algorithms.solution import Meter, OutOfTime
from certificates.instance import Schedule

# Long runs are cut into slices, so that the deadline costs little of what was found.
SLICE, LONG_SLICE = 300_000, 2_000_000
WORK_A_JOB = 1000
FIRST_FITS = 5


def improve(bracket: Bracket, schedule: Schedule, work: int) -> Fraction:
    """Offer the schedule and what becomes of it, and return the makespan reached."""
    problem, meter = bracket.problem, bracket.meter
    makespan = bracket.offer(schedule)
    for done in range(0, work, SLICE):
        meter.spend(10 * problem.machine_count + problem.job_count // 4)
        part = min(work - done, SLICE)
        if not problem.is_plain or problem.columns.unrelated:
            schedule = tabu_search(problem, schedule, bracket.lower, part, meter, bracket.prices)
        else:
            schedule = sweep(problem, schedule, bracket.lower, part, meter)
        makespan = bracket.offer(schedule)
    return makespan


def is_fine(bracket: Bracket) -> bool:
    """Whether many makespans lie within the gap, as they do with decimal times."""
    return bracket.upper - bracket.lower > FINE * (bracket.limit() - bracket.lower)


def improve_on_two_cores(bracket: Bracket, core: SecondCore, work: int) -> None:
    """Long tabu searches from the best schedule, two at a time with different seeds."""
    meter = bracket.meter
    for done in range(0, work, LONG_SLICE):
        meter.spend(bracket.problem.job_count)
        start = bracket.problem, bracket.best.schedule, bracket.lower, min(work - done, LONG_SLICE)
        beside = Meter(replace(meter.effort.beside(), seed=meter.random.getrandbits(64)))
        other = core.start(partial(tabu_search, *start, beside, bracket.prices))
        bracket.offer(tabu_search(*start, meter, bracket.prices))
        with suppress(OutOfTime):
            bracket.offer(other() or bracket.best.schedule)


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
