"""The tables that Slurm, Nextflow and Snakemake write, in which not every row or time is a job's."""

import re
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from algorithms.readers.cells import read_numbers
from algorithms.readers.grid import Typed, known_headers
from algorithms.readers.notes import WARNING, quoted
from algorithms.readers.records import Record, Report, grouped, tell_apart
from algorithms.readers.table import MISSING, Column, Table
from certificates.errors import Malformed, quote

_FINISHED = ("completed", "cached", "cd", "")
_LIVE = ("running", "pending", "suspended", "r", "pd", "s")
_ATTRIBUTES = ("upper", "lower", "deviation", "weight", "eligible", "predecessors")  # that a user may add
_ATTEMPTS = "attempts that did not finish"
_SLURM_STEPS = ("batch", "extern", "interactive")
_WRITTEN = re.compile(r"COMPLETED|CACHED|batch|[0-9-]+:[0-9]{2}:[0-9]{2}|([0-9.]{1,9}(ms|[smhd]) ?){1,4}")
_HEADLESS = re.compile(r"[0-9]\S* (.* )?[0-9-]+:[0-9]{2}:[0-9]{2}\b|.*\bCOMPLETED\b")
_UNCUT = "write it whole with sacct --parsable2"


@dataclass
class Export:
    """A table of a known producer, with a record for each row."""

    table: Table
    fields: dict[str, Column]
    records: list[Record]
    history: bool
    added: int = 0  # jobs that had no row of their own

    @property
    def jobs(self) -> list[Record]:
        return [record for record in self.records if not record.left_out]

    def cells(self, *fields: str) -> list[str]:
        """Of the first of these fields that the table has."""
        found = (self.fields[field].cells for field in fields if field in self.fields)
        return next(found, [""] * len(self.table.rows))

    def fault(self, reason: str, record: Record) -> Malformed:
        return Malformed(reason, f"row {self.table.rows[record.entry]}")


def _slurm(export: Export) -> None:
    """An id is a number, then an array's task or a heterogeneous job's component, then a step."""
    table, ids, clusters = export.table, export.cells("jobid", "jobidraw"), export.cells("cluster")
    _set_steps_aside(export, ids)
    for job, own, submitted in zip(export.records, ids, export.cells("submit", "start"), strict=True):
        if not (job.name or own[:1].isdigit() or job.time is not None):
            job.left_out = "lines of other output"
        job.id, job.name = own or job.id, job.name or own or job.id
        job.run = submitted[:16] if submitted[:1].isdigit() else ""  # to the minute
    _keep_one(export, lambda job: (clusters[job.entry], job.id, job.name), "other records of one id")
    if ranges := [job.id for job in export.jobs if "_[" in job.id]:
        table.notes.append(f"Each of the tasks {quoted(ranges)}, which have not started, is a job.")
        export.records[:] = [task for record in export.records for task in _tasks(export, record)]
    if cut := {job.name for job in export.jobs if job.name.endswith("+") and _is_cut(job.name, table)}:
        table.notes.append(f"Slurm has cut {quoted(sorted(cut))}; sacct -P cuts no name.")
    if any("+" in job.id for job in export.jobs):
        table.notes.append(f"{WARNING}the plan does not start a heterogeneous job's components at once.")
    for name, rows in grouped((_indexed(job), job) for job in export.jobs).items():
        if rows[0].name in cut and len(rows) > 1 and export.history:
            reason = f"Slurm has cut the name {quote(rows[0].name)}, so its rows may be one job or several"
            raise export.fault(f"{reason}; {_UNCUT}", rows[1])
        if rows[0].name not in cut and not table.options.keep_rows:
            _set_attempts_aside(export, rows)
        for job in rows if export.history else ():
            job.name = name


def _indexed(job: Record) -> str:
    """An id holds for one run, and an index within an array for all."""
    task = re.fullmatch(r"[0-9]+(?:_|(?=\+))(\+?[0-9]+)", job.id)
    return f"{job.name}[{task[1]}]" if task and job.name != job.id else job.name


