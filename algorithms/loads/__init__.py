"""Exact makespans, and the evidence for worst cases. This shares no code with the verifier, on purpose."""

from fractions import Fraction

from algorithms.loads import oblivious
from algorithms.loads.binary import BinaryLoad
from algorithms.loads.budget import BudgetLoad
from algorithms.loads.columns import columns_of, exact, indices, kept
from algorithms.loads.listed import ListedLoad
from algorithms.loads.load import Load, WorstCase
from algorithms.loads.polytope import PolytopeLoad
from certificates.certificate import BudgetOptimum
from certificates.instance import Instance, Schedule

__all__ = ["WorstCase", "budget_ratio", "load_of", "predicted_makespan", "robust_makespan", "worst_case"]


def load_of(instance: Instance, robust: bool, budget: Fraction | int | None = None) -> Load:
    """The predicted or worst-case load. `budget` replaces the instance's; for `oblivious` it is n by default.

    An empty polytope raises `Malformed`.
    """
    columns = columns_of(instance)
    if not robust:
        return ListedLoad(columns, [columns.predicted])
    if instance.kind in ("interval", "scenarios"):
        return ListedLoad(columns, columns.scenarios or [columns.upper])
    if instance.kind == "polytope":
        return kept(instance, "polytope", lambda: PolytopeLoad(columns, instance.constraints))
    if budget is None:
        budget = instance.job_count if instance.budget is None else instance.budget
    if instance.kind in ("cardinality", "oblivious"):
        return BudgetLoad(columns, Fraction(budget), None, 1)
    kind = BinaryLoad if instance.kind == "weighted-binary" else BudgetLoad
    return kept(
        instance,
        ("weighted", budget),
        lambda: kind(columns, Fraction(budget), exact(instance.weight or []), instance.weight_unit),
    )


def predicted_makespan(instance: Instance, schedule: Schedule) -> Fraction:
    return load_of(instance, robust=False).makespan(indices(schedule))


def robust_makespan(instance: Instance, schedule: Schedule, budget: Fraction | int | None = None) -> Fraction:
    return load_of(instance, True, budget).makespan(indices(schedule))


def worst_case(instance: Instance, schedule: Schedule) -> WorstCase:
    return load_of(instance, robust=True).worst_case(indices(schedule))


def budget_ratio(instance: Instance, schedule: Schedule, budgets: list[BudgetOptimum]) -> Fraction:
    """For `oblivious`: the least robustness that these bounds certify for every budget."""
    lasts = oblivious.last_budgets(budgets, instance.job_count)
    makespans = oblivious.makespans(columns_of(instance), indices(schedule), lasts)
    pairs = zip(makespans, budgets, strict=True)
    return max(makespan / entry.lower.bound if makespan else Fraction(1) for makespan, entry in pairs)
