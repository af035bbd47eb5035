"""Kinds whose worst case is one of a list: given scenarios, or a polytope's corners."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from math import lcm
from typing import Any

from certificates import read_instance
from certificates.instance import MACHINE_MODELS, Instance, Machine
from proofs.exact.cases import Case, Jobs, Times
from proofs.exact.corners import Corner, of_list, of_polytope
from proofs.exact.kinds.kind import Box, Kind, Loads, Quantity, Scaled, sums
from proofs.exact.script import Script
from proofs.smtlib import all_of, any_of, total


def _worst_of(columns: list[list[Times]], scale: int = 1) -> Loads:
    each = [sums(column).of for column in columns]
    return Loads(lambda row, jobs: max([load(row, jobs) for load in each]), len(each) == 1, scale)


class Scenarios(Kind):
    name = "scenarios"
    predictions = ("anywhere", "inside")
    narrow = "inside"
    counted = "scenarios"
    says = "up to {counted}"

    def corners(self, instance: Instance) -> list[Corner]:
        return of_list(instance)

    def counts(self, most: int, jobs: int) -> Sequence[int]:
        return range(1, most + 1)

    def count(self, case: Case) -> int:
        return len(case.jobs[0].sizes) - 1

    def columns(self, count: int) -> list[str]:
        return ["p", *(f"q{k}" for k in range(count))]

    def titles(self, count: int) -> list[str]:
        return ["predicted", *["scenario"] * count]

    def fitted(self, case: Case, prediction: str) -> Case:
        if prediction == "anywhere" or self.inside(case):
            return case
        return case._replace(jobs=tuple(j._replace(sizes=(j.sizes[1], *j.sizes[1:])) for j in case.jobs))

    def inside(self, case: Case) -> bool:
        return any(case.column(0) == case.column(k + 1) for k in range(self.count(case)))

    def keys(self, case: Case, columns: list[list[Any]], true: Quantity) -> tuple[dict[str, Any], ...]:
        return super().keys(case, columns, true)[0], {"scenarios": columns[1:]}

    def loads(self, case: Case, budget: int) -> Loads:
        return _worst_of([case.column(k + 1) for k in range(self.count(case))])

    def state_prediction(self, script: Script, scaled: Scaled) -> None:
        shape = script.shape
        places = [f"_{row}_{job}" for row, job in product(shape.rows, script.jobs)]
        if shape.prediction == "inside":
            listed = range(1 if script.only_loads else shape.count)
            script.state(any_of(all_of(f"(= {scaled(f'p{at}')} q{k}{at})" for at in places) for k in listed))

    def within(self, script: Script, machine: Machine, jobs: Jobs, limit: str, budget: int) -> str:
        loads = (total(script.terms(f"q{k}", machine, jobs)) for k in range(script.shape.count))
        return all_of(f"(<= {load} {limit})" for load in loads)


def _left_sides(case: Case, column: int) -> list[int]:
    rows = range(len(case.at_most))
    return [sum(job.coefficients[k] * job.sizes[column][0] for job in case.jobs) for k in rows]


class Polytope(Box):
    """Its cases hold their lower sizes, so that none is empty."""

    name = "polytope"
    models = tuple(model for model in MACHINE_MODELS if model != "unrelated")
    counted = "constraints"
    logic = ""
    names_corners = True
    says = "up to {counted}"

    def corners(self, instance: Instance) -> list[Corner]:
        return of_polytope(instance)

    def count(self, case: Case) -> int:
        return len(case.at_most)

    def blank(self, case: Case, count: int) -> Case:
        jobs = tuple(job._replace(coefficients=(1,) * count) for job in case.jobs)
        room = sum(job.sizes[1][0] for job in jobs) + max(case.values())
        return case._replace(jobs=jobs, at_most=(room,) * count)

    def fitted(self, case: Case, prediction: str) -> Case:
        case = super().fitted(case, prediction)
        return case._replace(at_most=tuple(map(max, case.at_most, _left_sides(case, 1))))

    def inside(self, case: Case) -> bool:
        return all(map(int.__le__, _left_sides(case, 0), case.at_most))

    def keys(self, case: Case, columns: list[list[Any]], true: Quantity) -> tuple[dict[str, Any], ...]:
        constraints = [
            {
                "jobs": list(range(len(case.jobs))),
                "coefficients": [Fraction(job.coefficients[k]) for job in case.jobs],
                "at_most": true(bound),
            }
            for k, bound in enumerate(case.at_most)
        ]
        return super().keys(case, columns, true)[0], {"constraints": constraints}

    def in_words(self, case: Case) -> list[str]:
        return [
            f"{[job.coefficients[k] for job in case.jobs]}·sizes ≤ {Fraction(bound, case.unit)}"
            for k, bound in enumerate(case.at_most)
        ]

    def loads(self, case: Case, budget: int) -> Loads:
        corners = [one.sizes[0] for one in of_polytope(read_instance(self.written(case, False, Fraction)))]
        scale = lcm(*(size.denominator for sizes in corners for size in sizes))
        return _worst_of([[(int(size * scale),) for size in sizes] for sizes in corners], scale)
