"""Cardinality budgets: the worst-case load Φ of a set of jobs, and what a schedule within a bound implies.

The lemmas suppose `INTERVALS` and Γ ≥ 1. Those about the bound suppose `ACHIEVED` too.
"""

from functools import cache

from proofs.kernel import (
    FALSE,
    INT,
    REAL,
    And,
    Every,
    If,
    Implies,
    Term,
    Theorem,
    Value,
    below,
    cast,
    define,
    discharge,
    expand,
    invert,
    modus_ponens,
    obtain,
    open_binder,
    reciprocal,
    substitute,
    suppose,
    variable,
)
from proofs.language import (
    NUMBERS,
    SCHEDULE,
    SET,
    SIZES,
    Sum,
    count,
    is_schedule,
    load,
    nonnegative,
    positive_part,
    sum_by_class,
    sum_constant,
    sum_single,
    total,
)
from proofs.language.tactics.instances import compute
from proofs.language.tactics.steps import (
    apply,
    both,
    each,
    ground,
    have,
    lemma,
    part,
    release,
    supplied,
    witness,
)
from proofs.language.tactics.sums import by_induction, termwise
from proofs.library.mathematics.finite_sets import constant_total, load_signs, outweighs, size
from proofs.library.mathematics.sorting import Order, in_order
from proofs.library.scheduling.guarantees import never_exceeds
from proofs.library.scheduling.machines import m, n, robustly_within
from proofs.library.scheduling.uncertainty import (
    are_intervals,
    cardinality_set,
    corner,
    has_no_negative_size,
    high,
    low,
)

q = variable("q", SIZES)
budget, rival, bound = variable("Γ", INT), variable("O", SCHEDULE), variable("R", REAL)
J, B, tau = variable("J", SET), variable("B", REAL), variable("τ", REAL)
_D, _j, _h = variable("D", SET), variable("j", INT), variable("h", INT)
BUDGETED = cardinality_set(n, low, high, budget)
deviation = cast(lambda j: high(j) - low(j), NUMBERS)
excess = cast(lambda j: positive_part(deviation(j) - tau), NUMBERS)

SIZES_GIVEN, INTERVALS = suppose(And(n >= 0, m >= 1)), suppose(are_intervals(n, low, high))
SOME_BUDGET, SCENARIO, CUTOFF = suppose(budget >= 1), suppose(BUDGETED(q)), suppose(budget * tau == bound)
ACHIEVED = suppose(is_schedule(n, m, rival)), suppose(robustly_within(n, m, BUDGETED, rival, bound))


@define(INT, SIZES, SIZES, INT, SET)
def Φ(n: Term, low: Term, high: Term, budget: Term, J: Term) -> Term:
    """The lower sizes of J, and its `budget` largest deviations."""
    gains = cast(lambda j: If(J(j), high(j) - low(j), 0), NUMBERS)
    return total(n, J, low) + Sum(budget, in_order(n, lambda j: -gains(j), gains))


def interval(j: Term) -> Theorem:
    return INTERVALS(j)


@lemma(_D)
def corner_allowed() -> Theorem:
    """If D has at most Γ members, they can all take their upper sizes."""
    few = suppose(count(n, _D) <= budget)
    claim = BUDGETED(corner(_D))
    shape = each(open_binder(expand(claim), _D).args[1], interval)
    return discharge(few.formula, witness(claim, _D, both(few, shape)))


@cache
def lowest_allowed() -> Theorem:
    nobody = cast(lambda j: FALSE, SET)
    return apply(corner_allowed(nobody), termwise(count(n, nobody) == 0), SOME_BUDGET)


@cache
def scenario_sizes() -> Theorem:
    """A scenario lies within the intervals."""
    shape = part(obtain(SCENARIO)[1], 1)
    return each(Every(n, lambda j: And(q(j) >= 0, q(j) <= high(j))), interval, lambda j: shape(j))


@cache
def no_negative_size() -> Theorem:
    signs = release(q, SCENARIO, each(nonnegative(n, q), lambda j: scenario_sizes()(j)))
    return have(has_no_negative_size(n, BUDGETED), signs)


@cache
def worst_case() -> Theorem:
    """For τ ≥ 0: each of at most Γ overruns in scenario q adds τ, and what it has beyond τ."""
    D, chosen = obtain(SCENARIO)
    shape, sign = part(chosen, 1), suppose(tau >= 0)
    paid = total(n, D, lambda j: tau)
    parts = termwise(
        total(n, J, q) <= total(n, J, low) + total(n, J, excess) + paid, sign, lambda j: shape(j)
    )
    claim = total(n, J, q) <= total(n, J, low) + total(n, J, excess) + budget * tau
    counted = have(
        And(paid == tau * size(n, D), cast(size(n, D), REAL) <= budget),
        constant_total(n, D, tau),
        part(chosen, 0),
    )
    return discharge(sign.formula, compute(claim, parts, counted, sign))