def _set_attempts_aside(export: Export, rows: list[Record]) -> None:
    """Of the jobs of one name, those that ended early and were submitted again, or that tell nothing."""
    done, states = [job for job in rows if job.finished], export.cells("state")
    longest = max((job.time or 0 for job in done), default=0)
    for job in (job for job in rows if done and not job.finished):
        is_followed = job.entry < done[-1].entry and states[job.entry].casefold() not in _LIVE
        # In one run, several that finished show that the name is no one job's.
        if (is_followed or (job.time or 0) <= longest) if export.history else is_followed and len(done) == 1:
            job.left_out = _ATTEMPTS


def _is_cut(name: str, table: Table) -> bool:
    return not name.endswith("++") and (not table.separator or len(name) == 10)


def _set_steps_aside(export: Export, ids: list[str]) -> None:
    if not any(ids):
        owners = export.cells("user", "partition", "timelimit")  # which a step lacks
        for record, owner in zip(export.records, owners, strict=True):
            if record.name in _SLURM_STEPS or (any(owners) and not owner):
                reason = "this looks like a step, and only JobID tells steps from jobs"
                raise export.fault(f"{reason}; add it to sacct's --format, or give sacct -X", record)
    known, job = set(ids), Record("", None)
    for record, own in zip(export.records, ids, strict=True):
        parent, dot, step = own.partition(".")
        if own.endswith("+"):  # it is cut, and a step follows its job
            is_step = bool(job.id) and ids[job.entry].startswith(parent.rstrip("+"))
            if not dot and (not is_step or (record.name and record.name == job.name)):
                raise export.fault(f"Slurm has cut the JobID {quote(own)}; {_UNCUT}", record)
        else:  # steps whose job is not listed were asked for, and the batch step spans the others
            is_step = bool(dot) and (parent in known or (step != "batch" and f"{parent}.batch" in known))
        if is_step:
            record.left_out, record.name = "steps", own
        else:
            job = record


def _tasks(export: Export, job: Record) -> Iterator[Record]:
    """The tasks of an array that have not started share a row, such as 640_[3-10:2,15%2]."""
    number, bracket, ranges = job.id.partition("_[")
    if job.left_out or not bracket:
        yield job
        return
    for part in re.sub(r"(%[0-9]+)?\]$", "", ranges).split(","):
        span = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9})(?::([1-9][0-9]{0,8}))?)?", part)
        if span is None or not ranges.endswith("]"):
            raise export.fault(f"{quote(job.id)} cannot be counted; list its tasks with sacct --array", job)
        tasks = range(int(span[1]), int(span[2] or span[1]) + 1, int(span[3] or 1))
        export.added += len(tasks)
        export.table.limits.enforce("jobs", export.added)
        for task in (f"{number}_{index}" for index in tasks):
            yield replace(job, id=task, name=job.name.replace(job.id, task))


def _nextflow(export: Export) -> None:
    """A task is known by its name, which is its process and its tag. Each attempt has an id of its own."""
    processes, tags, hashes, attempts = map(export.cells, ("process", "tag", "hash", "attempt"))
    run, seen = 0, set[str]()
    for task, own in zip(export.records, export.cells("taskid", "hash", "nativeid"), strict=True):
        process, tag = processes[task.entry], tags[task.entry]
        named = process if tag.casefold() in MISSING else f"{process} ({tag})".lstrip()
        task.id, task.name = own or task.id, task.name or named or own or task.id
        if task.left_out or (own or task.name) in seen:  # another trace begins
            run, seen = run + 1, set()
        seen.add(own or task.name)
        task.run = str(run)
    if not export.history:  # a resumed run lists a cached task again
        _keep_one(export, lambda task: (hashes[task.entry] or task, task.name), "other records of one hash")
    elif numbered := [task.name for task in export.jobs if re.search(r" \([0-9]+\)$", task.name)]:
        fact = f"Nextflow may number tasks differently in each run: {quoted(numbered, 2)}"
        export.table.notes.append(f"{WARNING}{fact}. Give their process a tag.")
    is_named = any(attempts) or bool({"name", "tag"} & export.fields.keys())
    for rows in grouped((task.name, task) for task in export.jobs if is_named).values():
        tries, is_done = {attempts[task.entry] for task in rows}, any(task.finished for task in rows)
        for task in (task for task in rows if not task.finished):
            this = attempts[task.entry][:9]
            is_retried = str(int(this) + 1) in tries if this.isdecimal() else is_done or task is not rows[-1]
            task.left_out = _ATTEMPTS if is_retried else ""


