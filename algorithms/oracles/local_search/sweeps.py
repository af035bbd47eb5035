"""Share out pairs of machines' jobs afresh by subset sum (see Haouari, Gharbi and Jemmali, 2006).

No move or swap improves 7+2+2 | 3+3+3, but 7+3 | 3+3+2+2 is level. A *sweep* matches the machines in pairs,
and treats them all at once (dimension exchange; Cybenko, 1989). It is for plain sizes.
"""

from fractions import Fraction
from functools import cache

import numpy as np

from algorithms.loads.columns import Flags, Floats, Indices, indices, over, tame
from algorithms.oracles.problem import Problem
from algorithms.solution import Meter
from certificates.instance import Schedule

# How many of a pair's jobs may move. A wide sweep has only so many pairs that it forms about SUMS sums.
FEWEST_MOVING, NARROW, MOST_MOVING, SUMS = 6, 10, 24, 2**14


@cache
def _subsets(count: int) -> Floats:
    """A column of 0s and 1s for each subset."""
    return (np.arange(2**count) >> np.arange(count)[:, None] & 1).astype(np.float32)


def _nearest(sizes: Floats, aims: Floats) -> Indices:
    """For each row of sizes, flags for the subset whose sum is nearest the aim."""
    rough: Floats = sizes.astype(np.float32 if sizes.max() < 2**20 else np.float64)
    misses = rough @ _subsets(sizes.shape[1])
    misses -= aims[:, None].astype(misses.dtype)
    return np.asarray(np.abs(misses, out=misses).argmin(axis=1)[:, None] >> np.arange(sizes.shape[1]) & 1)


def _meet_in_the_middle(sizes: Floats, aims: Floats, paces: Floats) -> Indices:
    """The same for long rows. A sum misses at the row's first pace above the aim, and at its second below."""
    half, rows = sizes.shape[1] // 2, np.arange(len(sizes))[:, None]
    # What each subset of the first half lacks, and what each subset of the second can supply.
    marks = np.hstack([aims[:, None] - sizes[:, :half] @ _subsets(half), sizes[:, half:] @ _subsets(half)])
    order = marks.argsort(axis=1, kind="stable")
    turns = np.diff(order >> half)
    misses = np.diff(marks[rows, order]) * np.where(turns > 0, paces[0, :, None], paces[1, :, None])
    misses[turns == 0] = np.inf
    halves = np.sort(order[rows, misses.argmin(axis=1)[:, None] + (0, 1)])
    return np.asarray(halves[:, :, None] >> np.arange(half) & 1).reshape(sizes.shape)


