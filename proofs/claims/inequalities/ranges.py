"""The checker's intervals, and the part of a box in which some formulas can hold."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import reduce
from itertools import accumulate
from operator import add, mul

from proofs.claims.balls import MOST_BITS
from proofs.claims.inequalities.factors import is_zero
from proofs.claims.inequalities.polynomials import SERIES, lift, subterms
from proofs.claims.inequalities.relations import Signs, decide
from verifier.formulas import terms
from verifier.formulas.intervals import Interval, Ranges
from verifier.formulas.terms import SIGNS, SORTS, Node

Box = Mapping[Node, Interval]  # a variable that is left out may have any value
Ends = tuple[Fraction | None, Fraction | None]
PRECISIONS = (128, 1024, 8192)  # in bits
LINE = Interval(PRECISIONS[0])
_UPWARD = LINE.max(LINE.of(0))
_MOST_SUMMANDS, _MOST_CONSTANT_SUMMANDS, _FAR = 100, 20_000, 10**30


class Values(Ranges):
    def __init__(self, box: Box, bits: int = LINE.bits) -> None:
        super().__init__(box, bits)
        self.box, self.left = box, _MOST_SUMMANDS

    def range(self, term: Node) -> Interval:
        self.left = _MOST_SUMMANDS if term.variables else _MOST_CONSTANT_SUMMANDS
        return self.of(term)

    def signs(self, term: Node) -> Signs:
        return frozenset(self.range(term).signs())

    def decide(self, formula: Node) -> bool | None:
        return decide(formula, self.signs)


def values_at(point: Mapping[Node, Fraction]) -> Values:
    return Values({x: LINE.of(value) for x, value in point.items()})


def ends_of(piece: Interval) -> Ends:
    """None stands for an end that is infinite, or too long to write."""
    ends = (end.exact() if (end := piece.end(side)) else None for side in (-1, 1))
    low, high = (None if end is None or terms.bits(end) > MOST_BITS else end for end in ends)
    return low, high


def short(value: Fraction | None, digits: int, side: int) -> Fraction | None:
    """A bound on that side with few digits, which Z3 handles far better. None if it would be of no use."""
    if value is None or value * side > _FAR:
        return None
    value = max(value * side, Fraction(-_FAR))
    size = (value.numerator.bit_length() - value.denominator.bit_length()) * 3 // 10
    unit = Fraction(10) ** (max(size, -30) - digits)
    return math.ceil(value / unit) * unit * side


def constant_signs(term: Node) -> Signs:
    """Of a term without variables."""
    for bits in PRECISIONS[: 1 if subterms(term, *SERIES) else None]:
        if len(found := Values({}, bits).signs(term)) == 1:
            break
        if is_zero(lift(term)):
            return frozenset([0])
    return found


def _targets(term: Node, target: Interval, values: Values) -> list[Interval]:
    """Where the arguments must lie, for the term to lie in the target."""
    op, args = term.op, term.args
    if op in ("+", "*"):
        join, each, unit = add if op == "+" else mul, [*map(values.of, args)], LINE.of(int(op == "*"))
        before, after = ([*accumulate(row[:-1], join, initial=unit)] for row in (each, each[::-1]))
        others = map(join, before, after[::-1])
        return [
            target - one if op == "+" else LINE if 0 in one.signs() else target * one**-1 for one in others
        ]
    if op == "^":
        sizes, signs = target.max(target * -1).max(LINE.of(0)) ** (1 / term.data), values.signs(args[0])
        if term.data.denominator > 1 or -1 not in signs:
            return [sizes]
        return [sizes.hull(sizes * -1) if 1 in signs else sizes * -1]
    if op in ("exp", "log"):
        return [target.log() if op == "exp" else target.exp()]
    return [target.hull(target + 1)] if op == "floor" else [target - _UPWARD] * 2 if op == "max" else []


def _narrow(box: dict[Node, Interval], term: Node, target: Interval, values: Values) -> bool:
    """Push the range that a term must have down to its variables. False if it cannot have that."""
    now = box.get(term, LINE) if term.op in SORTS else values.of(term)
    left = now.meet(target)
    if left and term.op == "integer":
        left = left.whole()
    if left is None or left == now or not term.variables:
        return left is not None
    if term.op in SORTS:
        box[term] = left
    return all(
        _narrow(box, *one, values) for one in zip(term.args, _targets(term, left, values), strict=False)
    )


def narrowed(box: Box, formulas: Iterable[Node], passes: int = 2) -> Box | None:
    """A box with every point of `box` at which the formulas are true, or None if there is no such point."""
    for formula in list(formulas) * passes:
        if (values := Values(box)).decide(formula) is False:
            return None
        if formula.op in SIGNS:
            box, target = dict(box), {"==": LINE.of(0), "!=": LINE}.get(formula.op, _UPWARD)
            if not _narrow(box, formula.args[0], target, values):
                return None
            continue
        cases = [formula.args] if formula.op == "and" else [[member] for member in formula.args]
        if not (boxes := [one for case in cases if (one := narrowed(box, case, 1)) is not None]):
            return None
        box = {x: reduce(Interval.hull, (one.get(x, LINE) for one in boxes)) for x in boxes[0]}
    return box
