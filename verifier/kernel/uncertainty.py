"""The uncertainty set: which scenarios lie in it, and how high it can drive a schedule's loads."""

from fractions import Fraction
from functools import cached_property

from certificates.certificate import Dual, Scenario
from certificates.instance import Job, Schedule, Sizes
from verifier.kernel.budgets import Budget
from verifier.kernel.ledger import Ledger, Number, absent, indices, insist, not_negative, one_each, present
from verifier.kernel.loads import along, jobs_by_machine, longest, totals
from verifier.kernel.polytopes import Polytope

LISTED_KINDS = ("interval", "scenarios")


class Uncertainty:
    """The instance's set U. For `oblivious`, it is the set of one budget."""

    def __init__(self, ledger: Ledger, oblivious: int | None = None) -> None:
        self.ledger = ledger
        self.instance = instance = ledger.instance
        budgeted = instance.kind not in (*LISTED_KINDS, "polytope")
        self.budget = Budget(instance, oblivious) if budgeted else None
        # For the kinds that list their worst cases.
        self.listed = [instance.upper] if instance.kind == "interval" else instance.scenarios

    @cached_property
    def polytope(self) -> Polytope:
        return Polytope(self.ledger)

    def worst_sums(self, schedule: Schedule, duals: list[Dual] | None, at: str) -> list[Number]:
        """For each machine, a bound on its jobs' sizes over U. It is exact where there are no duals."""
        ledger, instance, budget = self.ledger, self.instance, self.budget
        parent, _, key = at.rpartition("/")
        if self.listed:
            absent(parent, **{key: duals})
            sums = [totals(ledger, schedule, along(rows, schedule)) for rows in self.listed]
            return [max(column) for column in zip(*sums, strict=True)]
        low, high = along(instance.lower, schedule), along(instance.upper, schedule)
        groups = jobs_by_machine(instance, schedule)
        if budget is not None and budget.binary:
            absent(parent, **{key: duals})
            return [budget.worst_size(ledger, jobs, low, high) for jobs in groups]
        duals = present(duals, at)
        one_each(duals, instance.machine_count, "machine", at)
        return [
            base + self._overrun(duals[machine], groups[machine], low, high, f"{at}/{machine}")
            for machine, base in enumerate(totals(ledger, schedule, low))
        ]

    def _overrun(self, dual: Dual, jobs: list[Job], low: list[int], high: list[int], at: str) -> Fraction:
        if self.budget is None:
            return self.polytope.worst_overrun(self.ledger, dual, jobs, at)
        shared, mu, unit = self.budget.check_dual(self.ledger, dual, jobs, low, high, at)
        return (shared + Fraction(sum(mu.values()), unit)) * self.instance.unit

    def makespan_bound(self, schedule: Schedule, duals: list[Dual] | None, at: str) -> Fraction:
        return longest(self.ledger, self.worst_sums(schedule, duals, at), self.instance.unit)

    def sizes(self, scenario: Scenario, at: str, held: int = 1) -> tuple[Sizes, int]:
        """The sizes and their unit, once the scenario is shown to lie in U or its convex hull.

        A load is linear in the sizes, so in the hull it is an average of loads that U gives.
        `held` is how many scenarios the caller keeps at once.
        """
        ledger, instance = self.ledger, self.instance
        not_negative(scenario.values(), "every entry of a scenario", at)
        unit = ledger.common_unit(scenario.values(), at)
        shares = {key: share.numerator * (unit // share.denominator) for key, share in scenario.items()}
        values = (instance.job_count * len(instance.lower) + instance.machine_count) * (
            1 + unit.bit_length() // 100
        )
        ledger.afford(values * held)
        ledger.spend(values)
        if instance.kind == "scenarios":
            indices(shares, len(instance.scenarios), "listed scenario", at)
            insist("the shares sum to 1", Fraction(sum(shares.values()), unit), "=", 1, at)
            rows = [[0] * instance.job_count for _ in instance.lower]
            for number, share in shares.items():
                ledger.spend(values)
                for row, listed in zip(rows, instance.scenarios[number], strict=True):
                    row[:] = [size + share * added for size, added in zip(row, listed, strict=True)]
        else:
            self._check_overruns(shares, unit, at)
            rows = [[size * unit for size in row] if unit > 1 else row.copy() for row in instance.lower]
            for row, low, high in zip(rows, instance.lower, instance.upper, strict=True):
                for job, share in shares.items():
                    row[job] += share * (high[job] - low[job])
        return rows, unit * instance.unit

    def _check_overruns(self, shares: dict[Job, int], unit: int, at: str) -> None:
        instance, budget = self.instance, self.budget
        indices(shares, instance.job_count, "job", at)
        insist("no job passes its upper size", Fraction(max(shares.values(), default=0), unit), "≤", 1, at)
        if budget is not None:
            used = sum(budget.weights[job] * (unit if budget.binary else z) for job, z in shares.items() if z)
            spent = Fraction(used, unit * budget.unit)
            self.ledger.require(
                "the scenario is within the budget", spent, "≤", budget.total / budget.unit, at
            )
        if instance.kind == "polytope":
            low, high, polytope = instance.lower[0], instance.upper[0], self.polytope
            for number, row in enumerate(polytope.rows):
                self.ledger.spend(len(row) + 20)
                used = sum(row[job] * shares[job] * (high[job] - low[job]) for job in row if job in shares)
                excess = (Fraction(used, unit) - polytope.slack[number]) / (
                    polytope.units[number] * instance.unit
                )
                at_most = instance.constraints[number].at_most
                insist(f"the scenario meets constraint {number}", at_most + excess, "≤", at_most, at)
