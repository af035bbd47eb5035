"""The sizes that long searches have cleared, kept so that an interrupted search can resume.

An entry is a text behind a digest of it, its label and Z3's version, so damage or another Z3 voids it. The
text is an unfinished cover, or the SHA-256 of a query that is unsatisfiable. Queries are built afresh, so
after a changed claim or encoding none matches. The folder is the user's own and never the claims file's,
since whoever can write there can vouch for any query.
"""

import hashlib
import os
import sys
import time
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from certificates.errors import Malformed, printable
from certificates.files import write_files

FOLDER_VARIABLE = "SCHEDCERT_CACHE"
PATIENCE = 5.0  # seconds; a search that ends sooner leaves nothing behind


def _folder() -> Path | None:
    if FOLDER_VARIABLE in os.environ:
        return Path(os.environ[FOLDER_VARIABLE], "cleared") if os.environ[FOLDER_VARIABLE] else None
    base = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(base, "schedcert", "cleared") if os.path.isabs(base) else None


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


class Journal:
    def __init__(self) -> None:
        self._folder, self._solver = _folder(), version("z3-solver")
        self._started = time.monotonic()
        self._unsaved: dict[Path, str] = {}

    def _entry(self, label: str, text: str) -> str:
        return f"z3-{self._solver} {digest(label + text)}\n{text}"

    def keep(self, label: str, text: str) -> None:
        """It is written by `save`, or at once if the search has been long."""
        if self._folder is not None:
            self._unsaved[self._folder / digest(label)] = self._entry(label, text)
        if time.monotonic() - self._started >= PATIENCE:
            self.save()

    def kept(self, label: str) -> str:
        try:
            entry = (self._folder / digest(label)).read_text("utf-8", "replace") if self._folder else ""
        except OSError:
            return ""
        text = entry.partition("\n")[2]
        return text if entry == self._entry(label, text) else ""

    def forget(self, label: str) -> None:
        if self._folder is not None:
            with suppress(OSError):
                (self._folder / digest(label)).unlink()

    def save(self) -> None:
        if self._folder is None or not self._unsaved:
            return
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_files(self._unsaved)
        except (OSError, Malformed) as error:
            print(f"audit: this search cannot be resumed: {printable(str(error))}", file=sys.stderr)
            self._folder = None
        self._unsaved = {}
