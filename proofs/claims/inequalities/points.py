"""Look for a rational point, in small numbers, at which some conditions hold and others fail."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice, product
from typing import NamedTuple

from flint import ctx

from proofs.claims.balls import TooLarge, Undefined, Unknown
from proofs.claims.inequalities.context import WORK, Inquiry
from proofs.claims.inequalities.intervals import WHOLE_LINE, Interval
from proofs.claims.inequalities.polynomials import Atom
from proofs.claims.inequalities.ranges import constant_signs, narrowed
from proofs.claims.inequalities.relations import Formula, decide, sign
from proofs.claims.inequalities.samples import ends_of, samples, simplest
from proofs.claims.inequalities.translation import formula_of
from proofs.claims.terms import (
    PRECISIONS,
    Condition,
    Evaluation,
    Junction,
    Link,
    Point,
    Term,
    compare,
    in_order,
)
from verifier.errors import Undecided
from verifier.formulas.terms import Node, number, replace

_SIMPLEST_FIRST = (
    "0 1 2 -1 1/2 3 -2 4 3/2 1/3 -1/2 5 -3 2/3 1/4 6 7 8 10 1/10 -10 20 100 1/100 -100 1000 1/1000"
)
_SMALL = [*map(Fraction, _SIMPLEST_FIRST.split()), Fraction(10**6), Fraction(10**12)]
_STEPS = [Fraction(0), *(Fraction(10) ** k for k in (0, -1, 1, -3, 3, -6, 6, -12))]
_BLUR = Fraction(1, 10**30)
_GRID, _TIES, _SAMPLES = 400, 30, 40
_QUICK_SUMMANDS, _MOST_SUMMANDS = 2_000, 50_000


def describe(point: Mapping[str, object]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in point.items()) or "every point"


def truth(condition: Condition, point: Point, thorough: bool) -> bool | None:
    """None if evaluation cannot tell. Raises `Undefined`."""
    if isinstance(condition, Junction):
        return in_order(condition.op, (truth(one, point, thorough) for one in condition.members))
    gap = Term("+", (condition.left, Term("-", (condition.right,))))
    for precision in PRECISIONS if thorough else PRECISIONS[:1]:
        try:
            with ctx.workprec(precision):
                value = Evaluation(point, _MOST_SUMMANDS if thorough else _QUICK_SUMMANDS).value(gap)
                if (found := compare(value, condition.relation)) is not None:
                    return found
        except Undefined:
            raise
        except Unknown as why:
            if isinstance(why, TooLarge):
                break
    return None


def at(node: Node, point: Point) -> Node:
    return replace(node, {x: number(point[x.data]) for x in node.variables})


class Check(NamedTuple):
    """A condition as it was typed and as the checker reads it, and the truth that it should have."""

    condition: Condition
    formula: Node
    wanted: bool


def grid(
    variables: Sequence[Atom], values: Callable[[Atom], Sequence[Fraction]] = lambda _: _SMALL
) -> Iterator[Point]:
    """Points with these coordinates, which are simple ones by default, the earliest first."""
    lists = [values(x) for x in variables]
    for last in range(max(map(len, lists), default=1)):
        axes = [
            [
                (k, value)
                for k, value in enumerate(own[: last + 1])
                if x.kind == "real" or value.denominator == 1
            ]
            for x, own in zip(variables, lists, strict=True)
        ]
        for chosen in product(*axes):
            if not last or any(k == last for k, _ in chosen):
                yield {x.name: value for x, (_, value) in zip(variables, chosen, strict=True)}


def _edges(piece: Interval) -> list[Fraction]:
    """The ends of an interval, and points at ever smaller and greater distances from them."""
    low, high = (None if end is None else simplest(end - _BLUR, end + _BLUR) for end in ends_of(piece))
    ends = [(end, side) for end, side in ((low, 1), (high, -1)) if end is not None] or [
        (Fraction(0), 1),
        (Fraction(0), -1),
    ]
    found = (end + side * step for step in _STEPS for end, side in ends)
    return [*dict.fromkeys(x for x in found if (low is None or low <= x) and (high is None or x <= high))]


def _nearby(value: Fraction) -> list[Fraction]:
    """Simpler numbers first."""
    size = len(str(math.floor(abs(value))))
    units = [Fraction(10) ** k for k in (size - 1, size - 2, 0, -1, -2, -3, -6, -12, -24)]
    rounded = [whole(value / unit) * unit for unit in units for whole in (math.floor, math.ceil)]
    rounded += [value.limit_denominator(10**digits) for digits in (1, 2, 3, 6)]
    others = sorted({*rounded, value}, key=lambda one: (one.denominator, len(str(one).rstrip("0")), abs(one)))
    return list(dict.fromkeys([*_SMALL[:6], *others]))


class Wanted:
    """A point is accepted by evaluating the user's own formulas, whatever suggested it. Ties, limits and long
    sums need the normal form, which may have a value where they have none, so then the checker is asked too.

    `formulas` say the same in the normal form, as far as that is known, and serve for suggestions.
    """

    def __init__(
        self,
        inquiry: Inquiry,
        variables: Sequence[Atom],
        checks: Sequence[Check],
        formulas: Sequence[Formula],
        confirms: Callable[[Point], bool],
    ) -> None:
        self.inquiry, self.variables, self.formulas = inquiry, variables, formulas
        self.checks, self.confirms = checks, confirms
        self.tried: set[object] = set()

    def accepts(self, point: Point, thorough: bool = True) -> bool:
        self.inquiry.seconds_left()
        if any(x.kind == "integer" and point[x.name].denominator > 1 for x in self.variables):
            return False
        with suppress(Unknown, Undecided):
            unsure = False
            for condition, formula, wanted in self.checks:
                if (found := truth(condition, point, thorough)) is None and thorough:
                    closed = formula_of(self.inquiry.context([]), at(formula, point))
                    found, unsure = decide(closed, constant_signs), True
                if found is not wanted:
                    return False
            return not unsure or self.confirms(point)
        return False

    def found(self, depth: int, effort: int) -> Iterator[Point | None]:
        """What each search finds with the work of one round. The fixed ones run in the first round alone."""
        is_first = effort == 1
        hints = self.inquiry.hints[:_TIES]
        yield self.on_grid(_GRID, thorough=False) if is_first else self.near(hints)
        yield self.by_sampling(_SAMPLES * min(effort, 8), 12 if is_first else 20 * (depth + 1))
        if is_first:
            yield self.on_edges(_GRID)
            yield self.on_grid(_TIES, thorough=True)
        yield self.by_z3(WORK * effort)
        yield self.near(hints)

    def on_grid(self, most: int, thorough: bool) -> Point | None:
        points = islice(grid(self.variables), most)
        return next((point for point in points if self.accepts(point, thorough)), None)

    def on_edges(self, most: int) -> Point | None:
        """A claim that is false by a little often fails only at a bound."""
        box = narrowed({}, self.formulas) or {}
        points = islice(grid(self.variables, lambda x: _edges(box.get(x, WHOLE_LINE))), most)
        return next((self._simplified(point) for point in points if self.accepts(point, False)), None)

    def by_sampling(self, tries: int, reach: int) -> Point | None:
        box = narrowed({}, self.formulas)
        for sample in islice(
            samples(self.formulas, self.variables, box, tries, reach) if box is not None else (), 20
        ):
            ends = {x: ends_of(sample.atom(x)) for x in self.variables}
            point = {
                x: simplest(low, high)
                for x, (low, high) in ends.items()
                if low is not None and high is not None
            }
            if (found := self.near([point], with_z3=False)) is not None:
                return found
        return None

    def by_z3(self, work: int) -> Point | None:
        with suppress(Unknown):
            answer = self.inquiry.ask(self.formulas, narrowed({}, self.formulas) or {}, 0, work)
            if answer.result == "sat":
                return self.near([answer.point]) or self._on_curve(answer.point)
        return None

    def near(self, hints: Iterable[Mapping[Atom, Fraction]], with_z3: bool = True) -> Point | None:
        for hint in hints:
            own = {x: hint[x] for x in self.variables if x in hint}
            if (key := tuple(own.items())) in self.tried:
                continue
            self.tried.add(key)
            point = {x.name: own.get(x, Fraction(0)) for x in self.variables}
            if not self.accepts(point) and with_z3 and own and len(own) < len(point):
                point = self._completed(own) or point
            if self.accepts(point):
                return self._simplified(point)
        return None

    def _completed(self, pins: Mapping[Atom, Fraction]) -> dict[str, Fraction] | None:
        """Z3's values for the variables that are not pinned."""
        formulas = [*self.formulas, *(sign(x.poly - value, "==") for x, value in pins.items())]
        with suppress(Unknown):
            if (box := narrowed({}, formulas)) is not None:
                answer = self.inquiry.ask(formulas, box, 0, WORK)
                if answer.result == "sat":
                    return {x.name: answer.point.get(x, Fraction(0)) for x in self.variables}
        return None

    def _on_curve(self, hint: Mapping[Atom, Fraction]) -> Point | None:
        """On a curve such as a circle, few values of one variable leave the others rational."""
        if not any(
            isinstance(one, Link) and (one.relation == "==") is wanted and one.relation in ("==", "!=")
            for one, _, wanted in self.checks
        ):
            return None
        for x in list(hint)[:3]:
            values = (
                Fraction(whole(hint[x] * parts), parts)
                for parts in range(1, 14)
                for whole in (math.floor, math.ceil)
            )
            for value in dict.fromkeys(values):
                if (point := self._completed({x: value})) is not None and self.accepts(point):
                    return point
        return None

    def _simplified(self, point: Point) -> Point:
        """Pin one variable after another to a simple value, and let Z3 move the rest."""
        pins: dict[Atom, Fraction] = {}
        for x in self.variables:
            for place, value in enumerate(_nearby(point[x.name])):
                moved: Point | None = {**point, x.name: value}
                if value == point[x.name]:
                    break
                if not self.accepts({**point, x.name: value}, thorough=False):
                    free = len(pins) + 1 < len(self.variables) <= 8 and place < 10
                    moved = self._completed({**pins, x: value}) if free else None
                if moved is not None and self.accepts(moved, thorough=False):
                    point = moved
                    break
            pins[x] = point[x.name]
        return point
