"""Lemmas for the budget-oblivious schedule: the normalised set, rank spread, and the layered schedule."""

from fractions import Fraction

from proofs.kernel import (
    FALSE,
    INT,
    REAL,
    And,
    Every,
    Exists,
    ForAll,
    Implies,
    Term,
    Theorem,
    Value,
    below,
    cast,
    discharge,
    expand,
    invert,
    modus_ponens,
    reciprocal,
    suppose,
    variable,
)
from proofs.language import SCHEDULE, SIZES, Largest, is_schedule
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import compute, settle, use
from proofs.language.tactics.steps import apply, both, fix, ground, have, part, release, supplied, witness
from proofs.language.tactics.sums import largest_is_maximum
from proofs.library.scheduling import cardinality_loads as profile
from proofs.library.scheduling.balanced_layers import heads
from proofs.library.scheduling.cardinality_loads import Φ, B, J, budget, deviation, q
from proofs.library.scheduling.guarantees import jobs_on, never_exceeds
from proofs.library.scheduling.layered_schedule import (
    LAYERED,
    excess_heads,
    four_robust,
    is_a_schedule,
    lower_load,
    rank_spread,
    ranked_values,
)
from proofs.library.scheduling.machines import m, n, robustly_within
from proofs.library.scheduling.uncertainty import are_intervals, corner, high, low
from proofs.library.scheduling.worst_cases import (
    NORMALISED,
    budgeted,
    into_normalised,
    loosened,
    normalised,
    optimum,
    origin,
    out_of_normalised,
    schedule_into_normalised,
    schedule_out_of_normalised,
    shrunk,
)

S, rivals = variable("S", SCHEDULE), variable("O", (INT, SCHEDULE))
MODEL = {"sizes": profile.SIZES_GIVEN.formula, "intervals": are_intervals(n, low, high)}


def _achieves(g: Term) -> Term:
    return And(
        is_schedule(n, m, rivals(g + 1)), robustly_within(n, m, budgeted(g), rivals(g + 1), optimum(g + 1))
    )


OPTIMA = MODEL | {"O(Γ) achieves OPT(Γ)": Every(n, _achieves)}
ANY_BOUNDS = (
    "OPT(Γ) may be any number that some schedule O(Γ) achieves under the budget Γ; the robust optimum is a "
    "special case, and may be 0. In formulas Γ is j + 1, for j from 0 to n − 1."
)
TIES = "The layered schedule breaks ties by number."

# The layers are {0, 1} and {2}, and job 2 joins job 0. The optimum leaves job 0 alone.
EXAMPLE = {
    n: 3, m: 2, low: [0, 0, 0], high: [2, 1, 1],
    optimum: [0, 2, 2, 2], rivals: [[], [0, 1, 1], [0, 1, 1], [0, 1, 1]],
}  # fmt: skip


def every_budget(schedule: Term, factor: Value) -> Term:
    return Every(n, lambda g: robustly_within(n, m, budgeted(g), schedule, factor * optimum(g + 1)))


def at_budget(g: Term, in_range: Theorem, theorem: Theorem, proof: Proof | None = None) -> Theorem:
    """A lemma about one budget, at Γ = g + 1; with a `proof`, against that budget's O and OPT."""
    values = {budget: g + 1, profile.rival: rivals(g + 1), profile.bound: optimum(g + 1)}
    premises = [have(g + 1 >= 1, in_range)]
    if proof is not None:
        achieved = modus_ponens(proof["O(Γ) achieves OPT(Γ)"](g), in_range)
        premises += [part(achieved, 0), part(achieved, 1)]
    return supplied(theorem.where(values), *premises)


def _is_worst_case(g: Term, in_range: Theorem, jobs: Term, bound: Value) -> Theorem:
    return apply(at_budget(g, in_range, profile.profile_is_worst_case().where({J: jobs, B: bound})), in_range)


