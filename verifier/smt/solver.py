"""The only file of this engine that talks to Z3. It shares no set-up with `proofs`, on purpose."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import z3

from verifier.smt.goals import OutOfReach, Search
from verifier.smt.terms import Term, all_of

LONGEST_SHOWN = 60


class Solver:
    """A context of its own, for one thread at a time."""

    def __init__(self) -> None:
        self._context = z3.Context()
        self._parser = z3.ParserContext(self._context)
        self.interrupted = False

    def interrupt(self) -> None:
        """May be called from another thread."""
        self.interrupted = True
        z3.Z3_interrupt(self._context.ref())

    def _parse(self, formula: Term) -> Any:
        return self._parser.from_string(f"(assert {formula})")[0]

    def _holds(self, formula: Term) -> bool:
        try:
            value = z3.simplify(self._parse(formula))
        except z3.Z3Exception as error:
            raise _out_of_reach(error) from None
        truth = z3.Z3_get_bool_value(self._context.ref(), value.as_ast())
        if truth == z3.Z3_L_UNDEF:
            raise OutOfReach
        return bool(truth == z3.Z3_L_TRUE)

    def first_false(self, formulas: Sequence[Term]) -> int | None:
        """The place of the first formula that fails, or None if Z3 reduces them all to `true`."""
        if self._holds(all_of(formulas)):
            return None
        first, last = 0, len(formulas)
        while last - first > 1:
            middle = (first + last) // 2
            first, last = (middle, last) if self._holds(all_of(formulas[first:middle])) else (first, middle)
        return first

    def value(self, term: Term) -> str:
        return _shown(z3.simplify(self._parse(f"(<= {term} 0.0)").arg(0)))

    def counterexample(self, search: Search, work: int) -> list[str] | None:
        """The values of `search.shown` in a solution, or None if Z3 proves that there is none."""
        solver = z3.SimpleSolver(ctx=self._context)
        # Left to itself, Z3 would take Ctrl-C for its own and answer `unknown`.
        solver.set("ctrl_c", False, "rlimit", max(work, 1))
        try:
            solver.from_string(search.script())
            answer = solver.check()
        except z3.Z3Exception as error:
            raise _out_of_reach(error) from None
        if answer == z3.unsat:
            return None
        if answer != z3.sat:
            raise OutOfReach
        model, names = solver.model(), dict(search.variables)
        return [
            _shown(model.eval(z3.Real(term, self._context), True)) if term in names else self.value(term)
            for term in search.shown
        ]


# Making a context takes longer than checking a small certificate, so the idle ones are kept.
_IDLE: list[Solver] = []


@contextmanager
def borrowed() -> Iterator[Solver]:
    try:
        solver = _IDLE.pop()
    except IndexError:
        solver = Solver()
    try:
        yield solver
    finally:
        if not solver.interrupted:
            _IDLE.append(solver)


def _out_of_reach(error: Exception) -> Exception:
    """Z3 raises when it is interrupted or at a limit. Any other error is our fault, and must be seen."""
    stopped = any(word in str(error) for word in ("canceled", "interrupted", "resource limit", "memory"))
    return OutOfReach() if stopped else error


def _shown(value: Any) -> str:
    text = str(value.as_string())
    return text if len(text) <= LONGEST_SHOWN else f"about {value.as_decimal(20).rstrip('?')}"
