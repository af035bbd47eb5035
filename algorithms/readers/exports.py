"""The tables that Slurm, Nextflow and Snakemake write, in which not every row or time is a job's."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from algorithms.readers.cells import read_numbers
from algorithms.readers.grid import Typed
from algorithms.readers.notes import WARNING, quoted
from algorithms.readers.records import Record, Report, grouped, tell_apart
from algorithms.readers.table import MISSING, Column, Table
from certificates.errors import Malformed, quote

_FINISHED = ("completed", "cached", "cd", "")
_LIVE = ("running", "pending", "suspended", "r", "pd", "s")
_ATTRIBUTES = ("upper", "lower", "deviation", "weight", "eligible", "predecessors")  # that a user may add
_SLURM_STEPS = ("batch", "extern", "interactive")
_UNCUT = "write it whole with sacct --parsable2"


@dataclass
class Export:
    """A table of a known producer, with a record for each row."""

    table: Table
    fields: dict[str, Column]
    records: list[Record]
    history: bool

    def cells(self, *fields: str) -> list[str]:
        """Of the first of these fields that the table has."""
        found = (self.fields[field].cells for field in fields if field in self.fields)
        return next(found, [""] * len(self.table.rows))

    def fault(self, reason: str, record: Record) -> Malformed:
        return Malformed(reason, f"row {self.table.rows[record.entry]}")


def _slurm(export: Export) -> list[str]:
    """An id is a number, then an array's task or a heterogeneous job's component, then a step."""
    ids, states = export.cells("jobid", "jobidraw"), export.cells("state")
    _set_steps_aside(export, ids)
    jobs = [record for record in export.records if not record.left_out]
    for record in jobs:
        record.id, record.name = ids[record.entry] or record.id, record.name or ids[record.entry] or record.id
    _keep_one(grouped(((job.id, job.name), job) for job in jobs), "other records of one id")
    cut = {job.name for job in jobs if job.name.endswith("+") and _is_cut(job.name, export.table)}
    alike: dict[str, list[Record]] = {}
    for job in [task for each in jobs if not each.left_out for task in _tasks(export, each)]:
        if job.name in cut and job.name in alike and export.history:
            reason = f"Slurm has cut the name {quote(job.name)}, so its rows may be one job or several"
            raise export.fault(f"{reason}; {_UNCUT}", job)
        task = re.fullmatch(r"[0-9]+(?:_|(?=\+))(\+?[0-9]+)", job.id)
        name = f"{job.name}[{task[1]}]" if task and job.name != job.id else job.name
        alike.setdefault(name, []).append(job)
        job.name = name if export.history else job.name  # an id holds for one run, and an index for all
    for name, rows in alike.items():
        done = [job for job in rows if job.finished]
        for job in (job for job in rows if done and not job.finished):
            # Where several jobs of a name finished, the name does not say what was submitted again.
            is_over = states[job.entry].casefold() not in _LIVE and name not in cut
            if export.history or (is_over and len(done) == 1 and job.entry < done[0].entry):
                job.left_out = "" if export.table.options.keep_rows else "attempts that did not finish"
    if cut:
        export.table.notes.append(f"Slurm has cut {quoted(sorted(cut))}; sacct -P cuts no name.")
    if any("+" in job.id for job in jobs):
        export.table.notes.append(
            f"{WARNING}the plan does not start a heterogeneous job's components at once."
        )
    return [when if when[:1].isdigit() else "" for when in export.cells("submit", "start")]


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
    if not bracket:
        yield job
        return
    export.records.remove(job)
    export.table.notes.append(f"Each of the tasks {quote(job.id)}, which have not started, is a job.")
    for part in re.sub(r"(%[0-9]+)?\]$", "", ranges).split(","):
        span = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9})(?::([1-9][0-9]{0,8}))?)?", part)
        if span is None or not ranges.endswith("]"):
            raise export.fault(
                f"the tasks {quote(job.id)} cannot be counted; list them with sacct --array", job
            )
        tasks = range(int(span[1]), int(span[2] or span[1]) + 1, int(span[3] or 1))
        export.table.limits.enforce("jobs", len(export.records) + len(tasks))
        for task in (f"{number}_{index}" for index in tasks):
            export.records.append(replace(job, id=task, name=job.name.replace(job.id, task)))
            yield export.records[-1]


def _nextflow(export: Export) -> list[str]:
    """A task is known by its name, which is its process and its tag. Each attempt has an id of its own."""
    ids, hashes, runs, seen = (
        export.cells("taskid", "hash", "nativeid"),
        export.cells("hash"),
        [""],
        set[str](),
    )
    for record, process, tag, own in zip(
        export.records, export.cells("process"), export.cells("tag"), ids, strict=True
    ):
        named = process if tag.casefold() in MISSING else f"{process} ({tag})".lstrip()
        record.id, record.name = own or record.id, record.name or named or own or record.id
        if record.left_out or (own or record.name) in seen:  # another trace begins
            seen.clear()
        runs.append(runs[-1] if seen else str(record.entry))
        seen.add(own or record.name)
    tasks = [record for record in export.records if not record.left_out]
    if any(hashes) and not export.history:
        _keep_one(grouped(((hashes[t.entry], t.name), t) for t in tasks), "other records of one hash")
    attempts = export.cells("attempt")
    is_named = any(attempts) or bool({"name", "tag"} & export.fields.keys())
    for rows in grouped((task.name, task) for task in tasks if is_named and not task.left_out).values():
        done = [task for task in rows if task.finished]
        tries = {attempts[task.entry] for task in rows}
        for task in (task for task in rows if not task.finished):
            this = attempts[task.entry]
            if str(int(this[:9]) + 1) in tries if this.isdecimal() else done or task is not rows[-1]:
                task.left_out = "attempts that did not finish"
    return runs[1:]


def _snakemake(export: Export) -> list[str]:
    """A file is a job, and its rows are repeats, unless they were gathered with columns that name them."""
    table, own = export.table, export.fields.values()
    labels = [export.cells("rulename"), export.cells("wildcards")]
    labels += [column.cells for column in table.left if column not in own and not column.has_numbers()]
    jobs = [record for record in export.records if not record.left_out]
    labels = [cells for cells in labels if len({cells[job.entry] for job in jobs}) > 1]
    for job in jobs:
        job.id, job.name = "", job.name or " ".join(cells[job.entry] for cells in labels)
    return []


def _keep_one(alike: dict[tuple[str, str], list[Record]], others: str) -> None:
    """Of the records of one job, the last that finished, or else the last that ran."""
    for records in alike.values():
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
    # Names the records, and says which are no jobs. Returns what tells each row's run, if anything does.
    read: Callable[[Export], list[str]]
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
        times = next((fields[field] for field in map(_field, producer.times) if field in fields), None)
        strangers = sum(column.header.role is None for column in others)
        if times and (has_ids or len(fields) > max(2, strangers) or "JobName" in table.header.cells):
            estimate = next((c for c in others if c.header[:2] == ("predicted", 0)), None)
            return producer, fields, given or estimate or times
        if (
            has_ids
            and len(fields) > 2
            and not others
            and all(c.header.role != "predicted" for c in table.left)
        ):
            if given is None:
                reason = (
                    f"this looks like {producer.title} without {producer.times[0]}, which holds the times"
                )
                raise Malformed(f"{reason}; add that field, or give --column predicted=HEADER", table.place)
            return producer, fields, given
    if re.match(
        r"[0-9]+\S*( .*)? ([0-9]+-)?[0-9]+:[0-9]{2}:[0-9]{2}\b|.*\bCOMPLETED\b", " ".join(table.header.cells)
    ):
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
    names = next(
        (column for column, role in table.given.items() if role == "name"), fields.get(producer.name)
    )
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
    runs = producer.read(export)
    report = Report(export.records, repeats=not producer.name)
    jobs = sorted(report.jobs, key=lambda job: job.entry)
    if history and not report.repeats:
        _match_across_runs(export, jobs, runs if alone else ["all"] * len(runs))
    if alone and not report.repeats:
        tell_apart([jobs])
        table.keep([job.entry for job in jobs])
        names = names or next(column for column in fields.values() if column is not times)
        names.cells[:] = [job.name for job in jobs]
        table.given |= {names: "name", times: "predicted"}
    for column in table.left:
        is_own = column in fields.values() and not (
            column.header.role == "eligible" and _lists_machines(column)
        )
        if column not in (*table.given, names, times) and (is_own or column.header.role not in _ATTRIBUTES):
            table.ignore([column])
    return report


def _lists_machines(column: Column) -> bool:
    """Slurm's own Eligible is a moment."""
    return not any(re.search("[0-9][:/-][0-9]|[0-9]{9}|Unknown|None", cell) for cell in column.cells)


def _match_across_runs(export: Export, jobs: list[Record], runs: list[str]) -> None:
    """An id holds for one run. So nothing says which of two jobs of one name is which in another."""
    for (name, run), alike in grouped(((job.name, runs[job.entry]), job) for job in jobs).items():
        if run and len(alike) > 1 and not export.table.options.keep_rows:
            reason = f"one run has {len(alike):,} jobs called {quote(name)}, in no fixed order"
            way_out = "give each a name or tag of its own, or match them in their order with --keep-rows"
            raise export.fault(f"{reason}; {way_out}", alike[1])
        for place, job in enumerate(alike, 1):
            job.id, job.name = "", f"{name}#{place}" if run and len(alike) > 1 else name
