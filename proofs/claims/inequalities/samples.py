"""Random points that meet some formulas. They steer the search, and prove nothing."""

import math
import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial

from proofs.claims.balls import Unknown, fraction
from proofs.claims.inequalities.intervals import WHOLE_LINE, Interval, around
from proofs.claims.inequalities.polynomials import Atom, Poly
from proofs.claims.inequalities.ranges import Box, Ranges, narrowed
from proofs.claims.inequalities.relations import ANY, NIL, Formula, Signs, decide, variables_of

_TINY = Fraction(1, 2**90)


def simplest(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator from `low` to `high`."""
    if low <= 0 <= high:
        return Fraction(0)
    if high < 0:
        return -simplest(-high, -low)
    wholes = []
    while math.ceil(low) > high:
        wholes.append(math.floor(low))
        low, high = 1 / (high - wholes[-1]), 1 / (low - wholes[-1])
    value = Fraction(math.ceil(low))
    for whole in reversed(wholes):
        value = whole + 1 / value
    return value


def middle(low: Fraction | None, high: Fraction | None) -> Fraction:
    """A simple point well inside. Far from 0 it is the number of digits that is halved."""
    if (low is None or low < 0) and (high is None or high > 0):
        return Fraction(0)
    if high is not None and high <= 0:
        return -middle(-high, None if low is None else -low)
    assert low is not None
    digits = math.floor(low).bit_length()
    if high is None:
        return Fraction(2 ** (digits + 1 + digits // 2))
    if high > 16 * (low + 1):
        return Fraction(2 ** ((digits + math.floor(high).bit_length()) // 2))
    return simplest((2 * low + high) / 3, (low + 2 * high) / 3)


def ends_of(piece: Interval) -> tuple[Fraction | None, Fraction | None]:
    """Fractions around the interval, or None where it has no end that can be written."""

    def end(k: int) -> Fraction | None:
        try:
            return fraction(piece[k])
        except Unknown:
            return None

    return end(0), end(1)


def _draw(piece: Interval, rng: random.Random, reach: int) -> Fraction:
    """Often at an end or near one, and otherwise of any size up to 2^reach."""
    low, high = ends_of(piece)
    bits = rng.choice((3, 3, reach // 2, reach))
    size = Fraction(rng.randint(8, 15), 8) * Fraction(2) ** rng.randint(-min(bits, 40), bits)
    offset = size if rng.random() < 0.85 else Fraction(0)
    if low is not None and high is not None:
        share = Fraction(rng.randint(1, 63), 64) if rng.random() < 0.5 else min(offset, 1 / size) / 2
        return rng.choice((low + (high - low) * share, high - (high - low) * share))
    return (
        low + offset
        if low is not None
        else high - offset
        if high is not None
        else rng.choice((1, -1)) * offset
    )


def at_point(point: Ranges, p: Poly) -> Signs:
    """A sample may miss an equation or a bound by rounding, so a value that is nearly 0 has no sign."""
    found = point.of(p)
    return ANY if 0 < found.size().high < around(_TINY).low else found.signs


def _nearly(point: Ranges, p: Poly) -> Signs:
    found = point.of(p)
    return NIL if 0 in found.signs and found.high - found.low < around(_TINY).low else found.signs


def samples(
    facts: Sequence[Formula], variables: Sequence[Atom], box: Box, tries: int, reach: int
) -> Iterator[Ranges]:
    """One variable after another is drawn from what the facts leave of its range."""
    rng = random.Random(0)
    ties = {
        x: [fact for fact in facts if x in (own := variables_of(fact)) and len(own) > 1] for x in variables
    }
    for _ in range(tries):
        left: Box | None = box
        for place, x in enumerate(rng.sample(variables, len(variables)), 1):
            assert left is not None
            piece = left.get(x, WHOLE_LINE)
            value = _draw(piece, rng, reach)
            if x.kind == "integer":
                piece = around(round(value))
            elif not piece.high - piece.low < around(_TINY).low:
                piece = around(value)
            left = {**left, x: piece}
            if place < len(variables) and (left := narrowed(left, ties[x], 1)) is None:
                break
        if left is not None:
            point = Ranges(left)
            if all(decide(fact, partial(_nearly, point)) for fact in facts):
                yield point
