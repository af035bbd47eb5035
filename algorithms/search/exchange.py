"""Tabu search by moves and swaps, for budgets and unrelated machines. Floats only steer it."""

from fractions import Fraction

import numpy as np

from algorithms.search.meter import Meter
from algorithms.search.model import Floats, Model
from certificates.instance import Schedule

MOST_THRESHOLDS = 50
MOST_ENTRIES = 4 * 10**6
# A job's time where it may not run, in makespans.
NEVER = 1e3
# Ratios are cut off here, so that floats can hold them.
HUGE = Fraction(10**30)
# Total load counts for one of these beside the load above the target: it makes room for later moves.
THRIFTS = (0.3, 1.0, 1.0, 2.0)


class Exchange:
    """A load is the least, over a grid of θ, of a sum. `times[θ, group, job]` holds the terms.

    Each machine has one more job of no size, so a move is a swap too.
    """

    def __init__(self, model: Model, scale: Fraction, meter: Meter) -> None:
        self.model, self.scale, self.meter = model, scale, meter
        jobs, groups = model.job_count, len(model.groups)
        depth = min(max(map(len, model.thresholds)), MOST_THRESHOLDS, max(MOST_ENTRIES // (jobs * groups), 2))
        self.times = np.zeros((depth, groups, jobs + model.machine_count))
        self.starts = np.zeros((depth, groups))
        for number, group in enumerate(model.groups):
            meter.spend(jobs * (1 + depth // 20))
            room = model.room(group, scale)
            times = _parts(model.base[group.row], room)[None, :]
            if model.overrun:
                thresholds = _thin(model.thresholds[group.row], depth)
                heaviest = Fraction(max(model.overrun.weight))
                rates = np.array([[float(min(t * heaviest / room, HUGE))] for t in thresholds])
                covered = rates * _parts(model.overrun.weight, heaviest)
                times = times + np.maximum(_parts(model.overrun.deviation[group.row], room) - covered, 0)
                self.starts[:, number] = [
                    float(min(model.overrun.unrelaxed * t / room, HUGE)) for t in thresholds
                ]
            self.times[:, number, :jobs] = np.where(group.allowed, np.minimum(times, NEVER), NEVER)

    def improve(self, schedule: Schedule, goal: Fraction, work: int) -> Schedule:
        """The best schedule seen. Stops early if its makespan seems to be at most `goal`."""
        model, meter, times = self.model, self.meter, self.times
        until, jobs, count = meter.used + work, model.job_count, model.machine_count
        random = np.random.default_rng(meter.random.getrandbits(64))
        place = np.array([*schedule, *range(count)])
        group_of = np.array(model.group_of)
        sums = self.starts[:, group_of].copy()
        np.add.at(sums.T, place, times[:, group_of[place], np.arange(len(place))].T)
        loads = sums.min(axis=0)
        best, record, floor = schedule, float(loads.max()), float(goal / self.scale) + 1e-12
        grain = float(min((model.above(goal) - goal) / self.scale, HUGE))
        urgency, rested = np.ones(count), np.zeros(len(place), dtype=np.int64)
        step, thrift = 0, meter.random.choice(THRIFTS)
        while meter.used < until and record > floor and count > 1:
            step += 1
            target = max(record - max(grain, (record - floor) / 4), floor)
            over = np.maximum(loads - target, 0)
            pressed = step % 3 > 0 and bool(over.any())
            machine = int(random.choice(np.flatnonzero(over)) if pressed else random.integers(count))
            mine = np.flatnonzero((place == machine) & (rested <= step))
            theirs = np.flatnonzero((place != machine) & (rested <= step))
            if len(mine) > 24:
                mine = random.choice(mine, 24, replace=False)
            if len(theirs) > 300:
                theirs = random.choice(theirs, 300, replace=False)
            meter.spend(120 + len(mine) * len(theirs) * (len(times) + 8) // 350)
            here, hosts = times[:, group_of[machine]], place[theirs]
            there = group_of[hosts]
            without = sums[:, machine, None] - here[:, mine]
            new_here = (without[:, :, None] + here[:, None, theirs]).min(axis=0)
            without = sums[:, hosts] - times[:, there, theirs]
            new_there = (without[:, None, :] + times[:, there[None, :], mine[:, None]]).min(axis=0)
            change = urgency[machine] * (np.maximum(new_here - target, 0) - over[machine])
            change += urgency[hosts] * (np.maximum(new_there - target, 0) - over[hosts])
            change += thrift * (new_here + new_there - loads[machine] - loads[hosts])
            change += random.random(change.shape) * 1e-13
            barred = (np.maximum(new_here, new_there) >= NEVER / 2) | np.outer(mine >= jobs, theirs >= jobs)
            change[barred] = np.inf
            row, column = np.unravel_index(np.argmin(change), change.shape)
            if change[row, column] >= 0 and pressed:
                urgency = 1 + (urgency - 1) * 0.99
                urgency[machine] += 0.2
            if change[row, column] > (grain if pressed else 1e-12):
                continue
            host = int(hosts[column])
            for job, source, sink in ((mine[row], machine, host), (theirs[column], host, machine)):
                if job < jobs:
                    place[job], rested[job] = sink, step + 2 + random.integers(5)
                    sums[:, source] -= times[:, group_of[source], job]
                    sums[:, sink] += times[:, group_of[sink], job]
            loads = sums.min(axis=0)
            if loads.max() < record - 1e-12:
                best, record = place[:jobs].tolist(), float(loads.max())
        return best


def _parts(sizes: list[int], whole: Fraction) -> Floats:
    """Each size over `whole`, however large the numbers are."""
    top, bottom = whole.numerator, whole.denominator
    most = top * HUGE.numerator
    return np.array([min(size * bottom, most) / top for size in sizes])


def _thin(thresholds: list[Fraction], count: int) -> list[Fraction]:
    """Exactly `count` of the thresholds, with repeats if they are few. The high ones matter most."""
    last = len(thresholds) - 1
    if last < count:
        return thresholds + [thresholds[last]] * (count - 1 - last)
    spare = last - (count - 1)
    return [thresholds[last - k - round(spare * (k / (count - 1)) ** 3)] for k in range(count)]
