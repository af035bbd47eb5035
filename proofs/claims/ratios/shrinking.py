"""Make a failing case smaller. It may come from Z3 or from a search, so no record of its making is needed."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from certificates.instance import Machine
from proofs.claims.ratios.family import Family, Lambda
from proofs.exact.cases import Case

MOST_TRIES = 1500


def _dropped(items: tuple[Any, ...], place: int) -> tuple[Any, ...]:
    return items[:place] + items[place + 1 :]


def _below(value: int) -> list[int]:
    return [
        less for less in dict.fromkeys([0, 1, value // 2, value * 7 // 8, value - 1]) if 0 <= less < value
    ]


def _lowered(value: Any) -> Iterator[Any]:
    """Each way to lower one number in nested tuples."""
    if isinstance(value, int):
        yield from _below(value)
        return
    for place, item in enumerate(value):
        yield from ((*value[:place], less, *value[place + 1 :]) for less in _lowered(item))


def rounded(family: Family, case: Case) -> Iterator[Case]:
    """The same proportions, roughly, in ever greater whole numbers."""

    def scaled(value: int, top: int, greatest: int) -> int:
        return value if greatest <= top else round(Fraction(value * top, greatest))

    size, speed = max(case.values()), max(case.speeds)
    weight = max(case.budget, *(job.weight for job in case.jobs))
    for top in (*range(1, 21), 24, 32, 48, 64, 100, 200, 1000, 10**4, 10**6, 10**12):

        def change(value: int, top: int = top) -> int:
            return scaled(value, top, size)

        speeds = tuple(scaled(one, top, speed) or 1 for one in case.speeds)
        made = case.with_values(change)._replace(speeds=speeds, unit=1)
        if family.kind.weighted:
            jobs = tuple(job._replace(weight=scaled(job.weight, top, weight) or 1) for job in made.jobs)
            made = made._replace(jobs=jobs, budget=scaled(case.budget, top, weight))
        if made == case:
            return
        yield made


def _without_machine(case: Case, gone: Machine, unrelated: bool) -> Case:
    jobs = [job.with_times(lambda times: _dropped(times, gone)) if unrelated else job for job in case.jobs]
    jobs = [job._replace(eligible=tuple(i - (i > gone) for i in job.eligible if i != gone)) for job in jobs]
    return case._replace(speeds=_dropped(case.speeds, gone), jobs=tuple(jobs))


def _simpler(family: Family, case: Case) -> Iterator[Case]:
    """Some of these are outside the family."""
    jobs = case.jobs
    for place in range(len(jobs)):
        yield case._replace(jobs=_dropped(jobs, place))
    for machine in range(len(case.speeds)):
        yield _without_machine(case, machine, family.model == "unrelated")
    for k in range(1, len(jobs[0].sizes)):
        yield case._replace(jobs=tuple(job._replace(sizes=_dropped(job.sizes, k)) for job in jobs))
    for k in range(len(case.at_most)):
        fewer = tuple(job._replace(coefficients=_dropped(job.coefficients, k)) for job in jobs)
        yield case._replace(jobs=fewer, at_most=_dropped(case.at_most, k))
    yield from rounded(family, case)
    for size in sorted(case.values(), reverse=True):
        for less in _below(size):

            def change(value: int, size: int = size, less: int = less) -> int:
                return less if value == size else value

            yield case.with_values(change)
    yield from (case._replace(budget=less) for less in _below(case.budget))
    yield from (case._replace(speeds=less) for less in _lowered(case.speeds))
    yield from (case._replace(at_most=less) for less in _lowered(case.at_most))
    for place, job in enumerate(jobs):
        yield from (case.with_job(place, job._replace(sizes=less)) for less in _lowered(job.sizes))
        yield from (case.with_job(place, job._replace(weight=less)) for less in _below(job.weight))


def shrink(family: Family, lam: Lambda, case: Case, fails: Callable[[Case], bool]) -> Case:
    """A case of the family that still fails. The tries are counted, so no clock affects the result."""
    tried = {case}
    while True:
        for simpler in _simpler(family, case):
            if simpler not in tried and len(tried) < MOST_TRIES and family.admits(simpler, lam):
                tried.add(simpler)
                if fails(simpler):
                    case = simpler
                    break
        else:
            return case
