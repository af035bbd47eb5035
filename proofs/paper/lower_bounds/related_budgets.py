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
_ALL_FAST_COST, _MOST = per_k * (JOBS + L - 1), Sum(JOBS, ONES) + L - 1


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


_U = variable("U", SCENARIOS)
_ANY, _SIGNS = related_problem(_U), And(k >= 1, slow >= 1, L >= 1, per_k > 0, per_k * k == 1)
_any_overruns = Lambda(SCENARIOS, lambda U: Every(JOBS, lambda j: U(_spike(j))))
_one_at_most = Lambda(SCENARIOS, lambda U: is_subset(U, Lambda(SIZES, lambda q: Sum(JOBS, q) <= _MOST)))


@lemma(
    [_U],
    assume=[TARGETS, _PARAMETERS.met, _any_overruns(_U), _one_at_most(_U), *_ANY.algorithms.values()],
    show=_ANY.impossible,
)
def _ruled_out(proof: Proof) -> None:
    """Some job is on a slow machine with probability 1/2, and L/2 is too much."""
    proof.have(And(_SIGNS, _ALL_FAST_COST >= 0), using=[TARGETS, _PARAMETERS.met])
    proof.use(sum_constant(JOBS, 1))
    with proof.show(_ANY.fits(first_together(k), 1), "i") as i:
        proof.use(load_together(JOBS, ONES, k, 1, i))
    with proof.show(_ANY.is_safe(ALL_FAST, _ALL_FAST_COST), "q i") as (q, i):
        proof.termwise(load(JOBS, q, ALL_FAST, i) == If(i == 0, 1, 0) * Sum(JOBS, q))
    mixture = Mixture(JOBS, _spike, 1, k * L, L * JOBS)
    with proof.show(_ANY.is_dear(mixture), "X") as X:
        fast, paid = load(JOBS, ONES, X, 0), _ANY.cost(X)
        with proof.fix("j", JOBS) as j:
            proof.use(job_in_load(JOBS, _spike(j), X, j))
            proof.have(paid(_spike(j)) >= If(X(j) == 0, 0, L))
        exposed = proof.termwise(L * Sum(JOBS, ONES) <= mixture.total(paid) + L * fast)
        few = proof.have(per_k * fast <= paid(ONES), at=[0])
        proof.have(_ANY.pays(paid, mixture), using=[exposed, few, Sum(JOBS, ONES) == JOBS, _SIGNS])
    cost = proof.obtain("cost", Exists(REAL, lambda cost: cost == _ALL_FAST_COST), at=[_ALL_FAST_COST])
    cheap = proof.have(2 * beta * cost < L, using=["cost", _SIGNS, _PARAMETERS.conditions["L"]])
    robust = proof.have(JOBS * (2 * beta * cost) < JOBS * L, using=[cheap, JOBS > 0])
    consistent = proof.have(L * (2 * alpha * k) <= L * slow, using=[L >= 1, slow >= 2 * alpha * k])
    proof.have(mixture.is_out_of_reach(1, cost), using=[robust, consistent, k * L > 0])
    proof.use(_ANY.rule_out(mixture, first_together(k), 1, ALL_FAST, _ALL_FAST_COST))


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
        with proof.fix("j") as j:
            proof.termwise(budget.spent(budget.choose(j)) == only(JOBS, j, ONES))
            proof.have(budget.spent(budget.choose(j)) <= 1, sum_single(JOBS, j, ONES))
        proof.have(problem.scenarios(ONES), at=[-1], witness=[budget.choose(cast(-1))])
        with proof.show(_any_overruns(budget.scenarios), "j", name="any one job may overrun") as j:
            proof.have(problem.scenarios(_spike(j)), at=[j], witness=[budget.choose(j)])
        with proof.show(_one_at_most(budget.scenarios), "q", name="the total grows by at most L − 1") as q:
            spent = budget.spent(proof.obtain("choice", problem.scenarios(q)))
            proof.termwise(Sum(JOBS, q) <= Sum(JOBS, ONES) + (L - 1) * spent)
        proof.use(_ruled_out(budget.scenarios), name="so no algorithm meets the targets")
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
