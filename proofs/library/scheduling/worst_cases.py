"""Worst cases of sets of jobs over any uncertainty set, and over the normalised union of all budgets."""

from collections.abc import Sequence

from proofs.language import *
from proofs.library.scheduling.cardinality_loads import *
from proofs.library.scheduling.guarantees import jobs_on, never_exceeds

U, S = variable("U", SCENARIOS), variable("S", SCHEDULE)
optimum = variable("OPT", NUMBERS)  # of each budget


def listed(jobs: int, *scenarios: Sequence[Value]) -> Term:
    """The uncertainty set that holds exactly these scenarios. For examples."""
    return Lambda(
        SIZES, lambda q: Or(*(And(*(q(j) == sizes[j] for j in range(jobs))) for sizes in scenarios))
    )


_WHOLE, _MACHINES = robustly_within(n, m, U, S, B), Every(m, lambda i: never_exceeds(n, U, jobs_on(S, i), B))


@lemma([U, S, B], show=_WHOLE == _MACHINES)
def by_machine(proof: Proof) -> None:
    """S's robust makespan is within a bound exactly when no machine's jobs ever exceed it."""


@define(INT, SIZES, SIZES, NUMBERS)
def normalised_set(n: Term, low: Term, high: Term, optimum: Term) -> Term:
    """The scenarios of every budget Γ = 1…n, each divided by optimum(Γ)."""

    def scaled(q: Term, budget: Term, p: Term) -> Term:
        shrunk = Every(n, lambda j: q(j) == 1 / optimum(budget) * p(j))
        return And(cardinality_set(n, low, high, budget)(p), shrunk)

    return Lambda(SIZES, lambda q: Some(n, lambda g: Exists(SIZES, lambda p: scaled(q, g + 1, p))))


NORMALISED = normalised_set(n, low, high, optimum)


def budgeted(g: Value) -> Term:
    """The uncertainty set of the budget g + 1."""
    return cardinality_set(n, low, high, cast(g) + 1)


def shrunk(g: Value, p: Term) -> Term:
    return cast(lambda j: 1 / optimum(cast(g) + 1) * p(j), SIZES)


def every_budget(schedule: Term, factor: Value) -> Term:
    return Every(n, lambda g: robustly_within(n, m, budgeted(g), schedule, factor * optimum(g + 1)))


def origin(proof: Proof, q: Term) -> tuple[Term, Term]:
    """For a normalised scenario q: g, and the scenario p of the budget g + 1 that shrinks to q."""
    g = proof.obtain("g", NORMALISED(q))
    scaled = Lambda(SIZES, lambda p: Every(n, lambda j: q(j) == shrunk(g, p)(j)))
    return g, proof.obtain("p", Exists(SIZES, lambda p: And(budgeted(g)(p), scaled(p))))


def _fits(g: Term) -> Term:
    return never_exceeds(n, budgeted(g), J, B * optimum(g + 1))


_SIGNS = Every(n, lambda g: And(optimum(g + 1) >= 0, Or(optimum(g + 1) > 0, B >= 0)))


@lemma([J, B], assume=[_SIGNS, Every(n, _fits)], show=never_exceeds(n, NORMALISED, J, B))
def into_normalised(proof: Proof) -> None:
    with proof.show(never_exceeds(n, NORMALISED, J, B), "q") as q:
        g, p = origin(proof, q)
        best = optimum(g + 1)
        scaled = proof.termwise(total(n, J, q) == 1 / best * total(n, J, p))
        fits = proof.have(total(n, J, p) <= B * best, at=[p])
        proof.have(total(n, J, q) <= B, using=[scaled, fits, best >= 0, Or(best > 0, B >= 0)])


@lemma([j, J, B], assume=[below(j, n), optimum(j + 1) > 0, never_exceeds(n, NORMALISED, J, B)], show=_fits(j))
def out_of_normalised(proof: Proof) -> None:
    with proof.show(_fits(j), "p") as p:
        proof.have(NORMALISED(shrunk(j, p)), witness=[j, p])
        fits = proof.have(total(n, J, shrunk(j, p)) <= B, at=[shrunk(j, p)])
        scaled = proof.termwise(total(n, J, shrunk(j, p)) == 1 / optimum(j + 1) * total(n, J, p))
        proof.have(total(n, J, p) <= B * optimum(j + 1), using=[fits, scaled, "h2"])


@lemma([S, B], assume=[_SIGNS, every_budget(S, B)], show=robustly_within(n, m, NORMALISED, S, B))
def schedule_into_normalised(proof: Proof) -> None:
    proof.use(by_machine(NORMALISED, S, B))
    with proof.fix("i", m) as i:
        proof.use(into_normalised(jobs_on(S, i), B))


@lemma(
    [j, S, B],
    assume=[below(j, n), optimum(j + 1) > 0, robustly_within(n, m, NORMALISED, S, B)],
    show=robustly_within(n, m, budgeted(j), S, B * optimum(j + 1)),
)
def schedule_out_of_normalised(proof: Proof) -> None:
    proof.use(by_machine(NORMALISED, S, B))
    each = proof.have(Every(m, lambda i: never_exceeds(n, NORMALISED, jobs_on(S, i), B)))
    with proof.fix("i", m) as i:
        proof.use(out_of_normalised(j, jobs_on(S, i), B), each(i))
