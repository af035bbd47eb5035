"""Evaluate terms on a concrete instance, exactly.

This shows that a statement's hypotheses can be met and that its false variants are false, and lets tests
compare the proved definitions with running code. It makes no theorem. A quantifier over all schedules or
all scenarios of the instance becomes one over finitely many numbers, which Z3 decides.
"""

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache
from typing import Any

from proofs.kernel import BOOL, FALSE, INT, REAL, TRUE, If, Sort, Symbol, Term, cast, reciprocal, smt
from proofs.kernel.printing import index_range
from proofs.smtlib import z3_solver

Instance = Mapping[Term, Any]  # numbers; lists for functions of an index; terms; Python functions of terms

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "<=": operator.le,
    "<": operator.lt, "=": operator.eq,
}  # fmt: skip


class NotFinite(Exception):
    """The instance does not reduce the term to something that can be decided."""


def literal(value: Any, sort: Sort) -> Term:
    """A term for a concrete value. A list is a function of its index, and 0 or false outside its range."""
    if isinstance(value, bool) and sort == BOOL:
        return TRUE if value else FALSE
    if isinstance(value, list | tuple) and isinstance(sort, tuple):
        entries = [literal(entry, sort[1]) for entry in value]
        return cast(lambda index: _select(index, entries, sort[1]), sort)
    return cast(value, sort)


def _select(index: Term, entries: list[Term], sort: Sort) -> Term:
    if isinstance(sort, tuple):
        return cast(lambda inner: _select(index, [entry(inner) for entry in entries], sort[1]), sort)
    chosen = FALSE if sort == BOOL else cast(0, sort)
    for position in reversed(range(len(entries))):
        chosen = If(index == position, entries[position], chosen)
    return chosen


def _known(value: Any) -> bool:
    return isinstance(value, int | Fraction)


