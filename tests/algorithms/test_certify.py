"""`certify` against a brute force, for every model and every way of running it."""

import math
import random
from fractions import Fraction

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from algorithms import Unmet, certify
from algorithms.options import ALGORITHMS, Options
from algorithms.pipeline import run
from certificates import Limits, Malformed, read_instance, write_certificate
from certificates.certificate import Count, Total
from certificates.kinds import BUDGET_KINDS, KINDS
from tests.support import formal
from tests.support.brute import Brute
from tests.support.instances import PAIRS, instances, random_instance, random_instance_json
from tests.support.soundness import hostile
from verifier import Verdict, verify

LAMBDAS = st.fractions(Fraction(1, 8), 8, max_denominator=8)
LONG = 600  # seconds: small instances finish long before, however loaded the machine is


def seeded(examples):
    phases = [Phase.generate]
    return settings(max_examples=examples, derandomize=True, deadline=None, database=None, phases=phases)


def make(count, kind="interval", machines=None, uncertainty=None, **jobs):
    return read_instance(
        {
            "format": "schedcert-instance/1",
            "machines": {"count": count, **(machines or {})},
            "jobs": jobs,
            "uncertainty": {"kind": kind, **(uncertainty or {})},
        }
    )


def promised(machines, kind, lam, as_published):
    """The ratios with exact oracles, from the proved statement about the model's algorithm."""
    if machines == "identical" and kind != "interval" and not as_published:
        return formal.stated("open-question-whole", Fraction(lam))
    if kind == "interval" and machines != "unrelated":
        names = "S3", "thm:threshold-splitting-rr"
    elif (kind == "cardinality" or "weighted" in kind) and machines in ("identical", "restricted"):
        names = "S4" if kind == "weighted-binary" else f"S3-{kind}", f"thm:budgeted-{kind}-restricted"
    elif kind == "oblivious":
        names = "S5", "thm:oblivious-cardinality-tradeoff"
    elif machines == "identical":
        names = "S2", "thm:general-uncertainty-tradeoff"
    else:
        return None
    return formal.ratios(names[as_published], Fraction(lam))


def assert_true(certificate, brute):
    """Every claim, and the derivation's ratios for both schedules, hold by the definitions."""
    schedule, claims, derivation = certificate.schedule, certificate.claims, certificate.derivation
    assert brute.is_schedule(schedule)
    assert claims.predicted_makespan == brute.makespan(schedule)
    assert claims.predicted_optimum.lower <= brute.predicted_optimum() <= claims.predicted_optimum.upper
    if brute.instance.kind != "oblivious":
        assert claims.robust_makespan == brute.robust_makespan(schedule)
        assert claims.robust_optimum.lower <= brute.robust_optimum() <= claims.robust_optimum.upper
    assert brute.is_consistent(schedule, claims.consistency)
    assert brute.is_robust(schedule, claims.robustness)
    if derivation:
        for each in schedule, derivation.schedule or schedule:
            assert brute.is_consistent(each, derivation.consistency)
            assert brute.is_robust(each, derivation.robustness)


@pytest.mark.parametrize(("machines", "kind"), [pair for pair in PAIRS if "weighted" not in pair[1]])
@pytest.mark.parametrize("oracle", ["exact", "polynomial"])
def test_weights_mean_nothing_to_the_other_kinds(machines, kind, oracle):
    rng = random.Random(f"{machines} {kind}")
    for _ in range(3):
        plain = random_instance_json(rng, machines, kind)
        weights = [rng.choice(["1/7", "2/3", 5]) for _ in plain["jobs"]["predicted"]]
        weighted = plain | {"jobs": plain["jobs"] | {"weight": weights}}
        if has_finite_ratios(Brute(read_instance(plain))):
            one, other = (
                certify(read_instance(each), oracle=oracle, time_limit=LONG) for each in (plain, weighted)
            )
            assert (one.claims, one.derivation) == (other.claims, other.derivation)


