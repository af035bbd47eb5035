"""Build expressions in the normal form, by the laws that the known signs allow.

log(a·b) is split only where the signs of a and b are known, and so on. Each result equals what was asked for
wherever that is defined and the assumptions hold. `Undefined` means that there is no such point.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Self

from flint import fmpq

from proofs.claims.balls import Undefined, Unknown, fraction
from proofs.claims.inequalities.factors import cancelled, divided, factors, primes, raised, whole_power
from proofs.claims.inequalities.polynomials import (
    BINDERS,
    ONE,
    PI,
    VARIABLES,
    ZERO,
    Atom,
    Poly,
    Rational,
    atom,
    fresh,
    lift,
    magnitude,
    product,
    single,
    total,
)
from proofs.claims.inequalities.ranges import Ranges, constant_signs
from proofs.claims.inequalities.relations import (
    ANY,
    NEGATIVE,
    NIL,
    NONNEGATIVE,
    NONPOSITIVE,
    POSITIVE,
    Formula,
    Signs,
    mapped,
    sign,
)

MOST_UNROLLED = 200
_MOST_SHIFTED = 12


class Algebra:
    """This one assumes nothing, and knows the signs of constants alone. `Context` knows more."""

    variables: frozenset[Atom] = frozenset()

    def signs(self, p: Poly) -> Signs:
        """The signs that `p` may have."""
        return ANY if p.variables else constant_signs(p)

    def assume(self, *formulas: Formula) -> Self:
        return self

    def check_time(self) -> None:
        """Raises an exception if the time is up."""

    def ranges(self) -> Ranges:
        return Ranges({})

    def direction(self, p: Poly) -> int:
        """1 or −1 if that is the sign of `p`, and 0 if neither is known to be."""
        found = self.signs(p)
        return 1 if found <= POSITIVE else -1 if found <= NEGATIVE else 0

    def exp(self, p: Poly) -> Poly:
        found = []
        for monomial, coefficient in divided(cancelled(p)):
            if len(monomial) == 1 and monomial[0][0].kind == "log" and monomial[0][1] == 1:
                found.append(raised(monomial[0][0].arguments[0], coefficient))
            else:
                found.append(single(((atom("exp", single(monomial)), coefficient),)))
        return product(found)

    def _magnitudes(self, p: Poly, zero_is_fine: bool) -> tuple[list[tuple[Poly, Rational]], Poly]:
        """Powers of factors that are above 0 (or at least 0), and the rest of `p`."""
        constant, powers = factors(p)
        known: list[tuple[Poly, Rational]] = [(lift(magnitude(constant)), 1)]
        rest = lift(1 if constant > 0 else -1)
        for base, exponent in powers:
            possible = NONNEGATIVE if exponent.denominator > 1 else self.signs(base)
            if possible <= NONNEGATIVE:
                size = base
            elif possible <= NONPOSITIVE:
                size, rest = -base, -rest if exponent % 2 else rest
            else:
                size = self.abs(base) if exponent % 2 == 0 else ZERO
            if size and (zero_is_fine or exponent < 0 or 0 not in self.signs(base)):
                known.append((size, exponent))
            else:
                rest *= raised(size or base, exponent)
        return known, rest

    def log(self, p: Poly) -> Poly:
        if not factors(p)[0]:
            raise Undefined("it takes the logarithm of 0")
        # Where the logarithm is defined, no factor is 0.
        known, rest = self._magnitudes(p, True)
        if rest.rational == -1:
            raise Undefined("it takes the logarithm of a negative number")
        return total(self._log(base) * exponent for base, exponent in [*known, (rest, 1)])

    def _log(self, p: Poly) -> Poly:
        if p.rational is not None:
            return total(atom("log", lift(prime)).poly * count for prime, count in primes(p.rational))
        base = p.atoms[0]
        return base.arguments[0] if base.kind == "exp" and p == base.poly else atom("log", p).poly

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
        possible = self.signs(a - b)
        if possible <= NONNEGATIVE or possible <= NONPOSITIVE:
            return a if possible <= NONNEGATIVE else b
        return atom("max", *sorted((a, b), key=str)).poly

    def abs(self, p: Poly) -> Poly:
        unit = p * (1 / p.content)
        return self.max(unit, -unit) * p.content

    def branch(self, test: Poly, yes: Callable[[Self], Poly], no: Callable[[Self], Poly]) -> Poly:
        """`yes` where `test` is above 0, and `no` elsewhere."""
        possible = self.signs(test)
        if possible <= POSITIVE or possible <= NONPOSITIVE:
            return yes(self) if possible <= POSITIVE else no(self)
        try:
            first, second = yes(self.assume(sign(test, ">"))), no(self.assume(sign(test, "<=")))
        except Undefined as why:
            raise Unknown(str(why)) from None
        return first if first == second else atom("if", test, first, second).poly

    def floor(self, p: Poly) -> Poly:
        p = cancelled(p)
        whole = total(
            single(m, math.floor(c) if not m else math.trunc(c)) for m, c in p if single(m).is_whole
        )
        rest = p - whole
        if rest.rational is not None:
            return whole
        found = self.ranges().of(rest).floor()
        if found.is_bounded and found.high - found.low <= 1:
            k = int(fraction(found.high))
            possible = POSITIVE if found.low == found.high else self.signs(rest - k)
            if possible <= NONNEGATIVE or possible <= NEGATIVE:
                return whole + (k if possible <= NONNEGATIVE else k - 1)
        return whole + atom("floor", rest).poly

    def lgamma(self, p: Poly) -> Poly:
        n = p.rational
        if n is not None and n <= 0:
            raise Undefined("it takes the factorial of a negative number")
        if n is not None and n.denominator == 1 and n <= MOST_UNROLLED:
            return self._log(lift(math.factorial(int(n) - 1)))
        if n is not None and n.denominator == 2 and n <= MOST_UNROLLED:
            return self.log(PI) * Fraction(1, 2) + total(
                self.log(lift(n - k)) for k in range(1, math.ceil(n))
            )
        return atom("lgamma", p).poly

    def zeta(self, s: Rational, p: Poly) -> Poly:
        a = p.rational
        if a is not None and a <= 0:
            raise Undefined("it divides by 0")
        if a is not None and 1 < a <= MOST_UNROLLED:
            steps = range(1, math.ceil(a))
            return self.zeta(s, p - len(steps)) - total(raised(p - k, -s) for k in steps)
        if a == 1 and s % 2 == 0 and s <= MOST_UNROLLED:
            return raised(PI * 2, s) * (abs(fraction(fmpq.bernoulli(int(s)))) / (2 * math.factorial(int(s))))
        return atom("zeta", lift(s), p).poly

    def series(self, kind: str, body: Poly, index: Atom, first: Poly, last: Poly) -> Poly:
        """A sum or a product, where last >= first − 1."""
        height = 1 + max((int(part.name[1:]) for part in body.parts if part.kind in BINDERS), default=0)
        bound = atom("integer", name=f"#{height}")
        return atom(kind, body.renamed(index, bound), first, last, name=bound.name).poly

    def opened(self, base: Atom, *beside: Poly) -> tuple[Poly, Atom]:
        """The body of a sum or a product, over a variable that occurs nowhere else."""
        index = fresh("integer", "i", self.variables.union(base.variables, *(p.variables for p in beside)))
        return base.arguments[0].renamed(base.index, index), index

    def within(self, index: Atom, first: Poly, last: Poly) -> Self:
        return self.assume(sign(index.poly - first, ">="), sign(last - index.poly, ">="))

    def put(self, p: Poly, values: Mapping[Atom, Poly]) -> Poly:
        """`p` with these atoms replaced, and built anew with what is known here."""
        built = {base: values[base] if base in values else self._rebuilt(base, values) for base in p.atoms}
        return total(
            product([lift(coefficient), *(self._power_of(base, built[base], k) for base, k in monomial)])
            for monomial, coefficient in p
        )

    def _power_of(self, old: Atom, new: Poly, exponent: Rational) -> Poly:
        return (
            single(((old, exponent),))
            if old.kind != "group" and new == old.poly
            else self.power(new, exponent)
        )

    def put_in(self, formula: Formula, values: Mapping[Atom, Poly]) -> Formula:
        return mapped(formula, lambda link: sign(self.put(link.poly, values), link.allowed))

    def _rebuilt(self, base: Atom, values: Mapping[Atom, Poly]) -> Poly:
        kind = base.kind
        if kind in VARIABLES or kind == "pi":
            return base.poly
        if kind == "if":
            test, yes, no = base.arguments
            return self.branch(
                self.put(test, values), lambda a: a.put(yes, values), lambda a: a.put(no, values)
            )
        if kind in BINDERS:
            first, last = (self.put(end, values) for end in base.arguments[1:])
            if self.signs(last - first + 1) <= NIL:
                return ZERO if kind == "sum" else ONE
            body, index = self.opened(base, *values.values(), *(one.poly for one in values))
            try:
                return self.series(
                    kind, self.within(index, first, last).put(body, values), index, first, last
                )
            except Undefined as why:  # the sum may be empty
                raise Unknown(str(why)) from None
        arguments = [self.put(argument, values) for argument in base.arguments]
        if kind == "zeta":
            return self.zeta(arguments[0].terms[()], arguments[1])
        if kind == "max":
            return self.max(*arguments)
        builders = {"exp": self.exp, "log": self.log, "floor": self.floor, "lgamma": self.lgamma}
        return arguments[0] if kind == "group" else builders[kind](arguments[0])

    def _shifted(self, base: Atom, lower: Atom) -> Poly | None:
        """`base` by the recurrence from `lower`, if it lies a few steps above that."""
        same = slice(1) if base.kind in BINDERS else slice(-1)
        if (base.kind, base.arguments[same]) != (lower.kind, lower.arguments[same]):
            return None
        gaps = [base.arguments[-1] - lower.arguments[-1]]
        gaps += [lower.arguments[1] - base.arguments[1]] if base.kind in BINDERS else []
        if base is lower or any(gap.rational not in range(_MOST_SHIFTED + 1) for gap in gaps):
            return None
        above = [lower.arguments[-1] + k for k in range(int(gaps[0].terms.get((), 0)))]
        if base.kind == "lgamma":
            return lower.poly + total(map(self.log, above))
        if base.kind == "zeta":
            return lower.poly - total(self.power(a, -base.arguments[0].terms[()]) for a in above)
        places = [a + 1 for a in above] + [
            base.arguments[1] + k for k in range(int(gaps[1].terms.get((), 0)))
        ]
        body, index = self.opened(base)
        terms = [lower.poly, *(self.put(body, {index: place}) for place in places)]
        return total(terms) if base.kind == "sum" else product(terms)

    def aligned(self, p: Poly, defined: Iterable[Atom] = ()) -> Poly:
        """Write (n + 1)! by n! where both occur, and so for sums. The atoms `defined` may serve too."""
        kinds = ("lgamma", "zeta", *BINDERS)
        own = [part for part in p.sure_parts if part.kind in kinds]
        known = [*own, *(part for part in defined if part.kind in kinds)]
        for base in own:
            for lower in known:
                if (value := self._shifted(base, lower)) is not None:
                    return self.aligned(self.put(p, {base: value}), known)
        return p
