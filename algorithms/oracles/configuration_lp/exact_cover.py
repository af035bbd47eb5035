"""Exact cover by the listed sets, with the branching of Ryan and Foster (1981). A failed search is a proof.

If the LP takes half of each of {a, b}, {b, c} and {a, c}, one case has a and b together, and one apart.
"""

from dataclasses import dataclass, replace

import numpy as np

from algorithms.loads.columns import Flags, Floats, Indices
from algorithms.oracles.configuration_lp.enumeration import Listing
from algorithms.oracles.configuration_lp.master import TOLERANCE, Master, Optimum
from algorithms.oracles.problem import Problem
from algorithms.solution import Meter
from certificates.certificate import Choose, Cover, CoverStep, Pair, Tally
from certificates.instance import Job, Machine

TALLY_SCALES = (1, 2, 6, 12, 60, 360, 2520, 10**5, 10**7)
# Before paying for an LP, try to settle a case within this many plain choices.
FIRST_CHOICES = 2000
QUICK_CHOICES = 25


@dataclass(frozen=True)
class Case:
    """The living sets (by number), the uncovered jobs, the machines and gap left, and the sets chosen."""

    alive: Indices
    uncovered: Flags
    counts: Indices
    gap: int
    chosen: tuple[int, ...] = ()


class CoverSearch:
    """After `run`, `found` holds a cover's sets if there is one, and `steps` the tree if there is none."""

    def __init__(self, problem: Problem, listing: Listing, meter: Meter) -> None:
        self.problem, self.listing, self.meter = problem, listing, meter
        jobs, sets = problem.job_count, listing.sets
        meter.spend(2 * len(sets))
        # Short sets are padded with a job that does not exist.
        longest = max((len(members) for _, members in sets), default=1)
        padded = [members + (jobs,) * (longest - len(members)) for _, members in sets]
        self.jobs = np.array(padded, dtype=np.int64).reshape(len(sets), longest)
        self.holds = np.zeros((jobs + 1, len(sets)), dtype=np.bool_)
        self.holds[self.jobs, np.arange(len(sets))[:, None]] = True
        self.group = np.array([number for number, _ in sets], dtype=np.int64)
        self.loss = np.array(listing.losses, dtype=np.int64 if listing.gap < 2**62 else object)
        self.number_of = {column: number for number, column in enumerate(sets)}
        self.steps: list[CoverStep] = []
        self.found: list[tuple[int, tuple[Job, ...]]] | None = None
        # About how many steps the checker will take.
        self.cost = len(sets) * (2 * jobs + (1 + len(sets) // 4096) * longest)
        uncovered = np.ones(jobs, dtype=np.bool_)
        uncovered[listing.ignore] = False
        counts = np.array([len(group.machines) for group in problem.groups], dtype=np.int64)
        self.root = Case(np.arange(len(sets)), uncovered, counts, listing.gap)
        self.master = Master(uncovered.astype(np.int64), counts, meter)
        self.in_master: Indices = np.zeros(0, dtype=np.int64)

    def run(self, until: int) -> bool:
        """Whether the search ended before the meter reached `until`."""
        cases, choices = [self.root], FIRST_CHOICES
        while cases and self.found is None:
            if self.meter.used >= until:
                return False
            case = cases.pop()
            if not self._by_choices(case, choices):
                cases += reversed(self._by_relaxation(case))
            choices = QUICK_CHOICES
        return True

    def step(self) -> Cover:
        sets: dict[Machine, list[list[Job]]] = {}
        for number, members in self.listing.sets:
            sets.setdefault(self.problem.groups[number].machines[0], []).append(list(members))
        weights = self.listing.weights
        return Cover(
            weights.weights, weights.most, sets, self.steps, self.listing.ignore, greedy=weights.greedy
        )

    def _scarcest(self, case: Case) -> tuple[Job, int]:
        """The uncovered job that is in the fewest living sets, and their number."""
        self.meter.spend(12 + len(case.alive) // 30)
        self.cost += (1 + len(self.jobs) // 4096) * (self.problem.job_count // 2 + 10)
        counts = np.bincount(self.jobs[case.alive].ravel(), minlength=len(self.holds))[:-1]
        job = int(np.where(case.uncovered, counts, len(self.jobs) + 1).argmin())
        return job, int(counts[job])

    def _choose(self, case: Case, number: int) -> Case:
        self.meter.spend(20 + len(case.alive) // 100)
        group, members = self.listing.sets[number]
        gap, counts, uncovered = (
            case.gap - self.listing.losses[number],
            case.counts.copy(),
            case.uncovered.copy(),
        )
        counts[group] -= 1
        uncovered[list(members)] = False
        alive = case.alive[self.loss[case.alive] <= gap]
        for job in members:
            alive = alive[~self.holds[job][alive]]
        if not counts[group]:
            alive = alive[self.group[alive] != group]
        return Case(alive, uncovered, counts, gap, (*case.chosen, number))

    def _holding(self, case: Case, job: Job) -> list[int]:
        numbers: list[int] = case.alive[self.holds[job][case.alive]].tolist()
        return numbers

    def _by_choices(self, start: Case, allowance: int) -> bool:
        """Settle the case with `choose` alone, if this many cases are enough."""
        cases, steps, cost = [start], [], self.cost
        while cases:
            case = cases.pop()
            if not case.uncovered.any():
                self.found = [self.listing.sets[number] for number in case.chosen]
                return True
            job, count = self._scarcest(case)
            allowance -= count
            if allowance < 0 or (count > 50 and len(case.alive) > 5000):
                self.cost = cost
                return False
            if count:
                steps.append(Choose(job))
                cases += [self._choose(case, number) for number in reversed(self._holding(case, job))]
        self.steps += steps
        return True

    def _by_relaxation(self, case: Case) -> list[Case]:
        """Take one step, guided by the LP over the living sets, and return the cases that it leaves."""
        job, count = self._scarcest(case)
        optimum = self._relax(case) if count > 1 else None
        if optimum is not None and optimum.excess > TOLERANCE and self._tally(case, optimum.weights):
            return []
        if optimum is not None and optimum.excess <= TOLERANCE and count > 2:
            used = np.flatnonzero(optimum.amounts > 1e-6)
            numbers, amounts = self.in_master[used], optimum.amounts[used]
            covered = self.holds[:-1, numbers].sum(axis=1) > 0
            fits = np.bincount(self.group[numbers], minlength=len(case.counts)) <= case.counts
            if fits.all() and covered[case.uncovered].all():
                self.found = [self.listing.sets[number] for number in (*case.chosen, *numbers.tolist())]
                return []
            if pair := self._pair(numbers, amounts):
                self.steps.append(Pair(list(pair)))
                first, second = self.holds[pair[0]][case.alive], self.holds[pair[1]][case.alive]
                return [
                    replace(case, alive=case.alive[keep]) for keep in (first == second, ~(first & second))
                ]
        self.steps.append(Choose(job))
        return [self._choose(case, number) for number in self._holding(case, job)]

    def _pair(self, numbers: Indices, amounts: Floats) -> tuple[Job, Job] | None:
        """Two heavy jobs that the LP has partly together and partly apart."""
        holds = self.holds[:-1, numbers].astype(np.float64)
        together = np.einsum("js,ks->jk", holds * amounts, holds)
        apart = np.diag(together)[:, None] - together
        self.meter.spend(50 + holds.size * len(holds) // 2000)
        heaviest = max(*self.listing.weights.weights, 1)
        heavy = np.array([0.05 + weight / heaviest for weight in self.listing.weights.weights])
        merit = np.minimum(together, apart) * (heavy[:, None] + heavy[None, :])
        first, second = np.unravel_index(merit.argmax(), merit.shape)
        return (int(first), int(second)) if merit[first, second] > 1e-6 else None

    def _relax(self, case: Case) -> Optimum | None:
        """Solve the LP, which holds only the sets that have been needed lately."""
        master, jobs, groups = self.master, self.jobs[case.alive], self.group[case.alive]
        living = np.zeros(len(self.jobs), dtype=np.bool_)
        living[case.alive] = True
        if len(master.columns) > 12 * master.rows:
            stale = ~living[self.in_master]
            master.drop(stale)
            self.in_master = self.in_master[~stale]
        master.permit(living[self.in_master])
        master.ask(case.uncovered.astype(np.int64), case.counts)
        while (optimum := master.solve()) is not None and optimum.excess > TOLERANCE:
            self.meter.spend(30 + jobs.size // 150)
            weights = np.append(optimum.weights, 0)[jobs].sum(axis=1)
            carried = self._heaviest(weights, groups) @ case.counts
            if optimum.weights @ case.uncovered > carried * (1 + 1e-4):
                break
            gains = weights - optimum.most[groups]
            best = np.flatnonzero(gains > 10 * TOLERANCE)
            best = case.alive[best[np.argsort(-gains[best], kind="stable")[: master.rows]]]
            if not master.add(self.listing.sets[number] for number in best.tolist()):
                break
            added = [self.number_of[column] for column in master.columns[len(self.in_master) :]]
            self.in_master = np.concatenate([self.in_master, added])
        return optimum

    def _heaviest(self, weights: Floats, groups: Indices) -> Floats:
        most = np.zeros(len(self.problem.groups))
        np.maximum.at(most, groups, weights)
        return most

    def _tally(self, case: Case, duals: Floats) -> bool:
        jobs, groups = self.jobs[case.alive], self.group[case.alive]
        duals = np.where(case.uncovered, duals, 0.0)
        for scale in TALLY_SCALES:
            self.meter.spend(20 + jobs.size // 150)
            # These whole numbers are small enough for floats to add exactly.
            weights = np.rint(duals * (scale / max(float(duals.max()), 1e-30)))
            if weights.sum() > self._heaviest(np.append(weights, 0)[jobs].sum(axis=1), groups) @ case.counts:
                self.steps.append(Tally([int(weight) for weight in weights]))
                self.cost += (
                    2 * len(jobs) + int((jobs < self.problem.job_count).sum()) // 2 + 4 * len(weights)
                )
                return True
        return False
