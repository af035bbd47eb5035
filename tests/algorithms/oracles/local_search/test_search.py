import random
from contextlib import closing
from fractions import Fraction

import numpy as np
import pytest

from algorithms.loads import load_of
from algorithms.loads.columns import indices
from algorithms.oracles.bracket import Bracket, Closed
from algorithms.oracles.local_search import Beside, search, searched
from algorithms.oracles.local_search.expectation import lower_expected
from algorithms.oracles.local_search.search import Search
from algorithms.oracles.local_search.tables import Term
from algorithms.oracles.problem import problem_of
from algorithms.oracles.second_core import SecondCore
from algorithms.solution import Effort, Meter, Solution
from certificates.certificate import LowerBound
from tests.support.brute import Brute
from tests.support.instances import PAIRS, random_instance
from tests.support.solving import ample, made, meter, quick_schedule, random_schedule, varied_instances

SETS = [pair for pair in PAIRS if pair[1] != "oblivious"]


def started(machines, kind, jobs=14):
    """A search whose level is 0 at a random schedule."""
    rng = random.Random(f"{machines} {kind}")
    instance = random_instance(rng, machines, kind, jobs, 3)
    load, start = load_of(instance, True), indices(random_schedule(rng, instance))
    term = Term(load.guide, np.array([load.guide.rough(load.makespan(start))]))
    return instance, load, start, Search([term], start, meter(), 1 / load.columns.pace)


@pytest.mark.parametrize(("machines", "kind"), SETS)
def test_small_instances_come_near_the_optimum(machines, kind):
    for _, instance in varied_instances(machines, kind, 6):
        brute, problem = Brute(instance), problem_of(instance, True)
        if optimum := brute.robust_optimum():
            found = quick_schedule(instance, True)
            for seed in range(3):
                found = searched(problem, found, optimum, 20_000, Meter(ample(seed)))
            assert brute.is_schedule(found)
            assert problem.load.makespan(indices(found)) <= optimum * Fraction(21, 20)


@pytest.mark.parametrize(("machines", "kind"), SETS)
def test_levels_follow_the_exact_load(machines, kind):
    instance, load, start, walker = started(machines, kind)
    assert walker.begin(start).level == pytest.approx(0, abs=1e-6)
    level, found = walker.improve(start, 3000, -1)
    true = float(load.makespan(found) / load.makespan(start)) - 1
    assert Brute(instance).is_schedule(found.tolist()) and true <= 0
    # A polytope has only some of its forms, and they bound it from above.
    assert true <= level + 1e-6 if kind == "polytope" else true == pytest.approx(level, abs=1e-6)


@pytest.mark.parametrize("kind", ["scenarios", "weighted-binary"])
def test_the_walk_takes_the_same_path_compiled_or_not(kind):
    _, _, start, fast = started("restricted-related", kind)
    slow = started("restricted-related", kind)[3]
    slow.kernel = search.walk
    for walker in (fast, slow):
        walker.begin(start)
        walker.step(walker.rule(0.05, -0.2, 2), 60)
    assert fast.state.place.tolist() == slow.state.place.tolist() != [*start, 0, 1, 2]
    assert fast.state.levels.tolist() == slow.state.levels.tolist()


def test_a_search_too_short_to_compile_still_improves(monkeypatch):
    monkeypatch.setattr(search, "compiled", lambda *_: None)
    _, _, start, walker = started("identical", "weighted-fractional", 60)
    assert walker.improve(start, 50_000, -1).level < -0.02


def test_the_search_ends_at_its_deadline():
    _, _, start, walker = started("related", "cardinality", 200)
    walker.meter = Meter(Effort.lasting(0.02, repeatable=True))
    walker.improve(start, 10**9, -1)
    assert 20_000 <= walker.meter.used < 25_000


def test_the_second_core_gathers_the_risky_jobs():
    # The eight risky jobs cost 10 + 8 × 10 together. Spread out, every machine pays the 10.
    instance = made([10] * 35, 4, {"kind": "cardinality", "budget": 1}, upper=[20] * 8 + [10] * 27)
    problem, schedule = problem_of(instance, True), [job % 4 for job in range(35)]
    bracket = Bracket(problem, Solution(schedule, Fraction(100), LowerBound(Fraction(90), [])), meter())
    with closing(SecondCore(ample())) as core, pytest.raises(Closed):
        beside = Beside(bracket, core)
        beside.start(10**6)
        beside.collect()
    assert bracket.upper == 90


@pytest.mark.parametrize(("ceiling", "expected"), [(8, 7), (9, 4)])
def test_an_expected_makespan_falls_only_as_far_as_the_ceiling_allows(ceiling, expected):
    load, sizes = load_of(made([5, 3, 4, 4], 2), False), np.array([[4.0, 3, 1, 0]])
    start, ceilings = indices([0, 0, 1, 1]), [(load, Fraction(ceiling))]
    found = lower_expected(load.columns, sizes, np.ones(1), 5, start, ceilings, ample())
    assert np.bincount(found, sizes[0]).max() == expected
