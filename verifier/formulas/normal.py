"""The normal form: a term as a rational function of generators.

Fix a point at which some facts, the `signs`, are true. Every term that comes here is defined at that point,
and so is every term that is made here. Each law is true there, so a term and its form have one value.
Logarithms and roots are taken of absolute values, and so need no sign.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import factorial, floor, prod
from typing import TypeVar

from sympy import QQ
from sympy.polys.matrices import DomainMatrix

from verifier.errors import Undecided
from verifier.formulas.boxes import box_of
from verifier.formulas.goals import Attempt, Goal, Goals, need_facts
from verifier.formulas.intervals import Ranges
from verifier.formulas.quotients import (
    Field,
    OutOfGenerators,
    Polynomial,
    Quotient,
    factors,
    is_modest,
    rational,
)
from verifier.formulas.series import HALF, bernoulli
from verifier.formulas.terms import OPPOSITE, PI, SIGNS, Node, add, call, mul, need, opened, outside, power

T = TypeVar("T")
MOST_STEPS, MOST_SHIFT, BITS = 200, 12, 128


@dataclass(eq=False)
class Base:
    """The absolute value of a polynomial `inner`, or else exp of `log`.

    `root` is its root of this `degree`. It gets a `log` only if it is known not to be 0.
    """

    inner: Quotient | None
    log: Quotient | None = None
    root: Quotient | None = None
    degree: int = 1


Powers = list[tuple[Base, Fraction]]  # a product, in which a base with a negative power is not 0


class Forms(Field):
    def __init__(self, size: int, signs: Sequence[Node], attempt: Attempt) -> None:
        super().__init__(size, attempt)
        self.ranges = Ranges(box_of(signs, BITS) or {}, BITS, attempt)
        self.values: dict[Node, Quotient] = {}
        self.signed: list[tuple[Quotient, set[int]]] = []
        self.bases: list[Base] = []
        self.powers: dict[Polynomial, Powers] = {}  # the absolute values of factors and of generators
        self.large: dict[Quotient, Quotient] = {}
        # For each kind of generator that has a recurrence, the arguments and values so far.
        self.earlier: dict[object, list[tuple[list[Quotient], Quotient]]] = {}
        for fact in signs:
            need(fact.op in SIGNS, "a sign must be a comparison")
            self.signed.append((self.value(fact.args[0]), SIGNS[fact.op]))

    def signs(self, value: Quotient) -> set[int]:
        """The signs that the value may have."""
        if (q := value.number()) is not None:
            return {(q > 0) - (q < 0)}
        found = self.ranges.of(node := value.node()).signs()
        if len(found) > 1 and not node.variables:
            found = Ranges({}, 8 * BITS, self.attempt).of(node).signs()
        if len(found) > 1 and not value.bottom.is_one:
            top, bottom = self.signs(self.of(value.top)), self.signs(self.of(value.bottom))
            found &= {a * b for a in top for b in bottom if b}
        elif len(found) > 1 and len(value.top) == 1 and all(map(self._is_nonzero, self.factored(value))):
            found -= {0}
        for other, signs in self.signed:
            if len(found) > 1 and (q := value.over(other)):
                found &= {sign if q > 0 else -sign for sign in signs}
        return found or {0}  # if there is no such point, anything is true

    def _is_nonzero(self, factor: tuple[Base, Fraction]) -> bool:
        inner = factor[0].inner
        return not inner or inner.top.is_ground or any(0 not in s and inner.over(v) for v, s in self.signed)

    def which(self, value: Quotient, *choices: set[int]) -> int | None:
        """The place of a choice that holds the value's sign. If none does, the sign is asked for."""
        signs = self.signs(value)
        place = next((k for k, choice in enumerate(choices) if signs <= choice), None)
        if place is None and value.node() not in self.attempt.asked:
            self.attempt.asked.append(value.node())
        return place

    def factored(self, value: Quotient) -> Powers:
        """The absolute value, of a value that is not plainly 0."""
        need(value, "a logarithm or a denominator is of 0")
        found: Powers = []
        for factor, k in (*factors(value.top), *((one, -k) for one, k in factors(value.bottom))):
            if factor not in self.powers:
                self.bases.append(Base(self.of(factor)))
                self.powers[factor] = [(self.bases[-1], Fraction(1))]
            found += [(base, q * k) for base, q in self.powers[factor]]
        return found

    def split(self, term: Node) -> Powers:
        """The same for a term. Its own products and powers are factors already."""
        if term.op == "*":
            return [one for arg in term.args for one in self.split(arg)]
        if term.op == "^":
            return [(base, q * term.data) for base, q in self.split(term.args[0])]
        return self.factored(self.value(term))

    def raised(self, value: Quotient, k: int) -> Quotient:
        """A large power stays a power of a generator for its base."""
        if not all(is_modest(one, abs(k)) for one in (value.top, value.bottom)):
            if value not in self.large:
                self.large[value] = self.generator(value.node())
                self.powers[self.large[value].top] = self.factored(value)
            value = self.large[value]
        return value**k

    def _root(self, base: Base, q: Fraction) -> Quotient:
        if base.inner and q % 2 == 0:
            return self.raised(base.inner, int(q))
        if base.root is None:
            if base.inner and (side := self.which(base.inner, {0, 1}, {-1, 0})) is not None:
                base.root = base.inner * (1, -1)[side]
            elif base.inner:
                base.root = self.generator(self._size(base.inner), 2, (base.inner**2).top)
                self.powers[base.root.top] = [(base, Fraction(1))]
            else:
                base.root = self.generator(call("exp", self._log(base).node()))
                self.powers[base.root.top] = [(base, Fraction(1))]
        if (finer := (q * base.degree).denominator) > 1:
            base.root = self.generator(power(base.root.node(), Fraction(1, finer)), finer, base.root.top)
            base.degree *= finer
            self.powers[base.root.top] = [(base, Fraction(1, base.degree))]
        return self.raised(base.root, int(q * base.degree))

    def multiplied(self, powers: Powers, exponent: Fraction | int = 1) -> Quotient:
        total: dict[Base, Fraction] = {}
        for base, q in powers:
            total[base] = total.get(base, 0) + q * exponent
        return prod((self._root(base, q) for base, q in total.items() if q), start=self.of(1))

    def _size(self, value: Quotient) -> Node:
        node, signs = value.node(), self.signs(value)
        return (
            node if -1 not in signs else mul(-1, node) if 1 not in signs else call("max", node, mul(-1, node))
        )

    def _log(self, base: Base) -> Quotient:
        if base.log is None:
            base.log = self.generator(call("log", self._size(self.of(base.inner))))
        return base.log

    def log(self, powers: Powers) -> Quotient:
        """Of a product that is not 0."""
        return sum((self._log(base) * q for base, q in powers if q), self.of(0))

    def exp(self, value: Quotient) -> Quotient:
        """A product of powers of the bases, if the value is a rational combination of their logarithms."""
        bases = [base for base in self.bases if base.log]
        columns = [*map(self._log, bases), value]
        tops = [one.top for one in columns]
        for bottom in dict.fromkeys(one.bottom for one in columns if not one.bottom.is_one):
            tops = [
                top if one.bottom == bottom else self.product(top, bottom)
                for top, one in zip(tops, columns, strict=True)
            ]
        rows = [[top.get(powers, QQ(0)) for top in tops] for powers in sorted(set().union(*tops))]
        solved, pivots = DomainMatrix(rows, (len(rows), len(tops)), QQ).to_sparse().rref()
        if len(bases) in pivots:
            self.bases.append(Base(None, value))
            return self._root(self.bases[-1], Fraction(1))
        return self.multiplied(
            [(bases[k], rational(solved[row, len(bases)].element)) for row, k in enumerate(pivots)]
        )

    def value(self, term: Node) -> Quotient:
        if term not in self.values:
            self.values[term] = self._value(term)
        return self.values[term]

    def _value(self, term: Node) -> Quotient:
        op, q = term.op, term.data
        if not term.args or op == "limit":
            return self.of(q) if op == "number" else self.generator(term)
        if op in ("sum", "prod"):
            return self._repeated(term)
        a = self.value(term.args[0])
        if op == "if":
            branch = self.which(a, {1}, {-1, 0})
            return self.generator(term) if branch is None else self.value(term.args[1 + branch])
        if op != "whole" and (fault := outside(term)) and a.number() is None:
            self.signed.append((a, SIGNS[OPPOSITE[fault.op]]))
        rest = [self.value(arg) for arg in term.args[1:]]
        if op in ("+", "*", "whole"):
            return prod(rest, start=a) if op == "*" else sum(rest, a)
        if op == "max":
            if (side := self.which(gap := a - rest[0], {0, 1}, {-1, 0})) is not None:
                return (a, *rest)[side]
            return (a + rest[0] + self.multiplied(self.factored(gap))) * HALF
        if op == "^" and q.denominator == 1:
            return self.raised(a, int(q))
        if op == "^":
            return self.multiplied(self.split(term.args[0]), q) if a else a
        if op in ("exp", "log"):
            return self.exp(a) if op == "exp" else self.log(self.split(term.args[0]))
        return self._floor(term, a) if op == "floor" else self._gamma(term, a)

    def _new(self, kind: object, term: Node, *args: Quotient) -> Quotient:
        self.earlier[kind].append(([*args], self.generator(term)))
        return self.earlier[kind][-1][1]

    def _floor(self, term: Node, a: Quotient) -> Quotient:
        """floor(b + k) = floor(b) + k, for whole k."""
        if (settled := self.ranges.of(term).exact()) is not None:
            return self.of(settled)
        constant = rational(a.top.coeff(1))
        for (b,), value in [
            ([self.of(constant)], self.of(floor(constant))),
            *self.earlier.setdefault("floor", []),
        ]:
            if (a - b).node().is_whole:
                return value + a - b
        return self._new("floor", term, a)

    def _gamma(self, term: Node, a: Quotient) -> Quotient:
        """For b > 0, lgamma(b + 1) = lgamma(b) + log(b), and zeta(s, b + 1) = zeta(s, b) - b^-s."""
        s, start = term.data, a.number()
        known = list(self.earlier.setdefault((term.op, s), []))
        if start and s is None and start.denominator <= 2:
            value = self.of(0) if start.denominator == 1 else self.value(call("log", PI)) * HALF
            known.insert(0, ([self.of(Fraction(1, start.denominator))], value))
        elif start and s in range(2, MOST_STEPS, 2):
            factor = abs(bernoulli(int(s))) * 2 ** (s - 1) / factorial(int(s))
            known.insert(0, ([self.of(1)], self.value(mul(factor, power(PI, s)))))
        for (b,), value in known:
            if (shift := _shift(a, b, MOST_STEPS)) is not None:
                between = [((b if shift > 0 else a) + k).node() for k in range(abs(shift))]
                steps = [call("log", one) if s is None else mul(-1, power(one, -s)) for one in between]
                return value + self.value(add(*steps)) * (1 if shift > 0 else -1)
        return self._new((term.op, s), term, a)

    def _repeated(self, term: Node) -> Quotient:
        """Two ranges that overlap or touch differ by terms at their ends, each of which lies in one of them.
        Only those terms are used, since no other is known to be defined."""
        body, op = term.args[0], "+" if term.op == "sum" else "*"
        first, last = map(self.value, term.args[1:])

        def between(start: Quotient, count: int) -> list[Node]:
            return [opened(body, (start + k).node()) for k in range(count)]

        length = _shift(last + 1, first, MOST_STEPS)
        if length is not None or 1 not in self.signs(last - first + 1):
            return self.value(call(op, *between(first, length or 0)))
        for (begun, ended), value in list(self.earlier.setdefault((op, body), [])):
            left, right = _shift(first, begun, MOST_SHIFT), _shift(last, ended, MOST_SHIFT)
            if left is None or right is None:
                continue
            shared = ended - begun + 1 - max(left, 0) + min(right, 0)
            if (left or right) and self.which(shared, {0, 1}) is None:
                continue
            gained = self.value(call(op, *between(first, -left), *between(ended + 1, right)))
            lost = self.value(call(op, *between(begun, left), *between(last + 1, -right)))
            if op == "+":
                return value + gained - lost
            if self.which(lost, {-1, 1}) is not None:
                return value * gained * lost**-1
        self.which(last - first + 1, {-1, 0}, {0, 1})
        return self._new((op, body), term, first, last)


def _shift(a: Quotient, b: Quotient, most: int) -> int | None:
    gap = (a - b).number()
    return int(gap) if gap is not None and gap.denominator == 1 and abs(gap) <= most else None


def with_forms(goal: Goal, signs: Sequence[Node], attempt: Attempt, work: Callable[[Forms], T]) -> T:
    need_facts(goal, *signs)
    for size in (12, 48, 300):
        try:
            return work(Forms(size, signs, attempt))
        except OutOfGenerators:
            continue
    raise Undecided("the normal form needs too many generators")


def identity(goal: Goal, attempt: Attempt, fact: Node, signs: Sequence[Node] = ()) -> Goals:
    """At a point of the goal the fact's term is defined, and so has the value of its normal form."""
    need_facts(goal, fact)
    need(fact.op in SIGNS, "the fact is not a comparison")
    q = with_forms(goal, signs, attempt, lambda forms: forms.value(fact.args[0]).number())
    need(
        q is not None and (q > 0) - (q < 0) not in SIGNS[fact.op],
        "the normal form does not make the fact false",
    )
    return []
