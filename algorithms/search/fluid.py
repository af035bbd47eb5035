"""Weights under a budget when machines take many jobs, so that cutting one job a machine loses little.

Fractional knapsacks need no tables, and the checker confirms their bounds at a glance.
"""

from fractions import Fraction

import numpy as np

from algorithms.search.bracket import Bracket
from algorithms.search.configuration import first_guess
from algorithms.search.meter import Meter
from algorithms.search.model import Floats, Ints
from algorithms.search.packing import NO_TABLES, Packing, Shelf
from algorithms.search.weights import prove_by_weights

FIRST_STRIDE = 0.2
LAST_STRIDE = 1e-3
MOMENTUM = 0.8
# Knapsacks within about this many strides of the heaviest all pull on the weights.
BLUR = 0.1


def raise_fluidly(bracket: Bracket, steps: int, meter: Meter) -> Floats:
    """Raise the bound as far as these weights go, and return them."""
    weights = None
    for part in (Fraction(1, 3), Fraction(1, 4), Fraction(1, 4)):
        packing = Packing(bracket.model, bracket.limit(part), meter, NO_TABLES)
        weights = _ascend(packing, first_guess(packing) if weights is None else weights, steps, meter)
        before = bracket.upper - bracket.lower
        lowest = Packing(bracket.model, bracket.limit(), meter, NO_TABLES)
        prove_by_weights(bracket, lowest, weights, meter)
        if bracket.upper - bracket.lower > before * 2 / 3:
            break
    assert weights is not None
    return weights


def _ascend(packing: Packing, guess: Floats, steps: int, meter: Meter) -> Floats:
    """Gradient ascent with falling strides, on a smooth stand-in for the heaviest knapsack."""
    demand, counts = packing.demand, packing.counts
    # The steps multiply, so no weight may start at 0.
    weights = guess + max(float(guess.mean()), 1e-9) / 1000
    weights /= weights @ demand
    best, direction = weights, np.zeros(len(demand))
    least = np.inf
    for stride in np.geomspace(FIRST_STRIDE, LAST_STRIDE, steps).tolist():
        covered, carried = np.zeros(len(demand)), 1e-30
        for shelf, count in zip(packing.shelves, counts.tolist(), strict=True):
            meter.spend(50 + shelf.sizes.size // 25)
            taken = _fill(shelf, weights, demand)
            values = np.einsum("kj,j->k", taken, weights)
            most = max(float(values.max()), 1e-30)
            pulls = np.exp((values - values.max()) / (most * BLUR * stride))
            covered += np.einsum("k,kj->j", pulls * (count / pulls.sum()), taken)
            carried += count * most
        if carried < least:
            best, least = weights, carried
        direction = MOMENTUM * direction + (1 - MOMENTUM) * np.maximum(1 - covered / demand, -3)
        weights = weights * (1 + stride * direction)
        weights /= weights @ demand
    return best


def _fill(shelf: Shelf, weights: Floats, demand: Ints) -> Floats:
    """How many jobs of each kind each fractional knapsack takes."""
    capacities = shelf.capacities[:, None]
    sizes = np.maximum(shelf.sizes, 1e-9)
    volumes = np.where(shelf.sizes <= capacities, sizes * demand, 0.0)
    rows, order = np.arange(len(sizes))[:, None], np.argsort(-weights / sizes, axis=1)
    before = np.empty(sizes.shape)
    before[rows, order] = np.cumsum(volumes[rows, order], axis=1)
    taken: Floats = np.clip(capacities + 1e-3 - before + volumes, 0, volumes) / sizes
    return taken
