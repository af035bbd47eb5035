"""The theorems that a derivation may cite: where each applies, and its two ratios."""

from collections.abc import Callable
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from certificates.instance import Instance
from certificates.limits import DEFAULT_LIMITS
from verifier.kernel.kinds import KINDS, kind_of
from verifier.kernel.kinds.budgeted import Budgeted
from verifier.kernel.ledger import Ledger

# From λ, γ and the robust oracle's γ.
Formula = Callable[[Fraction, Fraction, Fraction], Fraction]
THRESHOLD_SPLIT = "ThresholdSplit"
UNIFORM = ("identical", "restricted")  # the machines that share one speed


class Theorem(NamedTuple):
    algorithm: str
    kinds: tuple[str, ...]
    machines: tuple[str, ...]
    chains: tuple[str, ...]
    consistency: Formula
    robustness: Formula
    # For packing: how far blocks may overflow, in P/λ, and from λ the most pieces on a machine.
    overflow: int = 0
    pieces: Callable[[Fraction], Fraction | int] = lambda lam: 0
    # Whether the statement is about a whole λ. Its chain then runs at ⌈λ⌉, which is the more consistent.
    whole: bool = False
    # Whether the statement allows no ρ above 1, and for a split no such γ either.
    exact: bool = False
    # For a split: whether it solves each side again, whether it runs on a binary budget's fractional
    # relaxation, and Γτ as a multiple of the robust oracle's makespan.
    again: bool = False
    relaxed: bool = False
    paid: int = 0

    def covers(self, instance: Instance) -> bool:
        if instance.machine_model not in self.machines:
            return False
        if self.algorithm == THRESHOLD_SPLIT and is_interval(instance):
            return instance.machine_model in UNIFORM
        return instance.kind in self.kinds


def is_interval(instance: Instance) -> bool:
    """Whether the instance has a budget that lets no job overrun, or all of them at once."""
    kind = kind_of(instance)
    if kind.every_budget or not issubclass(kind, Budgeted):
        return False
    budget = kind(Ledger(instance, DEFAULT_LIMITS)).budget
    return not 0 < budget.total < sum(budget.weights)


def _full(lam: Fraction, gamma: Fraction, _: Fraction) -> Fraction:
    """The oracle's schedule for all jobs is restricted to one side of the split."""
    return gamma * (1 + 1 / lam)


def _again(lam: Fraction, gamma: Fraction, _: Fraction) -> Fraction:
    """The oracle runs again on each side of the split."""
    return gamma * (1 + gamma / lam)


def _interval(consistency: Formula, robustness: Formula) -> Theorem:
    machines = ("identical", "restricted", "related", "restricted-related")
    return Theorem(THRESHOLD_SPLIT, ("interval",), machines, ("split",), consistency, robustness)


def _budget(kind: str, consistency: Formula, robustness: Formula) -> Theorem:
    return Theorem("BudgetToInterval", (kind,), UNIFORM, ("split",), consistency, robustness, paid=1)


def _published(theorem: Theorem, exact: bool, relaxed: bool = False) -> Theorem:
    return theorem._replace(again=True, exact=exact, relaxed=relaxed)


def _packing(
    name: str, overflow: int, pieces: Callable[[Fraction], Fraction | int], layered: int = 0
) -> Theorem:
    """`layered` is the robustness of the layered schedule, which the oblivious algorithm cuts up.

    A statement about any set also holds for the union of all budgets, each divided by its bound.
    """
    kinds = tuple(name for name, kind in KINDS.items() if kind.every_budget or not layered)
    return Theorem(
        name,
        kinds,
        ("identical",),
        ("packing",),
        lambda lam, gamma, _: gamma * (1 + overflow / lam),
        lambda lam, _, rho: (layered or 1) * rho * pieces(lam),
        overflow,
        pieces,
    )


def _polynomial_budget(lam: Fraction, gamma: Fraction, rho: Fraction) -> Fraction:
    return rho + gamma * (1 + gamma * lam)


_THRESHOLD = _interval(_full, lambda lam, _, rho: rho * (1 + lam))
_CARDINALITY = _budget("cardinality", _full, lambda lam, _, rho: rho * (2 + lam))
_FRACTIONAL = _CARDINALITY._replace(kinds=("weighted-fractional",))
_BLOCKS = _packing("BlockPacking", 2, lambda lam: 2 * lam + 4)
# The page draws the first that covers an instance.
THEOREMS = {
    "S3": _THRESHOLD,
    "thm:threshold-splitting-rr": _published(_THRESHOLD, exact=True),
    "thm:polynomial-implementation-threshold-splitting": _published(
        _interval(_again, lambda lam, gamma, _: gamma * (1 + gamma * lam)), exact=False
    ),
    "thm:vector-scheduling-polytime-identical": _THRESHOLD._replace(
        algorithm="vector scheduling", machines=("identical",), chains=("vectors", "split")
    ),
    "open-question-whole": _packing("rebalancing", 1, lambda lam: ceil(lam) + 1)._replace(whole=True),
    "S3-cardinality": _CARDINALITY,
    "S3-weighted-fractional": _FRACTIONAL,
    "S4": _budget("weighted-binary", _full, lambda lam, _, rho: rho * (3 + lam))._replace(paid=2),
    "thm:budgeted-cardinality-restricted": _published(_CARDINALITY, exact=True),
    "thm:budgeted-weighted-fractional-restricted": _published(_FRACTIONAL, exact=True),
    "thm:budgeted-weighted-binary-restricted": _published(
        _budget("weighted-binary", _full, lambda lam, _, rho: rho * (4 + 2 * lam)), exact=True, relaxed=True
    ),
    "thm:polytime-cardinality-budget": _published(
        _budget("cardinality", _again, _polynomial_budget), exact=False
    ),
    "thm:polytime-weighted-fractional-budget": _published(
        _budget("weighted-fractional", _again, _polynomial_budget), exact=False
    ),
    "thm:polytime-weighted-binary-budget": _published(
        _budget("weighted-binary", _again, lambda lam, gamma, rho: 2 * _polynomial_budget(lam, gamma, rho)),
        exact=False,
        relaxed=True,
    ),
    "S5": _packing("oblivious pouring", 1, lambda lam: ceil(lam) + 2, 4)._replace(exact=True),
    "thm:oblivious-cardinality-tradeoff": _packing("oblivious BlockPacking", 2, lambda lam: 2 * lam + 4, 5),
    "S2": _packing("pouring", 1, lambda lam: ceil(lam) + 2),
    "S1": _packing("BlockPacking", 2, lambda lam: ceil(2 * lam) + 1),
    "thm:general-uncertainty-tradeoff": _BLOCKS,
    "thm:polytime-general-uncertainty": _BLOCKS,
}
