"""Longest processing time first (Graham, 1969), and the choice among the greedy schedules.

On three machines it deals 5, 5, 4, 4, 3, 3, 3 as 5+3+3, 5+3 and 4+4, which takes 11 where 9 is possible.
"""

from fractions import Fraction
from heapq import heapreplace

import numpy as np

from algorithms.loads.budget import BudgetGuide
from algorithms.loads.columns import Columns, Floats, Indices
from algorithms.oracles.by_deviation import Layers, can_layer
from algorithms.oracles.multiplicative_weights import priced_schedule
from algorithms.oracles.problem import Problem

# From this many machines on, a round of jobs at a time is faster than a heap.
MANY_MACHINES = 50
# Up to here, related machines are worth the slower greedy method as well.
FEW_JOBS = 2000


def largest_first(sizes: list[Floats], pace: Floats) -> Indices:
    """LPT on the sum of these sizes, each job going to the machine that is furthest below its share."""
    table = np.array([column / max(column.sum(), 1e-300) for column in sizes])
    combined = table.mean(axis=0)
    order, count = np.argsort(-combined, kind="stable"), len(pace)
    shares = 1 / pace / (1 / pace).sum()
    # One whole number holds both a machine's load and its name, which is much faster than a pair.
    grain = 2**60 // count
    keys = np.arange(count) - (shares * grain).astype(np.int64) * count
    machines = _least_loaded(keys, (combined[order] * grain).astype(np.int64) * count) % count
    if len(sizes) > 1:
        _even_out(table[:, order], machines, count)
    schedule = np.empty(len(order), dtype=np.intp)
    schedule[order] = machines
    return schedule


def _least_loaded(keys: Indices, steps: Indices) -> Indices:
    """Add each step in turn to the least key, and return the keys that were chosen."""
    chosen = np.empty_like(steps)
    length = len(keys) if len(keys) >= MANY_MACHINES else len(steps) + 1
    for start in range(0, len(steps), length):
        batch = steps[start : start + length]
        keys = np.sort(keys)
        if len(batch) == len(keys) and keys[-1] - keys[0] <= batch[-1]:
            # The machines are within a job of each other, so each takes one.
            chosen[start : start + length], keys = keys, keys + batch
        else:
            heap = keys.tolist()
            chosen[start : start + length] = [heapreplace(heap, heap[0] + step) for step in batch.tolist()]
            keys = np.array(heap)
    return chosen


def _even_out(table: Floats, machines: Indices, count: int) -> None:
    """Neighbours in the order have about the same sum, so they may trade machines to balance each size."""
    combined = table.mean(axis=0)
    leaning, drift = table - combined, np.zeros((len(table), count))
    length = max(count, len(machines) // 4000)
    for start in range(0, len(machines), length):
        batch = slice(start, start + length)
        if (combined[start] - combined[batch][-1]) * count < 0.002:
            worst = int(drift.var(axis=1).argmax())
            lagging_first = machines[batch][drift[worst][machines[batch]].argsort()]
            machines[batch][np.argsort(-leaning[worst, batch])] = lagging_first
        np.add.at(drift.T, machines[batch], leaning[:, batch].T)


def balanced(columns: Columns, sizes: list[Floats]) -> Indices:
    """A greedy schedule that tries to balance all these sizes at once."""
    if columns.takes_any_job:
        return largest_first([rows[0] for rows in sizes], columns.pace)
    blend = np.sum([rows / max(rows.min(axis=0).sum(), 1e-100) for rows in sizes], axis=0)
    return priced_schedule(columns, blend).schedule


def greedy_schedules(problem: Problem, bound: Fraction) -> list[tuple[Fraction, Indices]]:
    """A few schedules with their exact makespans, best first."""
    columns, guide, schedules = problem.columns, problem.load.guide, []
    if not columns.job_count:
        return [(Fraction(0), np.zeros(0, dtype=np.intp))]
    if columns.takes_any_job:
        schedules.append(balanced(columns, guide.typical()))
    if not schedules or (len(columns.speed_counts) > 1 and columns.job_count <= FEW_JOBS):
        schedules.append(problem.priced.schedule)
    found = [(problem.load.makespan(schedule), schedule) for schedule in schedules]
    if isinstance(guide, BudgetGuide) and can_layer(columns) and found[0][0] > bound:
        low, high = guide.rough(bound), 1.1 * guide.rough(found[0][0])
        layered = Layers(guide).tightest((low, 1e200), (high, 1e200))
        if layered is not None:
            found.append((problem.load.makespan(layered), layered))
    return sorted(found, key=lambda pair: pair[0])
