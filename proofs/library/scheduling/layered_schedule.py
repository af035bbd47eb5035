"""The layered schedule: jobs by falling deviation, dealt m at a time so as to balance their lower sizes.

It depends on no budget, and each lemma compares it with a bound R that is achieved under some budget.
"""

from proofs.language import *
from proofs.library.scheduling.balanced_layers import *
from proofs.library.scheduling.cardinality_loads import *


def _by_deviation(n: Term, low: Term, high: Term) -> Order:
    return Order(n, cast(lambda j: low(j) - high(j), NUMBERS))


@define(INT, INT, SIZES, SIZES)
def layered(n: Term, m: Term, low: Term, high: Term) -> Term:
    """The schedule that takes jobs m at a time by falling deviation, and balances their lower sizes."""
    order = _by_deviation(n, low, high)
    return Lambda(INT, lambda j: dealt_to(m, order.listed(low), order.rank(j)))


LAYERED, BY_DEVIATION = layered(n, m, low, high), _by_deviation(n, low, high)
_LOWS, EXCESSES = BY_DEVIATION.listed(low), BY_DEVIATION.listed(EXCESS)
_DEALT = Lambda(INT, lambda t: dealt_to(m, _LOWS, t))


@lemma(assume=MODEL, show=is_schedule(n, m, LAYERED))
def is_a_schedule(proof: Proof) -> None:
    proof.have(
        is_schedule(n, m, LAYERED), permutes(*BY_DEVIATION), lambda j: is_dealt(_LOWS, BY_DEVIATION.rank(j))
    )


@lemma(
    [f, i],
    assume=MODEL,
    show=load(n, f, LAYERED, i) == load(layer_start(m, n), BY_DEVIATION.listed(f), _DEALT, i),
)
def _by_position(proof: Proof) -> None:
    """A machine's load is that of the positions it is dealt in the first n layers."""
    held = Lambda(INT, lambda t: If(_DEALT(t) == i, BY_DEVIATION.listed(f)(t), 0))
    proof.use(same_sum(*BY_DEVIATION, held, lambda j: If(LAYERED(j) == i, f(j), 0)), permutes(*BY_DEVIATION))
    proof.use(sum_truncated(layer_start(m, n), held, n, held), starts(0, n))


@lemma(
    [i],
    assume=ACHIEVED | {"machine": below(i, m)},
    show=m * (load(n, low, LAYERED, i) - bound) <= Sum(n, low),
)
def lower_load(proof: Proof) -> None:
    """The fuller machine takes the smaller job, so a lower load is within R of the mean."""
    proof.use(jobs_fit())
    proof.have(ForAll(INT, lambda t: And(_LOWS(t) >= 0, _LOWS(t) <= bound)), permutes(*BY_DEVIATION))
    proof.use(_by_position(low, i))
    loads = Lambda(INT, lambda h: load(n, low, LAYERED, h))
    proof.use(
        sum_lower_bound(m, loads, loads(i) - bound),
        lambda h: [balanced(_LOWS, bound, i, h), _by_position(low, h)],
    )
    proof.use(loads_add_up(n, m, low, LAYERED), is_a_schedule())


@lemma(show=falling(EXCESSES))
def _falls(proof: Proof) -> None:
    with proof.show(falling(EXCESSES), "s t") as (s, t):
        proof.use(permutes(*BY_DEVIATION))
        proof.use(rises(*BY_DEVIATION, BY_DEVIATION.at(t), BY_DEVIATION.at(s)))


@lemma([j], assume=ACHIEVED | {"layers": j >= 0}, show=m * (heads(EXCESSES, j) - bound) <= Sum(n, EXCESS))
def excess_heads(proof: Proof) -> None:
    """The layers' first excesses sum to at most R more than the mean of all excesses."""
    end = layer_start(m, j)
    proof.use(starts(0, j))
    proof.use(prefix_le_sum(end + n, EXCESSES, end))
    proof.use(sum_truncated(end + n, EXCESSES, n, EXCESSES))
    proof.use(same_sum(*BY_DEVIATION, EXCESSES, EXCESS))
    first = proof.have(EXCESSES(0) <= bound, jobs_fit(), volume(), permutes(*BY_DEVIATION))
    means = proof.use(heads_bound(EXCESSES, j), _falls())
    proof.have(m * (heads(EXCESSES, j) - bound) <= Sum(end, EXCESSES), using=[first, means, m >= 1])


@lemma(assume=ACHIEVED, show=robustly_within(n, m, BUDGETED, LAYERED, 4 * bound))
def four_robust(proof: Proof) -> None:
    """In every scenario, a machine has at most Γ·R/Γ, the mean of `volume`, and two more terms of R."""
    with proof.show(robustly_within(n, m, BUDGETED, LAYERED, 4 * bound), "q i") as (q, i):
        lower, beyond = load(n, low, LAYERED, i), load(n, EXCESS, LAYERED, i)
        dealt = proof.have(
            beyond <= heads(EXCESSES, n), below_heads(_LOWS, EXCESSES, i), _falls(), _by_position(EXCESS, i)
        )
        means = [proof.use(each) for each in (lower_load(i), excess_heads(n), volume())]
        proof.have(lower + beyond <= 3 * bound, using=[dealt, means, m >= 1])
        proof.use(worst_case(q, lambda j: LAYERED(j) == i, CUTOFF))
