"""With restricted assignment, an arbitrary set rules out every trade-off: the colour construction."""

from proofs.kernel import (
    INT,
    REAL,
    TRUE,
    And,
    Every,
    Exists,
    Floor,
    ForAll,
    If,
    Implies,
    Lambda,
    Or,
    Term,
    Theorem,
    below,
    cast,
    define,
    discharge,
    generalise,
    obtain,
    suppose,
    variable,
)
from proofs.language import MAP, SCHEDULE, SIZES, Sum, count, load, makespan, sum_by_class
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import compute, settle, use
from proofs.language.tactics.shorthand import real, witnesses
from proofs.language.tactics.steps import Facts, algebra, apply, both, each, ground, have, part
from proofs.language.tactics.sums import termwise
from proofs.library.mathematics.round_robin import (
    EVERYTHING,
    divided,
    everything,
    fair_hands,
    hand,
    one_per_round,
    round_size,
    seat,
    turn,
)
from proofs.library.mathematics.sum_bounds import largest_at_least, sum_at_most
from proofs.library.scheduling.instance_parameters import Parameters
from proofs.library.scheduling.machines import ELIGIBILITY, SCENARIOS, is_feasible
from proofs.library.scheduling.tradeoffs import (
    ALGORITHMS,
    PARAMETERS,
    TARGETS,
    A,
    Benchmark,
    K,
    Mixture,
    Problem,
    S,
    alpha,
    beta,
    chance,
)

k, machines, L = variable("k", INT), variable("ℓ", INT), variable("L", REAL)
JOBS = k * machines
ONES = cast(lambda j: 1, SIZES)


@define(INT, INT)
def colour(machines: Term, j: Term) -> Term:
    """The paper's job (c, i) is job cℓ + i."""
    return turn(machines, EVERYTHING, j)


@define(INT, INT)
def index(machines: Term, j: Term) -> Term:
    return seat(machines, EVERYTHING, j)


@define(INT, REAL, MAP)
def one_of_each_colour(machines: Term, L: Term, σ: Term) -> Term:
    """The paper's scenario q^σ."""
    return Lambda(INT, lambda j: If(index(machines, j) == σ(colour(machines, j)), 1 + L, 1))


@define(INT, SIZES, SIZES)
def same_sizes(n: Term, p: Term, q: Term) -> Term:
    return Every(n, lambda j: p(j) == q(j))


@define(INT, INT, REAL)
def colour_set(k: Term, machines: Term, L: Term) -> Term:
    # The uncertainty set as the paper prints it. With no docstring, reports show the formula.

    def picks(q: Term, σ: Term) -> Term:
        return And(
            Every(k, lambda c: below(σ(c), machines)),
            same_sizes(k * machines, q, one_of_each_colour(machines, L, σ)),
        )

    return Lambda(SIZES, lambda q: Exists(MAP, lambda σ: picks(q, σ)))


@define(INT, SCENARIOS, SIZES)
def with_scenario(n: Term, U: Term, added: Term) -> Term:
    """U with one more scenario."""
    return Lambda(SIZES, lambda q: Or(U(q), same_sizes(n, q, added)))


PRINTED = colour_set(k, machines, L)
REPAIRED = with_scenario(JOBS, PRINTED, ONES)
BY_COLOUR, BY_INDEX = (cast(lambda j, f=f: f(machines, j), SCHEDULE) for f in (colour, index))
ELIGIBLE = cast(lambda i: lambda j: Or(i == BY_COLOUR(j), i == BY_INDEX(j)), ELIGIBILITY)
COLOURS = Problem(
    lambda X: is_feasible(JOBS, machines, ELIGIBLE, X),
    lambda X: lambda q: makespan(JOBS, machines, q, X),
    ONES,
    REPAIRED,
)
_K = Floor(2 * beta) + 2
_MACHINES = Floor(2 * alpha * _K) + 1
_PARAMETERS = Parameters(
    {"k": k > 2 * beta, "ℓ": machines >= 2 * alpha * k, "L": And(L > 0, k * L > 2 * beta * (machines + L))},
    {k: _K, machines: _MACHINES, L: 2 * beta * _MACHINES},
)
_BOUNDED = ForAll(SIZES, lambda q: Implies(REPAIRED(q), Every(JOBS, lambda j: And(q(j) >= 1, q(j) <= 1 + L))))


