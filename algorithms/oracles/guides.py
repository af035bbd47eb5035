"""Loads in floats, to steer searches. Nothing that is returned to a caller rests on them.

A load has one or more *parts* (a scenario, say, or a budget), and is the greatest of them. Near a given set
of jobs, each part is close to the least of a few linear forms, which come from its LP duals. So the effect
of every move and swap between two machines can be estimated at once.
"""

from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from algorithms.loads.binary import BinaryLoad
from algorithms.loads.budget import BudgetLoad
from algorithms.loads.columns import Columns, Exact, Floats, Indices, over, tame
from algorithms.loads.listed import ListedLoad
from algorithms.loads.load import Load
from algorithms.loads.polytope import PolytopeLoad
from certificates.instance import Machine


class Reading(NamedTuple):
    """A set's size in each part, the value of each part's forms, and what names those forms."""

    sizes: Floats
    forms: Floats
    duals: Floats


class Guide(ABC):
    parts = 1
    # What a reading costs, against one of listed sizes.
    cost = 1

    def __init__(self, columns: Columns) -> None:
        self.columns = columns

    def floats(self, sizes: Exact) -> Floats:
        return np.asarray(np.maximum(over(sizes, self.columns.top), 1e-150 * (sizes > 0)))

    def rough(self, time: Fraction) -> float:
        """A true time, as a size on the fastest machine."""
        return max(tame(time * self.columns.fastest * self.columns.unit / self.columns.top), 1e-200)

    @abstractmethod
    def read(self, machine: Machine, jobs: Indices) -> Reading: ...

    @abstractmethod
    def slopes(self, machine: Machine, reading: Reading, parts: Indices, jobs: Indices) -> Floats:
        """What each job adds to each form of these parts."""

    @abstractmethod
    def alone(self) -> Floats:
        """Each job's size by itself, in rows like the instance's."""

    @abstractmethod
    def typical(self) -> list[Floats]:
        """Plain sizes, in rows like the instance's, that an even schedule would balance."""


class ListedGuide(Guide):
    def __init__(self, load: ListedLoad) -> None:
        super().__init__(load.columns)
        self.listed = np.stack([self.floats(sizes) for sizes in load.listed], axis=1)
        self.parts = len(load.listed)

    def read(self, machine: Machine, jobs: Indices) -> Reading:
        sizes = self.listed[self.columns.row(machine)].take(jobs, axis=1).sum(axis=1)
        return Reading(sizes, sizes[:, None], sizes)

    def slopes(self, machine: Machine, reading: Reading, parts: Indices, jobs: Indices) -> Floats:
        return np.asarray(self.listed[self.columns.row(machine)][parts[:, None, None], jobs])

    def alone(self) -> Floats:
        return np.asarray(self.listed.max(axis=1))

    def typical(self) -> list[Floats]:
        return list(self.listed.swapaxes(0, 1))


