"""The wording that notes share."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

from certificates.errors import quote

WARNING = "Warning: "  # starts a note that says the plan may not be what the user wants


def listing(labels: Sequence[str], most: int = 5) -> str:
    more = f" and {len(labels) - most:,} more" if len(labels) > most else ""
    return ", ".join(labels[:most]) + more


def quoted(names: Iterable[str], most: int = 5) -> str:
    return listing([quote(name) for name in dict.fromkeys(names)], most)


def decimal(size: int | Fraction) -> str:
    return f"{Decimal(size.numerator) / size.denominator:f}"
