"""A case of a lower-bound proof (docs/rules.md), and the facts that its rules share.

`fits(i, J)` says whether the set J fits machine i. `placed(j)` is job j's machine, or negative if it
has none yet, and `allowed(i, j)` says that j is eligible for machine i and not barred from it.
"""

from collections.abc import Callable
from functools import cache

from proofs.kernel import (
    BOOL,
    FALSE,
    INT,
    And,
    Every,
    ForAll,
    If,
    Implies,
    Not,
    Or,
    Term,
    Theorem,
    Value,
    below,
    cast,
    define,
    discharge,
    suppose,
    variable,
)
from proofs.language import MAP, NUMBERS, SCHEDULE, SET, TABLE, Sum, load, positive_part, sum_by_class, total
from proofs.language.tactics.instances import granted, settle, use
from proofs.language.tactics.steps import Facts, fix, ground, have, part, release
from proofs.language.tactics.sums import termwise
from proofs.library.scheduling.guarantees import jobs_on
from proofs.library.scheduling.machines import ELIGIBILITY, m, n

TESTS = (INT, (SET, BOOL))
fits, placed, allowed = variable("fits", TESTS), variable("placed", MAP), variable("allowed", ELIGIBILITY)
S, size, capacity = variable("S", SCHEDULE), variable("size", TABLE), variable("capacity", NUMBERS)
UNPLACED = cast(lambda j: placed(j) < 0, SET)


@define(INT, SET, SET)
def is_part(n: Term, K: Term, J: Term) -> Term:
    """K is a subset of J."""
    return Every(n, lambda j: Implies(K(j), J(j)))


@define(INT, INT, TESTS)
def parts_fit(n: Term, m: Term, fits: Term) -> Term:
    """A part of a set that fits also fits."""

    def passed_down(i: Term, J: Term, K: Term) -> Term:
        return Implies(And(fits(i, J), is_part(n, K, J)), fits(i, K))

    return Every(m, lambda i: ForAll(SET, lambda J: ForAll(SET, lambda K: passed_down(i, J, K))))


@define(INT, INT, TESTS, MAP, ELIGIBILITY, SCHEDULE)
def solves_case(n: Term, m: Term, fits: Term, placed: Term, allowed: Term, S: Term) -> Term:
    """S keeps the placed jobs, puts the others where they are allowed, and each machine's set fits."""
    return And(
        Every(n, lambda j: And(below(S(j), m), If(placed(j) < 0, allowed(S(j), j), S(j) == placed(j)))),
        Every(m, lambda i: fits(i, jobs_on(S, i))),
    )


@define(INT, TESTS, MAP, ELIGIBILITY, INT, INT)
def are_twins(n: Term, fits: Term, placed: Term, allowed: Term, a: Term, b: Term) -> Term:
    """Machines a and b are empty, allow the same jobs, and fit the same sets."""
    return And(
        Every(n, lambda j: And(placed(j) != a, placed(j) != b, allowed(a, j) == allowed(b, j))),
        ForAll(SET, lambda J: fits(a, J) == fits(b, J)),
    )


def twins_or_same(a: Term, b: Term) -> Term:
    return Or(a == b, are_twins(n, fits, placed, allowed, a, b))


def solves(X: Term = S, placement: Value = placed, permission: Value = allowed) -> Term:
    return solves_case(n, m, fits, placement, permission, X)


def share(J: Term, X: Term, i: Term) -> Term:
    """The jobs of J that X puts on machine i."""
    return cast(lambda j: And(J(j), X(j) == i), SET)


def beside_placed(J: Value, i: Term) -> Term:
    return cast(lambda j: Or(cast(J, SET)(j), placed(j) == i), SET)


def room(i: Term) -> Term:
    return positive_part(capacity(i) - load(n, size(i), placed, i))


HEREDITARY, CLOSED = parts_fit(n, m, fits), Not(solves())
LINEAR = Every(m, lambda i: ForAll(SET, lambda J: Implies(fits(i, J), total(n, J, size(i)) <= capacity(i))))

# Three jobs of size 2 do not fit two machines of capacity 3. With capacity 4, S is a solution.
EXAMPLE = {
    n: 3, m: 2, size: [[2, 2, 2]] * 2, capacity: [3, 3], placed: [-1] * 3, allowed: [[True] * 3] * 2,
    fits: lambda i: lambda J: total(n, J, size(i)) <= capacity(i), S: [0, 0, 1],
}  # fmt: skip
ROOMY = {capacity: [4, 2]}


def part_fits(i: Term, K: Term, *facts: Facts) -> Theorem:
    """K fits machine i, given that S solves the case and puts K there. `facts` must place i in [m]."""
    machine = settle(below(i, m), *facts)
    whole = use(part(suppose(solves()), 1)(i), machine)
    passes = use(suppose(HEREDITARY)(i), machine)(jobs_on(S, i), K)
    return use(passes, whole, part(suppose(solves()), 0), *facts)


def within_room(i: Term, machine: Theorem) -> Theorem:
    """The unplaced jobs that a solution puts on machine i are within its room."""
    solved, new = suppose(solves()), total(n, share(UNPLACED, S, i), size(i))
    whole = use(use(suppose(LINEAR)(i), machine)(jobs_on(S, i)), part(solved, 1)(i), machine)
    kept = part(solved, 0)
    split = termwise(load(n, size(i), S, i) == new + load(n, size(i), placed, i), machine, lambda j: kept(j))
    return have(new <= room(i), whole, split)


_J, _y = variable("J", SET), variable("y", NUMBERS)


@cache
def _shared_out() -> Theorem:
    assigned = suppose(Every(n, lambda j: Implies(_J(j), below(S(j), m))))
    kept = cast(lambda j: If(_J(j), _y(j), 0), NUMBERS)
    by_machine = sum_by_class(n, m, S, kept)
    shares = Sum(m, lambda i: total(n, share(_J, S, i), _y))
    regrouped = termwise(
        shares == by_machine.formula.args[0],
        lambda i: termwise(total(n, share(_J, S, i), _y) == load(n, kept, S, i)),
    )
    all_there = termwise(by_machine.formula.args[1] == total(n, _J, _y), assigned)
    return granted(have(shares == total(n, _J, _y), by_machine, regrouped, all_there), assigned)


def shared_out(J: Term, y: Value, *facts: Facts) -> Theorem:
    """The weights of J's shares sum to J's weight, given that S puts each job of J on a machine."""
    return use(_shared_out().where({_J: J, _y: y}), *facts)


def outweighed(
    J: Term, y: Value, most: Value, bound: Callable[[Term, Theorem], Facts], *facts: Facts
) -> Theorem:
    """J weighs at most Σ most(i), if `bound(i, i ∈ [m])` bounds machine i's share by most(i)."""
    i, machine = fix("i", m)
    each_share = release(
        i, machine, have(total(n, share(J, S, i), y) <= cast(most, NUMBERS)(i), bound(i, machine))
    )
    summed = termwise(Sum(m, lambda k: total(n, share(J, S, k), y)) <= Sum(m, most), lambda k: each_share(k))
    return have(total(n, J, y) <= Sum(m, most), summed, shared_out(J, y, *facts))


def refuted(supposed: Term, *facts: Facts) -> Theorem:
    """¬φ, from facts that were proved supposing φ and contradict each other."""
    return ground(Not(supposed), discharge(supposed, ground(FALSE, facts)))
