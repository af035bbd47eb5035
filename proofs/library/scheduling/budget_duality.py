"""The worst-case size of a set J of jobs under a budget, and its dual Γθ + Σ (p⁻ + (d − θw)₊).

Each lemma is an implication about the variables below. Use `Theorem.where` to put others in their place.
"""

from functools import cache

from proofs.kernel import (
    INT,
    REAL,
    And,
    Every,
    If,
    Implies,
    Lambda,
    Not,
    Or,
    Some,
    Term,
    Theorem,
    Value,
    below,
    cast,
    define,
    discharge,
    expand,
    fresh,
    invert,
    obtain,
    open_binder,
    reciprocal,
    substitute,
    suppose,
    variable,
)
from proofs.language import MAP, NUMBERS, SET, SIZES, Sum, only, positive_part, sum_single, total
from proofs.language.tactics.instances import compute, granted, settle, use
from proofs.language.tactics.steps import algebra, both, ground, have, part, release
from proofs.language.tactics.sums import termwise
from proofs.library.mathematics.integer_sums import step_up, sum_is_whole
from proofs.library.scheduling.fractional_knapsack import POSITIVE_WEIGHTS, J, budget, greedy, weight
from proofs.library.scheduling.guarantees import never_exceeds
from proofs.library.scheduling.machines import n
from proofs.library.scheduling.uncertainty import are_intervals, binary_set, corner, fractional_set, high, low

theta, B, cover = variable("θ", REAL), variable("B", REAL), variable("e", SIZES)
whole_weight, heaviest = variable("w", MAP), variable("W", INT)
reduced, tau = variable("Γ′", INT), variable("τ", REAL)
FRACTIONAL, BINARY = fractional_set(n, low, high, weight, budget), binary_set(n, low, high, weight, budget)
INTERVALS = are_intervals(n, low, high)
AFFORDABLE = Every(n, lambda j: Implies(low(j) < high(j), weight(j) <= budget))
MODEL = And(INTERVALS, POSITIVE_WEIGHTS, budget >= 0)
deviation = cast(lambda j: high(j) - low(j), NUMBERS)
_D = variable("D", SET)


@define(SIZES, SIZES, NUMBERS, REAL)
def effective_sizes(low: Term, high: Term, w: Term, cutoff: Term) -> Term:
    """low + (high − low − cutoff·w)₊ for each job, which the paper calls p⁺ at θ = cutoff."""
    return Lambda(INT, lambda j: low(j) + positive_part(high(j) - low(j) - cutoff * w(j)))


def effective(cutoff: Value) -> Term:
    return effective_sizes(low, high, weight, cutoff)


def dual(price: Value) -> Term:
    return budget * price + total(n, J, effective(price))


@cache
def weak_duality() -> Theorem:
    """If θ ≥ 0, and e ≥ p⁻ and θw + e ≥ p⁺ on J, and Γθ + Σ e ≤ B, no fractional scenario takes J past B."""
    positive, numbers = (
        suppose(POSITIVE_WEIGHTS),
        suppose(And(theta >= 0, budget * theta + total(n, J, cover) <= B)),
    )
    feasible = suppose(
        Every(n, lambda j: Implies(J(j), And(cover(j) >= low(j), theta * weight(j) + cover(j) >= high(j))))
    )
    q = fresh("q", SIZES)
    inside = suppose(FRACTIONAL(q))
    z, shares = obtain(inside)
    spent = Sum(n, lambda j: weight(j) * z(j))

    def job(j: Term) -> list[Theorem]:
        facts = [part(shares, 1)(j), feasible(j), positive(j)]
        term = If(J(j), q(j), 0) <= theta * (weight(j) * z(j)) + If(J(j), cover(j), 0)
        return [compute(Implies(below(j, n), term), facts, part(numbers, 0))]

    paid = termwise(total(n, J, q) <= theta * spent + total(n, J, cover), job)
    fits = compute(total(n, J, q) <= B, paid, part(shares, 0), numbers)
    return granted(release(q, inside, fits), positive, numbers, feasible)


@cache
def dual_bounds() -> Theorem:
    """If θ ≥ 0 and dual(θ) ≤ B, no fractional scenario takes J past B."""
    given = [suppose(POSITIVE_WEIGHTS), suppose(And(theta >= 0, dual(theta) <= B))]
    return granted(use(weak_duality().where({cover: effective(theta)}), given), *given)


