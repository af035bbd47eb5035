"""Soundness of the lower-bound rules that split a case: `branch`, and the twins that it may skip."""

from proofs.language import *
from proofs.library.scheduling.guarantees import jobs_on
from proofs.library.scheduling.machines import m, n
from proofs.rules.cases import *

a, b, job = variables("a b j", INT)
listed, rest = variable("listed", SET), variable("rest", BOOL)


def swap(i: Term, first: Term, second: Term) -> Term:
    return If(i == first, second, If(i == second, first, i))


def swapped(first: Term, second: Term) -> Term:
    return cast(lambda j: swap(S(j), first, second), SCHEDULE)


@theorem(
    name="rule:twins",
    kind="rule",
    assume={
        "parts fit": HEREDITARY,
        "machines": And(below(a, m), below(b, m)),
        "twins": twins_or_same(a, b),
        "S solves the case": solves(),
    },
    show=solves(swapped(a, b)),
    example=EXAMPLE | {capacity: [4, 4], a: 0, b: 1},
    variants=(
        Variant("for machines of different speeds", hypotheses={"twins": TRUE}, counterexample=ROOMY),
        Variant(
            "for a machine with a placed job",
            hypotheses={"twins": ForAll(SET, lambda J: fits(a, J) == fits(b, J))},
            counterexample={placed: [0, -1, -1]},
        ),
    ),
    notes=("Machines of one speed pass the same tests, which is how twins are defined here.",),
)
def twins(proof: Proof) -> None:
    """Swapping two twin machines turns a solution of a case into another solution of it."""
    X = swapped(a, b)
    with proof.show(solves(X), "i") as i:
        proof.use(part_fits(swap(i, a, b), jobs_on(X, i)), name="machine i's set fitted it or its twin")


def _covered(i: Term) -> Term:
    return Some(m, lambda k: And(listed(k), twins_or_same(i, k)))


def placed_on(i: Term) -> Value:
    return lambda j: If(j == job, i, placed(j))


def _barred(i: Term) -> Value:
    return lambda j: And(allowed(i, j), Not(And(j == job, _covered(i))))


def _closed(placement: Value, permission: Value) -> Term:
    return ForAll(SCHEDULE, lambda X: Not(solves(X, placement, permission)))


def _no_room(i: Term) -> Term:
    return Implies(And(allowed(i, job), Not(_covered(i))), Not(fits(i, beside_placed(lambda j: j == job, i))))


@theorem(
    name="rule:branch",
    kind="rule",
    assume={
        "parts fit": HEREDITARY,
        "j is unplaced": And(below(job, n), placed(job) < 0),
        "listed cases are closed": Every(m, lambda i: Implies(listed(i), _closed(placed_on(i), allowed))),
        "the rest": If(rest, _closed(placed, _barred), Every(m, _no_room)),
    },
    show=CLOSED,
    example=EXAMPLE | {job: 0, listed: [True, False], rest: False},
    variants=(
        Variant(
            "skipping a machine that is no twin",
            hypotheses={"the rest": TRUE},
            counterexample={capacity: [1, 6], S: [1, 1, 1]},
        ),
    ),
)
def branch(proof: Proof) -> None:
    """A case has no solution if none puts job j on a listed machine, and j either fits no other machine,
    twins aside, or the case that bars it from the listed machines and their twins has no solution."""
    i = S(job)
    with proof.show(CLOSED):
        with proof.show(Not(_covered(i)), name="j is on no listed machine, nor on a twin of one"):
            k = proof.obtain("k", _covered(i))
            proof.use(twins, {a: i, b: k})
            proof.have(FALSE, at=[swapped(i, k)])
        proof.have(
            solves(S, placed, _barred), lambda j: congruence(_covered, S(j), i), name="it may be barred"
        )
        proof.use(part_fits(i, beside_placed(lambda j: j == job, i)), name="it fits beside the placed jobs")
        proof.have(FALSE, at=[S, i])
