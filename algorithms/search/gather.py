"""A first schedule under a budget: jobs that overrun most share machines, so few machines pay for them."""

from fractions import Fraction

import numpy as np

from algorithms.search.meter import Meter
from algorithms.search.model import Model
from algorithms.search.packing import NO_TABLES, Packing
from certificates.instance import Job, Schedule


def gather(model: Model, limit: Fraction, noise: float, meter: Meter) -> Schedule:
    """Fill one machine after another below `limit`, steepest jobs first. What is left is placed greedily.

    A job may move up to `noise` places in that order.
    """
    packing = Packing(model, limit, meter, NO_TABLES)
    waiting = np.argsort([place + noise * meter.random.random() for place in model.steepness[0]])
    sets: list[tuple[int, list[Job]]] = []
    for number in model.group_of:
        shelf = packing.shelves[number]
        rooms, taken = shelf.capacities.copy(), []
        sizes = shelf.sizes[:, model.kind_of[waiting]]
        fitting = np.arange(len(waiting))
        while len(fitting := fitting[(sizes[:, fitting] <= rooms[:, None]).any(axis=0)]):
            meter.spend(10 + len(rooms) * len(fitting) // 300)
            # Take the longest run of them that fits at once.
            totals = np.cumsum(sizes[:, fitting], axis=1)
            run = int((totals <= rooms[:, None]).any(axis=0).sum())
            rooms -= totals[:, run - 1]
            taken += fitting[:run].tolist()
            fitting = fitting[run:]
        sets.append((number, waiting[taken].tolist()))
        waiting = np.delete(waiting, taken)
    return model.complete(sets)
