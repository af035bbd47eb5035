"""That a construction's parameters exist, whatever the targets α and β."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from proofs.kernel import And, Implies, Term, Theorem, Value, bind, discharge, generalise, substitute, suppose
from proofs.language.tactics.shorthand import witnesses
from proofs.library.scheduling.tradeoffs import TARGETS, alpha, beta


def _some(parameters: Sequence[Term], conditions: Iterable[Term]) -> Term:
    formula = And(*conditions)
    for parameter in reversed(parameters):
        formula = bind("exists", parameter, formula)
    return formula


def in_turn(choice: Mapping[Term, Term]) -> dict[Term, Value]:
    """A choice in which each value may speak of the parameters before it."""
    chosen: dict[Term, Value] = {}
    for parameter, value in choice.items():
        chosen[parameter] = substitute(value, chosen)
    return chosen


@dataclass(frozen=True, eq=False)
class Parameters:
    """The conditions on a construction's parameters, and a choice that meets them for any targets."""

    conditions: Mapping[str, Term]
    choice: Mapping[Term, Value]
    targets: Term = TARGETS
    of: tuple[Term, ...] = (alpha, beta)

    @property
    def exist(self) -> Term:
        formula = Implies(self.targets, _some(list(self.choice), self.conditions.values()))
        for target in reversed(self.of):
            formula = bind("forall", target, formula)
        return formula

    def chosen(self, *facts: Theorem) -> Theorem:
        """Prove `exist`. The facts speak of the parameters, and are taken at the choice."""
        claim = _some(list(self.choice), self.conditions.values())
        there = [fact.where(self.choice) for fact in facts]
        proved = witnesses(claim, list(self.choice.values()), there, suppose(self.targets))
        proved = discharge(self.targets, proved)
        for target in reversed(self.of):
            proved = generalise(target, proved)
        return proved
