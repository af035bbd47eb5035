"""Search between the values of a grid by differential evolution (current-to-pbest, as in JADE).

With speeds, or a ratio in η, a worst case lies on a narrow curved ridge, which a change of one number
leaves. The differences between a population's members point along it.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace

from proofs.claims.ratios.algorithm.annealing import Walk, advance, dimension, random_case
from proofs.claims.ratios.algorithm.trial import Trial
from proofs.claims.ratios.family import Family, Setting
from proofs.exact.cases import Case, has_speeds

MEMBERS, GENERATIONS_PER_NUMBER = 50, 12
_FINE = 10**5  # the whole number that stands for the greatest size, and for the greatest speed
_SETTLED = 1e-5  # a population whose scores are this close has converged


def _numbers(case: Case) -> list[int]:
    return [*case.speeds, *(size for job in case.jobs for times in job.sizes for size in times)]


def _whole(numbers: Sequence[float]) -> list[int]:
    top = max(*numbers, 1)
    return [max(round(_FINE * number / top), 1) for number in numbers]


def _shaped(family: Family, walk: Walk, numbers: Sequence[float]) -> Case:
    """The walk's case with these speeds and sizes, in the order of `_numbers`."""
    count = len(walk.case.speeds)
    speeds, sizes = sorted(_whole(numbers[:count])), iter(_whole(numbers[count:]))
    jobs = [job.with_times(lambda times: tuple(next(sizes) for _ in times)) for job in walk.case.jobs]
    case = walk.case._replace(jobs=tuple(sorted(jobs, reverse=True) if walk.sorts else jobs))
    return family.fitted(case._replace(speeds=tuple(speeds)) if has_speeds(family.model) else case, walk.name)


def _founded(family: Family, settings: Sequence[Setting], rng: random.Random) -> Iterator[Walk]:
    """Cold walks, which differ only in their speeds and sizes."""
    setting, name = max(rng.choices(settings, k=2), key=lambda one: one[1:]), rng.choice(list(family.claimed))
    case, spread = random_case(family, setting, rng), rng.choice([1.5, 2, 3, 3, 10])
    walk = Walk(setting, name, case, GENERATIONS_PER_NUMBER * dimension(case), 0, sorts=rng.random() < 0.5)
    for _ in range(MEMBERS):
        yield replace(walk, case=_shaped(family, walk, [spread ** rng.random() for _ in _numbers(case)]))


def evolve(
    trial: Trial, walks: list[Walk], settings: Sequence[Setting], rng: random.Random, until: float
) -> None:
    ranked, age = sorted(walks, key=lambda walk: -walk.ratio), min((walk.step for walk in walks), default=0)
    if not walks or age >= walks[0].steps or (age > 2 and ranked[0].ratio - ranked[-1].ratio < _SETTLED):
        walks[:] = ranked = list(_founded(trial.family, settings, rng))

    def child(parent: Walk) -> Case:
        chosen = parent, rng.choice(ranked[: MEMBERS // 5]), *rng.sample(ranked, 2)
        step = rng.uniform(0.4, 0.9) * bool(parent.step)  # the founders are judged as they are
        columns = zip(*(_numbers(walk.case) for walk in chosen), strict=True)
        return _shaped(trial.family, parent, [x + step * (best - x + a - b) for x, best, a, b in columns])

    advance(trial, walks, child, rng, until)
