"""Which search to run next. Each round gives every search twice the work of the round before."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from math import ceil

import numpy as np

from algorithms.search.assignment import Assignment
from algorithms.search.bracket import Bracket
from algorithms.search.configuration import Configurations, Relaxation, first_guess
from algorithms.search.cover import CoverSearch
from algorithms.search.dive import dive
from algorithms.search.exchange import Exchange
from algorithms.search.listing import Listing, list_sets
from algorithms.search.meter import Meter
from algorithms.search.model import Floats, Model
from algorithms.search.packing import Column, Packing
from algorithms.search.rebalance import rebalance
from algorithms.search.weights import probe, stretch, weights_step, whole_weights
from certificates.certificate import Branch, Weights
from certificates.instance import Schedule

FIRST_WORK = 40_000
MOST_KINDS = 1000
MOST_COVER_JOBS = 320
MOST_SETS = 40_000
MOST_CHECKING = 6_000_000
# Limits closer than this part of the makespan look alike to the LPs.
RESOLUTION = Fraction(1, 10**5)


class Search:
    def __init__(self, model: Model, bracket: Bracket, meter: Meter) -> None:
        self.model, self.bracket, self.meter = model, bracket, meter
        self.work = FIRST_WORK
        self.columns: list[Column] = []
        self.guess: Floats | None = None
        # The least limits at which each LP has been seen to have a solution.
        self.assignable = self.configurable = bracket.upper * 2
        self.latest: tuple[Configurations, Relaxation] | None = None

    def run(self) -> None:
        """Ends only by `Closed` or `OutOfTime`."""
        model = self.model
        assigns = model.overrun is None and len(model.groups) > 1
        configures = (
            len(model.kinds) <= MOST_KINDS and len(model.kinds) * len(model.groups) <= 12 * MOST_KINDS
        )
        while True:
            self.improve(self.bracket.best.schedule, self.work)
            if assigns:
                self.raise_by_prices()
            if configures:
                self.raise_by_weights()
                if model.job_count <= MOST_COVER_JOBS:
                    self.climb(self.decide_by_cover, 2 * self.work)
                self.descend(self.find_by_diving, 2 * self.work)
            if assigns and self.work > FIRST_WORK:
                self.descend(self.find_by_mip, 2 * self.work)
            self.work *= 2

    @cached_property
    def exchange(self) -> Exchange:
        return Exchange(self.model, self.bracket.upper, self.meter)

    def improve(self, schedule: Schedule, work: int, goal: Fraction | None = None) -> Fraction:
        """Run the local search that suits the model, and return the makespan that it reached."""
        model, bracket = self.model, self.bracket
        goal = bracket.lower if goal is None else goal
        makespan = bracket.offer(schedule)
        while makespan > goal and work > 0:
            # In slices, so that the deadline costs little of what was found.
            part = min(work, 400_000)
            if model.overrun or model.instance.unrelated:
                schedule = self.exchange.improve(schedule, goal, part)
            else:
                schedule = rebalance(model, schedule, goal, part, self.meter)
            makespan = bracket.offer(schedule)
            work -= part
        return makespan

    def next_limit(self, ceiling: Fraction, part: Fraction) -> Fraction | None:
        """A limit this part of the way from the bound to `ceiling`, if an LP could tell it from both."""
        lower, upper = self.bracket.lower, self.bracket.upper
        span = min(ceiling, upper) - lower
        limit = probe(self.model, lower, span * part, upper)
        if ceiling <= upper and (limit >= ceiling or span < upper * RESOLUTION):
            return None
        return limit

    def raise_by_prices(self) -> None:
        while limit := self.next_limit(self.assignable, Fraction(1, 2)):
            assignment = Assignment(self.model, limit, self.meter)
            if step := assignment.relax():
                self.bracket.prove(limit, step)
            else:
                self.assignable = limit
                if schedule := assignment.rounded():
                    self.improve(schedule, self.work // 4)

    def relax(self, limit: Fraction, until: int, patience: int = 0) -> tuple[Configurations, Relaxation]:
        """The configuration LP at this limit, started from the columns of the last one."""
        if self.latest and self.latest[0].packing.limit == limit:
            lp, guess = self.latest[0], self.latest[1].weights
        else:
            kind_of = self.model.kind_of.tolist()
            columns = list(self.latest[0].master.columns) if self.latest else []
            for machine, jobs in enumerate(self.model.jobs_by_machine(self.bracket.best.schedule)):
                kinds = tuple(sorted(kind_of[job] for job in jobs))
                columns += [(self.model.group_of[machine], part) for part in (kinds, kinds[1:]) if part]
            lp = Configurations(Packing(self.model, limit, self.meter), columns, self.meter)
            guess = self.latest[1].weights if self.latest else first_guess(lp.packing)
        self.latest = lp, lp.solve(lp.packing.demand, lp.packing.counts, guess, until, patience)
        return self.latest

    def prove_by_weights(self, packing: Packing, weights: Floats) -> bool:
        for higher in (stretch(packing, weights, self.bracket.upper, self.meter), packing):
            if step := weights_step(higher, weights, self.meter):
                self.bracket.prove(higher.limit, step)
                return True
        return False

    def raise_by_weights(self) -> None:
        until = self.meter.used + 6 * self.work
        part = Fraction(1, 8)
        while self.meter.used < until and (limit := self.next_limit(self.configurable, part)):
            if self.latest and self.bracket.lower < self.latest[0].packing.limit < self.configurable:
                limit = min(self.latest[0].packing.limit, self.bracket.upper)
            lp, state = self.relax(limit, until)
            if not (state.impossible and self.prove_by_weights(lp.packing, state.weights)):
                if self.meter.used >= until and not state.possible:
                    return
                self.configurable = limit
            part = Fraction(1, 2)

    def climb(self, decide: Callable[[Fraction, int], bool], work: int) -> None:
        """Settle limits from the bound upwards, in longer strides while that goes well."""
        until, bracket = self.meter.used + work, self.bracket
        stride = (bracket.upper - bracket.lower) / 64
        while self.meter.used < until:
            lower, upper = bracket.lower, bracket.upper
            limit = probe(self.model, lower, stride, upper)
            if decide(limit, until):
                stride = 2 * (limit - lower)
            elif limit > self.model.above(lower) and stride > upper * RESOLUTION:
                stride /= 8
            else:
                return

    def descend(self, find: Callable[[Fraction, int], None], work: int) -> None:
        """Look for a schedule that meets the bound, and then for any better one."""
        until, bracket = self.meter.used + work, self.bracket
        find(probe(self.model, bracket.lower, Fraction(0), bracket.upper), until)
        limit = probe(self.model, bracket.lower, (bracket.upper - bracket.lower) / 2, bracket.upper)
        if limit > self.model.above(bracket.lower):
            find(limit, self.meter.used + work // 2)

    def find_by_diving(self, limit: Fraction, until: int) -> None:
        noise = 0.0 if self.work == FIRST_WORK else 0.5
        while self.meter.used < until and self.bracket.lower < limit <= self.bracket.upper:
            lp, state = self.relax(limit, until)
            if not state.possible:
                return
            schedule = dive(lp, state.weights, noise, until + 4 * self.work)
            self.improve(schedule, self.work // 8)
            noise = 0.5

    def find_by_mip(self, limit: Fraction, until: int) -> None:
        assignment = Assignment(self.model, limit, self.meter)
        if step := assignment.relax():
            self.bracket.prove(limit, step)
        elif schedule := assignment.solve(self.model.job_count + self.work // 400, self.work // 1000):
            self.bracket.offer(schedule)

    def decide_by_cover(self, limit: Fraction, until: int) -> bool:
        """Whether a proof or a schedule was found for this limit."""
        model, bracket = self.model, self.bracket
        lp, state = self.relax(limit, until, patience=30)
        if state.impossible and self.prove_by_weights(lp.packing, state.weights):
            return True
        if not state.possible:
            return False
        listing = self.shortest_listing(lp.packing, state.weights)
        if listing is None:
            return False
        if listing.gap < 0:
            bracket.prove(limit, listing.weights)
            return True
        search = CoverSearch(model, listing, self.meter)
        if not search.run(max(until, self.meter.used + self.work)):
            return False
        if search.found is not None:
            return self.improve(model.complete(search.found), self.work // 8) < limit
        if listing.complete and search.cost <= MOST_CHECKING:
            bracket.prove(limit, search.step())
        return bracket.lower >= limit

    def shortest_listing(self, packing: Packing, duals: Floats) -> Listing | None:
        model = self.model
        every = list(range(model.job_count))
        options = [whole_weights(packing, duals, 10**6, self.meter)]
        if model.overrun is None and not model.instance.unrelated:
            rooms = [ceil(model.room(model.groups[number], packing.limit)) - 1 for number in model.group_of]
            options.append(Weights(model.base[0], rooms))
        most_sets, best = min(self.work // 10, MOST_SETS), None
        for weights in options:
            if listing := list_sets(packing, weights, every, most_sets, False, self.meter):
                best, most_sets = listing, len(listing.sets)
        return best or list_sets(packing, options[0], every, most_sets, True, self.meter)
