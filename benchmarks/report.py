"""What a suite prints."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from benchmarks.commands import Record


@dataclass(frozen=True)
class Report:
    """Markdown. `summary` is printed, `details` only saved, and any fault makes the exit code 1."""

    summary: str
    details: str
    faults: list[str]


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |" for line in lines
    )


def rounded_up(value: Fraction, digits: int = 3) -> str:
    return f"{ceil(value * 10**digits) / 10**digits:.{digits}f}"


def ratio(top: Fraction, bottom: Fraction) -> Fraction:
    return Fraction(1) if top == bottom else top / bottom


def errors_in(records: dict[str, Record]) -> list[str]:
    return [f"{key}: {record['error']}" for key, record in sorted(records.items()) if "error" in record]
