"""The assignment LP (Lenstra, Shmoys and Tardos, 1990), and its MIP after reduced-cost fixing.

Three jobs each take 1 on machine A or 2 on B. At prices 2 and 1 they cost 6, and rooms of 1 are worth 3.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import ceil
from typing import NamedTuple

import numpy as np

from algorithms.highs import Program, is_optimal, run_interruptibly
from algorithms.loads.columns import Flags, Floats, Indices
from algorithms.oracles.bracket import Bisection, Bracket
from algorithms.oracles.local_search import improve
from algorithms.oracles.problem import Problem
from algorithms.oracles.second_core import SecondCore
from algorithms.solution import WORK_A_SECOND, Effort, Meter
from certificates.certificate import Total
from certificates.instance import Schedule

PRICE_SCALES = (10, 1000, 10**5, 10**8, 10**12)
# The LP starts with each job's quickest machines, and takes in others as their prices call for.
FIRST_MACHINES = 3
WORK_A_PIVOT = 20
# Local search must not take a machine's time for free, though the LP may.
LEAST_PRICE = 0.02
# A MIP with less work than this is over before a second process has started.
WORTH_A_PROCESS = 500_000


class Placements(NamedTuple):
    """Pairs of a machine and a job, with a row of the times that each takes: one for each scenario."""

    machines: Indices
    jobs: Indices
    times: Floats
    machine_count: int
    job_count: int

    def program(self, costs: Floats, rooms: Floats) -> Program:
        """A column for each pair. A row for each job, then one for each machine and scenario."""
        ones, whole, listed = np.ones(len(costs)), np.ones(self.job_count), self.times.shape[1]
        least, most = np.append(whole, np.full(len(rooms), -np.inf)), np.append(whole, rooms)
        rows = np.column_stack([self.jobs, len(whole) + listed * self.machines[:, None] + np.arange(listed)])
        starts, entries = (listed + 1) * np.arange(len(costs)), np.column_stack([ones, self.times])
        return Program(costs, np.inf * ones, least, most, starts, rows.ravel(), entries.ravel())


class Vertex(NamedTuple):
    """The share of its job that each pair takes, and the machines' duals."""

    shares: Floats
    prices: Floats
    work: int


def solve_lp(pairs: Placements, effort: Effort, twins: Floats | None = None) -> Vertex | None:
    """Minimise the makespan when jobs may be divided. None if time runs out.

    A machine may stand for a number of `twins`.
    """
    counts = np.repeat(np.ones(pairs.machine_count) if twins is None else twins, pairs.times.shape[1])
    jobs, loads = pairs.job_count, len(counts)
    program = pairs.program(np.zeros(len(pairs.jobs)), np.zeros(loads))
    solver = program.solver(solver="simplex", time_limit=effort.timeout())
    if effort.clock.counted:
        steps = min(effort.seconds_left() * WORK_A_SECOND / WORK_A_PIVOT + 1, 2**31 - 1)
        solver.setOptionValue("simplex_iteration_limit", int(steps))
    solver.addCol(1.0, 0.0, np.inf, loads, np.arange(jobs, jobs + loads, dtype=np.int32), -counts)
    run_interruptibly(solver)
    solution, pivots = solver.getSolution(), max(solver.getInfo().simplex_iteration_count, 0)
    work = solver.getNumNz() + WORK_A_PIVOT * pivots
    if not is_optimal(solver):
        effort.spent(work)
        return None
    return Vertex(np.array(solution.col_value)[:-1], np.maximum(-np.array(solution.row_dual)[jobs:], 0), work)


def solve_mip(pairs: Placements, costs: Floats, rooms: Floats, nodes: int, effort: Effort) -> Schedule | None:
    """The first schedule within the rooms that HiGHS finds in this many nodes."""
    solver = pairs.program(costs, rooms).solver(
        mip_max_nodes=nodes,
        mip_max_improving_sols=1,
        random_seed=effort.seed,
        time_limit=effort.timeout(),
    )
    solver.changeColsIntegrality(
        len(costs), np.arange(len(costs), dtype=np.int32), np.ones(len(costs), np.uint8)
    )
    run_interruptibly(solver)
    solution, shares = solver.getSolution(), np.full((pairs.machine_count, pairs.job_count), -1.0)
    if not solution.value_valid:
        return None
    shares[pairs.machines, pairs.jobs] = solution.col_value
    schedule: Schedule = shares.argmax(axis=0).tolist()
    return schedule


