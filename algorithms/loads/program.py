"""The linear program of one machine's worst case in a polytope: guessed in floats, then solved exactly."""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import NamedTuple

import numpy as np
from highspy import HighsBasisStatus

from algorithms import highs
from algorithms.loads.columns import Exact, Flags, Floats, Indices
from algorithms.loads.simplex import Matrix, Optimum, Row, Simplex

# Up to this many variables, it is not worth looking for equal ones.
SMALL = 40
WIDE = 20_000


class Rough(NamedTuple):
    """A program's numbers as floats, with each row divided by a power of two."""

    spans: Floats
    entries: Floats
    limits: Floats


class Guess(NamedTuple):
    """A nearly optimal point, multipliers for the rough rows, and their basis. Nothing may rest on them."""

    point: Floats
    multipliers: Floats
    basic: Flags
    tight: Flags


def _without_rows(point: Floats, rows: int) -> Guess:
    return Guess(point, np.zeros(rows), np.zeros(len(point), dtype=bool), np.zeros(rows, dtype=bool))


def _highs(rough: Rough, wanted: Indices, columns: Indices, rows: Indices, work: float) -> Guess:
    """Zeros if HiGHS fails, or needs more than about `work` microseconds."""
    spans, entries, limits = rough
    starts = np.searchsorted(columns, np.arange(len(spans)))
    program = highs.Program(
        -1.0 * wanted, spans, np.full(len(limits), -np.inf), limits, starts, rows, entries
    )
    # The simplex method's time grows with the square of the columns.
    solver = program.solver(presolve="off", solver="ipm" if len(spans) > WIDE else "simplex")
    solver.setOptionValue("simplex_iteration_limit", int(min(work / (10 + len(entries) / 100), 2**30)))
    solver.run()
    if not highs.is_optimal(solver) or solver.getNumRow() < len(limits):
        return _without_rows(np.zeros(len(spans)), len(limits))
    solution, basis = solver.getSolution(), solver.getBasis()
    basic, slack = (
        np.array(part) == HighsBasisStatus.kBasic for part in (basis.col_status, basis.row_status)
    )
    return Guess(np.array(solution.col_value), np.maximum(-np.array(solution.row_dual), 0), basic, ~slack)


@dataclass(frozen=True)
class Program:
    """Maximise the sum of the `wanted` variables, each between 0 and its span, within the rows' limits.

    The matrix lists its entries by column.
    """

    wanted: Indices
    spans: Exact
    matrix: Matrix
    limits: Exact
    rough: Rough

    def guess(self, work: float = np.inf) -> Guess:
        (spans, entries, limits), (rows, columns, _) = self.rough, self.matrix
        point = spans * self.wanted
        if (np.bincount(rows, entries * point[columns], len(limits)) <= limits).all():
            return _without_rows(point, len(limits))
        if len(entries) == len(spans) and (entries > 0).all():
            return self._guess_knapsacks()
        if len(spans) > SMALL:
            return self._guess_merged(work)
        return _highs(self.rough, self.wanted, columns, rows, work)

    def _guess_merged(self, work: float) -> Guess:
        """Variables with equal columns are one variable to the solver, and share its value in turn."""
        (spans, entries, limits), (rows, columns, _) = self.rough, self.matrix
        marks = np.bincount(columns, entries * np.sin(rows + 1.0), len(spans))
        _, first, kinds = np.unique(marks + 1e3 * self.wanted, return_index=True, return_inverse=True)
        kept = np.flatnonzero(first[kinds[columns]] == columns)
        kept = kept[kinds[columns[kept]].argsort(kind="stable")]
        merged = Rough(np.bincount(kinds, spans).astype(np.float64), entries[kept], limits)
        guess = _highs(merged, self.wanted[first], kinds[columns[kept]], rows[kept], work)
        order = kinds.argsort(kind="stable")
        before = np.cumsum(spans[order]) - spans[order]
        before -= before[np.searchsorted(kinds[order], kinds[order])]
        point, basic = np.empty(len(spans)), np.zeros(len(spans), dtype=bool)
        point[order] = np.clip(guess.point[kinds[order]] - before, 0, spans[order])
        np.maximum.at(first, kinds[point > 0], np.flatnonzero(point > 0))  # the last to get any
        basic[first[guess.basic]] = True
        return guess._replace(point=point, basic=basic)

    def _guess_knapsacks(self) -> Guess:
        """When no variable is in two rows, each row is filled with its cheapest variables first."""
        spans, entries, limits = self.rough
        order = np.lexsort((entries, self.matrix.rows))
        rows, cost = self.matrix.rows[order], (entries * spans)[order]
        before = np.cumsum(cost) - cost
        room = np.maximum(limits[rows] - before + before[np.searchsorted(rows, rows)], 0)
        guess, cut = _without_rows(np.empty(len(spans)), len(limits)), room < cost
        guess.point[order] = np.minimum(spans[order], room / entries[order])
        tight, first = np.unique(rows[cut], return_index=True)
        guess.multipliers[tight] = 1 / entries[order[cut][first]]
        guess.tight[tight] = guess.basic[order[cut][first]] = True
        return guess

    def bound(self, multipliers: Row) -> Fraction:
        """What any multipliers from 0 prove: the optimum is at most this."""
        unit = lcm(*(value.denominator for value in multipliers.values()))
        whole = np.zeros(len(self.limits), dtype=object)
        whole[list(multipliers)] = [int(value * unit) for value in multipliers.values()]
        margins = self.matrix.transposed.taken_from(self.wanted.astype(object) * unit, whole)
        return Fraction(int((self.spans * margins)[margins > 0].sum() + whole @ self.limits), unit)

    def solve(self) -> Optimum:
        simplex, slacks = (
            Simplex(self.matrix, self.spans, self.limits),
            np.zeros(len(self.limits), dtype=bool),
        )
        objective, (point, _, basic, tight) = np.append(self.wanted, slacks).astype(object), self.guess()
        raised = np.append(point > self.rough.spans / 2, slacks)
        with suppress(ZeroDivisionError):
            return simplex.maximise(objective, np.append(basic, ~tight), raised)
        return simplex.maximise(objective, np.append(np.zeros_like(basic), ~slacks), raised)
