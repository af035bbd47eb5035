"""What follows from "some schedule is within T", for every instance of one shape.

Z3 is never given the packing problem itself. It gets the volume bound, and then a cut for each instance that
it proposes and that turns out to have no schedule within T.
"""

from collections.abc import Iterator, Sequence
from math import inf
from typing import cast

from certificates.instance import Job, Machine, Schedule
from proofs.claims.ratios.algorithm.calling import Lottery
from proofs.claims.ratios.algorithm.optimum import Problem, Side
from proofs.claims.ratios.family import Family
from proofs.exact.cases import Jobs
from proofs.exact.kinds import CERTAIN
from proofs.exact.script import Script, without
from proofs.smtlib import all_of, any_of, number, total

MOST_NODES = 1_000_000
UNLIMITED = cast(int, inf)


class Lemmas:
    def __init__(
        self,
        family: Family,
        script: Script,
        side: Side,
        eligible: Sequence[tuple[Machine, ...]],
        speeds: Sequence[int],
    ) -> None:
        self._family, self._script, self._side = family, script, side
        self._eligible, self._speeds = eligible, speeds

    def _carries(self, machine: Machine, speed: int, jobs: Sequence[Job], limit: str) -> str:
        kind = CERTAIN if self._side.budget is None else self._family.kind
        capacity = limit if speed == 1 else f"(* {number(speed)} {limit})"
        return kind.within(self._script, machine, tuple(jobs), capacity, self._side.budget or 0)

    def within(self, machine: Machine, jobs: Sequence[Job], limit: str = "T") -> str:
        return self._carries(machine, self._speeds[machine], jobs, limit)

    def fits(self, schedule: Schedule, limit: str) -> str:
        held = ([j for j in self._script.jobs if schedule[j] == i] for i in range(len(self._speeds)))
        return all_of(self.within(machine, jobs, limit) for machine, jobs in enumerate(held) if jobs)

    def exceeds(self, lottery: Lottery, limit: str) -> str:
        """The expected makespan is above `limit`. Each unknown M stays below one schedule's makespan."""
        if len(lottery) == 1:
            return f"(not {self.fits(lottery[0][1], limit)})"
        below = [f"(not {self.fits(schedule, f'M{k}')})" for k, (_, schedule) in enumerate(lottery)]
        mean = total(f"(* {number(share)} M{k})" for k, (share, _) in enumerate(lottery))
        return all_of([*below, f"(>= {mean} {limit})"])

    def first(self) -> Iterator[str]:
        """Each job fits somewhere. Worst cases are subadditive, so all fit in T at the speeds' sum."""
        shape, jobs = self._script.shape, self._script.jobs
        yield from (any_of(dict.fromkeys(self.within(i, [j]) for i in self._eligible[j])) for j in jobs)
        if shape.model != "unrelated":
            yield self._carries(0, sum(self._speeds), jobs, "T")

    def cut(self, problem: Problem, limit: int) -> str:
        """A lemma that fails for this instance at T = `limit`, which must be below its optimum.

        Take some jobs that still have no schedule within the limit, and their optimum. Every schedule puts
        on some machine a set that is at least that long here. So in any instance that has a schedule
        within T, one of those sets is within T, and then a minimal one is.
        """
        core = self._script.jobs
        for job in sorted(core, key=lambda job: problem.time(self._eligible[job][0], [job])):
            if problem.optimum(limit + 1, without(core, [job]), MOST_NODES) is None:
                core = without(core, [job])
        best = problem.optimum(UNLIMITED, core, MOST_NODES)
        assert best is not None
        identical = self._script.shape.model == "identical"
        options: list[str] = []
        for machine in range(1 if identical else self._script.shape.machines):
            allowed = tuple(job for job in core if machine in self._eligible[job])
            sets = list(_minimal_sets(problem, machine, allowed, best[0]))
            if self._family.is_sorted and self._side.budget is None and identical:
                sets = [one for one in sets if not any(_is_shorter(other, one) for other in sets)]
            options += (self.within(machine, jobs) for jobs in sets)
        return any_of(dict.fromkeys(options))


def _minimal_sets(
    problem: Problem, machine: Machine, jobs: Jobs, time: int, held: Jobs = ()
) -> Iterator[Jobs]:
    """The minimal sets that take at least `time`, made of `held` and some of `jobs`."""
    if problem.time(machine, held) >= time:
        if all(problem.time(machine, without(held, [job])) < time for job in held):
            yield held
    elif problem.time(machine, held + jobs) >= time:
        yield from _minimal_sets(problem, machine, jobs[1:], time, held + jobs[:1])
        yield from _minimal_sets(problem, machine, jobs[1:], time, held)


def _is_shorter(first: Jobs, second: Jobs) -> bool:
    """With jobs in order of falling size, whether the first set fits whenever the second, another, does."""
    return first != second and len(first) <= len(second) and all(map(int.__ge__, first, second))
