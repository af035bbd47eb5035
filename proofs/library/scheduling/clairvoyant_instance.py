"""The instance of the clairvoyant bound, m² jobs in [1, m³], and a good schedule for a known scenario."""

from proofs.kernel import (
    INT,
    REAL,
    And,
    Exists,
    If,
    Not,
    Term,
    Theorem,
    Value,
    cast,
    define,
    suppose,
    variable,
)
from proofs.language import SCHEDULE, SET, SIZES, count, is_schedule, load, makespan
from proofs.language.tactics.instances import compute, granted, settle, use
from proofs.language.tactics.shorthand import real
from proofs.language.tactics.steps import Facts, algebra, both, ground, lemma, part
from proofs.language.tactics.sums import largest_at_most, termwise
from proofs.library.mathematics.balls_in_bins import CHANCE, JOBS, ONES, overrun
from proofs.library.mathematics.round_robin import EVERYTHING, dealt, everything, fair_hands, hand, seat, turn
from proofs.library.scheduling.machines import SCENARIOS, m
from proofs.library.scheduling.tradeoffs import Problem
from proofs.library.scheduling.uncertainty import interval_set

LARGE = real(m * m * m)
CLAIRVOYANT = Problem(
    lambda X: is_schedule(JOBS, m, X),
    lambda X: lambda q: makespan(JOBS, m, q, X),
    ONES,
    interval_set(JOBS, ONES, lambda j: LARGE),
)
_T, _few, _many = variable("T", SET), variable("few", INT), variable("many", INT)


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


@lemma(_T, _few, _many)
def with_hindsight() -> Theorem:
    """If T has at most few·m jobs and leaves at most many·m, then letting it overrun is a scenario,
    `dealt_out(T)` is a schedule, and its makespan there is at most m³·few + many."""
    X, q, rest = dealt_out(_T), overrun(LARGE, _T), others(_T)
    counts = count(JOBS, _T) <= _few * m, count(JOBS, rest) <= _many * m
    given = suppose(And(m >= 1, _few >= 0, _many >= 0, *counts))
    positive = And(LARGE >= 1, LARGE * _few >= 0, real(JOBS) >= 0)
    signs = use(algebra(positive, real(m) >= 1, real(_few) >= 0), given)

    def machine(i: Term) -> Facts:
        big, small = hand(JOBS, m, _T, i), hand(JOBS, m, rest, i)
        return [
            termwise(load(JOBS, q, X, i) == LARGE * big + small),
            algebra(LARGE * big <= LARGE * _few, big <= _few, LARGE >= 1),
            fair_hands(JOBS, m, _T, i, _few),
            fair_hands(JOBS, m, rest, i, _many),
        ]

    valid = settle(CLAIRVOYANT.feasible(X), lambda j: [dealt(j, m, _T), dealt(j, m, rest)], given)
    cheap = use(
        largest_at_most(m, lambda i: load(JOBS, q, X, i), LARGE * _few + _many), machine, given, signs
    )
    return granted(both(settle(CLAIRVOYANT.scenarios(q), signs), valid, cheap), given)


def with_hindsight_on_any(T: Term, signs: Theorem) -> Theorem:
    """The same for any T, with a makespan of at most m³·(|T|/m + 2). `signs` is from `setting_signs`."""
    rounds, size = turn(m, T, JOBS), count(JOBS, T)
    split = use(dealt(JOBS, m, T), signs)
    small = termwise(count(JOBS, others(T)) <= count(JOBS, EVERYTHING)), use(everything(JOBS), signs)
    some = ground(And(real(m) >= 1, m * CHANCE == 1), signs)
    whole = ground(And(rounds >= 0, seat(m, T, JOBS) >= 0, real(seat(m, T, JOBS)) < m), split)
    sizes = (
        ground(And(real(seat(m, T, JOBS)) >= 0, size == rounds * m + seat(m, T, JOBS)), split),
        whole,
        some,
    )
    fits = compute(And(size <= (rounds + 1) * m, count(JOBS, others(T)) <= m * m), sizes, small)
    dealing = use(with_hindsight(T, rounds + 1, m), fits, whole, some)
    best = CLAIRVOYANT.cost(dealt_out(T), overrun(LARGE, T))
    few = compute(rounds <= CHANCE * size, sizes)
    cheap = compute(best <= LARGE * (CHANCE * size + 2), part(dealing, 2), few, some)
    return both(part(dealing, 0), part(dealing, 1), cheap)
