"""Numbers that stand for all sizes at once, and record each comparison (concolic execution).

A `Linear` is a sum of multiples of an instance's unknowns. A comparison is answered at one sample, and
recorded as a half-space. Any instance in all of a run's half-spaces, its cell, takes the same path through
the function, and so gets the same schedule. Whatever would reveal more of a value loses the trace.
"""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from fractions import Fraction
from math import gcd, isfinite, isinf
from numbers import Number, Rational
from operator import add, mul, sub
from typing import Any, NamedTuple, NoReturn

Form = tuple[int, ...]  # a factor for each unknown. The last unknown is the unit, in which constants count.
MOST_COMPARISONS = 5000
_NOT_THEIRS = (__name__.rpartition(".")[0], "fractions", "numbers")
_REVEALED = {
    **dict.fromkeys(("__float__", "forward", "reverse"), "turns a size into a float, or takes a remainder"),
    **dict.fromkeys(("__int__", "__trunc__", "__floor__", "__ceil__", "__round__"), "rounds a size"),
    **dict.fromkeys(("_floordiv", "_mod", "_divmod"), "rounds a size"),
    **dict.fromkeys(("__repr__", "__str__", "__format__"), "turns a size into text"),
    **dict.fromkeys(("__pow__", "__rpow__"), "takes a power of a size"),
    "__hash__": "hashes a size",
    "coin": "takes a probability from the sizes",
}


class HalfSpace(NamedTuple):
    """The form is above 0 or, unless `strict`, equal to it."""

    form: Form
    strict: bool

    def at(self, point: Sequence[int]) -> int:
        return sum(map(mul, self.form, point))

    def holds(self, point: Sequence[int]) -> bool:
        return self.at(point) >= self.strict

    def complement(self) -> "HalfSpace":
        return HalfSpace(tuple(-factor for factor in self.form), not self.strict)


class Lost(BaseException):
    """The function did something that a linear form cannot follow. It is no `Exception`, to pass `except`."""


