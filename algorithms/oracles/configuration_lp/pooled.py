"""Lagrangian weights for the test `greedy`, by a smooth ascent over a pool of heavy sets.

Pricing is dear there, and the LP's duals swing too much for few rounds to do. So each pricing adds many sets
to a pool, and several short steps follow, in which the jobs of the pool's heaviest sets get lighter.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from algorithms.loads.columns import Floats
from algorithms.oracles.bracket import Bracket
from algorithms.oracles.configuration_lp.farkas import whole_weights
from algorithms.oracles.configuration_lp.pricing import price
from algorithms.oracles.knapsacks import Packing

FIRST_STRIDE, WARM_STRIDE, LAST_STRIDE, MOMENTUM, STEPS = 0.01, 0.004, 0.001, 0.8, 10
# Sets within about this many strides of the heaviest all pull on the weights.
BLUR = 0.6
# For all groups together: the sets that a pricing adds, and those that the pool keeps.
FRESH, POOLED = 200, 3000
# The weights' scale in a proof, the limits at which it is tried, and how fast weight grows with the limit.
SCALE, TRIES, SLOPE = 25_200, 4, 1.4


def raise_by_pooled_sets(
    bracket: Bracket, packing: Packing, guess: Floats, rounds: int, warm: bool
) -> Floats:
    """Raise the bound as far as the weights found at the packing's limit go, and return them."""
    demand, counts, meter = packing.demand, packing.counts, bracket.meter
    weights: Floats = (guess + guess.mean() / 1000) / (guess @ demand)
    pools: list[NDArray[np.float32]] = [np.zeros((1, len(demand)), dtype=np.float32) for _ in counts]
    direction, best, highest = np.zeros(len(demand)), weights, 0.0
    for stride in np.geomspace(WARM_STRIDE if warm else FIRST_STRIDE, LAST_STRIDE, rounds).tolist():
        most, columns = price(packing, weights, demand, counts, FRESH, meter)
        if (pressure := float(weights @ demand) / max(float(most @ counts), 1e-30)) > highest:
            best, highest = weights, pressure
        for group, pool in enumerate(pools):
            fresh = [
                np.bincount(items, minlength=len(demand)) for number, items in columns if number == group
            ]
            pool = np.vstack([pool, *fresh], dtype=np.float32)
            pools[group] = pool[np.unique(-pool @ weights, return_index=True)[1][: POOLED // len(counts)]]
        for _ in range(STEPS):
            meter.spend(30 * len(pools) + sum(pool.size for pool in pools) // 3000)
            covered = sum(
                count * _pull(pool, weights, stride) for count, pool in zip(counts, pools, strict=True)
            )
            direction = MOMENTUM * direction + (1 - MOMENTUM) * np.maximum(1 - covered / demand, -3)
            weights = weights * (1 + stride * direction)
            weights /= weights @ demand
    _prove(bracket, packing, best, highest)
    return best


def _pull(pool: NDArray[np.float32], weights: Floats, stride: float) -> Floats:
    values = pool @ weights.astype(np.float32)
    pulls = np.exp((values - values.max()) / max(float(values.max()) * BLUR * stride, 1e-30))
    return np.asarray(pulls / pulls.sum() @ pool)


def _prove(bracket: Bracket, packing: Packing, weights: Floats, pressure: float) -> None:
    """Newton's steps towards the limit at which the machines carry just the jobs' weight."""
    limit, ceiling = packing.limit, bracket.upper
    for _ in range(TRIES):
        aim = limit * Fraction(pressure ** (1 / SLOPE)).limit_denominator(10**6) - bracket.lower
        if (limit := bracket.problem.probe(bracket.lower, max(aim, Fraction(0)), ceiling)) <= bracket.lower:
            return
        step = whole_weights(packing.at(limit), weights, SCALE, bracket.meter)
        pressure = sum(step.weights) / max(sum(step.most), 1)
        if pressure > 1:
            bracket.prove(limit, step)
        else:
            ceiling, pressure = limit, pressure - 1e-3
