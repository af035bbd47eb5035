"""From a budget to intervals and back: the steps that BudgetToInterval's theorems share."""

from proofs.language import *
from proofs.library.scheduling.budget_duality import *
from proofs.library.scheduling.threshold_split import *

T, C = variable("T", SCHEDULE), variable("C", REAL)  # the robust oracle's schedule, and its robust makespan
_U, _e, _S = variable("U", SCENARIOS), variable("e", SIZES), variable("S", SCHEDULE)
_paid, _beta, _ratio = variables("c β ratio", REAL)


def costs_at_most(U: Term, e: Term, paid: Value) -> Term:
    """A set's worst case is at most paid·C above its effective size."""
    return ForAll(SET, lambda K: never_exceeds(n, U, K, paid * C + total(n, K, e)))


def keeps_bounds(U: Term, e: Term) -> Term:
    """If a set's worst case is within a bound of at most C, so is its effective size."""

    def kept(K: Term, b: Term) -> Term:
        return Implies(And(never_exceeds(n, U, K, b), b <= C), total(n, K, e) <= b)

    return ForAll(SET, lambda K: ForAll(REAL, lambda b: kept(K, b)))


@lemma(
    [_U, _e, _S, B],
    assume=[keeps_bounds(_U, _e), RESTRICTED.within(_U, _S, B), B <= C],
    show=RESTRICTED.within(_e, _S, B),
)
def effectively_within(proof: Proof) -> None:
    with proof.show(RESTRICTED.within(_e, _S, B), "i") as i:
        proof.use(proof["h1"](jobs_on(_S, i), B * 1))


@lemma(
    [_U, _e, _S, rho, _paid, _beta, _ratio],
    assume=[
        costs_at_most(_U, _e, _paid),
        keeps_bounds(_U, _e),
        RESTRICTED.near(_U, rho, T),
        RESTRICTED.makespan(_U, T, C),
        RESTRICTED.near(_e, _beta, _S),
        And(_paid >= 0, _beta >= 0, _ratio == _paid * rho + _beta),
    ],
    show=RESTRICTED.near(_U, _ratio, _S),
)
def carried_back(proof: Proof) -> None:
    """Within β of the best on the effective sizes, S is (cρ + β)-robust."""
    with proof.show(RESTRICTED.near(_U, _ratio, _S), "X B i q") as (X, bound, i, q):
        proof.have(C <= rho * bound, at=[X, bound, rho * bound])
        for Y, limit in (X, bound), (T, C):
            with proof.suppose(limit <= C):
                proof.use(effectively_within(_U, _e, Y, limit))
                proof.have(RESTRICTED.within(_e, _S, _beta * limit), at=[Y, limit])
        proof.use(proof["h1"](jobs_on(_S, i))(q))


_RELAXABLE = [*BUDGETED.values(), AFFORDABLE]


@lemma(
    [_S, B],
    assume=[*_RELAXABLE, RESTRICTED.within(BINARY, _S, B)],
    show=RESTRICTED.within(FRACTIONAL, _S, 2 * B),
)
def within_twice(proof: Proof) -> None:
    with proof.show(RESTRICTED.within(FRACTIONAL, _S, 2 * B), "i") as i:
        proof.use(fractional_gap(jobs_on(_S, i), B * 1))


@lemma(
    [_S, _beta],
    assume=[*_RELAXABLE, RESTRICTED.near(FRACTIONAL, _beta, _S)],
    show=RESTRICTED.near(BINARY, 2 * _beta, _S),
)
def relaxed(proof: Proof) -> None:
    """A schedule that is β-robust for the fractional relaxation is 2β-robust for the binary set."""
    with proof.show(RESTRICTED.near(BINARY, 2 * _beta, _S), "X B i q") as (X, bound, i, q):
        proof.use(within_twice(X, bound))
        proof.have(RESTRICTED.within(FRACTIONAL, _S, _beta * (2 * bound)), at=[X, 2 * bound])
        proof.use(proof.use(relaxation(jobs_on(_S, i), _beta * (2 * bound) * 1))(q))
