"""For `oblivious`: the robust optimum under every budget."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import isqrt

from algorithms.oracles.counting import counting_bound
from algorithms.oracles.goal import goal_of
from algorithms.oracles.solve import solve
from algorithms.solution import Effort
from certificates.certificate import BudgetOptimum
from certificates.instance import Instance

MOST_SOLVED = 16
# A range of budgets is split while the bound grows by more than this across it.
GROWTH = Fraction(201, 200)
# Each entry costs the checker a pass over the jobs.
MOST_VISITS, FEWEST_ENTRIES, MOST_ENTRIES = 400_000, 8, 120


def solve_budgets(instance: Instance, effort: Effort) -> list[BudgetOptimum]:
    """Every budget is solved on small input. On large input a grid of budgets gets counting bounds."""
    last = max(instance.job_count, 1)
    if last > MOST_SOLVED:
        return _grid(instance)
    entries = []
    for budget in range(1, last + 1):
        fixed = replace(instance, kind="cardinality", budget=Fraction(budget))
        found = solve(fixed, True, effort.share(min(2 / (last + 1 - budget), 1)))
        entries.append(BudgetOptimum(budget, found.lower, found.makespan, found.schedule))
    return entries


def _grid(instance: Instance) -> list[BudgetOptimum]:
    """Split, at its geometric middle, the range in which the bound grows most."""
    jobs = instance.job_count
    bounds = {budget: counting_bound(goal_of(instance, True, budget)) for budget in (1, jobs)}
    most = min(max(MOST_VISITS // jobs, FEWEST_ENTRIES), MOST_ENTRIES)
    while len(bounds) <= most and bounds[1].bound:
        ranges = [(low, high) for low, high in pairwise(sorted(bounds)) if high > low + 1]
        growth, low, high = max(
            ((bounds[b].bound / bounds[a].bound, a, b) for a, b in ranges), default=(1, 0, 0)
        )
        if growth <= GROWTH:
            break
        middle = max(isqrt(low * high), low + 1)
        bounds[middle] = counting_bound(goal_of(instance, True, middle))
    entries = [BudgetOptimum(1, bounds[1])]
    for budget in sorted(bounds):
        if bounds[budget].bound > entries[-1].lower.bound:
            entries.append(BudgetOptimum(budget, bounds[budget]))
    return entries
