"""What the three commands share: their exit codes, and how an error becomes one."""

import argparse
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import redirect_stderr, redirect_stdout
from fractions import Fraction
from typing import Any

from certificates.errors import Malformed, printable
from certificates.numbers import read_number
from certificates.spelling import spell_out_symbols
from certificates.streams import Steady, reopen_closed_streams

VERSION = "0.1.0"
HOLDS, FAILS, MALFORMED, UNDECIDED = 0, 1, 2, 3
INTERRUPTED = 130


def first_exit_code(codes: Iterable[int]) -> int:
    """The exit code for several files or claims: the first of 1, 2, 3, 0 that applies to any."""
    return min(set(codes) - {HOLDS}, default=HOLDS)


class _Parser(argparse.ArgumentParser):
    def _print_message(self, message: str, file: Any = None) -> None:
        """The help, the version or a complaint, after which argparse ends the program."""
        stream = Steady(file or sys.stderr)
        stream.write(message)
        stream.flush()
        if stream.error and file is sys.stdout:
            sys.exit(UNDECIDED)


def make_parser(name: str, description: str, example: str) -> argparse.ArgumentParser:
    reopen_closed_streams()
    spell_out_symbols()  # before anything is printed, the help included
    # No abbreviations: a later flag could make one ambiguous, and break a user's script.
    parser = _Parser(
        prog=name,
        description=description,
        epilog=f"example:\n{example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"{name} (schedcert) {VERSION}")
    return parser


def exact_number(text: str) -> Fraction:
    """An argparse type: 3, 0.25 or 3/7, read exactly."""
    try:
        return read_number(text)
    except Malformed as error:
        raise argparse.ArgumentTypeError(error.reason) from None


def describe_crash(error: BaseException) -> str:
    return f"internal error ({type(error).__name__}: {printable(str(error))[:300]})"


def run_command(name: str, body: Callable[[], int]) -> int:
    """Run a command. Results that cannot be printed turn 0 into 3, and leave any other code as it is."""
    results = Steady(sys.stdout)
    with redirect_stdout(results), redirect_stderr(Steady(sys.stderr)):
        code = _exit_code(name, body)
        results.flush()
        if results.error and not isinstance(results.error, BrokenPipeError):
            print(f"{name}: cannot write to standard output: {results.error.strerror}", file=sys.stderr)
        sys.stderr.flush()
    return code or (UNDECIDED if results.error else HOLDS)


def _exit_code(name: str, body: Callable[[], int]) -> int:
    """No failure exits 0, and none shows a traceback unless SCHEDCERT_DEBUG is set."""
    main_thread = threading.current_thread() is threading.main_thread()
    # A CI job is cancelled by SIGTERM, and should clean up as Ctrl-C does.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler) if main_thread else None
    try:
        return body()
    except Malformed as error:
        print(f"{name}: {error}", file=sys.stderr)
        return MALFORMED
    except KeyboardInterrupt:
        print(f"{name}: interrupted", file=sys.stderr)
        return INTERRUPTED
    except Exception as error:
        if os.environ.get("SCHEDCERT_DEBUG"):
            sys.excepthook(type(error), error, error.__traceback__)
        print(f"{name}: {describe_crash(error)}", file=sys.stderr)
        return UNDECIDED
    finally:
        if previous is not None:
            signal.signal(signal.SIGTERM, previous)
