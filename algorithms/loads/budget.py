"""Worst-case loads under a cardinality or fractional budget: a fractional knapsack for each machine."""

from fractions import Fraction
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from algorithms.loads.columns import Exact, Floats, Indices, exact, over, tame, times
from algorithms.loads.guide import Guide, Sketch
from algorithms.loads.linear import Linear, at_point
from algorithms.loads.load import Load, WorstCase
from certificates.certificate import Dual, Scenario
from certificates.instance import Instance, Job, Machine

# A job that can overrun: its deviation, its weight, and which job it is.
Item = tuple[int, int, Job]
# Up to this many jobs, sorting them all is quicker than selecting first.
FEW_JOBS = 32
# A sketch of a binary budget rounds the weights to this many steps. Its knapsacks have at most these cells.
MOST_STEPS, MOST_CELLS = 64, 2500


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

    algorithms: ClassVar[tuple[str, ...]] = ("budget-to-interval", *Load.algorithms)
    # Whether each job weighs 1, and whether a job must overrun in full or not at all.
    counts_jobs: ClassVar[bool] = False
    all_or_nothing: ClassVar[bool] = False

    def __init__(self, instance: Instance, budget: Fraction | int | None = None) -> None:
        """`budget` replaces the instance's. With neither, every job may overrun."""
        super().__init__(instance)
        columns = self.columns
        if budget is None:
            budget = instance.job_count if instance.budget is None else instance.budget
        self.weight, self.budget, self.weight_unit = self._scaled(instance, Fraction(budget))
        # The fractional budget that the rules for lower bounds reason about.
        self.relaxed_budget = self.budget
        # Whether every worst case is a whole number of the instance's units.
        self.whole = self.counts_jobs or self.all_or_nothing
        self.deviation = columns.deviation
        heaviest = int(self.weight.max(initial=1))
        self.most_overruns = self.budget // int(self.weight.min(initial=heaviest))
        # Two different ratios d/w lie at least 1/W² apart, so these whole numbers sort just as they do.
        self.urgency = self.deviation if heaviest == 1 else times(self.deviation, heaviest**2) // self.weight

    def _scaled(self, instance: Instance, budget: Fraction) -> tuple[Exact, int, int]:
        """The weights and the budget as whole numbers, and their unit."""
        weight, unit = np.ones(instance.job_count, dtype=np.int64), 1
        if not self.counts_jobs:
            weight, unit = exact(instance.weight or []), instance.weight_unit
        budget *= unit
        return times(weight, budget.denominator), budget.numerator, unit * budget.denominator

    @cached_property
    def guide(self) -> "BudgetGuide":
        return BudgetGuide(self)

    def is_certain(self) -> bool:
        return np.array_equal(
            self.columns.lower, self.columns.upper if self.budget else self.columns.predicted
        )

    def items(self, machine: Machine, jobs: Indices) -> list[Item]:
        """The jobs that matter to the worst case, by falling deviation per weight."""
        urgency = self.urgency[self.columns.row(machine)]
        if len(jobs) > max(self.most_overruns + 1, FEW_JOBS):
            jobs = jobs[np.argpartition(-urgency[jobs], self.most_overruns)[: self.most_overruns + 1]]
        return self.sorted_items(machine, jobs)

    def sorted_items(self, machine: Machine, jobs: Indices) -> list[Item]:
        row = self.columns.row(machine)
        jobs = jobs[(-self.urgency[row, jobs]).argsort(kind="stable")]
        items = zip(
            self.deviation[row, jobs].tolist(), self.weight[jobs].tolist(), jobs.tolist(), strict=True
        )
        return [item for item in items if item[0]]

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

    def scenarios(self) -> list[Linear]:
        """One in which the sizes have their greatest sum, or nearly."""
        if self.columns.unrelated:
            return []
        return [at_point(self.columns, self._scenario(self.items(0, np.arange(self.columns.job_count))))]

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


