"""What it means for a schedule to be within a ratio of the best one, on restricted-related machines.

A guarantee holds against every feasible schedule X and every bound B on X's makespan, so it holds against
the optimum, zero included. Restricted assignment has `UNIT` speeds; identical machines add `ANYWHERE`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from proofs.language import *
from proofs.library.scheduling.uncertainty import *

UNIT = cast(lambda i: 1, NUMBERS)
ANYWHERE = cast(lambda i: lambda j: TRUE, ELIGIBILITY)
eligible, speed = variable("eligible", ELIGIBILITY), variable("s", NUMBERS)


def jobs_on(S: Term, i: Value) -> Term:
    return cast(lambda j: S(j) == i, SET)


@define(INT, SCENARIOS, SET, REAL)
def never_exceeds(n: Term, U: Term, J: Term, B: Term) -> Term:
    """In every scenario of U, the sizes of the jobs in J sum to at most B."""
    return ForAll(SIZES, lambda q: Implies(U(q), total(n, J, q) <= B))


@define(INT, INT, NUMBERS, SCENARIOS, SCHEDULE, REAL)
def always_within(n: Term, m: Term, s: Term, U: Term, S: Term, B: Term) -> Term:
    """The robust makespan is at most B."""
    return Every(m, lambda i: never_exceeds(n, U, jobs_on(S, i), B * s(i)))


@define(INT, INT, NUMBERS, SIZES, SCHEDULE, REAL)
def has_makespan(n: Term, m: Term, s: Term, p: Term, S: Term, C: Term) -> Term:
    """C is the makespan of S under the sizes p."""
    least = ForAll(REAL, lambda B: Implies(within_related(n, m, s, p, S, B), B >= C))
    return And(C >= 0, within_related(n, m, s, p, S, C), least)


@define(INT, INT, NUMBERS, SCENARIOS, SCHEDULE, REAL)
def has_robust_makespan(n: Term, m: Term, s: Term, U: Term, S: Term, C: Term) -> Term:
    """C is the robust makespan of S over U."""
    least = ForAll(REAL, lambda B: Implies(always_within(n, m, s, U, S, B), B >= C))
    return And(C >= 0, always_within(n, m, s, U, S, C), least)


def _near(feasible: Callable[[Term], Term], fits: Callable[[Term, Term], Term], ratio: Term, S: Term) -> Term:
    rivals = against_all(lambda X, B: And(feasible(X), fits(X, B)), lambda B: fits(S, ratio * B))
    return And(feasible(S), rivals)


@define(INT, INT, ELIGIBILITY, NUMBERS, SIZES, REAL, SCHEDULE)
def near_optimal(n: Term, m: Term, eligible: Term, s: Term, p: Term, ratio: Term, S: Term) -> Term:
    """S is feasible, and its makespan under p is at most `ratio` times the optimum."""
    return _near(partial(is_feasible, n, m, eligible), partial(within_related, n, m, s, p), ratio, S)


@define(INT, INT, ELIGIBILITY, NUMBERS, SCENARIOS, REAL, SCHEDULE)
def robustly_near_optimal(n: Term, m: Term, eligible: Term, s: Term, U: Term, ratio: Term, S: Term) -> Term:
    """S is feasible, and its robust makespan over U is at most `ratio` times the robust optimum."""
    return _near(partial(is_feasible, n, m, eligible), partial(always_within, n, m, s, U), ratio, S)


@dataclass(frozen=True, eq=False)
class Machines:
    """The definitions above, for one machine model. `sizes` is a size vector or an uncertainty set."""

    eligible: Term
    speed: Term

    @property
    def running(self) -> Term:
        return Every(m, lambda i: self.speed(i) > 0)

    @property
    def values(self) -> dict[Term, Value]:
        """What turns a lemma about restricted-related machines into one about these."""
        return {eligible: self.eligible, speed: self.speed}

    def feasible(self, S: Term) -> Term:
        return is_feasible(n, m, self.eligible, S)

    def within(self, sizes: Term, S: Term, B: Value) -> Term:
        return (within_related if sizes.sort == SIZES else always_within)(n, m, self.speed, sizes, S, B)

    def makespan(self, sizes: Term, S: Term, C: Value) -> Term:
        return (has_makespan if sizes.sort == SIZES else has_robust_makespan)(n, m, self.speed, sizes, S, C)

    def near(self, sizes: Term, ratio: Value, S: Term) -> Term:
        definition = near_optimal if sizes.sort == SIZES else robustly_near_optimal
        return definition(n, m, self.eligible, self.speed, sizes, ratio, S)


RELATED, RESTRICTED, IDENTICAL = Machines(eligible, speed), Machines(eligible, UNIT), Machines(ANYWHERE, UNIT)


_a, _b = variables("a b", SIZES)
_factor, _old, _new = variables("c B C", REAL)
_S = variable("S", SCHEDULE)


@lemma(
    [_S, _a, _old, _b, _new, _factor],
    assume=[
        RELATED.running,
        RELATED.within(_a, _S, _old),
        Every(n, lambda j: _b(j) <= _factor * _a(j)),
        _factor >= 0,
        _factor * _old <= _new,
    ],
    show=RELATED.within(_b, _S, _new),
)
def _rescaled(proof: Proof) -> None:
    with proof.show(RELATED.within(_b, _S, _new), "i") as i:
        before = load(n, _a, _S, i)
        grown = proof.termwise(load(n, _b, _S, i) <= _factor * before)
        limits = [before <= _old * speed(i), speed(i) > 0, "h4", "h5"]
        proof.have(load(n, _b, _S, i) <= _new * speed(i), grown, using=limits)


def rescaled(
    machines: Machines, S: Term, old: tuple[Term, Value], new: tuple[Term, Value], c: Value
) -> Theorem:
    """S stays within a pair (sizes, bound) if the sizes grow at most, and the bound at least, c-fold."""
    return _rescaled(S, *old, *new, c, machines.values)


@lemma(
    [_a, _S, _old],
    assume=[nonnegative(n, _a), RELATED.feasible(_S), RELATED.within(_a, _S, _old)],
    show=Every(n, lambda j: Implies(_old == 0, _a(j) == 0)),
)
def vanishing(proof: Proof) -> None:
    """If a feasible S is within B, and no size is negative, then B = 0 makes every size 0."""
    with proof.fix("j", n) as j, proof.suppose(_old == 0):
        proof.use(term_le_sum(n, lambda k: If(_S(k) == _S(j), _a(k), 0), j))


_U = interval_set(n, _a, _b)


@lemma(
    [_a, _b, _factor, _S],
    assume=[are_intervals(n, _a, _b), RELATED.near(_b, _factor, _S)],
    show=RELATED.near(_U, _factor, _S),
)
def _upper_sizes_decide(proof: Proof) -> None:
    with proof.show(RELATED.near(_U, _factor, _S), "X B i q") as (X, B, i, q):
        proof.have(RELATED.within(_b, _S, _factor * B), at=[X, B])
        proof.termwise(load(n, q, _S, i) <= load(n, _b, _S, i))


def upper_sizes_decide(machines: Machines, low: Term, high: Term, ratio: Value, S: Term) -> Theorem:
    """Within a ratio of the best on the upper sizes, S is within it of the robust optimum for intervals."""
    return _upper_sizes_decide(low, high, ratio, S, machines.values)
