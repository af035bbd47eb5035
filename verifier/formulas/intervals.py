"""Closed intervals of real numbers, and the range of a term over the points of a box where it is defined.

mpmath's arithmetic, whole powers and square root round as they are told. Its exp, log and pi are only
accurate, so they are taken with 30 more bits, and widened.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce
from math import prod
from typing import Any

from mpmath import libmp as mp

from verifier.formulas.goals import Attempt
from verifier.formulas.series import U, stirling
from verifier.formulas.terms import SORTS, Node

MOST_TERMS = 100_000
_HUGE = mp.from_man_exp(1, 256)
# lgamma falls to its least value, which is above the third number, between the first two, and then rises.
_LEAST = Fraction("1.4616321449"), Fraction("1.461632145"), Fraction("-0.1214862906")


def _least(*ends: Any) -> Any:
    return mp.libmpf.mpf_min_max(ends)[0]


def _most(*ends: Any) -> Any:
    return mp.libmpf.mpf_min_max(ends)[1]


@dataclass(frozen=True, slots=True)
class Interval:
    """The ends are mpmath's raw numbers, of at most `bits` bits. An infinite end is not a member."""

    bits: int
    low: Any = mp.fninf
    high: Any = mp.finf

    def of(self, value: "Interval | Fraction | int") -> "Interval":
        if isinstance(value, Interval):
            return value
        return Interval(
            self.bits, *(mp.from_rational(*value.as_integer_ratio(), self.bits, way) for way in "fc")
        )

    def _by(self, operation: Callable[..., Any], *others: Any) -> "Interval":
        return Interval(self.bits, *operation((self.low, self.high), *others, self.bits))

    def __add__(self, other: "Interval | Fraction | int") -> "Interval":
        other = self.of(other)
        return self._by(mp.mpi_add, (other.low, other.high))

    def __sub__(self, other: "Interval | Fraction | int") -> "Interval":
        return self + self.of(other)._by(mp.mpi_neg)

    def __mul__(self, other: "Interval | Fraction | int") -> "Interval":
        other = self.of(other)
        if mp.fzero == self.low == self.high or mp.fzero == other.low == other.high:
            return self.of(0)
        return self._by(mp.mpi_mul, (other.low, other.high))

    def __pow__(self, q: Fraction | int) -> "Interval":
        if q.denominator == 1:
            return self._by(mp.mpi_pow_int, q.numerator)
        if q.denominator == 2:
            return self.max(self.of(0))._by(mp.mpi_sqrt) ** q.numerator
        return (self.log() * q).exp()

    def widened(self, function: Callable[..., Any]) -> "Interval":
        """For an increasing function."""
        near = Interval(self.bits, *(function(end, self.bits + 30) for end in (self.low, self.high)))
        return near * (Interval(self.bits, *(mp.from_man_exp(k, -self.bits) for k in (-1, 1))) + 1)

    def exp(self) -> "Interval":
        low = mp.fninf if mp.mpf_lt(self.low, mp.mpf_neg(_HUGE)) else _least(self.low, _HUGE)
        high = mp.finf if mp.mpf_gt(self.high, _HUGE) else _most(self.high, mp.mpf_neg(_HUGE))
        wide = Interval(self.bits, low, high).widened(mp.mpf_exp)
        return Interval(
            self.bits, *(mp.fone if a == mp.fzero else b for a, b in ((low, wide.low), (high, wide.high)))
        )

    def log(self) -> "Interval":
        return self.max(self.of(0)).widened(mp.mpf_log) if 1 in self.signs() else Interval(self.bits)

    def max(self, other: "Interval") -> "Interval":
        return Interval(self.bits, _most(self.low, other.low), _most(self.high, other.high))

    def hull(self, other: "Interval") -> "Interval":
        return Interval(self.bits, _least(self.low, other.low), _most(self.high, other.high))

    def meet(self, other: "Interval") -> "Interval | None":
        low, high = _most(self.low, other.low), _least(self.high, other.high)
        return Interval(self.bits, low, high) if mp.mpf_le(low, high) else None

    def floor(self) -> "Interval":
        return Interval(self.bits, mp.mpf_floor(self.low), mp.mpf_floor(self.high))

    def whole(self) -> "Interval | None":
        return self.meet(Interval(self.bits, mp.mpf_ceil(self.low), mp.mpf_floor(self.high)))

    def signs(self) -> set[int]:
        return set(range(mp.mpf_sign(self.low), mp.mpf_sign(self.high) + 1))

    def end(self, side: int) -> "Interval | None":
        """The low end for -1, and the high end for 1, if it is finite."""
        end = self.low if side < 0 else self.high
        return None if end in (mp.finf, mp.fninf) else Interval(self.bits, end, end)

    def exact(self) -> Fraction | None:
        """The only member, if there is one of modest size."""
        single = self.low == self.high and abs(self.low[2]) < 20_000
        return Fraction(*map(int, mp.to_rational(self.low))) if single else None


