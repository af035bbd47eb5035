"""How many optima are proved on a set of instances, beside the peers."""

import csv
from fractions import Fraction
from math import ceil
from pathlib import Path
from statistics import median

from benchmarks.commands import Failed, Record, claims_of, verify
from benchmarks.comparison import US, Comparison, cell, compare
from benchmarks.journal import Settings
from benchmarks.report import Report, ratio, rounded_up, table

EXAMPLE = "p p_cmax 12 3\n58 72 100 60 58 66 76 25 24 66 61 81 0\n"
# Each suite's files in the data folder. The example has none.
SUITES = {
    "pcmax": "pcmax/*.txt",
    "disputed": "disputed-*.txt",
    "pcmax-open": "pcmax-open/*.txt",
    "pcmax-wide": "pcmax-wide/*.txt",
    "budgeted": "budgeted/*.json",
    "rcmax": "rcmax/*.txt",
    "etc": "etc/*.txt",
    "example": "",
}


def measure(settings: Settings) -> Report:
    files = _files(SUITES[settings.suite], settings)
    results = compare(files, _check, settings)
    peers, shared = results.peers, results.shared
    rows = [_summary(US, results.of(US, files))]
    if peers and shared != files:
        rows.append(_summary(f"{US}, on the peers' instances", results.of(US, shared)))
    rows += [_summary(peer, results.of(peer, shared)) for peer in peers]
    rows += [[peer, "skipped: not installed", *[""] * 5] for peer in results.skipped]
    header = ["Solver", "Closed", "No schedule", "Median gap", "Worst gap", "Median s", "Longest s"]
    published = _published(files[0].parent / "optima.csv", "optimum")
    best = _published(files[0].parent / "best.csv", "best")
    parts = [
        f"{settings.seconds:g} s each. For {US}, closed means that `verify --require-optimal` accepts; a "
        "peer's word is taken. Gaps are those of the robust optimum, which is all that the peers solve.",
        table(header, rows),
        *results.notes(),
        _certificates([record for record in results.of(US, files) if "error" not in record]),
    ]
    differing = _differences(results.records, published)
    if published:
        parts.append(f"Brackets that exclude the published optimum: {', '.join(differing) or 'none'}.")
    if best:
        parts.append(_against_best(results, [file for file in files if file.name in best], best))
    details = [[file.name, (best | published).get(file.name, ""), *results.cells(file)] for file in files]
    return Report("\n\n".join(parts), table(["Instance", "Published", US, *peers], details), results.faults())


def _files(pattern: str, settings: Settings) -> list[Path]:
    if not pattern:
        example = settings.folder / "twelve-jobs.txt"
        example.write_text(EXAMPLE, encoding="utf-8")
        return [example]
    files = [file for file in sorted(settings.data.glob(pattern)) if settings.only in file.name]
    if not files:
        wanted = f" with {settings.only!r} in its name" if settings.only else ""
        raise Failed(f"no file{wanted} matches {settings.data / pattern}")
    return files


def _check(certificate: Path) -> Record:
    checked = verify(certificate, "--engine", "exact")
    return {
        **claims_of(checked)["robust_optimum"],
        "closed": verify(certificate, "--require-optimal").code == 0,
        "bytes": certificate.stat().st_size,
        "verify_seconds": checked.seconds,
    }


def _summary(solver: str, records: list[Record]) -> list[object]:
    finished = [record for record in records if "error" not in record]
    brackets = [(Fraction(r["lower"]), Fraction(r["upper"])) for r in finished if r["upper"] is not None]
    # Over the upper end, so that a lower bound of 0 still has a gap.
    gaps = sorted(1 - ratio(lower, upper) for lower, upper in brackets)
    times = [record["seconds"] for record in finished]
    return [
        solver,
        f"{sum(record['closed'] for record in finished)} of {len(records)}",
        len(records) - len(brackets),
        *([f"{rounded_up(100 * gap, 2)}%" for gap in (median(gaps), gaps[-1])] if gaps else ["", ""]),
        *([f"{median(times):.2f}", f"{max(times):.2f}"] if times else ["", ""]),
    ]


def _certificates(records: list[Record]) -> str:
    if not records:
        return "No certificate was written."
    rows = []
    for label, key, unit in (
        ("Certificate, kB", "bytes", 1000),
        ("`verify --engine exact`, s", "verify_seconds", 1),
    ):
        values = sorted(record[key] / unit for record in records)
        figures = median(values), values[ceil(0.99 * len(values)) - 1], values[-1]
        rows.append([label, *(f"{figure:.2f}" for figure in figures)])
    return table(["", "Median", "99th percentile", "Greatest"], rows)


def _published(path: Path, column: str) -> dict[str, str]:
    if not path.exists():
        return {}
    with path.open(newline="", encoding="utf-8") as file:
        return {row["file"]: row[column] for row in csv.DictReader(file)}


def _differences(records: dict[str, Record], published: dict[str, str]) -> list[str]:
    found = []
    for key, record in sorted(records.items()):
        value = published.get(key.split(" ", 1)[1])
        if value is None or record.get("upper") is None:
            continue
        if not Fraction(record["lower"]) <= Fraction(value) <= Fraction(record["upper"]):
            found.append(f"{key} ({cell(record)}; published {value})")
    return found


def _against_best(results: Comparison, files: list[Path], best: dict[str, str]) -> str:
    """`best` holds makespans of published schedules, which are rounded and need not be optimal."""
    rows, close, excluded = [], 0, []
    for file, record in zip(files, results.of(US, files), strict=True):
        if "error" in record:
            rows.append([file.name, best[file.name], "failed", "failed"])
            continue
        value = Fraction(best[file.name])
        last_digit = Fraction(1, 10 ** len(best[file.name].partition(".")[2]))
        lower, upper = Fraction(record["lower"]), Fraction(record["upper"])
        close += upper <= value * Fraction(1001, 1000)
        excluded += [file.name] if lower > value + last_digit else []
        above = (f"{rounded_up(100 * (ratio(end, value) - 1))}%" for end in (upper, lower))
        rows.append([file.name, best[file.name], *above])
    return (
        table(["Instance", "Best published", "Our schedule above it", "Our bound above it"], rows)
        + f"\n\nWithin 0.1% of the best published, or better: {close} of {len(files)}. "
        f"Bounds that exclude it: {', '.join(excluded) or 'none'}."
    )
