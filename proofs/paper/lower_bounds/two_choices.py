"""Two choices are enough to rule out every trade-off: on unrelated machines, and in selection problems."""

from fractions import Fraction

from proofs.kernel import (
    INT,
    REAL,
    TRUE,
    And,
    Every,
    If,
    Implies,
    Lambda,
    Not,
    Or,
    Term,
    Theorem,
    below,
    cast,
    define,
    discharge,
    suppose,
    unfold,
    variable,
)
from proofs.language import NUMBERS, SCHEDULE, TABLE, Largest, is_schedule, load, sum_constant
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import settle
from proofs.language.tactics.steps import Facts, algebra, both, have
from proofs.library.mathematics.sum_bounds import largest_at_least
from proofs.library.scheduling.instance_parameters import Parameters
from proofs.library.scheduling.tradeoffs import (
    ALGORITHMS,
    PARAMETERS,
    TARGETS,
    A,
    K,
    Mixture,
    Problem,
    S,
    alpha,
    beta,
    chance,
)

FIRST, SECOND = cast(lambda j: 0, SCHEDULE), cast(lambda j: 1, SCHEDULE)
_COIN = {S: [0], K: 2, chance: [Fraction(1, 2), Fraction(1, 2)], A: [[0], [1]]}

# Unrelated machines. The paper's A is `steady` here, and its B is `risky`.
steady, risky = variable("steady", REAL), variable("risky", REAL)


@define(INT, INT, TABLE, SCHEDULE)
def unrelated_makespan(n: Term, m: Term, q: Term, S: Term) -> Term:
    """The largest load, with times q(machine, job)."""
    return Largest(m, lambda i: load(n, q(i), S, i))


@define(INT, INT, TABLE, TABLE)
def unrelated_interval_set(n: Term, m: Term, low: Term, high: Term) -> Term:
    def inside(q: Term, i: Term, j: Term) -> Term:
        return And(low(i, j) <= q(i, j), q(i, j) <= high(i, j))

    return Lambda(TABLE, lambda q: Every(m, lambda i: Every(n, lambda j: inside(q, i, j))))


LOW = cast(lambda i: lambda j: If(i == 0, 1, steady), TABLE)
HIGH = cast(lambda i: lambda j: If(i == 0, risky, steady), TABLE)
ONE_JOB = Problem(
    lambda X: is_schedule(1, 2, X),
    lambda X: lambda q: unrelated_makespan(1, 2, q, X),
    LOW,
    unrelated_interval_set(1, 2, LOW, HIGH),
)
_TIMES = Parameters(
    {
        "steady": steady > alpha,
        "risky": And(risky > steady, (steady - alpha) * risky > beta * steady * (steady - 1)),
    },
    {steady: alpha + 1, risky: beta * (alpha + 1) * (alpha + 1)},
)


def _one_job(X: Term, q: Term, i: Term) -> Theorem:
    """The load of machine i, written out."""
    return have(load(1, q(i), X, i) == If(X(0) == i, q(i, 0), 0), unfold(load(0, q(i), X, i)))


def _prove_unrelated(proof: Proof) -> Facts:
    problem, given = ONE_JOB, proof.given("α and β", "steady", "risky")
    quick = problem.at_most(FIRST, LOW, cast(1), lambda i: _one_job(FIRST, LOW, i))
    best = problem.predicted_benchmark(FIRST, 1, proof.note("the first machine gives OPT(q̂) ≤ 1", quick))

    def worst(q: Term, member: Theorem) -> Theorem:
        time = settle(q(1, 0) <= steady, member, using=[cast(0), cast(1)])
        safe = problem.at_most(SECOND, q, steady, lambda i: _one_job(SECOND, q, i), time, *given)
        return proof.note("the second machine gives a robust optimum of at most `steady`", safe)

    safest = problem.robust_benchmark(SECOND, steady, worst)
    predicted, upper = problem.cost(S, LOW), problem.cost(S, HIGH)
    either = Or(And(predicted >= 1, upper >= risky), And(predicted >= steady, upper >= steady))
    costs = [[largest_at_least(problem.cost(S, q), S(0)), _one_job(S, q, S(0))] for q in (LOW, HIGH)]
    cases = proof.step(
        "a schedule pays (1, risky) or (steady, steady)", either, costs, proof["deterministic"](0)
    )
    mixture = Mixture(1, lambda t: HIGH, steady - 1, risky, steady * risky)
    total = problem.total(problem.deterministic, mixture)
    line = problem.is_dear(problem.deterministic, mixture)
    on_line = algebra(line, either, total == upper, steady >= 1, risky >= 0)
    dear = proof.step("both lie above one line", line, on_line, cases, sum_constant(1, upper), given)
    room = (steady - 1) * (1 * (beta * steady)) + risky * (alpha * 1) < steady * risky
    gap = problem.gap(best, safest, mixture, given, given, algebra(room, _TIMES.conditions["risky"]))
    result = proof.note("and the targets lie below it", problem.rule_out(best, safest, mixture, dear, gap))
    chosen = And(steady == alpha + 1, risky == beta * (alpha + 1) * (alpha + 1))
    exist = _TIMES.chosen(algebra(And(*_TIMES.conditions.values()), TARGETS, chosen))
    return both(settle(_UNRELATED_MODEL, given), result, proof.note("the parameters exist", exist))


