"""`polytope`: the sizes lie between the lower and the upper ones, and meet linear constraints."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import count
from operator import mul

from certificates.certificate import Dual, Scenario
from certificates.instance import Instance, Job, Schedule
from certificates.numbers import distinct, map_numbers
from verifier.kernel.fitting import Limit, Relaxation
from verifier.kernel.kinds.tight_fitting import Binding, TightTest
from verifier.kernel.kinds.uncertainty import Overruns, Uncertainty
from verifier.kernel.ledger import Ledger, Number, absent, indices, insist, not_negative, present
from verifier.kernel.loads import jobs_by_machine, machine_sums


def _times(unit: int, factor: Fraction) -> int:
    return factor.numerator * (unit // factor.denominator)


class Constraints:
    """The constraints with whole coefficients, written for the overruns x = size − lower ≥ 0.

    Row r says Σ rows[r][job] × x ≤ slack[r], with x in the instance's unit.
    """

    def __init__(self, ledger: Ledger) -> None:
        instance = ledger.instance
        low = instance.lower[0]
        self.rows: list[dict[Job, int]] = []
        self.units: list[int] = []
        self.slack: list[Fraction] = []
        for constraint in instance.constraints:
            ledger.spend(3 * len(constraint.jobs) + 20)
            unit = ledger.common_unit(distinct(constraint.coefficients), "/instance/uncertainty")
            whole = map_numbers(partial(_times, unit), constraint.coefficients)
            row = dict(zip(constraint.jobs, whole, strict=True))
            used = sum(map(mul, whole, map(low.__getitem__, constraint.jobs)))
            self.rows.append(row)
            self.units.append(unit)
            self.slack.append(constraint.at_most * unit * instance.unit - used)
        # For each row, a number as long as any in it.
        self.longest = [
            max(map(abs, [*row.values(), *slack.as_integer_ratio(), unit]))
            for row, slack, unit in zip(self.rows, self.slack, self.units, strict=True)
        ]
        self.negative = [[job for job, factor in row.items() if factor < 0] for row in self.rows]

    def binding(self, ledger: Ledger) -> list[Binding]:
        """The rows that the jobs can break by rising, by falling reserve and then as listed."""
        low, high, found = ledger.instance.lower[0], ledger.instance.upper[0], []
        for number, row, slack, longest in zip(count(), self.rows, self.slack, self.longest):
            ledger.spend((2 * len(row) + 200) * ledger.price(longest))
            rising = [job for job, factor in row.items() if factor > 0]
            if sum(row[job] * (high[job] - low[job]) for job in rising) > slack:
                greatest = max((row[job] for job in rising), default=1)
                found.append(Binding(Fraction(slack, greatest), frozenset(rising), number))
        return sorted(found, key=lambda row: row.reserve, reverse=True)

    def worst_overrun(self, ledger: Ledger, dual: Dual, jobs: list[Job], at: str) -> Fraction:
        """A bound on Σ x over these jobs.

        Sound by weak duality: with c = [job is here] − Σ y·coefficient, the sum is Σ y·(row · x) + c · x,
        which is at most Σ y·slack + Σ max(c, 0)·d. Only a job that is here, or that has a negative
        coefficient, can have c > 0.
        """
        low, high = ledger.instance.lower[0], ledger.instance.upper[0]
        absent(at, theta=dual.theta, mu=dual.mu, **dual.more)
        stated = present(dual.rows, f"{at}/rows")
        indices(stated, len(self.rows), "constraint", f"{at}/rows")
        not_negative(stated.values(), "every multiplier", f"{at}/rows")
        multipliers = {row: y / self.units[row] for row, y in stated.items()}
        unit = ledger.common_unit(multipliers.values(), f"{at}/rows")
        factor = max((self.longest[row] * y.numerator for row, y in multipliers.items()), default=0)
        price = ledger.price(factor, unit)
        ledger.spend(100 + price * (len(jobs) + sum(len(self.negative[row]) + 60 for row in multipliers)))
        reduced = {job: 0 for row in multipliers for job in self.negative[row]} | dict.fromkeys(jobs, unit)
        for row, y in multipliers.items():
            whole, factors = int(y * unit), self.rows[row]
            shorter = min(factors, reduced, key=len)
            ledger.spend(2 * price * len(shorter))
            for job in shorter:
                if job in factors and job in reduced:
                    reduced[job] -= whole * factors[job]
        box = sum(c * (high[job] - low[job]) for job, c in reduced.items() if c > 0)
        ledger.common_unit((self.slack[row] for row in multipliers), f"{at}/rows")  # keeps the sum short
        return sum((y * self.slack[row] for row, y in multipliers.items()), Fraction(box, unit))


class Polytope(Uncertainty):
    @cached_property
    def constraints(self) -> Constraints:
        return Constraints(self.ledger)

    def worst_sums(self, schedule: Schedule, duals: list[Dual] | None, at: str) -> list[Number]:
        ledger, duals = self.ledger, self.machine_duals(duals, at)
        jobs = jobs_by_machine(self.ledger, schedule)
        return [
            base + self.constraints.worst_overrun(ledger, duals[machine], jobs[machine], f"{at}/{machine}")
            for machine, base in enumerate(machine_sums(ledger, schedule, self.instance.lower))
        ]

    def tight(self, limit: Limit) -> Relaxation | None:
        """Jobs rise from the lower sizes, so those must meet every constraint."""
        if min(self.constraints.slack, default=0) < 0:
            return None
        return TightTest(self.ledger, self.constraints.binding(self.ledger), limit)

    def inner_budget(self, at: str) -> Instance:
        """Overruns x with Σ share·x ≤ 1 use at most each binding row's slack. No other row can break."""
        ledger, low, high = self.ledger, self.instance.lower[0], self.instance.upper[0]
        binding = self.constraints.binding(ledger)
        members = frozenset[Job]().union(*(row.jobs for row in binding))
        low, high = [low[job] if job in members else u for job, u in enumerate(high)], high.copy()
        raised = Constraints(ledger.about(replace(self.instance, lower=[low])))
        shares = [Fraction(0)] * len(low)
        for row in binding:
            factors, slack = raised.rows[row.number], raised.slack[row.number]
            not_negative([slack], f"the slack of constraint {row.number}", at)
            ledger.spend(40 * len(row.jobs) * ledger.price(raised.longest[row.number]))
            for job in row.jobs:
                shares[job] = max(shares[job], factors[job] / slack) if slack else shares[job]
                high[job] = high[job] if slack else low[job]
        weights = [share * (u - p) or Fraction(1) for share, p, u in zip(shares, low, high, strict=True)]
        unit = ledger.common_unit(weights, at)
        sizes = replace(self.instance, lower=[low], upper=[high], kind="weighted-fractional", constraints=[])
        return replace(sizes, budget=Fraction(1), weight=[_times(unit, w) for w in weights], weight_unit=unit)

    def check_scenario(self, shares: Scenario, overruns: Overruns, unit: int, at: str) -> None:
        constraints, extra = self.constraints, overruns[0]
        for number, row in enumerate(constraints.rows):
            self.ledger.spend((len(row) + 60) * self.ledger.price(constraints.longest[number], unit))
            used = Fraction(sum(row[job] * extra[job] for job in row.keys() & extra.keys()), unit)
            excess = (used - constraints.slack[number]) / (constraints.units[number] * self.instance.unit)
            at_most = self.instance.constraints[number].at_most
            insist(f"the scenario meets constraint {number}", at_most + excess, "≤", at_most, at)