def holds_prediction() -> Theorem:
    return ground(REPAIRED(ONES), settle(same_sizes(JOBS, ONES, ONES)))


def column(i: Term) -> Term:
    """The scenario in which the job of index i overruns, in every colour."""
    return one_of_each_colour(machines, L, lambda c: i)


def column_is_printed(i: Term, shape: Theorem) -> Theorem:
    inside = suppose(below(i, machines))
    return discharge(inside.formula, witnesses(PRINTED(column(i)), [lambda c: i], inside, shape))


def _dominated(q: Term, member: Theorem, shape: Theorem) -> tuple[Term, Theorem]:
    """Some σ with q̂ ≤ q ≤ q^σ, for a scenario of the repaired set."""

    def under(σ: Term) -> Term:
        return Every(JOBS, lambda j: And(q(j) >= 1, q(j) <= one_of_each_colour(machines, L, σ)(j)))

    printed, predicted, claim = suppose(PRINTED(q)), suppose(same_sizes(JOBS, q, ONES)), Exists(MAP, under)
    picked, sizes = obtain(printed)
    cases = [
        discharge(printed.formula, witnesses(claim, [picked], part(sizes, 1), shape)),
        discharge(predicted.formula, witnesses(claim, [lambda c: 0], predicted, shape)),
    ]
    return obtain(ground(claim, cases, member))


def _benchmarks(proof: Proof, shape: Theorem) -> tuple[Benchmark, Benchmark]:
    def feasible(schedule: Term) -> Theorem:
        return each(COLOURS.feasible(schedule), lambda j: divided(j, machines, k), shape)

    def predicted(i: Term) -> Facts:
        same = termwise(load(JOBS, ONES, BY_INDEX, i) == hand(JOBS, machines, EVERYTHING, i))
        return same, fair_hands(JOBS, machines, EVERYTHING, i, k), everything(JOBS)

    def worst(q: Term, member: Theorem) -> Theorem:
        σ, sizes = _dominated(q, member, shape)

        def machine(c: Term) -> Facts:
            jobs = count(JOBS, lambda j: And(TRUE, BY_COLOUR(j) == c))
            large = count(JOBS, lambda j: And(TRUE, BY_COLOUR(j) == c, BY_INDEX(j) == σ(c)))
            one = have(large <= 1, one_per_round(JOBS, machines, EVERYTHING, σ(c), c), shape)
            extra = apply(algebra(L * large <= L, large <= 1, L > 0), one, shape)
            work = termwise(load(JOBS, q, BY_COLOUR, c) <= jobs + L * large, lambda j: sizes(j))
            return work, extra, round_size(JOBS, machines, EVERYTHING, c)

        return COLOURS.at_most(BY_COLOUR, q, machines + L, machine, shape)

    spread = COLOURS.at_most(BY_INDEX, ONES, k, predicted, shape)
    best = COLOURS.predicted_benchmark(BY_INDEX, k, spread, feasible(BY_INDEX))
    proof.note("with each job on the machine of its index, OPT(q̂) ≤ k", best.holds)
    safest = COLOURS.robust_benchmark(BY_COLOUR, machines + L, worst, feasible(BY_COLOUR))
    proof.note("with each on the machine of its colour, the robust optimum is at most ℓ + L", safest.holds)
    return best, safest


