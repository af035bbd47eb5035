"""One schedule for every cardinality budget: the paper's trade-off, its repair, and ours (S5)."""

from fractions import Fraction

from proofs.language import *
from proofs.library.scheduling.pouring import POURED
from proofs.paper.algorithms.block_packing import *
from proofs.paper.algorithms.oblivious_lemmas import *

_PREDICTION = {name: SETTING[name] for name in ("λ", "prediction", "Ŝ is a schedule", "Ŝ achieves P")}
_PREDICTED = {trust: 2, predicted: [1, 1, 1], best: [0, 1, 0], P: 2}


def _tradeoff(schedule: Term, k: Value, factor: Value) -> Term:
    return And(
        is_schedule(n, m, schedule),
        within(n, m, predicted, schedule, above(k) * P),
        every_budget(schedule, factor),
    )


def _merge(proof: Proof, merge: Statement, T: Term, schedule: Term, before: Value, after: Term) -> None:
    """T is within `before` under every budget, and the merged schedule then within `after`."""
    # Consistency does not involve the uncertainty set, so the empty one will do.
    proof.use(merge, {source: T, U: lambda q: FALSE, R: 0})
    with proof.show(every_budget(schedule, after), "g", name="the merge reads no uncertainty set") as g:
        proof.use(merge, {source: T, U: budgeted(g), R: before * optimum(g + 1)})


_NEAR_OPTIMAL = against_all(
    lambda X, bound: And(is_schedule(n, m, X), robustly_within(n, m, NORMALISED, X, bound)),
    lambda bound: robustly_within(n, m, NORMALISED, source, rho * bound),
)
_PUBLISHED = (10 * trust + 20) * rho


@theorem(
    name="thm:oblivious-cardinality-tradeoff",
    assume=OPTIMA
    | _PREDICTION
    | {
        "T is a schedule": SETTING["T is a schedule"],
        "T is near-optimal": _NEAR_OPTIMAL,
        "tiny blocks go to distinct machines": INJECTIVE,
    },
    show=_tradeoff(PACKED, 2, _PUBLISHED),
    example=LAYERS_EXAMPLE | _PREDICTED | {source: [0, 1, 1], rho: 1, turn: [0, 1, 2], home: [0, 1]},
    variants=(Variant("robustness 1", _tradeoff(PACKED, 2, 1), counterexample={}),),
    notes=(
        "T is within γ_rob of the best schedule over the normalised set. The paper's theorem is γ_rob = 1. "
        "The result is a function of the prediction, Ŝ and T alone, so it does not depend on the budget.",
        "Ŝ is any schedule with makespan at most P, and the prediction need not lie in any of the sets.",
        ANY_BOUNDS,
        ANY_ORDER,
    ),
)
def oblivious(proof: Proof) -> None:
    """BlockPacking on the normalised set is (1 + 2/λ)-consistent, and (10λ + 20)-robust for every cardinality
    budget at once."""
    proof.use(universal)
    proof.use(proof["T is near-optimal"](LAYERED, 5), name="T is within 5γ_rob over the normalised set")
    with proof.show(every_budget(source, rho * 5), "g", name="so under each budget") as g:
        proof.use(jobs_fit(at_budget(g)))
        with proof.suppose(optimum(g + 1) > 0):
            proof.use(schedule_out_of_normalised(g, source, rho * 5))
        idle = robustly_within(n, m, budgeted(g), source, rho * 5 * optimum(g + 1))
        with proof.show(Implies(optimum(g + 1) == 0, idle), "q i") as (q, i):
            proof.termwise(load(n, q, source, i) <= 0)
    _merge(proof, general, source, PACKED, rho * 5, _PUBLISHED)


_OUTSIDE = "the prediction is outside the set"
_SETTING = {name: substitute(PACKING[name], {U: NORMALISED}) for name in PACKING if name != "scenarios"}


@theorem(
    name="G3-oblivious-repair",
    kind="repair",
    assume={**_SETTING, **normalised_profile.hypotheses, _OUTSIDE: Not(NORMALISED(predicted))},
    show=substitute(general.conclusion, {U: NORMALISED}),
    # Job 0 is predicted to overrun, which every budget allows. Normalised, no size exceeds 1.
    example=dict(oblivious.example) | {predicted: [2, 0, 0], R: 1},
    variants=(
        Variant(
            "a prediction that every budget allows lies in the normalised set",
            NORMALISED(predicted),
            {_OUTSIDE: Every(n, lambda g: budgeted(g)(predicted))},
            counterexample={},
        ),
    ),
    notes=("This is the case of thm:general-uncertainty-tradeoff that the oblivious proof needs.",),
)
def any_prediction(proof: Proof) -> None:
    """BlockPacking keeps its ratios on the normalised set when the prediction lies outside that set."""
    proof.use(normalised_profile)
    proof.obtain("C", BOUNDED)
    with proof.show(has_no_negative_size(n, NORMALISED), "q j", name="no size is negative") as (q, j):
        proof.have(q(j) >= 0, at=[q, j])
    proof.use(general, {U: NORMALISED}, name="BlockPacking needs no q̂ ∈ U")


_FROM_LAYERS = substitute(POURED, {source: LAYERED})
_IMPROVED = 4 * (ceiling(trust) + 2)


@theorem(
    name="S5",
    kind="improvement",
    assume=OPTIMA | _PREDICTION,
    show=And(is_schedule(n, m, LAYERED), every_budget(LAYERED, 4), _tradeoff(_FROM_LAYERS, 1, _IMPROVED)),
    example=LAYERS_EXAMPLE | _PREDICTED,
    variants=(
        Variant(
            "the layered schedule is 5/4-robust", every_budget(LAYERED, Fraction(5, 4)), counterexample={}
        ),
    ),
    notes=(ANY_BOUNDS, TIES),
)
def from_layers(proof: Proof) -> None:
    """The layered schedule is 4-robust for every budget, where the paper shows 5. Pouring from it is
    (1 + 1/λ)-consistent and 4(⌈λ⌉ + 2)-robust for every budget, and needs no robust optimum."""
    proof.use(is_a_schedule())
    proof.have(every_budget(LAYERED, 4), lambda g: four_robust(at_budget(g)), name="within 4")
    _merge(proof, pours, LAYERED, _FROM_LAYERS, 4, _IMPROVED)
