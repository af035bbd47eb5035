"""Finite products, powers with whole exponents, and whole logarithms."""

from proofs.kernel import (
    INT,
    REAL,
    And,
    Every,
    Exists,
    ForAll,
    If,
    Implies,
    Term,
    Theorem,
    Value,
    below,
    cast,
    define,
    obtain,
    suppose,
    unfold,
    variable,
)
from proofs.language import NUMBERS, Product, Sum, power
from proofs.language.tactics.instances import compute, granted, settle, use
from proofs.language.tactics.shorthand import stepwise, witnesses
from proofs.language.tactics.steps import Facts, algebra, ground, induct, lemma
from proofs.language.tactics.sums import by_induction

n = variable("n", INT)
_f, _g, _h = (variable(name, NUMBERS) for name in "fgh")
_x, _y, _p = (variable(name, REAL) for name in "xyp")
_a, _i = variable("a", INT), variable("i", INT)


def _grows(k: Term, f: Term) -> Term:
    return Product(k + 1, f) == Product(k, f) * f(k)


@lemma(n, _f)
def product_of_ones() -> Theorem:
    """If every factor is 1, so is the product."""
    ones = suppose(Every(n, lambda i: _f(i) == 1))
    proved = by_induction(lambda k: Implies(k <= n, Product(k, _f) == 1), lambda k: ones(k))
    return granted(ground(Product(n, _f) == 1, proved(n), suppose(n >= 0)), suppose(n >= 0), ones)


@lemma(n, _i, _p, _f, _g, _h)
def product_mixes() -> Theorem:
    """If f = p·g + (1 − p)·h at index i, and f = g = h at the others, the products mix so too."""

    def same(f: Term, g: Term, h: Term) -> Term:
        return And(f == g, f == h)

    def mixed(f: Term, g: Term, h: Term) -> Term:
        return f == _p * g + (1 - _p) * h

    def products(k: Term) -> list[Term]:
        return [Product(k, f) for f in (_f, _g, _h)]

    def factors(i: Term) -> list[Term]:
        return [f(i) for f in (_f, _g, _h)]

    def step(k: Term) -> Facts:
        grown = [_grows(k, f) for f in (_f, _g, _h)]
        cases = (same, same, same), (same, mixed, mixed), (mixed, same, mixed)
        return given(k), [
            algebra(after(*products(k + 1)), before(*products(k)), factor(*factors(k)), *grown)
            for before, factor, after in cases
        ]

    given = suppose(ForAll(INT, lambda i: If(i == _i, mixed(*factors(i)), same(*factors(i)))))
    proved = by_induction(lambda k: If(below(_i, k), mixed(*products(k)), same(*products(k))), step)
    inside = suppose(below(_i, n))
    return granted(ground(mixed(*products(n)), proved(n), inside), inside, given)


def none_happens(length: Value, chances: Term) -> Term:
    return Product(length, lambda i: 1 - chances(i))


@lemma(n, _f)
def none_is_unlikely() -> Theorem:
    """For numbers x in [0, 1]: 0 ≤ Π(1 − x), and Π(1 − x) · (1 + Σx) ≤ 1."""

    def bounds(k: Term) -> Term:
        return And(none_happens(k, _f) >= 0, Sum(k, _f) >= 0, none_happens(k, _f) * (1 + Sum(k, _f)) <= 1)

    def step(k: Term) -> Facts:
        grown = (
            none_happens(k + 1, _f) == none_happens(k, _f) * (1 - _f(k)),
            Sum(k + 1, _f) == Sum(k, _f) + _f(k),
        )
        return chances(k), algebra(bounds(k + 1), bounds(k), _f(k) >= 0, _f(k) <= 1, *grown)

    chances = suppose(Every(n, lambda i: And(_f(i) >= 0, _f(i) <= 1)))
    proved = by_induction(lambda k: Implies(k <= n, bounds(k)), step)
    return granted(ground(bounds(n), proved(n), suppose(n >= 0)), suppose(n >= 0), chances)


