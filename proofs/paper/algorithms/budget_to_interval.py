"""BudgetToInterval on restricted assignment, for the three budgets, with exact and approximate oracles.

T is the robust oracle's schedule and C its robust makespan. The cutoff is τ = C/Γ, and ThresholdSplit runs on
the prediction and the effective sizes p⁻ + (d − τw)₊.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from proofs.language import *
from proofs.library.scheduling.budget_to_interval import *
from proofs.paper.algorithms.budget_lemmas import (
    binary_reduction,
    cardinality_reduction,
    fractional_reduction,
)
from proofs.paper.algorithms.threshold_split import ANY_GAMMA, ANY_RHO, APPROXIMATE, EXACT, ZERO
from proofs.paper.algorithms.threshold_split_proof import split_guarantee


@dataclass(frozen=True, eq=False)
class Budget:
    """A budget model, with the two lemmas that tie its worst cases to the dual."""

    U: Term
    hypotheses: dict[str, Term]
    weak: Statement
    strong: Callable[..., Theorem]
    values: dict[Term, Value]  # for the weights and the budget of the weighted lemmas
    paid: int = 1  # Γτ is this many times C
    notes: tuple[str, ...] = ()

    @property
    def cutoff(self) -> Term:
        quotient = C / budget
        return substitute(quotient if self.paid == 1 else self.paid * quotient, self.values)

    @property
    def sizes(self) -> Term:
        return substitute(effective(tau), {**self.values, tau: self.cutoff})

    def given(self, ratio: Value) -> dict[str, Term]:
        return self.hypotheses | {
            "T solves the robust problem": RESTRICTED.near(self.U, ratio, T),
            "C is its robust makespan": RESTRICTED.makespan(self.U, T, C),
        }


NO_BUDGET = ("Γ > 0, as in the paper's algorithm. Its model also allows Γ = 0, which G4-repair covers.",)
COUNTED, WEIGHTED = {"intervals": INTERVALS, "Γ": how_many >= 1}, BUDGETED | {"Γ": budget > 0}
BY_COUNT = Budget(CARDINALITY, COUNTED, cardinality_reduction, strong_duality, AS_CARDINALITY)
BY_SHARES = Budget(FRACTIONAL, WEIGHTED, fractional_reduction, strong_duality, {}, notes=NO_BUDGET)
BY_WEIGHT = Budget(
    BINARY, WEIGHTED | {"affordable": AFFORDABLE}, binary_reduction, binary_duality, {}, 2, NO_BUDGET
)


def cutoff_bounds(proof: Proof, model: Budget) -> None:
    """A set's worst case is at most Γτ above its effective size. If it is within B ≤ C, so is that size."""
    limit, cutoff = cast(model.values.get(budget, budget), REAL), model.cutoff
    proof.have(And(cutoff >= 0, limit * cutoff == model.paid * C), using=[limit > 0, C >= 0])
    with proof.show(costs_at_most(model.U, model.sizes, model.paid), "K", name="the cutoff costs Γτ") as K:
        proof.use(model.weak, {J: K, theta: cutoff})
    with proof.show(keeps_bounds(model.U, model.sizes), "K b", name="the greedy price is below τ") as (K, b):
        if model.U is CARDINALITY:
            proof.use(cardinality_relaxation(K, b))
        price = proof.obtain("θ", model.strong(K, b, model.values))
        proof.have(limit * price >= 0, using=[limit > 0, price >= 0])
        proof.use(higher_cutoff(K, price, cutoff, model.values))


def tradeoff(S: Term, U: Term, consistency: Value, robustness: Value) -> Term:
    return And(RESTRICTED.near(predicted, consistency, S), RESTRICTED.near(U, robustness, S))


# The cutoff swallows every deviation, so the effective optimum is 0, and both jobs are heavy.
EXAMPLE = {
    n: 2, m: 2, eligible: [[True, True], [True, True]], trust: Fraction(1, 2), gamma: 1, rho: 1,
    low: [0, 0], predicted: [1, 1], high: [1, 1], weight: [1, 1], budget: 1, how_many: 1, T: [0, 1], C: 1,
    A_predicted: [0, 1], P: 1, A_upper: [0, 0], R: 0, S_heavy: [0, 1], S_light: [0, 0],
}  # fmt: skip
# With a prediction of 0 both jobs are light, and share a machine. Job 0 has nothing above the cutoff.
CROWDED = {predicted: [0, 0], P: 0, high: [2, 4], C: 4, budget: 2, how_many: 2, R: 2, trust: Fraction(1, 4)}
# An oracle of ratio 2 puts both heavy jobs on one machine.
PILED_UP = {gamma: 2, trust: 2, A_predicted: [0, 0], P: 2, S_heavy: [0, 0]}


def poor_robust_oracle(jobs: int) -> dict[Term, Any]:
    """Every job may overrun to 1, and each could have a machine of its own. T puts them all on one."""
    zeros, ones = [0] * jobs, [1] * jobs
    return dict.fromkeys((low, predicted, T, A_predicted, A_upper, S_heavy, S_light), zeros) | {
        n: jobs, m: jobs, eligible: [[True] * jobs] * jobs, high: ones, weight: ones, P: 0,
        budget: jobs, how_many: jobs, C: jobs, rho: jobs,
    }  # fmt: skip


