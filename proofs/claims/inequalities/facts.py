"""What is assumed at one place of a proof, and the signs that follow from it with little work."""

import time
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property, partial, reduce
from typing import Any, Self

from proofs.claims.inequalities.factors import factors
from proofs.claims.inequalities.polynomials import Poly, Rational, lift, variables_of
from proofs.claims.inequalities.ranges import Box, Values, constant_signs, narrowed
from proofs.claims.inequalities.relations import ANY, TRUE, Signs, decide, side_of, sign, tightened
from proofs.claims.inequalities.samples import at_point, samples
from proofs.claims.inequalities.smt import Answer, Query, check, is_heavy
from verifier.formulas.goals import members
from verifier.formulas.terms import SIGNS, Node, negated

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
        self.contexts: dict[object, Any] = {}
        self.answers: dict[object, Answer] = {}
        self.hints: list[dict[Node, Fraction]] = []  # points where some goal seemed to fail
        self.touching: list[tuple[Node, Poly]] = []  # the same in one variable, where it is irrational

    def seconds_left(self) -> float:
        if (left := self.deadline - time.monotonic()) <= 0:
            raise OutOfTime
        return left

    def seconds_for(self, work: int) -> float:
        return min(self.seconds_left(), 0.5 + work / _WORK_PER_SECOND / 4)

    def ask(self, formulas: Sequence[Node], box: Box, level: int = 0, work: int = WORK) -> Answer:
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
    possible = base - {-1} if exponent.denominator > 1 else base
    return frozenset(abs(s) if exponent % 2 == 0 else s for s in possible if s or exponent > 0)


def _times(a: Signs, b: Signs) -> Signs:
    return frozenset(s * t for s in a for t in b)


def _plus(a: Signs, b: Signs) -> Signs:
    return frozenset(u for s in a for t in b for u in (ANY if s * t < 0 else [s or t]))


class Facts:
    def __init__(self, inquiry: Inquiry, facts: tuple[Node, ...] = ()) -> None:
        self.inquiry, self.facts = inquiry, facts
        self.translated: dict[Node, Poly] = {}  # the normal forms of terms
        self._plain: dict[Node, Signs] = {}
        self._signs: dict[Node, Signs] = {}
        self._samples: dict[tuple[Node, ...], list[Values]] = {}

    def only(self, facts: Iterable[Node] = ()) -> Self:
        """The context of the same claim that has just these facts."""
        key = tuple(
            dict.fromkeys(one for fact in facts for one in members(tightened(fact)) if one is not TRUE)
        )
        found: Self = self.inquiry.contexts.setdefault(key, type(self)(self.inquiry, key))
        return found

    def assume(self, *formulas: Node) -> Self:
        return self.only([*self.facts, *formulas])

    @cached_property
    def narrowed(self) -> Box | None:
        return narrowed({}, self.facts, 3)

    @cached_property
    def values(self) -> Values:
        return Values(self.narrowed or {})

    @cached_property
    def pinned(self) -> dict[Node, Fraction]:
        """The variables that can have just one value, which is whole."""
        exact = ((x, self.values.of(x).exact()) for x in variables_of(*self.facts))
        return {x: value for x, value in exact if value is not None and value.denominator == 1}

    @cached_property
    def stated(self) -> dict[Poly, Signs]:
        found: dict[Poly, Signs] = {}
        for fact, way in ((fact, way) for fact in self.facts if fact.op in SIGNS for way in (1, -1)):
            p = side_of(fact) * way
            found[p] = found.get(p, ANY) & {way * one for one in SIGNS[fact.op]}
        return found

    def points(self, beside: Node) -> list[Values]:
        """Samples of the points that meet the facts."""
        key = tuple(variables_of(beside, *self.facts))
        if key not in self._samples:
            tries = _TRIES * self.inquiry.sampling
            self._samples[key] = list(samples(self.facts, key, self.narrowed, tries, _REACH))
        return self._samples[key]

    def seems_false(self, formula: Node) -> bool:
        return any(decide(formula, partial(at_point, point)) is False for point in self.points(formula))

    def plain_signs(self, term: Node) -> Signs:
        """By intervals, by the rules of signs, and by what a fact says in so many words."""
        if term not in self._plain:
            found = self.values.signs(term) if term.variables else constant_signs(term)
            if len(found) > 1 and term.variables:
                found &= self.stated.get(lift(term).primitive, ANY) & self._by_rules(term)
            self._plain[term] = found
        return self._plain[term]

    def _by_rules(self, term: Node) -> Signs:
        op, inner = term.op, map(self.plain_signs, term.args)
        if op in ("+", "*"):
            return reduce(_plus if op == "+" else _times, inner)
        if op == "max":
            (a, b), is_size = inner, not side_of(term) + term.args[1]
            return frozenset(map(abs, a) if is_size else (max(s, t) for s in a for t in b))
        if op == "log":
            return self.plain_signs((side_of(term) - 1).node)
        return _power_signs(next(inner), term.data) if op == "^" else frozenset([1]) if op == "exp" else ANY

    def signs(self, p: Poly) -> Signs:
        """The signs that `p` may have."""
        if p.node not in self._signs:
            self.inquiry.seconds_left()
            self._signs[p.node] = self._solved_signs(p)
        return self._signs[p.node]

    def _solved_signs(self, p: Poly) -> Signs:
        found = self.plain_signs(p.node)
        if len(found) > 1 and p.variables:
            constant, powers = factors(p)
            each = (_power_signs(self.plain_signs(base.node), k) for base, k in powers)
            found = reduce(_times, each, self.plain_signs(lift(constant).node)) & found
        if len(found) <= 1 or not p.variables:
            return found
        seen = {s for point in self.points(p.node) if len(one := at_point(point, p.node)) == 1 for s in one}
        for name in (name for name in (">", "<", ">=", "<=") if seen <= SIGNS[name]):
            if found - SIGNS[name] and found & SIGNS[name] and self._z3_shows(sign(p, name)):
                found &= SIGNS[name]
        return found

    def knows(self, p: Poly, relation: str) -> bool:
        return self.signs(p) <= SIGNS[relation]

    def relation(self, p: Poly) -> str | None:
        """All that is known of how `p` compares with 0, if anything is."""
        return next((name for name in SIGNS if SIGNS[name] == self.signs(p)), None)

    def direction(self, p: Poly) -> int:
        """1 or −1 if that is the sign of `p`, and 0 if neither is known to be."""
        return 1 if self.knows(p, ">") else -1 if self.knows(p, "<") else 0

    def _z3_shows(self, formula: Node) -> bool:
        return self.inquiry.ask([*self.facts, tightened(negated(formula))], self.values.box).result == "unsat"

    def is_plain(self, formula: Node) -> bool:
        return self.narrowed is None or formula in self.facts or decide(formula, self.plain_signs) is True

    def shows(self, formula: Node) -> bool:
        """Whether a little work shows that the formula is nowhere false."""
        if self.is_plain(formula) or (formula.op in SIGNS and self.knows(side_of(formula), formula.op)):
            return True
        return not self.seems_false(formula) and self._z3_shows(formula)
