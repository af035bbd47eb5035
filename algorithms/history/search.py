"""Moves and swaps that lower a forecast's makespan, within a fence if there is one."""

from itertools import product

import numpy as np

from algorithms.history.fence import Ceilings
from algorithms.history.forecast import Forecast
from algorithms.loads.columns import Columns, Floats, Indices
from algorithms.loads.guide import Offer, swapped
from algorithms.solution import Effort

SAMPLE = 24  # of each machine's jobs, for one step
MOST_STEPS = 6000
EXACT_TRIES = 6


class Search:
    def __init__(self, forecast: Forecast, columns: Columns) -> None:
        self.forecast, self.speeds, self.choices = forecast, 1 / columns.pace, columns.choices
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

    def improve(self, start: Indices, effort: Effort, fence: Ceilings | None = None) -> Indices:
        """Exchange jobs between a machine that often ends last and another, until that stops helping."""
        random, count = np.random.default_rng(effort.seed), len(self.speeds)
        schedule, loads = start.copy(), self.forecast.sharpness * self.loads(start).T
        sampled = min(SAMPLE, len(start) // count) + 1
        failures, work = 0, 300 + (sampled**2 + count) * loads.shape[1] // 25 + len(start) // 200
        for _ in range(MOST_STEPS if count > 1 else 0):
            if failures > 30 + 10 * count or effort.spent(work):
                break
            terms = np.exp(loads - loads.max(axis=0))
            blame = (terms / terms.sum(axis=0)) @ self.forecast.chances
            first = int(random.choice(count, p=blame / blame.sum()))
            second = (first + int(random.integers(1, count))) % count
            gain = self._exchange(schedule, loads, (first, second), random, fence)
            failures = 0 if gain > 1e-5 else failures + 1
        return schedule

    def _exchange(
        self,
        schedule: Indices,
        loads: Floats,
        pair: tuple[int, int],
        random: np.random.Generator,
        fence: Ceilings | None,
    ) -> float:
        """Make the best swap among a sample of the pair's jobs, and return what it gains."""
        first, second = pair
        held = [np.flatnonzero(schedule == machine) for machine in pair]
        out, back = self._sample(held[0], second, random), self._sample(held[1], first, random)
        change = back.sets @ self.sizes[back.jobs] - (out.sets @ self.sizes[out.jobs])[:, None]
        after = loads[first] + change / self.speeds[first], loads[second] - change / self.speeds[second]
        peak = loads.max(axis=0)
        rest = np.exp(np.delete(loads, pair, axis=0) - peak).sum(axis=0)
        total = rest + sum(np.exp(np.clip(each - peak, -600, 600)) for each in after)
        costs = np.log(total) @ self.forecast.chances
        gains = costs[-1, -1] - costs
        if fence is not None:
            gains[~fence.may_hold(first, held[0], out, back)] = 0
            gains[~fence.may_hold(second, held[1], back, out).T] = 0
        for _ in range(EXACT_TRIES):
            row, column = divmod(int(gains.argmax()), len(back.sets))
            if gains[row, column] <= 1e-9:
                break
            leaves, comes = out.chosen(row), back.chosen(column)
            if fence is None or (
                fence.holds(first, swapped(held[0], leaves, comes))
                and fence.holds(second, swapped(held[1], comes, leaves))
            ):
                schedule[leaves], schedule[comes] = second, first
                loads[first], loads[second] = after[0][row, column], after[1][row, column]
                return float(gains[row, column])
            gains[row, column] = 0
        return 0.0

    def _sample(self, jobs: Indices, target: int, random: np.random.Generator) -> Offer:
        """Some jobs that may go to `target`, the larger ones more likely."""
        if len(jobs) > SAMPLE:
            keys = np.sqrt(self.sizes[jobs].max(axis=1).clip(0)) / random.exponential(size=len(jobs))
            jobs = jobs[np.argsort(-keys, kind="stable")[:SAMPLE]]
        return Offer(jobs[[target in self.choices(job) for job in jobs]])
