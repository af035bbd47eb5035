"""Terms as sums of rational multiples of products of rational powers of atoms.

An atom is one of the checker's terms. If it is a sum, a product, a power or a number, it is a *group*, which
is kept whole under its power.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache

from proofs.claims.balls import MOST_BITS, TooLarge
from verifier.errors import Undecided
from verifier.formulas.terms import Node, add, mul, parts, power, sure, variable

Rational = int | Fraction
Monomial = tuple[tuple[Node, Rational], ...]
GROUPS, SERIES = ("+", "*", "^", "number"), ("sum", "prod")
_MOST_PRODUCTS = 200_000


@lru_cache(50_000)
def rank(node: Node) -> tuple[object, ...]:
    """A key that sorts terms in the same way in every run."""
    return str(node), *map(rank, node.args)


def _order(monomial: Monomial) -> list[tuple[object, Rational]]:
    return [(rank(base), exponent) for base, exponent in monomial]


def plain(value: Rational) -> Rational:
    """An `int` where possible, which is much faster."""
    return value.numerator if value.denominator == 1 else value


def magnitude(value: Rational) -> Rational:
    return value if value >= 0 else -value


def merged(*monomials: Iterable[tuple[Node, Rational]]) -> Monomial:
    exponents: dict[Node, Rational] = {}
    for monomial in monomials:
        for base, exponent in monomial:
            exponents[base] = exponents.get(base, 0) + exponent
    return tuple((base, plain(exponents[base])) for base in sorted(exponents, key=rank) if exponents[base])


def scaled(monomial: Monomial, factor: Rational) -> Monomial:
    return tuple((base, plain(exponent * factor)) for base, exponent in monomial) if factor else ()


def _without_whole_roots(monomial: Monomial, coefficient: Rational) -> tuple[Monomial, Rational]:
    """2^(3/2) is 2·2^(1/2)."""
    kept = []
    for base, exponent in monomial:
        if base.op == "number" and magnitude(exponent) * base.data.numerator.bit_length() <= MOST_BITS:
            coefficient *= base.data ** math.floor(exponent)
            exponent -= math.floor(exponent)
        if exponent:
            kept.append((base, exponent))
    return tuple(kept), coefficient


class Poly:
    def __init__(self, terms: Mapping[Monomial, Rational]) -> None:
        self.terms, self.rational = terms, None if any(terms) else terms.get((), 0)

    @staticmethod
    def of(terms: Iterable[tuple[Monomial, Rational]]) -> "Poly":
        found: dict[Monomial, Rational] = {}
        for monomial, coefficient in terms:
            if any(base.op == "number" for base, _ in monomial):
                monomial, coefficient = _without_whole_roots(monomial, coefficient)
            found[monomial] = found.get(monomial, 0) + coefficient
        return Poly({monomial: plain(value) for monomial, value in found.items() if value})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Poly) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __iter__(self) -> Iterator[tuple[Monomial, Rational]]:
        return iter(self.terms.items())

    def __len__(self) -> int:
        return len(self.terms)

    def __add__(self, other: "Poly | Node | Rational") -> "Poly":
        return Poly.of([*self, *lift(other)])

    def __neg__(self) -> "Poly":
        return Poly({monomial: -coefficient for monomial, coefficient in self})

    def __sub__(self, other: "Poly | Node | Rational") -> "Poly":
        return self + -lift(other)

    def __mul__(self, other: "Poly | Node | Rational") -> "Poly":
        right = lift(other)
        if len(self) * len(right) > _MOST_PRODUCTS:
            raise TooLarge("an expression is too large")
        return Poly.of((merged(m, n) if m and n else m or n, c * d) for m, c in self for n, d in right)

    def __pow__(self, exponent: int) -> "Poly":
        return product([self] * exponent)

    @cached_property
    def node(self) -> Node:
        try:
            return add(*(_term(m, self.terms[m]) for m in sorted(self.terms, key=_order)))
        except Undecided as why:
            raise TooLarge(str(why)) from None

    @cached_property
    def atoms(self) -> list[Node]:
        """The outermost ones."""
        return sorted({base for monomial in self.terms for base, _ in monomial}, key=rank)

    @cached_property
    def variables(self) -> list[Node]:
        return variables_of(*self.atoms)

    @cached_property
    def content(self) -> Fraction:
        """The positive number that leaves whole coefficients without a common factor."""
        values = self.terms.values()
        top = math.gcd(*(value.numerator for value in values))
        return Fraction(top or 1, math.lcm(*(value.denominator for value in values)))

    @property
    def primitive(self) -> "Poly":
        return self if self.content == 1 else self * (1 / self.content)

    def collect(self, chosen: Callable[[Node], bool]) -> dict[Monomial, "Poly"]:
        """The coefficient of each product of chosen atoms."""
        found: dict[Monomial, dict[Monomial, Rational]] = {}
        for monomial, coefficient in self:
            key = tuple(one for one in monomial if chosen(one[0]))
            found.setdefault(key, {})[tuple(one for one in monomial if one not in key)] = coefficient
        return {key: Poly(found[key]) for key in sorted(found, key=_order)}

    def by(self, x: Node) -> dict[Monomial, "Poly"]:
        return self.collect(lambda base: x in base.variables)

    def line(self, x: Node) -> tuple["Poly", "Poly"] | None:
        """The slope and the intercept, if this is linear in the atom x."""
        found = self.collect(lambda base: x in parts(base))
        slope = found.pop(((x, 1),), ZERO)
        return (slope, found.get((), ZERO)) if slope and set(found) <= {()} else None


@lru_cache(50_000)
def _term(monomial: Monomial, coefficient: Rational) -> Node:
    return mul(coefficient, *(power(*factor) for factor in monomial))


@lru_cache(50_000)
def _read(node: Node) -> Poly:
    if node.op == "+":
        return total(map(_read, node.args))
    factors = node.args if node.op == "*" else [node]
    powers = ((one.args[0], one.data) if one.op == "^" else (one, 1) for one in factors if one.op != "number")
    return single(merged(powers), factors[0].data if factors[0].op == "number" else 1)


def lift(value: Poly | Node | Rational) -> Poly:
    """A term is read as it stands, so it should be in the normal form. A group comes out opened."""
    if isinstance(value, Node):
        return _read(value)
    return value if isinstance(value, Poly) else Poly({(): plain(value)} if value else {})


def single(monomial: Monomial, coefficient: Rational = 1) -> Poly:
    return Poly.of([(monomial, coefficient)])


def total(polys: Iterable[Poly]) -> Poly:
    return Poly.of(term for poly in polys for term in poly)


def product(polys: Iterable[Poly]) -> Poly:
    return math.prod(polys, start=ONE)


def variables_of(*nodes: Node) -> list[Node]:
    return sorted({x for node in nodes for x in node.variables}, key=rank)


def subterms(node: Node, *ops: str, needed: bool = False) -> list[Node]:
    """Those with these operations, inner ones first. A `needed` one is defined wherever the term is."""
    return [part for part in (sure(node) if needed else parts(node)) if part.op in ops and not part.loose]


def fresh(sort: str, stem: str, *beside: Node) -> Node:
    """A variable that is not in these terms, with a name that no user can write."""
    names, name = {x.data for node in beside for x in node.variables}, stem + "'"
    while name in names:
        name += "'"
    return variable(sort, name)


ZERO, ONE = lift(0), lift(1)
