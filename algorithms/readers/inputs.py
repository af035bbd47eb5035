"""From any input of `certify` to an instance."""

import os
from collections.abc import Iterator
from typing import Any, NamedTuple

from algorithms.readers import jobs as steps
from algorithms.readers.budget import covering_budget
from algorithms.readers.exports import read_export
from algorithms.readers.frames import as_grid, paths_in
from algorithms.readers.grid import known_headers
from algorithms.readers.history import from_runs, oldest_first, read_history
from algorithms.readers.job_table import read_job_table
from algorithms.readers.jobs import Jobs
from algorithms.readers.machines import MachineNames, machines_from_flags
from algorithms.readers.options import NO_OPTIONS, TableOptions
from algorithms.readers.records import Record, Report, reconcile
from algorithms.readers.shards import gather_runs
from algorithms.readers.sources import naming, read_jobs_source
from algorithms.readers.table import Table
from algorithms.readers.text import decode
from algorithms.runs import Runs
from certificates.documents import read_input_instance
from certificates.errors import Malformed
from certificates.files import FilePath, read_bytes
from certificates.instance import Instance
from certificates.instance_reader import INSTANCE_FORMAT, read_instance
from certificates.kinds import KINDS, kind_named
from certificates.layout import CERTIFICATE_FORMAT
from certificates.limits import DEFAULT_LIMITS, Limits
from certificates.numbers import read_number
from certificates.values import plain

AUTO = "auto"


class _Pair(NamedTuple):
    instance: Instance
    notes: list[str]


class Reading(_Pair):
    """The pair of an instance and its `notes`, which say what was ignored or assumed and should be shown.

    A history also has its `runs`. Where jobs were joined, `members` has the names that each job stands for.
    """

    runs: Runs | None = None
    members: list[list[str]] | None = None


def read_input(
    path: Any,
    *,
    machines: Any = None,
    speeds: Any = None,
    uncertainty: str | None = None,
    budget: Any = None,
    history: bool = False,
    options: TableOptions = NO_OPTIONS,
    limits: Limits = DEFAULT_LIMITS,
) -> Reading:
    """Read an instance, a job table, a history, a benchmark file, or one or more reports of test runners.

    `path` is one path or several, or a table as a DataFrame, Series or array. The keywords are the flags of
    `certify`, as text or as numbers and lists. They complete a table, and override any other input.
    """
    paths, budget = paths_in(path), plain(budget)
    given = machines_from_flags(plain(machines), plain(speeds), limits)
    for flag, is_given in (("--budget auto", budget == AUTO), ("--only-latest", options.only_latest)):
        if is_given and not history:
            raise Malformed("this needs recorded runs; give --history too", flag)
    notes: list[str] = []
    source: Any = None
    if paths is None:
        source = Table(as_grid(path, history, notes), options, limits, notes)
    elif len(paths) == 1:
        source = read_jobs_source(paths[0], history, options, limits, notes)
        if not isinstance(source, Table | Report):
            value = _from_json(source, given, history, options, notes)
            if (uncertainty, budget) != (None, None) and isinstance(stated := value.get("uncertainty"), dict):
                value = value | {"uncertainty": _uncertainty(stated, uncertainty, budget, limits)}
            return Reading(read_input_instance(value, "", limits), notes)
    names = MachineNames(_needed(given)["count"], given.get("name"))
    stated = _uncertainty({}, uncertainty, 0 if budget == AUTO else budget, limits)
    kind = stated["kind"]
    for key in (key for key in KINDS[kind].keys if key not in (*stated, "scenarios")):
        raise Malformed(f"a table cannot hold a {kind}'s {key}; write instance JSON", "--uncertainty")
    if "scenarios" in KINDS[kind].keys and not history:
        raise Malformed("a table's scenarios are its runs; give --history too", "--uncertainty")
    if isinstance(source, Table) and (report := read_export(source, history, alone=True)):
        if report.repeats:
            source = report
        else:
            reconcile([report], notes)
    if not isinstance(source, Table):
        files = _reports(paths or [], history, names, options, limits, notes)
        label = os.fsdecode(paths[0]) if paths else "job"
        runs = gather_runs([(label, source)] if source else list(files), history, options.runs, notes)
        jobs = from_runs(runs, limits, notes)
    elif history:
        jobs = read_history(source, names, kind)
    else:
        jobs = read_job_table(source, names, kind, stated.get("budget"))
    _prepare(jobs, history, options, limits)
    if budget == AUTO:
        stated["budget"] = covering_budget(jobs, kind)
    reading = _from_jobs(jobs, given, stated, limits)
    if history:
        order = oldest_first(jobs.runs)
        times = [[each[run] for each in jobs.columns["times"]] for run in order]
        reading.runs = Runs(
            [jobs.runs[run] for run in order], times, budget == AUTO, options.job_list is not None
        )
    return reading


def _needed(machines: dict[str, Any]) -> dict[str, Any]:
    if not machines:
        raise Malformed("this file does not say how many machines there are; give --machines N or --speeds")
    return machines


