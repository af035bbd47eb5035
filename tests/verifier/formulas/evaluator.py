"""A second meaning for terms, by the table in docs/formula-rules.md, and random terms to try it on.

Values are fractions where they can be, and else mpmath's numbers, whose own gamma and zeta are used.
"""

import math
import operator
from fractions import Fraction
from functools import cache

import mpmath

mp = mpmath.mp.clone()
mp.prec = 400
RELATIONS = {">": "gt", ">=": "ge", "<": "lt", "<=": "le", "==": "eq", "!=": "ne"}
TINY = mp.mpf(10) ** -70


class Undefined(Exception):
    pass


class Unsure(Exception):
    """A tie between inexact numbers, or a value that is out of reach."""


def real(value):
    return mp.mpf(value.numerator) / value.denominator if isinstance(value, Fraction) else value


def alike(values):
    return values if all(isinstance(one, Fraction) for one in values) else [real(one) for one in values]


def sign(value):
    if not isinstance(value, Fraction) and abs(value) < TINY:
        raise Unsure
    return (value > 0) - (value < 0)


def floor(value):
    if not isinstance(value, Fraction) and (abs(value) > 1e30 or abs(value - mp.nint(value)) < TINY):
        raise Unsure
    return Fraction(math.floor(value) if isinstance(value, Fraction) else int(mp.floor(value)))


def whole(value):
    if not isinstance(value, Fraction):
        floor(value)
    if not isinstance(value, Fraction) or value.denominator != 1:
        raise Undefined
    return value


def repeated(node, point, indices):
    first, last = (int(whole(value(end, point, indices))) for end in node.args[1:])
    if last - first > 300:
        raise Unsure
    each = alike([value(node.args[0], point, (Fraction(k), *indices)) for k in range(first, last + 1)])
    return (sum(each) if node.op == "sum" else math.prod(each)) if each else Fraction(node.op == "prod")


def value(node, point, indices=()):
    op, q = node.op, node.data
    if not node.args:
        return q if op == "number" else +mp.pi if op == "pi" else indices[q] if op == "bound" else point[node]
    if op in ("sum", "prod"):
        return repeated(node, point, indices)
    if op == "if":
        return value(node.args[1 if sign(value(node.args[0], point, indices)) > 0 else 2], point, indices)
    args = alike([value(arg, point, indices) for arg in node.args])
    a = args[0]
    if op in ("+", "*", "max"):
        return {"+": sum, "*": math.prod, "max": max}[op](args)
    if op in ("floor", "whole"):
        return floor(a) if op == "floor" else whole(a)
    if op == "^":
        if (q <= 0 and sign(a) == 0) or (q.denominator > 1 and sign(a) < 0):
            raise Undefined
        return a ** int(q) if q.denominator == 1 else a if a in (0, 1) else real(a) ** real(q)
    if op == "exp":
        if abs(a) > 1e30:
            raise Unsure
        return mp.exp(real(a)) if a else Fraction(1)
    if sign(a) <= 0:
        raise Undefined
    if op == "zeta":
        return -mp.digamma(real(a)) if q == 1 else zeta(q, real(a))
    return Fraction(0) if a == 1 else mp.log(real(a)) if op == "log" else mp.loggamma(real(a))


@cache
def zeta(s, a):
    if a > 1000:
        raise Unsure  # mpmath would add up that many terms
    return mp.zeta(real(s), a)


def defined(node, point):
    try:
        value(node, point)
    except Undefined:
        return False
    return True


def true(formula, point):
    if formula.op in ("and", "or"):
        return (all if formula.op == "and" else any)(true(one, point) for one in formula.args)
    if not defined(formula.args[0], point) or formula.op == "undefined":
        return (formula.op == "undefined") != defined(formula.args[0], point)
    return getattr(operator, RELATIONS[formula.op])(sign(value(formula.args[0], point)), 0)


def holds(goal, point):
    return goal is not None and all(true(fact, point) for fact in goal)


SMOOTH = ["({} + {})", "({} - {})", "({}*{})", "({}/{})", "({})^2", "({})^3", "sqrt({})", "({})^(-1/3)"]
SMOOTH += ["exp({})", "exp(-{}/2)", "log({})", "log(1 + {})", "(1/{})", "({} + {})", "({}*{})"]
SPECIAL = ["lgamma({})", "zeta(1, {})", "zeta(2, {})", "zeta(1/2, {})", "zeta(-1/2, {})"]
ROUGH = ["abs({})", "max({}, {})", "floor({})", "ceil({}/2)", "({})^({})", "({})^0", "if({}, {}, {})"]
ROUGH += ["factorial({})", "whole({})"]
SUMS = ["binomial({}, {})", "sum(i*{}, i, {}, n)", "sum({}/i, i, 1, {})", "prod(i + {}, i, m, n + 1)"]
SUMS += ["sum(sum({}/i, j, 1, i), i, 0, n)"]
NUMBERS = ["0", "1", "1", "2", "3", "(1/2)", "(-1)", "pi", "e"]


def random_text(rng, depth, shapes, leaves):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(leaves if rng.random() < 0.7 else NUMBERS)
    shape = rng.choice(shapes)
    return shape.format(*(random_text(rng, depth - 1, shapes, leaves) for _ in range(shape.count("{}"))))


def random_point(rng, variables):
    """Small numbers, so that zeros, ties and empty ranges are common."""
    return {
        x: Fraction(rng.randint(-3, 5), 1 if x.op == "integer" else rng.choice((1, 2, 3))) for x in variables
    }
