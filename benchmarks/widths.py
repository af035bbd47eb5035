"""The suite `everyday`: how wide the certified robust bracket is in each model, beside the peers."""

from fractions import Fraction
from math import inf
from pathlib import Path
from statistics import median

from benchmarks import everyday
from benchmarks.commands import Failed, Record, claims_of, verify
from benchmarks.comparison import US, Comparison, compare
from benchmarks.journal import Settings
from benchmarks.report import Report, rounded_up, table
from certificates import load_instance
from certificates.kinds import KINDS

ALL = "all"


def measure(settings: Settings) -> Report:
    seed, seconds = str(settings.seed), settings.seconds
    kinds = {file: load_instance(file).kind for file in everyday.write_all(settings.folder, seed)}
    files = [file for file in kinds if settings.only in file.name and not KINDS[kinds[file]].every_budget]
    if not files:
        raise Failed(f"no instance with a robust bracket has {settings.only!r} in its name")
    results = compare(files, _check, settings)

    def groups(among: list[Path]) -> list[tuple[str, list[Path]]]:
        found = [(kind, [file for file in among if kinds[file] == kind]) for kind in KINDS]
        return [(kind, group) for kind, group in [*found, (ALL, among)] if group]

    header = ["Uncertainty", "Proved", "Within 1%", "Over 3%", "Median", "Widest"]
    parts = [
        f"Seed {seed}, {seconds:g} s each. A width is the robust bracket's upper end over its lower, less 1. "
        "It is infinite after a failed run, and without a schedule or a bound.",
        table(header, [[kind, *summary(results.of(US, group))] for kind, group in groups(files)]),
    ]
    header = [header[0], "Closed", *header[2:], "Ours at least as tight", "Our bound as good", "Our schedule"]
    for peer in results.peers:
        rows = [
            [kind, *summary(results.of(peer, group)), *tally(results.of(US, group), results.of(peer, group))]
            for kind, group in groups(results.shared)
        ]
        parts += [f"{peer}, whose word is taken:", table(header, rows)]
    parts += [f"{peer} was skipped: not installed." for peer in results.skipped]
    return Report("\n\n".join(parts + results.notes()), _details(results, files), results.faults())


def _check(certificate: Path) -> Record:
    bracket: Record = claims_of(verify(certificate))["robust_optimum"]
    return bracket | {"closed": width(bracket) == 0}


def _ends(record: Record) -> tuple[Fraction, Fraction | float]:
    upper = record.get("upper")
    return Fraction(record.get("lower", 0)), inf if upper is None else Fraction(upper)


def width(record: Record) -> Fraction | float:
    lower, upper = _ends(record)
    if upper <= lower:
        return Fraction(0)
    return upper / lower - 1 if lower else inf


def _percent(value: Fraction | float) -> str:
    return "infinite" if value == inf else f"{rounded_up(100 * Fraction(value), 2)}%"


def summary(records: list[Record]) -> list[object]:
    widths = [width(record) for record in records]
    return [
        f"{widths.count(0)} of {len(widths)}",
        sum(each <= Fraction(1, 100) for each in widths),
        sum(each > Fraction(3, 100) for each in widths),
        _percent(median(widths)),  # type: ignore[type-var]
        _percent(max(widths)),
    ]


def tally(ours: list[Record], theirs: list[Record]) -> list[str]:
    """How often our width, our bound and our schedule are at least as good. A failed run is never a win."""
    pairs = [(a, b) for a, b in zip(ours, theirs, strict=True) if "error" not in a | b]
    counts = (
        sum(width(a) <= width(b) for a, b in pairs),
        sum(_ends(a)[0] >= _ends(b)[0] for a, b in pairs),
        sum(_ends(a)[1] <= _ends(b)[1] for a, b in pairs),
    )
    return [f"{count} of {len(ours)}" for count in counts]


def _details(results: Comparison, files: list[Path]) -> str:
    rows = [
        [file.stem, _percent(width(record)), *results.cells(file)]
        for file, record in zip(files, results.of(US, files), strict=True)
    ]
    return table(["Instance", "Width", US, *results.peers], rows)
