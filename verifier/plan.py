"""`verify --plan`: an assignment file, in either form that `certify --assignment` writes."""

import csv
import io
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from certificates.cells import as_cell
from certificates.certificate import ScheduleCertificate
from certificates.errors import Malformed, pointer, quote
from certificates.files import FilePath, parse_json, read_bytes
from certificates.limits import Limits
from verifier.errors import Rejected

Members = list[list[str]] | None  # the names that each job stands for, where jobs were grouped
GROUPED = "; if jobs were grouped, only the input knows their members, so add --instance with its flags"


class Plan(NamedTuple):
    placed: Counter[tuple[str, str]]  # a job and its machine; several jobs may bear one name
    spelling: Callable[[str], str]
    members: Members


def read_plan(given: FilePath | dict[str, Any], members: Members, limits: Limits) -> Plan:
    if isinstance(given, dict):
        return Plan(_from_machines(given), str, members)
    data = read_bytes(given, limits)
    try:
        text = data.decode("utf-8-sig", "replace")
        if not text.startswith("job,machine"):
            return Plan(_from_machines(parse_json(data, limits)), str, members)
        _, *rows = filter(None, csv.reader(io.StringIO(text, newline="")))
        for row in (row for row in rows if len(row) != 2):
            raise Malformed(f"expected a job and a machine, but found {quote(','.join(row))}")
        return Plan(Counter((job, machine) for job, machine in rows), as_cell, members)
    except (Malformed, csv.Error) as error:
        forms = "CSV headed job,machine, or JSON from each machine to its jobs"
        raise Malformed(f"a plan is {forms}: {error}", f"--plan {given}") from None


def _from_machines(value: Any) -> Counter[tuple[str, str]]:
    if not isinstance(value, dict):
        raise Malformed("expected an object")
    for machine, jobs in value.items():
        if type(jobs) is not list or not set(map(type, jobs)) <= {str, int}:
            raise Malformed("expected a list of this machine's jobs", pointer("", str(machine)))
    return Counter((str(job), str(machine)) for machine, jobs in value.items() for job in jobs)


def check_plan(certificate: ScheduleCertificate, plan: Plan) -> None:
    """The plan has each job where the schedule has it, and nothing else. Their order plays no part."""
    instance, spell, schedule = certificate.instance, plan.spelling, certificate.schedule
    machines = [spell(str(name)) for name in instance.machine_names or range(instance.machine_count)]
    jobs = plan.members or [[str(name)] for name in instance.job_names or range(instance.job_count)]
    if len(jobs) != len(schedule):
        raise Rejected(
            f"it has {len(schedule):,} jobs, but members were given for {len(jobs):,}", "/schedule"
        )
    certified = Counter(
        (spell(name), machines[machine])
        for each, machine in zip(jobs, schedule, strict=True)
        for name in each
    )
    differs = "the plan is not the certified schedule: it"
    for job, machine in plan.placed - certified:
        if others := [there for name, there in certified - plan.placed if name == job]:
            fault = f"on machine {quote(machine)}, and the schedule on machine {quote(others[0])}"
        elif any(name == job for name, _ in certified):
            fault = "more often than the schedule has it"
        else:
            fault = "that is not among the certificate's jobs" + ("" if plan.members else GROUPED)
        raise Rejected(f"{differs} has a job {quote(job)} {fault}", "/schedule")
    for job, _ in certified - plan.placed:
        raise Rejected(f"{differs} lacks the job {quote(job)}", "/schedule")
