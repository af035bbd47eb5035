"""Diving (see Sadykov and others, 2019): fix the LP's columns one after another, and price again.

If the LP uses {5, 4} 1.5 times, one machine takes it, and the LP is solved for the jobs that are left.
"""

from collections import Counter

import numpy as np

from algorithms.loads.columns import Floats, Indices
from algorithms.oracles.configuration_lp.column_generation import Configurations, Relaxation
from algorithms.oracles.knapsacks import Column
from certificates.instance import Schedule

# How many columns to try in one place before going on with a residue that does not fit.
TRIES = 4
# Rounds of pricing after the residue is known to fit. They leave more room for the later columns.
PATIENCE = 2


def dive(lp: Configurations, guess: Floats, noise: float, until: int) -> Schedule:
    """A schedule that is within the limit if the dive went well, and mostly within it if not."""
    demand, counts = lp.packing.demand, lp.packing.counts
    fixed: list[Column] = []
    first_columns = list(lp.master.columns)
    state = lp.solve(demand, counts, guess, until, patience=2 * PATIENCE)
    while state.optimum is not None and demand.any() and counts.any():
        options = _options(lp, state, demand, counts, noise)
        if not options:
            break
        # Columns with a job that is placed already only slow the LP down.
        gone = set(np.flatnonzero(demand == 0).tolist())
        stale = np.array([not gone.isdisjoint(items) for _, items in lp.master.columns], dtype=np.bool_)
        lp.master.drop(stale & (state.optimum.amounts == 0))
        hopeful = state.possible and lp.meter.used < until
        for columns in options[: TRIES if hopeful else 1]:
            taken, left, machines = _take(columns, demand, counts)
            if not (left.any() and machines.any()):
                if left.any():
                    continue
                break
            after = lp.solve(left, machines, state.weights, until, patience=PATIENCE)
            if after.possible or not hopeful:
                state = after
                break
        else:
            taken, left, machines = _take(options[0], demand, counts)
            if left.any() and machines.any():
                state = lp.solve(left, machines, state.weights, until)
        fixed += taken
        demand, counts = left, machines
    lp.master.add(first_columns)
    problem = lp.packing.problem
    waiting = [list(jobs) for jobs in problem.items]
    return problem.complete((number, [waiting[item].pop() for item in items]) for number, items in fixed)


def _options(
    lp: Configurations, state: Relaxation, demand: Indices, counts: Indices, noise: float
) -> list[list[Column]]:
    """Lists of columns to fix, best first: all that the LP uses whole, then one at a time."""
    assert state.optimum is not None
    amounts = state.optimum.amounts
    used = [(lp.master.columns[place], float(amounts[place])) for place in np.flatnonzero(amounts > 1e-6)]
    used = [
        (column, amount) for column, amount in used if counts[column[0]] and demand[list(column[1])].any()
    ]
    whole = [column for column, amount in used for _ in range(int(amount + 1e-6))]
    used.sort(key=lambda entry: -entry[1] * (1 + noise * lp.meter.random.random()))
    singles = [[column] for column, _ in used]
    return [whole, *singles] if len(whole) > 1 else singles


def _take(columns: list[Column], demand: Indices, counts: Indices) -> tuple[list[Column], Indices, Indices]:
    demand, counts = demand.copy(), counts.copy()
    taken = []
    for number, items in columns:
        needed = tuple(k for k, count in Counter(items).items() for _ in range(min(count, demand[k])))
        if counts[number] and needed:
            counts[number] -= 1
            np.subtract.at(demand, list(needed), 1)
            taken.append((number, needed))
    return taken, demand, counts