class Sweeps:
    """Sizes are in grains, as floats, so loads are exact unless the numbers are vast."""

    def __init__(self, problem: Problem, schedule: Schedule, goal: Fraction, meter: Meter) -> None:
        self.columns = columns = problem.columns
        self.meter = meter
        self.random = np.random.default_rng(meter.random.getrandbits(64))
        assert problem.load.plain is not None
        grain = int(problem.forms.grain) << max(
            (columns.top // int(problem.forms.grain)).bit_length() - 50, 0
        )
        # The last job is a blank that pads the tables.
        self.sizes = np.append(over(problem.load.plain[0], grain), 0)
        rooms = {speed: tame(goal * speed * columns.unit / grain) for speed in columns.speed_counts}
        self.rooms = np.minimum([rooms[speed] for speed in columns.speeds], self.sizes.sum())
        self.place = np.append(indices(schedule), 0)
        # More jobs than a pair holds, or than its sums have digits, would find nothing new.
        held, digits = 2 * columns.job_count // columns.machine_count, int(self.sizes.max()).bit_length()
        self.width = min(max(held + 1, FEWEST_MOVING), digits + 8, MOST_MOVING)
        lists = columns.lists
        self.listed = np.sort(np.repeat(lists.jobs, lists.counts) * columns.machine_count + lists.machines)

    def excess(self) -> Floats:
        return np.asarray(np.bincount(self.place, self.sizes, len(self.rooms)) - self.rooms)

    def sweep(self, number: int, excess: Floats) -> None:
        """By turns: pairs at random, the fullest with the emptiest, or the few that are over with many."""
        count, overfull = len(excess), np.flatnonzero(excess > 0)
        order = self.random.permutation(count)
        if number % 2 and 8 * len(overfull) < count:
            second = order[excess[order] <= 0][: count // 2]
            self._exchange(np.resize(self.random.permutation(overfull), len(second)), second, excess)
            return
        if number % 2:
            order = np.argsort(self.random.normal(-excess, 0.1 + 0.3 * excess.std()))
        self._exchange(order[: count // 2], order[::-1][: count // 2], excess)

    def _exchange(self, first: Indices, second: Indices, excess: Floats) -> None:
        """Share out each pair's jobs. Of the pairs with the same first machine, only the best is kept."""
        width, pace = min(self.width, NARROW), self.columns.pace
        work = len(first) * (600 + 2**width) // 700
        if self.width > NARROW and self.meter.random.random() < 0.5:
            half = (self.width + 1) // 2
            first, second = first[: SUMS >> half + 1], second[: SUMS >> half + 1]
            width, work = 2 * half, len(first) * 2**half // 8
        self.meter.count(220 + self.columns.job_count // 16 + work)
        jobs = self._movable(first, second, width)
        draws = self.random.random((2, len(first)))
        sizes, both = self.sizes[jobs], excess[first] + excess[second]
        without = excess[first] - (sizes * (self.place[jobs] == first[:, None])).sum(axis=1)
        # Spare room goes to either machine at random. An odd grain too many moves on to the second.
        part = np.where(both > 0, pace[second] / (pace[first] + pace[second]), draws[0])
        aims, paces = both * part - without - 0.01, pace[np.stack([first, second])]
        stays = _nearest(sizes, aims) if width <= NARROW else _meet_in_the_middle(sizes, aims, paces)
        after = without + (sizes * stays).sum(axis=1)

        def lateness(one: Floats) -> Floats:
            return np.asarray(np.maximum(np.maximum(one * pace[first], (both - one) * pace[second]), 0))

        gain = lateness(excess[first]) - lateness(after)
        order = np.lexsort((draws[1], after >= excess[first], -gain))
        order = order[gain[order] >= 0]
        kept = order[np.unique(first[order], return_index=True)[1]]
        self.place[jobs[kept]] = np.where(stays[kept], first[kept, None], second[kept, None])

    def _movable(self, first: Indices, second: Indices, width: int) -> Indices:
        """For each pair, a row of jobs at random that either machine may take, padded with the blank."""
        blank, count = self.columns.job_count, len(self.rooms)
        jobs = self.random.permutation(blank)
        jobs = jobs[self.place[jobs].astype(np.min_scalar_type(count)).argsort(kind="stable")]
        held = np.bincount(self.place[:-1], minlength=count)
        slots = np.arange(width)
        table = np.where(
            slots < held[:, None], jobs.take((held.cumsum() - held)[:, None] + slots, mode="clip"), blank
        )
        rows = np.stack([table[first], table[second]], axis=2).reshape(len(first), -1)
        if len(self.listed):
            rows[~(self._eligible(rows, first) & self._eligible(rows, second))] = blank
        return np.take_along_axis(rows, (rows == blank).argsort(axis=1, kind="stable")[:, :width], axis=1)

    def _eligible(self, rows: Indices, machines: Indices) -> Flags:
        keys = rows * len(self.rooms) + machines[:, None]
        found = self.listed.take(self.listed.searchsorted(keys), mode="clip") == keys
        return np.asarray(found | ~np.isin(rows, self.columns.lists.jobs))


def sweep(problem: Problem, schedule: Schedule, goal: Fraction, work: int, meter: Meter) -> Schedule:
    """A schedule in which no pair got later. Stops early if its makespan is at most `goal`."""
    state, until, number = Sweeps(problem, schedule, goal, meter), meter.used + work, 0
    while meter.used < until and (excess := state.excess()).max() > 0 and not meter.effort.spent():
        state.sweep(number, excess)
        number += 1
    found: Schedule = state.place[:-1].tolist()
    return found
