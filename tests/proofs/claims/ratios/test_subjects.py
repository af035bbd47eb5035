"""Honest but unusual functions, and the files that they come from."""

import random
import textwrap
from contextlib import closing
from fractions import Fraction

import pytest

from proofs.claims.ratios.algorithm import check as algorithm
from proofs.claims.ratios.algorithm import climbing
from proofs.claims.ratios.algorithm.annealing import random_case
from proofs.claims.ratios.algorithm.loading import Target
from proofs.claims.ratios.algorithm.subject import Subject
from proofs.claims.ratios.algorithm.trial import Trial
from proofs.claims.ratios.family import Setting
from tests.support.claims import claim, family_of

PLAIN = {"kind": '"algorithm"', "machines": '"identical"', "ratio": 2, "up_to": "{ machines = 2, jobs = 2 }"}
BUDGET = {"ratio": None, "uncertainty": '"cardinality"', "consistency": 2, "robustness": 2}
pytestmark = pytest.mark.usefixtures("short_search")


def source(body="", parameters="instance"):
    """A rule that deals the jobs out in turn, after `body`."""
    head = f"import random, threading\nkept = []\ndef rule({parameters}):\n"
    start = 'sizes, m = instance["jobs"]["predicted"], instance["machines"]["count"]\nn = len(sizes)\n'
    return head + textwrap.indent(f"{start}{body}\nreturn [job % m for job in range(n)]\n", "    ")


@pytest.fixture
def tried(check, tmp_path):
    def audited(body="", parameters="instance", **changes):
        (tmp_path / "my_rules.py").write_text(source(body, parameters))
        return check(claim(PLAIN | changes), x="my_rules:rule")[0]

    return audited


def test_the_functions_process_loads_no_large_library(tried):
    """NumPy's generators would cost every function its cover."""
    outcome = tried("import sys; assert not {'numpy', 'sympy', 'z3', 'algorithms'} & set(sys.modules)")
    assert outcome.cover == "whole", outcome.reason


def test_a_budget_above_the_number_of_jobs_is_covered_too(tried):
    body = 'if instance["uncertainty"]["budget"] == 3 and sizes == [1234, 1234]: return [0] * n'
    outcome = tried(body, **BUDGET | {"consistency": 1.5, "up_to": "{ machines = 2, jobs = 2, budget = 3 }"})
    assert (outcome.status, outcome.data["instance"]["uncertainty"]["budget"]) == ("refuted", 3)


def test_a_budget_above_the_number_of_jobs_is_searched_too():
    family, rng = family_of("related", "cardinality", count=4), random.Random(0)
    assert {random_case(family, Setting(None, 2, 2), rng).budget for _ in range(200)} == set(range(5))


def test_climbing_keeps_the_prediction_inside(tmp_path):
    """Between two instances whose predictions are inside their sets lie some whose predictions are not."""
    (tmp_path / "my_rules.py").write_text(source())
    family, rng = family_of("identical", "scenarios", prediction="inside"), random.Random(0)
    setting, judged = Setting(None, 2, 4), []

    class Watched(Trial):
        def judge(self, case, *rest):
            judged.append(case)
            return super().judge(case, *rest)

    with closing(Subject(Target("my_rules:rule", (str(tmp_path),) * 2, 60, "climb"), family)) as subject:
        for name in ["consistency", "robustness"] * 20:
            list(climbing._ascent(Watched(subject, {}), setting, name, random_case(family, setting, rng)))
    assert len(judged) > 40 and all(family.admits(case, None) for case in judged)


def test_a_size_that_is_kept_from_a_traced_call_is_a_plain_number_later(tried):
    body = (
        "kept.append(sizes[0]); del kept[:-3]\n"
        "if type(sizes[0]).__name__ == 'Fraction': print(kept, float(sum(kept)), max(kept), hash(kept[0]))"
    )
    outcome = tried(body)
    assert (outcome.status, outcome.data["worst_ratio"]) == ("bounded", 1)


def test_a_zero_of_the_sizes_own_type_can_be_followed(tried):
    outcome = tried("assert type(sizes[0])(0) + sizes[0] == type(sizes[0])(sizes[0])")
    assert (outcome.status, outcome.data["searched"]) == ("bounded", [])


@pytest.mark.parametrize(
    ("body", "why"),
    [
        ("{'Fraction': 0}[type(sizes[0]).__name__]", "raised KeyError: 'Linear' (my_rules.py, line 6) when"),
        ("t = threading.Thread(target=lambda: random.random()); t.start(); t.join()", "draws random numbers"),
        ("import numpy.random", "may draw random numbers, since numpy.random is loaded"),
    ],
)
def test_why_a_function_is_only_searched(tried, body, why):
    outcome = tried(body)
    assert (outcome.status, outcome.data["covered"]) == ("bounded", []) and why in outcome.reason


def test_an_error_in_a_generator_is_the_functions_own(tried):
    outcome = tried("return (len(size) for size in sizes)")
    assert outcome.data["fault"] == "raised" and "TypeError" in outcome.reason and "line 6" in outcome.reason


def test_a_claim_without_lambda_leaves_the_default(tried):
    assert tried("assert lam == 3", "instance, lam=3").status == "bounded"


def test_a_function_that_may_have_missed_lambda_is_pointed_out(tried):
    body, keys = "if trust == 1: return [0] * n", {"ratio": 1, "lambda": 2}
    missed, given = (tried(body, one, **keys) for one in ("instance, trust=1", "instance, trust"))
    assert missed.status == "refuted" and "was not given lam, and left trust at its default" in missed.reason
    assert given.status == "bounded" and "not given" not in given.reason


def test_a_file_that_is_missing_is_not_replaced_by_its_namesake(check, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my_rules.py").write_text(source())
    (outcome,) = check(claim(PLAIN), x="mistyped/my_rules.py:rule")
    assert outcome.exit_code == 2 and "there is no file" in outcome.reason


@pytest.mark.parametrize("name", ["queue.py", "rules.v2.py", "twin.py", "sub/rules.py"])
def test_the_file_that_is_named_is_the_one_that_runs(check, tmp_path, name):
    for folder in ("twin", "sub"):
        (tmp_path / folder).mkdir()
    for other in ("twin/__init__.py", "rules.py"):
        (tmp_path / other).write_text(source("return [0] * n"))
    (tmp_path / name).write_text(source())
    assert check(claim(PLAIN), x=f"{name}:rule")[0].data["worst_ratio"] == 1


def test_a_cover_does_not_resume_after_a_change_to_a_file_that_it_loaded_late(tried, tmp_path, monkeypatch):
    def until_two_jobs_are_covered(check, _):
        while (2, 2) not in check.coverage.covered():
            check.cover_round(0)

    body = "if sizes == [1234, 1234]: import late; return late.SCHEDULE[:m] * (3 - m)"
    keys = {"ratio": '"max(n - 1, 1)"', "up_to": "{ machines = 2, jobs = 3 }"}
    (tmp_path / "late.py").write_text("SCHEDULE = [0, 1]")
    with monkeypatch.context() as patch:
        patch.setattr(algorithm._Check, "run", until_two_jobs_are_covered)
        assert "run it again to resume" in tried(body, **keys).reason
        assert tried(body, **keys).data["resumed"] > 0
    (tmp_path / "late.py").write_text("SCHEDULE = [0, 0]")
    outcome = tried(body, **keys)
    assert (outcome.status, Fraction(outcome.data["makespan"])) == ("refuted", 2468)
