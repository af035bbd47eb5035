"""Searches for a counterexample straight from the definitions, which only small instances afford.

They rest on no rule and no dual, so they would expose a rule that both engines get wrong.
"""

from collections.abc import Sequence

from verifier.smt.fitting import Limit
from verifier.smt.goals import Direct, Search
from verifier.smt.kinds import Kind, Placed
from verifier.smt.problem import Problem
from verifier.smt.schedules import Members, any_schedule, size_at, work
from verifier.smt.terms import Term, any_of, number, per, times, total


def _makespan(problem: Problem, kind: Kind | None, search: Search, members: list[Members]) -> Term:
    """A variable that is at least the makespan, and can equal it."""
    peak = search.nonnegative("makespan")
    for machine, mine in enumerate(members):
        speed = problem.speed(machine)
        if mine and kind:
            kind.bound_work(search, machine, mine, times(number(speed), peak))
        elif mine:
            search.require(f"(<= {per(work(problem.predicted, machine, mine), speed)} {peak})")
    return peak


def schedule_within(
    problem: Problem, sides: Sequence[tuple[Kind | None, Limit]], found: str, at: str
) -> Direct:
    """A schedule within each limit: on its robust makespan for a kind, and else on its predicted one."""

    def build() -> Search:
        search = Search(found, at)
        members = any_schedule(problem, search, problem.upper)
        for kind, limit in sides:
            peak = _makespan(problem, kind, search, members)
            search.require(f"(not ({limit.exceeding} {peak} {number(limit.value)}))")
            search.shown += [peak, number(limit.value)]
        return search

    return Direct(sum(kind.search_size if kind else (problem.n + 1) * problem.m for kind, _ in sides), build)


def worse_scenario(kind: Kind, placed: Placed, limit: Term, at: str) -> Direct:
    """A point of the uncertainty set, as the format defines it, that loads some machine above `limit`."""
    problem = kind.problem

    def build() -> Search:
        search = Search(
            "a scenario in the uncertainty set gives a machine a load of {}, which is above {}", at
        )
        shares = [search.nonnegative("z") for _ in range(problem.n)]
        for share in shares:
            search.require(f"(<= {share} 1.0)")
        kind.constrain(search, shares)
        peak, loads = search.declare("load"), []
        for machine, jobs in problem.parts(placed.schedule, placed.at).jobs.items():
            size = total(size_at(problem, machine, job, shares[job]) for job in jobs)
            loads.append(f"(= {peak} {per(size, problem.speed(machine))})")
        search.require(any_of(loads))
        search.require(f"(> {peak} {limit})")
        search.shown = [peak, limit]
        return search

    return Direct(kind.search_size // 2, build)