@pytest.mark.parametrize("kind", ["cardinality", "weighted-fractional", "weighted-binary"])
@pytest.mark.parametrize("as_published", [False, True])
def test_a_vast_budget_is_an_interval(kind, as_published):
    jobs = {"predicted": [3, 4, 5], "upper": [9, 5, 6], "weight": [1, 2, 3]}
    certificate = certify(make(2, kind, uncertainty={"budget": 10**300}, **jobs), as_published=as_published)
    assert certificate.claims.robust_optimum.lower == 11
    assert certificate.derivation.reduction.theta == 0


def test_a_hard_knapsack_meets_the_limit_on_work():
    with pytest.raises(Malformed, match=r"round the weights until the greatest has 4 digits.*--max-work"):
        certify(read_instance(hostile.knapsack_instance()), limits=Limits(work=100_000))


def has_finite_ratios(brute):
    return any(brute.is_consistent(s, 10**9) and brute.is_robust(s, 10**9) for s in brute.schedules())


@pytest.mark.parametrize(("machines", "kind"), PAIRS)
@seeded(10)
@given(data=st.data(), lam=LAMBDAS)
def test_every_model_meets_its_theorem(machines, kind, data, lam):
    instance = data.draw(instances(machines, kind))
    brute = Brute(instance)
    for as_published, polish in (False, False), (False, True), (True, False), (True, True):
        try:
            certificate = certify(
                instance, lam=lam, as_published=as_published, polish=polish, time_limit=LONG
            )
        except Unmet:
            assert not has_finite_ratios(brute)
            continue
        assert_true(certificate, brute)
        for bracket in certificate.claims.predicted_optimum, certificate.claims.robust_optimum:
            assert bracket is None or bracket.lower == bracket.upper
        derivation, ratios = certificate.derivation, promised(machines, kind, lam, as_published)
        if ratios and kind in BUDGET_KINDS and (instance.budget == 0 or not instance.job_count):
            ratios = promised(machines, "interval", lam, as_published)
        rho = 1
        if kind == "oblivious" and as_published and derivation.packing.robust_scale > 1:
            # The source is not shown to be the best for all budgets at once, so the general theorem is cited.
            rho = derivation.packing.robust_scale
            assert rho <= 5
            ratios = ratios[0], rho * (2 * lam + 4)
        elif kind == "oblivious" and not as_published:
            rho = derivation.packing.robust_scale
            assert rho <= 4  # the source is no worse than the layered schedule
            ratios = ratios[0], rho * ratios[1]
        assert (derivation and (derivation.consistency, derivation.robustness)) == ratios
        if derivation:
            assert (derivation.gamma, derivation.gamma_robust) == (1, rho)
            assert derivation.oracles is not None
            assert polish or derivation.schedule is None


@pytest.mark.parametrize(("machines", "kind"), PAIRS)
@seeded(10)
@given(data=st.data(), lam=LAMBDAS, polish=st.booleans())
def test_every_model_with_the_polynomial_oracle(machines, kind, data, lam, polish):
    instance = data.draw(instances(machines, kind))
    brute = Brute(instance)
    for as_published in False, True:
        options = {"lam": lam, "as_published": as_published, "polish": polish, "time_limit": LONG}
        certificate = certify(instance, oracle="polynomial", **options)
        assert_true(certificate, brute)
        assert (certificate.derivation is None) == (promised(machines, kind, lam, as_published) is None)


@pytest.mark.parametrize(
    ("machines", "kind", "theorem"),
    [
        ("related", "interval", "thm:polynomial-implementation-threshold-splitting"),
        ("restricted", "cardinality", "thm:polytime-cardinality-budget"),
        ("restricted", "weighted-fractional", "thm:polytime-weighted-fractional-budget"),
        ("restricted", "weighted-binary", "thm:polytime-weighted-binary-budget"),
        ("identical", "scenarios", "thm:polytime-general-uncertainty"),
    ],
)
def test_the_five_corollaries(machines, kind, theorem):
    instance = random_instance(random.Random(5), machines, kind, jobs=30, count=4)
    certificate = certify(instance, oracle="polynomial", as_published=True, polish=False, time_limit=LONG)
    assert certificate.derivation.theorem == theorem
    assert certificate.derivation.gamma <= 2
    assert certificate.derivation.gamma_robust <= 3


