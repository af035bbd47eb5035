"""Closed forms of sums and products. What has none stays an atom, for induction.

Every closed form is a telescoping sum, the recurrence of Γ or ζ, or the binomial theorem.
"""

from fractions import Fraction
from typing import NamedTuple

from proofs.claims.inequalities.algebra import MOST_UNROLLED, Algebra
from proofs.claims.inequalities.factors import inverse, is_zero, raised
from proofs.claims.inequalities.polynomials import (
    ONE,
    ZERO,
    Monomial,
    Poly,
    Rational,
    fresh,
    lift,
    magnitude,
    merged,
    product,
    single,
    subterms,
    total,
)
from proofs.claims.inequalities.relations import side_of
from verifier.formulas.terms import Node, bind, call, opened

_GREATEST_DEGREE = 12


def series(kind: str, body: Poly, index: Node, first: Poly, last: Poly) -> Node:
    return call(kind, bind(body.node, index), first.node, last.node)


def growth(monomial: Monomial, index: Node) -> tuple[int, Poly] | None:
    """k and c, if the monomial is i^k·exp(c·i)."""
    degree = dict(monomial).get(index, 0)
    others = [(base, k) for base, k in monomial if base is not index]
    if degree not in range(_GREATEST_DEGREE + 1) or any(base.op != "exp" for base, _ in others):
        return None
    line = total(side_of(base) * k for base, k in others).line(index) if others else (ZERO, ZERO)
    return None if line is None or line[1] else (int(degree), line[0])


class _Sum:
    def __init__(self, algebra: Algebra, index: Node, first: Poly, last: Poly) -> None:
        self.algebra, self.index, self.first, self.last = algebra, index, first, last
        self.is_closed = True

    def at(self, p: Poly, place: Poly) -> Poly:
        return self.algebra.put(p, {self.index: place})

    def of(self, body: Poly) -> Poly:
        return total(factor * self.monomial(monomial) for monomial, factor in body.by(self.index).items())

    def monomial(self, monomial: Monomial) -> Poly:
        if not monomial:
            return self.last - self.first + 1
        for method in (self.geometric, self.reciprocal, self.partial_fractions, self.binomial):
            if (found := method(monomial)) is not None:
                return found
        self.is_closed = False
        return lift(series("sum", single(monomial), self.index, self.first, self.last))

    def geometric(self, monomial: Monomial) -> Poly | None:
        """Take away the differences of a guess, which leaves a lower degree."""
        if (shape := growth(monomial, self.index)) is None:
            return None
        (degree, rate), i, body = shape, lift(self.index), single(monomial)
        if rate and 0 in self.algebra.signs(rate):
            return None
        guess = body * inverse(self.algebra.exp(rate) - 1) if rate else body * i * Fraction(1, degree + 1)
        left = (body - self.at(guess, i + 1) + guess).by(self.index)
        if not is_zero(left.pop(monomial, ZERO)) or any(dict(m).get(self.index, 0) >= degree for m in left):
            return None
        rest = total(factor * self.monomial(lower) for lower, factor in left.items())
        return self.at(guess, self.last + 1) - self.at(guess, self.first) + rest

    def linear_base(self, base: Node) -> tuple[Poly, Rational] | None:
        """What the atom stands for or takes the logarithm of, if that has a number as its slope."""
        inner = side_of(base) if base.op == "log" else lift(base)
        line = inner.line(self.index)
        return (inner, line[0].rational) if line and line[0].rational else None

    def reciprocal(self, monomial: Monomial) -> Poly | None:
        """A power or the logarithm of a linear term, which moves in steps of 1 once it is scaled."""
        (base, exponent), *others = monomial
        is_log = base.op == "log"
        if others or not (found := self.linear_base(base)) or (exponent != 1 if is_log else exponent >= 1):
            return None
        inner, slope = found
        algebra, count = self.algebra, self.last - self.first + 1
        for scale in (magnitude(slope), -magnitude(slope))[: 1 + (exponent.denominator == 1 and not is_log)]:
            least = self.at(inner * (1 / Fraction(scale)), self.first if slope * scale > 0 else self.last)
            if not algebra.knows(least, ">"):
                continue
            if is_log:
                return (
                    algebra.lgamma(least + count) - algebra.lgamma(least) + count * algebra.log(ONE * scale)
                )
            tails = algebra.zeta(-exponent, least) - algebra.zeta(-exponent, least + count)
            return tails * raised(ONE * scale, exponent)
        return None

    def partial_fractions(self, monomial: Monomial) -> Poly | None:
        lines = {
            base: line
            for base, k in monomial
            if base.op != "log" and k.denominator == 1 and (line := self.linear_base(base))
        }
        if not 2 <= len(monomial) == len(lines) or sum(magnitude(k) for _, k in monomial) > _GREATEST_DEGREE:
            return None
        (u, down), (v, k) = sorted(monomial, key=lambda factor: factor[1])[:2]
        if down > 0:
            return None
        first, second = lines[u], lines[v]
        ratio = Fraction(second[1]) / first[1]
        gap = second[0] - first[0] * ratio  # v = ratio·u + gap

        def times(*factors: tuple[Node, Rational]) -> Poly:
            return self.monomial(merged(monomial, factors))

        if k > 0:
            return times((v, -1), (u, 1)) * ratio + times((v, -1)) * gap
        if 0 in self.algebra.signs(gap):
            return None
        return (times((v, 1)) - times((u, 1)) * ratio) * inverse(gap)

    def binomial(self, monomial: Monomial) -> Poly | None:
        """Let T be r^i/(i!·(n − i)!). Its sum from 0 to n is (1 + r)^n/n!. And i·T at i + 1 is
        r·(n − i)·T at i, by which the sum of i^k·T telescopes to those of lower degrees."""
        i, algebra, degree = lift(self.index), self.algebra, dict(monomial).get(self.index, 0)
        term = single(merged(monomial, [(self.index, -degree)]))
        for n in (side_of(part) + i - 1 for part in subterms(term.node, "lgamma")):
            rate = None if self.first or self.index in n.variables else binomial_rate(term, self.index, n)
            if rate is None or degree not in range(self.last != n, _GREATEST_DEGREE):
                continue
            r = algebra.exp(rate)
            if not degree:
                return algebra.exp(n * algebra.log(r + 1) - algebra.lgamma(n + 1))
            ahead = (i + 1) ** int(degree - 1) * r * (n - i)
            lower = self.of((ahead + i ** int(degree) * r) * term)
            return (lower - self.at(ahead * term, self.last)) * inverse(r + 1)
        return None


