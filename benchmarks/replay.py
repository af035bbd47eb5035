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

from benchmarks import everyday, optima
from benchmarks.commands import Failed, Record, certify, run, verify
from benchmarks.comparison import certificate_of
from benchmarks.journal import Settings, Task, run_tasks
from benchmarks.report import Report, errors_in, table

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
    certificates = settings.certificates
    cases = _found(certificates) if certificates else list(_planned(settings))
    named = {f"{case.suite} {case.certificate}": case for case in cases}
    named = {
        key: case for key, case in named.items() if settings.only in f"{case.suite}/{case.certificate.name}"
    }
    if not named:
        raise Failed(f"there is no certificate to replay in {certificates or settings.data}")
    tasks: dict[str, Task] = {key: partial(_one, case) for key, case in named.items()}
    records = run_tasks(tasks, settings)
    suites: dict[str, list[Record]] = {}
    for key, case in named.items():
        suites.setdefault(case.suite, []).append(records[key])
    rows = [_row(suite, found) for suite, found in suites.items()]
    if len(suites.keys() - {SCALE}) > 1:
        rows.append(_row("all but scale", [one for name in suites if name != SCALE for one in suites[name]]))
    header = [
        "Suite",
        "Whole by default",
        "Median s",
        "Longest s",
        "Verified by Z3 alone",
        "Longest s",
        "Most MB",
    ]
    header += ["Exported whole", "Confirmed by cvc5"]
    details = [
        [
            case.suite,
            case.certificate.name,
            *(records[key].get(name, "") for name in ("seconds", "unreached")),
        ]
        for key, case in named.items()
    ]
    faults = [f"{key}: {fault}" for key, record in records.items() for fault in record.get("faults", ())]
    return Report(
        "The times are those of the whole command: `verify`, and then `verify --engine z3`.\n\n"
        + table(header, rows),
        table(["Suite", "Certificate", "Seconds", "Not reached by default"], details),
        errors_in(records) + faults,
    )


def _found(folder: Path) -> list[Case]:
    """Where a suite keeps its instances beside its certificates, the ending tells them apart."""
    cases = []
    for suite in sorted(path for path in folder.iterdir() if path.is_dir()):
        files = sorted(suite.glob(f"*{ENDING}")) or sorted(suite.glob("*.json"))
        cases += [Case(suite.name, file) for file in files]
    return cases


def _planned(settings: Settings) -> Iterator[Case]:
    """Each certificate has the place where its own suite writes it, so none is made twice."""
    for own in (replace(settings, suite=suite) for suite in SOLVED):
        if own.suite in optima.SUITES:
            files = sorted(own.data.glob(optima.SUITES[own.suite]))
        else:
            files = everyday.write_all(own.folder, str(own.seed))
        yield from (Case(own.suite, certificate_of(file, own.folder), file, own.seconds) for file in files)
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
        "seconds": round(both.seconds, 2),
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


def _row(suite: str, records: list[Record]) -> list[object]:
    """A run that failed counts against every share."""
    done = [record for record in records if "error" not in record]

    def share(key: str) -> str:
        tried = any(key in record for record in done)
        return f"{sum(bool(record.get(key)) for record in done)} of {len(records)}" if tried else "not run"

    def most(key: str) -> float:
        return float(max((record[key] for record in done), default=0))

    return [
        suite,
        f"{sum(not record['unreached'] for record in done)} of {len(records)}",
        f"{median([record['seconds'] for record in done] or [0]):.2f}",
        f"{most('seconds'):.1f}",
        share("alone"),
        f"{most('alone_seconds'):.1f}",
        f"{most('megabytes'):.0f}",
        share("exported"),
        share("cvc5"),
    ]
