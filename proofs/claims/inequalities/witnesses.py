"""Points as the checker takes them, and the search for those that an equation makes irrational."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain, islice, pairwise
from typing import Any, NamedTuple

from proofs.claims.balls import Unknown, fraction
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.factors import is_smooth
from proofs.claims.inequalities.intervals import Interval, around, between
from proofs.claims.inequalities.nodes import node_of
from proofs.claims.inequalities.points import grid
from proofs.claims.inequalities.polynomials import Atom, Poly, lift, total
from proofs.claims.inequalities.ranges import Ranges
from proofs.claims.inequalities.relations import NIL, Formula, Sign
from proofs.claims.inequalities.samples import samples
from proofs.claims.inequalities.solving import crossing
from proofs.claims.terms import Point
from verifier.formulas.terms import number

_POINTS, _HALVINGS, _WIDTH = 200, 80, Fraction(1, 10**25)
_STOPS = sorted(
    {
        Fraction(0),
        *(
            side * Fraction(k, 4) * Fraction(2) ** e
            for side in (1, -1)
            for k in range(4, 8)
            for e in range(-8, 12)
        ),
    }
)


class Root(NamedTuple):
    of: Poly
    low: Fraction
    high: Fraction


class Witness(NamedTuple):
    """Each value may use the variables before it. `box` encloses them all."""

    values: Mapping[Atom, Poly | Root] = {}
    box: Mapping[Atom, Interval] = {}

    def given(self, x: Atom, value: Poly | Root) -> "Witness":
        place = between(value.low, value.high) if isinstance(value, Root) else Ranges(self.box).of(value)
        return Witness({**self.values, x: value}, {**self.box, x: place})

    @staticmethod
    def at(variables: Iterable[Atom], point: Point) -> "Witness":
        values = {x: point[x.name] for x in variables}
        return Witness({x: lift(values[x]) for x in values}, {x: around(values[x]) for x in values})

    @property
    def entries(self) -> list[dict[str, Any]]:
        return [
            {"name": x.name, "root": node_of(one.of), "low": number(one.low), "high": number(one.high)}
            if isinstance(one, Root)
            else {"name": x.name, "value": node_of(one)}
            for x, one in self.values.items()
        ]

    def exact(self, x: Atom) -> Fraction | None:
        value = self.values[x]
        return None if isinstance(value, Root) or value.rational is None else Fraction(value.rational)

    @property
    def near(self) -> Point:
        return {x.name: fraction(self.box[x].low) if (v := self.exact(x)) is None else v for x in self.values}


def _roots(witness: Witness, x: Atom, p: Poly) -> Iterator[Root | Poly]:
    def sign_at(place: Fraction) -> int | None:
        found = Ranges({**witness.box, x: around(place)}).signs(p)
        return next(iter(found)) if len(found) == 1 else None

    for (low, first), (high, second) in pairwise((stop, sign_at(stop)) for stop in _STOPS):
        if first == 0:
            yield lift(low)
        elif first and second == -first:
            for _ in range(_HALVINGS):
                if not (found := sign_at(middle := (low + high) / 2)):
                    break
                low, high = (middle, high) if found == first else (low, middle)
            yield Root(p, low, high)


def _completed(witness: Witness, roots: Sequence[tuple[Atom, Poly]]) -> Iterator[Witness]:
    if not roots:
        yield witness
        return
    for root in _roots(witness, *roots[0]):
        yield from _completed(witness.given(roots[0][0], root), roots[1:])


def _by_solving(
    context: Context, formulas: Sequence[Formula], variables: Sequence[Atom]
) -> Iterator[Witness]:
    """Solve each equation for a real variable, in closed form or as a root, and try values for the rest."""
    solved: dict[Atom, Poly] = {}
    roots: dict[Atom, Poly] = {}
    for equation in (one.poly for one in formulas if isinstance(one, Sign) and one.allowed == NIL):
        p, used = context.put(equation, solved), {x for one in roots.values() for x in one.variables}
        open_ones = [x for x in sorted(p.variables - used) if x.kind == "real"]
        for x in open_ones:
            if found := crossing(context, p, x):
                solved = {y: context.put(value, {x: found[0]}) for y, value in solved.items()} | {x: found[0]}
                break
        else:
            roots |= [(x, p) for x in open_ones if is_smooth(p, x)][:1]
    if not (solved or roots):
        return
    free, nothing = [x for x in variables if x not in solved and x not in roots], context.inquiry.context([])
    drawn = (one.box for one in samples([], free, context.box, _POINTS // 2, 12))
    hints = [*context.inquiry.hints, *({x: fraction(box[x].low) for x in free} for box in drawn)]
    points = ({x.name: hint[x] for x in free} for hint in hints if all(x in hint for x in free))
    for point in chain(islice(grid(free), _POINTS // (4 if roots else 1)), points if free else ()):
        context.check_time()
        start = Witness.at(free, point)
        for witness in _completed(start, list(roots.items())):
            with suppress(Unknown):
                for x, value in solved.items():
                    witness = witness.given(x, nothing.put(value, {y: lift(point[y.name]) for y in free}))
                yield witness


def _by_z3(
    context: Context, formulas: Sequence[Formula], variables: Sequence[Atom], work: int
) -> Iterator[Witness]:
    answer, witness = context.inquiry.ask(formulas, context.box, 0, work), Witness()
    for x in variables if answer.roots else ():
        value = answer.point.get(x, Fraction(0))
        p = total(x.poly**k * c for k, c in enumerate(answer.roots.get(x, ())))
        witness = witness.given(x, Root(p, value - _WIDTH, value + _WIDTH) if p else lift(value))
    yield from [witness] * bool(answer.roots)


def irrational(
    context: Context, more: Sequence[Formula], variables: Sequence[Atom], work: int
) -> Iterator[Witness]:
    """Points at which intervals do not refute the context's facts and these."""
    formulas = [*context.facts, *more]
    touching = (Witness().given(*one) for one in context.inquiry.touching if [one[0]] == variables)
    for search in (
        touching,
        _by_solving(context, formulas, variables),
        _by_z3(context, formulas, variables, work),
    ):
        with suppress(Unknown):
            for witness in search:
                ranges = Ranges(witness.box)
                if all(ranges.decide(one) is not False for one in formulas):
                    yield witness
