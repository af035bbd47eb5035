"""One schedule for every cardinality budget: the paper's trade-off, its repair, and ours (S5)."""

from fractions import Fraction

from proofs.kernel import (
    FALSE,
    REAL,
    And,
    Every,
    ForAll,
    Implies,
    Not,
    Term,
    Theorem,
    Value,
    discharge,
    modus_ponens,
    obtain,
    substitute,
    suppose,
)
from proofs.language import SCHEDULE, ceiling, is_schedule, load
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import compute, settle, use
from proofs.language.tactics.steps import both, fix, ground, part, release
from proofs.language.tactics.sums import termwise
from proofs.library.scheduling import cardinality_loads as profile
from proofs.library.scheduling.block_packing import INJECTIVE, home, turn
from proofs.library.scheduling.cardinality_loads import budget, q
from proofs.library.scheduling.layered_schedule import LAYERED, is_a_schedule
from proofs.library.scheduling.machines import m, n, robustly_within, within
from proofs.library.scheduling.schedule_merging import SETTING, P, R, U, best, predicted, source, trust
from proofs.library.scheduling.uncertainty import has_no_negative_size
from proofs.library.scheduling.worst_cases import (
    NORMALISED,
    budgeted,
    loosened,
    optimum,
    schedule_out_of_normalised,
)
from proofs.paper.algorithms.block_packing import ANY_ORDER, GENERAL, PACKED, POURED, S2, above, rho
from proofs.paper.algorithms.oblivious_lemmas import (
    ANY_BOUNDS,
    EXAMPLE,
    NORMALISED_PROFILE,
    OPTIMA,
    TIES,
    UNIVERSAL,
    at_budget,
    every_budget,
    layered_within,
)

_PREDICTION = {name: SETTING[name] for name in ("λ", "prediction", "Ŝ is a schedule", "Ŝ achieves P")}
_PREDICTED = {trust: 2, predicted: [1, 1, 1], best: [0, 1, 0], P: 2}


def _tradeoff(schedule: Term, k: Value, factor: Value) -> Term:
    return And(
        is_schedule(n, m, schedule),
        within(n, m, predicted, schedule, above(k) * P),
        every_budget(schedule, factor),
    )


def _merged(
    proof: Proof, merge: Statement, T: Term, robust: Theorem, factors: tuple[Value, Value], *facts: Theorem
) -> Theorem:
    """T is within the first factor under every budget, so `merge` of Ŝ and T is within the second."""
    schedule, (before, after) = substitute(merge.conclusion.args[0].args[2], {source: T}), factors
    given = [*proof.given(), *facts]

    # Consistency does not involve the uncertainty set, so the empty one will do.
    empty = use(proof.use(merge, {source: T, U: lambda q: FALSE, R: 0}), given)

    g, in_range = fix("g", n)
    rule = proof.use(merge, {source: T, U: budgeted(g), R: before * optimum(g + 1)})
    signs = profile.no_negative_size().where({budget: g + 1})
    merged = part(use(rule, given, signs, modus_ponens(robust(g), in_range)), 2)
    reached = substitute(merge.conclusion.args[2].args[4], {R: before * optimum(g + 1)})
    scaled = loosened(merged, budgeted(g), schedule, (reached, after * optimum(g + 1)))
    proof.note("the merge reads no uncertainty set, so its guarantee holds for each budget's", scaled)
    return both(part(empty, 0), part(empty, 1), release(g, in_range, scaled))


def _oblivious(proof: Proof) -> Theorem:
    layered = part(use(proof.use(UNIVERSAL), proof.given()), 2)
    near = use(proof["T is near-optimal"](LAYERED, 5), layered, is_a_schedule())
    proof.note("the layered schedule is within 5 over the normalised set, so T is within 5γ_rob", near)

    g, in_range = fix("g", n)
    bound, zero = rho * 5 * optimum(g + 1), suppose(optimum(g + 1) == 0)
    (i, machine), inside = fix("i", m), suppose(budgeted(g)(q))
    sizes = at_budget(g, in_range, profile.scenario_sizes())
    nothing = termwise(
        load(n, q, source, i) <= 0,
        zero,
        lambda j: [sizes(j), at_budget(g, in_range, profile.job_fits(j), proof)],
    )
    idle = release(q, inside, release(i, machine, compute(load(n, q, source, i) <= bound, nothing, zero)))
    proof.note("if an optimum is 0, so is every size", idle)
    cases = [discharge(zero.formula, idle), schedule_out_of_normalised(source, rho * 5, near, g), in_range]
    robust = ground(idle.formula, cases, at_budget(g, in_range, profile.bound_sign(), proof))
    return _merged(proof, GENERAL, source, release(g, in_range, robust), (rho * 5, _PUBLISHED))


