"""How much of each suite's certificates the Z3 engine confirms, and cvc5 after it."""

import json
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks import optima
from benchmarks.commands import Record, certify, run, verify
from benchmarks.comparison import certificate_of
from benchmarks.journal import Settings, Task, run_tasks
from benchmarks.report import Report, errors_in, table_of

SCALE, ENDING = "scale", ".certificate.json"
SOLVED = "everyday", "pcmax", "pcmax-open", "pcmax-wide", "budgeted", "rcmax"


class Case(NamedTuple):
    """If the certificate is not there yet, it is made from `source` in `seconds`."""

    suite: str
    certificate: Path
    source: Path | None = None
    seconds: float = 0


def measure(settings: Settings) -> Report:
    """With `--certificates`, a folder with a folder for each suite, nothing is solved."""
    cases = _found(settings.certificates) if settings.certificates else _planned(settings)
    named = settings.chosen({f"{case.suite}/{case.certificate.name}": case for case in cases})
    # A record is kept under its certificate's whole path, since another folder may have the same names.
    tasks: dict[str, Task] = {str(case.certificate): partial(_one, case) for case in named.values()}
    records = run_tasks(tasks, settings)
    suites: dict[str, list[Record]] = {}
    for case, record in zip(named.values(), records.values(), strict=True):
        suites.setdefault(case.suite, []).append(record)
    if len(suites.keys() - {SCALE}) > 1:
        suites["all but scale"] = [one for name in suites if name != SCALE for one in suites[name]]
    details = [
        {"Certificate": name, "Seconds": one.get("seconds"), "Not reached by default": one.get("unreached")}
        for name, one in zip(named, records.values(), strict=True)
    ]
    faults = [f"{key}: {fault}" for key, record in records.items() for fault in record.get("faults", ())]
    note = "The times are those of the whole command: `verify`, and then `verify --engine z3`."
    rows = table_of([_row(suite, found) for suite, found in suites.items()])
    return Report(f"{note}\n\n{rows}", table_of(details), errors_in(records) + faults)


def _found(folder: Path) -> Iterator[Case]:
    """Where a suite keeps its instances beside its certificates, the ending tells them apart."""
    for suite in sorted(path for path in folder.iterdir() if path.is_dir()):
        files = sorted(suite.glob(f"*{ENDING}")) or sorted(suite.glob("*.json"))
        yield from (Case(suite.name, file) for file in files)


def _planned(settings: Settings) -> Iterator[Case]:
    """Each certificate has the place where its own suite writes it, so none is made twice."""
    for own in (replace(settings, suite=suite) for suite in SOLVED):
        for file in optima.instances(own):
            yield Case(own.suite, certificate_of(file, own.folder), file, own.seconds)
    for file in sorted((settings.output / SCALE).glob(f"*-{settings.jobs}{ENDING}")):
        yield Case(SCALE, file)


def _one(case: Case) -> Record:
    if case.source and not case.certificate.exists():
        case.certificate.parent.mkdir(parents=True, exist_ok=True)
        certify(case.source, case.certificate, case.seconds)
    both = verify(case.certificate).checked("verify")
    alone = verify(case.certificate, "--engine", "z3")
    record = {
        "unreached": json.loads(both.output)["engines"]["z3"]["unreached"],
        "seconds": both.seconds,
        "alone": alone.code == 0,
        "alone_seconds": alone.seconds,
        "megabytes": alone.megabytes,
        "faults": [f"verify --engine z3 exited with {alone.code}"] if alone.code else [],
    }
    if case.suite == SCALE:
        return record
    with tempfile.TemporaryDirectory() as folder:
        verify(case.certificate, "--engine", "exact", "--export", folder).checked("verify --export")
        record["exported"] = not Path(folder, "omitted.txt").exists()
        if find_spec("cvc5"):
            record["cvc5"] = run([sys.executable, "-m", "benchmarks.second_solver", folder]).code == 0
            record["faults"] += [] if record["cvc5"] else ["cvc5 does not confirm the export"]
    return record


def _row(suite: str, records: list[Record]) -> Record:
    """A run that failed counts against every share."""
    done = [record for record in records if "error" not in record]

    def share(key: str) -> str:
        tried = any(key in record for record in done)
        return f"{sum(bool(record.get(key)) for record in done)} of {len(records)}" if tried else "not run"

    def most(key: str) -> float:
        return float(max((record[key] for record in done), default=0))

    return {
        "Suite": suite,
        "Whole by default": f"{sum(not record['unreached'] for record in done)} of {len(records)}",
        "Median s": median([record["seconds"] for record in done] or [0]),
        "Longest s": most("seconds"),
        "Verified by Z3 alone": share("alone"),
        "Longest s alone": most("alone_seconds"),
        "Most MB": round(most("megabytes")),
        "Exported whole": share("exported"),
        "Confirmed by cvc5": share("cvc5"),
    }
