"""The two ratios of a schedule as levels for local search, and the schedules to start one from."""

from fractions import Fraction
from functools import cached_property, partial
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from algorithms.loads import load_of
from algorithms.loads.budget import BudgetGuide, BudgetLoad
from algorithms.loads.columns import Floats, Indices, columns_of, indices, tame
from algorithms.loads.load import Load
from algorithms.loads.oblivious import last_budgets
from algorithms.optima import Optima, Plan, Ratios
from algorithms.oracles.by_deviation import Layers, can_layer
from algorithms.oracles.greedy import balanced
from algorithms.oracles.local_search import first_prices
from algorithms.oracles.local_search.search import FIRM, WARM, Search
from algorithms.oracles.local_search.tables import Term
from algorithms.oracles.problem import problem_of
from algorithms.solution import Effort, Meter

# Every schedule is tried when there are at most this many, and this many sets of jobs to measure.
MOST_SCHEDULES, MOST_SETS = 20_000, 800


class Aim(NamedTuple):
    """A plan's *level* is the greater, over its two ratios, of (ratio / origin − 1) × steepness."""

    origin: Ratios
    steepness: list[float]


def along(slack: Ratios, origin: Ratios = (Fraction(1), Fraction(1))) -> Aim:
    """Levels that rise as t does along `slack`."""
    return Aim(origin, [min(tame(max(slack) / part), 1e6) for part in slack])


class Tradeoff:
    """Both bounds must be above 0."""

    def __init__(self, optima: Optima) -> None:
        self.optima, self.columns = optima, columns_of(optima.instance)
        predicted, robust = (load_of(optima.instance, side) for side in (False, True))
        # The robust ratio is the greatest over these budgets, of which None is the instance's own.
        self.budgets: list[int] | list[None] = [None]
        guide, self.bounds = robust.guide, [optima.bounds[1]]
        if optima.budgets is not None:
            assert isinstance(robust, BudgetLoad)
            self.budgets = budgets = last_budgets(optima.budgets, self.columns.job_count)
            guide, self.bounds = BudgetGuide(robust, budgets), [entry.lower.bound for entry in optima.budgets]
        self.guides = predicted.guide, guide
        self.units = [np.array(list(map(guide.rough, row))) for row in (optima.bounds[:1], self.bounds)]

    def ratios(self, plan: Plan) -> Ratios:
        return plan.predicted / self.optima.bounds[0], plan.robust / self.optima.bounds[1]

    def level(self, aim: Aim, plan: Plan) -> float:
        return max(
            tame(ratio / origin - 1) * steep
            for ratio, origin, steep in zip(self.ratios(plan), *aim, strict=True)
        )

    def search(self, aim: Aim, start: Plan, effort: Effort) -> Search:
        terms = [Term(self.guides[k], self.units[k] * tame(aim.origin[k]), aim.steepness[k]) for k in (0, 1)]
        prices = first_prices(problem_of(self.optima.instance, robust=True))
        search = Search(terms, indices(start.schedule), Meter(effort), prices, patience=0.5)
        search.coolings = (*FIRM, WARM[0])
        return search

    def starts(self, aim: Aim, known: list[Plan], enough: float, effort: Effort) -> list[Plan]:
        """The known plans and greedy ones made for both loads at once, best first."""
        columns, (predicted, robust), level = self.columns, self.guides, partial(self.level, aim)
        found = list(known)
        if min(map(level, found)) > enough and not effort.spent():
            found.append(
                self.optima.measure(balanced(columns, predicted.typical() + robust.typical()).tolist())
            )
        reach = 1.5 * min(map(level, found))
        layers_help = isinstance(robust, BudgetGuide) and robust.parts == 1 and can_layer(columns)
        if layers_help and reach > 1.5 * enough and not effort.spent():
            assert isinstance(robust, BudgetGuide)
            low = self.units[1][0] * tame(aim.origin[1]), self.units[0][0] * tame(aim.origin[0])
            high = low[0] * (1 + reach / aim.steepness[1]), low[1] * (1 + reach / aim.steepness[0])
            if (layered := Layers(robust, predicted.alone()[0]).tightest(low, high)) is not None:
                found.append(self.optima.measure(layered.tolist()))
        return sorted(found, key=level)

    def is_tiny(self) -> bool:
        jobs, columns = self.columns.job_count, self.columns
        if jobs > 10 or (columns.machine_count if columns.unrelated else 1) * 2**jobs > MOST_SETS:
            return False
        return prod(map(len, self._choices())) <= MOST_SCHEDULES

    def _choices(self) -> list[list[int]]:
        """On identical machines, job j need only consider the first j + 1."""
        identical, jobs = self.columns.identical, range(self.columns.job_count)
        return [list(self.columns.choices(job)[: job + 1 if identical else None]) for job in jobs]

    def every_candidate(self) -> list[Plan]:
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
        return [self.optima.measure(schedule) for schedule in schedules[undominated].tolist()]

    def _rough_ratios(self, machine: int, jobs: Indices) -> list[float]:
        instance, unit = self.optima.instance, self.columns.fastest * self.columns.unit
        robust = max(
            load.size(machine, jobs) / bound for load, bound in zip(self.loads, self.bounds, strict=True)
        )
        predicted = load_of(instance, False).size(machine, jobs) / self.optima.bounds[0]
        return [tame(predicted / unit), tame(robust / unit)]

    @cached_property
    def loads(self) -> list[Load]:
        return [load_of(self.optima.instance, True, budget) for budget in self.budgets]