def _bounded(proof: Proof) -> Theorem:
    """Every size in the normalised set lies between 0 and the largest p⁺ over the least optimum."""
    tallest = Largest(n, high)
    scales = cast(lambda g: reciprocal(optimum(g + 1)) * tallest, SIZES)
    inside = suppose(NORMALISED(q))
    g, p, in_range, allowed, scaled = origin(inside)
    sizes = supplied(profile.scenario_sizes().where({q: p, budget: g + 1}), allowed)
    j, job = fix("j", n)
    known = settle(
        And(
            p(j) >= 0,
            p(j) <= tallest,
            optimum(g + 1) > 0,
            q(j) == shrunk(g, p)(j),
            scales(g) <= Largest(n, scales),
        ),
        [
            sizes,
            scaled,
            largest_is_maximum(n, high),
            largest_is_maximum(n, scales),
            proof["optima"],
            job,
            in_range,
        ],
        using=[j, g],
    )
    between = compute(And(q(j) >= 0, q(j) <= Largest(n, scales)), known, invert(optimum(g + 1)))
    return witness(_BOUNDED, Largest(n, scales), release(q, inside, release(j, job, between)))


def _normalises(proof: Proof) -> Theorem:
    start, lowest = have(below(0, n), proof["jobs"]), corner(lambda j: FALSE)
    member = normalised(0, lowest, start, at_budget(cast(0), start, profile.lowest_allowed()))
    not_empty = proof.note("the lower sizes give a scenario", witness(_NOT_EMPTY, shrunk(0, lowest), member))
    bounded = proof.note("the budgets are finitely many, and each set is bounded", _bounded(proof))

    g, in_range = fix("g", n)
    worst = _is_worst_case(g, in_range, J, B * optimum(g + 1))
    proof.note("Φ_Γ(J) is the worst case of J under the budget Γ", worst)
    positive = proof["optima"](g)
    sets, profiles = expand(_SETS).args
    forth = release(
        g,
        in_range,
        ground(worst.formula.args[1], out_of_normalised(g), suppose(sets), worst, positive, in_range),
    )
    every = release(g, in_range, ground(worst.formula.args[0], worst, suppose(profiles)(g), in_range))
    back = use(into_normalised(), every, proof["optima"])
    same_sets = ground(_SETS, discharge(sets, forth), discharge(profiles, back))
    proof.note("dividing the scenarios by OPT(Γ) divides their worst case by it", same_sets)

    whole, budgets = expand(_SCHEDULES).args
    forth = release(
        g, in_range, apply(schedule_out_of_normalised(S, B, suppose(whole), g), in_range, positive)
    )
    back = schedule_into_normalised(S, B, suppose(budgets), proof["optima"])
    same_schedules = ground(_SCHEDULES, discharge(whole, forth), discharge(budgets, back))
    return both(not_empty, bounded, same_sets, proof.note("apply that to each machine", same_schedules))


_NOT_EMPTY = Exists(SIZES, lambda q: NORMALISED(q))
_BOUNDED = Exists(
    REAL,
    lambda C: ForAll(SIZES, lambda q: Implies(NORMALISED(q), Every(n, lambda j: And(q(j) >= 0, q(j) <= C)))),
)
_SETS = never_exceeds(n, NORMALISED, J, B) == Every(
    n, lambda g: Φ(n, low, high, g + 1, J) <= B * optimum(g + 1)
)
_SCHEDULES = robustly_within(n, m, NORMALISED, S, B) == every_budget(S, B)

NORMALISED_PROFILE = Statement(
    id="lem:normalized-budget-profile",
    kind="lemma",
    says="The union of the budgets' sets, each divided by its optimum, is bounded and not empty. Over it, a "
    "set's worst case, and a schedule's, is the largest ratio to the optimum under any one budget.",
    hypotheses={
        "jobs": n >= 1,
        "intervals": MODEL["intervals"],
        "optima": Every(n, lambda g: optimum(g + 1) > 0),
    },
    conclusion=And(_NOT_EMPTY, _BOUNDED, _SETS, _SCHEDULES),
    proof=_normalises,
    example=EXAMPLE | {J: [True, False, True], S: [0, 1, 0], B: 1},
    variants=(
        Variant(
            "only the budget 1 matters",
            never_exceeds(n, NORMALISED, J, B) == (Φ(n, low, high, 1, J) <= B * optimum(1)),
            counterexample={},
        ),
    ),
    notes=(
        "Two suprema are equal when they have the same upper bounds B, which is how the identities are "
        "stated.",
        "It holds for any positive numbers OPT(Γ). The paper too takes them positive here; the theorem that "
        "uses this lemma covers zero. In formulas Γ is j + 1, for j from 0 to n − 1.",
    ),
)

