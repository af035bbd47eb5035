"""Look for a rational point, in small numbers, at which some conditions hold and others fail."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice, product
from typing import NamedTuple

from proofs.claims.balls import Undefined, Unknown
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.facts import WORK
from proofs.claims.inequalities.polynomials import lift
from proofs.claims.inequalities.ranges import LINE, constant_signs, ends_of, narrowed
from proofs.claims.inequalities.relations import decide, sign
from proofs.claims.inequalities.samples import samples, simplest
from proofs.claims.terms import Condition, Point, settled
from verifier.errors import Undecided
from verifier.formulas.terms import Node, number, replace

Place = Mapping[Node, Fraction]
_QUICK, _THOROUGH = (2_000, 1), (50_000, 3)  # the summands and the precisions of an evaluation
_SIMPLEST_FIRST = (
    "0 1 2 -1 1/2 3 -2 4 3/2 1/3 -1/2 5 -3 2/3 1/4 6 7 8 10 1/10 -10 20 100 1/100 -100 1000 1/1000 1e6 1e12"
)
_SMALL = [*map(Fraction, _SIMPLEST_FIRST.split())]
_STEPS = [Fraction(0), *(Fraction(10) ** k for k in (0, -1, 1, -3, 3, -6, 6, -12))]
_BLUR = Fraction(1, 10**30)
_GRID, _TIES, _SAMPLES = 400, 30, 40


def describe(point: Mapping[str, object]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in point.items()) or "every point"


def _named(place: Place) -> Point:
    return {x.data: value for x, value in place.items()}


def at(node: Node, point: Point) -> Node:
    return replace(node, {x: number(point[x.data]) for x in node.variables})


def completed(variables: Sequence[Node], hint: Place) -> Place:
    """A value of its sort for each variable, near the hint."""
    values = {x: hint.get(x, Fraction(0)) for x in variables}
    return {x: value if x.op == "real" else Fraction(round(value)) for x, value in values.items()}


def grid(
    variables: Sequence[Node], values: Callable[[Node], Sequence[Fraction]] = lambda _: _SMALL
) -> Iterator[Place]:
    """Points with these coordinates, which are simple ones by default, the earliest first."""
    axes = [
        [one for one in enumerate(values(x)) if x.op == "real" or one[1].denominator == 1] for x in variables
    ]
    for last in range(len(_SMALL)):
        for chosen in product(*([one for one in axis if one[0] <= last] for axis in axes)):
            if not last or any(k == last for k, _ in chosen):
                yield {x: value for x, (_, value) in zip(variables, chosen, strict=True)}


def _nearby(value: Fraction) -> list[Fraction]:
    """Simpler numbers first."""
    size = len(str(math.floor(abs(value))))
    units = [Fraction(10) ** k for k in (size - 1, size - 2, 0, -1, -2, -3, -6, -12, -24)]
    rounded = [whole(value / unit) * unit for unit in units for whole in (math.floor, math.ceil)]
    rounded += [value.limit_denominator(10**digits) for digits in (1, 2, 3, 6)]
    others = sorted({*rounded, value}, key=lambda one: (one.denominator, len(str(one).rstrip("0")), abs(one)))
    return list(dict.fromkeys([*_SMALL[:6], *others]))


def where_undefined(given: Sequence[Condition], condition: Condition, places: Iterable[Place]) -> str:
    """A sentence, if one of the places meets `given` and leaves the condition undefined."""
    for point in map(_named, places):
        with suppress(Undefined):
            if not all(settled(one, point, *_QUICK) for one in given):
                continue
            try:
                settled(condition, point, *_QUICK)
            except Undefined as why:
                names = {one.value: one.text for one in why.term.parts() if one.op == "index"}
                indices = {names[level]: value for level, value in why.indices.items() if level in names}
                need, where = (
                    why.need.format(*(one.text for one in why.term.arguments)),
                    describe(indices | dict(point)),
                )
                return f"{condition.text} is defined only if {need}, which fails at {where}."
    return ""


class Check(NamedTuple):
    """A condition as it was typed and as the checker reads it, and the truth that it should have."""

    condition: Condition
    formula: Node
    wanted: bool


class Wanted:
    """A point is offered if the user's own formulas seem to have their wanted truth there.

    `formulas` say the same in the normal form, as far as that is known, and serve for suggestions.
    """

    def __init__(
        self, context: Context, variables: Sequence[Node], checks: Sequence[Check], formulas: Sequence[Node]
    ) -> None:
        self.inquiry, self.plain, self.variables = context.inquiry, context.only(), variables
        self.checks, self.formulas, self.box = checks, formulas, narrowed({}, formulas)
        self.tried: set[object] = set()

    def accepts(self, place: Place, thorough: bool = False) -> bool:
        """Ties, limits and long sums need the normal form, which only a `thorough` look takes."""
        self.inquiry.seconds_left()
        point = _named(place)
        with suppress(Unknown, Undecided):
            for condition, formula, wanted in self.checks:
                found = settled(condition, point, *(_THOROUGH if thorough else _QUICK))
                if found is None and thorough:
                    found = decide(self.plain.formula(at(formula, point)), constant_signs)
                if found is not wanted:
                    return False
            return place == completed(self.variables, place)
        return False

    def found(self, depth: int, effort: int) -> Iterator[Place]:
        """What the searches find with the work of one round. The fixed ones run in the first round alone."""
        is_first, hints = effort == 1, self.inquiry.hints[:_TIES]
        yield from self.on_grid(_GRID, thorough=False) if is_first else self.near(hints)
        yield from self.near(self.drawn(_SAMPLES * min(effort, 8), 12 if is_first else 20 * (depth + 1)))
        if is_first:
            yield from map(
                self.simplified, filter(self.accepts, islice(grid(self.variables, self.edges), _GRID))
            )
            yield from self.on_grid(_TIES, thorough=True)
        yield from self.near(self.models(WORK * effort))
        yield from self.near(hints)

    def on_grid(self, most: int, thorough: bool) -> Iterator[Place]:
        return (place for place in islice(grid(self.variables), most) if self.accepts(place, thorough))

    def edges(self, x: Node) -> list[Fraction]:
        """Its bounds, and points near them and far from them. A claim often fails only at a bound."""
        ends = ends_of((self.box or {}).get(x, LINE))
        low, high = (None if end is None else simplest(end - _BLUR, end + _BLUR) for end in ends)
        starts = [(end, side) for end, side in ((low, 1), (high, -1)) if end is not None]
        found = (
            end + side * step for step in _STEPS for end, side in starts or [(_STEPS[0], 1), (_STEPS[0], -1)]
        )
        return [*dict.fromkeys(x for x in found if (low is None or low <= x) and (high is None or x <= high))]

    def drawn(self, tries: int, reach: int) -> Iterator[Place]:
        for sample in islice(samples(self.formulas, self.variables, self.box, tries, reach), 20):
            ends = ((x, *ends_of(sample.of(x))) for x in self.variables)
            yield {x: simplest(low, high) for x, low, high in ends if low is not None and high is not None}

    def solved(self, pins: Place, work: int = WORK) -> Place | None:
        """Z3's values for the variables that are not pinned."""
        formulas = [*self.formulas, *(sign(lift(x) - value, "==") for x, value in pins.items())]
        with suppress(Unknown):
            if (box := narrowed({}, formulas)) is not None and (
                answer := self.inquiry.ask(formulas, box, 0, work)
            ).result == "sat":
                return completed(self.variables, answer.point)
        return None

    def models(self, work: int) -> Iterator[Place]:
        """On a curve such as a circle, few values of one variable leave the others rational."""
        if (model := self.solved({}, work)) is None:
            return
        yield model
        on_curve = any(formula.op == "==" for formula in self.formulas)
        for x, parts, whole in product(self.variables[: 3 * on_curve], range(1, 14), (math.floor, math.ceil)):
            yield {x: Fraction(whole(model[x] * parts), parts)}

    def near(self, hints: Iterable[Place]) -> Iterator[Place]:
        for hint in hints:
            own = {x: hint[x] for x in self.variables if x in hint}
            if (key := tuple(own.items())) not in self.tried:
                self.tried.add(key)
                place = completed(self.variables, own)
                if 0 < len(own) < len(place) and not self.accepts(place, thorough=True):
                    place = self.solved(own) or place
                if self.accepts(place, thorough=True):
                    yield self.simplified(place)

    def simplified(self, place: Place) -> Place:
        """Pin one variable after another to a simple value, and let Z3 move the rest."""
        pins: dict[Node, Fraction] = {}
        for x in self.variables:
            for count, value in enumerate(_nearby(place[x])):
                if value == place[x]:
                    break
                moved = {**place, x: value}
                if len(pins) + 1 < len(self.variables) <= 8 and count < 10 and not self.accepts(moved):
                    moved = {**(self.solved({**pins, x: value}) or moved)}
                if self.accepts(moved):
                    place = moved
                    break
            pins[x] = place[x]
        return place
