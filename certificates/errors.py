"""The one error that reading raises, and a safe way to show a user's text."""

import json


class Malformed(ValueError):
    """Input that is unreadable, outside the format or past a size limit (exit code 2).

    `at` is the place: a JSON Pointer, or a row and column of a table.
    """

    def __init__(self, reason: str, at: str = "") -> None:
        super().__init__(reason, at)
        self.reason = reason
        self.at = at

    def __str__(self) -> str:
        return f"{printable(self.at)}: {self.reason}" if self.at else self.reason


def printable(text: str) -> str:
    """Escape whatever could move a terminal's cursor or start a new line."""
    return "".join(char if char.isprintable() else json.dumps(char)[1:-1] for char in text).replace(
        "\x7f", "\\u007f"
    )


def quote(text: str, longest: int = 80) -> str:
    """A user's text inside a message: quoted, on one line, and cut if long."""
    return f'"{printable(text[:longest])}{"…" if len(text) > longest else ""}"'


def pointer(parent: str, key: str) -> str:
    """The JSON Pointer of `key` in the object at `parent`."""
    return f"{parent}/{key.replace('~', '~0').replace('/', '~1')}"
