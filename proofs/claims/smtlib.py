"""Pieces of SMT-LIB text. Z3 reads the very text that `--export` writes."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any


def number(value: Fraction | int) -> str:
    text = f"{abs(value.numerator)}.0"
    text = text if value.denominator == 1 else f"(/ {text} {value.denominator}.0)"
    return text if value >= 0 else f"(- {text})"


def joined(operator: str, parts: Iterable[str], neutral: str) -> str:
    kept = [part for part in parts if part != neutral] or [neutral]
    return kept[0] if len(kept) == 1 else f"({operator} {' '.join(kept)})"


def total(terms: Iterable[str]) -> str:
    return joined("+", terms, "0.0")


def all_of(formulas: Iterable[str]) -> str:
    return joined("and", formulas, "true")


def any_of(formulas: Iterable[str]) -> str:
    return joined("or", formulas, "false")


def values_of(model: Any) -> dict[str, Fraction]:
    """A Z3 model's constants, with true as 1. An irrational value is rounded, so check what comes of it."""
    import z3

    values = {}
    for declaration in (one for one in model.decls() if one.arity() == 0):
        value = model[declaration]
        value = value.approx(30) if z3.is_algebraic_value(value) else value
        if z3.is_bool(value):
            values[declaration.name()] = Fraction(z3.is_true(value))
        elif z3.is_rational_value(value) or z3.is_int_value(value):  # a `define-fun` stays a formula
            values[declaration.name()] = Fraction(value.as_string())
    return values
