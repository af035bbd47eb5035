"""The range of an expression over a box, and the part of a box in which some formulas can hold."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import reduce

from flint import arb, ctx

from proofs.claims.inequalities.factors import is_zero
from proofs.claims.inequalities.intervals import INF, ORIGIN, UNIT, UPWARD, WHOLE_LINE, Interval, around
from proofs.claims.inequalities.polynomials import BINDERS, VARIABLES, Atom, Monomial, Poly, Rational
from proofs.claims.inequalities.relations import NIL, NONZERO, Formula, Sign, Signs, decide
from proofs.claims.terms import PRECISIONS

Box = Mapping[Atom, Interval]  # a variable that is left out may have any value
_MOST_SUMMANDS, _MOST_CONSTANT_SUMMANDS = 300, 20_000


class Ranges:
    def __init__(self, box: Box) -> None:
        self.box = box
        self.known: dict[Atom, Interval] = dict(box)

    def of(self, p: Poly) -> Interval:
        return reduce(Interval.plus, (self.term(*term) for term in p), ORIGIN)

    def signs(self, p: Poly) -> Signs:
        return self.of(p).signs

    def decide(self, formula: Formula) -> bool | None:
        return decide(formula, self.signs)

    def term(self, monomial: Monomial, coefficient: Rational = 1) -> Interval:
        result = around(coefficient)
        for base, exponent in monomial:
            result = result.times(self.atom(base).power(exponent))
        return result

    def atom(self, base: Atom) -> Interval:
        if base not in self.known:
            self.known[base] = self._atom(base)
        return self.known[base]

    def _atom(self, base: Atom) -> Interval:
        kind = base.kind
        if kind in VARIABLES or kind == "pi":
            return around(arb.pi()) if kind == "pi" else WHOLE_LINE
        if kind in BINDERS:
            return self._series(base)
        first = self.of(base.arguments[0])
        if kind == "if":
            used = (first.high > 0, first.low <= 0)
            return reduce(Interval.hull, (self.of(base.arguments[k + 1]) for k in range(2) if used[k]))
        if kind == "max":
            if base.arguments[0] == -base.arguments[1]:
                return first.size()
            second = self.of(base.arguments[1])
            return Interval(max(first.low, second.low), max(first.high, second.high))
        if kind == "zeta":
            return self.of(base.arguments[1]).zeta(base.arguments[0].terms[()])
        functions = {"exp": first.exp, "log": first.log, "floor": first.floor, "lgamma": first.lgamma}
        return first if kind == "group" else functions[kind]()

    def _series(self, base: Atom) -> Interval:
        body, *ends = base.arguments
        first, last = (self.of(end).whole() for end in ends)
        adds, most = base.kind == "sum", _MOST_SUMMANDS if base.variables else _MOST_CONSTANT_SUMMANDS

        def at(index: Interval) -> Interval:
            return Ranges({**self.box, base.index: index}).of(body)

        if first.low == first.high and last.low == last.high and last.low - first.low < most:
            indices = range(int(first.low.unique_fmpz()), int(last.low.unique_fmpz()) + 1)
            values = (at(around(index)) for index in indices)
            return reduce(Interval.plus, values, ORIGIN) if adds else reduce(Interval.times, values, UNIT)
        indices_hull, count = Interval(first.low, last.high), last.minus(first).plus(UNIT).meet(UPWARD)
        if indices_hull.is_empty or count.is_empty:
            return ORIGIN if adds else UNIT
        each = at(indices_hull)
        if adds:
            return each.times(count)
        return each.log().times(count).exp() if each.low >= 0 else WHOLE_LINE


def constant_signs(p: Poly) -> Signs:
    """Of an expression without variables."""
    for precision in PRECISIONS[: 1 if any(part.kind in BINDERS for part in p.parts) else None]:
        with ctx.workprec(max(precision, ctx.prec)):
            found = Ranges({}).signs(p)
        if len(found) == 1:
            break
        if is_zero(p):
            return NIL
    return found


class _Empty(Exception):
    pass


class _Narrowing:
    """Pushes the range that an expression must have down to its variables."""

    def __init__(self, box: Box) -> None:
        self.box = dict(box)
        self.ranges = Ranges(box)

    def formula(self, formula: Formula) -> None:
        self.ranges = Ranges(dict(self.box))
        if self.ranges.decide(formula) is False:
            raise _Empty
        if isinstance(formula, Sign):
            if formula.allowed != NONZERO:
                self.poly(formula.poly, ORIGIN if formula.allowed == NIL else UPWARD)
        elif formula.op == "and":
            for member in formula.members:
                self.formula(member)
        else:
            boxes = [box for one in formula.members if (box := narrowed(self.box, [one], 1)) is not None]
            if not boxes:
                raise _Empty
            shared = (x for x in boxes[0] if all(x in box for box in boxes))
            self.box = {x: reduce(Interval.hull, (box[x] for box in boxes)) for x in shared}

    def poly(self, p: Poly, target: Interval) -> None:
        values = [self.ranges.term(*term) for term in p]
        after = [ORIGIN]
        for value in reversed(values[1:]):
            after.append(after[-1].plus(value))
        for (monomial, coefficient), value in zip(p, values, strict=True):
            left = target.minus(after.pop())
            target = target.minus(value)
            if left.low <= value.low and value.high <= left.high:
                continue
            for factor in (factor for factor in monomial if factor[0].variables):
                others = self.ranges.term(tuple(one for one in monomial if one != factor), coefficient)
                if 0 not in others.signs:
                    self.power(*factor, left.times(others.inverse()))

    def power(self, base: Atom, exponent: Rational, target: Interval) -> None:
        target = target.meet(self.ranges.atom(base).power(exponent))
        if target.is_empty:
            raise _Empty
        if exponent != 1:
            if exponent < 0:
                target, exponent = target.inverse(), -exponent
            sizes = target.size().power(1 / Fraction(exponent))
            now = self.ranges.atom(base)
            if exponent.denominator > 1 or now.low >= 0:
                target = sizes
            else:
                target = sizes.negative() if now.high <= 0 else sizes.hull(sizes.negative())
        self.atom(base, target)

    def atom(self, base: Atom, target: Interval) -> None:
        kind = base.kind
        if kind in VARIABLES:
            left = self.box.get(base, WHOLE_LINE).meet(target.whole() if kind == "integer" else target)
            if left.is_empty:
                raise _Empty
            self.box[base] = left
        elif kind in ("exp", "log", "group"):
            inner = target.log() if kind == "exp" else target.exp() if kind == "log" else target
            self.poly(base.arguments[0], inner)
        elif kind == "floor":
            self.poly(base.arguments[0], target.hull(target.plus(UNIT)))
        elif kind == "max":
            for argument in base.arguments:
                self.poly(argument, Interval(-INF, target.high))


def narrowed(box: Box, formulas: Iterable[Formula], passes: int = 2) -> Box | None:
    """A box with every point of `box` at which the formulas are true, or None if there is no such point."""
    narrowing = _Narrowing(box)
    try:
        for formula in list(formulas) * passes:
            narrowing.formula(formula)
    except _Empty:
        return None
    return narrowing.box