@pytest.mark.parametrize(
    ("algorithm", "kind"), [(name, kind) for name, scope in ALGORITHMS.items() for kind in scope.kinds]
)
@seeded(8)
@given(seed=st.integers(0, 2**32), lam=LAMBDAS, speed=st.sampled_from([1, 3, "2/3"]))
def test_every_algorithm_on_identical_machines_of_any_speed(algorithm, kind, seed, lam, speed):
    made = random_instance_json(random.Random(seed), "identical", kind)
    made["machines"]["speeds"] = [speed] * made["machines"]["count"]
    instance = read_instance(made)
    certificate = certify(instance, lam=lam, algorithm=algorithm, polish=False, time_limit=LONG)
    assert_true(certificate, Brute(instance))
    assert (certificate.derivation is None) == (algorithm == "layered")


@pytest.mark.parametrize("kind", KINDS)
@seeded(4)
@given(data=st.data(), lam=LAMBDAS)
def test_the_default_algorithm_has_the_best_guarantee(kind, data, lam):
    instance, options = data.draw(instances("identical", kind)), {"polish": False, "oracle": "polynomial"}
    default = certify(instance, lam=lam, **options).derivation
    for name, scope in ALGORITHMS.items():
        if kind in scope.kinds and name not in ("layered", "vector-scheduling"):
            other = certify(instance, lam=lam, algorithm=name, **options).derivation
            assert default.consistency <= other.consistency and default.robustness <= other.robustness


@pytest.mark.parametrize("oracle", ["exact", "polynomial"])
@seeded(30)
@given(instance=instances("identical", "interval"), lam=LAMBDAS, k=st.sampled_from([2, 10, 1000]))
def test_vector_scheduling_certifies_its_epsilon(oracle, instance, lam, k):
    epsilon = Fraction(1, k)
    certificate = certify(instance, lam=lam, epsilon=epsilon, oracle=oracle, polish=False, time_limit=LONG)
    assert_true(certificate, Brute(instance))
    derivation = certificate.derivation
    assert derivation.theorem == ("thm:vector-scheduling-polytime-identical" if oracle == "exact" else "S3")
    assert (derivation.vectors is not None) == (oracle == "exact")
    assert derivation.consistency <= (1 + epsilon) * (1 + 1 / lam)
    assert derivation.robustness <= (1 + epsilon) * (1 + lam)


@pytest.mark.parametrize("as_published", [False, True])
@pytest.mark.parametrize(
    ("budget", "upper", "predicted", "lam"),
    [(2, [1, 1, 1], [1, 1, 0], Fraction(2)), (3, [2] * 5, [2, 1, 1, 0, 0], Fraction(3, 2))],
)
def test_effective_sizes_that_are_all_zero(budget, upper, predicted, lam, as_published):
    jobs = {"lower": [0] * len(upper), "predicted": predicted, "upper": upper}
    instance = make(2, "cardinality", uncertainty={"budget": budget}, **jobs)
    certificate = certify(
        instance, lam=lam, algorithm="budget-to-interval", as_published=as_published, polish=False
    )
    split = certificate.derivation.split
    assert split.upper_scale == 0
    assert split.heavy == [job for job, size in enumerate(predicted) if size]
    assert certificate.claims.consistency == 1


@pytest.mark.parametrize(("machines", "kind"), PAIRS)
def test_degenerate_instances(machines, kind):
    rng = random.Random(1)
    made = [
        random_instance_json(rng, machines, kind, jobs, count) for jobs, count in ((0, 2), (2, 4), (3, 2))
    ]
    zeros = [[0, 0] if machines == "unrelated" else 0] * 3
    made[2]["jobs"] |= {"lower": zeros, "predicted": zeros, "upper": zeros}
    made[2]["uncertainty"] |= {"scenarios": {"scenarios": [zeros]}, "polytope": {"constraints": []}}.get(
        kind, {}
    )
    made.append(random_instance_json(rng, machines, kind, 3, 1))
    for instance in map(read_instance, made):
        for options in {}, {"as_published": True, "oracle": "polynomial"}:
            assert_true(certify(instance, time_limit=LONG, **options), Brute(instance))


