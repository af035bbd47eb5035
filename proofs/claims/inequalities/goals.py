"""Goals, and the steps that reduce them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.polynomials import Poly
from proofs.claims.inequalities.relations import sign, tightened
from verifier.formulas.goals import members
from verifier.formulas.terms import Node, negated, parts, replace


@dataclass(frozen=True)
class Goal:
    """At no point are the facts of the context true and the claim false."""

    context: Context
    claim: Node

    @property
    def denials(self) -> tuple[Node, ...]:
        return members(negated(self.claim))

    @property
    def failure(self) -> list[Node]:
        """What a counterexample meets, in the normal form."""
        return [*self.context.facts, *members(tightened(negated(self.claim)))]

    @property
    def seems_false(self) -> bool:
        return self.context.seems_false(self.claim)

    def given(self, *facts: Node) -> "Goal":
        return Goal(self.context.assume(*facts), self.claim)

    def about(self, p: Poly) -> "Goal":
        """The same relation, of another expression."""
        return Goal(self.context, sign(p, self.claim.op))

    def put(self, old: Node, new: Poly, tidy: Callable[[Context, Node], Node] = Context.formula) -> "Goal":
        """With a term replaced throughout, and each formula that this changes made `tidy`."""
        changed = [fact for fact in self.context.facts if old in parts(fact)]
        rest = self.context.only(fact for fact in self.context.facts if fact not in changed)
        after = rest.assume(*(tidy(rest, replace(fact, {old: new.node})) for fact in changed))
        return Goal(after, tidy(after, replace(self.claim, {old: new.node})))


@dataclass(frozen=True)
class Step:
    """If every one of `goals` holds, so does the goal that the step was made for.

    `script` is the tactic that shows this to the checker. Without one, the only goal is a restatement.
    """

    method: str
    goals: tuple[Goal, ...] = ()
    script: Callable[[Any], object] | None = field(default=None, compare=False)
    variant: object = None  # tells steps apart that are otherwise alike


Rule = Callable[[Goal], Iterator[Step]]
