"""What BlockPacking and pouring share. Both merge a predicted schedule Ŝ with a robust schedule T.

Large jobs, those predicted to take more than P/λ, stay where Ŝ has them. The others move in pieces, each
within one machine of T, so that no piece can ever take more than R.
"""

from proofs.language import *
from proofs.library.mathematics.sum_bounds import job_in_load
from proofs.library.scheduling.first_crossing import *
from proofs.library.scheduling.uncertainty import *

predicted, U, q = variable("p̂", SIZES), variable("U", SCENARIOS), variable("q", SIZES)
best, source = variables("Ŝ T", SCHEDULE)
P, R, trust = variables("P R λ", REAL)
limit = P / trust

SETTING = {
    "sizes": And(n >= 0, m >= 1),
    "λ": trust > 0,
    "prediction": nonnegative(n, predicted),
    "Ŝ is a schedule": is_schedule(n, m, best),
    "Ŝ achieves P": within(n, m, predicted, best, P),
    "scenarios": has_no_negative_size(n, U),
    "T is a schedule": is_schedule(n, m, source),
    "T achieves R": robustly_within(n, m, U, source, R),
}
IN_SCENARIO = SETTING | {"scenario": U(q)}
ON_MACHINE = IN_SCENARIO | {"machine": below(i, m)}


@define(INT, SIZES, REAL, SCHEDULE, INT)
def small_load(n: Term, p: Term, limit: Term, S: Term, i: Term) -> Term:
    """The load of the jobs on machine i that are not large. For Ŝ it is the paper's y."""
    return load(n, lambda j: If(p(j) > limit, 0, p(j)), S, i)


@define(INT, SIZES, REAL, SCHEDULE, INT)
def large_load(n: Term, p: Term, limit: Term, S: Term, i: Term) -> Term:
    return total(n, lambda j: And(p(j) > limit, S(j) == i), p)


small = Lambda(INT, lambda j: If(predicted(j) > limit, 0, predicted(j)))
y = Lambda(INT, lambda i: small_load(n, predicted, limit, best, i))
kept = Lambda(INT, lambda i: large_load(n, predicted, limit, best, i))


def large_jobs(i: Term) -> Term:
    return Lambda(INT, lambda j: And(predicted(j) > limit, best(j) == i))


@lemma(
    assume=SETTING,
    show=And(limit >= 0, Sum(m, y) == Sum(n, small), Every(m, lambda i: And(y(i) >= 0, kept(i) + y(i) <= P))),
)
def shares(proof: Proof) -> None:
    """On a machine of Ŝ, the large jobs and the others share at most P."""
    proof.termwise(load(n, predicted, best, 0) >= 0)
    proof.use(loads_add_up(n, m, small, best))
    with proof.fix("i", m) as i:
        proof.termwise(kept(i) + y(i) == load(n, predicted, best, i))
        proof.termwise(y(i) >= 0)
        proof.have(And(y(i) >= 0, kept(i) + y(i) <= P))


@lemma([j], assume=IN_SCENARIO, show=And(nonnegative(n, q), R >= 0, load(n, q, source, j) <= R))
def source_fits(proof: Proof) -> None:
    """In scenario q, the jobs that T puts on j, which need be no machine, take at most R."""
    proof.termwise(load(n, q, source, 0) >= 0)
    with proof.suppose(Not(below(j, m))):
        proof.termwise(load(n, q, source, j) == 0)


_ratio, _weight = variable("μ", REAL), Lambda(INT, lambda t: load(n, f, piece, t))
_PIECES, _cost = in_pieces(N, piece, J), Lambda(INT, lambda t: load(n, q, piece, t))
_CUTOFF = And(_ratio > 0, _ratio * c == P, c <= limit)
_HEAVY = Every(N, lambda t: Implies(J(t), And(_weight(t) > c, _cost(t) <= R)))


@lemma(
    [N, piece, J, f, c, _ratio],
    assume=[*ON_MACHINE.values(), _CUTOFF, _HEAVY, kept(i) + total(n, _PIECES, f) <= P],
    show=total(n, large_jobs(i), q) + total(n, _PIECES, q) <= (ceiling(_ratio) - 1) * R,
)
def few_pieces(proof: Proof) -> None:
    """Large jobs, and pieces above c = P/μ that fit beside them, are fewer than μ. None exceeds R."""
    proof.use(source_fits(0))
    proof.have(
        Every(n, lambda j: q(j) <= R), lambda j: [source_fits(source(j)), job_in_load(n, q, source, j)]
    )
    for length, members, weight, cost in (n, large_jobs(i), predicted, q), (N, J, _weight, _cost):
        proof.use(outweighs(length, members, weight, c))
        proof.use(count_is_size(length, members))
        proof.termwise(total(length, members, cost) <= R * count(length, members))
    proof.use(regrouped(n, N, piece, J, f))
    proof.use(regrouped(n, N, piece, J, q))
    proof.use(shares())
    jobs, pieces, most = count(n, large_jobs(i)), count(N, J), ceiling(_ratio) - 1
    light = Or(And(jobs == 0, pieces == 0), c * jobs + c * pieces < P)
    proof.have(jobs + pieces < _ratio, using=[light, limit >= 0, trust > 0, _CUTOFF])
    proof.have(size(large_jobs(i), n) + size(J, N) <= most)
    proof.have(R * jobs + R * pieces <= most * R, using=[jobs + pieces <= most, R >= 0])
