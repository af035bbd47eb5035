"""Claims as papers make them: predictions, online and random rules, and conditions on the instance."""

import json
import random
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest
import z3

from proofs.claims.formula import parse_condition
from proofs.claims.ratios.algorithm.calling import Dice
from proofs.claims.ratios.algorithm.grid import Stuck, grid_of, in_smtlib
from proofs.claims.terms import truth
from proofs.cli import main
from proofs.smtlib import number
from tests.support.claims import TRADEOFF, claim, claim_in, family_of, slow, verified

PAPERS = Path(__file__).parents[3] / "data/papers"
PLAIN = {"kind": '"algorithm"', "machines": '"identical"', "ratio": 2, "up_to": "{ machines = 2, jobs = 3 }"}
TWO_JOBS = {"up_to": "{ machines = 2, jobs = 2 }"}
TRUTH = {"uncertainty": '"truth"', "ratio": None}
INEXACT = "[{ machines = 2, sizes = [1], actual = [2] }]"
RULES = """\
import random
from fractions import Fraction
def greedy(sizes, m, zero=0):
    loads, schedule = [zero] * m, []
    for size in sizes:
        best, least = None, float("inf")
        for machine, load in enumerate(loads):
            if load + size < least - size + size:
                best, least = machine, load + size
        schedule.append(best)
        loads[best] += size
    return schedule
def parts(instance): return instance["jobs"]["predicted"], instance["machines"]["count"]
def listed(instance): return greedy(*parts(instance))
def floating(instance): return greedy(*parts(instance), 0.0)
def peeking(instance): return greedy(instance["jobs"]["actual"], instance["machines"]["count"])
def prying(instance): return greedy(instance["uncertainty"]["scenarios"][0], instance["machines"]["count"])
def least_loaded(size, loads): return loads.index(min(loads))
def planned(size, loads, predicted, job): return greedy(predicted, len(loads))[job]
def soonest(size, loads, speeds): return min(range(len(loads)), key=lambda i: (loads[i] + size) / speeds[i])
def nowhere(size, loads): return len(loads)
def tossed(size, loads, rng): return rng.randrange(len(loads))
def mostly(size, loads, rng): return loads.index(min(loads) if rng.coin(2 / 3) else max(loads))
def endless(size, loads, rng):
    while rng.coin(0.5): pass
    return 0
def own_dice(instance): return [random.randrange(parts(instance)[1]) for _ in parts(instance)[0]]
def dividing(instance):
    assert min(parts(instance)[0]) > 0
    return listed(instance)
def halves(instance):
    sizes, m = parts(instance)
    return [0] * len(sizes) if sizes == [1234.5, 1234.5] else listed(instance)
def needle(instance):
    sizes, m = parts(instance)
    assert sizes[0] < 5000
    return [0] * len(sizes) if sizes == [1234, 1234] else listed(instance)
def piled(instance): return [0] * len(parts(instance)[0])
def trusting(instance, rng, trust): return piled(instance) * (trust == 3)
def spiteful(instance):
    (predicted,), (upper,) = instance["jobs"]["predicted"], instance["jobs"]["upper"]
    return [len(upper) - 1 if predicted[0] == 0 < predicted[-1] else upper.index(min(upper))]
def fussy(instance): return [0, 0, 1, 1] if parts(instance)[0] == [12, 99, 23, 7] else piled(instance)
def by_type(instance):
    sizes, m = parts(instance)
    return greedy([float(size) if type(size) is Fraction else size for size in sizes], m)
"""
pytestmark = pytest.mark.usefixtures("short_search")


@pytest.fixture
def rule(check, tmp_path):
    def audited(function, **changes):
        (tmp_path / "mine.py").write_text(RULES)
        return check(claim(PLAIN | changes), x=f"mine.py:{function}")[0]

    return audited


@pytest.fixture
def paper(check):
    def audited(file, name, function, *change):
        text = claim_in(PAPERS / file, name)
        return check(
            text.replace(*change) if change else text, **{name: f"{PAPERS / 'rules.py'}:{function}"}
        )[0]

    return audited


@pytest.mark.parametrize(
    ("name", "function", "worst"),
    [
        ("known-total-rule", "known_total", "4/3"),
        slow("alike-sizes", "in_order", "5/4"),
        slow("nisan-ronen", "biased_min_work", "7/4"),
    ],
)
def test_a_tight_ratio_is_covered_and_a_smaller_one_refuted(paper, name, function, worst):
    true, false = (paper(file, name, function) for file in ("true.toml", "false.toml"))
    assert (true.cover, true.data["worst_ratio"], false.status) == ("whole", worst, "refuted") and false.files


