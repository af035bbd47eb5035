"""Rational functions over Q, on SymPy's sparse polynomials.

Each generator stands for a term that is defined at the point in question, and no denominator is 0 there.
So whatever is computed here is true at that point. Equal values need not look equal.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from math import comb, prod
from typing import Any

from sympy import QQ, factorint
from sympy.polys.polyerrors import HeuristicGCDFailed
from sympy.polys.rings import PolyRing

from verifier.errors import Undecided
from verifier.formulas.goals import Attempt
from verifier.formulas.terms import MOST_BITS, Node, add, bits, mul, need, power

Polynomial = Any
MOST_TERMS, MOST_PAIRS, MOST_DEGREE = 1000, 1_000_000, 250


class OutOfGenerators(Exception):
    pass


@cache
def _ring(size: int) -> Any:
    return PolyRing([f"g{k}" for k in range(size)], QQ)


def rational(coefficient: Any) -> Fraction:
    return Fraction(int(coefficient.numerator), int(coefficient.denominator))


def _weight(polynomial: Polynomial) -> int:
    """A long coefficient counts as many terms, since no deadline can stop one operation on integers."""
    return sum(
        1 + (c.numerator.bit_length() + c.denominator.bit_length()) // 500 for c in polynomial.values()
    )


def is_modest(base: Polynomial, exponent: int) -> bool:
    """Whether to multiply out the power."""
    size = max((bits(rational(one)) - 1 for one in base.values()), default=0) + (len(base) > 1)
    return size * exponent <= MOST_BITS and (
        exponent < 2 or comb(len(base) + exponent - 1, exponent) <= MOST_TERMS
    )


def _in_small_ring(operation: Any, *polynomials: Polynomial) -> list[Polynomial] | None:
    """SymPy's gcd and factors are slow in idle generators, and in high degrees, which are left alone."""
    ring = polynomials[0].ring
    degrees = [max(column) for column in zip(*(powers for one in polynomials for powers in one), strict=True)]
    # The gcd puts integers for the generators in turn, which gives numbers of up to so many bits.
    size = prod(k + 1 for k in degrees) * max(bits(rational(c)) for one in polynomials for c in one.values())
    if max(degrees) > MOST_DEGREE or max(map(len, polynomials)) > MOST_TERMS or size > MOST_PAIRS:
        return None
    used = [k for k, degree in enumerate(degrees) if degree]
    small = [{tuple(powers[k] for k in used): c for powers, c in one.items()} for one in polynomials]

    def widened(powers: tuple[int, ...]) -> tuple[int, ...]:
        given = dict(zip(used, powers, strict=True))
        return tuple(given.get(k, 0) for k in range(ring.ngens))

    try:
        results = operation(*map(_ring(len(used)).from_dict, small))
    except HeuristicGCDFailed:
        return None
    return [ring.from_dict({widened(powers): c for powers, c in one.items()}) for one in results]


@lru_cache(5000)
def factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """Polynomials and their powers, whose product is this one up to its sign. They are primes, or monic."""
    top, bottom = rational(polynomial.LC).as_integer_ratio()
    found = [
        (polynomial.ring(p), sign * k) for n, sign in ((abs(top), 1), (bottom, -1)) for p, k in _primes(n)
    ]
    if len(polynomial) == 1:
        return found + [(polynomial.ring.gens[k], e) for k, e in enumerate(polynomial.LM) if e]
    linear = max(map(sum, polynomial)) == 1
    split = (
        None
        if linear
        else _in_small_ring(lambda f: [g for g, k in f.factor_list()[1] for _ in range(k)], polynomial)
    )
    return found + [(one.monic(), 1) for one in split or [polynomial]]


def _primes(n: int) -> Iterator[tuple[int, int]]:
    """A large factor may be left whole."""
    split = (
        {n: 1} if n.bit_length() > 4000 else factorint(n, 2**15, use_rho=False, use_pm1=False, use_ecm=False)
    )
    return ((int(p), int(k)) for p, k in sorted(split.items()))


