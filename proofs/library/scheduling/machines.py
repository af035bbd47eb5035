"""Identical, related, restricted and unrelated machines, and bounds on a makespan for each.

Jobs are 0…n−1 and machines 0…m−1. A schedule maps each job to its machine. "The makespan is at most B"
is a formula, so a bound proved against every schedule and every B holds against the optimum.
"""

from collections.abc import Callable

from proofs.language import *

ELIGIBILITY = (INT, SET)  # eligible(machine, job)
SCENARIOS = (SIZES, BOOL)  # an uncertainty set

n, m = variable("n", INT), variable("m", INT)


def against_all(achieves: Callable[[Term, Term], Term], then: Callable[[Term], Term]) -> Term:
    """then(B) holds for every bound B that some schedule X achieves, and so for the optimum."""
    return ForAll(SCHEDULE, lambda X: ForAll(REAL, lambda B: Implies(achieves(X, B), then(B))))


@define(INT, INT, ELIGIBILITY, SCHEDULE)
def is_feasible(n: Term, m: Term, eligible: Term, S: Term) -> Term:
    """Every job is on a machine that may run it."""
    return Every(n, lambda j: And(below(S(j), m), eligible(S(j), j)))


@define(INT, INT, SIZES, SCHEDULE, REAL)
def within(n: Term, m: Term, p: Term, S: Term, B: Term) -> Term:
    """On machines of speed 1, the makespan is at most B."""
    return Every(m, lambda i: load(n, p, S, i) <= B)


@define(INT, INT, NUMBERS, SIZES, SCHEDULE, REAL)
def within_related(n: Term, m: Term, speed: Term, p: Term, S: Term, B: Term) -> Term:
    """On machines with positive speeds, the makespan is at most B."""
    return Every(m, lambda i: load(n, p, S, i) <= B * speed(i))


@define(INT, INT, TABLE, SCHEDULE, REAL)
def within_unrelated(n: Term, m: Term, q: Term, S: Term, B: Term) -> Term:
    """With times q(machine, job), the makespan is at most B."""
    return Every(m, lambda i: load(n, q(i), S, i) <= B)


@define(INT, INT, SCENARIOS, SCHEDULE, REAL)
def robustly_within(n: Term, m: Term, U: Term, S: Term, B: Term) -> Term:
    """On machines of speed 1, the makespan is at most B in every scenario of U."""
    return ForAll(SIZES, lambda q: Implies(U(q), within(n, m, q, S, B)))