_UNRELATED_MODEL = And(Every(2, lambda i: LOW(i, 0) >= 0), ONE_JOB.scenarios(LOW))

UNRELATED = Statement(
    id="thm:interval-unrelated-no-constant-tradeoff",
    kind="theorem",
    says="For all α and β, some instance with one job, two unrelated machines and intervals has no "
    "α-consistent and β-robust algorithm, deterministic or randomized.",
    hypotheses={"α and β": TARGETS, **_TIMES.conditions, **ONE_JOB.algorithms},
    conclusion=And(_UNRELATED_MODEL, ONE_JOB.impossible, _TIMES.exist),
    proof=_prove_unrelated,
    example={alpha: 2, beta: 2, steady: 3, risky: 13, **_COIN},
    variants=(
        Variant(
            "with risky > β·steady alone, which is enough only against deterministic algorithms",
            ONE_JOB.impossible,
            {"risky": risky > beta * steady},
            counterexample={risky: 9},
        ),
    ),
    notes=(
        "The paper's A and B are `steady` and `risky`; its B > βA/ρ₀ is multiplied out.",
        PARAMETERS,
        ALGORITHMS,
    ),
)

# Selection. A solution is a schedule of one item: S(0) = 0 is the paper's a, and S(0) = 1 its b.
M = variable("M", REAL)
PREDICTED_COSTS = cast(lambda s: If(s == 0, 1, M), NUMBERS)
OTHER_COSTS = cast(lambda s: If(s == 0, M * M, M), NUMBERS)


@define(NUMBERS, NUMBERS)
def two_scenarios(first: Term, second: Term) -> Term:
    return Lambda(NUMBERS, lambda q: Or(*(And(q(0) == r(0), q(1) == r(1)) for r in (first, second))))


SELECTION = Problem(
    lambda X: below(X(0), 2),
    lambda X: lambda q: If(X(0) == 0, q(0), q(1)),
    PREDICTED_COSTS,
    two_scenarios(PREDICTED_COSTS, OTHER_COSTS),
)
_PRICE = Parameters({"M": And(alpha < M, beta < M)}, {M: alpha + beta})
_LARGER = alpha + beta - 1 < M
_BOTH = Parameters({**_PRICE.conditions, "larger": _LARGER}, _PRICE.choice)


def _prove_selection(proof: Proof) -> Facts:
    problem, given = SELECTION, proof.given("α and β", "M")
    best = problem.predicted_benchmark(FIRST, 1)
    proof.note("a gives OPT(q̂) ≤ 1", best.holds)
    safest = problem.robust_benchmark(SECOND, M, lambda q, member: member)
    proof.note("b gives a robust optimum of at most M", safest.holds)
    square = algebra(beta * M < M * M, beta < M, beta >= 1)
    single = problem.refute(
        problem.deterministic, best, safest, lambda fits, robust: [fits, robust(OTHER_COSTS), square, given]
    )
    proof.note("a is not β-robust, and b is not α-consistent", single)
    mixture = Mixture(1, lambda t: OTHER_COSTS, 1, M, M + M * M)
    line = problem.is_dear(problem.deterministic, mixture)
    dear = proof.step("both lie on one line", line, sum_constant(1, problem.cost(S, OTHER_COSTS)))
    room = algebra(beta * M + M * alpha < M + M * M, _LARGER, TARGETS)
    gap = problem.gap(best, safest, mixture, (), room, suppose(_LARGER), given)
    mixed = problem.refute_by_mixture(
        problem.randomized, best, safest, mixture, problem.averaged(mixture, dear), gap
    )
    proof.note("and the targets lie below it if M > α + β − 1", mixed)
    model, exist = have(problem.scenarios(PREDICTED_COSTS)), proof.note("M exists", _BOTH.chosen())
    return both(model, single, discharge(_LARGER, mixed), exist)


SEPARATION = Statement(
    id="prop:two-solution-selection-separation",
    kind="proposition",
    says="For all α and β, some problem with two solutions and two scenarios has no α-consistent and "
    "β-robust solution, nor such a distribution over solutions.",
    hypotheses={"α and β": TARGETS, **_PRICE.conditions, **SELECTION.algorithms},
    conclusion=And(
        SELECTION.scenarios(PREDICTED_COSTS),
        Not(SELECTION.achieves(SELECTION.deterministic)),
        Implies(_LARGER, Not(SELECTION.achieves(SELECTION.randomized))),
        _BOTH.exist,
    ),
    proof=_prove_selection,
    example={alpha: 2, beta: 2, M: 4, **_COIN},
    variants=(
        Variant(
            "M > max(α, β) is enough against distributions too", SELECTION.impossible, counterexample={M: 3}
        ),
        Variant("for any M", Not(SELECTION.achieves(SELECTION.deterministic)), {"M": TRUE}, {M: 2}),
    ),
    notes=(
        "The paper speaks of single solutions. The part on distributions is ours, and needs M > α + β − 1.",
        "A scenario lists the costs of the two solutions. S(0) = 0 is the paper's a, and S(0) = 1 is its b.",
        PARAMETERS,
    ),
)

STATEMENTS = (UNRELATED, SEPARATION)
