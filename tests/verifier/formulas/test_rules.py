"""For each rule, the goals that it leaves, and the steps that it refuses."""

from fractions import Fraction

import pytest

from tests.verifier.formulas.typed import formula, goal, term
from verifier.errors import Undecided
from verifier.formulas.goals import Attempt, extended, ways
from verifier.formulas.rules import HINTS, apply
from verifier.formulas.terms import Refused, add, compare, mul

TEXTS = {"rule", "name", "relation", "solver"}


def hint(key, value):
    if isinstance(value, dict):
        return {name: hint(name, one) for name, one in value.items()}
    if key == "laws":
        return [(name, [*map(term, terms)]) for name, *terms in value]
    if isinstance(value, list):
        return [hint(key, one) for one in value]
    if not isinstance(value, str) or key in TEXTS:
        return value
    return formula(value) if key in ("fact", "facts", "formula", "signs") else term(value)


def applied(facts, rule, attempt=None, /, **hints):
    """A rule that needs a fact takes the last, and one that takes signs takes the others."""
    facts, step = goal(facts), hint("", {"rule": rule, **hints})
    implied = {"fact": facts[-1]} if "fact" in HINTS[rule] else {}
    implied |= {"signs": facts[:-1]} if "signs?" in HINTS[rule] else {}
    return apply(facts, implied | step, attempt or Attempt())


def goals(*texts):
    return [None if text is None else goal(text) for text in texts]


@pytest.mark.parametrize(
    ("facts", "left"),
    [
        ("x > 0; 1 > 0; y > 0; x > 0", "y > 0; x > 0"),
        ("x >= 0; x <= 0", "x >= 0; x <= 0"),
        ("x > 0; x <= 0", None),
        ("x >= 0; x <= 0; x != 0", None),
        ("0 > 0", None),
        ("-1 != 0; 1 != 0", ""),
        ("? 1/x; 1/x + y > 0", None),
        ("? 1/x; if(y, 1/x, 0) > 0; sum(1/x, i, 1, n) > 0; 1/x > 0 or y > 0", ...),
    ],
)
def test_adding_facts(facts, left):
    assert [extended((), *goal(facts))] == goals(facts if left is ... else left)


@pytest.mark.parametrize(
    ("facts", "required", "left"),
    [
        ("x > 0", "x > 0", []),
        ("", "0*(1/x) == 0", ["x == 0", "0*(1/x) != 0"]),
        ("1/x > 1", "1/x > 0", ["1/x > 1; 1/x <= 0"]),
        ("", "x > 0 and log(x) > 0", ["x <= 0", "x > 0; log(x) <= 0"]),
        ("", "x == 0 or 1/x != 0", ["x != 0; x == 0 or 1/x == 0"]),
        ("", "x^0 > 0", ["x == 0", "x^0 <= 0"]),
        ("", "if(y, sqrt(x), 1) > 0", ["y > 0; x < 0", "if(y, sqrt(x), 1) <= 0"]),
        ("", "sum(1/i, i, 0, n) > 0", ["? sum(1/i, i, 0, n)", "sum(1/i, i, 0, n) <= 0"]),
    ],
)
def test_requiring_a_formula(facts, required, left):
    assert ways(goal(facts), formula(required)) == goals(*left)


