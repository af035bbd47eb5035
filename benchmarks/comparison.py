"""Run schedcert and the peers on the same files, and hold the peers' brackets against the proved ones."""

import json
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path

from benchmarks.commands import Failed, Record, certify, run
from benchmarks.journal import Settings, Task, run_tasks
from benchmarks.peers import DEFAULT_PEERS, is_installed
from benchmarks.report import errors_in
from certificates import write_instance
from certificates.errors import Malformed

US = "schedcert"
# A peer that is this late has ignored its time limit, and counts with what it has said so far.
PEER_GRACE_SECONDS = 30


@dataclass(frozen=True)
class Comparison:
    """`peers` ran on the `shared` files. The `skipped` ones are not installed."""

    records: dict[str, Record]
    peers: list[str]
    shared: list[Path]
    skipped: list[str]

    def of(self, solver: str, files: list[Path]) -> list[Record]:
        return [self.records[f"{solver} {file.name}"] for file in files]

    def cells(self, file: Path) -> list[str]:
        return [cell(self.records.get(f"{solver} {file.name}")) for solver in (US, *self.peers)]

    def notes(self) -> list[str]:
        notes = []
        for peer in self.peers:
            reasons = Counter(r["declined"] for r in self.of(peer, self.shared) if "declined" in r)
            notes += [f"{peer} gave up on {n} of {len(self.shared)}: {why}." for why, n in reasons.items()]
        return notes

    def faults(self) -> list[str]:
        faults = errors_in(self.records)
        for peer in self.peers:
            for file in self.shared:
                ours, theirs = (self.records[f"{solver} {file.name}"] for solver in (US, peer))
                if "error" not in ours | theirs:
                    faults += [f"{peer} {file.name}: {fault}" for fault in contradictions(ours, theirs)]
        return faults


def compare(files: list[Path], check: Callable[[Path], Record], settings: Settings) -> Comparison:
    """`check` verifies one of our certificates, and gives a record like a peer's."""
    default = [] if settings.suite == "everyday" else DEFAULT_PEERS
    wanted = default if settings.peers is None else settings.peers
    peers = list(filter(is_installed, wanted))
    shared = files[:: settings.peer_every]

    def ours(file: Path) -> Record:
        certificate = certificate_of(file, settings.folder)
        made = certify(file, certificate, settings.seconds)
        return check(certificate) | {"seconds": made.seconds}

    tasks: dict[str, Task] = {}
    for file in files:
        tasks[f"{US} {file.name}"] = partial(ours, file)
        for peer in peers if file in shared else []:
            tasks[f"{peer} {file.name}"] = partial(run_peer, peer, file, settings.seconds, settings.folder)
    return Comparison(
        run_tasks(tasks, settings), peers, shared, [peer for peer in wanted if peer not in peers]
    )


def certificate_of(file: Path, folder: Path) -> Path:
    return folder / f"{file.stem}.certificate.json"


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
    found["closed"] = found["upper"] is not None and Fraction(found["lower"]) >= Fraction(found["upper"])
    return found


def contradictions(ours: Record, theirs: Record) -> list[str]:
    found = []
    if Fraction(theirs["lower"]) > Fraction(ours["upper"]):
        found.append(f"its bound {theirs['lower']} is above our verified schedule, {ours['upper']}")
    if theirs["upper"] is not None and Fraction(theirs["upper"]) < Fraction(ours["lower"]):
        found.append(f"its schedule {theirs['upper']} is below our proved bound, {ours['lower']}")
    return found


def cell(record: Record | None) -> str:
    if record is None or "error" in record:
        return "" if record is None else "failed"
    value = record["upper"] if record["closed"] else f"{record['lower']} to {record['upper'] or 'none found'}"
    return f"{value} in {record['seconds']:.2f} s" + (" (gave up)" if "declined" in record else "")
