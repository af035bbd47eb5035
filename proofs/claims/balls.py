"""Arithmetic on values that are exact fractions for as long as possible, and Arb's balls from then on.

A ball always contains the true value. Its width depends on `flint.ctx.prec`.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import arb, fmpq, fmpz

Value = Any  # an `fmpq` or an `arb`
MOST_BITS = 12_000  # so that every exact value can be printed
_GREATEST_EXACT_FACTORIAL = 1_000


class Unknown(Exception):
    """The value is undefined, too large, or too close to call."""


class Undefined(Unknown):
    """The value certainly does not exist, so more precision cannot help."""

    term: Any = None  # the innermost one that has no value, where a formula was evaluated
    indices: Any = None
    need = ""  # the condition that fails, with {0} and so on for the arguments of that term


class TooLarge(Unknown):
    def __init__(self, reason: str = "a value is too large") -> None:
        super().__init__(reason)


def exact(value: Fraction | int) -> Value:
    return fmpq(value.numerator, value.denominator)


def fraction(value: Value) -> Fraction:
    """Of an exact value, or of a ball's midpoint."""
    if isinstance(value, fmpq):
        return Fraction(int(value.p), int(value.q))
    if not value.is_finite():
        raise TooLarge
    mantissa, exponent = map(int, value.mid().man_exp())
    if abs(exponent + mantissa.bit_length()) > MOST_BITS:
        raise TooLarge
    return mantissa * Fraction(2) ** exponent


def ends(value: Value) -> tuple[Fraction, Fraction]:
    if isinstance(value, fmpq):
        return fraction(value), fraction(value)
    return fraction(value.lower()), fraction(value.upper())


def short(value: Value) -> Value:
    return arb(value) if isinstance(value, fmpq) and value.height_bits() > MOST_BITS else value


def _require(holds: bool, fails: bool, fault: str, need: str) -> None:
    """A ball may neither meet a condition nor fail it."""
    if not holds:
        (why := Undefined(fault)).need = need
        raise why if fails else Unknown(f"it cannot be told whether {fault}")


def whole(value: Value, what: str, place: int = 0) -> int:
    is_exact = isinstance(value, fmpq)
    fails = is_exact or not value.contains_integer()
    _require(
        is_exact and value.q == 1, fails, f"{what} is not a whole number", f"{{{place}}} is a whole number"
    )
    return int(value.p)


def whole_power(x: Value, k: int) -> Value:
    if k <= 0:
        _require(x > 0 or x < 0, x == 0, "it divides by 0" if k else "it raises 0 to the power 0", "{0} != 0")
        return whole_power(1 / x, -k) if k else fmpq(1)
    if isinstance(x, fmpq):
        if x in (0, 1, -1):
            return x if k % 2 else x * x
        if x.height_bits() * k <= 2 * MOST_BITS:
            return short(x**k)
    if k.bit_length() > 1000:
        raise TooLarge
    x = arb(x)
    if x > 0 or x < 0:
        return x ** fmpz(k)
    return arb(0, (x.abs_upper() ** fmpz(k)).upper())


def _exact_root(x: Value, degree: int) -> Value | None:
    if degree > x.height_bits():
        return x if x == 1 else None
    root = fmpq(x.p.root(degree), x.q.root(degree))
    return root if root**degree == x else None


def power(x: Value, y: Value, need: str = "{0} >= 0 or {1} is a whole number") -> Value:
    """A negative base needs a whole exponent, and 0 a positive one."""
    if x == 0:
        _require(y > 0, y <= 0, "it raises 0 to a power that is not above 0", "{0} != 0 or {1} > 0")
        return fmpq(0)
    if isinstance(y, fmpq) and y.q == 1:
        return whole_power(x, int(y.p))
    fails = x < 0 and (isinstance(y, fmpq) or not y.contains_integer())
    _require(x > 0, fails, "it takes a root of a negative number", need)
    if x == 1:
        return fmpq(1)
    if isinstance(x, fmpq) and isinstance(y, fmpq) and (root := _exact_root(x, int(y.q))) is not None:
        return whole_power(root, int(y.p))
    return (arb(x).log() * y).exp()


def log(x: Value) -> Value:
    _require(x > 0, x <= 0, "it takes the logarithm of a number that is not above 0", "{0} > 0")
    return fmpq(0) if x == 1 else arb(x).log()


def log_to_base(x: Value, base: int) -> Value:
    value = log(x) / arb(base).log()
    if isinstance(x, fmpq) and (k := value.unique_fmpz()) is not None and fmpq(base) ** int(k) == x:
        return fmpq(k)
    return value


def _rounded(x: Value, upward: bool) -> Value:
    if isinstance(x, fmpq):
        return fmpq(x.ceil() if upward else x.floor())
    ball = x.ceil() if upward else x.floor()
    return fmpq(ball.unique_fmpz()) if ball.is_exact() and abs(ball) < arb(2) ** MOST_BITS else ball


def least(x: Value, y: Value) -> Value:
    return x if x <= y else y if y <= x else arb(x).min(arb(y))


def factorial(x: Value) -> Value:
    n = whole(x, "the argument of a factorial")
    _require(n >= 0, True, "it takes the factorial of a negative number", "{0} >= 0")
    return fmpq(math.factorial(n)) if n <= _GREATEST_EXACT_FACTORIAL else arb(n + 1).gamma()


def binomial(x: Value, y: Value) -> Value:
    n, k = (whole(one, "an argument of a binomial coefficient", place) for place, one in enumerate((x, y)))
    _require(n >= 0, True, "it chooses from a negative number of things", "{0} >= 0")
    if not 0 <= k <= n:
        return fmpq(0)
    if min(k, n - k) * n.bit_length() <= 10 * MOST_BITS:
        return short(fmpq(math.comb(n, k)))
    return factorial(x) / (factorial(y) * factorial(x - y))


OPERATIONS: dict[str, Callable[..., Value]] = {
    "pi": arb.pi,
    "-": lambda x: -x,
    "/": lambda x: whole_power(x, -1),
    "power": power,
    "sqrt": lambda x: power(x, fmpq(1, 2), "{0} >= 0"),
    "exp": lambda x: fmpq(1) if x == 0 else arb(x).exp(),
    "log": log,
    "log2": lambda x: log_to_base(x, 2),
    "log10": lambda x: log_to_base(x, 10),
    "abs": abs,
    "floor": lambda x: _rounded(x, False),
    "ceil": lambda x: _rounded(x, True),
    "factorial": factorial,
    "binomial": binomial,
}
# Operations on any number of values, two at a time.
FOLDS: dict[str, Callable[[Value, Value], Value]] = {
    "+": lambda x, y: short(x + y),
    "*": lambda x, y: fmpq(0) if x == 0 or y == 0 else short(x * y),
    "min": least,
    "max": lambda x, y: -least(-x, -y),
}
