"""Steps that name the test `tight`, or a scenario for each machine."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from certificates import read_instance
from certificates.certificate import TIGHT, Count, LowerBound, Total, Weights
from tests.support.brute import Brute
from tests.support.instances import random_instance
from tests.support.smt.literal import Tight, after_a_branch, covered, random_polytope, subsets, weighed
from tests.support.smt.trials import REPLAY_ONLY, holds, proves
from tests.support.smt.written import BUDGET, BY_MACHINE, BY_TIGHT, INTERVAL, RANDOMIZED, edited
from verifier.errors import Rejected
from verifier.smt import hints
from verifier.smt.bounds import lower_bound
from verifier.smt.engine import WrongLemma, check_with_z3
from verifier.smt.fitting import Knapsack, Limit, Question
from verifier.smt.goals import OutOfReach
from verifier.smt.kinds import kind_of, stretch, tight
from verifier.smt.problem import Problem
from verifier.smt.terms import number

MODELS = ["identical", "related", "restricted", "restricted-related"]
HAIR = Fraction(1, 10**9)
STEP = "evidence/robust_lower/steps/0"


def bounds_near(optimum):
    return [bound for bound in (optimum * Fraction(4, 5), optimum, optimum + HAIR) if bound > 0]


def hold_to(rng, brute, load, selector, scenarios=()):
    """Each proof is confirmed exactly when the rules say so. Returns how many were."""
    optimum, confirmed = brute.robust_optimum(), 0
    groups = Problem(brute.instance).alike
    for bound in bounds_near(optimum):
        step, closed = weighed(rng, brute, load, bound, {}, selector)
        cover, covers = covered(brute, load, bound, groups, selector)
        trials = [([step], closed), ([cover], covers), after_a_branch(rng, brute, load, bound, selector)]
        for machine in range(brute.m):
            trials.append(
                ([replace(step, most=[z - (i == machine) for i, z in enumerate(step.most)])], False)
            )
        for steps, expected in trials:
            assert proves(brute.instance, LowerBound(bound, steps, list(scenarios)), True, None) == expected
            assert not (expected and bound > optimum)
            confirmed += expected
    return confirmed


@pytest.mark.parametrize("machines", MODELS)
def test_tight_knapsacks_prove_what_the_rules_say_and_nothing_false(machines):
    rng, confirmed = random.Random(machines), 0
    for _ in range(10):
        brute = random_polytope(rng, machines)
        load = Tight(brute).load
        assert all(load(0, jobs) <= brute.worst_load(0, jobs, None) for jobs in subsets(range(brute.n)))
        confirmed += hold_to(rng, brute, load, TIGHT)
    assert confirmed > 10


@pytest.mark.parametrize("machines", [*MODELS, "unrelated"])
def test_a_scenario_for_each_machine_proves_what_the_rules_say_and_nothing_false(machines):
    rng, confirmed = random.Random(machines), 0
    for _ in range(10):
        brute = Brute(random_instance(rng, machines, "scenarios", 4))
        columns = brute.scenarios(None)
        drawn = [rng.randrange(len(columns)) for _ in range(brute.m)]
        selector = tuple(drawn[first] for first in Problem(brute.instance).alike)

        def load(machine, jobs, brute=brute, columns=columns, selector=selector):
            return brute.load(columns[selector[machine]], machine, jobs)

        confirmed += hold_to(rng, brute, load, selector, [{k: Fraction(1)} for k in range(len(columns))])
    assert confirmed > 5


def tight_test(problem, bound):
    return kind_of(problem).tight_test(Limit(bound, number(bound), True), "/lower")


def test_the_knapsacks_hold_just_the_sets_that_some_choice_lets_in():
    rng, question = random.Random(0), Question(0, [], list(range(6)), [1] * 6, -1)
    for _ in range(40):
        brute = random_polytope(rng, "identical", jobs=6)
        load = Tight(brute).load
        loads = {jobs: load(0, jobs) for jobs in subsets(question.jobs)}
        bound = max(loads.values()) or Fraction(1)
        parts = tight_test(Problem(brute.instance), bound).knapsacks(question)
        knapsacks = [part for part in parts if isinstance(part, Knapsack)]
        for jobs, least in loads.items():
            assert any(sum(sizes[job] for job in jobs) <= room for sizes, room in knapsacks) == (
                least < bound
            )


def test_a_constraint_that_overlaps_any_counted_one_is_not_counted():
    """With the first two counted, the third is free: all five jobs take 10 + 3 + 2."""
    rows = [([0, 1], 7), ([2, 3], 6), ([1, 4], 5)]
    rows = [{"jobs": jobs, "coefficients": [1, 1], "at_most": at_most} for jobs, at_most in rows]
    made = {"format": "schedcert-instance/1", "machines": {"count": 1}}
    made["jobs"] = {"predicted": [2] * 5, "upper": [9] * 5}
    instance = read_instance(made | {"uncertainty": {"kind": "polytope", "constraints": rows}})
    for bound in (15, 15 + HAIR):
        lower = LowerBound(Fraction(bound), [Weights([1] * 5, [4], TIGHT)])
        assert proves(instance, lower, True, None) == (bound == 15)


def linear_sizes(instance, bound):
    problem, found = Problem(instance), []

    def goals():
        found.append((yield from tight_test(problem, bound).linear()))

    assert holds(problem, goals)
    return found[0].sizes.rows[0], found[0].capacities


@pytest.mark.parametrize("machines", MODELS)
def test_tight_linear_sizes_are_those_of_the_rules_and_prove_nothing_false(machines, monkeypatch):
    rng, in_bulk = random.Random(machines), 0
    for _ in range(10):
        brute = random_polytope(rng, machines, count=3)
        instance, false = brute.instance, brute.robust_optimum() + HAIR
        steps = [Total(None, TIGHT), Total([1, 2, 2], TIGHT), *(Count(jobs, TIGHT) for jobs in (1, 2, 3, 4))]
        assert not any(proves(instance, LowerBound(false, [step]), True, None) for step in steps)
        for bound in (false, false * Fraction(3, 4), false / 2, false / 4):
            sizes, capacities = Tight(brute).linear(bound)
            assert linear_sizes(instance, bound) == (sizes, capacities)
            with monkeypatch.context() as patch:
                patch.setattr(stretch, "BULK_JOBS", 0)
                if sum(sizes) >= sum(capacities) + brute.m + 2 * brute.n:
                    patch.setattr(tight.TightTest, "linear", None)
                    assert proves(instance, LowerBound(bound, steps[:1]), True, None)
                    in_bulk += 1
                elif bound == false:
                    assert not proves(instance, LowerBound(bound, steps[:1]), True, None)
    assert in_bulk > 5


ROW = "instance/uncertainty/constraints"
AT_LEAST = {"jobs": [0], "coefficients": [-1], "at_most": -3}
NO_SUCH = "this proof has no test"


@pytest.mark.parametrize(
    ("original", "changes", "at", "reason"),
    [
        (
            BY_TIGHT,
            {f"{ROW}/2": AT_LEAST, "evidence/robust_lower/scenarios": []},
            "evidence/robust_lower",
            "within constraint 2: -2 is above -3",
        ),
        (BY_TIGHT, {f"{STEP}/scenario": 0}, f"{STEP}/most/0", "weighs"),
        (BY_MACHINE, {f"{STEP}/scenario": TIGHT}, f"{STEP}/scenario", NO_SUCH),
        (BUDGET, {STEP: {"rule": "total", "scenario": TIGHT}}, f"{STEP}/scenario", NO_SUCH),
        (INTERVAL, {STEP: {"rule": "count", "jobs": 1, "scenario": TIGHT}}, f"{STEP}/scenario", NO_SUCH),
        (
            BY_TIGHT,
            {"evidence/predicted_lower/steps/0/scenario": TIGHT},
            "evidence/predicted_lower/steps/0/scenario",
            NO_SUCH,
        ),
        (
            RANDOMIZED,
            {
                "instance": BY_TIGHT["instance"],
                "claims": {"consistency": 0, "robustness": 0, "randomized": False},
                "evidence": {
                    "predicted_witness": [0, 0, 1, 1],
                    "robust_witnesses": [{"upper": 8, "schedule": [0, 0, 1, 1], "duals": [{}, {}]}],
                    "scenarios": [{}],
                    "steps": [{"rule": "total", "scenario": TIGHT}],
                },
            },
            "evidence/steps/0/scenario",
            NO_SUCH,
        ),
        (BY_MACHINE, {f"{STEP}/scenario": [0]}, f"{STEP}/scenario", "1 entries, but there are 2 machines"),
        (BY_MACHINE, {f"{STEP}/scenario": []}, f"{STEP}/scenario", "0 entries"),
        (BY_MACHINE, {f"{STEP}/scenario": [0, 1, 0]}, f"{STEP}/scenario", "3 entries"),
        (BY_MACHINE, {f"{STEP}/scenario": [0, 2]}, f"{STEP}/scenario", NO_SUCH),
        (BY_MACHINE, {f"{STEP}/scenario": [0, -1]}, f"{STEP}/scenario", NO_SUCH),
        (BY_MACHINE, {f"{STEP}/scenario": [0, 0]}, f"{STEP}/most/1", "weighs"),
        (BY_TIGHT, {f"{STEP}/scenario": [0, 1]}, f"{STEP}/scenario/1", "machines 0 and 1 are twins"),
        (
            BY_TIGHT,
            {f"{STEP}/rule": "cover", f"{STEP}/scenario": [0, 1], f"{STEP}/sets": {}, f"{STEP}/steps": []},
            f"{STEP}/scenario/1",
            "are twins",
        ),
    ],
)
def test_what_the_rules_refuse_is_rejected(original, changes, at, reason):
    with pytest.raises(Rejected, match=reason) as caught:
        check_with_z3(edited(original, changes), REPLAY_ONLY)
    assert caught.value.at == f"/{at}"


def test_a_robust_proof_with_tight_does_not_serve_the_predicted_optimum():
    certificate = edited(BY_TIGHT, {"evidence/robust_lower/scenarios": []})
    problem, lower = Problem(certificate.instance), certificate.evidence.robust_lower
    assert holds(problem, lower_bound(problem, kind_of(problem), "robust", lower, "/robust").goals)
    assert not holds(problem, lower_bound(problem, None, "predicted", lower, "/predicted").goals)


LIES = [
    *((name, shift) for name in ("weighted", "ratio") for shift in (-1, 1)),
    ("whole_part", -1),
    ("rising", -1),
]


@pytest.mark.parametrize(("name", "shift"), LIES)
def test_one_wrong_hint_never_confirms_a_false_tight_bound(name, shift, monkeypatch):
    certificate = edited(BY_TIGHT, {f"{ROW}/1/coefficients": [1, 2], f"{ROW}/1/at_most": 10})
    false = replace(certificate.evidence.robust_lower, bound=7 + HAIR, scenarios=[])
    honest, calls, refuted = getattr(hints, name), [], 0

    def lying(*given):
        true = honest(*given)
        calls.append(name)
        if len(calls) != wrong:
            return true
        return true[::shift] if name == "rising" else true + shift

    monkeypatch.setattr(hints, name, lying)
    for wrong in range(1, 20):  # noqa: B007
        calls.clear()
        try:
            assert not proves(certificate.instance, false, True, None)
        except WrongLemma:
            refuted += 1
    assert refuted


def singly_bound(jobs, slack):
    """Each job may grow from 2 to 4, and has a constraint of its own."""
    rows = [{"jobs": [job], "coefficients": [1], "at_most": 2 + slack} for job in range(jobs)]
    made = {"format": "schedcert-instance/1", "machines": {"count": 2}}
    made["jobs"] = {"predicted": [2] * jobs, "upper": [4] * jobs}
    return read_instance(made | {"uncertainty": {"kind": "polytope", "constraints": rows}})


def test_constraints_without_slack_need_one_knapsack():
    lower = LowerBound(Fraction(62), [Weights([1] * 61, [30, 30], TIGHT)])
    assert proves(singly_bound(61, 0), lower, True, None)


@pytest.mark.parametrize("knapsacks_before", [0, 100])
def test_the_clock_ends_a_step_with_very_many_choices(knapsacks_before):
    problem = Problem(singly_bound(61, 1))
    parts = tight_test(problem, Fraction(93)).knapsacks(Question(0, [], problem.jobs, [1] * 61, 30))
    knapsacks = (part for part in parts if isinstance(part, Knapsack))
    for _ in range(knapsacks_before):
        next(knapsacks)
    problem.deadline = 0
    with pytest.raises(OutOfReach):
        next(parts)


def test_a_bulk_sum_has_a_lemma_at_each_boundary(monkeypatch):
    """Doubled, the sizes 0 and 2 grow by less than 3, and 4 does not."""
    problem, doubling = Problem(singly_bound(1, 0)), stretch.Stretch.of(10, 5, 1, 1)
    assert holds(problem, lambda: doubling.sums([0, 2, 4], 3))
    assert "(>= 3.0 3.0)" in stretch.overfilled([3], [2])
    monkeypatch.setattr(hints, "how_many_stay", lambda *_: 3)
    with pytest.raises(WrongLemma):
        holds(problem, lambda: doubling.sums([0, 2, 4], 3))
