"""An exact dual simplex method: maximise c·v with Av ≤ b and 0 ≤ v ≤ d.

It starts from any basis. One that floats found is nearly always right, and is confirmed without a pivot.
"""

from fractions import Fraction
from math import lcm
from typing import NamedTuple

import numpy as np

from algorithms.loads.binary import run_limits
from algorithms.loads.columns import Exact, Flags, Indices
from certificates.errors import Malformed

Row = dict[int, Fraction]
# The steps that count for one operation on an entry, since a run solves many programs.
WORK_AN_ENTRY = 4


class Matrix(NamedTuple):
    """A list of entries. All exact arrays hold Python integers."""

    rows: Indices
    columns: Indices
    entries: Exact

    @property
    def transposed(self) -> "Matrix":
        return Matrix(self.columns, self.rows, self.entries)

    def taken_from(self, start: Exact, vector: Exact) -> Exact:
        """`start` less this matrix times `vector`."""
        left, used = start.copy(), (vector != 0)[self.columns]
        np.subtract.at(left, self.rows[used], self.entries[used] * vector[self.columns[used]])
        return left


class Optimum(NamedTuple):
    """`point` over `unit`. It is None when the program is infeasible, and the multipliers then show it."""

    point: Exact | None
    unit: int
    multipliers: Row


class Simplex:
    """Variables from `width` on are the rows' slacks.

    Each slack gets a span that it cannot reach. So every variable has two ends, and putting it at the one
    that its margin likes makes any basis dual feasible.
    """

    def __init__(self, matrix: Matrix, spans: Exact, limits: Exact) -> None:
        self.matrix, self.limits, self.width = matrix, limits, len(spans)
        widest = matrix._replace(entries=np.minimum(matrix.entries, 0)).taken_from(limits, spans)
        self.spans = np.append(spans, np.maximum(widest, 0) + 1)
        self.work = run_limits.get().work // WORK_AN_ENTRY + 20 * (len(matrix.entries) + len(self.spans))

    def maximise(self, objective: Exact, basic: Flags, raised: Flags) -> Optimum:
        """Raises `ZeroDivisionError` if the flags `basic` are not those of a basis."""
        # Long steps are quick but might cycle. Bland's rule, which takes over, cannot.
        long_steps = 20 * len(self.limits) + 50
        while True:
            margins, unit = self._margins(objective, basic)
            raised = ~basic & np.where(margins == 0, raised, margins > 0)
            values, scale = self._values(basic, raised)
            excess = values - np.minimum(np.maximum(values, 0), self.spans * scale)
            if not len(outside := np.flatnonzero(excess)):
                return Optimum(values[: self.width], scale, self._on_slacks(margins, unit))
            leaving, pull = outside[0], np.zeros(len(values), dtype=object)
            pull[leaving] = 1 if excess[leaving] < 0 else -1
            slopes, unit = self._margins(pull, basic)
            helpful: list[int] = np.flatnonzero(np.where(raised, slopes < 0, slopes > 0)).tolist()
            helpful.sort(key=lambda place: abs(Fraction(int(margins[place]), int(slopes[place]))))
            # A long step first moves to their other end the variables that it passes.
            reached = np.cumsum(abs(slopes[helpful]) * self.spans[helpful]) * scale
            passed = int(np.searchsorted(reached, abs(excess[leaving]) * unit))
            if passed == len(helpful):
                return Optimum(None, 1, self._on_slacks(slopes - pull * unit, unit))
            passed, long_steps = passed if long_steps > 0 else 0, long_steps - 1
            raised[helpful[:passed]] ^= True
            basic[helpful[passed]], basic[leaving], raised[leaving] = True, False, excess[leaving] > 0

    def _on_slacks(self, margins: Exact, unit: int) -> Row:
        return {
            row: Fraction(-margin, unit) for row, margin in enumerate(margins[self.width :]) if margin < 0
        }

    def _margins(self, objective: Exact, basic: Flags) -> tuple[Exact, int]:
        """What the objective gains as each variable rises and the basic ones follow, over a denominator."""
        columns, (own, slack) = self.matrix.transposed, (objective[: self.width], objective[self.width :])
        direct = columns.taken_from(own, slack)
        prices, unit = self._solve(columns, basic[: self.width], ~basic[self.width :], direct)
        return np.append(columns.taken_from(direct * unit, prices), -prices), unit

    def _values(self, basic: Flags, raised: Flags) -> tuple[Exact, int]:
        held = np.where(raised, self.spans, 0)
        left = self.matrix.taken_from(self.limits, held)
        free, unit = self._solve(
            self.matrix, ~basic[self.width :], basic[: self.width], left - held[self.width :]
        )
        return np.append(held[: self.width] * unit + free, self.matrix.taken_from(left * unit, free)), unit

    def _solve(self, matrix: Matrix, rows: Flags, columns: Flags, right: Exact) -> tuple[Exact, int]:
        """The square system of these rows and columns: by substitution, and what that leaves in FLINT."""
        equations: dict[int, dict[int, int]] = {row: {} for row in np.flatnonzero(rows).tolist()}
        users: dict[int, list[int]] = {column: [] for column in np.flatnonzero(columns).tolist()}
        kept = rows[matrix.rows] & columns[matrix.columns]
        for row, column, entry in zip(*(part[kept].tolist() for part in matrix), strict=True):
            equations[row][column] = entry
            users[column].append(row)
        rest, found = {row: Fraction(right[row]) for row in equations}, dict[int, Fraction]()
        for row in (waiting := list(equations)):
            if len(equations.get(row, ())) == 1:
                column, entry = equations.pop(row).popitem()
                found[column] = rest[row] / entry
                for other in filter(equations.__contains__, users.pop(column)):
                    rest[other] -= equations[other].pop(column) * found[column]
                    waiting.append(other)
        bits = max(
            (abs(entry) for row in equations.values() for entry in row.values()), default=0
        ).bit_length()
        self.work -= (
            300 + len(matrix.entries) + len(self.spans) + len(users) ** 2 + len(users) ** 3 * bits // 1000
        )
        if self.work < 0:
            advice = "give it fewer constraints that overlap, or round their coefficients"
            reason = run_limits.get().exceeded("work").reason
            raise Malformed(
                f"{advice}: a machine's worst case is a hard linear program, {reason}", "/uncertainty"
            )
        if len(users) != len(equations):
            raise ZeroDivisionError
        if users:
            from flint import fmpq, fmpq_mat  # few programs need it, and it is slow to load

            core = fmpq_mat(
                [[equation.get(column, 0) for column in users] for equation in equations.values()]
            )
            solved = core.solve(fmpq_mat([[fmpq(*rest[row].as_integer_ratio())] for row in equations]))
            found |= {
                key: Fraction(int(x.p), int(x.q)) for key, x in zip(users, solved.entries(), strict=True)
            }
        whole, unit = np.zeros(len(columns), dtype=object), lcm(*(x.denominator for x in found.values()))
        whole[list(found)] = [x.numerator * (unit // x.denominator) for x in found.values()]
        return whole, unit
