"""The goals that Z3 closes."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from verifier.formulas.goals import Attempt, Goal, Goals, need_facts, remembered
from verifier.formulas.laws import instance
from verifier.formulas.terms import SIGNS, Node, need, negated, outside, sure

MOST_DEGREE = 1000


def _numeral(value: Fraction) -> str:
    text = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
    return f"(- {text})" if value < 0 else text


class Script:
    """SMT-LIB text. `constants` has the name of each variable, and of each term that is left unknown."""

    def __init__(self, opaque: Sequence[Node], integers: bool) -> None:
        self.opaque, self.integers = set(opaque), integers
        self.lines: list[str] = []
        self.names: dict[Node, str] = {}
        self.roots: dict[tuple[str, int], str] = {}
        self.constants: dict[Node, str] = {}

    def fresh(self, whole: bool = False) -> str:
        name, sort = f"v{len(self.lines)}", "Int" if whole and self.integers else "Real"
        self.lines.append(f"(declare-const {name} {sort})")
        return f"(to_real {name})" if sort == "Int" else name

    def state(self, formula: str) -> None:
        self.lines.append(f"(assert {formula})")

    def root(self, a: str, degree: int) -> str:
        """The root of degree -1 is the reciprocal."""
        if degree != 1 and (a, degree) not in self.roots:
            y = self.roots[a, degree] = self.fresh()
            if degree < 0:
                self.state(f"(or (= {a} 0.0) (= (* {y} {a}) 1.0))")
            else:
                self.state(f"(or (< {a} 0.0) (and (>= {y} 0.0) (= (*{f' {y}' * degree}) {a})))")
        return self.roots.get((a, degree), a)

    def meaning(self, term: Node) -> str:
        op, q = term.op, term.data
        modest = op == "^" and max(abs(q.numerator), q.denominator) <= MOST_DEGREE
        if term in self.opaque or not (modest or op in ("+", "*", "max", "if", "floor", "whole")):
            self.constants[term] = f"v{len(self.lines)}"
            y = self.fresh(term.is_whole)
            if op == "exp":
                self.state(f"(> {y} 0.0)")
            return y
        a, *rest = [self.term(arg) for arg in term.args]
        if op == "^":
            y = self.root(self.root(a, q.denominator), -1 if q < 0 else 1)
            return f"(let ((y {y})) (* 1.0{' y' * abs(q.numerator)}))" if q else "1.0"
        if op in ("floor", "whole"):
            y = self.fresh(whole=True)
            self.state(f"(and (<= {y} {a}) (< {a} (+ {y} 1.0)))")
            return y
        if op == "max":
            return f"(ite (> {a} {rest[0]}) {a} {rest[0]})"
        return f"(ite (> {a} 0.0) {' '.join(rest)})" if op == "if" else f"({op} {a} {' '.join(rest)})"

    def term(self, term: Node) -> str:
        if term.op == "number":
            return _numeral(term.data)
        if term not in self.names:
            meaning = self.meaning(term)
            self.names[term] = f"t{len(self.lines)}"
            self.lines.append(f"(define-fun {self.names[term]} () Real {meaning})")
        return self.names[term]

    def formula(self, formula: Node, is_fact: bool) -> str:
        """A comparison that is true also tells that its needed subterms are defined."""
        if formula.op == "undefined":
            return "true"
        if formula.op not in SIGNS:
            inner = " ".join(self.formula(member, is_fact) for member in formula.args)
            return f"(and true {inner})" if formula.op == "and" else f"(or false {inner})"
        relation = {"==": "=", "!=": "distinct"}.get(formula.op, formula.op)
        text = f"({relation} {self.term(formula.args[0])} 0.0)"
        domain = [negated(fault) for part in (sure(formula) if is_fact else ()) if (fault := outside(part))]
        return f"(and {text} {' '.join(self.formula(one, False) for one in domain)})" if domain else text


def built(goal: Goal, step: dict[str, Any]) -> Script:
    text, facts = Script(step.get("opaque", ()), step.get("integers", False)), step.get("facts", goal)
    need_facts(goal, *facts)
    for fact in facts:
        text.state(text.formula(fact, True))
    for name, terms in step.get("laws", ()):
        put, assumptions, conclusion = instance(name, *terms)
        need(all(term.is_whole or letter.op == "real" for letter, term in put.items()), "a term is not whole")
        need(name not in ("binomial theorem", "exponential series"), "a law with a sum needs the rule `law`")
        text.state(f"(=> {text.formula(assumptions, False)} {text.formula(conclusion, False)})")
    return text


def script(goal: Goal, step: dict[str, Any]) -> str:
    return "\n".join(built(goal, step).lines)


def algebra(goal: Goal, attempt: Attempt, solver: str = "nlsat", **hints: Any) -> Goals:
    """Make every operation total: `whole` is `floor`, a^0 is 1, a root or reciprocal outside its domain is
    0, and so is any other undefined operation. A term that is whole by its form then has a whole value, a
    defined term keeps its value, and a law holds of the values of any terms. So a point of the goal would
    give a model of the script, and there is none."""
    key = script(goal, hints), solver
    need(remembered(key, lambda: attempt.is_unsatisfiable(*key)), "Z3 finds that the facts can be met")
    return []
