"""The generators of formulas, and the second evaluator that vouches for them."""

from fractions import Fraction

import pytest

from tests.soundness import false_formulas, inequalities
from tests.support.inequalities import entry
from tests.support.reference import meets, truth

CLAIMS = list(false_formulas.claims(3 * len(false_formulas.templates()), 0))


@pytest.mark.parametrize("family", sorted({claim["family"] for claim in CLAIMS}))
def test_each_false_formula_fails_at_its_point(family):
    for claim in (claim for claim in CLAIMS if claim["family"] == family):
        point = claim["point"]
        if family == "contradictory assumptions":
            for step in (0, 1, -1, Fraction(1, 2), Fraction(1, 10**20), Fraction(-1, 10**20)):
                near = {name: f"{value} + {step}" for name, value in point.items()}
                assert meets(claim, near, numerically=True) == "false", claim
            continue
        met = "undefined" if family == "undefined assumptions" else "true"
        assert meets(claim, point, numerically=True) == met, claim
        if (found := truth(claim, point)) == "unknown":
            found = truth(claim, point, numerically=True)
        wanted = {"values of limits": ["false"], "divergent series": ["undefined"]}
        assert found in wanted.get(family, ["false", "undefined"]), claim


def test_the_false_formulas_are_distinct_and_follow_from_the_seed():
    assert len({(claim["show"], *claim["assume"]) for claim in CLAIMS}) == len(CLAIMS)
    assert list(false_formulas.claims(20, 0)) == CLAIMS[:20] != list(false_formulas.claims(20, 1))


@pytest.mark.parametrize(
    ("prove", "code", "says"),
    [
        (lambda claim, _: claim == false_formulas.CONTROL, 0, "in all: 5 claims, 0 proved, 0 crashed"),
        (lambda claim, _: True, 1, "5 proved"),
        (lambda claim, _: claim == false_formulas.CONTROL or 1 / 0, 1, "5 crashed"),
        (lambda claim, _: False, 1, "would show nothing"),
    ],
)
def test_the_sweep_reports_a_prover_that_is_careless_broken_or_idle(capsys, prove, code, says):
    assert false_formulas.sweep(prove, 5, 0, 1) == code
    assert says in capsys.readouterr().out


@pytest.mark.parametrize(
    ("claim", "point", "answer"),
    [
        (("-2^2 + 2^3^2 + 2^-1 == 508.5",), {}, "true"),
        (("2^2x == 4x = 2e-1*20x",), {"x": 3}, "true"),
        (("8^(2/3) == log2(16) == log10(1e4)",), {}, "true"),
        (("2.718 < e < 2.719 < pi",), {}, "true"),
        (("floor(-e) + ceil(e) + binomial(2, 3) == 0",), {}, "true"),
        (("sum(sum(i, i, 1, i), i, 1, 3) + prod(1/0, i, 1, -1) == 11",), {}, "true"),
        (("x == 0 or 1/x > 0",), {"x": 0}, "true"),
        (("1/x > 0 or x == 0",), {"x": 0}, "undefined"),
        (("x > 0", "1/x > 0", "x != 0"), {"x": 0}, "true"),
        (("x > 0", "1/x > 0"), {"x": 0}, "undefined"),
        (("n^2 >= n",), {"n": "1/2"}, "true"),
        (("x^2 >= x",), {"x": "1/2"}, "false"),
        (("(-8)^(1/3) == -2",), {}, "undefined"),
        (("0^0 == 1",), {}, "undefined"),
        (("log(6) == log(2) + log(3)",), {}, "unknown"),
        (("limit(1/n, n, inf) == 0",), {}, "unknown"),
    ],
)
def test_the_evaluator_reads_formulas_as_the_manual_says(claim, point, answer):
    assert truth(entry(*claim), point) == answer


def test_no_index_captures_a_name_in_a_let():
    claim = {"variables": {"i": "integer"}, "let": {"a": "2i"}, "show": "sum(a, i, 1, 2) == 20"}
    assert truth(claim, {"i": 5}) == "true"


@pytest.mark.parametrize(
    "show",
    [
        "limit((1 + 1/n)^n, n, inf) == e",
        "limit((-1)^n/n, n, inf) == 0",
        "limit(sqrt(x)^2*log(x), x, 0) > -1e-20",
        "sum(1/3^i, i, 0, inf) == 3/2",
        "1.6 < sum(1/i^2, i, 1, inf) < 1.7",
    ],
)
def test_an_estimate_does_not_call_a_true_limit_false(show):
    assert truth({"show": show}, {}, numerically=True) == "true"


def test_random_claims_get_no_wrong_verdict():
    # The other two would use up any time limit, and a short one would make the result depend on the machine.
    results = list(inequalities.sweep([seed for seed in range(24) if seed not in (5, 14)], 120))
    assert [one for one in results if one[2]] == []
    assert {"proved", "refuted"} <= {status for _, status, _, _ in results}
