"""Steps by the first and second derivative in one variable, with the others held fixed."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from proofs.claims.balls import Unknown
from proofs.claims.inequalities.branch import Branch, Tactic
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.expansions import Path
from proofs.claims.inequalities.factors import derivative, inverse, is_smooth, is_zero
from proofs.claims.inequalities.goals import Goal, Step
from proofs.claims.inequalities.nodes import fact_of, new_variable, node_of
from proofs.claims.inequalities.polynomials import BINDERS, ONE, ZERO, Atom, Poly, fresh, single
from proofs.claims.inequalities.relations import POSITIVE, TRUE, Formula, domain, sign
from proofs.claims.inequalities.scripts import End, Slope, citing, mean_value, use
from proofs.claims.inequalities.solving import Bounds, roots
from proofs.claims.inequalities.translation import limit_along
from verifier.formulas.slope import derivative as checked_derivative
from verifier.formulas.terms import OPPOSITE, Node, replace

_MOST_DIVISORS = 3


def quotients(context: Context, f: Poly, x: Atom) -> Iterator[Poly]:
    """`f`, and `f` over positive terms which leave a logarithm or a sum alone, for a derivative to remove."""
    hard = f.collect(lambda base: base.kind in ("log", "lgamma", "zeta", *BINDERS) and x in base.variables)
    divisors = [factor for monomial, factor in hard.items() if monomial and x in factor.variables]
    divisors += [single(m) for m in f.collect(lambda base: base.kind == "exp" and x in base.variables) if m]
    divisors += [
        factor for factor in f.collect(lambda base: base.kind == "exp").values() if x in factor.variables
    ][1:]
    found = [f * inverse(one * way) for one in divisors[:_MOST_DIVISORS] if (way := context.direction(one))]
    yield from dict.fromkeys([*found[:1], f, *found[1:]] if len(hard) > 1 else [f, *found])


def value_at(context: Context, f: Poly, x: Atom, place: Poly) -> Poly | None:
    """None unless `f` is shown to be defined there."""
    with suppress(Unknown):
        conditions = domain(f, x, taken=context.variables | place.variables)
        if all(context.shows(context.put_in(one, {x: place})) for one in conditions):
            return context.put(f, {x: place})
    return None


def _end(
    context: Context, f: Poly, x: Atom, place: Poly | None, side: int, relation: str
) -> tuple[Goal, End]:
    """That f compares so with 0 at a place, or in the limit from that side. Raises `Unknown`.

    Without a place, the limit is at the infinity behind that side.
    """
    there = None if place is None else node_of(place)
    value = None if place is None else value_at(context, f, x, place)
    if is_limit := value is None:
        t = new_variable("real", "t", node_of(f), *map(fact_of, context.facts))
        path = Path(t, there, side if there else -side)
        value = limit_along(context, replace(node_of(f), {node_of(x.poly): t}), path)
    assert value is not None
    goal = Goal(context, sign(value, relation))
    return goal, End(there, relation, citing(goal), is_limit)


class _Case(NamedTuple):
    condition: Formula
    goals: list[Goal]
    script: Tactic


def _smooth_on(segment: Context, f: Poly, t: Atom) -> list[Goal]:
    return [Goal(segment, condition) for condition in domain(f, t, inside=True, taken=segment.variables)]


class _Line:
    """f along x. `t` stands for the real points between x and a place."""

    def __init__(self, goal: Goal, f: Poly, x: Atom, bounds: Bounds) -> None:
        self.goal, self.context, self.f, self.x, self.bounds = goal, goal.context, f, x, bounds
        self.t = x if x.kind == "real" else fresh("real", x.name, self.context.variables | f.variables)
        self.along = f if self.t is x else f.renamed(x, self.t)
        self.is_strict = goal.order is not None and goal.order.allowed == POSITIVE
        self.term, self.failing = node_of(f), End(node_of(x.poly), "<=" if self.is_strict else "<")

    def places(self) -> list[Poly]:
        """Where f may be least."""
        context, f, x = self.context, self.f, self.x
        ends = [bound.value for side in (1, -1) for bound in self.bounds.sides[side]]
        guesses = [ZERO, ONE, *(y.poly for y in sorted(f.variables) if y is not x)]
        guesses += [
            root
            for a in f.parts
            if a.kind in ("log", "exp")
            for root in roots(context, a.arguments[0] - int(a.kind == "log"), x)
        ]
        touching = [
            a
            for a in dict.fromkeys([*ends, *guesses])
            if (v := value_at(context, f, x, a)) is not None and is_zero(v)
        ]
        flat = [root for root in roots(context, derivative(f, x), x) if context.defines(root)]
        return list(dict.fromkeys([*touching, *ends, *flat]))

    def falls(self, end: End, side: int, relation: str, then: Slope) -> Tactic:
        """f is higher at the end than at x, where the claim fails. So in between its slope compares so."""
        ends = [end, self.failing][::side]
        relation = relation if side > 0 else relation.replace("<", ">")
        return lambda branch: mean_value(branch, self.term, node_of(self.x.poly), ends, relation, then)

    def at_slope(self, goal: Goal) -> Slope:
        return lambda branch, t: use(branch, goal, {self.t: t})

    def rising_from(self, place: Poly | None, side: int, condition: Formula = TRUE) -> _Case:
        """The case that x lies strictly on that side of the place. Raises `Unknown` if it seems to fail."""
        t = self.t.poly
        inside: list[Formula] = [sign((bound.value - t) * side, ">") for bound in self.bounds.sides[-side]]
        if place is not None:
            inside.append(sign((t - place) * side, ">"))
        segment, slope = self.bounds.using(*inside), derivative(self.along, self.t) * side
        is_known = place is None or -side not in self.context.signs(self.x.poly - place)
        context = self.context if is_known else self.context.assume(condition)
        for at_start, on_the_way in ((">=", ">"), (">", ">=")) if self.is_strict else ((">=", ">="),):
            start, end = _end(context, self.f, self.x, place, side, at_start)
            rises = Goal(segment, sign(slope, on_the_way))
            goals = [start, rises, *_smooth_on(segment, self.along, self.t)]
            if not any(goal.context.seems_false(goal.claim) for goal in goals):
                return _Case(
                    condition, goals, self.falls(end, side, OPPOSITE[on_the_way], self.at_slope(rises))
                )
        raise Unknown("it does not seem to rise")

    def step(self, method: str, detail: str, cases: Sequence[_Case], *places: Poly) -> Step:
        """The cases that x is at one of the places are added."""
        gaps = [self.x.poly - place for place in places]
        there = {
            sign(gap, "=="): self.goal.given(sign(gap, "==")) for gap in gaps if 0 in self.context.signs(gap)
        }

        def script(branch: Branch) -> None:
            for condition, goal in there.items():
                branch.suppose(fact_of(condition), partial(use, goal=goal))
            for case in cases[:-1]:
                branch.suppose(fact_of(case.condition), case.script)
            cases[-1].script(branch) if cases else branch.close()

        goals = (*(goal for case in cases for goal in case.goals), *there.values())
        return Step(method, f"{self.f} {detail}", goals, script)

    def monotone(self) -> Iterator[Step]:
        for place in self.places():
            with suppress(Unknown):
                gap = self.x.poly - place
                sides = sorted(self.context.signs(gap) - {0})
                cases = [self.rising_from(place, side, sign(gap * side, ">")) for side in sides]
                yield self.step("monotonicity", f"is least at {self.x} = {place}", cases, place)
        for side in (side for side in (-1, 1) if not self.bounds.sides[side]):
            with suppress(Unknown):
                yield self.step("monotonicity", f"is least at {-side} inf", [self.rising_from(None, side)])

    def bends(self, low: End, high: End, goal: Goal) -> Tactic:
        """f falls somewhere before x and rises somewhere after it, so in between it bends upward."""
        down, up = ("<=", ">=") if self.is_strict else ("<", ">")

        def between(first: Node, branch: Branch, second: Node) -> None:
            t = branch.fresh("real")
            slope = checked_derivative(replace(self.term, {node_of(self.x.poly): t}), t)
            mean_value(branch, slope, t, [End(first, down), End(second, up)], up, self.at_slope(goal))

        return self.falls(low, 1, down, lambda at, t: self.falls(high, -1, down, partial(between, t))(at))

    def concave(self) -> Iterator[Step]:
        """Strictly between two places, a concave function is at least its lesser limit at them."""
        context, f, x, t = self.context, self.f, self.x, self.t
        for low, high in ((a.value, b.value) for a in self.bounds.sides[1] for b in self.bounds.sides[-1]):
            inside = context.assume(sign(x.poly - low, ">"), sign(high - x.poly, ">"))
            segment = self.bounds.using(sign(t.poly - low, ">"), sign(high - t.poly, ">"))
            with suppress(Unknown):
                (first, a), (last, b) = _end(inside, f, x, low, 1, ">="), _end(inside, f, x, high, -1, ">=")
                bend = -derivative(derivative(self.along, t), t)
                bent = Goal(segment, sign(bend, ">" if self.is_strict else ">="))
                goals = [first, last, bent, *_smooth_on(segment, self.along, t)]
                case = _Case(TRUE, goals, self.bends(a, b, bent))
                yield self.step("concavity", f"in {x} from {low} to {high}", [case], low, high)


def derivatives(goal: Goal) -> Iterator[Step]:
    if (order := goal.order) is None:
        return
    f = order.poly

    def difficulty(x: Atom) -> tuple[int, int]:
        return sum(x in part.variables for part in f.parts), len(f.by(x))

    for x in sorted((x for x in sorted(f.variables) if is_smooth(f, x)), key=difficulty):
        bounds = Bounds(goal.context, x)
        for quotient in quotients(goal.context, f, x):
            with suppress(Unknown):
                line = _Line(goal, quotient, x, bounds)
                yield from line.monotone()
                yield from line.concave()
