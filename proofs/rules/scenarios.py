"""Soundness of scenarios as tests: a point of the set, or of its convex hull, shows no more than the set."""

from fractions import Fraction

from proofs.language import *
from proofs.library.mathematics.expectation import is_distribution, mean_of_sum
from proofs.library.scheduling.budget_duality import *
from proofs.rules.cases import is_part

U, K, z = variable("U", SCENARIOS), variable("K", SET), variable("z", NUMBERS)
columns, column, mixture = variable("columns", INT), variable("column", TABLE), variable("share", NUMBERS)
most_late = variable("k", INT)
COUNTED, BOX = cardinality_set(n, low, high, most_late), interval_set(n, low, high)
POINT = cast(lambda j: low(j) + z(j) * deviation(j), SIZES)
MIXED = cast(lambda j: Sum(columns, lambda t: mixture(t) * column(t, j)), SIZES)


def _passes(scenarios: Term, condition: Term, q: Term) -> Term:
    return Implies(And(never_exceeds(n, scenarios, J, B), condition), total(n, J, q) <= B)


def _tests(for_binary: Term) -> Term:
    mixes = And(is_distribution(columns, mixture), Every(columns, lambda t: U(column(t))))
    return And(
        _passes(U, mixes, MIXED),
        _passes(FRACTIONAL, Sum(n, lambda j: weight(j) * z(j)) <= budget, POINT),
        _passes(COUNTED, Sum(n, z) <= most_late, POINT),
        _passes(BINARY, for_binary <= budget, POINT),
        _passes(BOX, TRUE, POINT),
        Implies(
            And(never_exceeds(n, U, J, B), has_no_negative_size(n, U), is_part(n, K, J)),
            never_exceeds(n, U, K, B),
        ),
        _passes(U, And(U(column(0)), Every(n, lambda j: low(j) <= column(0, j))), low),
    )


SUPPORT = cast(lambda j: z(j) > 0, SET)
TESTS = _tests(total(n, SUPPORT, weight))


@theorem(
    name="rule:scenario",
    kind="rule",
    assume={"intervals": INTERVALS, "z": Every(n, lambda j: And(z(j) >= 0, z(j) <= 1))},
    show=TESTS,
    example={
        n: 2, low: [0, 0], high: [2, 2], weight: [2, 2], budget: 3, most_late: 1, z: [Fraction(1, 2)] * 2,
        J: [True, True], K: [True, False], B: 2,
        U: COUNTED, columns: 2, column: [[2, 0], [0, 2]], mixture: [Fraction(1, 2)] * 2,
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
)  # fmt: skip
def scenario(proof: Proof) -> None:
    """A set that fits in every scenario of U also fits at each point that the format accepts as a scenario,
    and so does any part of it. It fits at the lower sizes if U holds a scenario above them."""
    mixed, fractional, counted, binary, interval, parts, lowest = TESTS.args
    with proof.show(mixed, name="a mixture's load is an average of loads in U"):
        entry = cast(lambda t: lambda j: If(J(j), column(t, j), 0), TABLE)
        by_column, by_job = proof.use(mean_of_sum(columns, mixture, n, entry)).formula.args
        proof.termwise(by_column <= B * Sum(columns, mixture))
        with proof.fix("j", n) as j:
            proof.termwise(Sum(columns, lambda t: mixture(t) * entry(t, j)) == If(J(j), 1, 0) * MIXED(j))
        proof.termwise(by_job == total(n, J, MIXED))
    for test, scenarios, witness in (
        (fractional, FRACTIONAL, z),
        (binary, BINARY, SUPPORT),
        (interval, BOX, z),
    ):
        with proof.show(test):
            proof.have(scenarios(POINT), witness=[witness])
            proof.have(total(n, J, POINT) <= B, at=[POINT])
    with proof.show(counted, name="a cardinality budget has the worst cases of its relaxation"):
        proof.termwise(Sum(n, lambda j: UNIT(j) * z(j)) == Sum(n, z))
        proof.termwise(Sum(n, z) >= 0)
        relaxed = proof.use(cardinality_relaxation(J, B, {how_many: most_late}))
        proof.use(relaxed(POINT), witness=[z])
    with proof.show(parts, "q", name="a part of a set that fits also fits") as q:
        proof.termwise(total(n, K, q) <= total(n, J, q))
    with proof.show(lowest):
        proof.termwise(total(n, J, low) <= total(n, J, column(0)))
