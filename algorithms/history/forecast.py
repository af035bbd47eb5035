"""What the next run may look like, as a few columns of sizes with their chances.

It may repeat a recorded run, which keeps apart the jobs that were slow together. Otherwise each job takes
its expected time. Nothing is sampled, so no schedule can fit a sample's noise. Times are floats, since
nothing that is certified rests on them.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from algorithms.loads.columns import Floats, Indices, columns_of, tame
from algorithms.runs import Runs
from certificates.instance import Instance

MOST_RUNS = 24
DECAYS = (1.0, 0.8, 0.6, 0.4, 0.2, 0.05)  # the weight of a run, over that of the one after it
REPEATS = 0.5  # the chance that the next run is like a recorded one
ANY_AGE = 0.3  # the part of that chance that old runs share equally with recent ones
PEERS = 0.25  # the share of all jobs that count as being of a job's size
# A machine that ends this share of the makespan early counts 1/e as much as the last one.
FORECAST_BLUR, RECORD_BLUR = 0.15, 0.01
# A surprise lands whole on one machine, so it costs more than its mean, and counts this many times.
SURPRISE = 3


class Forecast(NamedTuple):
    """`sizes[state, job]` and each state's chance. A makespan is blurred to (1/θ) ln Σ exp(θ × load)."""

    sizes: Floats
    chances: Floats
    sharpness: float  # θ
    speeds: Floats

    def makespan(self, schedule: Indices) -> float:
        """The expected makespan, with no blur."""
        loads = np.array([np.bincount(schedule, sizes, len(self.speeds)) for sizes in self.sizes])
        return float((loads / self.speeds).max(axis=1) @ self.chances)

    def blurred(self, schedules: Indices) -> Floats:
        """θ times the expected makespan of each of many small schedules."""
        loads = [(schedules == machine) @ self.sizes.T / speed for machine, speed in enumerate(self.speeds)]
        return np.asarray(np.logaddexp.reduce(self.sharpness * np.array(loads)) @ self.chances)


def times_of(instance: Instance, runs: Runs) -> Floats:
    """In units of the greatest size, with NaN for what was not measured."""
    top = Fraction(columns_of(instance).top, instance.unit)
    if 1e-100 < top < 1e100:
        return np.array(runs.times, dtype=np.float64) / float(top)
    return np.array([[np.nan if time is None else tame(time / top) for time in run] for run in runs.times])


def as_recorded(times: Floats, speeds: Floats) -> Forecast:
    """The recorded runs themselves, equally likely. NaN in `times[run, job]` means not measured."""
    sizes = np.nan_to_num(times[-4 * MOST_RUNS :])
    sharpness = 1 / (RECORD_BLUR * _scale(sizes.mean(axis=0), speeds))
    return Forecast(sizes, np.full(len(sizes), 1 / len(sizes)), sharpness, speeds)


def mean_run(times: Floats, predicted: Floats, all_will_run: bool) -> Floats:
    """Each job's mean time, or its `predicted` size if it has none, times its chance to run."""
    counts = (~np.isnan(times[-MOST_RUNS:])).sum(axis=0)
    means = np.where(counts, np.nansum(times[-MOST_RUNS:], axis=0) / np.maximum(counts, 1), predicted)
    return means if all_will_run else means * _presence(times)


def next_run(times: Floats, predicted: Floats, speeds: Floats, all_will_run: bool) -> Forecast:
    """A job with no time in `times` takes its `predicted` size."""
    presence = 1 if all_will_run else _presence(times)
    times = at_latest_pace(times[-MOST_RUNS:])
    times[-1] = np.where(np.isnan(times).all(axis=0), predicted, times[-1])
    recency = _decay(times) ** np.arange(len(times) - 1.0, -1, -1)
    weights = np.where(np.isnan(times), 0, recency[:, None])
    expected = _expected(times, weights / weights.sum(axis=0))
    likeness = (1 - ANY_AGE) * recency / recency.sum() + ANY_AGE / len(recency)
    sizes = presence * np.vstack([np.where(np.isnan(times), expected, times), expected])
    sharpness = 1 / (FORECAST_BLUR * _scale(sizes[-1], speeds))
    return Forecast(sizes, np.append(REPEATS * likeness, 1 - REPEATS), sharpness, speeds)


def _scale(sizes: Floats, speeds: Floats) -> float:
    """About the least makespan."""
    return max(float(sizes.sum() / speeds.sum()), float(sizes.max()), 1e-100)


def _presence(times: Floats) -> Floats:
    """Each job's chance to be in the next run. One that the last run lacks returns as often as others did."""
    seen, known = ~np.isnan(times[-MOST_RUNS:]), np.logical_or.accumulate(~np.isnan(times))[-MOST_RUNS:]
    gone = known[:-1] & ~seen[:-1]
    returns = ((gone & seen[1:]).sum() + 0.5) / (gone.sum() + 1)
    return np.where(seen[-1] | ~known[-1], 1.0, returns)


def at_latest_pace(times: Floats) -> Floats:
    """Take out what slowed a whole run, so that jobs that were measured in different runs compare."""
    times = times.copy()
    for run in reversed(range(len(times) - 1)):
        shared = (times[run] > 1e-30) & (times[run + 1] > 1e-30)
        if shared.sum() >= 8:
            earlier, later = times[run, shared], times[run + 1, shared]
            order = np.argsort(later / earlier, kind="stable")
            mass = np.cumsum(np.sqrt(np.minimum(earlier, later))[order])
            times[run] *= (later / earlier)[order][np.searchsorted(mass, mass[-1] / 2)]
    return times


def _decay(times: Floats) -> float:
    """The decay under which the earlier runs would have foretold each later one best."""
    if len(times) < 3:
        return 0.6
    seen, known = ~np.isnan(times), np.nan_to_num(times)

    def error(decay: float) -> float:
        total, weight, sums = 0.0, np.zeros(times.shape[1]), np.zeros(times.shape[1])
        for run in range(len(times)):
            told = seen[run] & (weight > 0)
            total += float(((known[run, told] - sums[told] / weight[told]) ** 2).sum())
            weight, sums = decay * weight + seen[run], decay * sums + known[run]
        return total

    return min(DECAYS, key=error)


def _expected(times: Floats, weights: Floats) -> Floats:
    """Each job's weighted mean, except that the margin of its longest time is shared among jobs of its size.

    What happened to a job only once may as well happen to another one next.
    """
    known, jobs = np.nan_to_num(times), np.arange(times.shape[1])
    means = (weights * known).sum(axis=0)
    if len(times) < 2:
        return np.asarray(means)
    ordered, counts = np.sort(known, axis=0), (~np.isnan(times)).sum(axis=0)
    informs = counts > 1
    margins = informs * (ordered[-1] - ordered[-2])
    weight = weights[known.argmax(axis=0), jobs]
    flukes = margins * weight * (1 - weight)
    order = np.argsort(np.nanmin(times, axis=0), kind="stable")
    sums, peers = (
        np.append(0, np.cumsum(each[order])) for each in (SURPRISE * margins / (counts + 1), informs)
    )
    reach = np.minimum(int(PEERS * len(jobs) / 2), jobs[::-1] // 2 + 1)  # the largest have few peers
    low, high = np.maximum(jobs - reach, 0), np.minimum(jobs + reach + 1, len(jobs))
    means[order] += (sums[high] - sums[low]) / np.maximum(peers[high] - peers[low], 1)
    return np.asarray(np.maximum(means - flukes, 0))
