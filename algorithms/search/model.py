"""One objective of an instance, in the form that every search here shares."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from heapq import heapify, heapreplace
from itertools import accumulate, chain, groupby
from math import floor, gcd, lcm

import numpy as np
from numpy.typing import NDArray

from algorithms.loads.binary import knapsack
from certificates.instance import BUDGET_KINDS, Instance, Job, Machine, Schedule, Sizes

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# Makespans under a fractional budget may be spaced more finely than this; probes then skip some.
FINEST_SPLIT = 10**9


@dataclass(frozen=True)
class Group:
    """Machines that are twins. `row` is their row of sizes, and `allowed` has a flag for each job."""

    machines: list[Machine]
    speed: Fraction
    row: int
    allowed: Flags


@dataclass(frozen=True)
class Overrun:
    """A fractional budget, in the unit of the weights. `unrelaxed` differs from it for a binary one."""

    deviation: Sizes
    weight: list[int]
    budget: Fraction
    unrelaxed: Fraction


class Model:
    """Sizes, and perhaps a budget. A binary budget is relaxed as docs/rules.md says."""

    def __init__(self, instance: Instance, robust: bool) -> None:
        self.instance = instance
        self.robust = robust
        self.job_count = instance.job_count
        self.machine_count = instance.machine_count
        self.overrun = _overrun(instance) if robust and instance.kind in BUDGET_KINDS else None
        self.base = instance.lower if self.overrun else instance.upper if robust else instance.predicted
        self.groups = _groups(instance)
        self.group_of = [0] * self.machine_count
        for number, group in enumerate(self.groups):
            for machine in group.machines:
                self.group_of[machine] = number

    @cached_property
    def grain(self) -> Fraction:
        """The sizes on one machine sum to a multiple of this."""
        if self.overrun is None:
            return Fraction(gcd(*chain(*self.base)) or 1)
        split = self.overrun.budget.denominator * lcm(*set(self.overrun.weight))
        return Fraction(gcd(*chain(*self.base, *self.overrun.deviation)) or 1, min(split, FINEST_SPLIT))

    @cached_property
    def kinds(self) -> list[list[Job]]:
        """The jobs, with those that nothing tells apart put together."""
        columns: list[Sequence[object]] = [*self.base]
        if self.overrun:
            columns += [*self.overrun.deviation, self.overrun.weight]
        if self.instance.eligible:
            columns += [group.allowed.tolist() for group in self.groups]
        found: dict[tuple[object, ...], list[Job]] = {}
        for job, key in enumerate(zip(*columns, strict=True)):
            found.setdefault(key, []).append(job)
        return list(found.values())

    @cached_property
    def kind_of(self) -> Ints:
        numbers = np.zeros(self.job_count, dtype=np.int64)
        for number, jobs in enumerate(self.kinds):
            numbers[jobs] = number
        return numbers

    @cached_property
    def thresholds(self) -> list[list[Fraction]]:
        """For each row, the rising values of θ among which every set's best one is found."""
        if self.overrun is None:
            return [[Fraction(0)] for _ in self.base]
        rows, weight = [], self.overrun.weight
        for deviations, order in zip(self.overrun.deviation, self.steepest_first, strict=True):
            # Once all the jobs above θ can overrun together, a higher θ only costs more.
            skipped = bisect_right(list(accumulate(weight[job] for job in order)), floor(self.overrun.budget))
            rates = [
                Fraction(0),
                *(Fraction(deviations[job], weight[job]) for job in reversed(order[skipped:])),
            ]
            rows.append([rate for rate, _ in groupby(rates)])
        return rows

    @cached_property
    def steepest_first(self) -> list[list[Job]]:
        """For each row, the jobs by falling deviation per weight."""
        assert self.overrun is not None
        # Unequal ratios differ by more than 2^-shift, so whole numbers order them exactly.
        shift = 2 * max(self.overrun.weight).bit_length()
        rows = []
        for deviations in self.overrun.deviation:
            keys = [-((d << shift) // w) for d, w in zip(deviations, self.overrun.weight, strict=True)]
            rows.append(sorted(range(self.job_count), key=keys.__getitem__))
        return rows

    @cached_property
    def steepness(self) -> list[list[int]]:
        """For each row, each job's place in `steepest_first`."""
        return [np.argsort(order).tolist() for order in self.steepest_first]

    def room(self, group: Group, time: Fraction) -> Fraction:
        """The size that the group's machines get through in this time."""
        return time * group.speed * self.instance.unit

    def sizes_at(self, row: int, jobs: Sequence[Job], theta: Fraction, scale: int) -> list[int]:
        """l + max(d − θw, 0) for each job, times a scale that makes θ whole."""
        base = self.base[row]
        if self.overrun is None:
            return [base[job] * scale for job in jobs]
        deviation, weight, rate = self.overrun.deviation[row], self.overrun.weight, int(theta * scale)
        return [base[job] * scale + max(deviation[job] * scale - rate * weight[job], 0) for job in jobs]

    def size(self, row: int, jobs: Sequence[Job]) -> Fraction | int:
        """The jobs' exact total size in the worst case."""
        sizes = self.base[row]
        total: Fraction | int = sum([sizes[job] for job in jobs])
        if self.overrun is None:
            return total
        deviation, weight, left = self.overrun.deviation[row], self.overrun.weight, self.overrun.budget
        if self.instance.kind == "cardinality":
            return total + sum(sorted([deviation[job] for job in jobs], reverse=True)[: int(left)])
        jobs = sorted(jobs, key=self.steepness[row].__getitem__)
        if self.instance.kind == "weighted-binary":
            items = [(deviation[job], weight[job], job) for job in jobs if deviation[job]]
            return total + sum(item[0] for item in knapsack(items, int(self.overrun.unrelaxed)))
        for job in jobs:
            if weight[job] >= left:
                return total + left * deviation[job] / weight[job]
            total += deviation[job]
            left -= weight[job]
        return total

    def load(self, machine: Machine, jobs: Sequence[Job]) -> Fraction:
        group = self.groups[self.group_of[machine]]
        return self.size(group.row, jobs) / (group.speed * self.instance.unit)

    def above(self, time: Fraction) -> Fraction:
        """The least value above `time` that a makespan might have."""
        steps = {self.grain / (group.speed * self.instance.unit) for group in self.groups}
        return min((floor(time / step) + 1) * step for step in steps)

    def probe(self, low: Fraction, step: Fraction, top: Fraction) -> Fraction:
        """A possible makespan about `step` above `low`: at least the next one, and at most `top`."""
        least = self.above(low)
        return min(max(least, self.above(low + step - (least - low))), top)

    def jobs_by_machine(self, schedule: Schedule) -> list[list[Job]]:
        jobs: list[list[Job]] = [[] for _ in range(self.machine_count)]
        for job, machine in enumerate(schedule):
            jobs[machine].append(job)
        return jobs

    def complete(self, sets: Iterable[tuple[int, Sequence[Job]]]) -> Schedule:
        """Give each (group, jobs) a machine while they last, and place the other jobs greedily."""
        schedule = [-1] * self.job_count
        free = [group.machines[::-1] for group in self.groups]
        held: list[list[Job]] = [[] for _ in range(self.machine_count)]
        for number, jobs in sets:
            if free[number]:
                machine = free[number].pop()
                held[machine] = [job for job in jobs if schedule[job] < 0]
                for job in held[machine]:
                    schedule[job] = machine
        idle = [[(self.load(i, held[i]), i) for i in group.machines] for group in self.groups]
        for heap in idle:
            heapify(heap)
        rest = [job for job, machine in enumerate(schedule) if machine < 0]
        for job in sorted(rest, key=lambda job: -min(row[job] for row in self.base)):
            idlest = [heap[0][1] for heap, group in zip(idle, self.groups, strict=True) if group.allowed[job]]
            load, machine = min((self.load(machine, [*held[machine], job]), machine) for machine in idlest)
            heapreplace(idle[self.group_of[machine]], (load, machine))
            schedule[job] = machine
            held[machine].append(job)
        return schedule


def _overrun(instance: Instance) -> Overrun:
    assert instance.budget is not None
    deviation = [
        [high - low for low, high in zip(lows, highs, strict=True)]
        for lows, highs in zip(instance.lower, instance.upper, strict=True)
    ]
    if instance.kind == "cardinality" or instance.weight is None:
        return Overrun(deviation, [1] * instance.job_count, instance.budget, instance.budget)
    common = gcd(*instance.weight)
    weight = [w // common for w in instance.weight]
    budget = stated = instance.budget * instance.weight_unit / common
    if instance.kind == "weighted-binary":
        whole = floor(budget)
        deviation = [[d if w <= whole else 0 for d, w in zip(row, weight, strict=True)] for row in deviation]
        heaviest = max((w for row in deviation for d, w in zip(row, weight, strict=True) if d), default=1)
        budget, stated = Fraction(whole - heaviest + 1), Fraction(whole)
    return Overrun(deviation, weight, budget, stated)


def _groups(instance: Instance) -> list[Group]:
    allowed = np.ones((instance.machine_count, instance.job_count), dtype=np.bool_)
    for job, machines in enumerate(instance.eligible or []):
        if machines is not None:
            allowed[:, job] = False
            allowed[machines, job] = True
    groups: dict[tuple[Fraction, int, bytes], Group] = {}
    for machine in range(instance.machine_count):
        speed = instance.speeds[machine] if instance.speeds else Fraction(1)
        row = machine if instance.unrelated else 0
        key = speed, row, allowed[machine].tobytes()
        groups.setdefault(key, Group([], speed, row, allowed[machine])).machines.append(machine)
    return list(groups.values())
