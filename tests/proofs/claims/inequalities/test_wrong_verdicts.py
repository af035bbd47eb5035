"""Formulas that an earlier prover got wrong, and others of their kinds. Only `audit` is called."""

import json
from pathlib import Path

import pytest

from proofs import audit

CASES = Path(__file__).parents[3] / "data" / "inequalities" / "wrong-verdicts"
RIGHT = {
    "empty-sum-closed-form": {
        "binomial": "refuted",
        "average": "refuted",
        "product": "refuted",
        "divides-by-zero": "undecided",
        "log-of-zero": "undecided",
        "false-series": "refuted",
        "true-series": "proved",
    },
    "index-capture-in-limit": {
        "false": "refuted",
        "true": "proved or undecided",
        "control": "refuted or undecided",
    },
    "limit-falls-back-to-integers": {"exp": "undecided", "log": "undecided", "control": "proved"},
    "refuted-where-assumption-undefined": {"or-order": "undecided"},
}


def decide(folder, show, *assume, **variables):
    names = ", ".join(f'{name} = "{sort}"' for name, sort in variables.items())
    keys = f"variables = {{ {names} }}\nassume = {json.dumps(assume)}\nshow = {json.dumps(show)}\n"
    (path := folder / "claims.toml").write_text(f'[[claim]]\nid = "a"\nkind = "inequality"\n{keys}')
    [outcome] = audit(path, workers=1)
    return outcome


@pytest.mark.parametrize("name", RIGHT)
def test_each_claim_gets_its_right_answer(name):
    outcomes = audit(CASES / f"{name}.toml", workers=1)
    assert [one.id for one in outcomes] == list(RIGHT[name])
    for one in outcomes:
        assert not one.malformed and one.status in RIGHT[name][one.id].split(" or "), one.id


def test_an_exponent_that_is_also_a_variable_is_refused():
    outcomes = audit(CASES / "variable-e1-read-as-exponent.toml", workers=1)
    assert [one.malformed and "2e1 is ambiguous" in one.reason for one in outcomes] == [True, True]


@pytest.mark.parametrize(
    ("show", "name"),
    [("2E3 > 0", "E3"), ("1.5e2x > 0", "e2x"), ("2e1_a > 0", "e1_a"), ("sum(2e1, e1, 1, 2) == 40", "x")],
)
def test_so_is_any_name_that_starts_at_the_exponent(tmp_path, show, name):
    outcome = decide(tmp_path, show, **{name: "real"})
    assert outcome.malformed and "ambiguous" in outcome.reason


def test_an_exponent_that_is_no_variable_is_read(tmp_path):
    assert decide(tmp_path, "2e2 + e1 == e1 + 200", e1="real").status == "proved"


@pytest.mark.parametrize(
    ("show", "status"),
    [
        ("sum(k/(n - 30), i, 31, n) == k", "refuted"),
        ("sum(k/(n - 30), i, 1, 2n - 60) == 2k", "refuted"),
        ("sum(i, i, 31, n) == n*(n + 1)/2 - 465", "proved"),
    ],
)
def test_a_closed_form_must_fit_the_empty_range(tmp_path, show, status):
    assert decide(tmp_path, show, "n >= 30", "k >= 13", n="integer", k="integer").status == status


@pytest.mark.parametrize(
    "show",
    [
        "limit(sqrt(exp(x - floor(x)) - 1 - (x - floor(x))) + sum(1, i, 1, floor(x))/x, x, inf) == 1",
    ],
)
def test_a_term_that_is_defined_for_every_real_has_no_limit_over_the_integers(tmp_path, show):
    assert decide(tmp_path, show).status == "undecided"


@pytest.mark.parametrize(
    ("show", "assume", "status"),
    [
        ("x != 0", ["(1/x > 0 and x != 0) or x == 0"], "undecided"),
        ("(1/x^2 > 0 and x != 0) or x != 0", [], "undecided"),
        ("x > 0", ["x == 0 or 1/x > 0"], "refuted"),
    ],
)
def test_a_counterexample_is_read_from_left_to_right(tmp_path, show, assume, status):
    assert decide(tmp_path, show, *assume, x="real").status == status


def test_a_verdict_says_when_a_limit_is_over_the_integers(tmp_path):
    outcome = decide(tmp_path, "limit(x - floor(x) + 1/factorial(x), x, inf) == 0")
    assert outcome.status == "proved"
    assert "The limit in x is taken over the integers." in outcome.details["Read as"]
