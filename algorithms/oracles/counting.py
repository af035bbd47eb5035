"""Lower bounds of one step, found in polynomial time: the longest job, `total` and `count`."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from heapq import heapify, heapreplace, merge
from itertools import islice
from math import ceil

import numpy as np

from algorithms.loads.budget import BudgetLoad
from algorithms.loads.columns import Columns, Exact, Indices, over, times
from algorithms.loads.listed import ListedLoad
from algorithms.loads.polytope import PolytopeLoad
from algorithms.oracles.goal import Goal
from algorithms.oracles.linear import Linear, Shares, at_point
from certificates.certificate import Branch, Count, LowerBound, Total

NO_BOUND = LowerBound(Fraction(0), [])
MOST_COUNTED = 20_000
MOST_COUNTED_RELATED = 40
MOST_PRICED = 4_000_000
PRICE_UNIT = 2**16

# A time, in the units of some linear sizes, and the step that rules out every makespan below it.
Found = tuple[Fraction, Total | Count]


def strongest(*bounds: LowerBound) -> LowerBound:
    return max(bounds, key=lambda lower: lower.bound)


def counting_bound(goal: Goal) -> LowerBound:
    if not goal.columns.job_count:
        return NO_BOUND
    longest = _longest_job(goal)
    if isinstance(goal.load, BudgetLoad):
        best = _under_budget(goal, Shares(goal.load), longest)
        if not goal.columns.unrelated:
            # The shares miss a few large deviations on short jobs, which one scenario can show.
            best = strongest(best, linear_bound(goal, at_point(goal.columns, goal.load.fullest())))
    else:
        best = strongest(longest, *(linear_bound(goal, linear) for linear in plain_sizes(goal)))
    return best if best.bound else NO_BOUND


def plain_sizes(goal: Goal) -> list[Linear]:
    """The listed columns, or for a polytope its point of greatest total."""
    load = goal.load
    if isinstance(load, PolytopeLoad):
        return [at_point(goal.columns, load.fullest)]
    assert isinstance(load, ListedLoad)
    return [Linear(sizes, scenario={k: Fraction(1)} if k else None) for k, sizes in enumerate(load.listed)]


def _longest_job(goal: Goal) -> LowerBound:
    columns, lists, alone = goal.columns, goal.columns.lists, goal.guide.alone()
    least = alone.min(axis=0)
    if len(lists.jobs):
        rows = lists.machines if columns.unrelated else 0
        each = alone[rows, np.repeat(lists.jobs, lists.counts)] * columns.pace[lists.machines]
        least[lists.jobs] = np.minimum.reduceat(each, lists.starts)
    job = int(least.argmax())
    only, machines = np.array([job]), columns.choices(job)
    if not columns.unrelated:
        machines = [max(machines, key=columns.speeds.__getitem__)]
    if isinstance(goal.load, PolytopeLoad):
        size, scenario, _ = goal.load.peak(only)
        return LowerBound(columns.time(machines[0], size), [Branch(job, [])], [scenario])
    return LowerBound(min(columns.time(i, goal.load.size(i, only)) for i in machines), [Branch(job, [])])


def _under_budget(goal: Goal, shares: Shares, best: LowerBound) -> LowerBound:
    """The sizes shrink as the limit grows, so a trial and the bound from its sizes enclose the answer."""
    columns = goal.columns
    trial, ceiling = best.bound, None
    tolerance = Fraction(1, 10**4 if columns.job_count > MOST_COUNTED else 10**7)
    for _ in range(60 if best.bound else 0):
        found = linear_bound(goal, shares.below(trial))
        best = strongest(best, replace(found, bound=_rounded_up(shares, min(trial, found.bound))))
        above = max(trial, found.bound)
        ceiling = above if ceiling is None else min(ceiling, above)
        if ceiling <= best.bound * (1 + tolerance):
            break
        trial = (best.bound + ceiling) / 2
    return best


def _rounded_up(shares: Shares, limit: Fraction) -> Fraction:
    """The greatest limit under which the same sets fit; or where sizes are not whole, a shorter number."""
    unit = shares.columns.unit
    if shares.whole:
        return min(ceil(limit * speed * unit) / (speed * unit) for speed in shares.columns.speed_counts)
    grain = unit * 10 ** max(10 - len(str(int(limit * unit))), 0)
    return Fraction(int(limit * grain), grain)


def linear_bound(goal: Goal, linear: Linear) -> LowerBound:
    columns = goal.columns
    time, step = max(_found(goal, linear), key=lambda found: found[0])
    if linear.scenario is None:
        return LowerBound(time / linear.scale / columns.unit, [step])
    return LowerBound(time / linear.scale / columns.unit, [replace(step, scenario=0)], [linear.scenario])


def _found(goal: Goal, linear: Linear) -> Iterator[Found]:
    columns = goal.columns
    least = linear.sizes.min(axis=0) if columns.unrelated else linear.sizes[0]
    grain = int(np.gcd.reduce(least)) if linear.exact and not columns.unrelated else int(linear.exact)
    yield _time_to_hold(columns.speed_counts, int(least.sum()), grain), Total()
    if not columns.unrelated:
        yield from _by_count(columns, least)
    if columns.unrelated:
        yield _by_prices(goal, linear)
    elif columns.eligible:
        # The checker prices each job on each of its machines.
        unconfined = columns.job_count - len(columns.lists.jobs)
        if unconfined * columns.machine_count <= 20 * columns.job_count + MOST_PRICED:
            yield _by_confinement(goal, linear)


def _time_to_hold(speeds: Counter[Fraction], total: int, grain: int) -> Fraction:
    """When these machines can first hold the total, in whole grains, or as a fluid if the grain is 0."""
    time = total / sum((speed * count for speed, count in speeds.items()), Fraction(0))
    if not grain:
        return time
    held = {speed: time * speed // grain * grain for speed in speeds}
    missing = total - sum(held[speed] * count for speed, count in speeds.items())
    marks = [((held[speed] + grain) / speed, speed) for speed in speeds]
    heapify(marks)
    while missing > 0:
        time, speed = marks[0]
        heapreplace(marks, (time + grain / speed, speed))
        missing -= grain * speeds[speed]
    return time


def _by_count(columns: Columns, sizes: Exact) -> Iterator[Found]:
    count, identical = columns.machine_count, len(columns.speed_counts) == 1
    most = min(len(sizes), max(MOST_COUNTED, 4 * count + 1) if identical else MOST_COUNTED_RELATED)
    longest = np.sort(np.partition(sizes, len(sizes) - most)[len(sizes) - most :])[::-1]
    sums = np.concatenate([np.zeros(1, dtype=sizes.dtype), longest.cumsum()])
    if identical and most > count:
        # Some machine gets k + 1 of the km + 1 longest.
        taken = np.arange(count + 1, most + 1, count)
        loads = sums[taken] - sums[taken - taken // count - (count > 1)]
        yield int(loads.max()) / columns.fastest, Count(int(taken[loads.argmax()]))
    elif not identical and most > 1:
        fastest = np.argsort(columns.pace, kind="stable")[:most]
        rough, paces = over(sums, max(int(sums[-1]), 1)), columns.pace[fastest]
        best = max(
            range(2, most + 1), key=lambda k: np.sort(np.outer(rough[k] - rough[:k], paces), axis=None)[k - 1]
        )
        # The K-th earliest time at which some machine can hold one more of the K jobs.
        marks = [int(sums[best] - sums[place]) for place in reversed(range(best))]
        speeds = sorted(columns.speeds, reverse=True)[:best]
        moments = merge(*(map((1 / speed).__mul__, marks) for speed in speeds))
        yield next(islice(moments, best - 1, None)), Count(best)


def _by_confinement(goal: Goal, linear: Linear) -> Found:
    """The jobs that can run only on the dearest machines must fit on them."""
    columns, lists = goal.columns, goal.columns.lists
    order: Indices = np.argsort(-goal.priced.prices, kind="stable")
    last_needed = np.maximum.reduceat(np.argsort(order)[lists.machines], lists.starts)
    confined = np.zeros(columns.machine_count, dtype=linear.sizes.dtype)
    np.add.at(confined, last_needed, linear.sizes[0][lists.jobs])
    confined = confined.cumsum()
    last = int((over(confined, max(int(confined[-1]), 1)) / (1 / columns.pace[order]).cumsum()).argmax())
    speeds = Counter(columns.speeds[machine] for machine in order[: last + 1].tolist())
    prices = (np.argsort(order) <= last).astype(np.intp).tolist()
    # With prices, rooms are not rounded to a grain, and a checker may scale fractions more finely than we do.
    grain = int(linear.exact and linear.scale == 1)
    return _time_to_hold(speeds, int(confined[last]), grain), Total(prices)


def _by_prices(goal: Goal, linear: Linear) -> Found:
    prices, lists = np.rint(goal.priced.prices * PRICE_UNIT).astype(np.int64), goal.columns.lists
    sizes = linear.sizes
    if not linear.exact:
        # These are rounded down already, and a little more keeps the products within 64 bits.
        sizes = sizes // PRICE_UNIT
    costs = times(sizes, PRICE_UNIT) // PRICE_UNIT * prices[:, None]
    least = costs.min(axis=0)
    if len(lists.jobs):
        least[lists.jobs] = np.minimum.reduceat(
            costs[lists.machines, np.repeat(lists.jobs, lists.counts)], lists.starts
        )
    time = Fraction(int(least.sum()), int(prices.sum()))
    return Fraction(ceil(time)) if linear.exact else time * PRICE_UNIT, Total(prices.tolist())
