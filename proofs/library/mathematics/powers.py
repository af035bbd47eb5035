"""Finite products, powers with whole exponents, and whole logarithms."""

from proofs.language import *

n, a, i = variables("n a i", INT)
f, g, h = variables("f g h", NUMBERS)
x, p = variables("x p", REAL)


@lemma([n, f], assume=[Every(n, lambda i: f(i) == 1)], show=Product(n, f) == 1)
def product_of_ones(proof: Proof) -> None:
    proof.induction(lambda k: Product(k, f) == 1, up_to=n)


def mixes(there: Term, p: Term, f: Term, g: Term, h: Term) -> Term:
    """f is a mean of g and h there, and elsewhere all three agree."""
    return If(there, f == p * g + (1 - p) * h, And(f == g, f == h))


def _products_mix(k: Term) -> Term:
    return mixes(below(i, k), p, Product(k, f), Product(k, g), Product(k, h))


@lemma(
    [n, i, p, f, g, h], assume=[Every(n, lambda j: mixes(j == i, p, f(j), g(j), h(j)))], show=_products_mix(n)
)
def product_mixes(proof: Proof) -> None:
    proof.induction(_products_mix, up_to=n)


def none_happens(length: Value, chances: Term) -> Term:
    return Product(length, lambda i: 1 - chances(i))


def _unlikely(k: Term) -> Term:
    return And(none_happens(k, f) >= 0, Sum(k, f) >= 0, none_happens(k, f) * (1 + Sum(k, f)) <= 1)


@lemma([n, f], assume=[n >= 0, Every(n, lambda i: And(f(i) >= 0, f(i) <= 1))], show=_unlikely(n))
def none_is_unlikely(proof: Proof) -> None:
    proof.induction(_unlikely, up_to=n)


def _grown(k: Term) -> Term:
    return And(power(x, k) >= 1, Implies(a <= k, power(x, a) <= power(x, k)))


@lemma([x, a, n], assume=[x >= 1, n >= 0], show=_grown(n))
def larger_exponent(proof: Proof) -> None:
    with proof.induct(_grown, up_to=n) as k:
        proof.have(power(x, k) <= power(x, k + 1), using=[power(x, k) >= 1, x >= 1, k >= 0])


@lemma([a, n], assume=[a >= 0, n >= 0], show=power(2, a + n) == power(2, a) * power(2, n))
def _exponents_add(proof: Proof) -> None:
    with proof.induct(lambda k: power(2, a + k) == power(2, a) * power(2, k), up_to=n) as k:
        proof.have(power(2, a) * power(2, k + 1) == 2 * (power(2, a) * power(2, k)), using=[k >= 0])


@lemma([x, a, n], assume=[x >= 1, x <= power(2, a), a >= 0, n >= 0], show=power(x, n) <= power(2, n * a))
def larger_base(proof: Proof) -> None:
    with proof.induct(lambda k: And(k * a >= 0, power(x, k) <= power(2, k * a)), up_to=n) as k:
        proof.have((k + 1) * a == k * a + a, using=[])
        proof.use(_exponents_add(k * a, a))
        known = [proof.use(larger_exponent(x, 0, k)), power(x, k) <= power(2, k * a), "h1", "h2", k >= 0]
        proof.have(power(x, k + 1) <= power(2, k * a) * power(2, a), using=known)


def _of_two(k: Term) -> Term:
    small = (Implies(k == exponent, power(2, k) == 2**exponent) for exponent in range(6))
    return And(*small, Implies(k >= 4, power(2, k) >= 4 * k))


@lemma([n], show=_of_two(n))
def powers_of_two(proof: Proof) -> None:
    proof.induction(_of_two, up_to=n)


@define(INT, INT)
def is_logarithm(a: Term, x: Term) -> Term:
    """a = ⌊log₂ x⌋."""
    return And(a >= 0, power(2, a) <= x, x < 2 * power(2, a))


def _has_logarithm(x: Term) -> Term:
    return Exists(INT, lambda a: is_logarithm(a, x))


@lemma([n], assume=[n >= 1], show=_has_logarithm(n))
def logarithm_exists(proof: Proof) -> None:
    proof.have(_has_logarithm(cast(0) + 1), witness=[0])
    with proof.induct(lambda k: _has_logarithm(k + 1), up_to=n - 1) as k:
        a = proof.obtain("a", _has_logarithm(k + 1))
        proof.have(_has_logarithm(k + 1 + 1), at=[a, a + 1])
