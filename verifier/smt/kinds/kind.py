"""What the Z3 engine asks of a kind of uncertainty."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from typing import ClassVar, NamedTuple

from certificates.certificate import Dual, Scenario
from certificates.instance import Machine, Schedule
from verifier.errors import Rejected
from verifier.smt.arithmetic import ranked
from verifier.smt.fitting import FixedTest, Limit, Test
from verifier.smt.goals import Fact, OutOfReach, Proving, Search, failing
from verifier.smt.problem import (
    Column,
    Load,
    Parts,
    Problem,
    common_denominator,
    needed,
    require_indices,
    require_length,
    unwanted,
)
from verifier.smt.schedules import Members
from verifier.smt.terms import ONE, ZERO, Exact, Term, number, per
from verifier.smt.theorems import GENERAL, Theorem

# The most bits that one scenario's sizes may gain from its denominator.
COLUMN_BITS = 2**28
TOO_HIGH = "the worst-case load of {machine} is bounded by {left}, which is above {right}"


class Placed(NamedTuple):
    """A schedule and its duals, each with its place in the certificate."""

    schedule: Schedule
    at: str
    duals: list[Dual] | None = None
    duals_at: str = ""

    def dual_of_each(self, machines: int) -> list[tuple[Machine, Dual, str]]:
        duals = needed(self.duals, self.duals_at)
        require_length(duals, machines, "machines", self.duals_at)
        return [(machine, dual, f"{self.duals_at}/{machine}") for machine, dual in enumerate(duals)]


class Kind(ABC):
    """A new kind needs `contains`, `loads_at_most` and `load_argument`.

    The defaults suit any set between the lower and upper sizes whose certificates name a `worst_case`.
    """

    # Why the goals of `loads_at_most` are enough, for the manifest of an export.
    load_argument: ClassVar[str]
    # The theorems that a derivation may cite.
    theorems: ClassVar[Mapping[str, Theorem]] = GENERAL
    # Whether a certificate must name a scenario, to show that the set has a point.
    may_be_empty: ClassVar[bool] = True
    # Whether the kind is a family of sets, of which `at_budget` gives each.
    every_budget: ClassVar[bool] = False

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @abstractmethod
    def contains(self, shares: Scenario, sizes: Column, at: str) -> Proving[None]:
        """A scenario, whose shares are from 0 to 1 and give these sizes, is in the set's convex hull."""

    @abstractmethod
    def loads_at_most(self, placed: Placed, limit: Limit, at: str) -> Proving[None]:
        """No machine's load exceeds the limit anywhere in the set."""

    def bounded(self, machine: Machine, size: Term, limit: Limit, at: str) -> Fact:
        """This bound on the machine's worst-case size keeps its load within the limit."""
        return Fact(per(size, self.problem.speed(machine)), "<=", limit.term, TOO_HIGH, at, machine=machine)

    def tests(self, limit: Limit) -> list[Test]:
        """What a set of jobs passes if its worst-case load is within the limit. The default test is first."""
        return [FixedTest(self.problem, limit, self.problem.lower)]

    def tight_test(self, limit: Limit, at: str) -> Test | None:
        """The test `tight`, if the kind has one, for the robust lower bound at this place."""
        return None

    def inner_budget(self, at: str) -> Proving["Kind"]:
        """For `as_budget`: a fractional budget, with the goals that put its set within this one."""
        raise Rejected("only a polytope is taken as a budget", at)

    def reached(self, parts: Parts, worst_case: Scenario | None, at: str) -> Proving[Load]:
        """A load that some machine has in some scenario."""
        sizes = yield from self.scenario(needed(worst_case, at), at)
        return (yield from self.problem.makespan(sizes, parts))

    def at_budget(self, budget: int) -> "Kind":
        raise NotImplementedError

    def is_interval(self, at: str) -> Proving[None]:
        """For a theorem with `as_interval`: the set is every size between two columns."""
        raise NotImplementedError

    def reduction(self, dual: Dual | None, at: str) -> Proving[tuple[Column, Term]]:
        """For a split: effective sizes, and by how much any set's size can exceed its effective size."""
        unwanted(dual, at)
        yield from ()
        return self.problem.upper, ZERO

    def scenario(self, entries: Scenario, at: str) -> Proving[Column]:
        """The sizes that a scenario names, shown to be in the set's convex hull."""
        require_indices(entries, *self.scenario_indices, at)
        keys = yield from ranked(entries, entries)
        for key in keys[:1] + keys[-1:]:
            share, reason = entries[key], "the share {left} is not between 0 and 1"
            for relation, end, wrong in ((">=", ZERO, share < 0), ("<=", ONE, share > 1)):
                fact = Fact(number(share), relation, end, reason, f"{at}/{key}")
                yield from failing(fact) if wrong else [fact]
        sizes = self.sizes(entries)
        yield from self.contains(entries, sizes, at)
        return sizes

    def finer_unit(self, values: Collection[Exact]) -> int:
        """By how much the unit of a scenario's sizes must be divided, for these values to be whole."""
        common = common_denominator(values)
        if common.bit_length() * self.problem.n * len(self.problem.lower.rows) > COLUMN_BITS:
            raise OutOfReach
        return common

    def whole_shares(self, shares: Scenario) -> tuple[int, list[int]]:
        """The shares' common denominator, and each times that."""
        common = self.finer_unit(shares.values())
        return common, [z.numerator * (common // z.denominator) for z in shares.values()]

    @property
    def scenario_indices(self) -> tuple[int, str]:
        """How many entries a scenario has, and what they stand for."""
        return self.problem.n, "job"

    def sizes(self, shares: Scenario) -> Column:
        """l + z·d, in the coarsest unit that divides the instance's and every overrun."""
        problem, rows = self.problem, []
        # At a polytope's vertex the shares have no small common denominator, though the overruns do.
        overruns = [[z * row[job] for job, z in shares.items()] for row in problem.deviation.rows]
        finer = self.finer_unit([overrun for row in overruns for overrun in row])
        for lower, extra in zip(problem.lower.rows, overruns, strict=True):
            rows.append([size * finer for size in lower] if finer > 1 else list(lower))
            for job, overrun in zip(shares, extra, strict=True):
                rows[-1][job] += overrun.numerator * (finer // overrun.denominator)
        return Column(rows, problem.unit * finer)

    # The rest serves only the second look at small instances, which a kind may do without.

    @property
    def search_size(self) -> int:
        """Roughly the count of numbers in a search for a schedule."""
        return 2 * (self.problem.n + 1) * self.problem.m

    def bound_work(self, search: Search, machine: Machine, mine: Members, limit: Term) -> None:
        """Require the sizes of the machine's jobs to sum to at most `limit` throughout the set."""
        raise OutOfReach

    def constrain(self, search: Search, shares: list[Term]) -> None:
        """Require the sizes l + z·d, for these variables z from 0 to 1, to be in the set."""
        raise OutOfReach