def _rate(body: Poly, index: Node, *factorials: Poly) -> Poly | None:
    """c, if the body is exp(c·i) over these factorials."""
    (monomial, coefficient), *others = body
    shape = growth(
        merged(monomial, [(call("exp", call("lgamma", (p + 1).node)), 1) for p in factorials]), index
    )
    return None if others or coefficient != 1 or shape is None or shape[0] else shape[1]


def binomial_rate(body: Poly, index: Node, n: Poly) -> Poly | None:
    return _rate(body, index, lift(index), n - index)


class ExponentialSeries(NamedTuple):
    """A sum of r^i/i! up to n. By Taylor's theorem, it has its `value` for some θ between 1 and exp(r)."""

    r: Poly
    whole: Poly  # exp(r)
    head: Poly  # the terms before its first
    following: Poly

    def value(self, theta: Poly) -> Poly:
        return self.whole - self.head - theta * self.following


def exponential_series(algebra: Algebra, base: Node) -> ExponentialSeries | None:
    index, first, last = fresh("integer", "i", base), *map(lift, base.args[1:])
    rate = _rate(body := lift(opened(base.args[0], index)), index, lift(index))
    if rate is None or first.rational not in range(3) or not algebra.knows(last, ">="):
        return None
    head = total(algebra.put(body, {index: lift(k)}) for k in range(int(first.terms.get((), 0))))
    r = algebra.exp(rate)
    return ExponentialSeries(r, algebra.exp(r), head, algebra.put(body, {index: last + 1}))


def closed_form(algebra: Algebra, kind: str, body: Poly, index: Node, first: Poly, last: Poly) -> Poly:
    count = (last - first + 1).rational
    most = MOST_UNROLLED if len(body.variables) <= 1 else _GREATEST_DEGREE
    if count is not None and count <= most:
        terms = (algebra.put(body, {index: first + k}) for k in range(int(count)))
        return total(terms) if kind == "sum" else product(terms)
    if kind == "sum":
        # Parts that are left over may diverge though the whole does not, so keep them together.
        found = (summation := _Sum(algebra, index, first, last)).of(body)
        if summation.is_closed or len(body.by(index)) == 1:
            return found
    elif (inside := algebra.within(index, first, last)).knows(body, ">"):
        return algebra.exp(algebra.of(series("sum", inside.log(body), index, first, last)))
    return lift(series(kind, body, index, first, last))
