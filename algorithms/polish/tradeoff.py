"""The two ratios of a schedule, exactly, and searches along one direction between them."""

from fractions import Fraction
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from algorithms.loads import budget_ratio, load_of
from algorithms.loads.budget import BudgetLoad
from algorithms.loads.columns import Floats, Indices, indices, tame
from algorithms.loads.oblivious import last_budgets
from algorithms.oracles.descent import Descent, Held, Term, peak
from algorithms.oracles.goal import balanced, can_layer, goal_of
from algorithms.oracles.greedy import Layers
from algorithms.oracles.guides import BudgetGuide, Guide
from certificates.certificate import BudgetOptimum
from certificates.instance import Instance, Schedule

# Every schedule is tried when there are at most this many, and this many sets of jobs to measure.
MOST_SCHEDULES, MOST_SETS = 20_000, 800


class Point(NamedTuple):
    consistency: Fraction
    robustness: Fraction
    schedule: Schedule


class Tradeoff:
    def __init__(
        self, instance: Instance, predicted_bound: Fraction, robust_bound: Fraction | list[BudgetOptimum]
    ) -> None:
        self.instance, self.predicted_bound, self.robust_bound = instance, predicted_bound, robust_bound
        self.predicted = goal_of(instance, robust=False)
        self.columns = self.predicted.columns
        # A bound of 0 allows no ratio but 0/0. Against this stand-in, any load at all is a huge one.
        self.least = Fraction(1, 2**64 * instance.unit) / self.columns.fastest
        self.guides: tuple[Guide, Guide]
        if isinstance(robust_bound, list):
            load = load_of(instance, robust=True)
            assert isinstance(load, BudgetLoad)
            self.guides = (
                self.predicted.guide,
                BudgetGuide(load, last_budgets(robust_bound, instance.job_count)),
            )
            bounds = [[predicted_bound], [entry.lower.bound for entry in robust_bound]]
        else:
            self.guides = self.predicted.guide, goal_of(instance, robust=True).guide
            bounds = [[predicted_bound], [robust_bound] * self.guides[1].parts]
        self.units = [
            np.array([self.guides[0].rough(bound or self.least) for bound in row]) for row in bounds
        ]

    def measure(self, schedule: Schedule) -> Point:
        array = indices(schedule)
        consistency = self._ratio(self.predicted.load.makespan(array), self.predicted_bound)
        if isinstance(self.robust_bound, list):
            return Point(consistency, budget_ratio(self.instance, schedule, self.robust_bound), schedule)
        makespan = goal_of(self.instance, robust=True).load.makespan(array)
        return Point(consistency, self._ratio(makespan, self.robust_bound), schedule)

    def _ratio(self, makespan: Fraction, bound: Fraction) -> Fraction:
        return makespan / (bound or self.least) if makespan else Fraction(1)

    def terms(self, slack: tuple[Fraction, Fraction], origin: tuple[float, float] = (1, 1)) -> list[Term]:
        """Scores that are 0 at the ratios `origin`, and rise as t does along `slack`."""
        steepness = [tame(max(slack) / part) for part in slack]
        return [Term(self.guides[k], self.units[k] * origin[k], min(steepness[k], 1e6)) for k in (0, 1)]

    def starts(self, descent: Descent, known: list[list[Held]], enough: float) -> list[list[Held]]:
        """The known states and greedy ones made for both loads at once, best first."""
        columns, (predicted, robust) = self.columns, descent.terms
        found = list(known)
        if min(map(peak, found)) > enough and not descent.effort.spent():
            sizes = predicted.guide.typical() + robust.guide.typical()
            found.append(descent.survey(balanced(columns, sizes)))
        reach = 1.5 * min(map(peak, found))
        layers_help = isinstance(robust.guide, BudgetGuide) and robust.guide.parts == 1 and can_layer(columns)
        if layers_help and reach > 1.5 * enough and not descent.effort.spent():
            assert isinstance(robust.guide, BudgetGuide)
            low = float(robust.units[0]), float(predicted.units[0])
            high = low[0] * (1 + reach / robust.steepness), low[1] * (1 + reach / predicted.steepness)
            layered = Layers(robust.guide, predicted.guide.alone()[0]).tightest(low, high)
            if layered is not None:
                found.append(descent.survey(layered))
        return sorted(found, key=peak)

    def is_tiny(self) -> bool:
        jobs, columns = self.columns.job_count, self.columns
        if jobs > 10 or (columns.machine_count if columns.unrelated else 1) * 2**jobs > MOST_SETS:
            return False
        return prod(map(len, self._choices())) <= MOST_SCHEDULES

    def _choices(self) -> list[list[int]]:
        """On identical machines, job j need only consider the first j + 1."""
        identical = self.instance.machine_model == "identical"
        jobs = range(self.columns.job_count)
        return [list(self.columns.choices(job)[: job + 1 if identical else None]) for job in jobs]

    def every_candidate(self) -> list[Point]:
        """The schedules that no other beats in both ratios, as far as floats can tell."""
        jobs = np.arange(self.columns.job_count)
        schedules = np.array(list(product(*self._choices())), dtype=np.intp)
        sets = [jobs[mask >> jobs & 1 == 1] for mask in range(2 ** len(jobs))]
        tables: dict[int, Floats] = {}
        ratios = np.zeros((len(schedules), 2))
        for machine in np.unique(schedules).tolist():
            row = self.columns.row(machine)
            if row not in tables:
                tables[row] = np.array([self._rough_ratios(machine, own) for own in sets])
            ratios = np.maximum(
                ratios, tables[row][(schedules == machine) @ 2**jobs] * self.columns.pace[machine]
            )
        order = np.lexsort((ratios[:, 1], ratios[:, 0]))
        best_so_far = np.minimum.accumulate(ratios[order, 1])
        undominated = order[np.append(True, best_so_far[1:] < best_so_far[:-1])]
        return [self.measure(schedule) for schedule in schedules[undominated].tolist()]

    def _rough_ratios(self, machine: int, jobs: Indices) -> list[float]:
        pairs = zip(self.guides, self.units, strict=True)
        return [float((guide.read(machine, jobs).sizes / units).max()) for guide, units in pairs]
