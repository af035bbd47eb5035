"""Kinds in which a budget limits which jobs overrun."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from math import lcm
from typing import Any

from certificates.instance import Instance, Job, Machine
from proofs.exact.cases import Case, CaseJob, Jobs
from proofs.exact.corners import Corner, of_box
from proofs.exact.kinds.kind import Box, Loads, Quantity, Scaled
from proofs.exact.script import Script, subsets, without
from proofs.smtlib import all_of, any_of, number, total


def _deviation(job: CaseJob, row: int) -> int:
    return job.sizes[2][row] - job.sizes[1][row]


def _lower(case: Case, row: int, jobs: Sequence[Job]) -> int:
    return sum([case.jobs[job].sizes[1][row] for job in jobs])


def _overruns(job: CaseJob) -> bool:
    return job.sizes[0] != job.sizes[1]


def _cost(script: Script, scaled: Scaled, job: Job, weight: str) -> str:
    """What the prediction spends on a job that pays in full for any overrun."""
    above = (f"(> {scaled(f'p_{row}_{job}')} l_{row}_{job})" for row in script.shape.rows)
    return f"(ite {any_of(above)} {weight} 0.0)"


class _Counted(Box):
    """At most so many jobs overrun. The prediction is inside if it is so at the least budget."""

    def inside(self, case: Case) -> bool:
        return sum(map(_overruns, case.jobs)) <= self.budgets(len(case.jobs), case.budget)[0]

    def loads(self, case: Case, budget: int) -> Loads:
        def of(row: int, jobs: Sequence[Job]) -> int:
            deviations = sorted([_deviation(case.jobs[job], row) for job in jobs], reverse=True)
            return _lower(case, row, jobs) + sum(deviations[:budget])

        return Loads(of)

    def state_prediction(self, script: Script, scaled: Scaled) -> None:
        super().state_prediction(script, scaled)
        if script.shape.prediction == "inside":
            spent = total(_cost(script, scaled, job, "1.0") for job in script.jobs)
            script.state(f"(<= {spent} {number(self.budgets(script.shape.jobs, script.shape.count)[0])})")

    def within(self, script: Script, machine: Machine, jobs: Jobs, limit: str, budget: int) -> str:
        worst = list(combinations(jobs, min(budget, len(jobs))))
        if script.only_loads and (script.shape.model != "unrelated" or machine == 0):
            worst = worst[:1]  # the greatest deviations come first
        return all_of(f"(<= {self.load(script, machine, jobs, some)} {limit})" for some in worst)


class Cardinality(_Counted):
    name = "cardinality"
    counted = "budget"
    says = "every budget from 0 to {count}"

    def counts(self, most: int, jobs: int) -> Sequence[int]:
        return range(min(most, jobs) + 1)

    def count(self, case: Case) -> int:
        return case.budget

    def blank(self, case: Case, count: int) -> Case:
        return case._replace(budget=count)

    def keys(self, case: Case, columns: list[list[Any]], true: Quantity) -> tuple[dict[str, Any], ...]:
        return super().keys(case, columns, true)[0], {"budget": case.budget}

    def in_words(self, case: Case) -> list[str]:
        return [f"budget {case.budget}"]


class Oblivious(_Counted):
    name = "oblivious"
    models = ("identical",)
    every_budget = True
    says = "every budget at once"

    def budgets(self, jobs: int, count: int) -> Sequence[int]:
        return range(1, jobs + 1)


class _Weighted(Box):
    weighted = True
    says = "any weights and budget"

    def keys(self, case: Case, columns: list[list[Any]], true: Quantity) -> tuple[dict[str, Any], ...]:
        jobs = super().keys(case, columns, true)[0]
        return jobs | {"weight": [true(job.weight) for job in case.jobs]}, {"budget": true(case.budget)}

    def in_words(self, case: Case) -> list[str]:
        weights = ", ".join(str(Fraction(job.weight, case.unit)) for job in case.jobs)
        return [f"weights [{weights}]", f"budget {Fraction(case.budget, case.unit)}"]

    def declare(self, script: Script) -> None:
        super().declare(script)
        script.real("G")
        for job in script.jobs:
            script.real(f"w_{job}", ">")

    def within(self, script: Script, machine: Machine, jobs: Jobs, limit: str, budget: int) -> str:
        """Whichever jobs the budget pays for in full."""
        return all_of(
            f"(=> (>= {self.left(whole)} 0.0) (<= {self.load(script, machine, jobs, whole)} {limit}))"
            for whole in subsets(jobs)
        )

    @staticmethod
    def left(whole: Jobs) -> str:
        return f"(- G {total(f'w_{job}' for job in whole)})"


class Binary(_Weighted):
    name = "weighted-binary"

    def inside(self, case: Case) -> bool:
        return sum(job.weight for job in case.jobs if _overruns(job)) <= case.budget

    def loads(self, case: Case, budget: int) -> Loads:
        def of(row: int, jobs: Sequence[Job]) -> int:
            gains = {0: 0}  # by the weight that is spent
            for job in (case.jobs[job] for job in jobs):
                for spent, gain in list(gains.items()):
                    if (more := spent + job.weight) <= case.budget:
                        gains[more] = max(gains.get(more, 0), gain + _deviation(job, row))
            return _lower(case, row, jobs) + max(gains.values())

        return Loads(of)

    def state_prediction(self, script: Script, scaled: Scaled) -> None:
        super().state_prediction(script, scaled)
        if script.shape.prediction == "inside":
            script.state(f"(<= {total(_cost(script, scaled, job, f'w_{job}') for job in script.jobs)} G)")


class Fractional(_Weighted):
    name = "weighted-fractional"
    logic = "QF_NRA"

    def corners(self, instance: Instance) -> list[Corner]:
        return of_box(instance, fractional=True)

    def inside(self, case: Case) -> bool:
        spent = Fraction(0)
        for job in case.jobs:
            rows = zip(*job.sizes, strict=True)
            shares = {Fraction(size - low, high - low) for size, low, high in rows if high > low}
            if len(shares) > 1:
                return False
            spent += sum(shares) * job.weight
        return spent <= case.budget

    def loads(self, case: Case, budget: int) -> Loads:
        scale = lcm(*(job.weight for job in case.jobs))

        def of(row: int, jobs: Sequence[Job]) -> int:
            held = [case.jobs[job] for job in jobs]
            load, left = scale * _lower(case, row, jobs), case.budget
            for rate, weight in sorted((-_deviation(j, row) * scale // j.weight, j.weight) for j in held):
                load -= rate * min(weight, left)
                left -= min(weight, left)
            return load

        return Loads(of, scale=scale)

    def state_prediction(self, script: Script, scaled: Scaled) -> None:
        super().state_prediction(script, scaled)
        if script.shape.prediction == "inside":
            for job in script.jobs:
                script.real(f"z_{job}")
                for at in (f"_{row}_{job}" for row in script.shape.rows):
                    script.state(f"(= {scaled(f'p{at}')} (+ l{at} (* z_{job} d{at})))")
            script.state(f"(<= {total(f'(* z_{job} w_{job})' for job in script.jobs)} G)")

    def within(self, script: Script, machine: Machine, jobs: Jobs, limit: str, budget: int) -> str:
        """A worst case takes some jobs whole, and part of one more."""
        cases = [super().within(script, machine, jobs, limit, budget)]
        for whole in subsets(jobs):
            left, load = self.left(whole), self.load(script, machine, jobs, whole)
            for job in without(jobs, whole):
                (deviation,) = script.terms("d", machine, (job,))
                fits = f"(<= (* {left} {deviation}) (* w_{job} (- {limit} {load})))"
                cases.append(f"(=> (and (>= {left} 0.0) (< {left} w_{job})) {fits})")
        return all_of(cases)
