"""Time and memory on large generated instances, for each kind of uncertainty."""

import json
import sys
from fractions import Fraction
from functools import partial
from itertools import pairwise, product
from pathlib import Path
from random import Random

from benchmarks.commands import GRACE_SECONDS, Failed, Record, certify, claims_of, run, verify
from benchmarks.journal import Settings, Task, run_tasks
from benchmarks.report import Report, errors_in, rounded_up, table_of
from certificates import child
from certificates.kinds import KINDS

BUDGET = 20
JOBS_A_MACHINE = 1000
SCENARIOS = 3
CONSTRAINTS = 10
GROWING = "`verify`, s", "`certify`, s", "`verify`, MB", "`certify`, MB"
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
        "Kind": kind,
        "Jobs": f"{count:,}",
        "File, MB": certificate.stat().st_size / 1e6,
        "`json.load`, s": float(loaded.output),
        "`verify`, s": checked.seconds,
        "× load": checked.seconds / float(loaded.output),
        "`certify`, s": made.seconds,
        "× `verify`": made.seconds / checked.seconds,
        "`verify`, MB": round(checked.megabytes),
        "`certify`, MB": round(made.megabytes),
        "Ratios": " / ".join(rounded_up(Fraction(claims[name])) for name in ("consistency", "robustness")),
    }


def measure(settings: Settings) -> Report:
    seconds, machines = settings.seconds, max(settings.jobs // JOBS_A_MACHINE, 2)
    counts = max(settings.jobs // 10, 1), settings.jobs
    tasks: dict[str, Task] = {
        f"{kind}, {count} jobs on {machines}": partial(_one, kind, count, machines, seconds, settings.folder)
        for kind, count in product(settings.chosen(KINDS), counts)
    }
    records = run_tasks(tasks, settings)
    done = [record for record in records.values() if "error" not in record]
    growth = [
        {"Kind": large["Kind"]} | {name: f"{large[name] / small[name]:.1f} ×" for name in GROWING}
        for small, large in pairwise(done)
        if small["Kind"] == large["Kind"]
    ]
    parts = [
        f"{machines:,} identical machines, budget {BUDGET}, `--time-limit {seconds:g}`, default engines.",
        table_of(done),
        f"Growth from {counts[0]:,} to {counts[1]:,} jobs:",
        table_of(growth),
    ]
    return Report("\n\n".join(parts), "", errors_in(records))
