"""Points as the checker takes them, and the search for those that an equation makes irrational."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain, islice, pairwise
from typing import Any, NamedTuple

from proofs.claims.balls import Unknown
from proofs.claims.inequalities.branch import NONE
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.points import Place, completed, grid
from proofs.claims.inequalities.polynomials import Poly, lift, total
from proofs.claims.inequalities.ranges import LINE, Box, Values, ends_of, values_at
from proofs.claims.inequalities.relations import side_of
from proofs.claims.inequalities.samples import samples
from proofs.claims.inequalities.solving import crossing, is_smooth
from proofs.claims.terms import Point
from verifier.formulas.terms import Node, number, replace

_POINTS, _HALVINGS, _WIDTH = 200, 80, Fraction(1, 10**25)
_SIZES = [k * Fraction(2) ** e for e in range(-10, 10) for k in range(4, 8)]
_STOPS = [*(-size for size in reversed(_SIZES)), Fraction(0), *_SIZES]


class Witness(NamedTuple):
    """Each of the `entries` may use the variables before it. `box` encloses them all."""

    entries: Sequence[dict[str, Any]] = ()
    box: Box = NONE

    @staticmethod
    def at(place: Place) -> "Witness":
        return Witness(
            [{"name": x.data, "value": number(value)} for x, value in place.items()], values_at(place).box
        )

    def given(self, x: Node, value: Node) -> "Witness":
        return Witness(
            [*self.entries, {"name": x.data, "value": value}], {**self.box, x: Values(self.box).of(value)}
        )

    def root(self, x: Node, p: Poly, low: Fraction, high: Fraction) -> "Witness":
        entry = {"name": x.data, "root": p.node, "low": number(low), "high": number(high)}
        return Witness([*self.entries, entry], {**self.box, x: LINE.of(low).hull(LINE.of(high))})

    @property
    def exact(self) -> Point:
        """The rational values."""
        return {
            one["name"]: one["value"].data
            for one in self.entries
            if "value" in one and one["value"].op == "number"
        }

    @property
    def near(self) -> Point:
        return {x.data: ends_of(piece)[0] or Fraction(0) for x, piece in self.box.items()} | dict(self.exact)


def _with_roots(witness: Witness, roots: Sequence[tuple[Node, Poly]]) -> Iterator[Witness]:
    """Give each variable in turn a root of its term, which halving finds."""
    if not roots:
        yield witness
        return
    (x, p), *rest = roots

    def sign_at(place: Fraction) -> int | None:
        found = Values({**witness.box, x: LINE.of(place)}).signs(p.node)
        return min(found) if len(found) == 1 else None

    for (low, first), (high, second) in pairwise((stop, sign_at(stop)) for stop in _STOPS):
        if first == 0:
            yield from _with_roots(witness.given(x, number(low)), rest)
        elif first and second == -first:
            for _ in range(_HALVINGS):
                if not (found := sign_at(middle := (low + high) / 2)):
                    break
                low, high = (middle, high) if found == first else (low, middle)
            yield from _with_roots(witness.root(x, p, low, high), rest)


def _by_solving(context: Context, formulas: Sequence[Node], variables: Sequence[Node]) -> Iterator[Witness]:
    """Solve each equation for a real variable, in closed form or as a root, and try values for the rest."""
    solved: dict[Node, Poly] = {}
    roots: dict[Node, Poly] = {}
    for equation in (side_of(one) for one in formulas if one.op == "=="):
        p, used = context.put(equation, solved), {x for one in roots.values() for x in one.variables}
        open_ones = [x for x in p.variables if x.op == "real" and x not in used]
        for x in open_ones:
            if found := crossing(context, p, x):
                solved = {y: context.put(value, {x: found[0]}) for y, value in solved.items()} | {x: found[0]}
                break
        else:
            roots |= [(x, p) for x in open_ones if is_smooth(p.node, x)][:1]
    if not (solved or roots):
        return
    free = [x for x in variables if x not in solved and x not in roots]
    drawn = samples([], free, context.narrowed, _POINTS // 2, 12)
    hints = [
        *context.inquiry.hints,
        *({x: ends_of(one.of(x))[0] or Fraction(0) for x in free} for one in drawn),
    ]
    others = (completed(free, hint) for hint in hints if free)
    for place in chain(islice(grid(free), _POINTS // (4 if roots else 1)), others):
        context.inquiry.seconds_left()
        for witness in _with_roots(Witness.at(place), list(roots.items())):
            with suppress(Unknown):
                for x, value in solved.items():
                    there = replace(value.node, {y: number(place[y]) for y in free})
                    witness = witness.given(x, context.only().of(there).node)
                yield witness


def _by_z3(
    context: Context, formulas: Sequence[Node], variables: Sequence[Node], work: int
) -> Iterator[Witness]:
    if (answer := context.inquiry.ask(formulas, context.values.box, 0, work)).roots:
        witness = Witness()
        for x, value in completed(variables, answer.point).items():
            p = total(lift(x) ** k * c for k, c in enumerate(answer.roots.get(x, ())))
            witness = (
                witness.root(x, p, value - _WIDTH, value + _WIDTH) if p else witness.given(x, number(value))
            )
        yield witness


def irrational(
    context: Context, formulas: Sequence[Node], variables: Sequence[Node], work: int
) -> Iterator[Witness]:
    """Points at which intervals do not refute these formulas."""
    touching = (Witness().given(x, place.node) for x, place in context.inquiry.touching if [x] == variables)
    for search in (
        touching,
        _by_solving(context, formulas, variables),
        _by_z3(context, formulas, variables, work),
    ):
        with suppress(Unknown):
            yield from (one for one in search if False not in map(Values(one.box).decide, formulas))
