"""Plan on the runs so far, measure on the next: `--budget auto` beside the rules that CI tools use."""

import csv
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from algorithms import certify, read_input
from benchmarks.commands import Failed, Record
from benchmarks.durations import MACHINES, longest_first
from benchmarks.histories import MADE_UP, Times
from benchmarks.journal import Settings, Task, run_tasks
from benchmarks.report import Report, errors_in, table
from certificates import Malformed

WINDOW = 5
METHODS = ("`--budget auto`", "LPT, last run", "LPT, mean", "round robin")


def measure(settings: Settings) -> Report:
    seconds = settings.seconds
    tasks: dict[str, Task] = {}
    for name, times in _histories(settings.data, settings.seed):
        # A short history has no five runs to plan on, so it is planned on all that it has, from two on.
        for run in range(WINDOW if len(times) > WINDOW else 2, len(times)):
            for machines in MACHINES:
                if settings.only in (key := f"{name}-run{run + 1}-m{machines}"):
                    past, file = times[max(run - WINDOW, 0) : run], settings.folder / f"{key}.csv"
                    tasks[key] = partial(compare, name, past, times[run], machines, seconds, file)
    if not tasks:
        raise Failed(f"no case has {settings.only!r} in its name")
    records = run_tasks(tasks, settings)
    cases: dict[str, list[Record]] = {}
    for record in (records[key] for key in tasks if "error" not in records[key]):
        cases.setdefault(record["history"], []).append(record)
    rows = [
        [
            name,
            len(each),
            *(_mean_and_worst([case[method] for case in each]) for method in METHODS),
            _change(each),
        ]
        for name, each in cases.items()
    ]
    note = (
        f"The next run's makespan over its lower bound, mean / worst; --repeatable --time-limit {seconds:g}."
    )
    return Report(
        f"{note}\n\n{table(['History', 'Cases', *METHODS, 'Against LPT, mean'], rows)}",
        "",
        errors_in(records),
    )


def _mean_and_worst(ratios: list[float]) -> str:
    return f"{fmean(ratios):.3f} / {max(ratios):.3f}"


def _change(cases: list[Record]) -> str:
    ours, theirs = (fmean(case[method] for case in cases) for method in (METHODS[0], METHODS[2]))
    return f"{ours / theirs - 1:+.1%}"


def _histories(data: Path, seed: int) -> Iterator[tuple[str, Times]]:
    for file in sorted(data.glob("durations/*.csv")):
        try:
            runs = read_input(file, machines=1, history=True).runs
        except Malformed as error:
            raise Failed(f"{file}: {error}") from None
        assert runs is not None
        yield file.stem, np.array(runs.times, dtype=np.float64)
    for name, make in MADE_UP.items():
        yield f"made-up-{name}-seed{seed}", make(np.random.default_rng(2026 + seed))


def compare(history: str, past: Times, following: Times, machines: int, seconds: float, file: Path) -> Record:
    """On the jobs that are in the next run and in some earlier one. No method sees the next run's times."""
    jobs = ~np.isnan(following) & ~np.isnan(past).all(axis=0)
    past, following = past[:, jobs], following[jobs]
    with file.open("w", encoding="utf-8", newline="") as stream:
        rows: list[list[Any]] = [["job", *(f"run {run + 1}" for run in range(len(past)))]]
        rows += [
            [f"job {job}", *("" if np.isnan(t) else f"{t:.6f}" for t in each)]
            for job, each in enumerate(past.T)
        ]
        csv.writer(stream).writerows(rows)

    reading = read_input(file, machines=machines, history=True, budget="auto")
    # As in pytest-split, a job that the last run lacks takes the mean of the others.
    last = np.where(np.isnan(past[-1]), np.nanmean(past[-1]), past[-1])
    schedules = [
        certify(reading.instance, runs=reading.runs, time_limit=seconds, repeatable=True).schedule,
        longest_first(last.tolist(), machines),
        longest_first(np.nanmean(past, axis=0).tolist(), machines),
        [job % machines for job in range(len(following))],
    ]
    file.unlink()
    bound = max(following.sum() / machines, following.max())
    ratios = [float(np.bincount(schedule, following).max() / bound) for schedule in schedules]
    return {"history": history, **dict(zip(METHODS, ratios, strict=True))}
