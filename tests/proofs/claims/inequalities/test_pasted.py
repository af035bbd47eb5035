"""Formulas as a referee pastes them."""

from proofs import audit
from tests.support.inequalities import DATA


def outcomes(name):
    return {one.id: one for one in audit(DATA / "pasted" / f"{name}.toml", workers=1)}


def test_the_order_of_the_variables_decides_nothing():
    first, second = outcomes("order").values()
    assert first.status == second.status == "refuted"
    assert first.data["counterexample"] == second.data["counterexample"]


def test_constants():
    found = outcomes("constants")
    assert [one.status for one in found.values()] == ["refuted", "refuted", "proved", "refuted"]
    reading = " ".join(found["exp-typed"].details["Read as"])
    assert "((e^2) * x)" in reading and "only the number is the exponent" in reading


def test_notation():
    found = outcomes("notation")
    assert found.pop("exists").malformed
    others = {name: one.status for name, one in found.items() if one.status != "proved"}
    assert others == {"log2": "refuted", "pow2": "refuted"}
    assert '"n! >= 1" is respelt as "factorial(n) >= 1".' in found["bang"].details["Read as"]
