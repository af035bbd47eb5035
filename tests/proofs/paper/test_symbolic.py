"""SymPy confirms the paper's calculations, and does not confirm false ones."""

import subprocess
import sys

import pytest
import sympy

from proofs.paper.registry import PAPER_LABELS
from proofs.paper.symbolic import SYMBOLIC_LABELS, at_least, identity, symbolic_checks, tends_to

k, slow, L = sympy.symbols("k l L", positive=True)
x = sympy.Symbol("x", nonnegative=True)


@pytest.mark.parametrize("label", SYMBOLIC_LABELS)
def test_every_check_holds(label):
    checks = symbolic_checks(label)
    assert label in PAPER_LABELS and checks
    assert [check.says for check in checks if check.holds is not True] == []


@pytest.mark.parametrize(
    "check",
    [
        identity("a wrong square", (k + 1) ** 2, k**2 + 1),
        identity("a wrong logarithm", sympy.log(k + L), sympy.log(k) + sympy.log(L)),
        tends_to("the limit as the paper prints it", k * L / (slow + L), L, k / 2),
        tends_to("a finite limit called infinite", L / (L + 1), L, sympy.oo),
        tends_to("an infinite limit called finite", L / sympy.log(L), L, 0),
        tends_to("no limit at all", sympy.sin(L), L, 0),
        at_least("false for small x", x**2, x),
        at_least("a denominator that changes sign", 1 / (x - 1), 0),
        at_least("a denominator that can be zero", 1 / x, 0),
    ],
    ids=lambda check: check.says,
)
def test_a_false_claim_fails(check):
    assert check.holds is False


def test_a_label_without_checks_does_not_import_sympy():
    code = "from proofs.paper.symbolic import *; import sys; "
    code += "print(symbolic_checks('S1'), 'sympy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[] False\n"
