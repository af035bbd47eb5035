"""The three kinds in which overruns are paid for from a budget."""

from fractions import Fraction
from math import floor

from certificates.certificate import Dual, Greedy, Scenario
from certificates.instance import Schedule
from verifier.kernel.fitting import Limit, Listing, Test
from verifier.kernel.kinds.budget_fitting import BudgetTest
from verifier.kernel.kinds.budgets import Budget
from verifier.kernel.kinds.greedy_fitting import GreedyTest
from verifier.kernel.kinds.uncertainty import Overruns, Uncertainty, no_duals
from verifier.kernel.ledger import Ledger, Number, present
from verifier.kernel.loads import along, jobs_by_machine, longest, machine_sums, row_of, speed_of


class Budgeted(Uncertainty):
    budget: Budget
    may_be_empty = False
    # Whether every worst-case size is a whole number of the instance's units.
    whole = True

    def worst_sums(self, schedule: Schedule, duals: list[Dual] | None, at: str) -> list[Number]:
        ledger, instance, duals = self.ledger, self.instance, self.machine_duals(duals, at)
        low, high = along(instance.lower, schedule), along(instance.upper, schedule)
        jobs = self.budget.at_stake(ledger, schedule, duals, low, high)
        sums: list[Number] = []
        for machine, base in enumerate(machine_sums(ledger, schedule, instance.lower)):
            place = f"{at}/{machine}"
            dual = self.budget.check_dual(ledger, duals[machine], jobs[machine], low, high, place)
            sums.append(base + (dual.shared + Fraction(sum(dual.mu.values()), dual.unit)) * instance.unit)
        return sums

    def exact_sums(self, schedule: Schedule) -> list[Number]:
        low, high = along(self.instance.lower, schedule), along(self.instance.upper, schedule)
        machines = jobs_by_machine(self.ledger, schedule)
        return [self.budget.worst_size(self.ledger, jobs, low, high) for jobs in machines]

    def exact_makespan(self, schedule: Schedule) -> Fraction:
        """On machines of one speed. A machine that reaches the greatest known bound settles it."""
        instance = self.instance
        if self.measured is not None and self.measured[0] is schedule:
            bounds = self.measured[1]
            fullest = bounds.index(max(bounds))
            jobs = [job for job, machine in enumerate(schedule) if machine == fullest]
            low, high = row_of(instance.lower, fullest), row_of(instance.upper, fullest)
            if self.budget.worst_size(self.ledger, jobs, low, high) == bounds[fullest]:
                return longest(self.ledger, bounds, instance.unit)
        return longest(self.ledger, self.exact_sums(schedule), instance.unit)

    def check_scenario(self, shares: Scenario, overruns: Overruns, unit: int, at: str) -> None:
        budget = self.budget
        self.ledger.common_unit(shares.values(), at)  # keeps the sum short
        used = sum(budget.weights[job] * (1 if budget.binary else z) for job, z in shares.items() if z)
        name = "the scenario is within the budget"
        self.ledger.require(name, Fraction(used, budget.unit), "≤", budget.total / budget.unit, at)

    def tests(self, limit: Limit) -> list[Test]:
        return [BudgetTest(self.ledger, self.budget, limit, self.whole)]


class Cardinality(Budgeted):
    """With weights of 1 and a whole budget, the fractional set is the convex hull of this one."""

    def __init__(self, ledger: Ledger, budget: int | None = None) -> None:
        super().__init__(ledger)
        stated = budget if self.every_budget else self.instance.budget
        self.budget = Budget(present(stated, "/instance"), [1] * self.instance.job_count)


class WeightedFractional(Budgeted):
    whole = False

    def __init__(self, ledger: Ledger, budget: int | None = None) -> None:
        super().__init__(ledger)
        self.budget = _weighted(ledger, binary=False)


class WeightedBinary(Budgeted):
    """A machine's worst case is a knapsack, which the kernel solves."""

    def __init__(self, ledger: Ledger, budget: int | None = None) -> None:
        super().__init__(ledger)
        self.budget = _weighted(ledger, binary=True)

    def worst_sums(self, schedule: Schedule, duals: list[Dual] | None, at: str) -> list[Number]:
        no_duals(duals, at)
        low, high = along(self.instance.lower, schedule), along(self.instance.upper, schedule)
        sums: list[Number] = []
        worst = Fraction(0)  # no machine needs a bound below the greatest load so far
        for machine, jobs in enumerate(jobs_by_machine(self.ledger, schedule)):
            speed = speed_of(self.instance, machine)
            sums.append(self.budget.worst_size(self.ledger, jobs, low, high, floor(worst * speed)))
            worst = max(worst, Fraction(sums[-1], speed))
        return sums

    def greedy(self, limit: Limit, hints: Greedy, at: str) -> Listing:
        return GreedyTest(self.ledger, self.budget, limit, hints, at)


def _weighted(ledger: Ledger, binary: bool) -> Budget:
    instance = ledger.instance
    total, weights = present(instance.budget, "/instance"), present(instance.weight, "/instance")
    return Budget(total, weights, instance.weight_unit, binary)
