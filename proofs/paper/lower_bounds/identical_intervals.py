"""On identical machines with intervals, the robustness must grow linearly with λ."""

from fractions import Fraction

from proofs.language import *
from proofs.library.mathematics.sum_bounds import *
from proofs.library.scheduling.instance_parameters import Parameters
from proofs.library.scheduling.machines import m
from proofs.library.scheduling.tradeoffs import *
from proofs.library.scheduling.uncertainty import are_intervals, interval_set

lam, half, L = variable("λ", INT), variable("h", INT), variable("L", REAL)


@define(INT, REAL)
def two_kinds(risky: Term, size: Term) -> Term:
    """The first jobs have this size, and the others size 1."""
    return Lambda(INT, lambda j: If(j < risky, size, 1))


class Crowding(Problem):
    """h risky jobs in [1/h, L], predicted at 1/h, and m − 1 steady jobs of size 1."""

    def __init__(self, h: Term) -> None:
        self.h, self.small, self.jobs = h, 1 / h, h + m - 1
        self.low, self.high = two_kinds(h, self.small), two_kinds(h, L)
        super().__init__(
            lambda X: is_schedule(self.jobs, m, X),
            lambda X: lambda q: makespan(self.jobs, m, q, X),
            self.low,
            interval_set(self.jobs, self.low, self.high),
            f"_{h}",
        )
        self.together, self.apart = first_together(h), cast(lambda j: If(j < h, j, m - 1), SCHEDULE)
        self.obeys_model = And(are_intervals(self.jobs, self.low, self.high), self.scenarios(self.low))


DETERMINISTIC, RANDOMIZED = Crowding(lam), Crowding(half)
_RANGE = And(lam >= 1, lam <= m - 1)
_PARAMETERS = Parameters(
    {"h = ⌈λ/2⌉": And(lam <= 2 * half, 2 * half <= lam + 1), "L": m - 1 <= L},
    {half: Floor((lam + 1) / 2), L: m - 1},
    _RANGE,
    (m, lam),
)
_MODEL = And(DETERMINISTIC.obeys_model, RANDOMIZED.obeys_model)
_NO_SCHEDULE = Not(DETERMINISTIC.achieves(DETERMINISTIC.deterministic))
_NO_DISTRIBUTION = Not(RANDOMIZED.achieves(RANDOMIZED.randomized))
_TOO_DEAR = DETERMINISTIC.exceeds(DETERMINISTIC.deterministic, 1, L)

# The lemmas are about the instance with λ risky jobs, and serve for h in place of λ.
_ANY, _X = DETERMINISTIC, variable("X", SCHEDULE)
_JOBS, _SMALL = _ANY.jobs, _ANY.small
_PREDICTED, _UPPER = _ANY.cost(_X, _ANY.low), _ANY.cost(_X, _ANY.high)


@lemma([lam], assume=[lam >= 1], show=And(_SMALL > 0, _SMALL <= 1, _SMALL * lam == 1))
def _small(proof: Proof) -> None:
    pass


@lemma(
    [lam],
    assume=[_RANGE, m - 1 <= L],
    show=And(_ANY.obeys_model, _ANY.fits(_ANY.together, 1), _ANY.is_safe(_ANY.apart, L)),
)
def _optima(proof: Proof) -> None:
    """With the risky jobs together, OPT(q̂) ≤ 1. With them apart, the robust optimum is at most L."""
    proof.use(_small(lam))
    with proof.show(_ANY.fits(_ANY.together, 1), "i") as i:
        proof.use(load_together(_JOBS, _ANY.low, lam, _SMALL, i))
    with proof.show(_ANY.is_safe(_ANY.apart, L), "q i") as (q, i):
        with proof.suppose(i < lam):
            proof.use(load_in_span(_JOBS, q, _ANY.apart, i, i, 1, L))
        with proof.suppose(i >= lam):
            proof.use(load_in_span(_JOBS, q, _ANY.apart, i, lam, m - 1, 1))