SLOPE = {"variable": "t", "low": "0", "high": "x", "relation": ">"}
BESIDE = {"variable": "x", "place": "0", "side": 1, "start": 4}
FAR = BESIDE | {"place": None}
TAIL = "limit(sum(1/2^i, i, 0, n), n, inf)"
NEAR = {"variable": "k", "start": "1/y", "low": "2 - 1/k", "high": "2"}
REDUCED = [
    ("y > 0", "cases", {"formula": "1/x > 0"}, ["y > 0; x == 0", "y > 0; 1/x <= 0", "y > 0; 1/x > 0"]),
    ("x > 0; x < 0 or y > 0", "split", {}, [None, "x > 0; y > 0"]),
    ("y > 0; z > 0", "use", {"facts": ["y > 0"]}, ["y > 0"]),
    (
        "",
        "use",
        {"facts": ["n > 0"], "put": [["n", "1/x"]]},
        ["x == 0", "1/x != floor(1/x)", "x == 0", "1/x <= 0", "n > 0"],
    ),
    ("x > 0; y < 0", "use", {"facts": ["y > 0", "x < 0"], "put": [["x", "y"], ["y", "x"]]}, ["y > 0; x < 0"]),
    ("x/x > 2", "rewrite", {"old": "x/x", "new": "1"}, ["x/x > 2; x/x != 1", None]),
    ("if(y, x/x, 3) > 2", "rewrite", {"old": "x/x", "new": "1"}, [..., ..., "if(y, 1, 3) > 2"]),
    ("? log(y)", "rewrite", {"old": "y", "new": "x"}, ["? log(y); y != x", "x <= 0"]),
    (
        "",
        "law",
        {"name": "inverse", "terms": ["1/x"]},
        ["x == 0", "x == 0", "1/x <= 0", "exp(log(1/x)) == 1/x"],
    ),
    ("", "law", {"name": "gap", "terms": ["x"]}, ["x != floor(x)", "x <= 0 or x >= 1"]),
    (
        "",
        "induction",
        {"formula": "k^2 > 0", "variable": "k", "low": "0", "high": "x"},
        ["x != floor(x)", "x < 0", "", "k >= 0; x - k >= 1; k^2 > 0; (k + 1)^2 <= 0", "x^2 > 0"],
    ),
    (
        "",
        "induction",
        {"formula": "k > 0", "variable": "k", "low": "x", "high": "n"},
        ["x != floor(x)", "n < x", "x <= 0", ..., "n > 0"],
    ),
    ("? sum(i, i, 1, x)", "index", {"term": "sum(i, i, 1, x)", "variable": "k"}, ["x > floor(x)"]),
    (
        "? sum(1/i, i, x, n)",
        "index",
        {"term": "sum(1/i, i, x, n)", "variable": "k"},
        ["x > floor(x)", "k >= whole(x); n >= k; k == 0"],
    ),
    (
        "",
        "slope",
        SLOPE | {"term": "sqrt(t)"},
        ["x <= 0", "x < 0", "t > 0; x > t; t^(-1/2)/2 > 0", "sqrt(x) <= sqrt(0)"],
    ),
    (
        "",
        "slope",
        SLOPE | {"term": "sqrt(t^2)", "low": "y"},
        [..., ..., "t > y; x > t; t^2 == 0", *[...] * 4],
    ),
    ("", "slope", SLOPE | {"term": "1/t", "low": "-1", "high": "1"}, ["t > -1; 1 > t; t == 0", ..., None]),
    (
        "",
        "slope",
        SLOPE | {"term": "exp(t)", "high": None, "ends": [False, True]},
        ["? limit(exp(t), t, inf)", "t > 0; exp(t) > 0", "limit(exp(t), t, inf) <= exp(0)"],
    ),
    (
        "",
        "slope",
        SLOPE | {"term": "1", "low": "1/y", "high": None, "ends": [False, True]},
        ["y == 0", "? limit(1, t, inf)", None, ...],
    ),
    ("exp(x) < 1 + x", "expansion", BESIDE, ["exp(x) < 1 + x; x <= 0", "exp(x) < 1 + x; 1/4 < x"]),
    ("exp(x) > 1/x^2", "expansion", FAR | {"side": -1}, ["exp(x) > 1/x^2; -x < 4"]),
    # A fixed term must be defined although it cancels, whatever the variables are called.
    ("", "limit", {"term": "limit(0*log(u) + 1/x, x, inf)", "value": "0"}, ["u <= 0", ""]),
    ("", "limit", {"term": "limit(1/x, x, inf)", "value": "0/y"}, ["y == 0", ""]),
    ("", "limit", {"term": "limit(x*0, x, 1/y)", "value": "0"}, ["y == 0", ""]),
    (
        "",
        "limit",
        {
            "term": "limit(x/x, x, inf)",
            "value": "1",
            "near": {"variable": "t", "start": "1", "low": "1", "high": "1"},
        },
        ["t >= 1; t == 0", "t >= 1; t/t != 1", ""],
    ),
    (
        f"? {TAIL}",
        "limit",
        {"term": TAIL, "value": "2", "near": NEAR},
        [f"? {TAIL}; y == 0", *[...] * 4, None],
    ),
]


@pytest.mark.parametrize(("facts", "rule", "hints", "left"), REDUCED)
def test_the_goals_that_a_step_leaves(facts, rule, hints, left):
    """`...` is any goal that is not closed."""
    found = applied(facts, rule, **hints)
    assert len(found) == len(left)
    for one, text in zip(found, left, strict=True):
        assert one is not None if text is ... else [one] == goals(text)


