"""Interval uncertainty: ThresholdSplit with exact and with approximate oracles, and what it needed mended.

`threshold_split_proof.py` has the argument that these statements share.
"""

from collections.abc import Callable
from fractions import Fraction

from proofs.language import *
from proofs.library.scheduling.threshold_split import *
from proofs.paper.algorithms.threshold_split_proof import KEPT, restricted_guarantee, split_guarantee

U, S = interval_set(n, low, high), threshold_split(high)
MODEL = {"speeds": RELATED.running, "intervals": are_intervals(n, low, high)}
EXACT = (1 + 1 / trust, 1 + trust)
APPROXIMATE = (gamma * (1 + gamma * (1 / trust)), gamma * (1 + gamma * trust))
IMPROVED = (gamma * (1 + 1 / trust), rho * (1 + trust))
ZERO = "In the threshold test x/0 is 0, so zero optima are covered; the prediction need not lie in the set."

# Job 0 is heavy and job 1 is not. Each side's solve picks machine 0, and both ratios of 2 are reached.
EXAMPLE = {
    n: 2, m: 2, eligible: [[True, True], [True, True]], speed: [1, 1], trust: 1, gamma: 1, rho: 1,
    low: [0, 0], predicted: [9, 9], high: [9, 10],
    A_predicted: [0, 1], P: 9, A_upper: [1, 0], R: 10, S_heavy: [0, 0], S_light: [0, 0],
}  # fmt: skip
# Oracles of ratio 2 put both jobs on one machine.
PILED_UP = {gamma: 2, rho: 2, trust: 2, A_predicted: [0, 0], P: 18, A_upper: [0, 0], R: 19}
ANY_GAMMA, ANY_RHO = "consistency 1 + 1/λ, whatever γ", "the robustness of ρ = 1, whatever ρ"


def tradeoff(schedule: Term, consistency: Value, robustness: Value, scenarios: Term = U) -> Term:
    return And(RELATED.near(predicted, consistency, schedule), RELATED.near(scenarios, robustness, schedule))


@theorem(
    name="thm:threshold-splitting-rr",
    assume=MODEL | solves(RELATED, high, 1),
    show=tradeoff(S, *EXACT),
    example=EXAMPLE,
    variants=(
        Variant("consistency 1 + 1/(2λ)", tradeoff(S, 1 + (1 / trust) / 2, EXACT[1]), counterexample={}),
        Variant("robustness 1 + λ/2", tradeoff(S, EXACT[0], 1 + trust / 2), counterexample={}),
    ),
    notes=(ZERO,),
)
def threshold_split_theorem(proof: Proof) -> None:
    """ThresholdSplit is (1 + 1/λ)-consistent and (1 + λ)-robust for intervals on restricted-related
    machines."""
    proof.use(split_guarantee(1, *EXACT), name="the two sides bound each load")
    proof.use(upper_sizes_decide(RELATED, low, high, EXACT[1], S), name="p⁺ is the worst case")


@theorem(
    name="thm:polynomial-implementation-threshold-splitting",
    kind="corollary",
    assume=MODEL | {"γ": gamma >= 1} | solves(RELATED, high, gamma),
    show=tradeoff(S, *APPROXIMATE),
    example=EXAMPLE,
    variants=(
        Variant("consistency γ", tradeoff(S, gamma, APPROXIMATE[1]), counterexample={}),
        Variant(ANY_GAMMA, tradeoff(S, EXACT[0], APPROXIMATE[1]), counterexample=PILED_UP),
    ),
    notes=(ZERO,),
    unchecked=(RUNNING_TIME,),
)
def polynomial_theorem(proof: Proof) -> None:
    """With a γ-approximate oracle, ThresholdSplit is γ(1 + γ/λ)-consistent and γ(1 + γλ)-robust."""
    proof.use(split_guarantee(gamma, *APPROXIMATE), name="the two sides bound each load")
    proof.use(upper_sizes_decide(RELATED, low, high, APPROXIMATE[1], S), name="p⁺ is the worst case")


