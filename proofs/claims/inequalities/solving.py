"""Solve for one variable: where an expression changes its sign, and what bounds the facts set."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from proofs.claims.balls import Unknown
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.factors import factors, inverse
from proofs.claims.inequalities.polynomials import GROUPS, ZERO, Poly, lift, total
from proofs.claims.inequalities.ranges import ends_of
from proofs.claims.inequalities.relations import side_of, sign
from verifier.formulas.slope import SMOOTH, moving
from verifier.formulas.terms import Node


def is_smooth(term: Node, x: Node) -> bool:
    return all(part is x or part.op in SMOOTH for part in moving(term, x))


def solved(context: Context, p: Poly, x: Node) -> Poly | None:
    """The value of x at which `p` is 0, if it is linear in x with a slope that has a sign."""
    line = p.line(x)
    return -line[1] * inverse(line[0]) if line and context.direction(line[0]) else None


def crossing(context: Context, p: Poly, x: Node) -> tuple[Poly, int] | None:
    """A root r without x, and d = ±1, such that `p` has the sign of d·(x − r)."""
    parts = p.by(x)
    rest = parts.pop((), ZERO)
    if len(parts) != 1:
        return None
    ((monomial, factor),) = parts.items()
    if not (way := context.direction(factor)):
        return None
    value, (base, k) = -rest * inverse(factor), monomial[0]
    if monomial == ((x, 1),):
        return value, way
    if all(one.op == "exp" for one, _ in monomial) and context.knows(value, ">"):
        gap = total(side_of(one) * power for one, power in monomial) - context.log(value)
    elif len(monomial) > 1:
        return None
    elif k == 1 and base.op in ("log", *GROUPS):
        gap = side_of(base) - context.exp(value) if base.op == "log" else lift(base) - value
    elif k != 1 and context.knows(lift(base), ">=") and context.knows(value, ">"):
        gap = (lift(base) - context.power(value, 1 / Fraction(k))) * (1 if k > 0 else -1)
    else:
        return None
    found = crossing(context, gap, x)
    return found and (found[0], found[1] * way)


def roots(context: Context, p: Poly, x: Node) -> Iterator[Poly]:
    """Guesses at the places where `p` is 0."""
    for base, exponent in factors(p)[1]:
        if exponent > 0 and x in base.variables:
            with suppress(Unknown):
                if found := crossing(context, base, x):
                    yield found[0]
                elif set(parts := base.by(x)) <= {(), ((x, 1),), ((x, 2),)} and ((x, 2),) in parts:
                    c, b, a = (parts.get(key, ZERO) for key in ((), ((x, 1),), ((x, 2),)))
                    if context.direction(a) and context.knows(b * b - a * c * 4, ">="):
                        root = context.power(b * b - a * c * 4, Fraction(1, 2))
                        yield from ((one - b) * inverse(a * 2) for one in (root, -root))


@dataclass(frozen=True)
class Bound:
    value: Poly
    is_strict: bool

    def under(self, p: Poly) -> Node:
        return sign(p - self.value, ">" if self.is_strict else ">=")

    def over(self, p: Poly) -> Node:
        return sign(self.value - p, ">" if self.is_strict else ">=")


class Bounds:
    """The bounds on x that are free of it. `sides[1]` are the lower ones and `sides[-1]` the upper ones."""

    def __init__(self, context: Context, x: Node) -> None:
        self.context, self.x = context, x
        self.sides: dict[int, list[Bound]] = {1: [], -1: []}
        for fact in context.facts:
            if fact.op in (">", ">=") and x in fact.variables:
                with suppress(Unknown):
                    if found := crossing(context, side_of(fact), x):
                        self.add(found[1], Bound(found[0], fact.op == ">"))
        # Intervals find some that no fact states.
        for side, end in zip((1, -1), ends_of(context.values.of(x)), strict=True):
            is_simple = end is not None and abs(end) < 2**30 and end.denominator <= 1024
            if end is not None and is_simple and all(old.value.rational != end for old in self.sides[side]):
                self.add(side, Bound(lift(end), False))

    def add(self, side: int, new: Bound) -> None:
        def implies(a: Bound, b: Bound) -> bool:
            gap = (a.value - b.value) * side
            return not gap.variables and self.context.knows(gap, ">" if b.is_strict > a.is_strict else ">=")

        if not any(implies(old, new) for old in self.sides[side]):
            self.sides[side] = [*(old for old in self.sides[side] if not implies(new, old)), new]

    @cached_property
    def others(self) -> list[Node]:
        """What the facts say without x."""
        found = [fact for fact in self.context.facts if self.x not in fact.variables]
        for low in self.sides[1]:
            for high in self.sides[-1]:
                found.append(Bound(low.value, low.is_strict or high.is_strict).under(high.value))
        return found

    def using(self, *facts: Node) -> Context:
        """A context for other values of x, with the remaining variables as they are."""
        return self.context.only([*self.others, *facts])
