"""One optimum to find: the load that measures it, exactly and in floats, and greedy schedules for it."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from algorithms.loads import load_of
from algorithms.loads.columns import Columns, Floats, Indices, kept
from algorithms.loads.load import Load
from algorithms.oracles.greedy import Layers, largest_first
from algorithms.oracles.guides import BudgetGuide, guide_for
from algorithms.oracles.priced import Priced, priced_schedule
from certificates.instance import Instance

# Up to here, related machines are worth the slower greedy method as well.
FEW_JOBS = 2000
MOST_LAYERS = 5000


def takes_any_job(columns: Columns) -> bool:
    return not (columns.unrelated or columns.eligible)


def balanced(columns: Columns, sizes: list[Floats]) -> Indices:
    """A greedy schedule that tries to balance all these sizes at once."""
    if takes_any_job(columns):
        return largest_first([rows[0] for rows in sizes], columns.pace)
    blend = np.sum([rows / max(rows.min(axis=0).sum(), 1e-100) for rows in sizes], axis=0)
    return priced_schedule(columns, blend).schedule


def can_layer(columns: Columns) -> bool:
    return takes_any_job(columns) and 1 < columns.machine_count <= min(MOST_LAYERS, columns.job_count // 3)


class Goal:
    def __init__(self, load: Load) -> None:
        self.load, self.columns = load, load.columns
        self.guide = guide_for(load)

    @cached_property
    def priced(self) -> Priced:
        return priced_schedule(self.columns, np.mean(self.guide.typical(), axis=0))

    def greedy(self, bound: Fraction) -> list[tuple[Fraction, Indices]]:
        """A few schedules with their exact makespans, best first."""
        columns, guide, schedules = self.columns, self.guide, []
        if not columns.job_count:
            return [(Fraction(0), np.zeros(0, dtype=np.intp))]
        if takes_any_job(columns):
            schedules.append(balanced(columns, guide.typical()))
        if not schedules or (len(columns.speed_counts) > 1 and columns.job_count <= FEW_JOBS):
            schedules.append(self.priced.schedule)
        found = [(self.load.makespan(schedule), schedule) for schedule in schedules]
        if isinstance(guide, BudgetGuide) and can_layer(columns) and found[0][0] > bound:
            low, high = guide.rough(bound), 1.1 * guide.rough(found[0][0])
            layered = Layers(guide).tightest((low, 1e200), (high, 1e200))
            if layered is not None:
                found.append((self.load.makespan(layered), layered))
        return sorted(found, key=lambda pair: pair[0])


def goal_of(instance: Instance, robust: bool, budget: Fraction | int | None = None) -> Goal:
    if budget is not None:
        return Goal(load_of(instance, robust, budget))
    return kept(instance, ("goal", robust), lambda: Goal(load_of(instance, robust)))
