"""Greedy schedules for machines that take any job."""

from heapq import heapreplace

import numpy as np

from algorithms.loads.columns import Floats, Indices
from algorithms.oracles.guides import BudgetGuide

# From this many machines on, a round of jobs at a time is faster than a heap.
MANY_MACHINES = 50


def largest_first(sizes: list[Floats], pace: Floats) -> Indices:
    """LPT on the sum of these sizes, each job going to the machine that is furthest below its share."""
    table = np.array([column / max(column.sum(), 1e-300) for column in sizes])
    combined = table.mean(axis=0)
    order, count = np.argsort(-combined), len(pace)
    shares = 1 / pace / (1 / pace).sum()
    # One whole number holds both a machine's load and its name, which is much faster than a pair.
    grain = 2**60 // count
    keys = np.arange(count) - (shares * grain).astype(np.int64) * count
    machines = _least_loaded(keys, (combined[order] * grain).astype(np.int64) * count) % count
    if len(sizes) > 1:
        _even_out(table[:, order], machines, count)
    schedule = np.empty(len(order), dtype=np.intp)
    schedule[order] = machines
    return schedule


def _least_loaded(keys: Indices, steps: Indices) -> Indices:
    """Add each step in turn to the least key, and return the keys that were chosen."""
    chosen = np.empty_like(steps)
    length = len(keys) if len(keys) >= MANY_MACHINES else len(steps) + 1
    for start in range(0, len(steps), length):
        batch = steps[start : start + length]
        keys = np.sort(keys)
        if len(batch) == len(keys) and keys[-1] - keys[0] <= batch[-1]:
            # The machines are within a job of each other, so each takes one.
            chosen[start : start + length], keys = keys, keys + batch
        else:
            heap = keys.tolist()
            chosen[start : start + length] = [heapreplace(heap, heap[0] + step) for step in batch.tolist()]
            keys = np.array(heap)
    return chosen


def _even_out(table: Floats, machines: Indices, count: int) -> None:
    """Neighbours in the order have about the same sum, so they may trade machines to balance each size."""
    combined = table.mean(axis=0)
    leaning, drift = table - combined, np.zeros((len(table), count))
    length = max(count, len(machines) // 4000)
    for start in range(0, len(machines), length):
        batch = slice(start, start + length)
        if (combined[start] - combined[batch][-1]) * count < 0.002:
            worst = int(drift.var(axis=1).argmax())
            lagging_first = machines[batch][drift[worst][machines[batch]].argsort()]
            machines[batch][np.argsort(-leaning[worst, batch])] = lagging_first
        np.add.at(drift.T, machines[batch], leaning[:, batch].T)


class Layers:
    """Fill one machine after another with jobs by falling deviation per weight, so that few see large ones.

    What is left of a machine is filled from the far end of the order, with jobs that overrun least.
    """

    def __init__(self, guide: BudgetGuide, predicted: Floats | None = None) -> None:
        self.order, self.budget = guide.by_ratio, float(guide.budgets[0])
        self.pace = guide.columns.pace
        self.machines = np.argsort(self.pace, kind="stable").tolist()
        self.ratio = np.append(guide.ratio[0][self.order], 0)
        self.lower, self.deviation, self.weight = map(
            self._sums, (guide.lower[0], guide.deviation[0], guide.weight)
        )
        self.upper = self.lower + self.deviation
        self.predicted = self.lower if predicted is None else self._sums(predicted)

    def _sums(self, values: Floats) -> Floats:
        return np.concatenate([(0,), values[self.order].cumsum()])

    def fill(self, limit: float, predicted_limit: float) -> list[tuple[int, int]] | None:
        """Where each machine's two stretches of the order end, if every job finds room."""
        lower, deviation, weight, upper = self.lower, self.deviation, self.weight, self.upper
        predicted, front, back, ends = self.predicted, 0, len(self.order), []
        for machine in self.machines:
            room, predicted_room = limit / self.pace[machine], predicted_limit / self.pace[machine]
            spent = weight[front] + self.budget
            whole = int(weight.searchsorted(spent, "right")) - 1
            overrun = deviation[whole] - deviation[front] + self.ratio[whole] * (spent - weight[whole])
            stop = max(_reach(upper, front, room), _reach(lower, front, room - overrun))
            stop = min(stop, _reach(predicted, front, predicted_room), back)
            filler = lower if stop > whole else upper
            room -= lower[stop] - lower[front] + min(overrun, deviation[stop] - deviation[front])
            predicted_room -= predicted[stop] - predicted[front]
            start = max(
                filler.searchsorted(filler[back] - room),
                predicted.searchsorted(predicted[back] - predicted_room),
            )
            front, back = stop, min(max(int(start), stop), back)
            ends.append((front, back))
            if front == back:
                return ends
        return None

    def tightest(self, low: tuple[float, float], high: tuple[float, float]) -> Indices | None:
        """The schedule for the lowest limits that work, on the line from `low` to `high`."""
        best, below, above = None, 0.0, 1.0
        for _ in range(11):
            middle = (below + above) / 2
            ends = self.fill(
                *(least + middle * (most - least) for least, most in zip(low, high, strict=True))
            )
            best, below, above = (ends, below, middle) if ends else (best, middle, above)
        if best is None:
            return None
        schedule, front, back = np.empty(len(self.order), dtype=np.intp), 0, len(self.order)
        for machine, (stop, start) in zip(self.machines, best, strict=False):
            schedule[self.order[front:stop]] = schedule[self.order[start:back]] = machine
            front, back = stop, start
        return schedule


def _reach(sums: Floats, start: int, room: float) -> int:
    """The end of the longest stretch from `start` that sums to at most `room`."""
    return max(int(sums.searchsorted(sums[start] + room, "right")) - 1, start)
