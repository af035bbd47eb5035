"""Tables that a Python program holds. pandas and NumPy are known by their attributes, and never imported."""

import os
from fractions import Fraction
from typing import Any

from algorithms.readers.grid import Grid, Typed, trimmed_row
from algorithms.readers.headers import read_header
from certificates.errors import Malformed
from certificates.files import FilePath
from certificates.numbers import DecimalText, describe
from certificates.values import labels_of, plain


def paths_in(value: Any) -> list[FilePath] | None:
    """None for a table."""
    items: Any = [value] if isinstance(value, str | bytes | os.PathLike) else value
    if hasattr(type(value), "columns") or isinstance(value, dict):
        return None
    if not hasattr(items, "__len__"):  # such as `Path.glob`
        return list(items) if hasattr(items, "__iter__") else None
    return list(items) if all(isinstance(item, str | bytes | os.PathLike) for item in items) else None


def as_grid(value: Any, history: bool, notes: list[str]) -> Grid:
    """Rows are numbered as in a file, where the header is row 1."""
    columns = _columns(value, history)
    labels = labels_of(value) or []
    titles = list(getattr(getattr(value, "index", None), "names", [None]))
    is_named = any(read_header(title).role == "name" for title, _ in columns)
    is_named = is_named or any(type(cell) is str for _, cells in columns for cell in cells[:1])
    if any(titles) or not all(isinstance(label, int) for label in labels):
        levels = zip(*labels, strict=True) if len(titles) > 1 else [labels]
        columns[:0] = [(_cell(title), plain(level)) for title, level in zip(titles, levels, strict=False)]
    elif labels != list(range(len(labels))) and not is_named:  # rows that were sorted or picked out
        columns.insert(0, ("name", labels))
    elif history and not is_named:
        notes.append("Nothing names the jobs, so each row was read as a job, and each column as a run.")
    lines = zip(*([title, *map(_cell, cells)] for title, cells in columns), strict=True)
    rows = [trimmed_row(number, list(cells)) for number, cells in enumerate(lines, 1)]
    # Unlike an empty line, a row of missing values is a job.
    return Grid([row if row.cells else row._replace(cells=["NA"]) for row in rows])


def _columns(value: Any, history: bool) -> list[tuple[str, list[Any]]]:
    if hasattr(type(value), "columns") and hasattr(value, "iloc"):
        titles = [title[-1] or title[0] if isinstance(title, tuple) else title for title in value.columns]
        columns = [plain(value.iloc[:, place]) for place in range(len(titles))]
    elif titles := list(getattr(getattr(value, "dtype", None), "names", None) or ()):
        columns = [plain(value[title]) for title in titles]
    else:
        rows = plain(list(value.values()) if isinstance(value, dict) else value)
        if not isinstance(rows, list):
            raise Malformed(f"expected a path, a DataFrame or an array, but found {describe(value)}")
        if not any(isinstance(row, list | dict) for row in rows):
            return [("predicted", rows)]
        if not history or isinstance(value, dict) or len({type(r) is list and len(r) for r in rows}) > 1:
            reason = "these columns may be sizes, machines or runs; give a DataFrame that names them"
            raise Malformed(
                f"{reason}, use read_instance, or give history=True and a row of runs for each job"
            )
        columns = [list(column) for column in zip(*rows, strict=True)]
        titles = list(range(len(columns)))
    titles = [f"run {title}" if history and type(plain(title)) is int else title for title in titles]
    return list(zip(map(_cell, titles), columns, strict=True))


def _cell(value: Any) -> str:
    if isinstance(value, list | set | frozenset):  # of eligible machines, and an empty one allows none
        return f"[{', '.join(map(_cell, value))}]"
    if value is None or (type(value) is not str and str(value).casefold() in ("nan", "<na>", "nat")):
        return ""
    if type(value) is str:
        return "" if value == "NaT" else value.strip()
    return Typed(value) if type(value) in (int, Fraction, DecimalText) else str(value)
