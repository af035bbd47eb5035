"""Steps by the first and second derivative in one variable, with the others held fixed."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from proofs.claims.balls import Unknown
from proofs.claims.inequalities.branch import Branch, Tactic
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.equalities import LETTERS
from proofs.claims.inequalities.expansions import Path
from proofs.claims.inequalities.factors import derivative, inverse, is_smooth, is_zero
from proofs.claims.inequalities.goals import Goal, Step
from proofs.claims.inequalities.links import link
from proofs.claims.inequalities.nodes import fact_of, new_variable, node_of
from proofs.claims.inequalities.polynomials import BINDERS, ONE, ZERO, Atom, Poly, fresh, single
from proofs.claims.inequalities.relations import NONNEGATIVE, POSITIVE, TRUE, Formula, domain, sign
from proofs.claims.inequalities.scripts import citing, use
from proofs.claims.inequalities.solving import Bounds, roots
from proofs.claims.inequalities.translation import limit_along
from verifier.formulas.slope import derivative as checked_derivative
from verifier.formulas.slope import end_value
from verifier.formulas.terms import OPPOSITE, Node, compare, minus, replace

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


class _End(NamedTuple):
    """f at a place, or its limit there. Without a place, at the infinity behind the side."""

    place: Poly | None
    side: int
    value: Poly
    is_limit: bool

    @staticmethod
    def of(context: Context, f: Poly, x: Atom, place: Poly | None, side: int) -> "_End | None":
        if place is not None and (found := value_at(context, f, x, place)) is not None:
            return _End(place, side, found, False)
        t = new_variable("real", "t", node_of(f), *map(fact_of, context.facts))
        path = Path(t, None, -side) if place is None else Path(t, node_of(place), side)
        with suppress(Unknown):
            return _End(
                place, side, limit_along(context, replace(node_of(f), {node_of(x.poly): t}), path), True
            )
        return None


class _Reduction(NamedTuple):
    goals: list[Goal]
    script: Tactic


def _mean_value(
    branch: Branch,
    f: Node,
    t: Node,
    ends: Sequence[tuple[Node | None, bool]],
    relation: str,
    then: Tactic,
    known: Sequence[tuple[str, Tactic | None]],
) -> None:
    """f's values at the ends compare with 0 as `known` says, so that its derivative compares so at some t."""
    (low, _), (high, _) = ends
    values = [
        end_value(f, t, place, side, is_limit) for (place, is_limit), side in zip(ends, (1, -1), strict=True)
    ]
    facts = {compare(letter, one): tactic for letter, (one, tactic) in zip(LETTERS, known, strict=False)}
    facts[compare(minus(LETTERS[1], LETTERS[0]), OPPOSITE[relation])] = None

    def impossible(below: Branch) -> None:
        below.deny()
        below.conclude(facts, dict(zip(LETTERS, values, strict=False)))

    def between(below: Branch) -> None:
        below.deny()
        then(below)

    branch.absorb()
    move = {"rule": "slope", "term": f, "variable": t, "low": low, "high": high, "relation": relation}
    branch.by(move | {"ends": [is_limit for _, is_limit in ends]}, between, impossible)


def _smooth_on(segment: Context, f: Poly, t: Atom) -> list[Goal]:
    return [Goal(segment, condition) for condition in domain(f, t, inside=True, taken=segment.variables)]


