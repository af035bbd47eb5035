"""The instance of the clairvoyant bound, m² jobs in [1, m³], and a good schedule for a known scenario."""

from proofs.language import *
from proofs.library.mathematics.balls_in_bins import *
from proofs.library.mathematics.round_robin import EVERYTHING, dealt, everything, fair_hands, hand, seat, turn
from proofs.library.scheduling.tradeoffs import Problem
from proofs.library.scheduling.uncertainty import SCENARIOS, interval_set

CLAIRVOYANT = Problem(
    lambda X: is_schedule(JOBS, m, X),
    lambda X: lambda q: makespan(JOBS, m, q, X),
    ONES,
    interval_set(JOBS, ONES, lambda j: LARGE),
)
_few, _many = variables("few many", INT)


@define(INT, INT, SCENARIOS, (SIZES, REAL), REAL)
def loses_factor(n: Term, m: Term, U: Term, paid: Term, factor: Term) -> Term:
    """In some scenario, the algorithm pays at least this factor times the makespan of some schedule."""

    def beaten(q: Term, X: Term) -> Term:
        return And(U(q), is_schedule(n, m, X), factor * makespan(n, m, q, X) <= paid(q))

    return Exists(SIZES, lambda q: Exists(SCHEDULE, lambda X: beaten(q, X)))


def loses(paid: Term, factor: Value) -> Term:
    return loses_factor(JOBS, m, CLAIRVOYANT.scenarios, paid, factor)


def others(T: Term) -> Term:
    return cast(lambda j: Not(T(j)), SET)


def dealt_out(T: Term) -> Term:
    """Deal the jobs of T to the machines in turn, and the others likewise."""
    return cast(lambda j: If(T(j), seat(m, T, j), seat(m, others(T), j)), SCHEDULE)


def hindsight(T: Term, bound: Term) -> Term:
    """Letting T overrun is a scenario, and there `dealt_out(T)` is a schedule within the bound."""
    X, q = dealt_out(T), overrun(LARGE, T)
    return And(CLAIRVOYANT.scenarios(q), CLAIRVOYANT.feasible(X), CLAIRVOYANT.cost(X, q) <= bound)


@lemma(
    [T, _few, _many],
    assume=[m >= 1, _few >= 0, _many >= 0, count(JOBS, T) <= _few * m, JOBS - count(JOBS, T) <= _many * m],
    show=hindsight(T, LARGE * _few + _many),
)
def with_hindsight(proof: Proof) -> None:
    proof.termwise(count(JOBS, T) + count(JOBS, others(T)) == count(JOBS, EVERYTHING))
    proof.use(everything(JOBS))
    proof.have(CLAIRVOYANT.feasible(dealt_out(T)), lambda j: [dealt(j, m, T), dealt(j, m, others(T))])
    with proof.show(hindsight(T, LARGE * _few + _many), "i") as i:
        big, small = hand(JOBS, m, T, i), hand(JOBS, m, others(T), i)
        proof.termwise(load(JOBS, overrun(LARGE, T), dealt_out(T), i) == LARGE * big + small)
        proof.have(
            LARGE * big <= LARGE * _few, using=[proof.use(fair_hands(JOBS, m, T, i, _few)), LARGE >= 1]
        )
        proof.use(fair_hands(JOBS, m, others(T), i, _many))


@lemma([T], assume=[m >= 1], show=hindsight(T, LARGE * (CHANCE * count(JOBS, T) + 2)))
def with_hindsight_on_any(proof: Proof) -> None:
    proof.use(signs())
    proof.use(dealt(JOBS, m, T))
    proof.use(with_hindsight(T, turn(m, T, JOBS) + 1, m))
