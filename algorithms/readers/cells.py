"""From cells to exact numbers: decimal marks, thousands, and durations."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from algorithms.readers.grid import Typed
from algorithms.readers.headers import SECONDS_IN
from algorithms.readers.table import MISSING, Column, Table
from certificates.errors import Malformed, quote
from certificates.limits import Limits
from certificates.numbers import read_number

Number = int | Fraction
MARKS = {"point": ".", "comma": ","}
OTHER = {".": ",", ",": "."}
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = {mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:[ '’{OTHER[mark]}][0-9]{{3}})+") for mark in OTHER}
_PLAIN = re.compile(r"([+-]?)([0-9][0-9 '’.,]*|[.,][0-9]+)([eE][+-]?[0-9]+|/[0-9]+)?")
_CLOCK = re.compile(
    r"(?:([0-9]{1,99})(?: days?,? |-))?([0-9]{1,99}):([0-5][0-9]):([0-5][0-9](?:[.,][0-9]+)?)"
)
_AMOUNT = re.compile(r"([0-9][0-9.,]*) ?([a-zμ]+) ?")


def read_numbers(
    table: Table, times: Sequence[Column], others: Sequence[Column] = (), blanks: bool = False
) -> list[list[Number | None]]:
    """Each column's numbers, `times` first and in one unit. With `blanks`, a time may be missing."""
    for column in (*times, *others):
        column.check_calculated()
    mark = _decimal_mark(table, [*times, *others])
    read = [[_cell(c, k, mark, table.limits, blanks) for k in range(len(c.cells))] for c in times]
    carried = next(
        (
            c.place(k)
            for c, cells in zip(times, read, strict=True)
            for k, (_, unit) in enumerate(cells)
            if unit
        ),
        None,
    )
    stated = {column.header.unit for column in times} - {None}
    if carried is None and len(stated) <= 1:
        numbers = [[value for value, _ in cells] for cells in read]
    else:
        table.notes.append("Times were converted to seconds.")
        elsewhere = f"{carried} has one" if carried else "other columns have different ones"
        numbers = [_in_seconds(column, cells, elsewhere) for column, cells in zip(times, read, strict=True)]
    for column in others:
        if any(cell.endswith("%") for cell in column.cells):
            column = replace(column, cells=list(map(_without_percent, column.cells)))
        cells = [_cell(column, k, mark, table.limits, False) for k in range(len(column.cells))]
        for entry in (k for k, (_, unit) in enumerate(cells) if unit):
            raise Malformed("expected a plain number, but found a duration", column.place(entry))
        numbers.append([value for value, _ in cells])
    return numbers


def _without_percent(cell: str) -> str:
    return type(cell)(f"{cell[:-1].rstrip()}e-2") if cell.endswith("%") else cell


def _in_seconds(
    column: Column, cells: list[tuple[Number | None, bool]], elsewhere: str
) -> list[Number | None]:
    numbers = []
    for entry, (value, is_seconds) in enumerate(cells):
        if value and not is_seconds:
            if column.header.unit is None:
                reason = f"{quote(column.cells[entry])} has no unit, and {elsewhere}"
                raise Malformed(f"{reason}; add one to the header, such as (s) or (min)", column.place(entry))
            value *= column.header.unit
        numbers.append(value)
    return numbers


def _decimal_mark(table: Table, columns: Sequence[Column]) -> str:
    """The mark that the cells show. 1,234 shows nothing, and is refused unless another cell settles it."""
    if table.options.decimal is not None:
        if table.options.decimal not in MARKS:
            raise Malformed('the decimal mark is "point" or "comma"', "--decimal")
        return MARKS[table.options.decimal]
    shown: dict[str, str] = {}
    doubtful: dict[str, tuple[str, str]] = {}
    grouping = set()
    for column in columns:
        for entry, cell in enumerate(column.cells):
            if type(cell) is Typed or not ("." in cell or "," in cell) or "day" in cell:
                continue
            mark = max(OTHER, key=cell.rfind)
            if mark in shown and OTHER[mark] not in cell and cell.count(mark) == 1:
                continue
            digits = re.sub(r"\s*[^\W\d]+$", "", cell[:1000])
            if _EITHER_WAY.fullmatch(digits):
                if mark not in doubtful:
                    doubtful[mark] = cell, column.place(entry)
                continue
            if cell.count(mark) > 1 and _GROUPED[OTHER[mark]].fullmatch(digits):
                mark = OTHER[mark]
            if OTHER[mark] in cell:
                grouping.add(OTHER[mark])
            if mark not in shown and _PLAIN.match(cell):
                shown[mark] = column.place(entry)
    if len(shown) > 1:
        raise Malformed(
            f"this has a decimal comma, and {shown['.']} a decimal point; use one of them", shown[","]
        )
    for mark, (cell, place) in doubtful.items():
        usual = not shown and mark == "." and table.separator != ";" and "," not in doubtful
        if mark not in shown and mark not in grouping and not usual:
            readings = f"{cell.replace(mark, '')} or {cell.replace(mark, '.')}"
            raise Malformed(
                f"{quote(cell)} could mean {readings}; give --decimal point or --decimal comma", place
            )
    return next(iter(shown), ".")


