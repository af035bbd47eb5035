"""Identical machines and intervals by vector scheduling: the split shows that both scaled loads can be 1."""

from proofs.language import *
from proofs.library.scheduling.threshold_split import *
from proofs.paper.algorithms.threshold_split import EXACT, EXAMPLE
from proofs.paper.algorithms.threshold_split_proof import PREDICTED, UPPER, split_within

error, first_error, second_error = variables("ε ε₀ ε₁", REAL)
V = variable("V", SCHEDULE)


def _coordinate(sizes: Term, limit: Term) -> Term:
    return Lambda(INT, lambda j: 1 / limit * sizes(j))


def vectors_within(X: Term, B: Value) -> Term:
    coordinates = _coordinate(predicted, EXACT[0] * P), _coordinate(high, EXACT[1] * R)
    return And(*(IDENTICAL.within(coordinate, X, B) for coordinate in coordinates))


_NEAR_BEST = against_all(
    lambda X, B: And(IDENTICAL.feasible(X), vectors_within(X, B)),
    lambda B: vectors_within(V, (1 + second_error) * B),
)


def _tradeoff(consistency: Value, robustness: Value) -> Term:
    return And(
        IDENTICAL.near(predicted, consistency, V), IDENTICAL.near(interval_set(n, low, high), robustness, V)
    )


@theorem(
    name="thm:vector-scheduling-polytime-identical",
    assume={
        "intervals": are_intervals(n, low, high),
        "ε": And(first_error >= 0, second_error >= 0, (1 + first_error) * (1 + second_error) <= 1 + error),
        **full_solves(IDENTICAL, high, 1 + first_error, 1 + first_error),
        "V is feasible": IDENTICAL.feasible(V),
        "V solves the vector problem": _NEAR_BEST,
    },
    show=_tradeoff((1 + error) * EXACT[0], (1 + error) * EXACT[1]),
    example=EXAMPLE | {V: [0, 0], error: 1, first_error: 0, second_error: 1},
    variants=(
        Variant(
            "robustness (1 + ε)/2", _tradeoff((1 + error) * EXACT[0], (1 + error) / 2), counterexample={}
        ),
    ),
    unchecked=(RUNNING_TIME, "That the two approximation schemes exist. Their guarantees are hypotheses."),
    notes=("A coordinate whose makespan is 0 is 0 for every job. The prediction need not lie in the set.",),
)
def vector_scheduling(proof: Proof) -> None:
    """On identical machines with intervals, approximation schemes for makespan and for two-dimensional vector
    scheduling give consistency (1 + ε)(1 + 1/λ) and robustness (1 + ε)(1 + λ)."""
    S, sides = restricted_split(high), [(*PREDICTED[:3], EXACT[0]), (*UPPER[:3], EXACT[1])]
    proof.use(split_within(IDENTICAL.values), name="the split of Â and A⁺")
    for sizes, _, span, ratio in sides:
        limit = ratio * span
        proof.use(rescaled(IDENTICAL, S, (sizes, limit), (_coordinate(sizes, limit), 1), 1 / limit))
    proof.use(proof["V solves the vector problem"](S, 1), name="its vectors are within 1, so V's are nearly")
    for sizes, A, span, ratio in sides:
        limit, scaled = ratio * span, _coordinate(sizes, ratio * span)
        proof.use(vanishing(sizes, A, span, IDENTICAL.values))
        with proof.show(IDENTICAL.near(sizes, (1 + error) * ratio, V), "X B") as (X, B):
            close = proof.have(span <= (1 + first_error) * B, at=[X, B, (1 + first_error) * B])
            found, target = (1 + second_error) * 1, (1 + error) * ratio * B
            proof.have(And(limit >= 0, limit * found <= target), close)
            proof.use(rescaled(IDENTICAL, V, (scaled, found), (sizes, target), limit))
    proof.use(
        upper_sizes_decide(IDENTICAL, low, high, (1 + error) * EXACT[1], V), name="p⁺ is the worst case"
    )
