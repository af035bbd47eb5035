"""Search for the worst case by simulated annealing. Floats steer it, and `Trial` judges exactly."""

import random
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from math import exp, log

from proofs.claims.ratios.algorithm.grid import grid_of
from proofs.claims.ratios.algorithm.trial import Trial
from proofs.claims.ratios.family import Call, Family, Setting
from proofs.exact.cases import Case, CaseJob, Times, has_speeds, is_restricted

WALKS = 24  # advanced together, so that the function's process is asked once for all
STEPS_PER_NUMBER = 40
HOT, COLD = 0.02, 0.002  # the relative fall in the ratio that is accepted with probability 1/e
_LARGEST = 10**9
_TRIES = 10


@dataclass(frozen=True)
class Walk:
    """A walk stays at one setting, and raises the ratio with the key `name`."""

    setting: Setting
    name: str
    case: Case
    steps: int
    heat: float = 1
    step: int = 0
    ratio: float = 0
    sorts: bool = False  # whether evolution keeps its jobs in order, so that like is compared with like


def dimension(case: Case) -> int:
    """How many numbers a walk can change."""
    job = case.jobs[0]
    return len(case.jobs) * (len(job.sizes) * len(job.sizes[0]) + len(job.coefficients)) + len(case.speeds)


def _filling(speeds: Sequence[int], jobs: int, rng: random.Random) -> list[int]:
    """Similar sizes that fill the machines exactly, as those of most worst cases do."""
    even, least = rng.random() < 0.8, round(rng.triangular(0, 2 * len(speeds)))
    counts = Counter(job % len(speeds) if even else rng.randrange(len(speeds)) for job in range(jobs))
    optimum = max(-(-count * least // speeds[i]) for i, count in counts.items())
    optimum += rng.choice([0, 0, 1, 1, 2, len(speeds), rng.randint(1, 30)])
    sizes = []
    for machine, count in counts.items():
        spare = optimum * speeds[machine] - count * least
        cuts = [0, *sorted(rng.randint(0, spare) for _ in range(count - 1)), spare]
        sizes += [least + end - start for start, end in pairwise(cuts)]
    return sorted(sizes) if rng.random() < 0.5 else rng.sample(sizes, jobs)


def _drawn(family: Family, setting: Setting, rng: random.Random) -> Case:
    _, machines, jobs = setting
    counts = family.kind.counts(family.count, jobs)
    if len(counts) < len(family.counts()) and rng.random() < 0.25:  # the same loads, but a function may care
        counts = family.counts()
    columns = family.kind.columns(count := rng.choice(counts))
    top = rng.choice([2, 3, 5, machines + 2, 2 * machines + 2, 3 * machines + 3, 30])
    least, rows = rng.choice([0, 1, top // 3]), machines if family.model == "unrelated" else 1
    speeds = tuple(rng.randint(1, top) if has_speeds(family.model) else 1 for _ in range(machines))

    def column() -> list[Times]:
        if rows == 1 and rng.random() < 0.75 / len(columns):
            return [(size,) for size in _filling(speeds, jobs, rng)]
        return [tuple(rng.randint(least, top) for _ in range(rows)) for _ in range(jobs)]

    def job(*sizes: Times) -> CaseJob:
        places = rng.randint(1, machines) if is_restricted(family.model) else machines
        weight = rng.randint(1, 4) if family.kind.weighted else 1
        return CaseJob(sizes, tuple(sorted(rng.sample(range(machines), places))), weight)

    budget = rng.randint(0, 2 * jobs) if family.kind.weighted else 0
    # Most rules are blind to scale, but one that rounds or has a threshold is not.
    unit = rng.choice([1, 1, 1, 1, 1, 1, 2, top, 1000])
    case = Case(speeds, tuple(map(job, *(column() for _ in columns))), budget, unit=unit)
    if unit == 1 and rng.random() < 0.05:
        factor = rng.choice([10, 1000, 10**6])
        case = case.with_values(lambda value: value * factor)
    return family.kind.blank(case, count)


def _steered(family: Family, case: Case, rng: random.Random) -> Case:
    """Towards what conditions tend to ask: a certain s or η, sizes that are alike, or a certain total."""
    if has_speeds(family.model) and rng.random() < 0.4:
        s = Fraction(max(case.speeds), min(case.speeds))
        s = rng.choice([s, *(grid_of(family, "s") if "s" in family.measures else ())])
        case = case._replace(speeds=tuple(rng.choice([s.numerator, s.denominator]) for _ in case.speeds))
    if family.conditions and rng.random() < 0.5:
        more = rng.choice([1, 2, 5, 20]) * max(case.values())
        case = case.with_values(lambda value: value + more)
    if family.has_truth and rng.random() < 0.7:
        up, down = rng.choice([Fraction(9, 8), *grid_of(family, "eta")]).as_integer_ratio()
        jobs = []
        for job in case.jobs:
            factors = up * down, rng.choice([up * up, up * down, down * down])
            jobs.append(job._replace(sizes=tuple(tuple(x * k for x in job.sizes[0]) for k in factors)))
        case = case._replace(jobs=tuple(jobs))
    if family.conditions and rng.random() < 0.5:
        sizes, value = [job.sizes[0][0] for job in case.jobs], rng.choice([1, 2, len(case.speeds), 10, 100])
        case = case.with_values(lambda x: x * value)._replace(
            unit=rng.choice([min(sizes), max(sizes), sum(sizes)]) or 1
        )
    return case


def random_case(family: Family, setting: Setting, rng: random.Random, aim: str = "") -> Case:
    """It meets the claim's conditions, unless a few tries find none that does."""
    for _ in range(_TRIES):
        case = family.fitted(_steered(family, _drawn(family, setting, rng), rng), aim)
        if family.meets(case, setting.lam):
            break
    return case


def _nudge(value: int, rng: random.Random) -> int:
    """Mostly by 1, and else by any order of magnitude up to the value's own."""
    return rng.choice((-1, 1)) * (1 if rng.random() < 0.5 else int((value + 2) ** rng.random()))


def _changed(numbers: tuple[int, ...], least: int, rng: random.Random) -> tuple[int, ...]:
    place = rng.randrange(len(numbers))
    value = max(numbers[place] + _nudge(abs(numbers[place]), rng), least)
    return (*numbers[:place], value, *numbers[place + 1 :])


def _resized(case: Case, rng: random.Random) -> Case:
    """Change one size, move some of it to another job, or change it wherever it occurs."""
    place, other = rng.randrange(len(case.jobs)), rng.randrange(len(case.jobs))
    sizes = case.jobs[place].sizes
    column, row = rng.randrange(len(sizes)), rng.randrange(len(sizes[0]))
    old = sizes[column][row]
    new, how = min(max(old + _nudge(old, rng), 0), _LARGEST), rng.random()

    def added(case: Case, place: int, more: int) -> Case:
        sizes = [list(times) for times in case.jobs[place].sizes]
        sizes[column][row] = max(sizes[column][row] + more, 0)
        return case.with_job(place, case.jobs[place]._replace(sizes=tuple(map(tuple, sizes))))

    if how < 0.2:
        return case.with_values(lambda value: new if value == old else value)
    if how < 0.25:
        return case.with_values(lambda value: max(value + new - old, 0) if value >= old else value)
    case = added(case, place, new - old)
    return added(case, other, old - new) if how < 0.6 else case


def _rearranged(case: Case, rng: random.Random) -> Case:
    """Move a job, or make it a copy of another, since worst cases are full of ties."""
    jobs = list(case.jobs)
    job = jobs.pop(rng.randrange(len(jobs)))
    jobs.insert(rng.randint(0, len(jobs)), rng.choice(case.jobs) if rng.random() < 0.6 else job)
    return case._replace(jobs=tuple(jobs))


def neighbour(family: Family, case: Case, rng: random.Random) -> Case:
    place = rng.randrange(len(case.jobs))
    job, how = case.jobs[place], rng.randrange(12)
    if how < 3 and has_speeds(family.model):
        return case._replace(speeds=_changed(case.speeds, 1, rng))
    if how in (3, 4, 5) and is_restricted(family.model):
        eligible = sorted({*job.eligible} ^ {rng.randrange(len(case.speeds))})
        return case.with_job(place, job._replace(eligible=tuple(eligible) or job.eligible))
    if how == 6 and family.kind.weighted:
        return case.with_job(place, job._replace(weight=_changed((job.weight,), 1, rng)[0]))
    if how == 6 and case.at_most:
        return case.with_job(place, job._replace(coefficients=_changed(job.coefficients, -3, rng)))
    if how == 7 and case.at_most:
        return case._replace(at_most=_changed(case.at_most, -_LARGEST, rng))
    if how == 7 and family.kind.weighted:
        return case._replace(budget=_changed((case.budget,), 0, rng)[0])
    return _rearranged(case, rng) if rng.random() < 0.25 else _resized(case, rng)


def _refining(family: Family, call: Call, name: str, settings: Sequence[Setting], rng: random.Random) -> Walk:
    """Start from a bad case: in finer steps, or with a machine or a few jobs more."""
    (case, lam), factor = call, rng.choice([1, 1, 2, 3, 10])
    if max(*case.values(), *case.speeds) * factor < _LARGEST:
        case = case.with_values(lambda value: value * factor)
        case = case._replace(unit=case.unit * factor if family.conditions else case.unit)
        if has_speeds(family.model):
            case = case._replace(speeds=tuple(speed * factor for speed in case.speeds))
    setting = rng.choice([Setting(lam, *case.size), rng.choice(settings)])
    fresh = random_case(family, setting, rng, name)
    jobs = [*case.jobs, *rng.choices(case.jobs, k=setting.jobs)][: setting.jobs]
    if setting.machines != len(case.speeds):
        jobs = [job._replace(eligible=new.eligible) for job, new in zip(jobs, fresh.jobs, strict=True)]
    case = case._replace(speeds=(*case.speeds, *fresh.speeds)[: setting.machines], jobs=tuple(jobs))
    case = case if family.admits(case := family.fitted(case, name), setting.lam) else fresh
    heat = 10 ** (-3 * rng.random() ** 2)
    return Walk(setting, name, case, STEPS_PER_NUMBER * dimension(case), heat)


def new_walk(trial: Trial, settings: Sequence[Setting], rng: random.Random) -> Walk:
    family, name = trial.family, rng.choice(list(trial.family.claimed))
    if (worst := trial.record.worst.get(name)) and rng.random() < 0.3:
        return _refining(family, (worst.case, worst.lam), name, settings, rng)
    if family.starts and rng.random() < 0.5:
        return _refining(family, rng.choice(family.starts), name, settings, rng)
    setting = rng.choice(settings)
    case = random_case(family, setting, rng, name)
    return Walk(setting, name, case, STEPS_PER_NUMBER * dimension(case))


def _proposal(family: Family, walk: Walk, rng: random.Random) -> Case:
    for _ in range(5 * bool(walk.step)):
        case = family.fitted(neighbour(family, walk.case, rng), walk.name)
        if case != walk.case:
            return case
    return walk.case


def advance(
    trial: Trial, walks: list[Walk], propose: Callable[[Walk], Case], rng: random.Random, until: float
) -> None:
    """Give the walks a step each, in place, as far as there is time. Every searcher is a way to `propose`."""
    calls = [(propose(walk), walk.setting.lam) for walk in walks]
    for (case, lam), result in zip(calls, trial.results(calls), strict=False):
        walk = walks.pop(0)
        temperature = walk.heat * HOT * (COLD / HOT) ** (walk.step / walk.steps)
        # Drawing the threshold first spares the optimum of most cases that would be turned down.
        floor = Fraction(walk.ratio * exp(temperature * log(1 - rng.random())))
        found = trial.judge(case, lam, result, floor)
        ratios = [score for one in found if one.side.name == walk.name and (score := one.score) is not None]
        if ratios and max(ratios) >= floor:
            walk = replace(walk, case=case, ratio=min(float(max(ratios)), _LARGEST))
        walks.append(replace(walk, step=walk.step + 1 if walk.ratio else walk.steps))
        if time.monotonic() > until:
            return


def anneal(
    trial: Trial, walks: list[Walk], settings: Sequence[Setting], rng: random.Random, until: float
) -> None:
    walks[:] = [walk for walk in walks if walk.step < walk.steps]
    walks += [new_walk(trial, settings, rng) for _ in range(WALKS - len(walks))]
    advance(trial, walks, lambda walk: _proposal(trial.family, walk, rng), rng, until)
