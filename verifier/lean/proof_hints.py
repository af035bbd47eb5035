"""The rules of docs/rules.md, in the three that Lean has: a split in two, `weights` and `cover`."""

from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate
from math import floor, gcd
from typing import Any

from certificates.certificate import (
    TIGHT,
    Branch,
    Choose,
    Count,
    Cover,
    CoverStep,
    Greedy,
    Pair,
    Scenario,
    Selector,
    Sparse,
    Step,
    Total,
    Weights,
)
from certificates.instance import Machine, Sizes
from certificates.numbers import write_number
from verifier.kernel.cases import Case, Machines
from verifier.kernel.counting import least_sizes, rooms_left
from verifier.kernel.fitting import STEP, FixedTest, Limit, Relaxation, Test
from verifier.kernel.kinds.budget_fitting import BudgetTest
from verifier.kernel.kinds.budgeted import Budgeted
from verifier.kernel.kinds.uncertainty import Uncertainty
from verifier.kernel.ledger import Ledger, present
from verifier.kernel.loads import row_of

Hint = dict[str, Any]


def sparse(numbers: Sparse) -> Hint:
    return {"entries": [[key, write_number(value)] for key, value in numbers.items()]}


def scenario_hint(uncertainty: Uncertainty, scenario: Scenario) -> Hint:
    shares = sparse(scenario)
    return {"mixture": shares["entries"]} if uncertainty.instance.scenarios else {"overruns": shares}


def column_hint(number: int, uncertainty: Uncertainty | None = None) -> Hint:
    """One of the columns in which a set's worst cases lie. The prediction is a list of one."""
    return (
        {"overruns": 1} if uncertainty and not uncertainty.instance.scenarios else {"mixture": [[number, 1]]}
    )


def _scale(uncertainty: Budgeted) -> Fraction:
    """What makes the weights whole: coprime under a binary budget, and else with the budget whole too."""
    budget = uncertainty.budget
    if budget.binary:
        return Fraction(budget.unit, gcd(*budget.weights) or 1)
    return Fraction(budget.unit * budget.total.denominator)


def grid_hint(uncertainty: Budgeted) -> Hint:
    return {"unit": uncertainty.instance.unit, "scale": write_number(_scale(uncertainty))}


