"""The order in which the methods run. Work is counted in units of about a microsecond."""

from collections.abc import Callable, Iterator
from contextlib import closing, nullcontext, suppress
from dataclasses import replace
from fractions import Fraction
from itertools import count, islice
from typing import NamedTuple

from algorithms.loads.columns import Floats, indices
from algorithms.loads.listed import ListedLoad
from algorithms.loads.load import PointLoad
from algorithms.loads.polytope import PolytopeLoad
from algorithms.oracles.assignment_lp import AssignmentSearch
from algorithms.oracles.bracket import Bisection, Bracket, Closed
from algorithms.oracles.branch_and_bound import MOST_BRANCHED, Tree
from algorithms.oracles.configuration_lp import AMPLE_WORK, ConfigurationSearch
from algorithms.oracles.configuration_lp.lagrangian import raise_by_subgradients
from algorithms.oracles.configuration_lp.smoothing import raise_by_fractional_knapsacks
from algorithms.oracles.counting import (
    counting_bound,
    linear_bound,
    rounding_bound,
    strongest,
    under_scenario,
)
from algorithms.oracles.forms import tight_forms
from algorithms.oracles.greedy import greedy_schedules
from algorithms.oracles.inner_budget import as_budget, nearer_budget
from algorithms.oracles.local_search import (
    HUGE,
    MOST_SWEPT,
    Beside,
    improve,
    improve_on_two_cores,
    improved,
    is_fine,
    quick_work,
)
from algorithms.oracles.mixtures import mixture_forms
from algorithms.oracles.problem import Problem, problem_of
from algorithms.oracles.reduction import improve_reduced
from algorithms.oracles.second_core import SecondCore
from algorithms.solution import Effort, Meter, OutOfTime, Solution
from certificates.instance import Schedule

# Up to this many jobs, the tree finds a best schedule sooner than local search does.
TINY = 9
FIRST_TREE, LAST_TREE = 100_000, 1_600_000
# Past this many jobs, dives and covers wait until the bracket is no wider than this.
FEW_JOBS, WIDE = 120, Fraction(1005, 1000)
FIRST_ROUND, LAST_DOUBLING = 40_000, 10
# From this many machines on, sweeps are cheap enough for each pair to have a long first turn.
MANY_MACHINES, SWEEPS_A_JOB = 50, 500
# The rounds that have smooth ascents, and their steps. They gain little after a few hundred.
ASCENTS = {0: (100, 250), 5: (1500,)}
# A search with fewer seconds than this is over before a second process is of use.
WORTH_A_PROCESS = 2
# A longer tree than this is worth up to this many seconds of looking for a shorter proof.
SHORT_PROOF, SHORTENING = 60, 3
# Past these sizes the rounds cost more than they are likely to gain. Sweeps alone need no table of
# placements, so plain sizes on machines that are not unrelated have a limit of their own.
MOST_JOBS, MOST_PLACEMENTS = 20_000, 2_000_000


def solve(problem: Problem, effort: Effort, given: Schedule | None = None) -> Solution:
    """The result is no worse than a `given` schedule."""
    return finish(problem, begin(problem, effort, given), effort)


def begin(problem: Problem, effort: Effort, given: Schedule | None = None) -> Solution:
    """A cheap start: counting bounds, greedy schedules, local search and a small tree."""
    lower, jobs = counting_bound(problem), problem.job_count
    starts = greedy_schedules(problem, lower.bound)
    if given is not None:
        starts.insert(0, (problem.load.makespan(indices(given)), indices(given)))
        starts.sort(key=lambda start: start[0])
    best = Solution(starts[0][1].tolist(), starts[0][0], lower)
    if jobs > TINY:
        # Plain sizes seldom need more than a few sweeps.
        work = quick_work(jobs) // (8 if problem.is_plain and jobs <= MOST_JOBS else 1)
        best = improved(problem, best, best.schedule, work, Meter(effort))
    if not best.proved and Tree.suits(problem) and not effort.spent():
        work = LAST_TREE if jobs <= TINY else FIRST_TREE if jobs <= MOST_BRANCHED // 2 else FIRST_TREE // 10
        best = Tree(problem, effort).close(best, work)
    return best


