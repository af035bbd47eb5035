"""Asking the solver for a schedule whose makespans are within given limits.

A job is on a machine when its variable there is at least 1. Loads only grow with these variables, so a
solution with other values gives one with 0s and 1s, and every condition stays linear.
"""

from certificates.instance import Job, Machine
from verifier.smt.arithmetic import grouped
from verifier.smt.goals import Search
from verifier.smt.problem import Column, Problem
from verifier.smt.terms import Term, any_of, number, per, plus, scaled, times, total

# One machine's variables, by job.
Members = dict[Job, Term]


def size_at(problem: Problem, machine: Machine, job: Job, share: Term) -> Term:
    """l + z·d."""
    low, deviation = problem.lower.on(machine)[job], problem.deviation.on(machine)[job]
    return plus(scaled(low, problem.unit), times(scaled(deviation, problem.unit), share))


def any_schedule(problem: Problem, search: Search, sizes: Column) -> list[Members]:
    """Declare a schedule. Twins are ordered by their first job, taking jobs from the longest in `sizes`."""
    members: list[Members] = [{} for _ in range(problem.m)]
    classes = [machines for _, machines in grouped(range(problem.m), problem.alike)]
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
