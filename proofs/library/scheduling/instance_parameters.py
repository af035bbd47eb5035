"""That a construction's parameters exist, whatever the targets α and β."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from proofs.language import *
from proofs.library.scheduling.tradeoffs import TARGETS, alpha, beta


def _quantified(quantifier: str, names: Iterable[Term], formula: Term) -> Term:
    for name in reversed(list(names)):
        formula = bind(quantifier, name, formula)
    return formula


@dataclass(frozen=True, eq=False)
class Parameters:
    """The conditions on a construction's parameters, and a choice that meets them for any targets.

    The value chosen for a parameter may speak of those before it.
    """

    conditions: Mapping[str, Term]
    choice: Mapping[Term, Value]
    targets: Term = TARGETS
    of: tuple[Term, ...] = (alpha, beta)

    @property
    def met(self) -> Term:
        return And(*self.conditions.values())

    @property
    def exist(self) -> Term:
        return _quantified(
            "forall", self.of, Implies(self.targets, _quantified("exists", self.choice, self.met))
        )

    def chosen(self, steps: Callable[[Proof], None] = lambda proof: None) -> Theorem:
        """`exist`. The steps help to show that the chosen parameters have `met` the conditions."""
        as_chosen = {str(parameter): parameter == value for parameter, value in self.choice.items()}
        choice_works = lemma(assume={"targets": self.targets, **as_chosen}, show=self.met)(steps)

        @lemma(show=self.exist)
        def parameters_exist(proof: Proof) -> None:
            with proof.show(self.exist, " ".join(map(str, self.of))) as fixed:
                targets = dict(zip(self.of, fixed if isinstance(fixed, tuple) else [fixed], strict=True))
                values: dict[Term, Value] = {}
                for parameter, value in self.choice.items():
                    values[parameter] = substitute(cast(value), targets | values)
                proof.use(choice_works(targets | values))
                some = substitute(_quantified("exists", self.choice, self.met), targets)
                proof.have(some, witness=list(values.values()))

        return parameters_exist()
