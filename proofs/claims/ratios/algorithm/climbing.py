"""Iterated local search over cells, by linear programming.

With the function's schedule and an optimal one both fixed, the ratio of their makespans is greatest at a
vertex of the cell. There another schedule may be optimal, so the step is repeated. A small random change then
leads to a neighbouring cell, or to the same cell at other speeds.
"""

import random
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from proofs.claims.ratios.algorithm.annealing import neighbour, random_case
from proofs.claims.ratios.algorithm.grid import Stuck
from proofs.claims.ratios.algorithm.space import Cell, Node, Space, space_of
from proofs.claims.ratios.algorithm.tracing import Form
from proofs.claims.ratios.algorithm.trial import Seen, Trial
from proofs.claims.ratios.family import Family, Setting
from proofs.claims.ratios.truth import error_of
from proofs.exact.cases import Case, has_speeds

PATIENCE = 60  # changes that gain nothing, before a new start
_GAIN = Fraction(1001, 1000)  # the least that counts
_LOSS = Fraction(995, 1000)  # the most that is accepted
_PULL = 10_000  # an open cell's vertex is approached to one part in this many
_DIGITS = 10**7  # numbers would grow without end, so a change starts from ones rounded to this


@dataclass
class Climber:
    """Where the search stands between tasks."""

    at: Seen | None = None
    stale: int = 0


class _NoCell(Exception):
    """The function cannot be followed."""


def _values(space: Space, case: Case) -> tuple[int, ...]:
    kind, named = space.family.kind, {"G": case.budget}
    for place, job in enumerate(case.jobs):
        named[f"w_{place}"] = job.weight
        for column, times in zip(kind.columns(kind.count(case)), kind.unknowns(job.sizes), strict=True):
            named |= {f"{column}_{row}_{place}": time for row, time in enumerate(times)}
    return *(named[name] for name in space.names), case.unit


def _steeper(space: Space, seen: Seen, cell: Cell, inside: Form | None, least: Fraction) -> list[Form]:
    """The cell's worst vertex. It has small numbers but may lie just outside, unlike the point beside it."""
    closure = tuple(half._replace(strict=False) for half in cell)
    steepest = space.steepest(seen.side, closure, seen.lottery, seen.witness)
    if not steepest or steepest[0] < least:
        return []
    vertex = space.point(steepest[1], closure)[0]
    inside = inside or space.inner(cell) or vertex
    far = _PULL * (max(inside[:-1]) // max(*vertex[:-1], 1) + 1)
    return [tuple(far * a + b for a, b in zip(vertex, inside, strict=True)), vertex]


def _ascent(
    trial: Trial, setting: Setting, name: str, case: Case, guide: Seen | None = None
) -> Iterator[Seen]:
    """Ever worse instances, from the case on. A `guide` is the same case at other speeds."""
    family, score = trial.family, Fraction(0)
    if not family.admits(case, setting.lam):
        return
    eta = error_of(case) if family.has_truth and (name == "consistency" or "eta" in family.measures) else None
    eligible = tuple(job.eligible for job in case.jobs)
    space = space_of(trial, Node(setting, family.kind.count(case), case.speeds, eta, eligible))
    candidates = [_values(space, case)]
    if guide:
        sample = replace(space.sample(candidates[0]), speeds=guide.case.speeds)
        least = (guide.score or 0) * (
            family.ratio(name, case, setting.lam).low if name in family.varying else 1
        )
        candidates = _steeper(
            space, guide, trial.subject.moved(sample, setting.lam, case.speeds), None, least
        )
    while candidates:
        values = candidates.pop()
        if not space.holds((), values):  # "the prediction is inside" is not a convex condition
            continue
        traced, found = trial.traced(space.sample(values), setting.lam, score)
        if traced.lost:
            raise _NoCell
        seen = min((one for one in found if one.side.name == name), key=Seen.rank, default=None)
        if seen and seen.score and seen.score > score:
            yield seen
            score = seen.score
            candidates = _steeper(space, seen, traced.cell, values, score * seen.scale * _GAIN) or candidates


def _shaken(speeds: tuple[int, ...], rng: random.Random) -> tuple[int, ...]:
    spread, factor = 10 ** rng.uniform(-2.7, -0.9), 1000 / min(speeds)
    return tuple(max(round(speed * factor * rng.gauss(1, spread)), 1) for speed in speeds)


def _changed(family: Family, at: Seen, rng: random.Random) -> Case:
    case, top = at.case, max(at.case.values())
    if top > _DIGITS:
        case = case.with_values(lambda value: value * _DIGITS // top)
        case = case._replace(unit=case.unit * _DIGITS // top or 1)
    for _ in range(rng.randint(1, 3)):
        case = family.fitted(neighbour(family, case, rng), at.side.name)
    return case


def climb(
    trial: Trial, climber: Climber, settings: Sequence[Setting], rng: random.Random, until: float
) -> None:
    family = trial.family
    with suppress(_NoCell):
        while time.monotonic() < until:
            if climber.stale >= PATIENCE:  # start afresh, or now and then from the worst that anything found
                worst = trial.record.worst.get(rng.choice(list(family.claimed)))
                climber.at, climber.stale = worst if rng.random() < 0.3 else None, 0
            guide, path = None, list[Seen]()
            if at := climber.at:
                setting, name = Setting(at.lam, *at.case.size), at.side.name
                guide = at if has_speeds(family.model) and rng.random() < 0.7 else None
                case = (
                    at.case._replace(speeds=_shaken(at.case.speeds, rng))
                    if guide
                    else _changed(family, at, rng)
                )
            else:
                setting, name = rng.choice(settings), rng.choice(list(family.claimed))
                case = random_case(family, setting, rng, name)
            with suppress(Stuck):
                path += _ascent(trial, setting, name, case, guide)
            top = path[-1] if path else None
            before, after = (at and at.score) or 0, (top and top.score) or 0
            climber.stale = 0 if after > before * _GAIN else climber.stale + 1
            climber.at = top if top and top.makespan > top.optimum and after > before * _LOSS else at
