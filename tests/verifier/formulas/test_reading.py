"""A claim's text means what docs/inequalities.md says."""

import itertools
import math
from fractions import Fraction

import pytest

from certificates.errors import Malformed
from tests.verifier.formulas import evaluator as ev
from tests.verifier.formulas.typed import SCOPE, term
from verifier.formulas.reading import read_claim


def read(show, variables="x y n", **more):
    sorts = {name: "integer" if name == "n" else "real" for name in variables.split()}
    return read_claim({"variables": sorts, "show": show, **more})


def raised(a, b):
    return a**b if a > 0 or (a == 0 and b > 0) or (a < 0 and b.denominator == 1) else None


def chosen(n, k):
    if n.denominator == k.denominator == 1 and n >= 0:
        return math.comb(int(n), int(k)) if k >= 0 else 0


MEANINGS = {
    "{}^{}": raised,
    "binomial({}, {})": chosen,
    "factorial({}) + {}": lambda a, b: math.factorial(int(a)) + b if a.denominator == 1 and a >= 0 else None,
    "min({}, {}, 1)": lambda a, b: min(a, b, 1),
    "ceil({}) - abs({})": lambda a, b: math.ceil(a) - abs(b),
    "log2({}) - log10({})": lambda a, b: math.log2(a) - math.log10(b) if a > 0 and b > 0 else None,
    "sum(1/i, i, {}, {})": lambda a, b: (
        sum(1 / i for i in range(int(a), int(b) + 1)) if a % 1 == b % 1 == 0 and not a <= 0 <= b else None
    ),
}


@pytest.mark.parametrize("shape", MEANINGS)
def test_a_function_has_its_value_and_domain_of_variables_and_of_numbers(shape):
    for a, b in itertools.product(
        [Fraction(one) for one in ("-2", "-1", "-1/2", "0", "1/3", "1", "3")], repeat=2
    ):
        point, expected = {SCOPE["x"]: a, SCOPE["y"]: b}, MEANINGS[shape](a, b)
        for node in (
            term(shape.format(*pair)) for pair in itertools.product(("x", f"({a})"), ("y", f"({b})"))
        ):
            assert ev.defined(node, point) == (expected is not None), (node, a, b)
            assert expected is None or float(ev.value(node, point)) == pytest.approx(float(expected))


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("e^2x > 2e-1", "((e^2) * x) > 2e-1"),
        ("-x^-y^2 < 1 - x - y", "(-(x^(-(y^2)))) < ((1 - x) - y)"),
        ("x/y/2*3(x) = 1", "((((x / y) / 2) * 3) * x) == 1"),
        ("0 < x < 1 or (y > 0 and (x) > 1)", "((0 < x and x < 1) or (y > 0 and x > 1))"),
        ("x > 1 => y > 1 => n > 1", "(x > 1 => (y > 1 => n > 1))"),
    ],
)
def test_the_formula_is_shown_with_every_bracket(text, shown):
    assert read(text).says[1] == f"show {shown}"
    assert read(text).show == read(shown).show


def test_an_implication_and_the_parts_of_a_claim():
    assert read("x > 1 => y > 1").show == read("x <= 1 or y > 1").show
    assert len(read("0 < x < 1 and (y > 0 and y > 0)").show) == 4


def test_no_name_is_captured():
    assert read("sum(a*x, x, 1, x) > 0", let={"a": "x + 1"}).show == read("sum((x + 1)*j, j, 1, x) > 0").show
    assert read("sum(sum(i, i, 1, i), i, 1, n) > 0").show == read("sum(sum(j, j, 1, i), i, 1, n) > 0").show
    assert read("sum(e, e, 1, n) > e").show == read("sum(i, i, 1, n) > exp(1)").show
    assert read("e > pi + sum", "e pi sum").show[0].variables == set(
        read("0 < 1", "e pi sum").variables.values()
    )


@pytest.mark.parametrize(
    ("body", "is_whole"),
    [
        ("factorial(x)", True),
        ("binomial(3, x)", True),
        ("sum(i, i, x, 3)", True),
        ("(-1)^x", True),
        ("factorial(floor(x))", False),
        ("sum(x, i, 1, n)", False),
        ("x - floor(x)", False),
        ("y^x", False),
        ("floor(x/2)/factorial(x)", True),
        ("sum(floor(x/i), i, 1, x)", True),
        ("x - floor(x) + factorial(x - x)", False),
        ("x - ceil(x) + factorial(abs(x)/x)", False),
        ("x - floor(x) + sum(factorial(x), i, 17, 0)", False),
    ],
)
def test_a_limit_is_over_the_integers_only_where_its_text_needs_that(body, is_whole):
    claim = read(f"limit({body}, x, inf) > 0")
    assert claim.show[0].args[0].data == ("whole inf" if is_whole else "inf")
    assert ("The limit in x is taken over the integers." in claim.says) == is_whole


def test_the_reading_tells_of_respelling_and_of_log():
    assert read("log(x) ≥ 0").says[2:] == [
        '"log(x) ≥ 0" is respelt as "log(x) >= 0".',
        "log is taken as the natural logarithm.",
    ]


@pytest.mark.parametrize(
    ("text", "more", "reason"),
    [
        ("1/2x > 0", {}, "ambiguous"),
        ("1/x^2y > 0", {}, "ambiguous"),
        ("2e1 > 3", {"variables": "e1"}, "ambiguous"),
        ("2e1x > 3", {"variables": "e1x x"}, "ambiguous"),
        ("2e-1 > 3", {"let": {"e": "1"}}, "ambiguous"),
        ("sum(2e-1, e, 1, 2) > 3", {}, "ambiguous"),
        ("0 < 1", {"variables": "log"}, "cannot be a name"),
        ("0 < 1", {"variables": "#3"}, "cannot be a name"),
        ("0 < 1", {"let": {"log": "1"}}, "cannot be a name"),
        ("sum(1, max, 1, 2) > 0", {}, "cannot be a name"),
        ("0 < 1", {"let": {"x": "1"}}, "a variable already"),
        ("0 < 1", {"let": {"a": "b", "b": "1"}}, "a known name"),
        ("sum(i, i, 1, i) > 0", {}, "a known name"),
        ("lgamma(x) > 0", {}, "a known name"),
        ("x + inf > 0", {}, "a known name"),
        ("sqrt(x, y) > 0", {}, "takes 1 argument"),
        ("x", {}, "expected a comparison"),
        ("x > *", {}, 'but found "[*]"'),
        ("(x > 0) + 1 > 0", {}, "an operator or the end"),
        ("1e999999999 > 0", {}, "too many digits"),
        ("-" * 50 + "x > 0", {}, "may nest 40"),
        ("a39 > 0", {"let": {"a0": "x"} | {f"a{k + 1}": f"exp(a{k})*a{k}" for k in range(39)}}, "too large"),
        ("0 < 1", {"variables": " ".join(f"x{k}" for k in range(101))}, "may have 100"),
    ],
)
def test_a_text_is_refused(text, more, reason):
    with pytest.raises(Malformed, match=reason):
        read(text, **more)