@pytest.mark.parametrize("kind", ["cardinality", "weighted-fractional", "weighted-binary"])
@pytest.mark.parametrize("as_published", [False, True])
def test_a_budget_of_zero_costs_nothing(kind, as_published):
    jobs = {"lower": [3, 3, 2, 2, 2], "predicted": [3, 9, 2, 2, 2], "upper": [50, 9, 70, 2, 2]}
    weights = {} if kind == "cardinality" else {"weight": [1, "1/7", 2, 1, 1]}
    certificate = certify(
        make(2, kind, uncertainty={"budget": 0}, **jobs, **weights), as_published=as_published
    )
    assert certificate.claims.robust_optimum.lower == 6
    assert certificate.derivation.reduction.mu == {}


def test_a_job_heavier_than_a_binary_budget_is_frozen():
    jobs = {"predicted": [1, 1, 1], "upper": [1000, 2, 2], "weight": [5, 1, 1]}
    instance = make(2, "weighted-binary", uncertainty={"budget": 2}, **jobs)
    for as_published in False, True:
        certificate = certify(
            instance, algorithm="budget-to-interval", as_published=as_published, polish=False
        )
        assert certificate.claims.robust_optimum.lower == 3
        assert 0 not in certificate.derivation.reduction.mu


@pytest.mark.parametrize("oracle", ["exact", "polynomial"])
@pytest.mark.parametrize("sizes", [[10**18 + 1, 10**18, 10**18 - 1, 2], ["1e-9", "1e9", 1, "1e150"]])
def test_extreme_sizes(sizes, oracle):
    jobs = {"lower": [0] * 4, "predicted": sizes, "eligible": [[0], None, None, None]}
    instance = make(2, "cardinality", uncertainty={"budget": 2}, **jobs)
    assert_true(certify(instance, oracle=oracle, time_limit=LONG), Brute(instance))


@pytest.mark.parametrize(("machines", "kind"), PAIRS)
def test_no_time_at_all_still_gives_a_certificate(machines, kind):
    instance = random_instance(random.Random(3), machines, kind, jobs=25, count=4)
    for options in {}, {"as_published": True}, {"oracle": "polynomial"}:
        certificate = certify(instance, time_limit=0, **options)
        assert verify(certificate, engine="exact").verdict == "verified"


@pytest.mark.parametrize("kind", ["interval", "oblivious"])
def test_a_proof_too_long_to_check_gives_way_to_a_short_one(kind, monkeypatch):
    def impatient(certificate, **options):
        bounds = [
            certificate.evidence.predicted_lower,
            *(b.lower for b in certificate.evidence.budgets or []),
        ]
        if all(isinstance(step, Total | Count) for bound in bounds for step in bound.steps):
            return verify(certificate, **options)
        return Verdict("undecided", reason=Limits().exceeded("work").reason)

    instance = make(2, kind, predicted=[30, 43, 59, 67, 103], upper=[40, 43, 90, 67, 103])
    proved = certify(instance, time_limit=LONG)
    monkeypatch.setattr("algorithms.checking.verify", impatient)
    weakened = certify(instance, time_limit=LONG)
    assert weakened.claims.predicted_optimum.lower < proved.claims.predicted_optimum.lower
    assert weakened.claims.predicted_optimum.upper == proved.claims.predicted_optimum.upper
    assert_true(weakened, Brute(instance))


def test_open_gaps_are_stated_as_the_oracles_factors():
    sizes = [7**k % 1009 for k in range(1, 14)]
    instance = make(
        3, "cardinality", uncertainty={"budget": 1}, predicted=sizes, upper=[3 * p for p in sizes]
    )
    certificate = certify(instance, time_limit=0)
    assert certificate.claims.robust_optimum.lower < certificate.claims.robust_optimum.upper
    derivation = certificate.derivation
    assert derivation.theorem == "open-question-whole" and derivation.gamma_robust > 1
    assert (derivation.consistency, derivation.robustness) == (
        2 * derivation.gamma,
        2 * derivation.gamma_robust,
    )


def test_the_same_seed_gives_the_same_certificate():
    instance = random_instance(random.Random(2), "identical", "cardinality", jobs=10, count=3)
    first, second = (write_certificate(certify(instance, seed=7, time_limit=LONG)) for _ in range(2))
    assert first == second


def test_polish_improves_on_the_algorithm():
    instance = random_instance(random.Random(0), "identical", "interval", jobs=12, count=3)
    plain, polished = (certify(instance, polish=polish).claims for polish in (False, True))
    assert max(polished.consistency, polished.robustness) < max(plain.consistency, plain.robustness)


