"""Worst-case loads over a polytope: an exact point from below, and row multipliers from above."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from math import lcm
from typing import NamedTuple

import numpy as np

from algorithms.loads.columns import Exact, Floats, Indices, over, tame
from algorithms.loads.guide import Guide, Sketch
from algorithms.loads.linear import Linear, at_point
from algorithms.loads.load import PointLoad, WorstCase
from algorithms.loads.program import Program, Rough
from algorithms.loads.simplex import Matrix, Row
from certificates.certificate import Dual, Scenario
from certificates.errors import Malformed
from certificates.instance import Instance, Machine

# For the point at which all the jobs are greatest: the microseconds for a guess, the most tight rows for
# which it is made exact, a denominator that is too long, and the parts of a unit that it is then rounded to.
FULLEST_WORK, FEW_TIGHT, LONG, PARTS = 200_000, 32, 10**50, 1024


class Part(NamedTuple):
    """A set's program, with the job behind each variable and the constraint behind each row."""

    program: Program
    jobs: Indices
    rows: Indices


class Binding(NamedTuple):
    """The members of a constraint that binds, and how far they have overrun once it is tight."""

    reserve: Fraction
    jobs: Indices


class Peak(NamedTuple):
    """A set's worst-case size, a scenario that attains it, and multipliers that prove it."""

    size: Fraction
    scenario: Scenario
    multipliers: Row


def _empty(rows: list[int]) -> Malformed:
    shown = ", ".join(map(str, rows[:10])) + (", …" if len(rows) > 10 else "")
    what = f"constraints {shown} together" if len(rows) > 1 else f"constraint {shown}"
    reason = f"the polytope is empty: no sizes between lower and upper meet {what}"
    return Malformed(reason, "/uncertainty/constraints" + (f"/{rows[0]}" if len(rows) == 1 else ""))


