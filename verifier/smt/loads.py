"""Worst-case loads from above: by the certificate's duals, and by asking for a worse scenario."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from math import floor
from typing import NamedTuple

from certificates.certificate import Dual, Sparse
from certificates.instance import Job, Machine, Schedule
from verifier.errors import Rejected
from verifier.smt.goals import Check, Fact, Goal, Route, Search, not_negative
from verifier.smt.knapsack import Complaint, Item, gains_at_most
from verifier.smt.problem import (
    Problem,
    common_denominator,
    needed,
    require_indices,
    require_length,
    signs,
    unwanted,
)
from verifier.smt.terms import (
    ONE,
    ZERO,
    Exact,
    Term,
    any_of,
    minus,
    number,
    per,
    plus,
    scaled,
    times,
    total,
)

DUAL_KINDS = ("cardinality", "weighted-fractional", "polytope")
_TOO_HIGH = "the worst-case load of {machine} is bounded by {left}, which is above {right}"


class Placed(NamedTuple):
    """A schedule and its duals, each with its place in the certificate."""

    schedule: Schedule
    at: str
    duals: list[Dual] | None = None
    duals_at: str = ""


def robust_at_most(
    problem: Problem, name: str, placed: Placed, value: Exact, at: str, budget: int | None = None
) -> Check:
    """The robust makespan is at most `value`. `budget` is for the kind `oblivious`."""
    limit, spend = number(value), problem.budget if budget is None else budget

    def evidence() -> Iterator[Goal]:
        parts = problem.parts(placed.schedule, placed.at)
        if problem.kind in DUAL_KINDS:
            duals = needed(placed.duals, placed.duals_at)
            require_length(duals, problem.m, "machines", placed.duals_at)
            for machine, (jobs, dual) in enumerate(zip(parts, duals, strict=True)):
                facts = _polytope_dual if problem.kind == "polytope" else _budget_dual
                yield from facts(problem, machine, jobs, dual, limit, f"{placed.duals_at}/{machine}")
            return
        unwanted(placed.duals or None, placed.duals_at)
        if problem.kind in ("interval", "scenarios"):
            for column in problem.columns:
                yield from problem.at_most(column, parts, limit, "worst-case load", at)
            return
        for machine, jobs in enumerate(parts):
            if budget is None:
                yield from _binary_budget(problem, machine, jobs, value, at)
            else:
                yield Fact(
                    _whole_budget(problem, machine, jobs, budget), "<=", limit, _TOO_HIGH, at, machine=machine
                )

    def direct() -> Iterator[Goal]:
        yield _worse_scenario(problem, problem.parts(placed.schedule, placed.at), spend, limit, at)

    size = problem.n + 2 * problem.m
    if problem.kind in ("interval", "scenarios"):
        return Check(name, Route(size * len(problem.columns), evidence))
    cost = size + 4 * problem.m if problem.kind == "oblivious" else 4 * size
    rows = problem.instance.constraints
    uses = Counter(chain.from_iterable(dual.rows or () for dual in placed.duals or ()))
    cost += 8 * sum(count * (len(rows[row].jobs) + 1) for row, count in uses.items() if 0 <= row < len(rows))
    return Check(name, Route(cost, evidence), Route(size + problem.constraint_size, direct))


def excess(problem: Problem, machine: Machine, job: Job, dual: Dual) -> Term:
    """A budget dual's μ for one job."""
    if dual.mu is not None:
        return number(dual.mu.get(job, 0))
    theta = dual.theta or Fraction(0)
    # Any μ will do here, since the solver checks the dual's feasibility.
    top = problem.deviation(machine, job) * theta.denominator * problem.weight_unit
    top -= theta.numerator * problem.weight(job) * problem.unit
    if top <= 0 or not problem.can_overrun(job):
        return ZERO
    return scaled(top, theta.denominator * problem.weight_unit * problem.unit)


def feasible(problem: Problem, machine: Machine, jobs: list[Job], dual: Dual, at: str) -> Iterator[Fact]:
    """θ ≥ 0, μ ≥ 0, and θ·w + μ ≥ d for each of `jobs` that can overrun."""
    unwanted(dual.rows or None, f"{at}/rows")
    yield not_negative(dual.theta or 0, "θ", f"{at}/theta")
    for job in (dual.mu or {}).keys() - set(jobs):
        raise Rejected(f"μ is given for job {job}, which this dual does not cover", f"{at}/mu/{job}")
    yield from signs(dual.mu or {}, "μ", f"{at}/mu")
    theta = number(dual.theta or 0)
    reason = "the dual is infeasible for {job}: θ·w + μ = {left}, but the job can overrun by {right}"
    for job in jobs:
        if (deviation := problem.deviation(machine, job)) and problem.can_overrun(job):
            covered = plus(times(theta, problem.weight_term(job)), excess(problem, machine, job, dual))
            place = f"{at}/mu/{job}" if dual.mu and job in dual.mu else at
            yield Fact(covered, ">=", scaled(deviation, problem.unit), reason, place, job)