@lemma(_x, _y, n)
def larger_base() -> Theorem:
    """1 ≤ x ≤ y ⇒ 1 ≤ xⁿ ≤ yⁿ."""

    def ordered(k: Term) -> Term:
        return And(power(_x, k) >= 1, power(_x, k) <= power(_y, k))

    def step(k: Term) -> Theorem:
        grown = (power(z, k + 1) == power(z, k) * z for z in (_x, _y))
        return algebra(ordered(k + 1), ordered(k), _x >= 1, _x <= _y, *grown)

    proved = by_induction(lambda k: Implies(And(_x >= 1, _x <= _y), ordered(k)), step)
    return ground(Implies(And(n >= 0, _x >= 1, _x <= _y), ordered(n)), proved(n))


@lemma(_x, _a, n)
def exponents_add() -> Theorem:
    """xᵃ⁺ⁿ = xᵃ · xⁿ."""

    def adds(k: Term) -> Term:
        return power(_x, _a + k) == power(_x, _a) * power(_x, k)

    def step(k: Term) -> Facts:
        grown = power(_x, _a + (k + 1)) == power(_x, _a + k) * _x, power(_x, k + 1) == power(_x, k) * _x
        return unfold(power(_x, _a + k)), unfold(power(_x, k)), algebra(adds(k + 1), adds(k), *grown)

    return ground(
        Implies(And(_a >= 0, n >= 0), adds(n)), induct(lambda k: Implies(_a >= 0, adds(k)), step)(n)
    )


@lemma(_x, _a, n)
def exponents_multiply() -> Theorem:
    """(xᵃ)ⁿ = xⁿᵃ."""
    inner = power(_x, _a)

    def multiplies(k: Term) -> Term:
        return power(inner, k) == power(_x, k * _a)

    def step(k: Term) -> Facts:
        grown = power(inner, k + 1) == power(inner, k) * inner
        added = power(_x, k * _a + _a) == power(_x, k * _a) * inner
        same = algebra(power(inner, k + 1) == power(_x, k * _a + _a), multiplies(k), grown, added)
        return unfold(power(inner, k)), unfold(power(_x, 0)), exponents_add(_x, k * _a, _a), same

    proved = induct(lambda k: Implies(_a >= 0, And(k * _a >= 0, multiplies(k))), step)
    return ground(Implies(And(_a >= 0, n >= 0), multiplies(n)), proved(n))


@lemma(_x, _a, n)
def larger_exponent() -> Theorem:
    """x ≥ 1 and 0 ≤ a ≤ n ⇒ xᵃ ≤ xⁿ."""
    given = suppose(And(_x >= 1, _a >= 0, _a <= n))
    first, rest = power(_x, _a), power(_x, n - _a)
    split = ground(power(_x, n) == first * rest, exponents_add(_x, _a, n - _a), given)
    large = ground(And(first >= 1, rest >= 1), larger_base(_x, _x, _a), larger_base(_x, _x, n - _a), given)
    return granted(compute(first <= power(_x, n), split, large), given)


@lemma(n)
def powers_of_two() -> Theorem:
    """The values of 2ᵏ up to k = 5, and 2ᵏ ≥ 4k from k = 4 on."""

    def claim(k: Term) -> Term:
        small = (Implies(k == exponent, power(2, k) == 2**exponent) for exponent in range(6))
        return And(*small, Implies(k >= 4, power(2, k) >= 4 * k))

    return by_induction(claim)(n)


@define(INT, INT)
def is_logarithm(a: Term, x: Term) -> Term:
    """a = ⌊log₂ x⌋."""
    return And(a >= 0, power(2, a) <= x, x < 2 * power(2, a))


@lemma(n)
def logarithm_exists() -> Theorem:
    """Every integer from 1 on has a logarithm."""

    def exists(x: Term) -> Term:
        return Exists(INT, lambda a: is_logarithm(a, x))

    def step(k: Term, started: Theorem, earlier: Theorem) -> Theorem:
        a, holds = obtain(earlier)
        return settle(exists(k + 1 + 1), holds, unfold(power(2, a)), started, using=[a, a + 1])

    base = settle(exists(cast(0) + 1), unfold(power(2, 0)), using=[cast(0)])
    some = suppose(n >= 1)
    a, holds = obtain(use(stepwise(lambda k: exists(k + 1), base, step)(n - 1), some))
    return granted(witnesses(exists(n), [a], holds), some)
