"""Finite probability. An instance has finitely many schedules, so this covers every randomized algorithm."""

from proofs.kernel import INT, And, Term, define
from proofs.library.sums import NUMBERS, Sum, nonnegative


@define(INT, NUMBERS)
def is_distribution(outcomes: Term, chance: Term) -> Term:
    return And(nonnegative(outcomes, chance), Sum(outcomes, chance) == 1)


@define(INT, NUMBERS, NUMBERS)
def expectation(outcomes: Term, chance: Term, value: Term) -> Term:
    return Sum(outcomes, lambda k: chance(k) * value(k))