def finish(problem: Problem, best: Solution, effort: Effort) -> Solution:
    """Go on from `begin` until the gap closes, the deadline comes, or every method has had its turn."""
    if best.proved or effort.spent():
        return _shortened(problem, best, effort)
    if not problem.is_plain and not problem.budgeted:
        formed = _with_forms(problem, best, effort)
        if not _too_large(problem) and (inner := nearer_budget(problem, formed, best)):
            best = as_budget(problem, best, solve(inner.problem, effort.share(inner.share), best.schedule))
            if best.proved or effort.spent():
                return best
        if formed is None:
            return _by_scenarios(problem, best, effort)
        problem = formed
        if problem.forms.size(0, every := range(problem.job_count)) < problem.load.size(0, indices(every)):
            # The forms fall short of this polytope's worst cases, so its own points may prove more.
            best = _by_scenarios(problem, best, effort.share(0.5))
    if not problem.is_plain and Tree.suits(problem) and not best.proved:
        if problem.budgeted:
            # Counting relaxes a budget, and a tree for a few long jobs does not.
            best = Tree(problem, effort).raise_bound(best, FIRST_TREE // 2, trials=6)
        if problem.job_count <= MOST_BRANCHED // 2:
            # Where `weights` tests a set exactly, it is sooner done than a tree, and far shorter.
            exact = problem.budgeted and not problem.budgeted.all_or_nothing
            best = Tree(problem, effort).close(best, FIRST_TREE if exact else LAST_TREE // 2)
    return in_rounds(problem, best, effort)


def _with_forms(problem: Problem, best: Solution, effort: Effort) -> Problem | None:
    """The problem with forms for its scenarios or its polytope, if the rounds can take it."""
    load, columns, forms = problem.load, problem.columns, None
    if not _too_large(problem):
        if isinstance(load, ListedLoad):
            return problem.under(mixture_forms(problem, load, best.makespan, effort))
        if isinstance(load, PolytopeLoad):
            forms = tight_forms(load, best.makespan * columns.fastest * columns.unit)
    return problem.under(forms) if forms else None


def why_no_rounds(problem: Problem) -> str | None:
    """Why the search may have ended before its deadline with the gap open. None if it cannot."""
    if isinstance(problem.load, PointLoad):
        return _too_large(problem) or "every method for this set has had its turn"
    return _too_large(problem)


def _too_large(problem: Problem) -> str | None:
    if not problem.is_plain or problem.columns.unrelated:
        if problem.job_count > MOST_JOBS or _placements(problem) > MOST_PLACEMENTS:
            sizes = f"{MOST_JOBS:,} jobs or {MOST_PLACEMENTS:,} pairs of a job and a machine"
            return f"only quick methods are tried on more than {sizes}"
    elif problem.job_count > MOST_SWEPT:
        return f"only quick methods are tried on more than {MOST_SWEPT:,} jobs"
    return None


def _placements(problem: Problem) -> int:
    """The pairs of a job and a machine, where twins count once."""
    columns = problem.columns
    return problem.job_count * (len(columns.speed_counts) if columns.takes_any_job else problem.machine_count)


def in_rounds(problem: Problem, start: Solution, effort: Effort) -> Solution:
    """For a problem with forms: the methods take turns until the gap closes or the deadline comes."""
    if start.proved or effort.spent() or _too_large(problem):
        return start
    if problem.is_plain and _placements(problem) <= MOST_PLACEMENTS // 2:
        start = replace(start, lower=strongest(start.lower, rounding_bound(problem)))
        if start.proved:
            return start
    bracket = Bracket(problem, start, Meter(effort))
    with closing(SecondCore(effort)) as core, suppress(Closed, OutOfTime):
        anneals = not problem.is_plain and _dense(problem) and effort.seconds_left() >= WORTH_A_PROCESS
        annealing = Beside(bracket, core) if anneals else None
        with suppress(OutOfTime):
            for _ in _take_turns(problem, bracket, core):
                if annealing:
                    annealing.tend()
        if annealing:
            annealing.collect()
    return bracket.best


def _dense(problem: Problem) -> bool:
    return problem.job_count * problem.machine_count <= MOST_PLACEMENTS


class _Search:
    """What the methods share. `number` is the round's, from 0, and `work` is its allowance."""

    def __init__(self, problem: Problem, bracket: Bracket, core: SecondCore) -> None:
        self.bracket, self.core, self.number, self.work = bracket, core, 0, FIRST_ROUND
        self.lp_due = 0
        self.plain, self.unrelated = problem.is_plain, problem.columns.unrelated
        self.identical = problem.columns.identical
        self.sweeps = problem.machine_count >= MANY_MACHINES and self.plain and not self.unrelated
        self.sweep_work = min(SWEEPS_A_JOB * problem.job_count, AMPLE_WORK // 2)
        # With many jobs a machine, subset sums nearly always do, and the LP is at its slowest.
        crowded = problem.job_count > 12 * problem.machine_count
        self.favour = 8 if crowded and self.plain and not self.unrelated else 1
        self.is_large = not self.plain and problem.job_count > FEW_JOBS
        assigns = _dense(problem) and self.plain and len(problem.groups) > 1
        self.assignment = AssignmentSearch(bracket, core) if assigns else None
        tabled = _placements(problem) <= MOST_PLACEMENTS and ConfigurationSearch.suits(problem)
        self.configuration = ConfigurationSearch(bracket) if tabled else None
        self.ascents = Bisection(bracket)
        self.weights: Floats | None = None

    def improve(self, work: int) -> None:
        improve(self.bracket, self.bracket.best.schedule, work)

    def ascend(self) -> Iterator[None]:
        for steps in ASCENTS[self.number]:
            self.weights = raise_by_fractional_knapsacks(self.bracket, steps, self.weights)
            yield
        if self.configuration and self.configuration.guess is None:
            self.configuration.guess = self.weights

    def assignment_lp(self) -> None:
        assert self.assignment
        self.assignment.raise_bound(self.work // 4)

    def subgradients(self) -> None:
        assert self.assignment
        raise_by_subgradients(self.ascents, self.assignment.job_costs, AMPLE_WORK // 2 + 2 * self.work)

    def beside_the_mip(self) -> Iterator[None]:
        """The configuration LP, or more local search where there is none."""
        with self.assignment.mip_meanwhile(8 * self.work) if self.assignment else nullcontext():
            # Dives and covers are for the last units. Before that, local search has more to gain.
            is_wide = self.is_large and self.bracket.upper > self.bracket.lower * WIDE
            lp, lower = self.configuration, self.bracket.lower
            if lp and not is_wide:
                yield from lp.turn(2 * self.work)
            elif lp and self.number >= self.lp_due:
                yield from islice(lp.turn(self.work), 1)
                self.lp_due = self.number + (1 if self.bracket.lower > lower else 3)
            if is_wide or not lp:
                self.improve(4 * self.work)
                yield


class _Method(NamedTuple):
    """A long method runs as a generator, which pauses where annealing may be tended."""

    applies: Callable[[_Search], object]
    run: Callable[[_Search], Iterator[None] | None]
    ends_round: bool = False


_AT_FIRST = (
    # Sweeps often close the gap, and otherwise leave the LP good columns to start from.
    _Method(lambda s: s.sweeps and s.identical, lambda s: improve_reduced(s.bracket, s.sweep_work)),
    _Method(lambda s: s.sweeps, lambda s: s.improve(s.sweep_work // 2)),
)
_EACH_ROUND = (
    _Method(lambda s: True, lambda s: s.improve(s.work * s.favour)),
    _Method(lambda s: not s.plain and s.number in ASCENTS, _Search.ascend),
    _Method(lambda s: s.assignment, _Search.assignment_lp),
    # Knapsack tables are too coarse for such a gap, and the MIP is slower than local search.
    _Method(
        lambda s: s.assignment and s.unrelated and not s.configuration and is_fine(s.bracket),
        lambda s: improve_on_two_cores(s.bracket, s.core, 16 * s.work),
        ends_round=True,
    ),
    _Method(lambda s: s.assignment and s.number and not s.configuration, _Search.subgradients),
    _Method(lambda s: True, _Search.beside_the_mip),
)


def _take_turns(problem: Problem, bracket: Bracket, core: SecondCore) -> Iterator[None]:
    """Each round gives every method twice the work of the round before."""
    search = _Search(problem, bracket, core)
    for number in count():
        search.number, search.work = number, FIRST_ROUND << min(number, LAST_DOUBLING)
        for method in _EACH_ROUND if number else _AT_FIRST + _EACH_ROUND:
            if method.applies(search):
                yield from method.run(search) or ()
                if method.ends_round:
                    break


def _shortened(problem: Problem, best: Solution, effort: Effort) -> Solution:
    """With plain sizes, the rounds often prove in one step what took a long tree."""
    if problem.load.plain is None or len(best.lower.steps) <= SHORT_PROOF or effort.spent():
        return best
    brief = effort.share(min(SHORTENING / max(effort.seconds_left(), 1), 0.4))
    other = in_rounds(problem, replace(best, lower=counting_bound(problem)), brief)
    return replace(best, lower=strongest(best.lower, other.lower))


def _by_scenarios(problem: Problem, best: Solution, effort: Effort) -> Solution:
    """For any other set: local search, the tree, and the optimum under the hardest single scenario."""
    if problem.job_count > HUGE:
        return best
    work, meter = quick_work(problem.job_count), Meter(effort)
    best = improved(problem, best, best.schedule, 2 * work, meter)
    if Tree.suits(problem):
        tree = Tree(problem, effort)
        best = tree.raise_bound(tree.close(best, LAST_TREE), LAST_TREE // 4, trials=8)
    if not best.proved and not effort.spent():
        hardest = max(problem.load.scenarios(), key=lambda linear: linear_bound(problem, linear).bound)
        certain = problem.columns.certain(hardest.sizes.tolist(), int(problem.columns.unit * hardest.scale))
        fixed, half = problem_of(certain, robust=False), effort.share(0.5)
        found = begin(fixed, half)
        # Unless it could close a good part of the gap, the search is not worth its time.
        if 10 * (found.makespan - best.lower.bound) >= best.makespan - best.lower.bound:
            found = in_rounds(fixed, found, half)
        best = replace(best, lower=strongest(best.lower, under_scenario(found.lower, hardest.scenario)))
        if (makespan := problem.load.makespan(indices(found.schedule))) < best.makespan:
            best = Solution(found.schedule, makespan, best.lower)
    for _ in range(4):
        best = improved(problem, best, best.schedule, 3 * work, meter)
    return best
