import gc
import random
import weakref
from collections import Counter
from contextvars import copy_context
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from algorithms.loads import budget_ratio, load_of, predicted_makespan, robust_makespan, worst_case
from algorithms.loads.binary import _by_table, knapsack, run_limits
from algorithms.loads.simplex import Matrix, Simplex
from certificates import Limits, read_instance
from certificates.certificate import BudgetOptimum, LowerBound
from certificates.errors import Malformed
from tests.support.brute import Brute, dot, vertices
from tests.support.instances import PAIRS, random_instance, random_instance_json
from tests.support.solving import magnified, random_schedule, varied_instances
from verifier.kernel.knapsack import by_density, whole_best
from verifier.kernel.ledger import Ledger


def check_evidence(instance, schedule, found):
    """The scenario lies in the set and attains the makespan, and no machine's dual allows more."""
    n, unit, brute = instance.job_count, instance.unit, Brute(instance)
    low, high = (brute.true_sizes(rows, unit) for rows in (instance.lower, instance.upper))
    z = [found.scenario.get(job, 0) for job in range(n)]
    point = [
        [a + share * (b - a) for a, b, share in zip(*rows, z, strict=True)]
        for rows in zip(low, high, strict=True)
    ]
    assert all(0 <= share <= 1 for share in z)
    assert brute.makespan(schedule, point) == found.makespan
    weights = [Fraction(w, instance.weight_unit) for w in instance.weight or [1] * n]
    for row in instance.constraints:
        assert dot(row.coefficients, [point[0][job] for job in row.jobs]) <= row.at_most
    if instance.kind == "weighted-binary":
        assert set(z) <= {0, 1} and dot(weights, z) <= instance.budget and found.duals is None
        return
    assert instance.kind == "polytope" or dot(weights, z) <= instance.budget
    for (machine, jobs), dual in zip(brute.parts(schedule), found.duals, strict=True):
        lower, upper = (rows[machine if instance.unrelated else 0] for rows in (low, high))
        if instance.kind == "polytope":
            margins, size = [int(schedule[job] == machine) for job in range(n)], 0
            for number, y in dual.rows.items():
                row = instance.constraints[number]
                size += y * row.at_most
                assert y >= 0
                for job, coefficient in zip(row.jobs, row.coefficients, strict=True):
                    margins[job] -= y * coefficient
            size += sum(max(c * a, c * b) for c, a, b in zip(margins, lower, upper, strict=True))
        else:
            assert dual.theta >= 0 and set(dual.mu) <= set(jobs) and all(mu > 0 for mu in dual.mu.values())
            assert all(dual.theta * weights[j] + dual.mu.get(j, 0) >= upper[j] - lower[j] for j in jobs)
            size = sum(lower[job] for job in jobs) + instance.budget * dual.theta + sum(dual.mu.values())
        assert size <= found.makespan * (instance.speeds[machine] if instance.speeds else 1)


@pytest.mark.parametrize(("machines", "kind"), PAIRS)
def test_makespans_and_evidence_match_the_definitions(machines, kind):
    for rng, instance in varied_instances(machines, kind, 12):
        brute, schedule = Brute(instance), random_schedule(rng, instance)
        assert predicted_makespan(instance, schedule) == brute.makespan(schedule)
        for budget in brute.budgets():
            assert robust_makespan(instance, schedule, budget) == brute.robust_makespan(schedule, budget)
        if kind != "oblivious":
            found = worst_case(instance, schedule)
            assert found.makespan == brute.robust_makespan(schedule)
            if kind in ("interval", "scenarios"):
                assert found.duals is None and found.scenario is None
            else:
                check_evidence(instance, schedule, found)


@pytest.mark.parametrize("kind", ["cardinality", "weighted-fractional", "weighted-binary", "polytope"])
@pytest.mark.parametrize("factor", [1, 10**20])
def test_both_sides_meet_on_larger_instances(kind, factor):
    for seed in range(4):
        rng = random.Random(seed)
        instance = magnified(random_instance_json(rng, "related", kind, 300, 3), rng, factor)
        schedule = random_schedule(rng, instance)
        check_evidence(instance, schedule, worst_case(instance, schedule))


def polytope(lower, upper, rows, count=2):
    constraints = [{"jobs": jobs, "coefficients": factors, "at_most": limit} for jobs, factors, limit in rows]
    return read_instance(
        {
            "format": "schedcert-instance/1",
            "machines": {"count": count},
            "jobs": {"lower": lower, "predicted": lower, "upper": upper},
            "uncertainty": {"kind": "polytope", "constraints": constraints},
        }
    )


