"""Short cuts for large instances: the one-step arguments that no schedule is within a limit.

The certificate's step is a hint. Sizes and capacities are scaled to whole numbers here, and the solver
decides the step's inequalities. A step that does not apply proves nothing.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, groupby, takewhile
from math import ceil, floor, gcd
from typing import NamedTuple

from certificates.certificate import Branch, Count, Scenario, Selector, Step, Total, Weights
from certificates.instance import BUDGET_KINDS, Job, Machine
from verifier.smt.goals import Fact, Goal, OutOfReach, Route, Search
from verifier.smt.knapsack import Complaint, Item, gains_at_most
from verifier.smt.problem import Column, Problem
from verifier.smt.schedules import bound_worst_work, twins
from verifier.smt.terms import Exact, number, per, plus, times, total, whole_sum

# Under a budget, sizes are counted in this many parts of the instance's unit.
PARTS = 2**20


class Limit(NamedTuple):
    """Every load under `column` is below `value`, or at most it. No column stands for the budget set."""

    column: Column | None
    value: Fraction
    strict: bool
    budget: Exact = 0

    def capacity(self, speed: Exact, unit: int) -> int:
        """The greatest whole number of 1/`unit`s within the limit."""
        room = self.value * speed * unit
        return ceil(room) - 1 if self.strict else floor(room)


def robust_limits(problem: Problem, value: Fraction, strict: bool, budget: Exact) -> list[Limit]:
    """The default test first. For a polytope, whose lower sizes are below all of its points, it is weaker."""
    if problem.kind in (*BUDGET_KINDS, "oblivious"):
        return [Limit(None, value, strict, budget)]
    columns = [problem.lower] if problem.kind == "polytope" else problem.columns
    return [Limit(column, value, strict) for column in columns]


class Proof(NamedTuple):
    """A proof's steps and the limits that they refute. `scenarios` are shown elsewhere to be in the set."""

    steps: list[Step]
    limits: list[Limit]
    scenarios: Sequence[Scenario] = ()
    predicted: Callable[[], Limit] | None = None

    def select(self, problem: Problem, selector: Selector) -> Limit:
        if selector is None:
            return self.limits[0]
        if selector == "predicted" and self.predicted:
            return self.predicted()
        if isinstance(selector, int) and 0 <= selector < len(self.scenarios):
            return self.limits[0]._replace(column=problem.scenario(self.scenarios[selector], ""))
        raise OutOfReach


def one_step(problem: Problem, proof: Proof) -> Route | None:
    step = proof.steps[0]
    size = problem.scenario_size * (1 + len(proof.scenarios)) + 2 * problem.m
    every_pair = problem.n * problem.m // 4
    if isinstance(step, Branch) and not step.machines and not step.rest:
        tests = len(proof.limits) + len(proof.scenarios)
        return Route(size + problem.m * tests, lambda: _fits_nowhere(problem, proof, step.job))
    if isinstance(step, Total) and step.prices is None:
        return Route(2 * size, lambda: _total(problem, proof.select(problem, step.scenario)))
    if isinstance(step, Total):
        prices = step.prices or []
        return Route(
            size + every_pair, lambda: _priced(problem, proof.select(problem, step.scenario), prices)
        )
    if isinstance(step, Count):
        return Route(
            size + every_pair, lambda: _count(problem, proof.select(problem, step.scenario), step.jobs)
        )
    if isinstance(step, Weights):
        return Route(
            size + 4 * every_pair, lambda: _weights(problem, proof.select(problem, step.scenario), step)
        )
    return None


def _fits_nowhere(problem: Problem, proof: Proof, job: Job) -> Iterator[Fact]:
    if not 0 <= job < problem.n:
        raise OutOfReach
    limits = [*proof.limits, *(proof.select(problem, place) for place in range(len(proof.scenarios)))]
    limits += [proof.predicted()] if proof.predicted else []
    for machine in problem.choices(job):
        speed = problem.speed(machine)
        alone = [(_alone(problem, limit, machine, job), limit) for limit in limits]
        size, limit = max(alone, key=lambda pair: pair[0] - pair[1].value * speed)
        reason = "{job} fits on {machine}: it takes {left}, and the limit is {right}"
        load, relation = per(number(size), speed), ">=" if limit.strict else ">"
        yield Fact(load, relation, number(limit.value), reason, job=job, machine=machine)


def _alone(problem: Problem, limit: Limit, machine: Machine, job: Job) -> Fraction:
    if limit.column is not None:
        return Fraction(limit.column.on(machine)[job], limit.column.unit)
    share = min(Fraction(limit.budget * problem.weight_unit, problem.weight(job)), Fraction(1))
    overrun = share * problem.deviation(machine, job) if problem.can_overrun(job) else Fraction(0)
    return (problem.lower.on(machine)[job] + overrun) / problem.unit


def _capacities(problem: Problem, limit: Limit, unit: int) -> list[int]:
    if problem.instance.speeds is None:
        return [limit.capacity(1, unit)] * problem.m
    return [limit.capacity(speed, unit) for speed in problem.instance.speeds]


