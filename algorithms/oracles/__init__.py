"""Oracles: a schedule with a proved lower bound, for the prediction or for the uncertainty set.

At its deadline an oracle returns the best that it has. Its phases are measured in counted work, so the same
input and seed give the same result whenever no deadline was met.
"""

from fractions import Fraction

from algorithms.oracles.both import solve_both
from algorithms.oracles.budgets import solve_budgets
from algorithms.oracles.counting import counting_bound
from algorithms.oracles.goal import goal_of
from algorithms.oracles.solve import solve
from algorithms.solution import Effort, Solution
from certificates.certificate import LowerBound
from certificates.instance import Instance, Schedule

__all__ = [
    "quick_lower_bound",
    "quick_schedule",
    "solve_both",
    "solve_budgets",
    "solve_predicted",
    "solve_robust",
]


def solve_predicted(instance: Instance, effort: Effort) -> Solution:
    return solve(instance, False, effort)


def solve_robust(instance: Instance, effort: Effort) -> Solution:
    """For `oblivious` this is the budget n; `solve_budgets` has them all."""
    return solve(instance, True, effort)


def quick_lower_bound(instance: Instance, robust: bool, budget: Fraction | int | None = None) -> LowerBound:
    """The best proof of one step, in polynomial time."""
    return counting_bound(goal_of(instance, robust, budget))


def quick_schedule(instance: Instance, robust: bool) -> Schedule:
    """The best of a few greedy schedules."""
    schedule: Schedule = goal_of(instance, robust).greedy(Fraction(0))[0][1].tolist()
    return schedule
