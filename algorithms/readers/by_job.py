"""Files that give one value for each job of an instance: a schedule, or the sizes that occurred."""

import re
from dataclasses import replace
from typing import Any

from algorithms.readers.cells import read_numbers
from algorithms.readers.machines import MachineNames
from algorithms.readers.notes import WARNING
from algorithms.readers.options import NO_OPTIONS, TableOptions
from algorithms.readers.records import grouped
from algorithms.readers.sources import naming, read_source
from algorithms.readers.table import Column, Table
from certificates.cells import escape_controls
from certificates.certificate import ScaledSizes
from certificates.columns import read_sizes
from certificates.errors import Malformed, pointer, quote
from certificates.files import FilePath, read_bytes
from certificates.instance import Instance, Schedule
from certificates.limits import DEFAULT_LIMITS, Limits
from certificates.numbers import describe, read_number

Entry = tuple[Any, str]  # a value, and its place in the file
Members = list[list[str]] | None  # the names that each job stands for, where jobs were joined


def read_schedule(
    path: FilePath,
    instance: Instance,
    limits: Limits = DEFAULT_LIMITS,
    options: TableOptions = NO_OPTIONS,
    notes: list[str] | None = None,
    members: Members = None,
) -> Schedule:
    """A table of job and machine, JSON by job or by machine, or each job's machine as plain numbers.

    What was assumed is added to `notes`.
    """
    notes = [] if notes is None else notes
    with naming(path):
        source = read_source(read_bytes(path, limits), options, limits, [], _plain_numbers)
        if isinstance(source, tuple):
            listed = [[entry] for entry in _from_plain_numbers(source, instance, notes)]
        elif isinstance(source, Table):
            column = _column(source, ["machine"])
            listed = _by_job(_from_table(source, column, column.cells), instance, members)
        elif isinstance(source, dict) and any(isinstance(item, list) for item in source.values()):
            listed = _by_job(_from_machines(source), instance, members)
        else:
            listed = _from_json(source, instance, members)
        machines = MachineNames(instance.machine_count, instance.machine_names)
        schedule = []
        for job, entries in enumerate(listed):
            machine = _machine(entries[0], machines)
            for entry in entries[1:]:
                if _machine(entry, machines) != machine:
                    raise Malformed(
                        f"the members of {instance.job_label(job)} must share a machine", entry[1]
                    )
            if instance.eligible and machine not in (instance.eligible[job] or [machine]):
                reason = f"{instance.job_label(job)} is not eligible for {instance.machine_label(machine)}"
                raise Malformed(reason, entries[0][1])
            schedule.append(machine)
        _warn_of_positions([value for (value, _), *_ in listed], machines, notes)
        return schedule


def read_realised(
    path: FilePath,
    instance: Instance,
    limits: Limits = DEFAULT_LIMITS,
    options: TableOptions = NO_OPTIONS,
    members: Members = None,
) -> ScaledSizes:
    """A table of job and actual size, or JSON: a list shaped like `predicted`, or an object by job."""
    with naming(path):
        source = read_source(read_bytes(path, limits), options, limits, [], lambda _: None)
        if isinstance(source, Table):
            column = _column(source, ["realised", "predicted"])
            listed = _by_job(
                _from_table(source, column, read_numbers(source, [column])[0]), instance, members
            )
        else:
            listed = _from_json(source, instance, members)
        entries = [each[0] if len(each) == 1 else _total(each, limits) for each in listed]
        try:
            sizes = read_sizes([value for value, _ in entries], "", limits)
        except Malformed as error:
            _, job, *inner = f"{error.at or '/'}".split("/")
            raise Malformed(error.reason, "/".join([entries[int(job)][1], *inner]) if job else "") from None
        if entries and (sizes.by_machine, len(sizes.rows)) != (instance.unrelated, len(instance.predicted)):
            shape = "a JSON list with a time for each machine" if instance.unrelated else "one number"
            raise Malformed(f"on {instance.machine_model} machines each size is {shape}", entries[0][1])
        return sizes


def _total(entries: list[Entry], limits: Limits) -> Entry:
    sizes = [(read_number(value, at, limits), at) for value, at in entries]
    return min(sizes) if min(sizes)[0] < 0 else (sum(size for size, _ in sizes), entries[0][1])


def _machine(entry: Entry, machines: MachineNames) -> int:
    value, at = entry
    if isinstance(value, str):
        return machines.find(_as_known(value, machines.numbers), at)
    if type(value) is not int:
        raise Malformed(f"expected a machine, but found {describe(value)}", at)
    if value >= machines.count and str(value) in machines.numbers:
        raise Malformed(f'a number is a position from 0; write "{value}" for the machine of that name', at)
    return replace(machines, names=None).find(str(value)[:20], at)


