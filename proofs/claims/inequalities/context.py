"""What is assumed at one place of a proof, and the signs that follow from it with little work."""

import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial, reduce
from typing import Self

from proofs.claims.balls import Undefined
from proofs.claims.inequalities.algebra import Algebra
from proofs.claims.inequalities.factors import factors, is_zero
from proofs.claims.inequalities.polynomials import ONE, ZERO, Atom, Poly, Rational
from proofs.claims.inequalities.ranges import Box, Ranges, constant_signs, narrowed
from proofs.claims.inequalities.relations import (
    ANY,
    NEGATIVE,
    NIL,
    NONNEGATIVE,
    NONPOSITIVE,
    POSITIVE,
    TRUE,
    Formula,
    Sign,
    Signs,
    decide,
    domain,
    flipped,
    mapped,
    negated,
    sign,
    spread,
    tightened,
    variables_of,
)
from proofs.claims.inequalities.samples import at_point, samples
from proofs.claims.inequalities.smt import Answer, Query, check, is_heavy
from proofs.claims.inequalities.sums import closed_form, line_in

WORK = 30_000  # Z3's `rlimit` for a short question
_WORK_PER_SECOND = 30_000  # a time-out only catches what the `rlimit` misses
_LAST_RESORT = 1000 * WORK
_TRIES, _REACH = 20, 8


class OutOfTime(Exception):
    pass


class Inquiry:
    """What all contexts of one claim share. `deadline` is on `time.monotonic`."""

    def __init__(self, deadline: float, sampling: bool = True) -> None:
        self.deadline, self.sampling = deadline, sampling
        self.contexts: dict[object, Context] = {}
        self.answers: dict[object, Answer] = {}
        self.hints: list[dict[Atom, Fraction]] = []  # points where some goal seemed to fail
        self.touching: list[tuple[Atom, Poly]] = []  # the same in one variable, where it is irrational

    def seconds_left(self) -> float:
        if (left := self.deadline - time.monotonic()) <= 0:
            raise OutOfTime
        return left

    def seconds_for(self, work: int) -> float:
        return min(self.seconds_left(), 0.5 + work / _WORK_PER_SECOND / 4)

    def context(self, facts: Iterable[Formula]) -> "Context":
        flat = (one for fact in facts for one in spread("and", mapped(fact, tightened)) if one != TRUE)
        key = tuple(dict.fromkeys(flat))
        return self.contexts.get(key) or self.contexts.setdefault(key, Context(self, key))

    def ask(self, formulas: Sequence[Formula], box: Box, level: int, work: int) -> Answer:
        """Over the reals Z3 is complete, but a model may not be whole where it must be."""
        if work < _LAST_RESORT and is_heavy(formulas):
            return Answer("unknown")
        key = tuple(formulas), bool(box), level, work
        if key not in self.answers:
            relaxed = Query(formulas, box, level, integers=False)
            answer = check(relaxed, work, self.seconds_for(work))
            if answer.result == "unknown" or (answer.result == "sat" and relaxed.has_integers):
                second = check(Query(formulas, box, level, integers=True), work, self.seconds_for(work))
                answer = answer if second.result == "unknown" and not relaxed.has_integers else second
            self.answers[key] = answer
        return self.answers[key]


def _power_signs(base: Signs, exponent: Rational) -> Signs:
    possible = base & NONNEGATIVE if exponent.denominator > 1 else base
    return frozenset(abs(s) if exponent % 2 == 0 else s for s in possible if s or exponent > 0)


def _times(a: Signs, b: Signs) -> Signs:
    return frozenset(s * t for s in a for t in b)


def _plus(a: Signs, b: Signs) -> Signs:
    return frozenset(u for s in a for t in b for u in (ANY if s * t < 0 else [s or t]))


