"""A proof for the checker, as it is being written.

A *tactic* takes a branch and closes its goal, and then does not return; or it raises `Stuck`. Each step is
made by the checker's own `apply`, so a fault of the search shows here, and the search can try another way.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NoReturn

from proofs.claims.balls import Unknown
from proofs.claims.inequalities import goals
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.evidence import Proof
from proofs.claims.inequalities.facts import WORK, Inquiry
from proofs.claims.inequalities.polynomials import fresh
from verifier.errors import Undecided
from verifier.formulas.goals import Attempt, Goal, Goals, extended
from verifier.formulas.rules import apply
from verifier.formulas.terms import Node, Refused, negated, replace

Tactic = Callable[[Any], object]
Tactics = Mapping[Node, Tactic | None]  # each formula that a step requires, and how to prove it
Move = dict[str, Any]  # a step of the checker, with its rule and hints
NONE: Mapping[Any, Any] = {}
_DEEPEST = 120


class Stuck(Unknown):
    """`asked` are the terms whose signs the checker missed."""

    def __init__(self, reason: str = "a step could not be justified", asked: Sequence[Node] = ()) -> None:
        super().__init__(reason)
        self.asked = asked


class _Closed(BaseException):
    def __init__(self, proof: Proof) -> None:
        self.proof = proof


def trial(inquiry: Inquiry, goal: Goal, move: Move, work: int = 8 * WORK) -> Goals:
    """The goals that the checker leaves after this step."""
    attempt = Attempt(inquiry.deadline, work, inquiry.seconds_for(work))
    try:
        return apply(goal, move, attempt)
    except (Refused, Undecided) as why:
        inquiry.seconds_left()
        raise Stuck(f"the checker refused a step by {move['rule']}: {why}", attempt.asked) from None


class Branch(ABC):
    """The facts of `context` are among those of `goal`. Any other fact is translated when it is first
    needed, unless it is in `seen`. So what a goal denies can be kept out of the context that proves it."""

    def __init__(self, goal: Goal, context: Context) -> None:
        self.goal, self.context, self.seen = goal, context, frozenset[Node]()
        self.depth = 0
        self._made: list[tuple[Move, list[Proof]]] = []

    @abstractmethod
    def close(self, denied: Sequence[Node] = ()) -> NoReturn:
        """The general tactic. It seeks a proof that these facts, or else the last, are not all true."""

    @abstractmethod
    def absorb(self) -> Context:
        """Bring the facts that are not yet seen into the context."""

    @abstractmethod
    def lemma(self, goal: goals.Goal) -> Proof:
        """The checker's proof of a goal that the search has proved."""

    def deny(self) -> Node:
        """The last fact, which is set aside as the one to refute."""
        if not self.goal:
            raise Stuck
        self.seen |= {self.goal[-1]}
        return self.goal[-1]

    def fresh(self, kind: str) -> Node:
        return fresh(kind, "t" if kind == "real" else "j", *self.goal)

    def solve(self, goal: Goal, tactic: Tactic | None) -> Proof:
        if self.depth > _DEEPEST:
            raise Stuck
        below = copy.copy(self)
        below.goal, below.depth, below._made = goal, self.depth + 1, []
        try:
            tactic(below) if tactic else below.close()
        except _Closed as closed:
            return closed.proof
        raise Stuck

    def finish(self, proof: Proof) -> NoReturn:
        for move, sides in reversed(self._made):
            proof = Proof(move, (*sides, proof))
        raise _Closed(proof)

    def attempt(self, tactic: Callable[..., object], *more: Any, **named: Any) -> None:
        """Close the goal if the tactic can, and otherwise leave it as it is."""
        with suppress(Unknown):
            self.finish(self.solve(self.goal, lambda below: tactic(below, *more, **named)))

    def _sides(self, sides: Goals, tactics: Tactics) -> list[Proof]:
        chosen = {negated(fact): tactic for fact, tactic in tactics.items()}
        return [
            self.solve(goal, chosen.get(goal[-1]) if goal else None) for goal in sides if goal is not None
        ]

    def by(self, move: Move, *last: Tactic, tactics: Tactics = NONE, work: int = 8 * WORK) -> NoReturn:
        """Close the goal by a step, with the tactics of `last` for its last goals."""
        left = trial(self.context.inquiry, self.goal, move, work)
        first = len(left) - len(last)
        ends = zip(left[first:], last, strict=True)
        proofs = [self.solve(goal, tactic) for goal, tactic in ends if goal is not None]
        asked = self.goal if move["rule"] == "algebra" else None
        self.finish(Proof(move, (*self._sides(left[:first], tactics), *proofs), asked))

    def step(self, move: Move, tactics: Tactics = NONE) -> None:
        """Make a step, and go on with its main goal."""
        *sides, main = trial(self.context.inquiry, self.goal, move)
        proofs = self._sides(list(sides), tactics)
        if main is None:
            self.finish(Proof(move, tuple(proofs)))
        self._made.append((move, proofs))
        self.goal = main

    def have(self, fact: Node, tactic: Tactic | None = None, assumed: bool = False) -> Node:
        """Prove a formula. It joins the context only if it is `assumed`."""
        if fact not in self.goal:
            self.step({"rule": "cases", "formula": fact}, {fact: tactic})
            self.seen |= set() if assumed else {fact}
        return fact

    def suppose(self, fact: Node, tactic: Tactic) -> None:
        """Close the case in which the formula is true, and go on with the other."""
        self.have(negated(fact), tactic, assumed=True)

    def replace(self, old: Node, new: Node, move: Move, tactics: Tactics = NONE) -> None:
        """Make a step that puts one term for another everywhere."""
        self.step(move, tactics)
        stated = self.context.facts
        self.seen = frozenset(
            after for fact in self.seen if (after := replace(fact, {old: new})) is fact or fact not in stated
        )
        self.context = self.context.only(fact for fact in stated if fact in self.goal)

    def conclude(
        self, facts: Tactics, put: Mapping[Node, Node] = NONE, work: int = 8 * WORK, **hints: Any
    ) -> NoReturn:
        """Z3 shows that the facts cannot all be true, and the tactics that they are, with these terms for
        their variables. So Z3 never sees those terms."""
        move = {"rule": "algebra", **hints}
        if (alone := extended((), *facts)) is not None:
            trial(self.context.inquiry, alone, move, work)
        tactics = {replace(fact, put): tactic for fact, tactic in facts.items()}
        self.seen |= set(tactics)
        use = {"rule": "use", "facts": list(facts), "put": list(put.items())}
        self.by(use, lambda last: last.by(move, work=work), tactics=tactics)
