"""Files: strict JSON in, and outputs that are written whole or not at all."""

import codecs
import json
import os
import re
import shutil
import stat
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from itertools import accumulate, chain
from typing import Any

from certificates.errors import Malformed, printable, quote
from certificates.limits import DEFAULT_LIMITS, Limits
from certificates.numbers import DecimalText

FilePath = str | os.PathLike[str]


def read_bytes(path: FilePath, limits: Limits = DEFAULT_LIMITS) -> bytes:
    try:
        with open(path, "rb") as file:
            limits.enforce("file_bytes", os.fstat(file.fileno()).st_size)
            chunks, size = [], 0
            while chunk := file.read(2**24):  # a pipe has no size to ask for
                size += len(chunk)
                limits.enforce("file_bytes", size)
                chunks.append(chunk)
            return b"".join(chunks)
    except OSError as error:
        raise Malformed(f"cannot read {printable(os.fspath(path))}: {error.strerror}") from None


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise Malformed(f"the key {quote(key)} appears twice in one object")
            seen.add(key)
    return found


def _no_constant(name: str) -> None:
    raise Malformed(f"{name} is not a number")


def _check_nesting(text: str, limits: Limits) -> None:
    """Refuse deep nesting. Only the start is read: the format's own shape refuses it further on."""
    unquoted = re.sub(r'"(?:[^"\\]|\\.?)*+"?', "", text[:100_000])
    steps = (1 if bracket in "[{" else -1 for bracket in re.findall(r"[][{}]", unquoted))
    limits.enforce("nesting", max(accumulate(steps), default=0))


def parse_json(data: bytes | str, limits: Limits = DEFAULT_LIMITS) -> Any:
    """JSON in UTF-8, UTF-16 or UTF-32, with decimals kept as text, and nothing ambiguous."""
    try:
        text = data if isinstance(data, str) else codecs.decode(data, json.detect_encoding(data))
    except UnicodeDecodeError as error:
        raise Malformed(f"not UTF-8 or UTF-16 text: byte {error.start} cannot be decoded") from None
    text = text.removeprefix("\ufeff")
    if not text or text.isspace():
        raise Malformed("the file is empty")
    # Counted before parsing, since a few bytes of text can become a hundred of objects.
    limits.enforce("values", text.count(",") + text.count(":") + 4 * (text.count("[") + text.count("{")))
    _check_nesting(text, limits)
    try:
        return json.loads(
            text, parse_float=DecimalText, parse_constant=_no_constant, object_pairs_hook=_unique_keys
        )
    except json.JSONDecodeError as error:
        problem = error.msg.removesuffix(" at").lower()
        raise Malformed(f"not JSON: {problem} at line {error.lineno}, column {error.colno}") from None
    except RecursionError:
        raise limits.exceeded("nesting") from None
    except Malformed:
        raise
    except ValueError:  # Python's own limit on digits, which `Limits` keeps above ours
        raise limits.exceeded("digits") from None


def format_json(value: Any, indent: str = "") -> str:
    """JSON with a line for each key, and each column or proof step on one line."""
    inner = indent + " "
    if isinstance(value, dict) and value and not next(iter(value)).isdigit():
        lines = [f"{inner}{json.dumps(key)}: {format_json(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        lines = [inner + json.dumps(item, separators=(",", ":")) for item in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return json.dumps(value, separators=(",", ":"))


def beside(target: str) -> str:
    return os.path.join(os.path.dirname(target), f".{os.urandom(8).hex()}.part")


def _remove(path: str) -> None:
    with suppress(OSError):
        try:
            os.unlink(path)
        except PermissionError:  # Windows removes no read-only file
            os.chmod(path, stat.S_IWRITE)
            os.unlink(path)


def _replace_all(staged: Mapping[str, str]) -> None:
    """Move each file onto its target, or none. Windows refuses a target that another program has open."""
    earlier = {target: beside(target) for target in list(staged.values())[:-1] if os.path.exists(target)}
    replaced: dict[str, list[str]] = {}  # by the name, whatever its case and Unicode form
    try:
        for target, copy in earlier.items():
            try:
                os.link(target, copy)
            except OSError:  # not every file system has links
                shutil.copy2(target, copy)
        for scratch, target in staged.items():
            # macOS takes two such names for one file, and `normcase` does not say so.
            alike = replaced.setdefault(unicodedata.normalize("NFC", target).casefold(), [])
            if os.path.exists(target) and any(os.path.samefile(target, done) for done in alike):
                raise Malformed(f"cannot write two outputs to the one file {printable(target)}")
            os.replace(scratch, target)
            alike.append(target)
    except BaseException as error:
        # Once the last is in place all are, and it has no earlier copy to go back to.
        for done in chain(*replaced.values()) if any(map(os.path.exists, staged)) else ():
            if done in earlier:
                os.replace(earlier.pop(done), done)
            else:
                _remove(done)
        if isinstance(error, OSError):
            raise Malformed(f"cannot write {printable(target)}: {error.strerror}") from None
        raise
    finally:
        for copy in earlier.values():
            _remove(copy)


def write_files(contents: Mapping[Any, str]) -> None:
    """Write each text to its path. All are written beside their targets before any target is replaced."""
    staged: dict[str, str] = {}
    streams: list[tuple[str, bytes]] = []
    path = ""
    try:
        for name, text in contents.items():
            path, data = os.fspath(name), text.encode("utf-8", "backslashreplace")
            if os.path.isdir(path):
                raise Malformed(f"cannot write {printable(path)}: it is a folder")
            if os.path.exists(path) and not os.path.isfile(path):
                streams.append((path, data))  # a pipe or /dev/null must not be replaced
                continue
            target = os.path.realpath(path)
            if os.path.normcase(target) in map(os.path.normcase, staged.values()):
                raise Malformed(f"cannot write two outputs to the one file {printable(path)}")
            scratch = beside(target)
            staged[scratch] = target
            with open(scratch, "xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            with suppress(FileNotFoundError):
                os.chmod(scratch, stat.S_IMODE(os.stat(target).st_mode))
        for path, data in streams:
            with open(path, "wb") as stream:
                stream.write(data)
        _replace_all(staged)
    except OSError as error:
        raise Malformed(f"cannot write {printable(path)}: {error.strerror}") from None
    finally:
        for scratch in staged:
            _remove(scratch)
