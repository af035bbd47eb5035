"""Published values: relations, rounding, the robust optimum, and the authors' schedules."""

import json
from fractions import Fraction

import pytest

from proofs.claims.decimals import decimal
from proofs.claims.optima.check import Published, _in_words
from proofs.reports.text import format_audit
from tests.support.claims import claim, verified

SEVEN = {"kind": '"optimum"', "instance": '"seven.txt"'}  # the optimum is 9
THIRDS = {
    "format": "schedcert-instance/1",
    "machines": {"count": 2},
    "jobs": {"predicted": ["4/3", 1, 1], "upper": [5, 1, 1]},
    "uncertainty": {"kind": "interval"},
}


@pytest.mark.parametrize(
    ("relation", "lower", "upper", "status"),
    [
        ("equal", "9.95", "10.05", "proved"),
        ("equal", "9.94", "10", "undecided"),
        ("equal", "10", "10.06", "undecided"),
        ("equal", "0", "9.949", "refuted"),
        ("equal", "10.051", "99", "refuted"),
        ("at-most", "0", "10.05", "proved"),
        ("at-most", "10.05", "10.06", "undecided"),
        ("at-most", "10.0500001", "99", "refuted"),
        ("at-least", "9.95", "99", "proved"),
        ("at-least", "9.94", "9.95", "undecided"),
        ("at-least", "0", "9.9499999", "refuted"),
    ],
)
def test_a_bracket_settles_a_rounded_value_without_closing(relation, lower, upper, status):
    published = Published(Fraction(10), relation, 1, "predicted")
    assert published.status(Fraction(lower), Fraction(upper)) == status


def test_a_bracket_is_rounded_outwards_and_still_shows_the_verdict():
    published = Published(Fraction(10), "at-least", None, "predicted")
    assert "at least 6.66, as the certificate proves, and at most 7.34," in _in_words(
        published, Fraction(20, 3), Fraction(22, 3)
    )
    assert "at most 9.99997," in _in_words(published, Fraction(1), 10 - Fraction(1, 30000))
    assert [decimal(Fraction(one)) for one in ("100", "-1/8", "1/3", "0")] == ["100", "-0.125", "1/3", "0"]


def test_the_robust_optimum_is_not_the_predicted_one(check, tmp_path):
    (tmp_path / "thirds.json").write_text(json.dumps(THIRDS))
    keys = {"kind": '"optimum"', "instance": '"thirds.json"', "value": 5}
    predicted, robust = check(claim(keys) + claim(keys, of='"robust"'))
    assert (predicted.status, robust.status) == ("refuted", "proved")
    assert "optimal predicted makespan" in predicted.says and "The robust optimum is 5" in robust.reason
    assert verified(robust.files["certificate.json"], tmp_path).claims.robust_optimum.lower == 5


def test_a_table_is_held_against_its_authors_schedules(check, tmp_path):
    for name in ("same", "shorter", "longer"):
        (tmp_path / f"{name}.txt").write_text((tmp_path / "seven.txt").read_text())
        (tmp_path / f"{name}.schedule").write_text("[0, 1, 2, 2, 0, 1, 0]")  # LPT's, with makespan 11
    (tmp_path / "best.csv").write_text(
        "file,value\nsame.txt,11.0\nshorter.txt,11.1\nlonger.txt,10.9\ngone.txt,1\n"
    )
    keys = {"kind": '"optimum"', "table": '"best.csv"', "relation": '"at-most"', "decimals": 1}
    outcomes = check(claim(keys, schedule='"*.schedule"'))
    assert [outcome.exit_code for outcome in outcomes] == [0, 0, 1, 2]
    assert [len(outcome.findings) for outcome in outcomes] == [0, 1, 0, 0]
    assert "makespan 11, which does not match 10.9. The predicted optimum is 9" in outcomes[2].reason
    assert verified(outcomes[2].files["certificate.json"], tmp_path).claims.predicted_makespan == 11
    counts = "  Table x: 2 proved, 1 refuted, 1 mistake; 1 of 3 schedules match their values.\n"
    assert counts in format_audit(outcomes, False, None, [])


def test_each_key_changes_the_digest_only_away_from_its_default(check):
    changes = [{}, {"relation": '"equal"', "of": '"predicted"'}, {"relation": '"at-most"'}, {"decimals": 0}]
    plain, spelled, *others = check("".join(claim(SEVEN, value=9, **change) for change in changes))
    assert plain.digest == spelled.digest and len({one.digest for one in (plain, *others)}) == 3


@pytest.mark.parametrize(
    ("changes", "key", "says"),
    [
        ({"value": 9.25, "decimals": 1}, "value", "more places"),
        ({"relation": '"about"'}, "relation", "at-most"),
        ({"schedule": '"gone.csv"'}, "schedule", "no file"),
        (
            {"instance": None, "value": None, "table": '"t.csv"', "schedule": '"one.csv"'},
            "schedule",
            "pattern",
        ),
    ],
)
def test_a_mistake_names_its_key(check, changes, key, says):
    (outcome,) = check(claim(SEVEN | {"value": 9} | changes))
    assert outcome.malformed and f'key "{key}"' in outcome.reason and says in outcome.reason
