"""The constructions that the packing theorems are about are the ones that `algorithms` runs."""

import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms.loads import budget_ratio, robust_makespan
from algorithms.paper.block_packing import block_packing
from algorithms.paper.layered import layered
from algorithms.paper.pouring import pouring
from certificates.certificate import BudgetOptimum, LowerBound
from proofs.language.checking.finite import Evaluator
from proofs.library.mathematics.sorting import Order
from proofs.library.scheduling import block_packing as blocks
from proofs.library.scheduling import first_crossing
from proofs.library.scheduling import schedule_merging as packing
from proofs.library.scheduling.cardinality_loads import Φ
from proofs.library.scheduling.guarantees import jobs_on, never_exceeds
from proofs.library.scheduling.layered_schedule import LAYERED
from proofs.library.scheduling.machines import m, n, robustly_within
from proofs.library.scheduling.uncertainty import high, low
from proofs.library.scheduling.worst_cases import NORMALISED, listed, optimum
from proofs.paper.algorithms.block_packing import PACKED, POURED, general, pours
from proofs.paper.algorithms.oblivious import from_layers, oblivious
from proofs.paper.algorithms.oblivious_lemmas import S
from tests.support.brute import Brute
from tests.support.instances import random_instance

RANDOM = st.integers(0, 2**32).map(random.Random)
LAMBDAS = [Fraction(1, 3), Fraction(1, 2), Fraction(1), Fraction(3, 2), Fraction(2), Fraction(3), Fraction(7)]
JUST_UNDER = Fraction(1, 10**6)


def examples(count):
    return settings(max_examples=count, derandomize=True, deadline=None, database=None)


def tabulate(values, function, length):
    evaluated = Evaluator(values)(function)
    return [evaluated(index) for index in range(length)]


def intervals(instance):
    lower, upper = (Brute.true_sizes(rows, instance.unit)[0] for rows in (instance.lower, instance.upper))
    return {n: instance.job_count, m: instance.machine_count, low: lower, high: upper}


def merge(rng, algorithm):
    """Run a merge of two random schedules. Returns its result, and the same input for the definitions."""
    jobs, machines, lam = rng.randint(0, 12), rng.randint(1, 4), rng.choice(LAMBDAS)
    instance = random_instance(rng, "identical", "interval", jobs, machines)
    sizes = Brute(instance).predicted[0]
    # A level Ŝ leaves little room, and a lopsided T has long groups: then there is much to move.
    best, loads = [], [0] * machines
    for size in sizes:
        best.append(loads.index(min(loads)))
        loads[best[-1]] += size
    source = [rng.randrange(rng.randint(1, machines)) for _ in sizes]
    values = {
        n: jobs,
        m: machines,
        packing.predicted: sizes,
        packing.best: best,
        packing.source: source,
        packing.P: max(loads),
        packing.trust: lam,
        blocks.turn: source,
        blocks.home: list(range(machines)),
    }
    return *algorithm(instance, lam, best, source, Fraction(1)), values


@given(RANDOM)
@examples(150)
def test_block_packing_cuts_the_same_blocks(rng):
    _, made, values = merge(rng, block_packing)
    names = tabulate(values, blocks.BLOCK, values[n])
    members = {name: [job for job, mine in enumerate(names) if mine == name] for name in names}
    assert members.pop(-1, []) == list(made.heavy)
    assert sorted(members.values()) == sorted(map(list, made.blocks))


@pytest.mark.parametrize(
    ("algorithm", "definition"), [(block_packing, PACKED), (pouring, POURED)], ids=["blocks", "pouring"]
)
@given(rng=RANDOM)
@examples(150)
def test_a_merge_gives_the_same_schedule(algorithm, definition, rng):
    schedule, _, values = merge(rng, algorithm)
    assert tabulate(values, definition, values[n]) == list(schedule)


def crossing_by_machine(capacities, items):
    """First crossing as the paper words it: each machine takes all that is left, or the shortest prefix."""
    machines = []
    for machine, capacity in enumerate(capacities):
        rest = items[len(machines) :]
        crossing = (taken for taken in range(len(rest) + 1) if sum(rest[:taken]) > capacity)
        machines += [machine] * next(crossing, len(rest))
    return machines


