"""Cut the box into pieces, until the checker's intervals show that the goal fails on none.

In one variable, an expansion takes over at an end where they must fail: where the sides touch, are singular,
or run off to infinity. Such a point is then a goal of its own.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import product

from proofs.claims.balls import Unknown
from proofs.claims.inequalities.branch import Branch, Move, Stuck, Tactic, trial
from proofs.claims.inequalities.context import Context, corner
from proofs.claims.inequalities.goals import Goal, Step
from proofs.claims.inequalities.leaves import cut_box, implied_bounds
from proofs.claims.inequalities.limits import LENGTHS
from proofs.claims.inequalities.polynomials import Poly, lift, subterms, variables_of
from proofs.claims.inequalities.ranges import LINE, Box, Ends, Values, ends_of, short, values_at
from proofs.claims.inequalities.relations import ANY, side_of, sign
from proofs.claims.inequalities.samples import TINY, simplest
from proofs.claims.inequalities.scripts import use
from proofs.claims.inequalities.solving import is_smooth, roots
from verifier.formulas import goals
from verifier.formulas.boxes import box_of
from verifier.formulas.slope import derivative
from verifier.formulas.terms import SIGNS, Node, Refused, all_of, compare, minus, mul

_TAYLOR_ORDER, _EXPANSION_WORK, _BLUR = 6, 3, Fraction(1, 10**22)


def _middle(low: Fraction | None, high: Fraction | None) -> Fraction:
    """A simple point well inside. Far from 0 it is the number of digits that is halved."""
    if (low is None or low < 0) and (high is None or high > 0):
        return Fraction(0)
    if high is not None and high <= 0:
        return -_middle(-high, None if low is None else -low)
    assert low is not None
    digits = math.floor(low).bit_length()
    if high is None:
        return Fraction(2 ** (digits + 1 + digits // 2))
    if high > 16 * (low + 1):
        return Fraction(2 ** ((digits + math.floor(high).bit_length()) // 2))
    return simplest((2 * low + high) / 3, (low + 2 * high) / 3)


def _width(low: Fraction | None, high: Fraction | None) -> Fraction:
    """Small for a piece that is far out, so that the other variables get their turn."""
    size = 1 + max(abs(low or Fraction(0)), abs(high or Fraction(0)))
    return 2 / size if low is None or high is None else (high - low) / size


def _is_near(a: Fraction | None, b: Fraction | None) -> bool:
    return a is not None and b is not None and abs(a - b) <= abs(a) * _BLUR


def _landmarks(context: Context, facts: list[Node], x: Node) -> Iterator[Poly]:
    """Points at which a fact changes or the sides may touch. Halving never reaches an irrational one."""
    for link in subterms(all_of(*facts), *SIGNS):
        sources = [side_of(link), *map(corner, subterms(link, "max", "if", "log", "^"))]
        with suppress(Unknown, Refused):
            sources.append(context.of(derivative(link.args[0], x)))
        yield from (root for one in sources for root in roots(context, one, x) if not root.variables)


class _Bisection:
    """A piece is one of the checker's goals. `plan` has the tactic for each, and `work` is what is left."""

    def __init__(self, goal: Goal, variables: list[Node], work: int) -> None:
        self.goal, self.inquiry, self.variables, self.work = goal, goal.context.inquiry, variables, work
        self.facts = [fact for fact in (*goal.denials, *goal.context.facts) if fact.variables <= {*variables}]
        sides = [
            fact for fact in goal.context.facts if {*(box_of([fact], LINE.bits) or {}).values()} - {LINE}
        ]
        self.curved = [fact for fact in self.facts if fact not in sides]
        self.plan, self.points = dict[goals.Goal, Tactic](), dict[Goal, None]()
        marks = (
            _landmarks(goal.context, self.facts, *variables) if [x.op for x in variables] == ["real"] else ()
        )
        self.marks = {ends_of(Values({}).of(mark.node))[0] or Fraction(0): mark for mark in marks}

    def place(self, near: Fraction) -> Poly:
        """The exact point that the end of a box stands for."""
        marks = (mark for value, mark in self.marks.items() if _is_near(value, near))
        blur = abs(near) * _BLUR
        return next(marks, lift(near if near.denominator == 1 else simplest(near - blur, near + blur)))

    def at(self, places: dict[Node, Poly]) -> Tactic:
        """Leave a single point to the search. It may be a counterexample."""
        there = self.goal.given(*(sign(place - x, "==") for x, place in places.items()))
        self.points[there] = None
        self.inquiry.hints.append({x: Fraction(place.rational or 0) for x, place in places.items()})
        self.inquiry.touching += [(x, place) for x, place in places.items() if place.rational is None]
        return partial(use, goal=there)

    def closes(self, piece: goals.Goal, move: Move) -> bool:
        with suppress(Stuck):
            trial(self.inquiry, piece, move)
            self.plan[piece] = lambda branch: branch.by(move)
        return piece in self.plan

    def expands(self, piece: goals.Goal, x: Node, ends: Ends, side: int, depth: int) -> bool:
        """Whether an expansion at one end reaches the other, which lies on that side of it."""
        end, other = ends[::side]
        if other is None or (end is not None and x.op == "integer"):
            return False
        start = short(-side * other if end is None else 1 / abs(other - end), 8, -1)
        place = None if end is None else self.place(end)
        near = Values({x: LINE if end is None else TINY + end})
        delicate = [fact for fact in self.curved if fact.op in SIGNS and near.decide(fact) is None]
        move = {"rule": "expansion", "variable": x, "place": None, "side": -side, "start": start}
        move |= {} if place is None else {"place": place.node, "side": side}
        lengths = LENGTHS[: 2 + (self.work > 200) if depth % 3 == 2 else 1]  # a long one is slow to fail
        for length, fact in product(lengths, delicate) if start and start > 1 else ():
            self.work -= _EXPANSION_WORK
            if self.closes(piece, found := move | {"fact": fact, "length": length}):
                if place is not None:
                    tactics = {compare(mul(side, minus(x, place.node)), ">"): self.at({x: place})}
                    self.plan[piece] = partial(Branch.by, move=found, tactics=tactics)
                return True
        return False

    def doubt(self, box: Box, depth: int, x: Node) -> tuple[bool, Fraction]:
        """Mostly cut a variable in which the claim is not monotone, since the checker sees to the others."""
        claim, width = self.goal.claim, _width(*ends_of(box.get(x, LINE)))
        by_slope = depth % 3 < 2 and claim.op in SIGNS and is_smooth(claim.args[0], x)
        return not by_slope or Values(box).signs(derivative(claim.args[0], x)) == ANY, width

    def cut(self, piece: goals.Goal, box: Box, depth: int) -> Node | None:
        """Plan how to close the piece, or else return a term, by whose sign to cut it."""
        for order, fact in product((0, _TAYLOR_ORDER if len(self.variables) == 1 else 1), self.curved):
            if self.closes(piece, {"rule": "interval", "fact": fact, "order": order, "bits": LINE.bits}):
                return None
        ends = {x: ends_of(box.get(x, LINE)) for x in self.variables}
        if not (wide := [x for x in ends if not _is_near(*ends[x])]):
            self.plan[piece] = self.at({x: self.place(ends[x][0] or Fraction(0)) for x in ends})
            return None
        point = {x: _middle(*ends[x]) if x in wide else ends[x][0] or Fraction(0) for x in ends}
        point |= {x: Fraction(math.floor(point[x])) for x in ends if x.op == "integer"}
        if all(map(values_at(point).decide, self.facts)):
            self.inquiry.hints.append(point)
            raise Stuck
        x = max(wide, key=partial(self.doubt, box, depth)) if len(wide) > 1 else wide[0]
        for near, mark in self.marks.items():
            if box.get(x, LINE).meet(LINE.of(near)) and not any(_is_near(near, end) for end in ends[x]):
                return minus(x, mark.node)
        if len(ends) == 1 and any(self.expands(piece, x, ends[x], side, depth) for side in (1, -1)):
            return None
        return minus(x, point[x] - (point[x] == ends[x][1]))

    def follow(self, branch: Branch, below: Node | None = None) -> None:
        if below:
            branch.suppose(below, self.follow)
        if branch.goal in self.plan:
            self.plan[branch.goal](branch)

    def script(self, branch: Branch) -> None:
        cut_box(branch, self.variables)
        self.follow(branch)

    def run(self) -> None:
        """Breadth first, so that a piece which cannot be settled does not hide a counterexample."""
        context, deepest = self.goal.context, 5 * len(self.variables) * (self.work.bit_length() - 4)
        whole = goals.extended(
            (), *context.facts, *self.goal.denials, *implied_bounds(context, self.variables)
        )
        for piece, depth in (waiting := [(whole, 0)]):
            self.work -= 1
            if self.work < 0 or depth > deepest or piece in self.plan:  # a cut may have cut nothing off
                raise Stuck
            if piece and (gap := self.cut(piece, box_of(piece, LINE.bits) or {}, depth)):
                self.plan[piece] = partial(self.follow, below=compare(gap, "<="))
                waiting += [(goals.extended(piece, compare(gap, half)), depth + 1) for half in ("<=", ">")]


def bisect(goal: Goal, work: int) -> Step:
    """`work` is about the number of pieces. Raises `Unknown` if that is not enough."""
    is_line = len(goal.claim.variables) == 1
    (found := _Bisection(goal, variables_of(*([goal.claim] if is_line else goal.failure)), work)).run()
    method = "bisection with Taylor models" if is_line else "bisection into boxes"
    return Step(method, tuple(found.points), found.script)
