"""Bring terms into the normal form, by the laws that the known signs allow.

log(a·b) is split only where the signs of a and b are known, and so on. Each result equals what was asked for
wherever that is defined and the facts hold. `Undefined` means that there is no such point.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Self

from proofs.claims.balls import Undefined, Unknown
from proofs.claims.inequalities.factors import cancelled, divided, factors, primes, raised, whole_power
from proofs.claims.inequalities.facts import Facts
from proofs.claims.inequalities.polynomials import (
    ONE,
    SERIES,
    ZERO,
    Poly,
    Rational,
    lift,
    magnitude,
    product,
    rank,
    single,
    subterms,
    total,
)
from proofs.claims.inequalities.ranges import ends_of
from proofs.claims.inequalities.relations import joined, opposite, sign
from verifier.formulas.series import HALF, bernoulli
from verifier.formulas.terms import BINDERS, PI, SIGNS, Node, add, call, number, opened, replace, undefined

MOST_UNROLLED = 200
RECURRENT = ("lgamma", "zeta", *SERIES)
_MOST_SHIFTED = 12


class Algebra(Facts, ABC):
    @abstractmethod
    def binder(self, term: Node) -> Poly:
        """The normal form of a sum, a product or a limit."""

    def of(self, term: Node) -> Poly:
        """The normal form. Raises `Unknown` if it finds none."""
        if term not in self.translated:
            self.translated[term] = self.binder(term) if term.op in BINDERS else self._of(term)
        return self.translated[term]

    def _of(self, term: Node) -> Poly:
        if not term.args:
            return lift(term)
        op, a = term.op, self.of(term.args[0])
        if op == "if":
            return self.branch(a, lambda yes: yes.of(term.args[1]), lambda no: no.of(term.args[2]))
        if op == "whole" or (op == "*" and not a):
            return a
        others = [self.of(argument) for argument in term.args[1:]]
        if op in ("+", "*"):
            return total([a, *others]) if op == "+" else product([a, *others])
        if op == "max":
            return self.abs(a) if a == -others[0] else self.max(a, others[0])
        if op in ("^", "zeta"):
            return self.power(a, term.data) if op == "^" else self.zeta(term.data, a)
        return {"exp": self.exp, "log": self.log, "floor": self.floor, "lgamma": self.lgamma}[op](a)

    def formula(self, fact: Node) -> Node:
        if fact.op == "undefined":
            raise Unknown("a sum or a limit may be undefined")
        if fact.op in SIGNS:
            return sign(self.of(fact.args[0]), fact.op)
        return joined(fact.op, map(self.formula, fact.args))

    def put(self, p: Poly, values: Mapping[Node, Poly]) -> Poly:
        return self.of(replace(p.node, {old: new.node for old, new in values.items()}))

    def defines(self, term: Node, known: Collection[Node] = ()) -> bool:
        """Whether a little work shows that the term is defined, given those `known` and every sum."""
        faults = undefined(term, {*known, *subterms(term, *SERIES)})
        return all(self.shows(opposite(self.formula(fault))) for fault in faults)

    def within(self, index: Node, first: Poly, last: Poly) -> Self:
        return self.assume(sign(lift(index) - first, ">="), sign(last - index, ">="))

    def exp(self, p: Poly) -> Poly:
        found = []
        for monomial, coefficient in divided(cancelled(p)):
            if (inner := single(monomial).node).op == "log":
                found.append(raised(lift(inner.args[0]), coefficient))
            else:
                found.append(single(((call("exp", inner), coefficient),)))
        return product(found)

    def _magnitudes(self, p: Poly, zero_is_fine: bool) -> tuple[list[tuple[Poly, Rational]], Poly]:
        """Powers of factors that are above 0 (or at least 0), and the rest of `p`."""
        constant, powers = factors(p)
        known: list[tuple[Poly, Rational]] = [(lift(magnitude(constant)), 1)]
        rest = lift(1 if constant > 0 else -1)
        for base, exponent in powers:
            if exponent.denominator > 1 or self.knows(base, ">="):
                size = base
            elif self.knows(base, "<="):
                size, rest = -base, -rest if exponent % 2 else rest
            else:
                size = self.abs(base) if exponent % 2 == 0 else ZERO
            if size and (zero_is_fine or exponent < 0 or self.knows(base, "!=")):
                known.append((size, exponent))
            else:
                rest *= raised(size or base, exponent)
        return known, rest

    def log(self, p: Poly) -> Poly:
        # Where the logarithm is defined, no factor is 0.
        known, rest = self._magnitudes(p, True)
        if rest.rational == -1:
            raise Undefined("it takes the logarithm of a number that is not above 0")
        return total(self._log(base) * exponent for base, exponent in [*known, (rest, 1)])

    def _log(self, p: Poly) -> Poly:
        if p.rational is not None:
            return total(lift(call("log", number(prime))) * count for prime, count in primes(p.rational))
        return lift(p.node.args[0] if p.node.op == "exp" else call("log", p.node))

    def power(self, p: Poly, exponent: Rational) -> Poly:
        if exponent.denominator == 1:
            return whole_power(p, int(exponent))
        if not factors(p)[0]:
            return raised(ZERO, exponent)
        known, rest = self._magnitudes(p, True)
        if rest != ONE:
            # Where one factor is 0, the others may have any sign.
            known, rest = self._magnitudes(p, False)
        return product(raised(base, k * exponent) for base, k in [*known, (rest, 1)])

    def max(self, a: Poly, b: Poly) -> Poly:
        if self.knows(a - b, ">="):
            return a
        return b if self.knows(a - b, "<=") else lift(call("max", *sorted((a.node, b.node), key=rank)))

    def abs(self, p: Poly) -> Poly:
        return self.max(p.primitive, -p.primitive) * p.content

    def branch(self, test: Poly, yes: Callable[[Self], Poly], no: Callable[[Self], Poly]) -> Poly:
        """`yes` where `test` is above 0, and `no` elsewhere."""
        if self.knows(test, ">") or self.knows(test, "<="):
            return yes(self) if self.knows(test, ">") else no(self)
        try:
            first, second = yes(self.assume(sign(test, ">"))), no(self.assume(sign(test, "<=")))
        except Undefined as why:
            raise Unknown(str(why)) from None
        return first if first == second else lift(call("if", test.node, first.node, second.node))

    def floor(self, p: Poly) -> Poly:
        p = cancelled(p)
        whole = Poly.of((m, math.trunc(c) if m else math.floor(c)) for m, c in p if single(m).node.is_whole)
        rest = p - whole
        if rest.rational is not None:
            return whole
        low, high = ends_of(self.values.range(term := call("floor", rest.node)))
        if low is not None and high is not None and high - low <= 1:
            if low == high or self.knows(rest - high, ">="):
                return whole + high
            if self.knows(rest - high, "<"):
                return whole + low
        return whole + term

    def lgamma(self, p: Poly) -> Poly:
        n = p.rational
        if n is not None and n.denominator <= 2 and 0 < n <= MOST_UNROLLED:
            steps = self._log(lift(math.prod(n - k for k in range(1, math.ceil(n)))))
            return steps if n.denominator == 1 else steps + self._log(lift(PI)) * HALF
        return lift(call("lgamma", p.node))

    def zeta(self, s: Rational, p: Poly) -> Poly:
        a = p.rational
        if a is not None and 1 < a <= MOST_UNROLLED:
            steps = range(1, math.ceil(a))
            return self.zeta(s, p - len(steps)) - total(raised(p - k, -s) for k in steps)
        if a == 1 and s % 2 == 0 and s <= MOST_UNROLLED:
            return raised(lift(PI) * 2, s) * (abs(bernoulli(int(s))) / (2 * math.factorial(int(s))))
        return lift(call("zeta", p.node, data=s))

    def _shifted(self, base: Node, lower: Node) -> Poly | None:
        """`base` by the recurrence from `lower`, if it lies a few steps above that."""
        is_series, last = base.op in SERIES, lift(lower.args[-1])
        if base is lower or len({(one.op, one.data, one.args[:is_series]) for one in (base, lower)}) > 1:
            return None
        gaps = [lift(base.args[-1]) - last, lift(lower.args[1]) - base.args[1] if is_series else ZERO]
        if any(gap.rational not in range(_MOST_SHIFTED + 1) for gap in gaps):
            return None
        up, down = (range(int(gap.node.data)) for gap in gaps)
        if base.op == "lgamma":
            return total(self.log(last + k) for k in up) + lower
        if base.op == "zeta":
            return -total(self.power(last + k, -base.data) for k in up) + lower
        places = [*(add(last.node, k + 1) for k in up), *(add(base.args[1], k) for k in down)]
        terms = [lift(lower), *(self.of(opened(base.args[0], place)) for place in places)]
        return total(terms) if base.op == "sum" else product(terms)

    def aligned(self, p: Poly, beside: Iterable[Node] = ()) -> Poly:
        """Write (n + 1)! by n! where both occur, and so for sums. Those in `beside` may serve too."""
        own = subterms(p.node, *RECURRENT, needed=True)
        known = [part for one in (p.node, *beside) if own for part in subterms(one, *RECURRENT, needed=True)]
        for base in own:
            for lower in known:
                if (value := self._shifted(base, lower)) is not None:
                    return self.aligned(self.put(p, {base: value}), known)
        return p
