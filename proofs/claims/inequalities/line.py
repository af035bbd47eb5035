"""Bisection in one variable: cut the line into points and open pieces, on none of which the goal can fail.

A piece is settled by intervals, by a Taylor model, or by an expansion at an end where those must fail.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from flint import ctx

from proofs.claims.balls import Undefined, Unknown, fraction
from proofs.claims.inequalities.expansions import Path, signs_along
from proofs.claims.inequalities.factors import derivative, is_smooth
from proofs.claims.inequalities.goals import Goal, Step
from proofs.claims.inequalities.intervals import INF, Interval, around
from proofs.claims.inequalities.leaves import Bisection, Cut, Piece
from proofs.claims.inequalities.nodes import node_of
from proofs.claims.inequalities.polynomials import Atom, Poly, lift
from proofs.claims.inequalities.ranges import Ranges, constant_signs
from proofs.claims.inequalities.relations import (
    ANY,
    Signs,
    decide,
    joined,
    signs_in,
    sure_domain,
    variables_of,
)
from proofs.claims.inequalities.samples import ends_of, middle
from proofs.claims.inequalities.solving import roots
from proofs.claims.inequalities.taylor import taylor_range

_MOST_BITS = 1500
_EXPANSION_WORK = 5  # in pieces


class _Failed(Exception):
    pass


class _Cut(NamedTuple):
    """A point, or with no `value` an infinite end."""

    value: Poly | None
    near: Interval

    @staticmethod
    def at(value: Poly) -> "_Cut":
        return _Cut(value, Ranges({}).of(value))


class _Line:
    def __init__(self, goal: Goal, x: Atom) -> None:
        self.goal, self.x, self.inquiry = goal, x, goal.context.inquiry
        self.failure = joined("and", (one for one in goal.failure if set(variables_of(one)) <= {x}))
        self.polys = list(dict.fromkeys(one.poly for one in signs_in(self.failure)))
        self.pieces: list[tuple[_Cut, _Cut]] = []
        self.delicate: list[Poly] = []
        self.whole, self.work = goal.context.ranges().atom(x), 0

    def landmarks(self) -> Iterator[Poly]:
        """Points at which a fact changes or the sides may touch. Halving never reaches an irrational one."""
        context = self.goal.context
        for p in self.polys:
            sources = [p, *(a.arguments[0] - a.arguments[1] for a in p.parts if a.kind == "max")]
            sources += [a.arguments[0] for a in p.parts if a.kind in ("group", "log", "if")]
            with suppress(Unknown):
                sources += [derivative(p, self.x)] if is_smooth(p, self.x) else []
            for source in sources:
                yield from (root for root in roots(context, source, self.x) if not root.variables)

    def cuts(self) -> list[_Cut]:
        if self.x.kind == "integer":
            points = [lift(end) for end in ends_of(self.whole) if end is not None]
        else:
            points = list(self.landmarks())
        cuts = [_Cut(None, Interval(-INF, -INF))]
        for cut in sorted(map(_Cut.at, points), key=lambda cut: cut.near.low):
            if cut.near.is_bounded and cut.near.low > cuts[-1].near.high and None not in ends_of(cut.near):
                cuts.append(cut)
        return [*cuts, _Cut(None, Interval(INF, INF))]

    def settle_point(self, cut: _Cut) -> None:
        if cut.value is None or cut.near.meet(self.whole).is_empty:
            return
        value, point = cut.value, Ranges({self.x: cut.near})

        def signs(p: Poly) -> Signs:
            if len(found := point.signs(p)) == 1:
                return found
            try:
                return constant_signs(self.inquiry.context([]).put(p, {self.x: value}))
            except Unknown as why:
                return frozenset() if isinstance(why, Undefined) else ANY

        if decide(self.failure, signs) is not False:
            near = value.rational if value.rational is not None else fraction(cut.near.low)
            self.inquiry.hints.append({self.x: Fraction(near)})
            self.inquiry.touching += [(self.x, value)] * (value.rational is None)
            raise _Failed
        self.pieces.append((cut, cut))

    def expanded(self, p: Poly, low: _Cut, high: _Cut) -> Signs:
        """Only at an end where the value is 0 or may be singular."""
        for end, other, side in ((low, high, 1), (high, low, -1)):
            if other.value is None:
                continue
            if end.value is None:
                start = fraction(other.near.low) if side < 0 else -fraction(other.near.high)
                path = Path(node_of(self.x.poly), None, -side)
            elif self.x.kind == "real" and self.is_delicate(p, end):
                start = 1 / fraction(high.near.minus(low.near).high)
                path = Path(node_of(self.x.poly), node_of(end.value), side)
            else:
                continue
            if start > 1:
                self.work += _EXPANSION_WORK
                if len(found := signs_along(node_of(p), path, start, self.inquiry.deadline)) < len(ANY):
                    self.delicate += [] if end.value is None else [end.value]
                    return found
        return ANY

    def modelled(self, p: Poly, piece: Interval) -> Signs:
        return taylor_range(p, self.x, piece).signs

    def is_delicate(self, p: Poly, end: _Cut) -> bool:
        point = Ranges({self.x: end.near})
        return 0 in point.signs(p) or not all(point.decide(one) for one in sure_domain(p))

    def is_settled(self, low: _Cut, high: _Cut) -> bool:
        piece = Interval(low.near.low, high.near.high)
        if self.x.kind == "integer":
            piece = piece.plus(Interval(around(1).low, around(-1).high))
        piece = piece.meet(self.whole)
        if piece.is_empty:
            return True
        ranges = Ranges({self.x: piece})
        known = {p: ranges.signs(p) for p in self.polys}
        methods = [partial(self.expanded, low=low, high=high)]
        if piece.is_bounded:
            methods.insert(0, partial(self.modelled, piece=piece))
        for method in methods:
            for p in self.polys:
                if decide(self.failure, known.__getitem__) is False:
                    return True
                if len(known[p]) > 1:
                    known[p] &= method(p)
        return decide(self.failure, known.__getitem__) is False

    def split(self, low: _Cut, high: _Cut) -> _Cut:
        ends = (
            None if low.value is None else fraction(low.near.high),
            None if high.value is None else fraction(high.near.low),
        )
        if ends[0] is not None and ends[1] is not None and ends[0] >= ends[1]:
            raise _Failed
        point = middle(*ends)
        if self.x.kind == "integer":
            point = Fraction(math.floor(point) if math.floor(point) != ends[0] else math.ceil(point))
        return _Cut.at(lift(point))

    def plan(self) -> Cut | Piece:
        """The pieces that meet the box, as closed ones. On the real line these cover the points too."""
        ends: list[tuple[Poly | None, Poly | None]] = []
        for low, high in sorted(self.pieces, key=lambda piece: (piece[0].near.low, piece[1].near.low)):
            step = int(self.x.kind == "integer" and low is not high)
            piece = Interval(low.near.high + step, high.near.low - step).meet(self.whole)
            if piece.low < piece.high or (self.x.kind == "integer" and not piece.is_empty):
                ends.append(
                    (
                        None if low.value is None else low.value + step,
                        None if high.value is None else high.value - step,
                    )
                )
        return _tree(
            self.x,
            ends
            or [(low.value, low.value) for low, high in self.pieces if low is high][:1]
            or [(None, None)],
        )

    def run(self, most: int) -> None:
        cuts = self.cuts()
        for cut in cuts:
            self.settle_point(cut)
        # Breadth first, so that a piece which cannot be settled does not hide a counterexample.
        waiting = list(pairwise(cuts))
        for low, high in waiting:
            self.work += 1
            self.inquiry.seconds_left()
            sizes = [
                abs(part)
                for cut in (low, high)
                if cut.value and (v := cut.value.rational)
                for part in v.as_integer_ratio()
            ]
            bits = max(sizes, default=0).bit_length()
            if self.work > most or bits > min(_MOST_BITS, most // 2):
                raise _Failed
            with ctx.workprec(ctx.prec + 4 * bits):
                if self.is_settled(low, high):
                    self.pieces.append((low, high))
                    continue
                cut = self.split(low, high)
                self.settle_point(cut)
            waiting += [(low, cut), (cut, high)]


def _tree(x: Atom, ends: list[tuple[Poly | None, Poly | None]]) -> Cut | Piece:
    half = len(ends) // 2
    point = ends[half - 1][1]
    return (
        Cut(x, point, _tree(x, ends[:half]), _tree(x, ends[half:]))
        if half and point is not None
        else {x: ends[0]}
    )


def bisect_line(goal: Goal, most: int) -> Step | None:
    """For a claim in one variable, with at most so many pieces."""
    (x,) = variables_of(goal.claim)
    line = _Line(goal, x)
    try:
        line.run(most)
    except _Failed:
        return None
    return Step("bisection with Taylor models", f"in {x}", script=Bisection(goal, line.plan(), line.delicate))
