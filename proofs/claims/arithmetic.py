"""Ask Z3 whether some links can hold together.

Division is SMT-LIB's, which gives x/0 an arbitrary value, and a `log` or an `exp` is a fresh constant tied
down by facts that are true wherever it is defined. So every real point gives a model, and `unsat` is a
proof. A model is only a hint.
"""

import time
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from itertools import combinations, product
from operator import or_
from typing import Literal

from proofs.claims.smtlib import joined, number, total, values_of
from proofs.claims.terms import Link, Term, Unknown, enclose

_OPERATORS = {"==": "=", "!=": "distinct"}
# Points (x, exp x) at which the curves of exp and log are pinned, besides those that the claim names.
_LANDMARKS = [Term("exp", (Term("number", value=Fraction(x)),)) for x in (-1, 1, 2)]
_LANDMARKS += [Term("log", (Term("number", value=Fraction(x)),)) for x in ("1/2", 2, 3)]
_FIRST_WORK = 200_000  # Z3's `rlimit`, which is the same on a busy machine


@dataclass(frozen=True)
class Answer:
    result: Literal["sat", "unsat", "unknown"]
    query: str = ""
    point: dict[str, Fraction] = field(default_factory=dict)


def _denominators(term: Term, sorts: Mapping[str, str]) -> list[Term] | None:
    """Whole terms whose product, if it is not 0, makes `term` whole. None if there may be none."""
    op, denominator = term.op, Fraction(term.value.denominator)
    if op == "number":
        return [Term("number", value=denominator)] if denominator > 1 else []
    if op in ("variable", "floor", "ceil"):
        return None if op == "variable" and sorts[term.name] == "real" else []
    inner = [_denominators(argument, sorts) for argument in term.arguments]
    if op in ("log", "exp") or None in inner:
        return None
    found = [factor for factors in inner for factor in factors or ()]
    if op == "/":
        return None if found else list(term.arguments)
    if op == "^":
        return None if found or term.value < 0 else []
    counts = [Counter(factors or ()) for factors in inner]
    return found if op == "*" else list(reduce(or_, counts).elements())


class _Script:
    def __init__(self, variables: Mapping[str, str], with_integers: bool) -> None:
        self.sorts, self.with_integers = variables, with_integers
        self.lines: list[str] = []
        self.names: dict[Term, str] = {}
        self.curve: list[tuple[str, str, str]] = []  # (where it is defined, x, exp x)
        self.variables = {name: self.declare(f"v{k}", variables[name]) for k, name in enumerate(variables)}

    def declare(self, name: str, sort: str) -> str:
        if sort == "integer" and self.with_integers:
            self.lines.append(f"(declare-const {name} Int)")
            return f"(to_real {name})"
        self.lines.append(f"(declare-const {name} Real)")
        for gap in range(-2, 2) if sort == "integer" else ():
            self.state(f"(or (<= {name} {number(gap)}) (>= {name} {number(gap + 1)}))")
        return name

    def state(self, formula: str) -> None:
        self.lines.append(f"(assert {formula})")

    def define(self, text: str) -> str:
        name = f"t{len(self.lines)}"
        self.lines.append(f"(define-fun {name} () Real {text})")
        return name

    def term(self, term: Term) -> str:
        if term.op in ("number", "variable"):
            return number(term.value) if term.op == "number" else self.variables[term.name]
        if term not in self.names:
            self.names[term] = self.define(self.translate(term, list(map(self.term, term.arguments))))
        return self.names[term]

    def translate(self, term: Term, arguments: list[str]) -> str:
        op, x = term.op, arguments[0]
        if op in ("+", "*"):
            return total(arguments) if op == "+" else joined("*", arguments, "1.0")
        if op in ("-", "/"):
            return f"(- {x})" if op == "-" else f"(/ 1.0 {x})"
        if op == "^":
            power = joined("*", [x] * abs(int(term.value)), "1.0")
            return power if term.value >= 0 else f"(/ 1.0 {power})"
        if op == "abs":
            return f"(ite (< {x} 0.0) (- {x}) {x})"
        if op in ("min", "max"):
            for other in arguments[1:]:
                x = self.define(f"(ite ({'<' if op == 'min' else '>'} {other} {x}) {other} {x})")
            return x
        y = self.declare(f"{op}{len(self.lines)}", "real" if op in ("log", "exp") else "integer")
        if op == "floor":
            self.state(f"(and (<= {y} {x}) (< {x} (+ {y} 1.0)))")
            self.state_gap(term.arguments[0], f"(- {x} {y})")
        elif op == "ceil":
            self.state(f"(and (<= {x} {y}) (< {y} (+ {x} 1.0)))")
            self.state_gap(term.arguments[0], f"(- {y} {x})")
        else:
            self.curve.append(("true", x, y) if op == "exp" else (f"(> {x} 0.0)", y, x))
            with suppress(KeyError, Unknown):
                low, high = enclose(term, {})
                self.state(f"(<= {number(low)} {y} {number(high)})")
        return y

    def state_gap(self, rounded: Term, gap: str) -> None:
        """Rounding moves a multiple of 1/d by at most 1 − 1/d, which Z3 cannot find for a variable d."""
        if factors := _denominators(rounded, self.sorts):
            d = self.term(Term("abs", (Term("*", tuple(factors)),)))
            self.state(f"(=> (> {d} 0.0) (<= (* {d} {gap}) (- {d} 1.0)))")

    def state_curve(self, with_landmarks: bool) -> None:
        """exp is positive and increasing, and lies strictly above each of its tangents elsewhere."""
        own = [("true", "0.0", "1.0"), *self.curve]
        for landmark in _LANDMARKS if with_landmarks else ():
            self.term(landmark)
        for defined, _, y in own:
            self.state(f"(=> {defined} (> {y} 0.0))")
        pairs = [*combinations(own, 2), *product(own[1:], self.curve[len(own) - 1 :])]
        for (first, x, y), (second, a, b) in pairs:
            order = f"(= (< {x} {a}) (< {y} {b})) (= (= {x} {a}) (= {y} {b}))"
            tangents = f"(> {y} (* {b} (+ 1.0 (- {x} {a})))) (> {b} (* {y} (+ 1.0 (- {a} {x}))))"
            self.state(f"(=> (and {first} {second}) (and {order} (or (= {x} {a}) (and {tangents}))))")

    def link(self, link: Link) -> str:
        operator = _OPERATORS.get(link.relation, link.relation)
        return f"({operator} {self.term(link.left)} {self.term(link.right)})"


