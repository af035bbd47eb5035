"""A case of a lower-bound proof (docs/rules.md), and the facts that its rules share.

`fits(i, J)` says whether the set J fits machine i. `placed(j)` is job j's machine, or negative if it
has none yet, and `allowed(i, j)` says that j is eligible for machine i and not barred from it.
"""

from proofs.language import *
from proofs.library.scheduling.guarantees import jobs_on
from proofs.library.scheduling.machines import *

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


def respects(S: Term, placement: Value, permission: Value, n: Term = n, m: Term = m) -> Term:
    placed, allowed = cast(placement, MAP), cast(permission, ELIGIBILITY)
    return Every(n, lambda j: And(below(S(j), m), If(placed(j) < 0, allowed(S(j), j), S(j) == placed(j))))


@define(INT, INT, TESTS, MAP, ELIGIBILITY, SCHEDULE)
def solves_case(n: Term, m: Term, fits: Term, placed: Term, allowed: Term, S: Term) -> Term:
    """S keeps the placed jobs, puts the others where they are allowed, and each machine's set fits."""
    return And(respects(S, placed, allowed, n, m), Every(m, lambda i: fits(i, jobs_on(S, i))))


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


_i, _J, _y = variable("i", INT), variable("J", SET), variable("y", NUMBERS)


@lemma(
    [_i, _J], assume=[HEREDITARY, solves(), below(_i, m), is_part(n, _J, jobs_on(S, _i))], show=fits(_i, _J)
)
def part_fits(proof: Proof) -> None:
    """Whatever a solution puts on machine i fits it."""
    proof.have(fits(_i, _J), at=[jobs_on(S, _i), _J])


_ASSIGNED = Every(n, lambda j: Implies(_J(j), below(S(j), m)))
_SHARES = Lambda(INT, lambda i: total(n, share(_J, S, i), _y))


@lemma([_J, _y], assume=[_ASSIGNED], show=Sum(m, _SHARES) == total(n, _J, _y))
def shared_out(proof: Proof) -> None:
    """The weights of J's shares sum to J's weight."""
    kept = Lambda(INT, lambda j: If(_J(j), _y(j), 0))
    by_machine = Lambda(INT, lambda i: load(n, kept, S, i))
    proof.termwise(
        Sum(m, _SHARES) == Sum(m, by_machine), lambda i: proof.termwise(_SHARES(i) == by_machine(i))
    )
    proof.use(sum_by_class(n, m, S, kept))
    proof.termwise(Sum(n, lambda j: If(below(S(j), m), kept(j), 0)) == total(n, _J, _y))
