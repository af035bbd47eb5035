"""Soundness of scenarios as tests: a point of the set, or of its convex hull, shows no more than the set."""

from fractions import Fraction

from proofs.kernel import (
    INT,
    TRUE,
    And,
    Every,
    If,
    Implies,
    Not,
    Term,
    Theorem,
    below,
    cast,
    discharge,
    fresh,
    open_binder,
    suppose,
    variable,
)
from proofs.language import NUMBERS, SET, SIZES, TABLE, Sum, sum_exchange, total
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import compute, settle, use
from proofs.language.tactics.steps import FactsAt, algebra, both, have, part, release
from proofs.language.tactics.sums import termwise
from proofs.library.mathematics.expectation import is_distribution
from proofs.library.scheduling.budget_duality import (
    BINARY,
    FRACTIONAL,
    INTERVALS,
    B,
    deviation,
    heaviest,
    reduced,
    whole_weight,
)
from proofs.library.scheduling.budget_to_interval import whole_relaxation
from proofs.library.scheduling.fractional_knapsack import J, budget, weight
from proofs.library.scheduling.guarantees import UNIT, never_exceeds
from proofs.library.scheduling.machines import SCENARIOS, n
from proofs.library.scheduling.uncertainty import (
    cardinality_set,
    has_no_negative_size,
    high,
    interval_set,
    low,
)
from proofs.rules.cases import is_part

U, K, z = variable("U", SCENARIOS), variable("K", SET), variable("z", NUMBERS)
columns, column, mixture = variable("columns", INT), variable("column", TABLE), variable("share", NUMBERS)
how_many = variable("k", INT)
CARDINALITY = cardinality_set(n, low, high, how_many)
POINT = cast(lambda j: low(j) + z(j) * deviation(j), SIZES)
MIXED = cast(lambda j: Sum(columns, lambda t: mixture(t) * column(t, j)), SIZES)


def _passes(scenarios: Term, condition: Term, q: Term) -> Term:
    return Implies(And(never_exceeds(n, scenarios, J, B), condition), total(n, J, q) <= B)


def _tests(for_binary: Term) -> Term:
    mixes = And(is_distribution(columns, mixture), Every(columns, lambda t: U(column(t))))
    return And(
        _passes(U, mixes, MIXED),
        _passes(FRACTIONAL, Sum(n, lambda j: weight(j) * z(j)) <= budget, POINT),
        _passes(CARDINALITY, Sum(n, z) <= how_many, POINT),
        _passes(BINARY, for_binary <= budget, POINT),
        _passes(interval_set(n, low, high), TRUE, POINT),
        Implies(
            And(never_exceeds(n, U, J, B), has_no_negative_size(n, U), is_part(n, K, J)),
            never_exceeds(n, U, K, B),
        ),
        _passes(U, And(U(column(0)), Every(n, lambda j: low(j) <= column(0, j))), low),
    )


SUPPORT = cast(lambda j: z(j) > 0, SET)
TESTS = _tests(total(n, SUPPORT, weight))


