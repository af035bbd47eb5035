"""From a CSV file or a workbook to rows of text."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from algorithms.readers.headers import read_header
from certificates.errors import Malformed
from certificates.limits import Limits

SEPARATORS = "\t;,|"  # in the order of preference: a comma is the likeliest to be something else
OTHER_ROWS = 100  # for a title, the header and rows that the user skips
NUMERIC = re.compile(r"[+-]?[.,]?[0-9][0-9.,:/ ]*(?:[eE][+-]?[0-9]+)?")
_RULE = re.compile(r"[\r\n](-{3,}+(?: -{3,}+)++) *[\r\n]")


class Typed(str):
    """A cell that a workbook holds as a number, so that its decimal point is beyond doubt."""


class Uncalculated(str):
    """A workbook's formula whose value was never calculated."""


class Row(NamedTuple):
    number: int  # from 1, as an editor or a spreadsheet shows it
    cells: list[str]  # trimmed, and without the empty ones at the end


class Grid(NamedTuple):
    rows: list[Row]  # none is empty
    separator: str = ""
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: tuple[range, ...] = ()  # from 0


def trimmed_row(number: int, cells: list[str]) -> Row:
    while cells and not cells[-1]:
        cells.pop()
    return Row(number, cells)


def known_headers(row: Row) -> int:
    return len({read_header(cell).role for cell in row.cells[:100]} - {None})


def _rows(text: str, separator: str, first: int, strict: bool) -> Iterator[Row]:
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = first
    try:
        for cells in reader:
            row = trimmed_row(number, [cell.strip(" \t\r\n\xa0\u200b\ufeff\u3000") for cell in cells])
            if strict and reader.line_num + first - 1 > number:
                _check_quotes(row, separator)
            if row.cells:
                yield row
            number = first + reader.line_num
    except csv.Error as error:
        if strict:
            raise Malformed(
                f"this row cannot be read ({error}); look for a stray quote", f"row {number}"
            ) from None


def _check_quotes(row: Row, separator: str) -> None:
    """A stray quote would swallow the rows below it into one cell, and lose their jobs."""
    for cell in row.cells:
        lines = cell.splitlines()
        for line in lines if separator == "|" and len(lines) > 1 else lines[1:]:  # sacct quotes nothing
            if any(NUMERIC.fullmatch(part.strip()) for part in line.split(separator)[1:]):
                reason = "a quoted cell runs on over rows that look like jobs; close or remove the quote"
                raise Malformed(reason, f"row {row.number}")


def _plausibility(text: str, separator: str) -> tuple[int, bool, int]:
    rows = list(islice(_rows(text[:200_000], separator, 1, strict=False), 200))
    if not rows:
        return 0, False, 0
    header = max(rows[:30], key=lambda row: (known_headers(row), len(row.cells)))
    numbers = sum(bool(NUMERIC.fullmatch(cell)) for row in rows for cell in row.cells[:100])
    return known_headers(header), all(len(row.cells) <= len(header.cells) for row in rows), numbers


def _aligned(text: str, rule: re.Match[str], limits: Limits) -> Grid:
    """Columns of fixed width, as `sacct` prints them. The rule below the header shows where each lies."""
    starts = [dashes.start() for dashes in re.finditer("-+", rule[1])]
    lines = re.split(r"\r\n?|\n", re.sub(r"\x1b\[[0-9;]*m", "", text))  # a colour takes no room
    limits.enforce("values", len(lines) * (len(starts) + 4))
    spans = list(zip([0, *starts[1:]], [*starts[1:], None], strict=True))
    rows = (
        trimmed_row(number, [line[start:end].strip() for start, end in spans])
        for number, line in enumerate(lines, 1)
        if line.strip("- ")
    )
    return Grid([row for row in rows if row.cells])


def read_csv(text: str, limits: Limits) -> Grid:
    if rule := _RULE.search(text[:5000]):
        return _aligned(text, rule, limits)
    declared = re.match(r'"?sep=([^\r\n"])"?[;,\t]*(?:\r\n|\r|\n)', text, re.IGNORECASE)
    if declared:
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(SEPARATORS, key=lambda separator: _plausibility(text, separator))
    lines = max(text.count("\n"), text.count("\r"))
    limits.enforce("values", text.count(separator) + 4 * lines)
    if lines > limits.jobs:  # parsing so many rows would take long, and one with a digit is a job
        limits.enforce("jobs", sum(1 for _ in re.finditer(r"[0-9][^\r\n]*", text)) - OTHER_ROWS)
    return Grid(list(_rows(text, separator, 2 if declared else 1, strict=True)), separator)
