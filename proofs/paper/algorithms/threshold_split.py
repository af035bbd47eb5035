"""Interval uncertainty: ThresholdSplit with exact and with approximate oracles, and what it needed mended."""

from collections.abc import Callable
from fractions import Fraction

from proofs.kernel import INT, TRUE, And, If, Lambda, Or, Term, Theorem, Value, reciprocal
from proofs.language import nonnegative
from proofs.language.checking.statement import RUNNING_TIME, Proof, Statement, Variant
from proofs.language.tactics.instances import use
from proofs.language.tactics.steps import both, part
from proofs.library.scheduling.guarantees import RELATED, eligible, speed, upper_sizes_decide
from proofs.library.scheduling.machines import m, n
from proofs.library.scheduling.threshold_split import (
    A_predicted,
    A_upper,
    P,
    R,
    S_heavy,
    S_light,
    full_solves,
    gamma,
    merged,
    predicted,
    restricted_split,
    rho,
    side_solves,
    solves,
    split_guarantee,
    threshold_split,
    trust,
)
from proofs.library.scheduling.uncertainty import are_intervals, high, interval_set, low

U, S = interval_set(n, low, high), threshold_split(high)
MODEL = {"speeds": RELATED.running, "intervals": are_intervals(n, low, high)}
EXACT = (1 + reciprocal(trust), 1 + trust)
APPROXIMATE = (gamma * (1 + gamma * reciprocal(trust)), gamma * (1 + gamma * trust))
IMPROVED = (gamma * (1 + reciprocal(trust)), rho * (1 + trust))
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


def _on_two_vectors(proof: Proof, *ratios: Value, again: bool = True) -> Theorem:
    split = use(split_guarantee(RELATED, high, ratios, again=again), proof.given())
    proof.note("a light job has p̂ ≤ P/(λR)·p⁺, so a machine's two sides bound its predicted load", split)
    return proof.note("a heavy job has p⁺ ≤ λR/P·p̂, so they bound its load under p⁺ too", split)


def _on_intervals(*ratios: Value, again: bool = True) -> Callable[[Proof], Theorem]:
    def prove(proof: Proof) -> Theorem:
        split = _on_two_vectors(proof, *ratios, again=again)
        transfer = upper_sizes_decide(RELATED, low, high, ratios[3], S if again else restricted_split(high))
        robust = proof.note("p⁺ is every schedule's worst case", use(transfer, proof["intervals"], split))
        return both(part(split, 0), robust)

    return prove


THRESHOLD_SPLIT = Statement(
    id="thm:threshold-splitting-rr",
    kind="theorem",
    says="ThresholdSplit is (1 + 1/λ)-consistent and (1 + λ)-robust for intervals on restricted-related "
    "machines.",
    hypotheses=MODEL | solves(RELATED, high, 1),
    conclusion=tradeoff(S, *EXACT),
    proof=_on_intervals(1, 1, *EXACT),
    example=EXAMPLE,
    variants=(
        Variant(
            "consistency 1 + 1/(2λ)", tradeoff(S, 1 + reciprocal(trust) / 2, EXACT[1]), counterexample={}
        ),
        Variant("robustness 1 + λ/2", tradeoff(S, EXACT[0], 1 + trust / 2), counterexample={}),
    ),
    notes=(ZERO,),
)

POLYNOMIAL = Statement(
    id="thm:polynomial-implementation-threshold-splitting",
    kind="corollary",
    says="With a γ-approximate oracle, ThresholdSplit is γ(1 + γ/λ)-consistent and γ(1 + γλ)-robust.",
    hypotheses=MODEL | {"γ": gamma >= 1} | solves(RELATED, high, gamma),
    conclusion=tradeoff(S, *APPROXIMATE),
    proof=_on_intervals(gamma, gamma, *APPROXIMATE),
    example=EXAMPLE,
    variants=(
        Variant("consistency γ", tradeoff(S, gamma, APPROXIMATE[1]), counterexample={}),
        Variant(ANY_GAMMA, tradeoff(S, EXACT[0], APPROXIMATE[1]), counterexample=PILED_UP),
    ),
    notes=(ZERO,),
    unchecked=(RUNNING_TIME,),
)

TWO_SOLVES = Statement(
    id="S3",
    kind="improvement",
    says="Keeping a γ-approximate predicted schedule on the heavy jobs, and a ρ-approximate robust one on "
    "the others, is γ(1 + 1/λ)-consistent and ρ(1 + λ)-robust: two solves, and no γ².",
    hypotheses=MODEL | {"γ and ρ": And(gamma >= 1, rho >= 1)} | full_solves(RELATED, high, gamma, rho),
    conclusion=tradeoff(restricted_split(high), *IMPROVED),
    proof=_on_intervals(gamma, rho, *IMPROVED, again=False),
    example=EXAMPLE,
    variants=(
        Variant(
            "robustness ρλ", tradeoff(restricted_split(high), IMPROVED[0], rho * trust), counterexample={}
        ),
        Variant(ANY_GAMMA, tradeoff(restricted_split(high), EXACT[0], IMPROVED[1]), counterexample=PILED_UP),
        Variant(
            ANY_RHO,
            tradeoff(restricted_split(high), IMPROVED[0], EXACT[1]),
            counterexample=PILED_UP | {trust: Fraction(1, 2)},
        ),
    ),
    notes=(ZERO,),
)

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


ZERO_OPTIMA = Statement(
    id="G1-repair",
    kind="repair",
    says="When an optimum is 0, ThresholdSplit keeps its ratios if its test reads 0/0 as 0 and stays strict.",
    hypotheses=VECTORS | {"a zero optimum": Or(P == 0, R == 0)} | solves(RELATED, high, 1),
    conclusion=tradeoff(S, *EXACT, high),
    proof=lambda proof: _on_two_vectors(proof, 1, 1, *EXACT),
    example=EXAMPLE | {high: [0, 0], R: 0, S_heavy: [0, 1]},
    variants=(
        _reading("the test cross-multiplied", lambda j: trust * predicted(j) * R > high(j) * P, [1, 1], 2),
        _reading(
            "0/0 read as 1",
            lambda j: trust * predicted(j) * reciprocal(P) > If(R == 0, 1, high(j) * reciprocal(R)),
            [2, 1, 1],
            Fraction(3, 2),
        ),
    ),
)

ANY_PREDICTION = Statement(
    id="G3-repair",
    kind="repair",
    says="ThresholdSplit's ratios hold for any two vectors of sizes from 0: it needs neither q̂ ∈ U nor p̂ "
    "≤ p⁺.",
    hypotheses=VECTORS | {"γ": gamma >= 1} | solves(RELATED, high, gamma),
    conclusion=tradeoff(S, *APPROXIMATE, high),
    proof=lambda proof: _on_two_vectors(proof, gamma, gamma, *APPROXIMATE),
    example=EXAMPLE | {predicted: [90, 90], P: 90},
    variants=(
        Variant("with any schedule for the heavy jobs", hypotheses={"Ŝ solves the heavy jobs": TRUE},
                counterexample={trust: 2}),
    ),
    notes=("γ = 1 gives the exact algorithm. The budget theorems call it on effective sizes below p̂.",),
)  # fmt: skip

STATEMENTS = (THRESHOLD_SPLIT, POLYNOMIAL, TWO_SOLVES, ZERO_OPTIMA, ANY_PREDICTION)