@theorem(
    name="S3",
    kind="improvement",
    assume=MODEL | {"γ and ρ": And(gamma >= 1, rho >= 1)} | full_solves(RELATED, high, gamma, rho),
    show=tradeoff(KEPT, *IMPROVED),
    example=EXAMPLE,
    variants=(
        Variant("robustness ρλ", tradeoff(KEPT, IMPROVED[0], rho * trust), counterexample={}),
        Variant(ANY_GAMMA, tradeoff(KEPT, EXACT[0], IMPROVED[1]), counterexample=PILED_UP),
        Variant(
            ANY_RHO,
            tradeoff(KEPT, IMPROVED[0], EXACT[1]),
            counterexample=PILED_UP | {trust: Fraction(1, 2)},
        ),
    ),
    notes=(ZERO,),
)
def two_solves(proof: Proof) -> None:
    """Keeping a γ-approximate predicted schedule on the heavy jobs, and a ρ-approximate robust one on the
    others, is γ(1 + 1/λ)-consistent and ρ(1 + λ)-robust: two solves, and no γ²."""
    proof.use(restricted_guarantee(), name="the two sides bound each load")
    proof.use(upper_sizes_decide(RELATED, low, high, IMPROVED[1], KEPT), name="p⁺ is the worst case")


VECTORS = {"speeds": RELATED.running, "upper sizes": nonnegative(n, high)}


def _reading(says: str, test: Callable[[Term], Term], sizes: list[int], weight: Value) -> Variant:
    """Another reading of the threshold test. With upper sizes of 0, every job may land on one machine."""
    H, jobs = Lambda(INT, test), len(sizes)
    others, zeros = [0] + [1] * (jobs - 1), [0] * jobs
    return Variant(
        says,
        tradeoff(merged(H, S_heavy, S_light), *EXACT, high),
        side_solves(RELATED, high, 1, H),
        {
            n: jobs, eligible: [[True] * jobs] * 2, trust: weight, predicted: sizes, high: zeros,
            A_predicted: others, P: sizes[0], A_upper: zeros, R: 0, S_heavy: zeros, S_light: zeros,
        },
    )  # fmt: skip


@theorem(
    name="G1-repair",
    kind="repair",
    assume=VECTORS | {"a zero optimum": Or(P == 0, R == 0)} | solves(RELATED, high, 1),
    show=tradeoff(S, *EXACT, high),
    example=EXAMPLE | {high: [0, 0], R: 0, S_heavy: [0, 1]},
    variants=(
        _reading("the test cross-multiplied", lambda j: trust * predicted(j) * R > high(j) * P, [1, 1], 2),
        _reading(
            "0/0 read as 1",
            lambda j: trust * predicted(j) / P > If(R == 0, 1, high(j) / R),
            [2, 1, 1],
            Fraction(3, 2),
        ),
    ),
)
def zero_optima(proof: Proof) -> None:
    """When an optimum is 0, ThresholdSplit keeps its ratios if its test reads 0/0 as 0 and stays strict."""
    proof.use(split_guarantee(1, *EXACT))


@theorem(
    name="G3-repair",
    kind="repair",
    assume=VECTORS | {"γ": gamma >= 1} | solves(RELATED, high, gamma),
    show=tradeoff(S, *APPROXIMATE, high),
    example=EXAMPLE | {predicted: [90, 90], P: 90},
    variants=(
        Variant("with any schedule for the heavy jobs", hypotheses={"Ŝ solves the heavy jobs": TRUE},
                counterexample={trust: 2}),
    ),
    notes=("γ = 1 gives the exact algorithm. The budget theorems call it on effective sizes below p̂.",),
)  # fmt: skip
def any_prediction(proof: Proof) -> None:
    """ThresholdSplit's ratios hold for any two vectors of sizes from 0: it needs neither q̂ ∈ U nor p̂ ≤
    p⁺."""
    proof.use(split_guarantee(gamma, *APPROXIMATE))
