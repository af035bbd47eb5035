"""For plain sizes on machines that differ: prices from the assignment LP, and schedules from its MIP."""

from fractions import Fraction
from math import ceil

import highspy
import numpy as np

from algorithms.search.master import INFINITY, new_solver
from algorithms.search.meter import Meter
from algorithms.search.model import Flags, Floats, Model
from certificates.certificate import Total
from certificates.instance import Schedule

PRICE_SCALES = (10, 1000, 10**5, 10**8, 10**12)
# The LP starts with each job's quickest machines, and takes in others as their prices call for.
FIRST_MACHINES = 3


class Assignment:
    """Can the jobs be placed below `limit`? `parts[machine, job]` is the part of a room that a job takes."""

    def __init__(self, model: Model, limit: Fraction, meter: Meter) -> None:
        self.model, self.limit, self.meter = model, limit, meter
        groups = [model.groups[number] for number in model.group_of]
        meter.spend(model.job_count * model.machine_count // 5)
        self.sizes = [model.base[group.row] for group in groups]
        self.rooms = [ceil(model.room(group, limit)) - 1 for group in groups]
        rows = [
            [size / max(room, 1) if size <= room else 2.0 for size in sizes]
            for sizes, room in zip(self.sizes, self.rooms, strict=True)
        ]
        self.parts = np.array(rows)
        self.usable = np.array([group.allowed for group in groups]) & (self.parts <= 1)
        fastest = max(group.speed for group in model.groups)
        self.prices = np.array([float(group.speed / fastest) for group in groups])
        self.shares = np.zeros(self.parts.shape)

    def costs(self) -> Floats:
        costs: Floats = np.where(self.usable, self.prices[:, None] * self.parts, np.inf)
        return costs

    def relax(self) -> Total | None:
        """Solve the LP, keeping its `prices` and `shares`. Return a step if it rules the limit out."""
        if not self.usable.any(axis=0).all():
            return Total([0] * self.model.machine_count)
        ties = np.random.default_rng(0).random(self.parts.shape) * 1e-11
        ranks = np.argsort(np.argsort(self.costs() + ties, axis=0), axis=0)
        chosen = self.usable & (ranks < FIRST_MACHINES)
        while True:
            solver = self._program(chosen, integral=False)
            solver.run()
            self.meter.spend(solver.getNumNz() + 20 * max(solver.getInfo().simplex_iteration_count, 0))
            if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return None
            solution = solver.getSolution()
            self.shares[chosen] = np.array(solution.col_value)[:-1]
            self.prices = np.maximum(-np.array(solution.row_dual)[self.model.job_count :], 0)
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

    def mip(self, choices: int, nodes: int) -> tuple[highspy.Highs, Flags]:
        """After `relax` has found no proof: a MIP over about this many placements, the cheapest ones."""
        costs = self.costs()
        extra = costs - costs.min(axis=0)
        slack = max(self.prices.sum() - costs.min(axis=0).sum(), 0)
        cutoff = min(slack, np.sort(extra, axis=None)[min(choices, extra.size - 1)])
        chosen = self.usable & (extra <= cutoff + 1e-12)
        solver = self._program(chosen, integral=True)
        solver.setOptionValue("mip_max_nodes", nodes)
        solver.setOptionValue("mip_max_improving_sols", 1)
        solver.setOptionValue("random_seed", self.meter.random.getrandbits(30))
        return solver, chosen

    def _program(self, chosen: Flags, integral: bool) -> highspy.Highs:
        """The LP minimises the fullest machine's part; the MIP holds it at 1 and minimises the cost."""
        machines, jobs = np.nonzero(chosen)
        count, job_count, machine_count = len(jobs), self.model.job_count, self.model.machine_count
        solver, none = new_solver(), np.zeros(0, dtype=np.int32)
        solver.setOptionValue("time_limit", self.meter.effort.seconds_left())
        lower = np.concatenate([np.ones(job_count), np.full(machine_count, -INFINITY)])
        upper = np.concatenate([np.ones(job_count), np.zeros(machine_count)])
        solver.addRows(len(lower), lower, upper, 0, none, none, np.zeros(0))
        # The MIP's cuts are much stronger on whole sizes.
        scales = np.array([float(min(max(room, 1), 10**6)) if integral else 1.0 for room in self.rooms])
        places = np.stack([jobs, job_count + machines], axis=1).ravel().astype(np.int32)
        values = np.stack(
            [np.ones(count), np.round(self.parts[chosen] * scales[machines], 9)], axis=1
        ).ravel()
        costs = (self.costs() - self.costs().min(axis=0))[chosen] if integral else np.zeros(count)
        costs /= max(costs.max(), 1e-30)
        starts, tops = (
            np.arange(0, 2 * count, 2, dtype=np.int32),
            np.full(count, 1.0 if integral else INFINITY),
        )
        solver.addCols(count, costs, np.zeros(count), tops, 2 * count, starts, places, values)
        rows = np.arange(job_count, job_count + machine_count, dtype=np.int32)
        solver.addCol(
            float(not integral), float(integral), 1.0 if integral else INFINITY, len(rows), rows, -scales
        )
        if integral:
            solver.changeColsIntegrality(
                count, np.arange(count, dtype=np.int32), np.ones(count, dtype=np.uint8)
            )
        return solver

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


def found_schedule(solver: highspy.Highs, chosen: Flags) -> Schedule | None:
    """What a MIP from `Assignment.mip` found."""
    if solver.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return None
    shares = np.full(chosen.shape, -1.0)
    shares[chosen] = np.array(solver.getSolution().col_value)[:-1]
    schedule: Schedule = shares.argmax(axis=0).tolist()
    return schedule
