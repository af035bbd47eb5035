"""What every kind of load can do."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction

from algorithms.loads.columns import Columns, Indices
from certificates.certificate import Dual, Scenario
from certificates.instance import Machine


@dataclass(frozen=True)
class WorstCase:
    """The robust makespan, with duals that bound it from above and a scenario that attains it.

    Either is None where the format has no use for it.
    """

    makespan: Fraction
    duals: list[Dual] | None = None
    scenario: Scenario | None = None


class Load(ABC):
    """One way to measure a machine's jobs: by the prediction, or by the worst case over a set."""

    def __init__(self, columns: Columns) -> None:
        self.columns = columns

    @abstractmethod
    def size(self, machine: Machine, jobs: Indices) -> Fraction | int:
        """The jobs' size on this machine, in the instance's unit and before its speed."""

    @abstractmethod
    def makespan(self, schedule: Indices) -> Fraction:
        """The greatest load, in true time."""

    def worst_case(self, schedule: Indices) -> WorstCase:
        return WorstCase(self.makespan(schedule))

    def ceilings(self, schedule: Indices) -> list[tuple[Fraction, Machine]]:
        """Each machine's load under the upper sizes, greatest first. No worst case is above it."""
        totals = self.columns.totals(self.columns.upper, schedule)
        loads = [(self.columns.time(machine, size), machine) for machine, size in enumerate(totals)]
        return sorted(loads, key=lambda pair: pair[0], reverse=True)
