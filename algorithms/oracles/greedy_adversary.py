"""The test `greedy`: sets that fit under a binary budget, by a search that a greedy adversary's table prunes.

With a budget of 5 and (w, d) = (3, 9), (3, 8), (2, 1), the adversary raises the first job, cannot pay for the
second, and raises the third. That is a true scenario, so a set that it breaks does not fit.

The checker makes the same table and goes through no more nodes, so the work of a proof is known beforehand.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, floor, log2, prod
from typing import Any

import numpy as np

from algorithms.loads.budget import BudgetLoad, greedy
from algorithms.loads.columns import Flags, Floats, Indices, indices, over
from algorithms.oracles.compiling import compiled
from algorithms.oracles.greedy_search import FLAGS, search
from algorithms.oracles.problem import Problem
from algorithms.solution import Meter, Solution
from certificates.certificate import Greedy
from certificates.instance import Job

# A table has a cell for each job, amount left to spend, and room. The first figure is for all the groups.
MOST_CELLS, LEAST_WIDTH, MOST_WIDTH, FINEST_GRID = 8 * 10**7, 600, 8192, 24
# What a proof may cost the checker, and what it pays for cells and for a node.
MOST_STEPS, CELLS_A_STEP, STEPS_A_NODE, STEPS_AN_AMOUNT = 11_000_000, 12, 15, 2
CELLS_A_MICROSECOND, NODES_A_MICROSECOND = 2500, 8


class Adversary:
    """The budget as `grid` parts, each job's cost in them, and the sizes in whole multiples of `unit`."""

    def __init__(self, problem: Problem, load: BudgetLoad, grid: int, top: Fraction) -> None:
        """`top` is the highest limit that will be tried."""
        self.problem, self.grid, groups = problem, grid, problem.groups
        self.costs = np.array([min(-(-w * grid // load.budget), grid + 1) for w in load.weight.tolist()])
        rooms = [ceil(problem.room(group, top)) for group in groups]
        cells = (grid + 1) * sum(room * int(g.allowed.sum()) for room, g in zip(rooms, groups, strict=True))
        self.unit = max(cells // MOST_CELLS, max(rooms) // MOST_WIDTH) + 1
        self.low, self.high = (
            np.minimum(sizes // self.unit, MOST_WIDTH + 1).astype(np.int64)
            for sizes in (load.columns.lower, load.columns.lower + load.deviation)
        )
        # A large overrun goes first, and a cheap one before a dear one. This prunes better than d or d/w.
        rank = over(load.deviation, load.columns.top) / np.sqrt(self.costs)
        self.orders = np.argsort(-rank, axis=1, kind="stable")
        self.hints = Greedy(grid, self.unit, self.orders.tolist())
        spare = MOST_STEPS - cells // self.unit // CELLS_A_STEP
        self.nodes = spare // (STEPS_A_NODE + STEPS_AN_AMOUNT * (grid + 1)) // len(groups)
        # Fresh memory costs more than filling it, so each table takes the place of the one before.
        self.cells = np.empty((problem.job_count + 1) * (grid + 1) * (max(rooms) // self.unit + 1), np.int32)
        rows, count = self.nodes // 2 + problem.job_count + 2, problem.job_count
        self.entries, self.bounds = (
            np.empty(rows * (FLAGS + count + grid + 1), np.int32),
            np.empty(rows, np.int64),
        )
        self.flags = np.empty(rows * count, np.bool_)

    def size(self, row: int, jobs: list[Job]) -> int:
        """The jobs' worst case within the grid, in the instance's unit."""
        worst, low, high = [0] * (self.grid + 1), self.low[row, jobs], self.high[row, jobs]
        for cost, extra in zip(self.costs[jobs].tolist(), (high - low).tolist(), strict=True):
            worst[cost:] = map(max, worst[cost:], [earlier + extra for earlier in worst])
        return (int(low.sum()) + worst[-1]) * self.unit

    def tables(self, limit: Fraction, weights: Floats, wanted: Flags, meter: Meter) -> Iterator["Table"]:
        """For each group in turn, given each job's weight. Only the latest can be used."""
        for group in self.problem.groups:
            capacity = (ceil(self.problem.room(group, limit)) - 1) // self.unit
            order = self.orders[group.row]
            yield Table(self, group.row, order[(wanted & group.allowed)[order]], weights, capacity, meter)


def adversary_for(problem: Problem, best: Solution, meter: Meter) -> Adversary | None:
    """None if the budget is not binary, its relaxation is nearer the truth, or the kernel is not ready."""
    load, nobody = problem.budgeted, np.zeros(problem.job_count, dtype=np.bool_)
    if load is None or load.relaxed_budget == load.budget:
        return None
    grid = min(load.budget, FINEST_GRID, MOST_CELLS // (LEAST_WIDTH * len(problem.groups) * len(nobody)) - 1)
    if grid < 1:
        return None
    adversary, lead = Adversary(problem, load, grid, best.makespan), Fraction(0)
    for machine, jobs in enumerate(problem.jobs_by_machine(best.schedule)):
        row, items = load.columns.row(machine), load.sorted_items(machine, indices(jobs))
        whole, gain, left = greedy(items, load.relaxed_budget)
        part = Fraction(items[whole][0] * left, items[whole][1]) if whole < len(items) else 0
        lead += adversary.size(row, jobs) - int(load.columns.lower[row, jobs].sum()) - gain - part
    if lead <= 0 and (grid < load.budget or adversary.unit > 1):
        return None
    table = next(adversary.tables(best.makespan, np.zeros(len(nobody)), nobody, meter))
    return adversary if compiled(search, table.arguments(0, -1, None, 0), meter.effort) else None


class Table:
    """One group's jobs in the adversary's order, and what the later ones can weigh in each state."""

    def __init__(
        self, adversary: Adversary, row: int, jobs: Indices, weights: Floats, capacity: int, meter: Meter
    ) -> None:
        self.adversary, self.jobs, self.capacity, self.meter = adversary, jobs, capacity, meter
        # A power of 2 leaves whole weights as they are, if their sum is small enough. Others are rounded up.
        self.scale = 2.0 ** floor(30 - log2(max(float(weights[jobs].sum()), 1e-30)))
        parts = adversary.low[row, jobs], adversary.high[row, jobs], adversary.costs[jobs]
        self.items = np.stack([*parts, np.ceil(weights[jobs] * self.scale).astype(np.int64)], axis=1)
        shape = len(jobs) + 1, adversary.grid + 1, capacity + 1
        self.ahead, self.fresh = adversary.cells[: prod(shape)].reshape(shape), True
        meter.spend(60 + self.ahead.size // CELLS_A_MICROSECOND)

    def arguments(self, nodes: int, first: int, least: int | None, hopeful: int) -> tuple[Any, ...]:
        adversary, count = self.adversary, len(self.jobs)
        rows, width = len(adversary.bounds), FLAGS + count + adversary.grid + 1
        entries, flags = adversary.entries[: rows * width], adversary.flags[: rows * count]
        space = entries.reshape(rows, width), adversary.bounds, flags.reshape(rows, count)
        start = (
            self.capacity,
            first,
            -1 if least is None else min(max(ceil(least * self.scale), 0), 2**31) - 1,
        )
        return (self.ahead, self.items, self.fresh), space, start, (nodes, hopeful, least is None)

    def search(
        self, nodes: int, first: int = -1, least: int | None = None, hopeful: int = 0
    ) -> tuple[list[list[Job]], float]:
        """Ever heavier sets, or all from the weight `least` on, and a bound on any that were not reached.

        With `first`, the sets hold the job at that place. The last `hopeful` ones may not fit.
        """
        arguments = self.arguments(nodes, first, least, hopeful)
        found, bound, used = (compiled(search, arguments, self.meter.effort) or search)(*arguments)
        self.fresh = False
        self.meter.spend(20 + 2 * found + used // NODES_A_MICROSECOND)
        return [self.jobs[flags].tolist() for flags in arguments[1][2][:found]], bound / self.scale

    def around_promising_jobs(self, count: int) -> list[list[Job]]:
        """After a search: a heavy set around each of some jobs."""
        low, high, cost, weight = self.items.T
        left, first = self.adversary.grid - cost, self.ahead[0]
        raised = first[np.maximum(left, 0), np.maximum(self.capacity - high, 0)]
        kept = first[-1, np.maximum(self.capacity - low, 0)]
        promise = weight + np.where(left >= 0, np.minimum(raised, kept), kept)
        best = np.argsort(-promise, kind="stable")[: 4 * count].tolist()
        chosen = self.meter.random.sample(best, min(count, len(best)))
        return [jobs for place in chosen for jobs in self.search(0, place)[0]]
