"""The heaviest sets that fit: the pricing step of the configuration LP."""

import numpy as np

from algorithms.search.meter import Meter
from algorithms.search.model import Floats, Ints
from algorithms.search.packing import Column, Packing, Shelf


class Knapsack:
    """A table of the greatest weight within each capacity, with at most `supply` jobs of each kind."""

    def __init__(self, sizes: Ints, capacity: int, weights: Floats, supply: Ints, meter: Meter) -> None:
        self.sizes, self.capacity, self.weights, self.supply = sizes, capacity, weights, supply
        self.useful = np.flatnonzero((weights > 0) & (sizes <= capacity) & (supply > 0))
        # Lots of 1, 2, 4… jobs of a kind make up any number of them.
        self.lots: list[tuple[int, int, int]] = []
        useful = self.useful
        for kind, size, left in zip(
            useful.tolist(), sizes[useful].tolist(), supply[useful].tolist(), strict=True
        ):
            left, count = min(left, capacity // size) if size else left, 1
            while left:
                count = min(count, left)
                self.lots.append((kind, count, size * count))
                left -= count
                count *= 2
        meter.spend(20 + len(self.lots) * (2 + capacity // 2500))
        self.best = best = np.zeros(capacity + 1)
        self.took = np.zeros((len(self.lots), capacity + 1), dtype=np.bool_)
        values = weights.tolist()
        for took, (kind, count, size) in zip(self.took, self.lots, strict=True):
            with_lot, without = best[: capacity + 1 - size] + values[kind] * count, best[size:]
            np.greater(with_lot, without, out=took[size:])
            np.maximum(with_lot, without, out=without)
        self.most = float(best[capacity])

    def heaviest(self, room: int) -> list[int]:
        took, width = self.took.reshape(-1).data, self.capacity + 1
        at = len(self.lots) * width + room
        kinds: list[int] = []
        for kind, count, size in reversed(self.lots):
            at -= width
            if took[at]:
                kinds += [kind] * count
                at -= size
        return kinds

    def heavy_sets(self, count: int, meter: Meter) -> list[tuple[int, ...]]:
        """The heaviest set, and the heaviest around each of some promising jobs."""
        first = self.heaviest(self.capacity)
        found = [tuple(sorted(first))]
        rooms = self.capacity - self.sizes[self.useful]
        promise = self.weights[self.useful] + self.best[rooms]
        order = np.argsort(-promise, kind="stable")[: 4 * count].tolist()
        meter.random.shuffle(order)
        seen = set(first)
        for place in order:
            kind = int(self.useful[place])
            if len(found) >= count:
                break
            if kind not in seen:
                meter.spend(5 + len(self.lots) // 16)
                kinds = self.heaviest(int(rooms[place]))
                if kinds.count(kind) < self.supply[kind]:
                    kinds.append(kind)
                seen.add(kind)
                found.append(tuple(sorted(kinds)))
        return found


def fractional_bounds(shelf: Shelf, weights: Floats, supply: Ints) -> Floats:
    """For each knapsack, the greatest weight if jobs may be cut."""
    capacities = shelf.capacities[:, None]
    rates = np.where(shelf.sizes <= capacities, weights / np.maximum(shelf.sizes, 1e-9), 0.0)
    order = np.argsort(-rates, axis=1, kind="stable")
    volumes = np.take_along_axis(np.maximum(shelf.sizes, 1e-9) * supply, order, axis=1)
    taken = np.clip(capacities + 1e-3 - (np.cumsum(volumes, axis=1) - volumes), 0, volumes)
    bounds: Floats = (taken * np.take_along_axis(rates, order, axis=1)).sum(axis=1)
    return bounds * (1 + 1e-9)


def price(
    packing: Packing, weights: Floats, supply: Ints, counts: Ints, wanted: int, meter: Meter
) -> tuple[Floats, list[Column]]:
    """Each group's greatest weight, and about `wanted` heavy columns. Groups with no machine are skipped."""
    most = np.zeros(len(packing.shelves))
    columns: list[Column] = []
    share = wanted // max(np.count_nonzero(counts), 1)
    for number, shelf in enumerate(packing.shelves):
        if not counts[number]:
            continue
        meter.spend(40 + shelf.sizes.size // 20)
        bounds = fractional_bounds(shelf, weights, supply)
        tries = min(len(bounds), 1 + share // 4) if wanted else 0
        for rank, row in enumerate(np.argsort(-bounds, kind="stable").tolist()):
            if rank >= tries and bounds[row] <= most[number]:
                break
            knapsack = Knapsack(shelf.sizes[row], int(shelf.capacities[row]), weights, supply, meter)
            if wanted and knapsack.lots and (rank < tries or knapsack.most > most[number]):
                columns += [(number, kinds) for kinds in knapsack.heavy_sets(max(share // tries, 2), meter)]
            most[number] = max(most[number], knapsack.most)
    return most, columns
