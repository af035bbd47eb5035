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
        ledger.spend(instance.job_count // 10)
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
            worst: list[Number] = [0] * instance.machine_count
            for rows in self.listed:
                worst = list(map(max, worst, totals(ledger, schedule, along(rows, schedule))))
            return worst
        low, high = along(instance.lower, schedule), along(instance.upper, schedule)
        if budget is not None and budget.binary:
            absent(parent, **{key: duals})
            return [
                budget.worst_size(ledger, jobs, low, high) for jobs in jobs_by_machine(instance, schedule)
            ]
        duals = present(duals, at)
        one_each(duals, instance.machine_count, "machine", at)
        groups = (
            budget.at_stake(ledger, schedule, duals, low, high)
            if budget
            else jobs_by_machine(instance, schedule)
        )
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
        not_negative(scenario.values(), "every entry of a scenario", at)
        if self.instance.kind == "scenarios":
            return self._mixture(scenario, at, held)
        return self._overrun_sizes(scenario, at, held)

    def _pay_for_sizes(self, unit: int, held: int) -> None:
        values = self.instance.job_count * len(self.instance.lower) + self.instance.machine_count
        values *= self.ledger.width(unit)
        self.ledger.afford(values * held)
        self.ledger.spend(values)

    def _mixture(self, shares: Scenario, at: str, held: int) -> tuple[Sizes, int]:
        instance = self.instance
        indices(shares, len(instance.scenarios), "listed scenario", at)
        unit = self.ledger.common_unit(shares.values(), at)
        insist("the shares sum to 1", sum(shares.values()), "=", 1, at)
        rows = [[0] * instance.job_count for _ in instance.lower]
        for number, share in shares.items():
            self._pay_for_sizes(unit, held)
            whole = int(share * unit)
            for row, listed in zip(rows, instance.scenarios[number], strict=True):
                row[:] = [size + whole * added for size, added in zip(row, listed, strict=True)]
        return rows, unit * instance.unit

    def _overrun_sizes(self, shares: Scenario, at: str, held: int) -> tuple[Sizes, int]:
        ledger, instance, budget = self.ledger, self.instance, self.budget
        indices(shares, instance.job_count, "job", at)
        insist("no job passes its upper size", max(shares.values(), default=0), "≤", 1, at)
        ledger.spend(10 * len(shares) * len(instance.lower))
        ledger.afford(6 * len(shares) * len(instance.lower))
        if budget is not None:
            ledger.common_unit(shares.values(), at)  # keeps the sum short
            used = sum(budget.weights[job] * (1 if budget.binary else z) for job, z in shares.items() if z)
            name = "the scenario is within the budget"
            ledger.require(name, Fraction(used, budget.unit), "≤", budget.total / budget.unit, at)
        # The unit is that of the overruns z·d. At a polytope's vertex the z's share no small denominator.
        bounds = zip(instance.lower, instance.upper, strict=True)
        overruns = [{job: z * (high[job] - low[job]) for job, z in shares.items()} for low, high in bounds]
        unit = ledger.common_unit((x for row in overruns for x in row.values()), at)
        self._pay_for_sizes(unit, held)
        whole = [{job: x.numerator * (unit // x.denominator) for job, x in row.items()} for row in overruns]
        if instance.kind == "polytope":
            self._check_constraints(whole[0], unit, at)
        rows = [[size * unit for size in row] for row in instance.lower]
        for row, extras in zip(rows, whole, strict=True):
            for job, extra in extras.items():
                row[job] += extra
        return rows, unit * instance.unit

    def _check_constraints(self, overruns: dict[Job, int], unit: int, at: str) -> None:
        polytope = self.polytope
        for number, row in enumerate(polytope.rows):
            self.ledger.spend(len(row) + 20)
            used = Fraction(sum(row[job] * overruns[job] for job in row if job in overruns), unit)
            excess = (used - polytope.slack[number]) / (polytope.units[number] * self.instance.unit)
            at_most = self.instance.constraints[number].at_most
            insist(f"the scenario meets constraint {number}", at_most + excess, "≤", at_most, at)
