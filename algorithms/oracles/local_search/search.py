"""The one local search: simulated annealing (Kirkpatrick and others, 1983) over the exchanges of `walk.py`.

It lowers the total load, with a fine on loads above the mean. The total gathers the overruns: if only one job
may overrun, two risky jobs cost less together than apart. A machine's fine rises while it holds the record
up (Morris, 1993). The search only steers, so callers measure its result.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from algorithms.loads.columns import Floats, Indices
from algorithms.oracles.compiling import compiled
from algorithms.oracles.local_search.tables import Term, model_of, state_of
from algorithms.oracles.local_search.walk import Mix, Rule, walk
from algorithms.solution import WORK_A_SECOND, Meter

# A walk that is not compiled is so many times slower, and gets fewer forms.
MOST_FORMS, FEW_FORMS, SLOWER, MOST_PRICED = 96, 8, 400, 100_000
# Levels closer than this may differ by rounding alone.
ROUNDING = 1e-6
WORK_A_JOB, STAGE, FEWEST_STAGES = 1500, 500, 24
# A rise in cost is accepted with probability exp(−rise / temperature).
TOLERANCES = -np.log((np.arange(1024) + 0.5) / 1024)
RISE, MOST_FINE = 0.1, 1000
ALIKE = Mix(chains=0, similar=32, moves=6, pairs=12, pressed=2)
RESTRICTED = Mix(chains=8, similar=24, moves=6, pairs=8, pressed=4)
UNRELATED = Mix(chains=20, similar=0, moves=16, pairs=4, pressed=8)


class Cooling(NamedTuple):
    """The first and last temperature, in mean jobs, and the least fine, to which fines `decay`."""

    temperatures: tuple[float, float]
    fine: float
    decay: float


# Warm runs suit long jobs and unrelated machines. Mild fines find which machines should pay for the overruns.
WARM = (
    Cooling((0.03, 0.003), 0.2, 0.025),
    Cooling((0.05, 0.005), 0.3, 0.025),
    Cooling((0.08, 0.015), 0.3, 0.025),
    Cooling((0.01, 0.002), 0.1, 0.05),
)
MILD = (
    Cooling((0.005, 0.002), 0.1, 0.025),
    Cooling((0.005, 0.001), 0.05, 0.07),
    Cooling((0.02, 0.005), 0.05, 0.07),
    Cooling((0.05, 0.005), 0.03, 0.07),
)
# Between two loads that pull apart, a lower total of one is bought with the other's peak, so fines are firm.
FIRM = (
    Cooling((0.1, 0.02), 2.0, 0.025),
    Cooling((0.2, 0.02), 8.0, 0.025),
    Cooling((0.1, 0.01), 0.5, 0.025),
)


class Found(NamedTuple):
    level: float
    schedule: Indices


class Search:
    """Lowers the greatest level of any machine in any term, by forms that are most exact near `start`.

    `prices` say what each machine's time is worth. With `patience`, it waits for the walk to be compiled.
    """

    def __init__(
        self, terms: Sequence[Term], start: Indices, meter: Meter, prices: Floats, patience: float = 0
    ) -> None:
        self.terms, self.meter, self.prices = terms, meter, prices / prices.mean()
        columns = terms[0].guide.columns
        self.mix = UNRELATED if columns.unrelated else RESTRICTED if columns.eligible else ALIKE
        self.coolings: Sequence[Cooling] = WARM if columns.unrelated else WARM + MILD
        self.model = model_of(terms, start, MOST_FORMS, self.prices)
        self.state = state_of(self.model, start)
        self.kernel = compiled(walk, (self.model, self.state, self.rule(), 0, 0, 0), meter.effort, patience)
        if not self.kernel and self.model.sizes.shape[2] > 2 * FEW_FORMS:
            self.model = model_of(terms, start, FEW_FORMS, self.prices)
            self.state = state_of(self.model, start)
        # Tables that outgrow the processor's caches slow the walk too.
        self.slowness = (
            min(1 + (self.model.sizes.size + 30 * len(start)) // 700_000, 6) if self.kernel else SLOWER
        )
        if not self.kernel or len(prices) > 50:
            self.mix = self.mix._replace(pressed=24)
        meter.count(sum(term.guide.cost for term in terms) + self.model.sizes.size // 50)

    def rule(self, temperature: float = 0, level: float = 0, fines: Floats | float = 0) -> Rule:
        targets, fines = 1 + level / np.maximum(self.model.steepness, 1), np.ones(len(self.prices)) * fines
        return Rule(TOLERANCES * temperature, targets, self.prices, fines, 1.0, np.zeros(0), 0.0, self.mix)

    def step(self, rule: Rule, work: int) -> None:
        each = 8 + sum(6 + (high - low) // 6 for low, high in self.model.spans.tolist())
        key, allowance = self.meter.random.getrandbits(60), 1000 * work // self.slowness
        # A step first prices every machine, and no deadline cuts that short.
        if self.kernel or each * len(self.prices) <= MOST_PRICED:
            (self.kernel or walk)(self.model, self.state, rule, key, allowance, each)
        self.meter.count(work + 40 + each * len(self.prices) // 500)

    def begin(self, schedule: Indices) -> Found:
        """Go to this schedule, and forget any better one."""
        if not np.array_equal(schedule, self.state.place[: len(schedule)]):
            self.state = state_of(self.model, schedule)
            self.meter.count(60 + len(schedule) // 8)
        self.state.record[0] = np.inf
        self.step(self.rule(), 0)
        return Found(float(self.state.record[0]), schedule)

    def anneal(self, cooling: Cooling, work: int, enough: float) -> Found:
        """One run. Half of the runs forget their start, and so may end at an equal or a worse schedule."""
        state, meter, machines = self.state, self.meter, len(self.prices)
        first, stages = float(state.record[0]), max(work // (STAGE + 2 * machines), FEWEST_STAGES)
        forgets_at, fines = meter.random.choice((stages // 10, None)), np.full(machines, cooling.fine)
        # A run that is too short to rearrange the jobs stays cool.
        warmth = min((work + 1) / self.slowness / len(state.best) / 100, 1)
        temperatures = np.geomspace(*cooling.temperatures, stages) * warmth * machines / len(state.best)
        for stage, temperature in enumerate(temperatures):
            if state.record[0] <= enough or meter.effort.spent():
                break
            if stage == forgets_at and state.record[0] == first:
                state.record[0] = np.inf
            mean = float((np.minimum(state.levels, state.record + 10 * temperature) * self.prices).mean())
            self.step(self.rule(temperature, max(mean, enough), fines), work // stages)
            # Fines that are all too mild let the overruns pile up on one machine after another.
            piled = state.levels.max() > state.record[0] + 30 * temperature
            fines *= 1 + RISE * (state.levels >= state.record - ROUNDING) + RISE * piled
            fines = np.minimum(fines + (cooling.fine - fines) * cooling.decay, MOST_FINE)
        return Found(float(state.record[0]), state.best.copy())

    def improve(self, start: Indices, work: int, enough: float) -> Found:
        """Runs from the best schedule so far, until the work is done or its level is `enough`."""
        meter, best = self.meter, self.begin(start)
        # The first runs of a search may be its only ones, and so take the safest cooling.
        cooling = (
            meter.random.choice(self.coolings) if meter.used > WORK_A_JOB * len(start) else self.coolings[0]
        )
        until, each = meter.used + work, work // min(max(work // (WORK_A_JOB * len(start)), 1), 16)
        while until - meter.used > each // 2 and best.level > enough and not meter.effort.spent():
            self.begin(best.schedule)
            found = self.anneal(
                cooling, int(min(each, 0.6 * WORK_A_SECOND * meter.effort.seconds_left())), enough
            )
            if found.level > best.level - ROUNDING:
                cooling = meter.random.choice(self.coolings)
            best = found if found.level <= best.level + ROUNDING / 10 else best
        return best
