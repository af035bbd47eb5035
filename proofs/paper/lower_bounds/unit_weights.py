"""A cardinality budget as a fractional one: what carries its lower bounds to weighted fractional budgets."""

from fractions import Fraction

from proofs.language import *
from proofs.library.scheduling.budget_duality import *


def _same_worst_case(fractional_budget: Value) -> Term:
    fractional = fractional_set(n, low, high, UNIT, fractional_budget)
    return And(
        is_subset(CARDINALITY, fractional), Implies(stays_within(CARDINALITY), stays_within(fractional))
    )


@theorem(
    name="unit-weights",
    kind="lemma",
    assume={"intervals": INTERVALS, "Γ": how_many >= 0},
    show=_same_worst_case(how_many),
    example={n: 2, low: [1, 1], high: [2, 2], how_many: 1, J: [True, True], B: 3},
    variants=(
        Variant(
            "with a fractional budget of Γ + 1/1000",
            _same_worst_case(how_many + Fraction(1, 1000)),
            counterexample={},
        ),
    ),
    notes=("A cardinality set is a binary one with weights of 1 by definition.",),
)
def unit_weights(proof: Proof) -> None:
    """With weights of 1 and a whole budget, the fractional set holds the cardinality set, and gives every set
    of jobs the same worst-case size."""
    with proof.show(is_subset(CARDINALITY, UNIT_WEIGHTS), "q", name="a late job's share is at most 1") as q:
        late = proof.obtain("late", CARDINALITY(q))
        z = Lambda(INT, lambda j: If(q(j) > low(j), (q(j) - low(j)) / deviation(j), 0))
        proof.termwise(Sum(n, lambda j: UNIT(j) * z(j)) <= count(n, late))
        proof.have(UNIT_WEIGHTS(q), witness=[z])
    with proof.suppose(stays_within(CARDINALITY)):
        proof.use(cardinality_relaxation(J, B))
