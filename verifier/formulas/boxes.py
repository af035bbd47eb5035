"""The box that a goal's facts give, and the rule that finds a fact false on it."""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

from verifier.formulas.goals import Attempt, Goal, Goals, need_facts
from verifier.formulas.intervals import Interval, Ranges
from verifier.formulas.series import U, taylor
from verifier.formulas.slope import SMOOTH, linear_rate, moving
from verifier.formulas.terms import (
    BINDERS,
    SIGNS,
    ZERO,
    Node,
    make,
    minus,
    mul,
    need,
    number,
    outside,
    parts,
    power,
    replace,
)

Box = dict[Node, Interval]


@lru_cache(10_000)
def _allowed(fact: Node, x: Node, bits: int) -> Interval:
    """An interval that holds x where the fact is true, which tells something if it is linear."""
    term, ranges = fact.args[0], Ranges({}, bits)
    if not (rate := linear_rate(term, x)) or 0 in (signs := ranges.of(rate).signs()):
        return ranges.line
    root = ranges.of(mul(-1, replace(term, {x: ZERO}), power(rate, -1)))
    sides, above, below = {max(signs) * sign for sign in SIGNS[fact.op]}, root, root
    if x.op == "integer" and 0 not in sides:
        above, below = root.floor() + 1, (root * -1).floor() * -1 - 1
    return Interval(
        bits, (ranges.line if -1 in sides else above).low, (ranges.line if 1 in sides else below).high
    )


def box_of(facts: Iterable[Node], bits: int) -> Box | None:
    """It holds every point at which the facts are true, and is None if there is none."""
    box: Box = {}
    for fact in facts:
        if fact.op in SIGNS and len(fact.variables) == 1:
            (x,) = fact.variables
            both = box.get(x, Interval(bits)).meet(_allowed(fact, x, bits))
            if not (found := both.whole() if both and x.op == "integer" else both):
                return None
            box[x] = found
    return box


def _settled(term: Node, ranges: Ranges) -> Node:
    """Equal to the term wherever on the box that is defined, with the choices made that intervals settle."""
    done: dict[Node, Node] = {}
    for part in parts(term, lambda part: () if part.op in BINDERS else part.args):
        args = [done.get(arg, arg) for arg in part.args]
        done[part] = part if part.op in BINDERS else make(part.op, part.data, args)
        if part.op == "floor" and (value := ranges.of(part).exact()) is not None:
            done[part] = number(value)
        elif part.op in ("if", "max"):
            signs = ranges.of(part.args[0] if part.op == "if" else minus(*part.args)).signs()
            if 1 not in signs or signs <= ({1} if part.op == "if" else {0, 1}):
                done[part] = args[-2 if 1 in signs else -1]
    return done[term]


def _is_smooth(term: Node, x: Node, ranges: Ranges) -> bool:
    """Whether the term stays defined, with all its derivatives, as x alone moves within the box."""
    if any(part is not x and part.op not in SMOOTH for part in moving(term, x)):
        return False
    faults = filter(None, map(outside, moving(term, x)))
    return not any(ranges.of(fault.args[0]).signs() & {0, *SIGNS[fault.op]} for fault in faults)


def _coefficients(term: Node, x: Node, ranges: Ranges, order: int) -> list[Interval]:
    """The ranges of a smooth term's Taylor coefficients in x, by truncated power series."""
    zero, places = ranges.line.of(0), range(order + 1)
    done = {x: [ranges.of(x), zero + 1, *[zero] * (order - 1)]}

    def of(part: Node) -> list[Interval]:
        return done.get(part) or [ranges.of(part), *[zero] * order]

    def times(a: list[Interval], b: list[Interval]) -> list[Interval]:
        pairs = [(j, one) for j, one in enumerate(b) if one != zero]
        return [sum((a[k - j] * one for j, one in pairs if j <= k), zero) for k in places]

    for part in moving(term, x)[1:]:
        found, *rest = map(of, part.args)
        for other in rest:
            found = times(found, other) if part.op == "*" else [found[k] + other[k] for k in places]
        if not rest:  # Horner's rule, in the change of the argument
            outer, change, found = Ranges({U: found[0]}, zero.bits), [zero, *found[1:]], [zero] * len(places)
            for k in reversed(places):
                found = [outer.of(taylor(part.op, part.data, k)), *times(found, change)[1:]]
        done[part] = found
    return of(term)


def _least_sign(term: Node, box: Box, order: int, bits: int, attempt: Attempt) -> int:
    """No value of the term on the box has a lower sign.

    Moving a variable the way in which a smooth term falls cannot raise the least value. The others are then
    moved to the middle, at a cost that the mean value theorem bounds, or for a single one Taylor's theorem.
    """
    ranges, box = Ranges(box, bits, attempt), dict(box)
    best = min(ranges.of(term).signs())
    if best > 0 or not order:
        return best
    term, rates, middle = _settled(term, ranges), {}, {}
    for x in [part for part in parts(term) if part in box and _is_smooth(term, part, ranges)]:
        attempt.tick()
        rate, low, high = _coefficients(term, x, ranges, 1)[1], box[x].end(-1), box[x].end(1)
        if worst := low if -1 not in rate.signs() else high if 1 not in rate.signs() else None:
            box[x] = worst
            ranges = Ranges(box, bits, attempt)
        elif low and high:
            rates[x], middle[x] = rate, ((low + high) * Fraction(1, 2)).meet(box[x]) or low
    central = Ranges(box | middle, bits, attempt)
    bounds = [ranges.of(term), sum((rates[x] * (box[x] - middle[x]) for x in rates), central.of(term))]
    if order > 1 and len(rates) == 1:
        (x,), total = rates, ranges.line.of(0)
        exact, wide = _coefficients(term, x, central, order), _coefficients(term, x, ranges, order)
        for k in range(order + 1):
            step = (box[x] - middle[x]) ** k
            bounds.append(total + wide[k] * step)
            total += exact[k] * step
    return max(best, *(min(bound.signs()) for bound in bounds))


def interval(goal: Goal, attempt: Attempt, fact: Node, order: int = 0, bits: int = 80) -> Goals:
    """Every point of the goal lies in the box, and the fact is true nowhere in the box."""
    need_facts(goal, fact)
    if (box := box_of(goal, bits)) is None:
        return []

    def is_false(formula: Node) -> bool:
        if formula.op not in SIGNS:
            return formula.op != "undefined" and (any if formula.op == "and" else all)(
                map(is_false, formula.args)
            )
        left = SIGNS[formula.op]
        for side in (1, -1):
            if -side in left or left == {0}:
                least = _least_sign(mul(side, formula.args[0]), box, order, bits, attempt)
                left = {sign for sign in left if sign * side >= least}
        return not left

    need(is_false(fact), "intervals do not show that the fact is false on the box")
    return []
