"""Several files: which of them are the shards of one run, and which are runs."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from algorithms.readers.jobs import junit_name
from algorithms.readers.notes import WARNING, listing, quoted
from algorithms.readers.records import Record, Report, grouped, in_turn, reconcile, tell_apart
from certificates.errors import Malformed, quote

File = tuple[str, Report]  # with its path
_WAY_OUT = (
    "Give --runs with a pattern for the part of a path that names its run, such as 'run-?[0-9]+', or '.*/' "
    "for its folder. '.+' makes each file a run, and '^.' all of them one"
)


def gather_runs(
    files: list[File], history: bool, pattern: str | None, notes: list[str]
) -> dict[str, list[Record]]:
    """Each run's jobs, by its label."""
    if not files:
        raise Malformed("no input was given")
    labels = {path: _label(path, pattern) for path, _ in files}
    empty = [path for path, report in files if not report.jobs]
    if len(empty) == len(files):
        raise Malformed(f"{'the file is' if len(files) == 1 else 'all files are'} empty, or without a job")
    if empty:
        notes.append(f"Left out, since they hold no job: {quoted(empty)}.")
    _name_by_file(files, labels, history)
    _spell_alike(files)
    for _, report in files:
        if report.repeats and not history:
            _keep_medians(report)
    reconcile([report for _, report in files], notes)
    files = [(path, report) for path, report in files if report.jobs]
    if pattern is None:
        groups = _runs_without_a_pattern(files, history, notes)
    else:
        groups = _runs_by_pattern(files, labels, history, notes)
    runs: dict[str, list[Record]] = {}
    for label, shards in groups.items():
        jobs = [job for _, report in shards for job in report.jobs]
        turns = in_turn(jobs) if all(report.repeats for _, report in shards) else {"1": jobs}
        runs |= {f"{label}, {turn}" if len(turns) > 1 else label: each for turn, each in turns.items()}
    if pattern is not None and (doubt := _look_like_shards(list(runs.items()))):
        notes.append(f"{WARNING}the runs {doubt}. If they are shards of one, --runs matches too much.")
    tell_apart(list(runs.values()))
    return runs


def _label(path: str, pattern: str | None) -> str:
    try:
        match = re.search(pattern or "", path)
    except (re.error, OverflowError, RecursionError) as error:
        raise Malformed(f"{quote(pattern or '')} is no regular expression: {error}", "--runs") from None
    if match is None or (pattern is not None and not match[0]):
        raise Malformed(f"{quote(pattern or '')} matches nothing in the path {quote(path)}", "--runs")
    return match[0]


def _name_by_file(files: list[File], labels: dict[str, str], history: bool) -> None:
    """A job that has a file to itself is named by its path, less what all share and what names the run."""
    own = [(path, report) for path, report in files if report.repeats]
    several = len(set(labels.values())) > 1
    paths = [Path(path.replace(labels[path], "", int(several)) or "job").absolute() for path, _ in own]
    if history and not any(labels.values()) and len({path.name for path in paths}) < len(set(paths)):
        raise Malformed(
            f"files of one name in several folders may be one job's runs, or two jobs. {_WAY_OUT}"
        )
    shared = os.path.commonpath([path.parent for path in paths] or [Path()])
    for path, (_, report) in zip(paths, own, strict=True):
        for record in report.records:
            record.name = record.name or os.path.splitext(path.relative_to(shared).as_posix())[0]


def _spell_alike(files: list[File]) -> None:
    """pytest has two spellings for a test. Where both are given, the node id is kept."""
    records = [record for _, report in files for record in report.records] if len(files) > 1 else []
    names = {record.name for record in records}
    ids = {junit_name(name): name for name in names if name.partition("::")[0].endswith(".py")}
    for record in (record for record in records if record.name in ids):
        record.name, record.id = ids[record.name], ""


