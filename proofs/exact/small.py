"""Loads, makespans and optima of a small instance of any model, straight from its corners."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, cached_property
from math import lcm
from operator import add

from certificates.instance import Instance, Job, Machine, Schedule
from proofs.exact.cases import Case, CaseJob
from proofs.exact.corners import TooLarge
from proofs.exact.kinds import KINDS, Loads
from proofs.exact.optimum import Optimiser

JobSet = int  # bit j stands for job j
MOST_JOBS = 200
MOST_CASES = 3_000_000


class SmallInstance:
    """Loads are whole numbers: the true load times `scale`. Makespans and optima are true values."""

    def __init__(self, instance: Instance) -> None:
        if instance.job_count > MOST_JOBS:
            raise TooLarge(f"it has more than {MOST_JOBS} jobs")
        self.instance, self.kind = instance, KINDS[instance.kind]
        self.corners = self.kind.corners(instance)
        self.jobs, self.machines = range(instance.job_count), range(instance.machine_count)
        speeds = self.speeds = instance.speeds or [Fraction(1)] * instance.machine_count
        parts = lcm(*{size.denominator for corner in self.corners for row in corner.sizes for size in row})
        pace = lcm(*(speed.numerator for speed in speeds))
        self.scale = instance.unit * parts * pace
        self.eligible = [
            sorted(machines or self.machines) for machines in instance.eligible or [None] * len(self.jobs)
        ]
        # For each machine and job: its predicted time, and its time at each corner.
        self.predicted: list[list[int]] = []
        self.times: list[list[tuple[int, ...]]] = []
        for machine, speed in enumerate(speeds):
            row, factor = machine if instance.unrelated else 0, int(parts * pace / speed)
            self.predicted.append([size * factor for size in instance.predicted[row]])
            self.times.append([tuple(int(q.sizes[row][j] * factor) for q in self.corners) for j in self.jobs])
        traits = [
            (machine if instance.unrelated else speed, [machine in allowed for allowed in self.eligible])
            for machine, speed in enumerate(speeds)
        ]
        self.first_twin = [traits.index(trait) for trait in traits]
        looks = [
            (self.eligible[j], [(self.predicted[i][j], sorted(self.times[i][j])) for i in self.machines])
            for j in self.jobs
        ]
        self._first_alike = [looks.index(look) for look in looks]
        self.longest_first = sorted(self.jobs, key=lambda j: -min(max(times[j]) for times in self.times))
        self.loads = cache(self._loads)
        self.worst_load: Callable[[Machine, JobSet], int] = cache(lambda i, jobs: max(self.loads(i, jobs)))
        self.predicted_load = cache(self._predicted_load)

    def _loads(self, machine: Machine, jobs: JobSet) -> tuple[int, ...]:
        if not jobs:
            return (0,) * len(self.corners)
        last = jobs.bit_length() - 1
        return tuple(map(add, self.loads(machine, jobs ^ 1 << last), self.times[machine][last]))

    def _predicted_load(self, machine: Machine, jobs: JobSet) -> int:
        return sum(time for job, time in enumerate(self.predicted[machine]) if jobs >> job & 1)

    def held_by(self, schedule: Schedule) -> list[JobSet]:
        held = [0] * len(self.machines)
        for job, machine in enumerate(schedule):
            held[machine] |= 1 << job
        return held

    def schedule_of(self, held: Sequence[JobSet]) -> Schedule:
        return [next(i for i in self.machines if held[i] >> job & 1) for job in self.jobs]

    def predicted_makespan(self, schedule: Schedule) -> Fraction:
        return Fraction(max(map(self.predicted_load, self.machines, self.held_by(schedule))), self.scale)

    def robust_makespan(self, schedule: Schedule) -> Fraction:
        return Fraction(max(map(self.worst_load, self.machines, self.held_by(schedule))), self.scale)

    def peaks(self, schedule: Schedule) -> list[int]:
        """The greatest load at each corner."""
        return list(map(max, zip(*map(self.loads, self.machines, self.held_by(schedule)), strict=True)))

    def choices(self, held: Sequence[JobSet], job: Job) -> list[Machine]:
        """Where the job may go next. Of idle machines that are twins, only the first counts."""
        idle: set[Machine] = set()
        found = []
        for machine in self.eligible[job]:
            if not held[machine]:
                if self.first_twin[machine] in idle:
                    continue
                idle.add(self.first_twin[machine])
            found.append(machine)
        return found

    def one_of_each(self, jobs: list[Job]) -> list[Job]:
        """Leave out jobs that look like an earlier one. This is for choosing a job, and proves nothing."""
        first: dict[Job, Job] = {}
        for job in jobs:
            first.setdefault(self._first_alike[job], job)
        return list(first.values())

    def _optimum(self, load: Callable[[Machine, JobSet], int], additive: bool) -> tuple[Fraction, Schedule]:
        # Speeds in lowest terms. Unless machines are unrelated, the first one's loads give the others'.
        ratios = [speed / self.speeds[0] for speed in self.speeds]
        first = lcm(*(ratio.denominator for ratio in ratios))
        jobs = [
            CaseJob(tuple((self.predicted[i][j], *self.times[i][j]) for i in self.machines), tuple(eligible))
            for j, eligible in enumerate(self.eligible)
        ]
        case = Case(tuple(int(ratio * first) for ratio in ratios), tuple(jobs), unit=self.scale)
        loads = Loads(lambda row, held: first * load(row, sum(1 << job for job in held)), additive)
        optimiser = Optimiser(case, loads, self.instance.machine_model)
        start = [eligible[0] for eligible in self.eligible]
        makespan = optimiser.makespan(start)
        best, schedule = optimiser.optimum(makespan, None, MOST_CASES) or (makespan, start)
        return optimiser.true(best), schedule

    @cached_property
    def predicted_optimum(self) -> tuple[Fraction, Schedule]:
        return self._optimum(self.predicted_load, additive=True)

    @cached_property
    def robust_optimum(self) -> tuple[Fraction, Schedule]:
        return self._optimum(self.worst_load, additive=len(self.corners) == 1)
