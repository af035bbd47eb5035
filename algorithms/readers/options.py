"""The ways out of an ambiguous table."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class TableOptions:
    """Each field is a flag of `certify`. A column is named by its header, or by its letter."""

    encoding: str | None = None
    decimal: str | None = None  # "point" or "comma"
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # from a column to its role
    ignore: Collection[str] = ()
    skip_rows: Collection[int] = ()
    keep_rows: bool = False  # even those that look like totals, or repeat a name


NO_OPTIONS = TableOptions()
