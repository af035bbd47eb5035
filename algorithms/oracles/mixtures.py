"""A mixture of the listed scenarios for each machine, from the assignment LP with a row for each scenario.

Machine A is slow on Mondays and B on Fridays. Either day alone leaves one machine fast, so each gets its own.
"""

from fractions import Fraction

import numpy as np

from algorithms.loads.columns import Floats
from algorithms.loads.listed import ListedLoad
from algorithms.oracles.assignment_lp import Placements, solve_lp
from algorithms.oracles.forms import MixtureForms
from algorithms.oracles.problem import Problem
from algorithms.solution import Effort
from certificates.certificate import Scenario

SHARES = 200
MOST_ENTRIES = 200_000
# With a row for each scenario, a pivot takes about this many times as long.
DENSER = 3


def mixture_forms(problem: Problem, load: ListedLoad, makespan: Fraction, effort: Effort) -> MixtureForms:
    """Only unrelated machines get different mixtures. The others differ too little to gain from it."""
    sizes = np.stack([load.guide.floats(column) for column in load.listed], axis=1)
    duals = np.zeros(sizes.shape[:2])
    if len(problem.groups) > 1 and len(problem.groups) * sizes[0].size <= MOST_ENTRIES:
        found = _duals(problem, sizes / load.guide.rough(makespan), effort)
        np.add.at(duals, [group.row for group in problem.groups], found)
    hardest = int(sizes.min(axis=0).sum(axis=1).argmax())
    return MixtureForms(load, [_rounded(row) if row.any() else {hardest: Fraction(1)} for row in duals])


def _duals(problem: Problem, sizes: Floats, effort: Effort) -> Floats:
    """For each group and scenario, the price of its row. `sizes` are in makespans on the fastest machine."""
    groups, jobs, listed = problem.groups, problem.job_count, sizes.shape[1]
    times = np.array([sizes[group.row] * problem.columns.pace[group.machines[0]] for group in groups])
    usable = np.array([group.allowed for group in groups]) & (times.max(axis=1) <= 1 + 1e-9)
    hosts, placed = np.nonzero(usable)
    pairs = Placements(hosts, placed, times[hosts, :, placed], len(groups), jobs)
    vertex = solve_lp(pairs, effort.share(1 / 4), np.array([float(len(group.machines)) for group in groups]))
    if vertex is None:
        effort.clock.cut_short = True
        return np.zeros((len(groups), listed))
    effort.spent(DENSER * vertex.work)
    return vertex.prices.reshape(len(groups), listed)


def _rounded(prices: Floats) -> Scenario:
    """Shares in these proportions, with a short denominator."""
    marks = np.rint(np.cumsum(prices) / prices.sum() * SHARES).astype(np.int64)
    return {k: Fraction(part, SHARES) for k, part in enumerate(np.diff(marks, prepend=0).tolist()) if part}
