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
_MACHINE = ACHIEVED | {"machine": below(i, m)}


@lemma(assume=MODEL, show=is_schedule(n, m, LAYERED))
def is_a_schedule(proof: Proof) -> None:
    proof.use(permutes(*BY_DEVIATION))
    proof.have(is_schedule(n, m, LAYERED), lambda j: is_dealt(_LOWS, BY_DEVIATION.rank(j)))


@lemma([f, i], assume=_MACHINE, show=load(n, f, LAYERED, i) == by_layer(_LOWS, BY_DEVIATION.listed(f), i))
def _by_position(proof: Proof) -> None:
    """A machine's load is that of the positions it is dealt in the first n layers."""
    mine, listed = Lambda(INT, lambda t: dealt_to(m, _LOWS, t) == i), BY_DEVIATION.listed(f)
    proof.use(same_total(*BY_DEVIATION, mine, f))
    proof.use(sum_truncated(layer_start(m, n), part_of(mine, listed), n, part_of(mine, listed)), starts(0, n))
    proof.use(one_from_each_layer(_LOWS, listed, i))


@lemma([i], assume=_MACHINE, show=m * (load(n, low, LAYERED, i) - bound) <= Sum(n, low))
def lower_load(proof: Proof) -> None:
    """The fuller machine takes the smaller job, so a lower load is within R of the mean."""
    proof.use(jobs_fit())
    proof.have(ForAll(INT, lambda t: And(_LOWS(t) >= 0, _LOWS(t) <= bound)), permutes(*BY_DEVIATION))
    loads = Lambda(INT, lambda h: load(n, low, LAYERED, h))
    with proof.fix("h", m) as h:
        proof.have(
            loads(h) >= loads(i) - bound,
            balanced(_LOWS, bound, i, h),
            _by_position(low, h),
            _by_position(low, i),
        )
    proof.use(sum_lower_bound(m, loads, loads(i) - bound))
    proof.use(loads_add_up(n, m, low, LAYERED), is_a_schedule())


@lemma([i, j], assume=[i >= 0, i <= j], show=EXCESSES(j) <= EXCESSES(i))
def _falls(proof: Proof) -> None:
    proof.use(permutes(*BY_DEVIATION))
    proof.use(rises(*BY_DEVIATION, BY_DEVIATION.at(j), BY_DEVIATION.at(i)))


def heads(f: Term, layers: Value) -> Term:
    """The sum of the first size of each layer."""
    return Sum(layers, lambda r: f(layer_start(m, r)))


@lemma([j], assume=ACHIEVED | {"layers": j >= 0}, show=m * (heads(EXCESSES, j) - bound) <= Sum(n, EXCESS))
def excess_heads(proof: Proof) -> None:
    """The first layer's first excess is at most R, and another's at most the mean of the layer before."""
    proof.have(EXCESSES(layer_start(m, 0)) <= bound, jobs_fit(), volume(), permutes(*BY_DEVIATION))
    ahead, end = Lambda(INT, lambda k: m * (heads(EXCESSES, k + 1) - bound)), layer_start(m, j)
    proof.have(ahead(0) <= 0, using=[heads(EXCESSES, 1) <= bound, m >= 1])
    with proof.induct(lambda k: ahead(k) <= Sum(layer_start(m, k), EXCESSES), up_to=j) as r:
        start, following = layer_start(m, r), layer_start(m, r + 1)
        proof.use(starts(0, r))
        proof.use(sum_split(start, m, EXCESSES))
        proof.use(
            sum_lower_bound(m, lambda s: EXCESSES(start + s), EXCESSES(following)),
            lambda s: _falls(start + s, following),
        )
    proof.use(starts(0, j))
    proof.use(prefix_le_sum(end + n, EXCESSES, end))
    proof.use(sum_truncated(end + n, EXCESSES, n, EXCESSES))
    proof.use(same_sum(*BY_DEVIATION, EXCESS))


@lemma(assume=ACHIEVED, show=robustly_within(n, m, BUDGETED, LAYERED, 4 * bound))
def four_robust(proof: Proof) -> None:
    """In every scenario, a machine has at most Γ·R/Γ, the mean of `volume`, and two more terms of R."""
    with proof.show(robustly_within(n, m, BUDGETED, LAYERED, 4 * bound), "q i") as (q, i):
        proof.use(_by_position(EXCESS, i))
        proof.termwise(
            by_layer(_LOWS, EXCESSES, i) <= heads(EXCESSES, n),
            lambda r: [
                starts(0, r),
                in_its_layer(_LOWS, r, i),
                _falls(layer_start(m, r), position(_LOWS, r, i)),
            ],
        )
        for mean in lower_load(i), excess_heads(n), volume():
            proof.use(mean)
        proof.use(worst_case(q, lambda j: LAYERED(j) == i, CUTOFF))
