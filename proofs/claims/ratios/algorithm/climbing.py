"""Iterated local search over cells, by linear programming.

With the function's schedule and an optimal one both fixed, the ratio of their makespans is greatest at a
vertex of the cell. There another schedule may be optimal, so the step is repeated. A small random change then
leads to a neighbouring cell.
"""

import random
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from proofs.claims.ratios.algorithm.annealing import neighbour, random_case
from proofs.claims.ratios.algorithm.grid import Stuck
from proofs.claims.ratios.algorithm.space import Node, Space, space_of
from proofs.claims.ratios.algorithm.trial import Seen, Trial
from proofs.claims.ratios.family import Setting
from proofs.exact.cases import Case

PATIENCE = 60  # changes that gain nothing, before a new start
_GAIN = Fraction(1001, 1000)  # the least that counts
_LOSS = Fraction(995, 1000)  # the most that is accepted
_LARGEST = 10**30  # each approach to a vertex lengthens the numbers
_MOST_FACES = 500  # past this, one linear program costs more than thousands of runs
_PULL = 1000  # an open cell's vertex is approached to one part in this many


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


def _ascent(trial: Trial, setting: Setting, name: str, case: Case) -> Iterator[Seen]:
    """Ever worse instances, from the case on."""
    family, ratio = trial.family, Fraction(0)
    eta = Fraction(1) if family.has_truth and name == "consistency" else None
    eligible = tuple(job.eligible for job in case.jobs)
    space = space_of(trial, Node(setting, family.kind.count(case), case.speeds, eta, eligible))
    candidates = [_values(space, case)]
    while candidates:
        values = candidates.pop()
        if max(values) > _LARGEST or not space.holds((), values):  # the family need not be convex
            continue
        traced, found = trial.traced(space.sample(values), setting.lam, ratio)
        if traced.lost:
            raise _NoCell
        seen = min((one for one in found if one.side.name == name), key=Seen.rank, default=None)
        if seen is None or seen.ratio is None or seen.ratio <= ratio:
            continue
        yield seen
        if len(traced.cell) > _MOST_FACES:
            return
        ratio, closure = seen.ratio, tuple(half._replace(strict=False) for half in traced.cell)
        steepest = space.steepest(seen.side, closure, seen.lottery, seen.witness)
        if steepest and steepest[0] >= ratio * _GAIN:
            # The vertex has small numbers, but may lie just outside the cell, unlike the point beside it.
            vertex = space.point(steepest[1], closure)[0]
            far = _PULL * (max(values) // max(vertex) + 1)
            candidates = [tuple(far * a + b for a, b in zip(vertex, values, strict=True)), vertex]


def climb(
    trial: Trial, climber: Climber, settings: Sequence[Setting], rng: random.Random, until: float
) -> None:
    family = trial.family
    with suppress(_NoCell):
        while time.monotonic() < until:
            at = climber.at if climber.stale < PATIENCE else None
            if at:
                setting, name, case = Setting(at.lam, *at.case.size), at.side.name, at.case
                for _ in range(rng.randint(1, 3)):
                    case = family.fitted(neighbour(family, case, rng), name)
            else:
                setting, name = rng.choice(settings), rng.choice(list(family.claimed))
                case = random_case(family, setting, rng, name)
            path: list[Seen] = []
            with suppress(Stuck):
                path += _ascent(trial, setting, name, case)
            top = path[-1] if path else None
            before, after = (at and at.ratio) or 1, (top and top.ratio) or 0
            climber.stale = 0 if after > before * _GAIN else climber.stale + 1
            climber.at = top if after > max(before * _LOSS, Fraction(1)) else at
