"""No algorithm is robust against each scenario's own optimum, even on identical machines with intervals."""

from proofs.kernel import (
    INT,
    TRUE,
    And,
    Not,
    Term,
    Theorem,
    cast,
    discharge,
    generalise,
    invert,
    obtain,
    reciprocal,
    substitute,
    suppose,
    unfold,
    variable,
)
from proofs.language import NUMBERS, SET, count, load, loads_add_up, pigeonhole, power, sum_constant
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import compute, settle, use
from proofs.language.tactics.shorthand import real, witnesses
from proofs.language.tactics.steps import Facts, both, fix, ground, part, release
from proofs.language.tactics.sums import termwise
from proofs.library.mathematics.balls_in_bins import (
    CHANCE,
    JOBS,
    ODDS,
    ONES,
    SETTING,
    crowded_machine,
    large,
    overrun,
    setting_signs,
    t,
)
from proofs.library.mathematics.expectation import expectation
from proofs.library.mathematics.powers import (
    exponents_add,
    exponents_multiply,
    is_logarithm,
    larger_base,
    larger_exponent,
    logarithm_exists,
    powers_of_two,
)
from proofs.library.mathematics.random_subsets import (
    ESTIMATOR,
    NOTHING,
    hits,
    hits_is_fair,
    mean_below,
    mean_is_estimator,
    toss,
)
from proofs.library.mathematics.round_robin import EVERYTHING, dealt, divided, everything, round_size, turn
from proofs.library.mathematics.sum_bounds import largest_at_least
from proofs.library.scheduling.clairvoyant_instance import (
    CLAIRVOYANT,
    LARGE,
    dealt_out,
    loses,
    others,
    with_hindsight,
    with_hindsight_on_any,
)
from proofs.library.scheduling.instance_parameters import Parameters
from proofs.library.scheduling.machines import m
from proofs.library.scheduling.tradeoffs import A, K, S, chance, on_average

_INSTANCE = "The instance is the paper's: m² jobs in [1, m³], predicted at 1. No consistency is asked."
_EXACT = m * LARGE * reciprocal(LARGE + m - 1)


def _prove_deterministic(proof: Proof) -> Facts:
    some = ground(real(m) >= 1, proof["m"])
    signs = compute(And(real(m) >= 1, real(JOBS) >= 0, LARGE >= 1), some)
    loads = use(loads_add_up(JOBS, m, ONES, S), proof["deterministic"]), sum_constant(JOBS, 1)
    i, crowded = obtain(use(pigeonhole(m, lambda i: load(JOBS, ONES, S, i), m), loads, signs))
    proof.note("some machine holds m jobs", crowded)

    held = cast(lambda j: S(j) == i, SET)
    T = cast(lambda j: And(held(j), turn(m, held, j) == 0), SET)
    chosen = ground(count(JOBS, T) == m, round_size(JOBS, m, held, 0), dealt(JOBS, m, held), crowded, signs)
    q, X = overrun(LARGE, T), dealt_out(T)
    paid, best = CLAIRVOYANT.cost(S, q), CLAIRVOYANT.cost(X, q)
    grown = termwise(LARGE * count(JOBS, T) <= load(JOBS, q, S, i), signs)
    dear = ground(LARGE * count(JOBS, T) <= paid, grown, largest_at_least(paid, i), crowded)
    proof.note("if its first m jobs overrun, the makespan is at least m⁴", dear)

    rest = termwise(count(JOBS, T) + count(JOBS, others(T)) == count(JOBS, EVERYTHING))
    hindsight = use(with_hindsight(T, 1, m - 1), chosen, rest, everything(JOBS), signs)
    proof.note("with hindsight it is at most m³ + m − 1", hindsight)

    known = part(hindsight, 2), dear, chosen, some
    exact = compute(_EXACT * best <= paid, known, invert(LARGE + m - 1))
    half = proof.note("and that ratio is at least m/2", compute(m / 2 * best <= paid, known))
    return both(
        settle(CLAIRVOYANT.scenarios(ONES), signs),
        witnesses(loses(CLAIRVOYANT.deterministic, _EXACT), [q, X], hindsight, exact),
        witnesses(loses(CLAIRVOYANT.deterministic, m / 2), [q, X], hindsight, half),
    )


