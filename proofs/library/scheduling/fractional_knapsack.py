"""The greedy solution of a fractional knapsack: jobs by falling value per weight, until one does not fit."""

from functools import cache

from proofs.kernel import (
    FALSE,
    INT,
    REAL,
    And,
    Every,
    Exists,
    If,
    Implies,
    Not,
    Or,
    Term,
    Theorem,
    Value,
    below,
    cast,
    discharge,
    invert,
    obtain,
    reciprocal,
    recursive,
    substitute,
    suppose,
    unfold,
    variable,
)
from proofs.language import NUMBERS, SET, nonnegative, only, sum_single, total
from proofs.language.tactics.instances import compute, granted, settle, use
from proofs.language.tactics.steps import Facts, FactsAt, algebra, ground, have, part
from proofs.language.tactics.sums import by_induction, termwise
from proofs.library.scheduling.machines import n

J, weight, budget = variable("J", SET), variable("w", NUMBERS), variable("Γ", REAL)
POSITIVE_WEIGHTS = Every(n, lambda j: weight(j) > 0)
_value, _key = variable("v", NUMBERS), variable("r", NUMBERS)

# The last member of J in order of falling key, or −1.
(_LAST,) = recursive(
    {"last": INT},
    [SET, NUMBERS],
    lambda J, key: [-1],
    lambda J, key, k, best: [If(And(J(k), Or(best < 0, key(k) <= key(best))), k, best)],
)


def _no_later(j: Term, h: Term) -> Term:
    return Or(_key(j) > _key(h), And(_key(j) == _key(h), j <= h))


@cache
def _last() -> Theorem:
    def claim(k: Term) -> Term:
        h = _LAST(J, _key, k)
        return And(
            Or(h < 0, And(h < k, J(h))), Every(k, lambda j: Implies(J(j), And(h >= 0, _no_later(j, h))))
        )

    return settle(claim(n), by_induction(claim)(n), unfold(_LAST(J, _key, n)))


@cache
def _up_to_last() -> Theorem:
    """A set of positive weight has a last member."""
    none = suppose(_LAST(J, _key, n) < 0)
    weightless = discharge(none.formula, termwise(total(n, J, weight) == 0, none, part(_last(), 1)))
    h = _LAST(J, _key, n)
    return ground(Implies(total(n, J, weight) > 0, And(below(h, n), J(h))), weightless, _last())


@cache
def _crossing() -> tuple[Term, Term, Theorem]:
    """If J is over budget, some h is the first to cross it. D is the set of the jobs before h."""
    positive, over = suppose(POSITIVE_WEIGHTS), suppose(And(budget >= 0, total(n, J, weight) > budget))

    def reach(h: Term) -> Term:
        return total(n, lambda j: And(J(j), _no_later(j, h)), weight)

    def whole(K: Term, *facts: Theorem) -> tuple[Term, list[Theorem]]:
        """K is all the jobs of J up to its own last one."""
        g, member = _LAST(K, _key, n), use(_up_to_last().where({J: K}), *facts)
        order = part(_last().where({J: K}), 1)
        return g, [member, termwise(reach(g) == total(n, K, weight), order, member, lambda j: order(j))]

    crosses = cast(lambda h: And(J(h), reach(h) > budget), SET)
    h, first = _LAST(crosses, reach, n), _last().where({J: crosses, _key: reach})
    g, everything = whole(J, over)
    found = settle(
        And(below(h, n), crosses(h), weight(h) > 0), first, everything, over, positive, using=[g, h]
    )
    D = cast(lambda j: And(J(j), _no_later(j, h), j != h), SET)
    step = [termwise(reach(h) == total(n, D, weight) + only(n, h, weight), found), sum_single(n, h, weight)]
    too_heavy = suppose(total(n, D, weight) > budget)
    g, earlier = whole(D, too_heavy, over)
    absurd = discharge(too_heavy.formula, settle(FALSE, first, earlier, step, found, too_heavy, using=[g]))
    claim = And(below(h, n), J(h), total(n, D, weight) <= budget, budget < total(n, D, weight) + weight(h))
    return D, h, granted(have(claim, absurd, step, found), positive, over)


def _is_greedy(price: Value, D: Term, h: Term) -> Term:
    def job(j: Term) -> Term:
        cost = price * weight(j)
        return If(D(j), And(J(j), _value(j) >= cost), Implies(J(j), _value(j) <= cost))

    spent, price = total(n, D, weight), cast(price, REAL)
    critical = And(below(h, n), J(h), Not(D(h)), price * weight(h) == _value(h), budget < spent + weight(h))
    return And(Every(n, job), And(price >= 0, spent <= budget, Or(price == 0, critical)))


@cache
def _greedy() -> Theorem:
    claim = Exists(REAL, lambda t: Exists(SET, lambda D: Exists(INT, lambda h: _is_greedy(t, D, h))))
    positive, values, funded = (
        suppose(POSITIVE_WEIGHTS),
        suppose(nonnegative(n, _value)),
        suppose(budget >= 0),
    )
    ratio = cast(lambda j: _value(j) * reciprocal(weight(j)), NUMBERS)

    def case(condition: Theorem, example: list[Term], *facts: FactsAt) -> Theorem:
        return discharge(
            condition.formula, settle(claim, settle(_is_greedy(*example), *facts), using=example)
        )

    slack, over = suppose(total(n, J, weight) <= budget), suppose(total(n, J, weight) > budget)
    D, h, crossing = _crossing()
    D, h = substitute(D, {_key: ratio}), substitute(h, {_key: ratio})
    crossed = use(crossing.where({_key: ratio}), positive, funded, over)

    def sides(j: Term) -> list[Theorem]:
        cost, (inverse, signs) = ratio(h) * weight(j), (invert(weight(j)), weight(j) > 0)
        order = And(
            Implies(ratio(j) >= ratio(h), _value(j) >= cost), Implies(ratio(j) <= ratio(h), _value(j) <= cost)
        )
        return [algebra(order, inverse.formula, signs), inverse, positive(j)]

    signs = settle(And(weight(h) > 0, _value(h) >= 0), crossed, positive, values, using=[h])
    price = compute(And(ratio(h) >= 0, ratio(h) * weight(h) == _value(h)), signs, invert(weight(h)))
    cases = [
        case(slack, [cast(0, REAL), J, cast(0)], slack, values),
        case(over, [ratio(h), D, h], crossed, price, sides),
    ]
    return granted(ground(claim, cases), positive, values, funded)


def greedy(value: Value, *facts: Facts) -> tuple[Term, Term, Term, Theorem, Theorem]:
    """The greedy choice among J, given positive weights, and values and a budget from 0.

    Returns a price θ, the jobs D taken whole, the critical job h, and two theorems. The first says that
    the jobs in D are worth at least θw, and the rest of J at most that. The second says that θ ≥ 0, that D is
    within budget, and that θ = 0 unless h is a job of J, worth exactly θw, that no longer fits.
    """
    price, rest = obtain(use(_greedy().where({_value: value}), *facts))
    D, rest = obtain(rest)
    h, found = obtain(rest)
    return price, D, h, part(found, 0), part(found, 1)