class Solver:
    """`variables` gives each one's sort. No question runs past `deadline`, on `time.monotonic`."""

    def __init__(self, variables: Mapping[str, str], deadline: float) -> None:
        self.variables, self.deadline = variables, deadline

    def _query(self, true: Sequence[Link], false: Sequence[Link], integers: bool, landmarks: bool) -> str:
        script = _Script(self.variables, integers)
        for link in true:
            script.state(script.link(link))
        for link in false:
            script.state(f"(not {script.link(link)})")
        if script.curve:
            script.state_curve(landmarks)
        logic = "QF_NIRA" if any(line.endswith(" Int)") for line in script.lines) else "QF_NRA"
        return "\n".join([f"(set-logic {logic})", *script.lines, "(check-sat)", ""])

    def _check(self, query: str, nlsat: bool, work: int, seconds: float) -> Answer:
        import z3

        context = z3.Context()
        solver = z3.Tactic("qfnra-nlsat", context).solver() if nlsat else z3.SimpleSolver(context)
        solver.set(rlimit=min(work, 2**32 - 1), timeout=int(min(seconds, 10**6) * 1000) + 1, ctrl_c=False)
        solver.from_string(query)
        result = solver.check()
        if result != z3.sat:
            return Answer("unsat" if result == z3.unsat else "unknown", query)
        values = values_of(solver.model())
        return Answer(
            "sat", query, {name: values.get(f"v{k}", Fraction(0)) for k, name in enumerate(self.variables)}
        )

    def ask(self, true: Sequence[Link], false: Sequence[Link] = (), rounds: int = 8) -> Answer:
        """Each round gives every method four times the work of the last."""
        exact, over_reals = (self._query(true, false, integers, False) for integers in (True, False))
        # Over the reals Z3 is complete, but a model may not be whole where it must be.
        methods = [(over_reals, True), (exact, False)]
        for turn in range(rounds):
            for query, nlsat in list(methods):
                seconds = min(self.deadline - time.monotonic(), 3 * 4**turn)
                if seconds <= 0:
                    return Answer("unknown")
                answer = self._check(query, nlsat, _FIRST_WORK * 4**turn, seconds)
                if answer.result == "sat" and query != exact:
                    methods.remove((query, nlsat))
                elif answer.result == "sat" and (pinned := self._query(true, false, True, True)) != exact:
                    closer = self._check(pinned, False, 4 * _FIRST_WORK, seconds)
                    return answer if closer.result == "unknown" else closer
                elif answer.result != "unknown":
                    return answer
        return Answer("unknown")
