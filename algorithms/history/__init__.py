"""Planning with recorded runs. What is certified is always measured again, exactly, afterwards."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np

from algorithms.history.evidence import slow_together, standard_error
from algorithms.history.forecast import Forecast, as_recorded, mean_run, next_run, times_of
from algorithms.loads import load_of
from algorithms.loads.columns import Indices, columns_of, indices, over
from algorithms.optima import Optima, Plan, Ratios
from algorithms.oracles.greedy import balanced
from algorithms.oracles.local_search.expectation import lower_expected
from algorithms.runs import Runs
from algorithms.solution import Effort
from certificates.instance import Instance

FEW_SCHEDULES, MOVABLE = 20_000, 100
LEAST_GAIN = 5e-5  # of the makespan; an exchange that gains less under the forecast fits only its noise


def plan_for_next_run(optima: Optima, start: Plan, guarantee: Ratios, runs: Runs, effort: Effort) -> Plan:
    """LPT on the jobs' means, changed only as far as the runs give reason to, and within the `guarantee`."""
    instance, columns = optima.instance, columns_of(optima.instance)
    times, predicted = times_of(instance, runs), over(columns.predicted[0], columns.top)
    means = as_recorded(mean_run(times, predicted, runs.all_will_run)[None], 1 / columns.pace)
    most = (
        max(start.predicted, guarantee[0] * optima.bounds[0]),
        max(start.robust, guarantee[1] * optima.bounds[1]),
    )
    given, plan = indices(start.schedule), balanced(columns, [means.sizes])
    if not _is_within(instance, plan, most):
        plan = given
    enough = means.makespan(plan) - standard_error(times, means.speeds)
    if enough > means.sizes.sum() / means.speeds.sum():
        better = _best_within(instance, means, min(plan, given, key=means.makespan), most, effort.share(0.3))
        plan = better if means.makespan(better) < enough else plan
    if slow_together(times):
        forecast = next_run(times, predicted, means.speeds, runs.all_will_run)
        plan = _best_within(_pinned(instance, plan, forecast), forecast, plan, most, effort, LEAST_GAIN)
    return optima.measure(plan.tolist())


def best_on_record(optima: Optima, start: Plan, runs: Runs, effort: Effort) -> Plan:
    """Among schedules with makespans no greater than those of `start`, a better one on the recorded runs."""
    instance, given = optima.instance, indices(start.schedule)
    if optima.budgets is not None:  # its robustness is no makespan
        return start
    record = as_recorded(times_of(instance, runs), 1 / columns_of(instance).pace)
    found = _best_within(instance, record, given, (start.predicted, start.robust), effort)
    return optima.measure(found.tolist()) if record.makespan(found) < record.makespan(given) else start


def _pinned(instance: Instance, plan: Indices, forecast: Forecast) -> Instance:
    """Only the longest jobs may move. LPT deals short ones evenly, and with them the risk of a surprise."""
    eligible = list(instance.eligible or [None] * instance.job_count)
    longest_first = np.argsort(-forecast.sizes.max(axis=0), kind="stable")
    for job in longest_first[max(MOVABLE, 4 * instance.machine_count) :]:
        eligible[job] = [int(plan[job])]
    return replace(instance, eligible=eligible if any(eligible) else None)


def _is_within(instance: Instance, schedule: Indices, most: tuple[Fraction, Fraction]) -> bool:
    return all(load_of(instance, robust).makespan(schedule) <= most[robust] for robust in (False, True))


def _best_within(
    instance: Instance,
    forecast: Forecast,
    start: Indices,
    most: tuple[Fraction, Fraction],
    effort: Effort,
    least_gain: float = 0,
) -> Indices:
    """`most` has the predicted and the robust makespan that must not be passed."""
    columns, (sizes, chances, sharpness, _) = columns_of(instance), forecast
    if instance.job_count > 12 or instance.machine_count ** (instance.job_count + 1) > FEW_SCHEDULES:
        ceilings = [(load_of(instance, robust), most[robust]) for robust in (False, True)]
        return lower_expected(columns, sizes, chances, sharpness, start, ceilings, effort, least_gain)
    schedules = np.array(list(product(*map(columns.choices, range(instance.job_count)))), np.intp)
    for schedule in schedules[np.argsort(forecast.blurred(schedules), kind="stable")]:
        if effort.spent(100):
            break
        if _is_within(instance, schedule, most):
            return indices(schedule.tolist())
    return start
