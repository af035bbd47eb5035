"""The machines, as flags give them and as tables name them."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from algorithms.readers.table import Column
from certificates.cells import escape_controls
from certificates.errors import Malformed, quote
from certificates.limits import Limits
from certificates.numbers import read_number


def machines_from_flags(machines: Any, speeds: Any, limits: Limits) -> dict[str, Any]:
    """The `machines` object of an instance, which is empty if neither flag was given."""
    made: dict[str, Any] = {}
    text = str(machines).strip()
    if machines is not None and re.fullmatch(r"[-+0-9./eE]*", text):
        if not re.fullmatch("[1-9][0-9]{0,17}", text):
            raise Malformed(
                f"expected a whole number from 1, or names, but found {quote(text)}", "--machines"
            )
        made["count"] = int(text)
    elif isinstance(machines, list) and not all(type(name) is str for name in machines):
        raise Malformed("a list of machines holds their names, as text; speeds go in `speeds`", "--machines")
    elif machines is not None:
        names = [str(name) for name in _listed(machines)]
        if len(names) < 2 or not all(names) or len(set(names)) < len(names):
            reason = f"expected a number, or two or more different names with commas, but found {quote(text)}"
            raise Malformed(reason, "--machines")
        made = {"count": len(names), "name": names}
    if speeds is not None:
        made["speeds"] = [read_number(speed, "--speeds", limits) for speed in _listed(speeds) or [""]]
        if min(made["speeds"]) <= 0:
            raise Malformed(f"a speed must be above 0, but one is {min(made['speeds'])}", "--speeds")
        if made.setdefault("count", len(made["speeds"])) != len(made["speeds"]):
            raise Malformed(
                f"there are {len(made['speeds'])} speeds for {made['count']} machines", "--speeds"
            )
    limits.enforce("machines", made.get("count", 0), "--machines")
    return made


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [part.strip() for part in str(value).split(",")]


@dataclass(frozen=True)
class MachineNames:
    """Finds a machine by its name, or else by its number from 0."""

    count: int
    names: list[str] | None

    @cached_property
    def numbers(self) -> dict[str, int]:
        """By the name itself, and as `--assignment` writes it."""
        numbered = list(enumerate(self.names or []))
        return {escape_controls(name): k for k, name in numbered} | {name: k for k, name in numbered}

    def find(self, text: str, at: str) -> int:
        if text in self.numbers:
            return self.numbers[text]
        # Beside names that are numerals, a number could mean either.
        whole = text.removesuffix(".0")  # as pandas writes a column that has an empty cell
        by_number = re.fullmatch("[0-9]{1,9}", whole) and not any(map(str.isdigit, self.numbers))
        if by_number and int(whole) < self.count:
            return int(whole)
        known = f"they are numbered 0 to {self.count - 1}, unless --machines a,b,c names them"
        if self.names:
            known = f"they are {', '.join(map(quote, self.names[:10]))}{', …' if self.count > 10 else ''}"
        raise Malformed(f"there is no machine {quote(text)}: {known}", at)

    def eligible(self, column: Column) -> list[list[int] | None]:
        return [self._listed(cell, column.place(entry)) for entry, cell in enumerate(column.cells)]

    def _listed(self, cell: str, at: str) -> list[int] | None:
        if cell.casefold() in ("", "*", "all", "any") and cell not in self.numbers:
            return None
        parts = [part.strip(" '\"") for part in re.split("[,;|]", cell.strip("[]{}"))]
        listed = [name for part in parts for name in ([part] if part in self.numbers else part.split())]
        if not listed:
            raise Malformed("the job has no eligible machine; leave the cell empty to allow all", at)
        return [self.find(name, at) for name in listed]
