"""The question "is there a schedule below this limit?", as knapsacks small enough for tables."""

from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np

from algorithms.loads.columns import SAFE, Exact, Floats, Indices, indices
from algorithms.oracles.forms import FINEST_SPLIT
from algorithms.oracles.greedy_adversary import Adversary
from algorithms.oracles.problem import Group, Problem
from algorithms.solution import Meter

# Items, one entry for each job, and the number of the group that takes them.
Column = tuple[int, tuple[int, ...]]

MOST_CAPACITY = 2**17
# The width for fractional knapsacks.
NO_TABLES = 2**36
MOST_CELLS = 2 * 10**7
# Close forms are merged until all the groups' knapsacks have about this many sizes.
FRACTIONAL_ENTRIES, TABLED_ENTRIES, FEWEST_KNAPSACKS = 400_000, 40_000, 25
# Fractional bounds leave about this many of a group's knapsacks to the tables.
TABLED = 8


@dataclass(frozen=True)
class Shelf:
    """A group's knapsacks. Any set that fits the group fits one of them.

    `sizes` has a row for each knapsack and an entry for each item. Large numbers are rounded down
    and close forms are merged, so a set that fits a knapsack may just fail to fit the group.
    """

    sizes: Indices
    capacities: Indices
    # The part by which each capacity grows, for each part by which the limit does.
    growth: Floats


class Packing:
    def __init__(
        self,
        problem: Problem,
        limit: Fraction,
        meter: Meter,
        width: int = MOST_CAPACITY,
        adversary: Adversary | None = None,
    ) -> None:
        """Capacities are scaled down to `width`, or further if tables that wide would be too large.

        An `adversary` takes the place of the knapsacks.
        """
        self.problem, self.limit, self.meter, self.width, self.adversary = (
            problem,
            limit,
            meter,
            width,
            adversary,
        )
        self.demand = np.array([len(jobs) for jobs in problem.items], dtype=np.int64)
        self.counts = np.array([len(group.machines) for group in problem.groups], dtype=np.int64)

    def at(self, limit: Fraction) -> "Packing":
        return Packing(self.problem, limit, self.meter, self.width, self.adversary)

    @cached_property
    def shelves(self) -> list[Shelf]:
        return [self._shelf(group, self.meter) for group in self.problem.groups]

    def fits(self, column: Column) -> bool:
        if self.adversary:
            group, jobs = self.problem.groups[column[0]], [self.problem.items[k][0] for k in column[1]]
            return self.adversary.size(group.row, jobs) < self.problem.room(group, self.limit)
        shelf = self.shelves[column[0]]
        return bool((shelf.sizes[:, column[1]].sum(axis=1) <= shelf.capacities).any())

    def _shelf(self, group: Group, meter: Meter) -> Shelf:
        problem, width = self.problem, self.width
        room, entries = problem.room(group, self.limit), len(problem.items) * len(problem.groups)
        if problem.budgeted and problem.budgeted.all_or_nothing:
            room = ceil(room) - 1 + Fraction(1, FINEST_SPLIT)  # a worst case is whole, unlike its relaxation
        most = max(
            (FRACTIONAL_ENTRIES if width == NO_TABLES else TABLED_ENTRIES) // entries, FEWEST_KNAPSACKS
        )
        table = _table(problem, group.row, bisect_left(problem.forms.reserves(group.row), room), most, meter)
        meter.spend(40 + 2 * len(table.reserves) + table.sizes.size // 60)
        if width != NO_TABLES:
            width = min(
                max(MOST_CELLS // (entries * min(len(table.reserves), TABLED)), 256), width, MOST_CAPACITY
            )
        top, bottom = room.as_integer_ratio()
        exact = [
            ((top * scale - 1) // bottom - reserve) // divisor
            for reserve, scale, divisor in zip(table.reserves, table.scales, table.divisors, strict=True)
        ]
        capacities = np.array(exact, dtype=np.int64 if max(exact) < SAFE else object)[:, None]
        divisors = capacities // width + 1
        fitting = (table.sizes <= capacities) & group.allowed[table.jobs]
        sizes = np.where(fitting, table.sizes // divisors, width + 1)
        wholes = [top * scale for scale in table.scales]
        growth = np.array(
            [w / max(w - r * bottom, w // 1000) for w, r in zip(wholes, table.reserves, strict=True)]
        )
        return Shelf(sizes.astype(np.int64), (capacities // divisors)[:, 0].astype(np.int64), growth)


class Table(NamedTuple):
    """Forms for one job of each item. Each row of sizes is divided by its greatest common divisor."""

    jobs: Indices
    sizes: Exact
    reserves: list[int]
    scales: list[int]
    divisors: list[int]


def _table(problem: Problem, row: int, count: int, most: int, meter: Meter) -> Table:
    """About `most` forms that stand for the row's first `count`."""
    if (key := (row, count, min(most, count))) not in problem.tables:
        jobs, spans = indices([jobs[0] for jobs in problem.items]), problem.forms.spans(row, count, most)
        meter.spend(len(spans) * (40 + len(jobs) // 20))
        forms = [problem.forms.form(row, span, jobs) for span in spans]
        divisors = [int(np.gcd.reduce(form.sizes)) or 1 for form in forms]
        sizes = np.array([form.sizes // divisor for form, divisor in zip(forms, divisors, strict=True)])
        reserves, scales = [form.reserve for form in forms], [form.scale for form in forms]
        problem.tables[key] = Table(jobs, sizes, reserves, scales, divisors)
    table: Table = problem.tables[key]
    return table