def _cell(column: Column, entry: int, mark: str, limits: Limits, blanks: bool) -> tuple[Number | None, bool]:
    """The cell's number, and whether it is known to be in seconds."""
    cell = column.cells[entry]
    if cell.isascii() and cell.isdigit() and len(cell) < 19:
        return int(cell), False
    if blanks and cell.casefold() in MISSING:
        return None, False
    whole, _, decimals = cell.partition(mark)
    if whole and decimals.isdigit() and whole.isdigit() and cell.isascii() and len(cell) < 30:
        return Fraction(int(whole + decimals), 10 ** len(decimals)), False
    try:
        value, is_seconds = _parse(cell, "." if type(cell) is Typed else mark, limits)
    except Malformed as error:
        raise Malformed(error.reason, column.place(entry)) from None
    if value < 0:
        raise Malformed(f"expected a number from 0, but found {quote(cell)}", column.place(entry))
    return value, is_seconds


def _parse(cell: str, mark: str, limits: Limits) -> tuple[Fraction, bool]:
    if not cell:
        raise Malformed("the cell is empty; fill it in, or leave the row out with --skip-row")
    limits.enforce("digits", len(cell) // 3)
    text = cell if cell.isascii() else _plain_characters(cell)
    if _PLAIN.fullmatch(text):
        return _plain(text, mark, limits), False
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = clock.groups("0")
        rest = int(seconds) if seconds.isdigit() else _plain(seconds.replace(",", "."), ".", limits)
        return Fraction(((int(days) * 24 + int(hours)) * 60 + int(minutes)) * 60 + rest), True
    amounts = _AMOUNT.findall(text.lower())
    if amounts and not _AMOUNT.sub("", text.lower()) and all(unit in SECONDS_IN for _, unit in amounts):
        return sum(
            (_plain(number, mark, limits) * SECONDS_IN[unit] for number, unit in amounts), Fraction(0)
        ), True
    if re.fullmatch(r"[0-9]+:[0-9]{2}", text):
        raise Malformed(f"{quote(cell)} could be hours or minutes; write {text}:00 or 0:{text.zfill(5)}")
    if cell.startswith("="):
        raise Malformed(f"the formula {quote(cell)} has no saved value; open the file and save it again")
    if text.endswith("%"):
        raise Malformed(
            f'{quote(cell)} is a percentage, which only a column "overrun" or "deviation" may hold'
        )
    raise Malformed(f"expected a number such as 2.5 or a duration such as 1:30:00, but found {quote(cell)}")


def _plain_characters(cell: str) -> str:
    """Full-width digits and special spaces as ASCII. Not all of NFKC, which would turn 10² into 102."""
    wide = ("<wide>", "<noBreak>", "<compat>")
    return "".join(
        unicodedata.normalize("NFKC", char) if unicodedata.decomposition(char).startswith(wide) else char
        for char in cell.replace("−", "-")
    )


def _plain(text: str, mark: str, limits: Limits) -> Fraction:
    match = _PLAIN.fullmatch(text)
    sign, digits, suffix = match.groups("") if match else ("", "?", "")
    whole, _, decimals = digits.partition(mark)
    if _GROUPED[mark].fullmatch(whole):
        whole = re.sub("[^0-9]", "", whole)
    if not (whole + decimals).isdigit():
        name = "point" if mark == "." else "comma"
        raise Malformed(f"{quote(text)} is not a number with a decimal {name}")
    written = f"{sign.strip('+')}{whole.lstrip('0') or 0}{'.' if decimals else ''}{decimals}{suffix}"
    return read_number(written, "", limits)
