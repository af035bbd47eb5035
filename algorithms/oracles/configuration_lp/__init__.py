"""The configuration LP (Gilmore and Gomory, 1961): cover the jobs by sets that fit, one for each machine.

Below 4, no set holds two of the jobs 2, 2, 2, so two machines cannot cover them even fractionally. This
file chooses the limits at which to solve the LP, and turns to a proof, a dive or an exact cover from there.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil

from algorithms.loads.columns import Floats
from algorithms.oracles.bracket import RESOLUTION, Bisection, Bracket
from algorithms.oracles.configuration_lp.check_cost import AFFORDABLE, STEPS_AN_UNFIT_SET, knapsack_cost
from algorithms.oracles.configuration_lp.column_generation import Configurations, Relaxation, first_guess
from algorithms.oracles.configuration_lp.diving import dive
from algorithms.oracles.configuration_lp.enumeration import Listing, list_sets
from algorithms.oracles.configuration_lp.exact_cover import CoverSearch
from algorithms.oracles.configuration_lp.farkas import prove_by_weights, whole_weights
from algorithms.oracles.configuration_lp.pooled import raise_by_pooled_sets
from algorithms.oracles.greedy_adversary import Adversary, adversary_for
from algorithms.oracles.knapsacks import Packing
from algorithms.oracles.local_search import improve
from algorithms.oracles.problem import Problem
from certificates.certificate import Weights

# An LP or a dive that is cut short gives little, so each may always take this much.
AMPLE_WORK = 2_000_000
MOST_COVER_JOBS = 320
MOST_SETS = 40_000
FEW_JOBS_A_MACHINE = 6
# The LP has a row for each item, and a knapsack for each group.
MOST_ITEMS, MOST_ITEMS_IF_UNRELATED, MOST_GROUPS = 1000, 250, 64
# Under the test `greedy`, an ascent replaces the LP from this many items on.
MOST_GREEDY_ITEMS, POOLED_ROUNDS = 70, 16


class ConfigurationSearch:
    def __init__(self, bracket: Bracket) -> None:
        self.problem, self.bracket, self.meter = bracket.problem, bracket, bracket.meter
        self.bisection = Bisection(self.bracket)
        self.latest: tuple[Configurations, Relaxation] | None = None
        self.guess: Floats | None = None
        self.adversary: Adversary | None = None
        self.dives = self.ascents = 0
        # Diving and covering may overrun their work, and then wait until they have earned it.
        self.diving_credit = self.cover_credit = 0

    @staticmethod
    def suits(problem: Problem) -> bool:
        # With plain sizes on unrelated machines, subgradients and the assignment MIP are the better choice.
        most = MOST_ITEMS_IF_UNRELATED if problem.columns.unrelated and problem.is_plain else MOST_ITEMS
        return len(problem.groups) <= MOST_GROUPS and len(problem.items) <= most

    def packing(self, limit: Fraction) -> Packing:
        return Packing(self.problem, limit, self.meter, self.bracket.width(), self.adversary)

    def turn(self, work: int) -> Iterator[None]:
        """Pauses between its methods."""
        if not self.adversary and (found := adversary_for(self.problem, self.bracket.best, self.meter)):
            self.adversary, self.latest, self.bisection = found, None, Bisection(self.bracket)
        if self.adversary and len(self.problem.items) > MOST_GREEDY_ITEMS:
            self.ascend()
            yield
        else:
            for method in (self.raise_bound, self.cover, self.dive):
                method(work)
                yield

    def ascend(self) -> None:
        packing = self.packing(self.bracket.limit(Fraction(1, 4) if self.ascents else Fraction(1, 2)))
        guess = first_guess(packing) if self.guess is None else self.guess
        self.guess = raise_by_pooled_sets(self.bracket, packing, guess, POOLED_ROUNDS, self.ascents > 0)
        self.ascents += 1

    def relax(self, limit: Fraction, until: int, patience: int = 0) -> tuple[Configurations, Relaxation]:
        """The LP at this limit, started from the columns of the last one and of the best schedule."""
        if self.latest and self.latest[0].packing.limit == limit:
            lp, guess = self.latest[0], self.latest[1].weights
        else:
            item_of = self.problem.item_of.tolist()
            columns = list(self.latest[0].master.columns) if self.latest else []
            for machine, jobs in enumerate(self.problem.jobs_by_machine(self.bracket.best.schedule)):
                items = tuple(sorted(item_of[job] for job in jobs))
                columns += [(self.problem.group_of[machine], part) for part in (items, items[1:]) if part]
            packing = self.packing(limit)
            lp = Configurations(packing, columns, self.meter)
            guess = first_guess(packing) if self.guess is None else self.guess
        self.latest = lp, lp.solve(lp.packing.demand, lp.packing.counts, guess, until, patience)
        self.guess = self.latest[1].weights
        return self.latest

    def _proves(self, lp: Configurations, state: Relaxation) -> bool:
        return state.impossible and prove_by_weights(self.bracket, lp.packing, state.weights)

    def raise_bound(self, work: int) -> None:
        until, part = self.meter.used + AMPLE_WORK + work, Fraction(1, 8)
        while self.meter.used < until and (limit := self.bisection.next_limit(part)):
            lp, state = self.relax(limit, until)
            if not self._proves(lp, state) and (self.meter.used < until or state.possible):
                self.bisection.ceiling = limit
            part = Fraction(1, 2)

    def dive(self, work: int) -> None:
        """Look for a schedule that meets the bound, and every third time for one halfway."""
        self.diving_credit += work
        while self.diving_credit > 0:
            began = self.meter.used
            until = began + 2 * AMPLE_WORK + work
            lp, state = self.relax(self.bracket.limit(Fraction(self.dives % 3 // 2, 2)), until)
            if state.possible:
                improve(self.bracket, dive(lp, state.weights, 0.5 if self.dives else 0.0, until), work // 8)
            self.dives += 1
            self.diving_credit -= max(self.meter.used - began, work // 8)

    def cover(self, work: int) -> None:
        """Settle limits from the bound upwards, in longer strides while that goes well."""
        self.cover_credit += work
        if self.problem.job_count > MOST_COVER_JOBS or self.cover_credit < work // 2:
            return
        began, bracket = self.meter.used, self.bracket
        stride = (bracket.upper - bracket.lower) / 64
        while self.meter.used < began + work:
            lower = bracket.lower
            limit = self.problem.probe(lower, stride, bracket.upper)
            if self._decide(limit, work):
                began, stride = self.meter.used, 2 * (limit - lower)
            elif limit > self.problem.above(lower) and stride > bracket.upper * RESOLUTION:
                stride /= 8
            else:
                break
        self.cover_credit = min(work - (self.meter.used - began), 0)

    def _decide(self, limit: Fraction, work: int) -> bool:
        """Whether a proof or a schedule was found for this limit."""
        problem, bracket, meter = self.problem, self.bracket, self.meter
        lp, state = self.relax(limit, meter.used + work, patience=30)
        if self._proves(lp, state):
            return True
        listing = self._shortest_listing(lp.packing, state.weights, min(work // 15, MOST_SETS))
        if listing is None:
            return False
        search = CoverSearch(problem, listing, meter)
        if not search.run(meter.used + work):
            return False
        if search.found is not None:
            return improve(self.bracket, problem.complete(search.found), work // 16) < limit
        if listing.complete:
            cost = search.cost + knapsack_cost(problem, limit, listing.weights, listing.gap, meter)
            if cost + STEPS_AN_UNFIT_SET * listing.unfit * (not problem.is_plain) <= AFFORDABLE:
                bracket.prove(limit, search.step() if listing.gap >= 0 else listing.weights)
        return bracket.lower >= limit

    def _shortest_listing(self, packing: Packing, duals: Floats, most_sets: int) -> Listing | None:
        problem = self.problem
        options = [whole_weights(packing, duals, 10**6, self.meter)]
        if problem.is_plain and not problem.columns.unrelated:
            # The sizes themselves are exact weights, however large they are.
            rooms = [
                ceil(problem.room(problem.groups[number], packing.limit)) - 1 for number in problem.group_of
            ]
            options.append(Weights(problem.base[0], rooms))
        # A job of no size fits anywhere, and would only double the listing.
        empty = [
            job
            for job in range(problem.job_count)
            if not any(problem.forms.size(g.row, [job]) for g in problem.groups)
        ]
        best = None
        for weights in options:
            ignore = [job for job in empty if not weights.weights[job]]
            if listing := list_sets(packing, weights, ignore, most_sets, False, self.meter):
                best, most_sets = listing, len(listing.sets)
        if best or not self.dives:
            return best
        # The jobs that have weight may be too many by themselves.
        weightless = [job for job, weight in enumerate(options[0].weights) if not weight]
        if len(weightless) > len(empty) and self.meter.random.random() < 0.5:
            return list_sets(packing, options[0], weightless, most_sets, False, self.meter)
        # A part of the listing may hold a schedule, but only when machines take few jobs.
        if problem.job_count > FEW_JOBS_A_MACHINE * problem.machine_count:
            return None
        return list_sets(packing, options[0], [], most_sets, True, self.meter)
