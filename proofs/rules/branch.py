"""Soundness of the lower-bound rules that split a case: `branch`, and the twins that it may skip."""

from collections.abc import Callable
from typing import Any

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


def placed_on(i: Term) -> Value:
    return lambda j: If(j == job, i, placed(j))


def by_branching(
    solved: Callable[..., Term],
    alike: Callable[[Term, Term], Term],
    no_room: Callable[[Term], Term],
    **more: Any,
) -> Callable[[Callable[[Proof, Term, Term], None]], Statement]:
    """Decorator: `branch`, in a search for an X with solved(X, placement, permission).

    S puts j on machine i. The function shows that no_room(i) fails, and that S may swap i for an alike k.
    """

    def covered(i: Term) -> Term:
        return Some(m, lambda k: And(listed(k), alike(i, k)))

    def barred(i: Term) -> Value:
        return lambda j: And(allowed(i, j), Not(And(j == job, covered(i))))

    def closed(placement: Value, permission: Value) -> Term:
        return ForAll(SCHEDULE, lambda X: Not(solved(X, placement, permission)))

    full = Every(m, lambda i: Implies(And(allowed(i, job), Not(covered(i))), no_room(i)))
    assume = more.pop("assume") | {
        "j is unplaced": And(below(job, n), placed(job) < 0),
        "listed cases are closed": Every(m, lambda i: Implies(listed(i), closed(placed_on(i), allowed))),
        "the rest": If(rest, closed(placed, barred), full),
    }
    false = Variant("skipping a machine that is no twin", None, {"the rest": TRUE}, more.pop("no_twin"))
    i, unsolved = S(job), Not(solved(S))

    def declare(steps: Callable[[Proof, Term, Term], None]) -> Statement:
        @theorem(kind="rule", says=steps.__doc__, assume=assume, show=unsolved, variants=[false], **more)
        def rule(proof: Proof) -> None:
            with proof.show(unsolved):
                k = proof.choose(covered(i))
                steps(proof, i, k)
                with proof.show(Not(covered(i)), name="j is on no listed machine, nor on a twin of one"):
                    proof.have(solved(swapped(i, k), placed_on(k)))
                    proof.have(FALSE, at=[swapped(i, k)])
                proof.have(
                    solved(S, placed, barred), lambda j: congruence(covered, S(j), i), name="it may be barred"
                )
                proof.have(FALSE, at=[S, i])

        return rule

    return declare


@by_branching(
    solves,
    twins_or_same,
    lambda i: Not(fits(i, beside_placed(lambda j: j == job, i))),
    name="rule:branch",
    assume={"parts fit": HEREDITARY},
    example=EXAMPLE | {job: 0, listed: [True, False], rest: False},
    no_twin={capacity: [1, 6], S: [1, 1, 1]},
)
def branch(proof: Proof, i: Term, k: Term) -> None:
    """A case has no solution if none puts job j on a listed machine, and j either fits no other machine,
    twins aside, or the case that bars it from the listed machines and their twins has no solution."""
    proof.use(part_fits(i, beside_placed(lambda j: j == job, i)), name="j fits beside the placed jobs")
    with proof.suppose(below(k, m), twins_or_same(i, k)):
        proof.use(twins, {a: i, b: k})
