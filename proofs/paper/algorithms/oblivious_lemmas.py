"""Lemmas for the budget-oblivious schedule: the normalised set, rank spread, and the layered schedule."""

from fractions import Fraction

from proofs.language import *
from proofs.library.scheduling.dust_instances import nothing_late
from proofs.library.scheduling.guarantees import jobs_on, never_exceeds
from proofs.library.scheduling.layered_schedule import *
from proofs.library.scheduling.worst_cases import *

rivals = variable("O", (INT, SCHEDULE))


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
LAYERS_EXAMPLE = {
    n: 3, m: 2, low: [0, 0, 0], high: [2, 1, 1],
    optimum: [0, 2, 2, 2], rivals: [[], [0, 1, 1], [0, 1, 1], [0, 1, 1]],
}  # fmt: skip


def at_budget(g: Term) -> dict[Term, Value]:
    """What turns a lemma about one budget into one about Γ = g + 1, with its O and OPT."""
    return {budget: g + 1, rival: rivals(g + 1), bound: optimum(g + 1)}


_NOT_EMPTY = Exists(SIZES, lambda q: NORMALISED(q))
BOUNDED = Exists(
    REAL,
    lambda C: ForAll(SIZES, lambda q: Implies(NORMALISED(q), Every(n, lambda j: And(q(j) >= 0, q(j) <= C)))),
)
_PROFILES = Every(n, lambda g: Φ(n, low, high, g + 1, J) <= B * optimum(g + 1))
_SETS = never_exceeds(n, NORMALISED, J, B) == _PROFILES
_SCHEDULES = robustly_within(n, m, NORMALISED, S, B) == every_budget(S, B)


@theorem(
    name="lem:normalized-budget-profile",
    kind="lemma",
    assume={
        "jobs": n >= 1,
        "intervals": MODEL["intervals"],
        "optima": Every(n, lambda g: optimum(g + 1) > 0),
    },
    show=And(_NOT_EMPTY, BOUNDED, _SETS, _SCHEDULES),
    example=LAYERS_EXAMPLE | {J: [True, False, True], S: [0, 1, 0], B: 1},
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
def normalised_profile(proof: Proof) -> None:
    """The union of the budgets' sets, each divided by its optimum, is bounded and not empty. Over it, a set's
    worst case, and a schedule's, is the largest ratio to the optimum under any one budget."""
    proof.use(nothing_late(n, low, high, cast(0) + 1))
    proof.have(_NOT_EMPTY, witness=[shrunk(0, low), 0, low], name="not empty")

    tallest = Largest(n, high)
    most = Largest(n, lambda g: 1 / optimum(g + 1) * tallest)
    with proof.fix("q", SIZES) as q, proof.suppose(NORMALISED(q)), proof.fix("j", n) as j:
        g, p = origin(proof, q)
        known = [q(j) == shrunk(g, p)(j), p(j) >= 0, p(j) <= tallest, 1 / optimum(g + 1) * tallest <= most]
        proof.have(And(q(j) >= 0, q(j) <= most), using=[*known, optimum(g + 1) > 0])
    proof.have(BOUNDED, witness=[most], name="bounded")

    with proof.show(Implies(never_exceeds(n, NORMALISED, J, B), _PROFILES), "g") as g:
        proof.use(out_of_normalised(g, J, B))
        proof.use(profile_is_worst_case(g + 1, J, B * optimum(g + 1)))
    with proof.suppose(_PROFILES):
        proof.use(into_normalised(J, B), lambda g: profile_is_worst_case(g + 1, J, B * optimum(g + 1)))
    proof.have(_SETS, name="a set's worst case")

    with proof.show(Implies(robustly_within(n, m, NORMALISED, S, B), every_budget(S, B)), "g") as g:
        proof.use(schedule_out_of_normalised(g, S, B))
    with proof.suppose(every_budget(S, B)):
        proof.use(schedule_into_normalised(S, B))
    proof.have(_SCHEDULES, name="a schedule's worst case")


_SPREAD = heads(BY_DEVIATION.listed(deviation), budget)


@theorem(
    name="lem:rank-spread-cardinality-budget",
    kind="lemma",
    assume=ACHIEVED,
    show=3 * bound >= _SPREAD,
    example=LAYERS_EXAMPLE | {budget: 2, rival: [0, 1, 1], bound: 2},
    variants=(Variant("1 in place of 3", bound >= _SPREAD, counterexample={}),),
    notes=(
        "Proved for every Γ ≥ 1 and every bound R that some schedule achieves, the optimum included.",
        "The route is not the paper's: each term is at most R/Γ plus its excess over that.",
    ),
)
def rank_spread(proof: Proof) -> None:
    """The deviations of ranks 1, m + 1, …, (Γ − 1)m + 1 sum to at most 3 times the robust optimum for the
    budget Γ."""
    proof.use(volume(), name="volume")
    proof.use(excess_heads(budget), name="the layers' first excesses")
    proof.termwise(Sum(n, low) >= 0)
    proof.termwise(_SPREAD <= heads(EXCESSES, budget) + Sum(budget, lambda r: CUTOFF))
    proof.use(sum_constant(budget, CUTOFF))


def _profiles(factor: Value) -> Term:
    return Every(
        n,
        lambda g: Every(m, lambda i: Φ(n, low, high, g + 1, jobs_on(LAYERED, i)) <= factor * optimum(g + 1)),
    )


@theorem(
    name="lem:universal-cardinality-budget-profile",
    kind="lemma",
    assume=OPTIMA,
    show=And(is_schedule(n, m, LAYERED), _profiles(5), robustly_within(n, m, NORMALISED, LAYERED, 5)),
    example=LAYERS_EXAMPLE,
    variants=(Variant("5/4 in place of 5", _profiles(Fraction(5, 4)), counterexample={}),),
    notes=(
        "The schedule that the paper says exists is named: it is the paper's layered one. " + TIES,
        ANY_BOUNDS,
    ),
)
def universal(proof: Proof) -> None:
    """One schedule, the layered one, is within 5 times the robust optimum under every budget at once."""
    proof.use(is_a_schedule())
    proof.have(Every(n, lambda g: optimum(g + 1) >= 0), lambda g: jobs_fit(at_budget(g)))
    proof.have(every_budget(LAYERED, 4), lambda g: four_robust(at_budget(g)), name="within 4")
    proof.use(schedule_into_normalised(LAYERED, 5), name="so over the normalised set")
    with proof.show(_profiles(5), "g i") as (g, i):
        proof.use(profile_is_worst_case(g + 1, jobs_on(LAYERED, i), 5 * optimum(g + 1)))
