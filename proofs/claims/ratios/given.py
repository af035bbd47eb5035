"""An instance that a claim spells out or names, and its form as a case."""

from fractions import Fraction
from math import lcm
from typing import Any

from algorithms.readers import read_input
from certificates import Instance, Malformed, read_instance
from certificates.instance_reader import INSTANCE_FORMAT
from proofs.claims.entries import Field, find_file
from proofs.exact.cases import Case, CaseJob
from proofs.exact.kinds import Kind

MOST_MACHINES = 10_000


def _size(field: Field) -> Fraction:
    if (size := field.number()) < 0:
        raise field.expected("a size from 0")
    return size


def _column(field: Field, machines: int, jobs: int | None = None) -> list[Any]:
    """A size for each job, or on unrelated machines a list of times."""
    if not isinstance(field.value, list) or not field.value or jobs not in (None, len(field.value)):
        raise field.expected("a list with a size for each job")
    if not isinstance(field.value[0], list):
        return list(map(_size, field.items()))
    for item in (item for item in field.items() if len(item.items()) != machines):
        raise item.error(f"expected {machines} times, one for each machine")
    return [list(map(_size, item.items())) for item in field.items()]


def _spelled(field: Field, truth: bool) -> dict[str, Any]:
    sizes = "predicted" if "predicted" in field.table() else "sizes"
    keys = field.keys(["machines", sizes], ["speeds", *["actual"] * truth])
    count = keys["machines"].whole(1, MOST_MACHINES)
    machines: dict[str, Any] = {"count": count}
    if "speeds" in keys:
        machines["speeds"] = [item.number() for item in keys["speeds"].items()]
        if len(machines["speeds"]) != count or min(machines["speeds"]) <= 0:
            raise keys["speeds"].error(f"expected {count} speeds above 0, one for each machine")
    predicted = _column(keys[sizes], count)
    uncertainty: dict[str, Any] = {"kind": "interval"}
    if "actual" in keys:
        uncertainty = {"kind": "scenarios", "scenarios": [_column(keys["actual"], count, len(predicted))]}
    jobs = {"predicted": predicted}
    return {"format": INSTANCE_FORMAT, "machines": machines, "jobs": jobs, "uncertainty": uncertainty}


def read_given(field: Field, folder: str, truth: bool = False) -> Instance:
    """A file's name, or a table such as `{ machines = 2, sizes = [3, 3, 2] }`. Raises `Malformed`.

    With `truth`, the table may have `actual` sizes, which become the instance's one scenario.
    """
    if not isinstance(field.value, str | dict):
        raise field.expected("a file's name, or a table such as { machines = 2, sizes = [3, 3, 2] }")
    spelled = _spelled(field, truth) if isinstance(field.value, dict) else None
    try:
        return read_instance(spelled) if spelled else read_input(find_file(folder, field.text())).instance
    except Malformed as error:
        raise field.error(str(error)) from None


def case_of(instance: Instance, kind: Kind) -> Case:
    """The instance with as many columns as the kind has. Speeds that are not whole stay fractions."""
    budget, rows = instance.budget or Fraction(0), instance.constraints
    if kind.counted == "scenarios" or kind.name == "truth":
        columns = [instance.predicted, *(instance.scenarios or [instance.predicted])]
    else:
        columns = [instance.predicted, instance.lower, instance.upper][: len(kind.columns(0))]
    unit = lcm(
        instance.unit,
        instance.weight_unit,
        *(one.denominator for one in (budget, *(r.at_most for r in rows))),
    )
    weights = instance.weight if kind.weighted else None
    scales = [lcm(*(one.denominator for one in row.coefficients)) for row in rows]
    factors = [dict(zip(row.jobs, row.coefficients, strict=True)) for row in rows]
    machines = range(instance.machine_count)
    jobs = tuple(
        CaseJob(
            tuple(tuple(row[job] * unit // instance.unit for row in column) for column in columns),
            tuple(sorted((instance.eligible and instance.eligible[job]) or machines)),
            weights[job] * unit // instance.weight_unit if weights else unit if kind.weighted else 1,
            tuple(int(row.get(job, 0) * scale) for row, scale in zip(factors, scales, strict=True)),
        )
        for job in range(instance.job_count)
    )
    speeds: Any = tuple(instance.speeds or [1 for _ in machines])
    at_most = tuple(int(row.at_most * scale * unit) for row, scale in zip(rows, scales, strict=True))
    return Case(speeds, jobs, int(budget * unit if kind.weighted else budget), at_most, unit)
