"""Worst-case loads from above: by the certificate's duals, and by asking for a worse scenario."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from certificates.certificate import Dual, Sparse
from certificates.instance import Job, Machine, Schedule
from verifier.errors import Rejected
from verifier.smt.goals import Check, Fact, Goal, Route, Search, not_negative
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
    larger,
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
    problem: Problem, name: str, placed: Placed, limit: Term, at: str, budget: Exact | None = None
) -> Check:
    """The robust makespan is at most `limit`. `budget` is for the kind `oblivious`."""
    spend = problem.budget if budget is None else budget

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
        else:
            for machine, jobs in enumerate(parts):
                yield _without_dual(problem, machine, jobs, spend, limit, at)

    def direct() -> Iterator[Goal]:
        yield _worse_scenario(problem, problem.parts(placed.schedule, placed.at), spend, limit, at)

    size = problem.n + 2 * problem.m
    if problem.kind in ("interval", "scenarios"):
        return Check(name, Route(size * len(problem.columns), evidence))
    rows = problem.instance.constraints
    used = (index for dual in placed.duals or () for index in dual.rows or () if 0 <= index < len(rows))
    dual_size = 4 * size + 8 * sum(len(rows[index].jobs) + 1 for index in used)
    return Check(name, Route(dual_size, evidence), Route(size + problem.constraint_size, direct))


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


def _without_dual(
    problem: Problem, machine: Machine, jobs: list[Job], budget: Exact, limit: Term, at: str
) -> Goal:
    """One machine under a whole or binary budget, for which the certificate has no dual."""
    risky = [job for job in jobs if problem.deviation(machine, job) and problem.can_overrun(job)]
    risky.sort(key=lambda job: problem.deviation(machine, job), reverse=True)
    base = problem.work(problem.lower, machine, jobs)
    if problem.kind == "oblivious":
        # Every θ ≥ 0 gives a bound, and the first deviation that the budget leaves out gives the exact load.
        cut = problem.deviation(machine, risky[int(budget)]) if budget < len(risky) else 0
        theta = number(cut)
        above = (minus(number(d), theta) for job in risky if (d := problem.deviation(machine, job)) > cut)
        work = plus(base, per(plus(times(number(budget), theta), *above), problem.unit))
        return Fact(per(work, problem.speed(machine)), "<=", limit, _TOO_HIGH, at, machine=machine)
    return _knapsack(problem, machine, risky, base, limit, at)


def _knapsack(problem: Problem, machine: Machine, risky: list[Job], base: Term, limit: Term, at: str) -> Goal:
    """The binary worst case as a recurrence: the greatest overrun of the first k jobs within each weight.

    `risky` is in falling order of deviation. A worst case needs only the first few jobs of each weight.
    """
    room = int(problem.budget * problem.weight_unit)
    seen: dict[int, int] = {}
    items = []
    for job in risky:
        weight = problem.weight(job)
        seen[weight] = seen.get(weight, 0) + weight
        if seen[weight] <= room:
            items.append((weight, number(problem.deviation(machine, job))))
    overrun = _recurrence(items, room, 4 * len(risky) + 400)
    if overrun is not None:
        load = per(plus(base, per(overrun, problem.unit)), problem.speed(machine))
        reason = "the worst-case load of {machine} is {left}, which is above {right}"
        return Fact(load, "<=", limit, reason, at, machine=machine)
    search = Search(f"a scenario gives machine {machine} a load of {{}}, which is above {{}}", at)
    chosen = [(search.declare("over", "Bool"), weight, gain) for weight, gain in items]
    spent = total(f"(ite {over} {number(weight)} 0.0)" for over, weight, _ in chosen)
    gained = total(f"(ite {over} {gain} 0.0)" for over, _, gain in chosen)
    load = per(plus(base, per(gained, problem.unit)), problem.speed(machine))
    search.require(f"(<= {spent} {number(room)})")
    _show_above(search, [load], limit)
    return search


def _recurrence(items: list[tuple[int, Term]], room: int, most_cells: int) -> Term | None:
    """The knapsack's value as nested `let`s, or None if its table would be too large."""
    remaining = sum(weight for weight, _ in items)
    # Room beyond the remaining items' weight is no use, so those cells are one.
    rooms, layers = {min(room, remaining)}, []
    for weight, gain in items:
        remaining -= weight
        cells, following = [], set()
        for left in sorted(rooms):
            best = f"r{min(left, remaining)}"
            following.add(min(left, remaining))
            if weight <= left:
                following.add(left - weight)
                best = larger(best, f"(+ {gain} r{left - weight})")
            cells.append(f"(r{left} {best})")
        layers.append(f"(let ({' '.join(cells)}) ")
        rooms, most_cells = following, most_cells - len(cells)
        if most_cells < 0:
            return None
    whole = min(room, sum(weight for weight, _ in items))
    return f"(let ((r0 0.0)) {''.join(reversed(layers))}r{whole}{')' * len(layers)})"


def _show_above(search: Search, loads: list[Term], limit: Term) -> None:
    peak = search.declare("load")
    search.require(any_of(f"(= {peak} {load})" for load in loads))
    search.require(f"(> {peak} {limit})")
    search.shown = [peak, limit]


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
    _show_above(search, [per(work, problem.speed(machine)) for machine, work in enumerate(works)], limit)
    return search