IDENTITIES = """
exp(1/x)*exp(1/(x + 1)) != exp((2x + 1)/(x^2 + x))
exp((n + 1)*log(p)) != p*exp(n*log(p))
exp(log(2)/2) != sqrt(2)
exp(x) != exp(x/2)*exp(x/3)*exp(x/6)
log(8)/log(2) != 3
sqrt(x^2) != abs(x)
abs(x)*abs(x) != x^2
x <= 0; sqrt(x^2) != -x
log(x^2 - 1) != log(x - 1) + log(x + 1)
1/(sqrt(x + 1) + sqrt(x)) != sqrt(x + 1) - sqrt(x)
x > 0; y > 0; (x*y)^p != x^p*y^p
max(x, y) + min(x, y) != x + y
floor(n + x + 1) != floor(x) + n + 1
(-1)^(n + 2) != (-1)^n
factorial(100)/factorial(98) != 9900
k >= 1; n - k + 1 > 0; k*binomial(n, k) != n*binomial(n - 1, k - 1)
exp(lgamma(3/2))^2 != pi/4
zeta(2, 3) != pi^2/6 - 5/4
zeta(1/2, n + 1) - zeta(1/2, n) != -1/sqrt(n)
sum(i^2, i, 1, 100) != 338350
n <= 0; prod(1/n, i, 1, n) != 1
n >= 0; sum(1/i, i, 1, n + 1) != sum(1/j, j, 1, n) + 1/(n + 1)
n >= 0; prod(1 + 1/i, i, 1, n + 1) != prod(1 + 1/i, i, 1, n)*(n + 2)/(n + 1)
log((x + y + z + 1)^57) != 57*log(x + y + z + 1)
2^(10^9)*2^(10^9) != (2^(10^9))^2
(x + 1)^2 <= x^2 + 2x
"""
CLOSED = [(facts, "identity", {}) for facts in IDENTITIES.strip().splitlines()] + [
    ("x > 0; x + 1/x < 2", "algebra", {}),
    ("x/x != 1", "algebra", {}),
    ("exp(x) <= 0", "algebra", {}),
    ("floor(x) > x or floor(x) <= x - 1", "algebra", {}),
    ("floor(x) == 1/2", "algebra", {"integers": True}),
    ("x == 0; 1/x > 0 or 1/x < 1", "algebra", {}),
    ("0 < if(x, n, 0) < 1", "algebra", {"laws": [("gap", "if(x, n, 0)")]}),
    ("sqrt(x)^2 != x", "algebra", {"solver": "simple"}),
    ("log(x) > 1; x < 0", "algebra", {"opaque": ["log(x)"]}),
    ("2n == 1", "algebra", {"integers": True}),
    ("0 < n < 1", "algebra", {"laws": [("gap", "n")]}),
    ("exp(x) < 1 + x", "algebra", {"laws": [("tangent at zero", "x"), ("zero", "x")]}),
    ("x >= 0; exp(x) < 1 + x", "interval", {"order": 1}),
    ("0.01 <= x <= 0.012; exp(x) < 1 + x + x^2/2", "interval", {"order": 6}),
    ("-0.1 <= x <= 0.1; -0.1 <= y <= 0.1; exp(x + y) < 0.9 + x + y", "interval", {"order": 1}),
    ("1 <= x <= 2; abs(x) - x > 0 or floor(x/3) > 0", "interval", {"order": 1}),
    ("x >= 1/e; log(x) < -1.0001", "interval", {}),
    ("n/3 > 2/3; n < 3; y > 0", "interval", {}),
    ("sum(1/i, i, 1, 1000) > 7.49", "interval", {}),
    ("sum(if(i - 1, i, 0), i, 1, 3) > 5", "interval", {}),
    ("exp(exp(1e30)) < 5", "interval", {}),
    ("abs(e^(pi*sqrt(163)) - 262537412640768744) >= 1e-12", "interval", {"bits": 200}),
]


@pytest.mark.parametrize(("facts", "rule", "hints"), CLOSED)
def test_a_step_closes_its_goal(facts, rule, hints):
    assert applied(facts, rule, **hints) == []