def _linear(problem: Problem, limit: Limit) -> tuple[Column, list[int]]:
    """Whole sizes and capacities, such that a set within the limit sums to at most its machine's capacity."""
    if limit.column is not None:
        return limit.column, _capacities(problem, limit, limit.column.unit)
    if problem.kind == "weighted-fractional":
        capacities = _capacities(problem, limit, problem.unit * PARTS)
    else:
        capacities = [whole * PARTS for whole in _capacities(problem, limit, problem.unit)]
    above = max(capacities) + 1
    budget = Fraction(limit.budget * problem.weight_unit)
    if problem.kind == "weighted-binary":
        budget = _relaxed_budget(problem)
    spend, share = budget.numerator * PARTS, budget.denominator
    rows = []
    for lower, upper in zip(problem.lower.rows, problem.upper.rows, strict=True):
        row = []
        for job, (low, high) in enumerate(zip(lower, upper, strict=True)):
            top = high * PARTS if problem.can_overrun(job) and budget else low * PARTS
            # c − Γd/w, and c, both times w and the budget's denominator.
            whole = above * problem.weight(job) * share
            left = whole - spend * (high - low)
            row.append(min(top, low * PARTS * whole // left) if left > 0 else top)
        rows.append(row)
    return Column(rows, problem.unit * PARTS), capacities


def _relaxed_budget(problem: Problem) -> Fraction:
    """A fractional budget whose worst case is no worse than the binary one's, in units of `weight`."""
    grain = gcd(*map(problem.weight, range(problem.n))) or 1
    rows = range(len(problem.lower.rows))
    risky = (
        j for j in range(problem.n) if problem.can_overrun(j) and any(problem.deviation(i, j) for i in rows)
    )
    heaviest = max(map(problem.weight, risky), default=grain)
    return Fraction(max(floor(problem.budget * problem.weight_unit / grain) * grain - heaviest + grain, 0))


def _least(sizes: Column) -> list[int]:
    return sizes.rows[0] if len(sizes.rows) == 1 else list(map(min, zip(*sizes.rows, strict=True)))


def _total(problem: Problem, limit: Limit) -> Iterator[Fact]:
    sizes, capacities = _linear(problem, limit)
    least = _least(sizes)
    grain, shortest = gcd(*least) or 1, min(filter(None, least), default=0)
    rooms = (room - room % grain for room in capacities if room >= shortest)
    reason = "the sizes sum to {left}, which is not above the rooms' {right}"
    yield Fact(whole_sum(least, sizes.unit), ">", whole_sum(rooms, sizes.unit), reason)


def _priced(problem: Problem, limit: Limit, prices: list[int]) -> Iterator[Fact]:
    if len(prices) != problem.m or min(prices) < 0:
        raise OutOfReach
    sizes, rooms = _linear(problem, limit)
    costs = []
    for job in range(problem.n):
        options = [
            (prices[i], sizes.on(i)[job]) for i in problem.choices(job) if sizes.on(i)[job] <= rooms[i]
        ]
        if not options:
            yield from (Fact(number(sizes.on(i)[job]), ">", number(rooms[i])) for i in problem.choices(job))
            return
        costs.append(times(*map(number, min(options, key=lambda pair: pair[0] * pair[1]))))
    worth = total(times(number(price), number(room)) for price, room in zip(prices, rooms, strict=True))
    yield Fact(
        total(costs), ">", worth, "the jobs cost {left}, which is not above the rooms' worth of {right}"
    )


def _count(problem: Problem, limit: Limit, count: int) -> Iterator[Fact]:
    if not 0 < count <= problem.n:
        raise OutOfReach
    sizes, rooms = _linear(problem, limit)
    longest = sorted(_least(sizes))[-count:]
    places = []
    for room, alike in groupby(sorted(rooms)):
        held = len(list(takewhile(room.__ge__, accumulate(longest))))
        places += [held for _ in alike]
        if held < count:
            yield Fact(whole_sum(longest[: held + 1]), ">", number(room))
    reason = "the machines can hold {left} of the {right} longest jobs"
    yield Fact(whole_sum(places), "<", number(count), reason)


def _weights(problem: Problem, limit: Limit, step: Weights) -> Iterator[Goal]:
    if (len(step.weights), len(step.most)) != (problem.n, problem.m) or min(step.weights + step.most) < 0:
        raise OutOfReach
    reason = "the jobs weigh {left}, which is not above the {right} that the machines carry"
    yield Fact(whole_sum(step.weights), ">", whole_sum(step.most), reason)
    for machines in twins(problem):
        machine = min(machines, key=step.most.__getitem__)
        jobs = [job for job in range(problem.n) if step.weights[job] and machine in problem.choices(job)]
        yield from _no_heavier_set(problem, limit, machine, jobs, step)


def _no_heavier_set(
    problem: Problem, limit: Limit, machine: Machine, jobs: list[Job], step: Weights
) -> Iterator[Goal]:
    """No set of `jobs` within the limit weighs more than the step allows this machine."""
    speed, most = problem.speed(machine), step.most[machine]
    reason = f"a set that fits machine {machine} weighs {{}}, which is above {{}}"
    if limit.column is not None:
        row, room = limit.column.on(machine), limit.capacity(speed, limit.column.unit)
        items = [Item(row[job], step.weights[job]) for job in jobs]
        yield from gains_at_most(items, max(room, 0), most, Complaint(plus, number(most), reason))
        return
    search = Search(reason)
    mine = {job: search.zero_or_one(f"job{job}") for job in jobs}
    weight = search.declare("weight")
    search.require(f"(= {weight} {total(times(number(step.weights[job]), x) for job, x in mine.items())})")
    search.shown = [weight, number(most)]
    search.require(f"(>= {weight} {number(most + 1)})")
    worst = search.declare("work")
    bound_worst_work(problem, search, machine, mine, limit.budget, worst)
    search.require(f"({'<' if limit.strict else '<='} {worst} {number(limit.value * speed)})")
    yield search
