"""Small members of the families that answer the open question, put to the exhaustive search and `verify`."""

import random
from fractions import Fraction

import pytest

import verifier
from proofs.exact.impossibility import Possible, against_schedules
from proofs.exact.small import SmallInstance
from proofs.extensions import cardinality_lower_bound as dust
from proofs.extensions.restricted_lower_bounds import BUDGET, INTERVALS, d, x
from proofs.language.checking.finite import Evaluator
from proofs.library.scheduling import hub_instance as hubs
from proofs.library.scheduling.hub_instance import a, b, g, t
from proofs.library.scheduling.tradeoffs import alpha, beta
from proofs.paper.constructions.families import make_instance
from proofs.paper.registry import registry

HAIR = Fraction(1, 1000)


def evaluator(label, values):
    """Evaluates terms at these parameters, which must meet the statement's conditions."""
    value = Evaluator(values)
    assert all(value(formula) for name, formula in registry()[label].hypotheses.items() if name != "S")
    return value


def sizes(value, count, low, high):
    return {
        key: [value(term)(j) for j in range(count)] for key, term in [("predicted", low), ("upper", high)]
    }


def assert_impossible(instance, consistency, robustness):
    certificate = against_schedules(SmallInstance(instance), Fraction(consistency), Fraction(robustness))
    assert verifier.verify(certificate, engine="exact").verdict == "verified"


@pytest.mark.parametrize(
    ("budget", "large", "consistency", "robustness"),
    [(2, 3, "7/2", "149/100"), (3, 2, "19/10", "33/20"), (3, 3, "12/5", "33/20"), (4, 1, "13/10", "17/10")],
)
def test_members_on_identical_machines(budget, large, consistency, robustness):
    targets = Fraction(consistency), Fraction(robustness)
    values = {dust.t: large, dust.budget: budget, dust.d: 1000, alpha: targets[0], beta: targets[1]}
    value = evaluator("open-question-identical", values)
    jobs = sizes(value, value(dust.JOBS), dust.LOW, dust.HIGH)
    machines = {"count": value(dust.MACHINES)}
    assert_impossible(make_instance(machines, jobs, "cardinality", budget=budget), *targets)


def restricted(family, value, kind, **more):
    line = family.line
    jobs, machines, may_run = value(line.jobs), value(line.machines), value(hubs.home_or_away(*line.shape))
    eligible = [[i for i in range(machines) if may_run(i)(j)] for j in range(jobs)]
    columns = sizes(value, jobs, family.low, family.high) | {"eligible": eligible}
    return make_instance({"count": machines}, columns, kind, **more)


@pytest.mark.parametrize(("sides", "robustness"), [(1, "9/4"), (2, "7/4")])
def test_members_on_restricted_machines_with_a_budget(sides, robustness):
    targets = Fraction(5, 4), Fraction(robustness)
    values = {a: sides, b: 1, g: 1, t: 2, x: Fraction(1, 2), d: 100, alpha: targets[0], beta: targets[1]}
    value = evaluator("open-question-restricted", values)
    assert_impossible(restricted(BUDGET, value, "cardinality", budget=value(BUDGET.scale)), *targets)


@pytest.mark.parametrize(("side", "hub"), [(1, 1), (2, 1), (2, 3), (3, 2), (2, 4), (3, 4)])
def test_members_with_intervals_come_within_a_hair_of_the_papers_ratios(side, hub):
    lam = Fraction(hub, side)
    targets = 1 + 1 / lam - HAIR, 1 + lam - HAIR
    values = {a: side, b: hub, x: 1, d: 10**5, alpha: targets[0], beta: targets[1]}
    instance = restricted(INTERVALS, evaluator("interval-restricted-tight", values), "interval")
    assert_impossible(instance, *targets)
    with pytest.raises(Possible):
        against_schedules(SmallInstance(instance), 1 + 1 / lam, 1 + lam)


@pytest.mark.parametrize("k", [1, 2, 3])
def test_the_search_finds_the_schedule_that_a_whole_lambda_promises(k):
    rng = random.Random(k)
    for _ in range(20):
        lower = [rng.choice([0, 1, 1, 3, 4]) for _ in range(7)]
        jobs = {"predicted": lower, "upper": [size + rng.choice([0, 24, 48]) for size in lower]}
        instance = make_instance({"count": 4}, jobs, "cardinality", budget=rng.randint(1, 3))
        with pytest.raises(Possible):
            against_schedules(SmallInstance(instance), 1 + Fraction(1, k), Fraction(1 + k))


@pytest.mark.parametrize(
    "label", ["open-question-identical", "open-question-restricted", "interval-restricted-tight"]
)
def test_the_variant_is_false_by_a_hair_and_parameters_always_exist(label):
    statement = registry()[label]
    [variant] = statement.variants
    values = {**statement.example, **variant.counterexample}
    assert not Evaluator(values)(variant.conclusion)
    assert Evaluator(values | {beta: values[beta] - HAIR})(variant.conclusion)
    assert not statement.conclusion.args[-1].free
