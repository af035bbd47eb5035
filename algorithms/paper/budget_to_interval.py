"""BudgetToInterval, for the three budgets on restricted machines: cut each deviation at τ, then split."""

from dataclasses import replace
from fractions import Fraction

from algorithms.loads import kind_of, robust_makespan
from algorithms.loads.binary import BinaryLoad
from algorithms.loads.columns import columns_of
from algorithms.paper import Solve
from algorithms.paper.threshold_split import threshold_split
from algorithms.sizes import common_speed, is_interval
from certificates.certificate import Dual, Split
from certificates.instance import Instance, Schedule
from certificates.kinds import KINDS
from certificates.numbers import Column


def budget_to_interval(
    instance: Instance,
    lam: Fraction,
    for_predicted: Schedule,
    robust: Schedule,
    robust_scale: Fraction,
    solve: Solve | None = None,
) -> tuple[Schedule, Dual, Split]:
    """Within (1 + 1/λ)P and (2 + λ)R, where `robust` has the robust makespan R = `robust_scale`.

    A binary budget gives (3 + λ)R (S4). With `solve` it goes through the fractional budget, as published,
    and gives (4 + 2λ)R.
    """
    reserve = robust_scale  # Γτ: the time set aside for the deviations that are cut off
    budgeted = instance
    if is_binary(instance):
        budgeted = fractional_relaxation(instance)
        if solve:
            robust = solve(budgeted, robust)
            reserve = robust_makespan(budgeted, robust)
        else:
            reserve = 2 * robust_scale
    tau = _threshold(budgeted, reserve)
    effective, reduction = effective_sizes(budgeted, tau)
    # On a machine of `robust`, the jobs that keep some deviation can all overrun together. So its makespan
    # under the effective sizes is at most R, and it will do for the interval instance.
    if solve:
        robust = solve(columns_of(instance).certain([effective.values], effective.unit), robust)
    schedule, split = threshold_split(instance, lam, effective, for_predicted, robust, solve)
    return schedule, reduction, split


def is_binary(instance: Instance) -> bool:
    return issubclass(kind_of(instance), BinaryLoad)


def fractional_relaxation(instance: Instance) -> Instance:
    """A binary budget made fractional, after freezing the jobs that weigh too much ever to overrun."""
    assert instance.budget is not None and instance.weight is not None
    heaviest = int(instance.budget * instance.weight_unit)
    jobs = zip(instance.lower[0], instance.upper[0], instance.weight, strict=True)
    upper = [[high if weight <= heaviest else low for low, high, weight in jobs]]
    return replace(instance, kind="weighted-fractional", predicted=instance.lower, upper=upper)


def effective_sizes(instance: Instance, tau: Fraction) -> tuple[Column, Dual]:
    """The sizes l + μ, where μ = max(d − τw, 0), and the dual (τ, μ)."""
    weights, weight_unit = KINDS[instance.kind].weights(instance)
    cut = tau * instance.unit / weight_unit
    top, finer = cut.numerator, cut.denominator
    lower, unit = instance.lower[0], instance.unit * finer
    jobs = zip(lower, instance.upper[0], weights, strict=True)
    sizes = [low * finer for low in lower]
    mu = {}
    for job, (low, high, weight) in enumerate(jobs):
        if (kept := (high - low) * finer - top * weight) > 0:
            sizes[job] += kept
            mu[job] = Fraction(kept, unit)
    return Column(sizes, unit), Dual(theta=tau, mu=mu)


def _threshold(instance: Instance, reserve: Fraction) -> Fraction:
    """τ = R/Γ, for the budgets that the paper has in mind."""
    assert instance.budget is not None
    if not is_interval(instance):
        return reserve * common_speed(instance) / instance.budget
    if instance.budget:
        return Fraction(0)  # every job can overrun, and R/Γ would only lengthen the numbers
    weights, weight_unit = KINDS[instance.kind].weights(instance)
    # For a budget of 0, where R/Γ means nothing: a τ that leaves no deviation, and costs Γτ = 0.
    longest = max((high - low for low, high in zip(*instance.lower, *instance.upper, strict=True)), default=0)
    return Fraction(longest * weight_unit, instance.unit * min(weights, default=1))
