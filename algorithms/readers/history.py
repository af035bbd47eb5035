"""Recorded runs: a table with a column, a row or many rows for each run, or a file for each."""

import re
import unicodedata
from collections import Counter
from statistics import median_low
from typing import Any

from algorithms.readers.cells import Number, read_numbers
from algorithms.readers.grid import NUMERIC
from algorithms.readers.headers import words
from algorithms.readers.job_table import Attributes
from algorithms.readers.jobs import Jobs
from algorithms.readers.machines import MachineNames
from algorithms.readers.notes import WARNING, quoted
from algorithms.readers.records import Record, grouped, in_turn
from algorithms.readers.rows import job_names
from algorithms.readers.table import MISSING, Column, Table
from certificates.errors import Malformed, quote
from certificates.limits import Limits

INDEX_WORDS = {"#", "index", "idx", "no", "nr", "number", "row", "unnamed", "id"}
# A header that ends in one of these describes the job, or sums up its runs.
SUMMARY_WORDS = {"total", "sum", "mean", "average", "avg", "median", "min", "max", "std", "stdev", "stddev"}
OTHER_WORDS = {"priority", "line", "count", "runs", "cores", "cpus", "memory", "shard", "machine", "weight"}
OTHER_WORDS |= {"date", "year"}
# A header with one of these anywhere measures something other than time.
NOT_TIME_WORDS = {
    *(
        "memory",
        "mem",
        "rss",
        "ram",
        "kb",
        "mb",
        "gb",
        "kib",
        "mib",
        "gib",
        "bytes",
        "%",
        "percent",
        "coverage",
    ),
    *("retries", "attempts", "failures", "errors", "assertions", "exit", "threads", "cost", "lines"),
}
RUN_WORDS = {"run", "build", "commit", "sha", "revision", "pipeline", "date", "day", "timestamp", "iteration"}
RUN_WORDS |= {"trial", "week", "night", "started"}
_DAYS = {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}[./][0-9]{1,2}[./][0-9]{2,4}")


def read_history(table: Table, machines: MachineNames, kind: str) -> Jobs:
    if labels := _runs_in_rows(table):
        return _read_transposed(table, labels)
    attributes = Attributes(table, machines, kind)
    labels = next((column for column in table.left if _names_runs(table, column)), None)
    names = table.take_names(apart_from=labels)
    if names and (times := _long_times(table, names, labels)):
        return _read_long(table, names, labels, times, attributes)
    if labels and not names and any(column.header.role == "predicted" for column in table.left):
        reason = f"{labels.label} tells the runs apart, but no column names the jobs"
        raise Malformed(f"{reason}; name one with --column name=HEADER", table.place)
    _check_header(table, names)
    runs = _run_columns(table)
    if not runs and table.rows:
        raise Malformed(f"none of the columns {table.titles} holds observed times", table.place)
    table.use(runs)
    read = read_numbers(table, runs, attributes.numeric, blanks=True)
    columns = {
        "times": list(zip(*read[: len(runs)], strict=True)),
        "name": job_names(table, names, read[: len(runs)], history=True),
    }
    if marks := sorted({cell for run in runs for cell in run.cells if cell and cell.casefold() in MISSING}):
        table.notes.append(f"Cells that hold {', '.join(marks)} were skipped, as not measured.")
    jobs = attributes.finish(columns, read[len(runs) :])
    after = table.columns[table.columns.index(runs[-1]) :]
    if later := [column.cells for column in after if column in table.ignored and _is_run_title(column.title)]:
        jobs.columns["ran_since"] = [cell.casefold() not in MISSING for cell in later[-1]]
    jobs.runs = [run.title or run.letter for run in runs]
    return jobs


