"""The best proved bounds on robustness at consistency 1 + 1/λ, for each of the paper's models.

An upper bound carries over to every special case of its model, and a lower bound to every wider model, once
the statements that prove the inclusion hold. These bounds are for schedules, and for exact oracles.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import inf
from typing import Literal

from proofs.kernel import REAL, Term, cast, variable
from proofs.kernel.printing import show
from proofs.language import ceiling
from proofs.language.checking.finite import Evaluator
from proofs.outcome import Outcome
from proofs.paper.registry import PAPER_LABELS

lam = variable("λ", REAL)
Model = tuple[str, str]  # uncertainty and machines
MACHINES = ("identical", "restricted", "related", "unrelated")
FRACTIONAL, BINARY, OBLIVIOUS = "weighted fractional", "weighted binary", "every budget at once"
MODELS: tuple[Model, ...] = (
    *(("interval", machines) for machines in (*MACHINES[:3], "restricted-related", MACHINES[3])),
    *(("cardinality", machines) for machines in MACHINES),
    *((weighted, machines) for weighted in (FRACTIONAL, BINARY) for machines in MACHINES[:3]),
    (OBLIVIOUS, "identical"),
    *(("arbitrary", machines) for machines in MACHINES),
)
INCLUSIONS = "model-inclusions"  # the statement that proves the inclusions of machines, and some others
# Unrelated times vary by machine, so those sets are not the sets of any other model.
_NARROWER_MACHINES = {"restricted": MACHINES[:1], "related": MACHINES[:1], "restricted-related": MACHINES[:3]}
# Each kind of uncertainty, those that it is a special case of, and the statements that say so.
_WIDER: dict[str, dict[str, tuple[str, ...]]] = {
    "interval": {"cardinality": (INCLUSIONS,)},
    "cardinality": {FRACTIONAL: ("unit-weights",), BINARY: (), OBLIVIOUS: ()},
    FRACTIONAL: {"arbitrary": (INCLUSIONS,)},
    BINARY: {"arbitrary": (INCLUSIONS,)},
}
# Bounds are compared at these values. Each is linear between whole numbers, where it may jump.
_SAMPLES = [whole + Fraction(part, 100) for whole in (*range(8), 1000) for part in (1, 50, 99, 100)]


@dataclass(frozen=True, eq=False)
class Bound:
    by: str  # the statement that proves it
    model: Model
    robustness: Term | None  # in λ; None where no finite robustness can be had

    def at(self, value: Fraction) -> Fraction | float:
        return inf if self.robustness is None else _evaluate(self.robustness, value)

    @property
    def formula(self) -> str:
        if self.robustness is None:
            return "∞"
        return re.sub(r"ceiling\((.*?)\)", r"⌈\1⌉", show(self.robustness)).replace("·", "")


@cache
def _evaluate(robustness: Term, value: Fraction) -> Fraction:
    return Fraction(Evaluator({lam: value})(robustness))


# BlockPacking has consistency 1 + 2/λ, so it runs at 2λ here.
UPPER = (
    Bound("thm:threshold-splitting-rr", ("interval", "restricted-related"), 1 + lam),
    Bound("thm:budgeted-cardinality-restricted", ("cardinality", "restricted"), 2 + lam),
    Bound("thm:budgeted-weighted-fractional-restricted", (FRACTIONAL, "restricted"), 2 + lam),
    Bound("thm:budgeted-weighted-binary-restricted", (BINARY, "restricted"), 4 + 2 * lam),
    Bound("thm:oblivious-cardinality-tradeoff", (OBLIVIOUS, "identical"), 20 * lam + 20),
    Bound("thm:general-uncertainty-tradeoff", ("arbitrary", "identical"), 4 * lam + 4),
    Bound("S2", ("arbitrary", "identical"), ceiling(lam) + 2),
    Bound("S4", (BINARY, "restricted"), 3 + lam),
    Bound("S5", (OBLIVIOUS, "identical"), 4 * (ceiling(lam) + 2)),
    Bound("open-question-whole", ("arbitrary", "identical"), 1 + ceiling(lam)),
)
LOWER = (
    Bound("thm:interval-identical-lower", ("interval", "identical"), ceiling(lam) - 1),
    Bound("thm:interval-unrelated-no-constant-tradeoff", ("interval", "unrelated"), None),
    Bound("thm:budgeted-related-no-constant-tradeoff", ("cardinality", "related"), None),
    Bound("thm:budgeted-related-weighted-fractional-no-constant-tradeoff", (FRACTIONAL, "related"), None),
    Bound("thm:budgeted-related-weighted-binary-no-constant-tradeoff", (BINARY, "related"), None),
    Bound("thm:general-restricted-no-constant-tradeoff", ("arbitrary", "restricted"), None),
    Bound("interval-restricted-tight", ("interval", "restricted"), 1 + lam),
    Bound("open-question-identical", ("cardinality", "identical"), cast(2, REAL)),
    Bound("open-question-restricted", ("cardinality", "restricted"), 2 + lam),
)


@dataclass(frozen=True)
class Row:
    """The best robustness is at most the least of `upper`, and at least the greatest of `lower`."""

    uncertainty: str
    machines: str
    upper: tuple[Bound, ...]
    lower: tuple[Bound, ...]

    def at_most(self, value: Fraction) -> Fraction | float:
        return min((bound.at(value) for bound in self.upper), default=inf)

    def at_least(self, value: Fraction) -> Fraction | float:
        return max([Fraction(1), *(bound.at(value) for bound in self.lower)])


def _is_special_case(narrow: str, wide: str, proved: Collection[str]) -> bool:
    return narrow == wide or any(
        all(label in proved for label in labels) and _is_special_case(wider, wide, proved)
        for wider, labels in _WIDER.get(narrow, {}).items()
    )


def _within(narrow: Model, wide: Model, proved: Collection[str]) -> bool:
    narrower = _NARROWER_MACHINES.get(wide[1], ()) if INCLUSIONS in proved else ()
    return narrow[1] in (wide[1], *narrower) and _is_special_case(narrow[0], wide[0], proved)


def _best(bounds: Sequence[Bound], model: Model, sign: int) -> tuple[Bound, ...]:
    """The bounds that are somewhere the least, times `sign`. Of equals, the model's own or the first."""
    kept = bounds = sorted(bounds, key=lambda bound: bound.model != model)
    for bound in reversed(bounds):
        others = [other for other in kept if other is not bound]
        if all(any(sign * other.at(at) <= sign * bound.at(at) for other in others) for at in _SAMPLES):
            kept = others
    return tuple(kept)


