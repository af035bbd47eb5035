"""What a producer recorded, and the account of it: each record is a job, a part of one, or left out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeVar

from algorithms.readers.cells import Number
from algorithms.readers.notes import WARNING, decimal, listing, quoted
from certificates.errors import quote

Key = TypeVar("Key")
Value = TypeVar("Value")


@dataclass(slots=True, eq=False)
class Record:
    name: str
    time: Number | None  # None if it was not measured
    id: str = ""  # records of one name are different jobs if their ids differ
    group: str = ""  # the file or class that `--group-by` asks for, where the producer states it
    left_out: str = ""  # what it is if it is no job, in the plural
    finished: bool = True
    skipped: bool = False
    entry: int = 0  # its place in a table
    run: str = ""  # what tells the runs of one table apart, if anything does


class Total(NamedTuple):
    """What a file states of a part of itself, beside what was found there."""

    part: str
    unit: str
    stated: Number
    found: Number
    slack: Number = 0  # for rounding

    @property
    def gap(self) -> Fraction:
        return abs(Fraction(self.stated - self.found))


@dataclass
class Report:
    """One file."""

    records: list[Record] = field(default_factory=list)
    totals: list[Total] = field(default_factory=list)
    repeats: bool = False  # the records of one name are its measurements, and not its parts

    @property
    def jobs(self) -> list[Record]:
        return [record for record in self.records if not record.left_out]


def grouped(pairs: Iterable[tuple[Key, Value]]) -> dict[Key, list[Value]]:
    groups: dict[Key, list[Value]] = {}
    for key, value in pairs:
        groups.setdefault(key, []).append(value)
    return groups


def reconcile(reports: Sequence[Report], notes: list[str]) -> None:
    """Say what became of each record that is no job, and where a stated total is not ours."""
    records = [record for report in reports for record in report.records]
    if fates := grouped((each.left_out, each.name) for each in records if each.left_out):
        parts = [f"{what} left out: {len(names):,} ({quoted(names, 3)})" for what, names in fates.items()]
        kept = len(records) - sum(map(len, fates.values()))
        notes.append(f"Kept {kept:,} of {len(records):,} records; {'; '.join(parts)}.")
    if names := [each.name for each in records if each.time and not each.finished and not each.left_out]:
        notes.append(f"These jobs did not finish, so they may take longer than recorded: {quoted(names)}.")
    for unit, totals in grouped((each.unit, each) for report in reports for each in report.totals).items():
        gaps = [each for each in totals if each.gap > each.slack]
        gaps.sort(key=lambda each: -each.gap)
        if gaps:
            stated, found = sum(each.stated for each in totals), sum(each.found for each in totals)
            where = [
                f"{quote(gap.part)} ({decimal(gap.stated)} against {decimal(gap.found)})" for gap in gaps
            ]
            is_much = stated - found > max(Fraction(10), Fraction(stated, 5))  # more than a runner's start-up
            notes.append(
                f"{WARNING * is_much}The suites state {decimal(stated)} {unit}, "
                f"and their testcases add up to {decimal(found)}. They differ in {listing(where, 3)}."
            )


def tell_apart(runs: Sequence[Sequence[Record]]) -> None:
    """A name that stands for several jobs in any run gets each job's id, in every run."""
    shared = set()
    for run in runs:
        first: dict[str, str] = {}
        shared |= {each.name for each in run if each.id and first.setdefault(each.name, each.id) != each.id}
    for record in (record for run in runs for record in run if record.id and record.name in shared):
        record.name = f"{record.name} ({record.id})"


def in_turn(records: Sequence[Record]) -> dict[str, list[Record]]:
    """Each job's records as its latest runs: one that has fewer is more often new than gone."""
    by_name = grouped((record.name, record) for record in records)
    most = max(map(len, by_name.values()), default=0)
    runs: dict[str, list[Record]] = {str(run + 1): [] for run in range(most)}
    for own in by_name.values():
        for run, record in enumerate(own, most - len(own) + 1):
            runs[str(run)].append(record)
    return runs
