"""Bounds on makespans from above, and on the two optima from below."""

from fractions import Fraction
from math import prod

from certificates.certificate import TIGHT, LowerBound, Scenario, Selector
from verifier.errors import Rejected
from verifier.smt.fitting import FixedTest, Limit, Test
from verifier.smt.goals import Check, Fact, OutOfReach, Proving, listed
from verifier.smt.kinds import Kind, Placed
from verifier.smt.problem import Column, Problem
from verifier.smt.rules.fit import EveryTest
from verifier.smt.rules.tree import ARGUMENT, replay
from verifier.smt.second_look import schedule_within, worse_scenario
from verifier.smt.terms import ZERO, number, times

# The most sizes that the scenarios of one proof may have, in about 1 GB.
SCENARIO_SIZES = 25_000_000


def proved(lower: LowerBound) -> Fraction:
    """The bound, raised to 0: a negative bound times a negative ratio must not pass for a guarantee."""
    return max(lower.bound, Fraction(0))


def at_most(*factors: Fraction) -> Limit:
    """The limit that is the product of these factors."""
    return Limit(prod(factors, start=Fraction(1)), times(*map(number, factors)), strict=False)


def robust_at_most(kind: Kind, name: str, placed: Placed, limit: Limit, at: str) -> Check:
    """The schedule's robust makespan is within the limit."""

    def goals() -> Proving[None]:
        key = "robust", kind, kind.problem.first_equal((placed.schedule, placed.duals)), limit.term
        return kind.problem.once(key, lambda: kind.loads_at_most(placed, limit, at))

    return Check(name, kind.load_argument, goals, worse_scenario(kind, placed, number(limit.value), at))


def scenario_columns(kind: Kind, scenarios: list[Scenario], at: str) -> Proving[list[Column]]:
    problem, columns = kind.problem, []
    if len(scenarios) * problem.n * len(problem.lower.rows) > SCENARIO_SIZES:
        raise OutOfReach
    for place, shares in enumerate(scenarios):
        problem.tick()
        columns.append((yield from kind.scenario(shares, f"{at}/{place}")))
    return columns


def scenario_tests(
    kind: Kind, scenarios: list[Scenario], limit: Limit, at: str
) -> Proving[dict[Selector, Test]]:
    columns = yield from scenario_columns(kind, scenarios, at)
    return {place: FixedTest(kind.problem, limit, column) for place, column in enumerate(columns)}


def lower_bound(problem: Problem, kind: Kind | None, name: str, lower: LowerBound, at: str) -> Check:
    """No schedule has a makespan below the bound: a robust one for a kind, and else a predicted one."""
    if kind is None and lower.scenarios:
        raise Rejected("a bound on the predicted optimum has no use for scenarios", f"{at}/scenarios")
    if kind is None and lower.as_budget:
        raise Rejected("only a polytope is taken as a budget", f"{at}/as_budget")
    if lower.bound <= 0:
        return listed(name, [Fact(number(lower.bound), "<=", ZERO, "the bound {left} needs a proof", at)])
    if not lower.steps:
        raise Rejected(f"the bound {lower.bound} is above 0, but it has no steps", f"{at}/steps")
    limit = Limit(lower.bound, number(lower.bound), strict=True)

    def goals(problem: Problem = problem, kind: Kind | None = kind) -> Proving[None]:
        if kind and lower.as_budget:  # the optimum over a part of the set is no higher
            kind = yield from kind.inner_budget(f"{at}/as_budget")
            problem = kind.problem
        tests: list[Test] = kind.tests(limit) if kind else [FixedTest(problem, limit, problem.predicted)]
        named = (yield from scenario_tests(kind, lower.scenarios, limit, f"{at}/scenarios")) if kind else {}
        # Only where a step names it, so that a proof without it may still serve both optima.
        wanted = any(getattr(step, "scenario", None) == TIGHT for step in lower.steps)
        if kind and wanted and (tight := kind.tight_test(limit, at)):
            named[TIGHT] = tight
        fit = EveryTest(tests, named)
        # When the two optima coincide, so do their tests, and one replay serves both.
        key = "proof", problem.first_equal(lower.steps), *(test.identity for test in fit.tests)
        yield from problem.once(key, lambda: replay(problem, fit, lower.steps, f"{at}/steps"))

    found = "a schedule has a makespan of at most {}, below the lower bound {}"
    return Check(
        name, ARGUMENT, goals, schedule_within(problem, [(kind, limit)], found, f"{at}/bound"), slow=True
    )
