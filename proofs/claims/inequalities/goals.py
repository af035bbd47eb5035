"""Goals, the steps that reduce them, and finished proofs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.polynomials import Poly
from proofs.claims.inequalities.relations import (
    NONNEGATIVE,
    POSITIVE,
    Formula,
    Sign,
    mapped,
    negated,
    sign,
    spread,
    tightened,
)


@dataclass(frozen=True)
class Goal:
    """At no point are the facts of the context true and the claim false."""

    context: Context
    claim: Formula

    @property
    def order(self) -> Sign | None:
        """The claim, if it is f > 0 or f >= 0."""
        claim = self.claim
        return claim if isinstance(claim, Sign) and claim.allowed in (POSITIVE, NONNEGATIVE) else None

    @property
    def failure(self) -> list[Formula]:
        """What a counterexample meets."""
        return [*self.context.facts, *spread("and", mapped(negated(self.claim), tightened))]

    def given(self, *facts: Formula) -> "Goal":
        return Goal(self.context.assume(*facts), self.claim)

    def about(self, p: Poly) -> "Goal":
        """The same relation, of another expression."""
        assert isinstance(self.claim, Sign)
        return Goal(self.context, sign(p, self.claim.allowed))

    def __str__(self) -> str:
        return f"{' and '.join(map(str, self.context.facts)) or 'always'} => {self.claim}"


@dataclass(frozen=True)
class Step:
    """If every one of `goals` holds, so does the goal that the step was made for.

    `script` is the tactic that shows this to the checker. Without one, the only goal is a restatement.
    """

    method: str
    detail: str = ""
    goals: tuple[Goal, ...] = ()
    script: Callable[[Any], object] | None = None


Rule = Callable[[Goal], Iterator[Step]]