DETERMINISTIC = Statement(
    id="clairvoyant-deterministic",
    kind="lemma",
    says="With m² jobs in [1, m³] on m identical machines, every schedule is at least m⁴/(m³ + m − 1) ≥ m/2 "
    "times the optimum of some scenario.",
    hypotheses={"m": m >= 1, "deterministic": CLAIRVOYANT.algorithms["deterministic"]},
    conclusion=And(
        CLAIRVOYANT.scenarios(ONES),
        loses(CLAIRVOYANT.deterministic, _EXACT),
        loses(CLAIRVOYANT.deterministic, m / 2),
    ),
    proof=_prove_deterministic,
    example={m: 2, S: [0, 0, 1, 1]},
    variants=(Variant("m in place of m/2", loses(CLAIRVOYANT.deterministic, m), counterexample={}),),
    notes=("This is the first half of thm:alps-interval-impossibility, for every m ≥ 1.", _INSTANCE),
)

a, b, T = variable("a", INT), variable("b", INT), variable("T", SET)
MANY = m >= 64
LOGARITHMS = {
    "a = ⌊log₂ m⌋": is_logarithm(a, m),
    "b = ⌊log₂ 2a⌋": is_logarithm(b, 2 * a),
    "t = ⌊a/2b⌋": And(t * (2 * b) <= a, a < t * (2 * b) + 2 * b),
}


def _enough_machines(proof: Proof) -> Theorem:
    """2t·(5t)ᵗ ≤ ((5t)ᵗ)² ≤ 2^(2tb) ≤ 2ᵃ ≤ m."""
    given = proof.given("m", *LOGARITHMS)
    long = ground(And(real(b) >= 3, real(2 * b) <= a), powers_of_two(a), powers_of_two(b), given[:3])
    quotient = ground(And(real(t * (2 * b)) <= a, real(a) < t * (2 * b) + 2 * b), given[3])
    some = ground(real(t) >= 1, compute(real(t) > 0, long, quotient))
    products = And(real(5 * t) <= a, real(t * b) >= 0, real(t * b + t * b) <= a, LARGE > 0)
    sizes = compute(products, some, long, quotient, ground(real(m) >= 1, proof["m"]))
    small = ground(5 * t <= power(2, b), part(sizes, 0), given[2])
    chain = [
        ground(power(5 * t, 1) == 5 * t, unfold(power(5 * t, 0))),
        use(larger_exponent(5 * t, 1, t), some),
        use(larger_base(5 * t, power(2, b), t), small, some),
        use(exponents_multiply(2, b, t), long, some),
        use(exponents_add(2, t * b, t * b), sizes),
        use(larger_exponent(2, t * b + t * b, a), sizes),
        part(given[1], 1),
    ]
    enough = compute(2 * t * ODDS <= m, chain, some)
    return ground(substitute(SETTING, {large: LARGE}), enough, sizes, some, proof["m"])


def _expected_overruns(proof: Proof, setting: Theorem) -> tuple[Term, Theorem, Theorem, Theorem]:
    """The mean of the estimators of the algorithm's schedules, and the three properties that it inherits."""
    valid, feasible = part(proof["randomized"], 0), part(proof["randomized"], 1)
    schedule = suppose(CLAIRVOYANT.feasible(S))
    W, serves = obtain(use(crowded_machine().where({large: LARGE}), setting, schedule))
    proof.note("if each job overruns with chance 1/m, a schedule expects t/2 overruns on one machine", serves)
    each = cast(lambda outcome: substitute(W, {S: A(outcome)}), (INT, ESTIMATOR))

    def for_outcomes(fact: Theorem) -> Theorem:
        outcome, possible = fix("o", K)
        there = discharge(schedule.formula, fact).where({S: A(outcome)})
        return release(outcome, possible, use(there, feasible(outcome), possible))

    mean = cast(lambda k: lambda T: expectation(K, chance, lambda o: each(o, k, T)), ESTIMATOR)
    estimates = use(mean_is_estimator(JOBS, CHANCE, K, chance, each), valid, for_outcomes(part(serves, 0)))
    start = cast(lambda o: each(o, JOBS, NOTHING), NUMBERS)
    starts = use(on_average(t, 2, start, 0, start), valid, for_outcomes(part(serves, 2)))
    paid = cast(lambda o: CLAIRVOYANT.cost(A(o), overrun(LARGE, T)), NUMBERS)
    rule = on_average(0, -LARGE, lambda o: each(o, 0, T), 1, paid)
    return mean, estimates, starts, use(rule, valid, for_outcomes(part(serves, 1)(T)))


