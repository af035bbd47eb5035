"""One model as a special case of another: what carries the theorems to the table's cells, and to Γ = 0."""

from proofs.kernel import (
    INT,
    REAL,
    And,
    Every,
    Exists,
    ForAll,
    If,
    Implies,
    Lambda,
    Sort,
    Term,
    Theorem,
    Value,
    define,
    exhibit,
    expand,
    fresh,
    obtain,
    open_binder,
    suppose,
    variable,
)
from proofs.language import SCHEDULE, SET, SIZES, TABLE, count, is_schedule
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import granted, settle, use
from proofs.language.tactics.steps import both, ground, lemma, part, release
from proofs.library.mathematics.round_robin import EVERYTHING, everything
from proofs.library.scheduling.budget_duality import BINARY, FRACTIONAL
from proofs.library.scheduling.fractional_knapsack import POSITIVE_WEIGHTS, budget, weight
from proofs.library.scheduling.guarantees import IDENTICAL, RELATED, against, against_all
from proofs.library.scheduling.machines import SCENARIOS, m, n, robustly_within, within
from proofs.library.scheduling.threshold_split import full_solves, gamma, restricted_split, rho, trust
from proofs.library.scheduling.uncertainty import are_intervals, cardinality_set, high, interval_set, low
from proofs.paper.algorithms import threshold_split as interval
from proofs.paper.algorithms.budget_lemmas import DEGENERATE_BUDGETS
from proofs.paper.lower_bounds.two_choices import unrelated_interval_set

U, V = variable("U", SCENARIOS), variable("V", SCENARIOS)
S, B, p = variable("S", SCHEDULE), variable("B", REAL), variable("p", SIZES)
least, most, allowed = variable("q⁻", TABLE), variable("q⁺", TABLE), variable("Γ", INT)


@define(INT, INT, TABLE, TABLE, INT)
def unrelated_cardinality_set(n: Term, m: Term, low: Term, high: Term, budget: Term) -> Term:
    """The times between low and high in which at most `budget` jobs leave their lower times."""

    def only(D: Term, q: Term) -> Term:
        def inside(i: Term, j: Term) -> Term:
            return And(low(i, j) <= q(i, j), q(i, j) <= If(D(j), high(i, j), low(i, j)))

        return Every(m, lambda i: Every(n, lambda j: inside(i, j)))

    return Lambda(TABLE, lambda q: Exists(SET, lambda D: And(count(n, D) <= budget, only(D, q))))


def _sets(spent: Value) -> list[tuple[Sort, Term, Term]]:
    """A scenario's sort, the intervals, and the budgeted set: for sizes, then for unrelated machines."""
    times = n, m, least, most
    return [
        (SIZES, interval_set(n, low, high), cardinality_set(n, low, high, spent)),
        (TABLE, unrelated_interval_set(*times), unrelated_cardinality_set(*times, spent)),
    ]


def _subset(sort: Sort, wide: Term, narrow: Term) -> Term:
    return ForAll(sort, lambda q: Implies(narrow(q), wide(q)))


def _same_set(sort: Sort, one: Term, other: Term) -> Term:
    return ForAll(sort, lambda q: one(q) == other(q))


def _machines() -> list[tuple[Term, Term]]:
    return [
        (IDENTICAL.feasible(S), is_schedule(n, m, S)),
        (IDENTICAL.within(p, S, B), within(n, m, p, S, B)),
        (IDENTICAL.within(U, S, B), robustly_within(n, m, U, S, B)),
    ]


def _inclusions(whole_budget: Value) -> Term:
    machines = (one == other for one, other in _machines())
    bounded = (_subset(*sets) for sets in _sets(allowed))
    return And(
        *machines, *bounded, *(_subset(sort, budgeted, box) for sort, box, budgeted in _sets(whole_budget))
    )


def _either_way(one: Term, other: Term) -> Theorem:
    return ground(one == other, settle(Implies(one, other)), settle(Implies(other, one)))