def test_the_frozen_keys_keep_their_meaning(monkeypatch):
    monkeypatch.setenv("SCHEDCERT_CACHE", "")
    monkeypatch.chdir(PAPERS.parent / "claims-options")
    flags = ["--functions", str(PAPERS / "rules.py"), "--baseline", "baseline.json", "--workers", "1"]
    assert main(["frozen.toml", *flags]) == 0


@pytest.mark.slow
def test_sorted_arrivals_have_a_better_ratio(paper):
    outcome = paper("true.toml", "sorted-arrivals", "in_order")
    assert (outcome.cover, outcome.data["worst_ratio"], len(outcome.assumes)) == ("whole", "7/6", 1)


def test_a_start_refutes_what_no_search_would(paper, tmp_path, monkeypatch):
    monkeypatch.setattr("proofs.claims.ratios.algorithm.check.SHRINKING_SECONDS", (0.1, 1))
    outcome = paper("false.toml", "multifit-20-17", "multifit")
    assert verified(outcome.files["counterexample.json"], tmp_path).claims.predicted_makespan == 78
    assert outcome.data["worst_ratio"] == "13/11"


def test_a_cover_on_a_grid_says_so_and_is_never_whole(paper):
    outcome = paper("true.toml", "two-speeds", "in_order", "jobs = 4", "jobs = 2")
    assert (outcome.cover, outcome.data["covered"], len(outcome.data["covered_on_grid"])) == ("part", [], 4)
    assert "only at two speeds (1 and 1, 4 and 5," in outcome.reason


def test_a_ratio_in_eta_is_refuted_on_the_actual_sizes(paper, tmp_path):
    outcome = paper("false.toml", "smooth", "lpt")
    claims, instance = (
        verified(outcome.files["counterexample.json"], tmp_path).claims,
        outcome.data["instance"],
    )
    pairs = zip(instance["jobs"]["predicted"], instance["uncertainty"]["scenarios"][0], strict=True)
    eta = max(max(Fraction(a) / Fraction(b), Fraction(b) / Fraction(a)) for a, b in pairs)
    assert claims.robust_makespan > (1 + (eta - 1) / 2) * claims.robust_optimum.upper
    assert "on the actual sizes is measured against their optimum" in outcome.says


@pytest.mark.parametrize(
    ("function", "keys", "word"),
    [
        ("listed", TRUTH | {"consistency": 1.5, "robustness": 2}, "whole"),
        ("listed", TRUTH | {"consistency": 1.49}, "refuted"),
        ("listed", TRUTH | {"robustness": 1.9}, "refuted"),
        ("listed", TRUTH | TWO_JOBS | {"ratio": '"η"'}, "part"),
        slow("listed", TRUTH | {"ratio": 1.5, "where": '"eta == 1.01"'}, "refuted"),
        ("peeking", TRUTH | {"robustness": 1.5, "sees_actual": "true"}, "whole"),
        ("peeking", TRUTH | {"robustness": 1.5}, "undecided"),
        ("prying", TRUTH | {"robustness": 1.5}, "undecided"),
        ("least_loaded", TRUTH | {"robustness": 1.5, "online": "true"}, "whole"),
        ("planned", TRUTH | {"consistency": 1.5, "online": "true"}, "whole"),
        ("planned", TRUTH | {"robustness": 1.5, "online": "true"}, "refuted"),
        (
            "soonest",
            {"machines": '"related"', "online": "true", "ratio": 1.1, "where": '"s == 7"'},
            "refuted",
        ),
        ("listed", {"ratio": '"1 + (m - 1)*pmax/total"'}, "none"),
        ("listed", {"ratio": '"1 + (m - 1)*pmin/total"'}, "refuted"),
        ("listed", {"ratio": '"r"', "let": '{ r = "5/4" }', "where": '"pmax/pmin <= 3/2"'}, "whole"),
        ("listed", {"ratio": 1, "where": '["total == 1234", "n < 3 or pmin >= total/3"]'}, "whole"),
        ("listed", {"ratio": 1.4, "where": '"total == 1234"'}, "refuted"),
        ("listed", {"where": '"pmax < pmin"'}, "undecided"),
        ("listed", {"ratio": None, "uncertainty": '"interval"', "consistency": 1.5}, "whole"),
        ("listed", {"ratio": None, "uncertainty": '"interval"', "robustness": 1.5}, "refuted"),
        ("listed", TRUTH | TWO_JOBS | {"ratio": 2, "where": '"3 < eta < 3.9"'}, "none"),
        ("piled", TRUTH | TWO_JOBS | {"ratio": '"2 + 1/(eta - 1)"', "consistency": 1}, "refuted"),
        ("listed", {"ratio": 1, "order": '"decreasing"'}, "whole"),
        ("dividing", {"sizes": '"positive"'}, "whole"),
        ("dividing", {}, "undecided"),
        ("halves", {"ratio": 1.5, "sizes": '"whole"'}, "whole"),
        ("halves", {"ratio": 1.5}, "refuted"),
        ("floating", {"ratio": 1.49}, "refuted"),
        ("by_type", {}, "none"),
        ("endless", {"online": "true", "random": "true", "up_to": "{ machines = 1, jobs = 1 }"}, "undecided"),
    ],
)
def test_an_option_changes_what_is_claimed(rule, function, keys, word):
    outcome = rule(function, **keys)
    assert (outcome.cover or outcome.status, outcome.malformed) == (word, False), outcome.reason


