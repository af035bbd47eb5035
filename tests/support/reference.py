"""A second evaluator of formulas, in fractions and mpmath's intervals. It shares no code with the product.

Python's own parser builds the trees, which are never run. A claim is a dict with `show` and, if it has them,
`variables`, `assume` and `let`. A point maps each variable to a number, or to the text of one.
"""

import ast
import math
import re
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import lru_cache, reduce

from mpmath import iv, mp

BITS, MOST_TERMS, TIE = 400, 400, 1e-22
# Every small period divides this, so that the samples of a limit meet a multiple and its successor.
_FAR = 400 * math.lcm(*range(1, 31))
_SIGNS = {"^": "**", "=": "==", "≤": "<=", "≥": ">=", "≠": "!=", "−": "-", "·": "*", "×": "*"}
_SIGNS |= {"∧": "and", "∨": "or", "∞": "inf", "π": "pi"}
_TOKEN = re.compile(r"((?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?)|([^\W\d]\w*|\*\*|[<>=!]=|\S)")
_ALLOWED = {ast.Lt: [-1], ast.LtE: [-1, 0], ast.Eq: [0], ast.NotEq: [-1, 1], ast.GtE: [0, 1], ast.Gt: [1]}


class NoValue(Exception):
    """The term is certainly undefined."""


class Unsure(Exception):
    pass


def interval(x):
    return iv.mpf(x.numerator) / x.denominator if isinstance(x, Fraction) else x


@lru_cache(maxsize=4096)
def parse(text):
    """Numbers become strings, to stay exact. Names get a prefix, since `lambda` may be one."""
    words, after_number = [], False
    for number, other in _TOKEN.findall(text):
        word = _SIGNS.get(other, other)
        is_name = word.isidentifier() and word not in ("and", "or")
        words += ["*"] * (after_number and (is_name or word == "("))
        words.append(repr(number) if number else "_" * is_name + word)
        after_number = bool(number)
    return ast.parse(" ".join(words), mode="eval").body


def _both(operation):
    def apply(x, y):
        if not isinstance(x, Fraction) or not isinstance(y, Fraction):
            return operation(interval(x), interval(y))
        found = operation(x, y)
        return found if found.denominator.bit_length() < 5000 else interval(found)

    return apply


plus, times = _both(lambda x, y: x + y), _both(lambda x, y: x * y)


def _rational_power(x, y):
    """x^y for x > 0, if it is a fraction of moderate length."""
    if isinstance(x, Fraction) and isinstance(y, Fraction):
        bits = max(x.numerator, x.denominator).bit_length()
        if x == 1 or (y.denominator == 1 and bits * abs(y) < 5000):
            return x if x == 1 else x**y
        if y.denominator <= bits < 300 and bits * abs(y) < 5000:
            root = Fraction(*(int(mp.nint(mp.root(k, y.denominator))) for k in x.as_integer_ratio()))
            return root**y.numerator if root**y.denominator == x else None
    return None


def _exp(x):
    if abs(interval(x)).b > 10**6:
        raise Unsure
    return Fraction(1) if isinstance(x, Fraction) and x == 0 else iv.exp(interval(x))