class _Line:
    """f along x. `t` stands for the real points between x and a place."""

    def __init__(self, goal: Goal, f: Poly, x: Atom, bounds: Bounds) -> None:
        self.goal, self.context, self.f, self.x, self.bounds = goal, goal.context, f, x, bounds
        self.t = x if x.kind == "real" else fresh("real", x.name, self.context.variables | f.variables)
        self.along = f if self.t is x else f.renamed(x, self.t)
        self.is_strict = goal.order is not None and goal.order.allowed == POSITIVE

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

    def slope(
        self,
        branch: Branch,
        end: _End,
        start: Goal,
        relation: str,
        way: str,
        then: Callable[[Branch, Node], object],
    ) -> None:
        """f compares with 0 by `relation` at the end, and fails at x. So its slope is not always `way` 0."""
        t, x = branch.fresh("real"), node_of(self.x.poly)
        ends = [(None if end.place is None else node_of(end.place), end.is_limit), (x, False)][:: end.side]
        known = [(relation, citing(start)), ("<=" if self.is_strict else "<", link)][:: end.side]
        f, falling = (
            replace(node_of(self.f), {x: t}),
            OPPOSITE[way].replace("<", "<" if end.side > 0 else ">"),
        )
        _mean_value(branch, f, t, ends, falling, lambda below: then(below, t), known)

    def rising_from(self, place: Poly | None, side: int, context: Context) -> _Reduction | None:
        """Goals that show the claim where x lies strictly on that side of the place."""
        if (end := _End.of(context, self.f, self.x, place, side)) is None:
            return None
        t = self.t.poly
        inside: list[Formula] = [sign((bound.value - t) * side, ">") for bound in self.bounds.sides[-side]]
        if place is not None:
            inside.append(sign((t - place) * side, ">"))
        segment = self.bounds.using(*inside)
        slope = derivative(self.along, self.t) * side
        for at_start, on_the_way in ((">=", ">"), (">", ">=")) if self.is_strict else ((">=", ">="),):
            start, rises = Goal(context, sign(end.value, at_start)), Goal(segment, sign(slope, on_the_way))
            goals = [start, rises, *_smooth_on(segment, self.along, self.t)]
            if not any(goal.context.seems_false(goal.claim) for goal in goals):
                then = partial(self.at, goal=rises)
                return _Reduction(
                    goals,
                    partial(self.slope, end=end, start=start, relation=at_start, way=on_the_way, then=then),
                )
        return None

    def at(self, branch: Branch, t: Node, goal: Goal) -> None:
        use(branch, goal, {self.t: t})

    def step(self, method: str, detail: str, cases: Sequence[tuple[Formula, _Reduction]]) -> Step:
        def script(branch: Branch) -> None:
            for condition, case in cases:
                case.script(branch) if condition == TRUE else branch.suppose(fact_of(condition), case.script)
            branch.close()

        return Step(
            method, f"{self.f} {detail}", tuple(goal for _, case in cases for goal in case.goals), script
        )

    def on(self, place: Poly) -> list[tuple[Formula, _Reduction]]:
        """The case that x is at the place, if it can be."""
        there = self.goal.given(condition := sign(self.x.poly - place, "=="))
        return [(condition, _Reduction([there], partial(use, goal=there)))] * (
            0 in self.context.signs(self.x.poly - place)
        )

    def monotone(self) -> Iterator[Step]:
        for place in self.places():
            gap, cases = self.x.poly - place, self.on(place)
            possible = self.context.signs(gap)
            for side in sorted(possible - {0}):
                beside = sign(gap * side, ">")
                context = self.context if possible <= {0, side} else self.context.assume(beside)
                if (found := self.rising_from(place, side, context)) is None:
                    break
                cases.insert(0, (beside, found))
            else:
                yield self.step("monotonicity", f"is least at {self.x} = {place}", cases)
        for side in (side for side in (-1, 1) if not self.bounds.sides[side]):
            if found := self.rising_from(None, side, self.context):
                yield self.step("monotonicity", f"is least as {self.x} tends to {-side} inf", [(TRUE, found)])

    def bending(self, ends: Sequence[_End], goals: Sequence[Goal], branch: Branch) -> None:
        """f falls somewhere before x and rises somewhere after it, so in between it bends upward."""
        way, up = (">", ">=") if self.is_strict else (">=", ">")

        def both(below: Branch, second: Node, first: Node) -> None:
            t = below.fresh("real")
            slope = checked_derivative(replace(node_of(self.f), {node_of(self.x.poly): t}), t)
            known = [(OPPOSITE[way], link), (up, link)]
            _mean_value(
                below,
                slope,
                t,
                [(first, False), (second, False)],
                up,
                partial(self.at, t=t, goal=goals[2]),
                known,
            )

        def after(below: Branch, first: Node) -> None:
            self.slope(below, ends[1], goals[1], ">=", way, partial(both, first=first))

        self.slope(branch, ends[0], goals[0], ">=", way, after)

    def concave(self) -> Iterator[Step]:
        """Strictly between two places, a concave function is at least its lesser limit at them."""
        context, x, t = self.context, self.x, self.t
        for low, high in ((a.value, b.value) for a in self.bounds.sides[1] for b in self.bounds.sides[-1]):
            inside = context.assume(sign(x.poly - low, ">"), sign(high - x.poly, ">"))
            ends = [
                end
                for place, side in ((low, 1), (high, -1))
                if (end := _End.of(inside, self.f, x, place, side))
            ]
            if len(ends) < 2:
                continue
            segment = self.bounds.using(sign(t.poly - low, ">"), sign(high - t.poly, ">"))
            bend = -derivative(derivative(self.along, t), t)
            goals = [Goal(inside, sign(end.value, NONNEGATIVE)) for end in ends]
            goals += [Goal(segment, sign(bend, POSITIVE if self.is_strict else NONNEGATIVE))]
            between = _Reduction(
                [*goals, *_smooth_on(segment, self.along, t)], partial(self.bending, ends, goals)
            )
            cases = [*self.on(low), *self.on(high), (TRUE, between)]
            yield self.step("concavity", f"in {x} from {low} to {high}", cases)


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
