"""Soundness of the lower-bound rules that split a case: `branch`, and the twins that it may skip."""

from proofs.kernel import (
    BOOL,
    FALSE,
    INT,
    TRUE,
    And,
    Every,
    ForAll,
    If,
    Implies,
    Not,
    Some,
    Term,
    Theorem,
    Value,
    below,
    cast,
    expand,
    obtain,
    suppose,
    variable,
)
from proofs.language import SCHEDULE, SET
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import congruence, settle, use
from proofs.language.tactics.steps import both, fix, have, part, release
from proofs.library.scheduling.guarantees import jobs_on
from proofs.library.scheduling.machines import m, n
from proofs.rules.cases import (
    CLOSED,
    EXAMPLE,
    HEREDITARY,
    ROOMY,
    S,
    allowed,
    beside_placed,
    capacity,
    fits,
    part_fits,
    placed,
    refuted,
    solves,
    twins_or_same,
)

a, b, job = variable("a", INT), variable("b", INT), variable("j", INT)
listed, rest = variable("listed", SET), variable("rest", BOOL)


def swap(i: Term, first: Term, second: Term) -> Term:
    return If(i == first, second, If(i == second, first, i))


def swapped(first: Term, second: Term) -> Term:
    return cast(lambda j: swap(S(j), first, second), SCHEDULE)


def _prove_twins(proof: Proof) -> Theorem:
    X, twins = swapped(a, b), proof.given("machines", "twins")
    jobs = settle(expand(solves(X)).args[0], part(proof["S solves the case"], 0), twins)
    proof.note("no placed job moves, and the others stay allowed", jobs)
    i, machine = fix("i", m)
    before = part_fits(swap(i, a, b), jobs_on(X, i), machine, proof["machines"])
    after = settle(fits(i, jobs_on(X, i)), before, twins, using=[jobs_on(X, i)])
    return both(
        jobs, proof.note("each machine gets a set that fitted it or its twin", release(i, machine, after))
    )


TWINS = Statement(
    id="rule:twins",
    kind="rule",
    says="Swapping two twin machines turns a solution of a case into another solution of it.",
    hypotheses={
        "parts fit": HEREDITARY,
        "machines": And(below(a, m), below(b, m)),
        "twins": twins_or_same(a, b),
        "S solves the case": solves(),
    },
    conclusion=solves(swapped(a, b)),
    proof=_prove_twins,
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


def _prove_branch(proof: Proof) -> Theorem:
    solved, unplaced, i = suppose(solves()), proof["j is unplaced"], S(job)
    where = have(And(below(i, m), allowed(i, job)), part(solved, 0)(job), unplaced)

    covered = suppose(_covered(i))
    k, twin = obtain(covered)
    X = swapped(i, k)
    moved = use(proof.use(TWINS, {a: i, b: k}), proof["parts fit"], where, twin, solved)
    child = settle(solves(X, placed_on(k)), moved, twin, unplaced)
    closed = use(use(proof["listed cases are closed"](k), twin), twin)(X)
    elsewhere = refuted(covered.formula, child, closed)
    proof.note("a solution with j on a listed machine, or on its twin, would solve a listed case", elsewhere)

    last = settle(solves(S, placed, _barred), solved, elsewhere, lambda j: congruence(_covered, S(j), i))
    proof.note("so a solution solves the case in which j is barred from them", last)
    beside = part_fits(i, beside_placed(lambda j: j == job, i), where)
    proof.note("and j fits beside the placed jobs of its machine", beside)
    return refuted(solves(), settle(FALSE, proof["the rest"], last, beside, elsewhere, where, using=[S, i]))


BRANCH = Statement(
    id="rule:branch",
    kind="rule",
    says="A case has no solution if none puts job j on a listed machine, and j either fits no other "
    "machine, twins aside, or the case that bars it from the listed machines and their twins has no "
    "solution.",
    hypotheses={
        "parts fit": HEREDITARY,
        "j is unplaced": And(below(job, n), placed(job) < 0),
        "listed cases are closed": Every(m, lambda i: Implies(listed(i), _closed(placed_on(i), allowed))),
        "the rest": If(rest, _closed(placed, _barred), Every(m, _no_room)),
    },
    conclusion=CLOSED,
    proof=_prove_branch,
    example=EXAMPLE | {job: 0, listed: [True, False], rest: False},
    variants=(
        Variant(
            "skipping a machine that is no twin",
            hypotheses={"the rest": TRUE},
            counterexample={capacity: [1, 6], S: [1, 1, 1]},
        ),
    ),
)

STATEMENTS = (TWINS, BRANCH)
