"""Jobs as a file gave them, and the steps from there to an instance's `jobs`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import dropwhile, takewhile
from math import floor, log10
from typing import Any

from algorithms.readers.cells import Number
from algorithms.readers.notes import WARNING, decimal, quoted
from algorithms.readers.records import grouped
from certificates.errors import Malformed, quote
from certificates.limits import Limits

SIZES = ("lower", "predicted", "upper")
Times = Sequence[Number | None]  # one job's time in each run
FILE_NAME = re.compile(  # of a file of tests, perhaps with a line
    r".*\.(py|rb|[cm]?[jt]sx?|go|php|java|kt|cs|rs|exs?|cpp|dart|swift|scala|feature|bats|robot)(:[0-9]+)?"
)


@dataclass
class Jobs:
    """`columns` has a list for each key of an instance's `jobs`, and may have these too:

    `times` (a history's `Times`, in place of sizes), `copies`, `group`, `members`, `owner` (the file or class
    that a report states), `skipped` (the runs that skipped the job), and `ran_since` (whether a later run,
    which the user ignores, has the job). A job that was never measured has None for its sizes.
    """

    columns: dict[str, list[Any]]
    notes: list[str]
    runs: list[str] = field(default_factory=list)  # a history's labels, in the order of the file

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def name(self, job: int) -> str:
        return str(self.columns["name"][job] if "name" in self.columns else job)

    def named(self, jobs: Sequence[int]) -> str:
        return quoted(map(self.name, jobs))

    def select(self, jobs: Sequence[int]) -> None:
        self.columns = {key: [column[job] for job in jobs] for key, column in self.columns.items()}

    def unmeasured(self) -> list[int]:
        if "times" in self.columns:
            return [job for job, times in enumerate(self.columns["times"]) if not measured(times)]
        return [job for job, size in enumerate(self.columns["predicted"]) if size is None]


def measured(times: Times) -> list[Number]:
    return [time for time in times if time is not None]


def median(times: Times) -> Fraction:
    ordered = sorted(measured(times))
    return Fraction(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2], 2)


def listed_names(text: str) -> list[str]:
    """A name on each line. Of `pytest --collect-only -q`, the node ids that stand above its summaries."""
    lines = [line.strip() for line in text.splitlines()]
    summary = re.compile(r"=* ?(?:no|[0-9/]+) tests? (?:collected|ran)\b.* in [0-9]|=+ warnings summary =+$")
    if not any(summary.match(line[:200]) for line in lines):
        return list(filter(None, lines))
    if any(re.match("=+ ERRORS =+$|ERROR ", line) for line in lines):
        raise Malformed("pytest could not collect every test, so this list lacks some")
    ids = list(takewhile(lambda line: "::" in line, dropwhile(lambda line: "::" not in line, lines)))
    if not ids:
        raise Malformed("pytest has listed no node id here; give it --collect-only and one -q")
    return ids


def junit_name(node_id: str) -> str:
    """How pytest's JUnit report spells a test."""
    path, _, rest = node_id.partition("::")
    address, bracket, parameters = rest.partition("[")
    *classes, test = address.split("::")
    test = re.sub(
        "[\0-\b\v\f\x0e-\x1f\x7f]", lambda char: f"#x{ord(char[0]):02X}", test + bracket + parameters
    )
    return ".".join([path.replace("/", ".").removesuffix(".py"), *classes]) + f"::{test}"


