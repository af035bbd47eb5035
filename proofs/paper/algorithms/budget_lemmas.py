"""A set's worst-case size under a budget: the reductions, the binary gap, and degenerate budgets."""

from collections.abc import Callable
from fractions import Fraction

from proofs.language import *
from proofs.library.scheduling.budget_to_interval import *

EXAMPLE = {n: 2, low: [1, 0], high: [5, 3], weight: [1, 1], budget: 1, how_many: 1, J: [True, True], theta: 3}


def _reduction(label: str, U: Term, values: dict[Term, Value]) -> Callable[..., Statement]:
    """Decorator: a set's size over U is at most the dual. `values` fixes the weights, if U has none."""
    bound, halved = (substitute(each, values) for each in (dual(theta), dual(theta) - budget * theta / 2))
    return theorem(
        name=label,
        kind="lemma",
        assume=({} if values else {"weights": POSITIVE_WEIGHTS}) | {"θ": theta >= 0},
        show=never_exceeds(n, U, J, bound),
        example=EXAMPLE,
        variants=[Variant("Γθ/2 in place of Γθ", never_exceeds(n, U, J, halved), counterexample={})],
    )


@_reduction("lem:budgeted-weighted-fractional-reduction", FRACTIONAL, {})
def fractional_reduction(proof: Proof) -> None:
    """Under a weighted fractional budget, a set's size is at most Γθ plus its effective sizes, for any θ ≥
    0."""
    proof.use(weak_duality(J, dual(theta), theta, effective(theta)))


@_reduction("lem:budgeted-weighted-binary-reduction", BINARY, {})
def binary_reduction(proof: Proof) -> None:
    """Under a weighted binary budget, a set's size is at most Γθ plus its effective sizes, for any θ ≥ 0."""
    proof.use(fractional_reduction)
    proof.use(relaxation(J, dual(theta)), name="each scenario lies below a fractional one")


@_reduction("lem:budgeted-cardinality-reduction", CARDINALITY, AS_CARDINALITY)
def cardinality_reduction(proof: Proof) -> None:
    """When at most Γ jobs overrun, a set's size is at most Γθ plus its effective sizes, for any θ ≥ 0."""
    proof.use(binary_reduction, AS_CARDINALITY)


def _within_factor(factor: Value) -> Term:
    return And(never_exceeds(n, FRACTIONAL, J, factor * B), RESTRICTED.within(FRACTIONAL, T, factor * C))


@theorem(
    name="lem:budgeted-weighted-binary-gap",
    kind="lemma",
    assume=BUDGETED
    | {
        "affordable": AFFORDABLE,
        "J's worst case": never_exceeds(n, BINARY, J, B),
        "T's robust makespan": RESTRICTED.within(BINARY, T, C),
    },
    show=_within_factor(2),
    example=EXAMPLE | {m: 1, low: [0, 0], high: [1, 1], weight: [5, 5], budget: 9, B: 1, T: [0, 0], C: 1},
    variants=(
        Variant("a factor of 3/2", _within_factor(Fraction(3, 2)), counterexample={}),
        Variant(
            "with jobs heavier than Γ", hypotheses={"affordable": TRUE}, counterexample={budget: 4, B: 0}
        ),
    ),
)
def binary_gap(proof: Proof) -> None:
    """If every job that can overrun weighs at most Γ, relaxing a binary budget at most doubles a set's worst
    case and a schedule's robust makespan, and so the robust optimum."""
    proof.use(fractional_gap(J, B), name="one set")
    proof.use(within_twice(T, C), name="each machine")


@define(SIZES, SIZES, NUMBERS, REAL)
def frozen_upper(low: Term, high: Term, w: Term, budget: Term) -> Term:
    """The upper sizes, once each job heavier than the budget is fixed at its lower size."""
    return Lambda(INT, lambda j: If(w(j) > budget, low(j), high(j)))


FROZEN, FIXED = frozen_upper(low, high, weight, budget), interval_set(n, low, low)


def _degenerate(upper: Term) -> Term:
    return And(
        same_set(BINARY, binary_set(n, low, upper, weight, budget)),
        substitute(And(INTERVALS, AFFORDABLE), {high: upper}),
        Implies(budget == 0, And(same_set(FRACTIONAL, FIXED), same_set(BINARY, FIXED))),
    )


@theorem(
    name="G4-repair",
    kind="repair",
    assume=BUDGETED,
    show=_degenerate(FROZEN),
    example=EXAMPLE | {budget: 0},
    variants=(
        Variant("without freezing", _degenerate(high), counterexample={}),
        Variant("with weights of 0", hypotheses={"weights": TRUE}, counterexample={weight: [0, 0]}),
    ),
)
def degenerate_budgets(proof: Proof) -> None:
    """Freezing the jobs heavier than a binary budget keeps the set and meets the binary theorems' hypothesis.
    A weighted budget of 0 is the interval set [p⁻, p⁻], so ThresholdSplit applies and no cutoff is needed."""
    thawed = binary_set(n, low, FROZEN, weight, budget)
    with proof.fix("D", SET) as D, proof.fix("j", n) as j:
        proof.use(term_le_sum(n, lambda k: If(D(k), weight(k), 0), j))
    proof.have(same_set(BINARY, thawed), name="freezing changes no scenario")
    with proof.suppose(budget == 0):
        with proof.show(same_set(BINARY, FIXED), "q", name="no job overruns") as q:
            proof.termwise(total(n, lambda j: FALSE, weight) == 0)
            with proof.suppose(FIXED(q)):
                proof.have(BINARY(q), witness=[lambda j: FALSE])
        with proof.show(same_set(FRACTIONAL, FIXED), "q", name="no job takes a share") as q:
            with proof.suppose(FRACTIONAL(q)):
                z = proof.obtain("z", FRACTIONAL(q))
                cost = Lambda(INT, lambda j: weight(j) * z(j))
                proof.have(FIXED(q), lambda j: proof.use(term_le_sum(n, cost, j)))
            proof.termwise(Sum(n, lambda j: weight(j) * 0) == 0)
            with proof.suppose(FIXED(q)):
                proof.have(FRACTIONAL(q), witness=[lambda j: 0])
        proof.have(And(same_set(FRACTIONAL, FIXED), same_set(BINARY, FIXED)))
