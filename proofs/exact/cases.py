"""Small instances in whole numbers, in a form that is easy to vary."""

from collections.abc import Callable
from typing import NamedTuple

from certificates.instance import Job, Machine

Times = tuple[int, ...]  # one size, or on unrelated machines a time for each
Jobs = tuple[Job, ...]


class CaseJob(NamedTuple):
    sizes: tuple[Times, ...]  # the predicted size, and then the columns of the kind of uncertainty
    eligible: tuple[Machine, ...]
    weight: int = 1
    coefficients: tuple[int, ...] = ()  # in each of a polytope's constraints

    def with_times(self, change: Callable[[Times], Times]) -> "CaseJob":
        return self._replace(sizes=tuple(map(change, self.sizes)))


class Case(NamedTuple):
    """Sizes, weights, a weighted budget and `at_most` are the true ones times `unit`."""

    speeds: tuple[int, ...]
    jobs: tuple[CaseJob, ...]
    budget: int = 0
    at_most: tuple[int, ...] = ()  # each constraint's right side
    unit: int = 1

    @property
    def size(self) -> tuple[int, int]:
        return len(self.speeds), len(self.jobs)

    def column(self, place: int) -> list[Times]:
        return [job.sizes[place] for job in self.jobs]

    def values(self) -> set[int]:
        return {size for job in self.jobs for times in job.sizes for size in times}

    def with_values(self, change: Callable[[int], int]) -> "Case":
        jobs = tuple(job.with_times(lambda times: tuple(map(change, times))) for job in self.jobs)
        return self._replace(jobs=jobs, at_most=tuple(map(change, self.at_most)))

    def with_job(self, place: Job, job: CaseJob) -> "Case":
        return self._replace(jobs=(*self.jobs[:place], job, *self.jobs[place + 1 :]))


def has_speeds(model: str) -> bool:
    return model in ("related", "restricted-related")


def is_restricted(model: str) -> bool:
    return model.startswith("restricted")
