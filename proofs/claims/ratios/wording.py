"""Numbers, and sets of sizes, in words."""

from collections.abc import Collection, Iterable
from fractions import Fraction
from itertools import groupby

from certificates.words import plural

Size = tuple[int, int]  # machines, jobs
_MOST_PARTS = 6


def at_lambda(lam: Fraction | None) -> str:
    return "" if lam is None else f" at lam = {lam}"


def _runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    runs = (list(run) for _, run in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]))
    return [(run[0][1], run[-1][1]) for run in runs]


def _span(first: int, last: int, noun: str) -> str:
    return plural(last, noun) if first == last else f"{first} to {plural(last, noun)}"


def sizes_in_words(sizes: Collection[Size]) -> str:
    """Such as "up to 9 jobs on 1 to 4 machines, and 10 to 11 jobs on 5 machines"."""
    machines_by_jobs: dict[tuple[int, int], list[int]] = {}
    for machines, group in groupby(sorted(sizes), lambda size: size[0]):
        for run in _runs(jobs for _, jobs in group):
            machines_by_jobs.setdefault(run, []).append(machines)
    parts = []
    for (first, last), counts in machines_by_jobs.items():
        jobs = f"up to {last} jobs" if first == 1 < last else _span(first, last, "job")
        parts += [f"{jobs} on {_span(*run, 'machine')}" for run in _runs(counts)]
    if len(parts) > _MOST_PARTS:
        parts[_MOST_PARTS - 1 :] = ["some other sizes"]
    return ", and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]])) or "nothing"