class CardinalityLoad(BudgetLoad):
    algorithms: ClassVar[tuple[str, ...]] = ("layered", *BudgetLoad.algorithms)
    counts_jobs = True


class BudgetGuide(Guide):
    """A form for each θ. With `budgets`, a part for each of those cardinality budgets."""

    def __init__(self, load: BudgetLoad, budgets: list[int] | None = None) -> None:
        super().__init__(load.columns)
        self.load = load
        self.lower = self.floats(load.columns.lower)
        self.deviation = self.floats(load.deviation * (load.budget > 0))
        heaviest = int(load.weight.max(initial=1))
        self.weight = np.maximum(over(load.weight, heaviest), 1e-100)
        self.budgets = np.array([tame(Fraction(budget, heaviest)) for budget in budgets or [load.budget]])
        self.ratio = self.deviation / self.weight
        self.parts = len(self.budgets)

    def sketch(self, schedule: Indices, most: int) -> Sketch:
        load, columns = self.load, self.columns
        steps = min(load.budget, MOST_STEPS)
        cells = steps * columns.job_count // columns.machine_count
        if load.all_or_nothing and 0 < cells <= MOST_CELLS and most > MOST_STEPS // 4:
            weights = np.rint(np.minimum(self.weight / self.budgets[0], 2) * steps).astype(np.intp)
            return Sketch(self.lower[:, None], gains=self.deviation, weights=weights, budget=steps)
        thetas = [self._thresholds(row, schedule, most) for row in range(len(self.lower))]
        count = max(map(len, thetas))
        table = np.array([np.resize(row, count) for row in thetas])
        sizes = self.deviation[:, None] - table[:, :, None] * self.weight
        np.maximum(sizes, 0, out=sizes)
        sizes += self.lower[:, None]
        return Sketch(sizes, self.budgets[:, None] * table[:, None])

    def _thresholds(self, row: int, schedule: Indices, most: int) -> Floats:
        """Each θ that may be a set's best. If they are too many, those of some machines and a few others."""
        ratio = self.ratio[row]
        order = np.argsort(-ratio, kind="stable") if self.columns.unrelated else self.by_ratio

        def from_best(jobs: Indices) -> Floats:
            return np.append(ratio[jobs[self.weight[jobs].cumsum() > self.budgets.min()]], 0)

        if len(thetas := np.unique(from_best(order))) <= most:
            return thetas
        groups = self.columns.groups(schedule[order])[
            slice(row, row + 1) if self.columns.unrelated else slice(None)
        ]
        own = np.unique([from_best(order[places])[0] for places in groups])
        own = own[np.linspace(0, len(own) - 1, min(len(own), 3 * most // 4)).astype(np.intp)]
        return np.union1d(
            own, np.quantile(thetas, np.linspace(0, 1, most - len(own)) ** 0.7, method="nearest")
        )

    def alone(self) -> Floats:
        return np.asarray(self.lower + self.deviation * np.minimum(self.budgets[0] / self.weight, 1))

    @cached_property
    def likely_ratio(self) -> Floats:
        """Each job's deviation per weight, on the machine where it is likely to go."""
        overrunning = min(self.budgets[0] * self.columns.machine_count / self.weight.sum(), 1)
        rows = (self.lower + overrunning * self.deviation).argmin(axis=0) if self.columns.unrelated else 0
        return np.asarray(self.ratio[rows, np.arange(self.columns.job_count)])

    @cached_property
    def by_ratio(self) -> Indices:
        return np.argsort(-self.likely_ratio)

    def typical(self) -> list[Floats]:
        """l + max(d − θw, 0), for the θ at which all the machines' budgets together run out."""
        ratios = np.append(self.likely_ratio[self.by_ratio], 0)
        budgets = self.budgets[np.unique(np.linspace(0, self.parts - 1, 4).astype(np.intp))]
        places = self.weight[self.by_ratio].cumsum().searchsorted(budgets * self.columns.machine_count)
        return [self.lower + np.maximum(self.deviation - theta * self.weight, 0) for theta in ratios[places]]