def _warn_of_positions(values: list[Any], machines: MachineNames, notes: list[str]) -> None:
    for value in values:
        if type(value) is int and machines.names and machines.numbers.get(str(value), value) != value:
            notes.append(
                f"{WARNING}the schedule's numbers were taken as positions from 0, but machines bear those "
                f"names: {value} means the machine named {quote(machines.names[value])}. "
                f'To mean the names, put them in quotes, as in "{value}".'
            )
            return


def _column(table: Table, roles: list[str]) -> Column:
    for role in roles:
        if column := table.take(role):
            return column
    raise Malformed(f'expected the columns "job" and "{roles[0]}", but found {table.titles}', table.place)


def _from_table(table: Table, column: Column, values: list[Any]) -> list[tuple[str, str, Entry]]:
    names = table.take_names()
    if names is None:
        raise Malformed(f"no column names the jobs, among {table.titles}", table.place)
    return [(names.cells[k], names.place(k), (value, column.place(k))) for k, value in enumerate(values)]


def _from_machines(value: dict[str, Any]) -> list[tuple[str, str, Entry]]:
    """An object from each machine to its jobs, as `--assignment` writes it."""
    rows = []
    for machine, jobs in value.items():
        at = pointer("", machine)
        if not isinstance(jobs, list) or not set(map(type, jobs)) <= {str, int}:
            raise Malformed("expected a list of this machine's jobs", at)
        rows += [(str(job), f"{at}/{place}", (machine, at)) for place, job in enumerate(jobs)]
    return rows


def _plain_numbers(text: str) -> tuple[Entry, ...]:
    """Whole numbers and nothing else, as authors publish their schedules."""
    if not re.fullmatch(r"[0-9\s,;]*", text):
        return ()
    return tuple(
        (int(word[:20]), f"line {number}")
        for number, line in enumerate(text.splitlines(), 1)
        for word in re.findall("[0-9]+", line)
    )


def _from_plain_numbers(entries: tuple[Entry, ...], instance: Instance, notes: list[str]) -> list[Entry]:
    if len(entries) != instance.job_count:
        raise Malformed(f"expected a machine for each of {instance.job_count} jobs, but found {len(entries)}")
    used = {machine for machine, _ in entries}
    if set(map(str, used)) <= set(instance.machine_names or ()):
        return [(str(machine), at) for machine, at in entries]
    if min(used) == 0 or max(used) != instance.machine_count:
        return list(entries)
    notes.append(
        f"The schedule has a machine {max(used)} and no machine 0, so it was read as counting from 1."
    )
    return [(machine - 1, at) for machine, at in entries]


def _from_json(value: Any, instance: Instance, members: Members) -> list[list[Entry]]:
    if isinstance(value, dict):
        rows = [(name, pointer("", name), (item, pointer("", name))) for name, item in value.items()]
        return _by_job(rows, instance, members)
    if len(value) != instance.job_count:
        raise Malformed(f"expected {instance.job_count} entries, one for each job, but found {len(value)}")
    return [[(item, f"/{job}")] for job, item in enumerate(value)]


def _by_job(rows: list[tuple[str, str, Entry]], instance: Instance, members: Members) -> list[list[Entry]]:
    """Jobs go by name, or by number if they have none. Jobs of one name are taken in their order."""
    own = instance.job_names or list(map(str, range(instance.job_count)))
    if members is None or sorted(name for name, _, _ in rows) == sorted(own):
        members = [[name] for name in own]
    names = [name for each in members for name in each]
    waiting = grouped((names[place], place) for place in reversed(range(len(names))))
    # A table trims its cells, and holds control characters as escapes.
    alike = grouped((escape_controls(name).strip(), name) for name in dict.fromkeys(names))
    found: dict[int, Entry] = {}
    for written, at, entry in rows:
        candidates = alike.get(_as_known(escape_controls(written).strip(), alike).strip())
        if candidates is None:
            hint = "" if instance.job_names else f": they are numbered 0 to {len(names) - 1}"
            raise Malformed(f"there is no job {quote(written.strip())}{hint}", at)
        is_exact = not at.startswith("row ") and waiting.get(written)
        left = is_exact or next((waiting[name] for name in candidates if waiting[name]), None)
        if not left:
            raise Malformed(f"the job {quote(candidates[0])} is listed twice", at)
        found[left.pop()] = entry
    for place in (place for place in range(len(names)) if place not in found):
        raise Malformed(f"job {quote(names[place]) if instance.job_names else place} is not listed")
    places = iter(range(len(names)))
    return [[found[next(places)] for _ in each] for each in members]


def _as_known(name: str, known: dict[str, Any]) -> str:
    """`--assignment` puts a quote before a name that a spreadsheet would run as a formula."""
    return name[1:] if name.startswith("'") and name not in known else name
