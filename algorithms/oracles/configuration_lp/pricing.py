"""Pricing: the heaviest sets that fit, by dynamic programming on a reduced knapsack (Dembo and Hammer, 1980).

With sizes 2, 2, 3, weights 1, 1, 1.6 and room for 4, the heaviest set is {2, 2}.
"""

import numpy as np

from algorithms.loads.columns import Floats, Indices
from algorithms.oracles.knapsacks import NO_TABLES, Column, Packing, Shelf
from algorithms.solution import Meter

# The best set is first sought within this part of the fractional bound.
FIRST_LEAD = 0.004


class Knapsack:
    """A table of the greatest weight within each capacity, with at most `supply` jobs of each item.

    `cut` is the weight per size at which the fractional knapsack stops, and `lead` is how far below its
    value a set may be and still matter. Departing from the fractional choice on a job costs
    |weight − cut × size| of that, which settles many jobs before the table is made.
    """

    def __init__(
        self,
        sizes: Indices,
        capacity: int,
        weights: Floats,
        supply: Indices,
        cut: float,
        lead: float,
        meter: Meter,
    ) -> None:
        margins = np.where((weights > 0) & (sizes <= capacity) & (supply > 0), weights - cut * sizes, -np.inf)
        sure = margins > lead
        self.sure: list[int] = np.repeat(np.flatnonzero(sure), supply[sure]).tolist()
        capacity -= int(sizes[sure] @ supply[sure])
        self.sizes, self.capacity, self.weights, self.supply = sizes, capacity, weights, supply
        self.useful = useful = np.flatnonzero((np.abs(margins) <= lead) & (sizes <= capacity))
        # Lots of 1, 2, 4… jobs of an item make up any number of them.
        self.lots: list[tuple[int, int, int]] = []
        stock = np.minimum(supply, np.where(sizes > 0, capacity // np.maximum(sizes, 1), supply))
        for item, size, left in zip(
            *(a.tolist() for a in (useful, sizes[useful], stock[useful])), strict=True
        ):
            count = 1
            while left > count:
                self.lots.append((item, count, size * count))
                left -= count
                count *= 2
            self.lots.append((item, left, size * left))
        meter.spend(50 + len(self.lots) * (3 + capacity // 2500))
        self.best = best = np.zeros(capacity + 1)
        self.took = np.zeros((len(self.lots), capacity + 1), dtype=np.bool_)
        values = weights.tolist()
        for took, (item, count, size) in zip(self.took, self.lots, strict=True):
            with_lot, without = best[: capacity + 1 - size] + values[item] * count, best[size:]
            np.greater(with_lot, without, out=took[size:])
            np.maximum(with_lot, without, out=without)
        self.most = float(best[capacity] + weights[sure] @ supply[sure])

    def heaviest(self, room: int) -> list[int]:
        took, width = self.took.reshape(-1).data, self.capacity + 1
        at = len(self.lots) * width + room
        items = list(self.sure)
        for item, count, size in reversed(self.lots):
            at -= width
            if took[at]:
                items += [item] * count
                at -= size
        return items

    def heavy_sets(self, count: int, meter: Meter) -> list[tuple[int, ...]]:
        """The heaviest set, and the heaviest around each of some promising jobs."""
        first = self.heaviest(self.capacity)
        found = [tuple(sorted(first))]
        if count == 1:
            return found
        rooms = self.capacity - self.sizes[self.useful]
        promise = self.weights[self.useful] + self.best[rooms]
        order = np.argsort(-promise, kind="stable")[: 4 * count].tolist()
        meter.random.shuffle(order)
        seen = set(first)
        for place in order:
            item = int(self.useful[place])
            if len(found) >= count:
                break
            if item not in seen:
                meter.spend(5 + len(self.lots) // 16)
                items = self.heaviest(int(rooms[place]))
                if items.count(item) < self.supply[item]:
                    items.append(item)
                seen.add(item)
                found.append(tuple(sorted(items)))
        return found


def fractional_bounds(shelf: Shelf, weights: Floats, supply: Indices) -> tuple[Floats, Floats]:
    """For each knapsack, the greatest weight if jobs may be cut, and the cut job's weight per size."""
    capacities = shelf.capacities[:, None]
    rates = np.where(shelf.sizes <= capacities, weights / np.maximum(shelf.sizes, 1e-9), 0.0)
    order = np.argsort(-rates, axis=1, kind="stable")
    rows = np.arange(len(order))[:, None]
    volumes = np.cumsum((shelf.sizes * supply)[rows, order], axis=1)
    cuts = np.where(volumes > capacities, rates[rows, order], 0.0).max(axis=1)
    margins = np.where(shelf.sizes <= capacities, np.maximum(weights - cuts[:, None] * shelf.sizes, 0), 0.0)
    return (cuts * shelf.capacities + (margins * supply).sum(axis=1)) * (1 + 1e-10), cuts


def price(
    packing: Packing, weights: Floats, supply: Indices, counts: Indices, wanted: int, meter: Meter
) -> tuple[Floats, list[Column]]:
    """Each group's greatest weight, and about `wanted` heavy columns. Groups with no machine are skipped."""
    if packing.adversary:
        return _price_greedily(packing, weights, supply, wanted, meter)
    most = np.zeros(len(packing.shelves))
    columns: list[Column] = []
    share = wanted // max(int(np.count_nonzero(counts)), 1)
    for number, shelf in enumerate(packing.shelves):
        if not counts[number]:
            continue
        meter.spend(40 + shelf.sizes.size // 20)
        bounds, cuts = fractional_bounds(shelf, weights, supply)
        if packing.width == NO_TABLES:
            most[number] = bounds.max()
            continue
        tries = min(len(bounds), 1 + share // 4) if wanted else 0
        each = max(share // max(tries, 1), min(wanted, 2))
        for rank, row in enumerate(np.argsort(-bounds, kind="stable").tolist()):
            if rank >= tries and bounds[row] <= most[number]:
                break
            bound = float(bounds[row])
            problem = shelf.sizes[row], int(shelf.capacities[row]), weights, supply, float(cuts[row])
            lead = bound * FIRST_LEAD if rank < tries or not most[number] else bound - most[number]
            knapsack = Knapsack(*problem, lead + bound * 1e-9, meter)
            if bound - (known := max(knapsack.most, most[number])) > lead:
                knapsack = Knapsack(*problem, bound - known + bound * 1e-9, meter)
            if wanted and knapsack.most and (rank < tries or knapsack.most > most[number]):
                columns += [(number, items) for items in knapsack.heavy_sets(each, meter)]
            most[number] = max(most[number], knapsack.most)
    return most, columns


def _price_greedily(
    packing: Packing, weights: Floats, supply: Indices, wanted: int, meter: Meter
) -> tuple[Floats, list[Column]]:
    """For a proof, which wants no columns, the search takes all the nodes that the checker can afford."""
    problem, adversary, most, columns = packing.problem, packing.adversary, [], []
    assert adversary
    usable, share = np.zeros(problem.job_count, dtype=np.bool_), max(wanted // len(problem.groups), 4)
    for item in np.flatnonzero(weights > 0).tolist():
        usable[problem.items[item][: supply[item]]] = True
    for number, table in enumerate(adversary.tables(packing.limit, weights[problem.item_of], usable, meter)):
        sets, bound = table.search(adversary.nodes // 3 if wanted else adversary.nodes, hopeful=share)
        most.append(bound)
        for jobs in sets[-share:] + table.around_promising_jobs(share) if wanted else ():
            columns += [(number, tuple(sorted(problem.item_of[jobs].tolist())))] * bool(jobs)
    return np.array(most), columns
