"""SMT-LIB terms over the reals, as text. Only numbers and our own symbols ever enter them.

The checks and `--export` share this writer. It is apart from that of `proofs` on purpose: that one searches.
"""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

Term = str
Exact = Fraction | int
ZERO, ONE = "0.0", "1.0"


def numeral(value: int) -> Term:
    """A whole number from 0."""
    try:
        return f"{value}.0"
    except ValueError:  # Python prints no integer of several thousand digits, but a product can be one
        return f"{Decimal(value)}.0"


def scaled(value: int, unit: int) -> Term:
    """value / unit, for a unit above 0."""
    top = numeral(value) if value >= 0 else f"(- {numeral(-value)})"
    return top if unit == 1 else f"(/ {top} {numeral(unit)})"


def number(value: Exact) -> Term:
    return scaled(value.numerator, value.denominator)


def key_for(value: Exact) -> str:
    """For a set or a dict. A file can make all its numbers' hashes collide, and no deadline would help."""
    return f"{value.numerator:x}/{value.denominator:x}"


def _joined(operator: str, terms: Iterable[Term], neutral: Term) -> Term:
    # The standard wants at least two operands.
    items = list(terms)
    if len(items) < 2:
        return items[0] if items else neutral
    return f"({operator} {' '.join(items)})"


def total(terms: Iterable[Term]) -> Term:
    return _joined("+", terms, ZERO)


def any_of(terms: Iterable[Term]) -> Term:
    return _joined("or", terms, "false")


def all_of(terms: Iterable[Term]) -> Term:
    return _joined("and", terms, "true")


def plus(*terms: Term) -> Term:
    return total(term for term in terms if term != ZERO)


def minus(left: Term, right: Term) -> Term:
    return f"(- {left} {right})"


def times(*terms: Term) -> Term:
    return _joined("*", (term for term in terms if term != ONE), ONE)


def per(term: Term, divisor: Exact) -> Term:
    """term / divisor, where x/0 is 0 as in the format. The solver never sees a zero divisor."""
    if divisor == 0:
        return ZERO
    return term if divisor == 1 else times(number(Fraction(1, divisor)), term)
