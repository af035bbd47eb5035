"""Small linear programs in rational numbers. Z3 proposes a primal and a dual, and we check both."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from proofs.smtlib import all_of, number, times, total, values_of, z3_solver

Vector = Sequence[Fraction]
# A schedule's predicted makespan, and its makespan in each scenario.
Costs = tuple[Fraction, tuple[Fraction, ...]]


def dot(left: Iterable[Fraction], right: Iterable[Fraction]) -> Fraction:
    return sum((a * b for a, b in zip(left, right, strict=True) if a and b), Fraction(0))


def maximise(gains: Vector, rows: Sequence[Vector], bounds: Vector) -> tuple[list[Fraction], list[Fraction]]:
    """The x ≥ 0 with rows·x ≤ bounds that gains most, and the rows' prices, which show that it does."""
    xs, ys = [f"x{place}" for place in range(len(gains))], [f"y{place}" for place in range(len(rows))]
    columns = [[row[place] for row in rows] for place in range(len(gains))]

    def form(factors: Vector, unknowns: list[str]) -> str:
        return total(times(number(a), x) for a, x in zip(factors, unknowns, strict=True) if a)

    facts = [f"(>= {unknown} 0.0)" for unknown in xs + ys] + [f"(>= {form(gains, xs)} {form(bounds, ys)})"]
    facts += [f"(<= {form(row, xs)} {number(bound)})" for row, bound in zip(rows, bounds, strict=True)]
    facts += [f"(>= {form(column, ys)} {number(gain)})" for column, gain in zip(columns, gains, strict=True)]
    declarations = "".join(f"(declare-const {unknown} Real)" for unknown in xs + ys)
    solver = z3_solver(f"{declarations}(assert {all_of(facts)})")
    if str(solver.check()) != "sat":
        raise ArithmeticError("the linear program has no optimum")
    values = values_of(solver.model())
    x, y = ([values.get(unknown, Fraction(0)) for unknown in side] for side in (xs, ys))
    if not (
        min(x + y, default=0) >= 0
        and all(dot(row, x) <= bound for row, bound in zip(rows, bounds, strict=True))
        and all(dot(column, y) >= gain for column, gain in zip(columns, gains, strict=True))
        and dot(gains, x) == dot(bounds, y)
    ):
        raise ArithmeticError("the solver's primal and dual do not confirm each other")
    return x, y


@dataclass(frozen=True)
class Mixture:
    """The distribution `shares` keeps every expected makespan within `value`, and none does better.

    The dual shows the latter: for each schedule, price × (predicted makespan − limit), plus its makespan
    averaged over the scenarios by `adversary`, is at least `value`.
    """

    value: Fraction
    shares: dict[int, Fraction]  # by place in the list of costs
    price: Fraction
    adversary: list[Fraction]


def _restricted(costs: Sequence[Costs], limit: Fraction, chosen: list[int], faced: list[int]) -> Mixture:
    """The best mixture of the chosen schedules against the faced scenarios. It solves the dual."""
    zero, one = Fraction(0), Fraction(1)
    rows = [[one, limit - costs[k][0], *(-costs[k][1][scenario] for scenario in faced)] for k in chosen]
    rows += [[zero, zero] + [sign] * len(faced) for sign in (one, -one)]
    # Adding 1 to every makespan keeps the value above 0, so that the shares sum to exactly 1.
    bounds = [one] * len(chosen) + [one, -one]
    (value, price, *factors), shares = maximise([one] + [zero] * (1 + len(faced)), rows, bounds)
    adversary = dict(zip(faced, factors, strict=True))
    return Mixture(
        value - 1,
        {k: share for k, share in zip(chosen, shares, strict=False) if share},
        price,
        [adversary.get(scenario, zero) for scenario in range(len(costs[0][1]))],
    )


def best_mixture(costs: Sequence[Costs], limit: Fraction) -> Mixture:
    """Minimise the greatest expected makespan, with an expected predicted makespan of at most `limit`.

    Schedules and scenarios join the program as they are needed. It ends only when the primal has been
    checked against every scenario, and the dual against every schedule.
    """
    chosen, faced = [min(range(len(costs)), key=lambda k: costs[k][0])], [0]
    while True:
        found = _restricted(costs, limit, chosen, faced)
        priced = [found.price * (predicted - limit) + dot(found.adversary, each) for predicted, each in costs]
        expected = [
            dot(found.shares.values(), (costs[k][1][scenario] for k in found.shares))
            for scenario in range(len(found.adversary))
        ]
        if min(priced) >= found.value >= max(expected):
            return found
        if min(priced) < found.value:
            chosen.append(priced.index(min(priced)))
        if max(expected) > found.value:
            faced.append(expected.index(max(expected)))
