"""Descent by moves and swaps (Finn and Horowitz, 1979), for one load or several at once.

Swapping a 3 for a 2 turns 3+3 | 2+2 into 3+2 | 3+2. Each part of each load gives each machine a *score*,
and a step lowers Σ exp(score / heat). While the heat is high that also rewards a lower total, which gathers
the jobs that overrun on few machines; as it falls, only the worst machine counts.
"""

from fractions import Fraction
from random import Random
from typing import NamedTuple

import numpy as np

from algorithms.loads.columns import Floats, Indices
from algorithms.loads.guide import RUNS, Guide, Offer, Reading, swapped
from algorithms.loads.load import Load
from algorithms.solution import Effort, Solution
from certificates.instance import Machine

# A step looks at this many jobs of each machine, and this many parts of each load.
SAMPLE = 26
MOST_PARTS = 5
# The heats of one cycle, as parts of the gap that is left.
HEATS = (1 / 2, 1 / 8, 1 / 32, 1 / 128, 1 / 1024)
_PLACES = np.arange(SAMPLE)
WORK_A_STEP = 150
NEGLIGIBLE = 1e-11
# A step that gains less than this in score is taken, but is no reason to go on.
SLIGHT = 2e-6
# On huge instances, local search stops this close to the bound.
HUGE, CLOSE_ENOUGH = 50_000, 1e-3


class Term(NamedTuple):
    """A part's score is (load / its unit − 1) × `steepness`."""

    guide: Guide
    units: Floats
    steepness: float = 1.0

    def scores(self, machine: Machine, reading: Reading) -> Floats:
        return np.asarray(
            (reading.sizes * self.guide.columns.pace[machine] / self.units - 1) * self.steepness
        )


class Held(NamedTuple):
    """A machine's jobs, largest first, with a reading and scores for each term."""

    jobs: Indices
    readings: list[Reading]
    scores: list[Floats]
    peak: float