def _prove_scenario(proof: Proof) -> Theorem:
    given = [suppose(test.args[0]) for test in TESTS.args]
    shares, intervals = proof["z"], proof["intervals"]

    def entry(t: Term, j: Term) -> Term:
        return If(J(j), mixture(t) * column(t, j), 0)

    def by_job(j: Term) -> Theorem:
        inside = suppose(J(j))
        kept = termwise(Sum(columns, lambda t: entry(t, j)) == MIXED(j), inside)
        dropped = termwise(Sum(columns, lambda t: entry(t, j)) == 0, suppose(Not(J(j))))
        return both(discharge(J(j), kept), discharge(Not(J(j)), dropped))

    def by_column(t: Term) -> Theorem:
        size = total(n, J, column(t))
        scaled = termwise(Sum(n, lambda j: entry(t, j)) == mixture(t) * size)
        known = settle(
            Implies(below(t, columns), And(size <= B, mixture(t) >= 0)), given[0], using=[t, column(t)]
        )
        return compute(Implies(below(t, columns), scaled.formula.args[0] <= B * mixture(t)), scaled, known)

    swap = sum_exchange(columns, n, entry)
    sums = [termwise(swap.formula.args[0] <= B * Sum(columns, mixture), by_column), swap]
    sums += [
        termwise(swap.formula.args[1] == total(n, J, MIXED), by_job),
        settle(Sum(columns, mixture) == 1, given[0]),
    ]
    mixed = proof.note("a mixture's load is an average of loads in U", compute(total(n, J, MIXED) <= B, sums))

    def inside(bounded: Theorem, witness: Term | None, *facts: FactsAt) -> Theorem:
        member = bounded(POINT).formula.args[0]
        if witness is None:
            return use(bounded(POINT), *facts)
        return use(bounded(POINT), settle(open_binder(member, witness), *facts), using=[witness])

    def between(j: Term) -> Theorem:
        moved = z(j) * deviation(j)
        claim = And(moved >= 0, moved <= deviation(j), Implies(z(j) <= 0, moved == 0))
        return algebra(claim, z(j) >= 0, z(j) <= 1, low(j) <= high(j))

    ranged = settle(Every(n, lambda j: between(j).formula.args[1]), shares, intervals, between)
    fractional = inside(part(given[1], 0), z, given[1], shares)
    binary = inside(part(given[3], 0), SUPPORT, given[3], ranged)
    interval = inside(part(given[4], 0), None, ranged)
    proof.note("for a weighted budget or intervals, the point lies in the set", interval)
    spent = termwise(Sum(n, lambda j: UNIT(j) * z(j)) == Sum(n, z))
    funded = termwise(Sum(n, z) >= 0, shares)
    whole = whole_relaxation().where(
        {whole_weight: lambda j: 1, heaviest: 1, reduced: how_many, budget: how_many}
    )
    cardinality = inside(use(whole, intervals, given[2], funded), z, given[2], shares, spent)
    proof.note("a cardinality budget has the worst cases of its fractional relaxation", cardinality)

    q = fresh("q", SIZES)
    member = suppose(U(q))
    smaller = termwise(total(n, K, q) <= total(n, J, q), use(part(given[5], 1)(q), member), part(given[5], 2))
    parts = release(q, member, have(total(n, K, q) <= B, smaller, part(given[5], 0)(q), member))
    proof.note("no size is negative, so a part of a set that fits also fits", parts)
    lighter = termwise(total(n, J, low) <= total(n, J, column(0)), part(part(given[6], 1), 1))
    lowest = settle(total(n, J, low) <= B, lighter, given[6], using=[column(0)])
    proof.note("a scenario of U is at least the lower sizes", lowest)
    results = (mixed, fractional, cardinality, binary, interval, parts, lowest)
    return both(
        *(discharge(condition.formula, result) for condition, result in zip(given, results, strict=True))
    )


SCENARIO = Statement(
    id="rule:scenario",
    kind="rule",
    says="A set that fits in every scenario of U also fits at each point that the format accepts as a "
    "scenario, and so does any part of it. It fits at the lower sizes if U holds a scenario above them.",
    hypotheses={"intervals": INTERVALS, "z": Every(n, lambda j: And(z(j) >= 0, z(j) <= 1))},
    conclusion=TESTS,
    proof=_prove_scenario,
    example={
        n: 2,
        low: [0, 0],
        high: [2, 2],
        weight: [2, 2],
        budget: 3,
        how_many: 1,
        J: [True, True],
        K: [True, False],
        B: 2,
        z: [Fraction(1, 2)] * 2,
        U: CARDINALITY,
        columns: 2,
        column: [[2, 0], [0, 2]],
        mixture: [Fraction(1, 2)] * 2,
    },
    variants=(
        Variant(
            "charging a binary budget by shares",
            _tests(Sum(n, lambda j: weight(j) * z(j))),
            counterexample={z: [1, Fraction(1, 2)]},
        ),
    ),
    notes=(
        "A point that meets a polytope's constraints lies in U: it is a mixture of one column.",
        "The last part is a polytope's default test. It needs a polytope that is not empty.",
    ),
)

STATEMENTS = (SCENARIO,)
