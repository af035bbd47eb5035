"""One local search for any loads: simulated annealing (Kirkpatrick and others, 1983) over `walk`'s exchanges.

It lowers the total load, with a fine on loads above a target. The total gathers the overruns: if only one job
may overrun, two risky jobs cost less together than apart. It only steers, so callers measure its result.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from algorithms.loads.columns import Floats, Indices
from algorithms.loads.guide import Guide
from algorithms.oracles.compiling import compiled
from algorithms.oracles.local_search.walk import Array, Model, Rule, State, walk
from algorithms.oracles.multiplicative_weights import priced_schedule
from algorithms.solution import WORK_A_SECOND, Meter

# A load has at most this many forms, or the second number if the walk is not compiled.
MOST_FORMS, FEW_FORMS, MOST_ENTRIES = 96, 8, 6_000_000
SLOWER = 400
# A size counts as at most this many times its term's unit.
LONGEST = 4
STAGE, FEWEST_STAGES = 2000, 24
# A rise in cost is accepted with probability exp(−rise / temperature).
TOLERANCES = -np.log((np.arange(1024) + 0.5) / 1024)
WORK_A_JOB = 1500
HEATS = 0.02, 0.035, 0.05, 0.08
MOST_FINE = 1000
MIX = np.array([4, 32, 6, 12, 8])
UMIX = np.array([20, 0, 16, 4, 8])


class Term(NamedTuple):
    """Each part of the guide has the *level* (load / its unit − 1) × `steepness`."""

    guide: Guide
    units: Floats
    steepness: float = 1.0


class Cooling(NamedTuple):
    """The first and last temperature, in mean jobs, and the least fine."""

    temperatures: tuple[float, float]
    fine: float
    rise: float = 0.1
    decay: float = 0.25
    stage: int = 500
    own: int = 1
    lead: float = 0


class Found(NamedTuple):
    level: float
    schedule: Indices


class Search:
    """The forms are those that are best near `start`. `prices` say what each machine's time is worth."""

    def __init__(
        self, terms: Sequence[Term], start: Indices, meter: Meter, prices: Floats | None = None
    ) -> None:
        self.terms, self.meter, columns = terms, meter, terms[0].guide.columns
        if prices is None and columns.unrelated:
            prices = priced_schedule(columns, np.mean(terms[-1].guide.typical(), axis=0)).prices + 0.02
        prices = 1 / columns.pace if prices is None else prices
        self.prices = prices / prices.mean()
        most = min(max(MOST_ENTRIES // max(columns.lower.size, 1), 4), MOST_FORMS)
        self.model, self.budget = _model(terms, start, most, self.prices)
        self._hold(start)
        self.kernel = compiled(walk, (self.model, self.state, self.rule(0, 0, 0), 0, 0, 0), meter.effort)
        if not self.kernel and self.model.sizes.shape[2] > 2 * FEW_FORMS:
            self.model, self.budget = _model(terms, start, FEW_FORMS, self.prices)
            self._hold(start)
        meter.count(sum(term.guide.cost for term in terms) + self.model.sizes.size // 50)

    def _hold(self, schedule: Indices) -> None:
        model, jobs, machines = self.model, len(schedule), len(self.prices)
        place = np.append(schedule, np.arange(machines))
        counts = np.bincount(place)
        first, starts = np.append(0, np.cumsum(2 * counts + jobs // machines + 8)), np.cumsum(counts) - counts
        order = np.roll(np.arange(len(place)), machines)
        order = order[place[order].astype(np.min_scalar_type(machines)).argsort(kind="stable")]
        held, slot = np.zeros(first[-1], np.intp), np.empty_like(place)
        slot[order] = np.arange(len(place)) + np.repeat(first[:-1] - starts, counts)
        held[slot] = np.arange(len(place))
        sums = np.add.reduceat(model.sizes[model.rows[place[order]], order], starts, dtype=np.int32)
        self.state = State(
            *(place, held, first, first[:-1] + counts, slot, sums, np.zeros(machines), np.zeros(machines)),
            np.zeros((len(place), self.budget + 1), np.int32),
            np.zeros(len(place), np.bool_),
            schedule.copy(),
            np.full(1, np.inf),
            np.zeros((3, 3), np.intp),
            np.zeros((3, 2)),
        )
        self.meter.count(60 + len(place) * (sums.shape[1] + 50) // 500)

    def begin(self, schedule: Indices) -> Found:
        """Go to this schedule, and forget any better one."""
        if not np.array_equal(schedule, self.state.place[: len(schedule)]):
            self._hold(schedule)
        self.state.record[0] = np.inf
        self.step(self.rule(0, 0, 0), 0)
        return Found(float(self.state.record[0]), schedule)

    def rule(self, temperature: float, level: float, fine: float | Floats) -> Rule:
        targets, fines = 1 + level / np.maximum(self.model.steepness, 1), np.ones(len(self.prices)) * fine
        return Rule(TOLERANCES * temperature, targets, self.prices, fines, 1.0, np.zeros(0), 0.0, UMIX if self.terms[0].guide.columns.unrelated else MIX)

    def step(self, rule: Rule, work: int) -> None:
        each = 12 + sum(6 + (high - low) // 4 for low, high in self.model.spans.tolist())
        allowance = 1000 * work // (1 if self.kernel else SLOWER)
        (self.kernel or walk)(
            self.model, self.state, rule, self.meter.random.getrandbits(60), allowance, each
        )
        self.meter.count(work + 50)

    def anneal(self, cooling: Cooling, work: int, enough: float) -> Found:
        """The best that one run finds once it has left its start, which may be worse than that."""
        state, stages = self.state, max(work // cooling.stage, FEWEST_STAGES)
        temperatures = np.geomspace(*cooling.temperatures, stages) * len(self.prices) / len(state.best)
        first, fines = float(state.record[0]), np.full(len(self.prices), cooling.fine)
        for stage, temperature in enumerate(temperatures):
            if state.record[0] <= enough or self.meter.effort.spent():
                break
            if stage == stages // 10 and state.record[0] == first and cooling.own:
                state.record[0] = np.inf
            record = state.record[0]
            mean = float(np.minimum(state.levels, record + 10 * temperature) @ self.prices) / len(fines)
            self.step(self.rule(temperature, max(mean + cooling.lead*temperature, enough), fines), work // stages)
            # Fines that are all too mild let the overruns pile up on one machine after another.
            fines *= 1 + cooling.rise * (state.levels >= record) + cooling.rise * (state.levels.max() > record + 30 * temperature)
            fines = np.minimum(fines + (cooling.fine - fines) * cooling.rise * cooling.decay, MOST_FINE)
        return Found(float(state.record[0]), state.best.copy())

    def improve(self, start: Indices, work: int, enough: float) -> Found:
        """Runs from the best schedule so far, until the work is done or its level is `enough`."""
        meter, best, jobs = self.meter, self.begin(start), len(start)
        until, random = meter.used + work, meter.random
        each = min(max(WORK_A_JOB * jobs, work // 60), work)
        while until - meter.used > each // 2 and best.level > enough and not meter.effort.spent():
            length = int(min(each, 0.6 * WORK_A_SECOND * meter.effort.seconds_left()))
            # A run that is too short to rearrange the jobs stays cool.
            heat = random.choice(HEATS) * min(length / (1 if self.kernel else SLOWER) / jobs / 300, 1)
            cooling = Cooling((heat + 1e-5, heat / 10 + 1e-6), random.choice((0.15, 0.3, 0.5)), own=random.randrange(2))
            self.begin(best.schedule)
            best = min(self.anneal(cooling, length, enough), best, key=lambda found: found.level)
        return best


def _model(terms: Sequence[Term], start: Indices, most: int, prices: Floats) -> tuple[Model, int]:
    """The terms' sketches side by side, in whole numbers whose sums fit 32 bits, and the last's budget."""
    columns = terms[0].guide.columns
    jobs, machines, rows = columns.job_count, columns.machine_count, len(columns.lower)
    sketches = [term.guide.sketch(start, most) for term in terms]
    ends = np.cumsum([0, *(sketch.sizes.shape[1] for sketch in sketches)])
    sizes = np.zeros((rows, jobs + machines, ends[-1]), np.int32)
    reserves = np.zeros((rows, sum(len(term.units) for term in terms), ends[-1]), np.int32)
    gains, weights = np.zeros(sizes.shape[:2], np.int32), np.zeros(jobs + machines, np.intp)
    spans, rates, steepness = [], [], []
    for term, sketch, low, high in zip(terms, sketches, ends, ends[1:], strict=False):
        longest = LONGEST * term.units.max()
        own, extra = np.minimum(sketch.sizes, longest), np.minimum(sketch.gains, longest)
        scale = 2**30 / (own.max(axis=(0, 1)).sum() + extra.max(axis=0).sum() + longest)
        sign, parts = -1 if sketch.greatest else 1, slice(len(rates), len(rates) + len(term.units))
        own *= sign * scale
        sizes[:, :jobs, low:high] = np.rint(own, out=own).swapaxes(1, 2)
        reserves[:, parts, low:high] = np.rint(np.minimum(sketch.reserves, longest) * scale)
        gains[:, :jobs], weights[:jobs] = np.rint(extra * scale), sketch.weights
        rates += list(sign / scale / term.units)
        spans += [(low, high)] * len(term.units)
        steepness += [term.steepness] * len(term.units)
    alone = terms[-1].guide.alone()
    order = np.argsort(alone.min(axis=0), kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(jobs)
    model = Model(
        *(sizes, reserves, np.array(spans, np.uint64), np.array(rates), np.array(steepness)),
        np.arange(machines) * columns.unrelated,
        columns.pace,
        gains,
        weights,
        *_choices(terms[-1].guide, prices),
        order,
        rank,
    )
    return model, sketches[-1].budget


SLACK = [0.2, 1]


def _choices(guide: Guide, prices: Floats) -> tuple[Array, Array]:
    """Where each job may go. Of unrelated machines, only where its time costs little more than it must."""
    columns = guide.columns
    machines, (owners, starts, counts, choices) = columns.machine_count, columns.lists
    if columns.unrelated:
        costs = np.mean(guide.typical(), axis=0) * (prices * columns.pace)[:, None]
        allowed = np.ones(costs.shape, np.bool_)
        allowed[:, owners], allowed[choices, np.repeat(owners, counts)] = False, True
        least = np.where(allowed, costs, np.inf).min(axis=0)
        few = np.sort(np.where(allowed, costs, np.inf), axis=0)[min(int(SLACK[1]), machines - 1)]
        times = np.where(allowed, guide.alone() * columns.pace[:, None], np.inf)
        allowed &= (costs <= np.maximum(least + SLACK[0] * least.mean(), few)) | (times == times.min(axis=0))
        owners, counts, choices = np.arange(len(least)), allowed.sum(axis=0), np.nonzero(allowed.T)[1]
        starts = np.cumsum(counts) - counts
    lists = np.tile([0, machines], (columns.job_count + machines, 1))
    lists[owners] = machines + np.column_stack([starts, starts + counts])
    return lists, np.append(np.arange(machines), choices)
