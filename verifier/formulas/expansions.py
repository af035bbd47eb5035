"""Asymptotic expansions, with exact coefficients and a bounded remainder.

With a start, an expansion is true at each X from there on at which its term is defined. Without one, it says
that the term is defined for X large enough, and that the remainder over its scale is bounded, with all its
limit points in the interval.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import cmp_to_key, reduce
from typing import NamedTuple

from verifier.formulas.intervals import Interval, Ranges
from verifier.formulas.normal import BITS, Forms
from verifier.formulas.quotients import Quotient
from verifier.formulas.scales import Scale, Scales, Sum
from verifier.formulas.series import U, stirling, taylor
from verifier.formulas.terms import BINDERS, SIGNS, Node, Refused, need, outside, replace

Rest = tuple[Interval, Scale]


class Nowhere(Refused):
    """The term is undefined for all X large enough."""


class Expansion(NamedTuple):
    """`rest` is empty if the terms are exact. Otherwise it has one member, whose scale is below theirs."""

    terms: Sum
    rest: tuple[Rest, ...] = ()


class Expansions(Scales):
    def __init__(self, forms: Forms, start: Fraction | None, length: int) -> None:
        super().__init__(forms, start)
        self.length = length
        self.seen: list[dict[Node, Expansion]] = []  # the parts of each term that `along` has expanded

    def made(self, terms: Iterable[tuple[Quotient, Scale]], rests: Iterable[Rest] = ()) -> Expansion:
        terms, rests = self.collected(terms), list(rests)
        if not (scales := [scale for _, scale in (*rests, *terms[self.length : self.length + 1])]):
            return Expansion(terms)
        top = max(scales, key=cmp_to_key(self.order))
        kept = sum(self.order(scale, top) > 0 for _, scale in terms)
        size = sum((one * self.ratio(scale, top) for one, scale in rests), self.relative(terms[kept:], top))
        return Expansion(terms[:kept], ((size, top),))

    def constant(self, value: Quotient | Interval | Fraction | int, scale: Scale | None = None) -> Expansion:
        if isinstance(value, Interval):
            return Expansion((), ((value, scale or self.one),))
        return self.made([(self.forms.of(value), scale or self.one)])

    def plus(self, *each: Expansion) -> Expansion:
        return self.made(
            (term for one in each for term in one.terms), (rest for one in each for rest in one.rest)
        )

    def minus(self, a: Expansion, b: Expansion) -> Expansion:
        return self.plus(a, self.product(self.constant(-1), b))

    def whole(self, a: Expansion) -> Rest:
        """All of it as a remainder. Exactly 0 has the scale 1."""
        top = next((scale for _, scale in (*a.terms, *a.rest)), self.one)
        return sum((one * self.ratio(scale, top) for one, scale in a.rest), self.relative(a.terms, top)), top

    def product(self, a: Expansion, b: Expansion) -> Expansion:
        pairs = [(rest, self.whole(b)) for rest in a.rest if b.terms or b.rest]
        pairs += [(rest, self.whole(Expansion(a.terms))) for rest in b.rest if a.terms]
        terms = [(c * d, self.times(one, other)) for c, one in a.terms for d, other in b.terms]
        return self.made(terms, [(u * v, self.times(one, other)) for (u, one), (v, other) in pairs])

    def signs(self, a: Expansion) -> set[int]:
        if self.start is not None or not (a.terms or a.rest):
            return self.whole(a)[0].signs()
        if a.terms:
            side = self.forms.which(a.terms[0][0], {1}, {-1})
            return {-1, 0, 1} if side is None else {-1 if side else 1}
        return {-1, 0, 1} if 0 in (signs := a.rest[0][0].signs()) else signs

    def near(self, op: str, data: Fraction | None, centre: Quotient, change: Expansion) -> Expansion:
        """An operation at centre + change, by Taylor's theorem with Lagrange's remainder.

        The change tends to 0. Unless the operation is exp, the centre is above 0.
        """
        size, scale = self.whole(change)
        between = self.forms.ranges.of(centre.node()) + (size * self.range(scale)).hull(self.zero)
        need(op == "exp" or self.start is None or between.signs() == {1}, "the start is too small")
        count = self.length + 1
        found = self.constant(Ranges({U: between}, BITS).of(taylor(op, data, count)))
        for k in reversed(range(count)):
            coefficient = self.forms.value(replace(taylor(op, data, k), {U: centre.node()}))
            found = self.plus(self.constant(coefficient), self.product(change, found))
        return found

    def relative_change(self, a: Expansion) -> Expansion:
        """The u for which a is its first term times 1 + u."""
        inverse = self.constant(a.terms[0][0] ** -1, self.times(self.one, a.terms[0][1], -1))
        return self.product(Expansion(a.terms[1:], a.rest), inverse)

    def power(self, a: Expansion, q: Fraction) -> Expansion:
        if q.denominator == 1 and 0 <= q <= self.length + 1:
            return reduce(self.product, [a] * int(q), self.constant(1))
        if not (a.terms or a.rest):
            return a
        need(self.signs(a) in ({1}, {-1}), "the sign of a base is not known")
        scale = self.times(self.one, self.whole(a)[1], q)
        if not a.terms:
            return self.constant(a.rest[0][0] ** q, scale)
        lead, forms = a.terms[0][0], self.forms
        first = (
            forms.raised(lead, int(q)) if q.denominator == 1 else forms.multiplied(forms.factored(lead), q)
        )
        return self.product(
            self.constant(first, scale), self.near("^", q, forms.of(1), self.relative_change(a))
        )

    def logarithm(self, a: Expansion) -> Expansion:
        need(self.signs(a) == {1}, "the argument of a logarithm is not known to be above 0")
        growth = self.made(exponent := self.log(self.whole(a)[1]))
        for _, scale in exponent:
            self.log(scale)  # refuses an iterated logarithm that is not yet above 0 at the start
        if not a.terms:
            return self.plus(growth, self.constant(a.rest[0][0].log()))
        first = self.constant(self.forms.log(self.forms.factored(a.terms[0][0])))
        return self.plus(growth, first, self.near("log", None, self.forms.of(1), self.relative_change(a)))

    def parted(self, a: Expansion) -> tuple[Sum, Quotient, Expansion]:
        """The terms that grow, the constant, and what is left."""
        growing, level, small = (
            [one for one in a.terms if self.order(one[1], self.one) == k] for k in (1, 0, -1)
        )
        return tuple(growing), level[0][0] if level else self.forms.of(0), Expansion(tuple(small), a.rest)

    def reach(self, a: Expansion) -> int:
        """-1 if it tends to 0, 0 if its scale is 1, and 1 if its scale grows."""
        return next((self.order(scale, self.one) for _, scale in (*a.terms, *a.rest)), -1)

    def exponential(self, a: Expansion) -> Expansion:
        growing, level, left = self.parted(a)
        need(self.reach(left) <= 0, "the remainder of an exponent grows")
        if self.reach(left) == 0:
            return self.constant(left.rest[0][0].exp(), self.exp(growing))
        first = self.constant(self.forms.exp(level), self.exp(growing))
        return self.product(first, self.near("exp", None, self.forms.of(0), left))

    def gamma(self, op: str, s: Fraction | None, a: Expansion) -> Expansion:
        growing, level, left = self.parted(a)
        if growing:
            known = {U: a}
            head, last = (self.of(one, U, known) for one in stirling(s, self.length // 2 + 1))
            return self.plus(head, self.product(last, self.constant(self.zero.hull(self.zero + 1))))
        need(self.reach(left) < 0 and self.forms.which(level, {1}) == 0, f"{op} has no expansion there")
        return self.near(op, s, level, left)

    def floor(self, a: Expansion) -> Expansion:
        size, scale = self.whole(a)
        guess = (size * self.range(scale)).floor().end(1) if self.reach(a) <= 0 else None
        for k in (top, top - 1) if guess and (top := guess.exact()) is not None else ():
            below, above = (self.signs(self.plus(a, self.constant(-one))) for one in (k, k + 1))
            if -1 not in below and above == {-1}:
                return self.constant(k)
        return self.plus(a, self.constant(self.zero.hull(self.zero - 1)))

    def of(self, term: Node, x: Node, known: dict[Node, Expansion]) -> Expansion:
        """`known` has the expansion of the variable x."""
        if term not in known and x in term.variables:
            known[term] = self._expanded(term, x, known)
        elif term not in known:
            value = self.forms.value(term)
            known[term] = self.constant(0 if self.forms.signs(value) == {0} else value)
        return known[term]

    def _expanded(self, term: Node, x: Node, known: dict[Node, Expansion]) -> Expansion:
        op = term.op
        need(op not in BINDERS, f"`{op}` has no expansion")
        a = self.of(term.args[0], x, known)
        if op == "if":
            need((signs := self.signs(a)) == {1} or 1 not in signs, "the sign of a test is not known")
            return self.of(term.args[1 if 1 in signs else 2], x, known)
        rest = [self.of(arg, x, known) for arg in term.args[1:]]
        if self.start is None and (fault := outside(term)):
            if (signs := self.signs(self.of(fault.args[0], x, known))) <= SIGNS[fault.op]:
                raise Nowhere("the term is undefined there")
            need(not signs & SIGNS[fault.op], f"`{op}` is not known to be defined there")
        if op in ("+", "*", "whole"):
            return reduce(self.product, rest, a) if op == "*" else self.plus(a, *rest)
        if op == "max":
            need(
                not {-1, 1} <= (signs := self.signs(self.minus(a, *rest))), "the greater of two is not known"
            )
            return rest[0] if -1 in signs else a
        if op in ("^", "lgamma", "zeta"):
            return self.power(a, term.data) if op == "^" else self.gamma(op, term.data, a)
        return {"exp": self.exponential, "log": self.logarithm, "floor": self.floor}[op](a)

    def along(self, term: Node, x: Node, place: Node | None, side: int) -> Expansion:
        """The term at x = place + side/X, or without a place, at x = side*X."""
        step = self.constant(side, self.times(self.one, self.iterated(0), -1 if place else 1))
        known: dict[Node, Expansion] = {}
        self.seen.append(known)
        known[x] = self.plus(self.of(place, x, known), step) if place else step
        return self.of(term, x, known)