def _dear(proof: Proof, mixture: Mixture, shape: Theorem) -> Theorem:
    valid, predicted = proof["deterministic"], COLOURS.cost(S, ONES)
    away = cast(lambda j: If(S(j) == BY_INDEX(j), 1, 0), SIZES)
    at_home = Sum(k, lambda c: load(JOBS, ONES, S, c))
    exposed = Sum(machines, lambda i: load(JOBS, away, S, i))
    few = use(sum_at_most(at_home, predicted), lambda c: largest_at_least(predicted, c), shape)
    proof.note("the colour machines hold at most k times the predicted makespan", few)
    classes = sum_by_class(JOBS, k, S, ONES), sum_by_class(JOBS, machines, S, away)
    first, second = (fact.formula.args[1] for fact in classes)
    either = termwise(
        count(JOBS, EVERYTHING) <= first + second, lambda j: [valid(j), divided(j, machines, k)], shape
    )
    covered = have(at_home + exposed >= JOBS, either, classes, everything(JOBS), shape)
    proof.note("every other job is on the machine of its index", covered)

    def machine(i: Term) -> Facts:
        grown = termwise(L * load(JOBS, away, S, i) <= load(JOBS, column(i), S, i), shape)
        return grown, largest_at_least(COLOURS.cost(S, column(i)), i)

    paid = termwise(L * exposed <= COLOURS.total(COLOURS.deterministic, mixture), machine)
    proof.note("where it adds L when that index overruns in every colour", paid)
    return compute(COLOURS.is_dear(COLOURS.deterministic, mixture), few, covered, paid, shape)


def _prove(proof: Proof) -> Facts:
    given = proof.given("α and β", *_PARAMETERS.conditions)
    shape = compute(And(real(k) >= 1, real(k) <= machines, L > 0, real(JOBS) >= 0), given)
    q = variable("q", SIZES)
    member = suppose(REPAIRED(q))
    sizes = _dominated(q, member, shape)[1]
    small = each(Every(JOBS, lambda j: And(q(j) >= 1, q(j) <= 1 + L)), lambda j: sizes(j), shape)
    model = holds_prediction(), generalise(q, discharge(member.formula, small))
    proof.note("the set is bounded, and holds the prediction", model[1])
    best, safest = _benchmarks(proof, shape)
    mixture = Mixture(machines, column, 1, k * L, L * JOBS)
    dear = _dear(proof, mixture, shape)
    room = And(k * L >= 0, machines * (beta * safest.bound) + k * L * (alpha * k) < L * JOBS)
    below_floor = compute(room, given)
    gap = COLOURS.gap(best, safest, mixture, lambda i: column_is_printed(i, shape), below_floor, shape)
    impossible = COLOURS.rule_out(best, safest, mixture, dear, gap)
    proof.note("so some machine expects kL/2, which is too much", impossible)
    choice = k > 2 * beta + 1, machines > 2 * alpha * k, 2 * beta * machines == L
    exist = _PARAMETERS.chosen(algebra(And(*_PARAMETERS.conditions.values()), TARGETS, *choice))
    return both(*model, impossible, proof.note("the parameters exist", exist))


NUMBERING = "Job cℓ + i is the paper's job of colour c and index i; it may run on machines c and i."

RESTRICTED = Statement(
    id="thm:general-restricted-no-constant-tradeoff",
    kind="theorem",
    says="For all α and β, some instance with restricted assignment and a bounded set of scenarios has no "
    "α-consistent and β-robust algorithm, deterministic or randomized.",
    hypotheses={"α and β": TARGETS, **_PARAMETERS.conditions, **COLOURS.algorithms},
    conclusion=And(REPAIRED(ONES), _BOUNDED, COLOURS.impossible, _PARAMETERS.exist),
    proof=_prove,
    example={
        alpha: 1, beta: 1, k: 3, machines: 6, L: 13,
        S: [*range(6)] * 3, K: 1, chance: [1], A: [[*range(6)] * 3],
    },
    variants=(
        Variant(
            "with any L > 0 and any ℓ ≥ k",
            COLOURS.impossible,
            {"k": k >= 1, "ℓ": machines >= k, "L": L > 0},
            {k: 2, machines: 2, L: 1, S: [0, 0, 1, 1], A: [[0, 0, 1, 1]]},
        ),
    ),
    notes=(
        "The paper's set does not hold its prediction, as its model requires. The set here is the paper's "
        "with the prediction added; see G2-repair.",
        NUMBERING,
        PARAMETERS,
        ALGORITHMS,
    ),
)  # fmt: skip

STATEMENTS = (RESTRICTED,)
