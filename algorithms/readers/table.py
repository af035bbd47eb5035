"""From rows of text to named columns: the header, the roles, and the rows that are no jobs."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from algorithms.readers.grid import NUMERIC, Grid, Row, Uncalculated, known_headers, read_csv
from algorithms.readers.headers import ROLES, Header, read_header
from algorithms.readers.notes import WARNING, listing
from algorithms.readers.options import TableOptions
from algorithms.readers.text import decode
from certificates.errors import Malformed, quote
from certificates.limits import Limits

WORKBOOK = b"PK\x03\x04"
MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—"}
UNMET = {"predecessors": "the order of tasks", "deadline": "the times at which tasks may run"}


@dataclass(frozen=True, eq=False)
class Column:
    letter: str
    title: str
    header: Header
    cells: list[str]
    rows: list[int]
    hidden: bool = False
    row_word: str = "row"

    @property
    def label(self) -> str:
        return quote(self.title) if self.title else self.letter

    def place(self, entry: int) -> str:
        return f"{self.row_word} {self.rows[entry]}, column {self.label}"

    def check_calculated(self) -> None:
        if Uncalculated in map(type, self.cells):
            entry = list(map(type, self.cells)).index(Uncalculated)
            raise Malformed(
                f"the formula {quote(self.cells[entry])} has no saved value, since the cell "
                f"{self.letter}{self.rows[entry]} was never calculated; open the workbook, and save it",
                self.place(entry),
            )

    def has_numbers(self) -> bool:
        return any(NUMERIC.fullmatch(cell) for cell in self.cells)

    def is_counter(self) -> bool:
        """Whether it numbers the rows, from 0 or from 1."""
        return any(all(cell == str(k) for k, cell in enumerate(self.cells, start)) for start in (0, 1))


class Table:
    """`take` hands out columns by role. What nobody takes is reported by `note_unused`."""

    def __init__(
        self, grid: Grid, options: TableOptions, limits: Limits, notes: list[str], row_word: str = "row"
    ) -> None:
        self.options, self.limits, self.notes, self.separator = options, limits, notes, grid.separator
        skipped = set(options.skip_rows)
        rows = [row for row in grid.rows if row.number not in skipped and not _is_fence(row)]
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
        self.hidden_rows = [row for row in self.rows if row in grid.hidden_rows]
        hidden = {
            k
            for span in grid.hidden_columns[:width]
            for k in range(max(span.start, 0), min(span.stop, width))
        }
        self.columns = columns = [
            Column(
                _letter(k),
                title,
                read_header(title),
                [_cell(row, k) for row in body],
                self.rows,
                k in hidden,
                row_word,
            )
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
        self.use(found)
        return found[0] if found else None

    def use(self, columns: Collection[Column]) -> None:
        taken = set(columns)
        self.left = [column for column in self.left if column not in taken]
        for column in columns:
            column.check_calculated()

    def ignore(self, columns: Collection[Column]) -> None:
        self.ignored += columns
        self.left = [column for column in self.left if column not in columns]

    def keep(self, kept: Sequence[int]) -> None:
        """Only the rows at these places."""
        for column in self.columns:
            column.cells[:] = [column.cells[entry] for entry in kept]
        self.rows[:] = [self.rows[entry] for entry in kept]

    def spare_text(self, apart_from: Column | None = None) -> Column | None:
        """The first column that holds text and has no role."""
        spare = (
            c for c in self.left if c not in self.given and c.header.role is None and c is not apart_from
        )
        return next((column for column in spare if _mostly_text(column.cells)), None)

    def take_names(self, apart_from: Column | None = None) -> Column | None:
        """A column headed as names, or else the first one that holds text and has no other role."""
        column = self.take("name")
        if column is not None and column.cells and not any(column.cells):
            self.left.append(column)
            return None
        if column is None and (column := self.spare_text(apart_from) or self.spare_text()):
            self.use([column])
            self.notes.append(f"The jobs' names were taken from the column {column.label}.")
        return column

    def note_unused(self) -> None:
        """Say what was not read, and what was read though it does not show."""
        for column in self.left:
            unmet = UNMET.get(column.header.role or "")
            if unmet and any(cell.casefold() not in MISSING for cell in column.cells):
                self.notes.append(f"{WARNING}the plan does not respect {unmet}, which {column.label} gives.")
        if unused := [*self.ignored, *self.left]:
            self.notes.append(f"Ignored columns: {', '.join(column.label for column in unused)}.")
        for column in self.columns:
            if column.hidden and column not in unused and any(column.cells):
                way_out = f"--ignore {column.letter} leaves it out"
                self.notes.append(f"The column {column.label} is hidden, and was read; {way_out}.")
        if rows := self.hidden_rows:
            count = (
                "1 row is hidden, and was" if len(rows) == 1 else f"{len(rows):,} rows are hidden, and were"
            )
            self.notes.append(f"{count} read: {listing(list(map(str, rows)))}. --skip-row leaves a row out.")


def read_table(data: bytes, options: TableOptions, limits: Limits, notes: list[str]) -> Table:
    if data.startswith(WORKBOOK):
        from algorithms.readers.workbook import read_workbook

        return Table(read_workbook(data, options.sheet, limits, notes), options, limits, notes)
    return Table(read_csv(decode(data, options.encoding, notes), limits), options, limits, notes)


def _is_fence(row: Row) -> bool:
    """Markdown's, in a table that was pasted and saved again."""
    return "```" in row.cells and not any(map(NUMERIC.fullmatch, row.cells))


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
