"""Finite probability. An instance has finitely many schedules, so this covers every randomized algorithm."""

from proofs.language import *


@define(INT, NUMBERS)
def is_distribution(outcomes: Term, chance: Term) -> Term:
    """No chance is negative, and they sum to 1."""
    return And(nonnegative(outcomes, chance), Sum(outcomes, chance) == 1)


@define(INT, NUMBERS, NUMBERS)
def expectation(outcomes: Term, chance: Term, value: Term) -> Term:
    """The mean of value(k), where outcome k has probability chance(k)."""
    return Sum(outcomes, lambda k: chance(k) * value(k))
