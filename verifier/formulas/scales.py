"""Scales: the positive functions of X by which an expansion is ordered.

A scale is X or one of its iterated logarithms, or else exp of a sum of multiples of growing scales. So X^2 is
exp(2*log(X)). X is at least `start`. Without a start, all is said of X large enough at a fixed point.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cmp_to_key
from math import prod

from verifier.formulas.intervals import Interval
from verifier.formulas.normal import Forms
from verifier.formulas.quotients import Quotient
from verifier.formulas.terms import need

Sum = tuple[tuple[Quotient, "Scale"], ...]  # coefficients and scales, the largest first


@dataclass(eq=False)
class Scale:
    """The `level`-th iterated logarithm of X, or without a level, exp of the `exponent`."""

    level: int | None
    exponent: Sum = ()


class Scales:
    def __init__(self, forms: Forms, start: Fraction | None) -> None:
        self.forms, self.start, self.zero = forms, start, forms.ranges.line.of(0)
        # Each scale is made once, and what is worked out about it is kept.
        self.iterated, self.exp, self.times = cache(self._iterated), cache(self._exp), cache(self._times)
        self.order, self.range = cache(self._order), cache(self._range)
        self.one = self.exp(())

    def _iterated(self, level: int) -> Scale:
        if self.start is not None and level:
            need(
                self.range(self.iterated(level - 1)).signs() == {1}, "the start is too small for a logarithm"
            )
        return Scale(level)

    def _exp(self, exponent: Sum) -> Scale:
        if len(exponent) == 1 and exponent[0][0].number() == 1 and (level := exponent[0][1].level):
            return self.iterated(level - 1)
        return Scale(None, exponent)

    def log(self, scale: Scale) -> Sum:
        return (
            scale.exponent if scale.level is None else ((self.forms.of(1), self.iterated(scale.level + 1)),)
        )

    def collected(self, terms: Iterable[tuple[Quotient, Scale]]) -> Sum:
        total: dict[Scale, Quotient] = {}
        for c, scale in terms:
            total[scale] = total[scale] + c if scale in total else c
        found: list[tuple[Quotient, Scale]] = []
        for scale in sorted((one for one in total if total[one]), key=cmp_to_key(self.order), reverse=True):
            same = found and not self.order(found[-1][1], scale)
            found.append((total[scale] + found.pop()[0] if same else total[scale], scale))
        return tuple(one for one in found if one[0])

    def _times(self, a: Scale, b: Scale, q: Fraction | int = 1) -> Scale:
        """a times b^q."""
        return self.exp(self.collected([*self.log(a), *((c * q, scale) for c, scale in self.log(b))]))

    def _order(self, a: Scale, b: Scale) -> int:
        """0 if the two are equal, and else 1 or -1, as a/b tends to infinity or to 0."""
        if a.level is not None and b.level is not None:
            return (a.level < b.level) - (a.level > b.level)
        if not (gap := self.log(self.times(a, b, -1))):
            return 0
        side = self.forms.which(gap[0][0], {1}, {-1})
        need(side is not None, "the sign of an exponent is not known")
        return -1 if side else 1

    def _range(self, scale: Scale) -> Interval:
        """Its values from the start on. Without a start it is 1 or tends to 0, and this is its limit."""
        if scale is self.one or self.start is None:
            return self.zero + (scale is self.one)
        if scale.level is None:
            top = scale.exponent[0][1]
            return (self.range(top) * self.relative(scale.exponent, top)).exp()
        if scale.level:
            return self.range(self.iterated(scale.level - 1)).log()
        return Interval(self.zero.bits, self.zero.of(self.start).low)

    def ratio(self, small: Scale, large: Scale) -> Interval:
        if self.start is None or small.level is None or large.level is None:
            return self.range(self.times(small, large, -1))
        # log(y)/y rises up to e, where it is below 0.3679, and then falls towards 0.
        ys = [
            self.range(self.iterated(level)).end(-1) or self.zero for level in range(large.level, small.level)
        ]
        peak = self.zero.hull(self.zero + Fraction("0.3679"))
        each = [(y.log() * y**-1).hull(self.zero if (y - 3).signs() == {1} else peak) for y in ys]
        return prod(each, start=self.zero + 1)

    def relative(self, terms: Sum, large: Scale) -> Interval:
        """The range of a sum over a scale that is no smaller than any of its own."""
        return sum((self.forms.ranges.of(c.node()) * self.ratio(one, large) for c, one in terms), self.zero)
