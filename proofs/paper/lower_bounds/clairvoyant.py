"""No algorithm is robust against each scenario's own optimum, even on identical machines with intervals."""

from proofs.language import *
from proofs.library.mathematics.expectation import K, chance, on_average
from proofs.library.mathematics.round_robin import EVERYTHING, dealt, divided, everything, round_size, turn
from proofs.library.scheduling.clairvoyant_instance import *
from proofs.library.scheduling.tradeoffs import A

_INSTANCE = "The instance is the paper's: m² jobs in [1, m³], predicted at 1. No consistency is asked."
_EXACT = m * LARGE / (LARGE + m - 1)


_CROWDED = Exists(
    SET, lambda T: And(count(JOBS, T) == m, LARGE * m <= CLAIRVOYANT.cost(S, overrun(LARGE, T)))
)


@lemma(assume=[m >= 1, CLAIRVOYANT.feasible(S)], show=_CROWDED)
def _crowded(proof: Proof) -> None:
    """Some machine holds m jobs. Let its first m overrun."""
    proof.use(loads_add_up(JOBS, m, ONES, S))
    i = proof.obtain("i", pigeonhole(m, lambda i: load(JOBS, ONES, S, i), m), sum_constant(JOBS, 1))
    held = Lambda(INT, lambda j: S(j) == i)
    T = Lambda(INT, lambda j: And(held(j), turn(m, held, j) == 0))
    proof.have(count(JOBS, T) == m, round_size(JOBS, m, held, 0), dealt(JOBS, m, held))
    proof.termwise(LARGE * count(JOBS, T) <= load(JOBS, overrun(LARGE, T), S, i))
    proof.have(_CROWDED, witness=[T])


@theorem(
    name="clairvoyant-deterministic",
    kind="lemma",
    assume={"m": m >= 1, "deterministic": CLAIRVOYANT.algorithms["deterministic"]},
    show=And(
        CLAIRVOYANT.scenarios(ONES),
        loses(CLAIRVOYANT.deterministic, _EXACT),
        loses(CLAIRVOYANT.deterministic, m / 2),
    ),
    example={m: 2, S: [0, 0, 1, 1]},
    variants=(Variant("m in place of m/2", loses(CLAIRVOYANT.deterministic, m), counterexample={}),),
    notes=("This is the first half of thm:alps-interval-impossibility, for every m ≥ 1.", _INSTANCE),
)
def deterministic(proof: Proof) -> None:
    """With m² jobs in [1, m³] on m identical machines, every schedule is at least m⁴/(m³ + m − 1) ≥ m/2 times
    the optimum of some scenario."""
    T = proof.obtain("T", _crowded())
    q, X = overrun(LARGE, T), dealt_out(T)
    proof.use(with_hindsight(T, 1, m - 1), name="hindsight spreads the overruns")
    for factor in _EXACT, m / 2:
        proof.have(loses(CLAIRVOYANT.deterministic, factor), witness=[q, X])


a, b, c = variables("a b c", INT)
_LOGARITHMS = {
    "a = ⌊log₂ m⌋": is_logarithm(a, m),
    "b = ⌊log₂ 2a⌋": is_logarithm(b, 2 * a),
    "t = ⌊a/2b⌋": And(t * (2 * b) <= a, a < t * (2 * b) + 2 * b),
}
_MANY = {"m": m >= 64} | _LOGARITHMS
_SOME = bind("exists", a, bind("exists", b, bind("exists", t, And(*_LOGARITHMS.values()))))


@lemma([m], assume=m >= 64, show=_SOME)
def _logarithms_exist(proof: Proof) -> None:
    a = proof.obtain("a", logarithm_exists(m - 1))
    b = proof.obtain("b", logarithm_exists(2 * a - 1), proof.use(powers_of_two(a)))
    proof.use(divided(a, 2 * b, 0), powers_of_two(b))
    proof.have(_SOME, witness=[a, b, turn(2 * b, EVERYTHING, a)])


_EXIST = bind("forall", m, Implies(m >= 64, _SOME))


@lemma(assume=_MANY, show=And(b >= 3, *SETTING))
def _enough_machines(proof: Proof) -> None:
    """2t·(5t)ᵗ ≤ (5t)ᵗ⁺¹ ≤ 2^((t + 1)b) ≤ 2ᵃ ≤ m."""
    proof.have(And(b >= 3, 2 * b <= a), powers_of_two(a), powers_of_two(b))
    proof.use(larger_base(5 * t, b, t + 1))
    proof.use(larger_exponent(2, (t + 1) * b, a))


_RANDOM = [*SETTING, CLAIRVOYANT.algorithms["randomized"]]
_EACH = cast(lambda o: crowding(m, t, A(o)), (INT, ESTIMATOR))
_MEAN, _SIZE = mean(K, chance, _EACH), hits(JOBS, CHANCE, EVERYTHING)
# Six times the estimate of the algorithm's cost, less t times that of the optimum, in units of m³.
_LEAD = cast(lambda k: lambda T: 6 * _MEAN(k, T) - t * (CHANCE * _SIZE(k, T) + 2), ESTIMATOR)


