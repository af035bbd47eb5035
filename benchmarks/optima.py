"""How many optima are proved on a set of instances, and how wide the other brackets are, beside the peers."""

import csv
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from math import ceil, inf
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.commands import Record
from benchmarks.comparison import US, Results, compare, contradictions, ends, width
from benchmarks.everyday import SEEDED
from benchmarks.journal import Settings
from benchmarks.peers import DEFAULT_PEERS, is_installed
from benchmarks.report import Report, errors_in, ratio, rounded_up, table_of

EXAMPLE = "p p_cmax 12 3\n58 72 100 60 58 66 76 25 24 66 61 81 0\n"
# Each suite's files in the data folder. The last three write their own.
SUITES = {
    "pcmax": "pcmax/*.txt",
    "disputed": "disputed-*.txt",
    "pcmax-open": "pcmax-open/*.txt",
    "pcmax-wide": "pcmax-wide/*.txt",
    "budgeted": "budgeted/*.json",
    "rcmax": "rcmax/*.txt",
    "etc": "etc/*.txt",
    "example": "",
    "everyday": "",
    "polytopes": "",
}


def instances(settings: Settings) -> dict[Path, str]:
    """The suite's files, each with its kind of uncertainty if the suite has several."""
    if settings.suite in SEEDED:
        return SEEDED[settings.suite](settings.folder, str(settings.seed))
    if settings.suite == "example":
        (example := settings.folder / "twelve-jobs.txt").write_text(EXAMPLE, encoding="utf-8")
        return {example: ""}
    return dict.fromkeys(sorted(settings.data.glob(SUITES[settings.suite])), "")


def measure(settings: Settings) -> Report:
    """An `oblivious` instance has a bracket for each budget, and is left out."""
    kinds = {file: kind for file, kind in instances(settings).items() if kind != "oblivious"}
    files = list(settings.chosen({file.name: file for file in kinds}, SUITES[settings.suite]).values())
    wanted = DEFAULT_PEERS * (settings.suite not in SEEDED) if settings.peers is None else settings.peers
    peers, shared = list(filter(is_installed, wanted)), files[:: settings.peer_every]
    records, results = compare({US: files} | dict.fromkeys(peers, shared), settings)
    lines = [(US, US, files)] + [(f"{US}, on the peers' instances", US, shared)] * (
        peers != [] and files != shared
    )
    rows = []
    for label, solver, among in [*lines, *((peer, peer, shared) for peer in peers)]:
        for kind in [*dict.fromkeys(filter(None, kinds.values())), "all"]:
            if group := [file for file in among if kind in (kinds[file], "all")]:
                theirs, ours = ([results[one][file] for file in group] for one in (solver, US))
                against = {} if solver == US else tally(ours, theirs)
                rows.append({"Solver": label, "Uncertainty": kind} | summary(theirs) | against)
    optima, best = (
        _published(files[0].parent, "optima", "optimum"),
        _published(files[0].parent, "best", "best"),
    )
    parts = [
        f"{settings.seconds:g} s each. A width is the robust bracket's upper end over its lower, less 1. It "
        "is infinite after a failed run, and without a schedule or a bound. A peer's word is taken.",
        table_of(rows),
        *(f"{peer} was skipped: not installed." for peer in wanted if peer not in peers),
        *_given_up(results),
        *_certificates([record for record in results[US].values() if "error" not in record]),
        *_against_optima(results, optima),
        *_against_best(results[US], best),
    ]
    details = [
        {
            "Instance": file.name,
            "Published": (best | optima).get(file.name, ""),
            "Width": _percent(width(ours)),
        }
        | {solver: _cell(found[file]) for solver, found in results.items() if file in found}
        for file, ours in results[US].items()
    ]
    faults = [
        f"{peer} {file.name}: {fault}"
        for peer in peers
        for file, theirs in results[peer].items()
        for fault in contradictions(results[US][file], theirs)
    ]
    return Report("\n\n".join(parts), table_of(details), errors_in(records) + faults)


def _percent(value: Any) -> str:
    return "infinite" if value == inf else f"{rounded_up(100 * value, 2)}%"


