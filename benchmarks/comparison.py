"""Run schedcert and the peers on the same files, and hold the peers' brackets against the proved ones."""

import json
import sys
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import product
from math import inf
from pathlib import Path

from benchmarks.commands import Failed, Record, certify, claims_of, run, verify
from benchmarks.journal import Settings, Task, run_tasks
from certificates import write_instance
from certificates.errors import Malformed

US = "schedcert"
# A peer that is this late has ignored its time limit, and counts with what it has said so far.
PEER_GRACE_SECONDS = 30
Results = dict[str, dict[Path, Record]]  # by solver


def compare(files: dict[str, list[Path]], settings: Settings) -> tuple[dict[str, Record], Results]:
    """Run each solver on its files. The records come by name, and again by solver."""
    tasks: dict[str, Task] = {}
    for file, solver in product(files[US], files):
        if file in files[solver]:
            solve = _run_ours if solver == US else partial(run_peer, solver)
            tasks[f"{solver} {file.name}"] = partial(solve, file, settings.seconds, settings.folder)
    records = run_tasks(tasks, settings)
    return records, {one: {file: records[f"{one} {file.name}"] for file in files[one]} for one in files}


def certificate_of(file: Path, folder: Path) -> Path:
    return folder / f"{file.stem}.certificate.json"


def _run_ours(file: Path, seconds: float, folder: Path) -> Record:
    made = certify(file, certificate := certificate_of(file, folder), seconds)
    optimal = verify(certificate, "--engine", "exact", "--require-optimal")
    return {
        **claims_of(verify(certificate))["robust_optimum"],
        "seconds": made.seconds,
        "proved": optimal.code == 0,
        "kilobytes": certificate.stat().st_size / 1000,
        "verify_seconds": optimal.seconds,
    }


def run_peer(peer: str, file: Path, seconds: float, folder: Path) -> Record:
    from algorithms.readers import read_input

    try:
        instance = read_input(file).instance
    except Malformed as error:
        raise Failed(str(error)) from error
    path = folder / f"{file.stem}.{peer}.json"
    path.write_text(json.dumps(write_instance(instance)), encoding="utf-8")
    allowed = seconds + PEER_GRACE_SECONDS
    done = run([sys.executable, "-m", "benchmarks.peers", peer, str(seconds), str(path)], allowed)
    path.unlink()
    found: Record = {"lower": "0", "upper": None, "seconds": done.seconds}
    if done.seconds >= allowed:
        found["declined"] = f"it was stopped {PEER_GRACE_SECONDS} s past its time limit"
    else:
        done.checked(peer)
    for line in done.output.splitlines():
        if line.startswith("{"):
            found |= json.loads(line)
    return found


def ends(record: Record) -> tuple[Fraction, Fraction | float]:
    """A run that failed knows nothing."""
    upper = record.get("upper")
    return Fraction(record.get("lower", 0)), inf if upper is None else Fraction(upper)


def width(record: Record) -> Fraction | float:
    lower, upper = ends(record)
    return Fraction(0) if upper <= lower else upper / lower - 1 if lower else inf


def contradictions(ours: Record, theirs: Record) -> Iterator[str]:
    if ends(theirs)[0] > ends(ours)[1]:
        yield f"its bound {theirs['lower']} is above our verified schedule, {ours['upper']}"
    if ends(theirs)[1] < ends(ours)[0]:
        yield f"its schedule {theirs['upper']} is below our proved bound, {ours['lower']}"
