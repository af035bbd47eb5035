"""From an .xlsx workbook to rows of text."""

import datetime
import io
import warnings
import zipfile
from decimal import Decimal
from typing import Any

from algorithms.readers.grid import Grid, Row, Typed, known_headers, trimmed_row
from certificates.errors import Malformed, printable, quote
from certificates.limits import Limits

LAST_ROW = 2**20


def read_workbook(data: bytes, sheet: str | None, limits: Limits, notes: list[str]) -> Grid:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            sheets = _sheets(data, sheet, limits)
    except Malformed:
        raise
    except Exception as error:  # a damaged archive can raise nearly anything
        raise Malformed(f"this is not a readable .xlsx workbook: {printable(str(error))[:100]}") from None
    filled = [name for name, rows in sheets.items() if rows]
    tables = [name for name in filled if any(known_headers(row) > 1 for row in sheets[name][:30])] or filled
    if len(tables) > 1:
        raise Malformed(f"the sheets {', '.join(map(quote, tables))} could each hold the jobs; give --sheet")
    if len(filled) > 1:
        notes.append(f"Only the sheet {quote(tables[0])} was read. --sheet names another.")
    return Grid(sheets[tables[0]] if tables else [])


def _sheets(data: bytes, wanted: str | None, limits: Limits) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.enforce("file_bytes", sum(member.file_size for member in archive.infolist()))
        # Counted before parsing, since a few packed bytes can become millions of objects in one row.
        contents = map(archive.read, archive.infolist())
        limits.enforce("values", 4 * sum(_elements(content) for content in contents))
    values, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
    )
    names = [sheet.title for sheet in values.worksheets]
    if wanted is not None and wanted not in names:
        raise Malformed(f"there is no sheet {quote(wanted)}; the sheets are {', '.join(map(quote, names))}")
    return {name: _rows(values[name], formulas[name], limits) for name in names if wanted in (None, name)}


def _elements(content: bytes) -> int:
    return content.count(b"<") - content.count(b"</")


def _rows(values: Any, formulas: Any, limits: Limits) -> list[Row]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    rows, count = [], 0
    for number, (cells, written) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        if number > LAST_ROW:
            raise Malformed(f"this workbook is damaged: no sheet has more than {LAST_ROW:,} rows")
        count += 4 + len(cells)
        limits.enforce("values", count)
        row = trimmed_row(number, [_text(cell, source) for cell, source in zip(cells, written, strict=True)])
        if row.cells:
            rows.append(row)
    return rows


def _text(cell: Any, source: Any) -> str:
    value = cell.value
    if value is None:  # a formula that was never calculated must not pass for an empty cell
        return str(source.value) if source.data_type == "f" and cell.data_type == "n" else ""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta) and value.days >= 0:
        minutes, seconds = divmod(value.days * 86400 + value.seconds, 60)
        fraction = f".{value.microseconds:06}".rstrip("0").rstrip(".")
        return Typed(f"{minutes // 60}:{minutes % 60:02}:{seconds:02}{fraction}")
    if type(value) is int or type(value) is float:
        text = f"{Decimal(repr(value)).normalize():f}" if type(value) is float else str(value)
        # The format 000 shows the name 007.
        return Typed(text.zfill(len(cell.number_format)) if set(cell.number_format) == {"0"} else text)
    return str(value).strip()
