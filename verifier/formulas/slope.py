"""Derivatives, and the mean value theorem."""

from collections.abc import Sequence

from verifier.formulas.goals import Attempt, Goal, Goals, each, extended, faults, need_new, ways
from verifier.formulas.terms import (
    ONE,
    ZERO,
    Node,
    add,
    bind,
    call,
    compare,
    minus,
    mul,
    need,
    negated,
    parts,
    power,
    replace,
)

SMOOTH = ("real", "+", "*", "^", "exp", "log", "lgamma", "zeta")


def moving(term: Node, variable: Node) -> list[Node]:
    return [part for part in parts(term) if variable in part.variables]


def _outer(part: Node) -> Node:
    """The derivative of an operation by its one argument."""
    a, q = part.args[0], part.data
    if part.op == "^":
        return mul(q, power(a, q - 1))
    if part.op in ("lgamma", "zeta"):
        return mul(-(q or 1), call("zeta", a, data=(q or 0) + 1))
    return part if part.op == "exp" else power(a, -1)


def derivative(term: Node, variable: Node) -> Node:
    """It is defined, and is the derivative, wherever the term is defined and no root's base is 0."""
    slopes = {variable: ONE}
    for part in moving(term, variable):
        need(part is variable or part.op in SMOOTH, f"`{part.op}` has no derivative")
        inner = [(k, slopes[arg]) for k, arg in enumerate(part.args) if slopes.get(arg, ZERO) is not ZERO]
        if part.op == "+":
            slopes[part] = add(*(one for _, one in inner))
        elif part.op == "*":
            slopes[part] = add(*(mul(*part.args[:k], one, *part.args[k + 1 :]) for k, one in inner))
        elif inner and part.data != 0:
            slopes[part] = mul(_outer(part), inner[0][1])
    return slopes.get(term, ZERO)


def linear_rate(term: Node, variable: Node) -> Node | None:
    """The derivative, if the term is a polynomial in the variable and that is plainly a constant."""
    if any(part is not variable and part.op not in ("+", "*") for part in moving(term, variable)):
        return None
    return None if (rate := derivative(term, variable)).variables else rate


def end_value(term: Node, variable: Node, place: Node | None, side: int, is_limit: bool) -> Node:
    """`side` is 1 at the low end and -1 at the high end. A `place` of None is infinite."""
    if place is None:
        need(is_limit, "the value at an infinite end must be a limit")
        return call("limit", bind(term, variable), ZERO, data="-inf" if side > 0 else "inf")
    if is_limit:
        return call("limit", bind(term, variable), place, data="above" if side > 0 else "below")
    return replace(term, {variable: place})


def slope(
    goal: Goal,
    _: Attempt,
    term: Node,
    variable: Node,
    low: Node | None,
    high: Node | None,
    relation: str,
    ends: Sequence[bool] = (False, False),
) -> Goals:
    """Each operation is continuous where it is defined, and only a root of 0 lacks a derivative. So by the
    side goals the term is differentiable between the ends, and tends to the two values. Then somewhere
    between, the derivative has the sign of their difference. An infinite end changes nothing in that, since
    an increasing change of variable makes it finite."""
    need_new(variable, "real", *goal, low, high)
    steepness = compare(derivative(term, variable), relation)
    first, last = end_value(term, variable, low, 1, ends[0]), end_value(term, variable, high, -1, ends[1])
    sides = [one for end in (low, high) if end for one in faults(goal, end)]
    if low and high:
        sides += ways(goal, compare(minus(high, low), ">"))
    gaps = [minus(b, a) for a, b in ((low, variable), (variable, high)) if a and b]
    inside = extended(goal, *(compare(gap, ">") for gap in gaps))
    roots = [part for part in moving(term, variable) if part.op == "^" and part.data.denominator > 1]
    sides += faults(inside, term) + each(inside, dict.fromkeys(compare(one.args[0], "==") for one in roots))
    sides += faults(goal, first) + faults(goal, last)
    return [
        *sides,
        extended(inside, steepness),
        extended(goal, negated(compare(minus(last, first), relation))),
    ]
