"""Fuzz one of the readers with atheris.

    python -m tests.support.soundness.fuzz table --seconds 60

Anything but a result or `Malformed` is a finding, and so is an input that takes more than a few seconds.
One input for each distinct finding is saved, and the run goes on. The exit code is 1 if there was any.
"""

import argparse
import math
import os
import random
import shutil
import signal
import sys
import tempfile
import time
import traceback
from pathlib import Path

NAMES = ("certificate", "engines", "instance", "table", "history", "reports", "xlsx", "schedule", "benchmark")
HANG_SECONDS = 5
LONGEST = 12_000


class Hang(BaseException):
    """Not an `Exception`, which a reader might take for a damaged file."""


def _hang(*_):
    raise Hang(f"still running after {HANG_SECONDS} CPU-seconds")


class Session:
    def __init__(self, target, arguments, folder):
        self.target, self.arguments, self.folder = target, arguments, folder
        self.executions, self.results, self.findings = 0, 0, set()
        self.start, self.end = time.process_time(), time.monotonic() + arguments.wall_seconds

    def execute(self, data):
        self.executions += 1
        signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)  # CPU time, so that a busy machine is no hang
        try:
            self.results += self.target.run(data, self.folder / "input")
        except (Exception, Hang) as error:
            self._record(error, data)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
        if time.process_time() - self.start >= self.arguments.seconds or time.monotonic() >= self.end:
            self._finish()

    def _record(self, error, data):
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{frame.filename}:{frame.lineno}"
        if (
            key := (place, type(error), str(error)[:30] * isinstance(error, AssertionError))
        ) in self.findings:
            return
        self.findings.add(key)
        self.arguments.findings.mkdir(parents=True, exist_ok=True)
        path = self.arguments.findings / f"{self.arguments.target}-{self.arguments.seed}-{len(self.findings)}"
        path.write_bytes(data)
        print(f"FINDING {path}: {ascii(error)[:200]} at {place}", flush=True)

    def _finish(self):
        seconds = time.process_time() - self.start
        print(
            f"{self.arguments.target}: {seconds:.0f} CPU-s, {self.executions:,} executions, "
            f"{self.results:,} with a result, {len(self.findings)} findings",
            flush=True,
        )
        shutil.rmtree(self.folder)
        os._exit(1 if self.findings else 0)  # libFuzzer never returns


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.support.soundness.fuzz", description=__doc__)
    parser.add_argument("target", choices=NAMES)
    parser.add_argument("--seconds", type=float, default=60, help="of CPU time (default 60)")
    parser.add_argument("--wall-seconds", type=float, default=math.inf, help="stop sooner, by the clock")
    parser.add_argument("--seed", type=int, default=1, help="from 1 (default 1)")
    parser.add_argument("--findings", type=Path, default=Path("findings"), help="a folder for their files")
    arguments = parser.parse_args()

    import atheris

    with atheris.instrument_imports(include=["certificates", "verifier", "algorithms"]):
        import algorithms.readers.workbook  # noqa: F401
        import verifier.smt.engine  # noqa: F401
        from tests.support.soundness.targets import TARGETS
    from tests.support.soundness.mutations import mutate

    def mutator(data, longest, seed):
        rng = random.Random(seed)
        if rng.random() < 0.25:  # the corpus fills with refused files, which lead no deeper
            data = rng.choice(seeds)
        return (mutate(rng, data) if rng.random() < 0.6 else atheris.Mutate(data, longest))[:longest]

    target, folder = TARGETS[arguments.target], Path(tempfile.mkdtemp(prefix="schedcert-fuzz-"))
    (corpus := folder / "corpus").mkdir()
    seeds = target.seeds()
    for number, seed in enumerate(seeds):
        (corpus / str(number)).write_bytes(seed)
    signal.signal(signal.SIGPROF, _hang)
    flags = [f"-seed={arguments.seed}", f"-max_len={LONGEST}", "-verbosity=0", "-len_control=0", "-reload=0"]
    flags += ["-mutate_depth=3", f"-artifact_prefix={folder}{os.sep}"]
    session = Session(target, arguments, folder)
    atheris.Setup([sys.argv[0], *flags, str(corpus)], session.execute, custom_mutator=mutator)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
