"""Expansions with exact coefficients and a bounded remainder, at infinity or on one side of a point.

They give the sign of an expression where intervals cannot: where it touches 0, is singular, or runs off to
infinity. They also give limits. The variable is written as ±X or as a ± 1/X, and X → ∞.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from proofs.claims.balls import Unknown
from proofs.claims.inequalities.algebra import Algebra, bernoulli
from proofs.claims.inequalities.factors import inverse, is_zero, raised
from proofs.claims.inequalities.intervals import ORIGIN, UNIT, Interval, around, between
from proofs.claims.inequalities.polynomials import (
    ONE,
    PI,
    ZERO,
    Atom,
    Poly,
    Rational,
    lift,
    merged,
    scaled,
    single,
    total,
)
from proofs.claims.inequalities.ranges import Ranges
from proofs.claims.inequalities.relations import ANY, NIL, NONNEGATIVE, NONPOSITIVE, POSITIVE, Signs
from proofs.claims.inequalities.scales import Scale, Scales, X, by_scale, logarithm, over

Rest = tuple[Scale, Interval]
LENGTHS = (4, 8, 14)
_GREATEST_MULTIPLIED = 4


class _Cancelled(Unknown):
    """The terms that were kept do not suffice, though more of them might."""


class Expansion(NamedTuple):
    """The sum of the terms, largest first, and of the scale of `rest` times some value in its interval.

    Without a start, an unbounded interval stands for a function that is bounded for each value of the
    parameters.
    """

    terms: Sequence[tuple[Scale, Poly]]
    rest: Rest | None = None

    @property
    def lead(self) -> Scale:
        return self.terms[0][0] if self.terms else self.rest[0] if self.rest else ()

    @property
    def is_sharp(self) -> bool:
        """Whether the first term outgrows the remainder."""
        return bool(self.terms) and (self.rest is None or self.rest[0] != self.lead)


def approach(place: Poly | None, side: int) -> Poly:
    """A path to `place` from above or below, or to infinity with that sign."""
    return X.poly * side if place is None else place + inverse(X.poly) * side


class _Expander:
    def __init__(self, scales: Scales, x: Atom, path: Poly, length: int) -> None:
        self.scales, self.algebra, self.x, self.length = scales, scales.algebra, x, length
        self.constants = Ranges({})
        self.known = {x: self.exact(path)}

    def exact(self, p: Poly) -> Expansion:
        return self.make(by_scale(p).items(), [])

    def make(self, terms: Iterable[tuple[Scale, Poly]], rests: list[Rest]) -> Expansion:
        self.algebra.check_time()
        sums: dict[Scale, Poly] = {}
        for scale, factor in terms:
            sums[scale] = sums[scale] + factor if scale in sums else factor
        order = self.scales.falling(scale for scale, factor in sums.items() if not is_zero(factor))
        cuts = [*order[self.length : self.length + 1], *(scale for scale, _ in rests)]
        if not cuts:
            return Expansion([(scale, sums[scale]) for scale in order])
        cut = self.scales.falling(dict.fromkeys(cuts))[0]
        kept = [scale for scale in order[: self.length] if self.scales.trend(over(scale, cut)) >= 0]
        dropped = [(scale, self.constants.of(sums[scale])) for scale in order[len(kept) :]]
        rest = self.scales.relative([*dropped, *rests], cut)
        return Expansion([(scale, sums[scale]) for scale in kept], (cut, rest))

    def bounds(self, a: Expansion) -> list[Rest]:
        return [*((scale, self.constants.of(factor)) for scale, factor in a.terms), *filter(None, [a.rest])]

    def values(self, a: Expansion, scale: Scale) -> Interval:
        return self.scales.relative(self.bounds(a), scale)

    def plus(self, *summands: Expansion) -> Expansion:
        return self.make((term for a in summands for term in a.terms), [a.rest for a in summands if a.rest])

    def times(self, a: Expansion, b: Expansion) -> Expansion:
        rests = [(merged(s, a.rest[0]), v.times(a.rest[1])) for s, v in self.bounds(b)] if a.rest else []
        if b.rest:
            rests += [(merged(s, b.rest[0]), v.times(b.rest[1])) for s, v in self.bounds(Expansion(a.terms))]
        return self.make(((merged(s, t), c * d) for s, c in a.terms for t, d in b.terms), rests)

    def signs(self, a: Expansion) -> Signs:
        if not a.terms and a.rest is None:
            return NIL
        if self.scales.start is None and a.is_sharp:
            return frozenset([way]) if (way := self.algebra.direction(a.terms[0][1])) else ANY
        return self.values(a, a.lead).signs

    def taylor(self, small: Expansion, coefficients: Sequence[Rational], remainder: Interval) -> Expansion:
        result = Expansion([], ((), remainder))
        for coefficient in reversed(coefficients):
            result = self.plus(self.times(result, small), self.exact(lift(coefficient)))
        return result

    def relative(self, a: Expansion) -> tuple[Poly, Expansion, Interval]:
        """c, u and the values between 1 and 1 + u, where `a` is c·lead·(1 + u)."""
        factor = a.terms[0][1]
        if 0 in self.algebra.signs(factor):
            raise Unknown("a leading coefficient may be 0")
        small = self.times(Expansion(a.terms[1:], a.rest), Expansion([(over((), a.lead), inverse(factor))]))
        near_one = self.values(small, ()).hull(ORIGIN).plus(UNIT)
        if self.scales.start is not None and not near_one.low > 0:
            raise Unknown("it starts too early")
        return factor, small, near_one

    def rough(self, a: Expansion) -> Interval:
        found = self.values(a, a.lead)
        if not (found.is_bounded and found.low > 0):
            raise _Cancelled
        return found

    def power(self, a: Expansion, q: Rational) -> Expansion:
        if q in range(1, _GREATEST_MULTIPLIED + 1):
            return reduce(self.times, [a] * int(q))
        if not a.is_sharp:
            return Expansion([], (scaled(a.lead, q), self.rough(a).power(q)))
        factor, small, near_one = self.relative(a)
        if q.denominator > 1 and self.algebra.direction(factor) != 1:
            raise Unknown("it may take a root of a negative number")
        *binomials, last = (
            math.prod(Fraction(q - j, j + 1) for j in range(k)) for k in range(self.length + 1)
        )
        series = self.taylor(small, binomials, around(last).times(near_one.power(q - self.length)))
        return self.times(Expansion([(scaled(a.lead, q), self.algebra.power(factor, q))]), series)

    def log(self, a: Expansion) -> Expansion:
        large = self.exact(logarithm(a.lead))
        for scale, _ in large.terms:
            self.scales.require_positive(scale)
        if not a.is_sharp:
            return self.plus(large, Expansion([], ((), self.rough(a).log())))
        factor, small, near_one = self.relative(a)
        if self.algebra.direction(factor) != 1:
            raise Unknown("it may take the logarithm of a negative number")
        *terms, last = (Fraction((-1) ** (k + 1), k) for k in range(1, self.length + 1))
        series = self.taylor(small, [0, *terms], around(last).times(near_one.power(-self.length)))
        return self.plus(large, self.exact(self.algebra.log(factor)), series)

    def exp(self, a: Expansion) -> Expansion:
        if a.rest and self.scales.trend(a.rest[0]) > 0:
            raise _Cancelled
        large = [term for term in a.terms if self.scales.trend(term[0]) >= 0]
        small = Expansion(a.terms[len(large) :], a.rest)
        front = self.exact(self.algebra.exp(total(single(scale) * factor for scale, factor in large)))
        values = self.values(small, ())
        if a.rest and not a.rest[0]:
            return self.times(front, Expansion([], ((), values.exp())))
        *terms, last = (Fraction(1, math.factorial(k)) for k in range(self.length + 1))
        return self.times(front, self.taylor(small, terms, around(last).times(values.hull(ORIGIN).exp())))

    def euler_maclaurin(self, base: Atom) -> Expansion:
        """For every a > 0, the remainder lies between 0 and the first term that is left out."""
        a, orders = base.arguments[-1], range(2, self.length + 3, 2)
        log = self.log(self.of(a))
        if base.kind == "lgamma":
            main = self.plus(self.times(self.of(a - Fraction(1, 2)), log), self.of(-a))
            main = self.plus(main, self.exact(self.algebra.log(PI * 2) * Fraction(1, 2)))
            terms = [raised(a, 1 - k) * (bernoulli(k) / (k * (k - 1))) for k in orders]
        else:
            s = base.arguments[0].terms[()]
            main = (
                self.times(log, self.exact(-ONE))
                if s == 1
                else self.of(raised(a, 1 - s) * Fraction(1, s - 1))
            )
            terms = [raised(a, -s) * Fraction(1, 2)]
            for k in orders:
                rising = math.prod(s + j for j in range(k - 1))
                terms.append(raised(a, 1 - s - k) * (bernoulli(k) * rising / math.factorial(k)))
        remainder = self.times(self.of(terms.pop()), Expansion([], ((), between(0, 1))))
        return self.plus(main, self.of(total(terms)), remainder)

    def of(self, p: Poly) -> Expansion:
        summands = []
        for monomial, factor in p.by(self.x).items():
            exponent = total(base.arguments[0] * k for base, k in monomial if base.kind == "exp")
            factors = [self.power(self.atom(base), k) for base, k in monomial if base.kind != "exp"]
            factors += [self.exp(self.of(exponent))] if exponent else []
            summands.append(reduce(self.times, factors, self.exact(factor)))
        return self.plus(*summands)

    def atom(self, base: Atom) -> Expansion:
        if base not in self.known:
            self.known[base] = self._atom(base)
        return self.known[base]

    def _atom(self, base: Atom) -> Expansion:
        kind, arguments = base.kind, base.arguments
        if kind in ("group", "log"):
            return self.of(arguments[0]) if kind == "group" else self.log(self.of(arguments[0]))
        if kind in ("lgamma", "zeta"):
            return self.euler_maclaurin(base)
        if kind == "floor":
            return self.floor(arguments[0])
        if kind in ("max", "if"):
            signs = self.signs(self.of(arguments[0] - arguments[1] if kind == "max" else arguments[0]))
            if signs <= NONPOSITIVE or signs <= (NONNEGATIVE if kind == "max" else POSITIVE):
                return self.of(arguments[-1] if signs <= NONPOSITIVE else arguments[-2])
        raise Unknown(f"{base} has no expansion")

    def floor(self, p: Poly) -> Expansion:
        a = self.of(p)
        if self.scales.trend(a.lead) <= 0:
            near = self.algebra.floor(dict(a.terms).get((), ZERO))
            for k in (near, near - 1):
                if self.signs(self.of(p - k)) <= NONNEGATIVE and self.signs(self.of(k + 1 - p)) <= POSITIVE:
                    return self.exact(k)
        return self.plus(a, Expansion([], ((), between(-1, 0))))


def signs_along(algebra: Algebra, p: Poly, x: Atom, path: Poly, start: Rational | None = None) -> Signs:
    """The signs of `p` with `path` for `x`, for X >= `start` or else for X large enough."""
    scales = Scales(algebra, start)
    for length in LENGTHS:
        try:
            scales.require_positive(((X, 1),))
            expander = _Expander(scales, x, path, length)
            found = expander.of(p)
            signs = expander.signs(found)
        except _Cancelled:
            continue
        except Unknown:
            break
        if found.is_sharp or signs != ANY:
            return signs
    return ANY


def limit(algebra: Algebra, p: Poly, x: Atom, path: Poly) -> Poly:
    """Raises `Unknown` unless it finds a finite limit."""
    scales = Scales(algebra, None)
    for length in LENGTHS:
        try:
            found = _Expander(scales, x, path, length).of(p)
        except Unknown:
            continue
        if found.rest is None or scales.trend(found.rest[0]) < 0:
            if scales.trend(found.lead) > 0:
                break
            return dict(found.terms).get((), ZERO)
    raise Unknown("no finite limit was found")
