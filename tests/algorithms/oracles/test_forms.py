"""Forms against brute force, and the rounds that they open to polytopes and listed scenarios."""

import random
from fractions import Fraction
from itertools import combinations

import pytest

from algorithms.loads.columns import indices
from algorithms.oracles.counting import counting_bound
from algorithms.oracles.forms import tight_forms
from algorithms.oracles.mixtures import mixture_forms
from algorithms.oracles.portfolio import in_rounds, solve
from algorithms.oracles.problem import problem_of
from algorithms.solution import Effort, Solution
from certificates import read_instance
from certificates.certificate import TIGHT, LowerBound
from certificates.instance import MACHINE_MODELS
from certificates.kinds import BUDGET_KINDS
from tests.support.brute import Brute
from tests.support.instances import binding_polytope_json
from tests.support.solving import ample, check, made, quick_schedule, uniform, varied_instances

NO_CEILING = Fraction(10**400)
WITH_POLYTOPES = [machines for machines in MACHINE_MODELS if machines != "unrelated"]


def sets(count):
    return [list(jobs) for size in range(count + 1) for jobs in combinations(range(count), size)]


def least(forms, row, jobs, most=10**6):
    spans = forms.spans(row, len(forms.reserves(row)), most)
    values = (forms.form(row, span, indices(jobs)) for span in spans)
    return min(Fraction(form.reserve + int(form.sizes.sum()), form.scale) for form in values)


def counted(seconds):
    """Too short for annealing, and the same on any machine."""
    return Effort.lasting(seconds, repeatable=True)


def teams(sizes, upper, count, share, team_count=3):
    rows = [list(range(team, len(sizes), team_count)) for team in range(team_count)]
    constraints = [
        {"jobs": jobs, "coefficients": [1] * len(jobs), "at_most": sum(sizes[job] for job in jobs) + share}
        for jobs in rows
    ]
    return made(sizes, count, {"kind": "polytope", "constraints": constraints}, upper=upper)


@pytest.mark.parametrize("kind", BUDGET_KINDS)
def test_a_budgets_forms_give_its_load_and_merged_ones_no_more(kind):
    for _, instance in varied_instances("unrelated", kind, 9):
        problem = problem_of(instance, True)
        for jobs in sets(min(instance.job_count, 5)):
            size, found = problem.load.size(0, indices(jobs)), least(problem.forms, 0, jobs)
            assert least(problem.forms, 0, jobs, most=2) <= found <= size
            assert found == size or kind == "weighted-binary"


@pytest.mark.parametrize("nested", [False, True])
def test_a_polytopes_forms_are_never_above_its_load_and_exact_when_nested(nested):
    tried = 0
    for seed in range(12):
        instance = read_instance(binding_polytope_json(random.Random(seed), "identical", 5, 2, nested))
        load = problem_of(instance, True).load
        if forms := tight_forms(load, NO_CEILING):
            tried += 1
            for jobs in sets(5):
                found, size = least(forms, 0, jobs), load.size(0, indices(jobs))
                assert forms.size(0, jobs) == found <= size
                assert found == size or not nested
    assert tried >= 6


def test_no_forms_when_the_lower_sizes_break_a_constraint_or_choices_are_too_many():
    at_least = {
        "kind": "polytope",
        "constraints": [{"jobs": [0, 1], "coefficients": [-1, -1], "at_most": -5}],
    }
    assert tight_forms(problem_of(made([2, 2], 2, at_least, upper=[4, 4]), True).load, NO_CEILING) is None
    load = problem_of(teams([5] * 40, [9] * 40, 4, 3, team_count=20), True).load
    assert tight_forms(load, NO_CEILING) is None
    assert len(tight_forms(load, Fraction(6)).reserves(0)) == 21


def from_greedy(instance, problem, effort):
    schedule = quick_schedule(instance, True)
    start = Solution(schedule, problem.load.makespan(indices(schedule)), LowerBound(Fraction(0), []))
    found = in_rounds(problem, start, effort)
    check(instance, found, robust=True)
    return found


@pytest.mark.parametrize("machines", WITH_POLYTOPES)
def test_the_rounds_prove_small_nested_polytopes(machines):
    for seed in range(2):
        instance = read_instance(binding_polytope_json(random.Random(seed), machines, 5, 3, nested=True))
        problem = problem_of(instance, True)
        found = from_greedy(instance, problem.under(tight_forms(problem.load, NO_CEILING)), counted(2))
        assert found.lower.bound == found.makespan == Brute(instance).robust_optimum()
        assert found.lower.steps[0].scenario == TIGHT


@pytest.mark.parametrize("machines", MACHINE_MODELS)
def test_the_rounds_bracket_listed_scenarios(machines):
    for _, instance in varied_instances(machines, "scenarios", 6):
        problem = problem_of(instance, True)
        if not problem.is_plain and (
            makespan := problem.load.makespan(indices(quick_schedule(instance, True)))
        ):
            forms = mixture_forms(problem, problem.load, makespan, ample())
            found = from_greedy(instance, problem.under(forms), counted(0.1))
            assert found.lower.bound <= Brute(instance).robust_optimum() <= found.makespan


def test_each_unrelated_machine_gets_the_day_on_which_it_is_slow():
    sizes = uniform(1, 60, 10, 30)
    days = [
        [[size * (3 if machine == day else 1) for machine in range(3)] for size in sizes] for day in range(3)
    ]
    instance = made([[size] * 3 for size in sizes], 3, {"kind": "scenarios", "scenarios": days})
    found = solve(problem_of(instance, True), counted(1))
    check(instance, found, robust=True)
    # Any one mixture for all machines proves at most 5/9 of this.
    assert sum(sizes) - 1 <= found.lower.bound <= found.makespan <= sum(sizes) + 3
    assert found.lower.scenarios == [{0: 1}, {1: 1}, {2: 1}]


def test_a_constraint_that_no_machine_can_make_tight_leaves_the_upper_sizes():
    sizes = uniform(1, 600, 1, 100)
    upper = [2 * size for size in sizes]
    instance = teams(sizes, upper, 30, sum(sizes) // 10)
    problem = problem_of(instance, True)
    lower = counting_bound(problem)
    check(instance, Solution(schedule := [0] * 600, problem.load.makespan(indices(schedule)), lower), True)
    assert lower.bound >= Fraction(sum(upper), 30) * Fraction(999, 1000)
