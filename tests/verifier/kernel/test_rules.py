"""The kernel's pieces against brute force: each accepts up to its boundary, and nothing past it."""

import random
from fractions import Fraction
from functools import partial
from itertools import groupby, product

import pytest

from certificates import Limits, read_instance
from certificates.certificate import Count, Cover, Total, Weights
from tests.support.instances import PAIRS
from tests.support.kernel import selectors, trials
from tests.support.kernel.reference import STEP, subsets, weigh
from verifier.errors import Rejected
from verifier.kernel import cases, check_certificate, check_lower_bound
from verifier.kernel.counting import check_count, check_total, check_weights
from verifier.kernel.cover import check_cover
from verifier.kernel.fitting import FixedTest, Limit
from verifier.kernel.kinds import kind_of
from verifier.kernel.knapsack import by_density, fractional_best, heavy_sets, weight_above, whole_best
from verifier.kernel.ledger import Ledger, insist
from verifier.kernel.tree import robust_tests

every_model = pytest.mark.parametrize(("machines", "kind"), PAIRS)
every_polytope = pytest.mark.parametrize(
    "machines", [machines for machines, kind in PAIRS if kind == "polytope"]
)


def rejection(check, *arguments):
    try:
        check(*arguments)
    except Rejected as error:
        return error
    return None


def new_ledger():
    return Ledger(trials.problems("identical", "interval")[0].instance, Limits())


@pytest.mark.parametrize("scale", [3, 30, 10**20])
@pytest.mark.parametrize("seed", range(4))
def test_knapsacks_agree_with_a_list_of_all_sets(seed, scale):
    rng, ledger = random.Random(seed), new_ledger()
    for _ in range(25):
        given = [(rng.randint(0, scale), rng.randint(0, scale), job) for job in range(rng.randint(0, 6))]
        sums = {
            frozenset(item[2] for item in part): (
                sum(item[0] for item in part),
                sum(item[1] for item in part),
            )
            for part in subsets(given)
        }
        capacity, least = (rng.choice(list(sums.values()))[k] + rng.randint(-1, 1) for k in (0, 1))
        within = {jobs: weight for jobs, (size, weight) in sums.items() if size <= capacity}
        items = by_density(ledger, given)
        listed = sorted(map(sorted, heavy_sets(ledger, items, capacity, least)))
        assert listed == sorted(sorted(jobs) for jobs, weight in within.items() if weight >= least)
        if capacity < 0:
            assert weight_above(ledger, items, capacity, -1) is None
            continue
        best = max(within.values())
        assert whole_best(ledger, items, capacity) == best
        assert whole_best(ledger, items, capacity, least) == max(best, least)
        assert weight_above(ledger, items, capacity, best) is None
        assert weight_above(ledger, items, capacity, best - 1) == best
        thetas = [0, *(Fraction(weight, size) for size, weight, _ in given if size)]
        dual = min(t * capacity + sum(max(y - t * size, 0) for size, y, _ in given) for t in thetas)
        assert fractional_best(items, capacity) == dual


def test_densities_that_differ_in_their_last_place_are_ordered():
    big = 2**70 - 1
    items = [(big, big - 1, 0), (big - 1, big - 2, 1), (big - 1, big, 2), (big, big + 1, 3), (1, 1, 4)]
    assert [job for _, _, job in by_density(new_ledger(), items)] == [2, 3, 4, 0, 1]


@pytest.mark.parametrize(("left", "right"), [(0.5, 1), (1, 1.5)])
def test_no_float_is_compared(left, right):
    with pytest.raises(TypeError, match="an inexact number reached /here"):
        insist("it is small", left, "≤", right, "/here")


def kernel_tests(ledger, bound):
    instance, limit = bound.instance, Limit(bound.value, True)
    if bound.robust:
        uncertainty = kind_of(instance)(ledger, bound.budget)
        scenarios = bound.scenarios or trials.corners(bound.brute)
        return cases.Tests(
            *robust_tests(uncertainty, scenarios, limit, ""), partial(uncertainty.tight, limit)
        )
    return cases.Tests({None: FixedTest(ledger, instance.predicted, instance.unit, limit)})


def replay(all_trials):
    for bound, its_trials in groupby(all_trials, key=lambda trial: trial.bound):
        ledger = Ledger(bound.instance, Limits())
        tests, machines = kernel_tests(ledger, bound), cases.Machines(ledger)
        for trial in its_trials:
            replay_step(ledger, cases.Case(machines, trial.node.placed, trial.node.barred), tests, trial)


def replay_step(ledger, case, tests, trial):
    step = trial.step
    check = {Total: check_total, Count: check_count, Weights: check_weights, Cover: check_cover}[type(step)]
    used = tests if isinstance(step, Weights | Cover) else tests.select(step.scenario, "")
    error = rejection(check, ledger, case, used, step, "")
    assert (error and error.at) == trial.fault
    if trial.sides:
        assert "{} > {}".format(*trial.sides) in (error.reason if error else str(ledger.checks[-1]))


@every_model
def test_each_rule_closes_just_the_cases_that_its_description_closes(machines, kind):
    replay(trials.step_trials(machines, kind))


@pytest.mark.parametrize("machines", ["identical", "restricted", "related"])
def test_deep_covers_close_just_the_cases_that_their_description_closes(machines):
    replay(trials.deep_cover_trials(machines))


