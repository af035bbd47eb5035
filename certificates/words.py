"""Numbers and counts in words. No rounding makes a sentence false."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

EXACT_DIGITS = 21
ROUNDED_DIGITS = 7


def _decimal(value: Fraction | int, digits: int, up: bool) -> Decimal:
    context = Context(prec=digits, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    return context.divide(Decimal(value.numerator), Decimal(value.denominator)).normalize(context)


def _written(number: Decimal) -> str:
    return f"{number:,f}" if -7 < number.adjusted() < EXACT_DIGITS else f"{number:e}"


def _in_full(value: Fraction | int) -> str | None:
    number = _decimal(value, EXACT_DIGITS, True)
    return _written(number) if number == _decimal(value, EXACT_DIGITS, False) else None


def rounded(value: Fraction | int, up: bool = True) -> str:
    """A bound, which stays true when it is rounded outwards: an upper bound up, and a lower bound down."""
    return _in_full(value) or _written(_decimal(value, ROUNDED_DIGITS, up))


def number_text(value: Fraction | int, up: bool = True) -> str:
    """A value that is no mere bound: it is written in full, or else marked as rounded."""
    return _in_full(value) or f"≈ {rounded(value, up)}"


def time_bound(value: Fraction | int, up: bool = True) -> str:
    """As `rounded`, for a time: three decimals, and at least four digits."""
    digits = max(_decimal(value, 1, False).adjusted(), 0) + 4
    return _written(_decimal(value, digits, up)) if digits <= EXACT_DIGITS else rounded(value, up)


def time_text(value: Fraction | int) -> str:
    """As `number_text`, for a time."""
    text = time_bound(value)
    return text if text == time_bound(value, False) else f"≈ {text}"


def _is_short(value: Fraction) -> bool:
    return value.denominator <= 20 and abs(value) < 10**6


def short_bound(value: Fraction, up: bool = True) -> str:
    """As `rounded`, but 3/2 stays a fraction."""
    return str(value) if _is_short(value) else rounded(value, up)


def short_number(value: Fraction) -> str:
    """As `number_text`, but 3/2 stays a fraction."""
    return str(value) if _is_short(value) else number_text(value)


def plural(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