@cache
def relaxation() -> Theorem:
    """A bound on J over the fractional set holds over the binary one."""
    bounded, q = suppose(never_exceeds(n, FRACTIONAL, J, B)), fresh("q", SIZES)
    inside = suppose(BINARY(q))
    D, chosen = obtain(inside)
    z = cast(lambda j: If(D(j), 1, 0), NUMBERS)
    same_cost = termwise(Sum(n, lambda j: weight(j) * z(j)) == total(n, D, weight))
    shares = settle(open_binder(expand(FRACTIONAL(corner(D))), z), same_cost, chosen)
    allowed = settle(FRACTIONAL(corner(D)), shares, using=[z])
    dominated = termwise(total(n, J, q) <= total(n, J, corner(D)), part(chosen, 1))
    fits = ground(total(n, J, q) <= B, bounded(corner(D)), allowed, dominated)
    return granted(release(q, inside, fits), bounded)


@cache
def _corner() -> Theorem:
    """A bound on J over the binary set holds when the jobs of an affordable set D all overrun."""
    given = [
        suppose(INTERVALS),
        suppose(never_exceeds(n, BINARY, J, B)),
        suppose(total(n, _D, weight) <= budget),
    ]
    chosen = settle(open_binder(expand(BINARY(corner(_D))), _D), given)
    allowed = settle(BINARY(corner(_D)), chosen, using=[_D])
    return granted(ground(total(n, J, corner(_D)) <= B, given[1](corner(_D)), allowed), *given)


@cache
def _optimum() -> tuple[Term, Term, Term, Theorem]:
    """The greedy θ, D and h. At θ the effective sizes are those of D's corner, less θ times D's weight."""
    model = suppose(MODEL)
    price, D, h, sides, found = greedy(deviation, model)
    identity = termwise(
        total(n, J, effective(price)) == total(n, J, corner(D)) - price * total(n, D, weight),
        lambda j: sides(j),
    )
    signs = termwise(total(n, J, corner(D)) >= 0, part(model, 0))
    critical = settle(Implies(price != 0, And(weight(h) > 0, low(h) < high(h))), found, model, using=[h])
    return price, D, h, both(found, identity, signs, critical)


def best_price() -> Term:
    """The θ at which the dual of J is least."""
    return _optimum()[0]


@cache
def best_price_is_a_ratio() -> Theorem:
    """The best price is 0, or d/w for a job of J."""
    price, _, h, found = _optimum()
    claim = Or(price == 0, Some(n, lambda j: And(J(j), price * weight(j) == deviation(j))))
    return granted(settle(claim, found, using=[h]), suppose(MODEL))


@cache
def strong_duality() -> Theorem:
    """A bound on J over the fractional set bounds the dual at the best price."""
    bounded = suppose(never_exceeds(n, FRACTIONAL, J, B))
    price, D, h, found = _optimum()
    left = budget - total(n, D, weight)
    share = fresh("f", REAL)
    # The critical job takes what is left of the budget.
    rest = suppose(
        And(
            share >= 0,
            share <= 1,
            share * weight(h) <= left,
            share * deviation(h) == price * left,
            Implies(price == 0, share == 0),
        )
    )
    z = cast(lambda j: If(D(j), 1, If(j == h, share, 0)), NUMBERS)
    q = cast(lambda j: low(j) + z(j) * deviation(j), SIZES)
    apart = have(Or(share == 0, And(below(h, n), J(h), Not(D(h)))), found, rest)
    cost = termwise(
        Sum(n, lambda j: weight(j) * z(j)) == total(n, D, weight) + share * only(n, h, weight), apart
    )
    gain = termwise(total(n, J, q) == total(n, J, corner(D)) + share * only(n, h, deviation), apart)
    spends = compute(cost.formula.args[0] <= budget, cost, sum_single(n, h, weight), apart, rest)
    shares = settle(open_binder(expand(FRACTIONAL(q)), z), spends, rest)
    fits = use(bounded(q), settle(FRACTIONAL(q), shares, using=[z]))
    value = compute(
        dual(price) <= B, fits, gain, sum_single(n, h, deviation), apart, part(rest, 3), part(found, 1)
    )
    chosen = discharge(rest.formula, value).where({share: If(price == 0, 0, left * reciprocal(weight(h)))})
    exists = compute(chosen.formula.args[0], part(found, 0), part(found, 3), invert(weight(h)))
    return granted(ground(And(price >= 0, dual(price) <= B), chosen, exists, found), suppose(MODEL), bounded)


