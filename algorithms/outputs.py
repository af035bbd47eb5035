"""The files that `certify` writes beside its certificate."""

import csv
import io
import json
import math
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from certificates.cells import as_cell
from certificates.certificate import ScheduleCertificate
from certificates.errors import Malformed, printable, quote
from certificates.instance import Instance, Schedule

FRONTIER_NAMES = r"frontier-[0-9]+\.json"
Members = list[list[str]] | None  # the names that each job stands for, where jobs were joined


def _placed(instance: Instance, schedule: Schedule, members: Members) -> list[tuple[str | int, int]]:
    own: Sequence[str | int] = instance.job_names or range(instance.job_count)
    return [
        (name, machine)
        for job, machine in enumerate(schedule)
        for name in (members[job] if members else [own[job]])
    ]


def machine_names(instance: Instance) -> list[str]:
    return instance.machine_names or list(map(str, range(instance.machine_count)))


def by_machine(instance: Instance, schedule: Schedule, members: Members) -> dict[str, list[str | int]]:
    machines = machine_names(instance)
    shards: dict[str, list[str | int]] = {name: [] for name in machines}
    if len(shards) < len(machines):
        raise Malformed("two machines have one name, so their jobs cannot be listed by it", "--assignment")
    for name, machine in _placed(instance, schedule, members):
        shards[machines[machine]].append(name)
    return shards


def format_assignment(
    instance: Instance,
    schedule: Schedule,
    members: Members = None,
    as_json: bool = False,
    notes: list[str] | None = None,
) -> str:
    """CSV of job and machine, or JSON from each machine to its jobs. A group is listed by its members."""
    if as_json:
        return json.dumps(by_machine(instance, schedule, members), indent=1) + "\n"
    placed, machines = _placed(instance, schedule, members), machine_names(instance)
    names = [name for name, _ in placed if isinstance(name, str)] + machines
    changed = {name: cell for name in names if (cell := as_cell(name)) != name}
    if changed and notes is not None:
        notes.append(
            f"The assignment alters {len(changed):,} of the names, such as {quote(next(iter(changed)))}: an "
            "apostrophe guards one that a spreadsheet would run as a formula, and control characters, or a "
            "semicolon before a formula, are escaped. "
            "--assignment FILE.json has the exact names, as a test runner needs them."
        )
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["job", "machine"])
    cells = [changed.get(name, name) for name in machines]
    table.writerows((changed.get(str(name), name), cells[machine]) for name, machine in placed)
    return text.getvalue()


def frontier_paths(folder: str, count: int) -> list[str]:
    return [os.path.join(folder, f"frontier-{place:02}.json") for place in range(count)]


def frontier_files_in(folder: str) -> list[str]:
    with suppress(OSError):
        return [
            os.path.join(folder, name)
            for name in sorted(os.listdir(folder))
            if re.fullmatch(FRONTIER_NAMES, name)
        ]
    return []


def format_frontier(points: dict[str, ScheduleCertificate]) -> str:
    lines = [
        "The trade-off, from best for the prediction to best in the worst case:",
        "  consistency  robustness",
    ]
    for path, point in points.items():
        consistency, robustness = _at_most(point.claims.consistency), _at_most(point.claims.robustness)
        lines.append(f"  {consistency:<11}  {robustness:<10}  {printable(path)}")
    return "\n".join(lines)


def _at_most(ratio: Fraction) -> str:
    whole, thousandths = divmod(math.ceil(ratio * 1000), 1000)
    return f"≤ {whole}.{thousandths:03}"


def is_standard_output(path: str) -> bool:
    """True for /dev/stdout and the like, where a summary would run into the file's text."""
    with suppress(OSError, ValueError):
        return os.path.samestat(os.stat(path), os.fstat(sys.stdout.fileno()))
    return False
