"""Certified ratios on measured running times, beside LPT and the unpolished algorithm."""

import heapq
import json
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path

from benchmarks.commands import Record, certify, claims_of, verify
from benchmarks.journal import Settings, Task, run_tasks
from benchmarks.report import Report, errors_in, ratio, rounded_up, table
from certificates import read_instance

FILES = "durations/*.csv"
MACHINES = (4, 8, 16)
BUDGETS = (1, 3, 10)
AIM = Fraction(105, 100)
METHODS = ("schedcert", "`--no-polish`", "LPT, predicted", "LPT, upper")
SIDES = ("predicted", "robust")


def measure(settings: Settings) -> Report:
    seconds = settings.seconds
    tasks: dict[str, Task] = {}
    for file, machines, budget in product(sorted(settings.data.glob(FILES)), MACHINES, BUDGETS):
        key = f"{file.stem}-m{machines}-b{budget}"
        tasks[key] = partial(_compare, file, machines, budget, seconds, settings.folder / key)
    records = run_tasks(settings.chosen(tasks, FILES), settings)
    cases = [record for record in records.values() if "error" not in record]
    rows = [
        [*case["case"], *(" / ".join(map(rounded_up, ratios(case, m))) for m in METHODS), shortfall(case)]
        for case in cases
    ]
    within = [f"{sum(max(ratios(case, m)) <= AIM for case in cases)} of {len(records)}" for m in METHODS]
    rows.append([f"Both at most {float(AIM)}", "", "", *within, ""])
    note = (
        f"Consistency / robustness, {seconds:g} s each. Every makespan is from a verified certificate, and "
        "every column is divided by the lower bounds in the first column's certificate."
    )
    header = ["History", "Machines", "Budget", *METHODS, "Falls short"]
    return Report(f"{note}\n\n{table(header, rows)}", "", errors_in(records))


def longest_first(sizes: list[int], machines: int) -> list[int]:
    loads = [(0, machine) for machine in range(machines)]
    schedule = [0] * len(sizes)
    for job in sorted(range(len(sizes)), key=lambda job: -sizes[job]):
        load, schedule[job] = loads[0]
        heapq.heapreplace(loads, (load + sizes[job], schedule[job]))
    return schedule


def _compare(file: Path, machines: int, budget: int, seconds: float, folder: Path) -> Record:
    folder.mkdir(exist_ok=True)
    problem = ["--history", "--machines", str(machines), "--budget", str(budget)]

    def claims(name: str, limit: float, *options: str) -> Record:
        certify(file, folder / f"{name}.json", limit, *problem, *options)
        return claims_of(verify(folder / f"{name}.json", "--engine", "exact"))

    found = [claims("polished", seconds), claims("unpolished", seconds, "--no-polish")]
    instance = read_instance(json.loads((folder / "polished.json").read_bytes())["instance"])
    for name, sizes in (("predicted", instance.predicted), ("upper", instance.upper)):
        schedule = folder / f"schedule-{name}.json"
        schedule.write_text(json.dumps(longest_first(sizes[0], machines)), encoding="utf-8")
        # Only the makespans are used, so the search for bounds gets little time.
        found.append(claims(f"lpt-{name}", seconds / 20, "--schedule", str(schedule)))
    return {"case": [file.stem, machines, budget], **dict(zip(METHODS, found, strict=True))}


def ratios(case: Record, method: str, end: str = "lower") -> list[Fraction]:
    ours = case[METHODS[0]]
    return [
        ratio(Fraction(case[method][f"{side}_makespan"]), Fraction(ours[f"{side}_optimum"][end]))
        for side in SIDES
    ]


def shortfall(case: Record) -> str:
    """Where a ratio passes the aim: the schedule, if it does so against the best schedule known too.

    The two aims may conflict, so "schedule" does not say that a better one exists.
    """
    certified, at_least = ratios(case, METHODS[0]), ratios(case, METHODS[0], "upper")
    return ", ".join(
        f"{side} {'schedule' if least > AIM else 'bound'}"
        for side, most, least in zip(SIDES, certified, at_least, strict=True)
        if most > AIM
    )