def _keep_medians(report: Report) -> None:
    for repeats in grouped((job.name, job) for job in report.jobs if job.time is not None).values():
        repeats.sort(key=lambda job: job.time or 0)
        for job in repeats:
            job.left_out = "" if job is repeats[len(repeats) // 2] else "repeats other than the median"


def _repeated(jobs: Sequence[set[str]]) -> tuple[list[str], bool]:
    """The jobs that several of these files have, and whether they are few, as the set-up of shards is."""
    counts = Counter(name for each in jobs for name in each)
    repeated = sorted(name for name, count in counts.items() if count > 1)
    return repeated, not repeated or 2 * len(repeated) < len(counts)


def _ran(jobs: list[Record]) -> set[str]:
    """A runner may list the tests of other shards as skipped."""
    return {job.name for job in jobs if not job.skipped}


def _look_like_shards(runs: list[tuple[str, list[Record]]]) -> str | None:
    """Two runs have most of their jobs in common, and two shards of a run none but their set-up."""
    ran, listed = [_ran(jobs) for _, jobs in runs], [{job.name for job in jobs} for _, jobs in runs]
    everywhere = set.intersection(*ran)
    for one, other in ((earlier, later) for later in range(1, len(runs)) for earlier in (0, later - 1)):
        both, fewer = ran[one] & ran[other], min(len(ran[one]), len(ran[other]))
        is_apart = both <= everywhere or (other == one + 1 and 2 * len(listed[one] & listed[other]) <= fewer)
        if is_apart and 2 * len(both) <= fewer > 0 and _repeated([ran[one], ran[other]])[1]:
            return f"{quote(runs[one][0])} and {quote(runs[other][0])} share few jobs or none"
    return None


def _runs_without_a_pattern(files: list[File], history: bool, notes: list[str]) -> dict[str, list[File]]:
    ran = [_ran(report.jobs) for _, report in files]
    repeated, are_few = _repeated(ran)
    if not repeated or (are_few and not history):
        if len(files) > 1:
            shared = f"only {quoted(repeated)}" if repeated else "no job"
            fact = f"{len(files):,} files share {shared}, so they were read as the parts of one run."
            notes.append(
                f"{WARNING}the {fact} Give --history if they are runs." if repeated else f"The {fact}"
            )
        return {files[-1][0]: files}
    if not history:
        path = [path for (path, _), names in zip(files, ran, strict=True) if repeated[0] in names][1]
        way_out = "give --history if the files are runs, and also --runs if each run has several"
        raise Malformed(f"the job {quote(repeated[0])} is in an earlier file too; {way_out}", path)
    if doubt := _look_like_shards([(path, report.jobs) for path, report in files]):
        if len(files) > 2:
            raise Malformed(f"{doubt}, so they may be two shards of a run, or two runs. {_WAY_OUT}")
        notes.append(f"{WARNING}{doubt}. If they are not two runs but two shards of one, give --runs '^.'.")
    # A file may be given twice, and then stands for two runs.
    twice = len(dict(files)) < len(files)
    return {f"{file[0]} ({place})" if twice else file[0]: [file] for place, file in enumerate(files, 1)}


def _runs_by_pattern(
    files: list[File], labels: dict[str, str], history: bool, notes: list[str]
) -> dict[str, list[File]]:
    runs = grouped((labels[path], (path, report)) for path, report in files)
    if len(runs) > 1 and not history:
        raise Malformed(f"this makes {len(runs):,} runs of the files; give --history too", "--runs")
    for label, shards in runs.items():
        if not _repeated([_ran(report.jobs) for _, report in shards])[1]:
            fact = f"{quoted((path for path, _ in shards), 3)} share most of their names"
            jobs = [{f"{job.name} {job.id}" for job in each.jobs if not job.skipped} for _, each in shards]
            if not _repeated(jobs)[1]:
                raise Malformed(f"{fact}, so they are not the shards of one run, {quote(label)}", "--runs")
            notes.append(f"{WARNING}{fact}, in different suites. They were read as different jobs.")
    sizes = [f"{quote(label)} ({len(shards):,})" for label, shards in runs.items()]
    notes.append(f"The {len(files):,} files were read as the shards of these runs: {listing(sizes)}.")
    return runs
