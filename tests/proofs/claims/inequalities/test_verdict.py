"""True, false and ill-defined inequalities."""

import math
from fractions import Fraction

import pytest

from proofs.claims.balls import Unknown
from proofs.claims.inequalities.bisection import bisect
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.facts import Inquiry
from proofs.claims.inequalities.goals import Goal
from tests.support.inequalities import DATA, check, decide, entry, labelled
from tests.verifier.formulas.typed import formula
from verifier.derivations.solver import ask_cvc5

LEMMAS = [*labelled(DATA / "true.toml"), *labelled(DATA / "false.toml")]


@pytest.mark.parametrize(
    ("is_true", "keys"), [one[1:] for one in LEMMAS], ids=[one[2]["id"] for one in LEMMAS]
)
def test_lemmas_of_papers(is_true, keys):
    assert decide(keys).status == ("proved" if is_true else "refuted")


@pytest.mark.parametrize(
    "claim",
    [
        ("x^2 + y^2 >= 2*x*y",),
        ("n^2 >= n",),
        ("2*(n/2) == n",),
        ("n >= 1", "n > 0"),
        ("x - 1 < floor(x) <= x <= ceil(x) < x + 1",),
        ("ceil(n/k) <= (n + k - 1)/k", "k >= 1"),
        ("floor(n/k) >= n/k - 1 + 1/abs(k)", "k != 0"),
        ("abs(x - y) == max(x, y) - min(x, y)",),
        ("x + x^-1 >= 2", "x > 0"),
        ("x^0 == 1", "x != 0"),
        ("y <= x", "y/x <= 1", "x > 0"),
        ("x < 1", "0 < x < 1/x"),
        ("x < 3/2", "x^2 == 2"),
        ("0.1 + 0.2 == 0.3",),
        ("exp(x) >= 1 + x",),
        ("log(x) < log(y)", "0 < x < y"),
        ("log(x*y) == log(x) + log(y)", "x > 0", "y > 0"),
        ("exp(x + y) == exp(x)*exp(y)",),
        ("1/log(x) > 0", "x > 1"),
        ("log(6) == log(2) + log(3)",),
        ("floor(x)*exp(x/2)^2 <= floor(x)*exp(x) + x^2",),
        ("2.718 < exp(1) < 2.719",),
        ("log(n) > 1", "n >= 3"),
        ("x == 0 or x/x == 1",),
        ("sum(1/x, i, 1, n) == 0", "n <= 0"),
        ("prod(0, i, 1, n) == 1", "n < 1"),
        ("sqrt(x^2) == abs(x)",),
        ("(-2)^(2n) == 4^n",),
        ("binomial(n, k) == 0", "0 <= n < k"),
        ("0.567 < x < 0.568", "x*e^x == 1"),
        ("x > 2", "ln(x) == 1", "x > 0"),
        ("limit((-1)^n/n, n, inf) == 0",),
        ("limit(x^n, n, inf) == 0", "0 < x < 1"),
    ],
)
def test_true_claims_are_proved(claim):
    assert check(*claim).status == "proved"


@pytest.mark.parametrize(
    ("claim", "point"),
    [
        (("x^2 >= x",), {"x": "1/2"}),
        (("n/2 == floor(n/2)",), {"n": 1}),
        (("x >= 1", "x > 0"), {"x": "1/2"}),
        (("ceil(x/k) <= (x + k - 1)/k", "k >= 1"), {"x": "1/2", "k": 1}),
        (("1/x > 0",), {"x": -1}),
        (("x^2 > 0",), {"x": 0}),
        (("n^2 != 12345*n", "n > 0"), {"n": 12345}),
        (("x < 0", "17*x == 3", "y == 2*x"), {"x": "3/17", "y": "6/17"}),
        (("log(x) < x - 1", "x > 0"), {"x": 1}),
        (("exp(x) <= 1 + x + x^2",), {"x": 2}),
        (("exp(1) < 2.718281828459045235",), {}),
        (("1 + 1e-30 <= 1",), {}),
        (("ceil(exp(1e-200)) == 1",), {}),
        (("floor(exp(1e-200) - 1e-200 - 1e-300) == 1",), {}),
        (("ln(6) > ln(2) + ln(3)",), {}),
        (("sqrt(x^2) == x",), {"x": -1}),
        (("sum(i, i, 1, n) == n*(n + 1)/2",), {"n": -2}),
        (("sum(1/x, i, 1, n) > 0", "n >= 0", "x >= 0"), {"n": 0, "x": 0}),
        (("x^n >= 0", "n >= 1"), {"n": 1, "x": -1}),
        (("sum(x^i/factorial(i), i, 0, n) > 0", "x > 0", "n >= -1"), {"n": -1, "x": 1}),
        (("limit(x^n, n, inf) == 0", "0 < x <= 1"), {"x": 1}),
        (("e^x >= 1 + x + 1e-40",), {"x": 0}),
    ],
)
def test_false_claims_get_small_counterexamples(claim, point):
    outcome = check(*claim)
    assert (outcome.status, outcome.data["counterexample"]) == ("refuted", point)


def test_an_irrational_model_is_moved_to_a_rational_one():
    outcome = check("x*y <= 0.1", "x^2 + y^2 == 1")
    x, y = map(Fraction, outcome.data["counterexample"].values())
    assert x * x + y * y == 1 and x * y > Fraction(1, 10)


