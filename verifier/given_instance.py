"""`verify --instance`: the user's own problem, from any file that `certify` reads.

The readers of tables belong to `algorithms`, which the verifier does not import. They run in a process of
their own, and what they print passes the strict reader like any other instance. Plain instance JSON needs
none of them.
"""

import argparse
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from certificates.command import HOLDS, MALFORMED
from certificates.documents import load_instance
from certificates.errors import Malformed, printable
from certificates.files import parse_json
from certificates.input_flags import add_input_flags
from certificates.instance import Instance
from certificates.instance_reader import read_instance
from certificates.limits import Limits
from verifier.plan import Members

READERS = Path(__file__).resolve().parents[1] / "algorithms/readers/__main__.py"
# With -P and through `launch`, so that a user's own algorithms.py cannot hide ours.
START = "from certificates.launch import run; raise SystemExit(run('algorithms.readers.__main__'))"
ONLY_JSON = (
    "this verifier reads one file of instance JSON, without flags; install schedcert to read other files, "
    "or write the instance with `certify --write-instance`"
)


def given_input_flags(arguments: argparse.Namespace) -> dict[str, Any]:
    """The input flags that do not have their defaults."""
    parser = argparse.ArgumentParser()
    add_input_flags(parser)
    stated, defaults = vars(arguments), vars(parser.parse_args([]))
    return {name: stated[name] for name in defaults if stated[name] != defaults[name]}


def read_given_instance(
    arguments: argparse.Namespace, argv: Sequence[str], limits: Limits
) -> tuple[Instance | None, Members]:
    paths, flags = arguments.instance, given_input_flags(arguments)
    if not paths:
        if flags:
            first = "--" + next(iter(flags)).replace("_", "-")
            raise Malformed("this describes the file of --instance, and none is given", first)
        return None, None
    at, plain = f"--instance {' '.join(paths)}", len(paths) == 1 and not flags
    if not READERS.is_file():  # the one-file verifier
        if not plain:
            raise Malformed(ONLY_JSON, at)
        try:
            return load_instance(paths[0], limits), None
        except Malformed as error:
            raise Malformed(f"{error} ({ONLY_JSON})", at) from None
    if plain and os.path.isfile(paths[0]):  # a pipe can be read only once
        with suppress(Malformed):
            return load_instance(paths[0], limits), None
    return _ask_the_readers(argv, limits, at)


def _ask_the_readers(argv: Sequence[str], limits: Limits, at: str) -> tuple[Instance, Members]:
    # Not a `Child`: the readers are not trusted, so their answer is read as JSON and never unpickled.
    done = subprocess.run(
        [sys.executable, "-P", "-c", START, *argv],
        capture_output=True,
        close_fds=False,  # the file may be /dev/fd/63
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},
    )
    said = [printable(line) for line in done.stderr.decode("utf-8", "replace").splitlines()]
    if done.returncode == MALFORMED:
        raise Malformed(" ".join(said).removeprefix("readers: "), at)
    if done.returncode != HOLDS:
        raise RuntimeError(f"the readers ended with code {done.returncode}: {''.join(said[-1:])}")
    for note in said:
        print(f"verify: note: {note}", file=sys.stderr)
    instance, _, members = done.stdout.partition(b"\n")
    return read_instance(parse_json(instance, limits), "", limits), parse_json(members or "null", limits)
