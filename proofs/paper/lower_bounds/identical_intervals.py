"""On identical machines with intervals, the robustness must grow linearly with λ."""

from fractions import Fraction

from proofs.kernel import (
    INT,
    REAL,
    And,
    Floor,
    If,
    Implies,
    Lambda,
    Not,
    Term,
    Theorem,
    below,
    cast,
    define,
    discharge,
    invert,
    reciprocal,
    suppose,
    variable,
)
from proofs.language import SCHEDULE, Sum, is_schedule, load, loads_add_up, makespan, sum_constant
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import compute, settle, use
from proofs.language.tactics.shorthand import real
from proofs.language.tactics.steps import Facts, algebra, apply, both, have
from proofs.language.tactics.sums import termwise
from proofs.library.mathematics.sum_bounds import (
    between,
    first_together,
    in_range,
    job_in_load,
    largest_at_least,
    none_one_or_more,
    range_size,
)
from proofs.library.scheduling.instance_parameters import Parameters
from proofs.library.scheduling.machines import m
from proofs.library.scheduling.tradeoffs import (
    ALGORITHMS,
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
from proofs.library.scheduling.uncertainty import are_intervals, interval_set

lam, half, L = variable("λ", INT), variable("h", INT), variable("L", REAL)
per_lam, per_half = reciprocal(lam), reciprocal(half)


@define(INT, REAL)
def two_kinds(risky: Term, size: Term) -> Term:
    """The first jobs have this size, and the others size 1."""
    return Lambda(INT, lambda j: If(j < risky, size, 1))


class Crowding(Problem):
    """h risky jobs in [1/h, L], predicted at 1/h, and m − 1 steady jobs of size 1."""

    def __init__(self, h: Term) -> None:
        self.h, self.small, self.jobs = h, reciprocal(h), h + m - 1
        self.low, self.high = two_kinds(h, self.small), two_kinds(h, L)
        super().__init__(
            lambda X: is_schedule(self.jobs, m, X),
            lambda X: lambda q: makespan(self.jobs, m, q, X),
            self.low,
            interval_set(self.jobs, self.low, self.high),
            f"_{h}",
        )
        self.obeys_model = And(are_intervals(self.jobs, self.low, self.high), self.scenarios(self.low))


DETERMINISTIC, RANDOMIZED = Crowding(lam), Crowding(half)
_RANGE = And(lam >= 1, lam <= m - 1)
_PARAMETERS = Parameters(
    {"h = ⌈λ/2⌉": And(lam <= 2 * half, 2 * half <= lam + 1), "L": m - 1 <= L},
    {half: Floor((lam + 1) / 2), L: m - 1},
    _RANGE,
    (m, lam),
)


def _shape(proof: Proof, problem: Crowding) -> Theorem:
    h, small = problem.h, problem.small
    size = algebra(And(small > 0, small <= 1), small * h == 1, real(h) >= 1)
    claim = And(h >= 1, h <= m - 1, small * h == 1, small > 0, small <= 1, m - 1 <= L)
    return have(claim, size, invert(h), proof.given("λ", *_PARAMETERS.conditions))


def _benchmarks(proof: Proof, problem: Crowding, shape: Theorem) -> tuple[Benchmark, Benchmark]:
    h, jobs = problem.h, problem.jobs
    together, apart = first_together(h), cast(lambda j: If(j < h, j, m - 1), SCHEDULE)

    def predicted(i: Term) -> Facts:
        total = load(jobs, problem.low, together, i)
        risky = in_range(total, i == 0, (0, h, problem.small), shape)
        return risky, in_range(total, i > 0, (i + h - 1, i + h, 1), shape)

    def worst(q: Term, member: Theorem) -> Theorem:
        def machine(i: Term) -> Facts:
            total = load(jobs, q, apart, i)
            risky = in_range(total, below(i, h), (i, i + 1, L), member, shape)
            return risky, in_range(total, i >= h, (h, jobs, 1), member, shape)

        return problem.at_most(apart, q, L, machine, shape)

    even = problem.at_most(together, problem.low, cast(1), predicted, shape)
    best = problem.predicted_benchmark(together, 1, even, shape)
    proof.note("with the risky jobs together, OPT(q̂) ≤ 1", best.holds)
    safest = problem.robust_benchmark(apart, L, worst, shape)
    proof.note("with the risky jobs apart, the robust optimum is at most L", safest.holds)
    return best, safest


def _crowded(proof: Proof, problem: Crowding, shape: Theorem) -> Theorem:
    """For the schedule S: a predicted makespan below 1 + 1/h costs hL in the upper scenario."""
    h, small, jobs, valid = problem.h, problem.small, problem.jobs, suppose(problem.feasible(S))
    predicted, upper = problem.cost(S, problem.low), problem.cost(S, problem.high)
    risky, steady, tight = between(0, h), between(h, jobs), suppose(predicted < 1 + small)

    def machine(i: Term) -> Facts:
        ones, smalls = load(jobs, steady, S, i), load(jobs, risky, S, i)
        whole = [use(none_one_or_more(number), shape) for number in (ones, smalls)]
        lower = termwise(ones + small * smalls <= load(jobs, problem.low, S, i), shape)
        grown = termwise(L * smalls <= load(jobs, problem.high, S, i), shape)
        known = ones + small * smalls < 1 + small, small > 0, small <= 1, L * smalls <= upper, upper >= 0
        apart = algebra(L * smalls + upper * ones <= upper, *known, *(fact.formula for fact in whole))
        return apart, whole, lower, grown, largest_at_least(predicted, i), largest_at_least(upper, i)

    def everywhere(kind: Term) -> Term:
        return Sum(m, lambda i: load(jobs, kind, S, i))

    summed = termwise(
        L * everywhere(risky) + upper * everywhere(steady) <= Sum(m, lambda i: upper), machine, tight, shape
    )
    proof.note("below 1 + 1/h, a machine with a steady job holds no other job", summed)
    counted = have(
        And(everywhere(risky) == h, everywhere(steady) == m - 1),
        [use(loads_add_up(jobs, m, kind, S), valid) for kind in (risky, steady)],
        range_size(jobs, 0, h),
        range_size(jobs, h, jobs),
        shape,
    )
    constant = apply(sum_constant(m, upper), shape)
    crowded = discharge(tight.formula, compute(upper >= h * L, summed, counted, constant))
    return proof.note("so the risky jobs share the one machine that is left", crowded)


def _deterministic(proof: Proof, shape: Theorem) -> Theorem:
    problem, target = DETERMINISTIC, suppose(beta < lam)
    crowded = _crowded(proof, problem, shape)
    short = apply(algebra(beta * L < lam * L, beta < lam, L > 0), target, shape)
    refuted = problem.refute(
        problem.deterministic,
        *_benchmarks(proof, problem, shape),
        lambda fits, robust: [fits, use(robust(problem.high), shape), crowded, short, proof["α"]],
    )
    return proof.note("with h = λ, that is the deterministic bound", discharge(target.formula, refuted))


def _randomized(proof: Proof, shape: Theorem) -> Theorem:
    problem, target, h = RANDOMIZED, suppose(4 * beta < lam), half
    best, safest = _benchmarks(proof, problem, shape)
    predicted, upper = problem.cost(S, problem.low), problem.cost(S, problem.high)
    valid, crowded = suppose(problem.feasible(S)), _crowded(proof, problem, shape)
    floors = [
        have(
            problem.cost(S, sizes) >= size,
            use(job_in_load(problem.jobs, sizes, S, job), shape),
            largest_at_least(problem.cost(S, sizes), S(job)),
            valid(job),
            shape,
        )
        for sizes, job, size in ((problem.low, h, cast(1)), (problem.high, cast(0), L))
    ]
    slope = (h - 1) * h * L
    mixture = Mixture(1, lambda t: problem.high, 1, slope, h * L + slope)
    signs = real(h) >= 1, L > 0
    known = predicted >= 1, upper >= L, crowded.formula, per_half * h == 1
    line = apply(algebra(h * L + slope <= upper + slope * predicted, *known, *signs), floors, crowded, shape)
    dear = have(problem.is_dear(problem.deterministic, mixture), line, sum_constant(1, upper))
    proof.note("every schedule lies above the line through (1, hL) and (1 + 1/h, L)", dear)
    targets = (
        4 * beta < lam,
        alpha < 1 + per_lam,
        per_lam * lam == 1,
        real(lam) <= 2 * h,
        real(2 * h) <= lam + 1,
    )
    under = beta + (h - 1) * h * (alpha - 1) < h
    room = apply(
        algebra(under, *targets, real(h) >= 1), target, shape, invert(lam), proof.given("λ", "α", "h = ⌈λ/2⌉")
    )
    allowed = And(slope >= 0, beta * L + slope * alpha < mixture.floor)
    scaled = apply(algebra(allowed, under, *signs), room, shape)
    gap = problem.gap(best, safest, mixture, shape, scaled)
    refuted = problem.refute_by_mixture(
        problem.randomized, best, safest, mixture, problem.averaged(mixture, dear), gap
    )
    return proof.note("with h = ⌈λ/2⌉, the point (α, λL/4) lies below it", discharge(target.formula, refuted))


def _prove(proof: Proof) -> Facts:
    first, second = _shape(proof, DETERMINISTIC), _shape(proof, RANDOMIZED)
    model = proof.note("both instances obey the model", settle(_MODEL, first, second))
    bounds = _deterministic(proof, first), _randomized(proof, second)
    return both(model, *bounds, proof.note("the parameters exist", _PARAMETERS.chosen()))


_MODEL = And(DETERMINISTIC.obeys_model, RANDOMIZED.obeys_model)
_NO_SCHEDULE = Not(DETERMINISTIC.achieves(DETERMINISTIC.deterministic))
_NO_DISTRIBUTION = Not(RANDOMIZED.achieves(RANDOMIZED.randomized))
_TOO_DEAR = DETERMINISTIC.exceeds(DETERMINISTIC.deterministic, 1, L)

INTERVAL = Statement(
    id="thm:interval-identical-lower",
    kind="theorem",
    says="On m identical machines with intervals, for an integer λ from 1 to m − 1, consistency below "
    "1 + 1/λ forces robustness of at least λ, or at least λ/4 with randomization.",
    hypotheses={
        "λ": _RANGE,
        "α": alpha < 1 + per_lam,
        **_PARAMETERS.conditions,
        "deterministic": DETERMINISTIC.algorithms["deterministic"],
        "randomized": RANDOMIZED.algorithms["randomized"],
    },
    conclusion=And(
        _MODEL,
        Implies(beta < lam, _NO_SCHEDULE),
        Implies(4 * beta < lam, _NO_DISTRIBUTION),
        _PARAMETERS.exist,
    ),
    proof=_prove,
    example={
        m: 3, lam: 2, half: 1, L: 2, alpha: Fraction(5, 4), beta: Fraction(1, 4),
        S: [0, 0, 1, 2], K: 1, chance: [1], A: [[0, 1, 2]],
    },
    variants=(
        Variant(
            "with α = 1 + 1/λ allowed",
            Implies(beta < lam, _TOO_DEAR),
            {"α": alpha <= 1 + per_lam},
            {alpha: Fraction(3, 2), beta: Fraction(3, 2), S: [0, 1, 1, 2]},
        ),
        Variant("robustness λ is ruled out too", Implies(beta <= lam, _TOO_DEAR), counterexample={beta: 2}),
        Variant("so, in the claim's own form", Implies(beta <= lam, _NO_SCHEDULE), counterexample={beta: 2}),
        Variant(
            "λ in place of λ/4, on the same instance",
            Implies(beta < lam, RANDOMIZED.exceeds(RANDOMIZED.randomized, 1, L)),
            counterexample={beta: 1},
        ),
    ),
    notes=(
        "As in the paper, the deterministic bound uses λ risky jobs and the randomized one h = ⌈λ/2⌉, for "
        "any L ≥ m − 1. The last part of the conclusion says that h and L exist.",
        "The paper gives this instance no lower sizes. They are the predicted sizes here, so that q̂ ∈ U.",
        ALGORITHMS,
    ),
)  # fmt: skip

STATEMENTS = (INTERVAL,)
