"""Soundness of a polytope's dual, and of ranges of budgets."""

from proofs.kernel import (
    INT,
    REAL,
    TRUE,
    And,
    Every,
    ForAll,
    If,
    Implies,
    Lambda,
    Term,
    Theorem,
    Value,
    below,
    define,
    fresh,
    obtain,
    suppose,
    variable,
)
from proofs.language import NUMBERS, SCHEDULE, SIZES, TABLE, Sum, load, nonnegative, sum_exchange, total
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import compute, use
from proofs.language.tactics.steps import fix, have, part, release
from proofs.language.tactics.sums import termwise
from proofs.library.scheduling.fractional_knapsack import J
from proofs.library.scheduling.guarantees import IDENTICAL, against_all, never_exceeds
from proofs.library.scheduling.machines import m, n
from proofs.library.scheduling.uncertainty import cardinality_set, high, low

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


def _prove_polytope(proof: Proof) -> Theorem:
    q = fresh("q", SIZES)
    inside = suppose(POLYTOPE(q))

    def entry(r: Term, j: Term) -> Term:
        return y(r) * (coefficient(r, j) * q(j))

    def row(r: Term) -> Theorem:
        scaled = termwise(Sum(n, lambda j: entry(r, j)) == y(r) * Sum(n, lambda j: coefficient(r, j) * q(j)))
        claim = Implies(below(r, rows), scaled.formula.args[0] <= y(r) * at_most(r))
        return compute(claim, scaled, part(inside, 1)(r), proof["y"](r))

    def job(j: Term) -> Theorem:
        charged = termwise(Sum(rows, lambda r: entry(r, j)) == q(j) * _charged(j))
        claim = Implies(below(j, n), If(J(j), q(j), 0) <= charged.formula.args[0] + _at_worst(j))
        return compute(claim, charged, part(inside, 0)(j))

    swap = sum_exchange(rows, n, entry)
    by_row = proof.note("the rows, times y, hold", termwise(swap.formula.args[0] <= ROW_VALUE, row))
    by_job = termwise(total(n, J, q) <= swap.formula.args[1] + Sum(n, _at_worst), job)
    proof.note("what they leave of a job is greatest at an end of its interval", by_job)
    return release(q, inside, have(total(n, J, q) <= ROW_VALUE + Sum(n, _at_worst), swap, by_row, by_job))


POLYTOPE_DUAL = Statement(
    id="rule:polytope-dual",
    kind="rule",
    says="For row multipliers y ≥ 0, a set's sizes over a polytope sum to at most Σ y·b + Σ max(c·l, c·u), "
    "where c is the set's indicator less Σ y·a.",
    hypotheses={"y": nonnegative(rows, y)},
    conclusion=never_exceeds(n, POLYTOPE, J, ROW_VALUE + Sum(n, _at_worst)),
    proof=_prove_polytope,
    example={
        n: 2,
        low: [0, 0],
        high: [2, 2],
        J: [True, True],
        rows: 1,
        coefficient: [[1, 1]],
        at_most: [3],
        y: [1],
    },
    variants=(Variant("with a negative y", hypotheses={"y": TRUE}, counterexample={at_most: [9], y: [-1]}),),
)

first, middle, last = (variable(name, INT) for name in ("first", "Γ", "last"))
S, bound, ratio = variable("S", SCHEDULE), variable("L", REAL), variable("β", REAL)


def _within(budget: Term, X: Term, B: Value) -> Term:
    return IDENTICAL.within(cardinality_set(n, low, high, budget), X, B)


def _no_schedule_below(budget: Term) -> Term:
    def at_least(X: Term, B: Term) -> Term:
        return Implies(And(IDENTICAL.feasible(X), _within(budget, X, B)), bound <= B)

    return ForAll(SCHEDULE, lambda X: ForAll(REAL, lambda B: at_least(X, B)))


def _prove_ranges(proof: Proof) -> Theorem:
    def fewer(smaller: Term, larger: Term, X: Term, B: Term, fits: Theorem, *facts: Theorem) -> Theorem:
        """X is within B for the smaller budget, as it is within that, or less, for the larger."""
        (i, machine), q = fix("i", m), fresh("q", SIZES)
        inside = suppose(cardinality_set(n, low, high, smaller)(q))
        D, chosen = obtain(inside)
        load_fits = use(use(fits(i), machine)(q), chosen, proof["range"], using=[D])
        return release(i, machine, release(q, inside, have(load(n, q, X, i) <= B * 1, load_fits, facts)))

    X, B, rival = IDENTICAL.rival(cardinality_set(n, low, high, middle))
    lower = use(
        proof["lower bound at the first budget"](X, B), rival, fewer(first, middle, X, B, part(rival, 1))
    )
    proof.note("the optimum grows with the budget, so it is at least L", lower)
    scaled = compute(ratio * bound <= ratio * B, lower, proof["β"])
    fits = fewer(middle, last, S, ratio * B, proof["makespan at the last budget"], scaled)
    return against_all(
        X, B, rival, proof.note("so does the makespan, so it is at most βL", fits), proof["S is feasible"]
    )


BUDGET_RANGES = Statement(
    id="rule:budget-ranges",
    kind="rule",
    says="A schedule within β times a lower bound, with the bound proved at a range's first budget and the "
    "makespan taken at its last, is β-robust for every budget in the range.",
    hypotheses={
        "range": And(first <= middle, middle <= last),
        "β": ratio >= 0,
        "S is feasible": IDENTICAL.feasible(S),
        "lower bound at the first budget": _no_schedule_below(first),
        "makespan at the last budget": _within(last, S, ratio * bound),
    },
    conclusion=IDENTICAL.near(cardinality_set(n, low, high, middle), ratio, S),
    proof=_prove_ranges,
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

STATEMENTS = (POLYTOPE_DUAL, BUDGET_RANGES)