class Trace:
    """One run. `lost` stays set even if the function catches `Lost`."""

    def __init__(self, sample: Sequence[int]) -> None:
        self.sample = sample
        self.cell: dict[HalfSpace, None] = {}  # in the order of the comparisons
        self.lost = ""
        self.floats = False  # whether a float was read as the whole number that it stands for
        self.made: list[Any] = []

    def end(self) -> None:
        """A size that the function has kept must not disturb its later calls, so it becomes a number."""
        while self.made:
            self.made.pop().__class__ = _Kept

    def unknown(self, place: int) -> Any:
        return _linear(self, tuple(int(other == place) for other in range(len(self.sample))), 1)

    def lose(self, why: str) -> NoReturn:
        frame: Any = sys._getframe()
        while frame.f_back and frame.f_globals.get("__name__", "").startswith(_NOT_THEIRS):
            frame = frame.f_back
        place = f"{os.path.basename(frame.f_code.co_filename)}, line {frame.f_lineno}"
        self.lost = self.lost or f"{why} ({place})"
        raise Lost

    def is_positive(self, form: Form) -> bool:
        if max(form) <= 0:  # no unknown is negative
            return False
        if (common := gcd(*form)) > 1:
            form = tuple(factor // common for factor in form)
        positive = sum(map(mul, form, self.sample)) > 0
        half = HalfSpace(form, True)
        self.cell[half if positive else half.complement()] = None
        if len(self.cell) > MOST_COMPARISONS:
            self.lose(f"makes more than {MOST_COMPARISONS:,} comparisons")
        return positive


def _is_whole_float(value: Any) -> bool:
    return type(value) is float and value.is_integer()


def _is_infinite(value: Any) -> bool:
    return type(value) is float and isinf(value)


def _linear(trace: Trace, form: Form, divisor: int) -> Any:
    if not any(form[:-1]):
        return Fraction(form[-1], divisor)
    if divisor > 1 and (common := gcd(divisor, *form)) > 1:
        form, divisor = tuple(factor // common for factor in form), divisor // common
    made = object.__new__(Linear)
    made.trace, made.form, made.divisor = trace, form, divisor
    trace.made.append(made)
    return made


class _Size(Fraction):
    """It is a `Fraction`, so that `isinstance` and `type(size)(0)` lead the same way as on plain numbers."""

    __slots__ = ("divisor", "form", "trace")
    trace: Trace
    form: Form
    divisor: int

    def __new__(cls, *parts: Any) -> Any:
        return Fraction(*parts)


class _Kept(_Size):
    """A size whose run has ended. It has its value at that run's sample."""

    __slots__ = ()

    def _value(self) -> Fraction:
        sample = self.trace.sample
        return Fraction(sum(map(mul, self.form, sample)), self.divisor * sample[-1])

    _numerator = property(lambda self: self._value().numerator)
    _denominator = property(lambda self: self._value().denominator)


class Linear(_Size):
    """Every method that is not written here needs the numerator, and reading that loses the trace."""

    __slots__ = ()

    @property
    def numerator(self) -> NoReturn:
        self.trace.lose(_REVEALED.get(sys._getframe(1).f_code.co_name, "reads a size's digits"))

    denominator = _numerator = _denominator = numerator

    def _joined(self, other: Any, join: Any) -> tuple[Form, int]:
        if type(other) is Linear:
            form, divisor = other.form, other.divisor
        else:
            numerator, divisor = self._constant(other)
            form = (*[0] * (len(self.form) - 1), numerator)
        if divisor == self.divisor:
            return tuple(map(join, self.form, form)), divisor
        pairs = zip(self.form, form, strict=True)
        return tuple(join(a * divisor, b * self.divisor) for a, b in pairs), divisor * self.divisor

    def _constant(self, other: Any) -> tuple[int, int]:
        if type(other) is Linear:
            self.trace.lose("multiplies or divides two sizes")
        if type(other) is _Kept:
            self.trace.lose("keeps a size from one call for the next")
        if _is_whole_float(other):
            other, self.trace.floats = int(other), True
        if type(other) not in (int, bool, Fraction):
            self.trace.lose(f"combines a size with a value of type {type(other).__name__}")
        return other.numerator, other.denominator

    def _times(self, numerator: int, denominator: int) -> Any:
        if not denominator:
            raise ZeroDivisionError("division by zero")
        if numerator == denominator:
            return self
        factor = numerator if denominator > 0 else -numerator
        return _linear(self.trace, tuple(factor * a for a in self.form), abs(denominator) * self.divisor)

    def __add__(self, other: Any) -> Any:
        return other if _is_infinite(other) else _linear(self.trace, *self._joined(other, add))

    def __sub__(self, other: Any) -> Any:
        return -other if _is_infinite(other) else _linear(self.trace, *self._joined(other, sub))

    def __rsub__(self, other: Any) -> Any:
        return -(self - other)

    def __mul__(self, other: Any) -> Any:
        return self._times(*self._constant(other))

    def __truediv__(self, other: Any) -> Any:
        return self._times(*self._constant(other)[::-1])

    def __rtruediv__(self, other: Any) -> Any:
        self.trace.lose("divides by a size")

    def __neg__(self) -> Any:
        return self._times(-1, 1)

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def __pos__(self) -> Any:
        return self

    def __deepcopy__(self, memo: Any) -> Any:
        return self

    __radd__, __rmul__, __copy__ = __add__, __mul__, __pos__

    def _beyond(self, other: Any, sign: int, or_equal: bool) -> bool:
        """Whether this is above `other` (or below, for the sign −1). A `Fraction` meets a float exactly."""
        if type(other) is float:
            if not isfinite(other):
                return sign * other < 0
            other = Fraction(other)
        difference = self._joined(other, sub)[0]
        if (sign < 0) != or_equal:
            difference = tuple(-factor for factor in difference)
        return self.trace.is_positive(difference) != or_equal

    def __gt__(self, other: Any) -> bool:
        return self._beyond(other, 1, False)

    def __ge__(self, other: Any) -> bool:
        return self._beyond(other, 1, True)

    def __lt__(self, other: Any) -> bool:
        return self._beyond(other, -1, False)

    def __le__(self, other: Any) -> bool:
        return self._beyond(other, -1, True)

    def __eq__(self, other: Any) -> Any:
        return (self <= other and self >= other) if isinstance(other, Number) else NotImplemented

    def __bool__(self) -> bool:
        return self > 0 or self < 0

    __hash__ = Fraction.__hash__  # type: ignore[assignment]


@contextmanager
def _with_methods(methods: dict[str, Any]) -> Iterator[None]:
    plain = {name: vars(Fraction)[name] for name in methods}
    try:
        for name, method in methods.items():
            setattr(Fraction, name, method)
        yield
    finally:
        for name, method in plain.items():
            setattr(Fraction, name, method)


def following_fractions() -> AbstractContextManager[None]:
    """Let `Fraction(size)` and `Fraction(total, count)` keep the trace."""
    plain = Fraction.__new__

    def new(cls: type[Fraction], *parts: Any, **keywords: Any) -> Any:
        if cls is Fraction and Linear in map(type, parts) and all(isinstance(p, Rational) for p in parts):
            return parts[0] if len(parts) == 1 else parts[0] / parts[1]
        return plain(cls, *parts, **keywords)

    return _with_methods({"__new__": staticmethod(new)})


def _exactly(name: str) -> Callable[[Any, Any], Any]:
    plain = getattr(Fraction, name)
    return lambda own, other: plain(own, int(other) if _is_whole_float(other) else other)


_EXACT = {
    f"__{r}{op}__": _exactly(f"__{r}{op}__") for r in ("", "r") for op in ("add", "sub", "mul", "truediv")
}


def without_rounding(wanted: bool) -> AbstractContextManager[None]:
    """Let plain numbers take a float such as 0.0 as traced ones do. Otherwise their sums become floats."""
    return _with_methods(_EXACT if wanted else {})
