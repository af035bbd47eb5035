"""Loads in floats, to steer searches. Nothing that is returned to a caller rests on them."""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from algorithms.loads.columns import Columns, Exact, Floats, Indices, over, tame


class Sketch(NamedTuple):
    """A load as linear forms, which come from its LP duals: a reserve, and a size for each job.

    A load has one *part*, or one for each of several budgets. A part is the least of its forms, or else the
    `greatest`. To that it adds the most `gains` whose `weights` sum to at most `budget`.
    """

    sizes: Floats  # by row, form and job
    reserves: Floats = np.zeros(1)  # by row, part and form
    greatest: bool = False
    gains: Floats = np.zeros((1, 1))
    weights: Indices = np.zeros(1, np.intp)
    budget: int = 0


class Guide(ABC):
    parts = 1
    # The work of a sketch, beside that of its table.
    cost = 300

    def __init__(self, columns: Columns) -> None:
        self.columns = columns

    def floats(self, sizes: Exact) -> Floats:
        return np.asarray(np.maximum(over(sizes, self.columns.top), 1e-150 * (sizes > 0)))

    def rough(self, time: Fraction) -> float:
        """A true time, as a size on the fastest machine."""
        return max(tame(time * self.columns.fastest * self.columns.unit / self.columns.top), 1e-200)

    @abstractmethod
    def sketch(self, schedule: Indices, most: int) -> Sketch:
        """About `most` forms, unless more are listed. They are most exact for sets like the schedule's."""

    @abstractmethod
    def alone(self) -> Floats:
        """Each job's size by itself, in rows like the instance's."""

    @abstractmethod
    def typical(self) -> list[Floats]:
        """Plain sizes, in rows like the instance's, that an even schedule would balance."""


class ListedGuide(Guide):
    def __init__(self, columns: Columns, listed: list[Exact] | Floats) -> None:
        """Floats are taken as they are, by row, scenario and job."""
        super().__init__(columns)
        self.listed = np.stack(list(map(self.floats, listed)), axis=1) if isinstance(listed, list) else listed

    def sketch(self, schedule: Indices, most: int) -> Sketch:
        return Sketch(self.listed, greatest=True)

    def alone(self) -> Floats:
        return np.asarray(self.listed.max(axis=1))

    def typical(self) -> list[Floats]:
        return list(self.listed.swapaxes(0, 1))
