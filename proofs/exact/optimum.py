"""The exact optimum of a case, by branch and bound in whole numbers."""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm

from certificates.instance import Job, Machine, Schedule
from proofs.exact.cases import Case
from proofs.exact.corners import TooLarge
from proofs.exact.kinds import Loads

MOST_NODES = 20_000  # for one optimum in a search


class Optimiser:
    """A case under one way to measure loads. A time is the true one times `scale`.

    Equal jobs of the case must be interchangeable under `loads`, and identical machines have speed 1.
    """

    def __init__(self, case: Case, loads: Loads, model: str) -> None:
        pace = lcm(*case.speeds)
        self.case, self._loads, self.scale = case, loads, loads.scale * pace * case.unit
        self._paces = [pace // speed for speed in case.speeds]
        self._unrelated, self._identical = model == "unrelated", model == "identical"

    def time(self, machine: Machine, jobs: Sequence[Job]) -> int:
        return self._loads.of(machine if self._unrelated else 0, jobs) * self._paces[machine]

    def held_by(self, schedule: Schedule) -> list[list[Job]]:
        held: list[list[Job]] = [[] for _ in self._paces]
        for job, machine in enumerate(schedule):
            held[machine].append(job)
        return held

    def makespan(self, schedule: Schedule) -> int:
        return max(self.time(machine, jobs) for machine, jobs in enumerate(self.held_by(schedule)))

    def true(self, time: int) -> Fraction:
        return Fraction(time, self.scale)

    def optimum(
        self, below: int, jobs: Sequence[Job] | None = None, most_nodes: int = MOST_NODES
    ) -> tuple[int, Schedule] | None:
        """The least makespan of the jobs with a schedule of it, or None if it is not under `below`."""
        case, machines, additive = self.case, range(len(self._paces)), self._loads.additive
        jobs = range(len(case.jobs)) if jobs is None else jobs
        # Worst cases are subadditive, so the machines together carry at least the load of all jobs.
        volume = 0 if self._unrelated else self._loads.of(0, jobs) * lcm(*case.speeds)
        least = -(-volume // sum(case.speeds))
        if least >= below:
            return None
        if self._identical:
            alone = {job: [self.time(0, [job])] * len(machines) for job in jobs}
        else:
            alone = {job: [self.time(machine, [job]) for machine in machines] for job in jobs}
        shortest = {job: min(alone[job][machine] for machine in case.jobs[job].eligible) for job in jobs}
        least = max([least, *shortest.values()])
        order = sorted(jobs, key=lambda job: (-shortest[job], case.jobs[job]))
        smallest = shortest[order[-1]] if order else 0
        traits = [
            i if self._unrelated else (case.speeds[i], [i in job.eligible for job in case.jobs])
            for i in machines
        ]
        twin = [traits.index(trait) for trait in traits]
        loads, schedule = [0] * len(machines), [0] * len(case.jobs)
        held: list[list[Job]] = [[] for _ in machines]
        best: tuple[int, Schedule] | None = None

        def place(done: int) -> None:
            """Among equally good schedules the first in dictionary order passes both symmetry rules."""
            nonlocal below, best, most_nodes
            most_nodes -= 1
            if most_nodes < 0:
                raise TooLarge("its optimum takes too long to find")
            if done == len(order):
                below = max(loads)
                best = below, schedule[:]
                return
            if additive and self._identical:  # the room that no job fits is wasted
                wasted = sum([room for load in loads if (room := below - 1 - load) < smallest])
                if wasted > len(loads) * (below - 1) - volume:
                    return
            job, earlier = order[done], order[done - 1]
            first = schedule[earlier] if done and case.jobs[job] == case.jobs[earlier] else 0
            seen, choices = set(), []
            for machine in case.jobs[job].eligible:
                load = loads[machine]
                state = (twin[machine], load) if additive or not held[machine] else machine
                if state not in seen and machine >= first:
                    grown = (
                        load + alone[job][machine] if additive else self.time(machine, [*held[machine], job])
                    )
                    choices.append((grown, machine))
                seen.add(state)
            for grown, machine in sorted(choices):
                if max(grown, least, *loads) >= below:
                    return
                load, loads[machine], schedule[job] = loads[machine], grown, machine
                held[machine].append(job)
                place(done + 1)
                held[machine].pop()
                loads[machine] = load

        place(0)
        return best
