"""One model as a special case of another: what carries the theorems to the table's cells, and to Γ = 0."""

from proofs.language import *
from proofs.library.scheduling.budget_duality import *
from proofs.library.scheduling.threshold_split import *
from proofs.paper.algorithms import threshold_split as interval
from proofs.paper.algorithms.budget_lemmas import degenerate_budgets
from proofs.paper.lower_bounds.two_choices import unrelated_interval_set

U, V = variables("U V", SCENARIOS)
S, p = variable("S", SCHEDULE), variable("p", SIZES)
least, most = variables("q⁻ q⁺", TABLE)


@define(INT, INT, TABLE, TABLE, INT)
def unrelated_cardinality_set(n: Term, m: Term, low: Term, high: Term, budget: Term) -> Term:
    """The times between low and high in which at most `budget` jobs leave their lower times."""

    def only(D: Term, q: Term) -> Term:
        def inside(i: Term, j: Term) -> Term:
            return And(low(i, j) <= q(i, j), q(i, j) <= If(D(j), high(i, j), low(i, j)))

        return Every(m, lambda i: Every(n, lambda j: inside(i, j)))

    return Lambda(TABLE, lambda q: Exists(SET, lambda D: And(count(n, D) <= budget, only(D, q))))


def _sets(spent: Value) -> list[tuple[Term, Term]]:
    """The intervals and the budgeted set: for sizes, then for unrelated machines."""
    times = n, m, least, most
    return [
        (interval_set(n, low, high), cardinality_set(n, low, high, spent)),
        (unrelated_interval_set(*times), unrelated_cardinality_set(*times, spent)),
    ]


_MACHINES = (
    IDENTICAL.feasible(S) == is_schedule(n, m, S),
    IDENTICAL.within(p, S, B) == within(n, m, p, S, B),
    IDENTICAL.within(U, S, B) == robustly_within(n, m, U, S, B),
)


def _inclusions(whole_budget: Value) -> Term:
    bounded = (is_subset(budgeted, box) for box, budgeted in _sets(how_many))
    return And(*_MACHINES, *bounded, *(is_subset(*sets) for sets in _sets(whole_budget)))


@theorem(
    name="model-inclusions",
    kind="lemma",
    assume={
        "n": n >= 0,
        "intervals": are_intervals(n, low, high),
        "intervals of times": Every(m, lambda i: are_intervals(n, least(i), most(i))),
    },
    show=_inclusions(n),
    example={
        n: 2, m: 1, low: [1, 1], high: [2, 2], least: [[1, 1]], most: [[2, 2]], how_many: 1,
        S: [0, 0], B: 3, p: [1, 2], U: interval_set(n, low, high),
    },
    variants=(Variant("with the budget n − 1", _inclusions(n - 1), counterexample={}),),
    notes=("Restricted and related machines are restricted-related ones by definition.",),
)  # fmt: skip
def inclusions(proof: Proof) -> None:
    """Identical machines are restricted-related ones with speeds of 1. On any machines, a set with a
    cardinality budget lies within its intervals, and with a budget of n it is those intervals."""
    proof.induction(lambda k: count(k, lambda j: TRUE) == k, up_to=n)
    for sets in _sets(n):
        proof.have(is_subset(*sets), witness=[lambda j: TRUE])


@lemma([U, V, S, B], assume=[same_set(V, U), RELATED.near(U, B, S)], show=RELATED.near(V, B, S))
def _same_ratio(proof: Proof) -> None:
    with proof.show(RELATED.near(V, B, S), "X C") as (X, bound):
        proof.have(RELATED.within(U, S, B * bound), at=[X, bound])


_SPLIT = restricted_split(low)


def _guarantee(robustness: Value) -> Term:
    return And(
        *(interval.tradeoff(_SPLIT, interval.IMPROVED[0], robustness, each) for each in (FRACTIONAL, BINARY))
    )


@theorem(
    name="G4-ratio",
    kind="repair",
    assume=interval.MODEL
    | {"weights": POSITIVE_WEIGHTS, "Γ = 0": budget == 0, "γ and ρ": And(gamma >= 1, rho >= 1)}
    | full_solves(RELATED, low, gamma, rho),
    show=_guarantee(interval.IMPROVED[1]),
    example=interval.EXAMPLE | {low: [9, 10], high: [20, 20], weight: [1, 1], budget: 0},
    variants=(Variant("robustness ρλ", _guarantee(rho * trust), counterexample={}),),
)
def zero_budget(proof: Proof) -> None:
    """Under either weighted budget with Γ = 0, the split of a γ-approximate predicted schedule and a
    ρ-approximate one for p⁻ is γ(1 + 1/λ)-consistent and ρ(1 + λ)-robust."""
    proof.use(degenerate_budgets, name="each weighted set is [p⁻, p⁻]")
    proof.use(interval.two_solves, {high: low}, name="S3 holds there")
    for scenarios in FRACTIONAL, BINARY:
        proof.use(_same_ratio(interval_set(n, low, low), scenarios, _SPLIT, interval.IMPROVED[1]))