@cache
def binary_duality() -> Theorem:
    """A bound B on J over the binary set bounds the effective sizes at the best price, and 2B the dual."""
    model, affordable, bounded = suppose(MODEL), suppose(AFFORDABLE), suppose(never_exceeds(n, BINARY, J, B))
    price, D, h, found = _optimum()
    taken = use(_corner().where({_D: D}), model, bounded, found)
    priced, alone = suppose(price != 0), cast(lambda j: j == h, SET)
    critical = settle(And(below(h, n), J(h), weight(h) <= budget), priced, found, affordable, using=[h])
    single = use(_corner().where({_D: alone}), model, bounded, critical, sum_single(n, h, weight))
    seen = termwise(only(n, h, deviation) <= total(n, J, corner(alone)), critical, part(model, 0))
    last = discharge(
        priced.formula, have(deviation(h) <= B, single, seen, sum_single(n, h, deviation), critical)
    )
    spent = termwise(total(n, D, weight) >= 0, part(model, 1))
    claim = And(price >= 0, dual(price) <= 2 * B, total(n, J, effective(price)) <= B)
    return granted(compute(claim, found, taken, last, spent), model, affordable, bounded)


WHOLE: dict[Term, Value] = {weight: lambda j: whole_weight(j), budget: reduced}


@cache
def whole_duality() -> Theorem:
    """With whole weights up to W, a bound for the binary Γ bounds the dual for a whole Γ′ ≤ Γ − W + 1."""
    weights = cast(WHOLE[weight], NUMBERS)
    model = suppose(substitute(MODEL, WHOLE))
    light = suppose(Every(n, lambda j: Implies(low(j) < high(j), whole_weight(j) <= heaviest)))
    numbers = suppose(And(heaviest >= 1, reduced + heaviest - 1 <= budget))
    bounded = suppose(never_exceeds(n, binary_set(n, low, high, weights, budget), J, B))
    price, D, h = (substitute(term, WHOLE) for term in _optimum()[:3])
    found, corner_fits = _optimum()[3].where(WHOLE), _corner().where({weight: weights})
    spent, more = total(n, D, weights), cast(lambda j: Or(D(j), j == h), SET)
    taken = use(corner_fits.where({_D: D}), model, bounded, part(found, 0), numbers)
    short = suppose(And(price != 0, spent < reduced))
    critical = have(And(below(h, n), J(h), Not(D(h))), short, part(found, 0))
    cost = termwise(total(n, more, weights) == spent + only(n, h, weights), critical)
    gain = termwise(total(n, J, corner(more)) == total(n, J, corner(D)) + only(n, h, deviation), critical)
    whole, is_whole = sum_is_whole(n, lambda j: If(D(j), whole_weight(j), 0))
    last = ground(weights(h) <= heaviest, light(h), critical, part(found, 3), short)
    steps = [
        cost,
        sum_single(n, h, weights),
        is_whole,
        step_up(whole, reduced),
        last,
        short,
        critical,
        numbers,
    ]
    within = compute(total(n, more, weights) <= budget, steps)
    extended = use(corner_fits.where({_D: more}), model, bounded, within)
    whole_job = have(
        total(n, J, corner(D)) + deviation(h) <= B, extended, gain, sum_single(n, h, deviation), critical
    )
    value = reduced * price + total(n, J, effective_sizes(low, high, weights, price))
    result = compute(And(price >= 0, value <= B), found, taken, discharge(short.formula, whole_job))
    return granted(result, model, light, numbers, bounded)


@cache
def higher_cutoff() -> Theorem:
    """If Γ > 0 and dual(θ) ≤ Γτ, then θ ≤ τ, so the effective sizes at τ are no larger."""
    model, numbers = suppose(MODEL), suppose(And(budget > 0, dual(theta) <= budget * tau))
    signs = termwise(total(n, J, effective(theta)) >= 0, part(model, 0))
    order = compute(theta <= tau, signs, numbers)
    smaller = termwise(
        total(n, J, effective(tau)) <= total(n, J, effective(theta)),
        order,
        lambda j: [
            part(model, 1)(j),
            algebra(theta * weight(j) <= tau * weight(j), order.formula, weight(j) > 0),
        ],
    )
    return granted(smaller, model, numbers)