def from_runs(runs: dict[str, list[Record]], limits: Limits, notes: list[str]) -> Jobs:
    records = [record for run in runs.values() for record in run]
    times: dict[str, list[Number | None]] = {record.name: [] for record in records}
    limits.enforce("values", len(times) * len(runs))
    times = {name: [None] * len(runs) for name in times}
    ran, repeated = {record.name for record in records if not record.skipped}, []
    skipped: dict[str, set[int]] = {}
    for run, record in ((run, record) for run, each in enumerate(runs.values()) for record in each):
        own, time = times[record.name], (record.time or 0) if record.skipped else record.time
        if record.skipped:
            skipped.setdefault(record.name, set()).add(run)
        if time is not None and not (record.skipped and record.name in ran):
            repeated += [record.name] * (own[run] is not None)
            own[run] = time + (own[run] or 0)
    for fact, names in (
        ("A job that one run lists more than once takes the sum of its times", repeated),
        (
            "A skipped test is no measurement, so these take their other times",
            [n for n in skipped if n in ran],
        ),
        (
            "These were always skipped, and take the times that they state",
            [n for n in skipped if n not in ran],
        ),
    ):
        notes += [f"{fact}: {quoted(names)}."] * bool(names)
    _note_respellings(times, notes)
    stated = {record.name: record.group for record in records if record.group}
    columns: dict[str, list[Any]] = {"name": list(times), "times": list(map(tuple, times.values()))}
    for key, known in (("owner", stated), ("skipped", skipped)):
        columns |= {key: [known.get(name, "") for name in times]} if known else {}
    return Jobs(columns, notes, list(runs))


def _note_respellings(times: dict[str, list[Number | None]], notes: list[str]) -> None:
    """Two spellings that never meet in one run may be one job, which would then be planned twice."""
    first: dict[str, str] = {}
    for name in (name for name in times if len(times[name]) > 1):
        other = first.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip(". "), name)
        if other != name and all(None in run for run in zip(times[name], times[other], strict=True)):
            notes.append(
                f"{WARNING}{quote(other)} and {quote(name)} are spelled differently, so they are two jobs."
            )
            return


