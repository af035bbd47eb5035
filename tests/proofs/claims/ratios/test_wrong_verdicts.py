"""Claims on ratios whose verdict once said too much."""

import json
from itertools import islice
from pathlib import Path

import pytest

from proofs.claims.ratios import require_covered
from proofs.claims.ratios.algorithm import check as algorithm
from proofs.claims.ratios.algorithm import search
from proofs.claims.ratios.algorithm.samples import constructions
from proofs.cli import main
from tests.support.claims import TRADEOFF, claim, claim_in, family_of

DATA = Path(__file__).parents[3] / "data/wrong-verdicts/ratios"
pytestmark = pytest.mark.usefixtures("short_search")


@pytest.fixture
def case(check):
    def audited(file, rules, name, function=None, **options):
        return check(claim_in(DATA / file, name), **options, **{name: f"{DATA / rules}:{function or name}"})[
            0
        ]

    return audited


def test_a_function_that_rounds_only_plain_sizes_is_caught_at_a_small_scale(case):
    outcome = case("cover.toml", "cover_rules.py", "by_type")
    assert (outcome.status, outcome.data["worst_ratio"]) == ("refuted", 2)


@pytest.mark.parametrize(
    ("name", "why"), [("by_isinstance", "rounds a size"), ("coin_per_job", "draws random")]
)
def test_what_is_not_covered_is_headed_searched(case, name, why):
    outcome = case("cover.toml", "cover_rules.py", name)
    assert (outcome.word, outcome.data["covered"]) == ("searched", []) and why in outcome.reason
    assert require_covered([outcome])[0].exit_code == 3


def test_an_order_that_matters_only_when_sorted_is_noticed(case):
    outcome = case("order.toml", "order.py", "order", "lpt_unless_sorted")
    assert (outcome.status, outcome.data["fault"]) == ("undecided", "ordered")


@pytest.mark.parametrize("name", ["logged_split", "kw_split"])
def test_lambda_passes_through_a_wrapper(case, name):
    outcome = case("wrapped.toml", "wrapped.py", name)
    assert outcome.status == "bounded" and "not given" not in outcome.reason


def test_a_wrapper_that_cannot_take_lambda_is_a_mistake(check, tmp_path):
    (tmp_path / "w.py").write_text("def f(x, trust=1): return [0]\ndef g(*a, **k): return f(*a, **k)\n")
    (outcome,) = check(claim_in(DATA / "wrapped.toml", "split"), split="w.py:g")
    assert outcome.malformed and "functools.wraps" in outcome.reason


def test_a_lost_cover_is_a_weakening_and_every_report_says_searched(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SCHEDCERT_CACHE", "")
    command = [str(DATA / "ci.toml"), "--workers", "1", "--functions"]
    assert (
        main([*command, str(DATA / "ci_before.py"), "--write-baseline", "b.json", "--require-covered"]) == 0
    )
    assert json.loads(Path("b.json").read_text())["claims"]["lpt"]["covered"] is True
    assert main([*command, str(DATA / "ci_after.py"), "--baseline", "b.json"]) == 1
    assert "weakened" in capsys.readouterr().out
    assert main([*command, str(DATA / "ci_after.py"), "--junit", "j.xml", "--html", "p.html"]) == 0
    assert "searched     lpt" in capsys.readouterr().out
    assert ">searched " in Path("j.xml").read_text() and ">searched<" in Path("p.html").read_text()


def test_a_large_claim_ends_with_its_time_limit(case, check):
    assert len(list(islice(constructions(family_of("identical", None, 8, 64)), 10**4))) < 10**4
    outcome = case("overrun.toml", "ci_before.py", "lpt", seconds=2)
    # On a slow machine, one call may outlast its share of so short a limit.
    assert outcome.cover != "whole"
    assert "time limit ran out" in outcome.reason or outcome.data["fault"] == "hung"
    (vast,) = check(claim(TRADEOFF, up_to="{ machines = 60, jobs = 56, budget = 56 }"), seconds=0.5)
    assert vast.status == "undecided" and "time limit ran out" in vast.reason


def test_a_search_that_hardly_ran_is_undecided(case, monkeypatch):
    monkeypatch.setattr(algorithm._Check, "run", lambda *_: None)
    outcome = case("overrun.toml", "ci_before.py", "lpt")
    assert 0 < outcome.data["instances"] < search.LEAST_RUNS
    assert outcome.status == "undecided" and "hardly ran" in outcome.reason
