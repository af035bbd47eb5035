"""Worst-case loads under a cardinality or fractional budget: a fractional knapsack for each machine."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from algorithms.loads.columns import Columns, Exact, Indices, times
from algorithms.loads.load import Load, WorstCase
from certificates.certificate import Dual, Scenario
from certificates.instance import Job, Machine

# A job that can overrun: its deviation, its weight, and which job it is.
Item = tuple[int, int, Job]


class Greedy(NamedTuple):
    """The first `whole` items fit whole. They add `gain`, and leave `left` of the budget."""

    whole: int
    gain: int
    left: int


def greedy(items: list[Item], budget: int) -> Greedy:
    gain = 0
    for count, (deviation, weight, _) in enumerate(items):
        if weight > budget:
            return Greedy(count, gain, budget)
        gain += deviation
        budget -= weight
    return Greedy(len(items), gain, budget)


class BudgetLoad(Load):
    """`weight` and `budget` are whole numbers: the true ones times `weight_unit`."""

    def __init__(self, columns: Columns, budget: Fraction, weight: Exact | None, weight_unit: int) -> None:
        super().__init__(columns)
        scaled = budget * weight_unit
        self.budget = scaled.numerator
        self.weight_unit = weight_unit * scaled.denominator
        self.counts_jobs = weight is None
        if weight is None:
            weight = np.ones(columns.job_count, dtype=np.int64)
        self.weight = times(weight, scaled.denominator)
        self.deviation = columns.deviation
        heaviest = int(self.weight.max(initial=1))
        self.most_overruns = self.budget // int(self.weight.min(initial=heaviest))
        # Two different ratios d/w lie at least 1/W² apart, so these whole numbers sort just as they do.
        self.urgency = self.deviation if heaviest == 1 else times(self.deviation, heaviest**2) // self.weight

    def items(self, machine: Machine, jobs: Indices) -> list[Item]:
        """The jobs that matter to the worst case, by falling deviation per weight."""
        urgency = self.urgency[self.columns.row(machine)]
        if len(jobs) > self.most_overruns + 1:
            jobs = jobs[np.argpartition(-urgency[jobs], self.most_overruns)[: self.most_overruns + 1]]
        return self.sorted_items(machine, jobs)

    def sorted_items(self, machine: Machine, jobs: Indices) -> list[Item]:
        row = self.columns.row(machine)
        jobs = jobs[self.deviation[row][jobs] > 0]
        jobs = jobs[np.argsort(-self.urgency[row][jobs], kind="stable")]
        return list(
            zip(self.deviation[row][jobs].tolist(), self.weight[jobs].tolist(), jobs.tolist(), strict=True)
        )

    def relaxed_overrun(self, items: list[Item]) -> Fraction | int:
        """The most that these sorted items can add, if the last may overrun in part."""
        whole, gain, left = greedy(items, self.budget)
        if whole == len(items) or left == 0:
            return gain
        return gain + Fraction(items[whole][0] * left, items[whole][1])

    def overrun(self, items: list[Item]) -> Fraction | int:
        """The most that these sorted items can add."""
        return self.relaxed_overrun(items)

    def size(self, machine: Machine, jobs: Indices) -> Fraction | int:
        lower = int(self.columns.lower[self.columns.row(machine)][jobs].sum())
        return lower + self.overrun(self.items(machine, jobs))

    def worst_machine(self, schedule: Indices) -> tuple[Fraction, list[Item]]:
        columns = self.columns
        groups, lower = columns.groups(schedule), columns.totals(columns.lower, schedule)
        makespan, worst = Fraction(0), []
        for ceiling, machine in self.ceilings(schedule):
            if ceiling <= makespan:
                break
            items = self.items(machine, groups[machine])
            if columns.time(machine, lower[machine] + self.relaxed_overrun(items)) > makespan:
                load = columns.time(machine, lower[machine] + self.overrun(items))
                if load > makespan:
                    makespan, worst = load, items
        return makespan, worst

    def makespan(self, schedule: Indices) -> Fraction:
        return self.worst_machine(schedule)[0]

    def worst_case(self, schedule: Indices) -> WorstCase:
        makespan, worst = self.worst_machine(schedule)
        groups = self.columns.groups(schedule)
        duals = [self._dual(self.items(machine, jobs)) for machine, jobs in enumerate(groups)]
        return WorstCase(makespan, duals, self._scenario(worst))

    def fullest(self) -> Scenario:
        """A scenario in which the sizes on the first machine have their greatest sum, or nearly."""
        return self._scenario(self.items(0, np.arange(self.columns.job_count)))

    def _dual(self, items: list[Item]) -> Dual:
        """θ is the ratio of the first item that does not fit whole, and μ what it leaves of the others."""
        whole = greedy(items, self.budget).whole
        rise, run, _ = items[whole] if whole < len(items) else (0, 1, 0)
        unit = run * self.columns.unit
        excess = {job: deviation * run - rise * weight for deviation, weight, job in items[:whole]}
        mu = {job: Fraction(excess[job], unit) for job in sorted(excess) if excess[job]}
        return Dual(theta=Fraction(rise * self.weight_unit, unit), mu=mu)

    def _scenario(self, items: list[Item]) -> Scenario:
        whole, _, left = greedy(items, self.budget)
        scenario = {job: Fraction(1) for _, _, job in items[:whole]}
        if whole < len(items) and left:
            scenario[items[whole][2]] = Fraction(left, items[whole][1])
        return dict(sorted(scenario.items()))
