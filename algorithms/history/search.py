"""Moves and swaps that lower a forecast's makespan, within a fence if there is one."""

from itertools import product

import numpy as np

from algorithms.history.fence import Ceilings
from algorithms.history.forecast import Forecast
from algorithms.loads.columns import Columns, Floats, Indices
from algorithms.oracles.local_search.expectation import lower_expected
from algorithms.solution import Effort


class Search:
    def __init__(self, forecast: Forecast, columns: Columns) -> None:
        self.forecast, self.speeds, self.choices = forecast, 1 / columns.pace, columns.choices
        self.columns = columns
        # Rows by job, in units of 1/θ.
        self.sizes = np.ascontiguousarray(forecast.sharpness * forecast.sizes.T)

    def loads(self, schedule: Indices) -> Floats:
        """By state and machine, in true time."""
        totals = [np.bincount(schedule, sizes, len(self.speeds)) for sizes in self.forecast.sizes]
        return np.asarray(np.array(totals) / self.speeds)

    def greedy(self) -> Indices:
        """Longest first, each job to the machine where it adds least."""
        chances, sizes = self.forecast.chances, self.sizes
        loads, schedule = np.zeros((len(self.speeds), len(chances))), np.zeros(len(sizes), np.intp)
        for job in np.argsort(-(sizes @ chances), kind="stable"):
            allowed = np.array(self.choices(job))
            before = loads[allowed]
            after = before + sizes[job] / self.speeds[allowed, None]
            peak = loads.max(axis=0)
            growth = np.exp(np.minimum(after - peak, 600)) - np.exp(before - peak)
            added = np.log1p(growth / np.exp(loads - peak).sum(axis=0)) @ chances
            best = np.lexsort((after @ chances, added))[0]
            schedule[job], loads[allowed[best]] = allowed[best], after[best]
        return schedule

    def every_schedule(self) -> Indices:
        """All schedules of a tiny instance, the cheapest first."""
        machines = range(len(self.speeds))
        schedules = np.array(list(product(*map(self.choices, range(len(self.sizes))))), np.intp)
        loads = [
            (schedules == machine) @ self.forecast.sizes.T / self.speeds[machine] for machine in machines
        ]
        return schedules[np.argsort(self.forecast.makespan(np.stack(loads, axis=-1)), kind="stable")]

    def improve(
        self, start: Indices, effort: Effort, fence: Ceilings | None = None, least_gain: float = 0.0
    ) -> Indices:
        sizes, chances, sharpness = self.forecast.sizes, self.forecast.chances, self.forecast.sharpness
        ceilings = fence.exact if fence else ()
        return lower_expected(self.columns, sizes, chances, sharpness, start, ceilings, effort, least_gain)
