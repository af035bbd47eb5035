"""Run the installed commands as a user would, and measure them."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Record = dict[str, Any]

# How long past its own time limit a command may run before it is stopped.
GRACE_SECONDS = 600.0

_running: set[subprocess.Popen[bytes]] = set()
_stopping = threading.Event()


class Failed(Exception):
    """A command did not give what the benchmark needs."""


@dataclass(frozen=True)
class Run:
    code: int
    output: str
    errors: str
    seconds: float
    megabytes: float

    def checked(self, what: str) -> "Run":
        if self.code:
            lines = (self.errors.strip() or self.output.strip() or "no message").splitlines()
            raise Failed(f"{what} exited with {self.code}: {lines[-1][:200]}")
        return self


def run(command: list[str], timeout: float = GRACE_SECONDS) -> Run:
    """Wall-clock time includes start-up. Memory is the peak of the largest process."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors)
        _running.add(process)
        timer = threading.Timer(0 if _stopping.is_set() else timeout, process.terminate)
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        except ChildProcessError:
            # Stopping a process may also collect it.
            return Run(-1, "", "stopped", time.perf_counter() - began, 0.0)
        finally:
            timer.cancel()
            _running.discard(process)
        seconds = time.perf_counter() - began
        output.seek(0)
        errors.seek(0)
        texts = [file.read().decode(errors="replace") for file in (output, errors)]
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(process.returncode, texts[0], texts[1], seconds, megabytes)


def stop_all() -> None:
    _stopping.set()
    for process in list(_running):
        process.terminate()


def _installed(name: str) -> str:
    found = shutil.which(name, path=sysconfig.get_path("scripts")) or shutil.which(name)
    if found is None:
        raise Failed(f"the command {name} is not installed")
    return found


def certify(source: Path, certificate: Path, seconds: float, *options: str) -> Run:
    certificate.unlink(missing_ok=True)
    command = [_installed("certify"), str(source), "-o", str(certificate), "--time-limit", str(seconds)]
    return run([*command, *options], seconds + GRACE_SECONDS).checked("certify")


def verify(certificate: Path, *options: str) -> Run:
    return run([_installed("verify"), str(certificate), "--json", *options])


def claims_of(verified: Run) -> Record:
    claims: Record = json.loads(verified.checked("verify").output)["claims"]
    return claims