class BudgetGuide(Guide):
    """A form for each θ near the best one. With `budgets`, a part for each of those cardinality budgets."""

    def __init__(self, load: BudgetLoad, budgets: list[int] | None = None) -> None:
        super().__init__(load.columns)
        self.load = load
        self.lower = self.floats(load.columns.lower)
        self.deviation = self.floats(load.deviation * (load.budget > 0))
        heaviest = int(load.weight.max(initial=1))
        self.weight = np.maximum(over(load.weight, heaviest), 1e-100)
        self.budgets = np.array([tame(Fraction(budget, heaviest)) for budget in budgets or [load.budget]])
        self.ratio = self.deviation / self.weight
        self.parts = len(self.budgets)
        # With equal weights, the best θ after any swap is covered by the two around the budget.
        self.around = np.array([-1, 0] if heaviest == 1 else [-2, -1, 0, 1])
        self.binary = isinstance(load, BinaryLoad)
        self.cost = 3 if self.binary else 1

    def read(self, machine: Machine, jobs: Indices) -> Reading:
        row = self.columns.row(machine)
        ratio = self.ratio[row][jobs]
        order = ratio.argsort()[::-1]
        table = np.zeros((3, len(jobs) + 1))
        table[0, :-1] = ratio[order]
        table[1, 1:] = self.weight[jobs[order]].cumsum()
        table[2, 1:] = self.deviation[row][jobs[order]].cumsum()
        places = table[1, 1:].searchsorted(self.budgets, side="right")[:, None] + self.around
        theta, weight, deviation = table.take(places, axis=1, mode="clip")
        forms = self.lower[row][jobs].sum() + deviation + theta * (self.budgets[:, None] - weight)
        sizes = forms.min(axis=1)
        if self.binary:
            true = np.array([float(self.load.size(machine, jobs) / self.columns.top)])
            return Reading(true, forms + (true - sizes), theta)
        return Reading(sizes, forms, theta)

    def slopes(self, machine: Machine, reading: Reading, parts: Indices, jobs: Indices) -> Floats:
        row = self.columns.row(machine)
        covered = reading.duals[parts][:, :, None] * self.weight[jobs]
        return np.asarray(self.lower[row][jobs] + np.maximum(self.deviation[row][jobs] - covered, 0))

    def alone(self) -> Floats:
        return np.asarray(self.lower + self.deviation * np.minimum(self.budgets[0] / self.weight, 1))

    @cached_property
    def likely_ratio(self) -> Floats:
        """Each job's deviation per weight, on the machine where it is likely to go."""
        overrunning = min(self.budgets[0] * self.columns.machine_count / self.weight.sum(), 1)
        rows = (self.lower + overrunning * self.deviation).argmin(axis=0) if self.columns.unrelated else 0
        return np.asarray(self.ratio[rows, np.arange(self.columns.job_count)])

    @cached_property
    def by_ratio(self) -> Indices:
        return np.argsort(-self.likely_ratio)

    def typical(self) -> list[Floats]:
        """l + max(d − θw, 0), for the θ at which all the machines' budgets together run out."""
        ratios = np.append(self.likely_ratio[self.by_ratio], 0)
        budgets = self.budgets[np.unique(np.linspace(0, self.parts - 1, 4).astype(np.intp))]
        places = self.weight[self.by_ratio].cumsum().searchsorted(budgets * self.columns.machine_count)
        return [self.lower + np.maximum(self.deviation - theta * self.weight, 0) for theta in ratios[places]]


class PolytopeGuide(Guide):
    """Two forms: the one from the set's own row multipliers, and the upper sizes."""

    def __init__(self, load: PolytopeLoad) -> None:
        super().__init__(load.columns)
        self.load = load
        self.base = self.floats(load.base)
        self.scale = load.top / load.columns.top
        self.spans = load.rough.spans * load.movable * self.scale
        self.cost = 2 if len(load.entries) == load.movable.sum() else 5

    def read(self, machine: Machine, jobs: Indices) -> Reading:
        part = self.load.part(jobs)
        duals = np.zeros(len(self.load.limits))
        duals[part.rows] = part.program.guess()[1]
        margins = np.maximum(part.program.wanted - self._prices(duals, part.jobs), 0)
        priced = margins @ self.spans[part.jobs] + duals @ self.load.rough.limits * self.scale
        forms = self.base[jobs].sum() + np.array([[priced, self.spans[jobs].sum()]])
        return Reading(forms.min(axis=1), forms, duals)

    def _prices(self, duals: Floats, jobs: Indices) -> Floats:
        stored, places = self.load.entries_of(jobs)
        each = self.load.rough.entries[stored] * duals[self.load.entry_rows[stored]]
        return np.bincount(places, each, len(jobs)).astype(np.float64)

    def slopes(self, machine: Machine, reading: Reading, parts: Indices, jobs: Indices) -> Floats:
        shares = np.ones((1, 2, len(jobs)))
        shares[0, 0] = np.clip(1 - self._prices(reading.duals, jobs), 0, 1)
        return np.asarray(self.base[jobs] + shares * self.spans[jobs])

    def alone(self) -> Floats:
        """Exact unless some job has coefficients of both signs."""
        load, spans = self.load, self.spans.copy()
        jobs = np.repeat(np.arange(len(spans)), np.diff(load.starts))
        eased = np.bincount(load.entry_rows[load.rough.entries < 0], minlength=len(load.limits)) > 0
        binding = ~eased[load.entry_rows]
        most = load.rough.limits[load.entry_rows[binding]] / load.rough.entries[binding] * self.scale
        np.minimum.at(spans, jobs[binding], most)
        return np.atleast_2d(np.add(self.base, spans))

    def typical(self) -> list[Floats]:
        every = np.arange(self.columns.job_count)
        reading = self.read(0, every[:: self.columns.machine_count])
        return [self.slopes(0, reading, every[:1], every)[:, 0]]


def guide_for(load: Load) -> Guide:
    if isinstance(load, BudgetLoad):
        return BudgetGuide(load)
    if isinstance(load, PolytopeLoad):
        return PolytopeGuide(load)
    assert isinstance(load, ListedLoad)
    return ListedGuide(load)
