"""Finite products, powers with whole exponents, and whole logarithms."""

from proofs.language import *

n, a, i = variables("n a i", INT)
f, g, h = variables("f g h", NUMBERS)
x, p = variables("x p", REAL)


@lemma([n, f], assume=[Every(n, lambda i: f(i) == 1)], show=Product(n, f) == 1)
def product_of_ones(proof: Proof) -> None:
    proof.induction(n)


def mixes(there: Term, p: Term, f: Term, g: Term, h: Term) -> Term:
    """f is a mean of g and h there, and elsewhere all three agree."""
    return If(there, f == p * g + (1 - p) * h, And(f == g, f == h))


@lemma(
    [n, i, p, f, g, h],
    assume=[Every(n, lambda j: mixes(j == i, p, f(j), g(j), h(j)))],
    show=mixes(below(i, n), p, Product(n, f), Product(n, g), Product(n, h)),
)
def product_mixes(proof: Proof) -> None:
    proof.induction(n)


def complement(chances: Term) -> Term:
    return Lambda(INT, lambda i: 1 - chances(i))


_NONE = Product(n, complement(f))


@lemma(
    [n, f],
    assume=[n >= 0, Every(n, lambda i: And(f(i) >= 0, f(i) <= 1))],
    show=And(_NONE >= 0, Sum(n, f) >= 0, _NONE * (1 + Sum(n, f)) <= 1),
)
def none_is_unlikely(proof: Proof) -> None:
    proof.induction(n)


@lemma(
    [x, a, n],
    assume=[x >= 1, n >= 0],
    show=And(power(x, n) >= 1, Implies(a <= n, power(x, a) <= power(x, n))),
)
def larger_exponent(proof: Proof) -> None:
    proof.induction(n)


@lemma([a, n], assume=[a >= 0, n >= 0], show=power(2, a + n) == power(2, a) * power(2, n))
def _exponents_add(proof: Proof) -> None:
    proof.induction(n)


@lemma([x, a, n], assume=[x >= 1, x <= power(2, a), a >= 0, n >= 0], show=power(x, n) <= power(2, n * a))
def larger_base(proof: Proof) -> None:
    with proof.induct(n) as k:
        proof.use(_exponents_add(k * a, a))
        proof.have(power(x, k + 1) <= power(2, k * a) * power(2, a), proof.use(larger_exponent(x, 0, k)))


_SMALL = [Implies(n == exponent, power(2, n) == 2**exponent) for exponent in range(6)]


@lemma([n], show=And(*_SMALL, Implies(n >= 4, power(2, n) >= 4 * n)))
def powers_of_two(proof: Proof) -> None:
    proof.induction(n)


@define(INT, INT)
def is_logarithm(a: Term, x: Term) -> Term:
    """a = ⌊log₂ x⌋."""
    return And(a >= 0, power(2, a) <= x, x < 2 * power(2, a))


@lemma([n], assume=[n >= 0], show=Exists(INT, lambda a: is_logarithm(a, n + 1)))
def logarithm_exists(proof: Proof) -> None:
    proof.have(is_logarithm(0, 1))
    with proof.induct(n) as k:
        proof.obtain("a", Exists(INT, lambda a: is_logarithm(a, k + 1)))
