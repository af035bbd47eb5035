"""Cardinality budgets: the worst-case load Φ of a set of jobs, and what a schedule within a bound implies."""

from proofs.language import *
from proofs.library.mathematics.sorting import *
from proofs.library.mathematics.sum_bounds import job_in_load
from proofs.library.scheduling import budget_duality as duality
from proofs.library.scheduling.dust_instances import nothing_late
from proofs.library.scheduling.guarantees import jobs_on, never_exceeds
from proofs.library.scheduling.uncertainty import *

q, budget, rival = variable("q", SIZES), variable("Γ", INT), variable("O", SCHEDULE)
B, bound, tau = variables("B R τ", REAL)
BUDGETED = cardinality_set(n, low, high, budget)

MODEL = {"sizes": And(n >= 0, m >= 1), "intervals": are_intervals(n, low, high)}
ACHIEVED = MODEL | {
    "budget": budget >= 1,
    "O is a schedule": is_schedule(n, m, rival),
    "O achieves R": robustly_within(n, m, BUDGETED, rival, bound),
}


@define(INT, SIZES, SIZES, INT, SET)
def Φ(n: Term, low: Term, high: Term, budget: Term, J: Term) -> Term:
    """The lower sizes of J, and its `budget` largest deviations."""
    gains = cast(lambda j: If(J(j), high(j) - low(j), 0), NUMBERS)
    return total(n, J, low) + Sum(budget, in_order(n, lambda j: -gains(j), gains))


def excess(tau: Term) -> Term:
    return Lambda(INT, lambda j: positive_part(deviation(j) - tau))


@lemma(
    [q, J, tau],
    assume=[BUDGETED(q), tau >= 0],
    show=total(n, J, q) <= total(n, J, low) + total(n, J, excess(tau)) + budget * tau,
)
def worst_case(proof: Proof) -> None:
    """Each of at most Γ overruns adds τ, and what it has beyond τ."""
    late = count(n, proof.obtain("D", BUDGETED(q)))
    proof.termwise(total(n, J, q) <= total(n, J, low) + total(n, J, excess(tau)) + tau * late)


_PROFILE, _BOUNDED = Φ(n, low, high, budget, J), never_exceeds(n, BUDGETED, J, B)


@lemma(
    [budget, J, B], assume=[MODEL["intervals"], budget >= 1, budget <= n], show=_BOUNDED == (_PROFILE <= B)
)
def profile_is_worst_case(proof: Proof) -> None:
    """The Γ largest deviations can occur together, and `worst_case` at the least of them allows no more."""
    gains = part_of(J, deviation)
    order = Order(n, lambda j: -gains(j))
    top, critical = Lambda(INT, lambda j: order.rank(j) < budget), order.at(budget - 1)
    ranks, one = Lambda(INT, lambda r: r < budget), cast(lambda j: 1, NUMBERS)
    for f, listed in (gains, order.listed(gains)), (one, one):
        proof.use(same_total(*order, ranks, f))
        proof.use(sum_truncated(n, part_of(ranks, order.listed(f)), budget, listed))
    proof.have(count(n, top) == budget, sum_constant(budget, 1))
    proof.termwise(total(n, J, corner(top)) == total(n, J, low) + total(n, top, gains))
    proof.have(BUDGETED(corner(top)), witness=[top])
    proof.have(Implies(_BOUNDED, _PROFILE <= B), at=[corner(top)])

    price = gains(critical)
    proof.have(And(below(critical, n), order.rank(critical) == budget - 1), permutes(*order), at=[budget - 1])
    gained = total(n, J, excess(price)) + price * count(n, top) == total(n, top, gains)
    proof.termwise(gained, lambda j: [rises(*order, j, critical), rises(*order, critical, j)])
    with proof.show(Implies(_PROFILE <= B, _BOUNDED), "q") as q:
        proof.use(worst_case(q, J, price))


@lemma(assume=ACHIEVED, show=And(bound >= 0, Every(n, lambda j: high(j) <= bound)))
def jobs_fit(proof: Proof) -> None:
    """Any one job may overrun, so its upper size is at most R."""
    proof.termwise(load(n, low, rival, 0) >= 0)
    proof.have(bound >= 0, nothing_late(n, low, high, budget), at=[low, 0])
    with proof.fix("j", n) as j:
        alone = Lambda(INT, lambda k: k == j)
        proof.have(BUDGETED(corner(alone)), sum_single(n, j, lambda k: 1), witness=[alone])
        proof.use(job_in_load(n, corner(alone), rival, j))
        proof.have(high(j) <= bound, at=[corner(alone)])


CUTOFF = bound / budget
EXCESS = excess(CUTOFF)


@lemma(
    assume=ACHIEVED,
    show=And(CUTOFF >= 0, budget * CUTOFF == bound, Sum(n, low) + Sum(n, EXCESS) <= m * bound),
)
def volume(proof: Proof) -> None:
    """A machine of O has a dual of at most R, whose price is at most R/Γ."""
    proof.use(jobs_fit())
    effective = Lambda(INT, lambda j: low(j) + EXCESS(j))
    with proof.fix("i", m) as i:
        held = jobs_on(rival, i)
        proof.use(duality.cardinality_relaxation(held, bound))
        price = proof.obtain("θ", duality.strong_duality(held, bound, duality.AS_CARDINALITY))
        sizes = proof.use(duality.higher_cutoff(held, price, CUTOFF, duality.AS_CARDINALITY)).formula.args[0]
        proof.termwise(load(n, effective, rival, i) <= sizes)
        proof.have(load(n, effective, rival, i) <= bound)
    proof.use(sum_upper_bound(m, lambda i: load(n, effective, rival, i), bound))
    proof.use(loads_add_up(n, m, effective, rival))
    proof.termwise(Sum(n, effective) == Sum(n, low) + Sum(n, EXCESS))