def _budget_dual(
    problem: Problem, machine: Machine, jobs: list[Job], dual: Dual, limit: Term, at: str
) -> Iterator[Fact]:
    yield from feasible(problem, machine, jobs, dual, at)
    shared = times(number(problem.budget), number(dual.theta or 0))
    own = (excess(problem, machine, job, dual) for job in jobs)
    work = plus(problem.work(problem.lower, machine, jobs), shared, *own)
    yield Fact(per(work, problem.speed(machine)), "<=", limit, _TOO_HIGH, at, machine=machine)


def _polytope_dual(
    problem: Problem, machine: Machine, jobs: list[Job], dual: Dual, limit: Term, at: str
) -> Iterator[Fact]:
    unwanted(dual.theta, f"{at}/theta")
    unwanted(dual.mu, f"{at}/mu")
    rows: Sparse = dual.rows or {}
    constraints = problem.instance.constraints
    require_indices(rows, len(constraints), "constraint", f"{at}/rows")
    yield from signs(rows, "the multiplier", f"{at}/rows")
    used = [(number(multiplier), constraints[index]) for index, multiplier in rows.items()]
    common_denominator([value for _, row in used for value in (row.at_most, *row.coefficients)])
    charges: dict[Job, list[Term]] = {}
    for multiplier, row in used:
        for job, factor in zip(row.jobs, row.coefficients, strict=True):
            charges.setdefault(job, []).append(times(multiplier, number(factor)))
    mine, ends = set(jobs), []
    for job, terms in charges.items():
        low, high = number(problem.lower.rows[0][job]), number(problem.upper.rows[0][job])
        cost = minus(ONE if job in mine else ZERO, total(terms))
        ends.append(f"(let ((c {cost})) (* c (ite (>= c 0.0) {high} {low})))")
    work = plus(
        *(times(multiplier, number(row.at_most)) for multiplier, row in used),
        per(total(ends), problem.unit),
        problem.work(problem.upper, machine, [job for job in jobs if job not in charges]),
    )
    yield Fact(per(work, problem.speed(machine)), "<=", limit, _TOO_HIGH, at, machine=machine)


def _whole_budget(problem: Problem, machine: Machine, jobs: list[Job], budget: int) -> Term:
    """Every θ ≥ 0 bounds the load, and the first deviation that the budget leaves out gives it exactly."""
    deviations = sorted((problem.deviation(machine, job) for job in jobs), reverse=True)
    theta = deviations[budget] if budget < len(deviations) else 0
    above = (minus(number(deviation), number(theta)) for deviation in deviations if deviation > theta)
    overrun = per(plus(times(number(budget), number(theta)), *above), problem.unit)
    return per(plus(problem.work(problem.lower, machine, jobs), overrun), problem.speed(machine))


def _binary_budget(
    problem: Problem, machine: Machine, jobs: list[Job], limit: Exact, at: str
) -> Iterator[Goal]:
    lower, speed = problem.lower.on(machine), problem.speed(machine)

    def load(overrun: Term) -> Term:
        return per(plus(problem.work(problem.lower, machine, jobs), per(overrun, problem.unit)), speed)

    items = [Item(problem.weight(job), problem.deviation(machine, job)) for job in jobs]
    most = floor(limit * speed * problem.unit) - sum(lower[job] for job in jobs)
    reason = f"a scenario gives machine {machine} a load of {{}}, which is above {{}}"
    complaint = Complaint(load, number(limit), reason, at)
    return gains_at_most(items, floor(problem.budget * problem.weight_unit), most, complaint)


def _worse_scenario(problem: Problem, parts: list[list[Job]], budget: Exact, limit: Term, at: str) -> Search:
    """A point of the uncertainty set, as the format defines it, that loads some machine above `limit`."""
    search = Search("a scenario in the uncertainty set gives a machine a load of {}, which is above {}", at)
    shares, spent = [search.nonnegative("z") for _ in range(problem.n)], []
    for job, share in enumerate(shares):
        search.require(f"(<= {share} 1.0)")
        if problem.kind == "weighted-fractional":
            spent.append(times(problem.weight_term(job), share))
        else:
            spent.append(f"(ite (> {share} 0.0) {problem.weight_term(job)} 0.0)")

    def size(machine: Machine, job: Job) -> Term:
        low = scaled(problem.lower.on(machine)[job], problem.unit)
        return plus(low, times(scaled(problem.deviation(machine, job), problem.unit), shares[job]))

    if problem.kind == "polytope":
        for row in problem.instance.constraints:
            common_denominator(row.coefficients)
            pairs = zip(row.jobs, row.coefficients, strict=True)
            used = total(times(number(factor), size(0, job)) for job, factor in pairs)
            search.require(f"(<= {used} {number(row.at_most)})")
    else:
        search.require(f"(<= {total(spent)} {number(budget)})")
    works = [total(size(machine, job) for job in jobs) for machine, jobs in enumerate(parts)]
    peak = search.declare("load")
    search.require(any_of(f"(= {peak} {per(work, problem.speed(i))})" for i, work in enumerate(works)))
    search.require(f"(> {peak} {limit})")
    search.shown = [peak, limit]
    return search
