"""Identical machines and intervals by vector scheduling: the split shows that both scaled loads can be 1."""

from proofs.kernel import (
    INT,
    REAL,
    And,
    Every,
    ForAll,
    Implies,
    Lambda,
    Term,
    Theorem,
    Value,
    invert,
    reciprocal,
    variable,
)
from proofs.language import SCHEDULE
from proofs.language.checking.statement import RUNNING_TIME, Proof, Statement, Variant
from proofs.language.tactics.instances import compute, settle, use
from proofs.language.tactics.steps import both, each, part
from proofs.library.scheduling.guarantees import (
    IDENTICAL,
    against,
    against_all,
    rescaled,
    upper_sizes_decide,
    vanishing,
)
from proofs.library.scheduling.machines import n
from proofs.library.scheduling.threshold_split import (
    A_predicted,
    A_upper,
    P,
    R,
    full_solves,
    predicted,
    restricted_split,
    trust,
)
from proofs.library.scheduling.uncertainty import are_intervals, high, interval_set, low
from proofs.paper.algorithms.threshold_split import EXACT, EXAMPLE
from proofs.paper.algorithms.threshold_split_proof import split_within

error, first_error, second_error = (variable(name, REAL) for name in ("ε", "ε₀", "ε₁"))
V = variable("V", SCHEDULE)


def _coordinate(sizes: Term, limit: Term) -> Term:
    return Lambda(INT, lambda j: reciprocal(limit) * sizes(j))


def vectors_within(X: Term, B: Value) -> Term:
    coordinates = _coordinate(predicted, EXACT[0] * P), _coordinate(high, EXACT[1] * R)
    return And(*(IDENTICAL.within(coordinate, X, B) for coordinate in coordinates))


def _near_best(X: Term, B: Term) -> Term:
    return Implies(
        And(IDENTICAL.feasible(X), vectors_within(X, B)), vectors_within(V, (1 + second_error) * B)
    )


def _tradeoff(consistency: Value, robustness: Value) -> Term:
    return And(
        IDENTICAL.near(predicted, consistency, V), IDENTICAL.near(interval_set(n, low, high), robustness, V)
    )


def _prove(proof: Proof) -> Theorem:
    S, feasible = restricted_split(high), proof["V is feasible"]
    exists = use(split_within(IDENTICAL), proof.given())
    proof.note("the split of Â and A⁺ is within (1 + 1/λ)P and (1 + λ)R", exists)
    sides = [
        (predicted, EXACT[0], P, A_predicted, proof["Â solves the prediction"], proof["P is its makespan"]),
        (high, EXACT[1], R, A_upper, proof["A⁺ solves the upper sizes"], proof["R is its makespan"]),
    ]
    signs = settle(And(trust > 0, P >= 0, R >= 0), proof.given("λ", "P is its makespan", "R is its makespan"))
    positive = compute(And(EXACT[0] > 0, EXACT[1] > 0), signs, invert(trust))

    def scaled_down(sizes: Term, limit: Term) -> Theorem:
        numbers = compute(
            And(reciprocal(limit) >= 0, reciprocal(limit) * limit <= 1), signs, positive, invert(limit)
        )
        return use(
            rescaled(IDENTICAL, S, (sizes, limit), (_coordinate(sizes, limit), 1), reciprocal(limit)),
            exists,
            numbers,
        )

    unit = [scaled_down(sizes, ratio * scale) for sizes, ratio, scale, *_ in sides]
    found = use(proof["V solves the vector problem"](S, 1), exists, unit)
    proof.note("so its vectors are within 1, and those of V within 1 + ε₁", found)

    def scaled_up(
        sizes: Term, ratio: Term, scale: Term, A: Term, near: Theorem, is_scale: Theorem
    ) -> Theorem:
        X, B, rival = IDENTICAL.rival(sizes)
        limit, target = ratio * scale, (1 + error) * ratio * B
        close = use(part(is_scale, 2)((1 + first_error) * B), against(near, X, B, rival))
        zero = use(
            vanishing(IDENTICAL, sizes, A, scale), near, is_scale, proof.given("prediction", "intervals")
        )
        numbers = compute(
            And(limit >= 0, limit * ((1 + second_error) * 1) <= target), close, signs, positive, proof["ε"]
        )

        def undone(j: Term) -> Theorem:
            claim = Implies(
                Implies(scale == 0, sizes(j) == 0), sizes(j) <= limit * (reciprocal(limit) * sizes(j))
            )
            return compute(claim, positive, invert(limit))

        old = (_coordinate(sizes, limit), (1 + second_error) * 1)
        larger = each(Every(n, lambda j: sizes(j) <= limit * old[0](j)), undone, lambda j: zero(j))
        fits = use(rescaled(IDENTICAL, V, old, (sizes, target), limit), found, numbers, larger)
        return against_all(X, B, rival, fits, feasible)

    consistent, upper = (
        proof.note("undo the scaling; P and R are within 1 + ε₀", scaled_up(*side)) for side in sides
    )
    robust = use(
        upper_sizes_decide(IDENTICAL, low, high, (1 + error) * EXACT[1], V), upper, proof["intervals"]
    )
    return both(consistent, proof.note("p⁺ is every schedule's worst case", robust))


VECTOR_SCHEDULING = Statement(
    id="thm:vector-scheduling-polytime-identical",
    kind="theorem",
    says="On identical machines with intervals, approximation schemes for makespan and for two-dimensional "
    "vector scheduling give consistency (1 + ε)(1 + 1/λ) and robustness (1 + ε)(1 + λ).",
    hypotheses={
        "intervals": are_intervals(n, low, high),
        "ε": And(first_error >= 0, second_error >= 0, (1 + first_error) * (1 + second_error) <= 1 + error),
        **full_solves(IDENTICAL, high, 1 + first_error, 1 + first_error),
        "V is feasible": IDENTICAL.feasible(V),
        "V solves the vector problem": ForAll(SCHEDULE, lambda X: ForAll(REAL, lambda B: _near_best(X, B))),
    },
    conclusion=_tradeoff((1 + error) * EXACT[0], (1 + error) * EXACT[1]),
    proof=_prove,
    example=EXAMPLE | {V: [0, 0], error: 1, first_error: 0, second_error: 1},
    variants=(
        Variant(
            "robustness (1 + ε)/2", _tradeoff((1 + error) * EXACT[0], (1 + error) / 2), counterexample={}
        ),
    ),
    unchecked=(RUNNING_TIME, "That the two approximation schemes exist. Their guarantees are hypotheses."),
    notes=("A coordinate whose makespan is 0 is 0 for every job. The prediction need not lie in the set.",),
)

STATEMENTS = (VECTOR_SCHEDULING,)
