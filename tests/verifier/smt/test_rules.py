"""Each rule in cases of every model, against the brute force that the exact kernel is held to."""

import random
from fractions import Fraction

import pytest

from certificates.certificate import Choose, LowerBound, Total
from tests.support.brute import Brute
from tests.support.instances import PAIRS, random_instance
from tests.support.kernel import trials
from tests.support.smt.trials import accepted, closes, proves
from tests.support.smt.written import INTERVAL, edited
from verifier.smt.goals import Note
from verifier.smt.kinds import stretch
from verifier.smt.problem import Problem
from verifier.smt.rules.exact_cover import Listed, no_exact_cover


@pytest.mark.parametrize("pair", PAIRS)
def test_a_step_closes_its_case_exactly_when_the_rule_says_so(pair):
    for trial in trials.step_trials(*pair):
        assert closes(trial) == (trial.fault is None), trial


@pytest.mark.parametrize("machines", ["identical", "restricted", "related"])
def test_deep_covers(machines):
    for trial in trials.deep_cover_trials(machines):
        assert closes(trial) == (trial.fault is None), trial


@pytest.mark.parametrize("pair", PAIRS)
def test_a_tree_is_confirmed_exactly_when_it_holds(pair):
    for instance, lower, robust, budget, holds in trials.tree_trials(*pair):
        assert proves(instance, lower, robust, budget) == holds


@pytest.mark.parametrize("pair", PAIRS)
def test_claims_and_impossibilities_are_confirmed_exactly_when_they_hold(pair):
    for certificate, fault in trials.claim_trials(*pair):
        assert accepted(certificate) == (fault is None)
    for certificate, holds in trials.impossibility_trials(*pair):
        assert accepted(certificate) == holds


@pytest.mark.parametrize("kind", ["cardinality", "weighted-fractional", "weighted-binary"])
@pytest.mark.parametrize("machines", ["identical", "related"])
def test_sizes_summed_in_bulk_prove_what_sizes_by_job_do_and_nothing_false(machines, kind, monkeypatch):
    rng = random.Random(f"bulk {machines} {kind}")
    for _ in range(4):
        brute = Brute(random_instance(rng, machines, kind, 5, 2))

        def total_proves(bound, instance=brute.instance):
            return proves(instance, LowerBound(bound, [Total()]), True, None)

        proved, unproved = Fraction(0), brute.robust_optimum() + Fraction(1, 10**9)
        false = unproved
        for _ in range(8):
            middle = (proved + unproved) / 2
            proved, unproved = (middle, unproved) if total_proves(middle) else (proved, middle)
        with monkeypatch.context() as patch:
            patch.setattr(stretch, "BULK_JOBS", 0)
            assert not total_proves(unproved) and not total_proves(false)
            patch.setattr(stretch.StretchTest, "linear", None)
            assert total_proves(proved / 2)


def test_choose_takes_the_sets_as_listed_and_a_set_dies_by_a_lemma_on_its_loss():
    listed = [
        Listed(0, [0], 1),
        Listed(0, [0], 0),
        Listed(0, [1], 0),
        Listed(0, [2], 0),
        Listed(0, [1, 2], 2),
    ]
    problem, steps = Problem(edited(INTERVAL, {}).instance), [Choose(0), Choose(1), Choose(1)]
    goals = list(no_exact_cover(problem, listed, [0, 1, 2], {0: 2}, 1, steps, "/steps"))
    assert sum(isinstance(goal, Note) for goal in goals) == 3
    assert "(> 2.0 1.0)" in goals
    assert goals.index("(= 0.0 (- 1.0 1.0))") < goals.index("(= 1.0 (- 1.0 0.0))")
