"""Both optima within one deadline."""

from dataclasses import replace

from algorithms.loads import load_of
from algorithms.oracles.counting import strongest
from algorithms.oracles.goal import goal_of
from algorithms.oracles.helper import has_second_core, in_second_process
from algorithms.oracles.solve import begin, finish, solve, under_scenario
from algorithms.solution import Effort, Solution
from certificates.certificate import Scenario
from certificates.instance import Instance

# A predicted optimum that takes longer than this many seconds is hard enough for a second process.
EASY = 0.3


def is_certain(instance: Instance) -> bool:
    """Whether every set's worst case is its predicted size."""
    if instance.kind == "scenarios":
        return all(sizes == instance.predicted for sizes in instance.scenarios)
    if instance.kind == "interval":
        return instance.upper == instance.predicted
    return instance.lower == instance.predicted and (instance.budget == 0 or instance.upper == instance.lower)


def solve_both(instance: Instance, effort: Effort) -> tuple[Solution, Solution]:
    """The predicted and the robust solution. Time that one does not need goes to the other."""
    load_of(instance, robust=True)  # an empty polytope is refused before any search
    if is_certain(instance):
        found = solve(instance, False, effort)
        lower_sizes: Scenario | None = None if instance.kind in ("interval", "scenarios", "polytope") else {}
        return found, replace(found, lower=under_scenario(found.lower, lower_sizes))
    first = begin(goal_of(instance, robust=False), effort.share(0.4))
    robust = begin(goal_of(instance, robust=True), effort)
    if first.proved or robust.proved:
        if first.proved:
            return finish(instance, False, first, effort), finish(instance, True, robust, effort)
        robust = finish(instance, True, robust, effort)
        return finish(instance, False, first, effort), robust

    parallel = has_second_core() and effort.seconds_left() > 4 * EASY
    brief = effort.share(EASY / effort.seconds_left() if parallel else 0.4)
    predicted = finish(instance, False, first, brief)
    if predicted.proved or not brief.spent():
        return predicted, finish(instance, True, robust, effort)
    if parallel:
        # The child starts again from `first`, so that its result does not depend on where the clock cut in.
        with in_second_process(instance, first, effort) as wait:
            robust = finish(instance, True, robust, effort)
            if answer := wait():
                return _merged(answer, predicted), robust
    else:
        robust = finish(instance, True, robust, effort)
    return _merged(finish(instance, False, first, effort), predicted), robust


def _merged(first: Solution, second: Solution) -> Solution:
    better = first if first.makespan <= second.makespan else second
    return replace(better, lower=strongest(first.lower, second.lower))
