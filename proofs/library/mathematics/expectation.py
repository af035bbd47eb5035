"""Finite probability. An instance has finitely many schedules, so this covers every randomized algorithm."""

from proofs.language import *

K, chance = variable("K", INT), variable("chance", NUMBERS)
(_f, _g), (_a, _b, _c) = variables("f g", NUMBERS), variables("a b c", REAL)
_N, _table = variable("N", INT), variable("table", TABLE)


@define(INT, NUMBERS)
def is_distribution(outcomes: Term, chance: Term) -> Term:
    """No chance is negative, and they sum to 1."""
    return And(nonnegative(outcomes, chance), Sum(outcomes, chance) == 1)


@define(INT, NUMBERS, NUMBERS)
def expectation(outcomes: Term, chance: Term, value: Term) -> Term:
    """The mean of value(k), where outcome k has probability chance(k)."""
    return Sum(outcomes, lambda k: chance(k) * value(k))


@lemma(
    [_c, _a, _f, _b, _g],
    assume=[is_distribution(K, chance), Every(K, lambda k: _c <= _a * _f(k) + _b * _g(k))],
    show=_c <= _a * expectation(K, chance, _f) + _b * expectation(K, chance, _g),
)
def on_average(proof: Proof) -> None:
    proof.termwise(_c * Sum(K, chance) <= _a * expectation(K, chance, _f) + _b * expectation(K, chance, _g))


_MEAN = expectation(K, chance, lambda k: Sum(_N, _table(k)))
_MEANS = Sum(_N, lambda t: expectation(K, chance, lambda k: _table(k, t)))


@lemma([K, chance, _N, _table], show=_MEAN == _MEANS)
def mean_of_sum(proof: Proof) -> None:
    weighted = cast(lambda k: lambda t: chance(k) * _table(k, t), TABLE)
    with proof.fix("k", K) as k:
        proof.termwise(chance(k) * Sum(_N, _table(k)) == Sum(_N, weighted(k)))
    proof.termwise(Sum(K, lambda k: Sum(_N, weighted(k))) == _MEAN)
    proof.use(sum_exchange(K, _N, weighted))