def test_a_polytope_with_many_overlapping_rows():
    rng = random.Random(1)
    rows = [
        (rng.sample(range(80), 6), [rng.choice([1, 2, 7, -1, -3]) for _ in range(6)], 9) for _ in range(40)
    ]
    instance = polytope([0] * 80, [rng.randint(1, 9) for _ in range(80)], rows, count=4)
    schedule = random_schedule(rng, instance)
    check_evidence(instance, schedule, worst_case(instance, schedule))


BIG = 10**30


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([([0], [1], BIG), ([0, 1], [1, 1], 1)], "constraint 1$"),
        ([([], [], -1)], "constraint 0$"),
        ([([0], [-1], -BIG - 1)], "constraint 0$"),
        (
            [([0, 1], [1, -1], 5), ([1], [1], BIG), ([0, 1], [-1, 1], f"{-5 * BIG - 1}/{BIG}")],
            "0, 2 together",
        ),
    ],
)
def test_an_empty_polytope_names_its_cause(rows, cause):
    with pytest.raises(Malformed, match=f"polytope is empty.*{cause}"):
        worst_case(polytope([1, 1], [BIG, BIG], rows), [0, 1])


def test_a_polytope_of_one_point_is_not_empty():
    rows = [([0, 1], [1, -1], 5), ([0, 1], [-1, 1], -5), ([1], [3], 4), ([1], [-3], -4)]
    assert robust_makespan(polytope([1, 1], [BIG, BIG], rows), [0, 0]) == Fraction(23, 3)


def test_the_simplex_method_matches_the_best_vertex_from_any_basis():
    rng, outcomes = random.Random(0), Counter()
    for _ in range(400):
        n = rng.randint(1, 4)
        objective, spans = [rng.randint(0, 1) for _ in range(n)], [rng.randint(1, 3) for _ in range(n)]
        rows = [
            ([rng.randint(-2, 2) for _ in range(n)], rng.randint(-2, 3)) for _ in range(rng.randint(0, 3))
        ]
        dense = np.array([row for row, _ in rows], dtype=object).reshape(len(rows), n)
        limits, count = np.array([limit for _, limit in rows], dtype=object), n + len(rows)
        simplex = Simplex(Matrix(*dense.nonzero(), dense[dense != 0]), np.array(spans, dtype=object), limits)
        basic, raised = (np.isin(range(count), rng.sample(range(count), len(rows))) for _ in range(2))
        try:
            point, unit, duals = simplex.maximise(
                np.array(objective + [0] * len(rows), object), basic, raised
            )
        except ZeroDivisionError:
            outcomes["no basis"] += 1
            continue
        best = max((dot(objective, corner) for corner in vertices([0] * n, spans, rows)), default=None)
        assert best == (None if point is None else Fraction(dot(objective, point), unit))
        prices = np.array([duals.get(row, 0) for row in range(len(rows))], dtype=object)
        margins = [c * (best is not None) - dot(prices, dense[:, k]) for k, c in enumerate(objective)]
        proved = dot(prices, limits) + dot(spans, [max(margin, 0) for margin in margins])
        assert proved < 0 if best is None else proved == best
        outcomes[best is None] += 1
    assert min(outcomes.values()) > 20 and len(outcomes) == 3