@pytest.mark.parametrize(
    ("claim", "value"),
    [
        (("x^2 != 2", "x > 0"), "1.41421356237"),
        (("1 + x <= 2.6", "x == (1 + sqrt(5))/2"), "1.61803398875"),
        (("x <= 1.5", "x == e/(e - 1)"), "1.58197670687"),
        (("x < 1.32", "x^3 == x + 1"), "1.32471795724"),
        (("e^(x*y) <= 1 + 1.3*x*y", "x*e^x == 1", "0 <= y <= 1"), "0.567143290410"),
    ],
)
def test_a_constant_that_an_equation_defines_does_not_block_a_refutation(claim, value):
    outcome = check(*claim)
    assert outcome.status == "refuted" and f"x = about {value}" in outcome.reason


def test_the_failing_link_is_named():
    outcome = check("0 <= x <= x^2 + 1 < 2*x + 7", "x >= 0")
    assert outcome.data["link"] == "x^2 + 1 < 2*x + 7" and "Link 3 of 3" in outcome.reason


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        (("x/x == 1",), "x != 0, which fails at x = 0"),
        (("0*(1/(x - y)) == 0",), "x - y != 0"),
        (("x^0 == 1",), "x != 0"),
        (("0^0 == 1",), "0 != 0"),
        (("x^-2 >= 0",), "x != 0"),
        (("x > 0", "1/x > 0"), "x != 0"),
        (("x*y != 0", "x/y == 1", "y/x == 1"), "!= 0"),
        (("exp(log(x)) == x",), "x > 0"),
        (("log(x^2) == 2*log(x)", "x != 0"), "x > 0, which fails at x = -1"),
        (("1/log(x) != 0", "x > 0"), "fails at x = 1"),
        (("1 < 0", "x > 1", "x < 0"), "contradict each other, so"),
        (("n == 7", "0 < n < 1"), "contradict each other, so"),
        (("x == 7", "exp(x) < 0"), "contradict each other, so"),
        (("x > 0", "x > 0", "log(2*x) > log(x) + log(2)"), "contradict each other, so"),
        (("sqrt(x)^2 == x",), "x >= 0, which fails at x = -1"),
        (("x^y > 0", "x != 0", "0 < y < 1"), "x >= 0 or y is a whole number"),
        (("(x^3)^(1/3) == x",), "x^3 >= 0"),
        (("(1 - 1/n)^(n - 1) >= 1/e", "n >= 1"), "fails at n = 1"),
        (("sum(x^i, i, 0, n) >= 1", "x >= 0", "n >= 0"), "x != 0 or i > 0"),
        (("sum(1/i^2, i, 0, n) > 0", "n >= 1"), "i^2 != 0, which fails at i = 0"),
        (("sum(1, i, 1, x) >= 0", "x >= 1"), "x is a whole number"),
        (("factorial(n) >= 1",), "n >= 0"),
        (("1/x > 0 or x <= 0",), "x != 0"),
        (("limit((-1)^n, n, inf) <= 1",), "no finite value"),
        (("limit(x - floor(x), x, inf) == 0",), "no finite value"),
        (("limit(abs(x)/x, x, 0) == 1",), "no value"),
        (("sum(1/i, i, 1, inf) > 0",), "no finite value"),
        (("x == 7", "x*e^x == -1"), "contradict each other, so"),
    ],
)
def test_doubtful_claims_are_not_proved(claim, cause):
    outcome = check(*claim)
    assert outcome.status == "undecided" and cause in outcome.reason


@pytest.mark.parametrize(
    ("method", "claim"),
    [
        ("bisection with Taylor models", ("ln(x) <= x/e", "x > 0")),
        ("bisection into boxes", ("x^y + y^x >= x*y + 0.5", "1 <= x <= 3", "1 <= y <= 3")),
        ("monotonicity", ("p*ln(p/q) >= p - q + (p - q)^2/2", "0 < p < 1", "0 < q < 1")),
        ("induction", ("sum(floor(i/2), i, 1, n) == floor(n^2/4)", "n >= 1")),
        ("term-by-term comparison", ("sum(i^k, i, 1, n) <= n^(k + 1)", "n >= 1", "k >= 1")),
        ("a tail bound", ("sum(1/(i^2 + 1), i, 1, n) <= 1.1", "n >= 1")),
        ("Taylor's theorem", ("sum(x^i/factorial(i), i, 0, n) <= e^x", "n >= 0", "x > 0")),
        ("the binomial theorem", ("binomial(n, k) <= 2^n", "0 <= k <= n")),
        ("asymptotic expansion", ("limit((1 + x/n)^n, n, inf) == e^x",)),
        ("Z3", ("(u + v + z)^33 < (u + v + w + 1)^55", "0 < u < v", "0 < z", "z + 1 < w")),
    ],
)
def test_a_proof_names_its_method_and_what_it_rests_on(method, claim):
    outcome = check(*claim)
    assert outcome.status == "proved" and method in outcome.data["methods"] and method in outcome.reason
    assert ("Z3" in outcome.data["rests_on"]) == bool(outcome.queries)


def test_a_cut_at_a_point_too_far_to_write_ends_the_bisection():
    goal = Goal(Context(Inquiry(math.inf)), formula("exp(10000) - x >= 0"))
    with pytest.raises(Unknown):
        bisect(goal, 80)


def test_a_time_out_is_no_verdict():
    outcome = decide(entry("e^x >= 1 + x"), 0)
    assert outcome.status == "undecided" and "time limit" in outcome.reason


@pytest.mark.parametrize("claim", [("x - 1 < floor(x) <= max(x, n/y)", "y > 0"), ("e^x < e^y", "x < y")])
def test_cvc5_confirms_the_queries(claim):
    pytest.importorskip("cvc5")
    assert set(map(ask_cvc5, check(*claim).queries)) == {"unsat"}
