"""On related machines, a budget of one rules out every trade-off. One proof serves the three budgets."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from proofs.kernel import (
    INT,
    REAL,
    TRUE,
    And,
    Floor,
    If,
    Lambda,
    Term,
    Theorem,
    Value,
    cast,
    define,
    invert,
    obtain,
    reciprocal,
    variable,
)
from proofs.language import (
    NUMBERS,
    SCHEDULE,
    SET,
    SIZES,
    Largest,
    Sum,
    is_schedule,
    load,
    only,
    sum_constant,
    sum_single,
    total,
)
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import compute, settle, use
from proofs.language.tactics.shorthand import real, witnesses
from proofs.language.tactics.steps import Facts, algebra, apply, both, have, part
from proofs.language.tactics.sums import termwise
from proofs.library.mathematics.sum_bounds import first_together, in_range, job_in_load, largest_at_least
from proofs.library.scheduling.instance_parameters import Parameters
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
from proofs.library.scheduling.uncertainty import are_intervals, binary_set, cardinality_set, fractional_set

k, slow, L = variable("k", INT), variable("ℓ", INT), variable("L", REAL)
per_k = reciprocal(k)
JOBS, MACHINES = k + slow, slow + 1
ONES, HIGH = cast(lambda j: 1, SIZES), cast(lambda j: L, SIZES)
PACE = cast(lambda i: If(i == 0, per_k, 1), NUMBERS)
ALL_FAST = cast(lambda j: 0, SCHEDULE)
_ALL_FAST_COST = per_k * (JOBS + L - 1)


@define(INT, INT, NUMBERS, SIZES, SCHEDULE)
def paced_makespan(n: Term, m: Term, pace: Term, p: Term, S: Term) -> Term:
    """The makespan on related machines; pace(i) is one over the speed of machine i."""
    return Largest(m, lambda i: pace(i) * load(n, p, S, i))


def _spike(job: Value) -> Term:
    return Lambda(INT, lambda j: If(j == job, L, 1))


_K = Floor(2 * beta) + 2
_SLOW = Floor(2 * alpha * _K) + 1
_PARAMETERS = Parameters(
    {"k": k > 2 * beta, "ℓ": slow >= 2 * alpha * k, "L": And(L >= 1, k * L > 2 * beta * (JOBS + L - 1))},
    {k: _K, slow: _SLOW, L: 2 * beta * (_K + _SLOW)},
)


@dataclass(frozen=True, eq=False)
class Budget:
    """An uncertainty set, and how to read it."""

    scenarios: Term
    choose: Callable[[Value], tuple[Term, Facts]]  # the adversary's choice of one job, and what it spends
    spent: Callable[[Term], Term]


def _whole_job(job: Value) -> tuple[Term, Facts]:
    return cast(lambda j: j == job, SET), sum_single(JOBS, job, ONES)


def _full_share(job: Value) -> tuple[Term, Facts]:
    share = cast(lambda j: If(j == job, 1, 0), NUMBERS)
    return share, [termwise(_shares(share) == only(JOBS, job, ONES)), sum_single(JOBS, job, ONES)]


def _shares(z: Term) -> Term:
    return Sum(JOBS, lambda j: ONES(j) * z(j))


def _jobs_in(D: Term) -> Term:
    return total(JOBS, D, ONES)


def _benchmarks(
    proof: Proof, problem: Problem, budget: Budget, shape: Theorem
) -> tuple[Benchmark, Benchmark]:
    spread, bound = first_together(k), _ALL_FAST_COST

    def predicted(i: Term) -> Facts:
        work = load(JOBS, ONES, spread, i)
        fast = algebra(per_k * work <= 1, work <= k, per_k > 0, per_k * k == 1)
        return (
            fast,
            in_range(work, i == 0, (0, k, 1), shape),
            in_range(work, i > 0, (i + k - 1, i + k, 1), shape),
        )

    def worst(q: Term, member: Theorem) -> Theorem:
        choice, allowed = obtain(member)
        spent, sizes = budget.spent(choice), part(allowed, 1)
        extra = apply(algebra((L - 1) * spent <= L - 1, spent <= 1, L >= 1), part(allowed, 0), shape)
        work = load(JOBS, q, ALL_FAST, 0)
        grown = termwise(work <= Sum(JOBS, ONES) + (L - 1) * spent, lambda j: sizes(j), shape)
        most = have(work <= JOBS + L - 1, grown, extra, sum_constant(JOBS, 1), shape)
        known = most.formula, per_k > 0, JOBS + L - 1 >= 0
        fast = apply(algebra(And(per_k * work <= bound, bound >= 0), *known), most, shape)

        def machine(i: Term) -> Facts:
            return termwise(load(JOBS, q, ALL_FAST, i) == If(i == 0, 1, 0) * work)

        return problem.at_most(ALL_FAST, q, bound, machine, fast)

    best = problem.predicted_benchmark(
        spread, 1, problem.at_most(spread, ONES, cast(1), predicted, shape), shape
    )
    proof.note("with k jobs on the fast machine and one on each other, OPT(q̂) ≤ 1", best.holds)
    safest = problem.robust_benchmark(ALL_FAST, bound, worst, shape)
    proof.note("with all on the fast machine, the robust optimum is at most (n + L − 1)/k", safest.holds)
    return best, safest


def _dear(proof: Proof, problem: Problem, mixture: Mixture, shape: Theorem) -> Theorem:
    valid, predicted, fast = proof["deterministic"], problem.cost(S, ONES), load(JOBS, ONES, S, 0)

    def job(j: Term) -> Facts:
        alone = use(job_in_load(JOBS, _spike(j), S, j), shape)
        return alone, largest_at_least(problem.cost(S, _spike(j)), S(j)), valid(j)

    spikes = problem.total(problem.deterministic, mixture)
    exposed = termwise(L * Sum(JOBS, ONES) <= spikes + L * fast, job, shape)
    proof.note("each job on a slow machine costs L in the scenario in which it overruns", exposed)
    few = have(per_k * fast <= predicted, largest_at_least(predicted, 0), shape)
    proof.note("the fast machine holds at most k times the predicted makespan", few)
    known = exposed.formula, few.formula, Sum(JOBS, ONES) == JOBS, per_k * k == 1, real(k) >= 1, L >= 1
    line = algebra(problem.is_dear(problem.deterministic, mixture), *known)
    return apply(line, exposed, few, sum_constant(JOBS, 1), shape)


def _prove(proof: Proof, problem: Problem, budget: Budget) -> Facts:
    given = proof.given("α and β", *_PARAMETERS.conditions)
    signs = And(real(k) >= 1, real(slow) >= 1, L >= 1, per_k > 0, per_k * k == 1)
    shape = compute(signs, given, invert(k))

    def member(q: Term, job: Value) -> Theorem:
        choice, spends = budget.choose(job)
        return witnesses(problem.scenarios(q), [choice], spends, shape)

    model = settle(_INTERVALS, shape), proof.note("the prediction lies in the set", member(ONES, -1))
    best, safest = _benchmarks(proof, problem, budget, shape)
    mixture = Mixture(JOBS, _spike, 1, k * L, L * JOBS)
    dear = _dear(proof, problem, mixture, shape)
    known = beta * safest.bound * 2 < L, k * alpha * 2 <= JOBS
    halves = compute(And(*known), given, shape)
    room = And(k * L >= 0, JOBS * (beta * safest.bound) + k * L * alpha < L * JOBS)
    below = compute(room, halves, shape)
    gap = problem.gap(best, safest, mixture, lambda j: member(_spike(j), j), below, shape)
    impossible = problem.rule_out(best, safest, mixture, dear, gap)
    proof.note("so some job is on a slow machine with probability 1/2, and L/2 is too much", impossible)
    choice = k > 2 * beta + 1, slow > 2 * alpha * k, 2 * beta * JOBS == L
    exist = _PARAMETERS.chosen(algebra(And(*_PARAMETERS.conditions.values()), TARGETS, *choice))
    return both(*model, impossible, proof.note("the parameters exist", exist))


_INTERVALS = are_intervals(JOBS, ONES, HIGH)


def related_problem(scenarios: Term) -> Problem:
    return Problem(
        lambda X: is_schedule(JOBS, MACHINES, X),
        lambda X: lambda q: paced_makespan(JOBS, MACHINES, PACE, q, X),
        ONES,
        scenarios,
    )


# The schedule is optimal for the prediction. Its worst case is 5, against 7/2 with all on machine 0.
JUST_MET = {k: 2, slow: 1, L: 5, alpha: 1, beta: Fraction(10, 7), S: [0, 0, 1], A: [[0, 0, 1]]}


def _statement(label: str, name: str, budget: Budget) -> Statement:
    problem = related_problem(budget.scenarios)
    return Statement(
        id=label,
        kind="theorem",
        says=f"For all α and β, some instance on related machines with {name} has no α-consistent and "
        "β-robust algorithm, deterministic or randomized.",
        hypotheses={"α and β": TARGETS, **_PARAMETERS.conditions, **problem.algorithms},
        conclusion=And(_INTERVALS, problem.scenarios(ONES), problem.impossible, _PARAMETERS.exist),
        proof=lambda proof: _prove(proof, problem, budget),
        example={
            alpha: 1, beta: 1, k: 3, slow: 6, L: 17,
            S: [0, 0, 0, 1, 2, 3, 4, 5, 6], K: 1, chance: [1], A: [[0, 0, 0, 1, 2, 3, 4, 5, 6]],
        },
        variants=(
            Variant(
                "with any number of slow machines",
                problem.exceeds(problem.deterministic, 1, _ALL_FAST_COST),
                {"ℓ": TRUE},
                {slow: 1, alpha: Fraction(4, 3), S: [0, 0, 0, 0], A: [[0, 0, 0, 0]]},
            ),
            Variant(
                "with no condition on k, ℓ and L, where a schedule meets α and β exactly",
                problem.impossible,
                dict.fromkeys(_PARAMETERS.conditions, TRUE),
                JUST_MET,
            ),
        ),
        notes=(
            "The instance is the paper's: machine 0 has speed k, ℓ more have speed 1, and each of the "
            "n = k + ℓ jobs lies in [1, L] and is predicted at 1.",
            PARAMETERS,
            ALGORITHMS,
        ),
    )  # fmt: skip


CARDINALITY = Budget(cardinality_set(JOBS, ONES, HIGH, 1), _whole_job, _jobs_in)
FRACTIONAL = Budget(fractional_set(JOBS, ONES, HIGH, ONES, 1), _full_share, _shares)
BINARY = Budget(binary_set(JOBS, ONES, HIGH, ONES, 1), _whole_job, _jobs_in)

STATEMENTS = (
    _statement("thm:budgeted-related-no-constant-tradeoff", "a cardinality budget of 1", CARDINALITY),
    _statement(
        "thm:budgeted-related-weighted-fractional-no-constant-tradeoff",
        "unit weights and a fractional budget of 1",
        FRACTIONAL,
    ),
    _statement(
        "thm:budgeted-related-weighted-binary-no-constant-tradeoff",
        "unit weights and a binary budget of 1",
        BINARY,
    ),
)
