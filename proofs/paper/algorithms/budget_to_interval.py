"""BudgetToInterval on restricted assignment, for the three budgets, with exact and approximate oracles.

T is the robust oracle's schedule and C its robust makespan. The cutoff is τ = C/Γ, and ThresholdSplit runs on
the prediction and the effective sizes p⁻ + (d − τw)₊.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from proofs.kernel import (
    REAL,
    And,
    Term,
    Theorem,
    Value,
    cast,
    discharge,
    generalise,
    invert,
    reciprocal,
    substitute,
    suppose,
)
from proofs.language import total
from proofs.language.checking.statement import RUNNING_TIME, Proof, Statement, Variant
from proofs.language.tactics.instances import compute, settle, use
from proofs.language.tactics.steps import both, part
from proofs.library.scheduling import budget_duality as duality
from proofs.library.scheduling.budget_duality import (
    AFFORDABLE,
    BINARY,
    FRACTIONAL,
    INTERVALS,
    B,
    effective,
    tau,
    theta,
)
from proofs.library.scheduling.budget_to_interval import C, T, carried_back, for_all_sets, relaxed
from proofs.library.scheduling.fractional_knapsack import POSITIVE_WEIGHTS, J, budget, weight
from proofs.library.scheduling.guarantees import RESTRICTED, eligible, never_exceeds
from proofs.library.scheduling.machines import m, n
from proofs.library.scheduling.threshold_split import (
    A_predicted,
    A_upper,
    P,
    R,
    S_heavy,
    S_light,
    gamma,
    predicted,
    rho,
    solves,
    threshold_split,
    trust,
)
from proofs.library.scheduling.uncertainty import high, low
from proofs.paper.algorithms.budget_lemmas import (
    AS_CARDINALITY,
    BINARY_REDUCTION,
    CARDINALITY,
    CARDINALITY_REDUCTION,
    FRACTIONAL_REDUCTION,
    how_many,
)
from proofs.paper.algorithms.threshold_split import ANY_GAMMA, ANY_RHO, APPROXIMATE, EXACT, ZERO
from proofs.paper.algorithms.threshold_split_proof import split_guarantee


@dataclass(frozen=True, eq=False)
class Budget:
    """A budget model, with the two lemmas that tie its worst cases to the dual."""

    U: Term
    hypotheses: dict[str, Term]
    weak: Statement
    strong: Callable[[], Theorem]
    values: dict[Term, Value]  # for the weights and the budget of the weighted lemmas
    paid: int = 1  # Γτ is this many times C
    notes: tuple[str, ...] = ()

    @property
    def cutoff(self) -> Term:
        quotient = C * reciprocal(budget)
        return substitute(quotient if self.paid == 1 else self.paid * quotient, self.values)

    @property
    def sizes(self) -> Term:
        return substitute(effective(tau), {**self.values, tau: self.cutoff})

    def given(self, ratio: Value) -> dict[str, Term]:
        return self.hypotheses | {
            "T solves the robust problem": RESTRICTED.near(self.U, ratio, T),
            "C is its robust makespan": RESTRICTED.makespan(self.U, T, C),
        }


def _unit_weights() -> Theorem:
    values: dict[Term, Value] = {
        duality.whole_weight: lambda j: 1,
        duality.heaviest: 1,
        duality.reduced: how_many,
        budget: how_many,
    }
    return duality.whole_duality().where(values)


NO_BUDGET = "Γ > 0, as in the paper's algorithm. Its model also allows Γ = 0, which G4-repair covers."
WEIGHTED = {"intervals": INTERVALS, "weights": POSITIVE_WEIGHTS, "Γ": budget > 0}
BY_COUNT = Budget(
    CARDINALITY,
    {"intervals": INTERVALS, "Γ": how_many >= 1},
    CARDINALITY_REDUCTION,
    _unit_weights,
    AS_CARDINALITY,
)
BY_SHARES = Budget(FRACTIONAL, WEIGHTED, FRACTIONAL_REDUCTION, duality.strong_duality, {}, notes=(NO_BUDGET,))
BY_WEIGHT = Budget(
    BINARY,
    WEIGHTED | {"affordable": AFFORDABLE},
    BINARY_REDUCTION,
    duality.binary_duality,
    {},
    2,
    (NO_BUDGET,),
)


def cutoff_bounds(proof: Proof, model: Budget) -> tuple[Theorem, Theorem]:
    """A set's worst case is at most Γτ above its effective size. If it is within B ≤ C, so is that size."""
    given, limit = proof.given(*model.hypotheses), cast(model.values.get(budget, budget), REAL)
    funded = settle(And(limit > 0, C >= 0), given, proof["C is its robust makespan"])
    cutoff = compute(And(model.cutoff >= 0, limit * model.cutoff == model.paid * C), funded, invert(limit))
    size = total(n, J, model.sizes)

    weak = use(proof.use(model.weak, {theta: model.cutoff}), given, cutoff)
    weak = settle(never_exceeds(n, model.U, J, model.paid * C + size), weak, cutoff)
    proof.note("a set's worst case is at most Γτ above its effective size", weak)

    bounded, low_enough = suppose(never_exceeds(n, model.U, J, B)), suppose(B <= C)
    price = use(model.strong(), given, bounded)
    proof.note("at the greedy price θ, the dual of a set within B ≤ C is at most Γτ", price)
    higher = duality.higher_cutoff().where({theta: duality.best_price()})
    shrinks = use(higher.where({**model.values, tau: model.cutoff}), given, price, cutoff, low_enough)
    fits = compute(size <= B, shrinks, price, funded)
    small = discharge(bounded.formula, discharge(low_enough.formula, fits))
    return weak, proof.note("so θ ≤ τ, and the set's effective size is at most B", small)


