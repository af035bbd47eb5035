"""The paper's uncertainty sets, as sets of size vectors. `low` is its p⁻, `high` its p⁺, `budget` its Γ."""

from proofs.language import *
from proofs.library.scheduling.machines import *


@define(INT, SIZES, SIZES)
def are_intervals(n: Term, low: Term, high: Term) -> Term:
    """Every job has 0 ≤ low ≤ high."""
    return Every(n, lambda j: And(low(j) >= 0, low(j) <= high(j)))


@define(INT, SCENARIOS)
def has_no_negative_size(n: Term, U: Term) -> Term:
    """No scenario of U has a negative size."""
    return ForAll(SIZES, lambda q: Implies(U(q), nonnegative(n, q)))


@define(INT, SIZES, SIZES)
def interval_set(n: Term, low: Term, high: Term) -> Term:
    """The scenarios in which every size lies between low and high."""
    return Lambda(SIZES, lambda q: Every(n, lambda j: And(low(j) <= q(j), q(j) <= high(j))))


@define(INT, SIZES, SIZES, SET, SIZES)
def deviates_only_on(n: Term, low: Term, high: Term, D: Term, q: Term) -> Term:
    return Every(n, lambda j: And(low(j) <= q(j), q(j) <= If(D(j), high(j), low(j))))


@define(INT, SIZES, SIZES, NUMBERS, REAL)
def binary_set(n: Term, low: Term, high: Term, weight: Term, budget: Term) -> Term:
    """Jobs of total weight at most the budget leave their lower size."""
    return Lambda(
        SIZES,
        lambda q: Exists(
            SET, lambda D: And(total(n, D, weight) <= budget, deviates_only_on(n, low, high, D, q))
        ),
    )


@define(INT, SIZES, SIZES, INT)
def cardinality_set(n: Term, low: Term, high: Term, budget: Term) -> Term:
    """The scenarios between low and high in which at most `budget` jobs leave their lower size."""
    return binary_set(n, low, high, lambda j: 1, budget)


@define(INT, SIZES, SIZES, NUMBERS, SIZES)
def deviates_by(n: Term, low: Term, high: Term, z: Term, q: Term) -> Term:
    return Every(n, lambda j: And(z(j) >= 0, z(j) <= 1, q(j) == low(j) + z(j) * (high(j) - low(j))))


@define(INT, SIZES, SIZES, NUMBERS, REAL)
def fractional_set(n: Term, low: Term, high: Term, weight: Term, budget: Term) -> Term:
    """Job j takes a share z(j) of its deviation, at a cost of weight(j)·z(j)."""

    def allowed(z: Term, q: Term) -> Term:
        return And(Sum(n, lambda j: weight(j) * z(j)) <= budget, deviates_by(n, low, high, z, q))

    return Lambda(SIZES, lambda q: Exists(NUMBERS, lambda z: allowed(z, q)))


def is_subset(U: Term, V: Term) -> Term:
    return ForAll(U.sort[0], lambda q: Implies(U(q), V(q)))


def same_set(U: Term, V: Term) -> Term:
    return ForAll(U.sort[0], lambda q: U(q) == V(q))


low, high = variable("p⁻", SIZES), variable("p⁺", SIZES)
deviation = Lambda(INT, lambda j: high(j) - low(j))


def corner(D: Value) -> Term:
    """The scenario in which the jobs of D take their upper size, and the others their lower."""
    return cast(lambda j: If(cast(D, SET)(j), high(j), low(j)), SIZES)
