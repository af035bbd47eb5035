"""Whether the recorded runs show more than each job's mean.

If jobs are slow independently, and alike in all runs, a plan that is fitted to single runs fits only noise.
A permutation test tells: shuffling each job's times among the runs then changes nothing that matters.
"""

import numpy as np

from algorithms.history.forecast import MOST_RUNS, at_latest_pace
from algorithms.loads.columns import Floats, Indices

MOST_JOBS, SHUFFLES = 1000, 100
SURE = 6  # standard deviations of the shuffled statistic, whose tail is longer than a normal one


def standard_error(times: Floats, speeds: Floats) -> float:
    """About how far a machine's mean load over these runs is from its true mean."""
    recent = np.ma.masked_invalid(times[-MOST_RUNS:])
    variances = (recent.var(axis=0) / recent.count(axis=0)).filled(0)
    return float(np.sqrt(variances.sum() / len(speeds)) / speeds.mean())


def slow_together(times: Floats) -> bool:
    """True if the longest jobs agree on which runs were their slow ones, beyond each run's own pace.

    The statistic is how far the covariance of the runs, over each job's ranks, is from that of shuffles.
    """
    times = at_latest_pace(times[-MOST_RUNS:])
    times = times[:, np.argsort(-np.nan_to_num(times).max(axis=0), kind="stable")[:MOST_JOBS]]
    seen, random = ~np.isnan(times), np.random.default_rng(0)
    ranks = np.nansum(np.sign(times[:, None] - times), axis=1)
    measured_first = np.argsort(~seen, axis=0, kind="stable")

    def covariance(order: Indices) -> Floats:
        moved = np.empty_like(ranks)
        np.put_along_axis(moved, measured_first, np.take_along_axis(ranks, order, axis=0), axis=0)
        moved -= seen * (moved.sum(axis=1) / np.maximum(seen.sum(axis=1), 1))[:, None]
        return np.asarray(moved @ moved.T)

    shuffles = [covariance(np.argsort(random.random(seen.shape) + ~seen, axis=0)) for _ in range(SHUFFLES)]
    distances = ((np.array([covariance(measured_first), *shuffles]) - np.mean(shuffles, axis=0)) ** 2).sum(
        (1, 2)
    )
    return len(times) > 2 and bool(distances[0] > distances[1:].mean() + SURE * distances[1:].std())
