"""Schedules of n jobs on m identical machines, and the first bounds on a makespan that anyone uses."""

from proofs.kernel import INT, Every, If, Term, below, define, variable
from proofs.language.standard.sums import nonnegative, sum_by_class, sum_upper_bound, term_le_sum
from proofs.language.tactics.sums import MAP, NUMBERS, Largest, Sum
from proofs.language.theorems.declarations import lemma, variables
from proofs.language.theorems.proof import Proof

SCHEDULE, SIZES = MAP, NUMBERS
n, m, j = variables("n m j", INT)
p, S = variable("p", SIZES), variable("S", SCHEDULE)


@define(INT, INT, SCHEDULE)
def is_schedule(n: Term, m: Term, S: Term) -> Term:
    """S puts each of the n jobs on one of the m machines."""
    return Every(n, lambda j: below(S(j), m))


@define(INT, SIZES, SCHEDULE, INT)
def load(n: Term, p: Term, S: Term, i: Term) -> Term:
    """The total size of the jobs on machine i."""
    return Sum(n, lambda j: If(S(j) == i, p(j), 0))


@define(INT, INT, SIZES, SCHEDULE)
def makespan(n: Term, m: Term, p: Term, S: Term) -> Term:
    """The largest load, on machines of speed 1."""
    return Largest(m, lambda i: load(n, p, S, i))


@lemma([n, m, p, S], assume=[is_schedule(n, m, S)], show=Sum(m, lambda i: load(n, p, S, i)) == Sum(n, p))
def loads_add_up(proof: Proof) -> None:
    proof.termwise(Sum(n, lambda j: If(below(S(j), m), p(j), 0)) == Sum(n, p))
    proof.use(sum_by_class(n, m, S, p))


@lemma([n, m, p, S], assume=[m >= 0, is_schedule(n, m, S)], show=Sum(n, p) <= m * makespan(n, m, p, S))
def average_bound(proof: Proof) -> None:
    proof.use(sum_upper_bound(m, lambda i: load(n, p, S, i), makespan(n, m, p, S)))
    proof.use(loads_add_up(n, m, p, S))


@lemma(
    [n, m, p, S, j],
    assume=[nonnegative(n, p), is_schedule(n, m, S), below(j, n)],
    show=p(j) <= makespan(n, m, p, S),
)
def job_bound(proof: Proof) -> None:
    proof.use(term_le_sum(n, lambda k: If(S(k) == S(j), p(k), 0), j))
