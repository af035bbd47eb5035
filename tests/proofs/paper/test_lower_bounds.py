"""The lower bounds are proved about the instances that are enumerated, and their definitions mean what
a brute force means by them."""

import random
from fractions import Fraction
from itertools import product

import pytest

from proofs.kernel import smt, variable
from proofs.language.checking.finite import Evaluator
from proofs.language.checking.statement import Statement, establish, queries_of
from proofs.library.scheduling import clairvoyant_instance as hindsight
from proofs.library.scheduling import tradeoffs
from proofs.library.scheduling.machines import m
from proofs.library.scheduling.tradeoffs import A, K, S, alpha, beta, chance
from proofs.paper.constructions import families
from proofs.paper.lower_bounds import clairvoyant as lower_clairvoyant
from proofs.paper.lower_bounds import colours
from proofs.paper.lower_bounds import identical_intervals as interval
from proofs.paper.lower_bounds import related_budgets as related
from proofs.paper.lower_bounds import two_choices as two
from proofs.paper.registry import PAPER_LABELS, registry
from tests.support.brute import Brute

MODULES = two, interval, colours, lower_clairvoyant
NAMED = {value for module in MODULES for value in vars(module).values() if isinstance(value, Statement)}
STATEMENTS = [*related.STATEMENTS, *sorted(NAMED, key=lambda statement: statement.id)]
TINY = Fraction(1, 1000)


def related_case(budget, kind):
    values = {related.k: 2, related.slow: 2, related.L: 5}
    return related.related_problem(budget.scenarios), values, families.related(2, 2, 5, kind).instance


# Each is a formal problem, the values of its parameters, and the instance that is enumerated for them.
CASES = {
    "interval": (
        interval.DETERMINISTIC,
        {m: 3, interval.lam: 2, interval.L: 4},
        families.interval(3, 2, 4).instance,
    ),
    "halved": (
        interval.RANDOMIZED,
        {m: 2, interval.half: 1, interval.L: 3},
        families.interval(2, 1, 3).instance,
    ),
    "unrelated": (two.ONE_JOB, {two.steady: 3, two.risky: 13}, families.unrelated(3, 13).instance),
    "selection": (two.SELECTION, {two.M: 3}, families.selection(3).instance),
    "cardinality": related_case(related.CARDINALITY, "cardinality"),
    "fractional": related_case(related.FRACTIONAL, "weighted-fractional"),
    "binary": related_case(related.BINARY, "weighted-binary"),
    "colours": (
        colours.COLOURS,
        {colours.k: 2, colours.machines: 3, colours.L: 4},
        families.colours(2, 3, 4).instance,
    ),
    "clairvoyant": (hindsight.CLAIRVOYANT, {m: 2}, families.clairvoyant(2)),
}


def formal(name, sizes):
    """Rows of sizes, in the shape of the formal problem's scenarios."""
    return sizes if name == "unrelated" else [row[0] for row in sizes] if name == "selection" else sizes[0]


@pytest.mark.parametrize("name", CASES)
def test_the_same_schedules_are_feasible_and_cost_the_same(name):
    problem, values, instance = CASES[name]
    brute, rng, q = Brute(instance), random.Random(name), variable("q", problem.sort)
    anywhere = [[rng.randrange(brute.m + 1) for _ in range(brute.n)] for _ in range(10)]
    allowed = [[rng.choice(brute.choices(job)) for job in range(brute.n)] for _ in range(10)]
    for schedule in anywhere + allowed:
        sizes = rng.choice(brute.scenarios())
        value = Evaluator({**values, S: schedule, q: formal(name, sizes)})
        assert value(problem.feasible(S)) == brute.is_schedule(schedule)
        assert value(problem.scenarios(q))
        if brute.is_schedule(schedule):
            assert value(problem.cost(S, problem.predicted)) == brute.makespan(schedule)
            assert value(problem.cost(S, q)) == brute.makespan(schedule, sizes)


