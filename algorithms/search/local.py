"""Local search, by whichever method suits the model."""

from fractions import Fraction
from functools import cached_property

from algorithms.search.bracket import Bracket
from algorithms.search.exchange import Exchange
from algorithms.search.gather import gather
from algorithms.search.meter import Meter
from algorithms.search.rebalance import rebalance
from certificates.instance import Schedule

# Long runs are cut into slices, so that the deadline costs little of what was found.
SLICE = 300_000
WORK_A_JOB = 1000
FIRST_GATHERINGS = 5


class LocalSearch:
    def __init__(self, bracket: Bracket, meter: Meter) -> None:
        self.model, self.bracket, self.meter = bracket.model, bracket, meter
        self.gathers = self.model.overrun is not None and not self.model.instance.unrelated

    @cached_property
    def exchange(self) -> Exchange:
        return Exchange(self.model, self.bracket.upper, self.meter)

    def improve(self, schedule: Schedule, work: int) -> Fraction:
        """Offer the schedule and what becomes of it, and return the makespan reached."""
        model, bracket = self.model, self.bracket
        makespan = bracket.offer(schedule)
        for done in range(0, work, SLICE):
            self.meter.spend(10 * model.machine_count + model.job_count)
            if model.overrun or model.instance.unrelated:
                schedule = self.exchange.improve(schedule, bracket.lower, min(work - done, SLICE))
            else:
                schedule = rebalance(model, schedule, bracket.lower, min(work - done, SLICE), self.meter)
            makespan = bracket.offer(schedule)
        return makespan

    def begin(self) -> None:
        """Bisect for the least limit at which gathering places every job."""
        low = self.bracket.lower
        for _ in range(FIRST_GATHERINGS if self.gathers else 0):
            limit = self.model.probe(low, (self.bracket.upper - low) / 2, self.bracket.upper)
            if self.bracket.offer(gather(self.model, limit, 0, self.meter)) >= limit:
                low = limit
            if low >= self.bracket.upper:
                break

    def restart(self, work: int) -> None:
        """Under a budget, start afresh: moves seldom change which machines pay for the overruns."""
        model, random, until = self.model, self.meter.random, self.meter.used + work
        while self.gathers and self.meter.used < until:
            limit = self.bracket.limit(Fraction(random.randint(0, 12), 8))
            noise = random.choice([0, 0.5, 1]) * model.job_count / model.machine_count
            schedule = gather(
                model, self.model.above(limit) if random.random() < 0.3 else limit, noise, self.meter
            )
            if self.improve(schedule, min(WORK_A_JOB * model.job_count, work)) <= self.bracket.upper:
                self.improve(self.bracket.best.schedule, min(WORK_A_JOB * model.job_count, work))