def _snakemake(export: Export) -> None:
    """A file is a job, and its rows are repeats, unless they were gathered with columns that name them."""
    added = [c for c in export.table.left if c not in export.fields.values() and not c.has_numbers()]
    labels = [export.cells("rulename"), export.cells("wildcards"), *(column.cells for column in added)]
    labels = [cells for cells in labels if len({cells[job.entry] for job in export.jobs}) > 1]
    for job in export.jobs:
        job.id, job.name = "", job.name or " ".join(cells[job.entry] for cells in labels)


def _keep_one(export: Export, identity: Callable[[Record], Hashable], others: str) -> None:
    """Of the records of one job, the last that finished, or else the last that ran."""
    for records in grouped((identity(job), job) for job in export.jobs).values():
        kept = max(records, key=lambda record: (record.finished, record.time is not None, record.entry))
        for record in records:
            record.left_out = "" if record is kept else others


class Producer(NamedTuple):
    title: str
    fields: str  # a pattern for all of its headers, in lower case and without punctuation
    ids: tuple[str, ...]
    times: tuple[str, ...]
    name: str
    state: str
    read: Callable[[Export], None]  # names the records, and says which are no jobs
    # A form of time whose unit only the producer knows, and its meaning.
    short_time: tuple[str, str] = ("", "")


PRODUCERS = (
    Producer(
        "Slurm's sacct",
        "job(id|idraw|name)|elapsed(raw)?|state|(derived)?exitcode|partition|account|user|group|[ug]id|cluster"
        "|submit|eligible|start|end|n(cpus|nodes|tasks|odelist)|priority|qos(raw)?|timelimit(raw)?|workdir"
        "|(alloc|req|ave|max|min)(cpu|mem|node|tres|gres|rss|vm|disk|pages).*|(total|user|system)?cpu(time.*)?",
        ids=("jobid", "jobidraw"),
        times=("Elapsed", "ElapsedRaw"),
        name="jobname",
        state="state",
        read=_slurm,
        short_time=(r"[0-9]{2}:[0-9]{2}(\.[0-9]+)?", r"0:\g<0>"),
    ),
    Producer(
        "a Nextflow trace",
        "taskid|hash|nativeid|process|tag|name|status|exit|module|container|cpus|time|disk|memory|attempt"
        "|submit|start|complete|duration|realtime|queue|cpu|mem|(peak)?(rss|vmem)|[rw]char|workdir",
        ids=("taskid", "hash", "nativeid"),
        times=("realtime",),  # "duration" has the time in the queue too
        name="name",
        state="status",
        read=_nextflow,
        short_time=("[0-9]+", r"\g<0>ms"),
    ),
    Producer(
        "Snakemake's benchmarks",
        "s|hms|max(rss|vms|uss|pss)|io(in|out)|meanload|cpu(time|usage)|jobid|rulename|wildcards|params|threads"
        "|resources|inputsizemb",
        ids=("hms",),
        times=("s",),
        name="",
        state="",
        read=_snakemake,
    ),
)


def _field(title: str) -> str:
    return re.sub(r"[\W_]", "", title[:200].casefold())


