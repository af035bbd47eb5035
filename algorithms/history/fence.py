"""The makespans that a schedule must keep, as a test of one machine's jobs."""

from fractions import Fraction

from algorithms.loads import load_of
from algorithms.loads.columns import Indices, columns_of
from certificates.instance import Instance


class Ceilings:
    """A predicted and a robust makespan."""

    def __init__(self, instance: Instance, predicted: Fraction, robust: Fraction) -> None:
        self.columns = columns_of(instance)
        self.exact = (load_of(instance, robust=False), predicted), (load_of(instance, robust=True), robust)

    def holds(self, machine: int, jobs: Indices) -> bool:
        return all(self.columns.time(machine, load.size(machine, jobs)) <= most for load, most in self.exact)
