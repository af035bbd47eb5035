"""ThresholdSplit or BudgetToInterval on a tiny instance, with every schedule that its solves may return."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

from certificates.instance import Instance
from certificates.kinds import KINDS
from proofs.exact.corners import weights_of
from proofs.exact.small import SmallInstance
from proofs.paper.constructions.families import make_instance

# A reading of the test λ·(p̂/P) > e/R, given λ, p̂, P, e and R.
Reading = Callable[[Fraction, Fraction, Fraction, Fraction, Fraction], bool]


def cross_multiplied(
    lam: Fraction, predicted: Fraction, scale: Fraction, effective: Fraction, upper_scale: Fraction
) -> bool:
    return lam * predicted * upper_scale > effective * scale


def zero_over_zero_as(value: int) -> Reading:
    """An optimum is 0 only when every size is, so no other division by zero arises."""
    return lambda lam, predicted, scale, effective, upper_scale: (
        lam * (predicted / scale if scale else value) > (effective / upper_scale if upper_scale else value)
    )


def effective_sizes(instance: Instance) -> list[Fraction]:
    """p⁻ + (d − τw)₊, with τ the robust optimum over Γ. A binary budget is relaxed; intervals keep p⁺."""
    if instance.budget is None:
        return [Fraction(high, instance.unit) for high in instance.upper[0]]
    relaxed = replace(instance, kind="weighted-fractional") if KINDS[instance.kind].weighted else instance
    cutoff = SmallInstance(relaxed).robust_optimum[0] / instance.budget
    return [
        Fraction(low, instance.unit) + max(Fraction(high - low, instance.unit) - cutoff * weight, 0)
        for low, high, weight in zip(*instance.lower, *instance.upper, weights_of(instance), strict=True)
    ]


@dataclass(frozen=True)
class Worst:
    consistency: Fraction
    robustness: Fraction


def worst_ratios(instance: Instance, lam: Fraction, is_heavy: Reading) -> Worst:
    """The worst ratios over all ways to break ties, on identical machines."""

    def problem(sizes: list[Fraction]) -> SmallInstance:
        return SmallInstance(
            make_instance({"count": instance.machine_count}, {"predicted": sizes}, "interval")
        )

    predicted = [Fraction(size, instance.unit) for size in instance.predicted[0]]
    effective = effective_sizes(instance)
    scale, upper_scale = (problem(sizes).predicted_optimum[0] for sizes in (predicted, effective))
    heavy = [is_heavy(lam, p, scale, e, upper_scale) for p, e in zip(predicted, effective, strict=True)]
    sides = (
        problem([size * is_in for size, is_in in zip(predicted, heavy, strict=True)]),
        problem([size * (not is_in) for size, is_in in zip(effective, heavy, strict=True)]),
    )
    whole = SmallInstance(instance)
    outputs = [
        schedule
        for schedule in map(list, product(*whole.eligible))
        if all(side.predicted_makespan(schedule) == side.predicted_optimum[0] for side in sides)
    ]
    best = whole.predicted_optimum[0]
    return Worst(
        max(map(whole.predicted_makespan, outputs)) / best if best else Fraction(1),
        max(map(whole.robust_makespan, outputs)) / whole.robust_optimum[0],
    )