def keep_listed(jobs: Jobs, listed: list[str]) -> None:
    """Plan exactly the jobs that `--job-list` names, and as it spells them."""
    if "name" not in jobs.columns:
        raise Malformed("the input's jobs have no names", "--job-list")
    wanted, known = set(listed), {name.strip() for name in jobs.columns["name"]}
    ids = {junit_name(name): name for name in listed if "::" in name and name not in known}
    jobs.columns["name"] = [name if name in wanted else ids.get(name, name) for name in jobs.columns["name"]]
    known = {name.strip() for name in jobs.columns["name"]}
    if not wanted & known:
        reason = f"none of its names is a job of the input, which has {jobs.named(range(min(len(jobs), 2)))}"
        raise Malformed(reason, "--job-list")
    if dropped := [job for job in range(len(jobs)) if jobs.name(job).strip() not in wanted]:
        jobs.notes.append(f"Left out, since --job-list does not name them: {jobs.named(dropped)}.")
        jobs.select([job for job in range(len(jobs)) if jobs.name(job).strip() in wanted])
    new = [name for name in dict.fromkeys(listed) if name not in known]
    blank = {"times": (None,) * len(jobs.runs), "weight": 1, "copies": 1, "group": ""}
    for key, column in jobs.columns.items():
        column.extend(new if key == "name" else [blank.get(key)] * len(new))


def treat_retired(jobs: Jobs, last: int, leave_out: bool) -> None:
    """Jobs that an earlier run has and the last one lacks may no longer exist."""
    times = jobs.columns["times"]
    retired = [job for job, each in enumerate(times) if each[last] is None and measured(each)]
    if "skipped" in jobs.columns:
        retired = [job for job in retired if last not in (jobs.columns["skipped"][job] or ())]
    if "ran_since" in jobs.columns and not leave_out:
        retired = [job for job in retired if not jobs.columns["ran_since"][job]]
    if not retired:
        return
    total = sum(median(each) for each in times if measured(each))
    share = 100 * sum(median(times[job]) for job in retired) / (total or 1)
    percent = round(share) if share >= 1 or not share else "under 1"
    fact = (
        f"{len(retired):,} of the {len(jobs):,} jobs {'is' if len(retired) == 1 else 'are'} missing from the "
        f"last run, {quote(jobs.runs[last])}, with {percent}% of the predicted time: {jobs.named(retired)}"
    )
    if not leave_out:
        jobs.notes.append(f"{fact}. They are planned; --only-latest leaves them out.")
        return
    if not any(each[last] is not None for each in times):
        raise Malformed(f"the last run, {quote(jobs.runs[last])}, has no job", "--only-latest")
    jobs.notes.append(f"{fact}. They were left out.")
    jobs.select(sorted(set(range(len(jobs))) - set(retired)))


def add_sizes(jobs: Jobs, default: Fraction | None) -> None:
    """Sum up each job's runs, and give a job that was never measured the mean of the others."""
    columns, new = jobs.columns, jobs.unmeasured()
    if "times" in columns:
        columns["predicted"] = [median(times) if measured(times) else None for times in columns["times"]]
        columns["upper"] = [max(measured(times), default=None) for times in columns["times"]]
    if not new:
        return
    if default is None and len(new) == len(jobs):
        raise Malformed("no job has a size; give them one with --default-size")
    keys = [key for key in SIZES if key in columns]
    sizes = {key: _mean(measured(columns[key])) if default is None else default for key in keys}
    for key in keys:
        for job in new:
            columns[key][job] = sizes[key]
    stated = f"the size {decimal(sizes['predicted'])}"
    if sizes.get("upper", sizes["predicted"]) != sizes["predicted"]:
        stated += f" and the upper size {decimal(sizes['upper'])}"
    source = (
        "from --default-size"
        if default is not None
        else "the mean of the others; --default-size sets another"
    )
    jobs.notes.append(f"Never measured: {jobs.named(new)}. Each is planned with {stated}, {source}.")


def _mean(sizes: list[Number]) -> Fraction:
    """To three digits, since an exact mean would lengthen every number of the certificate."""
    mean = Fraction(sum(sizes), len(sizes))
    if not mean:
        return mean
    step = Fraction(10) ** (floor(log10(mean.numerator) - log10(mean.denominator)) - 2)
    return round(mean / step) * step


