"""A step that Z3 does not prove: where it stands, what it had to go on, and why it may have failed."""

import linecache
import os
import sys
import sysconfig
import traceback
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from proofs.kernel import BOOL, INT, Not, Term, Theorem, Unproved, expand, fresh, smt
from proofs.language.checking.finite import Evaluator, Instance, NotFinite
from proofs.language.checking.search import SIZES, find_counterexample, read_value, show_instance, show_value
from proofs.language.tactics.automatic import atoms, first_to_work, meanings, methods
from proofs.smtlib import z3_solver

_PACKAGE = str(Path(__file__).parents[2]) + os.sep
_NOT_USERS = ("<frozen", _PACKAGE, *(sysconfig.get_path(name) + os.sep for name in ("stdlib", "purelib")))
_MACHINERY = tuple(
    _PACKAGE + os.path.join(*room.split()) for room in ("language theorems", "language checking")
)


@dataclass(frozen=True)
class Place:
    path: str
    line: int
    part: str = ""  # of a step that has several, such as an induction

    @property
    def label(self) -> str:
        return f"line {self.line}"

    @property
    def source(self) -> str:
        return linecache.getline(self.path, self.line).strip()

    def __str__(self) -> str:
        return f"{os.path.basename(self.path)}, {self.label}"


def is_users(path: str) -> bool:
    """Whether a frame is the user's, and not ours or a library's."""
    return not path.startswith(_NOT_USERS)


def here(part: str = "") -> Place:
    """The line of a proof that is running, be it the user's or our own."""
    for frame, line in traceback.walk_stack(sys._getframe()):
        path = frame.f_code.co_filename
        if is_users(path) or (path.startswith(_PACKAGE) and not path.startswith(_MACHINERY)):
            return Place(path, line, part)
    return Place("", 0, part)


@dataclass(frozen=True, eq=False)
class Fact:
    claim: Term  # as the user wrote it; the theorem has its abbreviations expanded
    theorem: Theorem
    source: str


class StepFailed(Unproved):
    """The explanation takes a search, so it is made only when someone asks."""

    def __init__(self, place: Place, goal: Term, supposed: Sequence[Term], facts: Sequence[Fact]) -> None:
        super().__init__(f"{place}: {place.part or 'the step'} is not proved.")
        self.place, self.goal, self.supposed, self.facts = place, goal, supposed, facts

    def explain(self) -> tuple[str, dict[str, tuple[str, ...]], Instance | None]:
        """A sentence, sections for the report, and values on which the step is false, if there are some."""
        details = {
            "Failed step": (f"{self.place}: {self.place.source}",),
            "Goal": (str(self.goal),),
            "Facts": tuple(f"{fact.source}: {fact.claim}" for fact in self.facts),
        }
        searched = f"A search up to size {SIZES[-1]} found no counterexample"
        try:
            instance = find_counterexample(self.supposed, self.goal, {})
        except NotFinite:
            instance, searched = None, "It could not be searched for a counterexample"
        if instance is not None:
            sentence = f"{self.place}: {self.place.part or 'the step'} is false."
            return sentence, details | {"Countermodel": countermodel(self.goal, instance)}, instance
        details["Premises of cited facts that are not proved either"] = tuple(self._unmet())
        details["Countermodel to what Z3 was told, which may break a definition"] = tuple(self._candidate())
        inductive = any(fact.source == "induction" for fact in self.facts)
        remedy = "a stronger claim, whose case k says more" if inductive else "a smaller step"
        return f"{self} {searched}, so it may need another fact, or {remedy}.", details, None

    def _unmet(self) -> Iterator[str]:
        known = [fact.theorem for fact in self.facts]
        for fact in self.facts:
            if fact.source == "cited" and fact.claim.op == "=>":
                premise = fact.claim.args[0]
                for member in premise.args if premise.op == "and" else [premise]:
                    try:
                        first_to_work(methods(member, [], known, []))
                    except Unproved:
                        yield str(member)

    def _candidate(self) -> Iterator[str]:
        """Values that break the goal, and fit the facts as far as Z3 followed them."""
        import z3

        formulas = [*(fact.theorem.formula for fact in self.facts), Not(expand(self.goal))]
        formulas += [fact.formula for fact in meanings(formulas)]
        numbers = {free for fact in self.facts for free in fact.claim.free if free.sort == INT}
        shown = list(dict.fromkeys([*sorted(numbers, key=str), *_quantities(self.goal)]))
        probes = [fresh("probe", term.sort) == expand(term) for term in shown]
        solver = z3_solver(work=smt.WORK_LIMIT, seconds=5, mbqi=False)
        assertions = list(z3.parse_smt2_string(smt.script(formulas + probes), ctx=solver.ctx))
        solver.add(*assertions)
        whole = [equation.arg(0) for equation in assertions[len(formulas) :] if z3.is_int(equation.arg(0))]
        if (
            solver.check(*(z3.Abs(number) <= SIZES[-1] for number in whole)) == z3.unsat
        ):  # small ones read best
            solver.check()
        with suppress(z3.Z3Exception):  # Z3 may give up with no model
            model = solver.model()
            for term, equation in zip(shown, assertions[len(formulas) :], strict=True):
                yield f"{term} = {show_value(read_value(model, equation.arg(0)))}"


def _quantities(goal: Term) -> list[Term]:
    """The goal's variables, and the numbers that it is built from."""
    terms = [*sorted(goal.free, key=str), *atoms([goal])]
    return [term for term in dict.fromkeys(terms) if isinstance(term.sort, str) and term is not goal]


def countermodel(goal: Term, instance: Instance) -> tuple[str, ...]:
    """The instance, then what the goal's parts come to on it."""
    value = Evaluator(instance)
    lines = [show_instance(instance)]
    sides = [side for side in goal.args if goal.op in ("=", "<=", "<") and side.free]
    for term in dict.fromkeys([*_quantities(goal), *sides]):
        if term.op not in ("variable", "to_real") and term.sort != BOOL:
            with suppress(NotFinite):
                lines.append(f"{term} = {show_value(value(term))}")
    return tuple(lines)
