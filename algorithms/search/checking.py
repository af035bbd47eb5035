"""Estimate what a proof will cost the checker, so that none is kept that it could not finish."""

from fractions import Fraction
from math import ceil

import numpy as np

from algorithms.search.meter import Meter
from algorithms.search.model import Floats, Model
from certificates.certificate import Weights

# In the checker's steps. A certificate holds two proofs, and this many take it well under a second.
AFFORDABLE = 7_000_000
STEPS_A_STATE = 4
STEPS_AN_ITEM = 8


def knapsack_cost(model: Model, limit: Fraction, step: Weights, gap: int, meter: Meter) -> int:
    """About how many steps it takes to consider the sets that lose at most `gap`, if that is affordable.

    The checker solves a knapsack for each group and each θ, keeping undominated (size, weight) pairs.
    """
    heaviest = max(*step.most, *step.weights, 1)
    cost = 0
    for group in model.groups:
        jobs = [job for job, y in enumerate(step.weights) if group.allowed[job] and (y or gap >= 0)]
        room, most = model.room(group, limit), step.most[group.machines[0]]
        values = np.array([step.weights[job] / heaviest for job in jobs])
        overrun = model.overrun
        thetas = {Fraction(0)}
        if overrun:
            thetas.update(Fraction(overrun.deviation[group.row][job], overrun.weight[job]) for job in jobs)
        cost += len(thetas) * (20 + STEPS_AN_ITEM * len(jobs))
        for theta in sorted(thetas):
            if cost > AFFORDABLE:
                return cost
            capacity = ceil((room - (overrun.budget * theta if overrun else 0)) * theta.denominator) - 1
            if capacity > 0:
                meter.spend(30 + len(jobs) // 2)
                exact = model.sizes_at(group.row, jobs, theta, theta.denominator)
                # Whole numbers stay whole where floats can hold them, so that equal sums stay equal.
                shift = max(capacity.bit_length() - 50, 0)
                sizes = np.array([min(size, capacity + 1) >> shift for size in exact], dtype=np.float64)
                need = (most - gap) / heaviest
                cost += STEPS_A_STATE * _states(sizes, values, float(capacity >> shift), need, meter)
    return cost


def _states(sizes: Floats, values: Floats, capacity: float, need: float, meter: Meter) -> int:
    order = np.argsort(-values / np.maximum(sizes, 1e-9), kind="stable")
    order = order[sizes[order] <= capacity]
    sizes, values = sizes[order], values[order]
    size_sums, value_sums = np.cumsum([0.0, *sizes]), np.cumsum([0.0, *values])
    used, carried, count = np.zeros(1), np.zeros(1), 0
    for place, (size, value) in enumerate(zip(sizes, values, strict=True)):
        count += len(used)
        meter.spend(25 + len(used) // 15)
        later = (
            np.interp(capacity - used + size_sums[place] + 1e-9, size_sums, value_sums) - value_sums[place]
        )
        keep = carried + later >= need - 1e-12
        keep[1:] &= carried[1:] > np.maximum.accumulate(carried)[:-1] + 1e-14
        used, carried = used[keep], carried[keep]
        if not len(used) or count * STEPS_A_STATE > AFFORDABLE:
            break
        fits = used + size <= capacity
        used, carried = np.append(used, used[fits] + size), np.append(carried, carried[fits] + value)
        order = np.lexsort((-carried, used))
        used, carried = used[order], carried[order]
    return count
