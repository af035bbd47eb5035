"""Column enumeration (Baldacci, Christofides and Mingozzi, 2008): the sets of reduced cost within the gap.

If two machines carry 10 each and the jobs weigh 19, the gap is 1, and only sets of 9 or 10 can be used.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from algorithms.loads.columns import Flags, Floats, Indices
from algorithms.oracles.configuration_lp.pricing import fractional_bounds
from algorithms.oracles.knapsacks import Packing
from algorithms.solution import Meter
from certificates.certificate import Weights
from certificates.instance import Job

# For one group: sets among which are all that fit and lose at most the gap, unless the flag is off.
Candidates = tuple[list[tuple[Job, ...]], bool]


@dataclass(frozen=True)
class Listing:
    """Sets of jobs, each with its group and loss. If not `complete`, only promising ones were kept."""

    weights: Weights
    ignore: list[Job]
    gap: int
    sets: list[tuple[int, tuple[Job, ...]]]
    losses: list[int]
    complete: bool
    # The heavy sets that are within a knapsack but do not fit. The checker has to dismiss each.
    unfit: int


def list_sets(
    packing: Packing, weights: Weights, ignore: list[Job], most_sets: int, insist: bool, meter: Meter
) -> Listing | None:
    """Past about `most_sets` sets: None, or with `insist` an incomplete listing. `ignore` weighs 0."""
    problem = packing.problem
    gap = sum(weights.most) - sum(weights.weights)
    wanted = sorted(set(range(problem.job_count)).difference(ignore))
    sets: list[tuple[int, tuple[Job, ...]]] = []
    losses: list[int] = []
    complete, unfit = True, 0
    candidates = _against_adversary if packing.adversary else _within_knapsacks
    for number, (found, whole) in enumerate(candidates(packing, weights, wanted, most_sets, insist, meter)):
        group, complete = problem.groups[number], complete and whole
        if not insist and not complete:
            return None
        most, room = weights.most[group.machines[0]], problem.room(group, packing.limit)
        meter.spend(len(found) * (3 if problem.is_plain else 8))
        for listed in found:
            loss = most - sum([weights.weights[job] for job in listed])
            if not listed or loss > gap:
                continue
            if problem.forms.size(group.row, listed) < room:
                sets.append((number, listed))
                losses.append(loss)
            else:
                unfit += 1
        if len(sets) > most_sets and not insist:
            return None
    return Listing(weights, ignore, gap, sets, losses, complete, unfit)


def _within_knapsacks(
    packing: Packing, weights: Weights, wanted: list[Job], most_sets: int, insist: bool, meter: Meter
) -> Iterator[Candidates]:
    problem, gap = packing.problem, sum(weights.most) - sum(weights.weights)
    heaviest = max(*weights.most, *weights.weights, 1)
    values = np.array([weight / heaviest for weight in weights.weights])
    jobs = np.array(sorted(wanted, key=lambda job: -weights.weights[job]), dtype=np.int64)
    by_item = values[[item[0] for item in problem.items]]
    for group, shelf in zip(problem.groups, packing.shelves, strict=True):
        # The margin covers rounding: the floats may only let too many sets through.
        need = (weights.most[group.machines[0]] - gap) / heaviest - 1e-11
        rows = np.flatnonzero(fractional_bounds(shelf, by_item, packing.demand)[0] >= need)
        found: dict[tuple[Job, ...], None] = {}
        complete = True
        for row in rows.tolist():
            sizes, capacity = shelf.sizes[row][problem.item_of[jobs]], int(shelf.capacities[row])
            small = sizes <= capacity
            width = most_sets // (len(rows) * len(problem.groups)) + 1 if insist else 4 * most_sets
            members, whole = _heavy_sets(
                sizes[small], values[jobs[small]], capacity, need, width, insist, meter
            )
            complete &= whole and (insist or len(found) + len(members) <= 4 * most_sets)
            if not insist and not complete:
                break
            meter.spend(3 * len(members))
            found.update(dict.fromkeys(_tuples(members, jobs[small])))
        yield list(found), complete


def _against_adversary(
    packing: Packing, weights: Weights, wanted: list[Job], most_sets: int, insist: bool, meter: Meter
) -> Iterator[Candidates]:
    problem, adversary, gap = packing.problem, packing.adversary, sum(weights.most) - sum(weights.weights)
    assert adversary
    flags = np.isin(np.arange(problem.job_count), wanted)
    tables = adversary.tables(packing.limit, np.array(weights.weights, dtype=np.float64), flags, meter)
    for group, table in zip(problem.groups, tables, strict=True):
        least = max(weights.most[group.machines[0]] - gap, 0)
        sets, bound = table.search(adversary.nodes, least=least)
        yield [tuple(sorted(jobs)) for jobs in sets], bound < least


def _tuples(members: Flags, jobs: Indices) -> list[tuple[Job, ...]]:
    order = np.argsort(jobs)
    flat = jobs[order][np.nonzero(members[:, order])[1]].tolist()
    ends = np.cumsum(members.sum(axis=1)).tolist()
    return [tuple(flat[start:end]) for start, end in zip([0, *ends], ends, strict=False)]


def _heavy_sets(
    sizes: Indices, values: Floats, capacity: int, need: float, width: int, insist: bool, meter: Meter
) -> tuple[Flags, bool]:
    """A row of flags for each set within `capacity` that weighs at least `need`, and whether that is all.

    The sets grow a job at a time. A table of what the later jobs can add keeps only those that will do.
    """
    count = len(sizes)
    meter.spend(count * (5 + capacity // 700))
    later = np.zeros((count + 1, capacity + 1))
    for place in reversed(range(count)):
        size, after = int(sizes[place]), later[place + 1]
        later[place, :size] = after[:size]
        np.maximum(after[size:], after[: capacity + 1 - size] + values[place], out=later[place, size:])
    rooms, weights, whole = np.array([capacity]), np.zeros(1), True
    bits = np.zeros((1, count // 64 + 1), dtype="<u8")
    slack = max(float(later[0, capacity]) - need, 1e-9)
    for place in range(count):
        meter.spend(30 + len(rooms) // 25)
        size, after = sizes[place], later[place + 1]
        skip = np.flatnonzero(weights + after[rooms] >= need)
        reach = weights + values[place] + after[np.maximum(rooms - size, 0)]
        take = np.flatnonzero((rooms >= size) & (reach >= need))
        both = np.concatenate([take, skip])
        rooms, weights, bits = rooms[both], weights[both], bits[both]
        rooms[: len(take)] -= size
        weights[: len(take)] += values[place]
        bits[: len(take), place // 64] |= np.uint64(1 << place % 64)
        if len(rooms) > width:
            whole = False
            if not insist:
                return np.zeros((0, count), dtype=np.bool_), False
            # A schedule is made mostly of sets that lose little and use few jobs.
            meter.spend(len(rooms) // 20)
            merit = 4 * (weights + after[rooms]) / slack - np.bitwise_count(bits).sum(axis=1)
            merit += np.random.default_rng(meter.random.getrandbits(64)).random(len(rooms))
            kept = np.argsort(-merit, kind="stable")[:width]
            rooms, weights, bits = rooms[kept], weights[kept], bits[kept]
    members = np.unpackbits(bits.view(np.uint8), axis=1, count=count, bitorder="little")
    return members.astype(np.bool_), whole
