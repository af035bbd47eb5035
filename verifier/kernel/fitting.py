"""Tests of whether a set of jobs fits a machine. A part of a set that passes a test passes it too."""

from collections.abc import Callable, Iterator, Sequence
from math import ceil, floor
from typing import NamedTuple, Protocol

from certificates.instance import Job, Machine, Sizes
from verifier.kernel.ledger import Ledger, Number
from verifier.kernel.loads import row_of

STEP = 2**20  # linear sizes that are not a scenario's count in this many parts of the instance's unit
Knapsack = tuple[list[int], int]  # sizes and a capacity
Matters = Callable[[list[int], int], bool]  # False only if no set within this knapsack is of interest


class Limit(NamedTuple):
    """A load must be below `value`, or with `strict` off, at most `value`."""

    value: Number
    strict: bool

    def largest(self, scale: Number, less: Number = 0) -> int:
        """The largest whole number that is within scale × value − less."""
        bound = scale * self.value - less
        return ceil(bound) - 1 if self.strict else floor(bound)


class Relaxation(Protocol):
    """What the rules that close a case ask of a test."""

    @property
    def linear(self) -> tuple[Sizes, list[int]]:
        """Sizes and capacities, such that the sizes in any set that passes sum to at most the capacity."""

    def knapsacks(self, machine: Machine, jobs: Sequence[Job], matters: Matters) -> Iterator[Knapsack]:
        """Sizes for these jobs and a capacity, such that any set of them that passes is within one."""


class Test(Relaxation, Protocol):
    def passes(self, machine: Machine, jobs: Sequence[Job]) -> bool: ...


class Listing(Protocol):
    """A test that has no knapsacks, and finds its heavy sets by itself."""

    def heavy_sets(
        self, machine: Machine, placed: Sequence[Job], jobs: Sequence[Job], weights: list[int], least: int
    ) -> Iterator[tuple[Job, ...]]: ...


def machine_capacities(ledger: Ledger, limit: Limit, unit: int) -> list[int]:
    speeds = ledger.instance.speeds
    ledger.spend(ledger.instance.machine_count * (25 * ledger.price(limit.value, unit) if speeds else 1))
    if speeds is None:
        return [limit.largest(unit)] * ledger.instance.machine_count
    return [limit.largest(unit * speed) for speed in speeds]


class FixedTest:
    """One scenario: the sizes in a set sum to at most the machine's capacity."""

    def __init__(self, ledger: Ledger, rows: Sizes, unit: int, limit: Limit) -> None:
        self.ledger = ledger
        self.linear = rows, machine_capacities(ledger, limit, unit)

    def passes(self, machine: Machine, jobs: Sequence[Job]) -> bool:
        self.ledger.spend(4 + len(jobs))
        rows, capacities = self.linear
        return sum(map(row_of(rows, machine).__getitem__, jobs)) <= capacities[machine]

    def knapsacks(self, machine: Machine, jobs: Sequence[Job], matters: Matters) -> Iterator[Knapsack]:
        rows, capacities = self.linear
        yield list(map(row_of(rows, machine).__getitem__, jobs)), capacities[machine]
