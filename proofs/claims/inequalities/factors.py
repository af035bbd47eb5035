"""Common denominators and factors: the algebra that needs no assumption."""

import math
from fractions import Fraction
from functools import lru_cache

from flint import fmpq, fmpq_mpoly_ctx, fmpz

from proofs.claims.balls import MOST_BITS, TooLarge, Undefined, fraction
from proofs.claims.inequalities.polynomials import (
    GROUPS,
    ZERO,
    Monomial,
    Poly,
    Rational,
    lift,
    magnitude,
    merged,
    plain,
    product,
    scaled,
    single,
    total,
)
from verifier.formulas.terms import number

Factors = tuple[Rational, tuple[tuple[Poly, Rational], ...]]
_EXPANDED_POWER, _EXPANDED_TERMS = 12, 500
_FACTORED_DEGREE, _FACTORED_TERMS, _FACTORED_BITS = 60, 400, 80


def is_steep(base: Poly, exponent: int) -> bool:
    """Whether multiplying the power out would bury its structure in several variables."""
    degree = max((sum(k for _, k in monomial) for monomial, _ in base), default=0)
    return exponent > 1 and len(base.variables) > 2 and degree * exponent > _EXPANDED_POWER


def _is_small(base: Poly, exponent: int, room: int = 1) -> bool:
    if exponent > _EXPANDED_POWER * room or (room == 1 and is_steep(base, exponent)):
        return False
    return exponent == 1 or math.comb(len(base) + exponent - 1, exponent) <= _EXPANDED_TERMS * room


def primes(value: Rational) -> list[tuple[int, int]]:
    """Of a positive number. A large part that is hard to split stays whole."""
    found = []
    for whole, sign in ((value.numerator, 1), (value.denominator, -1)):
        pairs = fmpz(whole).factor(trial_limit=None if whole.bit_length() <= _FACTORED_BITS else 1000)
        found += [(int(prime), sign * int(count)) for prime, count in pairs]
    return found


def raised(base: Poly, exponent: Rational) -> Poly:
    """The power, without a look at the factors of its base."""
    if not base:
        if exponent <= 0:
            raise Undefined("it divides by 0")
        return ZERO
    (monomial, coefficient), *others = base
    if exponent.denominator == 1 and not others:
        size = max(abs(coefficient.numerator), coefficient.denominator).bit_length() - 1
        if size * magnitude(exponent) <= MOST_BITS:
            return single(scaled(monomial, exponent), Fraction(coefficient) ** int(exponent))
        sign = -1 if coefficient < 0 and exponent % 2 else 1
        return single(scaled(monomial, exponent), sign) * _root(magnitude(coefficient), exponent)
    if base.rational is not None:
        if coefficient < 0:
            raise Undefined("it takes a root of a negative number")
        return _root(coefficient, exponent)
    if not others and coefficient == 1 and [k for _, k in monomial] == [1]:
        return single(scaled(monomial, exponent))
    if exponent.denominator == 1 and exponent >= 0 and _is_small(base, int(exponent)):
        return base ** int(exponent)
    return single(((base.node, plain(exponent)),))


def _root(value: Rational, exponent: Rational) -> Poly:
    return single(merged((number(prime), count * exponent) for prime, count in primes(value)))


def _common(p: Poly, only_negative: bool) -> Monomial:
    rows = [dict(monomial) for monomial, _ in p]
    least = ((base, min(row.get(base, 0) for row in rows)) for base in p.atoms)
    return tuple((base, k) for base, k in least if k < 0 or (k and not only_negative))


def _opened(monomial: Monomial, coefficient: Rational, room: int) -> Poly:
    kept, opened = [], []
    for base, exponent in monomial:
        whole = math.floor(exponent)
        if base.op in GROUPS and base.args and whole > 0 and _is_small(lift(base), whole, room):
            opened.append(lift(base) ** whole)
            exponent -= whole
        kept.append((base, exponent))
    return product([single(merged(kept), coefficient), *opened])