def _guarantee(label: str, says: str, model: Budget, *, exact: bool = True) -> Statement:
    oracle, robust_oracle = (1, 1) if exact else (gamma, rho)
    consistency, split = EXACT if exact else APPROXIMATE
    robustness, e = 2 + trust if exact else rho + split, model.sizes
    S, oracles = threshold_split(e), {} if exact else {"γ and ρ": And(gamma >= 1, rho >= 1)}
    variants = (
        Variant(
            "without the cost of the cutoff", tradeoff(S, model.U, consistency, split), counterexample=CROWDED
        ),
        Variant(ANY_GAMMA, tradeoff(S, model.U, EXACT[0], robustness), counterexample=PILED_UP),
        Variant(ANY_RHO, tradeoff(S, model.U, consistency, 1 + split), counterexample=poor_robust_oracle(3)),
    )

    @theorem(
        name=label,
        kind="theorem" if exact else "corollary",
        says=says,
        assume=oracles | model.given(robust_oracle) | solves(RESTRICTED, e, oracle),
        show=tradeoff(S, model.U, consistency, robustness),
        example=EXAMPLE,
        variants=variants[:1] if exact else variants,
        notes=(ZERO, *model.notes),
        unchecked=() if exact else (RUNNING_TIME,),
    )
    def guarantee(proof: Proof) -> None:
        cutoff_bounds(proof, model)
        ratios = split_guarantee(oracle, consistency, split, RESTRICTED.values | {high: e})
        proof.use(ratios, name="ThresholdSplit on the effective sizes")
        proof.use(carried_back(model.U, e, S, robust_oracle, 1, split, robustness), name="add Γτ = C")

    return guarantee


def _through_relaxation(
    label: str, says: str, fractional: Statement, consistency: Value, ratio: Term
) -> Statement:
    S = threshold_split(BY_SHARES.sizes)
    variants = (
        Variant("robustness 1 + λ", tradeoff(S, BINARY, consistency, 1 + trust), counterexample=CROWDED),
        Variant(ANY_GAMMA, tradeoff(S, BINARY, EXACT[0], 2 * ratio), counterexample=PILED_UP),
    )

    @theorem(
        name=label,
        kind=fractional.kind,
        says=says,
        assume={**fractional.hypotheses, "affordable": AFFORDABLE},
        show=tradeoff(S, BINARY, consistency, 2 * ratio),
        example=EXAMPLE,
        variants=variants if gamma in ratio.free else variants[:1],
        notes=fractional.notes,
        unchecked=fractional.unchecked,
    )
    def guarantee(proof: Proof) -> None:
        proof.use(fractional, name="the ratios on the relaxation")
        proof.use(relaxed(S, ratio), name="its robust optimum is at most twice as large")

    return guarantee


CARDINALITY_EXACT = _guarantee(
    "thm:budgeted-cardinality-restricted",
    "BudgetToInterval is (1 + 1/λ)-consistent and (2 + λ)-robust for a cardinality budget on restricted "
    "assignment.",
    BY_COUNT,
)
CARDINALITY_APPROXIMATE = _guarantee(
    "thm:polytime-cardinality-budget",
    "With a γ-approximate oracle and a ρ-approximate robust one, a cardinality budget has consistency γ(1 + "
    "γ/λ) and robustness ρ + γ(1 + γλ).",
    BY_COUNT,
    exact=False,
)
FRACTIONAL_EXACT = _guarantee(
    "thm:budgeted-weighted-fractional-restricted",
    "BudgetToInterval is (1 + 1/λ)-consistent and (2 + λ)-robust for a weighted fractional budget on "
    "restricted assignment.",
    BY_SHARES,
)
FRACTIONAL_APPROXIMATE = _guarantee(
    "thm:polytime-weighted-fractional-budget",
    "With a γ-approximate oracle and a ρ-approximate robust one, a weighted fractional budget has "
    "consistency γ(1 + γ/λ) and robustness ρ + γ(1 + γλ).",
    BY_SHARES,
    exact=False,
)
BINARY_EXACT = _through_relaxation(
    "thm:budgeted-weighted-binary-restricted",
    "Run on the fractional relaxation, BudgetToInterval is (1 + 1/λ)-consistent and (4 + 2λ)-robust for a "
    "weighted binary budget on restricted assignment.",
    FRACTIONAL_EXACT,
    EXACT[0],
    2 + trust,
)
BINARY_APPROXIMATE = _through_relaxation(
    "thm:polytime-weighted-binary-budget",
    "With a γ-approximate oracle and a ρ-approximate one for the relaxation, a weighted binary budget has "
    "consistency γ(1 + γ/λ) and robustness 2(ρ + γ(1 + γλ)).",
    FRACTIONAL_APPROXIMATE,
    APPROXIMATE[0],
    rho + APPROXIMATE[1],
)
