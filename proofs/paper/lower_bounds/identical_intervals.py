"""On identical machines with intervals, the robustness must grow linearly with λ."""

from fractions import Fraction

from proofs.language import *
from proofs.library.mathematics.sum_bounds import *
from proofs.library.scheduling.instance_parameters import Parameters
from proofs.library.scheduling.tradeoffs import *

lam, half, L = variable("λ", INT), variable("h", INT), variable("L", REAL)


@define(INT, REAL)
def two_kinds(risky: Term, size: Term) -> Term:
    """The first jobs have this size, and the others size 1."""
    return Lambda(INT, lambda j: If(j < risky, size, 1))


def _crowding(h: Term) -> Problem:
    """h risky jobs in [1/h, L], predicted at 1/h, and m − 1 steady jobs of size 1."""
    low, high = two_kinds(h, 1 / h), two_kinds(h, L)
    return on_machines(h + m - 1, m, low, interval_set(h + m - 1, low, high), mark=f"_{h}")


def _obeys_model(h: Term, problem: Problem) -> Term:
    intervals = are_intervals(h + m - 1, problem.predicted, two_kinds(h, L))
    return And(intervals, problem.scenarios(problem.predicted))


DETERMINISTIC, RANDOMIZED = _crowding(lam), _crowding(half)
_RANGE = And(lam >= 1, lam <= m - 1)
_PARAMETERS = Parameters(
    {"h = ⌈λ/2⌉": And(lam <= 2 * half, 2 * half <= lam + 1), "L": m - 1 <= L},
    {half: Floor((lam + 1) / 2), L: m - 1},
    _RANGE,
    (m, lam),
)
_MODEL = And(_obeys_model(lam, DETERMINISTIC), _obeys_model(half, RANDOMIZED))
_NO_SCHEDULE, _NO_DISTRIBUTION = (
    DETERMINISTIC.no_schedule,
    Implies(4 * beta < lam, RANDOMIZED.no_distribution),
)
_TOO_DEAR = DETERMINISTIC.exceeds(DETERMINISTIC.deterministic, 1, L)

# The lemmas are about the instance with λ risky jobs, and serve for h in place of λ.
_JOBS, _SMALL, _LOW, _HIGH = lam + m - 1, 1 / lam, DETERMINISTIC.predicted, two_kinds(lam, L)
_apart = Lambda(INT, lambda h: Lambda(INT, lambda j: If(j < h, j, m - 1)))
_FITS, _SAFE = DETERMINISTIC.fits(first_together(lam), 1), DETERMINISTIC.is_safe(_apart(lam), L)
_SIGNS, _UPPER = And(_SMALL > 0, _SMALL <= 1, _SMALL * lam == 1), makespan(_JOBS, m, _HIGH, S)


@lemma([lam], assume=[_RANGE, m - 1 <= L], show=And(_SIGNS, _FITS, _SAFE))
def _optima(proof: Proof) -> None:
    """With the risky jobs together, OPT(q̂) ≤ 1. With them apart, the robust optimum is at most L."""
    with proof.show(_FITS, "i") as i:
        proof.use(load_together(_JOBS, _LOW, lam, _SMALL, i))
    with proof.show(_SAFE, "q i") as (q, i):
        with proof.suppose(i < lam):
            proof.use(load_in_span(_JOBS, q, _apart(lam), i, i, 1, L))
        with proof.suppose(i >= lam):
            proof.use(load_in_span(_JOBS, q, _apart(lam), i, lam, m - 1, 1))


_TIGHT = makespan(_JOBS, m, _LOW, S) < 1 + _SMALL


@lemma([lam, S], assume=[_RANGE, _SIGNS, is_schedule(_JOBS, m, S), _TIGHT], show=lam * L <= _UPPER)
def _crowded(proof: Proof) -> None:
    """Below 1 + 1/λ, a machine with a steady job holds no other job. So the risky jobs share the one left."""
    risky = Lambda(INT, lambda i: load(_JOBS, span(0, lam), S, i))
    steady = Lambda(INT, lambda i: load(_JOBS, span(lam, m - 1), S, i))
    with proof.fix("i", m) as i:
        whole = [proof.use(none_one_or_more(_JOBS, S, i, *kind)) for kind in ((0, lam), (lam, m - 1))]
        proof.termwise(steady(i) + _SMALL * risky(i) <= load(_JOBS, _LOW, S, i))
        proof.termwise(L * risky(i) <= load(_JOBS, _HIGH, S, i))
        known = steady(i) + _SMALL * risky(i) < 1 + _SMALL, L * risky(i) <= _UPPER, _UPPER >= 0, _SIGNS
        proof.have(L * risky(i) + _UPPER * steady(i) <= _UPPER, whole, using=known)
    proof.termwise(L * Sum(m, risky) + _UPPER * Sum(m, steady) <= Sum(m, lambda i: _UPPER))
    for first, number in ((0, lam), (lam, m - 1)):
        proof.use(loads_add_up(_JOBS, m, span(first, number), S))
        proof.use(span_total(_JOBS, first, number, 1))
    proof.use(sum_constant(m, _UPPER))


