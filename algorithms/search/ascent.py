"""Weights by subgradient ascent, for when the configuration LP has too many rows for the simplex method."""

import numpy as np

from algorithms.search.configuration import Relaxation
from algorithms.search.knapsack import price
from algorithms.search.meter import Meter
from algorithms.search.model import Floats
from algorithms.search.packing import Packing

FIRST_STRIDE = 0.1
LAST_STRIDE = 2e-4
# Each direction keeps this much of the one before, which damps zigzags.
MOMENTUM = 0.9
# The stride shrinks after this many steps without a gain.
PATIENCE = 12


def ascend(packing: Packing, guess: Floats, until: int, meter: Meter) -> Relaxation:
    """Raise the weights of jobs that the heaviest sets leave out, and lower those that they share."""
    demand, counts = packing.demand, packing.counts
    weights = guess / max(float(guess @ demand), 1e-30)
    best, direction = Relaxation(weights, 0.0), np.zeros(len(demand))
    stride, idle = FIRST_STRIDE, 0
    while meter.used < until and stride > LAST_STRIDE and not best.impossible:
        most, columns = price(packing, weights, demand, counts, 1, meter)
        pressure = float(weights @ demand) / max(float(most @ counts), 1e-30)
        idle += 1
        if pressure > best.pressure:
            best, idle = Relaxation(weights, pressure), 0
        elif idle > PATIENCE:
            stride, idle = stride * 0.7, 0
        covered = np.zeros(len(demand))
        # A group's last column is its heaviest.
        for number, kinds in dict(columns).items():
            np.add.at(covered, list(kinds), counts[number])
        direction = MOMENTUM * direction + (1 - MOMENTUM) * (1 - covered / demand)
        weights = np.maximum(weights + stride * direction * (weights + weights.mean()) / 2, 0)
        weights /= max(float(weights @ demand), 1e-30)
    return best