@every_model
def test_no_schedule_lies_in_a_case_that_a_rule_closes(machines, kind):
    closed = [trial for trial in trials.step_trials(machines, kind) if trial.fault is None]
    assert {type(trial.step) for trial in closed} >= {Total, Weights, Cover}
    assert not any(trial.node.can_finish(trial.bound.fits) for trial in closed)


@every_model
def test_linear_sizes_fit_the_capacity_whenever_the_set_fits(machines, kind):
    for bound in dict.fromkeys(trial.bound for trial in trials.step_trials(machines, kind)):
        rows, capacities = kernel_tests(Ledger(bound.instance, Limits()), bound).named[None].linear
        for machine, capacity in enumerate(capacities):
            row = rows[machine if bound.instance.unrelated else 0]
            for jobs in subsets(range(bound.brute.n)):
                assert sum(row[job] for job in jobs) <= capacity or not bound.fits(machine, jobs)


@every_polytope
def test_tight_closes_just_the_cases_that_its_description_closes_and_none_with_a_schedule(machines):
    replay(selectors.tight_trials(machines))
    closed = [trial for trial in selectors.tight_trials(machines) if trial.fault is None]
    assert {type(trial.step) for trial in closed} == {Total, Count, Weights, Cover}
    assert not any(trial.node.can_finish(trial.bound.fits) for trial in closed)


@every_polytope
def test_a_set_that_fits_a_polytope_passes_tight_and_its_linear_sizes(machines):
    for bound in dict.fromkeys(trial.bound for trial in selectors.tight_trials(machines)):
        rows, capacities = bound.linear()
        for machine, jobs in product(range(bound.brute.m), subsets(range(bound.brute.n))):
            within = bound.passes(machine, jobs) and weigh(rows[machine], jobs) <= capacities[machine]
            assert within or not bound.fits(machine, jobs)


def two_jobs(*constraints):
    """Each is between 0 and 2, and a constraint lets its jobs overrun by 1."""
    rows = [{"jobs": jobs, "coefficients": [1] * len(jobs), "at_most": 1} for jobs in constraints]
    return read_instance(
        {
            "format": "schedcert-instance/1",
            "machines": {"count": 1},
            "jobs": {"predicted": [0, 0], "upper": [2, 2]},
            "uncertainty": {"kind": "polytope", "constraints": rows},
        }
    )


def tight_test(instance, value):
    return kind_of(instance)(Ledger(instance, Limits())).tight(Limit(Fraction(value), True))


@pytest.mark.parametrize("constraints", [[], [[0], [0, 1]], [[0, 1], [0]]])
def test_equal_reserves_keep_the_order_of_the_instance(constraints):
    assert [sorted(row.jobs) for row in tight_test(two_jobs(*constraints), 1).rows] == constraints


@pytest.mark.parametrize(("value", "size"), [(1, 2 * STEP), (1 + trials.TINY, 0)])
def test_a_reserve_lowers_a_linear_size_only_if_it_is_below_the_bound(value, size):
    assert tight_test(two_jobs([0]), value).linear[0] == [[size, 2 * STEP]]


def test_tight_is_exact_for_nested_constraints_with_coefficients_of_1():
    for brute in selectors.polytopes("identical", nested=True):
        for jobs in subsets(range(brute.n)):
            assert selectors.Tight(brute, 1).least_size(jobs) == brute.worst_load(0, jobs, None)


@every_model
def test_a_scenario_for_each_machine_closes_just_the_cases_described_and_none_with_a_schedule(machines, kind):
    replay(selectors.by_machine_trials(machines, kind))
    closed = [trial for trial in selectors.by_machine_trials(machines, kind) if trial.fault is None]
    assert not any(trial.node.can_finish(trial.bound.fits) for trial in closed)


def test_the_trials_of_a_scenario_for_each_machine_meet_each_outcome():
    mixed = [t for pair in PAIRS for t in selectors.by_machine_trials(*pair) if len(set(t.step.scenario)) > 1]
    outcomes = {(type(trial.step), trial.fault) for trial in mixed}
    assert outcomes >= {
        *product((Weights, Cover), (None, "/scenario")),
        (Weights, "/most/1"),
        (Cover, "/sets/1"),
    }


@every_model
def test_a_tree_proves_the_optimum_and_nothing_above_it(machines, kind):
    for *arguments, holds in trials.tree_trials(machines, kind):
        assert (rejection(check_lower_bound, *arguments) is None) == holds


def test_a_proof_alone_is_of_the_predicted_optimum_unless_it_says_otherwise():
    instance, proof, *_ = next(trial for trial in trials.tree_trials("identical", "interval") if trial[2])
    assert check_lower_bound(instance, proof, robust=True)[-1].at == "/steps"
    assert rejection(check_lower_bound, instance, proof).at.startswith("/steps/")


@every_model
def test_each_claim_holds_at_its_true_value_and_not_past_it(machines, kind):
    assert trials.claim_trials(machines, kind)
    for certificate, fault in trials.claim_trials(machines, kind):
        error = rejection(check_certificate, certificate)
        assert (error and error.at) == fault


@every_model
def test_an_impossibility_holds_up_to_its_boundary_and_not_on_it(machines, kind):
    assert trials.impossibility_trials(machines, kind)
    for certificate, holds in trials.impossibility_trials(machines, kind):
        assert (rejection(check_certificate, certificate) is None) == holds
