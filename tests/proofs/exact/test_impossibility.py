"""On every model, there is a certificate that `verify` accepts just when brute force finds no schedule."""

import random
from fractions import Fraction

import pytest

from proofs.exact.corners import TooLarge
from proofs.exact.impossibility import Possible, against_schedules, verified_text
from proofs.exact.linear import best_mixture, maximise
from proofs.exact.small import SmallInstance
from proofs.paper.constructions.families import make_instance
from tests.support.brute import Brute
from tests.support.distributions import randomized_impossibility
from tests.support.instances import PAIRS, random_instance

HAIR = Fraction(1, 10**6)


def samples(machines, kind):
    rng = random.Random(f"{machines} {kind}")
    return [random_instance(rng, machines, kind, jobs=jobs) for jobs in (1, 3, 4, 4)]


@pytest.mark.parametrize(("machines", "kind"), PAIRS)
def test_certificates_begin_exactly_where_schedules_end(machines, kind):
    for instance in samples(machines, kind):
        brute, small = Brute(instance), SmallInstance(instance)
        assert small.predicted_optimum[0] == brute.predicted_optimum()
        optima = {budget: brute.robust_optimum(budget) for budget in brute.budgets()}
        if not all(optima.values()):
            continue
        consistent = [one for one in brute.schedules() if brute.is_consistent(one, 1)]
        best = min(max(brute.robust_makespan(one, k) / optima[k] for k in optima) for one in consistent)
        assert verified_text(against_schedules(SmallInstance(instance), Fraction(1), best - HAIR))
        with pytest.raises(Possible) as met:
            against_schedules(SmallInstance(instance), Fraction(1), best)
        assert brute.is_consistent(met.value.schedule, 1) and brute.is_robust(met.value.schedule, best)


@pytest.mark.parametrize(("machines", "kind"), [pair for pair in PAIRS if pair[1] != "oblivious"])
def test_certificates_begin_exactly_where_distributions_end(machines, kind):
    for instance in samples(machines, kind)[1:3]:
        brute, alpha = Brute(instance), Fraction(9, 8)
        if not brute.robust_optimum():
            continue
        scenarios = list(brute.scenarios())
        costs = [
            (brute.makespan(one), tuple(brute.makespan(one, sizes) for sizes in scenarios))
            for one in brute.schedules()
        ]
        best = best_mixture(costs, alpha * brute.predicted_optimum()).value / brute.robust_optimum()
        certificate = randomized_impossibility(SmallInstance(instance), alpha, best - HAIR)
        assert certificate.claims.randomized and verified_text(certificate)
        with pytest.raises(Possible):
            randomized_impossibility(SmallInstance(instance), alpha, best)


@pytest.mark.parametrize("rule_out", [against_schedules, randomized_impossibility])
def test_degenerate_claims(rule_out):
    instance = make_instance({"count": 2}, {"predicted": [1, 2]}, "interval")
    assert verified_text(rule_out(SmallInstance(instance), Fraction(1, 2), Fraction(9)))
    for sizes in ([], [0, 0]):
        with pytest.raises(Possible):
            nothing = make_instance({"count": 2}, {"predicted": sizes}, "interval")
            rule_out(SmallInstance(nothing), Fraction(0), Fraction(0))


def test_a_large_set_is_refused_at_once():
    instance = make_instance(
        {"count": 2}, {"predicted": [1] * 60, "upper": [2] * 60}, "cardinality", budget=30
    )
    with pytest.raises(TooLarge):
        against_schedules(SmallInstance(instance), Fraction(1), Fraction(1))


def test_a_linear_program_gives_its_primal_and_dual():
    assert maximise([3, 5], [[1, 0], [0, 2], [3, 2]], [4, 12, 18]) == ([2, 6], [0, Fraction(3, 2), 1])
    with pytest.raises(ArithmeticError):
        maximise([1], [[-1]], [0])
