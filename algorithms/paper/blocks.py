"""What BlockPacking, pouring and rebalancing share: large jobs stay put, and the others move in blocks."""

from fractions import Fraction

from algorithms.sizes import common_speed, makespan, predicted_sizes
from certificates.certificate import Packing
from certificates.instance import Instance, Job, Machine, Schedule


class Blocks:
    """A schedule under construction. Loads and `capacity` (P) are predicted sizes, in the instance's unit."""

    def __init__(self, instance: Instance, lam: Fraction, for_predicted: Schedule, robust: Schedule) -> None:
        self.sizes = sizes = instance.predicted[0]
        self.predicted_scale = makespan(instance, predicted_sizes(instance), for_predicted)
        self.capacity = int(self.predicted_scale * common_speed(instance) * instance.unit)
        # Sizes are whole, so one exceeds P/λ exactly when it exceeds this.
        self.threshold = threshold = self.capacity // lam
        self.large = [job for job, size in enumerate(sizes) if size > threshold]
        self.groups: list[list[Job]] = [[] for _ in range(instance.machine_count)]
        for job, size in enumerate(sizes):
            if size <= threshold:
                self.groups[robust[job]].append(job)

        self.schedule = list(for_predicted)
        self.loads = [0] * instance.machine_count
        for job in self.large:
            self.loads[for_predicted[job]] += sizes[job]
        self.blocks: list[list[Job]] = []
        self.counts = [0] * instance.machine_count

    def size(self, jobs: list[Job]) -> int:
        return sum(map(self.sizes.__getitem__, jobs))

    def cut(self, jobs: list[Job], start: int, limit: int) -> list[Job]:
        """The shortest run from `start` whose size exceeds `limit`, or else all the rest."""
        total, sizes = 0, self.sizes
        for place in range(start, len(jobs)):
            total += sizes[jobs[place]]
            if total > limit:
                return jobs[start : place + 1]
        return jobs[start:]

    def place(self, block: list[Job], machine: Machine) -> None:
        for job in block:
            self.schedule[job] = machine
        self.loads[machine] += self.size(block)
        self.blocks.append(block)
        self.counts[machine] += 1

    def result(self, robust_scale: Fraction) -> tuple[Schedule, Packing]:
        return self.schedule, Packing(
            self.predicted_scale, robust_scale, self.large, self.blocks, self.counts
        )