@pytest.mark.parametrize(
    ("fact", "place", "side", "start"),
    [
        ("e^x <= 1 + x + x^2/2 + x^3/6", "0", -1, 2),
        ("x*log(x) <= -1/e", "1/e", 1, 4),
        ("x^x <= e^(-1/e)", "0", 1, 16),
        ("sqrt(x)*(1 - x) + x*log(x) <= 0", "1", -1, 4),
        ("lgamma(1 + x) >= 0", "0", 1, 2),
        ("(1 + 1/x)^x >= e", None, 1, 2),
        ("factorial(x) <= sqrt(2pi*x)*(x/e)^x", None, 1, 2),
        ("x^10 >= 2^x", None, 1, 100),
        ("log(x)^10 >= x", None, 1, 10**20),
        ("log(log(x)) <= 0", None, 1, 3),
        ("zeta(1, 1) - zeta(1, x + 1) >= 1 + log(x)", None, 1, 2),
        ("2^ceil(log2(x)) > 3x", None, 1, 2),
    ],
)
def test_an_expansion_leaves_only_the_goals_about_its_range(fact, place, side, start):
    left = applied(fact, "expansion", variable="x", place=place, side=side, start=start)
    assert len(left) == (1 if place is None else 2)


@pytest.mark.parametrize(
    ("signs", "limit", "value"),
    [
        ("", "limit((1 + x/n)^n, n, inf)", "e^x"),
        ("", "limit((e^t - 1 - t)/t^2, t, 0)", "1/2"),
        ("", "limit(factorial(n)^(1/n)/n, n, inf)", "1/e"),
        ("", "limit(x^x, x, 0)", "1"),
        ("", "limit(sqrt(n^2 + n) + n, n, -inf)", "-1/2"),
        ("", "limit(binomial(2n, n)*sqrt(n)/4^n, n, inf)", "1/sqrt(pi)"),
        ("", "limit(zeta(1, n + 1) - zeta(1, 2n + 1), n, inf)", "log(2)"),
        ("", "limit((-1)^n/n, n, inf)", "0"),
        ("", "limit(x^k/e^x, x, inf)", "0"),
        ("log(1 - p) < 0", "limit(n*exp(n*log(1 - p)), n, inf)", "0"),
        ("q > 0", "limit(t*log(t/q), t, 0)", "0"),
    ],
)
def test_a_limit_has_its_value_and_no_other(signs, limit, value):
    assert applied(f"{signs}; {limit} != y", "limit", term=limit, value=value)[-1] == goal(
        f"{signs}; {value} != y"
    )
    with pytest.raises(Refused, match="does not tend to the value"):
        applied(f"{signs}; {limit} != y", "limit", term=limit, value=f"{value} + 1e-30")


def limit(text, value="0", **more):
    return "", "limit", {"term": text, "value": value, **more}