def _prove_inclusions(proof: Proof) -> Theorem:
    machines = [_either_way(*pair) for pair in _machines()]
    proof.note(
        "identical machines are restricted-related ones, with speeds of 1 and no restriction", machines[-1]
    )
    bounded, reached = [], []
    for sort, box, budgeted in _sets(allowed):
        q = fresh("q", sort)
        member = suppose(budgeted(q))
        bounded.append(release(q, member, settle(box(q), obtain(member)[1], proof.given())))
    proof.note("a budgeted set lies in its intervals, so it is bounded", bounded[-1])
    for sort, box, budgeted in _sets(n):
        q = fresh("q", sort)
        member, goal = suppose(box(q)), expand(budgeted(q))
        all_overrun = settle(open_binder(goal, EVERYTHING), member, everything(n), proof["n"])
        reached.append(release(q, member, exhibit(goal, EVERYTHING, all_overrun)))
    proof.note("with Γ = n every job may overrun, so it is all of them", reached[-1])
    return both(*machines, *bounded, *reached)


INCLUSIONS = Statement(
    id="model-inclusions",
    kind="lemma",
    says="Identical machines are restricted-related ones with speeds of 1. On any machines, a set with a "
    "cardinality budget lies within its intervals, and with a budget of n it is those intervals.",
    hypotheses={
        "n": n >= 0,
        "intervals": are_intervals(n, low, high),
        "intervals of times": Every(m, lambda i: are_intervals(n, least(i), most(i))),
    },
    conclusion=_inclusions(n),
    proof=_prove_inclusions,
    example={
        n: 2, m: 1, low: [1, 1], high: [2, 2], least: [[1, 1]], most: [[2, 2]], allowed: 1,
        S: [0, 0], B: 3, p: [1, 2], U: interval_set(n, low, high),
    },
    variants=(Variant("with the budget n − 1", _inclusions(n - 1), counterexample={}),),
    notes=("Restricted and related machines are restricted-related ones by definition.",),
)  # fmt: skip


@lemma(U, V, S, B)
def _same_ratio() -> Theorem:
    """Within the ratio B of the robust optimum over U, S is so over any V with the same members."""
    same, near = suppose(_same_set(SIZES, V, U)), suppose(RELATED.near(U, B, S))
    X, bound, rival = RELATED.rival(V)
    beaten = against(near, X, bound, rival, settle(RELATED.within(U, X, bound), rival, same))
    robust = settle(RELATED.within(V, S, B * bound), beaten, same)
    return granted(against_all(X, bound, rival, robust, part(near, 0)), same, near)


_SPLIT = restricted_split(low)


def _guarantee(robustness: Value) -> Term:
    return And(
        *(interval.tradeoff(_SPLIT, interval.IMPROVED[0], robustness, each) for each in (FRACTIONAL, BINARY))
    )


def _prove_zero_budget(proof: Proof) -> Theorem:
    sets = use(proof.use(DEGENERATE_BUDGETS), proof.given())
    split = proof.note(
        "S3 holds on [p⁻, p⁻]", use(proof.use(interval.two_solves, {high: low}), proof.given())
    )
    parts = []
    for scenarios in (FRACTIONAL, BINARY):
        carried = _same_ratio(interval_set(n, low, low), scenarios, _SPLIT, interval.IMPROVED[1])
        parts.append(both(part(split, 0), use(carried, part(split, 1), use(part(sets, -1), proof["Γ = 0"]))))
    return proof.note("and each weighted set has the same members", both(*parts))


ZERO_BUDGET = Statement(
    id="G4-ratio",
    kind="repair",
    says="Under either weighted budget with Γ = 0, the split of a γ-approximate predicted schedule and a "
    "ρ-approximate one for p⁻ is γ(1 + 1/λ)-consistent and ρ(1 + λ)-robust.",
    hypotheses=interval.MODEL
    | {"weights": POSITIVE_WEIGHTS, "Γ = 0": budget == 0, "γ and ρ": And(gamma >= 1, rho >= 1)}
    | full_solves(RELATED, low, gamma, rho),
    conclusion=_guarantee(interval.IMPROVED[1]),
    proof=_prove_zero_budget,
    example=interval.EXAMPLE | {low: [9, 10], high: [20, 20], weight: [1, 1], budget: 0},
    variants=(Variant("robustness ρλ", _guarantee(rho * trust), counterexample={}),),
)

STATEMENTS = (INCLUSIONS, ZERO_BUDGET)