def test_the_knapsack_matches_every_subset():
    rng = random.Random(0)
    for _ in range(300):
        weights = [rng.randint(1, 12) for _ in range(rng.randint(0, 8))]
        items = [(rng.choice([w, w + 2, rng.randint(1, 20)]), w, job) for job, w in enumerate(weights)]
        items.sort(key=lambda item: -Fraction(item[0], item[1]))
        budget = rng.randint(0, 30)
        subsets = [some for size in range(len(items) + 1) for some in combinations(items, size)]
        best = max(sum(i[0] for i in some) for some in subsets if sum(i[1] for i in some) <= budget)
        # Long numbers are left to the lists, and the table is tried alone too.
        scale = rng.choice([1, 10**20, None])
        longer = tuple((d, w * (scale or 1), job) for d, w, job in items)
        found = knapsack(longer, budget * scale, 10**6) if scale else _by_table(items, budget)
        chosen = [(d, w // (scale or 1), job) for d, w, job in found]
        assert len(set(chosen)) == len(chosen) and sum(item[1] for item in chosen) <= budget
        assert sum(item[0] for item in chosen) == best


def subset_sums(rng, count, most):
    """Overruns that equal their weights, a budget, and the best sum within it."""
    weights = [rng.randint(1, most) for _ in range(count)]
    budget, sums = int(sum(weights) * rng.choice([0.02, 0.1, 0.5, 0.9, 0.98])), 1
    for weight in weights:
        sums |= sums << weight
    return sorted(weights), budget, (sums & (2 << budget) - 1).bit_length() - 1


@pytest.mark.parametrize("count", [18, 24, 30, 50, 100])
def test_subset_sums_in_milliseconds_take_the_solver_and_the_kernel_little_work(count):
    rng = random.Random(count)
    for _ in range(4):
        weights, budget, best = subset_sums(rng, count, 300_000)
        items = [(weight, weight, job) for job, weight in enumerate(weights) if weight <= budget]
        assert sum(item[0] for item in knapsack(tuple(items), budget, 4_000_000)) == best
        ledger = Ledger(polytope([], [], []), Limits(work=500_000))
        assert whole_best(ledger, by_density(ledger, items), budget) == best


def test_a_polytope_of_many_tight_rows_gets_a_short_point_near_its_fullest():
    rng = random.Random(2)
    rows = [(rng.sample(range(150), 8), [rng.choice([1, 2, 7, -1]) for _ in range(8)], 99) for _ in range(90)]
    instance = polytope([0] * 150, [rng.randint(1, 50) for _ in range(150)], rows, count=4)
    load = load_of(instance, robust=True)
    (linear,), peak = load.scenarios(), load.peak(np.arange(150))
    assert len(peak.multipliers) > 40 and linear.scale <= 1024
    assert peak.size * Fraction(999, 1000) < linear.sizes.sum() / linear.scale <= peak.size
    assert all(dot(factors, linear.sizes[0, jobs]) <= most * linear.scale for jobs, factors, most in rows)


def test_a_hard_program_meets_the_limit_on_work():
    rng = random.Random(3)
    rows = [(range(150), [rng.randint(1, 999) for _ in range(150)], 10**6) for _ in range(60)]
    instance = polytope([0] * 150, [10**90 + job for job in range(150)], rows)
    with pytest.raises(Malformed, match=r"fewer constraints.*--max-work"):
        copy_context().run(lambda: run_limits.set(Limits(work=1)) and worst_case(instance, [0] * 150))


def test_a_binary_budget_on_a_crowded_machine():
    instance = random_instance(random.Random(3), "identical", "weighted-binary", 200, 1)
    best = [0] * 20
    for lower, upper, weight in zip(instance.lower[0], instance.upper[0], instance.weight, strict=True):
        best = [max(best[c], best[c - weight] + upper - lower) if c >= weight else best[c] for c in range(20)]
    for room in range(20):
        load = load_of(instance, True, Fraction(room, instance.weight_unit))
        assert load.size(0, np.arange(200)) == sum(instance.lower[0]) + best[room]


def test_each_range_of_budgets_is_measured_at_its_last():
    instance = random_instance(random.Random(5), "identical", "oblivious", 6, 2)
    schedule, brute = [0, 0, 0, 0, 0, 1], Brute(instance)
    for bounds in ((1, 100), (100, 1)):
        entries = [BudgetOptimum(b, LowerBound(Fraction(t), [])) for b, t in zip((1, 3), bounds, strict=True)]
        expected = brute.robust_makespan(schedule, 2 if bounds[0] == 1 else 6)
        assert budget_ratio(instance, schedule, entries) == expected


def test_cached_arrays_do_not_keep_an_instance_alive():
    instance = random_instance(random.Random(0), "identical", "polytope")
    load = weakref.ref(load_of(instance, robust=True))
    del instance
    gc.collect()
    assert load() is None


def test_the_kernel_finishes_a_knapsack_whose_best_set_is_far_from_the_greedy_one():
    """Only the last and least dense item is odd, and so fills the capacity."""
    items = [(4 + job % 3 * 2, 400 + job % 3 * 200, job) for job in range(200)] + [(5, 499, 200)]
    ledger = Ledger(polytope([], [], []), Limits())
    assert whole_best(ledger, by_density(ledger, items), 301) == 30099
    assert sum(item[0] for item in knapsack(tuple((d, w, j) for w, d, j in items), 301, 10**5)) == 30099