@cache
def profile_is_worst_case() -> Theorem:
    """For Γ ≤ n: J never exceeds B exactly when Φ(J) ≤ B."""
    gains = cast(lambda j: If(J(j), deviation(j), 0), NUMBERS)
    order, in_range = Order(n, cast(lambda j: -gains(j), NUMBERS)), suppose(budget <= n)
    top, profile = cast(lambda j: order.rank(j) < budget, SET), Φ(n, low, high, budget, J)
    numbers = [SOME_BUDGET, in_range]
    value = have(profile == total(n, J, low) + total(n, top, gains), order.first_sum(budget, gains), numbers)
    ones = termwise(Sum(budget, order.listed(lambda j: 1)) == Sum(budget, lambda t: 1), numbers)
    counted = [order.first_sum(budget, lambda j: 1), ones, sum_constant(budget, 1)]
    members = have(count(n, top) == budget, counted, numbers)

    reached = termwise(total(n, J, corner(top)) == total(n, J, low) + total(n, top, gains))
    bounded = suppose(never_exceeds(n, BUDGETED, J, B))
    needed = ground(profile <= B, bounded(corner(top)), corner_allowed(top), members, reached, value)

    critical = order.at(budget - 1)
    price = gains(critical)
    chosen = [order.has_index(budget - 1), interval(critical), *numbers]
    gained = termwise(
        total(n, J, substitute(excess, {tau: price})) + total(n, top, lambda j: price)
        == total(n, top, gains),
        chosen,
        lambda j: [order.rises(j, critical), order.rises(critical, j)],
    )
    paid = compute(total(n, top, lambda j: price) == budget * price, constant_total(n, top, price), members)
    enough = have(
        total(n, J, q) <= B,
        worst_case().where({tau: price}),
        gained,
        paid,
        value,
        chosen,
        suppose(profile <= B),
    )
    directions = [discharge(bounded.formula, needed), discharge(profile <= B, release(q, SCENARIO, enough))]
    return discharge(in_range.formula, ground(bounded.formula == (profile <= B), directions))


def _corner_fits(D: Value, h: Value, allowed: Theorem) -> Theorem:
    return modus_ponens(ACHIEVED[1](corner(D)), allowed)(h)


@cache
def bound_sign() -> Theorem:
    lowest = corner(lambda j: FALSE)
    signs = termwise(load(n, lowest, rival, 0) >= 0, interval)
    return have(bound >= 0, _corner_fits(lambda j: FALSE, 0, lowest_allowed()), signs, SIZES_GIVEN)


@lemma(_j)
def job_fits() -> Theorem:
    """Any one job may overrun, so its upper size is at most R."""
    alone = cast(lambda j: j == _j, SET)
    allowed = apply(corner_allowed(alone), sum_single(n, _j, lambda j: 1), SOME_BUDGET)
    member = load_signs(each(nonnegative(n, corner(alone)), interval), n, corner(alone), rival, rival(_j), _j)
    fits = _corner_fits(alone, rival(_j), allowed)
    return have(Implies(below(_j, n), high(_j) <= bound), fits, member, ACHIEVED[0](_j))


@cache
def cutoff_sign() -> Theorem:
    return compute(tau >= 0, CUTOFF, bound_sign(), have(cast(budget, REAL) >= 1, SOME_BUDGET))


@cache
def volume() -> Theorem:
    """With τ = R/Γ, the lower sizes and the deviations' excess over τ sum to at most mR.

    On a machine of O, Γ deviations above τ would exceed R. So there are fewer, and they can occur together.
    """
    above = cast(lambda j: And(rival(j) == _h, deviation(j) > tau), SET)
    D, machine = cast(lambda j: And(above(j), size(j, above) < budget), SET), suppose(below(_h, m))

    def counted(k: Term) -> Term:
        before = Implies(And(below(_j, k), above(_j)), size(_j, above) < size(k, above))
        return And(size(k, D) == If(size(k, above) < budget, size(k, above), budget), before)

    counts = [by_induction(counted, SOME_BUDGET)(n), SIZES_GIVEN]
    fits = _corner_fits(D, _h, apply(corner_allowed(D), counts, constant_total(n, D, 1)))
    heavy = outweighs(n, D, deviation, tau)
    fewer = have(
        size(n, above) < budget,
        [counts, fits, machine, SOME_BUDGET, constant_total(n, D, tau)],
        apply(heavy, each(heavy.formula.args[0])),
        termwise(total(n, D, deviation) <= load(n, corner(D), rival, _h), interval),
        compute(Implies(cast(size(n, D), REAL) == budget, tau * size(n, D) == bound), CUTOFF),
    )
    effective = cast(lambda j: low(j) + excess(j), NUMBERS)
    smaller = termwise(
        load(n, effective, rival, _h) <= load(n, corner(D), rival, _h),
        lambda j: [counts[0].where({_j: j}), counts[1], fewer, cutoff_sign(), interval(j)],
    )
    light = release(_h, machine, have(load(n, effective, rival, _h) <= bound, smaller, fits, machine))
    by_machine = sum_by_class(n, m, rival, effective)
    return have(
        Sum(n, low) + Sum(n, excess) <= m * bound,
        termwise(by_machine.formula.args[1] == Sum(n, low) + Sum(n, excess), lambda j: ACHIEVED[0](j)),
        termwise(by_machine.formula.args[0] <= Sum(m, lambda h: bound), lambda h: light(h)),
        [by_machine, sum_constant(m, bound), SIZES_GIVEN],
    )


def with_cutoff(theorem: Theorem) -> Theorem:
    """Put R/Γ for τ."""
    cutoff = bound * reciprocal(budget)
    positive = have(cast(budget, REAL) >= 1, SOME_BUDGET)
    return supplied(theorem.where({tau: cutoff}), compute(budget * cutoff == bound, invert(budget), positive))