@lru_cache(maxsize=20_000)
def split(p: Poly, only_negative: bool = False, room: int = 1) -> tuple[Poly, Monomial]:
    """A polynomial without negative powers, and a monomial, whose product is `p`."""
    outside: Monomial = ()
    while True:
        common = _common(p, only_negative)
        outside, inverse_of_common = merged(outside, common), scaled(common, -1)
        p = Poly.of((merged(monomial, inverse_of_common), coefficient) for monomial, coefficient in p)
        try:
            opened = total(_opened(monomial, coefficient, room) for monomial, coefficient in p)
        except TooLarge:
            return p, outside
        if opened == p:
            return p, outside
        p = opened


def is_zero(p: Poly) -> bool:
    """True only if `p` is 0 wherever it is defined."""
    return not p or (len(p) > 1 and not split(p, room=10)[0])


def _irreducible(p: Poly) -> Factors:
    """FLINT factors it, with the least power of each atom as an unknown."""
    steps = {base: math.lcm(*(dict(m).get(base, 0).denominator for m, _ in p)) for base in p.atoms}
    rows = {tuple(int(dict(m).get(base, 0) * step) for base, step in steps.items()): c for m, c in p}
    if len(p) > _FACTORED_TERMS or not 1 < max(map(sum, rows)) <= _FACTORED_DEGREE:
        unit = p.content if rows[max(rows)] > 0 else -p.content
        return unit, ((p * (1 / unit), 1),)
    ring = fmpq_mpoly_ctx.get(("x", len(steps)), "lex")
    constant, found = ring.from_dict({k: fmpq(c.numerator, c.denominator) for k, c in rows.items()}).factor()

    def monomial(row: tuple[int, ...]) -> Monomial:
        return merged((base, Fraction(int(k), steps[base])) for base, k in zip(steps, row, strict=True))

    polys = ((Poly.of((monomial(row), fraction(c)) for row, c in f.terms()), int(k)) for f, k in found)
    return fraction(constant), tuple(polys)


@lru_cache(maxsize=20_000)
def factors(p: Poly) -> Factors:
    """A number and powers whose product is `p`. A base with a fractional exponent is at least 0."""
    inside, outside = split(p)
    constant, found = (inside.rational, ()) if inside.rational is not None else _irreducible(inside)
    powers: dict[Poly, Rational] = {}
    for base, exponent in (*((lift(a), k) for a, k in outside), *found):
        if -base in powers and exponent.denominator == 1:
            base, constant = -base, -constant if exponent % 2 else constant
        powers[base] = powers.get(base, 0) + exponent
    return constant, tuple((base, plain(exponent)) for base, exponent in powers.items() if exponent)


def whole_power(p: Poly, exponent: int) -> Poly:
    if exponent >= 0 or len(p) <= 1:
        return raised(p, exponent)
    constant, powers = factors(p)
    return product([raised(lift(constant), exponent), *(raised(f, k * exponent) for f, k in powers)])


def inverse(p: Poly) -> Poly:
    return whole_power(p, -1)


def cancelled(p: Poly) -> Poly:
    """`p` in lowest terms, if that is shorter."""
    if not any(base.op in GROUPS for base in p.atoms):
        return p
    constant, powers = factors(p)
    lowest = product([lift(constant), *(raised(base, exponent) for base, exponent in powers)])
    return lowest if (len(lowest), len(lowest.atoms)) < (len(p), len(p.atoms)) else p


def divided(p: Poly) -> Poly:
    """Write x/(x + 1) as 1 − 1/(x + 1), so that equal quotients by a linear term look alike."""
    for monomial, coefficient in p:
        powers = dict(monomial)
        for base in (base for base, k in monomial if base.op in GROUPS and k.denominator == 1 and k < 0):
            inner, x = lift(base), [base, *lift(base).variables][-1]
            slope = inner.terms.get(((x, 1),), 0)
            rest = inner - lift(x) * slope
            if slope and x not in rest.variables and powers.get(x, 0) in range(1, _EXPANDED_POWER):
                others = single(merged(monomial, [(x, -1)]), Fraction(coefficient) / slope)
                if len(p) < _FACTORED_DEGREE:
                    return divided(p - single(monomial, coefficient) + others * (single(((base, 1),)) - rest))
    return p
