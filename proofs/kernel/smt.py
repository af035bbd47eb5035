"""Ask Z3 whether some formulas contradict each other, in standard first-order SMT-LIB.

Functions become elements of uninterpreted sorts, applied by an uninterpreted function. A function literal
(or a choice) becomes an uninterpreted function of its parts that do not mention its argument; literals of
the same shape share that function. This only forgets facts: a model of the formulas gives a model of the
text, so `unsat` carries back.

Z3 reads exactly the text that is recorded, and names follow first occurrence. A new context costs several
times what most queries do, so one is kept; a query that it leaves open is asked again in a new one. So a
query that a new context settles is settled whatever was proved before.

This file does not use `proofs/smtlib.py`, on purpose: the kernel must be read and trusted alone.
"""

import re
import threading
from collections.abc import Hashable, Sequence
from functools import cache
from typing import Any

from proofs.kernel.terms import BINDERS, BOOL, INT, REAL, Sort, Term, shift

WORK_LIMIT = 1_000_000  # Z3's `rlimit`: the same on every machine, however busy
TIME_LIMIT_MS = 60_000  # only for work that `rlimit` fails to count
_LONGEST_UNNAMED = 80
_PAST_DEADLINE = "unknown: the deadline passed"
_KEPT = threading.local()


@cache
def _shape(term: Term, depth: int) -> tuple[Hashable, tuple[Term, ...]]:
    """Split `term` into an outline and its largest parts that mention none of the nearest `depth` binders."""
    if depth and not term.loose & ((1 << depth) - 1):
        return ("hole", term.sort), (shift(term, -depth, 0),)
    parts = [_shape(arg, depth + (term.op in BINDERS)) for arg in term.args]
    outline = (term.op, term.data, term.sort, *(shape for shape, _ in parts))
    return outline, tuple(hole for _, holes in parts for hole in holes)


class _Script:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.names: dict[Hashable, str] = {}
        self.texts: dict[tuple[Term, int], str] = {}
        self.only_reals = True

    def sort(self, sort: Sort) -> str:
        self.only_reals &= sort in (REAL, BOOL)
        if isinstance(sort, str):
            return sort
        if sort not in self.names:
            self.names[sort] = f"Function_{len(self.names)}"
            self.lines.append(f"(declare-sort {self.names[sort]} 0)")
        return self.names[sort]

    def function(self, key: Hashable, hint: str, args: Sequence[Term], sort: Sort, depth: int) -> str:
        self.only_reals &= not args
        if key not in self.names:
            signature = f"({' '.join(self.sort(arg.sort) for arg in args)}) {self.sort(sort)}"
            self.names[key] = f"{re.sub('[^A-Za-z]', '', hint) or 'v'}_{len(self.names)}"
            self.lines.append(f"(declare-fun {self.names[key]} {signature})")
        return self.applied(self.names[key], args, depth)

    def applied(self, head: str, args: Sequence[Term], depth: int) -> str:
        return f"({head} {' '.join(self.text(arg, depth) for arg in args)})" if args else head

    def text(self, term: Term, depth: int) -> str:
        key = (term, depth if term.loose else 0)
        if key not in self.texts:
            text = self.translate(*key)
            if not term.loose and len(text) > _LONGEST_UNNAMED:
                name = f"t.{len(self.texts)}"
                self.lines.append(f"(define-fun {name} () {self.sort(term.sort)} {text})")
                text = name
            self.texts[key] = text
        return self.texts[key]

    def translate(self, term: Term, depth: int) -> str:
        op, data, args = term.op, term.data, term.args
        self.only_reals &= term.sort != INT and op not in BINDERS
        if op == "number":
            text = str(abs(data.numerator)) + (".0" if term.sort == REAL else "")
            text = text if data.denominator == 1 else f"(/ {text} {data.denominator}.0)"
            return text if data >= 0 else f"(- {text})"
        if op == "bound":
            return f"x.{depth - 1 - data}"
        if op == "variable":
            return self.function(term, data[0], (), term.sort, depth)
        if op == "call":
            return self.function(data, data.name, args, term.sort, depth)
        if op == "apply":
            return self.function(("apply", args[0].sort, None), "at", args, term.sort, depth)
        if op in ("lambda", "choose"):
            outline, holes = _shape(term, 0)
            return self.function(outline, op, holes, term.sort, depth)
        if op in BINDERS:
            return f"({op} ((x.{depth} {self.sort(data)})) {self.text(args[0], depth + 1)})"
        if op in ("and", "or") and len(args) < 2:
            return self.text(args[0], depth) if args else "true" if op == "and" else "false"
        return self.applied(op, args, depth)


def script(formulas: Sequence[Term]) -> str:
    """The SMT-LIB text that asserts all the formulas."""
    writer = _Script()
    assertions = [f"(assert {writer.text(formula, 0)})" for formula in formulas]
    logic = "QF_NRA" if writer.only_reals else "AUFNIRA"
    return "\n".join([f"(set-logic {logic})", *writer.lines, *assertions, "(check-sat)", ""])


def _check(text: str, context: Any) -> str:
    import z3

    if text.startswith("(set-logic QF_NRA)"):
        solver = z3.Tactic("qfnra-nlsat", context).solver()
    else:
        # Z3's default strategies switch method by the clock; this solver does not.
        solver = z3.SimpleSolver(context)
        solver.set("mbqi", False)
    solver.set(rlimit=WORK_LIMIT, ctrl_c=False)
    try:
        solver.from_string(text)
        result = solver.check()
    except z3.Z3Exception as error:
        return f"error: {error}"
    return f"unknown: {solver.reason_unknown()}" if result == z3.unknown else str(result)


def answer_alone(text: str, context: Any = None) -> str:
    """Z3's answer, by default in a new context. The deadline holds even if Z3 ignores its interrupt."""
    import z3

    context = context or z3.Context()
    answers: list[str] = []
    worker = threading.Thread(target=lambda: answers.append(_check(text, context)), daemon=True)
    try:
        worker.start()
        worker.join(TIME_LIMIT_MS / 1000)
        return answers[0] if answers else _PAST_DEADLINE
    finally:
        if not answers:
            context.interrupt()
            vars(_KEPT).clear()


def answer(text: str) -> str:
    """`unsat`, or what Z3 said instead."""
    import z3

    if not vars(_KEPT):
        _KEPT.context = z3.Context()
    first = answer_alone(text, _KEPT.context)
    return first if first in ("unsat", "sat", _PAST_DEADLINE) else answer_alone(text)