@lemma([lam, _X], assume=[_RANGE, _ANY.feasible(_X), _PREDICTED < 1 + _SMALL], show=lam * L <= _UPPER)
def _crowded(proof: Proof) -> None:
    """Below 1 + 1/λ, a machine with a steady job holds no other job. So the risky jobs share the one left."""
    signs, risky, steady = proof.use(_small(lam)), span(0, lam), span(lam, m - 1)
    with proof.fix("i", m) as i:
        ones, smalls = load(_JOBS, steady, _X, i), load(_JOBS, risky, _X, i)
        whole = [proof.use(none_one_or_more(_JOBS, kind, _X, i)) for kind in (risky, steady)]
        proof.termwise(ones + _SMALL * smalls <= load(_JOBS, _ANY.low, _X, i))
        proof.termwise(L * smalls <= load(_JOBS, _ANY.high, _X, i))
        known = ones + _SMALL * smalls < 1 + _SMALL, L * smalls <= _UPPER, _UPPER >= 0
        proof.have(L * smalls + _UPPER * ones <= _UPPER, whole, signs, using=known)
    smalls, ones = Sum(m, lambda i: load(_JOBS, risky, _X, i)), Sum(m, lambda i: load(_JOBS, steady, _X, i))
    summed = proof.termwise(L * smalls + _UPPER * ones <= Sum(m, lambda i: _UPPER))
    proof.have(smalls == lam, loads_add_up(_JOBS, m, risky, _X), span_total(_JOBS, 0, lam, 1))
    proof.have(ones == m - 1, loads_add_up(_JOBS, m, steady, _X), span_total(_JOBS, lam, m - 1, 1))
    proof.have(
        lam * L <= _UPPER, summed, proof.use(sum_constant(m, _UPPER)), using=[smalls == lam, ones == m - 1]
    )


@theorem(
    name="thm:interval-identical-lower",
    assume={
        "λ": _RANGE,
        "α": alpha < 1 + 1 / lam,
        **_PARAMETERS.conditions,
        "deterministic": DETERMINISTIC.algorithms["deterministic"],
        "randomized": RANDOMIZED.algorithms["randomized"],
    },
    show=And(
        _MODEL,
        Implies(beta < lam, _NO_SCHEDULE),
        Implies(4 * beta < lam, _NO_DISTRIBUTION),
        _PARAMETERS.exist,
    ),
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
            proof.have(FALSE, at=[DETERMINISTIC.high])
        proof.use(DETERMINISTIC.refute(DETERMINISTIC.together, 1, DETERMINISTIC.apart, L))

    # Every schedule lies above the line through (1, hL) and (1 + 1/h, L), and (α, λL/4) lies below it.
    problem, h, slope = RANDOMIZED, half, (half - 1) * half * L
    mixture, signs = Mixture(1, lambda t: problem.high, 1, slope, h * L + slope), proof.use(_small(h))
    with proof.show(problem.is_dear(mixture), "X", name="schedules lie above the line") as X:
        predicted, upper = problem.cost(X, problem.low), problem.cost(X, problem.high)
        proof.use(job_bound(problem.jobs, m, problem.low, X, h))
        proof.use(job_bound(problem.jobs, m, problem.high, X, 0))
        crowded = proof.have(Or(predicted >= 1 + 1 / h, h * L <= upper), _crowded(h, X))
        known = predicted >= 1, upper >= L, h >= 1, L > 0
        proof.have(h * L + slope <= upper + slope * predicted, crowded, signs, using=known)
    with proof.suppose(4 * beta < lam) as target:
        under = proof.have(beta + (h - 1) * h * (alpha - 1) < h, target, using=["α", lam >= 1, "h = ⌈λ/2⌉"])
        proof.have(
            mixture.is_out_of_reach(1, L), using=[under, h >= 1, L > 0], name="the targets lie below it"
        )
        proof.have(
            _NO_DISTRIBUTION, proof.use(problem.rule_out(mixture, problem.together, 1, problem.apart, L))
        )
    proof.use(_PARAMETERS.chosen())
