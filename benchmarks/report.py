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
    def cell(value: object) -> str:
        return f"{value:.2f}" if isinstance(value, float) else str(value).replace("|", "\\|")

    return "\n".join(f"| {' | '.join(map(cell, line))} |" for line in [header, ["---"] * len(header), *rows])


def table_of(rows: Sequence[Record]) -> str:
    """Each row names its columns, and may leave some out."""
    header = list(dict.fromkeys(name for row in rows for name in row))
    return table(header, ([row.get(name, "") for name in header] for row in rows))


def rounded_up(value: Fraction, digits: int = 3) -> str:
    return f"{ceil(value * 10**digits) / 10**digits:.{digits}f}"


def ratio(top: Fraction, bottom: Fraction) -> Fraction:
    return Fraction(1) if top == bottom else top / bottom


def errors_in(records: dict[str, Record]) -> list[str]:
    return [f"{key}: {record['error']}" for key, record in sorted(records.items()) if "error" in record]
