"""An exact dual simplex method for small programs: maximise c·v with Av ≤ b and 0 ≤ v ≤ d."""

from fractions import Fraction
from typing import NamedTuple

Row = dict[int, Fraction]


class Outcome(NamedTuple):
    """An optimal point with its row multipliers, or no point and multipliers that show there is none."""

    point: list[Fraction] | None
    multipliers: Row


def maximise(objective: list[int], spans: list[int], rows: list[Row], limits: list[Fraction]) -> Outcome:
    return _Tableau(objective, spans, rows, limits).solve()


def _subtract(row: Row, factor: Fraction, other: Row) -> None:
    for variable, coefficient in other.items():
        row[variable] = row.get(variable, 0) - factor * coefficient
        if not row[variable]:
            del row[variable]


class _Tableau:
    """Variables from `width` on are the rows' slacks. Each basic variable plus its row is constant."""

    def __init__(self, objective: list[int], spans: list[int], rows: list[Row], limits: list[Fraction]):
        self.width = len(spans)
        self.spans = spans
        self.costs = {variable: Fraction(cost) for variable, cost in enumerate(objective) if cost}
        # With each variable at the end that the objective likes, the slacks are a dual feasible basis.
        self.values = [Fraction(span if cost > 0 else 0) for cost, span in zip(objective, spans, strict=True)]
        for row, limit in zip(rows, limits, strict=True):
            self.values.append(limit - sum(factor * self.values[place] for place, factor in row.items()))
        self.rows = {self.width + number: dict(row) for number, row in enumerate(rows)}

    def solve(self) -> Outcome:
        # Long steps are quick but might cycle. Bland's rule, which takes over, cannot.
        long_steps = 20 * len(self.rows) + 50
        while outside := [basic for basic in self.rows if self._excess(basic)]:
            leaving = min(outside)
            sign = 1 if self._excess(leaving) < 0 else -1
            entering = self._entering(leaving, long_steps > 0)
            if entering is None:
                return Outcome(None, self._on_slacks(self.rows[leaving] | {leaving: Fraction(1)}, sign))
            self._pivot(leaving, entering)
            long_steps -= 1
        return Outcome(self.values[: self.width], self._on_slacks(self.costs, -1))

    def _on_slacks(self, row: Row, sign: int) -> Row:
        return {place - self.width: sign * value for place, value in row.items() if place >= self.width}

    def _excess(self, variable: int) -> Fraction:
        """How far the variable is above its range, or (negative) below it."""
        value = self.values[variable]
        if value < 0:
            return value
        return value - min(value, Fraction(self.spans[variable])) if variable < self.width else Fraction(0)

    def _entering(self, leaving: int, long_step: bool) -> int | None:
        """The ratio test. A long step first moves to their other end the variables that it passes."""
        row, excess = self.rows[leaving], self._excess(leaving)
        helpful = [place for place in row if ((row[place] > 0) == (excess > 0)) == (self.values[place] == 0)]
        helpful.sort(key=lambda place: (abs(self.costs.get(place, 0) / row[place]), place))
        needed = abs(excess)
        passed: list[int] = []
        for place in helpful:
            if not long_step or place >= self.width or abs(row[place]) * self.spans[place] >= needed:
                for flipped in passed:
                    self._move(flipped, self.spans[flipped] - 2 * self.values[flipped])
                return place
            needed -= abs(row[place]) * self.spans[place]
            passed.append(place)
        return None

    def _move(self, variable: int, change: Fraction) -> None:
        self.values[variable] += change
        for basic, row in self.rows.items():
            if variable in row:
                self.values[basic] -= row[variable] * change

    def _pivot(self, leaving: int, entering: int) -> None:
        self._move(entering, self._excess(leaving) / self.rows[leaving][entering])
        old = self.rows.pop(leaving) | {leaving: Fraction(1)}
        pivot = old.pop(entering)
        new = {variable: coefficient / pivot for variable, coefficient in old.items()}
        for row in (*self.rows.values(), self.costs):
            if entering in row:
                _subtract(row, row.pop(entering), new)
        self.rows[entering] = new
