"""`polytope`: sizes between the lower and upper ones, within every constraint."""

from dataclasses import replace
from functools import cached_property

from certificates.certificate import Scenario, Sparse
from certificates.inner_budget import inner_budget
from certificates.instance import Job, Machine
from verifier.errors import Rejected
from verifier.smt import hints
from verifier.smt.arithmetic import grouped
from verifier.smt.fitting import Limit, Test
from verifier.smt.goals import Fact, Proving, Search
from verifier.smt.kinds.budgets import WeightedFractional
from verifier.smt.kinds.kind import Kind, Placed
from verifier.smt.kinds.teams import Teams
from verifier.smt.kinds.tight import TightTest
from verifier.smt.problem import Column, Problem, common_denominator, require_indices, signs, unwanted
from verifier.smt.schedules import Members, size_at
from verifier.smt.terms import ZERO, Term, all_of, minus, number, numeral, per, plus, scaled, times, total


class Polytope(Kind):
    load_argument = (
        "Each machine's multipliers y are at least 0, so by weak duality its worst-case size is at most "
        "Σ y·at_most + Σ max(c·l, c·u). Jobs with equal coefficients are summed first."
    )

    @cached_property
    def _teams(self) -> Teams:
        return Teams(self.problem)

    def tight_test(self, limit: Limit, at: str) -> Test:
        return TightTest(self._teams, limit, at)

    def inner_budget(self, at: str) -> Proving[Kind]:
        """Each constraint holds at the new lower sizes, and at the upper ones or within the budget."""
        problem = self.problem
        for row in problem.instance.constraints:
            common_denominator([row.at_most, *row.coefficients])
        if (hint := inner_budget(problem.instance, common_denominator)) is None:
            raise Rejected("the sizes from which the budget is spent break a constraint", at)
        sized = replace(problem.instance, lower=hint.lower, upper=hint.upper, budget=hint.budget)
        inner = Problem(replace(sized, weight=hint.weight, weight_unit=hint.weight_unit))
        inner.tick, kind = problem.tick, WeightedFractional(inner)  # type: ignore[method-assign]
        low, high, unit = inner.lower.rows[0], inner.upper.rows[0], numeral(kind.weight_unit)
        for sizes in zip(problem.lower.rows[0], low, high, problem.upper.rows[0], strict=True):
            yield f"(<= {' '.join(map(number, sizes))})"
        for row in problem.instance.constraints:
            problem.tick()
            pairs = list(zip(row.coefficients, row.jobs, strict=True))
            slack = row.at_most * problem.unit - hints.weighted((a, low[job]) for a, job in pairs)
            used = total(times(number(a), numeral(low[job])) for a, job in pairs)
            yield f"(= (+ {used} {number(slack)}) {times(number(row.at_most), numeral(problem.unit))})"
            yield f"(>= {number(slack)} 0.0)"
            rises = {
                job: f"(* {number(a)} (- {numeral(high[job])} {numeral(low[job])}))"
                for a, job in pairs
                if a > 0
            }
            paid = (
                f"(<= (* {rise} {unit}) (* {numeral(kind.weights[job])} {number(slack)}))"
                for job, rise in rises.items()
            )
            yield f"(or (<= {total(rises.values())} {number(slack)}) {all_of(paid)})"
        yield f"(= {number(kind.budget)} {unit})"
        yield from (f"(> {number(weight)} 0.0)" for weight in [kind.weight_unit, *kind.weights])
        return kind

    def contains(self, shares: Scenario, sizes: Column, at: str) -> Proving[None]:
        sums = yield from sizes.sums(self._teams.members.items())
        for place, row in enumerate(self.problem.instance.constraints):
            used = total(
                times(number(factor), numeral(sums[team])) for team, factor in self._teams.rows[place].items()
            )
            reason = f"the scenario breaks constraint {place}: {{left}} is above {{right}}"
            yield Fact(per(used, sizes.unit), "<=", number(row.at_most), reason, at)

    def loads_at_most(self, placed: Placed, limit: Limit, at: str) -> Proving[None]:
        problem = self.problem
        parts = problem.parts(placed.schedule, placed.at)
        for machine, dual, dual_at in placed.dual_of_each(problem.m):
            unwanted(dual.theta, f"{dual_at}/theta")
            unwanted(dual.mu, f"{dual_at}/mu")
            size = yield from self._bound(parts.jobs.get(machine, []), dual.rows or {}, f"{dual_at}/rows")
            yield self.bounded(machine, size, limit, dual_at)

    def _bound(self, jobs: list[Job], multipliers: Sparse, at: str) -> Proving[Term]:
        problem, teams, constraints = self.problem, self._teams, self.problem.instance.constraints
        require_indices(multipliers, len(constraints), "constraint", at)
        yield from signs(multipliers, "the multiplier", at)
        common_denominator([constraints[row].at_most for row in multipliers])
        charges: dict[int, list[Term]] = {}
        for row, multiplier in multipliers.items():
            for team, factor in teams.rows[row].items():
                charges.setdefault(team, []).append(times(number(multiplier), number(factor)))
        mine = list(grouped(jobs, teams.team_of))
        my_upper = yield from problem.upper.sums(mine)
        my_lower = yield from problem.lower.sums(pair for pair in mine if pair[0] in charges)
        ends = [numeral(size) for team, size in my_upper.items() if team not in charges]
        if charges:
            lower, upper = yield from teams.ends()
        for team, terms in charges.items():
            low, high = numeral(my_lower.get(team, 0)), numeral(my_upper.get(team, 0))
            ends.append(_better_end(minus("1.0", total(terms)), low, high))
            others = minus(numeral(lower[team]), low), minus(numeral(upper[team]), high)
            ends.append(_better_end(minus(ZERO, total(terms)), *others))
        rights = (times(number(y), number(constraints[row].at_most)) for row, y in multipliers.items())
        return plus(*rights, per(total(ends), problem.unit))

    @property
    def search_size(self) -> int:
        entries = sum(len(row.jobs) + 1 for row in self.problem.instance.constraints)
        return super().search_size + entries * self.problem.m

    def constrain(self, search: Search, shares: list[Term]) -> None:
        for row in self.problem.instance.constraints:
            common_denominator(row.coefficients)
            pairs = zip(row.jobs, row.coefficients, strict=True)
            used = total(
                times(number(factor), size_at(self.problem, 0, job, shares[job])) for job, factor in pairs
            )
            search.require(f"(<= {used} {number(row.at_most)})")

    def bound_work(self, search: Search, machine: Machine, mine: Members, limit: Term) -> None:
        """The greatest sum is the value of a linear program, so it is enough that some dual is that low."""
        terms: list[Term] = []
        charges: dict[Job, list[Term]] = {job: [] for job in mine}
        for row in self.problem.instance.constraints:
            common_denominator(row.coefficients)
            multiplier = search.nonnegative("y")
            terms.append(times(number(row.at_most), multiplier))
            for job, factor in zip(row.jobs, row.coefficients, strict=True):
                charges.setdefault(job, []).append(times(number(factor), multiplier))
        for job, charged in charges.items():
            cost = minus(mine.get(job, ZERO), total(charged))
            terms.append(search.declare("end"))
            for column in (self.problem.lower, self.problem.upper):
                search.require(f"(>= {terms[-1]} {times(scaled(column.rows[0][job], column.unit), cost)})")
        search.require(f"(<= {total(terms)} {limit})")


def _better_end(cost: Term, low: Term, high: Term) -> Term:
    """max(c·l, c·u), for l ≤ u."""
    return f"(let ((c {cost})) (* c (ite (>= c 0.0) {high} {low})))"
