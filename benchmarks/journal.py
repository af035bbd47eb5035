"""Results on disk, a line for each, so that a stopped run goes on where it was."""

import json
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from benchmarks.commands import Failed, Record, stop_all

T = TypeVar("T")
Task = Callable[[], Record]
# The time limit for each instance, and the suites that have another.
SECONDS, OWN_SECONDS = 10, {"pcmax-open": 60, "rcmax": 30, "etc": 30, "backtest": 2}


@dataclass(frozen=True)
class Settings:
    """The flags, for one suite."""

    suite: str
    data: Path
    output: Path
    time_limit: float | None
    only: str
    peers: list[str] | None
    peer_every: int
    workers: int
    jobs: int
    certificates: Path | None
    seed: int
    fresh: bool

    @property
    def folder(self) -> Path:
        """Where the suite's instances, certificates and results go. Each seed has its own."""
        return self.output / (
            f"{self.suite}-{self.seed}" if self.suite in ("everyday", "polytopes") else self.suite
        )

    @property
    def seconds(self) -> float:
        return self.time_limit or OWN_SECONDS.get(self.suite, SECONDS)

    def chosen(self, cases: dict[str, T], pattern: str = "") -> dict[str, T]:
        """The cases that `--only` names. They came from this pattern in the data folder, if any."""
        if found := {name: case for name, case in cases.items() if self.only in name}:
            return found
        lacking = f"no case has {self.only!r} in its name"
        raise Failed(lacking if cases else f"no file matches {self.data / pattern}")


def run_tasks(tasks: dict[str, Task], settings: Settings) -> dict[str, Record]:
    """The tasks' records, in order. One that failed has an `error`, and is tried again in the next run."""
    path = settings.folder / f"results-{settings.seconds:g}s.jsonl"
    if settings.fresh:
        path.unlink(missing_ok=True)
    records = {key: record for key, record in _read(path).items() if key in tasks and "error" not in record}
    with path.open("a", encoding="utf-8") as file, ThreadPoolExecutor(settings.workers) as pool:
        try:
            waiting = {pool.submit(_attempt, task): key for key, task in tasks.items() if key not in records}
            for future in as_completed(waiting):
                key = waiting[future]
                records[key] = future.result()
                # The line break comes first, in case the last run was cut off within a line.
                file.write("\n" + json.dumps([key, records[key]]))
                file.flush()
                print(f"{len(records)}/{len(tasks)} {key} {records[key].get('error', '')}", file=sys.stderr)
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            stop_all()
            raise
    return {key: records[key] for key in tasks}


def _attempt(task: Task) -> Record:
    try:
        return task()
    except Failed as failure:
        return {"error": str(failure)}


def _read(path: Path) -> dict[str, Record]:
    records = {}
    for line in path.read_text(encoding="utf-8").splitlines() if path.exists() else []:
        with suppress(ValueError):
            key, record = json.loads(line)
            records[key] = record
    return records
