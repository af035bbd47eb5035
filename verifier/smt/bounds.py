"""Lower bounds on the two optima."""

from collections.abc import Iterator
from fractions import Fraction

from certificates.certificate import LowerBound
from verifier.errors import Rejected
from verifier.smt.counting import Limit, Proof, one_step, robust_limits
from verifier.smt.goals import Check, Fact, Route, Search, listed
from verifier.smt.problem import Problem
from verifier.smt.schedules import any_schedule, bound_makespan, bound_robust_makespan, search_size
from verifier.smt.terms import ZERO, Exact, number


def proved(lower: LowerBound) -> Fraction:
    """The bound, raised to 0: a negative bound times a negative ratio must not pass for a guarantee."""
    return max(lower.bound, Fraction(0))


def lower_bound(
    problem: Problem, name: str, lower: LowerBound, at: str, budget: Exact | None = None
) -> Check:
    """No schedule has a makespan below the bound: a robust one if there is a `budget` (0 for other kinds)."""
    if lower.bound <= 0:
        return listed(name, [Fact(number(lower.bound), "<=", ZERO)])
    if not lower.steps:
        raise Rejected(f"the bound {lower.bound} is above 0, but it has no steps", f"{at}/steps")
    if budget is None and lower.scenarios:
        raise Rejected("a bound on the predicted optimum has no use for scenarios", f"{at}/scenarios")

    def direct() -> Iterator[Search]:
        search = Search("a schedule has a makespan of at most {}, below the lower bound {}", f"{at}/bound")
        members = any_schedule(problem, search, problem.predicted if budget is None else problem.upper)
        if budget is None:
            peak = bound_makespan(problem, search, members, [problem.predicted])
        else:
            peak = bound_robust_makespan(problem, search, members, budget)
        search.require(f"(< {peak} {number(lower.bound)})")
        search.shown = [peak, number(lower.bound)]
        yield search

    if budget is None:
        limits = [Limit(problem.predicted, lower.bound, strict=True)]
    else:
        limits = robust_limits(problem, lower.bound, True, budget)
    size = len(lower.scenarios) * problem.scenario_size
    return Check(
        name,
        Route(size, lambda: problem.memberships(lower.scenarios, budget or 0, f"{at}/scenarios")),
        Route(search_size(problem, budget is not None), direct),
        one_step(problem, Proof(lower.steps, limits, lower.scenarios)),
        sufficient=False,
        step_at=f"{at}/steps/0",
    )
