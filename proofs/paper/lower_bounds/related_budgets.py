"""On related machines, a budget of one rules out every trade-off. One proof serves the three budgets."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from proofs.language import *
from proofs.library.mathematics.sum_bounds import first_together, job_in_load, load_together
from proofs.library.scheduling.instance_parameters import Parameters
from proofs.library.scheduling.tradeoffs import *

k, slow, L = variable("k", INT), variable("ℓ", INT), variable("L", REAL)
per_k = 1 / k
JOBS, MACHINES = k + slow, slow + 1
ONES, HIGH = cast(lambda j: 1, SIZES), cast(lambda j: L, SIZES)
PACE = cast(lambda i: If(i == 0, per_k, 1), NUMBERS)
ALL_FAST = cast(lambda j: 0, SCHEDULE)
_ALL_FAST_COST = per_k * (JOBS + L - 1)


@define(INT, INT, NUMBERS, SIZES, SCHEDULE)
def paced_makespan(n: Term, m: Term, pace: Term, p: Term, S: Term) -> Term:
    """The makespan on related machines; pace(i) is one over the speed of machine i."""
    return Largest(m, lambda i: pace(i) * load(n, p, S, i))


_spike = cast(lambda job: lambda j: If(j == job, L, 1), TABLE)
_PARAMETERS = Parameters(
    {"k": k > 2 * beta, "ℓ": slow >= 2 * alpha * k, "L": And(L >= 1, k * L > 2 * beta * (JOBS + L - 1))},
    {k: Floor(2 * beta) + 2, slow: Floor(2 * alpha * k) + 1, L: 2 * beta * JOBS},
)
_INTERVALS = are_intervals(JOBS, ONES, HIGH)


class Budget(NamedTuple):
    """An uncertainty set, the choice in it that lets one job overrun, and what a choice spends."""

    scenarios: Term
    choose: Callable[[Term], Term]
    spent: Callable[[Term], Term]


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

    @theorem(
        name=label,
        says=f"For all α and β, some instance on related machines with {name} has no α-consistent and "
        "β-robust algorithm, deterministic or randomized.",
        assume={"α and β": TARGETS, **_PARAMETERS.conditions, **problem.algorithms},
        show=And(_INTERVALS, problem.scenarios(ONES), problem.impossible, _PARAMETERS.exist),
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
    def no_tradeoff(proof: Proof) -> None:
        signs = And(k >= 1, slow >= 1, L >= 1, per_k > 0, per_k * k == 1)
        proof.have(signs, using=["α and β", "k", "ℓ", L >= 1])
        proof.use(sum_constant(JOBS, 1))
        with proof.fix("j") as j:
            proof.termwise(budget.spent(budget.choose(j)) == only(JOBS, j, ONES))
            proof.have(budget.spent(budget.choose(j)) <= 1, sum_single(JOBS, j, ONES))
        affordable, nobody = proof.last, cast(-1)
        proof.have(problem.scenarios(ONES), affordable(nobody), witness=[budget.choose(nobody)])
        with proof.fix("j", JOBS) as j:
            proof.have(problem.scenarios(_spike(j)), affordable(j), witness=[budget.choose(j)])

        with proof.show(problem.fits(first_together(k), 1), "i", name="predicted optimum") as i:
            few = proof.use(load_together(JOBS, ONES, k, 1, i))
            proof.have(PACE(i) * load(JOBS, ONES, first_together(k), i) <= 1, using=[few, signs])
        proof.have(_ALL_FAST_COST >= 0, using=[signs])
        with proof.show(problem.is_safe(ALL_FAST, _ALL_FAST_COST), "q i", name="robust optimum") as (q, i):
            spent = budget.spent(proof.obtain("choice", problem.scenarios(q)))
            work = load(JOBS, q, ALL_FAST, i)
            with proof.suppose(i != 0):
                proof.termwise(work == 0)
            with proof.suppose(i == 0):
                proof.termwise(work <= Sum(JOBS, ONES) + (L - 1) * spent)
            proof.have((L - 1) * spent <= L - 1, using=[spent <= 1, L >= 1])
            proof.have(PACE(i) * work <= _ALL_FAST_COST, using=[work <= If(i == 0, JOBS + L - 1, 0), signs])

        mixture = Mixture(JOBS, _spike, 1, k * L, L * JOBS)
        with proof.show(problem.is_dear(mixture), "X") as X:
            fast, paid = load(JOBS, ONES, X, 0), problem.cost(X)
            with proof.fix("j", JOBS) as j:
                alone = proof.use(job_in_load(JOBS, _spike(j), X, j))
                proof.have(Or(X(j) == 0, PACE(X(j)) * load(JOBS, _spike(j), X, X(j)) >= L), using=[alone])
                proof.have(paid(_spike(j)) >= If(X(j) == 0, 0, L))
            exposed = proof.termwise(L * Sum(JOBS, ONES) <= mixture.total(paid) + L * fast, name="slow jobs")
            few = proof.have(per_k * fast <= paid(ONES), at=[0], name="fast jobs")
            proof.have(problem.pays(paid, mixture), using=[exposed, few, Sum(JOBS, ONES) == JOBS, signs])
        cheap = proof.have(2 * beta * _ALL_FAST_COST < L, using=[signs, "L"])
        proof.have(mixture.is_out_of_reach(1, _ALL_FAST_COST), using=[cheap, signs, "ℓ"])
        proof.use(problem.rule_out(mixture, first_together(k), 1, ALL_FAST, _ALL_FAST_COST))
        proof.use(_PARAMETERS.chosen())

    return no_tradeoff


_WHOLE_JOBS = (lambda job: Lambda(INT, lambda j: j == job)), (lambda D: total(JOBS, D, ONES))
CARDINALITY = Budget(cardinality_set(JOBS, ONES, HIGH, 1), *_WHOLE_JOBS)
BINARY = Budget(binary_set(JOBS, ONES, HIGH, ONES, 1), *_WHOLE_JOBS)
FRACTIONAL = Budget(
    fractional_set(JOBS, ONES, HIGH, ONES, 1),
    lambda job: cast(lambda j: If(j == job, 1, 0), NUMBERS),
    lambda z: Sum(JOBS, lambda j: ONES(j) * z(j)),
)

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