class Evaluator:
    """The values of terms on one instance: numbers, truth values, or Python functions of one argument."""

    def __init__(self, instance: Instance) -> None:
        import z3

        self.z3 = z3
        self.context = cache(z3.Context)
        self.instance = instance
        self.closed: dict[Term, Any] = {}
        self.states: dict[tuple[Any, ...], list[Any]] = {}
        self.kept: list[Any] = []
        self.unknowns = 0

    def __call__(self, term: Term) -> Any:
        value = self.value(term, ())
        return value if _known(value) or isinstance(term.sort, tuple) else self.decide(value, term)

    def decide(self, formula: Any, term: Term) -> bool:
        z3 = self.z3
        if z3.is_not(formula):
            return not self.decide(formula.arg(0), term)
        if z3.is_and(formula) or z3.is_or(formula):
            return (all if z3.is_and(formula) else any)(
                self.decide(part, term) for part in formula.children()
            )
        if term.sort == BOOL:
            # A closed formula is true exactly when it is satisfiable. Z3 does best with ∃ outermost.
            negate = z3.is_quantifier(formula) and formula.is_forall()
            for strategy in ("qsat", "smt"):
                tactics, seconds = ("simplify", strategy), smt.TIME_LIMIT_MS / 1000
                solver = z3_solver(
                    tactics=tactics, work=smt.WORK_LIMIT, seconds=seconds, context=self.context()
                )
                solver.add(z3.Not(formula) if negate else formula)
                result = solver.check()
                if result != z3.unknown:
                    return bool((result == z3.sat) != negate)
        raise NotFinite(f"cannot decide {term}")

    def lift(self, value: Any, sort: Sort) -> Any:
        if not _known(value):
            return value
        maker = self.z3.BoolVal if sort == BOOL else self.z3.IntVal if sort == INT else self.z3.RealVal
        return maker(value if sort == BOOL else str(value), self.context())

    def value(self, term: Term, bound: tuple[Any, ...]) -> Any:
        if term.loose:
            return self.compute(term, bound)
        if term not in self.closed:
            self.closed[term] = self.compute(term, ())
        return self.closed[term]

    def compute(self, term: Term, bound: tuple[Any, ...]) -> Any:
        op, args = term.op, term.args
        if op == "bound":
            return bound[term.data]
        if op == "number":
            return term.data.numerator if term.data.denominator == 1 else term.data
        if op == "variable":
            if term not in self.instance:
                raise NotFinite(f"the instance gives no value for {term}")
            return self.value(literal(self.instance[term], term.sort), ())
        if op == "lambda":
            return self.function(args[0], bound)
        if op in ("forall", "exists"):
            return self.quantify(term, bound)
        if op in ("and", "or"):
            return self.join(op == "and", (self.value(arg, bound) for arg in args))
        if op == "choose":
            raise NotFinite("a choice has no definite value")
        if op == "call":
            return self.call(term.data, [self.value(arg, bound) for arg in args])
        first = self.value(args[0], bound)
        if op in ("not", "=>"):
            negated = not first if _known(first) else self.z3.Not(first)
            if op == "not" or negated is True:
                return negated
            return self.join(False, [negated, self.value(args[1], bound)])
        if op == "ite":
            if _known(first):
                return self.value(args[1 if first else 2], bound)
            return self.z3.If(first, *(self.lift(self.value(arg, bound), term.sort) for arg in args[1:]))
        if op == "to_real":
            return first if _known(first) else self.z3.ToReal(first)
        if op == "to_int":
            return math.floor(first) if _known(first) else self.z3.ToInt(first)
        second = self.value(args[1], bound)
        if op == "apply":
            return first(second)
        if not (_known(first) and _known(second)):
            first, second = self.lift(first, args[0].sort), self.lift(second, args[0].sort)
        return _OPERATORS[op](first, second)

    def function(self, body: Term, bound: tuple[Any, ...]) -> Callable[[Any], Any]:
        table: dict[Any, Any] = {}

        def apply(argument: Any) -> Any:
            key = self.key(argument)
            if key not in table:
                table[key] = (self.value(body, (argument, *bound)), argument)
            return table[key][0]

        return apply

    def key(self, value: Any) -> Any:
        return value if _known(value) or callable(value) else ("symbolic", value.get_id())

    def join(self, conjunction: bool, values: Any) -> Any:
        open_parts = []
        for value in values:
            if not _known(value):
                open_parts.append(value)
            elif value != conjunction:
                return value
        return (self.z3.And if conjunction else self.z3.Or)(open_parts) if open_parts else conjunction

    def quantify(self, term: Term, bound: tuple[Any, ...]) -> Any:
        universal, limit = term.op == "forall", index_range(term)
        count = None if limit is None else self.value(limit, bound)
        if isinstance(count, int):
            return self.join(universal, (self.value(term.args[0].args[1], (k, *bound)) for k in range(count)))
        unknowns: list[Any] = []
        body = self.value(term.args[0], (self.unknown(term.data, unknowns), *bound))
        if _known(body) or not unknowns:
            return body
        return (self.z3.ForAll if universal else self.z3.Exists)(unknowns, body)

    def unknown(self, sort: Sort, unknowns: list[Any]) -> Any:
        """An arbitrary value. A function gets one unknown for each index at which it is asked."""
        if isinstance(sort, str):
            self.unknowns += 1
            maker = {INT: self.z3.Int, REAL: self.z3.Real, BOOL: self.z3.Bool}[sort]
            unknowns.append(maker(f"x{self.unknowns}", self.context()))
            return unknowns[-1]
        entry = cache(lambda _: self.unknown(sort[1], unknowns))

        def apply(index: Any) -> Any:
            if not _known(index):
                raise NotFinite("an arbitrary function is applied to an arbitrary argument")
            return entry(index)

        return apply

    def call(self, symbol: Symbol, arguments: list[Any]) -> Any:
        if symbol.body is not None:
            return self.apply(symbol.body, arguments)
        if symbol is reciprocal:
            (x,) = arguments
            return (1 / Fraction(x) if x else 0) if _known(x) else self.z3.If(x == 0, 0, 1 / x)
        if not symbol.family or not isinstance(arguments[-1], int):
            raise NotFinite(f"{symbol.name} has no definite value here")
        *fixed, count = arguments
        key = (symbol.family, *map(self.key, fixed))
        self.kept.append(fixed)  # Z3 reuses the id of a term that has been freed
        if key not in self.states:
            self.states[key] = [[self.apply(member.base, fixed) for member in symbol.family]]
        states = self.states[key]
        while len(states) <= count:
            given = [*fixed, len(states) - 1, *states[-1]]
            states.append([self.apply(member.step, given) for member in symbol.family])
        return states[max(count, 0)][symbol.family.index(symbol)]

    def apply(self, function: Term | None, arguments: list[Any]) -> Any:
        assert function is not None
        result = self.value(function, ())
        for argument in arguments:
            result = result(argument)
        return result
