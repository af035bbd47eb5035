"""The notation, and the values of terms at a point."""

from fractions import Fraction

import mpmath
import pytest

from certificates.notation import BadFormula, respell
from proofs.claims.formula import parse_condition, parse_term
from proofs.claims.terms import Unknown, enclose, truth

POINT = {"x": Fraction(3), "y": Fraction(-1, 2), "n": Fraction(4)}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2^3**2", 512),
        ("2^-2", "1/4"),
        ("7/2", "7/2"),
        ("8/4/2", 1),
        ("8/4*2", 4),
        ("1 - 2 – 3", -4),
        ("0.1 + .2 + 1.5e-1 + 007", "149/20"),
        ("floor(-1/2) + 10*ceil(-3/2)", -11),
        ("max(1, −5, 2) × abs(min(-3, 0))", 6),
        ("exp(0) + log(1) + floor(exp(3))", 21),
        ("2x^2 + 3(x + 1) - 2 x", 24),
        ("1/(2x) + 1/2*2x", "19/6"),
        ("x^2n", 36),
        ("|y| + ||y| - x| + 2|y|x", 6),
        ("n!/(n - 1)! + 2n! - x!", 46),
        ("⌈y⌉ + ⌊y⌋ + √n + 2√(n + 5)", 7),
        ("-x² + 2⁻¹ + 2ⁿ + (x - 1)²x", "39/2"),
        ("(x-1)(x+1) + x(x+1)/2 + x y", "25/2"),
        (r"\frac{4}{3} - \frac{1}{3x} + \frac{x}{2}n", "65/9"),
        (r"\sqrt{n} \cdot \sqrt[3]{8} + 2^{x+1} + \binom{n}{2}", 26),
        (r"\left\lceil \log_2 x \right\rceil + \max\{x, n\} + \lvert y \rvert", "13/2"),
        ("2e-1 + floor(2e - 1)", "21/5"),
        ("sqrt(n) + sqrt(0) + (8/27)^(-2/3)", "17/4"),
        ("y^x + (-1)^(10^30) + 0^(1/2) + 1^pi", "15/8"),
        ("log2(1/8) + log10(1000n/4)", 0),
        ("ceil(exp(1e-200))", 2),
        ("sum(i, i, 1, n) + prod(i, i, 1, n)", 34),
        ("sum(1/i, i, 1, 0) + sum(i, i, 5, 1) + prod(0, i, 3, 1)", 1),
        ("sum(sum(i*j, j, 1, i), i, 1, 3)", 25),
        ("sum(sum(n, n, 1, n), n, 1, n)", 20),
        ("factorial(0) + factorial(n) + binomial(n, 2) + binomial(n, 5) + binomial(n, -1)", 31),
    ],
)
def test_exact_values(text, value):
    assert enclose(parse_term(text, POINT), POINT) == (Fraction(value), Fraction(value))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("e/(e - 1)", lambda: mpmath.e / (mpmath.e - 1)),
        ("2pi + π", lambda: 3 * mpmath.pi),
        ("x^y", lambda: 1 / mpmath.sqrt(3)),
        ("log2(x) + ln(x)", lambda: mpmath.log(3, 2) + mpmath.log(3)),
        ("e^1e-60 - 1", lambda: mpmath.expm1(mpmath.mpf(10) ** -60)),
        ("ln(factorial(5000))", lambda: mpmath.loggamma(5001)),
    ],
)
def test_other_values_are_enclosed_to_100_bits(text, value):
    low, high = enclose(parse_term(text, POINT), POINT)
    with mpmath.workdps(600):
        assert low < Fraction(str(value())) < high < low * (1 + Fraction(1, 2**100))


@pytest.mark.parametrize(
    "text",
    [
        *("0^0", "(x - 3)^(n - 4)", "0^y", "y^y", "(-8)^(1/3)", "sqrt(y)", "log2(0)", "0*(1/0)", "9^9^9^9"),
        *("factorial(y)", "factorial(-1)", "binomial(-1, 1)", "sum(1, i, 0, y)", "sum(1/i, i, 0, 1)"),
        *("sum(i, i, 1, 10^9)", "1/(sqrt(2)^2 - 2)"),
    ],
)
def test_terms_without_a_value(text):
    with pytest.raises(Unknown):
        enclose(parse_term(text, POINT), POINT)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x > 2 or x < 0 and n < 0", True),
        ("(x > 2 or x < 0) and n < 0", False),
        ("((x + 1)*2 == 8) ∧ (1 < 2 < e)", True),
        ("x == 3 or 1/(x - 3) > 0", True),
        ("x < 3 or 1/(x - 3) > 0", None),
        ("e^(10^9) > 10^100", True),
        ("x > 3 => 1/(x - 3) > 0", True),
        ("x > 2 and n > 0 => y > 0", False),
        ("x > 3 => y > 0 => n < 0", True),
        (r"(x > 3 \Rightarrow y > 0) \implies n \le 0", False),
    ],
)
def test_conditions(text, expected):
    assert truth(parse_condition(text, POINT), POINT) is expected


