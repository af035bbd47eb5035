"""`cardinality` and `weighted-fractional`, and what every budget shares."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property, partial
from itertools import groupby
from math import lcm
from typing import NamedTuple

from certificates.certificate import Dual, Greedy, Scenario
from certificates.instance import Job, Machine
from verifier.errors import Rejected
from verifier.smt import hints
from verifier.smt.arithmetic import difference, grouped, ordered, ranked, rounded_down, summed
from verifier.smt.fitting import Knapsack, Limit, Question, Test
from verifier.smt.goals import Fact, Goal, Proving, Search, at_least_zero
from verifier.smt.kinds.greedy import Adversary
from verifier.smt.kinds.kind import Kind, Placed
from verifier.smt.kinds.stretch import PARTS, Stretch, Stretches, StretchTest
from verifier.smt.knapsack import fractional_bound
from verifier.smt.problem import Column, Load, Problem, common_denominator, needed, signs, unwanted
from verifier.smt.schedules import Members, work
from verifier.smt.terms import ONE, ZERO, Exact, Term, minus, number, numeral, per, plus, scaled, times, total
from verifier.smt.theorems import CARDINALITY, FRACTIONAL, GENERAL


class Relaxation(NamedTuple):
    """A fractional budget whose worst case is never worse than the set's own."""

    budget: Exact
    deviation: Column