class Field:
    """`relations` give a power of a generator as a polynomial in earlier ones."""

    def __init__(self, size: int, attempt: Attempt) -> None:
        self.ring, self.attempt = _ring(size), attempt
        self.meanings: list[Node] = []
        self.relations: list[tuple[int, int, Polynomial]] = []

    def generator(self, meaning: Node, degree: int = 0, value: Polynomial = None) -> "Quotient":
        if (place := len(self.meanings)) == self.ring.ngens:
            raise OutOfGenerators
        self.meanings.append(meaning)
        if degree:
            self.relations.insert(0, (place, degree, value))
        return self.of(self.ring.gens[place])

    def of(self, value: Any) -> "Quotient":
        if isinstance(value, Fraction | int):
            value = self.ring.ground_new(QQ(value.numerator, value.denominator))
        return value if isinstance(value, Quotient) else Quotient(self, value, self.ring.one)

    def product(self, a: Polynomial, b: Polynomial) -> Polynomial:
        self.attempt.tick()
        if _weight(a) * _weight(b) > MOST_PAIRS:
            raise Undecided("a polynomial is too large")
        return self.reduced(a * b)

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        for place, degree, value in self.relations:
            if any(powers[place] >= degree for powers in polynomial):
                groups: dict[int, dict[tuple[int, ...], Any]] = {}
                for powers, coefficient in polynomial.items():
                    times, left = divmod(powers[place], degree)
                    groups.setdefault(times, {})[*powers[:place], left, *powers[place + 1 :]] = coefficient
                if not is_modest(value, max(groups)):
                    raise Undecided("a power is too large")
                polynomial = sum(
                    (self.ring.from_dict(one) * value**k for k, one in groups.items()), self.ring.zero
                )
        return polynomial

    def quotient(self, top: Polynomial, bottom: Polynomial) -> "Quotient":
        need(bottom, "a denominator is 0")
        if not top or bottom.is_one:
            return self.of(top)
        if len(top) == 1 or len(bottom) == 1:
            top, bottom = top.cofactors(bottom)[1:]
        else:
            top, bottom = _in_small_ring(lambda a, b: a.cofactors(b)[1:], top, bottom) or (top, bottom)
        return Quotient(self, top.quo_ground(bottom.LC), bottom.monic())


@dataclass(frozen=True)
class Quotient:
    field: Field
    top: Polynomial
    bottom: Polynomial

    def __bool__(self) -> bool:
        return bool(self.top)

    def __add__(self, value: "Quotient | Fraction | int") -> "Quotient":
        other, times = self.field.of(value), self.field.product
        if self.bottom == other.bottom:
            return self.field.quotient(self.top + other.top, self.bottom)
        top = times(self.top, other.bottom) + times(other.top, self.bottom)
        return self.field.quotient(top, times(self.bottom, other.bottom))

    def __sub__(self, value: "Quotient | Fraction | int") -> "Quotient":
        other = self.field.of(value)
        return self + Quotient(self.field, -other.top, other.bottom)

    def __mul__(self, value: "Quotient | Fraction | int") -> "Quotient":
        other, times = self.field.of(value), self.field.product
        return self.field.quotient(times(self.top, other.top), times(self.bottom, other.bottom))

    def __pow__(self, exponent: int) -> "Quotient":
        """If the exponent is not above 0, the caller knows that the value is not 0."""
        need(self or exponent > 0, "a denominator is 0")
        top, bottom = (self.field.reduced(one ** abs(exponent)) for one in (self.top, self.bottom))
        return self.field.quotient(top, bottom) if exponent > 0 else self.field.quotient(bottom, top)

    def over(self, other: "Quotient") -> Fraction | None:
        """The number by which to multiply the other, to get this, if there is one."""
        a, b = self.field.product(self.top, other.bottom), self.field.product(other.top, self.bottom)
        if a and (a.keys() != b.keys() or a.monic() != b.monic()):
            return None
        return rational(a.LC / b.LC) if a else Fraction(0)

    def number(self) -> Fraction | None:
        return rational(self.top.LC) if self.bottom.is_one and self.top.is_ground else None

    def node(self) -> Node:
        def written(polynomial: Polynomial) -> Node:
            named, rows = self.field.meanings, polynomial.terms()
            return add(
                *(mul(rational(c), *(power(named[k], e) for k, e in enumerate(row) if e)) for row, c in rows)
            )

        return mul(written(self.top), power(written(self.bottom), -1))
