"""The corners of an uncertainty set.

A makespan, and an average of makespans, is convex and increasing in the sizes. So its greatest value over
the set is at a corner that no other corner exceeds in every size.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, combinations, product

from certificates.certificate import Scenario
from certificates.instance import Instance
from certificates.kinds import KINDS
from proofs.exact.linear import dot

MOST_SETS = 20_000
Overruns = tuple[Fraction, ...]  # for each job, how far it is from its lower size (0) to its upper (1)


class TooLarge(Exception):
    """The instance is past what going through every case can do."""


@dataclass(frozen=True)
class Corner:
    scenario: Scenario  # as a certificate names it
    sizes: tuple[tuple[Fraction | int, ...], ...]  # in the instance's rows and unit


def weights_of(instance: Instance) -> list[Fraction]:
    weights, unit = KINDS[instance.kind].weights(instance)
    return [Fraction(weight, unit) for weight in weights]


def overrun_constraints(instance: Instance) -> tuple[list[list[Fraction]], list[Fraction]]:
    """A polytope's constraints on the overruns, as rows and their bounds."""
    rows, bounds = [], []
    lower, upper = instance.lower[0], instance.upper[0]
    for constraint in instance.constraints:
        row, bound = [Fraction(0)] * instance.job_count, constraint.at_most
        for job, coefficient in zip(constraint.jobs, constraint.coefficients, strict=True):
            row[job] += coefficient * (upper[job] - lower[job]) / instance.unit
            bound -= coefficient * lower[job] / instance.unit
        rows.append(row)
        bounds.append(bound)
    return rows, bounds


def _spend(weights: list[Fraction], budget: Fraction, fractional: bool) -> Iterator[Overruns]:
    """Each way to spend the budget until no more of it can be spent."""
    affordable: list[tuple[tuple[int, ...], Fraction]] = [((), budget)]  # jobs, and what they leave
    for job, weight in enumerate(weights):
        affordable += [((*taken, job), left - weight) for taken, left in affordable if weight <= left]
        if len(affordable) > MOST_SETS:
            raise TooLarge(f"more than {MOST_SETS:,} sets of jobs can overrun together")
    for taken, left in affordable:
        whole = tuple(Fraction(job in taken) for job in range(len(weights)))
        too_heavy = [job for job, weight in enumerate(weights) if weight > left and job not in taken]
        if fractional and left:
            yield from ((*whole[:job], left / weights[job], *whole[job + 1 :]) for job in too_heavy)
        elif len(taken) + len(too_heavy) == len(weights):
            yield whole


def _solve(rows: list[list[Fraction]], sides: list[Fraction]) -> list[Fraction] | None:
    """The only solution of square equations."""
    from flint import fmpq, fmpq_mat

    def matrix(columns: int, entries: Iterable[Fraction]) -> fmpq_mat:
        return fmpq_mat(len(rows), columns, [fmpq(*entry.as_integer_ratio()) for entry in entries])

    try:
        solved = matrix(len(rows), chain(*rows)).solve(matrix(1, sides))
    except ZeroDivisionError:
        return None
    return [Fraction(int(entry.p), int(entry.q)) for entry in solved.entries()]


def _vertices(instance: Instance) -> Iterator[Overruns]:
    """At a vertex, as many constraints are tight as there are jobs strictly between their bounds."""
    rows, bounds = overrun_constraints(instance)
    jobs = range(instance.job_count)
    for count in range(min(len(rows), len(jobs)) + 1):
        for tight, free in product(combinations(range(len(rows)), count), combinations(jobs, count)):
            for ends in product(*([0] if job in free else [0, 1] for job in jobs)):
                point = list(map(Fraction, ends))
                sides = [bounds[k] - dot(rows[k], point) for k in tight]
                solved = _solve([[rows[k][job] for job in free] for k in tight], sides)
                if solved is None:
                    break
                for job, value in zip(free, solved, strict=True):
                    point[job] = value
                inside = all(dot(row, point) <= bound for row, bound in zip(rows, bounds, strict=True))
                if inside and all(0 <= value <= 1 for value in solved):
                    yield tuple(point)


def _at(instance: Instance, points: Iterable[Overruns]) -> list[Corner]:
    return [
        Corner(
            {job: share for job, share in enumerate(overruns) if share},
            tuple(
                tuple(low + share * (high - low) for share, low, high in zip(overruns, *row, strict=True))
                for row in zip(instance.lower, instance.upper, strict=True)
            ),
        )
        for overruns in points
    ]


def of_box(instance: Instance, fractional: bool = False) -> list[Corner]:
    """Of sizes between a lower and an upper one, under the instance's budget if it has one."""
    weights = weights_of(instance)
    if instance.budget is None or sum(weights) <= instance.budget:
        return _at(instance, [(Fraction(1),) * instance.job_count])
    return _at(instance, _spend(weights, instance.budget, fractional))


def of_polytope(instance: Instance) -> list[Corner]:
    if instance.job_count > 12:
        raise TooLarge("a polytope over more than 12 jobs has too many corners to list")
    points = sorted(set(_vertices(instance)), reverse=True)
    if not points:
        raise ValueError("the polytope is empty")
    kept: list[Overruns] = []
    for point in points:
        if not any(all(map(Fraction.__le__, point, other)) for other in kept):
            kept.append(point)
    return _at(instance, kept)


def of_list(instance: Instance) -> list[Corner]:
    listed = enumerate(instance.scenarios)
    return [Corner({place: Fraction(1)}, tuple(map(tuple, sizes))) for place, sizes in listed]