class Assignment:
    """Can the jobs be placed below `limit`? `parts[machine, job]` is the part of a room that a job takes."""

    def __init__(self, problem: Problem, limit: Fraction, meter: Meter) -> None:
        self.problem, self.meter = problem, meter
        groups = [problem.groups[number] for number in problem.group_of]
        meter.spend(problem.job_count * problem.machine_count // 5)
        self.sizes = [problem.base[group.row] for group in groups]
        self.rooms = [ceil(problem.room(group, limit)) - 1 for group in groups]
        rows = [
            [size / max(room, 1) if size <= room else 2.0 for size in sizes]
            for sizes, room in zip(self.sizes, self.rooms, strict=True)
        ]
        self.parts = np.array(rows)
        self.usable = np.array([group.allowed for group in groups]) & (self.parts <= 1)
        fastest = max(group.speed for group in problem.groups)
        self.prices = np.array([float(group.speed / fastest) for group in groups])
        self.shares = np.zeros(self.parts.shape)

    def costs(self) -> Floats:
        costs: Floats = np.where(self.usable, self.prices[:, None] * self.parts, np.inf)
        return costs

    def relax(self) -> Total | None:
        """Solve the LP, keeping its `prices` and `shares`. Return a step if it rules the limit out."""
        if not self.usable.any(axis=0).all():
            return Total([0] * self.problem.machine_count)
        ties = np.random.default_rng(0).random(self.parts.shape) * 1e-11
        ranks = np.argsort(np.argsort(self.costs() + ties, axis=0), axis=0)
        chosen = self.usable & (ranks < FIRST_MACHINES)
        while True:
            if (vertex := solve_lp(self._pairs(chosen, self.parts), self.meter.effort)) is None:
                return None
            self.meter.spend(vertex.work)
            self.shares[chosen], self.prices = vertex.shares, vertex.prices
            costs = self.costs()
            ranks = np.argsort(np.argsort(costs + ties, axis=0), axis=0)
            cheaper = (costs < np.where(chosen, costs, np.inf).min(axis=0) - 1e-10) & (ranks < FIRST_MACHINES)
            if not cheaper.any():
                return self._step() if costs.min(axis=0).sum() > self.prices.sum() * (1 - 1e-9) else None
            chosen |= cheaper

    def rounded(self) -> Schedule | None:
        """Each job on the machine that has most of it in the LP."""
        if not (self.shares.max(axis=0) > 0).all():
            return None
        schedule: Schedule = self.shares.argmax(axis=0).tolist()
        return schedule

    def mip(self, choices: int, nodes: int) -> Callable[[], Schedule | None]:
        """After `relax` has found no proof: a MIP over about this many placements, of least reduced cost."""
        costs = self.costs()
        reduced = costs - costs.min(axis=0)
        slack = max(self.prices.sum() - costs.min(axis=0).sum(), 0)
        cutoff = min(slack, np.sort(reduced, axis=None)[min(choices, reduced.size - 1)])
        chosen = self.usable & (reduced <= cutoff + 1e-12)
        # The MIP's cuts are much stronger on whole sizes.
        rooms = np.array([float(min(max(room, 1), 10**6)) for room in self.rooms])
        pairs, costs = self._pairs(chosen, self.parts * rooms[:, None]), reduced[chosen]
        effort = replace(self.meter.effort, seed=self.meter.random.getrandbits(30))
        return partial(solve_mip, pairs, costs / max(costs.max(), 1e-30), rooms, nodes, effort)

    def _pairs(self, chosen: Flags, times: Floats) -> Placements:
        machines, jobs = np.nonzero(chosen)
        return Placements(machines, jobs, np.round(times[chosen, None], 9), *chosen.shape)

    def _step(self) -> Total | None:
        """The prices as the smallest whole numbers that pass the rule, checked exactly."""
        widest = max(self.rooms) or 1
        rates = self.prices * np.array(
            [min(widest, 10**30 * max(room, 1)) / max(room, 1) for room in self.rooms]
        )
        rooms = np.array(self.rooms, dtype=object)
        sizes = np.array(self.sizes, dtype=object)
        for scale in PRICE_SCALES:
            self.meter.spend(sizes.size // 10)
            prices = np.array([round(scale * rate / rates.max()) for rate in rates.tolist()], dtype=object)
            worth = int((prices * rooms).sum())
            if np.where(self.usable, prices[:, None] * sizes, worth + 1).min(axis=0).sum() > worth:
                return Total(prices.tolist())
        return None


class AssignmentSearch:
    def __init__(self, bracket: Bracket, core: SecondCore) -> None:
        self.bracket, self.core, self.bisection = bracket, core, Bisection(bracket)
        self.turn = 0

    def relax(self, limit: Fraction) -> Assignment | None:
        """The solved LP, or None if it has raised the bound to the limit."""
        assignment = Assignment(self.bracket.problem, limit, self.bracket.meter)
        if step := assignment.relax():
            self.bracket.prove(limit, step)
            return None
        return assignment

    def job_costs(self, limit: Fraction) -> Floats | None:
        return None if (assignment := self.relax(limit)) is None else assignment.costs().min(axis=0)

    def raise_bound(self, work: int) -> None:
        while limit := self.bisection.next_limit(Fraction(1, 2)):
            if assignment := self.relax(limit):
                self.bisection.ceiling = limit
                prices = assignment.prices + LEAST_PRICE * (assignment.prices.mean() or 1)
                self.bracket.prices = prices / prices.mean()
                if schedule := assignment.rounded():
                    improve(self.bracket, schedule, work)

    @contextmanager
    def mip_meanwhile(self, work: int) -> Iterator[None]:
        """Run a MIP beside the block. Its result is read only afterwards, so timing changes nothing.

        By turns it looks for any better schedule, and for one nearer the bound.
        """
        self.turn += 1
        assignment = self.relax(self.bracket.limit(1 if self.turn % 2 else Fraction(1, 2)))
        mip = assignment and assignment.mip(self.bracket.problem.job_count + work // 400, work // 1000)
        if mip and work >= WORTH_A_PROCESS:
            mip = self.core.start(mip)
        yield
        if mip and (schedule := mip()):
            self.bracket.offer(schedule)