class _Evaluator:
    def __init__(self, numerically):
        self.numerically = numerically

    def sign(self, x):
        if isinstance(x, Fraction):
            return (x > 0) - (x < 0)
        if x.a > 0 or x.b < 0:
            return 1 if x.a > 0 else -1
        if self.numerically and x.delta.b < TIE:
            return 0
        raise Unsure

    def floor(self, x):
        if isinstance(x, Fraction):
            return Fraction(math.floor(x))
        if abs(x).b > 10**50:
            raise Unsure
        near = Fraction(int(mp.nint(mp.mpf(x.a))))
        if x.delta.b > 0.25:
            raise Unsure
        return near - (self.sign(plus(x, -near)) < 0)

    def whole(self, x, most=MOST_TERMS):
        if self.sign(plus(x, -(k := self.floor(x)))):
            raise NoValue
        if abs(k) > most:
            raise Unsure
        return int(k)

    def log(self, x, base=None):
        if self.sign(x) <= 0:
            raise NoValue
        found = iv.log(interval(x)) / (iv.log(base) if base else 1)
        k = int(mp.nint(mp.mpf(found.a))) if base else 0
        return Fraction(k) if isinstance(x, Fraction) and x == Fraction(base or 1) ** k else found

    def power(self, x, y):
        if self.sign(x) == 0:
            if self.sign(y) <= 0:
                raise NoValue
            return Fraction(0)
        if self.sign(x) < 0:
            return times(Fraction(1 - self.whole(y, math.inf) % 2 * 2), self.power(-x, y))
        if isinstance(y, Fraction) and y == 0:
            return Fraction(1)
        return _rational_power(x, y) or _exp(times(y, self.log(x)))

    def raised(self, base, exponent, names):
        """A small whole power needs no sign, which the base may lack."""
        x, y = self.value(base, names), self.value(exponent, names)
        small = not isinstance(x, Fraction) and isinstance(y, Fraction) and y in range(1, 20)
        return x ** int(y) if small else self.power(x, y)

    def inverse(self, x):
        if not self.sign(x):
            raise NoValue
        return 1 / x

    def natural(self, x):
        if self.sign(x) < 0:
            raise NoValue
        return self.whole(x)

    def call(self, name, x, *others):
        match name:
            case "min" | "max":
                way = 1 if name == "max" else -1
                return reduce(lambda a, b: a if self.sign(plus(a, -b)) == way else b, others, x)
            case "binomial":
                n, k = self.natural(x), self.whole(*others)
                return Fraction(math.comb(n, k) if k >= 0 else 0)
        return {
            "abs": lambda: abs(x),
            "floor": lambda: self.floor(x),
            "ceil": lambda: -self.floor(-x),
            "exp": lambda: _exp(x),
            "ln": lambda: self.log(x),
            "log": lambda: self.log(x),
            "log2": lambda: self.log(x, 2),
            "log10": lambda: self.log(x, 10),
            "sqrt": lambda: self.power(x, Fraction(1, 2)),
            "factorial": lambda: Fraction(math.factorial(self.natural(x))),
        }[name]()

    def value(self, node, names):
        """`names` holds values, and for each `let` a function that gives one."""
        match node:
            case ast.Constant(text):
                return Fraction(text)
            case ast.Name(name) if name in names:
                return names[name]() if callable(names[name]) else names[name]
            case ast.Name("_e" | "_pi" as name):
                return +(iv.e if name == "_e" else iv.pi)
            case ast.UnaryOp(op, operand):
                return -self.value(operand, names) if isinstance(op, ast.USub) else self.value(operand, names)
            case ast.BinOp(left, ast.Pow(), right):
                return self.raised(left, right, names)
            case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mult() | ast.Div() as op, right):
                x, y = self.value(left, names), self.value(right, names)
                y = -y if isinstance(op, ast.Sub) else self.inverse(y) if isinstance(op, ast.Div) else y
                return plus(x, y) if isinstance(op, ast.Add | ast.Sub) else times(x, y)
            case ast.Call(ast.Name("_sum" | "_prod" | "_limit" as name), [body, ast.Name(index), *ends]):
                return self.bound(name, lambda x: self.value(body, {**names, index: x}), ends, names)
            case ast.Call(ast.Name(name), arguments):
                return self.call(name[1:], *(self.value(one, names) for one in arguments))
        raise ValueError(f"{ast.unparse(node)} is not a term")

    def bound(self, name, term, ends, names):
        way = 0 if "_inf" in names else {"_inf": 1, "+_inf": 1, "-_inf": -1}.get(ast.unparse(ends[-1]), 0)
        values = [self.value(end, names) for end in (ends[:-1] if way else ends)]
        if name == "_limit" and way:
            return self.estimate([lambda t: term(way * t)])
        if name == "_limit":
            return self.estimate([lambda t, side=side: term(plus(*values, side / t)) for side in (1, -1)])

        def series(*ends):
            first, last = map(self.whole, ends)
            terms = (term(Fraction(k)) for k in range(first, last + 1))
            return reduce(plus if name == "_sum" else times, terms, Fraction(name == "_prod"))

        return self.estimate([lambda t: series(*values, t)]) if way else series(*values)

    def estimate(self, sides):
        """A guess at a limit as t grows, from samples at two scales. Their spread must shrink."""
        for scales in [(_FAR, _FAR**2), (24, 96)] if self.numerically else []:
            with suppress(Unsure):
                near, far = (_hull([x for side in sides for x in _samples(side, t)]) for t in scales)
                if far.delta.b > max(TIE / 10, near.delta.b / 2):
                    raise NoValue
                return far + 3 * far.delta * iv.mpf([-1, 1])
        raise Unsure

    def holds(self, node, names):
        """Members are evaluated from the left, as far as they are needed."""
        if isinstance(node, ast.BoolOp):
            return (all if isinstance(node.op, ast.And) else any)(self.holds(x, names) for x in node.values)
        return all(
            self.sign(plus(self.value(x.left, names), -self.value(*x.comparators, names)))
            in _ALLOWED[type(*x.ops)]
            for x in _conjuncts(node)
        )

    def answers(self, texts, names):
        for condition in (one for text in texts for one in _conjuncts(parse(text))):
            try:
                yield "true" if self.holds(condition, names) else "false"
            except (NoValue, Unsure) as why:
                yield "undefined" if isinstance(why, NoValue) else "unknown"

    def names(self, claim, point):
        names = {f"_{x}": self.value(parse(str(number)), {}) for x, number in point.items()}
        for name, text in claim.get("let", {}).items():
            # No index can capture a name in a `let`, which is evaluated only where it is used.
            names = {**names, f"_{name}": lambda text=text, names=names: self.value(parse(text), names)}
        return names