def _cell(record: Record) -> str:
    if "error" in record:
        return "failed"
    value = f"{record['lower']} to {record['upper'] or 'none found'}" if width(record) else record["upper"]
    return f"{value} in {record['seconds']:.2f} s" + " (gave up)" * ("declined" in record)


def summary(records: list[Record]) -> Record:
    widths: list[Any] = [width(record) for record in records]
    times = [record["seconds"] for record in records if "seconds" in record] or [0]
    return {
        "Closed": f"{widths.count(0)} of {len(widths)}",
        "Within 1%": sum(each <= Fraction(1, 100) for each in widths),
        "Over 3%": sum(each > Fraction(3, 100) for each in widths),
        "No schedule": sum(record.get("upper") is None for record in records),
        "Median": _percent(median(widths)),
        "Widest": _percent(max(widths)),
        "Median s": median(times),
        "Longest s": max(times),
    }


def tally(ours: list[Record], theirs: list[Record]) -> Record:
    """How often our width, our bound and our schedule are at least as good. A failed run is never a win."""
    pairs = [(a, b) for a, b in zip(ours, theirs, strict=True) if "error" not in a | b]
    counts = {
        "Ours at least as tight": sum(width(a) <= width(b) for a, b in pairs),
        "Our bound as good": sum(ends(a)[0] >= ends(b)[0] for a, b in pairs),
        "Our schedule": sum(ends(a)[1] <= ends(b)[1] for a, b in pairs),
    }
    return {name: f"{count} of {len(ours)}" for name, count in counts.items()}


def _given_up(results: Results) -> Iterator[str]:
    for solver, found in results.items():
        for why, count in Counter(one["declined"] for one in found.values() if "declined" in one).items():
            yield f"{solver} gave up on {count} of {len(found)}: {why}."


def _certificates(records: list[Record]) -> Iterator[str]:
    proved = sum(record["proved"] for record in records)
    yield f"`verify --require-optimal` accepts {proved} of the {len(records)} certificates."
    for label, key in (("Their kB", "kilobytes"), ("Seconds of `verify --engine exact`", "verify_seconds")):
        if values := sorted(record[key] for record in records):
            middle, high = median(values), values[ceil(0.99 * len(values)) - 1]
            yield f"{label}: median {middle:.2f}, 99th percentile {high:.2f}, greatest {values[-1]:.2f}."


def _published(folder: Path, name: str, column: str) -> dict[str, str]:
    lines = path.read_text("utf-8").splitlines() if (path := folder / f"{name}.csv").exists() else []
    return {row["file"]: row[column] for row in csv.DictReader(lines)}


def _against_optima(results: Results, optima: dict[str, str]) -> Iterator[str]:
    differing = [
        f"{solver} {file.name} ({_cell(record)}; published {value})"
        for solver, found in results.items()
        for file, record in found.items()
        if (value := optima.get(file.name)) and not ends(record)[0] <= Fraction(value) <= ends(record)[1]
    ]
    if optima:
        yield f"Brackets that exclude the published optimum: {', '.join(differing) or 'none'}."


def _against_best(ours: dict[Path, Record], best: dict[str, str]) -> Iterator[str]:
    """`best` holds makespans of published schedules, which are rounded and need not be optimal."""
    rows, close, excluded = [], 0, []
    for file, record in ours.items():
        if (printed := best.get(file.name)) and "error" not in record:
            value, lower, upper = map(Fraction, (printed, record["lower"], record["upper"]))
            close += upper <= value * Fraction(1001, 1000)
            excluded += [file.name] * (lower > value + Fraction(1, 10 ** len(printed.partition(".")[2])))
            own = {"Our schedule above it": upper, "Our bound above it": lower}
            above = {name: f"{rounded_up(100 * (ratio(end, value) - 1))}%" for name, end in own.items()}
            rows.append({"Instance": file.name, "Best published": printed} | above)
    if rows:
        yield table_of(rows)
        yield f"Within 0.1% of the best published, or better: {close} of {len(ours)}."
        yield f"Bounds that exclude it: {', '.join(excluded) or 'none'}."