INDUCTION = {"formula": "k > 0", "variable": "k", "low": "0", "high": "n"}
REFUSED = {
    "not a fact": [
        ("x > 0", "split", {"fact": "x < 0 or y < 0"}),
        ("x > 0", "identity", {"fact": "x != x"}),
        ("abs(x) != x", "identity", {"signs": ["x > 0"]}),
        ("x > 0", "algebra", {"facts": ["x^2 < 0"]}),
        ("x > 0", "interval", {"fact": "x < -1"}),
        ("x > 0", "expansion", BESIDE | {"fact": "x < -1"}),
        ("x > 0", "index", {"term": "sum(i, i, 1, n)", "variable": "k"}),
        limit("limit(exp(x*p), x, inf)", signs=["p < 0"]),
    ],
    "is not an `or`": [("x > 0", "split", {})],
    "two terms": [("", "use", {"facts": [], "put": [["x", "1"], ["x", "2"]]})],
    "not new": [
        ("k > 0", "induction", INDUCTION),
        ("", "induction", INDUCTION | {"high": "k"}),
        ("", "induction", INDUCTION | {"low": "k"}),
        ("? sum(1/(i - k), i, 1, n)", "index", {"term": "sum(1/(i - k), i, 1, n)", "variable": "k"}),
        ("t > 0", "slope", SLOPE | {"term": "t"}),
        ("", "slope", SLOPE | {"term": "t", "high": "t"}),
        ("", "slope", SLOPE | {"term": "t", "low": "t"}),
        limit(TAIL, near=NEAR | {"start": "k + 1"}),
        limit(TAIL, "k", near=NEAR),
        limit("limit(k + 1/factorial(n), n, inf)", near=NEAR),
        ("k > 0", *limit(TAIL, near=NEAR)[1:]),
    ],
    "must be integer": [("", "induction", INDUCTION | {"variable": "x"})],
    "must be real": [
        ("", "slope", SLOPE | {"term": "k", "variable": "k"}),
        limit("limit(x, x, inf)", near=NEAR),
    ],
    "not a sum": [("? 1/x", "index", {"term": "1/x", "variable": "k"})],
    "no derivative": [
        ("", "slope", SLOPE | {"term": one}) for one in ("abs(t)", "floor(t)", "sum(i, i, 1, t)")
    ],
    "must be a limit": [("", "slope", SLOPE | {"term": "t", "high": None})],
    "takes 2 terms": [("", "law", {"name": "order", "terms": ["x"]})],
    "not whole": [("0 < x < 1", "algebra", {"laws": [("gap", "x")]})],
    "needs the rule `law`": [("", "algebra", {"laws": [("binomial theorem", "n", "x")]})],
    "can be met": [
        ("x == 0; 1/x > 0 or y > 0", "algebra", {}),
        ("x < 0; if(y, sqrt(x), 1) > 0", "algebra", {}),
        ("x == 0; sum(1/x, i, 1, n) == 0", "algebra", {}),
        ("x < 0", "algebra", {"laws": [("inverse", "x"), ("zero", "log(x)"), ("zero", "sqrt(x)")]}),
        ("x == 1/2", "algebra", {"laws": [("gap", "whole(x)")], "integers": True}),
        ("? 1/x; x == 0", "algebra", {}),
        ("x == 0; if(x, 1, 0) == 0", "algebra", {}),
        ("2n == 1", "algebra", {}),
    ],
    "normal form does not": [
        (facts, "identity", {})
        for facts in (
            "sqrt(x^2) != x",
            "((x*y*z*a*b)^200*(x + y + z + a + b) + 7)/((x*y*z*a*b)^199*(x + 2y + 3z + a + b) + 5) > 0",
            "x/x == 1",
            "x >= 0; if(x, 1, 0) != 1",
            "floor(x + y) != floor(x) + y",
            "floor(x + n/2) != floor(x) + n/2",
            "n >= 0; sum(k/n, i, 1, n) != k",
            "sum(i, i, 1, n + 1) != sum(i, i, 1, n) + n + 1",
            "n >= 0; sum(i, i, 3, n) != sum(i, i, 1, n) - 3",
            "n >= 0; sum(i + 1, i, 1, n) != sum(i + 1, i, 1, n - 1) + n + 1",
            "n >= 0; sum(i, i, 1, n) != sum(i, i, 3, n) + 3",
        )
    ],
    "a logarithm or a denominator is of 0": [("log(x - x) > 0", "identity", {})],
    "a denominator is 0": [("(x - x)^0 > 0", "identity", {})],
    "not a comparison": [("x != x or y != y", "identity", {})],
    "sign must be a comparison": [("x > 0 or y > 0; x != x", "identity", {})],
    "intervals do not": [
        ("0 <= x <= 1; x <= 0", "interval", {"order": 4}),
        ("-1 <= x <= 2; 1/x < 0", "interval", {"order": 1}),
        ("-1 <= x <= 1; sqrt(x^2) <= 0", "interval", {"order": 3}),
        ("0 <= x <= 1; x - floor(x) > 1/2", "interval", {"order": 1}),
        ("0 <= n <= 3; sum(1, i, 1, n) <= 0", "interval", {}),
        ("x*x >= 4; x < 0", "interval", {}),
        ("1/2 < x < 1; x > 2 or x > 0", "interval", {}),
        ("? 1/x", "interval", {}),
        ("1 <= x <= 2; max(x, 3/2) - x > 1/4", "interval", {"order": 1}),
        ("1 <= x <= 2; lgamma(x) < -0.1214862905", "interval", {}),
        ("1 <= x <= 2; sum(log(x + i), i, 1, 2) < 2", "interval", {"order": 1}),
        ("0 <= x <= 1; if(x, 1, 0) < 1/2", "interval", {"order": 1}),
    ],
    "expansion does not make": [
        ("x^10 >= 2^x", "expansion", FAR | {"start": 58}),
        ("e^x <= 1 + x + x^2/2", "expansion", BESIDE | {"side": -1}),
        ("x <= floor(x)", "expansion", FAR),
        ("exp(2x - floor(x)) > 3", "expansion", FAR),
        ("log(x) <= 0.3x", "expansion", FAR | {"start": 2}),
        ("log(x) >= 0.3678x", "expansion", FAR | {"start": 2}),
    ],
    "start is too small": [
        ("lgamma(1 - x) < -9", "expansion", BESIDE | {"start": 1}),
        ("log(log(x)) <= 0", "expansion", FAR | {"start": 2}),
        ("log(x) <= 0", "expansion", FAR | {"start": Fraction(1, 2)}),
    ],
    "the sign of a base": [("1/(x - floor(x) - 1/2) < 0", "expansion", FAR)],
    "the argument of a logarithm": [("log(x - floor(x)) > 0", "expansion", FAR)],
    "lgamma has no expansion there": [
        limit("limit(lgamma(1 + x - floor(x)), x, inf)"),
        limit("limit(lgamma(1/x), x, inf)"),
    ],
    "variable alone": [("x*y > 0", "expansion", FAR)],
    "start must be above 0": [
        ("x < 0", "expansion", FAR | {"start": 0}),
        ("x < 0", "expansion", BESIDE | {"place": "x"}),
    ],
    "not a limit": [limit("x")],
    "does not tend": [
        limit("limit(abs(x)/x, x, 0)", "1"),
        limit("limit(x - floor(x), x, inf)"),
        limit("limit(floor(x), x, 0)"),
    ],
    "undefined along": [limit("limit(sqrt(-x^2), x, 0)"), limit("limit(1/(x - x), x, inf)")],
    "not known to be defined": [
        limit("limit(sqrt(exp(x - floor(x)) - 1 - (x - floor(x)))*0, x, inf)"),
        limit("limit(0*log(x*p), x, inf)"),
        limit("limit(0*whole(x), x, inf)"),
    ],
    "sign of an exponent": [
        limit("limit(exp(x*p), x, inf)"),
        ("p <= 0; y > 0", *limit("limit(exp(x*p), x, inf)")[1:]),
    ],
    "exponent grows": [limit("limit(exp(x^2 + x)/exp(x^2), x, inf)", "1", length=1)],
    "sign of a test": [limit("limit(if(floor(x) - x + 1/x, 1, 0), x, inf)")],
    "has no expansion": [limit("limit(sum(abs(j - n/2), j, 1, n)/n^2, n, inf)")],
    "may be squeezed": [limit("limit(x, x, 0)", near=NEAR | {"variable": "t"})],
}


