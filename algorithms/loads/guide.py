"""Loads in floats, to steer searches. Nothing that is returned to a caller rests on them.

A load has one or more *parts* (a scenario, say, or a budget), and is the greatest of them. Near a given set
of jobs, each part is close to the least of a few linear forms, which come from its LP duals. So the effect
of every move and swap between two machines can be estimated at once.
"""

from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from algorithms.loads.columns import Columns, Exact, Floats, Indices, over, tame
from certificates.instance import Machine

# Jobs that are neighbours in size may also move together, in runs of these lengths.
RUNS = (2, 3, 4, 6, 9, 14, 21, 32, 48, 72)


class Offer(NamedTuple):
    """Sets of jobs that could leave a machine: each by itself, runs among the last `run`, and none."""

    jobs: Indices
    run: int = 0

    @property
    def sets(self) -> Floats:
        """A row of 0s and 1s for each."""
        return _sets(len(self.jobs) - self.run, self.run)

    def chosen(self, place: int) -> Indices:
        return self.jobs[np.flatnonzero(self.sets[place])]


@cache
def _sets(singles: int, run: int) -> Floats:
    lengths = np.array([length for length in RUNS if length <= run] + [0])
    sets = np.eye(singles + len(lengths), singles + run)
    sets[singles:, singles:] = np.arange(run) < lengths[:, None]
    return sets


def swapped(jobs: Indices, lost: Indices, gained: Indices) -> Indices:
    return np.concatenate([jobs[(jobs != lost[:, None]).all(axis=0)], gained])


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

    def exchanged(
        self, machine: Machine, reading: Reading, parts: Indices, out: Offer, back: Offer
    ) -> Floats:
        """The machine's sizes after an exchange: by part, set that goes `out` and set that comes `back`."""
        slopes, split = self.slopes(machine, reading, parts, np.append(out.jobs, back.jobs)), len(out.jobs)
        without = reading.forms[parts][:, :, None] - slopes[..., :split] @ out.sets.T
        return np.asarray((without[..., None] + (slopes[..., split:] @ back.sets.T)[:, :, None]).min(axis=1))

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
    def __init__(self, columns: Columns, listed: list[Exact]) -> None:
        super().__init__(columns)
        self.listed = np.stack([self.floats(sizes) for sizes in listed], axis=1)
        self.parts = len(listed)

    def read(self, machine: Machine, jobs: Indices) -> Reading:
        sizes = self.listed[self.columns.row(machine)].take(jobs, axis=1).sum(axis=1)
        return Reading(sizes, sizes[:, None], sizes)

    def slopes(self, machine: Machine, reading: Reading, parts: Indices, jobs: Indices) -> Floats:
        return np.asarray(self.listed[self.columns.row(machine)][parts[:, None, None], jobs])

    def alone(self) -> Floats:
        return np.asarray(self.listed.max(axis=1))

    def typical(self) -> list[Floats]:
        return list(self.listed.swapaxes(0, 1))
