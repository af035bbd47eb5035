"""Iterated local search over cells, by linear programming.

With the function's schedule and an optimal one both fixed, the ratio of their makespans is greatest at a
vertex of the cell. There another schedule may be optimal, so the step is repeated. A small random change then
leads to a neighbouring cell.
"""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from proofs.claims.ratios.algorithm.annealing import Walk, advance, neighbour, new_walk
from proofs.claims.ratios.algorithm.grid import Stuck
from proofs.claims.ratios.algorithm.space import Node, Space, space_of
from proofs.claims.ratios.algorithm.trial import Seen, Trial
from proofs.claims.ratios.family import Setting
from proofs.exact.cases import Case

STEPS, HEAT = 100, 0.3
_GAIN = Fraction(1001, 1000)  # the least that counts
_LARGEST = 10**30  # each approach to a vertex lengthens the numbers
_MOST_FACES = 500  # past this, one linear program costs more than thousands of runs
_PULL = 1000  # an open cell's vertex is approached to one part in this many


def _values(space: Space, case: Case) -> tuple[int, ...]:
    kind, named = space.family.kind, {"G": case.budget}
    for place, job in enumerate(case.jobs):
        named[f"w_{place}"] = job.weight
        for column, times in zip(kind.columns(kind.count(case)), kind.unknowns(job.sizes), strict=True):
            named |= {f"{column}_{row}_{place}": time for row, time in enumerate(times)}
    return *(named[name] for name in space.names), case.unit


def _ascent(trial: Trial, setting: Setting, name: str, case: Case) -> Iterator[Case]:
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
        seen = min((one for one in found if one.side.name == name), key=Seen.rank, default=None)
        if seen is None or seen.ratio is None or seen.ratio <= ratio:
            continue
        yield seen.case
        if traced.lost or len(traced.cell) > _MOST_FACES:
            return
        ratio, closure = seen.ratio, tuple(half._replace(strict=False) for half in traced.cell)
        steepest = space.steepest(seen.side, closure, seen.lottery, seen.witness)
        if steepest and steepest[0] >= ratio * _GAIN:
            # The vertex has small numbers, but may lie just outside the cell, unlike the point beside it.
            vertex = space.point(steepest[1], closure)[0]
            far = _PULL * (max(values) // max(vertex) + 1)
            candidates = [tuple(far * a + b for a, b in zip(vertex, values, strict=True)), vertex]


def climb(
    trial: Trial, walks: list[Walk], settings: Sequence[Setting], rng: random.Random, until: float
) -> None:
    if not walks or walks[0].step >= STEPS or walks[0].ratio <= 1:
        walks[:] = [replace(new_walk(trial, settings, rng), steps=STEPS, heat=HEAT)]

    def summit(walk: Walk) -> Case:
        path = [walk.case]
        for _ in range(rng.randint(1, 3) * bool(walk.step)):
            path.append(trial.family.fitted(neighbour(trial.family, path[-1], rng), walk.name))
        with suppress(Stuck):
            path += _ascent(trial, walk.setting, walk.name, path[-1])
        return path[-1]

    advance(trial, walks, summit, rng, until)
