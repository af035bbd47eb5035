"""A polytope, solved as the fractional budget within it. If one constraint binds, the two are equal."""

from dataclasses import replace
from typing import NamedTuple

from algorithms.loads.budget import BudgetLoad
from algorithms.loads.columns import indices
from algorithms.loads.polytope import PolytopeLoad
from algorithms.oracles.counting import strongest
from algorithms.oracles.problem import Problem
from algorithms.solution import Solution
from certificates.errors import Malformed
from certificates.inner_budget import inner_budget
from certificates.limits import Limits
from certificates.numbers import common_unit

# Each constraint's slack enters the weights' denominator.
MOST_ENTRIES, SHORT = 20_000, Limits(denominator_digits=100)


class Inner(NamedTuple):
    problem: Problem
    share: float  # of the time


def nearer_budget(problem: Problem, formed: Problem | None, best: Solution) -> Inner | None:
    """The budget, if on the best schedule it comes nearer to the truth than `formed` does."""
    load, columns = problem.load, problem.columns
    if not isinstance(load, PolytopeLoad) or sum(len(row.jobs) for row in load.constraints) > MOST_ENTRIES:
        return None
    certain = columns.certain(columns.lower.tolist(), columns.unit)
    polytope = replace(certain, upper=columns.upper.tolist(), constraints=load.constraints)
    try:
        instance = inner_budget(polytope, lambda each: common_unit((w.denominator for w in each), "", SHORT))
    except Malformed:
        return None
    if instance is None:
        return None
    inner, machines = BudgetLoad(instance), problem.jobs_by_machine(best.schedule)
    if formed and sum(inner.size(0, indices(jobs)) - formed.forms.size(0, jobs) for jobs in machines) <= 0:
        return None
    return Inner(Problem(inner), 0.9 if inner.makespan(indices(best.schedule)) == best.makespan else 0.5)


def as_budget(problem: Problem, best: Solution, found: Solution) -> Solution:
    """The best of a solution for the polytope and one `found` for its budget."""
    lower = strongest(best.lower, replace(found.lower, as_budget=True))
    makespan, schedule = min(
        (problem.load.makespan(indices(found.schedule)), found.schedule), (best.makespan, best.schedule)
    )
    return Solution(schedule, makespan, lower)