class PolytopeLoad(PointLoad):
    """Rows are scaled to whole numbers, and sizes are measured up from `base`.

    A job with no positive coefficient is never worse for being at its upper size, and stays there. One with
    no negative coefficient rises only for its own machine's sake. That keeps each machine's program small.
    """

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        constraints = self.constraints = instance.constraints
        self.measured: dict[bytes, WorstCase] = {}
        self.scales: list[int] = []
        self.heights: list[int] = []
        jobs: list[int] = []
        entries: list[int] = []
        limits = []
        for constraint in constraints:
            limit = constraint.at_most * instance.unit
            scale = lcm(limit.denominator, *{number.denominator for number in constraint.coefficients})
            whole = [number.numerator * (scale // number.denominator) for number in constraint.coefficients]
            self.scales.append(scale)
            self.heights.append(1 << max(map(abs, whole), default=0).bit_length())
            limits.append(int(limit * scale))
            jobs += constraint.jobs
            entries += whole
        rows = np.repeat(np.arange(len(constraints)), [len(constraint.jobs) for constraint in constraints])
        stated = np.array(jobs, dtype=np.intp), rows, np.array(entries, dtype=object), limits
        self._reduce(*stated)
        self._check_not_empty()
        self.binding = self._binding(*stated)

    def _binding(
        self, jobs: Indices, rows: Indices, entries: Indices, limits: list[int]
    ) -> list[Binding] | None:
        """For the test `tight`, by falling reserve. None if the lower sizes break a constraint."""
        found, ends = [], np.searchsorted(rows, np.arange(len(limits) + 1)).tolist()
        for limit, start, end in zip(limits, ends, ends[1:], strict=False):
            own, factors = jobs[start:end], entries[start:end]
            if (slack := limit - factors @ self.columns.lower[0][own].astype(object)) < 0:
                return None
            own, factors = own[rising := factors > 0], factors[rising]
            if factors @ self.columns.deviation[0][own].astype(object) > slack:
                found.append(Binding(Fraction(slack, factors.max()), own))
        return sorted(found, key=lambda row: row.reserve, reverse=True)

    def _reduce(self, jobs: Indices, rows: Indices, entries: Indices, limits: list[int]) -> None:
        count, deviation = self.columns.job_count, self.columns.deviation[0]
        self.movable = (np.bincount(jobs[entries > 0], minlength=count) > 0) & (deviation > 0)
        eases = np.bincount(jobs[entries < 0], minlength=count) > 0
        self.two_sided = np.flatnonzero(self.movable & eases)
        # A job in no row matters only to its own machine, so other machines' scenarios can leave it out.
        self.always_raised = np.flatnonzero(~self.movable & eases & (deviation > 0))
        self.base = np.where(self.movable, self.columns.lower[0], self.columns.upper[0])
        self.limits = np.array(limits, dtype=object)
        np.subtract.at(self.limits, rows, entries * self.base[jobs].astype(object))
        kept = np.flatnonzero(self.movable[jobs] & (entries != 0))
        kept = kept[np.argsort(jobs[kept], kind="stable")]
        self.entry_rows, self.entries = rows[kept], entries[kept]
        self.starts = np.searchsorted(jobs[kept], np.arange(count + 1))
        self.top = max(int(deviation.max(initial=0)), 1)
        heights = np.array(self.heights, dtype=object)
        self.rough = Rough(
            over(deviation, self.top),
            np.clip((self.entries / heights[self.entry_rows]).astype(np.float64), -1, 1),
            np.array([tame(Fraction(*pair)) for pair in zip(self.limits, heights * self.top, strict=True)]),
        )
        tiny = abs(self.rough.entries) < 1e-100
        self.rough.entries[tiny] = np.where(self.entries[tiny] > 0, 1e-100, -1e-100)

    def _check_not_empty(self) -> None:
        part = self.part(np.zeros(0, dtype=np.intp))
        for row in np.setdiff1d(np.flatnonzero(self.limits < 0), part.rows).tolist():
            raise _empty([row])
        point, _, multipliers = part.program.solve()
        if point is None:
            raise _empty(sorted(int(part.rows[row]) for row in multipliers))

    def entries_of(self, jobs: Indices) -> tuple[Indices, Indices]:
        """Where these jobs' entries are stored, and for each entry its job's place in `jobs`."""
        counts = self.starts[jobs + 1] - self.starts[jobs]
        places = np.repeat(np.arange(len(jobs)), counts)
        return np.arange(len(places)) + (self.starts[jobs] - np.cumsum(counts) + counts)[places], places

    def part(self, own: Indices) -> Part:
        jobs = own[self.movable[own]]
        wanted = np.ones(len(jobs), dtype=np.intp)
        if len(self.two_sided):
            jobs = np.concatenate([jobs, np.setdiff1d(self.two_sided, jobs, assume_unique=True)])
            wanted = np.pad(wanted, (0, len(jobs) - len(wanted)))
        stored, places = self.entries_of(jobs)
        rows, entry_rows = np.unique(self.entry_rows[stored], return_inverse=True)
        rough = Rough(self.rough.spans[jobs], self.rough.entries[stored], self.rough.limits[rows])
        spans = self.columns.deviation[0][jobs].astype(object)
        program = Program(
            wanted, spans, Matrix(entry_rows, places, self.entries[stored]), self.limits[rows], rough
        )
        return Part(program, jobs, rows)

    def peak(self, own: Indices) -> Peak:
        """The exact worst case of one set of jobs."""
        part = self.part(own)
        point, unit, multipliers = part.program.solve()
        assert point is not None, "the polytope was shown not to be empty"
        size = int(self.base[own].sum()) + Fraction(int(point[part.program.wanted > 0].sum()), unit)
        return Peak(size, self._scenario(own, part, point, unit), self._true_multipliers(part, multipliers))

    def _scenario(self, own: Indices, part: Part, point: Exact, unit: int) -> Scenario:
        raised = own[~self.movable[own] & (self.columns.deviation[0][own] > 0)]
        scenario = dict.fromkeys([*self.always_raised.tolist(), *raised.tolist()], whole := Fraction(1))
        for job, value, span in zip(part.jobs.tolist(), point, part.program.spans * unit, strict=True):
            if value:
                scenario[job] = whole if value == span else Fraction(value, span)
        return dict(sorted(scenario.items()))

    @cached_property
    def _fullest(self) -> Linear:
        """Any point gives a bound. A vertex of many rows is slow and long, so it is rounded."""
        part = self.part(every := np.arange(self.columns.job_count))
        program, guess = part.program, part.program.guess(FULLEST_WORK)
        if guess.point.any() and guess.tight.sum() <= FEW_TIGHT:
            vertex = at_point(self.columns, self.worst_point(every))
            if vertex.scale < LONG:
                return vertex
        # Rounding down raises a row by its negative entries, so each row leaves room for those.
        spans, entries, limits = program.rough
        eased = np.bincount(program.matrix.rows, np.minimum(entries, 0), len(limits))
        if eased.any() and guess.point.any():
            inside = Rough(spans, entries, limits + eased * (1e-6 + tame(Fraction(1, self.top * PARTS))))
            guess = replace(program, rough=inside).guess(FULLEST_WORK)
        shares = (guess.point / np.maximum(spans, 1e-300)).clip(0, 1) * (1 - 1e-7)
        point = program.spans * (shares * 2**40).astype(np.int64) * PARTS >> 40
        feasible = (program.matrix.taken_from(program.limits * PARTS, point) >= 0).all()
        start = self._scenario(every, part, point, PARTS) if feasible else self.worst_point(every[:0])
        return at_point(self.columns, self.lifted(start, every.tolist()))

    def lifted(self, scenario: Scenario, jobs: list[int]) -> Scenario:
        """A point at least as high: each of these jobs in turn rises by as many units as the rows allow."""
        deviation, slack, lifted = self.columns.deviation[0], self.limits.tolist(), dict(scenario)

        def column(job: int) -> list[tuple[int, int]]:
            stored = slice(self.starts[job], self.starts[job + 1])
            return list(zip(self.entry_rows[stored].tolist(), self.entries[stored], strict=True))

        for job, z in scenario.items():
            for row, entry in column(job):
                slack[row] -= entry * z * int(deviation[job])
        for job in jobs:
            span, z = int(deviation[job]), lifted.get(job, Fraction(0))
            rise = min([span * (1 - z), *(slack[row] // entry for row, entry in column(job) if entry > 0)])
            if rise:
                lifted[job] = z + Fraction(rise, span)
                for row, entry in column(job):
                    slack[row] -= entry * rise
        return dict(sorted(lifted.items()))

    def worst_point(self, jobs: Indices) -> Scenario:
        return self.peak(jobs).scenario

    @cached_property
    def guide(self) -> Guide:
        return PolytopeGuide(self)

    def _true_multipliers(self, part: Part, multipliers: Row) -> Row:
        rows = part.rows.tolist()
        return {rows[row]: value * self.scales[rows[row]] for row, value in sorted(multipliers.items())}

    def _rounded(self, part: Part, guessed: Floats) -> Row:
        """Exact multipliers near the guessed ones, with a short common denominator."""
        rough = {row: Fraction(value) for row, value in enumerate(guessed.tolist()) if value > 1e-12}
        near = {row: value.limit_denominator(10**6) for row, value in rough.items()}
        if lcm(*(value.denominator for value in near.values())) > 2**40:
            near = {row: Fraction(round(value * 2**40), 2**40) for row, value in rough.items()}
        return {row: value / self.heights[part.rows[row]] for row, value in near.items() if value}

    def size(self, machine: Machine, jobs: Indices) -> Fraction:
        return self.peak(jobs).size

    def worst_case(self, schedule: Indices) -> WorstCase:
        """The last few are kept, since a run measures each schedule again for its evidence."""
        found = self.measured.pop(key := schedule.tobytes(), None) or self._worst_case(schedule)
        self.measured = dict([*self.measured.items(), (key, found)][-4:])
        return found

    def _worst_case(self, schedule: Indices) -> WorstCase:
        """Only the worst machine needs its exact optimum. For the others, any low enough bound will do."""
        groups, time = self.columns.groups(schedule), self.columns.time
        duals = [Dual(rows={}) for _ in groups]
        makespan, scenario = Fraction(-1), {}
        for ceiling, machine in self.ceilings(schedule):
            if ceiling <= makespan:
                break
            own = groups[machine]
            if makespan >= 0 and len(own) > 8:
                part = self.part(own)
                multipliers = self._rounded(part, part.program.guess()[1])
                if time(machine, int(self.base[own].sum()) + part.program.bound(multipliers)) <= makespan:
                    duals[machine] = Dual(rows=self._true_multipliers(part, multipliers))
                    continue
            peak = self.peak(own)
            duals[machine] = Dual(rows=peak.multipliers)
            if time(machine, peak.size) > makespan:
                makespan, scenario = time(machine, peak.size), peak.scenario
        return WorstCase(makespan, duals, scenario)


class PolytopeGuide(Guide):
    """Any row multipliers give a form that is nowhere below the load."""

    def __init__(self, load: PolytopeLoad) -> None:
        super().__init__(load.columns)
        self.load = load
        self.base = self.floats(load.base)
        self.scale = load.top / load.columns.top
        self.spans = load.rough.spans * load.movable * self.scale
        self.cost = 2000 + 600 * min(load.columns.machine_count, 48)
        self.owners = np.repeat(np.arange(len(self.spans)), np.diff(load.starts))

    def sketch(self, schedule: Indices, most: int) -> Sketch:
        """The multipliers of some machines' jobs, and those that make a constraint or two tight."""
        load, groups = self.load, self.columns.groups(schedule)
        duals = [self._multipliers(jobs) for jobs in groups[:: 2 * len(groups) // most + 1]]
        steepest = np.zeros(len(load.limits))
        np.maximum.at(steepest, load.entry_rows, load.rough.entries)
        rows = np.flatnonzero(steepest)
        rows = rows[np.argsort(load.rough.limits[rows] / steepest[rows], kind="stable")[:8]]
        for tight in [list(some) for count in range(3) for some in combinations(rows, count)][: most // 2]:
            duals.append(np.zeros(len(steepest)))
            duals[-1][tight] = 1 / steepest[tight]
        reserves, sizes = zip(*map(self._form, np.unique(np.round(duals, 9), axis=0)), strict=True)
        return Sketch(np.array([sizes]), np.array(reserves))

    def _multipliers(self, jobs: Indices) -> Floats:
        part, duals = self.load.part(jobs), np.zeros(len(self.load.limits))
        duals[part.rows] = part.program.guess()[1]
        return duals

    def _form(self, duals: Floats) -> tuple[float, Floats]:
        load = self.load
        prices = np.bincount(self.owners, load.rough.entries * duals[load.entry_rows], len(self.spans))
        reserve = np.maximum(-prices, 0) @ self.spans + duals @ load.rough.limits * self.scale
        return float(reserve), self.base + np.clip(1 - prices, 0, 1) * self.spans

    def alone(self) -> Floats:
        """Exact unless some job has coefficients of both signs."""
        load, spans = self.load, self.spans.copy()
        eased = np.bincount(load.entry_rows[load.rough.entries < 0], minlength=len(load.limits)) > 0
        binding = ~eased[load.entry_rows]
        most = load.rough.limits[load.entry_rows[binding]] / load.rough.entries[binding] * self.scale
        np.minimum.at(spans, self.owners[binding], most)
        return np.atleast_2d(np.add(self.base, spans))

    def typical(self) -> list[Floats]:
        """Where constraints overlap, one set's multipliers say little of another's, so `alone` counts too."""
        sample = np.arange(0, self.columns.job_count, self.columns.machine_count)
        return [self._form(self._multipliers(sample))[1][None], self.alone()]
