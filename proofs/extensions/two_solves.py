"""Budgets with two solves, as `certify` runs them by default: the robust schedule T itself serves the split.

The jobs that are heavy in the prediction keep their machines in Â, and the others keep theirs in T.
"""

from proofs.language import *
from proofs.library.scheduling.budget_to_interval import *
from proofs.paper.algorithms import budget_to_interval as budgets
from proofs.paper.algorithms.budget_to_interval import PILED_UP, Budget, poor_robust_oracle, tradeoff
from proofs.paper.algorithms.threshold_split import ANY_GAMMA, ANY_RHO, EXACT, IMPROVED, ZERO
from proofs.paper.algorithms.threshold_split_proof import split_within

# Job 0 is heavy, and its deviation is all below the cutoff. Â puts it where T puts job 1.
CROWDED = {predicted: [1, 0], A_predicted: [1, 0], low: [0, 1], R: 1}


def output(model: Budget) -> Term:
    return substitute(restricted_split(model.sizes), {A_upper: T})


def _guarantee(label: str, says: str, model: Budget) -> Statement:
    S, U, e, robustness = output(model), model.U, model.sizes, rho * (1 + model.paid + trust)
    piled = poor_robust_oracle(2 + model.paid)

    @theorem(
        name=label,
        kind="improvement",
        says=says,
        assume=model.given(rho)
        | {
            "λ": trust > 0,
            "prediction": nonnegative(n, predicted),
            "Â solves the prediction": RESTRICTED.near(predicted, gamma, A_predicted),
            "P is its makespan": RESTRICTED.makespan(predicted, A_predicted, P),
            "R is T's effective makespan": RESTRICTED.makespan(model.sizes, T, R),
        },
        show=tradeoff(S, U, IMPROVED[0], robustness),
        example=budgets.EXAMPLE,
        variants=(
            Variant("without the cost of the cutoff", tradeoff(S, U, *IMPROVED), counterexample=CROWDED),
            Variant(ANY_GAMMA, tradeoff(S, U, EXACT[0], robustness), counterexample=PILED_UP),
            Variant(ANY_RHO, tradeoff(S, U, IMPROVED[0], 1 + model.paid + trust), counterexample=piled),
        ),
        notes=(ZERO, *model.notes),
    )
    def guarantee(proof: Proof) -> None:
        budgets.cutoff_bounds(proof, model)
        proof.use(effectively_within(U, e, T, C))
        proof.have(R <= C, at=[C])
        proof.use(split_within(RESTRICTED.values | {high: e, A_upper: T}), name="the split of Â and T")
        with proof.show(RESTRICTED.near(predicted, IMPROVED[0], S), "X B i", name="consistency") as (X, B, i):
            proof.have(P <= gamma * B, at=[X, B, gamma * B])
        with proof.show(RESTRICTED.near(U, robustness, S), "X B i q", name="robustness") as (X, B, i, q):
            close, work = proof.have(C <= rho * B, at=[X, B, rho * B]), load(n, e, S, i)
            proof.have(
                model.paid * C + work <= robustness * B, close, using=[work <= EXACT[1] * R, R <= C, "λ"]
            )
            proof.use(proof["the cutoff costs Γτ"](jobs_on(S, i), q))

    return guarantee


STATEMENTS = (
    _guarantee(
        "S3-cardinality",
        "With two solves, of ratios γ and ρ, a cardinality budget has consistency γ(1 + 1/λ) and robustness "
        "ρ(2 + λ).",
        budgets.BY_COUNT,
    ),
    _guarantee(
        "S3-weighted-fractional",
        "With two solves, of ratios γ and ρ, a weighted fractional budget has consistency γ(1 + 1/λ) and "
        "robustness ρ(2 + λ).",
        budgets.BY_SHARES,
    ),
    _guarantee(
        "S4",
        "With the cutoff 2C/Γ, where C is the makespan of a ρ-approximate schedule for the binary budget "
        "itself, a weighted binary budget has consistency γ(1 + 1/λ) and robustness ρ(3 + λ). Exact oracles "
        "give 3 + λ in place of the paper's 4 + 2λ.",
        budgets.BY_WEIGHT,
    ),
)
