"""From the JSON form of an instance to an `Instance`, refusing anything outside the format."""

from fractions import Fraction
from operator import le
from typing import Any

from certificates.certificate import ScaledSizes
from certificates.errors import Malformed
from certificates.instance import BUDGET_KINDS, KINDS, WEIGHTED_KINDS, Constraint, Instance, Machine, Sizes
from certificates.limits import DEFAULT_LIMITS, Limits
from certificates.numbers import common_unit, read_column, read_number
from certificates.shapes import INTEGERS, NUMBER, TEXT, choice, expect, list_of, read_object, record

INSTANCE_FORMAT = "schedcert-instance/1"
KEYS_OF_KIND = {kind: ["budget"] for kind in BUDGET_KINDS} | {
    "scenarios": ["scenarios"],
    "polytope": ["constraints"],
}
CONSTRAINTS = list_of(record(Constraint, jobs=INTEGERS, coefficients=list_of(NUMBER), at_most=NUMBER))


def read_instance(value: Any, at: str = "", limits: Limits = DEFAULT_LIMITS) -> Instance:
    """Read parsed JSON. Python callers may also give numbers as `Fraction`s."""
    choice(value, at, "format", [INSTANCE_FORMAT])
    top = read_object(value, at, ["format", "machines", "jobs", "uncertainty"], [])
    machines = read_object(top["machines"], f"{at}/machines", ["count"], ["speeds", "name"])
    jobs = read_object(
        top["jobs"], f"{at}/jobs", ["predicted"], ["name", "lower", "upper", "weight", "eligible"]
    )
    kind = choice(top["uncertainty"], f"{at}/uncertainty", "kind", KINDS)
    uncertainty = read_object(
        top["uncertainty"], f"{at}/uncertainty", ["kind", *KEYS_OF_KIND.get(kind, [])], []
    )

    machine_count = _whole(machines["count"], 1, f"{at}/machines/count", limits)
    limits.enforce("machines", machine_count, f"{at}/machines/count")
    job_count = len(expect(jobs["predicted"], list, "a list", f"{at}/jobs/predicted"))
    limits.enforce("jobs", job_count, f"{at}/jobs/predicted")
    unrelated = job_count > 0 and type(jobs["predicted"][0]) is list
    if unrelated and "speeds" in machines:
        raise Malformed("unrelated machines have no speeds", f"{at}/machines/speeds")

    columns = {f"{at}/jobs/{name}": jobs[name] for name in ("predicted", "lower", "upper") if name in jobs}
    listed = expect(uncertainty.get("scenarios", []), list, "a list", f"{at}/uncertainty/scenarios")
    if kind == "scenarios" and not listed:
        raise Malformed("the list of scenarios is empty", f"{at}/uncertainty/scenarios")
    scenario_places = [f"{at}/uncertainty/scenarios/{number}" for number in range(len(listed))]
    columns |= zip(scenario_places, listed, strict=True)
    sizes, unit = _over_one_unit(columns, job_count, machine_count if unrelated else None, limits)
    predicted = sizes[f"{at}/jobs/predicted"]

    weight, weight_unit = None, 1
    if "weight" in jobs:
        weight, weight_unit = read_column(jobs["weight"], f"{at}/jobs/weight", limits)
        _check_positive(weight, job_count, "job", "weight", f"{at}/jobs/weight")
    elif kind in WEIGHTED_KINDS:
        raise Malformed(f'a {kind} budget needs the key "weight"', f"{at}/jobs")

    instance = Instance(
        machine_count=machine_count,
        unit=unit,
        lower=sizes.get(f"{at}/jobs/lower", predicted),
        predicted=predicted,
        upper=sizes.get(f"{at}/jobs/upper", predicted),
        kind=kind,
        unrelated=unrelated,
        speeds=_speeds(machines, machine_count, f"{at}/machines/speeds", limits),
        eligible=_eligible(jobs, job_count, machine_count, f"{at}/jobs/eligible", limits),
        budget=_budget(uncertainty, f"{at}/uncertainty/budget", limits),
        weight=weight,
        weight_unit=weight_unit,
        scenarios=[sizes[place] for place in scenario_places],
        constraints=_constraints(uncertainty, job_count, f"{at}/uncertainty/constraints", limits),
        job_names=_names(jobs, job_count, "job", f"{at}/jobs/name", limits),
        machine_names=_names(machines, machine_count, "machine", f"{at}/machines/name", limits),
    )
    _check_order(instance, f"{at}/jobs")
    if kind == "oblivious" and instance.machine_model != "identical":
        reason = f"an oblivious budget is for identical machines, and these are {instance.machine_model}"
        raise Malformed(reason, f"{at}/uncertainty/kind")
    if kind == "polytope" and unrelated:
        raise Malformed("a polytope is not defined for unrelated machines", f"{at}/uncertainty/kind")
    return instance


def read_sizes(value: Any, at: str, limits: Limits) -> ScaledSizes:
    """A column of sizes from 0: a number for each job, or for each job a list with one for each machine."""
    by_machine = len(expect(value, list, "a list of sizes", at)) > 0 and type(value[0]) is list
    width = len(value[0]) if by_machine else 1
    if not by_machine:
        values, unit = read_column(value, at, limits)
    else:
        for job, times in enumerate(value):
            if type(times) is not list or len(times) != width or not times:
                raise Malformed(
                    "on unrelated machines every size is a list, with a time for each machine", f"{at}/{job}"
                )
        try:
            values, unit = read_column([time for times in value for time in times], at, limits)
        except Malformed:
            for job, times in enumerate(value):  # again job by job, to name the true place
                read_column(times, f"{at}/{job}", limits)
            raise
    if values and min(values) < 0:
        job, machine = divmod(values.index(min(values)), width)
        place = f"{at}/{job}/{machine}" if by_machine else f"{at}/{job}"
        raise Malformed(f"a size must be at least 0, but this is {Fraction(min(values), unit)}", place)
    return ScaledSizes([values[row::width] for row in range(width)], unit, by_machine)


