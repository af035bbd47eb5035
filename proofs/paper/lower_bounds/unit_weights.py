"""A cardinality budget as a fractional one: what carries its lower bounds to weighted fractional budgets."""

from fractions import Fraction

from proofs.kernel import (
    INT,
    REAL,
    And,
    ForAll,
    If,
    Implies,
    Term,
    Theorem,
    Value,
    below,
    cast,
    fresh,
    invert,
    obtain,
    reciprocal,
    substitute,
    suppose,
    variable,
)
from proofs.language import NUMBERS, SIZES, Sum, count
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import settle, use
from proofs.language.tactics.shorthand import witnesses
from proofs.language.tactics.steps import Facts, algebra, both, ground, part, release, under
from proofs.language.tactics.sums import termwise
from proofs.library.scheduling import budget_duality as duality
from proofs.library.scheduling import fractional_knapsack as greedy
from proofs.library.scheduling.budget_duality import INTERVALS, B
from proofs.library.scheduling.fractional_knapsack import J
from proofs.library.scheduling.guarantees import never_exceeds
from proofs.library.scheduling.machines import n
from proofs.library.scheduling.uncertainty import cardinality_set, fractional_set, high, low

budget = variable("Γ", INT)
_ONES, _CARDINALITY = cast(lambda j: 1, NUMBERS), cardinality_set(n, low, high, budget)


def _same_worst_case(fractional_budget: Value) -> Term:
    fractional = fractional_set(n, low, high, _ONES, fractional_budget)
    return And(
        ForAll(SIZES, lambda q: Implies(_CARDINALITY(q), fractional(q))),
        Implies(never_exceeds(n, _CARDINALITY, J, B), never_exceeds(n, fractional, J, B)),
    )


def _subset() -> Theorem:
    q = fresh("q", SIZES)
    member = suppose(_CARDINALITY(q))
    late, allowed = obtain(member)
    shares = cast(lambda j: If(q(j) > low(j), (q(j) - low(j)) * reciprocal(high(j) - low(j)), 0), NUMBERS)

    def share(j: Term) -> Term:
        rises = q(j) == low(j) + shares(j) * (high(j) - low(j))
        return Implies(below(j, n), And(shares(j) >= 0, shares(j) <= If(late(j), 1, 0), rises))

    def job(j: Term) -> Facts:
        width, sizes = high(j) - low(j), part(allowed, 1)(j)
        known = sizes.formula, invert(width).formula
        return ground(share(j), algebra(share(j), *known), sizes, invert(width))

    fits = settle(ForAll(INT, share), job)
    spent = termwise(Sum(n, lambda j: _ONES(j) * shares(j)) <= count(n, late), lambda j: fits(j))
    inside = fractional_set(n, low, high, _ONES, budget)(q)
    return release(q, member, witnesses(inside, [shares], fits, spent, part(allowed, 0)))


def _prove(proof: Proof) -> Theorem:
    units: dict[Term, Value] = {
        duality.whole_weight: lambda j: 1,
        duality.heaviest: 1,
        duality.reduced: budget,
    }
    strong = duality.whole_duality().where({**units, greedy.budget: cast(budget, REAL)})

    def carried(bounded: Theorem) -> Theorem:
        dual = use(strong, bounded, proof.given())
        proof.note("a bound over the cardinality set bounds the dual, at some price", dual)
        weights = {greedy.weight: _ONES, greedy.budget: cast(budget, REAL)}
        price = substitute(duality.best_price(), weights)
        return use(duality.dual_bounds().where({**weights, duality.theta: price}), dual)

    subset = proof.note("a late job takes a share of at most 1", _subset())
    return both(subset, under(never_exceeds(n, _CARDINALITY, J, B), carried))


UNIT_WEIGHTS = Statement(
    id="unit-weights",
    kind="lemma",
    says="With weights of 1 and a whole budget, the fractional set holds the cardinality set, and gives "
    "every set of jobs the same worst-case size.",
    hypotheses={"intervals": INTERVALS, "Γ": budget >= 0},
    conclusion=_same_worst_case(budget),
    proof=_prove,
    example={n: 2, low: [1, 1], high: [2, 2], budget: 1, J: [True, True], B: 3},
    variants=(
        Variant(
            "with a fractional budget of Γ + 1/1000",
            _same_worst_case(budget + Fraction(1, 1000)),
            counterexample={},
        ),
    ),
    notes=("A cardinality set is a binary one with weights of 1 by definition.",),
)

STATEMENTS = (UNIT_WEIGHTS,)