def _samples(term, t):
    """Empty if the term is undefined at whole numbers. Those alone count if it is undefined between them."""
    found = []
    with suppress(NoValue):
        found += [term(Fraction(k)) for k in (t, t + 1, 2 * t)]
        found += [term(t + Fraction(1, k)) for k in (2, 3, 37)]
    return found


def _hull(values):
    if not values:
        raise NoValue
    return iv.mpf([min(interval(x).a for x in values), max(interval(x).b for x in values)])


def _conjuncts(node):
    if isinstance(node, ast.Compare):
        links = zip([node.left, *node.comparators], node.ops, node.comparators, strict=False)
        return [ast.Compare(left, [op], [right]) for left, op, right in links]
    return [x for one in node.values for x in _conjuncts(one)] if isinstance(node.op, ast.And) else [node]


@contextmanager
def _evaluator(numerically=False):
    before, iv.prec = iv.prec, BITS
    try:
        with mp.workprec(BITS):
            yield _Evaluator(numerically)
    finally:
        iv.prec = before


def approximate(text, point):
    """The value of a term, exact or right to some 80 digits. Raises `NoValue` or `Unsure`."""
    with _evaluator() as evaluator:
        found = evaluator.value(parse(text), evaluator.names({}, point))
        if not abs(interval(found)).b < 10**300:
            raise Unsure
        if isinstance(found, Fraction):
            return found
        if found.delta.b > 1e-80 * max(1, abs(found).b):
            raise Unsure
        return Fraction(int(mp.mpf(found.a) * 2**BITS), 2**BITS)


def meets(claim, point, numerically=False):
    """Whether the point has its variables' sorts and meets the assumptions, in the words of `truth`."""
    wholes = [f"floor({x}) == {x}" for x, sort in claim.get("variables", {}).items() if sort == "integer"]
    with _evaluator(numerically) as evaluator:
        found = set(evaluator.answers([*wholes, *claim.get("assume", [])], evaluator.names(claim, point)))
    # Assumptions come in no order, so one that fails excuses any other.
    return next((one for one in ("false", "unknown", "undefined") if one in found), "true")


def truth(claim, point, numerically=False):
    """One of "true", "false", "undefined" and "unknown". Where an assumption fails, a claim is true.

    A limit or an irrational tie is "unknown". With `numerically`, limits are estimated and a gap below `TIE`
    counts as none, so the answer is then evidence, and no proof.
    """
    if (met := meets(claim, point, numerically)) != "true":
        return "true" if met == "false" else met
    with _evaluator(numerically) as evaluator:
        found = set(evaluator.answers([claim["show"]], evaluator.names(claim, point)))
    return next((one for one in ("false", "undefined", "unknown") if one in found), "true")