class Proof:
    """The hints of one proof. Its demands are given first, in the order in which Lean numbers them."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.instance = ledger, ledger.instance
        self.demands = 0
        self.tests: list[tuple[int, Hint]] = []
        self.fitting: list[int] = []
        # By a step's key: the number of Lean's test, and the kernel's test, which knows the linear sizes.
        self.named: dict[Selector, tuple[int, Relaxation]] = {}
        self.passes: list[Test] = []
        # With multipliers, a job fits while a weighted sum of makespans does. If that is over its limit, then
        # one of the makespans is. So the same tree serves, once the cases that fail a test are pruned.
        self.pruning = False
        self.linear: dict[Selector, int] = {}
        self.robust: tuple[int, Uncertainty, Limit] | None = None  # the first such demand

    def _add(self, demand: int, hint: Hint) -> int:
        self.tests.append((demand, hint))
        return len(self.tests) - 1

    def _fit(self, key: Selector, hint: Hint, test: Test) -> None:
        """A test of what fits. Of several with one key, steps name the first."""
        self.fitting.append(self._add(self.demands, hint))
        self.passes.append(test)
        self.named.setdefault(key, (self.fitting[-1], test))

    def _fixed(self, key: Selector, scenario: Hint, rows: Sizes, unit: int, limit: Limit) -> None:
        self._fit(key, {"test": "fixed", "unit": unit} | scenario, FixedTest(self.ledger, rows, unit, limit))

    def demand_predicted(self, limit: Limit, key: Selector) -> None:
        self._fixed(key, column_hint(0), self.instance.predicted, self.instance.unit, limit)
        self.demands += 1

    def demand_robust(
        self, uncertainty: Uncertainty, limit: Limit, scenarios: list[Scenario], point: Hint | None
    ) -> None:
        self.robust, unit = self.robust or (self.demands, uncertainty, limit), self.instance.unit
        for number, test in enumerate(uncertainty.tests(limit)):
            if isinstance(uncertainty, Budgeted) and isinstance(test, BudgetTest):
                budget, grid = uncertainty.budget, grid_hint(uncertainty)
                heaviest = 1
                if budget.binary:
                    heaviest += floor(budget.total * _scale(uncertainty) / budget.unit - test.relaxed[2])
                self._fit(None, {"test": "thresholds", "heaviest": heaviest} | grid, test)
                if budget.binary:  # with the true weights, and no job to choose, this is the exact worst case
                    self._fit(None, {"test": "greedy", "ranks": 0} | grid, test)
            else:  # no point of a polytope is below its lower sizes, so any will do for them
                scenario = column_hint(number, uncertainty) if uncertainty.listed else present(point, "")
                self._fit(None, {"test": "fixed", "unit": unit} | scenario, test)
        for number, shares in enumerate(scenarios):
            rows, finer = uncertainty.sizes(shares, "", len(scenarios))
            self._fixed(number, scenario_hint(uncertainty, shares), rows, finer, limit)
        self.demands += 1

    def _select(self, key: Selector) -> tuple[int, Relaxation]:
        if key == TIGHT and key not in self.named:
            demand, uncertainty, limit = present(self.robust, "")
            number = self._add(demand, {"test": "tight", "unit": self.instance.unit})
            self.named[key] = number, present(uncertainty.tight(limit), "")
        return self.named[key]

    def _linear(self, key: Selector) -> int:
        """The test whose one knapsack has the sizes that `total` and `count` use."""
        number, test = self._select(key)
        if isinstance(test, FixedTest):
            return number
        if key not in self.linear:
            (demand, hint), (rows, capacities) = self.tests[number], test.linear
            own = (
                {"test": "shares", "unit": hint["unit"] * STEP}
                if key == TIGHT
                else {"test": "linear", "step": STEP}
            )
            self.linear[key] = self._add(
                demand, hint | own | {"sizes": rows, "c": max(max(capacities) + 1, 0)}
            )
        return self.linear[key]

    def _greedy(self, greedy: Greedy) -> int:
        demand, (grid, unit) = present(self.robust, "")[0], (greedy.grid, greedy.unit)
        ranks = [sorted(range(len(order)), key=order.__getitem__) for order in greedy.orders]
        scale = write_number(Fraction(grid) / (self.instance.budget or grid))
        coarse = write_number(Fraction(self.instance.unit, unit))
        return self._add(demand, {"test": "greedy", "ranks": ranks, "unit": coarse, "scale": scale})

    def hints(self, steps: list[Step]) -> Hint:
        machines, tree, left = Machines(self.ledger), [], iter(steps)
        waiting: list[Iterator[Case | Any]] = [iter([Case(machines, {}, {})])]
        while waiting:
            entry = next(waiting[-1], None)
            if entry is None:
                waiting.pop()
            elif not isinstance(entry, Case):
                tree.append(entry)
            elif isinstance(step := next(left), Branch):
                waiting.append(self._branch(entry, step, left))
            else:
                tree.append(self._leaf(entry, step))
        return {"tests": self.tests, "fitting": self.fitting, "kinds": machines.kinds, "tree": tree}

    def _branch(self, case: Case, step: Branch, left: Iterator[Step]) -> Iterator[Case | Any]:
        """Lean's nodes, and between them the cases that the next steps deal with."""
        for machine in step.machines:
            jobs = (*case.on(machine), step.job)
            if self.pruning and not all(test.passes(machine, jobs) for test in self.passes):
                _skip_case(left)
            else:
                yield from ([step.job, machine], case.place(step.job, machine))
        if step.rest:
            listed = {case.twins[machine] for machine in step.machines}
            yield case.bar(step.job, {machine for machine, twin in enumerate(case.twins) if twin in listed})
        else:  # the job alone has a weight, and no machine can carry it
            yield {"weights": {"entries": [[step.job, 1]]}, "most": 0, "tests": self.fitting[0]}

    def _leaf(self, case: Case, step: Total | Count | Weights | Cover) -> Hint:
        tests: int | list[int]
        if isinstance(step, Total | Count):
            found, most = _as_weights(self.ledger, case, self._select(step.scenario)[1], step)
            tests = self._linear(step.scenario)
        else:
            found, most = [step.weights[job] for job in case.unplaced], step.most
            if step.greedy:
                tests = self._greedy(step.greedy)
            elif isinstance(step.scenario, tuple):
                tests = [self._select(key)[0] for key in step.scenario]
            else:
                tests = self._select(step.scenario)[0]
        weights = found
        if case.placed:
            weights = [0] * self.instance.job_count
            for job, weight in zip(case.unplaced, found, strict=True):
                weights[job] = weight
        first: dict[tuple[Machine, str], Machine] = {}
        groups = [first.setdefault((twin, hex(most[i])), i) for i, twin in enumerate(case.twins)]
        hint: Hint = {"weights": weights, "most": most, "groups": groups, "tests": tests}
        if isinstance(step, Cover):
            left_out = case.taken | set(step.ignore)
            hint["wanted"] = [int(job not in left_out) for job in range(len(weights))]
            sets = [[group, jobs] for group in sorted(step.sets) for jobs in step.sets[group]]
            hint["cover"] = {"sets": sets, "steps": list(map(_cover_step, step.steps))}
        return hint


def _skip_case(left: Iterator[Step]) -> None:
    cases = 1
    while cases:
        step = next(left)
        cases += len(step.machines) + step.rest - 1 if isinstance(step, Branch) else -1


def _cover_step(step: CoverStep) -> Any:
    if isinstance(step, Choose):
        return step.job
    return step.jobs if isinstance(step, Pair) else {"tally": step.weights}


def _as_weights(
    ledger: Ledger, case: Case, test: Relaxation, step: Total | Count
) -> tuple[list[int], list[int]]:
    """Weights for the unplaced jobs, and the most that each machine carries. A linear bound shows it."""
    rooms = rooms_left(ledger, case, test)
    if isinstance(step, Total) and (prices := step.prices) is not None:
        rows = [row_of(test.linear[0], machine) for machine in range(len(rooms))]
        most = [price * room for price, room in zip(prices, rooms, strict=True)]
        offers = (
            (prices[i] * rows[i][j] for i in case.allowed(j) if rows[i][j] <= rooms[i]) for j in case.unplaced
        )
        beyond = sum(most) + 1
        return [min(offer, default=beyond) for offer in offers], most
    sizes = least_sizes(ledger, case, test)
    if isinstance(step, Total):
        grain, shortest = gcd(*sizes) or 1, min(filter(None, sizes), default=0)
        return [size // grain for size in sizes], [room // grain * (room >= shortest) for room in rooms]
    counted, weights = sorted(range(len(sizes)), key=sizes.__getitem__)[-step.jobs :], [0] * len(sizes)
    for place in counted:
        weights[place] = 1
    sums = list(accumulate(sizes[place] for place in counted))
    return weights, [bisect_right(sums, room) for room in rooms]