class Budgeted(Kind):
    """`weights` and `budget` are both times `weight_unit`."""

    load_argument = (
        "Each machine's dual has θ ≥ 0, μ ≥ 0 and θ·w + μ ≥ d, so by weak duality its worst-case size is "
        "at most Σ l + Γθ + Σ μ."
    )
    may_be_empty = False
    # Whether a set's worst-case size is a whole number of units.
    whole = True

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.budget: Exact = (problem.instance.budget or 0) * self.weight_unit

    @property
    def weight_unit(self) -> int:
        return self.problem.instance.weight_unit

    @property
    def weights(self) -> list[int]:
        return needed(self.problem.instance.weight, "/instance/jobs/weight")

    def spent(self, weight: Term, share: Term) -> Term:
        """What a job's share z costs, by the definition of the set."""
        return f"(ite (> {share} {ZERO}) {weight} {ZERO})"

    def cost(self, share: Exact) -> Exact:
        """What a share z costs of a job's weight, in the set's convex hull."""
        return share

    def worst_shares(self, weights: list[int], deviations: list[int]) -> dict[int, Exact]:
        """A hint: the worst scenario for a few jobs."""
        return hints.fractional_choice(weights, deviations, self.budget)

    def relaxation(self) -> Proving[Relaxation]:
        return Relaxation(self.budget, (yield from self.overruns()))

    def overruns(self) -> Proving[Column]:
        """How far each job can overrun."""
        yield from ()
        return self.problem.deviation

    def tests(self, limit: Limit) -> list[Test]:
        return [BudgetTest(self, limit)]

    def contains(self, shares: Scenario, sizes: Column, at: str) -> Proving[None]:
        jobs, (common, parts), spent = list(shares), self.whole_shares(shares), []
        for share, places in grouped(range(len(jobs)), parts):
            weight = yield from summed(self.weights[jobs[place]] for place in places)
            spent.append(times(number(self.cost(Fraction(share, common))), numeral(weight)))
        reason, unit = "the scenario spends {left} of a budget of {right}", self.weight_unit
        yield Fact(per(total(spent), unit), "<=", per(number(self.budget), unit), reason, at)

    def loads_at_most(self, placed: Placed, limit: Limit, at: str) -> Proving[None]:
        problem = self.problem
        parts = problem.parts(placed.schedule, placed.at)
        lower = yield from problem.works(problem.lower, parts)
        for machine, dual, dual_at in placed.dual_of_each(problem.m):
            excess, unit = yield from self._excess(machine, parts.jobs.get(machine, []), dual, dual_at)
            own = scaled((yield from summed(excess)), unit)
            size = plus(scaled(lower.get(machine, 0), problem.unit), self._shared(dual), own)
            yield self.bounded(machine, size, limit, dual_at)

    def is_interval(self, at: str) -> Proving[None]:
        """A budget above 0 must pay for every job at once."""
        weight = scaled((yield from summed(self.weights)), self.weight_unit)
        budget = per(number(self.budget), self.weight_unit)
        reason = "the theorem is about intervals, but the budget {left} is between 0 and the total {right}"
        yield Fact(budget, ">=", f"(ite (> {budget} {ZERO}) {weight} {ZERO})", reason, at)

    def reduction(self, dual: Dual | None, at: str) -> Proving[tuple[Column, Term]]:
        if dual is None:
            return (yield from super().reduction(dual, at))
        excess, unit = yield from self._excess(0, self.problem.jobs, dual, at)
        finer = unit // self.problem.unit
        effective = [low * finer + mu for low, mu in zip(self.problem.lower.rows[0], excess, strict=True)]
        return Column([effective], unit), self._shared(dual)

    def _shared(self, dual: Dual) -> Term:
        return times(per(number(self.budget), self.weight_unit), number(dual.theta or 0))

    def _excess(
        self, machine: Machine, jobs: list[Job], dual: Dual, at: str
    ) -> Proving[tuple[list[int], int]]:
        """Each job's μ and their unit, with θ ≥ 0, μ ≥ 0 and θ·w + μ ≥ d."""
        unwanted(dual.rows or None, f"{at}/rows")
        theta, given = dual.theta or Fraction(0), dual.mu or {}
        yield from at_least_zero(theta, "θ", f"{at}/theta")
        for job in given.keys() - set(jobs) if given else ():
            raise Rejected(f"μ is given for job {job}, which this dual does not cover", f"{at}/mu/{job}")
        yield from signs(given, "μ", f"{at}/mu")
        deviation, weights = (yield from self.overruns()).on(machine), self.weights
        rate = theta / self.weight_unit
        unit = lcm(self.problem.unit, rate.denominator, common_denominator(given.values()))
        if dual.mu is None:
            finer, price = unit // self.problem.unit, int(rate * unit)
            excess = [max(deviation[job] * finer - price * weights[job], 0) for job in jobs]
        else:
            whole = {job: mu.numerator * (unit // mu.denominator) for job, mu in given.items()}
            excess = [whole.get(job, 0) for job in jobs]
        reason = "the dual is infeasible for {job}: θ·w + μ = {left}, but the job can overrun by {right}"
        for mu, places in grouped(range(len(jobs)), excess):
            yield f"(>= {number(mu)} {ZERO})"
            for weight, alike in grouped(map(jobs.__getitem__, places), weights):
                job = (yield from ranked(alike, deviation))[-1]
                covered = plus(times(number(theta), scaled(weight, self.weight_unit)), scaled(mu, unit))
                place = f"{at}/mu/{job}" if job in given else at
                yield Fact(covered, ">=", scaled(deviation[job], self.problem.unit), reason, place, job)
        return excess, unit

    def constrain(self, search: Search, shares: list[Term]) -> None:
        pairs = zip(self.weights, shares, strict=True)
        spent = total(self.spent(numeral(weight), share) for weight, share in pairs)
        search.require(f"(<= {spent} {number(self.budget)})")

    def bound_work(self, search: Search, machine: Machine, mine: Members, limit: Term) -> None:
        """The greatest sum is the value of a linear program, so it is enough that some dual is that low."""
        problem, theta, excesses = self.problem, search.nonnegative("theta"), []
        for job, member in mine.items():
            excesses.append(search.nonnegative("mu"))
            gain = times(scaled(problem.deviation.on(machine)[job], problem.unit), member)
            search.require(f"(>= (+ {times(numeral(self.weights[job]), theta)} {excesses[-1]}) {gain})")
        size = plus(work(problem.lower, machine, mine), times(number(self.budget), theta), *excesses)
        search.require(f"(<= {size} {limit})")


class Cardinality(Budgeted):
    theorems = CARDINALITY | GENERAL
    weight_unit = 1

    @cached_property
    def weights(self) -> list[int]:
        return [1] * self.problem.n


class WeightedFractional(Budgeted):
    theorems = FRACTIONAL | GENERAL
    whole = False

    def spent(self, weight: Term, share: Term) -> Term:
        return times(weight, share)


class BudgetTest(StretchTest):
    """The default test under a budget: a set's worst-case load is within the limit.

    By LP duality a set's worst-case size is the least of Γθ + Σ (l + max(d − θw, 0)), over θ = 0 and the d/w
    of its jobs. Here w and Γ are in the weights' whole unit, and l and d in the instance's.
    """

    def __init__(self, kind: Budgeted, limit: Limit) -> None:
        super().__init__(kind.problem, limit)
        self.kind = kind

    def load(self, machine: Machine, jobs: Sequence[Job]) -> tuple[Load, list[Goal]]:
        problem, kind = self.problem, self.kind
        lower, deviation = problem.lower.on(machine), problem.deviation.on(machine)
        weights, deviations = [kind.weights[job] for job in jobs], [deviation[job] for job in jobs]
        shares = kind.worst_shares(weights, deviations)
        spent = total(times(number(kind.cost(z)), numeral(weights[place])) for place, z in shares.items())
        goals: list[Goal] = [f"(<= 0.0 {number(z)} {ONE})" for z in shares.values() if z != 1]
        goals.append(f"(<= {spent} {number(kind.budget)})")
        sizes = [numeral(lower[job]) for job in jobs]
        sizes += [times(number(z), numeral(deviations[place])) for place, z in shares.items()]
        work = sum(lower[job] for job in jobs) + sum(z * deviations[place] for place, z in shares.items())
        scale = problem.unit * problem.speed(machine)
        return Load(Fraction(work) / scale, per(total(sizes), scale), machine), goals

    def greedy(self, step: Greedy, at: str) -> Adversary:
        return Adversary(self, self.kind.weights, self.kind.budget, step, at)

    def stretches(self) -> Proving[Stretches]:
        """A job's trait is its weight. Both c (above every capacity) and Γ are times Γ's denominator."""
        unit = self.problem.unit
        if self.kind.whole:
            capacities = [whole * PARTS for whole in (yield from self.capacities(unit))]
        else:
            capacities = yield from self.capacities(unit * PARTS)
        above = (yield from ordered(capacities))[-1] + 1
        budget, deviation = yield from self.kind.relaxation()
        stretch = partial(Stretch.of, above * budget.denominator, budget.numerator * PARTS)
        return Stretches(capacities, deviation, self.kind.weights, stretch)

    def knapsacks(self, question: Question) -> Iterator[Goal | Knapsack]:
        """A range of θ gives one knapsack, with the sizes of its last θ and the room of its first."""
        problem, machine, weights = self.problem, question.machine, self.kind.weights
        budget, column = yield from self.kind.relaxation()
        lower, deviation = problem.lower.on(machine), column.on(machine)
        jobs = [*question.jobs, *question.placed]
        breaks = yield from ordered([Fraction(0), *(Fraction(deviation[job], weights[job]) for job in jobs)])
        thetas = [theta for theta, _ in groupby(breaks)]
        if self.kind.whole:
            most = (yield from self.capacities(problem.unit))[machine]
            limit = Limit(Fraction(most), number(most), strict=False)
        else:
            scale = problem.unit * problem.speed(machine)
            limit = Limit(self.limit.value * scale, times(self.limit.term, number(scale)), self.limit.strict)
        ranges = [(0, len(thetas) - 1)]
        while ranges:
            problem.tick()
            first, last = ranges.pop()
            top, unit = thetas[last].numerator, thetas[last].denominator
            sizes = [lower[job] * unit + max(deviation[job] * unit - top * weights[job], 0) for job in jobs]
            sizes, used = sizes[: len(question.jobs)], sizes[len(question.jobs) :]
            room = (limit.value - budget * thetas[first]) * unit
            if first < last and fractional_bound(sizes, question.gains, room - sum(used)) > question.most:
                middle = (first + last) // 2
                ranges += [(middle + 1, last), (first, middle)]
                continue
            term = times(minus(limit.term, times(number(budget), number(thetas[first]))), numeral(unit))
            capacity = yield from rounded_down(room, term, limit.strict)
            yield Knapsack(sizes, (yield from difference(capacity, (yield from summed(used)))))
