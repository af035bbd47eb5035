"""`polytope`: the sizes lie between the lower and the upper ones, and meet linear constraints."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from math import lcm
from operator import mul
from typing import Any

from certificates.columns import check_length
from certificates.errors import Malformed
from certificates.instance import Constraint, Instance
from certificates.kinds.kind import Kind
from certificates.limits import Limits
from certificates.numbers import common_unit, distinct, map_numbers
from certificates.shapes import INTEGERS, NUMBER, NUMBERS, SPARSE, list_of, read_object, record
from certificates.words import plural

CONSTRAINTS = list_of(record(Constraint, jobs=INTEGERS, coefficients=NUMBERS, at_most=NUMBER))
# The keys that bound a row on input, each with the signs by which the row becomes `at_most`.
SIDES = [("at_most", 1), ("at_least", -1), ("equal", 1), ("equal", -1)]


class Polytope(Kind):
    keys = {"constraints": CONSTRAINTS}
    dual = {"rows": SPARSE}

    def read(self, instance: Instance, uncertainty: dict[str, Any], at: str, limits: Limits) -> Instance:
        place = f"{at}/constraints"
        rows: list[Constraint] = CONSTRAINTS.read(uncertainty["constraints"], place, limits)
        for number, row in enumerate(rows):
            _check_row(row, instance.job_count, f"{place}/{number}")
        denominators = chain.from_iterable(_denominators(row.coefficients) for row in rows)
        common_unit(denominators, place, limits)
        if instance.unrelated:
            raise Malformed("a polytope is not defined for unrelated machines", f"{at}/kind")
        return replace(instance, constraints=rows)

    def write(self, instance: Instance) -> dict[str, Any]:
        return {"constraints": CONSTRAINTS.write(instance.constraints)}

    def describe(self, instance: Instance) -> str:
        return f"sizes within {plural(len(instance.constraints), 'constraint')}"

    def excludes_prediction(self, instance: Instance) -> bool:
        sizes = instance.predicted[0]
        return any(
            _dot(row.coefficients, [sizes[job] for job in row.jobs]) > row.at_most * instance.unit
            for row in instance.constraints
        )


def as_upper_bounds(rows: list[Any], at: str, limits: Limits) -> list[Any]:
    """Each row keeps its place, and the second side of one that has two comes after all of them."""
    first, later = [], []
    for number, row in enumerate(rows):
        place, sides = f"{at}/{number}", []
        read_object(row, place, ["jobs", "coefficients"], dict(SIDES))
        for key, sign in (side for side in SIDES if side[0] in row):
            factors = row["coefficients"]
            if sign < 0:
                factors = [-factor for factor in NUMBERS.read(factors, f"{place}/coefficients", limits)]
            bound = sign * NUMBER.read(row[key], f"{place}/{key}", limits)
            sides.append({"jobs": row["jobs"], "coefficients": factors, "at_most": bound})
        if not sides:
            raise Malformed('the key "at_most", "at_least" or "equal" is missing', place)
        first.append(sides[0])
        later += sides[1:]
    return first + later


def _check_row(row: Constraint, job_count: int, at: str) -> None:
    check_length(row.coefficients, len(row.jobs), "listed job", f"{at}/coefficients")
    if 0 <= min(row.jobs, default=0) <= max(row.jobs, default=0) < job_count and len(set(row.jobs)) == len(
        row.jobs
    ):
        return
    seen = set()
    for place, job in enumerate(row.jobs):
        if not 0 <= job < job_count or job in seen:
            reason = f"job {job} is listed twice" if job in seen else f"there is no job {job}"
            raise Malformed(reason, f"{at}/jobs/{place}")
        seen.add(job)


def _denominators(factors: list[Fraction]) -> Iterator[int]:
    return (factor.denominator for factor in distinct(factors))


def _dot(factors: list[Fraction], sizes: list[int]) -> Fraction:
    unit = lcm(*_denominators(factors))
    whole = map_numbers(lambda factor: factor.numerator * (unit // factor.denominator), factors)
    return Fraction(sum(map(mul, whole, sizes)), unit)
