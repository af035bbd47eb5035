"""One oracle: a start that is cheap and counted in work, then searches that may take until the deadline."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from algorithms.loads.budget import BudgetLoad
from algorithms.loads.columns import Indices, indices
from algorithms.loads.listed import ListedLoad
from algorithms.oracles.counting import counting_bound, linear_bound, plain_sizes, strongest
from algorithms.oracles.descent import Descent, Term, peak, step_allowance
from algorithms.oracles.goal import Goal, goal_of
from algorithms.oracles.linear import Linear
from algorithms.oracles.tree import MOST_BRANCHED, Tree
from algorithms.search import MOST_JOBS, sharpen
from algorithms.solution import Effort, Solution
from certificates.certificate import Branch, LowerBound, Scenario
from certificates.instance import Instance

# Up to this many jobs, the tree finds a best schedule sooner than local search does.
TINY = 9
# Work is in units of about a microsecond.
FIRST_TREE = 100_000
LAST_TREE = 1_600_000
# A longer tree than this is worth up to this many seconds of looking for a shorter proof.
SHORT_PROOF, SHORTENING = 60, 3
# On huge instances, local search stops this close to the bound.
HUGE, CLOSE_ENOUGH = 50_000, 1e-3


def begin(goal: Goal, effort: Effort) -> Solution:
    """Counting bounds, greedy schedules, local search and a small tree."""
    lower = counting_bound(goal)
    starts = goal.greedy(lower.bound)
    best, jobs = Solution(starts[0][1].tolist(), starts[0][0], lower), goal.columns.job_count
    if jobs > TINY:
        # With plain sizes, `sharpen` has a better local search than this one.
        plain = isinstance(goal.load, ListedLoad) and goal.guide.parts == 1
        steps = min(step_allowance(jobs), 1500 if jobs > MOST_JOBS or not plain else 200)
        for _, schedule in starts[: 1 if jobs > HUGE else 2]:
            best = _descend(goal, best, schedule, effort, steps, patience=1)
    if not best.proved and Tree.suits(goal) and not effort.spent():
        work = LAST_TREE if jobs <= TINY else FIRST_TREE if jobs <= MOST_BRANCHED // 2 else FIRST_TREE // 10
        best = Tree(goal, effort).close(best, work)
    return best


def _descend(
    goal: Goal, best: Solution, start: Indices, effort: Effort, steps: int, patience: int
) -> Solution:
    enough = CLOSE_ENOUGH if goal.columns.job_count > HUGE else 0.0
    if best.makespan <= best.lower.bound * (1 + Fraction(enough)) or effort.spent():
        return best
    descent = Descent(
        [Term(goal.guide, np.full(goal.guide.parts, goal.guide.rough(best.lower.bound)))], effort
    )
    first = descent.survey(start)
    last = descent.improve(first, steps, patience, enough)
    if peak(last) < peak(first):
        schedule = descent.schedule(last)
        if (makespan := goal.load.makespan(schedule)) < best.makespan:
            return Solution(schedule.tolist(), makespan, best.lower)
    return best


def finish(instance: Instance, robust: bool, best: Solution, effort: Effort) -> Solution:
    """Go on from `begin` until the gap closes, the deadline comes, or every method has had its turn."""
    goal = goal_of(instance, robust)
    if best.proved or effort.spent():
        return _shortened(instance, robust, best, effort)
    if robust and instance.kind in ("scenarios", "polytope"):
        return _without_sharpen(instance, goal, best, effort)
    if Tree.suits(goal) and isinstance(goal.load, BudgetLoad):
        # Counting relaxes a budget, and a tree for a few long jobs does not.
        best = Tree(goal, effort).raise_bound(best, FIRST_TREE // 2, trials=6)
        if instance.job_count <= MOST_BRANCHED // 2:
            # `weights` relaxes only a binary budget. For the others it is sooner done, and far shorter.
            work = LAST_TREE // 2 if instance.kind == "weighted-binary" else FIRST_TREE
            best = Tree(goal, effort).close(best, work)
    return sharpen(instance, robust, best, effort)


def _shortened(instance: Instance, robust: bool, best: Solution, effort: Effort) -> Solution:
    """With plain sizes, `sharpen` often proves in one step what took a long tree."""
    plain = not robust or instance.kind == "interval"
    if not plain or len(best.lower.steps) <= SHORT_PROOF or effort.spent():
        return best
    start = replace(best, lower=counting_bound(goal_of(instance, robust)))
    other = sharpen(
        instance, robust, start, effort.share(min(SHORTENING / max(effort.seconds_left(), 1), 0.4))
    )
    return other if other.proved and len(other.lower.steps) < len(best.lower.steps) else best


def _without_sharpen(instance: Instance, goal: Goal, best: Solution, effort: Effort) -> Solution:
    if instance.job_count > HUGE:
        return best
    steps = step_allowance(instance.job_count)
    best = _descend(goal, best, indices(best.schedule), effort, 2 * steps, patience=4)
    if Tree.suits(goal):
        tree = Tree(goal, effort)
        best = tree.raise_bound(tree.close(best, LAST_TREE), LAST_TREE // 4, trials=8)
    if not best.proved and not effort.spent():
        hardest = max(plain_sizes(goal), key=lambda linear: linear_bound(goal, linear).bound)
        best = _by_one_scenario(instance, hardest, best, effort.share(0.5))
    return _descend(goal, best, indices(best.schedule), effort, 8 * steps, patience=12)


def _by_one_scenario(instance: Instance, linear: Linear, best: Solution, effort: Effort) -> Solution:
    """The optimum under one scenario is a lower bound, and its schedule may be good under all."""
    sizes, unit = linear.sizes.tolist(), int(instance.unit * linear.scale)
    certain = replace(
        instance,
        kind="interval",
        unit=unit,
        lower=sizes,
        predicted=sizes,
        upper=sizes,
        scenarios=[],
        constraints=[],
    )
    found = begin(goal_of(certain, robust=False), effort)
    # Unless it could close a good part of the gap, the search is not worth its time.
    if 10 * (found.makespan - best.lower.bound) >= best.makespan - best.lower.bound:
        found = sharpen(certain, False, found, effort)
    makespan = goal_of(instance, robust=True).load.makespan(indices(found.schedule))
    lower = strongest(best.lower, under_scenario(found.lower, linear.scenario))
    return (
        Solution(found.schedule, makespan, lower) if makespan < best.makespan else replace(best, lower=lower)
    )


def under_scenario(lower: LowerBound, scenario: Scenario | None) -> LowerBound:
    """A proof about plain sizes, as a proof about the scenario that has them (None: the default test)."""
    if scenario is None or not lower.steps:
        return lower
    steps = [step if isinstance(step, Branch) else replace(step, scenario=0) for step in lower.steps]
    return LowerBound(lower.bound, list(steps), [scenario])


def solve(instance: Instance, robust: bool, effort: Effort) -> Solution:
    return finish(instance, robust, begin(goal_of(instance, robust), effort), effort)