class Context(Algebra):
    def __init__(self, inquiry: Inquiry, facts: tuple[Formula, ...]) -> None:
        self.inquiry, self.facts, self.variables = inquiry, facts, frozenset(variables_of(*facts))
        self.translated: dict[object, Poly] = {}  # the checker's terms
        self._plain: dict[Poly, Signs] = {}
        self._signs: dict[Poly, Signs] = {}
        self._samples: dict[frozenset[Atom], list[Ranges]] = {}

    def assume(self, *formulas: Formula) -> Self:
        return self.inquiry.context([*self.facts, *formulas])  # type: ignore[return-value]

    @cached_property
    def narrowed(self) -> Box | None:
        return narrowed({}, self.facts, 3)

    @property
    def box(self) -> Box:
        return self.narrowed or {}

    @cached_property
    def _ranges(self) -> Ranges:
        return Ranges(self.box)

    def check_time(self) -> None:
        self.inquiry.seconds_left()

    def ranges(self) -> Ranges:
        return self._ranges

    @cached_property
    def stated(self) -> dict[Poly, Signs]:
        found: dict[Poly, Signs] = {}
        for fact in (fact for fact in self.facts if isinstance(fact, Sign)):
            for p, allowed in ((fact.poly, fact.allowed), (-fact.poly, flipped(fact.allowed))):
                found[p] = found.get(p, ANY) & allowed
        return found

    def points(self, variables: Iterable[Atom] = ()) -> list[Ranges]:
        """Samples of the points that meet the facts."""
        key = self.variables.union(variables)
        if key not in self._samples:
            found = samples(self.facts, sorted(key), self.box, _TRIES, _REACH)
            self._samples[key] = list(found) if self.narrowed is not None and self.inquiry.sampling else []
        return self._samples[key]

    def seems_false(self, formula: Formula) -> bool:
        points = self.points(variables_of(formula))
        return any(decide(formula, partial(at_point, point)) is False for point in points)

    def plain_signs(self, p: Poly) -> Signs:
        """By intervals, by the rules of signs, and by what a fact says in so many words."""
        if p not in self._plain:
            self._plain[p] = self._plain_signs(p) if p.variables else constant_signs(p)
        return self._plain[p]

    def _plain_signs(self, p: Poly) -> Signs:
        found = self._ranges.signs(p) & self.stated.get(p * (1 / p.content), ANY)
        if len(found) <= 1:
            return found
        if p == p.atoms[0].poly:
            return found & self._atom_signs(p.atoms[0])
        terms = (
            reduce(
                _times,
                (_power_signs(self.plain_signs(a.poly), k) for a, k in m),
                POSITIVE if c > 0 else NEGATIVE,
            )
            for m, c in p
        )
        return found & reduce(_plus, terms, NIL)

    def _atom_signs(self, base: Atom) -> Signs:
        if base.kind in ("group", "log"):
            return self.plain_signs(base.arguments[0] - (1 if base.kind == "log" else 0))
        if base.kind == "max":
            a, b = base.arguments
            both = frozenset(max(s, t) for s in self.plain_signs(a) for t in self.plain_signs(b))
            return frozenset(map(abs, self.plain_signs(a))) if a == -b else both
        return POSITIVE if base.kind == "exp" else ANY

    def _factored_signs(self, p: Poly) -> Signs:
        constant, powers = factors(p)
        start = POSITIVE if constant > 0 else NEGATIVE if constant else NIL
        return reduce(_times, (_power_signs(self.plain_signs(base), k) for base, k in powers), start)

    def signs(self, p: Poly) -> Signs:
        if p not in self._signs:
            self.inquiry.seconds_left()
            self._signs[p] = self._solved_signs(p)
        return self._signs[p]

    def _solved_signs(self, p: Poly) -> Signs:
        found = self.plain_signs(p)
        if len(found) > 1 and p.variables:
            found &= self._factored_signs(p)
        if len(found) <= 1 or not p.variables:
            return found
        seen = {
            s for point in self.points(p.variables) if len(signs := at_point(point, p)) == 1 for s in signs
        }
        if {-1, 1} <= seen:
            return found
        for wanted in (POSITIVE, NEGATIVE, NONNEGATIVE, NONPOSITIVE):
            if seen <= wanted and not found <= wanted and found & wanted and self._z3_shows(sign(p, wanted)):
                found &= wanted
        return found

    def _z3_shows(self, formula: Formula) -> bool:
        answer = self.inquiry.ask([*self.facts, mapped(negated(formula), tightened)], self.box, 0, WORK)
        return answer.result == "unsat"

    def is_plain(self, formula: Formula) -> bool:
        return self.narrowed is None or formula in self.facts or decide(formula, self.plain_signs) is True

    def shows(self, formula: Formula) -> bool:
        """Whether a little work shows that the formula is nowhere false."""
        if self.is_plain(formula):
            return True
        if isinstance(formula, Sign) and self.signs(formula.poly) <= formula.allowed:
            return True
        return not self.seems_false(formula) and self._z3_shows(formula)

    def defines(self, p: Poly, x: Atom | None = None, inside: bool = False) -> bool:
        return all(map(self.shows, domain(p, x, inside, self.variables)))

    def series(self, kind: str, body: Poly, index: Atom, first: Poly, last: Poly) -> Poly:
        def solved(context: Algebra) -> Poly:
            found = closed_form(context, kind, body, index, first, last)
            return Algebra.series(context, kind, body, index, first, last) if found is None else found

        # Where there is no term, a closed form may be undefined, or wrong once 1/n has cancelled against n.
        count, empty = last - first + 1, ZERO if kind == "sum" else ONE
        if not self.signs(count) <= POSITIVE:
            with suppress(Undefined):
                if self.defines(found := solved(self)) and self._vanishes_with(found - empty, count):
                    return found
        return self.branch(count, solved, lambda _: empty)

    def _vanishes_with(self, p: Poly, count: Poly) -> bool:
        there = self.assume(sign(count, "=="))
        for x in sorted(count.variables):
            if (line := line_in(count, x)) and line[0].rational in (1, -1):
                return is_zero(there.put(p, {x: -line[1] * line[0]}))
        return there.shows(sign(p, "=="))
