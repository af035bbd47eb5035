"""Asking the solver for a schedule whose makespans are within given limits.

A job is on a machine when its variable there is at least 1. Loads only grow with these variables, so a
solution with other values gives one with 0s and 1s, and every condition stays linear.
"""

from collections.abc import Hashable
from itertools import combinations

from certificates.instance import Job, Machine
from verifier.smt.goals import Search
from verifier.smt.problem import Column, Problem, common_denominator
from verifier.smt.terms import (
    ZERO,
    Exact,
    Term,
    all_of,
    any_of,
    key_for,
    minus,
    number,
    per,
    plus,
    scaled,
    times,
    total,
)

# One machine's variables, by job.
Members = dict[Job, Term]
# With more jobs that can overrun, a binary budget is written with a quantifier and not case by case.
LISTED_JOBS = 10


def search_size(problem: Problem, robust: bool) -> int:
    cells = (problem.n + 1) * problem.m
    if not robust or problem.kind == "interval":
        return cells
    if problem.kind == "scenarios":
        return cells * (1 + len(problem.columns) // 2)
    return 2 * cells + problem.constraint_size * problem.m


def twins(problem: Problem) -> list[list[Machine]]:
    """The classes of machines that any schedule may swap."""
    if problem.instance.unrelated:
        return [[machine] for machine in range(problem.m)]
    special: list[list[Job]] = [[] for _ in range(problem.m)]
    for job, allowed in enumerate(problem.instance.eligible or ()):
        for machine in allowed or ():
            special[machine].append(job)
    classes: dict[Hashable, list[Machine]] = {}
    for machine in range(problem.m):
        classes.setdefault((key_for(problem.speed(machine)), *special[machine]), []).append(machine)
    return list(classes.values())


def any_schedule(problem: Problem, search: Search, sizes: Column) -> list[Members]:
    """Declare a schedule. Twins are ordered by their first job, taking jobs from the longest in `sizes`."""
    members: list[Members] = [{} for _ in range(problem.m)]
    classes = twins(problem)
    # For each machine, whether it has one of the jobs so far.
    used: dict[Machine, Term] = {}
    for job in sorted(range(problem.n), key=sizes.rows[0].__getitem__, reverse=True):
        allowed, places, earlier = set(problem.choices(job)), [], dict(used)
        for machines in (machines for machines in classes if machines[0] in allowed):
            for rank, machine in enumerate(machines):
                if rank and machines[rank - 1] not in earlier:
                    break
                members[machine][job] = search.nonnegative(f"job{job}on{machine}")
                places.append(f"(>= {members[machine][job]} 1.0)")
                if rank:
                    search.require(f"(=> {places[-1]} {earlier[machines[rank - 1]]})")
                if rank + 1 < len(machines):
                    used[machine] = search.declare("used", "Bool")
                    search.require(f"(= {used[machine]} (or {places[-1]} {earlier.get(machine, 'false')}))")
        search.require(any_of(places))
        # Implied by the line above. It lets the solver compare total work with total room.
        search.require(f"(>= {total(mine[job] for mine in members if job in mine)} 1.0)")
    return members


def work(column: Column, machine: Machine, mine: Members) -> Term:
    row = column.on(machine)
    return per(total(times(number(row[job]), x) for job, x in mine.items() if row[job]), column.unit)


def bound_makespan(problem: Problem, search: Search, members: list[Members], columns: list[Column]) -> Term:
    """A variable that is at least the makespan under each of `columns`."""
    peak = search.nonnegative("makespan")
    for column in columns:
        for machine, mine in enumerate(members):
            if mine:
                search.require(f"(<= {per(work(column, machine, mine), problem.speed(machine))} {peak})")
    return peak


def bound_robust_makespan(problem: Problem, search: Search, members: list[Members], budget: Exact) -> Term:
    """A variable that is at least the robust makespan, and can equal it."""
    if problem.kind in ("interval", "scenarios"):
        return bound_makespan(problem, search, members, problem.columns)
    peak = search.nonnegative("makespan")
    for machine, mine in enumerate(members):
        if mine:
            bound_worst_work(
                problem, search, machine, mine, budget, times(number(problem.speed(machine)), peak)
            )
    return peak


def bound_worst_work(
    problem: Problem, search: Search, machine: Machine, mine: Members, budget: Exact, limit: Term
) -> None:
    """The sizes of the machine's jobs sum to at most `limit` throughout a budget set or a polytope.

    The greatest sum is the value of a linear program, so by duality it is enough that some dual is that low.
    """
    if problem.kind == "polytope":
        search.require(f"(<= {_polytope_work(problem, search, mine)} {limit})")
        return
    base = work(problem.lower, machine, mine)
    risky = [job for job in mine if problem.deviation(machine, job) and problem.can_overrun(job)]
    gains = {job: times(scaled(problem.deviation(machine, job), problem.unit), mine[job]) for job in risky}
    if problem.kind == "weighted-binary":
        search.require(_every_overrun(problem, search, base, gains, limit))
        return
    theta = search.nonnegative("theta")
    excesses = [search.nonnegative("mu") for _ in risky]
    for job, mu in zip(risky, excesses, strict=True):
        search.require(f"(>= (+ {times(problem.weight_term(job), theta)} {mu}) {gains[job]})")
    search.require(f"(<= {plus(base, times(number(budget), theta), *excesses)} {limit})")


def _polytope_work(problem: Problem, search: Search, mine: Members) -> Term:
    terms: list[Term] = []
    charges: dict[Job, list[Term]] = {job: [] for job in mine}
    for row in problem.instance.constraints:
        common_denominator(row.coefficients)
        multiplier = search.nonnegative("y")
        terms.append(times(number(row.at_most), multiplier))
        for job, factor in zip(row.jobs, row.coefficients, strict=True):
            charges.setdefault(job, []).append(times(number(factor), multiplier))
    for job, charged in charges.items():
        cost = minus(mine.get(job, ZERO), total(charged))
        terms.append(search.declare("end"))
        for column in (problem.lower, problem.upper):
            search.require(f"(>= {terms[-1]} {times(scaled(column.rows[0][job], column.unit), cost)})")
    return total(terms)


def _every_overrun(problem: Problem, search: Search, base: Term, gains: dict[Job, Term], limit: Term) -> Term:
    room = int(problem.budget * problem.weight_unit)
    if len(gains) > LISTED_JOBS:
        search.quantified = True
        bound = " ".join(f"(over{job} Bool)" for job in gains)
        spent = total(f"(ite over{job} {number(problem.weight(job))} 0.0)" for job in gains)
        gained = total(f"(ite over{job} {gain} 0.0)" for job, gain in gains.items())
        return f"(forall ({bound}) (=> (<= {spent} {number(room)}) (<= {plus(base, gained)} {limit})))"
    overrun, cases = search.declare("overrun"), []
    for count in range(len(gains) + 1):
        for chosen in combinations(gains, count):
            left = room - sum(map(problem.weight, chosen))
            # A set that has room for one more job is covered by that larger set.
            if left >= 0 and all(job in chosen or problem.weight(job) > left for job in gains):
                cases.append(f"(<= {total(gains[job] for job in chosen)} {overrun})")
    return all_of([*cases, f"(<= {plus(base, overrun)} {limit})"])
