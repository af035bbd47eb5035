"""Loads and schedules as the arrays that the walk takes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from algorithms.loads.columns import Floats, Indices
from algorithms.loads.guide import Guide
from algorithms.oracles.local_search.walk import Model, State

MOST_ENTRIES = 6_000_000
# A size counts as at most this many times its term's unit.
LONGEST = 4
# Among many, a job tries an unrelated machine only if it wastes at most this part of itself or a mean job.
FEW_JOBS, WASTE = 60, 0.25


class Term(NamedTuple):
    """Each part of the guide has the *level* (load / its unit − 1) × `steepness`."""

    guide: Guide
    units: Floats
    steepness: float = 1.0


def model_of(terms: Sequence[Term], start: Indices, most: int, prices: Floats) -> Model:
    """The terms' sketches side by side, in whole numbers whose sums fit 32 bits. Only the last has gains."""
    guide, columns = terms[-1].guide, terms[-1].guide.columns
    jobs, machines = columns.job_count, columns.machine_count
    most = min(max(MOST_ENTRIES // columns.lower.size, 4), most)
    sketches = [term.guide.sketch(start, most) for term in terms]
    ends = np.cumsum([0, *(sketch.sizes.shape[1] for sketch in sketches)])
    sizes = np.zeros((len(columns.lower), jobs + machines, ends[-1]), np.int32)
    reserves = np.zeros((len(sizes), sum(len(term.units) for term in terms), ends[-1]), np.int32)
    gains, weights = np.zeros(sizes.shape[:2], np.int32), np.zeros(jobs + machines, np.intp)
    parts: list[tuple[int, int, float, float]] = []
    for term, sketch, low, high in zip(terms, sketches, ends, ends[1:], strict=False):
        longest, sign = LONGEST * term.units.max(), -1 if sketch.greatest else 1
        own, extra = np.minimum(sketch.sizes, longest), np.minimum(sketch.gains, longest)
        scale = 2**30 / (own.max(axis=(0, 1)).sum() + extra.max(axis=0).sum() + longest)
        own *= sign * scale
        sizes[:, :jobs, low:high] = np.rint(own, out=own).swapaxes(1, 2)
        reserves[:, len(parts) :, low:high] = np.rint(np.minimum(sketch.reserves, longest) * scale)
        gains[:, :jobs], weights[:jobs] = np.rint(extra * scale), sketch.weights
        parts += [(low, high, sign / scale / unit, term.steepness) for unit in term.units]
    table, rows = np.array(parts), np.arange(machines) * columns.unrelated
    spans, rates, steepness = table[:, :2].astype(np.uint64), table[:, 2].copy(), table[:, 3].copy()
    order = np.argsort(guide.alone().min(axis=0), kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(jobs)
    loads = sizes, reserves, spans, rates, steepness, rows, columns.pace
    return Model(*loads, gains, weights, sketches[-1].budget, *_choices(guide, prices), order, rank)


def _choices(guide: Guide, prices: Floats) -> tuple[Indices, Indices]:
    """Where each job may go. That includes its two cheapest machines, and its quickest."""
    columns = guide.columns
    machines, (owners, starts, counts, choices) = columns.machine_count, columns.lists
    if columns.unrelated and columns.job_count > FEW_JOBS:
        barred = np.zeros(columns.lower.shape)
        barred[:, owners], barred[choices, np.repeat(owners, counts)] = np.inf, 0
        times = guide.alone() * columns.pace[:, None] + barred
        costs = np.mean(guide.typical(), axis=0) * (prices * columns.pace)[:, None] + barred
        least, second = np.sort(costs, axis=0)[[0, min(1, machines - 1)]]
        chosen = (costs <= np.maximum(least + WASTE * np.maximum(least, least.mean()), second)) | (
            times == times.min(axis=0)
        )
        chosen &= barred == 0
        owners, counts, choices = np.arange(len(least)), chosen.sum(axis=0), np.nonzero(chosen.T)[1]
        starts = np.cumsum(counts) - counts
    lists = np.tile([0, machines], (columns.job_count + machines, 1))
    lists[owners] = machines + np.column_stack([starts, starts + counts])
    return lists, np.append(np.arange(machines), choices)


def state_of(model: Model, schedule: Indices) -> State:
    jobs, machines = len(schedule), len(model.rows)
    place = np.append(schedule, np.arange(machines))
    counts = np.bincount(place)
    first, starts = np.append(0, np.cumsum(2 * counts + jobs // machines + 8)), np.cumsum(counts) - counts
    order = np.roll(np.arange(len(place)), machines)
    order = order[place[order].astype(np.min_scalar_type(machines)).argsort(kind="stable")]
    held, slot = np.zeros(first[-1], np.intp), np.empty_like(place)
    slot[order] = np.arange(len(place)) + np.repeat(first[:-1] - starts, counts)
    held[slot] = np.arange(len(place))
    sums = np.add.reduceat(model.sizes[model.rows[place[order]], order], starts, dtype=np.int32)
    loads = sums, np.zeros(machines), np.zeros(machines)
    knapsacks = np.zeros((len(place), model.budget + 1), np.int32), np.zeros(len(place), np.bool_)
    rest = schedule.copy(), np.full(1, np.inf), np.zeros((3, 3), np.intp), np.zeros((3, 2))
    return State(place, held, first, first[:-1] + counts, slot, *loads, *knapsacks, *rest)
