"""Which jobs to read, and the ways out of an ambiguous table."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from certificates.errors import Malformed
from certificates.files import FilePath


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
    only_latest: bool = False
    group_by: str | None = None  # "file" or "class"
    default_size: Any = None  # a number, for a job that was never measured
    job_list: FilePath | None = None
    runs: str | None = None  # a pattern: files in whose paths it matches the same text are one run's shards

    def __post_init__(self) -> None:
        if self.group_by not in (None, "file", "class"):
            raise Malformed('expected "file" or "class"', "--group-by")


NO_OPTIONS = TableOptions()
