import random
from fractions import Fraction

import pytest

from algorithms.loads import predicted_makespan
from algorithms.oracles.local_search.sweeps import sweep
from algorithms.oracles.problem import problem_of
from tests.support.brute import Brute
from tests.support.instances import random_instance_json
from tests.support.solving import (
    made,
    magnified,
    meter,
    quick_lower_bound,
    quick_schedule,
    random_schedule,
    uniform,
)


@pytest.mark.parametrize("factor", [1, 10**17, 10**330])
@pytest.mark.parametrize("machines", ["identical", "restricted", "related", "restricted-related"])
def test_sweeps_keep_jobs_eligible_and_come_near_the_bound(machines, factor):
    rng = random.Random(machines)
    instance = magnified(random_instance_json(rng, machines, "interval", 500, 51), rng, factor)
    start, bound = random_schedule(rng, instance), quick_lower_bound(instance, False).bound
    found = sweep(problem_of(instance, False), start, bound, 100_000, meter())
    assert Brute(instance).is_schedule(found)
    assert predicted_makespan(instance, found) <= bound * Fraction(6, 5) < predicted_makespan(instance, start)


def test_sweeps_meet_the_total_where_lpt_is_far_off():
    instance = made(uniform(0, 2100, 200, 600), 600)
    start, bound = quick_schedule(instance, False), quick_lower_bound(instance, False).bound
    found = sweep(problem_of(instance, False), start, bound, 2_000_000, meter())
    assert (
        predicted_makespan(instance, found) == bound < predicted_makespan(instance, start) * Fraction(97, 100)
    )


@pytest.mark.parametrize("top", [100, 10**7, 10**25])
def test_two_machines_are_balanced_exactly(top):
    instance = made(uniform(1, 10, 1, top), 2, speeds=[2, 3])
    schedule = sweep(problem_of(instance, robust=False), [0] * 10, Fraction(0), 5000, meter())
    assert Brute(instance).makespan(schedule) == Brute(instance).predicted_optimum()
