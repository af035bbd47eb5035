"""From an .xlsx workbook to rows of text, as a spreadsheet program would show them."""

import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from algorithms.readers.grid import Grid, Row, Typed, Uncalculated, known_headers, trimmed_row
from algorithms.readers.markup import count_elements, walk
from algorithms.readers.notes import listing, quoted
from certificates.errors import Malformed, printable, quote
from certificates.limits import Limits

LAST_ROW = 2**20
LAST_COLUMN = 2**14
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]')  # in a number format


@dataclass
class Layout:
    """What one part of the archive says beyond its cells' values, which openpyxl's fast reader drops."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)  # from 0
    merged: list[str] = field(default_factory=list)
    awaits_calculation: bool = False  # a library wrote the file, and put 0 for each formula's value
    row: int = 0

    def visit(self, name: str, attributes: dict[str, str], _line: int) -> None:
        if name == "row":
            self.row = int(float(attributes.get("r", self.row + 1)))
            if attributes.get("hidden") in ("1", "true"):
                self.hidden_rows.add(self.row)
        elif name == "col" and attributes.get("hidden") in ("1", "true"):
            self.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif name == "mergeCell":
            self.merged.append(attributes["ref"])
        elif name == "calcPr":
            self.awaits_calculation = attributes.get("fullCalcOnLoad") in ("1", "true")


def read_workbook(data: bytes, sheet: str | None, limits: Limits, notes: list[str]) -> Grid:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            return _read(data, sheet, limits, notes)
    except Malformed:
        raise
    except Exception as error:  # a damaged archive can raise nearly anything
        raise Malformed(f"this is not a readable .xlsx workbook: {printable(str(error))[:100]}") from None


def _read(data: bytes, wanted: str | None, limits: Limits, notes: list[str]) -> Grid:
    from openpyxl import load_workbook

    layouts = _layouts(data, limits)
    stale = any(layout.awaits_calculation for layout in layouts.values())
    values, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
    )
    sheets: dict[str, Any] = {sheet.title: sheet for sheet in values.worksheets}
    if wanted is not None and wanted not in sheets:
        raise Malformed(f"there is no sheet {quote(wanted)}; the sheets are {', '.join(map(quote, sheets))}")
    hidden = [name for name, sheet in sheets.items() if sheet.sheet_state != "visible" and wanted is None]
    read = {
        name: _rows(sheet, formulas[name], stale, limits)
        for name, sheet in sheets.items()
        if wanted in (None, name) and name not in hidden
    }
    filled = [name for name, rows in read.items() if rows]
    tables = [name for name in filled if any(known_headers(row) > 1 for row in read[name][:30])] or filled
    if len(tables) > 1:
        raise Malformed(f"the sheets {', '.join(map(quote, tables))} could each hold the jobs; give --sheet")
    if hidden and not tables:
        raise Malformed(f"only hidden sheets could hold the jobs; give --sheet {quote(hidden[0])}")
    if not tables:
        return Grid([])
    if len(filled) > 1 or hidden:
        unread = f", and not the hidden {quoted(hidden)}" if hidden else ""
        notes.append(f"Only the sheet {quote(tables[0])} was read{unread}. --sheet names another.")
    layout = layouts[sheets[tables[0]]._worksheet_path]
    _fill_merged(read[tables[0]], layout.merged, limits, notes)
    return Grid(read[tables[0]], "", frozenset(layout.hidden_rows), tuple(layout.hidden_columns))


def _layouts(data: bytes, limits: Limits) -> dict[str, Layout]:
    """Each XML part by its path. Entities and deep nesting are refused here, before openpyxl meets them."""
    layouts = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.enforce("file_bytes", sum(member.file_size for member in archive.infolist()))
        # Counted before parsing, since a few packed bytes can become millions of objects in one row.
        limits.enforce("values", 4 * sum(map(count_elements, map(archive.read, archive.infolist()))))
        for member in archive.infolist():
            content = archive.read(member)
            is_markup = content.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")
            if is_markup and not member.filename.endswith((".vml", ".svg")):  # pictures, and often not XML
                layouts[member.filename] = Layout()
                try:
                    walk(content, limits, layouts[member.filename].visit)
                except Malformed as error:
                    raise Malformed(error.reason, f"{member.filename}, {error.at}") from None
    return layouts


def _rows(values: Any, formulas: Any, stale: bool, limits: Limits) -> list[Row]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    rows, count = [], 0
    for number, (cells, written) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        if number > LAST_ROW:
            raise Malformed(f"this workbook is damaged: no sheet has more than {LAST_ROW:,} rows")
        count += 4 + len(cells)
        limits.enforce("values", count)
        row = trimmed_row(number, [_text(*pair, stale) for pair in zip(cells, written, strict=True)])
        if row.cells:
            rows.append(row)
    return rows


def _fill_merged(rows: list[Row], merged: list[str], limits: Limits, notes: list[str]) -> None:
    """A merged cell's value holds for each row that it spans. Only a number also holds for each column."""
    from openpyxl.utils.cell import range_boundaries

    numbers, filled, count = [row.number for row in rows], [], 0
    for area in merged:
        left, top, right, bottom = (edge or 0 for edge in range_boundaries(area))
        spanned = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        count += len(spanned) * max(1, right - left + 1)
        limits.enforce("values", count)
        if not spanned or spanned[0].number != top or not 0 < left <= len(spanned[0].cells):
            continue
        value = spanned[0].cells[left - 1]
        right = min(right, LAST_COLUMN) if type(value) is Typed else left
        if value and right >= left and (len(spanned) > 1 or right > left):
            filled.append(printable(area))
            for row in spanned:
                row.cells.extend([""] * (right - len(row.cells)))
                row.cells[left - 1 : right] = [value] * (right - left + 1)
    if filled:
        notes.append(f"A merged cell's value was taken for every cell that it covers: {listing(filled)}.")


def _text(cell: Any, source: Any, stale: bool) -> str:
    value = cell.value
    if source.data_type == "f":
        is_zero = value in (0, datetime.time(), datetime.timedelta()) and type(value) is not bool
        if (value is None and cell.data_type == "n") or (stale and is_zero):
            return Uncalculated(getattr(source.value, "text", source.value) or "=")
    if value is None:
        return ""
    if isinstance(value, datetime.datetime | datetime.time | datetime.timedelta):
        return _duration(cell) or str(value)
    if type(value) is int or type(value) is float:
        number = Decimal(f"{value:.15g}" if type(value) is float else value)  # a spreadsheet shows 15 digits
        if "%" in cell.number_format and "%" in _LITERALS.sub("", cell.number_format):
            return Typed(f"{(number * 100).normalize():f}%")
        # The format 000 shows the name 007.
        return Typed(f"{number:f}".zfill(len(cell.number_format) * (set(cell.number_format) == {"0"})))
    return str(value).strip()


def _duration(cell: Any) -> Typed | None:
    """The whole of a time, even where its format shows 26 hours as 2:00:00. None for a date."""
    from openpyxl.utils.datetime import to_excel

    days = to_excel(cell.value, cell.parent.parent.epoch)  # type: ignore[no-untyped-call]
    if isinstance(cell.value, datetime.datetime):
        shown = _LITERALS.sub("", cell.number_format.lower())
        if "y" in shown or not re.search("[hs]", shown) or days > 3650:
            return None
    if days < 0:
        return None
    minutes, milliseconds = divmod(round(days * 86_400_000), 60_000)
    seconds = f"{milliseconds // 1000:02}.{milliseconds % 1000:03}".rstrip("0").rstrip(".")
    return Typed(f"{minutes // 60}:{minutes % 60:02}:{seconds}")
