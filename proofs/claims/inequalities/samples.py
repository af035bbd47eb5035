"""Random points that meet some formulas. They steer the search, and prove nothing."""

import math
import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial

from proofs.claims.inequalities.ranges import LINE, Box, Values, ends_of, narrowed
from proofs.claims.inequalities.relations import ANY, Signs, decide
from verifier.formulas.intervals import Interval
from verifier.formulas.terms import Node

TINY = LINE.of(-1).hull(LINE.of(1)) * Fraction(1, 2**80)


def simplest(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator from `low` to `high`."""
    if low <= 0 <= high:
        return Fraction(0)
    if high < 0:
        return -simplest(-high, -low)
    if (whole := math.ceil(low)) <= high:
        return Fraction(whole)
    return whole - 1 + 1 / simplest(1 / (high - whole + 1), 1 / (low - whole + 1))


def _is_tiny(piece: Interval) -> bool:
    return piece.hull(TINY) == TINY


def _draw(piece: Interval, rng: random.Random, reach: int) -> Fraction:
    """Often at an end or near one, and otherwise of any size up to 2^reach."""
    low, high = ends_of(piece)
    bits = rng.choice((3, 3, reach // 2, reach))
    size = Fraction(rng.randint(8, 15), 8) * Fraction(2) ** rng.randint(-min(bits, 40), bits)
    offset = size if rng.random() < 0.85 else Fraction(0)
    if low is not None and high is not None:
        share = Fraction(rng.randint(1, 63), 64) if rng.random() < 0.5 else min(offset, 1 / size) / 2
        return rng.choice((low + (high - low) * share, high - (high - low) * share))
    if low is not None:
        return low + offset
    return rng.choice((1, -1)) * offset if high is None else high - offset


def at_point(point: Values, term: Node) -> Signs:
    """A sample may miss an equation or a bound by rounding, so a value that is nearly 0 has no sign."""
    signs = point.signs(term)
    return ANY if signs != {0} and _is_tiny(point.of(term)) else signs


def _nearly(point: Values, term: Node) -> Signs:
    signs = point.signs(term)
    return frozenset([0]) if 0 in signs and _is_tiny(point.of(term)) else signs


def samples(
    facts: Sequence[Node], variables: Sequence[Node], box: Box | None, tries: int, reach: int
) -> Iterator[Values]:
    """One variable after another is drawn from what the facts leave of its range."""
    rng = random.Random(0)
    ties = {x: [fact for fact in facts if {x} < fact.variables] for x in variables}
    for _ in range(tries):
        left = box
        for place, x in enumerate(rng.sample(variables, len(variables)), 1):
            if left is None:
                break
            value = _draw(piece := left.get(x, LINE), rng, reach)
            if x.op == "integer" or not _is_tiny(piece - piece):
                left = {**left, x: LINE.of(round(value) if x.op == "integer" else value)}
            left = narrowed(left, ties[x], 1) if place < len(variables) else left
        if left is not None:
            point = Values(left)
            if all(decide(fact, partial(_nearly, point)) for fact in facts):
                yield point
