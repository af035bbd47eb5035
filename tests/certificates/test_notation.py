"""Respelling never gives a text another meaning."""

import pytest

from certificates.notation import BadFormula, respell


@pytest.mark.parametrize(
    ("text", "names", "plain"),
    [
        ("2e−1 < 1", [], "2e- 1 < 1"),
        (r"2e\,-\,1 < 1", [], "2e- 1 < 1"),
        ("2e-1 < 1", [], "2e-1 < 1"),
        (r"\varphi == \phi", ["phi", "varphi"], "varphi == phi"),
        (r"\varepsilon > 0", ["ε"], "ε > 0"),
        (r"\varepsilon > 0", ["epsilon"], "epsilon > 0"),
        ("x² > 0", ["x²"], "x² > 0"),
        ("x > 0" + " " * 9000, ["x"], "x > 0"),
    ],
)
def test_respelt(text, names, plain):
    assert respell(text, names) == plain


@pytest.mark.parametrize(
    ("text", "names", "kept"),
    [(r"\varphi == \phi", ["phi"], r"\varphi"), (r"\varpi > 3", [], r"\varpi"), ("x < ∞", ["x", "inf"], "∞")],
)
def test_a_doubtful_symbol_is_left_for_the_parser_to_refuse(text, names, kept):
    assert kept in respell(text, names)


def test_a_bare_root_before_a_factorial_is_refused():
    with pytest.raises(BadFormula, match="how far this root reaches"):
        respell("√n! > 0", ["n"])
