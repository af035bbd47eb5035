"""Estimate what a proof will cost the checker, so that none is kept that it could not finish."""

from bisect import bisect_left
from fractions import Fraction
from math import ceil

import numpy as np

from algorithms.loads.columns import Floats, indices
from algorithms.oracles.problem import Problem
from algorithms.solution import Meter
from certificates.certificate import Weights

# In the checker's steps. A certificate holds two proofs, and this many take it up to about a second.
AFFORDABLE = 7_000_000
STEPS_A_STATE = 4
STEPS_AN_ITEM = 8
STEPS_AN_UNFIT_SET = 700


def knapsack_cost(problem: Problem, limit: Fraction, step: Weights, gap: int, meter: Meter) -> int:
    """About how many steps it takes to consider the sets that lose at most `gap`, if that is affordable.

    For each group the checker halves a span of forms wherever a fractional knapsack does not dismiss it.
    For a single form it keeps a list of undominated (size, weight) pairs. The test `greedy` is made
    to be affordable.
    """
    if step.greedy:
        return 0
    heaviest = max(*step.most, *step.weights, 1)
    cost, forms = 0, problem.forms
    for group in problem.groups:
        jobs = [job for job, y in enumerate(step.weights) if group.allowed[job] and (y or gap >= 0)]
        room, need = problem.room(group, limit), (step.most[group.machines[0]] - gap) / heaviest - 1e-12
        values = np.array([step.weights[job] / heaviest for job in jobs])
        count = bisect_left(forms.reserves(group.row), room)
        cost += 2 * STEPS_AN_ITEM * len(jobs)
        spans = forms.spans(group.row, count, 1)
        while spans and cost <= AFFORDABLE:
            meter.spend(80 + len(jobs) // 4)
            cost += 20 + STEPS_AN_ITEM * len(jobs)
            first, last = spans.pop()
            form = forms.form(group.row, (first, last), indices(jobs))
            capacity = ceil(room * form.scale) - 1 - form.reserve
            # Whole numbers stay whole where floats can hold them, so that equal sums stay equal.
            shift = max(capacity.bit_length() - 50, 0)
            exact = form.sizes.tolist()
            sizes = np.array([min(size, abs(capacity) + 1) >> shift for size in exact], dtype=np.float64)
            items = _Items(sizes, values, float(capacity >> shift))
            if capacity < 0 or items.completion(0, np.zeros(1))[0] < need:
                continue
            if first < last:
                spans += (first, (first + last) // 2), ((first + last) // 2 + 1, last)
            else:
                price = STEPS_A_STATE + (capacity.bit_length() + heaviest.bit_length()) // 100
                cost += price * items.states(need, meter)
    return cost


class _Items:
    """A knapsack's items by falling weight per size."""

    def __init__(self, sizes: Floats, values: Floats, capacity: float) -> None:
        order = np.argsort(-values / np.maximum(sizes, 1e-30), kind="stable")
        order = order[sizes[order] <= capacity]
        self.sizes, self.values, self.capacity = sizes[order], values[order], capacity
        self.size_sums, self.value_sums = (np.append(0.0, np.cumsum(a)) for a in (self.sizes, self.values))

    def completion(self, place: int, used: Floats) -> Floats:
        """What the items from this place on can add, if they may be cut."""
        ends = self.capacity - used + self.size_sums[place] + 1e-9
        gains: Floats = np.interp(ends, self.size_sums, self.value_sums) - self.value_sums[place]
        return gains

    def states(self, need: float, meter: Meter) -> int:
        used, carried, count = np.zeros(1), np.zeros(1), 0
        for place, (size, value) in enumerate(zip(self.sizes, self.values, strict=True)):
            count += len(used)
            meter.spend(25 + len(used) // 15)
            keep = carried + self.completion(place, used) >= need
            keep[1:] &= carried[1:] > np.maximum.accumulate(carried)[:-1] + 1e-14
            used, carried = used[keep], carried[keep]
            if not len(used) or count * STEPS_A_STATE > AFFORDABLE:
                break
            fits = used + size <= self.capacity
            used, carried = np.append(used, used[fits] + size), np.append(carried, carried[fits] + value)
            order = np.lexsort((-carried, used))
            used, carried = used[order], carried[order]
        return count
