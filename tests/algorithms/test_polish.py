import random
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest

from algorithms import certify, read_input
from algorithms import polish as polishing
from algorithms.loads import budget_ratio, predicted_makespan, robust_makespan
from algorithms.optima import Optima
from algorithms.oracles.every_budget import solve_budgets
from algorithms.solution import Effort, Solution
from certificates import read_instance
from certificates.certificate import LowerBound
from tests.support.brute import Brute
from tests.support.instances import PAIRS, random_instance, random_instance_json
from tests.support.solving import ample, magnified, quick_lower_bound, quick_schedule, random_schedule

DIRECTION = (Fraction(2), Fraction(3))


def bounds_of(instance):
    predicted = quick_lower_bound(instance, robust=False).bound
    if instance.kind == "oblivious":
        return predicted, solve_budgets(instance, Effort(0))
    return predicted, quick_lower_bound(instance, robust=True).bound


def optima_of(instance, schedule, predicted, robust):
    """Optima that know only these bounds and one schedule."""
    budgets = robust if isinstance(robust, list) else None
    worst = budget_ratio(instance, schedule, budgets) if budgets else robust_makespan(instance, schedule)
    return Optima(
        instance,
        Solution(schedule, predicted_makespan(instance, schedule), LowerBound(predicted, [])),
        Solution(schedule, worst, LowerBound(Fraction(1) if budgets else robust, [])),
        budgets,
    )


def polish(instance, start, others, predicted, robust, direction, effort):
    optima = optima_of(instance, start, predicted, robust)
    return polishing.polish(optima, optima.measure(start), others, direction, effort).schedule


def frontier(instance, known, predicted, robust, effort):
    plans = polishing.frontier(optima_of(instance, known[0], predicted, robust), known, effort)
    return [plan.schedule for plan in plans]


def ratios(instance, schedule, bounds):
    def ratio(makespan, bound):
        return makespan / bound if makespan else 1

    consistency = ratio(predicted_makespan(instance, schedule), bounds[0])
    if instance.kind == "oblivious":
        return consistency, budget_ratio(instance, schedule, bounds[1])
    return consistency, ratio(robust_makespan(instance, schedule), bounds[1])


def level(pair):
    return max((ratio - 1) / (most - 1) for ratio, most in zip(pair, DIRECTION, strict=True))


@pytest.mark.parametrize(("machines", "kind"), PAIRS)
def test_tiny_instances_get_the_best_level_and_the_whole_frontier(machines, kind):
    rng = random.Random(f"{machines} {kind}")
    while not all(bounds := bounds_of(instance := random_instance(rng, machines, kind, 4, 3))):
        pass
    every = {ratios(instance, list(schedule), bounds) for schedule in Brute(instance).schedules()}
    start = random_schedule(rng, instance)
    polished = polish(instance, start, [], *bounds, DIRECTION, ample())
    assert level(ratios(instance, polished, bounds)) == min(map(level, every))
    undominated = [
        a for a in sorted(every) if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in every)
    ]
    assert [ratios(instance, s, bounds) for s in frontier(instance, [start], *bounds, ample())] == undominated


@pytest.mark.parametrize(("machines", "kind"), PAIRS[::3] + PAIRS[4:5])
def test_polish_improves_a_random_schedule(machines, kind):
    rng = random.Random(f"{machines} {kind}")
    instance = magnified(random_instance_json(rng, machines, kind, 14, 4), rng, rng.choice([1, 10**25]))
    bounds, start = bounds_of(instance), random_schedule(rng, instance)
    polished = polish(instance, start, [], *bounds, DIRECTION, ample())
    assert Brute(instance).is_schedule(polished)
    assert level(ratios(instance, polished, bounds)) < level(ratios(instance, start, bounds))


def test_a_spent_effort_gives_the_best_schedule_in_hand():
    instance = random_instance(random.Random(1), "identical", "cardinality", 30, 3)
    bad, good = [0] * 30, quick_schedule(instance, robust=True)
    assert polish(instance, bad, [good], *bounds_of(instance), DIRECTION, Effort(0)) == good
    assert polish(instance, good, [bad], *bounds_of(instance), DIRECTION, Effort(0)) == good


def test_the_same_seed_gives_the_same_schedule():
    instance = random_instance(random.Random(4), "related", "cardinality", 16, 3)
    first, second = (polish(instance, [0] * 16, [], *bounds_of(instance), DIRECTION, ample(3)) for _ in "ab")
    assert first == second


def test_a_frontier_runs_between_the_two_optima():
    rng = random.Random(0)
    lower = [rng.randint(5, 20) for _ in range(24)]
    instance = read_instance(
        {
            "format": "schedcert-instance/1",
            "machines": {"count": 4},
            "jobs": {"predicted": lower, "upper": [size + rng.choice([0, 0, 0, 60]) for size in lower]},
            "uncertainty": {"kind": "cardinality", "budget": 1},
        }
    )
    bounds, ends = bounds_of(instance), [quick_schedule(instance, robust) for robust in (False, True)]
    points = [ratios(instance, schedule, bounds) for schedule in frontier(instance, ends, *bounds, ample())]
    assert len(points) > 2
    assert all(left[0] < right[0] and left[1] > right[1] for left, right in pairwise(points))
    assert points[0][0] <= ratios(instance, ends[0], bounds)[0]
    assert points[-1][1] <= ratios(instance, ends[1], bounds)[1]


def test_no_jobs():
    instance = random_instance(random.Random(0), "identical", "interval", 0, 2)
    assert polish(instance, [], [], Fraction(0), Fraction(0), DIRECTION, ample()) == []
    assert frontier(instance, [[]], Fraction(0), Fraction(0), ample()) == [[]]


def test_two_loads_that_pull_apart_are_balanced():
    """Lowering the total worst case alone leaves the consistency at 1.07."""
    instance, _ = read_input(Path(__file__).parents[2] / "examples/nightly.csv", machines=4, budget=2)
    claims = certify(instance, repeatable=True).claims
    assert max(claims.consistency, claims.robustness) < Fraction(106, 100)
