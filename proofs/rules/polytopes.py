"""Soundness of a polytope's dual, and of ranges of budgets."""

from proofs.language import *
from proofs.library.mathematics.expectation import mean_of_sum
from proofs.library.scheduling.fractional_knapsack import *

rows, coefficient = variable("rows", INT), variable("a", TABLE)
at_most, y = variable("b", NUMBERS), variable("y", NUMBERS)


@define(INT, SIZES, SIZES, INT, TABLE, NUMBERS)
def polytope_set(n: Term, low: Term, high: Term, rows: Term, a: Term, b: Term) -> Term:
    """The scenarios q between low and high with Σ a(r, j)·q(j) ≤ b(r) in every row r."""

    def inside(q: Term) -> Term:
        box = Every(n, lambda j: And(low(j) <= q(j), q(j) <= high(j)))
        return And(box, Every(rows, lambda r: Sum(n, lambda j: a(r, j) * q(j)) <= b(r)))

    return Lambda(SIZES, inside)


POLYTOPE = polytope_set(n, low, high, rows, coefficient, at_most)


def _charged(j: Term) -> Term:
    return Sum(rows, lambda r: y(r) * coefficient(r, j))


def _at_worst(j: Term) -> Term:
    c = If(J(j), 1, 0) - _charged(j)
    return If(c * low(j) > c * high(j), c * low(j), c * high(j))


ROW_VALUE = Sum(rows, lambda r: y(r) * at_most(r))


@theorem(
    name="rule:polytope-dual",
    kind="rule",
    assume={"y": nonnegative(rows, y)},
    show=never_exceeds(n, POLYTOPE, J, ROW_VALUE + Sum(n, _at_worst)),
    example={n: 2, low: [0, 0], high: [2, 2], J: [True, True]}
    | {rows: 1, coefficient: [[1, 1]], at_most: [3], y: [1]},
    variants=(Variant("with a negative y", hypotheses={"y": TRUE}, counterexample={at_most: [9], y: [-1]}),),
)
def polytope_dual(proof: Proof) -> None:
    """For row multipliers y ≥ 0, a set's sizes over a polytope sum to at most Σ y·b + Σ max(c·l, c·u), where
    c is the set's indicator less Σ y·a."""
    with proof.show(never_exceeds(n, POLYTOPE, J, ROW_VALUE + Sum(n, _at_worst)), "q") as q:
        entry = cast(lambda r: lambda j: coefficient(r, j) * q(j), TABLE)
        by_row, by_job = proof.use(mean_of_sum(rows, y, n, entry)).formula.args
        proof.termwise(by_row <= ROW_VALUE, name="the rows, times y, hold")
        with proof.fix("j", n) as j:
            charged = Sum(rows, lambda r: y(r) * entry(r, j))
            proof.termwise(charged == q(j) * _charged(j))
        proof.termwise(total(n, J, q) <= by_job + Sum(n, _at_worst), name="the rest is greatest at an end")


first, middle, last = variables("first Γ last", INT)
S, bound, ratio = variable("S", SCHEDULE), variable("L", REAL), variable("β", REAL)


def _within(budget: Term, X: Term, B: Value) -> Term:
    return IDENTICAL.within(cardinality_set(n, low, high, budget), X, B)


def _no_schedule_below(budget: Term) -> Term:
    return against_all(lambda X, B: And(IDENTICAL.feasible(X), _within(budget, X, B)), lambda B: bound <= B)


@theorem(
    name="rule:budget-ranges",
    kind="rule",
    assume={
        "range": And(first <= middle, middle <= last),
        "β": ratio >= 0,
        "S is feasible": IDENTICAL.feasible(S),
        "lower bound at the first budget": _no_schedule_below(first),
        "makespan at the last budget": _within(last, S, ratio * bound),
    },
    show=IDENTICAL.near(cardinality_set(n, low, high, middle), ratio, S),
    example={
        n: 2,
        m: 2,
        low: [0, 0],
        high: [1, 1],
        first: 1,
        middle: 2,
        last: 2,
        S: [0, 0],
        bound: 1,
        ratio: 2,
    },
    variants=(
        Variant(
            "with the makespan taken at the first budget",
            hypotheses={"makespan at the last budget": _within(first, S, ratio * bound)},
            counterexample={ratio: 1},
        ),
    ),
)
def budget_ranges(proof: Proof) -> None:
    """A schedule within β times a lower bound, with the bound proved at a range's first budget and the
    makespan taken at its last, is β-robust for every budget in the range."""
    proof.have(_within(middle, S, ratio * bound), name="the makespan is at most βL")
    with proof.show(IDENTICAL.near(cardinality_set(n, low, high, middle), ratio, S), "X B") as (X, B):
        proof.use(proof["lower bound at the first budget"](X, B), name="the optimum is at least L")