def _near_optimal(X: Term, bound: Term) -> Term:
    achieved = And(is_schedule(n, m, X), robustly_within(n, m, NORMALISED, X, bound))
    return Implies(achieved, robustly_within(n, m, NORMALISED, source, rho * bound))


_PUBLISHED = (10 * trust + 20) * rho

OBLIVIOUS = Statement(
    id="thm:oblivious-cardinality-tradeoff",
    kind="theorem",
    says="BlockPacking on the normalised set is (1 + 2/λ)-consistent, and (10λ + 20)-robust for every "
    "cardinality budget at once.",
    hypotheses=OPTIMA
    | _PREDICTION
    | {
        "T is a schedule": SETTING["T is a schedule"],
        "T is near-optimal": ForAll(SCHEDULE, lambda X: ForAll(REAL, lambda bound: _near_optimal(X, bound))),
        "tiny blocks go to distinct machines": INJECTIVE,
    },
    conclusion=_tradeoff(PACKED, 2, _PUBLISHED),
    proof=_oblivious,
    example=EXAMPLE | _PREDICTED | {source: [0, 1, 1], rho: 1, turn: [0, 1, 2], home: [0, 1]},
    variants=(Variant("robustness 1", _tradeoff(PACKED, 2, 1), counterexample={}),),
    notes=(
        "T is within γ_rob of the best schedule over the normalised set. The paper's theorem is γ_rob = 1. "
        "The result is a function of the prediction, Ŝ and T alone, so it does not depend on the budget.",
        "Ŝ is any schedule with makespan at most P, and the prediction need not lie in any of the sets.",
        ANY_BOUNDS,
        ANY_ORDER,
    ),
)


def _outside(proof: Proof) -> Theorem:
    _, bounded = obtain(part(use(proof.use(NORMALISED_PROFILE), proof.given()), 1))
    signs = proof.note("no normalised size is negative", settle(has_no_negative_size(n, NORMALISED), bounded))
    packed = use(proof.use(GENERAL, {U: NORMALISED}), proof.given(), signs)
    return proof.note("BlockPacking's theorem is proved here without q̂ ∈ U", packed)


_OUTSIDE = "the prediction is outside the set"

ANY_PREDICTION = Statement(
    id="G3-oblivious-repair",
    kind="repair",
    says="BlockPacking keeps its ratios on the normalised set when the prediction lies outside that set.",
    hypotheses={
        **{
            name: substitute(formula, {U: NORMALISED})
            for name, formula in GENERAL.hypotheses.items()
            if name != "scenarios"
        },
        **NORMALISED_PROFILE.hypotheses,
        _OUTSIDE: Not(NORMALISED(predicted)),
    },
    conclusion=substitute(GENERAL.conclusion, {U: NORMALISED}),
    proof=_outside,
    # Job 0 is predicted to overrun, which every budget allows. Normalised, no size exceeds 1.
    example=dict(OBLIVIOUS.example) | {predicted: [2, 0, 0], R: 1},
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

_FROM_LAYERS = substitute(POURED, {source: LAYERED})
_IMPROVED = 4 * (ceiling(trust) + 2)


def _improves(proof: Proof) -> Theorem:
    robust = layered_within(proof, 4)
    return both(is_a_schedule(), robust, _merged(proof, S2, LAYERED, robust, (4, _IMPROVED), is_a_schedule()))


S5 = Statement(
    id="S5",
    kind="improvement",
    says="The layered schedule is 4-robust for every budget, where the paper shows 5. Pouring from it is "
    "(1 + 1/λ)-consistent and 4(⌈λ⌉ + 2)-robust for every budget, and needs no robust optimum.",
    hypotheses=OPTIMA | _PREDICTION,
    conclusion=And(
        is_schedule(n, m, LAYERED), every_budget(LAYERED, 4), _tradeoff(_FROM_LAYERS, 1, _IMPROVED)
    ),
    proof=_improves,
    example=EXAMPLE | _PREDICTED,
    variants=(
        Variant(
            "the layered schedule is 5/4-robust", every_budget(LAYERED, Fraction(5, 4)), counterexample={}
        ),
    ),
    notes=(ANY_BOUNDS, TIES),
)

STATEMENTS = (OBLIVIOUS, ANY_PREDICTION, S5)
