"""Budgets with two solves, as `certify` runs them by default: the robust schedule T itself serves the split.

The jobs that are heavy in the prediction keep their machines in Â, and the others keep theirs in T.
"""

from proofs.kernel import Term, Theorem, invert, substitute
from proofs.language import load, nonnegative
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import compute, settle, use
from proofs.language.tactics.steps import both, fix, part, release
from proofs.library.scheduling.budget_to_interval import C, T, per_machine
from proofs.library.scheduling.fractional_knapsack import J
from proofs.library.scheduling.guarantees import (
    RESTRICTED,
    against,
    against_all,
    jobs_on,
    never_exceeds,
    rescaled,
)
from proofs.library.scheduling.machines import m, n
from proofs.library.scheduling.threshold_split import (
    A_predicted,
    A_upper,
    P,
    R,
    gamma,
    predicted,
    restricted_split,
    rho,
    trust,
)
from proofs.library.scheduling.uncertainty import high, low
from proofs.paper.algorithms.budget_to_interval import (
    BY_COUNT,
    BY_SHARES,
    BY_WEIGHT,
    EXAMPLE,
    PILED_UP,
    Budget,
    cutoff_bounds,
    poor_robust_oracle,
    tradeoff,
)
from proofs.paper.algorithms.threshold_split import ANY_GAMMA, ANY_RHO, EXACT, IMPROVED, ZERO
from proofs.paper.algorithms.threshold_split_proof import split_within

# Job 0 is heavy, and its deviation is all below the cutoff. Â puts it where T puts job 1.
CROWDED = {predicted: [1, 0], A_predicted: [1, 0], low: [0, 1], R: 1}


def output(model: Budget) -> Term:
    return substitute(restricted_split(model.sizes), {A_upper: T})


def _prove(proof: Proof, model: Budget, robustness: Term) -> Theorem:
    (weak, small), e, S = cutoff_bounds(proof, model), model.sizes, output(model)
    is_C = proof["C is its robust makespan"]
    light = per_machine(small, part(is_C, 1), RESTRICTED.within(e, T, C), T, C * 1)
    lighter = proof.note("hence R ≤ C", use(part(proof["R is T's effective makespan"], 2)(C), light))
    split = use(split_within(RESTRICTED).where({high: e, A_upper: T}), proof.given())
    proof.note("the split is within (1 + 1/λ)P, and within (1 + λ)R on the effective sizes", split)
    inverse = compute(EXACT[0] > 0, proof["λ"], invert(trust))

    X, bound, rival = RESTRICTED.rival(predicted)
    close = use(
        part(proof["P is its makespan"], 2)(gamma * bound),
        against(proof["Â solves the prediction"], X, bound, rival),
    )
    looser = compute(1 * (EXACT[0] * P) <= IMPROVED[0] * bound, close, inverse)
    fits = use(
        rescaled(RESTRICTED, S, (predicted, EXACT[0] * P), (predicted, IMPROVED[0] * bound), 1), split, looser
    )
    consistent = proof.note(
        "P is within γ of the optimum", against_all(X, bound, rival, fits, part(split, 0))
    )

    (X, bound, rival), (i, machine) = RESTRICTED.rival(model.U), fix("i", m)
    close = use(part(is_C, 2)(rho * bound), against(proof["T solves the robust problem"], X, bound, rival))
    worst = model.paid * C + load(n, e, S, i)
    value = compute(worst <= robustness * bound, use(part(split, 2)(i), machine), lighter, close, proof["λ"])
    fits = settle(
        never_exceeds(n, model.U, jobs_on(S, i), robustness * bound * 1),
        weak.where({J: jobs_on(S, i)}),
        value,
    )
    robust = against_all(X, bound, rival, release(i, machine, fits), part(split, 0))
    return both(consistent, proof.note("add Γτ; C is within ρ of the robust optimum", robust))


def _statement(label: str, says: str, model: Budget) -> Statement:
    S, robustness = output(model), rho * (1 + model.paid + trust)
    return Statement(
        id=label,
        kind="improvement",
        says=says,
        hypotheses=model.given(rho)
        | {
            "λ": trust > 0,
            "prediction": nonnegative(n, predicted),
            "Â solves the prediction": RESTRICTED.near(predicted, gamma, A_predicted),
            "P is its makespan": RESTRICTED.makespan(predicted, A_predicted, P),
            "R is T's effective makespan": RESTRICTED.makespan(model.sizes, T, R),
        },
        conclusion=tradeoff(S, model.U, IMPROVED[0], robustness),
        proof=lambda proof: _prove(proof, model, robustness),
        example=EXAMPLE,
        variants=(
            Variant(
                "without the cost of the cutoff", tradeoff(S, model.U, *IMPROVED), counterexample=CROWDED
            ),
            Variant(ANY_GAMMA, tradeoff(S, model.U, EXACT[0], robustness), counterexample=PILED_UP),
            Variant(
                ANY_RHO,
                tradeoff(S, model.U, IMPROVED[0], 1 + model.paid + trust),
                counterexample=poor_robust_oracle(2 + model.paid),
            ),
        ),
        notes=(ZERO, *model.notes),
    )


STATEMENTS = (
    _statement(
        "S3-cardinality",
        "With two solves, of ratios γ and ρ, a cardinality budget has consistency γ(1 + 1/λ) and robustness "
        "ρ(2 + λ).",
        BY_COUNT,
    ),
    _statement(
        "S3-weighted-fractional",
        "With two solves, of ratios γ and ρ, a weighted fractional budget has consistency γ(1 + 1/λ) and "
        "robustness ρ(2 + λ).",
        BY_SHARES,
    ),
    _statement(
        "S4",
        "With the cutoff 2C/Γ, where C is the makespan of a ρ-approximate schedule for the binary budget "
        "itself, a weighted binary budget has consistency γ(1 + 1/λ) and robustness ρ(3 + λ). Exact oracles "
        "give 3 + λ in place of the paper's 4 + 2λ.",
        BY_WEIGHT,
    ),
)
