"""Two choices are enough to rule out every trade-off: on unrelated machines, and in selection problems."""

from fractions import Fraction

from proofs.language import *
from proofs.library.scheduling.instance_parameters import Parameters
from proofs.library.scheduling.tradeoffs import *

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
_RISKY = And(risky > steady, (steady - alpha) * risky > beta * steady * (steady - 1))
_TIMES = Parameters({"steady": steady > alpha, "risky": _RISKY}, {steady: alpha + 1, risky: beta * steady**2})
_UNRELATED_MODEL = And(Every(2, lambda i: LOW(i, 0) >= 0), ONE_JOB.scenarios(LOW))


@theorem(
    name="thm:interval-unrelated-no-constant-tradeoff",
    assume={"α and β": TARGETS, **_TIMES.conditions, **ONE_JOB.algorithms},
    show=And(_UNRELATED_MODEL, ONE_JOB.impossible, _TIMES.exist),
    example={alpha: 2, beta: 2, steady: 3, risky: 13, **_COIN},
    variants=[
        Variant(
            "with risky > β·steady alone, which is enough only against deterministic algorithms",
            ONE_JOB.impossible,
            {"risky": risky > beta * steady},
            counterexample={risky: 9},
        ),
    ],
    notes=[
        "The paper's A and B are `steady` and `risky`; its B > βA/ρ₀ is multiplied out.",
        PARAMETERS,
        ALGORITHMS,
    ],
)
def unrelated(proof: Proof) -> None:
    """For all α and β, some instance with one job, two unrelated machines and intervals has no α-consistent
    and β-robust algorithm, deterministic or randomized."""
    with proof.show(ONE_JOB.fits(FIRST, 1), "i", name="predicted optimum"):
        pass
    with proof.show(ONE_JOB.is_safe(SECOND, steady), "q i", name="robust optimum") as (q, _):
        proof.have(q(1, 0) <= steady, at=[0, 1])
    mixture = Mixture(1, lambda t: HIGH, steady - 1, risky, steady * risky)
    with proof.show(ONE_JOB.is_dear(mixture), "X", name="schedules lie above a line") as X:
        predicted, upper = ONE_JOB.cost(X, LOW), mixture.total(ONE_JOB.cost(X))
        either = Or(And(predicted >= 1, upper >= risky), And(predicted >= steady, upper >= steady))
        proof.have(either, at=[0, 1])
        proof.have(ONE_JOB.pays(ONE_JOB.cost(X), mixture), using=[either, steady >= 1, risky >= 0])
    proof.have(mixture.is_out_of_reach(1, steady), using=["risky", steady >= 1], name="the targets lie below")
    proof.use(ONE_JOB.rule_out(mixture, FIRST, 1, SECOND, steady))
    proof.use(_TIMES.chosen())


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
_INSIDE, _LARGER = SELECTION.scenarios(PREDICTED_COSTS), alpha + beta - 1 < M
_BOTH = Parameters({**_PRICE.conditions, "larger": _LARGER}, _PRICE.choice)


@theorem(
    name="prop:two-solution-selection-separation",
    kind="proposition",
    assume={"α and β": TARGETS, **_PRICE.conditions, **SELECTION.algorithms},
    show=And(_INSIDE, SELECTION.no_schedule, Implies(_LARGER, SELECTION.no_distribution), _BOTH.exist),
    example={alpha: 2, beta: 2, M: 4, **_COIN},
    variants=[
        Variant(
            "M > max(α, β) is enough against distributions too", SELECTION.impossible, counterexample={M: 3}
        ),
        Variant("for any M", SELECTION.no_schedule, {"M": TRUE}, {M: 2}),
    ],
    notes=[
        "The paper speaks of single solutions. The part on distributions is ours, and needs M > α + β − 1.",
        "A scenario lists the costs of the two solutions. S(0) = 0 is the paper's a, and S(0) = 1 is its b.",
        PARAMETERS,
    ],
)
def selection(proof: Proof) -> None:
    """For all α and β, some problem with two solutions and two scenarios has no α-consistent and β-robust
    solution, nor such a distribution over solutions."""
    proof.have(And(SELECTION.fits(FIRST, 1), SELECTION.is_safe(SECOND, M)), name="the optima")
    proof.have(SELECTION.exceeds(SELECTION.deterministic, 1, M), at=[OTHER_COSTS], name="each misses one")
    SELECTION.refute(proof, FIRST, 1, SECOND, M)
    mixture = Mixture(1, lambda t: OTHER_COSTS, 1, M, M + M * M)
    proof.have(SELECTION.is_dear(mixture), name="both lie on one line")
    with proof.suppose(_LARGER):
        proof.have(mixture.is_out_of_reach(1, M), using=[_LARGER, TARGETS], name="the targets lie below")
        proof.use(SELECTION.rule_out(mixture, FIRST, 1, SECOND, M))
    proof.use(_BOTH.chosen())