@given(RANDOM)
@examples(150)
def test_first_crossing_item_by_item_is_first_crossing_machine_by_machine(rng):
    items = [rng.randint(0, 4) for _ in range(rng.randint(0, 10))]
    capacities = [rng.randint(-2, 6) for _ in range(rng.randint(1, 5))]
    capacities[rng.randrange(len(capacities))] += max(0, sum(items) - sum(capacities))
    value = Evaluator({first_crossing.capacity: capacities, first_crossing.item: items})
    run = (len(capacities), first_crossing.capacity, first_crossing.item)
    machines = [value(first_crossing.first_crossing(*run, t)) for t in range(len(items))]
    assert machines == crossing_by_machine(capacities, items)


@given(st.lists(st.integers(0, 4), max_size=8))
@examples(50)
def test_order_is_a_stable_sort(keys):
    value, order = Evaluator({low: keys}), Order(len(keys), low)
    assert [value(order.at(r)) for r in range(len(keys))] == sorted(range(len(keys)), key=keys.__getitem__)


@given(RANDOM)
@examples(80)
def test_the_layers_are_dealt_alike(rng):
    instance = random_instance(rng, "identical", "oblivious", rng.randint(0, 9), rng.randint(1, 4))
    assert tabulate(intervals(instance), LAYERED, instance.job_count) == list(layered(instance))


def random_schedule(rng, instance):
    return [rng.randrange(instance.machine_count) for _ in range(instance.job_count)]


def is_least(values, holds, bound):
    value = Evaluator(values)
    return value(holds(bound)) and not value(holds(bound - JUST_UNDER))


@given(RANDOM)
@examples(30)
def test_psi_is_the_worst_load_that_the_algorithms_compute(rng):
    instance = random_instance(rng, "identical", "scenarios")
    schedule, load = random_schedule(rng, instance), Brute(instance).worst_load
    U = listed(instance.job_count, *(rows[0] for rows in Brute(instance).scenarios()))
    values = {n: instance.job_count, m: instance.machine_count, S: schedule}
    first = tuple(job for job, machine in enumerate(schedule) if machine == 0)
    assert is_least(values, lambda B: never_exceeds(n, U, jobs_on(S, 0), B), load(0, first, None))
    assert is_least(values, lambda B: robustly_within(n, m, U, S, B), robust_makespan(instance, schedule))


@given(RANDOM)
@examples(20)
def test_phi_and_the_normalised_set_give_what_the_algorithms_compute(rng):
    instance = random_instance(rng, "identical", "oblivious", rng.randint(1, 4))
    brute, schedule = Brute(instance), random_schedule(rng, instance)
    values = intervals(instance) | {S: schedule}
    value = Evaluator(values)
    for budget in brute.budgets():
        profiles = [value(Φ(n, low, high, budget, jobs_on(S, i))) for i in range(instance.machine_count)]
        assert max(profiles) == robust_makespan(instance, schedule, budget)

    optima = {budget: brute.robust_optimum(budget) for budget in brute.budgets()}
    bounds = [BudgetOptimum(budget, LowerBound(best, [])) for budget, best in optima.items()]
    # With every size 0, the algorithms read 0/0 as a ratio of 1, and the definition reads it as 0.
    ratio = budget_ratio(instance, schedule, bounds) if optima[1] else Fraction(0)
    values[optimum] = [0, *optima.values()]
    assert is_least(values, lambda B: robustly_within(n, m, NORMALISED, S, B), ratio)


NOTHING = {packing.U: listed(4, (0, 0, 0, 0)), packing.R: 0}


@pytest.mark.parametrize(
    ("statement", "changes"),
    [
        (general, NOTHING),
        (general, {packing.predicted: [], packing.P: 0}),
        (pours, {packing.predicted: [], packing.P: 0}),
        (oblivious, {high: [], optimum: []}),
        (from_layers, {high: [], optimum: []}),
    ],
    ids=["no robust load", "no predicted load", "nothing to pour", "oblivious", "layered"],
)
def test_zero_optima_and_predictions_outside_the_set_meet_the_hypotheses(statement, changes):
    value = Evaluator({**statement.example, **changes})
    assert [name for name, formula in statement.hypotheses.items() if not value(formula)] == []
    assert value(statement.conclusion)
