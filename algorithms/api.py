"""`certify` as Python functions."""

import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, SupportsFloat

from algorithms import outputs
from algorithms.options import Options
from algorithms.runs import Runs
from certificates.certificate import ScheduleCertificate
from certificates.columns import check_length, read_sizes
from certificates.errors import Malformed, quote
from certificates.files import FilePath, write_files
from certificates.instance import Instance
from certificates.limits import DEFAULT_LIMITS, Limits
from certificates.numbers import read_number
from certificates.shapes import expect
from certificates.values import Axis, is_shuffled, labels_of, plain

Number = int | Fraction | Decimal | SupportsFloat | str
ByJob = Iterable[Any]  # a list or an array in the jobs' order, or a dict, Series or DataFrame by their labels


def certify(
    instance: Instance,
    *,
    lam: Number = 1,
    time_limit: float = 10,
    algorithm: str | None = None,
    oracle: Literal["exact", "polynomial"] = "exact",
    epsilon: Number | None = None,
    as_published: bool = False,
    polish: bool = True,
    schedule: ByJob | None = None,
    realised: ByJob | None = None,
    seed: int = 0,
    repeatable: bool = False,
    runs: Runs | ByJob | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> ScheduleCertificate:
    """A schedule for `instance` with its certificate, which the exact kernel has accepted.

    The options are the command's flags. `schedule` gives each job's machine, and `realised` is shaped like
    an instance's `predicted`. `runs` are those that `read_input` found in a history, or each job's times
    from the oldest run on, and the plan is then made to do well on them.
    Raises `Malformed` for bad input, and `Unmet` if no schedule meets what was asked.
    """
    return _certificates(**locals())[0]


def frontier(instance: Instance, **options: Any) -> list[ScheduleCertificate]:
    """The undominated schedules that were found, from best for the prediction to best in the worst case.

    The options are those of `certify`.
    """
    return _certificates(instance, **(certify.__kwdefaults__ or {}) | options, frontier=True)[1:]


def assignment(
    certificate: ScheduleCertificate, members: outputs.Members = None
) -> dict[str, list[str | int]]:
    """Each machine's jobs, by name. Given the `members` that `read_input` found, groups are spelled out."""
    return outputs.by_machine(certificate.instance, certificate.schedule, members)


def save_assignment(
    certificate: ScheduleCertificate, path: FilePath, members: outputs.Members = None
) -> None:
    """Write the file that `--assignment` would."""
    as_json = os.fspath(path).lower().endswith(".json")
    text = outputs.format_assignment(certificate.instance, certificate.schedule, members, as_json)
    write_files({path: text})


def _certificates(instance: Instance, limits: Limits, **given: Any) -> list[ScheduleCertificate]:
    from algorithms.checking import check, run_and_check

    if not isinstance(instance, Instance):
        raise Malformed("expected an Instance, as `read_instance` makes it or `read_input` holds it")
    given["seed"] = plain(given["seed"])
    given["time_limit"] = float(given["time_limit"])
    given["lam"] = read_number(plain(given["lam"]), "--lambda", limits)
    if given["epsilon"] is not None:
        given["epsilon"] = read_number(plain(given["epsilon"]), "--epsilon", limits)
    if given["schedule"] is not None:
        given["schedule"] = _schedule(given["schedule"], instance)
    if given["realised"] is not None:
        machines = _axis("machine", instance.machine_count, instance.machine_names)
        sizes = _by_job(given["realised"], instance, "--realised", machines)
        given["realised"] = read_sizes(sizes, "--realised", limits)
    if not isinstance(given["runs"], Runs | None):
        given["runs"] = _runs(given["runs"], instance, limits)
    outcome, _ = run_and_check(instance, Options(**given), limits, check)
    return outcome.certificates


def _axis(thing: str, count: int, names: list[str] | None) -> Axis:
    """A label is a name, a number that spells a name, or else a position."""
    numbers = list(range(count))
    names = names or list(map(str, numbers))
    spelled = [int(name) if name.isdecimal() and len(name) < 20 else name for name in names]
    return Axis(thing, [names, spelled, numbers])


def _by_job(value: Any, instance: Instance, at: str, inner: Axis | None = None) -> list[Any]:
    jobs, labels = _axis("job", instance.job_count, instance.job_names), labels_of(value)
    _, spelled, numbers = jobs.orders
    # Numbers from 0 may be these jobs' names, or the index of a table that was sorted before it was read.
    numbered = labels and set(labels) == set(numbers) and spelled not in (labels, numbers)
    if numbered and (is_shuffled(spelled) or (labels != numbers and not isinstance(value, Mapping))):
        reason = "these numbers may not be the jobs' positions; label them by name, as text, or give a list"
        raise Malformed(reason, at)
    entries: list[Any] = expect(jobs.arrange(value, at, inner), list, "an entry for each job", at)
    return entries


def _schedule(value: Any, instance: Instance) -> list[Any]:
    """By job, or by machine as `assignment` gives it. A machine is a position, or a name as text."""
    if isinstance(value, Mapping) and {type(jobs) for jobs in plain(value).values()} == {list}:
        pairs = [(job, machine) for machine, jobs in plain(value).items() for job in jobs]
        if len(value := dict(pairs)) < len(pairs):
            raise Malformed("a job is listed twice", "--schedule")
    listed = _by_job(value, instance, "--schedule")
    names = outputs.machine_names(instance)
    numbers = {name: number for number, name in enumerate(names)} if len(set(names)) == len(names) else {}
    for name in (name for name in listed if type(name) is str and name not in numbers):
        raise Malformed(f"{quote(name)} is not the name of one machine", "--schedule")
    if labels_of(value) and any(type(k) is int and numbers.get(str(k), k) != k for k in listed):
        raise Malformed("a number may be a machine's position or its name; give names as text", "--schedule")
    return [numbers[machine] if type(machine) is str else machine for machine in listed]


def _runs(value: Any, instance: Instance, limits: Limits) -> Runs:
    """None or NaN stands for a time that was not measured."""
    rows = _by_job(value, instance, "--history", Axis("run", []))
    for job, row in enumerate(rows):
        at = f"--history/{job}"
        check_length(expect(row, list, "a time for each run", at), len(rows[0]), "run", at)
        for run, time in enumerate(row):
            is_blank = time is None or str(time) in ("nan", "<NA>")
            row[run] = None if is_blank else read_number(time, f"{at}/{run}", limits)
            if not is_blank and row[run] < 0:
                raise Malformed("a time must be at least 0", f"{at}/{run}")
    times = list(map(list, zip(*rows, strict=True)))
    return Runs([f"run {run + 1}" for run in range(len(times))], times)