def best_bounds(outcomes: Sequence[Outcome]) -> list[Row]:
    """A row for each model, from the statements that are proved."""
    proved = {outcome.id for outcome in outcomes if outcome.status == "proved"}

    def row(model: Model) -> Row:
        upper = [one for one in UPPER if one.by in proved and _within(model, one.model, proved)]
        lower = [one for one in LOWER if one.by in proved and _within(one.model, model, proved)]
        return Row(*model, _best(upper, model, 1), _best(lower, model, -1))

    return [row(model) for model in MODELS]


@dataclass(frozen=True)
class Cell:
    uncertainty: str
    machines: str
    answer: Literal["yes", "no", "unknown"]
    by: str  # the statement that settles it


def classify(outcomes: Sequence[Outcome]) -> list[Cell]:
    """The paper's table of which models admit constant ratios, row by row, from its own theorems."""
    proved = {outcome.id for outcome in outcomes if outcome.status == "proved"}
    rows = {"interval": "interval", "cardinality": "budgeted", "arbitrary": "arbitrary"}

    def settle(model: Model) -> tuple[Literal["yes", "no", "unknown"], str]:
        for bound in (*UPPER, *LOWER):
            own = bound.by in PAPER_LABELS and bound.model[0] in rows
            if own and bound.by in proved and (bound.model == model or INCLUSIONS in proved):
                if bound in UPPER and _within(model, bound.model, proved):
                    return "yes", bound.by
                if bound.robustness is None and _within(bound.model, model, proved):
                    return "no", bound.by
        return "unknown", ""

    return [Cell(rows[kind], machines, *settle((kind, machines))) for kind in rows for machines in MACHINES]
