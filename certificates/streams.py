"""Standard streams that are closed, full or no longer read. None of these may change a verdict."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TextIO


def reopen_closed_streams() -> None:
    """Otherwise the next file to be opened would take a closed stream's number, and get its text."""
    while (number := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(number, True)
    sys.stdout = sys.stdout or open(os.devnull, "w")  # noqa: SIM115
    sys.stderr = sys.stderr or open(os.devnull, "w")  # noqa: SIM115
    os.close(number)


class Steady:
    """Stands in for a stream. When a write fails it keeps the `error`, and drops the rest."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream
        self.error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    def write(self, text: str) -> int:
        self._attempt(lambda: self.stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self.stream.flush)

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except OSError as error:
            self.error = self.error or error
            # Python flushes the stream again as it ends, and exits 120 if that fails.
            with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self.stream.fileno())