@theorem(
    name="thm:interval-identical-lower",
    assume={
        "λ": _RANGE,
        "α": alpha < 1 + 1 / lam,
        **_PARAMETERS.conditions,
        "deterministic": DETERMINISTIC.algorithms["deterministic"],
        "randomized": RANDOMIZED.algorithms["randomized"],
    },
    show=And(_MODEL, Implies(beta < lam, _NO_SCHEDULE), _NO_DISTRIBUTION, _PARAMETERS.exist),
    example={
        m: 3, lam: 2, half: 1, L: 2, alpha: Fraction(5, 4), beta: Fraction(1, 4),
        S: [0, 0, 1, 2], K: 1, chance: [1], A: [[0, 1, 2]],
    },
    variants=[
        Variant(
            "with α = 1 + 1/λ allowed",
            Implies(beta < lam, _TOO_DEAR),
            {"α": alpha <= 1 + 1 / lam},
            {alpha: Fraction(3, 2), beta: Fraction(3, 2), S: [0, 1, 1, 2]},
        ),
        Variant("robustness λ is ruled out too", Implies(beta <= lam, _TOO_DEAR), counterexample={beta: 2}),
        Variant("so, in the claim's own form", Implies(beta <= lam, _NO_SCHEDULE), counterexample={beta: 2}),
        Variant(
            "λ in place of λ/4, on the same instance",
            Implies(beta < lam, RANDOMIZED.exceeds(RANDOMIZED.randomized, 1, L)),
            counterexample={beta: 1},
        ),
    ],
    notes=[
        "As in the paper, the deterministic bound uses λ risky jobs and the randomized one h = ⌈λ/2⌉, for "
        "any L ≥ m − 1. The last part of the conclusion says that h and L exist.",
        "The paper gives this instance no lower sizes. They are the predicted sizes here, so that q̂ ∈ U.",
        ALGORITHMS,
    ],
)  # fmt: skip
def linear_robustness(proof: Proof) -> None:
    """On m identical machines with intervals, for an integer λ from 1 to m − 1, consistency below 1 + 1/λ
    forces robustness of at least λ, or at least λ/4 with randomization."""
    proof.use(_optima(lam), name="the optima with λ risky jobs")
    proof.use(_optima(half), name="the optima with h risky jobs")
    with proof.suppose(beta < lam):
        proof.have(beta * L < lam * L, using=[beta < lam, L > 0])
        with proof.show(_TOO_DEAR):
            proof.use(_crowded(lam, S), name="the risky jobs share a machine")
            proof.have(FALSE, at=[_HIGH])
        DETERMINISTIC.refute(proof, first_together(lam), 1, _apart(lam), L)

    # Every schedule lies above the line through (1, hL) and (1 + 1/h, L), and (α, λL/4) lies below it.
    h, high, slope = half, two_kinds(half, L), (half - 1) * half * L
    mixture = Mixture(1, lambda t: high, 1, slope, h * L + slope)
    with proof.show(RANDOMIZED.is_dear(mixture), "X", name="schedules lie above the line") as X:
        predicted, upper = RANDOMIZED.cost(X, RANDOMIZED.predicted), RANDOMIZED.cost(X, high)
        proof.use(job_bound(h + m - 1, m, RANDOMIZED.predicted, X, h))
        proof.use(job_bound(h + m - 1, m, high, X, 0))
        crowded = proof.have(Or(predicted >= 1 + 1 / h, h * L <= upper), _crowded(h, X))
        known = crowded, predicted >= 1, upper >= L, h >= 1, L > 0
        proof.have(h * L + slope <= upper + slope * predicted, using=known)
    with proof.suppose(4 * beta < lam) as target:
        under = proof.have(beta + (h - 1) * h * (alpha - 1) < h, target, using=["α", lam >= 1, "h = ⌈λ/2⌉"])
        proof.have(mixture.is_out_of_reach(1, L), using=[under, h >= 1, L > 0], name="the targets lie below")
        proof.use(RANDOMIZED.rule_out(mixture, first_together(h), 1, _apart(h), L))
    proof.use(_PARAMETERS.chosen())