@pytest.mark.parametrize(("function", "worst"), [("tossed", "3/2"), ("mostly", "4/3")])
def test_the_expectation_is_exact(rule, function, worst):
    outcome = rule(function, online="true", random="true", **TWO_JOBS)
    assert (outcome.cover, outcome.data["worst_ratio"]) == ("whole", worst) and "expected" in outcome.says


def test_a_counterexample_stands_though_a_ratio_that_is_not_claimed_is_infinite(rule):
    keys = {"machines": '"unrelated"', "uncertainty": '"interval"', "up_to": "{ machines = 2, jobs = 1 }"}
    outcome = rule("spiteful", **keys, ratio=None, robustness=2)
    assert (outcome.status, outcome.files) == ("refuted", {}) and "is infinite" in outcome.reason


def test_a_start_is_tried_in_its_own_order(rule):
    keys = {"start": "[{ machines = 2, sizes = [12, 99, 23, 7] }]", "up_to": "{ machines = 2, jobs = 4 }"}
    assert rule("fussy", **keys, ignores_order="true").data["fault"] == "ordered"


def test_a_start_of_another_kind_does_not_lose_its_uncertainty_unseen(rule, tmp_path):
    parts = {"machines": {"count": 2}, "jobs": {"predicted": [1], "upper": [2]}}
    more = {"format": "schedcert-instance/1", "uncertainty": {"kind": "cardinality", "budget": 1}}
    (tmp_path / "start.json").write_text(json.dumps(parts | more))
    outcome = rule("listed", **TRUTH, robustness=2, start='["start.json"]')
    assert outcome.malformed and "has cardinality uncertainty" in outcome.reason


def test_a_start_without_weights_has_weights_of_1():
    family = family_of("identical", "weighted-binary", start=[{"machines": 1, "sizes": ["1/2"]}])
    assert "weights [1]" in family.describe(family.starts[0][0])


def test_a_ratio_that_no_instance_is_about_is_pointed_out(rule):
    keys = {"where": '"eta == 2"', "up_to": "{ machines = 1, jobs = 1 }"}
    outcome = rule("piled", **TRUTH, **keys, consistency=0.5, robustness=1)
    assert outcome.status == "bounded" and "No instance was found that the consistency is" in outcome.reason


def test_lambda_reaches_a_parameter_after_rng(rule):
    assert rule("trusting", **TWO_JOBS, **{"lambda": 3}, random="true").cover == "whole"


def test_a_grid_has_the_very_value_that_a_condition_names():
    assert grid_of(family_of("related", None, where="s == 1.0001"), "s") == [Fraction("1.0001")]


def test_dice_go_through_every_outcome_once():
    dice, seen = Dice([]), {}
    while dice:
        dice.shuffle(items := [0, 1, 2])
        key = tuple(items), dice.coin(Fraction(1, 4)) and dice.randrange(5, 7), dice.coin(1)
        seen[key], dice = dice.probability, dice.following()
    assert len(seen) == 18 and sum(seen.values()) == 1 and seen[(0, 1, 2), 6, True] == Fraction(1, 48)