def oldest_first(labels: list[str]) -> list[int]:
    """The runs by their dates, or by the one number in which their labels differ, or else as they came."""
    dates = [re.search(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([ T][0-9:]+)?", label) for label in labels]
    if all(dates):
        return [run for _, run in sorted((date[0], run) for run, date in enumerate(dates) if date)]
    numbers = [list(map(int, re.findall("[0-9]{1,18}", label))) for label in labels]
    alike = len({re.sub("[0-9]{1,18}", "0", label) for label in labels}) == 1
    varying = alike and sum(len(set(place)) > 1 for place in zip(*numbers, strict=True)) == 1
    if varying and not any(map(_DATE.search, labels)):
        return sorted(range(len(labels)), key=numbers.__getitem__)
    return list(range(len(labels)))


def _names_runs(table: Table, column: Column) -> bool:
    """Whether the column says to which run a row belongs."""
    if column in table.given or not column.cells:
        return False
    parts = words(column.title)
    headed = bool(RUN_WORDS & set(parts)) and set(parts) <= RUN_WORDS | INDEX_WORDS | {"at", "hash"}
    return headed or all(map(_DATE.match, column.cells))


def _is_run_title(title: str) -> bool:
    parts = words(title)
    return bool(parts and (parts[0] in RUN_WORDS | _DAYS or re.fullmatch(r"[rv]?[0-9]+", parts[0])))


def _holds_numbers(column: Column) -> bool:
    return any(cell.lstrip("+-.,")[:1].isdigit() or cell[:1] == "=" for cell in column.cells)


def _runs_in_rows(table: Table) -> Column | None:
    """The column that labels the runs, if each row is one and each other column is a job."""
    if any(table.given.get(column, column.header.role) == "name" for column in table.left):
        return None
    labels = next((column for column in table.left if _names_runs(table, column)), None)
    if labels is None:
        return None
    if text := table.spare_text(labels):  # it names the jobs, or else it describes the runs
        comes_first = table.columns.index(text) < table.columns.index(labels)
        if len(set(labels.cells)) < len(labels.cells) or (comes_first and not _DATE.match(labels.cells[0])):
            return None
    others = [c for c in table.left if c is not labels and _holds_numbers(c) and not _names_runs(table, c)]
    if not others or any(_is_run_title(column.title) for column in others):
        return None
    if all(column.header.role == "predicted" for column in others):
        return None
    # A build may also be the name of a job, such as "debug".
    named = words(labels.title)[:1] in (["build"], ["pipeline"]) and not all(
        re.search("[0-9]", cell) for cell in labels.cells
    )
    return None if named else labels


def _read_transposed(table: Table, labels: Column) -> Jobs:
    jobs = [
        column
        for column in table.left
        if column in table.given
        or (
            not _names_runs(table, column)
            and column.title
            and (_holds_numbers(column) or not any(column.cells))
            and not set(words(column.title)) <= INDEX_WORDS | SUMMARY_WORDS | {"time", "duration", "0"}
        )
    ]
    table.use([labels, *jobs])
    for entry, label in enumerate(labels.cells):
        if label.casefold() in SUMMARY_WORDS:
            row = table.rows[entry]
            reason = f"{quote(label)} looks like a summary, not a run; leave it out with --skip-row {row}"
            raise Malformed(reason, labels.place(entry))
    table.notes.append(
        f"Each row was read as a run, named by {labels.label}, and each other column as a job. "
        f"If the rows are the jobs, give --column name={labels.letter}."
    )
    times = read_numbers(table, jobs, blanks=True)
    table.note_unused()
    return Jobs({"name": [job.title for job in jobs], "times": times}, table.notes, labels.cells)


def _long_times(table: Table, names: Column, labels: Column | None) -> Column | None:
    """The column of times, if each row is one job in one run."""
    if "run" in table.given.values() or (table.options.keep_rows and "predicted" not in table.given.values()):
        return None
    counts = Counter(names.cells)
    repeats = 2 * sum(count for count in counts.values() if count > 1) > len(names.cells)
    numeric = [column for column in table.left if column is not labels and _holds_numbers(column)]
    if "predicted" not in table.given.values() and (
        not (repeats or labels) or sum(_is_run_title(column.title) for column in numeric) > 1
    ):
        return None
    times = table.take("realised") if "predicted" not in table.given.values() else None
    times = times or table.take("predicted")
    if times or not repeats or not numeric:
        return times
    if len(numeric) > 1:
        reason = f"the names repeat, so each row looks like one job in one run, but which of {table.titles}"
        raise Malformed(f"{reason} holds its time? Name it with --column predicted=HEADER", table.place)
    table.use(numeric)
    return numeric[0]


def _read_long(
    table: Table, names: Column, labels: Column | None, times: Column, attributes: Attributes
) -> Jobs:
    if labels is not None and len(names.cells) in (len(set(labels.cells)), len(set(names.cells))):
        labels = None  # it says when each job started, or there is only one run
    table.use([labels] if labels else [])
    for entry, name in enumerate(names.cells):
        if not name or name.casefold() in ("total", "grand total"):
            fault = "looks like a row of totals" if name else "has no name"
            reason = f"this row {fault}; leave it out with --skip-row {table.rows[entry]}"
            raise Malformed(reason, names.place(entry))
    read, *others = read_numbers(table, [times], attributes.numeric, blanks=True)
    records = [Record(name, time) for name, time in zip(names.cells, read, strict=True)]
    runs = grouped(zip(labels.cells, records, strict=True)) if labels else in_turn(records)
    told = f"told apart by {labels.label}" if labels else "each job's rows taken in their order"
    table.notes.append(
        f"Each row was read as one job's time, from {times.label}, in one of {len(runs):,} runs, {told}."
    )
    counts = Counter(names.cells).most_common()
    if not labels and counts and counts[0][1] >= 2 * (usual := median_low(count for _, count in counts)) > 2:
        table.notes.append(
            f"{WARNING}{quote(counts[0][0])} has {counts[0][1]:,} rows, and most names {usual:,} or fewer. "
            "It was read as one job; if it stands for several, give each a name of its own."
        )
    pivoted = from_runs(runs, table.limits, table.notes)
    jobs = attributes.finish({"name": names.cells}, others)
    latest = {name: entry for entry, name in enumerate(names.cells)}  # a job's latest row describes it
    jobs.select([latest[name] for name in pivoted.columns["name"]])
    return Jobs(jobs.columns | pivoted.columns, table.notes, pivoted.runs)


def _check_header(table: Table, names: Column | None) -> None:
    """Without a header, the first job would be lost."""
    titles = [column.title for column in table.left if column.title and column not in table.given]
    headed = names is not None and (names.header.role == "name" or not names.title or names in table.given)
    if not headed and titles and all(NUMERIC.fullmatch(title) or title[:-1].isdigit() for title in titles):
        raise Malformed(
            "this looks like a job, not a header; add a header such as job,run1,run2", table.place
        )


def _run_columns(table: Table) -> list[Column]:
    """The columns of numbers that are runs. One that may be something else stops the reading."""
    numeric = [column for column in table.left if column not in table.given and _may_be_times(column)]
    sure = [column for column in numeric if _is_run_title(column.title)]
    doubts = {column: doubt for column in numeric if (doubt := _doubt(column, sure))}
    if doubts:
        first = next(iter(doubts))
        ignore = " ".join(f"--ignore {column.letter}" for column in list(doubts)[:10])
        also = "".join(f", and so may {column.label}" for column in list(doubts)[1:10])
        way_out = f"give {ignore}, or --column run={first.letter} if it is one"
        if first.header.role in ("lower", "upper", "deviation") and not sure:
            way_out = f"leave out --history if this is a table of sizes, or else {way_out}"
        reason = f"this column holds numbers, but may be {doubts[first]} rather than a run{also}; {way_out}"
        raise Malformed(reason, f"{table.place}, column {first.label}")
    return [column for column in table.left if column in numeric or table.given.get(column) == "run"]


def _may_be_times(column: Column) -> bool:
    parts = words(column.title)
    if not _holds_numbers(column) or column.header.role in ("predecessors", "deadline"):
        return False
    if column.is_counter() and (not parts or parts[0] in INDEX_WORDS or parts[-1] in INDEX_WORDS):
        return False
    return not (NOT_TIME_WORDS & set(parts) and parts[-1] not in OTHER_WORDS and not _is_dated(column))


def _is_dated(column: Column) -> bool:
    return bool(_DATE.search(column.title))


def _doubt(column: Column, sure: list[Column]) -> str | None:
    """What else the column may be."""
    parts, header = words(column.title), column.header
    if header.role in ("lower", "upper", "deviation") or (header.role, header.rank) == ("predicted", 0):
        return f"the {header.role} size" if header.role != "deviation" else "a deviation"
    described = not parts or parts[-1] in INDEX_WORDS | OTHER_WORDS | SUMMARY_WORDS or parts[0] == "unnamed"
    described = described and not (len(parts) > 1 and header.unit)
    numbered = any(map(str.isdigit, column.title))
    if described or (column.is_counter() and len(column.cells) > 3 and not numbered):
        return "an id or a summary"
    if sure and column not in sure and not numbered and not _keeps_pace(column, sure[0]):
        return "another measure"
    return None


def _keeps_pace(column: Column, run: Column) -> bool:
    """Whether most jobs have about the number here that they have in a run. Only a doubt rests on it."""
    factors = []
    for cells in zip(column.cells[:1000], run.cells, strict=False):
        leading = [re.match(r"[0-9]{1,15}(?:[.,][0-9]{1,15})?", cell) for cell in cells]
        sizes = sorted(float(match[0].replace(",", ".")) for match in leading if match)
        if len(sizes) == 2 and sizes[1]:
            factors.append(sizes[0] / sizes[1])
    return not factors or median_low(factors) > 0.5