@pytest.mark.parametrize(
    ("reason", "facts", "rule", "hints"), [(why, *one) for why in REFUSED for one in REFUSED[why]]
)
def test_a_step_is_refused(reason, facts, rule, hints):
    with pytest.raises(Refused, match=reason):
        applied(facts, rule, **hints)


def test_every_rule_has_its_cases():
    assert {case[1] for case in (*REDUCED, *CLOSED)} == set(HINTS)
    for _, rule, hints, *_ in (*REDUCED, *CLOSED):
        assert set(hints) <= {key.rstrip("?") for key in HINTS[rule]}


def test_the_limits_at_the_ends_of_a_slope_are_taken_from_inside():
    left = applied("", "slope", **SLOPE, term="t", ends=[True, True])
    assert [one[-1].args[0].data for one in left[1:3]] == ["above", "below"]


def test_the_signs_that_would_have_helped_are_asked_for():
    with pytest.raises(Refused):
        applied("sqrt((x - 1)^2) + sqrt(y^2) != x", "identity", attempt := Attempt())
    assert attempt.asked == [term("x - 1"), term("y")]
    with pytest.raises(Refused):
        applied("sum(i, i, 1, n) > 0", "identity", attempt := Attempt())
    assert attempt.asked == [term("n")]


def test_a_product_is_divided_by_its_last_factor_only_if_that_is_not_zero():
    fact = "prod(i - x, i, 1, n + 1) != prod(i - x, i, 1, n)*(n + 1 - x)"
    assert applied(f"n >= 0; n + 1 != x; {fact}", "identity") == []
    with pytest.raises(Refused):
        applied(f"n >= 0; {fact}", "identity")


def test_a_limit_on_work_gives_no_answer():
    hard = "x > 0; y > 0; z > 0; x/(y + z) + y/(z + x) + z/(x + y) < 3/2"
    for attempt in (Attempt(work=10), Attempt(deadline=0.0)):
        with pytest.raises(Undecided):
            applied(hard, "algebra", attempt)


def test_a_coefficient_that_keeps_doubling_gives_no_answer():
    huge = term(f"x - x + {3**2000}/{5**1400}")
    for _ in range(15):
        huge = add(mul(huge, huge), 1)
    fact = compare(huge, ">")
    with pytest.raises(Undecided, match="too large"):
        apply((fact,), {"rule": "identity", "fact": fact}, Attempt())