def test_a_variable_may_have_the_name_of_a_newer_word():
    point = dict.fromkeys(["e", "pi", "sum", "ln", "inf", "and", "or"], Fraction(2))
    text = "e^e + pi*sum + ln + inf + 2and + or + sum(sum, i, 1, inf) == 22"
    assert truth(parse_condition(text, point), point) is True


def test_the_name_of_an_index_is_no_part_of_the_meaning():
    first, second = (parse_term(text, "n") for text in ("sum(2i, i, 1, n)", "sum(2*k, k, 1, n)"))
    assert first.meaning() == second.meaning()


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("x + 1", 6, "a comparison"),
        ("x 2 < 1", 3, "write *"),
        ("1/x(1 + y) < 1", 4, "ambiguous"),
        ("1/-x^2 y < 1", 8, "ambiguous"),
        ("1/(x - 1)(x + 1) < 1", 10, "ambiguous"),
        ("1/2√x < 1", 4, "ambiguous"),
        (r"\log 2n < 1", 1, "how far"),
        (r"\ln x^2 < 1", 1, "how far"),
        (r"\frac12 < 1", 1, "braces"),
        (r"\frac{1}{2} \le z", 17, "no variable"),
        ("⌈x⌋ < 1", 3, '"⌉"'),
        ("|x < 1", 7, '"|"'),
        ("1/2x < 1", 4, "ambiguous"),
        ("x/2(x + 1) < 1", 4, "ambiguous"),
        ("x < (1", 7, '")"'),
        ("x < 1)", 6, "an operator"),
        ("x // 2 < 1", 4, "a number"),
        ("x²^2 < 1", 3, "ambiguous"),
        ("n!! > 1", 3, "ambiguous"),
        ("sin(x) < 1", 1, "functions"),
        ("sqrt x < 1", 6, '"("'),
        ("log(x, 2) < 1", 1, "one argument"),
        ("binomial(n) < 1", 1, "two arguments"),
        ("sum(i, 1, n) < 1", 1, "sum(term, i, from, to)"),
        ("sum(i, 2, 1, n) < 1", 8, "one name"),
        ("sum(i, i, 1, i) < 1", 14, "no variable"),
        ("sum(i, i, 1, n", 15, '")"'),
        ("limit(x, x, -", 14, '")"'),
        ("x < inf", 5, "limit"),
        ("1e999999999 < x", 1, "digits"),
        ("x < 1 and y", 12, "a comparison"),
        ("(x < 1) + 1 < 2", 9, "an operator"),
        ("__import__('os') < 1", 1, "functions"),
        ("(" * 500 + "x < 1", 81, "nest"),
    ],
)
def test_a_bad_formula_has_a_column(text, column, cause):
    with pytest.raises(BadFormula) as raised:
        parse_condition(text, POINT)
    assert raised.value.column == column and cause in raised.value.reason


def test_a_variable_is_not_taken_for_an_exponent():
    with pytest.raises(BadFormula, match="ambiguous"):
        parse_condition("2e-1 < 1", ["e"])


@pytest.mark.parametrize(
    ("text", "names", "plain"),
    [
        (r"2\lambda \le \Gamma_{1}", ["lambda", "Γ_1"], "2 lambda <= Γ_1"),
        (r"\varepsilon p_{\max}", ["ε"], None),
        (r"\lambda(1+\varepsilon)", ["λ", "ε"], "λ*(1+ε)"),
        ("xⁿ + 2ⁿ", ["xⁿ", "n"], "xⁿ + (2^(n))"),
        ("sum(i(i+1), i, 1, n)", ["n"], "sum(i*(i+1), i, 1, n)"),
        ("2x^2  + ln (3(x + 1)) != e^-2x or x<=1e-3", ["x"], "2x^2  + ln (3(x + 1)) != e^-2x or x<=1e-3"),
    ],
)
def test_respelling(text, names, plain):
    if plain is None:
        with pytest.raises(BadFormula):
            parse_term(text, names)
    else:
        assert respell(text, names) == plain


def test_a_named_formula_is_not_captured_by_an_index():
    lets = {"a": parse_term("sum(i + n, i, 1, 2)", POINT)}
    assert enclose(parse_term("sum(a*n, n, 1, 2)", POINT, lets), POINT) == (33, 33)
