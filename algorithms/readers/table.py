"""From rows of text to named columns: the header, the roles, and the rows that are no jobs."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from algorithms.readers.grid import NUMERIC, Grid, Row, known_headers, read_csv
from algorithms.readers.headers import ROLES, Header, read_header
from algorithms.readers.options import TableOptions
from algorithms.readers.text import decode
from certificates.errors import Malformed, quote
from certificates.limits import Limits

WORKBOOK = b"PK\x03\x04"
MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—"}


@dataclass(frozen=True, eq=False)
class Column:
    letter: str
    title: str
    header: Header
    cells: list[str]
    rows: list[int]

    @property
    def label(self) -> str:
        return quote(self.title) if self.title else self.letter

    def place(self, entry: int) -> str:
        return f"row {self.rows[entry]}, column {self.label}"

    def has_numbers(self) -> bool:
        return any(NUMERIC.fullmatch(cell) for cell in self.cells)

    def is_counter(self) -> bool:
        """Whether it numbers the rows, from 0 or from 1."""
        return any(all(cell == str(k) for k, cell in enumerate(self.cells, start)) for start in (0, 1))


class Table:
    """`take` hands out columns by role. What nobody takes is reported by `note_ignored`."""

    def __init__(self, grid: Grid, options: TableOptions, limits: Limits, notes: list[str]) -> None:
        self.options, self.limits, self.notes, self.separator = options, limits, notes, grid.separator
        skipped = set(options.skip_rows)
        rows = [row for row in grid.rows if row.number not in skipped]
        if not rows:
            raise Malformed("the file is empty")
        start = _header_index(rows)
        header, body = rows[start], rows[start + 1 :]
        if start:
            notes.append(f"Row {header.number} is the header, and what stands above it was ignored.")
        width = max(len(row.cells) for row in rows[start:])
        limits.enforce("jobs", len(body))
        limits.enforce("values", width * len(body))
        for row in body:
            if len(row.cells) > len(header.cells):
                reason = (
                    f"{quote(row.cells[-1])} is past the last header; name its column, or put quotes around"
                )
                raise Malformed(f"{reason} a cell that holds the separator", f"row {row.number}")
        self.header, self.rows = header, [row.number for row in body]
        columns = [
            Column(_letter(k), title, read_header(title), [_cell(row, k) for row in body], self.rows)
            for k, title in enumerate(header.cells)
        ]
        self.titles = ", ".join(column.label for column in columns[:20])
        self.ignored = [self._named(columns, name) for name in options.ignore]
        self.given = {self._named(columns, name): role for name, role in options.columns.items()}
        for role in set(self.given.values()) - set(ROLES):
            raise Malformed(f"there is no role {quote(role)}; the roles are {', '.join(ROLES)}", "--column")
        self.left = [c for c in columns if c not in self.ignored and (c.title or any(c.cells))]

    def _named(self, columns: list[Column], name: str) -> Column:
        found = [column for column in columns if column.title.casefold() == name.strip().casefold()]
        found = found or [column for column in columns if column.letter == name]
        if len(found) != 1:
            fault = "several columns are called" if found else "there is no column"
            raise Malformed(f"{fault} {quote(name)}; give a letter, or one of {self.titles}", self.place)
        return found[0]

    @property
    def place(self) -> str:
        return f"row {self.header.number}"

    def take(self, role: str) -> Column | None:
        found = [column for column in self.left if self.given.get(column) == role]
        if not found:
            found = [c for c in self.left if c not in self.given and c.header.role == role]
            best = min((column.header.rank for column in found), default=0)
            found = [column for column in found if column.header.rank == best]
        if len(found) > 1:
            both = " and ".join(f"{column.label} ({column.letter})" for column in found[:2])
            way_out = f"choose with --column {role}={found[0].letter}"
            raise Malformed(f"the columns {both} could each be {quote(role)}; {way_out}", self.place)
        if found:
            self.left.remove(found[0])
        return found[0] if found else None

    def take_names(self) -> Column | None:
        """A column headed as names, or else the first one that holds text and has no other role."""
        column = self.take("name")
        if column is not None and column.cells and not any(column.cells):
            self.left.append(column)
            return None
        if column is None:
            spare = (c for c in self.left if c not in self.given and c.header.role is None)
            column = next((c for c in spare if _mostly_text(c.cells)), None)
            if column is not None:
                self.left.remove(column)
                self.notes.append(f"The jobs' names were taken from the column {column.label}.")
        return column

    def note_ignored(self) -> None:
        if unused := [*self.ignored, *self.left]:
            self.notes.append(f"Ignored columns: {', '.join(column.label for column in unused)}.")


def read_table(data: bytes, options: TableOptions, limits: Limits, notes: list[str]) -> Table:
    if data.startswith(WORKBOOK):
        from algorithms.readers.workbook import read_workbook

        return Table(read_workbook(data, options.sheet, limits, notes), options, limits, notes)
    return Table(read_csv(decode(data, options.encoding, notes), limits), options, limits, notes)


def _header_index(rows: list[Row]) -> int:
    """Of the wide rows above the first job, the one with the most known headers."""
    width = max(len(row.cells) for row in rows[:200])
    candidates: list[int] = []
    for index, row in enumerate(rows[:50]):
        wide = 2 * sum(map(bool, row.cells)) > width or len(row.cells) == width
        has_numbers = any(re.fullmatch(r"[0-9.,:/ ]*[0-9]\s?[a-z]{0,3}", cell) for cell in row.cells)
        if has_numbers and any(known_headers(rows[k]) or len(rows[k].cells) == width for k in candidates):
            break
        if wide or known_headers(row) > 1:
            candidates.append(index)
    # Among equals a later row wins over a title, and an earlier one over a row of data.
    return max(
        candidates or [0],
        key=lambda k: (known_headers(rows[k]), len(rows[k].cells), k if known_headers(rows[k]) else -k),
    )


def _mostly_text(cells: Collection[str]) -> bool:
    is_text = [not cell.lstrip("+-.,")[:1].isdigit() for cell in cells if cell.casefold() not in MISSING]
    return any(is_text) and 2 * sum(is_text) >= len(is_text)


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _letter(column: int) -> str:
    return (_letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