def _prove_randomized(proof: Proof) -> Theorem:
    setting = proof.note("the choice of t gives 2t·(5t)ᵗ ≤ m", _enough_machines(proof))
    signs = setting_signs(setting, LARGE)
    mean, estimates, starts, ends = _expected_overruns(proof, setting)
    hindsight = with_hindsight_on_any(T, signs)
    proof.note("with hindsight, a set T of overruns costs at most m³·(|T|/m + 2)", hindsight)

    # Six times the estimate of the algorithm's cost, less t times that of the optimum, in units of m³.
    size = hits(JOBS, CHANCE, EVERYTHING)
    lead = cast(lambda k: lambda T: 6 * mean(k, T) - t * (CHANCE * size(k, T) + 2), ESTIMATOR)
    k, job = fix("k", JOBS)
    fair = use(estimates(k), job)(T), hits_is_fair(JOBS, CHANCE, EVERYTHING, k, T)
    fair_lead = release(k, job, generalise(T, compute(lead(k + 1, T) <= toss(CHANCE, lead, k, T), fair)))
    all_jobs = termwise(size(JOBS, NOTHING) == CHANCE * count(JOBS, EVERYTHING)), use(everything(JOBS), signs)
    ahead = compute(lead(JOBS, NOTHING) >= 0, starts, all_jobs, ground(m * CHANCE == 1, signs))
    proof.note("so the algorithm expects t·m³/2, and the optimum at most 3m³", ahead)

    goal, q, X = loses(CLAIRVOYANT.randomized, t / 6), overrun(LARGE, T), dealt_out(T)
    leads, counted = suppose(lead(0, T) >= 0), termwise(size(0, T) == count(JOBS, T))
    known = ends, leads, counted, part(hindsight, 2), ground(And(real(t) >= 1, LARGE > 0), signs)
    ratio = compute(t / 6 * CLAIRVOYANT.cost(X, q) <= CLAIRVOYANT.randomized(q), known)
    found = discharge(leads.formula, witnesses(goal, [q, X], hindsight, ratio))
    never = generalise(T, ground(lead(0, T) < 0, found, suppose(Not(goal))))
    behind = discharge(Not(goal), use(mean_below(JOBS, CHANCE, lead, 0), signs, fair_lead, never))
    return proof.note("and some one set T does as well as the average", ground(goal, behind, ahead))


def _logarithms_exist() -> Theorem:
    many = suppose(MANY)
    first, of_m = obtain(use(logarithm_exists(m), many))
    some = ground(first >= 1, of_m, powers_of_two(first), many)
    second, of_a = obtain(use(logarithm_exists(2 * first), some))
    split = use(divided(first, 2 * second, 0), of_a, powers_of_two(second), some)
    choice = {a: first, b: second, t: turn(2 * second, EVERYTHING, first)}
    return Parameters(LOGARITHMS, choice, MANY, (m,)).chosen(of_m, of_a, split)


def _prove(proof: Proof) -> Facts:
    first = use(proof.use(DETERMINISTIC), proof.given("m", "deterministic"))
    deterministic = proof.note("the deterministic bound", part(first, 2))
    randomized = _prove_randomized(proof)
    return both(
        part(first, 0), deterministic, randomized, proof.note("a, b and t exist", _logarithms_exist())
    )


IMPOSSIBILITY = Statement(
    id="thm:alps-interval-impossibility",
    kind="theorem",
    says="Against each scenario's own optimum, on m identical machines with intervals, every deterministic "
    "algorithm loses a factor m/2, and every randomized one Ω(log m / log log m).",
    hypotheses={"m": MANY, **LOGARITHMS, **CLAIRVOYANT.algorithms},
    conclusion=And(
        CLAIRVOYANT.scenarios(ONES),
        loses(CLAIRVOYANT.deterministic, m / 2),
        loses(CLAIRVOYANT.randomized, t / 6),
        Parameters(LOGARITHMS, {a: a, b: b, t: t}, MANY, (m,)).exist,
    ),
    proof=_prove,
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

STATEMENTS = (DETERMINISTIC, IMPOSSIBILITY)
