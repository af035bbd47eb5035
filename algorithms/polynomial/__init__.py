"""Oracles that run in polynomial time: each returns a schedule, and the lower bound that its proof gives."""

from dataclasses import replace
from fractions import Fraction

from algorithms.loads import predicted_makespan, robust_makespan
from algorithms.oracles import quick_lower_bound, quick_schedule, solve_predicted
from algorithms.polynomial.budgeted import BougeretJansenPossRohwedder
from algorithms.polynomial.guessing import LenstraShmoysTardos, guess_and_round
from algorithms.polynomial.hochbaum_shmoys import hochbaum_shmoys
from algorithms.polynomial.identical import multifit
from algorithms.solution import Effort, Solution
from certificates.instance import BUDGET_KINDS, Instance, Schedule


def approximate_both(instance: Instance, effort: Effort) -> tuple[Solution, Solution]:
    predicted = approximate_predicted(instance, effort.share(0.5))
    if instance.kind == "interval" and instance.upper == instance.predicted:
        return predicted, predicted
    return predicted, approximate_robust(instance, effort)


def approximate_predicted(instance: Instance, effort: Effort) -> Solution:
    if instance.machine_model == "identical":
        return _with_quick_bound(instance, multifit(instance.predicted[0], instance.machine_count))
    start = _with_quick_bound(instance, quick_schedule(instance, False))
    return guess_and_round(LenstraShmoysTardos(instance), start, effort)


def approximate_robust(instance: Instance, effort: Effort) -> Solution:
    """For scenarios and polytopes this is only a greedy schedule, with no factor promised."""
    if instance.kind == "interval":
        return approximate_predicted(_at_upper(instance), effort)
    schedule = quick_schedule(instance, True)
    start = Solution(schedule, robust_makespan(instance, schedule), quick_lower_bound(instance, True))
    if instance.kind in BUDGET_KINDS:
        return guess_and_round(BougeretJansenPossRohwedder(instance), start, effort)
    return start


def approximate_within(instance: Instance, epsilon: Fraction, effort: Effort) -> tuple[Solution, Solution]:
    """Both optima of an interval instance on identical machines, within 1 + ε."""
    predicted = _scheme(instance, epsilon, effort.share(0.5))
    if instance.upper == instance.predicted:
        return predicted, predicted
    return predicted, _scheme(_at_upper(instance), epsilon, effort)


def _scheme(instance: Instance, epsilon: Fraction, effort: Effort) -> Solution:
    schedule = hochbaum_shmoys(instance.predicted[0], instance.machine_count, epsilon, effort.share(0.7))
    found = _with_quick_bound(instance, schedule)
    if found.makespan <= (1 + epsilon) * found.lower.bound:
        return found
    # The scheme's own refutation is a table that no rule checks, so the proof is sought separately.
    return replace(found, lower=solve_predicted(instance, effort).lower)


def _at_upper(instance: Instance) -> Instance:
    return replace(instance, predicted=instance.upper)


def _with_quick_bound(instance: Instance, schedule: Schedule) -> Solution:
    return Solution(schedule, predicted_makespan(instance, schedule), quick_lower_bound(instance, False))
