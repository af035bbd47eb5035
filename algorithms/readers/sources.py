"""From a file's bytes to what it holds. The format is told by content, not by the file's name."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from algorithms.readers.benchmark import FORMATS, read_benchmark
from algorithms.readers.grid import NUMERIC, read_csv
from algorithms.readers.headers import read_header
from algorithms.readers.junit import XML_START, read_junit
from algorithms.readers.options import TableOptions
from algorithms.readers.table import WORKBOOK, Table, read_table
from algorithms.readers.text import decode
from algorithms.readers.timings import read_json_timings, read_runtime_log
from certificates.errors import Malformed, quote
from certificates.files import FilePath, parse_json, read_bytes
from certificates.limits import Limits

JSON_START = re.compile(r'\s*(?:\{\s*(?:["}\']|$)|\[\s*(?:[-0-9"\[\]{]|$))')
_FENCE = re.compile(r"(?<![^\r\n]) {0,3}(?:`{3,9}|~{3,9})[\w -]{0,20}[,;\t]*(?![^\r\n])")


def read_source(
    data: bytes, options: TableOptions, limits: Limits, notes: list[str], other: Callable[[str], Any]
) -> Any:
    """A JSON value, whatever `other` makes of the text, or else a `Table`."""
    if data.startswith(WORKBOOK):
        return read_table(data, options, limits, notes)
    text = _unfenced(decode(data, options.encoding, notes), notes)
    if JSON_START.match(text):
        return parse_json(text, limits)
    return other(text) or Table(read_csv(text, limits), options, limits, notes)


def _unfenced(text: str, notes: list[str]) -> str:
    """What stands in a pasted Markdown fence, on its own lines. One in a quoted cell or in XML is text."""
    if not ("```" in text or "~~~" in text) or XML_START.match(text):
        return text
    before, *rest = _FENCE.split(text, 2)
    if not rest or before.count('"') % 2:
        return text
    if len(rest) == 1:  # only one end was copied
        return before + rest[0]
    if _FENCE.search(rest[1]):
        raise Malformed("this has several Markdown fences; keep the one that holds the jobs")
    if outside := f"{before.strip()} {rest[1].strip()}".strip():
        notes.append(f"Only what stands in the Markdown fence was read, and not {quote(outside)}.")
    return re.sub(r"[^\r\n]", "", before) + rest[0]


def read_jobs_source(
    path: FilePath, history: bool, options: TableOptions, limits: Limits, notes: list[str]
) -> Any:
    """A `Table`, a `Report`, or what may be the JSON form of an instance."""

    def other(text: str) -> Any:
        if XML_START.match(text):
            return read_junit(text, options, limits, notes)
        found = read_runtime_log(text, limits) or (not history and read_benchmark(text, limits, notes))
        if not found and not options.columns:
            _refuse_a_title(text, history, limits)
        return found

    source = read_source(read_bytes(path, limits), options, limits, notes, other)
    if not isinstance(source, Table):
        return read_json_timings(source, options.group_by, limits, notes) or source
    if not history and not source.given and all(map(NUMERIC.fullmatch, source.header.cells)):
        reason = f"there is no header, and the count of the numbers fits no benchmark format: {FORMATS}"
        raise Malformed(f'{reason}. Above a list of sizes, add the line "predicted"', source.place)
    return source


def _refuse_a_title(text: str, history: bool, limits: Limits) -> None:
    """Only a table may have a title. Advice about columns would lead astray for any other file."""
    title = re.match(r"\s*+([^\r\n]{1,200})\s+", text)
    if title is None or any(read_header(cell).role for cell in re.split("[,;|\t]", title[1])):
        return
    rest = text[title.end() :]
    is_other = bool(re.match(r'\{\s*"|\[\s*[\[{]', rest) or XML_START.match(rest))
    if not is_other and not history and re.search(r"[^\W\d_]", title[1]):
        with suppress(Malformed):
            is_other = read_benchmark(rest, limits, []) is not None
    if is_other:
        raise Malformed(f"only a table may have a title; remove the line {quote(title[1])}", "line 1")


@contextmanager
def naming(path: FilePath) -> Iterator[None]:
    """Among several files, an error says which one it means."""
    try:
        yield
    except Malformed as error:
        raise Malformed(error.reason, ", ".join(filter(None, [os.fspath(path), error.at]))) from None
