"""Steps by the first and second derivative in one variable, with the others held fixed."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from proofs.claims.balls import Unknown
from proofs.claims.inequalities.algebra import RECURRENT
from proofs.claims.inequalities.branch import Branch, Tactic
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.factors import inverse, is_zero
from proofs.claims.inequalities.goals import Goal, Step
from proofs.claims.inequalities.polynomials import ONE, ZERO, Poly, fresh, lift, single, subterms
from proofs.claims.inequalities.relations import TRUE, side_of, sign
from proofs.claims.inequalities.scripts import End, Slope, citing, mean_value, use
from proofs.claims.inequalities.solving import Bounds, is_smooth, roots
from verifier.formulas.slope import derivative, end_value, moving
from verifier.formulas.terms import OPPOSITE, Node, replace

_MOST_DIVISORS = 3


def quotients(context: Context, f: Poly, x: Node) -> Iterator[Poly]:
    """`f`, and `f` over positive terms which leave a logarithm or a sum alone, for a derivative to remove."""
    hard = f.collect(lambda base: base.op in ("log", *RECURRENT) and x in base.variables)
    divisors = [factor for monomial, factor in hard.items() if monomial and x in factor.variables]
    divisors += [single(m) for m in f.collect(lambda base: base.op == "exp" and x in base.variables) if m]
    divisors += [
        factor for factor in f.collect(lambda base: base.op == "exp").values() if x in factor.variables
    ][1:]
    found = [f * inverse(one * way) for one in divisors[:_MOST_DIVISORS] if (way := context.direction(one))]
    yield from dict.fromkeys([*found[:1], f, *found[1:]] if len(hard) > 1 else [f, *found])


def value_at(context: Context, f: Poly, x: Node, place: Poly) -> Poly | None:
    """None unless `f` is shown to be defined there."""
    with suppress(Unknown):
        if context.defines(there := replace(f.node, {x: place.node}), f.node.sure):
            return context.of(there)
    return None


def _end(
    context: Context, f: Poly, x: Node, place: Poly | None, side: int, relation: str
) -> tuple[Goal, End]:
    """That f compares so with 0 at a place, or in the limit from that side. Raises `Unknown`.

    Without a place, the limit is at the infinity behind that side.
    """
    there = None if place is None else place.node
    value = None if place is None else value_at(context, f, x, place)
    found = context.of(end_value(f.node, x, there, side, True)) if value is None else value
    goal = Goal(context, sign(found, relation))
    return goal, End(there, relation, citing(goal), value is None)


class _Case(NamedTuple):
    condition: Node
    goals: list[Goal]
    script: Tactic


class _Line:
    """f along x. `t` stands for the real points between x and a place."""

    def __init__(self, goal: Goal, f: Poly, x: Node, bounds: Bounds) -> None:
        self.goal, self.context, self.f, self.x, self.bounds = goal, goal.context, f, x, bounds
        self.t = x if x.op == "real" else fresh("real", x.data, f.node, *self.context.facts)
        self.slope, self.is_strict = derivative(replace(f.node, {x: self.t}), self.t), goal.claim.op == ">"
        self.failing = End(x, OPPOSITE[goal.claim.op])

    def places(self) -> list[Poly]:
        """Where f may be least."""
        context, f, x = self.context, self.f, self.x
        ends = [bound.value for side in (1, -1) for bound in self.bounds.sides[side]]
        guesses = [ZERO, ONE, *(lift(y) for y in f.variables if y is not x)]
        for part in subterms(f.node, "log", "exp"):
            guesses += roots(context, side_of(part) - int(part.op == "log"), x)
        touching = [
            a
            for a in dict.fromkeys([*ends, *guesses])
            if (v := value_at(context, f, x, a)) is not None and is_zero(v)
        ]
        flat = roots(context, context.of(derivative(f.node, x)), x)
        return list(dict.fromkeys([*touching, *ends, *(root for root in flat if context.defines(root.node))]))

    def falls(self, end: End, side: int, relation: str, then: Slope) -> Tactic:
        """f is higher at the end than at x, where the claim fails. So in between its slope compares so."""
        ends = [end, self.failing][::side]
        relation = relation if side > 0 else relation.replace("<", ">")
        return lambda branch: mean_value(branch, self.f.node, self.x, ends, relation, then)

    def at_slope(self, goal: Goal) -> Slope:
        return lambda branch, t: use(branch, goal, {self.t: t})

    def rising_from(self, place: Poly | None, side: int, condition: Node = TRUE) -> _Case:
        """The case that x lies strictly on that side of the place. Raises `Unknown` if it seems to fail."""
        t = lift(self.t)
        inside = [sign((bound.value - t) * side, ">") for bound in self.bounds.sides[-side]]
        if place is not None:
            inside.append(sign((t - place) * side, ">"))
        segment = self.bounds.using(*inside)
        slope = segment.of(self.slope) * side
        is_known = place is None or -side not in self.context.signs(lift(self.x) - place)
        context = self.context if is_known else self.context.assume(condition)
        for at_start, on_the_way in ((">=", ">"), (">", ">=")) if self.is_strict else ((">=", ">="),):
            start, end = _end(context, self.f, self.x, place, side, at_start)
            rises = Goal(segment, sign(slope, on_the_way))
            script = self.falls(end, side, OPPOSITE[on_the_way], self.at_slope(rises))
            if not (start.seems_false or rises.seems_false):
                return _Case(condition, [start, rises], script)
        raise Unknown("it does not seem to rise")

    def step(self, method: str, cases: Sequence[_Case], *places: Poly) -> Step:
        """The cases that x is at one of the places are added."""
        gaps = [lift(self.x) - place for place in places]
        there = [sign(gap, "==") for gap in gaps if 0 in self.context.signs(gap)]

        def script(branch: Branch) -> None:
            for condition in there:
                branch.suppose(condition, partial(use, goal=self.goal.given(condition)))
            for case in cases[:-1]:
                branch.suppose(case.condition, case.script)
            cases[-1].script(branch) if cases else branch.close()

        goals = (*(goal for case in cases for goal in case.goals), *map(self.goal.given, there))
        return Step(method, goals, script, (self.f, *places))

    def monotone(self) -> Iterator[Step]:
        for place in self.places():
            with suppress(Unknown):
                gap = lift(self.x) - place
                sides = sorted(self.context.signs(gap) - {0})
                cases = [self.rising_from(place, side, sign(gap * side, ">")) for side in sides]
                yield self.step("monotonicity", cases, place)
        for side in (side for side in (-1, 1) if not self.bounds.sides[side]):
            with suppress(Unknown):
                yield self.step("monotonicity", [self.rising_from(None, side)])

    def bends(self, low: End, high: End, goal: Goal) -> Tactic:
        """f falls somewhere before x and rises somewhere after it, so in between it bends upward."""
        down, up = ("<=", ">=") if self.is_strict else ("<", ">")

        def between(first: Node, branch: Branch, second: Node) -> None:
            t = branch.fresh("real")
            slope = derivative(replace(self.f.node, {self.x: t}), t)
            mean_value(branch, slope, t, [End(first, down), End(second, up)], up, self.at_slope(goal))

        return self.falls(low, 1, down, lambda at, t: self.falls(high, -1, down, partial(between, t))(at))

    def concave(self) -> Iterator[Step]:
        """Strictly between two places, a concave function is at least its lesser limit at them."""
        context, f, x, t = self.context, self.f, self.x, self.t
        for low, high in ((a.value, b.value) for a in self.bounds.sides[1] for b in self.bounds.sides[-1]):
            inside = context.assume(sign(lift(x) - low, ">"), sign(high - x, ">"))
            segment = self.bounds.using(sign(lift(t) - low, ">"), sign(high - t, ">"))
            with suppress(Unknown):
                (first, a), (last, b) = _end(inside, f, x, low, 1, ">="), _end(inside, f, x, high, -1, ">=")
                bend = -segment.of(derivative(segment.of(self.slope).node, t))
                bent = Goal(segment, sign(bend, ">" if self.is_strict else ">="))
                case = _Case(TRUE, [first, last, bent], self.bends(a, b, bent))
                yield self.step("concavity", [case], low, high)


def derivatives(goal: Goal) -> Iterator[Step]:
    if goal.claim.op not in (">", ">="):
        return
    f = side_of(goal.claim)

    def difficulty(x: Node) -> tuple[int, int]:
        return sum(part.op not in ("+", "*", "^") for part in moving(f.node, x)), len(f.by(x))

    for x in sorted((x for x in f.variables if is_smooth(f.node, x)), key=difficulty):
        bounds = Bounds(goal.context, x)
        for quotient in quotients(goal.context, f, x):
            with suppress(Unknown):
                line = _Line(goal, quotient, x, bounds)
                yield from line.monotone()
                yield from line.concave()
