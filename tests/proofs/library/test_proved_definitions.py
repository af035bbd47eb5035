"""The definitions that the theorems are about, evaluated on instances and compared with `algorithms`."""

import random
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from algorithms.loads import predicted_makespan, robust_makespan
from algorithms.paper.budget_to_interval import budget_to_interval, effective_sizes, fractional_relaxation
from algorithms.paper.smoothness import smoothness
from algorithms.paper.threshold_split import threshold_split
from algorithms.paper.vector_scheduling import vector_scheduling
from algorithms.sizes import upper_sizes
from certificates.certificate import ScaledSizes
from proofs.extensions import two_solves
from proofs.kernel import And
from proofs.language import load
from proofs.language.checking.finite import Evaluator
from proofs.library.scheduling import threshold_split as splitting
from proofs.library.scheduling.budget_duality import BINARY, FRACTIONAL, effective, tau
from proofs.library.scheduling.budget_to_interval import C, T
from proofs.library.scheduling.fractional_knapsack import budget, weight
from proofs.library.scheduling.guarantees import RELATED, eligible, speed
from proofs.library.scheduling.machines import m, n
from proofs.library.scheduling.threshold_split import (
    A_predicted,
    A_upper,
    P,
    R,
    S_heavy,
    S_light,
    predicted,
    trust,
)
from proofs.library.scheduling.uncertainty import high, low
from proofs.paper.algorithms import budget_to_interval as budgets
from proofs.paper.algorithms import smoothness as smooth
from proofs.paper.algorithms import threshold_split as interval
from proofs.paper.algorithms import vector_scheduling as vectors
from proofs.paper.algorithms.budget_lemmas import CARDINALITY, FROZEN, how_many
from proofs.rules.polytopes import POLYTOPE, at_most, coefficient, rows
from tests.support.brute import Brute
from tests.support.instances import random_instance

SETS = {
    "interval": interval.U,
    "cardinality": CARDINALITY,
    "weighted-fractional": FRACTIONAL,
    "weighted-binary": BINARY,
    "polytope": POLYTOPE,
}
MODELS = {
    "cardinality": budgets.BY_COUNT,
    "weighted-fractional": budgets.BY_SHARES,
    "weighted-binary": budgets.BY_WEIGHT,
}
TRUSTS = [Fraction(1, 3), Fraction(1), Fraction(3, 2), Fraction(4)]


def seeded(examples):
    def decorate(test):
        rules = settings(max_examples=examples, derandomize=True, deadline=None, database=None)
        return rules(given(seed=st.integers(0, 2**32))(test))

    return decorate


def draw(seed, kind, machines=("identical", "restricted", "related", "restricted-related"), jobs=5):
    rng = random.Random(seed)
    instance = random_instance(rng, rng.choice(machines), kind, jobs=rng.randint(1, jobs))
    brute = Brute(instance)
    schedules = [[rng.choice(brute.choices(j)) for j in range(brute.n)] for _ in range(2)]
    return instance, rng.choice(TRUSTS), *schedules


def true_sizes(values, unit):
    return [Fraction(size, unit) for size in values]


def values_of(instance):
    jobs, machines, brute = range(instance.job_count), range(instance.machine_count), Brute(instance)
    columns = {low: instance.lower, predicted: instance.predicted, high: instance.upper}
    dense = [dict(zip(row.jobs, row.coefficients, strict=True)) for row in instance.constraints]
    return {name: true_sizes(column[0], instance.unit) for name, column in columns.items()} | {
        n: len(jobs),
        m: len(machines),
        speed: instance.speeds or [1] * len(machines),
        eligible: [[i in brute.choices(j) for j in jobs] for i in machines],
        weight: true_sizes(instance.weight or [1] * len(jobs), instance.weight_unit),
        budget: instance.budget or 0,
        how_many: int(instance.budget or 0),
        rows: len(dense),
        coefficient: [[row.get(j, 0) for j in jobs] for row in dense],
        at_most: [row.at_most for row in instance.constraints],
    }