class Descent:
    def __init__(self, terms: list[Term], effort: Effort) -> None:
        self.terms, self.effort = terms, effort
        self.columns = terms[0].guide.columns
        self.random = Random(effort.seed)
        self.draws = np.random.default_rng(self.random.getrandbits(64))
        self.smallness = -np.sum([term.guide.alone().min(axis=0) for term in terms], axis=0)
        self.cost = max(term.guide.cost for term in terms)
        self.held: list[Held] = []
        self.peaks = np.zeros(0)

    def hold(self, machine: Machine, jobs: Indices) -> Held:
        jobs = jobs[self.smallness[jobs].argsort()]
        readings = [term.guide.read(machine, jobs) for term in self.terms]
        scores = [term.scores(machine, reading) for term, reading in zip(self.terms, readings, strict=True)]
        return Held(jobs, readings, scores, max(float(part.max()) for part in scores))

    def survey(self, schedule: Indices) -> list[Held]:
        return [self.hold(machine, jobs) for machine, jobs in enumerate(self.columns.groups(schedule))]

    def schedule(self, held: list[Held]) -> Indices:
        schedule = np.empty(self.columns.job_count, dtype=np.intp)
        for machine, own in enumerate(held):
            schedule[own.jobs] = machine
        return schedule

    def improve(self, start: list[Held], steps: int, patience: int, enough: float = 0.0) -> list[Held]:
        """The best state seen in `steps` steps, or until `patience` cycles in a row gain next to nothing."""
        best, record, idle = start, peak(start), 0
        count, steps = len(start), steps // self.cost
        stall, length = min(2 * count + 2, 200), max(steps // len(HEATS) // patience, 20)
        work = self.cost * len(self.terms) * (WORK_A_STEP + self.columns.job_count // count // 10)
        while count > 1 and idle < patience:
            self.held, self.peaks, before = best.copy(), np.array([own.peak for own in best]), record
            for _ in range(idle):
                self._kick()
            for heat in HEATS:
                failures = 0
                for _ in range(length):
                    if record <= enough + NEGLIGIBLE or steps <= 0 or self.effort.spent(work):
                        return best
                    steps -= 1
                    gain = self._step(*self._pair(), heat * record)
                    failures = 0 if gain > SLIGHT else failures + 1
                    if gain and self.peaks.max() < record - NEGLIGIBLE:
                        best, record = self.held.copy(), float(self.peaks.max())
                    if failures > stall:
                        break
            idle = 0 if record < before * 0.99 - 10 * SLIGHT else idle + 1
        return best

    def _pair(self) -> tuple[Machine, Machine]:
        """A machine with a high score, and one with a low score that could take some job of it."""
        random, peaks = self.random, self.peaks
        if random.random() < 0.5:
            source = int(peaks.argmax())
        else:
            source = max(random.choices(range(len(peaks)), k=2), key=peaks.__getitem__)
        jobs = self.held[source].jobs
        choices = self.columns.choices(int(random.choice(jobs))) if len(jobs) else range(len(peaks))
        others = [
            machine for machine in random.choices(choices, k=random.choice((1, 4))) if machine != source
        ]
        target = min(others, key=peaks.__getitem__, default=None)
        return source, (source + random.randrange(1, len(peaks))) % len(peaks) if target is None else target

    def _offer(self, source: Machine, target: Machine) -> Offer:
        """Some jobs that could go from source to target: of every order of size, the largest most often."""
        jobs = self.held[source].jobs
        if eligible := self.columns.eligible:
            seen = jobs[:: len(jobs) // (50 * SAMPLE) + 1].tolist()
            jobs = np.array([job for job in seen if target in (eligible[job] or (target,))], dtype=np.intp)
        run = jobs[int(self.random.random() * len(jobs)) :][: RUNS[-1]]
        if len(jobs) > SAMPLE:
            spread = (_PLACES + self.random.random()) / SAMPLE
            jobs = jobs[(spread**2.5 * (len(jobs) - SAMPLE)).astype(np.intp) + _PLACES]
        return Offer(np.concatenate([jobs, run]), len(run))

    def _estimates(self, machine: Machine, leaving: Offer, coming: Offer) -> Floats:
        """Scores by part, set that leaves and set that comes."""
        own, found = self.held[machine], []
        for term, reading, scores in zip(self.terms, own.readings, own.scores, strict=True):
            parts = scores.argsort()[-MOST_PARTS:]
            factor = (self.columns.pace[machine] * term.steepness / term.units[parts])[:, None, None]
            found.append(
                term.guide.exchanged(machine, reading, parts, leaving, coming) * factor - term.steepness
            )
        return np.concatenate(found)

    def _step(self, first: Machine, second: Machine, heat: float) -> float:
        """Make the best move or swap between two machines, and return about how much score it saved."""
        going, coming = self._offer(first, second), self._offer(second, first)
        level = max(self.held[first].peak, self.held[second].peak)

        def pressure(scores: Floats) -> Floats:
            return np.asarray(np.exp(np.minimum(np.maximum((scores - level) / heat, -60), 60)).sum(axis=0))

        def total(*both: Held) -> float:
            return float(pressure(np.concatenate([scores for own in both for scores in own.scores])))

        table = (
            pressure(self._estimates(first, going, coming))
            + pressure(self._estimates(second, coming, going)).T
        )
        out, back = divmod(int(table.argmin()), len(coming.sets))
        if not table[out, back] < table[-1, -1] * (1 - 1e-7):
            return 0.0
        after = self._exchanged(first, second, going.chosen(out), coming.chosen(back))
        saved = 1 - total(*after) / total(self.held[first], self.held[second])
        if not saved > 1e-9:
            return 0.0
        self._adopt((first, second), after)
        return saved * heat

    def _exchanged(self, first: Machine, second: Machine, going: Indices, coming: Indices) -> list[Held]:
        ways = (first, going, coming), (second, coming, going)
        return [
            self.hold(machine, swapped(self.held[machine].jobs, out, back)) for machine, out, back in ways
        ]

    def _adopt(self, machines: tuple[Machine, Machine], after: list[Held]) -> None:
        for machine, own in zip(machines, after, strict=True):
            self.held[machine], self.peaks[machine] = own, own.peak

    def _kick(self) -> None:
        """A random swap, to leave a local optimum."""
        first, second = self._pair()
        going, coming = (
            self.draws.permutation(self._offer(*way).jobs)[:1] for way in ((first, second), (second, first))
        )
        self._adopt((first, second), self._exchanged(first, second, going, coming))


def peak(held: list[Held]) -> float:
    return max(own.peak for own in held)


def step_allowance(job_count: int) -> int:
    """Steps for one descent: few for small instances, and few for huge ones, where greedy starts are good."""
    return min(30 * job_count, 3000) if job_count <= 50_000 else 1500


def descend(
    load: Load, best: Solution, start: Indices, effort: Effort, steps: int, patience: int
) -> Solution:
    """`best`, or what a descent for one load makes of `start` if that is better."""
    enough, guide = CLOSE_ENOUGH if len(start) > HUGE else 0.0, load.guide
    if best.makespan <= best.lower.bound * (1 + Fraction(enough)) or effort.spent():
        return best
    descent = Descent([Term(guide, np.full(guide.parts, guide.rough(best.lower.bound)))], effort)
    first = descent.survey(start)
    last = descent.improve(first, steps, patience, enough)
    if peak(last) < peak(first):
        schedule = descent.schedule(last)
        if (makespan := load.makespan(schedule)) < best.makespan:
            return Solution(schedule.tolist(), makespan, best.lower)
    return best
