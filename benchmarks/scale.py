"""Time and memory on large generated instances, for each kind of uncertainty."""

import json
import sys
from fractions import Fraction
from functools import partial
from pathlib import Path
from random import Random

from benchmarks.commands import GRACE_SECONDS, Failed, Record, certify, claims_of, run, verify
from benchmarks.journal import Settings, Task, run_tasks
from benchmarks.report import Report, errors_in, rounded_up, table
from certificates import child
from certificates.kinds import KINDS

BUDGET = 20
JOBS_A_MACHINE = 1000
SCENARIOS = 3
CONSTRAINTS = 10
TIME_LOADING = """
import json, sys, time
began = time.perf_counter()
json.load(open(sys.argv[1], encoding="utf-8"))
print(time.perf_counter() - began)
"""


def generate(kind: str, count: int, machines: int) -> Record:
    """Lower sizes are uniform from 1 to 1,000, and a job can overrun by up to its lower size."""
    random = Random(0)
    lower = [random.randint(1, 1000) for _ in range(count)]
    upper = [size + random.randint(0, size) for size in lower]
    predicted = [low + random.randint(0, (high - low) // 4) for low, high in zip(lower, upper, strict=True)]
    jobs = {"lower": lower, "predicted": predicted, "upper": upper}
    uncertainty: Record = {"kind": kind}
    if "budget" in KINDS[kind].keys:
        uncertainty["budget"] = BUDGET
    if KINDS[kind].weighted:
        jobs["weight"] = [random.randint(1, 5) for _ in range(count)]
    if kind == "scenarios":
        uncertainty["scenarios"] = [list(map(random.randint, lower, upper)) for _ in range(SCENARIOS)]
    if kind == "polytope":
        # The jobs of each team may together take no longer than predicted.
        teams = [list(range(first, count, CONSTRAINTS)) for first in range(min(CONSTRAINTS, count))]
        uncertainty["constraints"] = [
            {"jobs": team, "coefficients": [1] * len(team), "at_most": sum(predicted[job] for job in team)}
            for team in teams
        ]
    return {
        "format": "schedcert-instance/1",
        "machines": {"count": machines},
        "jobs": jobs,
        "uncertainty": uncertainty,
    }


def _write(path: Path, kind: str, count: int, machines: int) -> None:
    path.write_text(json.dumps(generate(kind, count, machines)), encoding="utf-8")


def _one(kind: str, count: int, machines: int, seconds: float, folder: Path) -> Record:
    source, certificate = folder / f"{kind}-{count}.json", folder / f"{kind}-{count}.certificate.json"
    # A child's peak memory starts from its parent's, so this process must stay small.
    writer = child.Child(for_users=False)
    writer.start(child.Task(_write, (source, kind, count, machines), GRACE_SECONDS))
    failure = writer.result(GRACE_SECONDS)
    writer.stop()
    if failure:
        raise Failed(f"writing {source}: {failure.reason}")
    made = certify(source, certificate, seconds)
    checked = verify(certificate)
    claims = claims_of(checked)
    loaded = run([sys.executable, "-c", TIME_LOADING, str(certificate)]).checked("json.load")
    return {
        "bytes": certificate.stat().st_size,
        "load": float(loaded.output),
        "verify": checked.seconds,
        "certify": made.seconds,
        "verify_mb": checked.megabytes,
        "certify_mb": made.megabytes,
        "ratios": [claims["consistency"], claims["robustness"]],
    }


def measure(settings: Settings) -> Report:
    seconds = settings.seconds
    machines = max(settings.jobs // JOBS_A_MACHINE, 2)
    counts = max(settings.jobs // 10, 1), settings.jobs
    kinds = [kind for kind in KINDS if settings.only in kind]
    if not kinds:
        raise Failed(f"no kind of uncertainty has {settings.only!r} in its name")
    keys = {(kind, count): f"{kind}, {count:,} jobs on {machines:,}" for kind in kinds for count in counts}
    tasks: dict[str, Task] = {
        key: partial(_one, kind, count, machines, seconds, settings.folder)
        for (kind, count), key in keys.items()
    }
    records = run_tasks(tasks, settings)
    done = {case: records[key] for case, key in keys.items() if "error" not in records[key]}
    header = [
        "Kind",
        "Jobs",
        "File, MB",
        "`json.load`, s",
        "`verify`, s",
        "× load",
        "`certify`, s",
        "× `verify`",
    ]
    header += ["`verify`, MB", "`certify`, MB", "Ratios"]
    figures = ("verify", "certify", "verify_mb", "certify_mb")
    growth = [
        [
            kind,
            *(f"{done[kind, counts[1]][figure] / done[kind, counts[0]][figure]:.1f} ×" for figure in figures),
        ]
        for kind in kinds
        if all((kind, count) in done for count in counts)
    ]
    parts = [
        f"{machines:,} identical machines, budget {BUDGET}, `--time-limit {seconds:g}`, default engines.",
        table(header, [[kind, f"{count:,}", *_cells(record)] for (kind, count), record in done.items()]),
        f"Growth from {counts[0]:,} to {counts[1]:,} jobs:",
        table(["Kind", "`verify` time", "`certify` time", "`verify` memory", "`certify` memory"], growth),
    ]
    return Report("\n\n".join(parts), "", errors_in(records))


def _cells(record: Record) -> list[str]:
    return [
        f"{record['bytes'] / 1e6:.1f}",
        f"{record['load']:.2f}",
        f"{record['verify']:.2f}",
        f"{record['verify'] / record['load']:.1f}",
        f"{record['certify']:.2f}",
        f"{record['certify'] / record['verify']:.1f}",
        f"{record['verify_mb']:.0f}",
        f"{record['certify_mb']:.0f}",
        " / ".join(rounded_up(Fraction(value)) for value in record["ratios"]),
    ]
