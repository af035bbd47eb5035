"""The classical bounds (see Dell'Amico and Martello, 1995): the longest job, `total` and `count`.

For 2, 2, 2 on two machines they are 2, 6/2 = 3, and 4, since some machine gets two of the three jobs.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from heapq import heapify, heapreplace, merge
from itertools import islice
from math import ceil

import numpy as np

from algorithms.loads.budget import BudgetLoad
from algorithms.loads.columns import Columns, Exact, Indices, over, tame, times
from algorithms.loads.linear import Linear
from algorithms.loads.load import PointLoad
from algorithms.loads.polytope import PolytopeLoad
from algorithms.oracles.problem import Problem
from certificates.certificate import (
    TIGHT,
    Branch,
    Count,
    Cover,
    LowerBound,
    Scenario,
    Selector,
    Total,
    Weights,
)

NO_BOUND = LowerBound(Fraction(0), [])
MOST_COUNTED = 20_000
MOST_COUNTED_RELATED = 40
MOST_PRICED = 4_000_000
PRICE_UNIT = 2**16
MOST_GRAINS = 8
WEIGHTS_LENGTH = 10
# The checker counts a budget's sizes in 2⁻²⁰ of the instance's unit.
FINEST = 20
# Far more than the error of the few float operations in `Shares`.
MARGIN = 1e-12

# A time, in the units of some linear sizes, and the step that rules out every makespan below it.
Found = tuple[Fraction, Total | Count]


def strongest(*bounds: LowerBound) -> LowerBound:
    """The highest bound, and on a tie the proof that is cheapest to check."""
    return max(bounds, key=lambda lower: (lower.bound, -proof_length(lower)))


def proof_length(lower: LowerBound) -> int:
    """A rough cost of replaying the proof: counting is cheaper than weights, and those than a long tree."""
    length = 0
    for step in lower.steps:
        length += WEIGHTS_LENGTH if isinstance(step, Weights | Cover) else 1
        if isinstance(step, Cover):
            length += len(step.steps) + sum(map(len, step.sets.values())) // 10
    return length


def under_scenario(lower: LowerBound, scenario: Scenario | None) -> LowerBound:
    """A proof about plain sizes, as a proof about the scenario that has them (None: the default test)."""
    if scenario is None or not lower.steps:
        return lower
    steps = [step if isinstance(step, Branch) else replace(step, scenario=0) for step in lower.steps]
    return LowerBound(lower.bound, list(steps), [scenario])


def counting_bound(problem: Problem) -> LowerBound:
    if not problem.columns.job_count:
        return NO_BOUND
    best = _longest_job(problem)
    if problem.budgeted:
        best = _by_shares(problem, Shares(problem.budgeted), best)
    elif isinstance(problem.load, PolytopeLoad) and problem.load.binding is not None:
        best = _by_shares(problem, Shares(problem.load), best, TIGHT)
    # A budget's shares miss a few large deviations on short jobs, which one scenario can show.
    best = strongest(best, *(linear_bound(problem, linear) for linear in problem.load.scenarios()))
    return best if best.bound else NO_BOUND


def _longest_job(problem: Problem) -> LowerBound:
    columns = problem.columns
    job = int(columns.least(problem.load.guide.alone(), columns.pace).argmax())
    only, machines = np.array([job]), columns.choices(job)
    if not columns.unrelated:
        machines = [max(machines, key=columns.speeds.__getitem__)]
    bound = min(columns.time(machine, problem.load.size(machine, only)) for machine in machines)
    points = [problem.load.worst_point(only)] if isinstance(problem.load, PointLoad) else []
    return LowerBound(bound, [Branch(job, [])], points)


class Shares:
    """The linear sizes e = min(u, l·c / (c − reserve)), worked out in floats and rounded safely down.

    Under a budget a job's reserve is Γd/w, and in a polytope it is the least among its constraints.
    """

    def __init__(self, load: BudgetLoad | PolytopeLoad) -> None:
        self.columns = columns = load.columns
        self.lower = over(columns.lower, columns.top)
        if isinstance(load, PolytopeLoad):
            self.whole, self.upper = False, over(columns.upper, columns.top)
            self.reserve = np.full(self.lower.shape, np.inf)
            for row in load.binding or ():
                self.reserve[0, row.jobs] = tame(row.reserve / columns.top)
            return
        self.whole, budget, heaviest = load.whole, load.relaxed_budget, int(load.weight.max(initial=1))
        deviation = over(load.deviation, columns.top)
        self.upper = self.lower + deviation if budget else self.lower
        allowance = tame(Fraction(budget, heaviest)) / np.maximum(over(load.weight, heaviest), 1e-100)
        self.reserve = deviation * allowance

    def capacity(self, limit: Fraction, speed: Fraction) -> Fraction:
        """No set that fits below the limit has a greater worst-case size."""
        size = limit * speed * self.columns.unit
        return Fraction(ceil(size) - 1) if self.whole else size

    def below(self, limit: Fraction) -> Linear:
        """Sizes that are valid for this limit and for every lower one."""
        columns = self.columns
        capacity = self.capacity(limit, columns.fastest) + Fraction(1, 2**FINEST)
        room = tame(capacity / columns.top) * (1 + MARGIN)
        scale = Fraction(2) ** min(FINEST, 59 - (ceil(capacity) * (columns.job_count + 1)).bit_length())
        if not 1e-90 < room < 1e90:
            return Linear(np.zeros(self.lower.shape, dtype=np.int64), scale, exact=False)
        left = room - self.reserve
        sizes = np.divide(self.lower * room, left, out=self.upper.copy(), where=left > 0)
        sizes = np.minimum(np.minimum(sizes, self.upper), 2 * room)
        return Linear(
            (sizes * (float(columns.top * scale) * (1 - MARGIN))).astype(np.int64), scale, exact=False
        )


def _by_shares(problem: Problem, shares: Shares, best: LowerBound, test: Selector = None) -> LowerBound:
    """The sizes shrink as the limit grows, so a trial and the bound from its sizes enclose the answer."""
    columns = problem.columns
    trial, ceiling = best.bound, None
    tolerance = Fraction(1, 10**4 if columns.job_count > MOST_COUNTED else 10**7)
    for _ in range(60 if best.bound else 0):
        found = linear_bound(problem, shares.below(trial))
        steps = [step if isinstance(step, Branch) else replace(step, scenario=test) for step in found.steps]
        best = strongest(best, LowerBound(_rounded_up(shares, min(trial, found.bound)), list(steps)))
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


def linear_bound(problem: Problem, linear: Linear) -> LowerBound:
    time, step = max(_found(problem, linear), key=lambda found: found[0])
    return under_scenario(LowerBound(time / linear.scale / problem.columns.unit, [step]), linear.scenario)


def _found(problem: Problem, linear: Linear) -> Iterator[Found]:
    columns = problem.columns
    least = linear.sizes.min(axis=0) if columns.unrelated else linear.sizes[0]
    grain = int(np.gcd.reduce(least)) if linear.exact and not columns.unrelated else int(linear.exact)
    yield _time_to_hold(columns.speed_counts, int(least.sum()), grain), Total()
    if not columns.unrelated:
        yield from _by_count(columns, least)
    if columns.unrelated:
        yield _by_prices(problem, linear)
    elif columns.eligible:
        # The checker prices each job on each of its machines.
        unconfined = columns.job_count - len(columns.lists.jobs)
        if unconfined * columns.machine_count <= 20 * columns.job_count + MOST_PRICED:
            yield _by_confinement(problem, linear)


def rounding_bound(problem: Problem) -> LowerBound:
    """For plain sizes: count only the whole multiples of a common size, in jobs and in rooms alike.

    This is a Chvátal–Gomory cut. Jobs of size 2 waste a unit of every odd room that no odd job shares.
    Its weights need no knapsack to check, however many jobs there are.
    """
    columns, best = problem.columns, NO_BOUND
    assert problem.load.plain is not None
    sizes = problem.load.plain.min(axis=0)
    values, counts = np.unique(sizes[sizes > 0], return_counts=True)
    for grain in values[np.argsort(-counts, kind="stable")[:MOST_GRAINS]].tolist():
        time = _time_to_hold(columns.speed_counts, int((sizes // grain).sum()) * grain, grain)
        if time / columns.unit > best.bound:
            most = [ceil(time * speed / grain) - 1 for speed in columns.speeds]
            best = LowerBound(time / columns.unit, [Weights((sizes // grain).tolist(), most)])
    return best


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


def _by_confinement(problem: Problem, linear: Linear) -> Found:
    """The jobs that can run only on the dearest machines must fit on them."""
    columns, lists = problem.columns, problem.columns.lists
    order: Indices = np.argsort(-problem.priced.prices, kind="stable")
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


def _by_prices(problem: Problem, linear: Linear) -> Found:
    prices = np.rint(problem.priced.prices * PRICE_UNIT).astype(np.int64)
    sizes = linear.sizes
    if not linear.exact:
        # These are rounded down already, and a little more keeps the products within 64 bits.
        sizes = sizes // PRICE_UNIT
    least = problem.columns.least(times(sizes, PRICE_UNIT) // PRICE_UNIT, prices)
    time = Fraction(int(least.sum()), int(prices.sum()))
    return Fraction(ceil(time)) if linear.exact else time * PRICE_UNIT, Total(prices.tolist())