@lemma(assume=_RANDOM, show=And(is_estimator(JOBS, CHANCE, _LEAD), _LEAD(JOBS, NOTHING) >= 0))
def _leads_on_average(proof: Proof) -> None:
    """If each job overruns with chance 1/m, the algorithm expects t·m³/2, and the optimum at most 3m³."""
    proof.use(mean_is_estimator(JOBS, CHANCE, K, chance, _EACH), lambda o: proof.use(crowded_machine(A(o))))
    with proof.show(is_estimator(JOBS, CHANCE, _LEAD), "k T") as (k, T):
        fair = [_MEAN(k + 1, T) <= toss(CHANCE, _MEAN, k, T), hits_is_fair(JOBS, CHANCE, EVERYTHING, k, T)]
        proof.have(_LEAD(k + 1, T) <= toss(CHANCE, _LEAD, k, T), using=fair)
    start = Lambda(INT, lambda o: _EACH(o, JOBS, NOTHING))
    starts = proof.use(on_average(t, 2, start, 0, start), lambda o: proof.use(crowded_machine(A(o))))
    all_jobs = proof.termwise(_SIZE(JOBS, NOTHING) == CHANCE * count(JOBS, EVERYTHING))
    proof.have(_LEAD(JOBS, NOTHING) >= 0, using=[starts, all_jobs, proof.use(signs()), everything(JOBS)])


@lemma(assume=_RANDOM, show=loses(CLAIRVOYANT.randomized, t / 6))
def _randomized(proof: Proof) -> None:
    """Some one set T of overruns does as well as the average."""
    proof.use(_leads_on_average())
    behind = stays_behind(JOBS, CHANCE, _LEAD)
    T = proof.obtain("T", Exists(SET, lambda T: _LEAD(0, T) >= 0), behind, proof.use(signs()), at=[NOTHING])
    q, X = overrun(LARGE, T), dealt_out(T)
    estimate, paid = Lambda(INT, lambda o: _EACH(o, 0, T)), Lambda(INT, lambda o: CLAIRVOYANT.cost(A(o), q))
    with proof.fix("o", K) as o:
        proof.have(LARGE * estimate(o) <= paid(o), proof.use(crowded_machine(A(o))), at=[T])
    proof.use(on_average(0, -LARGE, estimate, 1, paid))
    proof.termwise(_SIZE(0, T) == count(JOBS, T))
    proof.use(with_hindsight_on_any(T))
    proof.have(loses(CLAIRVOYANT.randomized, t / 6), witness=[q, X])


@theorem(
    name="thm:alps-interval-impossibility",
    assume=_MANY | CLAIRVOYANT.algorithms,
    show=And(
        CLAIRVOYANT.scenarios(ONES),
        loses(CLAIRVOYANT.deterministic, m / 2),
        loses(CLAIRVOYANT.randomized, t / 6),
        _EXIST,
    ),
    example={m: 64, a: 6, b: 3, t: 1, S: lambda j: 0, K: 1, chance: [1], A: lambda o: lambda j: 0},
    variants=(
        Variant(
            "for any m and t",
            loses(CLAIRVOYANT.randomized, t / 6),
            {"m": m >= 1, "t = ⌊a/2b⌋": TRUE},
            {m: 2, a: 1, b: 1, t: 12, A: [[0, 0, 1, 1]]},
        ),
    ),
    notes=(
        _INSTANCE,
        "The kernel proves the randomized factor t/6 for every m ≥ 64, and that a, b and t exist. "
        "clairvoyant-growth proves that t/6 is at least (1/12 − o(1))·log m / log log m; the paper's "
        "proof gives 1/192.",
        "The randomized bound is asymptotic: t/6 first exceeds 1 at m = 2⁹⁸, and below that it says nothing. "
        "So the example shows only that the hypotheses can be met.",
        "The deterministic bound needs none of a, b and t: clairvoyant-deterministic has it for every m ≥ 1.",
        "The randomized proof is not the paper's, which uses Chernoff's bound and needs log log m ≥ 8. It "
        "draws the same random scenario, but compares two expected costs, so it needs no concentration. "
        "SymPy checks the calculations of the paper's proof; its probabilistic steps are not checked.",
        "On one instance, a randomized algorithm returns A(k) with probability chance(k).",
    ),
)
def impossibility(proof: Proof) -> None:
    """Against each scenario's own optimum, on m identical machines with intervals, every deterministic
    algorithm loses a factor m/2, and every randomized one Ω(log m / log log m)."""
    proof.use(deterministic, name="the deterministic bound")
    proof.use(_enough_machines(), name="t is small enough")
    proof.use(_randomized(), name="the randomized bound")
    proof.have(_EXIST, _logarithms_exist, name="a, b and t exist")


_a = cast(a, REAL)


@theorem(
    name="clairvoyant-growth",
    kind="lemma",
    assume=_MANY | {"c = ⌊log₂ a⌋": is_logarithm(c, a)},
    show=And(And(cast(c, REAL) >= 2, _a <= 36 * c * (t / 6)), _a < 2 * (t + 1) * (c + 1)),
    example={m: 64, a: 6, b: 3, c: 2, t: 1},
    variants=(
        Variant(
            "the sharper bound with a + 1 for a",
            _a + 1 < 2 * (t + 1) * (c + 1),
            counterexample={m: 2**15, a: 15, b: 4, c: 3},
        ),
    ),
)
def growth(proof: Proof) -> None:
    """The randomized factor t/6 of the clairvoyant bound is at least a/(36c), for a = ⌊log₂ m⌋ and c = ⌊log₂
    a⌋, and more sharply above a/(12(c + 1)) − 1/6. So it is Ω(log m / log log m)."""
    proof.use(_enough_machines())
    near = proof.have(b <= c + 1, larger_exponent(2, c + 2, b), name="⌊log₂ 2a⌋ is at most c + 1")
    proof.have(_a < 2 * (t + 1) * (c + 1), using=[near, "t = ⌊a/2b⌋", t >= 1], name="the sharper bound")