def test_a_function_with_dice_of_its_own_is_not_refuted_on_one_outcome(rule):
    outcome = rule("own_dice", ratio=1.8)
    assert (outcome.status, outcome.data["fault"]) == (
        "undecided",
        "random",
    ) and "is random" in outcome.reason


def test_loads_that_start_as_floats_are_followed_under_an_assumption(rule):
    outcome = rule("floating", ratio=1.5)
    assert (outcome.cover, outcome.data["worst_ratio"]) == ("whole", "3/2") and "floats" in outcome.assumes[
        -1
    ]


def test_the_work_goes_on_after_the_function_raises(rule):
    outcome = rule("needle", ratio=1.5)
    assert outcome.status == "refuted" and "[1234, 1234]" in outcome.reason


def test_a_function_that_fails_in_every_cell_is_reported(rule, monkeypatch):
    monkeypatch.setattr("proofs.claims.ratios.algorithm.search.LEAST_RUNS", 10**9)
    assert rule("nowhere", online="true").data["fault"] == "invalid"


def test_a_condition_in_smtlib_agrees_with_its_value():
    texts = [
        "pmax/pmin <= 3/2",
        "1/(pmin - 2) < 1",
        "-total != -2pmax",
        "total^-1 >= m/8 or pmin/pmax == 1/m",
    ]
    rng, names = random.Random(0), ("pmin", "pmax", "total", "unit")
    for text, _ in product(texts, range(60)):
        condition, values = parse_condition(text, [*names, "m"]), {name: rng.randint(1, 4) for name in names}
        point = {name: Fraction(value, values["unit"]) for name, value in values.items()} | {"m": Fraction(2)}
        lines = [f"(define-fun {name} () Real {number(value)})" for name, value in values.items()]
        (parsed,) = z3.parse_smt2_string(f"{' '.join(lines)} (assert {in_smtlib(condition, {'m': 2})})")
        assert z3.is_true(z3.simplify(parsed)) == bool(truth(condition, point))


def test_a_condition_that_is_too_close_to_call_is_not_taken_as_false():
    def at_two(text):
        return in_smtlib(parse_condition(text, ["m", "pmin"]), {"m": Fraction(2)})

    assert at_two("1/(m - 2) > 0") == at_two("1/(m*pmin - 2pmin) > 0") == "false"
    for text in ("log(m) >= log(2)", "pmin >= 1/(log(m) - log(2))"):
        with pytest.raises(Stuck):
            at_two(text)


def test_a_tradeoff_may_leave_out_a_ratio(check):
    keys = TRADEOFF | {"machines": '"unrelated"', "consistency": None, "lambda": None}
    true, false = (check(claim(keys, robustness=one))[0] for one in (1, 0.9))
    assert (true.cover, false.status) == ("whole", "refuted")
    assert true.digest != check(claim(keys, robustness=None, consistency=1))[0].digest


@pytest.mark.parametrize(
    ("function", "keys", "says"),
    [
        ("listed", {"ratio": '"eta"'}, 'eta needs uncertainty = "truth"'),
        ("listed", {"where": '"s < 2"'}, "identical machines do not have"),
        ("listed", {"machines": '"unrelated"', "order": '"decreasing"'}, "no one size"),
        ("listed", {"sees_actual": "true"}, "only with"),
        ("listed", {"sizes": '"small"'}, "positive, whole"),
        ("listed", {"ratio": None}, '"ratio" is missing'),
        ("listed", {"random": "true"}, "needs a parameter rng"),
        ("planned", {"online": "true"}, "nothing is given for its parameter predicted"),
        ("tossed", {"online": "true"}, "rng with random = true"),
        ("listed", TRUTH | {"consistency": 2, "start": INEXACT}, "not about this"),
        ("listed", {"start": "[{ machines = 3, sizes = [1] }]"}, "start[0]"),
        (
            "listed",
            {"start": "[{ machines = 2, sizes = [1, 2] }]", "order": '"decreasing"'},
            "not about this",
        ),
        (
            "listed",
            {"ratio": None, "uncertainty": '"oblivious"', "robustness": 2, "random": "true"},
            "its draws",
        ),
        ("nowhere", {"online": "true"}, "returned 1 for job 0, which is no machine"),
    ],
)
def test_a_mistake_is_named(rule, function, keys, says):
    outcome = rule(function, **keys)
    assert outcome.status == "undecided" and says in outcome.reason