def listed(values, function):
    return list(map(Evaluator(values)(function), range(values[n])))


def solve_exactly(instance, known):
    brute = Brute(instance)
    return list(min(brute.schedules(), key=brute.robust_makespan))


def assert_applies(statement, values):
    value = Evaluator(values)
    assert [name for name, formula in statement.hypotheses.items() if not value(formula)] == []
    assert value(statement.conclusion)


@seeded(40)
def test_loads_give_the_predicted_makespan(seed):
    instance, _, schedule, _ = draw(seed, "interval")
    value = Evaluator(values_of(instance) | {T: schedule})
    loads = [Fraction(value(load(n, predicted, T, i))) / value(speed(i)) for i in range(value(m))]
    assert max(loads) == predicted_makespan(instance, schedule)


@pytest.mark.parametrize("kind", SETS)
@seeded(10)
def test_the_uncertainty_sets_give_the_robust_makespan(kind, seed):
    instance, _, schedule, _ = draw(seed, kind, jobs=4)
    worst, value = robust_makespan(instance, schedule), Evaluator(values_of(instance) | {T: schedule})
    assert value(RELATED.within(SETS[kind], T, worst))
    assert not value(RELATED.within(SETS[kind], T, worst - Fraction(1, 10**9)))


@seeded(100)
def test_the_split_is_the_one_that_was_proved(seed):
    instance, lam, first, second = draw(seed, "interval")
    schedule, split = threshold_split(instance, lam, upper_sizes(instance), first, second)
    assert split.predicted_scale == predicted_makespan(instance, first)
    assert split.upper_scale == robust_makespan(instance, second)
    values = values_of(instance) | {trust: lam, A_predicted: first, A_upper: second}
    values |= {P: split.predicted_scale, R: split.upper_scale}
    assert [j for j, yes in enumerate(listed(values, splitting.heavy(high))) if yes] == split.heavy
    assert listed(values, splitting.restricted_split(high)) == schedule


@seeded(8)
def test_a_run_as_published_meets_the_hypotheses_of_its_theorem(seed):
    instance, lam, *_ = draw(seed, "interval", jobs=3)
    brute = Brute(instance)
    first, second = (
        list(min(brute.schedules(), key=cost)) for cost in (brute.makespan, brute.robust_makespan)
    )
    schedule, split = threshold_split(instance, lam, upper_sizes(instance), first, second, solve_exactly)
    values = values_of(instance) | {trust: lam, A_predicted: first, A_upper: second}
    values |= {P: split.predicted_scale, R: split.upper_scale, S_heavy: schedule, S_light: schedule}
    assert_applies(interval.threshold_split_theorem, values)


@pytest.mark.parametrize("kind", MODELS)
@seeded(25)
def test_effective_sizes_are_the_ones_that_were_proved(kind, seed):
    instance, cutoff, *_ = draw(seed, kind)
    sizes, _ = effective_sizes(instance, cutoff)
    assert listed(values_of(instance) | {tau: cutoff}, effective(tau)) == true_sizes(sizes.values, sizes.unit)


@seeded(25)
def test_freezing_is_the_one_that_was_proved(seed):
    instance, *_ = draw(seed, "weighted-binary")
    assert listed(values_of(instance), FROZEN) == true_sizes(
        fractional_relaxation(instance).upper[0], instance.unit
    )


