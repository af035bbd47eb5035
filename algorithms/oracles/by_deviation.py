"""Fill the machines by falling deviation, so that few machines pay for the large overruns.

Four jobs of size 5 may overrun by 4, 4, 0 and 0, one at a time. Paired in that order they take 14 and 10.
"""

import numpy as np

from algorithms.loads.budget import BudgetGuide
from algorithms.loads.columns import Columns, Floats, Indices

MOST_LAYERS = 5000


def can_layer(columns: Columns) -> bool:
    return columns.takes_any_job and 1 < columns.machine_count <= min(MOST_LAYERS, columns.job_count // 3)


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
