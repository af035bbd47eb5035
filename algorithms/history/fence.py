"""The makespans that a schedule must keep, as a test of one machine's jobs."""

from fractions import Fraction

import numpy as np

from algorithms.loads import load_of
from algorithms.loads.columns import Flags, Indices, columns_of
from algorithms.loads.guide import Offer
from certificates.instance import Instance

ROUNDING = 1 + 1e-9


class Ceilings:
    """A predicted and a robust makespan. Floats sift the candidates, and exact loads decide."""

    def __init__(self, instance: Instance, predicted: Fraction, robust: Fraction) -> None:
        self.columns = columns_of(instance)
        self.exact = (load_of(instance, robust=False), predicted), (load_of(instance, robust=True), robust)

    def holds(self, machine: int, jobs: Indices) -> bool:
        return all(self.columns.time(machine, load.size(machine, jobs)) <= most for load, most in self.exact)

    def may_hold(self, machine: int, jobs: Indices, leaving: Offer, coming: Offer) -> Flags:
        """For each set that leaves and each that comes, whether the machine then seems to be within both."""
        fits = []
        for load, most in self.exact:
            guide = load.guide
            sizes = guide.exchanged(
                machine, guide.read(machine, jobs), np.arange(guide.parts), leaving, coming
            )
            fits.append(sizes.max(axis=0) * self.columns.pace[machine] <= guide.rough(most) * ROUNDING)
        return np.asarray(np.all(fits, axis=0))
