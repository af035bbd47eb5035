"""Search between the values of a grid by differential evolution (current-to-pbest, as in JADE).

With speeds, or a ratio in η, a worst case lies on a narrow curved ridge, which a change of one number
leaves. The differences between a population's members point along it.
"""

import random
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from proofs.claims.ratios.algorithm.annealing import dimension, random_case
from proofs.claims.ratios.algorithm.trial import Trial
from proofs.claims.ratios.family import Family, Setting
from proofs.exact.cases import Case, has_speeds

MEMBERS, GENERATIONS_PER_NUMBER = 50, 12
_FINE = 10**5  # the whole number that stands for the greatest size, and for the greatest speed
_SETTLED = 1e-5  # a population whose scores are this close has converged


@dataclass
class Population:
    """Its members differ only in their speeds and sizes, and raise the ratio with the key `name`."""

    setting: Setting
    name: str
    sorts: bool  # whether the jobs are kept in decreasing order, so that like is compared with like
    members: list[tuple[float, Case]] = field(default_factory=list)
    births: int = 0

    def is_over(self) -> bool:
        scores = [score for score, _ in self.members]
        most = MEMBERS * GENERATIONS_PER_NUMBER * dimension(self.members[0][1])
        return self.births > most or (self.births > 3 * MEMBERS and max(scores) - min(scores) < _SETTLED)

    def shaped(self, family: Family, like: Case, numbers: Sequence[float]) -> Case:
        """The case with these speeds and sizes, in the order of `_numbers`."""
        count = len(like.speeds)
        speeds, sizes = sorted(_whole(numbers[:count])), iter(_whole(numbers[count:]))
        jobs = [job.with_times(lambda times: tuple(next(sizes) for _ in times)) for job in like.jobs]
        case = like._replace(jobs=tuple(sorted(jobs, reverse=True) if self.sorts else jobs))
        return family.fitted(
            case._replace(speeds=tuple(speeds)) if has_speeds(family.model) else case, self.name
        )


def _numbers(case: Case) -> list[int]:
    return [*case.speeds, *(size for job in case.jobs for times in job.sizes for size in times)]


def _whole(numbers: Sequence[float]) -> list[int]:
    top = max(*numbers, 1)
    return [max(round(_FINE * number / top), 1) for number in numbers]


def _founded(family: Family, settings: Sequence[Setting], rng: random.Random) -> Population:
    population = Population(
        max(rng.choices(settings, k=2), key=lambda one: one[1:]),
        rng.choice(list(family.claimed)),
        rng.random() < 0.5,
    )
    like, spread = random_case(family, population.setting, rng), rng.choice([1.5, 2, 3, 3, 10])
    for _ in range(MEMBERS):
        numbers = [spread ** rng.random() for _ in _numbers(like)]
        population.members.append((0, population.shaped(family, like, numbers)))
    return population


def _child(family: Family, population: Population, parent: Case, rng: random.Random) -> Case:
    ranked = sorted(population.members, key=lambda member: -member[0])
    chosen = [parent, rng.choice(ranked[: MEMBERS // 5])[1], *(case for _, case in rng.sample(ranked, 2))]
    step = rng.uniform(0.4, 0.9) * (population.births >= MEMBERS)  # the founders are judged as they are
    numbers = [x + step * (best - x + a - b) for x, best, a, b in zip(*map(_numbers, chosen), strict=True)]
    return population.shaped(family, parent, numbers)


def evolve(
    trial: Trial, population: Population | None, settings: Sequence[Setting], rng: random.Random, until: float
) -> Population | None:
    """Return the population as it stands, for the next task."""
    while time.monotonic() < until:
        if not population or population.is_over():
            population = _founded(trial.family, settings, rng)
        members, places = population.members, range(population.births % MEMBERS, MEMBERS)
        calls = [
            (_child(trial.family, population, members[k][1], rng), population.setting.lam) for k in places
        ]
        for place, call, result in zip(places, calls, trial.results(calls), strict=False):
            found = trial.judge(*call, result, Fraction(members[place][0]))
            score = max((one.score or 0 for one in found if one.side.name == population.name), default=-1)
            members[place] = max((float(score), call[0]), members[place], key=lambda member: member[0])
            population.births += 1
            if time.monotonic() > until:
                break
    return population
