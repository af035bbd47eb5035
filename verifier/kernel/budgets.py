"""Worst-case loads under a budget."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, count
from math import floor, lcm

from certificates.certificate import Dual
from certificates.instance import WEIGHTED_KINDS, Instance, Job, Schedule
from verifier.errors import Rejected
from verifier.kernel.knapsack import by_density, fractional_best, whole_best
from verifier.kernel.ledger import Ledger, Number, absent, insist, not_negative, present
from verifier.kernel.loads import jobs_by_machine, speed_of, totals


class Budget:
    """A budget Γ and the jobs' weights, both multiplied by `unit`. `oblivious` supplies its own Γ."""

    def __init__(self, instance: Instance, oblivious: int | None = None) -> None:
        weighted = instance.kind in WEIGHTED_KINDS
        self.unit = instance.weight_unit if weighted else 1
        self.weights = present(instance.weight, "/instance") if weighted else [1] * instance.job_count
        stated = oblivious if instance.budget is None else instance.budget
        self.total = Fraction(present(stated, "/instance") * self.unit)
        self.binary = instance.kind == "weighted-binary"

    def worst_size(self, ledger: Ledger, jobs: Sequence[Job], low: list[int], high: list[int]) -> Number:
        """The greatest sum of these jobs' sizes. With weights of 1 and a whole Γ, no job is cut."""
        items = by_density(ledger, ((self.weights[job], high[job] - low[job], job) for job in jobs))
        total = self.total.numerator if self.total.denominator == 1 else self.total
        extra = whole_best(ledger, items, floor(total)) if self.binary else fractional_best(items, total)
        return sum(low[job] for job in jobs) + extra

    def at_stake(
        self, ledger: Ledger, schedule: Schedule, duals: list[Dual], low: list[int], high: list[int]
    ) -> list[list[Job]]:
        """Each machine's jobs, less the many that have no μ and need none, since d ≤ θ·w."""
        ledger.spend(len(schedule) + 10 * len(duals))
        cuts = [(dual.theta or 0) * ledger.instance.unit // self.unit for dual in duals]
        stated = {job for dual in duals for job in dual.mu or ()}
        groups: list[list[Job]] = [[] for _ in duals]
        for job, machine, p, u, w in zip(count(), schedule, low, high, self.weights):
            if u - p > cuts[machine] * w or job in stated:
                groups[machine].append(job)
        return groups

    def check_dual(
        self, ledger: Ledger, dual: Dual, jobs: Sequence[Job], low: list[int], high: list[int], at: str
    ) -> tuple[Fraction, dict[Job, int], int]:
        """Γθ, and μ over a unit of its own, for a feasible dual.

        Sound by weak duality: Σ z·d ≤ Σ z·(θw + μ) ≤ Γθ + Σ μ, for z in [0, 1] with Σ w·z ≤ Γ.
        """
        instance, weights = ledger.instance, self.weights
        absent(at, rows=dual.rows)
        theta = present(dual.theta, f"{at}/theta") / self.unit
        not_negative([theta * self.unit], "θ", f"{at}/theta")
        ledger.spend(len(jobs) + 20)
        unit = lcm(instance.unit, theta.denominator, ledger.common_unit((dual.mu or {}).values(), at))
        ledger.afford(len(jobs) * ledger.width(unit))
        up, cut = unit // instance.unit, int(theta * unit)
        least = {j: over for j in jobs if (over := (high[j] - low[j]) * up - cut * weights[j]) > 0}
        if dual.mu is None:
            return self.total * theta, least, unit
        mu = {job: value.numerator * (unit // value.denominator) for job, value in dual.mu.items()}
        not_negative([Fraction(min(mu.values(), default=0), unit)], "every μ", f"{at}/mu")
        for job in mu.keys() - least.keys() and mu.keys() - set(jobs):
            raise Rejected(f"this dual does not cover a job {job}", f"{at}/mu/{job}")
        for job, needed in least.items():
            if mu.get(job, 0) < needed:
                name = f"the dual is feasible for {instance.job_label(job)}, with θ·w + μ ≥ its deviation"
                covered = Fraction(cut * weights[job] + mu.get(job, 0), unit)
                insist(name, covered, "≥", Fraction(high[job] - low[job], instance.unit), f"{at}/mu/{job}")
        return self.total * theta, mu, unit


class Profile:
    """A schedule's robust makespan on identical machines, for every cardinality budget."""

    def __init__(self, ledger: Ledger, schedule: Schedule) -> None:
        instance = ledger.instance
        low, high = instance.lower[0], instance.upper[0]
        ledger.spend(3 * instance.job_count)
        worst = [0] * (instance.job_count + 1)
        for jobs, base in zip(
            jobs_by_machine(instance, schedule), totals(ledger, schedule, low), strict=True
        ):
            deviations = sorted((high[job] - low[job] for job in jobs), reverse=True)
            worst[: len(jobs) + 1] = map(max, accumulate(deviations, initial=base), worst)
        # A machine with fewer jobs than the budget keeps its last load.
        self.worst = list(accumulate(worst, max))
        self.unit = instance.unit * speed_of(instance, 0)

    def makespan(self, budget: int) -> Fraction:
        return Fraction(self.worst[min(budget, len(self.worst) - 1)], self.unit)
