"""The assignment model that every peer is given."""

from typing import TypedDict

from benchmarks.commands import Failed
from certificates.instance import Instance


class Program(TypedDict):
    """Minimise variable 0. Variables are whole numbers from 0 to their `tops`.

    Each list in `choices` holds variables that sum to 1. Each row is a list of (coefficient, variable)
    whose sum is at most 0.
    """

    tops: list[int]
    choices: list[list[int]]
    rows: list[list[tuple[int, int]]]


def assignment_program(instance: Instance) -> Program:
    """The robust makespan, in the instance's unit. A budget enters by its dual, θ and μ for each machine."""
    if instance.kind not in ("interval", "cardinality") or instance.speeds or instance.eligible:
        raise Failed("the peers' model is for identical or unrelated machines, and an interval or a count")
    machines, jobs = range(instance.machine_count), range(instance.job_count)
    tops = [sum(map(max, zip(*instance.upper, strict=True)))]

    def variable(top: int) -> int:
        tops.append(top)
        return len(tops) - 1

    placed = [[variable(1) for _ in machines] for _ in jobs]
    rows = []
    for machine in machines:
        row = machine if instance.unrelated else 0
        lower, upper = instance.lower[row], instance.upper[row]
        sizes = upper if instance.budget is None else lower
        load = [(-1, 0), *((sizes[job], placed[job][machine]) for job in jobs)]
        if instance.budget is not None:
            deviations = [upper[job] - lower[job] for job in jobs]
            theta = variable(max(deviations, default=0))
            load.append((int(instance.budget), theta))
            for job, deviation in enumerate(deviations):
                mu = variable(deviation)
                load.append((1, mu))
                rows.append([(deviation, placed[job][machine]), (-1, theta), (-1, mu)])
        rows.append(load)
    return Program(tops=tops, choices=placed, rows=rows)
