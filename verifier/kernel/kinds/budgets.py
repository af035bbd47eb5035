"""A budget: the worst-case load of a set of jobs, and the duals that bound it."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import count
from math import floor, lcm
from typing import NamedTuple

from certificates.certificate import Dual
from certificates.instance import Job, Schedule
from verifier.errors import Rejected
from verifier.kernel.knapsack import by_density, fractional_best, whole_best
from verifier.kernel.ledger import Ledger, Number, absent, bits, insist, not_negative, present


class Feasible(NamedTuple):
    """A feasible dual: Γθ, each μ over `unit`, and whether every μ is the least that will do."""

    shared: Fraction
    mu: dict[Job, int]
    unit: int
    least: bool


class Budget:
    """A budget Γ and the jobs' weights, both multiplied by `unit`. If `binary`, no job overruns in part."""

    def __init__(self, total: Number, weights: list[int], unit: int = 1, binary: bool = False) -> None:
        self.total, self.weights, self.unit, self.binary = Fraction(total * unit), weights, unit, binary

    def worst_size(
        self, ledger: Ledger, jobs: Sequence[Job], low: list[int], high: list[int], enough: int = 0
    ) -> Number:
        """The greatest sum of these jobs' sizes. With weights of 1 and a whole Γ, no job is cut.

        A binary budget gives `enough` if that is more, which spares most machines their knapsack.
        """
        ledger.spend(len(jobs) + 20 * ledger.price(self.total))
        items = by_density(ledger, ((self.weights[job], high[job] - low[job], job) for job in jobs))
        total = self.total.numerator if self.total.denominator == 1 else self.total
        base = sum(low[job] for job in jobs)
        if self.binary:
            return base + whole_best(ledger, items, floor(total), enough - base)
        return base + fractional_best(items, total)

    def at_stake(
        self, ledger: Ledger, schedule: Schedule, duals: list[Dual], low: list[int], high: list[int]
    ) -> list[list[Job]]:
        """Each machine's jobs, less the many that have no μ and need none, since d ≤ θ·w."""
        longest = max((dual.theta or 0 for dual in duals), key=bits)
        ledger.spend((len(schedule) + 10 * len(duals)) * ledger.price(longest))
        cuts = [(dual.theta or 0) * ledger.instance.unit // self.unit for dual in duals]
        stated = {job for dual in duals for job in dual.mu or ()}
        groups: list[list[Job]] = [[] for _ in duals]
        for job, machine, p, u, w in zip(count(), schedule, low, high, self.weights):
            if u - p > cuts[machine] * w or job in stated:
                groups[machine].append(job)
        return groups

    def check_dual(
        self, ledger: Ledger, dual: Dual, jobs: Sequence[Job], low: list[int], high: list[int], at: str
    ) -> Feasible:
        """By weak duality, Σ z·d ≤ Σ z·(θw + μ) ≤ Γθ + Σ μ, for z in [0, 1] with Σ w·z ≤ Γ."""
        instance, weights = ledger.instance, self.weights
        absent(at, rows=dual.rows, **dual.more)
        theta = present(dual.theta, f"{at}/theta") / self.unit
        not_negative([theta * self.unit], "θ", f"{at}/theta")
        unit = lcm(instance.unit, theta.denominator, ledger.common_unit((dual.mu or {}).values(), at))
        ledger.spend((len(jobs) + 60) * ledger.price(theta, unit))
        ledger.afford(len(jobs) * ledger.width(unit))
        up, cut = unit // instance.unit, int(theta * unit)
        least = {j: over for j in jobs if (over := (high[j] - low[j]) * up - cut * weights[j]) > 0}
        if dual.mu is None:
            return Feasible(self.total * theta, least, unit, True)
        mu = {job: value.numerator * (unit // value.denominator) for job, value in dual.mu.items()}
        not_negative([Fraction(min(mu.values(), default=0), unit)], "every μ", f"{at}/mu")
        for job in mu.keys() - least.keys() and mu.keys() - set(jobs):
            raise Rejected(f"this dual does not cover a job {job}", f"{at}/mu/{job}")
        for job, needed in least.items():
            if mu.get(job, 0) < needed:
                name = f"the dual is feasible for {instance.job_label(job)}, with θ·w + μ ≥ its deviation"
                covered = Fraction(cut * weights[job] + mu.get(job, 0), unit)
                insist(name, covered, "≥", Fraction(high[job] - low[job], instance.unit), f"{at}/mu/{job}")
        return Feasible(self.total * theta, mu, unit, sum(mu.values()) == sum(least.values()))
