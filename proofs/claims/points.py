"""Look for a rational point, in small numbers, at which some links hold and others fail."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice, product
from math import ceil, floor

from proofs.claims.arithmetic import Solver
from proofs.claims.terms import Link, Point, Term, is_algebraic, truth

_SIMPLEST_FIRST = (
    "0 1 2 -1 1/2 3 -2 4 3/2 1/3 -1/2 5 -3 2/3 1/4 6 7 8 10 1/10 -10 20 100 1/100 -100 1000 1/1000"
)
_SMALL = [*map(Fraction, _SIMPLEST_FIRST.split()), Fraction(10**6), Fraction(10**12)]
MOST_POINTS = 1500


def describe(point: Point) -> str:
    return ", ".join(f"{name} = {value}" for name, value in point.items()) or "every point"


def _grid(variables: Mapping[str, str]) -> Iterator[Point]:
    """Points with simple coordinates, the simplest first."""
    for last, newest in enumerate(_SMALL):
        seen = _SMALL[: last + 1]
        axes = [[x for x in seen if sort == "real" or x.denominator == 1] for sort in variables.values()]
        for values in product(*axes):
            if newest in values or not last:
                yield dict(zip(variables, values, strict=True))


def _nearby(value: Fraction) -> list[Fraction]:
    rounded = (value.limit_denominator(10**digits) for digits in (0, 1, 2, 3, 6, 12))
    return list(dict.fromkeys([*_SMALL[:6], *rounded, value]))


def _pin(name: str, value: Fraction) -> Link:
    return Link(Term("variable", name=name), "==", Term("number", value=value))


class Wanted:
    """A point is accepted only by exact evaluation, whatever suggested it."""

    def __init__(self, solver: Solver, true: Sequence[Link], false: Sequence[Link] = ()) -> None:
        self.solver, self.true, self.false = solver, true, false

    def accepts(self, point: Point) -> bool:
        sorts = self.solver.variables
        return (
            all(sorts[name] == "real" or value.denominator == 1 for name, value in point.items())
            and all(truth(link, point) is True for link in self.true)
            and all(truth(link, point) is False for link in self.false)
        )

    def on_grid(self) -> Point | None:
        return next(filter(self.accepts, islice(_grid(self.solver.variables), MOST_POINTS)), None)

    def near(self, hint: Point) -> Point | None:
        point = self._simplified(hint)
        if point is None and is_algebraic([*self.true, *self.false]):
            return self._rational(hint)
        return point

    def _rational(self, hint: Point) -> Point | None:
        """On a curve such as a circle, few values of one variable leave the others rational."""
        for name in list(hint)[:3]:
            values = (
                Fraction(whole(hint[name] * parts), parts)
                for parts in range(3, 14)
                for whole in (floor, ceil)
            )
            for value in dict.fromkeys(values):
                answer = self.solver.ask([*self.true, _pin(name, value)], self.false, rounds=1)
                if answer.result == "sat" and self.accepts(answer.point):
                    return answer.point
        return None

    def _simplified(self, hint: Point) -> Point | None:
        """Pin one variable after another to a simple value, and let Z3 move the rest."""
        best = hint if self.accepts(hint) else None
        pins: list[Link] = []
        for name in self.solver.variables:
            for value in _nearby(hint[name]):
                pin, moved = _pin(name, value), {**hint, name: value}
                if not self.accepts(moved):
                    answer = self.solver.ask([*self.true, *pins, pin], self.false, rounds=1)
                    if answer.result != "sat" or (best is not None and not self.accepts(answer.point)):
                        continue
                    moved = answer.point
                hint, best = moved, moved if self.accepts(moved) else None
                pins.append(pin)
                break
        return best
