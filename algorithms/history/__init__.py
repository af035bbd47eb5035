"""Planning with recorded runs. What is certified is always measured again, exactly, afterwards."""

from fractions import Fraction

import numpy as np

from algorithms.history.fence import Ceilings
from algorithms.history.forecast import as_recorded, next_run
from algorithms.history.search import Search
from algorithms.loads.columns import Floats, Indices, columns_of, indices, over, tame
from algorithms.optima import Optima, Plan, Ratios
from algorithms.runs import Runs
from algorithms.solution import Effort
from certificates.instance import Instance

FEW_SCHEDULES = 5000
# The greedy schedule takes a step for each job and looks at each machine, and no deadline stops it.
GREEDY_JOBS, GREEDY_PAIRS = 20_000, 2_000_000


def plan_for_next_run(optima: Optima, start: Plan, guarantee: Ratios, runs: Runs, effort: Effort) -> Plan:
    """The least expected makespan that is found among schedules within the `guarantee`, as `start` is."""
    instance, columns = optima.instance, columns_of(optima.instance)
    speeds, predicted = 1 / columns.pace, over(columns.predicted[0], columns.top)
    model = next_run(_times(instance, runs), predicted, speeds.sum(), runs.all_will_run)
    search = Search(model, columns)
    ceilings = (
        max(start.predicted, guarantee[0] * optima.bounds[0]),
        max(start.robust, guarantee[1] * optima.bounds[1]),
    )
    if not _is_tiny(instance):
        first = indices(start.schedule)
        if instance.job_count <= min(GREEDY_JOBS, GREEDY_PAIRS // instance.machine_count):
            first = search.greedy()
        free = optima.measure(search.improve(first, effort.share(0.8)).tolist())
        if free.predicted <= ceilings[0] and free.robust <= ceilings[1]:
            return free
    return optima.measure(_best_within(search, instance, start, ceilings, effort).tolist())


def best_on_record(optima: Optima, start: Plan, runs: Runs, effort: Effort) -> Plan:
    """Among schedules with makespans no greater than those of `start`, a better one on the recorded runs."""
    instance = optima.instance
    if optima.budgets is not None:  # its robustness is no makespan
        return start
    columns = columns_of(instance)
    search = Search(as_recorded(_times(instance, runs), (1 / columns.pace).sum()), columns)
    found = _best_within(search, instance, start, (start.predicted, start.robust), effort)
    before, after = (search.loads(each).max(axis=1).mean() for each in (indices(start.schedule), found))
    return optima.measure(found.tolist()) if after < before else start


def _best_within(
    search: Search, instance: Instance, start: Plan, ceilings: tuple[Fraction, Fraction], effort: Effort
) -> Indices:
    fence, known = Ceilings(instance, *ceilings), indices(start.schedule)
    if not _is_tiny(instance):
        return search.improve(known, effort, fence)
    for schedule in search.every_schedule():
        if effort.spent(100):
            break
        if all(
            fence.holds(machine, np.flatnonzero(schedule == machine)) for machine in set(schedule.tolist())
        ):
            return indices(schedule.tolist())
    return known


def _is_tiny(instance: Instance) -> bool:
    return (
        instance.job_count <= 12 and instance.machine_count ** (instance.job_count + 1) <= 4 * FEW_SCHEDULES
    )


def _times(instance: Instance, runs: Runs) -> Floats:
    """In units of the greatest size, with NaN for what was not measured."""
    top = Fraction(columns_of(instance).top, instance.unit)
    if 1e-100 < top < 1e100:
        return np.array(runs.times, dtype=np.float64) / float(top)
    return np.array([[np.nan if time is None else tame(time / top) for time in run] for run in runs.times])
