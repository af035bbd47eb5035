"""The assignment LP of Lenstra, Shmoys and Tardos, and the rounding of its vertices."""

import sys
from collections import deque
from contextlib import redirect_stdout
from fractions import Fraction
from typing import NamedTuple

from algorithms.solution import Effort
from certificates.instance import Job, Machine, Schedule

# For each job, its size on each machine where it may go.
Choices = list[list[tuple[Machine, int]]]

PRICE_STEPS = 2**40  # duals are rounded to whole prices, which are then checked exactly
NO_SHARE = 1e-9


class Vertex(NamedTuple):
    """For each job, the machines that get a share of it, largest share first; and the optimal dual."""

    support: list[list[Machine]]
    prices: list[int]


def solve_assignment(choices: Choices, speeds: list[Fraction], effort: Effort) -> Vertex | None:
    """Minimise the makespan when jobs may be divided. None if time runs out."""
    import highspy
    import numpy as np

    jobs, count = len(choices), len(speeds)
    job_of = np.repeat(np.arange(jobs), list(map(len, choices)))
    machine_of = np.array([machine for listed in choices for machine, _ in listed])
    # Exact quotients first, since a size or a speed alone may be past the range of a float.
    tops, bottoms = [speed.denominator for speed in speeds], [speed.numerator for speed in speeds]
    times = [(size * tops[machine], bottoms[machine]) for listed in choices for machine, size in listed]
    longest = max(top // bottom for top, bottom in times) + 1
    scaled = np.array([top / (bottom * longest) for top, bottom in times])
    scaled /= scaled.max() or 1
    pairs = len(times)

    # A column for each pair, then the makespan. A row for each job, then one for each machine.
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = pairs + 1, jobs + count
    lp.col_cost_ = np.append(np.zeros(pairs), 1)
    lp.col_lower_, lp.col_upper_ = np.zeros(pairs + 1), np.full(pairs + 1, np.inf)
    lp.row_lower_ = np.append(np.ones(jobs), np.full(count, -np.inf))
    lp.row_upper_ = np.append(np.ones(jobs), np.zeros(count))
    lp.a_matrix_.start_ = np.append(2 * np.arange(pairs + 1), 2 * pairs + count)
    lp.a_matrix_.index_ = np.append(np.column_stack([job_of, jobs + machine_of]), jobs + np.arange(count))
    lp.a_matrix_.value_ = np.append(np.column_stack([np.ones(pairs), scaled]), -np.ones(count))

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solver", "simplex")  # the rounding needs a vertex
    solver.setOptionValue("time_limit", effort.seconds_left())
    solver.HandleKeyboardInterrupt = True
    solver.passModel(lp)
    with redirect_stdout(sys.stderr):  # where HiGHS's answer to Ctrl-C belongs
        solver.solve()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInterrupt:
        raise KeyboardInterrupt
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None

    solution = solver.getSolution()
    shares = np.array(solution.col_value[:pairs])
    support: list[list[Machine]] = [[] for _ in choices]
    for pair in np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > NO_SHARE)]:
        support[job_of[pair]].append(int(machine_of[pair]))
    fastest, duals = max(speeds), solution.row_dual[jobs:]
    prices = [
        round(Fraction(max(-y, 0.0)) * PRICE_STEPS * fastest / s) for y, s in zip(duals, speeds, strict=True)
    ]
    return Vertex(support, prices)


def round_vertex(support: list[list[Machine]]) -> Schedule:
    """Whole jobs stay, and the divided ones are matched to machines, so that each machine gains at most one.

    The support of a vertex has at most one cycle in each component, so such a matching exists.
    """
    schedule = [machines[0] for machines in support]
    holder: dict[Machine, Job] = {}
    for job, machines in enumerate(support):
        if len(machines) > 1:
            _augment(job, support, schedule, holder)
    return schedule


def _augment(job: Job, support: list[list[Machine]], schedule: Schedule, holder: dict[Machine, Job]) -> None:
    """Match `job` along the shortest augmenting path."""
    wanted_by: dict[Machine, Job] = {}
    queue = deque([job])
    while queue:
        asker = queue.popleft()
        for machine in support[asker]:
            if machine in wanted_by:
                continue
            wanted_by[machine] = asker
            if machine in holder:
                queue.append(holder[machine])
                continue
            while True:
                mover = holder[machine] = wanted_by[machine]
                schedule[mover], machine = machine, schedule[mover]
                if mover == job:
                    return
