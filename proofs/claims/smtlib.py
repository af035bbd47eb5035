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
    for declaration in model.decls():
        value = model[declaration]
        if declaration.arity() == 0:
            value = value.approx(30) if z3.is_algebraic_value(value) else value
            values[declaration.name()] = Fraction(
                z3.is_true(value) if z3.is_bool(value) else value.as_string()
            )
    return values