@lru_cache(10_000)
def _at_point(s: Fraction | None, a: Interval) -> Interval:
    """zeta(s, a), or lgamma(a) if s is None, for a > 0: by the recurrence, and then Stirling's series."""
    count = min(a.bits // 6 + 2, 100)
    steps = [] if (a - count).signs() == {1} else [a + k for k in range(count)]
    head, last = map(Ranges({U: a + len(steps)}, a.bits).of, stirling(s, count))
    value = head + last.hull(a.of(0))
    return value - prod(steps, start=a.of(1)).log() if s is None else sum((one**-s for one in steps), value)


def _gamma(s: Fraction | None, a: Interval) -> Interval:
    """zeta(s, a) falls as a grows: for all a if s > 0, and from 1 on if not."""
    if 1 not in a.signs():
        return Interval(a.bits)
    if s is not None and s < 0:
        return a**-s + _falling(s, a.max(a.of(0)) + 1)
    if s is not None:
        return _falling(s, a)
    low, high = a.end(-1) if a.signs() == {1} else None, a.end(1)
    before, after, least = map(a.of, _LEAST)
    ends = [_at_point(None, end) for end in (low, high) if end] + [least] * bool(a.meet(before.hull(after)))
    found = reduce(Interval.hull, ends)
    return found if low and high else Interval(a.bits, found.low)


def _falling(s: Fraction, a: Interval) -> Interval:
    low, high = a.end(-1) if a.signs() == {1} else None, a.end(1)
    least = _at_point(s, high).low if high else mp.fzero if s > 1 else mp.fninf
    return Interval(a.bits, least, _at_point(s, low).high if low else mp.finf)


class Ranges:
    """A variable that the box leaves out may be anything. So may a term that is nowhere defined."""

    def __init__(self, box: Mapping[Node, Interval], bits: int, attempt: Attempt | None = None) -> None:
        self.known, self.line, self.attempt, self.left = dict(box), Interval(bits), attempt, MOST_TERMS

    def of(self, term: Node, indices: tuple[Interval, ...] = (), local: Any = None) -> Interval:
        """`indices` are the ranges of the bound variables, and `local` remembers what depends on them."""
        known: dict[Node, Interval] = local if term.loose else self.known
        if term not in known:
            known[term] = self._range(term, indices, local)
        return known[term]

    def _range(self, term: Node, indices: tuple[Interval, ...], local: Any) -> Interval:
        op, line = term.op, self.line
        if op in ("number", "bound"):
            return line.of(term.data) if op == "number" else indices[term.data]
        if op in (*SORTS, "limit", "pi"):
            return line.widened(lambda _, bits: mp.mpf_pi(bits)) if op == "pi" else line
        if op in ("sum", "prod"):
            first, last = (self.of(end, indices, local).whole() for end in term.args[1:])
            return self._repeated(term, first, last, indices) if first and last else line
        a = self.of(term.args[0], indices, local)
        if op == "if":
            used = [term.args[1]] * (1 in a.signs()) + [term.args[2]] * (a.signs() != {1})
            return reduce(Interval.hull, [self.of(branch, indices, local) for branch in used])
        rest = [self.of(arg, indices, local) for arg in term.args[1:]]
        if op in ("+", "*", "max"):
            return sum(rest, a) if op == "+" else prod(rest, start=a) if op == "*" else a.max(*rest)
        if op in ("^", "lgamma", "zeta"):
            return a**term.data if op == "^" else _gamma(term.data, a)
        return getattr(a, op)() or line  # exp, log, floor or whole

    def _repeated(
        self, term: Node, first: Interval, last: Interval, indices: tuple[Interval, ...]
    ) -> Interval:
        def body(index: Interval) -> Interval:
            if self.attempt:
                self.attempt.tick()
            return self.of(term.args[0], (index, *indices), {})

        count = (last - first + 1).max(first.of(0))
        if (length := count.exact()) is not None and length <= self.left:
            self.left -= int(length)
            values = (body(first + k) for k in range(int(length)))
            return sum(values, first.of(0)) if term.op == "sum" else prod(values, start=first.of(1))
        each = body(first.hull(last))
        if term.op == "sum":
            return count * each
        return (count * each.log()).exp() if each.signs() == {1} else self.line