_VOLUME = "with τ = R/Γ, the lower sizes and the deviations' excess over τ sum to at most mR"
_HEADS = "a layer's first excess is at most the mean of the layer before"
_SPREAD = heads(ranked_values(deviation), budget)


def _spreads(proof: Proof) -> Theorem:
    proof.note(_VOLUME, profile.volume())
    proof.note(_HEADS, excess_heads(budget))
    return proof.note("so the sum is at most Γτ + R + R = 3R", rank_spread())


RANK_SPREAD = Statement(
    id="lem:rank-spread-cardinality-budget",
    kind="lemma",
    says="The deviations of ranks 1, m + 1, …, (Γ − 1)m + 1 sum to at most 3 times the robust optimum for "
    "the budget Γ.",
    hypotheses=MODEL
    | {
        "budget": profile.SOME_BUDGET.formula,
        "O is a schedule": is_schedule(n, m, profile.rival),
        "O achieves R": robustly_within(n, m, profile.BUDGETED, profile.rival, profile.bound),
    },
    conclusion=3 * profile.bound >= _SPREAD,
    proof=_spreads,
    example=EXAMPLE | {budget: 2, profile.rival: [0, 1, 1], profile.bound: 2},
    variants=(Variant("1 in place of 3", profile.bound >= _SPREAD, counterexample={}),),
    notes=(
        "Proved for every Γ ≥ 1 and every bound R that some schedule achieves, the optimum included.",
        "The route is not the paper's: each term is at most R/Γ plus its excess over that.",
    ),
)


def layered_within(proof: Proof, factor: int) -> Theorem:
    """The layered schedule is within `factor` ≥ 4 of the optimum under every budget."""
    g, in_range = fix("g", n)
    proof.note(_VOLUME, profile.volume())
    proof.note(
        "the fuller machine takes the smaller job, so a lower load is within R of the mean", lower_load()
    )
    proof.note(_HEADS, excess_heads(n))
    robust = at_budget(g, in_range, four_robust(), proof)
    sign = at_budget(g, in_range, profile.bound_sign(), proof)
    looser = loosened(robust, budgeted(g), LAYERED, (4 * optimum(g + 1), factor * optimum(g + 1)), sign)
    return proof.note("so a machine has at most Γτ + R + R + R = 4R", release(g, in_range, looser))


def _normalised_bound(proof: Proof, robust: Theorem) -> Theorem:
    g, in_range = fix("g", n)
    signs = release(g, in_range, at_budget(g, in_range, profile.bound_sign(), proof))
    return proof.note(
        "which bounds it over the normalised set", schedule_into_normalised(LAYERED, 5, robust, signs)
    )


def _profiles(factor: Value) -> Term:
    return Every(
        n,
        lambda g: Every(m, lambda i: Φ(n, low, high, g + 1, jobs_on(LAYERED, i)) <= factor * optimum(g + 1)),
    )


def _universal(proof: Proof) -> Theorem:
    robust = layered_within(proof, 5)
    (g, in_range), (i, machine) = fix("g", n), fix("i", m)
    worst = _is_worst_case(g, in_range, jobs_on(LAYERED, i), 5 * optimum(g + 1))
    mine = settle(worst.formula.args[0], modus_ponens(robust(g), in_range), machine, using=[i])
    profiles = release(g, in_range, release(i, machine, ground(worst.formula.args[1], worst, mine)))
    return both(is_a_schedule(), profiles, _normalised_bound(proof, robust))


UNIVERSAL = Statement(
    id="lem:universal-cardinality-budget-profile",
    kind="lemma",
    says="One schedule, the layered one, is within 5 times the robust optimum under every budget at once.",
    hypotheses=OPTIMA,
    conclusion=And(is_schedule(n, m, LAYERED), _profiles(5), robustly_within(n, m, NORMALISED, LAYERED, 5)),
    proof=_universal,
    example=EXAMPLE,
    variants=(Variant("5/4 in place of 5", _profiles(Fraction(5, 4)), counterexample={}),),
    notes=(
        "The schedule that the paper says exists is named: it is the paper's layered one. " + TIES,
        ANY_BOUNDS,
    ),
)

STATEMENTS = (NORMALISED_PROFILE, RANK_SPREAD, UNIVERSAL)
