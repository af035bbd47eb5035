"""SymPy confirms the paper's calculations, and does not confirm false ones."""

import subprocess
import sys

import pytest

from proofs.paper.registry import PAPER_LABELS
from proofs.paper.symbolic import CALCULATIONS, is_confirmed


@pytest.mark.parametrize("label", CALCULATIONS)
def test_every_check_holds(label):
    assert label in PAPER_LABELS and CALCULATIONS[label]
    assert [one for one in CALCULATIONS[label] if is_confirmed(one) is not True] == []


@pytest.mark.parametrize(
    "calculation",
    [
        "a wrong square: (k + 1)² = k² + 1",
        "a wrong logarithm: log(k + L) = log(k) + log(L)",
        "another value: γ² = 4 where γ = 3",
        "a product after a quotient: a/2b = a/(2b)",
        "the limit as the paper prints it: kL/(ℓ + L) → k/2 as L grows",
        "a finite limit called infinite: L/(L + 1) → ∞ as L grows",
        "an infinite limit called finite: L/log(L) → 0 as L grows",
        "false for small x: x² ≥ x",
        "false below 1: m³ ≥ m where m = 1/2 + x",
        "a denominator that changes sign: 1/(x − 1) ≥ 0",
        "a denominator that can be zero: 1/x ≥ 0",
    ],
)
def test_a_false_claim_fails(calculation):
    assert is_confirmed(calculation) is False


def test_the_table_does_not_import_sympy():
    code = "import proofs.paper.symbolic, sys; print('sympy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
