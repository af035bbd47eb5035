"""Bounds under a binary budget, and for a polytope with one constraint."""

import random
from fractions import Fraction

import numpy as np
import pytest

from algorithms.oracles.greedy_adversary import Adversary
from algorithms.oracles.portfolio import solve
from algorithms.oracles.problem import problem_of
from algorithms.solution import Effort, Meter
from certificates import read_instance
from certificates.instance import MACHINE_MODELS
from tests.support.instances import random_instance
from tests.verifier.test_inner_sets import passes, subsets
from verifier.kernel import check_lower_bound


@pytest.mark.parametrize("machines", MACHINE_MODELS)
def test_the_search_finds_the_sets_that_pass_and_bounds_those_that_it_does_not_reach(machines):
    rng, meter = random.Random(machines), Meter(Effort.lasting(100, repeatable=True))
    for _ in range(15):
        instance = random_instance(rng, machines, "weighted-binary", 6)
        problem, limit = problem_of(instance, True), Fraction(sum(instance.upper[0]) + 2, 2 * instance.unit)
        if not problem.budgeted or not instance.budget:
            continue
        adversary = Adversary(problem, problem.budgeted, rng.randint(1, 7), limit)
        weights = np.array([rng.randint(0, 9) for _ in range(6)], dtype=float)
        tables = adversary.tables(limit, weights, np.ones(6, dtype=bool), meter)
        for group, table in zip(problem.groups, tables, strict=True):
            allowed = subsets(np.flatnonzero(group.allowed).tolist())
            fit = [list(s) for s in allowed if passes(instance, adversary.hints, limit, group.machines[0], s)]
            best = max(weights[jobs].sum() for jobs in fit)
            assert table.search(0, hopeful=2)[1] >= table.search(1000)[1] >= best
            listed, _ = table.search(1000, least=0)
            assert all(jobs in map(sorted, listed) for jobs in fit)
            assert all(adversary.size(group.row, jobs) < problem.room(group, limit) for jobs in listed)


def everyday(jobs, machines, uncertainty):
    rng = random.Random(jobs)
    sizes = [rng.randint(20, 200) for _ in range(jobs)]
    upper = [size + 1 + int(size * rng.choice([0.1, 0.3, 1, 2]) * rng.random()) for size in sizes]
    weights = [rng.randint(1, 5) for _ in sizes]
    return read_instance(
        {
            "format": "schedcert-instance/1",
            "machines": {"count": machines},
            "jobs": {"predicted": sizes, "upper": upper, "weight": weights},
            "uncertainty": uncertainty(sizes, upper, weights),
        }
    )


def solved(instance, seconds):
    found = solve(problem_of(instance, True), Effort.lasting(seconds, repeatable=True))
    check_lower_bound(instance, found.lower, robust=True)
    return found


@pytest.mark.parametrize(
    ("jobs", "machines", "width"), [(26, 4, Fraction(1, 100)), (80, 10, Fraction(1, 20))]
)
def test_a_small_binary_budget_gets_a_narrow_bracket(jobs, machines, width):
    found = solved(everyday(jobs, machines, lambda *_: {"kind": "weighted-binary", "budget": 6}), 1.5)
    assert found.lower.steps[0].greedy and found.makespan <= found.lower.bound * (1 + width)


def test_one_constraint_with_any_coefficients_gets_the_bound_of_its_budget():
    def one_row(lower, upper, weights):
        """The last job has a negative coefficient, so it is free to overrun and pays for others."""
        factors = [Fraction(w, u - p) for p, u, w in zip(lower, upper, weights, strict=True)]
        factors[-1] *= -1
        row = {"jobs": list(range(26)), "coefficients": list(map(str, factors))}
        at_most = sum(a * p for a, p in zip(factors, lower, strict=True)) + 2
        return {"kind": "polytope", "constraints": [row | {"at_most": str(at_most)}]}

    found = solved(everyday(26, 4, one_row), 1)
    assert found.lower.as_budget and found.makespan <= found.lower.bound * Fraction(1005, 1000)