@pytest.mark.parametrize("name", CASES)
def test_the_formal_set_gives_the_same_worst_case(name):
    problem, values, instance = CASES[name]
    brute, rng = Brute(instance), random.Random(name)
    for _ in range(3):
        schedule = [rng.choice(brute.choices(job)) for job in range(brute.n)]
        value = Evaluator({**values, S: schedule, alpha: 1, beta: 1})
        predicted, worst = brute.makespan(schedule), brute.robust_makespan(schedule)
        assert not value(problem.exceeds(problem.deterministic, predicted, worst))
        assert value(problem.exceeds(problem.deterministic, predicted, worst - TINY))


@pytest.mark.parametrize("name", ["unrelated", "selection", "halved"])
def test_achieving_targets_means_having_those_ratios(name):
    problem, values, instance = CASES[name]
    brute = Brute(instance)
    first, last = map(list, list(brute.schedules())[:2])
    weights = [Fraction(1, 3), Fraction(2, 3)]

    def expected(sizes):
        return weights[0] * brute.makespan(first, sizes) + weights[1] * brute.makespan(last, sizes)

    algorithms = [
        (problem.deterministic, brute.makespan(first), brute.robust_makespan(first)),
        (problem.randomized, expected(brute.predicted), max(map(expected, brute.scenarios()))),
    ]
    for (paid, predicted, worst), less in product(algorithms, [(0, 0), (TINY, 0), (0, TINY)]):
        targets = {
            alpha: predicted / brute.predicted_optimum() - less[0],
            beta: worst / brute.robust_optimum() - less[1],
        }
        value = Evaluator({**values, **targets, S: first, K: 2, chance: weights, A: [first, last]})
        assert value(problem.achieves(paid)) == (less == (0, 0))


def test_the_clairvoyant_factor_is_exact_on_two_machines():
    value, paid = Evaluator({m: 2, S: [0, 0, 1, 1]}), hindsight.CLAIRVOYANT.deterministic
    assert value(hindsight.loses(paid, Fraction(16, 9)))
    assert not value(hindsight.loses(paid, Fraction(16, 9) + TINY))


@pytest.mark.parametrize("machines", [64, 127, 128, 1000, 2**40, 2**200 - 1])
def test_the_logarithms_in_the_clairvoyant_bound_are_the_usual_ones(machines):
    a = machines.bit_length() - 1
    b = (2 * a).bit_length() - 1
    right = {lower_clairvoyant.a: a, lower_clairvoyant.b: b, lower_clairvoyant.t: a // (2 * b)}
    conditions = [
        formula for name, formula in lower_clairvoyant.impossibility.hypotheses.items() if "⌊" in name
    ]
    assert len(conditions) == 3 and all(map(Evaluator({m: machines, **right}), conditions))
    for (key, number), step in product(right.items(), (-1, 1)):
        assert not all(map(Evaluator({m: machines, **right, key: number + step}), conditions))


def test_existence_of_parameters_is_claimed_for_all_targets():
    claimed = [statement for statement in STATEMENTS if tradeoffs.PARAMETERS in statement.notes]
    assert len(claimed) == 6
    for statement in claimed:
        assert not statement.conclusion.args[-1].free


@pytest.mark.slow
def test_no_proof_assumes_anything_or_comes_near_the_work_limit(monkeypatch):
    theorems = [establish(statement)[0] for statement in STATEMENTS]
    assert not any(theorem.assumes for theorem in theorems)
    monkeypatch.setattr(smt, "WORK_LIMIT", smt.WORK_LIMIT // 10)
    queries = {query for theorem in theorems for query in queries_of(theorem)}
    assert {smt.answer(query) for query in queries} == {"unsat"}


@pytest.mark.parametrize(
    "label",
    [label for label in PAPER_LABELS if "related-" in label and "budgeted" in label]
    + ["thm:interval-identical-lower"],
)
def test_a_variant_in_the_claims_own_form_is_false_by_a_hair(label):
    statement = registry()[label]
    [variant] = [one for one in statement.variants if "achieves" in str(one.conclusion)]
    values = {**statement.example, **variant.counterexample}
    assert not Evaluator(values)(variant.conclusion)
    assert Evaluator(values | {beta: values[beta] - Fraction(1, 1000)})(variant.conclusion)