def _uncertainty(stated: dict[str, Any], kind: str | None, budget: Any, limits: Limits) -> dict[str, Any]:
    """What the file states, as the flags change it."""
    if kind is None:
        kind = stated.get("kind", "interval")
        kind = "cardinality" if kind == "interval" and budget is not None else kind
    rules = kind_named(kind, "--uncertainty")
    dropped = {key for each in KINDS.values() for key in each.keys} - set(rules.keys)
    made = {key: value for key, value in stated.items() if key not in dropped} | {"kind": kind}
    if budget is not None:
        if "budget" not in rules.keys:
            raise Malformed(f"{kind} uncertainty takes no budget", "--budget")
        number = made["budget"] = read_number(budget, "--budget", limits)
        if number < 0 or (rules.whole_budget and number.denominator > 1):
            wanted = "a whole number of jobs" if rules.whole_budget else "a number"
            raise Malformed(f"a {kind} budget is {wanted} from 0, but this is {number}", "--budget")
    elif "budget" in rules.keys and "budget" not in made:
        raise Malformed(f"{kind} uncertainty needs --budget", "--uncertainty")
    return made


def _reports(
    paths: list[FilePath],
    history: bool,
    machines: MachineNames,
    options: TableOptions,
    limits: Limits,
    notes: list[str],
) -> Iterator[tuple[str, Report]]:
    for path in paths:
        with naming(path):
            source = read_jobs_source(path, False, options, limits, notes)
            if isinstance(source, Table):
                source = read_export(source, history, alone=False) or _as_report(source, machines)
            if not isinstance(source, Report):
                raise Malformed(
                    "each of several inputs must give a name and one duration for each job, and no more"
                )
        yield os.fsdecode(path), source


def _as_report(table: Table, machines: MachineNames) -> Report | None:
    if not table.rows and known_headers(table.header):
        return Report()
    columns = read_job_table(table, machines, "interval").columns
    table.notes[:] = [note for note in table.notes if "no job can overrun" not in note]
    if columns.keys() != {"name", "predicted"}:
        return None
    return Report(list(map(Record, columns["name"], columns["predicted"])))


def _prepare(jobs: Jobs, history: bool, options: TableOptions, limits: Limits) -> None:
    """From the jobs of the file to the jobs of the plan."""
    if options.job_list is not None:
        with naming(options.job_list):
            text = decode(read_bytes(options.job_list, limits), options.encoding, jobs.notes)
            listed = steps.listed_names(text)
        steps.keep_listed(jobs, listed)
    elif history:
        steps.treat_retired(jobs, oldest_first(jobs.runs)[-1], options.only_latest)
    given = plain(options.default_size)
    default = None if given is None else read_number(given, "--default-size", limits)
    if default is not None and default < 0:
        raise Malformed("a size must be at least 0", "--default-size")
    steps.add_sizes(jobs, default)
    steps.make_copies(jobs, limits)
    if options.group_by is not None and "group" not in jobs.columns:
        steps.group_tests(jobs, options.group_by)
    steps.join_groups(jobs)
    if len(jobs.runs) == 1:
        cause = "There is only one run" if history else "The file has one duration for each job"
        jobs.notes.append(f"{cause}, so no job can overrun: the worst case is the prediction.")


def _from_jobs(jobs: Jobs, machines: dict[str, Any], uncertainty: dict[str, Any], limits: Limits) -> Reading:
    columns = jobs.columns
    if "scenarios" in KINDS[uncertainty["kind"]].keys:
        uncertainty["scenarios"] = [
            [usual if time is None else time for time, usual in zip(run, columns["predicted"], strict=True)]
            for run in zip(*columns["times"], strict=True)
        ]
    if KINDS[uncertainty["kind"]].weighted and "weight" not in columns:
        raise Malformed('a weighted budget needs a table with a row for each job and a column "weight"')
    kept = {key: columns[key] for key in ("name", *steps.SIZES, "weight", "eligible") if key in columns}
    if "name" in kept:
        kept["name"] = list(map(str, kept["name"]))  # a workbook's numerals are `Typed`
    value = {"format": INSTANCE_FORMAT, "machines": machines, "jobs": kept, "uncertainty": uncertainty}
    reading = Reading(read_instance(value, "", limits), list(dict.fromkeys(jobs.notes)))
    reading.members = columns.get("members")
    return reading


def _from_json(
    value: Any, machines: dict[str, Any], history: bool, options: TableOptions, notes: list[str]
) -> dict[str, Any]:
    if history:
        raise Malformed(
            "this needs a table of runs or reports of tests, and the file is neither", "--history"
        )
    if not isinstance(value, dict):
        raise Malformed("expected an instance, or an object from job names to durations")
    if value.get("format") == CERTIFICATE_FORMAT:
        raise Malformed("this is a certificate, not an instance; check it with `verify`")
    for flag, option in (("--group-by", options.group_by), ("--job-list", options.job_list)):
        if option is not None:
            raise Malformed("this needs a table or reports of tests, and the file is neither", flag)
    if value.get("machines", {}) is None:
        return value | {"machines": _needed(machines)}
    if machines and isinstance(stated := value.get("machines"), dict) and stated != machines:
        kept = stated if stated.get("count") == machines["count"] else {}
        notes.append("The flags override the file's machines.")
        return value | {"machines": kept | machines}
    return value
