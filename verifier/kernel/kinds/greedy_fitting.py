"""The test `greedy`: under a binary budget, a set's load is within the limit whichever of its jobs overrun.

Costs are rounded up, so jobs that cost at most the grid weigh at most Γ. Any such choice among a set's first
jobs, followed by an adversary that raises each later job that it can still pay for, is therefore a scenario.
Sizes and capacities are rounded down to the step's unit, which only lets more sets pass.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from certificates.certificate import Greedy
from certificates.instance import Job, Machine
from verifier.kernel.fitting import Limit, machine_capacities
from verifier.kernel.kinds.budgets import Budget
from verifier.kernel.ledger import Ledger, indices, insist, one_each
from verifier.kernel.loads import row_of


class Item(NamedTuple):
    low: int
    high: int
    cost: int
    weight: int


class GreedyTest:
    def __init__(self, ledger: Ledger, budget: Budget, limit: Limit, hints: Greedy, at: str) -> None:
        instance, grid, total = ledger.instance, hints.grid, budget.total
        insist("the grid and the unit are at least 1", min(grid, hints.unit), "≥", 1, at)
        one_each(hints.orders, len(instance.lower), "row of sizes", f"{at}/orders")
        ledger.spend(instance.job_count * (20 * ledger.price(total, grid) + 3 * len(hints.orders)))
        for row, order in enumerate(hints.orders):
            indices(order, instance.job_count, "job", f"{at}/orders/{row}")
            for listed in (order, set(order)):
                one_each(listed, instance.job_count, "job", f"{at}/orders/{row}")
        self.costs = [-(-weight * grid // total) if total else grid + 1 for weight in budget.weights]
        self.ledger, self.hints, self.capacities = (
            ledger,
            hints,
            machine_capacities(ledger, limit, instance.unit),
        )

    def heavy_sets(
        self, machine: Machine, placed: Sequence[Job], jobs: Sequence[Job], weights: list[int], least: int
    ) -> Iterator[tuple[Job, ...]]:
        """Every set of `jobs` that passes beside the placed ones, and weighs `least` or more."""
        ledger, unit, wanted = self.ledger, self.hints.unit, set(jobs)
        low, high = row_of(ledger.instance.lower, machine), row_of(ledger.instance.upper, machine)
        order = [job for job in row_of(self.hints.orders, machine) if job in wanted]
        items = [Item(low[j] // unit, high[j] // unit, self.costs[j], weights[j]) for j in [*order, *placed]]
        capacity, amounts = self.capacities[machine] // unit, self.hints.grid + 1
        # A table's entry has this many bytes, and its highest bit is never set.
        width = sum(weights[job] for job in order).bit_length() // 8 + 1
        ledger.spend(3 * len(low) + (len(items) + 1) * amounts * (20 + (capacity + 1) * width // 36))
        ledger.afford(((len(order) + 1) * amounts + 16) * (capacity + 1) * width // 24)
        rooms = [capacity] * amounts
        for item in items[len(order) :]:
            rooms = _after(item, rooms)
        ahead = _tables(items[: len(order)], amounts, capacity, width)
        waiting: list[tuple[int, list[int], int, tuple[Job, ...]]] = [(0, rooms, least, ())]
        while waiting:
            place, rooms, needed, chosen = waiting.pop()
            ledger.spend(15 + amounts * (2 + width // 20) + len(chosen) // 30)
            ledger.afford(len(waiting) * (amounts + len(chosen) // 8))
            for table, room in zip(ahead[place], rooms, strict=True):
                if room < 0 or int.from_bytes(table[room * width : (room + 1) * width], "little") < needed:
                    break
            else:
                if place == len(order):
                    yield chosen
                    continue
                item, longer = items[place], (*chosen, order[place])
                waiting.append((place + 1, rooms, needed, chosen))
                waiting.append((place + 1, _after(item, rooms), needed - item.weight, longer))


def _after(item: Item, rooms: list[int]) -> list[int]:
    """For each amount left to spend: the least room that a scenario of the jobs so far leaves."""
    low, high, cost, _ = item
    kept = [room - low for room in rooms]
    for left, room in enumerate(rooms[cost:]):
        if room - high < kept[left]:
            kept[left] = room - high
    return kept


def _tables(items: list[Item], amounts: int, capacity: int, width: int) -> list[list[bytes]]:
    """By place, amount left and room: the most that the items from there on weigh, against the adversary.

    A table is one long integer with an entry for each room, so that an operation serves them all. Set each
    entry's highest bit, and subtract another table: the bit stays set just where the first is no less.
    """
    bits, length = 8 * width, (capacity + 1) * width
    ones = int.from_bytes((1).to_bytes(width, "little") * (capacity + 1), "little")
    highest, every, tables = ones << bits - 1, (1 << 8 * length) - 1, [0] * amounts
    ahead = [[bytes(length)] * amounts]
    for low, high, cost, weight in reversed(items):
        later, tables, added = tables, [], weight * ones
        for left, skipped in enumerate(later):
            size, rest = (high, later[left - cost]) if cost <= left else (low, skipped)
            taken = (rest + added << size * bits) & every if size <= capacity else 0
            better = ((taken | highest) - skipped) & highest
            tables.append(skipped ^ (skipped ^ taken) & (better - (better >> bits - 1)))
        ahead.append([table.to_bytes(length, "little") for table in tables])
    return ahead[::-1]