@pytest.mark.parametrize("kind", MODELS)
@seeded(60)
def test_budget_to_interval_returns_the_schedule_that_was_proved(kind, seed):
    instance, lam, first, second = draw(seed, kind, machines=("identical", "restricted"))
    worst, values = robust_makespan(instance, second), values_of(instance)
    schedule, dual, split = budget_to_interval(instance, lam, first, second, worst)
    values |= {
        trust: lam,
        A_predicted: first,
        T: second,
        C: worst,
        P: split.predicted_scale,
        R: split.upper_scale,
    }
    if not instance.budget:
        # G4-repair: the set is the interval set of the lower sizes.
        assert listed(values | {A_upper: second}, splitting.restricted_split(low)) == schedule
        return
    if kind == "weighted-binary":
        values[high] = listed(values, FROZEN)
    value = Evaluator(values)
    assert value(MODELS[kind].cutoff) == dual.theta
    assert listed(values, two_solves.output(MODELS[kind])) == schedule
    assert max(value(load(n, MODELS[kind].sizes, T, i)) for i in range(value(m))) == split.upper_scale


PUBLISHED = {
    "cardinality": budgets.CARDINALITY_EXACT,
    "weighted-fractional": budgets.FRACTIONAL_EXACT,
    "weighted-binary": budgets.BINARY_EXACT,
}


@pytest.mark.parametrize("kind", PUBLISHED)
@seeded(6)
def test_a_budget_run_as_published_meets_the_hypotheses_of_its_theorem(kind, seed):
    instance, lam, *_ = draw(seed, kind, machines=("identical", "restricted"), jobs=3)
    assume(instance.budget)
    brute, answers, values = Brute(instance), [], values_of(instance)

    def solve(derived, known):
        answers.append(solve_exactly(derived, known))
        return answers[-1]

    first, robust = list(min(brute.schedules(), key=brute.makespan)), solve_exactly(instance, None)
    schedule, _, split = budget_to_interval(instance, lam, first, robust, brute.robust_optimum(), solve)
    if kind == "weighted-binary":
        instance, robust = fractional_relaxation(instance), answers.pop(0)
        values[high] = listed(values, FROZEN)
    values |= {
        trust: lam,
        T: robust,
        C: robust_makespan(instance, robust),
        A_predicted: first,
        A_upper: answers[0],
    }
    values |= {P: split.predicted_scale, R: split.upper_scale, S_heavy: schedule, S_light: schedule}
    assert_applies(PUBLISHED[kind], values)


@seeded(25)
def test_the_vector_load_is_the_one_that_was_proved(seed):
    instance, lam, first, second = draw(seed, "interval", machines=("identical",))
    schedule, found = vector_scheduling(instance, lam, first, second)
    scales = {trust: lam, P: found.predicted_scale, R: found.upper_scale}
    value = Evaluator(values_of(instance) | scales | {T: schedule, A_predicted: first, A_upper: second})
    assert value(RELATED.makespan(predicted, A_predicted, P)) and value(RELATED.makespan(high, A_upper, R))
    assert value(vectors.vectors_within(T, found.load))
    assert not value(vectors.vectors_within(T, found.load - Fraction(1, 10**9)))


@seeded(40)
def test_the_prediction_error_is_the_least_that_the_smoothness_lemma_allows(seed):
    instance, *_ = draw(seed, "interval", machines=("identical", "restricted", "unrelated"))
    brute, sizes = Brute(instance), ScaledSizes(rows=instance.upper, unit=instance.unit)
    found = smoothness(instance, [brute.choices(j)[0] for j in range(brute.n)], Fraction(3, 2), sizes)

    def times(rows):
        return [true_sizes(rows[i % len(rows)], instance.unit) for i in range(instance.machine_count)]

    def allowed(error):
        values = {
            smooth.actual: times(instance.upper),
            smooth.predicted: times(instance.predicted),
            smooth.eta: error,
        }
        return Evaluator(values_of(instance) | values)(
            And(*(smooth.smoothness.hypotheses[name] for name in ("η", "error")))
        )

    if found.error is None:
        assert not allowed(10**9)
    else:
        assert allowed(found.error) and not allowed(found.error - Fraction(1, 10**9))
        bound = smooth.smoothness.conclusion.args[-1]
        assert (
            Evaluator({smooth.eta: found.error, smooth.alpha: Fraction(3, 2), smooth.B: 1})(bound)
            == found.ratio
        )
