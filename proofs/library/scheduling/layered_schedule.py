"""The layered schedule: jobs by falling deviation, dealt m at a time so as to balance their lower sizes.

It depends on no budget. The lemmas suppose what those of `budget_profile` do.
"""

from functools import cache

from proofs.kernel import (
    INT,
    REAL,
    And,
    Lambda,
    Term,
    Theorem,
    below,
    cast,
    define,
    expand,
    fresh,
    generalise,
    open_binder,
    suppose,
    variable,
)
from proofs.language import (
    NUMBERS,
    SIZES,
    Sum,
    is_schedule,
    load,
    nonnegative,
    prefix_le_sum,
    sum_by_class,
    sum_constant,
)
from proofs.language.tactics.instances import compute
from proofs.language.tactics.steps import apply, each, ground, have, release, supplied
from proofs.language.tactics.sums import termwise
from proofs.library.mathematics.finite_sets import zero_tail
from proofs.library.mathematics.sorting import Order
from proofs.library.scheduling.balanced_layers import (
    balanced,
    below_heads,
    between,
    dealt_to,
    falling,
    heads,
    heads_bound,
    is_machine,
    layer_start,
    starts,
)
from proofs.library.scheduling.cardinality_loads import (
    CUTOFF,
    SCENARIO,
    SIZES_GIVEN,
    SOME_BUDGET,
    J,
    bound,
    bound_sign,
    budget,
    cutoff_sign,
    deviation,
    excess,
    interval,
    job_fits,
    q,
    tau,
    volume,
    with_cutoff,
    worst_case,
)
from proofs.library.scheduling.machines import m, n
from proofs.library.scheduling.uncertainty import high, low


def _by_deviation(n: Term, low: Term, high: Term) -> Order:
    return Order(n, cast(lambda j: low(j) - high(j), NUMBERS))


@define(INT, INT, SIZES, SIZES)
def layered(n: Term, m: Term, low: Term, high: Term) -> Term:
    """The schedule that takes jobs m at a time by falling deviation, and balances their lower sizes."""
    order = _by_deviation(n, low, high)
    return Lambda(INT, lambda j: dealt_to(m, order.listed(low), order.rank(j)))


LAYERED, _ORDER = layered(n, m, low, high), _by_deviation(n, low, high)
_i, _f = variable("i", INT), variable("f", NUMBERS)
_MACHINE = suppose(below(_i, m))


def ranked_values(f: Term) -> Term:
    """The values of f by falling deviation, followed by zeros."""
    return _ORDER.listed(f)


_LOWS, _EXCESSES = ranked_values(low), ranked_values(excess)


def _done(theorem: Theorem) -> Theorem:
    return supplied(theorem, have(m >= 1, SIZES_GIVEN))


def _job_at(t: Term) -> list[Theorem]:
    return [_ORDER.has_index(t), interval(_ORDER.at(t)), job_fits(_ORDER.at(t)), bound_sign()]


@cache
def is_a_schedule() -> Theorem:
    return _done(
        each(is_schedule(n, m, LAYERED), _ORDER.has_rank, lambda j: is_machine(_LOWS, _ORDER.rank(j)))
    )


@cache
def _by_position() -> Theorem:
    """A machine's load is that of the positions it is dealt in the first n layers."""
    dealt = load(layer_start(m, n), ranked_values(_f), lambda t: dealt_to(m, _LOWS, t), _i)
    held, mine = expand(dealt).args[0], load(n, _f, LAYERED, _i)
    same = _ORDER.same_sum(expand(mine).args[0])
    ranked = termwise(same.formula.args[0] == Sum(n, held), _ORDER.has_index)
    return have(mine == dealt, same, ranked, zero_tail(n, held, layer_start(m, n)), starts(0, n), SIZES_GIVEN)


@cache
def lower_load() -> Theorem:
    """A machine's lower load is within R of the mean."""
    bounded, mine = each(between(_LOWS, bound), _job_at), load(n, low, LAYERED, _i)
    by_machine = sum_by_class(n, m, LAYERED, low)

    def other(h: Term) -> list[Theorem]:
        loads = [_by_position().where({_f: low, _i: x}) for x in (_i, h)]
        return [balanced(_LOWS, bound, n, (_i, h), bounded), *loads, _MACHINE, SIZES_GIVEN]

    return have(
        m * (mine - bound) <= Sum(n, low),
        termwise(Sum(m, lambda h: mine - bound) <= by_machine.formula.args[0], other),
        termwise(by_machine.formula.args[1] == Sum(n, low), lambda j: is_a_schedule()(j)),
        [by_machine, sum_constant(m, mine - bound), SIZES_GIVEN],
    )


@cache
def _falls() -> Theorem:
    s = fresh("s")
    later = each(
        open_binder(expand(falling(_EXCESSES)), s),
        lambda t: [_ORDER.has_index(s), _ORDER.has_index(t), _ORDER.rises(_ORDER.at(t), _ORDER.at(s))],
    )
    return generalise(s, later)


@cache
def excess_heads(layers: Term) -> Theorem:
    """The layers' first excesses sum to at most R more than the mean of all excesses."""
    end = layer_start(m, layers)
    prefix = prefix_le_sum(end + n, _EXCESSES, end)
    signs = each(nonnegative(end + n, _EXCESSES))
    numbers = [starts(0, layers), SIZES_GIVEN, SOME_BUDGET]
    within = ground(
        Sum(end, _EXCESSES) <= Sum(n, excess),
        [prefix, signs, zero_tail(n, _EXCESSES, end + n), _ORDER.listed_sum(excess), numbers],
    )
    return compute(
        m * (heads(_EXCESSES, layers) - bound) <= Sum(n, excess),
        apply(heads_bound(_EXCESSES, layers, _falls()), numbers),
        have(And(_EXCESSES(0) <= bound, cast(m, REAL) >= 1), _job_at(cast(0)), cutoff_sign(), SIZES_GIVEN),
        within,
    )


@cache
def rank_spread() -> Theorem:
    """The first deviations of the first Γ layers sum to at most 3R."""
    spread, beyond = heads(ranked_values(deviation), budget), heads(_EXCESSES, budget)
    split = termwise(spread <= beyond + Sum(budget, lambda r: tau), cutoff_sign())
    facts = [apply(sum_constant(budget, tau), SOME_BUDGET), CUTOFF, termwise(Sum(n, low) >= 0, interval)]
    machines = have(cast(m, REAL) >= 1, SIZES_GIVEN)
    return with_cutoff(
        _done(compute(spread <= 3 * bound, split, facts, excess_heads(budget), volume(), machines))
    )


@cache
def four_robust() -> Theorem:
    """In every scenario, a machine has at most Γτ = R, the mean of `volume`, and two more terms of R."""
    lower, beyond = load(n, low, LAYERED, _i), load(n, excess, LAYERED, _i)
    dealt = [below_heads(_LOWS, _EXCESSES, n, _i, _falls()), _by_position().where({_f: excess}), SIZES_GIVEN]
    together = compute(
        lower + beyond <= 3 * bound,
        [lower_load(), have(beyond <= heads(_EXCESSES, n), dealt), excess_heads(n), volume()],
        have(cast(m, REAL) >= 1, SIZES_GIVEN),
    )
    worst = worst_case().where({J: lambda j: LAYERED(j) == _i})
    fits = have(load(n, q, LAYERED, _i) <= 4 * bound, worst, together, cutoff_sign(), CUTOFF)
    return with_cutoff(_done(release(q, SCENARIO, release(_i, _MACHINE, fits))))