@pytest.mark.parametrize(("machines", "kind"), PAIRS)
def test_a_given_schedule_and_realised_sizes(machines, kind):
    rng = random.Random(11)
    made = random_instance_json(rng, machines, kind, jobs=4)
    instance = read_instance(made)
    brute = Brute(instance)
    schedule = rng.choice(list(brute.schedules()))
    rows = [[size * rng.choice([1, 2, Fraction(1, 3)]) for size in row] for row in brute.predicted]
    realised = list(map(list, zip(*rows, strict=True))) if instance.unrelated else rows[0]
    certificate = certify(instance, schedule=schedule, realised=realised, time_limit=LONG)
    assert certificate.schedule == list(schedule)
    assert certificate.derivation is None
    assert_true(certificate, brute)
    found = certificate.realised
    assert found.makespan == brute.makespan(schedule, rows) <= found.ratio * brute.optimum(rows)
    assert found.ratio == found.error**2 * certificate.claims.consistency


def test_the_prediction_error():
    instance = make(2, predicted=[2, 3, 0])
    assert certify(instance, realised=[3, "3/4", 0]).realised.error == 4
    assert certify(instance, realised=[2, 3, 1]).realised.error is None
    assert certify(instance, realised=[0, 3, 0]).realised.ratio is None
    barred = make(2, predicted=[[2, 1]], eligible=[[0]])
    assert certify(barred, realised=[[3, 0]]).realised.error == Fraction(3, 2)


@pytest.mark.parametrize(("machines", "kind"), PAIRS[::3])
def test_the_frontier_runs_between_the_optima(machines, kind):
    instance = random_instance(random.Random(4), machines, kind, jobs=6, count=3)
    brute = Brute(instance)
    points = run(instance, Options(frontier=True, time_limit=LONG)).frontier
    for point in points:
        assert verify(point, engine="exact").verdict == "verified"
        assert_true(point, brute)
    consistency = [point.claims.consistency for point in points]
    robustness = [point.claims.robustness for point in points]
    assert consistency == sorted(set(consistency))
    assert robustness == sorted(set(robustness), reverse=True)
    assert consistency[0] == 1
    assert robustness[-1] == 1 or kind == "oblivious"


def test_two_optima_of_zero():
    def listed(scenario):
        return make(3, "scenarios", uncertainty={"scenarios": [[scenario]]}, predicted=[[0, 1, 0]])

    assert certify(listed([1, 0, 0])).schedule == [2]
    with pytest.raises(Unmet, match="no finite ratio"):
        certify(listed([1, 0, 1]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lam": 0}, "λ must be above 0"),
        ({"lam": math.nan}, "expected a number"),
        ({"epsilon": "-1/2"}, "ε must be above 0"),
        ({"time_limit": math.nan}, "seconds from 0"),
        ({"seed": -1}, "whole number from 0"),
        ({"oracle": "fast"}, "exact or polynomial"),
        ({"algorithm": "lpt"}, "one of threshold-split"),
        ({"algorithm": "pouring"}, "has interval uncertainty on restricted machines; try threshold-split"),
        ({"epsilon": 1}, "vector-scheduling is for interval uncertainty on identical machines"),
        ({"algorithm": "threshold-split", "epsilon": 1}, "threshold-split has none"),
        ({"algorithm": "pouring", "as_published": True}, "not in the paper"),
        ({"algorithm": "rebalancing", "as_published": True}, "not in the paper"),
        ({"schedule": [0]}, "places 1 jobs, but there are 2"),
        ({"schedule": [0, -1]}, "job 1 needs a machine from 0 to 1"),
        ({"schedule": [1, 1]}, "job 0 is not eligible on machine 1"),
        ({"schedule": [0, 1], "as_published": True}, "certified as it is"),
        ({"realised": [1]}, "not shaped like"),
        ({"realised": [1, -1]}, "at least 0"),
    ],
)
def test_bad_options_name_their_cause(options, message):
    with pytest.raises(Malformed, match=message):
        certify(make(2, predicted=[1, 2], eligible=[[0], None]), **options)
