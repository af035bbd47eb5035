"""Loads under listed sizes: the prediction, an interval's upper ends, or a list of scenarios."""

from fractions import Fraction

from algorithms.loads.columns import Columns, Exact, Indices
from algorithms.loads.load import Load
from certificates.instance import Machine


class ListedLoad(Load):
    def __init__(self, columns: Columns, listed: list[Exact]) -> None:
        super().__init__(columns)
        self.listed = listed

    def size(self, machine: Machine, jobs: Indices) -> int:
        return max(int(sizes[self.columns.row(machine)][jobs].sum()) for sizes in self.listed)

    def makespan(self, schedule: Indices) -> Fraction:
        totals = zip(*(self.columns.totals(sizes, schedule) for sizes in self.listed), strict=True)
        return max(self.columns.time(machine, max(sizes)) for machine, sizes in enumerate(totals))
