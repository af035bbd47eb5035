"""Formulas as trees, and their values at a rational point.

A value is a pair of fractions that enclose it. The two are equal unless a `log` or an `exp` came between.
"""

import decimal
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, reduce

Point = Mapping[str, Fraction]
Range = tuple[Fraction, Fraction]
DIGITS = 40
MOST_BITS = 12_000  # so that every value can be printed
_GREATEST_EXP = 2_000


class Unknown(Exception):
    """The value is undefined, too large, or too close to call."""


@dataclass(frozen=True)
class Term:
    """`op` is number, variable, a function, + or * of several, - or / (the inverse) of one, or ^ `value`."""

    op: str
    arguments: tuple["Term", ...] = ()
    value: Fraction = Fraction(0)
    name: str = ""
    text: str = field(default="", compare=False, repr=False)

    def parts(self) -> Iterator["Term"]:
        """Every subterm, inner ones first."""
        for argument in self.arguments:
            yield from argument.parts()
        yield self

    def meaning(self) -> list[object]:
        """For a digest, which spacing and spelling must not change."""
        return [self.op, self.name, self.value, *(argument.meaning() for argument in self.arguments)]


ZERO = Term("number", text="0")


@dataclass(frozen=True)
class Link:
    left: Term
    relation: str
    right: Term
    text: str = field(default="", compare=False)

    def parts(self) -> list[Term]:
        return [*self.left.parts(), *self.right.parts()]

    def meaning(self) -> list[object]:
        return [self.left.meaning(), self.relation, self.right.meaning()]

    def conditions(self) -> list["Link"]:
        """What must hold for both sides to be defined, inner terms first. 0^0 counts as undefined."""
        found = []
        for term in self.parts():
            if term.op in ("/", "log") or (term.op == "^" and term.value <= 0):
                (inner,), relation = term.arguments, ">" if term.op == "log" else "!="
                found.append(Link(inner, relation, ZERO, f"{inner.text} {relation} 0"))
        return list(dict.fromkeys(found))


def is_algebraic(links: Iterable[Link]) -> bool:
    return not any(term.op in ("log", "exp") for link in links for term in link.parts())


@lru_cache(maxsize=4096)
def _transcendental(name: str, x: Fraction, upward: bool) -> Fraction:
    """`decimal` rounds ln and exp correctly, so the next number on either side is a strict bound."""
    if name == "exp" and x == 0:
        return Fraction(1)
    if name == "exp" and abs(x) > _GREATEST_EXP:
        raise Unknown("a value is too large")
    context = decimal.Context(DIGITS, decimal.ROUND_CEILING if upward else decimal.ROUND_FLOOR)
    rounded = context.divide(x.numerator, x.denominator)
    if name == "log" and rounded == 1:
        return Fraction(0)
    result = context.ln(rounded) if name == "log" else context.exp(rounded)
    return Fraction(context.next_plus(result) if upward else context.next_minus(result))


def _checked(low: Fraction, high: Fraction) -> Range:
    if any(max(end.numerator.bit_length(), end.denominator.bit_length()) > MOST_BITS for end in (low, high)):
        raise Unknown("a value is too large")
    return low, high


def _plus(left: Range, right: Range) -> Range:
    return _checked(left[0] + right[0], left[1] + right[1])


def _times(left: Range, right: Range) -> Range:
    products = [a * b for a in set(left) for b in set(right)]
    return _checked(min(products), max(products))


def _inverse(low: Fraction, high: Fraction) -> Range:
    if low <= 0 <= high:
        raise Unknown("it divides by 0")
    return 1 / high, 1 / low


def enclose(term: Term, point: Point) -> Range:
    """Raises `Unknown`, or `KeyError` for a variable that has no value."""
    op = term.op
    if op in ("number", "variable"):
        value = term.value if op == "number" else point[term.name]
        return value, value
    ranges = [enclose(argument, point) for argument in term.arguments]
    if op in ("+", "*"):
        return reduce(_plus if op == "+" else _times, ranges)
    if op in ("min", "max"):
        choose = min if op == "min" else max
        return choose(low for low, _ in ranges), choose(high for _, high in ranges)
    ((low, high),) = ranges
    if op == "-":
        return -high, -low
    if op == "/":
        return _inverse(low, high)
    if op == "^":
        base = (low, high) if term.value > 0 else _inverse(low, high)
        return reduce(_times, [base] * abs(int(term.value)), (Fraction(1), Fraction(1)))
    if op == "abs":
        return max(low, -high, Fraction(0)), max(-low, high)
    if op in ("floor", "ceil"):
        whole = math.floor if op == "floor" else math.ceil
        return Fraction(whole(low)), Fraction(whole(high))
    if op == "log" and low <= 0:
        raise Unknown("it takes the logarithm of a number that is not above 0")
    return _transcendental(op, low, False), _transcendental(op, high, True)


def truth(link: Link, point: Point) -> bool | None:
    """None where the link is undefined, or its sides are too close to tell apart."""
    try:
        left, right = enclose(link.left, point), enclose(link.right, point)
    except Unknown:
        return None
    low, high = left[0] - right[1], left[1] - right[0]
    signs = {
        sign for sign, possible in zip("<=>", (low < 0, low <= 0 <= high, high > 0), strict=True) if possible
    }
    allowed = set("<>" if link.relation == "!=" else link.relation)
    return True if signs <= allowed else None if signs & allowed else False