def make_copies(jobs: Jobs, limits: Limits) -> None:
    """A row with a quantity stands for so many jobs, named `part#1`, `part#2` and so on."""
    copies = jobs.columns.get("copies")
    if copies is None:
        return
    limits.enforce("jobs", sum(copies))
    limits.enforce("values", sum(copies) * (len(jobs.columns) + len(jobs.runs)))
    jobs.notes.append(f"By their quantities, the {len(jobs):,} rows stand for {sum(copies):,} jobs.")
    names = [
        f"{name}#{copy}" if count > 1 else name
        for name, count in zip(jobs.columns.get("name", ()), copies, strict=False)
        for copy in range(1, count + 1)
    ]
    jobs.select([job for job, count in enumerate(copies) for _ in range(count)])
    if "name" in jobs.columns:
        jobs.columns["name"] = names


def group_tests(jobs: Jobs, by: str) -> None:
    """Give each test its file or its class as its group."""
    stated = jobs.columns.get("owner") or [""] * len(jobs)
    groups = jobs.columns["group"] = [stated[job] or owner(jobs.name(job), by) for job in range(len(jobs))]
    if alone := [job for job, group in enumerate(groups) if not group]:
        fact = f"nothing shows the {by} of {jobs.named(alone)}"
        if len(alone) == len(jobs):
            raise Malformed(
                f'{fact}, as tests/a.py::TestCart::test_add does; add a column "group"', "--group-by"
            )
        jobs.notes.append(f"{WARNING}{fact}, so --group-by leaves them alone, and may part them.")


def owner(name: str, by: str) -> str:
    """The file or the class that a test's name shows. A title in words shows neither."""
    parts = name.partition("[")[0].split("::")  # a test's parameters may hold anything
    if by == "class":
        return "::".join(parts[:-1])
    if FILE_NAME.fullmatch(parts[0][:500]) and (" " not in parts[0].partition("/")[0] or len(parts) > 1):
        return parts[0]
    if " " in parts[0] or "/" in parts[0] or len(parts) == 1:
        return parts[0] if "/" in parts[0] and " " not in parts[0] else ""
    # A JUnit classname: Python's is a module and then classes, and Java's class is its own file.
    module = re.match(r"((?:\w+\.)*?(?:test_\w*|\w*_test|tests))(?:\.[A-Z]\w*)+$", parts[0][:500])
    return module[1] if module and "test_" in parts[-1] else parts[0].partition("$")[0]


def join_groups(jobs: Jobs) -> None:
    """Jobs that must stay together become one. A job with no group stays alone."""
    if not any(jobs.columns.get("group", ())):
        return
    groups = grouped((group or job, job) for job, group in enumerate(jobs.columns["group"]))
    old, members = jobs.columns, list(groups.values())
    new: dict[str, list[Any]] = {
        "name": [key if isinstance(key, str) else jobs.name(key) for key in groups],
        "members": [list(map(jobs.name, each)) for each in members],
    }
    for key in old.keys() & {*SIZES, "weight"}:
        new[key] = [sum(old[key][job] for job in each) for each in members]
    if "times" in old:
        new["times"] = [_joint_times(old, each) for each in members]
        for group, times in enumerate(new["times"]):
            if measured(times):  # the members seldom all overrun in one run
                new["predicted"][group], new["upper"][group] = median(times), max(measured(times))
    if "eligible" in old:
        new["eligible"] = [_shared_machines(jobs, each) for each in members]
    jobs.notes.append(
        f"The jobs of a group stay together, so {len(jobs):,} jobs were planned as {len(members):,}. "
        "The assignment lists each member."
    )
    jobs.columns = new


def _joint_times(columns: dict[str, list[Any]], members: list[int]) -> Times:
    """In a run that has any member, one that is missing takes its predicted size."""
    usual = [columns["predicted"][job] for job in members]
    return [
        sum(size if time is None else time for time, size in zip(run, usual, strict=True))
        if measured(run)
        else None
        for run in zip(*(columns["times"][job] for job in members), strict=True)
    ]


def _shared_machines(jobs: Jobs, members: list[int]) -> list[int] | None:
    limited = [set(allowed) for job in members if (allowed := jobs.columns["eligible"][job])]
    if limited and not set.intersection(*limited):
        group = quote(jobs.columns["group"][members[0]])
        raise Malformed(
            f"no machine is eligible for all of {jobs.named(members)}, which form the group {group}"
        )
    return sorted(set.intersection(*limited)) if limited else None
