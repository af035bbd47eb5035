"""`weighted-binary`: the jobs that overrun weigh at most the budget."""

from fractions import Fraction
from itertools import combinations
from math import floor

from certificates.instance import Machine
from verifier.smt import hints
from verifier.smt.arithmetic import common_grain, ordered, product, rounded_down
from verifier.smt.fitting import Limit
from verifier.smt.goals import Fact, OutOfReach, Proving, Search, failing
from verifier.smt.kinds.budgets import Budgeted, Relaxation
from verifier.smt.kinds.kind import TOO_HIGH, Placed
from verifier.smt.knapsack import TooHeavy, none_heavier
from verifier.smt.problem import Column, proved_once, unwanted
from verifier.smt.schedules import Members, work
from verifier.smt.terms import Exact, Term, number, numeral, per, plus, scaled, times, total
from verifier.smt.theorems import BINARY, GENERAL

# A search lists the sets of jobs that can overrun together, so it takes no more jobs than this.
LISTED_JOBS = 10


class WeightedBinary(Budgeted):
    load_argument = "On each machine, a knapsack's lemmas bound the overrun of any jobs within the budget."
    theorems = BINARY | GENERAL

    def cost(self, share: Exact) -> Exact:
        return int(share != 0)

    def worst_shares(self, weights: list[int], deviations: list[int]) -> dict[int, Exact]:
        return hints.whole_choice(weights, deviations, floor(self.budget), self.problem.tick)

    @proved_once
    def overruns(self) -> Proving[Column]:
        """A job that is heavier than the budget cannot overrun."""
        room = hints.whole_part(self.budget)
        for lightest in (yield from ordered(w for w in self.weights if w > room))[:1]:
            yield f"(> {numeral(lightest)} {number(self.budget)})"
        pairs = (zip(row, self.weights, strict=True) for row in self.problem.deviation.rows)
        return Column([[0 if w > room else d for d, w in row] for row in pairs], self.problem.unit)

    @proved_once
    def relaxation(self) -> Proving[Relaxation]:
        """A greedy fractional choice within Γ − W + 1 grains stays within Γ with its last job taken whole."""
        overruns = yield from self.overruns()
        grain = yield from common_grain(self.weights)
        risky = (w for w, *deviations in zip(self.weights, *overruns.rows, strict=True) if any(deviations))
        heaviest = (yield from ordered([grain, *risky]))[-1]
        budget = hints.whole_part(Fraction(self.budget, grain)) * grain - heaviest + grain
        most = f"(+ (- {number(self.budget)} {numeral(heaviest)}) {numeral(grain)})"
        yield f"(<= 0.0 {number(budget)} {most})"
        return Relaxation(budget, overruns)

    def loads_at_most(self, placed: Placed, limit: Limit, at: str) -> Proving[None]:
        problem = self.problem
        parts = problem.parts(placed.schedule, placed.at)
        unwanted(placed.duals or None, placed.duals_at)
        lower = yield from problem.works(problem.lower, parts)
        room = yield from rounded_down(self.budget, number(self.budget))
        if (grain := (yield from common_grain(self.weights))) > 1:
            grains = yield from rounded_down(Fraction(room, grain), per(numeral(room), grain))
            room = yield from product(grains, grain)
        yield Fact(number(0), "<=", limit.term, TOO_HIGH, at, machine=0)
        for machine, jobs in parts.jobs.items():
            row = problem.deviation.on(machine)
            weights, gains = [self.weights[job] for job in jobs], [row[job] for job in jobs]
            most = hints.whole_part(limit.value * problem.speed(machine) * problem.unit) - lower[machine]
            try:
                yield from none_heavier(weights, gains, room, most, problem.tick)
            except TooHeavy as found:
                overrun = sum(gains[item] for item in found.items)
                load = problem.load(lower[machine] + overrun, problem.unit, machine)
                reason = "a scenario gives {machine} a load of {left}, which is above {right}"
                yield from failing(Fact(load.term, "<=", limit.term, reason, at, machine=machine))
            size = per(plus(numeral(lower[machine]), number(most)), problem.unit)
            yield f"(<= {per(size, problem.speed(machine))} {limit.term})"

    def bound_work(self, search: Search, machine: Machine, mine: Members, limit: Term) -> None:
        problem, row = self.problem, self.problem.deviation.on(machine)
        gains = {job: times(scaled(row[job], problem.unit), x) for job, x in mine.items() if row[job]}
        if len(gains) > LISTED_JOBS:
            raise OutOfReach
        overrun = search.declare("overrun")
        for chosen in (each for count in range(len(gains) + 1) for each in combinations(gains, count)):
            left = self.budget - sum(self.weights[job] for job in chosen)
            # A set that has room for one more job is covered by that larger set.
            if left >= 0 and all(job in chosen or self.weights[job] > left for job in gains):
                search.require(f"(<= {total(gains[job] for job in chosen)} {overrun})")
        search.require(f"(<= {plus(work(problem.lower, machine, mine), overrun)} {limit})")
