"""A goal says that no values of the variables make all of its facts true. None is a goal that is closed."""

import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

from verifier.errors import Undecided
from verifier.formulas import solver
from verifier.formulas.terms import SIGNS, Node, call, compare, minus, need, negated, undefined, untrue

Goal = tuple[Node, ...]
Goals = list[Goal | None]
MOST_KEPT = 20_000
_KEPT: OrderedDict[Hashable, Any] = OrderedDict()


@dataclass
class Attempt:
    """`deadline` is by `time.monotonic`. `work` and `seconds` bound one call of Z3, unless it runs `apart`.

    `asked` collects the terms whose signs would have helped a step. It is advice to a prover.
    """

    deadline: float | None = None
    work: int | None = None
    seconds: float | None = None
    apart: solver.Apart | None = None
    asked: list[Node] = field(default_factory=list)

    def tick(self) -> None:
        if self.deadline is not None and time.monotonic() > self.deadline:
            raise Undecided("the time ran out")

    def is_unsatisfiable(self, text: str, method: str) -> bool:
        if self.apart:
            return self.apart.is_unsatisfiable(text, method)
        left = self.deadline - time.monotonic() if self.deadline else 1e6
        return solver.is_unsatisfiable(text, method, self.work or 0, min(self.seconds or 1e6, left))


def remembered(key: Hashable, work_out: Callable[[], Any]) -> Any:
    """For results that depend on the key alone. A prover tries each step, and then has the file checked."""
    if (result := _KEPT.get(key)) is None:
        result = _KEPT[key] = work_out()
        if len(_KEPT) > MOST_KEPT:
            _KEPT.popitem(last=False)
    return result


def members(formula: Node) -> tuple[Node, ...]:
    return formula.args if formula.op == "and" else (formula,)


def known(goal: Goal) -> frozenset[Node]:
    """The terms that are defined at every point of the goal."""
    return frozenset().union(*(fact.sure for fact in goal))


def extended(goal: Goal | None, *facts: Node) -> Goal | None:
    """The goal with more facts, the newest last, or None if they plainly cannot all be true."""
    if goal is None:
        return None
    kept: dict[Node, None] = {}
    signs: dict[Node, set[int]] = {}
    for fact in (*goal, *(member for one in facts for member in members(one))):
        if fact.op in SIGNS:
            term = fact.args[0]
            possible = {(term.data > 0) - (term.data < 0)} if term.op == "number" else {-1, 0, 1}
            signs[term] = signs.get(term, possible) & SIGNS[fact.op]
            if not signs[term]:
                return None
            if term.op == "number":
                continue
        elif not fact.args:
            return None  # an empty `or`
        kept.pop(fact, None)
        kept[fact] = None
    absent = [fact.args[0] for fact in kept if fact.op == "undefined"]
    return None if any(term in fact.sure for term in absent for fact in kept) else tuple(kept)


def each(goal: Goal | None, facts: Iterable[Node]) -> list[Goal]:
    return [one for fact in facts if (one := extended(goal, fact)) is not None]


def faults(goal: Goal | None, term: Node) -> list[Goal]:
    """If these goals hold, the term is defined at every point of the goal."""
    return [] if goal is None else each(goal, undefined(term, known(goal)))


def ways(goal: Goal | None, formula: Node) -> list[Goal]:
    """If these goals hold, the formula is true at every point of the goal."""
    if goal is None or formula in goal:
        return []
    if formula.op in SIGNS:
        return faults(goal, formula.args[0]) + each(goal, [negated(formula)])
    if formula.op != "and":
        return each(goal, [untrue(formula, known(goal))])
    found = []
    for member in formula.args:
        found += ways(goal, member)
        goal = extended(goal, member)
    return found


def unfit(goal: Goal | None, variable: Node, term: Node) -> list[Goal]:
    """If these goals hold, the term gives the variable a value of its sort at every point of the goal."""
    found = faults(goal, term)
    if variable.op == "integer" and not term.is_whole:
        found += each(goal, [compare(minus(term, call("floor", term)), "!=")])
    return found


def need_facts(goal: Goal, *facts: Node) -> None:
    need(set(facts) <= set(goal), "a formula that it names is not a fact of the goal")


def need_new(variable: Node, sort: str, *others: Node | None) -> None:
    need(variable.op == sort, f"its variable must be {sort}")
    need(not any(one and variable in one.variables for one in others), "its variable is not new")