def _over_one_unit(
    columns: dict[str, Any], job_count: int, width: int | None, limits: Limits
) -> tuple[dict[str, Sizes], int]:
    read = {at: read_sizes(column, at, limits) for at, column in columns.items()}
    unit = 1
    for at, sizes in read.items():
        _check_length(sizes.rows[0], job_count, "job", at)
        if sizes.by_machine != (width is not None):
            raise Malformed("either every size is a list (unrelated machines), or none is", f"{at}/0")
        if width is not None:
            _check_length(sizes.rows, width, "machine", f"{at}/0")
        unit = common_unit([unit, sizes.unit], at, limits)
    scaled = {}
    for at, sizes in read.items():
        factor = unit // sizes.unit
        scaled[at] = sizes.rows if factor == 1 else [[size * factor for size in row] for row in sizes.rows]
    return scaled, unit


def _check_length(values: list[Any], count: int, thing: str, at: str) -> None:
    if len(values) != count:
        raise Malformed(f"expected {count} entries, one for each {thing}, but found {len(values)}", at)


def _check_positive(values: list[Any], count: int, thing: str, name: str, at: str) -> None:
    _check_length(values, count, thing, at)
    if values and min(values) <= 0:
        raise Malformed(f"a {name} must be above 0", f"{at}/{values.index(min(values))}")


def _check_order(instance: Instance, at: str) -> None:
    for small, large in (("lower", "predicted"), ("predicted", "upper")):
        for row, rows in enumerate(zip(getattr(instance, small), getattr(instance, large), strict=True)):
            if all(map(le, *rows)):
                continue
            job = list(map(le, *rows)).index(False)
            left, right = (Fraction(sizes[job], instance.unit) for sizes in rows)
            place = f"{at}/{small if small == 'lower' else large}/{job}" + f"/{row}" * instance.unrelated
            raise Malformed(f"{instance.job_label(job)} has {small} {left} above {large} {right}", place)


def _whole(value: Any, least: int, at: str, limits: Limits) -> int:
    number = read_number(value, at, limits)
    if number.denominator != 1 or number < least:
        raise Malformed(f"expected a whole number from {least}, but found {number}", at)
    return number.numerator


def _speeds(machines: dict[str, Any], count: int, at: str, limits: Limits) -> list[Fraction] | None:
    if "speeds" not in machines:
        return None
    values, unit = read_column(machines["speeds"], at, limits)
    _check_positive(values, count, "machine", "speed", at)
    return None if min(values) == max(values) == unit else [Fraction(value, unit) for value in values]


def _budget(uncertainty: dict[str, Any], at: str, limits: Limits) -> Fraction | None:
    if "budget" not in uncertainty:
        return None
    if uncertainty["kind"] == "cardinality":
        return Fraction(_whole(uncertainty["budget"], 0, at, limits))
    budget = read_number(uncertainty["budget"], at, limits)
    if budget < 0:
        raise Malformed(f"a budget must be at least 0, but this is {budget}", at)
    return budget


def _eligible(
    jobs: dict[str, Any], job_count: int, machine_count: int, at: str, limits: Limits
) -> list[list[Machine] | None] | None:
    """Sorted lists, with None for "every machine" however that was written."""
    if "eligible" not in jobs:
        return None
    _check_length(expect(jobs["eligible"], list, "a list", at), job_count, "job", at)
    eligible: list[list[Machine] | None] = []
    for job, listed in enumerate(jobs["eligible"]):
        if listed is None:
            eligible.append(None)
            continue
        machines = sorted(INTEGERS.read(listed, f"{at}/{job}", limits))
        if not machines:
            raise Malformed(f"job {job} has no eligible machine", f"{at}/{job}")
        if machines[0] < 0 or machines[-1] >= machine_count:
            wrong = machines[0] if machines[0] < 0 else machines[-1]
            reason = f"there is no machine {wrong}: they are numbered 0 to {machine_count - 1}"
            raise Malformed(reason, f"{at}/{job}/{listed.index(wrong)}")
        machines = list(dict.fromkeys(machines))
        eligible.append(machines if len(machines) < machine_count else None)
    return eligible if any(eligible) else None


def _constraints(uncertainty: dict[str, Any], job_count: int, at: str, limits: Limits) -> list[Constraint]:
    constraints: list[Constraint] = CONSTRAINTS.read(uncertainty.get("constraints", []), at, limits)
    for number, constraint in enumerate(constraints):
        _check_length(
            constraint.coefficients, len(constraint.jobs), "listed job", f"{at}/{number}/coefficients"
        )
        seen = set()
        for place, job in enumerate(constraint.jobs):
            if not 0 <= job < job_count or job in seen:
                reason = f"job {job} is listed twice" if job in seen else f"there is no job {job}"
                raise Malformed(reason, f"{at}/{number}/jobs/{place}")
            seen.add(job)
    common_unit((number.denominator for row in constraints for number in row.coefficients), at, limits)
    return constraints


def _names(parent: dict[str, Any], count: int, thing: str, at: str, limits: Limits) -> list[str] | None:
    if "name" not in parent:
        return None
    names: list[str] = expect(parent["name"], list, "a list of names", at)
    if not set(map(type, names)) <= {str}:
        list_of(TEXT).read(names, at, limits)  # names the first that is not text
    _check_length(names, count, thing, at)
    return names
