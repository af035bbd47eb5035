"""One case of a proof's tree: the jobs that are placed on machines, and those barred from machines."""

from collections.abc import Iterator
from contextlib import contextmanager

from certificates.instance import Job, Machine
from verifier.smt.goals import Proving
from verifier.smt.problem import Problem, proved_once
from verifier.smt.terms import number


@proved_once
def _equal_speeds(problem: Problem) -> Proving[None]:
    for machine, first in enumerate(problem.alike if problem.instance.speeds else ()):
        yield f"(= {number(problem.speed(machine))} {number(problem.speed(first))})"


class Case:
    """It changes in place as the tree is walked. Only machines with an entry have placed or barred jobs."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.machine_of: dict[Job, Machine] = {}
        self.placed: dict[Machine, list[Job]] = {}
        self.barred: dict[Machine, set[Job]] = {}

    def on(self, machine: Machine) -> list[Job]:
        return self.placed.get(machine, [])

    def unplaced(self) -> list[Job]:
        return [job for job in self.problem.jobs if job not in self.machine_of]

    def machines_for(self, job: Job) -> list[Machine]:
        """Those on which the job is allowed."""
        return [machine for machine in self.problem.choices(job) if job not in self.barred.get(machine, ())]

    def allowed_on(self, machine: Machine, jobs: list[Job]) -> list[Job]:
        barred, eligible = self.barred.get(machine, ()), self.problem.instance.eligible
        return [
            job
            for job in jobs
            if job not in barred and (not eligible or machine in self.problem.choices(job))
        ]

    def twins(self) -> Proving[list[Machine]]:
        """For each machine, the first of its twins, which may be itself."""
        yield from _equal_speeds(self.problem)
        firsts: dict[str, Machine] = {}
        return [
            machine
            if machine in self.placed
            else firsts.setdefault(f"{alike} {sorted(self.barred.get(machine, ()))}", machine)
            for machine, alike in enumerate(self.problem.alike)
        ]

    @contextmanager
    def placing(self, job: Job, machine: Machine) -> Iterator[None]:
        self.machine_of[job] = machine
        self.placed.setdefault(machine, []).append(job)
        yield
        del self.machine_of[job]
        self.placed[machine].pop()
        if not self.placed[machine]:
            del self.placed[machine]

    @contextmanager
    def barring(self, job: Job, machines: list[Machine]) -> Iterator[None]:
        fresh = [machine for machine in machines if job not in self.barred.setdefault(machine, set())]
        for machine in fresh:
            self.barred[machine].add(job)
        yield
        for machine in fresh:
            self.barred[machine].remove(job)