def _recognise(table: Table) -> tuple[Producer, dict[str, Column], Column] | None:
    """The producer that the whole header points to, its columns, and the one that holds the times."""
    given = next((column for column, role in table.given.items() if role == "predicted"), None)
    for producer in PRODUCERS:
        fields = {_field(c.title): c for c in table.left if re.fullmatch(producer.fields, _field(c.title))}
        others = [c for c in table.left if c not in fields.values() and c not in table.given]
        ids = [cell for field in producer.ids if field in fields for cell in fields[field].cells]
        has_ids = any(cell[:1].isdigit() or "/" in cell for cell in ids) or not table.rows
        is_whole = len(fields) > 1 and all(column.header.role in _ATTRIBUTES for column in others)
        times = next((fields[field] for field in map(_field, producer.times) if field in fields), None)
        cells = (cell for column in fields.values() for cell in column.cells)
        # Without ids these are everyday headers, so the cells too must be as the producer writes them.
        if times and len(fields) > 1 and (has_ids or (is_whole and any(map(_WRITTEN.fullmatch, cells)))):
            estimate = next((c for c in others if c.header[:2] == ("predicted", 0)), None)
            return producer, fields, given or estimate or times
        has_size = any(column.header.role == "predicted" for column in table.left)
        if (has_ids and is_whole and not has_size) or any(cell.endswith(".batch") for cell in ids):
            if given is None:
                fact = f"this looks like {producer.title} without {producer.times[0]}, which holds the times"
                raise Malformed(f"{fact}; add that field, or give --column predicted=HEADER", table.place)
            return producer, fields, given
    if _HEADLESS.match(" ".join(table.header.cells)[:1000]) and not known_headers(table.header):
        reason = "this looks like a job, not a header; if sacct wrote it, leave out -n (--noheader)"
        raise Malformed(reason, table.place)
    return None


def read_export(table: Table, history: bool, alone: bool) -> Report | None:
    """The records of a known producer's table, or None for any other. `--column` has the last word.

    The table is left with a row for each job, and without the producer's other columns.
    """
    found = _recognise(table)
    if found is None:
        return None
    producer, fields, times = found
    table.notes.append(f"Read as {producer.title}, with the times of {times.label}.")
    names = next((c for c, role in table.given.items() if role == "name"), fields.get(producer.name))
    export = Export(table, fields, [], history)
    headers = {entry for entry, cell in enumerate(times.cells) if cell == times.title}
    short, meaning = producer.short_time
    for entry, cell in enumerate(times.cells):
        if short and (match := re.fullmatch(short, cell)) and not (times in table.given and cell.isdigit()):
            times.cells[entry] = Typed(match.expand(meaning))
        elif entry in headers:
            times.cells[entry] = ""
    [read] = read_numbers(table, [times], blanks=True)
    for entry, (time, state) in enumerate(zip(read, export.cells(producer.state), strict=True)):
        record = Record(names.cells[entry] if names else "", time, f"row {table.rows[entry]}", entry=entry)
        record.finished = state.casefold() in _FINISHED
        record.left_out = "repeated headers" if entry in headers else ""
        if not record.finished and not time:  # it never started
            record.time, times.cells[entry] = None, ""
        export.records.append(record)
    producer.read(export)
    report, jobs = Report(export.records, repeats=not producer.name), export.jobs
    if history and not report.repeats:
        _match_across_runs(export, alone)
    if alone and not report.repeats:
        tell_apart([jobs])
        table.keep([job.entry for job in jobs])
        names = names or next(column for column in fields.values() if column is not times)
        names.cells[:] = [job.name for job in jobs]
        table.given |= {names: "name", times: "predicted"}
    added = [c for c in table.left if c.header.role in _ATTRIBUTES and not _holds_moments(c)]
    table.ignore([column for column in table.left if column not in (*table.given, *added, names, times)])
    return report


def _holds_moments(column: Column) -> bool:
    """Slurm's own Eligible does, and lists no machines."""
    moment = re.compile("[0-9]{2}:[0-9]{2}|[0-9]{4}-[0-9]{2}|[0-9]{10}|Unknown|None")
    return _field(column.title) == "eligible" and any(map(moment.search, column.cells))


def _match_across_runs(export: Export, alone: bool) -> None:
    """An id holds for one run. So nothing says which of two jobs of one name is which in another."""
    for (name, run), alike in grouped(((j.name, j.run if alone else "all"), j) for j in export.jobs).items():
        if run and len(alike) > 1 and not export.table.options.keep_rows:
            reason = f"one run seems to have {len(alike):,} jobs called {quote(name)}, in no fixed order"
            way_out = "give each a name or tag of its own, or match them in their order with --keep-rows"
            raise export.fault(f"{reason}; {way_out}", alike[1])
        for place, job in enumerate(alike, 1):
            job.id, job.name = "", f"{name}#{place}" if run and len(alike) > 1 else name
