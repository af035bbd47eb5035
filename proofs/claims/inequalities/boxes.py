"""Bisection in several variables, with the mean value theorem on each box."""

import heapq
import math
from fractions import Fraction

from proofs.claims.inequalities.factors import derivative, is_smooth
from proofs.claims.inequalities.goals import Goal, Step
from proofs.claims.inequalities.intervals import INF, WHOLE_LINE, Ball, Interval, around
from proofs.claims.inequalities.leaves import Bisection, Cut, Piece
from proofs.claims.inequalities.polynomials import Atom, Poly, lift
from proofs.claims.inequalities.ranges import Box, Ranges, narrowed
from proofs.claims.inequalities.relations import Sign, domain, variables_of
from proofs.claims.inequalities.samples import ends_of, middle, simplest
from proofs.claims.inequalities.smt import short


class _Slopes:
    """A lower bound on f over a box in which it is smooth."""

    def __init__(self, claim: Sign) -> None:
        self.f, self.allowed = claim.poly, claim.allowed
        self.slopes = {x: derivative(self.f, x) for x in sorted(self.f.variables)}
        self.conditions = domain(self.f, inside=True)

    def examine(self, box: Box) -> tuple[Interval, dict[Atom, Ball]] | None:
        """The least value lies in the interval. With it comes what each variable adds to the doubt."""
        ranges = Ranges(box)
        if not all(ranges.decide(one) for one in self.conditions):
            return None
        face, slopes = dict(box), {}
        for x, slope in self.slopes.items():
            slopes[x], (low, high) = Ranges(face).of(slope), face.get(x, WHOLE_LINE)
            end = low if slopes[x].low >= 0 else high if slopes[x].high <= 0 else INF
            if end.is_finite():
                face[x] = Interval(end, end)
        pieces = {x: face.get(x, WHOLE_LINE) for x in self.slopes}
        found = Ranges(face).of(self.f)
        if not all(piece.is_bounded for piece in pieces.values()):
            return found, {x: piece.high - piece.low for x, piece in pieces.items()}
        centre = {x: around(((piece.low + piece.high) / 2).mid()) for x, piece in pieces.items()}
        value, doubts = Ranges(centre).of(self.f), {}
        for x, piece in pieces.items():
            change = slopes[x].times(piece.minus(centre[x]))
            value, doubts[x] = value.plus(change), change.size().high
        return found.meet(value), doubts


def _inner_point(piece: Interval, x: Atom) -> Fraction:
    low, high = ends_of(piece)
    point = middle(low, high) if low != high or low is None else low
    if low is not None and high is not None and x.kind == "real" and high - low < 2:
        point = simplest((3 * low + 2 * high) / 5, (2 * low + 3 * high) / 5)
    return Fraction(math.floor(point)) if x.kind == "integer" else point


def _width(piece: Interval) -> Ball:
    """Small for a piece that is far out, so that the other variables get their turn."""
    size = piece.size()
    return (piece.high - piece.low) / (1 + size.high) if piece.is_bounded else 2 / (1 + size.low.sqrt())


def _ends(piece: Interval) -> tuple[Poly | None, Poly | None]:
    low, high = (short(end, 12, upward) for end, upward in zip(piece, (False, True), strict=True))
    return None if low is None else lift(low), None if high is None else lift(high)


def bisect_boxes(goal: Goal, most: int) -> Step | None:
    inquiry, failure, order = goal.context.inquiry, goal.failure, goal.order
    variables = variables_of(*failure)
    smooth = order and all(is_smooth(order.poly, x) for x in order.poly.variables)
    slopes = _Slopes(order) if order and smooth else None
    is_box = all(len(variables_of(fact)) <= 1 for fact in goal.context.facts)
    waiting: list[tuple[int, int, Box]] = [(0, -1, goal.context.box)]
    pieces: dict[int, Piece] = {}
    cuts: dict[int, tuple[Atom, Fraction, int]] = {}

    def plan(number: int) -> Cut | Piece:
        if number not in cuts:
            return pieces.get(number, dict.fromkeys(variables, (None, None)))
        x, point, halves = cuts[number]
        return Cut(x, lift(point), plan(halves), plan(halves + 1))

    for count in range(most):
        inquiry.seconds_left()
        if not waiting:
            return Step("bisection into boxes", script=Bisection(goal, plan(-1)))
        depth, number, whole = heapq.heappop(waiting)
        box = narrowed(whole, failure, 1)
        found = slopes.examine(box) if slopes and box is not None else None
        if box is None or (found and slopes and found[0].signs <= slopes.allowed):
            pieces[number] = {x: _ends(whole.get(x, WHOLE_LINE)) for x in variables}
            continue
        point = {x: _inner_point(box.get(x, WHOLE_LINE), x) for x in variables}
        at = Ranges({x: around(value) for x, value in point.items()})
        if all(at.decide(one) for one in failure):
            inquiry.hints.append(point)
            return None
        open_sides = [x for x in variables if (side := box.get(x, WHOLE_LINE)).low < side.high]
        if not open_sides:
            inquiry.hints.append(point)
            return None
        x = max(open_sides, key=lambda x: _width(box.get(x, WHOLE_LINE)).mid())
        if found and (is_box or depth % 2) and any(0 < doubt < INF for doubt in found[1].values()):
            x = max((x for x in open_sides if x in found[1]), key=lambda x: found[1][x].mid(), default=x)
        (low, high), cut = box.get(x, WHOLE_LINE), around(point[x])
        cuts[number] = x, point[x], 2 * count
        above = around(point[x] + 1) if x.kind == "integer" else cut
        for k, half in enumerate((Interval(low, cut.high), Interval(above.low, high))):
            if not half.is_empty:
                heapq.heappush(waiting, (depth + 1, 2 * count + k, {**box, x: half}))
    return None