def _reduce(proof: Proof, model: Budget, robustness: Value, ratios: Sequence[Value]) -> Theorem:
    """`ratios` are those of `split_guarantee`, then the robust oracle's."""
    (weak, small), e = cutoff_bounds(proof, model), model.sizes
    split = use(split_guarantee(RESTRICTED, e, ratios[:4]), proof.given())
    proof.note("ThresholdSplit's ratios hold on the prediction and the effective sizes", split)
    back = carried_back(model.U, e, threshold_split(e), (ratios[4], 1, ratios[3], robustness))
    result = use(back, generalise(J, weak), for_all_sets(small), proof.given(), split)
    return both(part(split, 0), proof.note("adding Γτ = C gives the robust ratio", result))


def _relax(proof: Proof, fractional: Statement, ratio: Value) -> Theorem:
    guarantee = use(proof.use(fractional), proof.given())
    proof.note("the schedule has the fractional theorem's ratios on the relaxation", guarantee)
    robust = use(relaxed(threshold_split(BY_SHARES.sizes), ratio), proof.given(), guarantee)
    return both(
        part(guarantee, 0), proof.note("the relaxation's robust optimum is at most twice as large", robust)
    )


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


ORACLES = {"γ and ρ": And(gamma >= 1, rho >= 1)}
POLYNOMIAL = rho + APPROXIMATE[1]


def _statement(label: str, says: str, model: Budget, *, exact: bool) -> Statement:
    oracle, robust_oracle = (1, 1) if exact else (gamma, rho)
    (consistency, split), robustness = (EXACT, 2 + trust) if exact else (APPROXIMATE, POLYNOMIAL)
    S = threshold_split(model.sizes)
    oracles_matter = (
        Variant(ANY_GAMMA, tradeoff(S, model.U, EXACT[0], robustness), counterexample=PILED_UP),
        Variant(ANY_RHO, tradeoff(S, model.U, consistency, 1 + split), counterexample=poor_robust_oracle(3)),
    )
    return Statement(
        id=label,
        kind="theorem" if exact else "corollary",
        says=says,
        hypotheses=({} if exact else ORACLES)
        | model.given(robust_oracle)
        | solves(RESTRICTED, model.sizes, oracle),
        conclusion=tradeoff(S, model.U, consistency, robustness),
        proof=lambda proof: _reduce(
            proof, model, robustness, (oracle, oracle, consistency, split, robust_oracle)
        ),
        example=EXAMPLE,
        variants=(
            Variant(
                "without the cost of the cutoff",
                tradeoff(S, model.U, consistency, split),
                counterexample=CROWDED,
            ),
            *(() if exact else oracles_matter),
        ),
        notes=(ZERO, *model.notes),
        unchecked=() if exact else (RUNNING_TIME,),
    )


def _through_relaxation(
    label: str, says: str, fractional: Statement, consistency: Value, ratio: Term
) -> Statement:
    S = threshold_split(BY_SHARES.sizes)
    any_gamma = Variant(ANY_GAMMA, tradeoff(S, BINARY, EXACT[0], 2 * ratio), counterexample=PILED_UP)
    return replace(
        fractional,
        id=label,
        says=says,
        hypotheses={**fractional.hypotheses, "affordable": AFFORDABLE},
        conclusion=tradeoff(S, BINARY, consistency, 2 * ratio),
        proof=lambda proof: _relax(proof, fractional, ratio),
        variants=(
            Variant("robustness 1 + λ", tradeoff(S, BINARY, consistency, 1 + trust), counterexample=CROWDED),
            *((any_gamma,) if gamma in ratio.free else ()),
        ),
    )


CARDINALITY_EXACT = _statement(
    "thm:budgeted-cardinality-restricted",
    "BudgetToInterval is (1 + 1/λ)-consistent and (2 + λ)-robust for a cardinality budget on restricted "
    "assignment.",
    BY_COUNT,
    exact=True,
)
CARDINALITY_APPROXIMATE = _statement(
    "thm:polytime-cardinality-budget",
    "With a γ-approximate oracle and a ρ-approximate robust one, a cardinality budget has consistency γ(1 + "
    "γ/λ) and robustness ρ + γ(1 + γλ).",
    BY_COUNT,
    exact=False,
)
FRACTIONAL_EXACT = _statement(
    "thm:budgeted-weighted-fractional-restricted",
    "BudgetToInterval is (1 + 1/λ)-consistent and (2 + λ)-robust for a weighted fractional budget on "
    "restricted assignment.",
    BY_SHARES,
    exact=True,
)
FRACTIONAL_APPROXIMATE = _statement(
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
    POLYNOMIAL,
)

STATEMENTS = (
    CARDINALITY_EXACT,
    CARDINALITY_APPROXIMATE,
    FRACTIONAL_EXACT,
    FRACTIONAL_APPROXIMATE,
    BINARY_EXACT,
    BINARY_APPROXIMATE,
)
