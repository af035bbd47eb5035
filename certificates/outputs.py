"""A command's outputs: each is tried before the work starts, and none may replace a file that the run read.

No reader reports what it reads. Python tells an audit hook of every file that is opened, a user's module
and its data too, and the hook adds the file's device and inode to a log that child processes share. So a file
is known by any of its names and links.
"""

import os
import re
import stat
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

from certificates.errors import Malformed, printable
from certificates.files import beside, write_files

LOG_VARIABLE = "SCHEDCERT_READ_LOG"
_DOOMED: dict[bytes, str] = {}  # the files that this process is going to replace


class _Clash(BaseException):
    """Ends the run at once. A reader would take `Malformed` for one claim's mistake, and carry on."""


def _identity(path: Any) -> bytes:
    """Empty unless it is a plain file. Writing to a pipe or a device destroys nothing."""
    with suppress(OSError, ValueError):
        if stat.S_ISREG((found := os.stat(path)).st_mode):
            return b"%d:%d" % (found.st_dev, found.st_ino)
    return b""


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or isinstance(arguments[0], int) or arguments[2] & os.O_WRONLY:
        return
    if log := os.environ.get(LOG_VARIABLE):
        path = os.fsdecode(arguments[0])
        with suppress(ValueError):
            path = source_from_cache(path)
        if identity := _identity(path):
            with suppress(FileNotFoundError), open(os.open(log, os.O_WRONLY | os.O_APPEND), "wb") as file:
                file.write(identity + b"\n")
            if identity in _DOOMED:
                raise _Clash(_DOOMED[identity])


@cache
def watch_reading() -> None:
    """Once in each process, since a hook cannot be removed."""
    sys.addaudithook(_note)


def _is_input(path: str) -> Malformed:
    return Malformed(f"will not overwrite the input {printable(path)}; name another output")


class Outputs:
    """`folder` is made if need be, and files in it whose names match `names` may be written.

    `inputs` are the files that the run is known to read, so that a clash with one is found at once.
    """

    def __init__(
        self,
        files: Iterable[str | None],
        inputs: Iterable[str | None] = (),
        folder: str | None = None,
        names: str = "",
    ) -> None:
        self.files, self.folder = [file for file in files if file is not None], folder
        self.read: set[bytes] = set()
        self.replaced = list(self.files)
        if "" in (*self.files, folder):
            raise Malformed("an output's name is empty")
        if folder is not None:
            first = Path(folder, "file")  # the first thing that must be made
            while not os.path.lexists(first.parent) and first.parent != first:
                first = first.parent
            if not os.path.isdir(first.parent):
                raise Malformed(f"{printable(str(first.parent))} is not a folder")
            _try_writing(str(first), folder)
            with suppress(OSError):
                self.replaced += [
                    os.path.join(folder, x) for x in os.listdir(folder) if re.fullmatch(names, x)
                ]
        for file in self.files:
            real, made = Path(os.path.realpath(file)), folder and Path(os.path.realpath(folder))
            if real == made or (real.parent == made and re.fullmatch(names, real.name)):
                raise Malformed(f"cannot write two outputs to the one file {printable(file)}")
            if real.parent != made and _is_plain(file):
                _try_writing(file, file)
        self.expect(inputs)

    def expect(self, inputs: Iterable[str | None]) -> None:
        self.read |= {_identity(path) for path in inputs if path is not None} - {b""}
        self._check(self.replaced)

    def is_input(self, path: str | Path) -> bool:
        return _identity(path) in self.read

    def _check(self, paths: Iterable[str]) -> None:
        seen = set()
        for path in paths:
            if self.is_input(path):
                raise _is_input(path)
            if os.path.isdir(path):
                raise Malformed(f"cannot write {printable(path)}: it is a folder")
            if (real := os.path.realpath(path)) in seen and _is_plain(path):
                raise Malformed(f"cannot write two outputs to the one file {printable(path)}")
            seen.add(real)

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Learn every file that the block reads, here or in a child process."""
        doomed = {identity: path for path in self.replaced if (identity := _identity(path))}
        if not doomed and not (self.folder and os.path.isdir(self.folder)):
            yield  # there is nothing to lose
            return
        watch_reading()
        with tempfile.TemporaryDirectory() as scratch:
            (log := Path(scratch, "read")).touch()
            os.environ[LOG_VARIABLE] = str(log)
            _DOOMED.update(doomed)
            try:
                yield
            except _Clash as clash:
                raise _is_input(str(clash)) from None
            finally:
                _DOOMED.clear()
                del os.environ[LOG_VARIABLE]
                self.read.update(log.read_bytes().split())

    def write(self, files: Sequence[tuple[str, str]], in_folder: Sequence[tuple[str, str]] = ()) -> None:
        """Write each text to its path, all or none. The folders of those `in_folder` are made."""
        contents = [*files, *in_folder]
        self._check(path for path, _ in contents)
        folders = [Path(path).parent for path, _ in in_folder] + [Path(self.folder or ".")]
        with ExitStack() as undo:
            for folder in sorted({one for inner in set(folders) for one in (inner, *inner.parents)}):
                if not os.path.isdir(folder):
                    try:
                        folder.mkdir()
                    except OSError as error:
                        reason = f"cannot make the folder {printable(str(folder))}: {error.strerror}"
                        raise Malformed(reason) from None
                    undo.callback(_remove_folder, folder)
            write_files(dict(contents))
            undo.pop_all()


def _is_plain(path: str) -> bool:
    """Whether writing there makes a file, and does not feed a pipe or a device."""
    return os.path.isfile(path) or not os.path.exists(path)


def _remove_folder(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _try_writing(path: str, shown: str) -> None:
    """Only a trial tells: permissions say nothing of a read-only disk, or of what root may do."""
    if not os.path.isdir(parent := os.path.dirname(path) or "."):
        raise Malformed(f"cannot write {printable(shown)}: there is no folder {printable(parent)}")
    try:
        with suppress(FileNotFoundError):
            os.stat(path)  # a name that is too long, or a circle of links
        open(scratch := beside(os.path.realpath(path)), "xb").close()
        os.unlink(scratch)
    except OSError as error:
        raise Malformed(f"cannot write {printable(shown)}: {error.strerror}") from None
