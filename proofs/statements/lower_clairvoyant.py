"""No algorithm is robust against each scenario's own optimum, even on identical machines with intervals."""

from functools import cache

from proofs.kernel import (
    INT,
    REAL,
    And,
    Exists,
    If,
    Implies,
    Not,
    Term,
    Theorem,
    Value,
    below,
    cast,
    define,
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
from proofs.library.balls_in_bins import (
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
from proofs.library.coins import (
    ESTIMATOR,
    NOTHING,
    heads,
    hits,
    hits_is_fair,
    mean_below,
    tails,
    toss,
)
from proofs.library.dealing import EVERYTHING, dealt, everything, fair_hands, hand, round_size, seat, turn
from proofs.library.expectation import expectation
from proofs.library.instances import both, compute, granted, settle, use
from proofs.library.powers import exponents_add, exponents_multiply, larger_base, larger_exponent, power
from proofs.library.ranges import largest_at_least, loads_add_up, real, witnesses
from proofs.library.scheduling import SCENARIOS, SCHEDULE, SIZES, is_schedule, load, m, makespan
from proofs.library.sums import NUMBERS, SET, count, pigeonhole, sum_constant, termwise
from proofs.library.tactics import Facts, algebra, fix, ground, part, release
from proofs.library.tradeoffs import A, K, Problem, S, chance, on_average
from proofs.library.uncertainty import interval_set
from proofs.statement import Proof, Statement, Variant

LARGE = real(m * m * m)
CLAIRVOYANT = Problem(
    lambda X: is_schedule(JOBS, m, X),
    lambda X: lambda q: makespan(JOBS, m, q, X),
    ONES,
    interval_set(JOBS, ONES, lambda j: LARGE),
)
a, b = variable("a", INT), variable("b", INT)
_T, _few, _many = variable("T", SET), variable("few", INT), variable("many", INT)


@define(INT, INT, SCENARIOS, (SIZES, REAL), REAL)
def loses_factor(n: Term, m: Term, U: Term, paid: Term, factor: Term) -> Term:
    """In some scenario, the algorithm pays at least this factor times the makespan of some schedule."""

    def beaten(q: Term, X: Term) -> Term:
        return And(U(q), is_schedule(n, m, X), factor * makespan(n, m, q, X) <= paid(q))

    return Exists(SIZES, lambda q: Exists(SCHEDULE, lambda X: beaten(q, X)))


def _loses(paid: Term, factor: Value) -> Term:
    return loses_factor(JOBS, m, CLAIRVOYANT.scenarios, paid, factor)


def _others(T: Term) -> Term:
    return cast(lambda j: Not(T(j)), SET)


def _dealt_out(T: Term) -> Term:
    """Deal the jobs of T to the machines in turn, and the others likewise."""
    return cast(lambda j: If(T(j), seat(m, T, j), seat(m, _others(T), j)), SCHEDULE)


@cache
def _hindsight() -> Theorem:
    """With at most few·m large jobs and many·m small ones, dealing them out costs few·m³ + many."""
    X, q, others = _dealt_out(_T), overrun(LARGE, _T), _others(_T)
    given = suppose(
        And(m >= 1, _few >= 0, _many >= 0, count(JOBS, _T) <= _few * m, count(JOBS, others) <= _many * m)
    )
    signs = use(
        algebra(And(LARGE >= 1, LARGE * _few >= 0, real(JOBS) >= 0), real(m) >= 1, real(_few) >= 0), given
    )

    def machine(i: Term) -> Facts:
        big, small = hand(JOBS, m, _T, i), hand(JOBS, m, others, i)
        return [
            termwise(load(JOBS, q, X, i) == LARGE * big + small),
            algebra(LARGE * big <= LARGE * _few, big <= _few, LARGE >= 1),
            fair_hands(JOBS, m, _T, i, _few),
            fair_hands(JOBS, m, others, i, _many),
        ]

    valid = settle(CLAIRVOYANT.feasible(X), lambda j: [dealt(j, m, _T), dealt(j, m, others)], given)
    cheap = CLAIRVOYANT.at_most(X, q, LARGE * _few + _many, machine, given, signs)
    return granted(both(settle(CLAIRVOYANT.scenarios(q), signs), valid, cheap), given)


def _prediction_inside(proof: Proof) -> Theorem:
    return settle(CLAIRVOYANT.scenarios(ONES), algebra(LARGE >= 1, real(m) >= 1), proof["m"])


_EXACT = m * LARGE * reciprocal(LARGE + m - 1)


def _prove_deterministic(proof: Proof) -> Facts:
    some = ground(real(m) >= 1, proof["m"])
    jobs = compute(real(JOBS) >= 0, some)
    loads = use(loads_add_up(JOBS, m, ONES, S), proof["deterministic"])
    i, crowded = obtain(
        use(pigeonhole(m, lambda i: load(JOBS, ONES, S, i), m), loads, sum_constant(JOBS, 1), jobs, some)
    )
    proof.note("some machine holds m jobs", crowded)
    held = cast(lambda j: S(j) == i, SET)
    T = cast(lambda j: And(held(j), turn(m, held, j) == 0), SET)
    chosen = ground(
        count(JOBS, T) == m, round_size(JOBS, m, held, 0), dealt(JOBS, m, held), crowded, jobs, some
    )
    q, X = overrun(LARGE, T), _dealt_out(T)
    paid, best = CLAIRVOYANT.cost(S, q), CLAIRVOYANT.cost(X, q)
    grown = termwise(LARGE * count(JOBS, T) <= load(JOBS, q, S, i), compute(LARGE >= 1, some))
    dear = ground(LARGE * count(JOBS, T) <= paid, grown, largest_at_least(paid, i), crowded)
    proof.note("if its first m jobs overrun, the makespan is at least m⁴", dear)
    rest = termwise(count(JOBS, T) + count(JOBS, _others(T)) == count(JOBS, EVERYTHING))
    hindsight = use(
        _hindsight().where({_T: T, _few: 1, _many: m - 1}), chosen, rest, everything(JOBS), jobs, some
    )
    proof.note("with hindsight it is at most m³ + m − 1", hindsight)
    known = part(hindsight, 2), dear, chosen, some
    exact = compute(_EXACT * best <= paid, known, invert(LARGE + m - 1))
    half = proof.note("and that ratio is at least m/2", compute(m / 2 * best <= paid, known))
    return both(
        _prediction_inside(proof),
        witnesses(_loses(CLAIRVOYANT.deterministic, _EXACT), [q, X], hindsight, exact),
        witnesses(_loses(CLAIRVOYANT.deterministic, m / 2), [q, X], hindsight, half),
    )


_INSTANCE = "The instance is the paper's: m² jobs in [1, m³], predicted at 1. No consistency is asked."

DETERMINISTIC = Statement(
    id="clairvoyant-deterministic",
    kind="lemma",
    says="With m² jobs in [1, m³] on m identical machines, every schedule is at least m⁴/(m³ + m − 1) ≥ m/2 "
    "times the optimum of some scenario.",
    hypotheses={"m": m >= 1, "deterministic": CLAIRVOYANT.algorithms["deterministic"]},
    conclusion=And(
        CLAIRVOYANT.scenarios(ONES),
        _loses(CLAIRVOYANT.deterministic, _EXACT),
        _loses(CLAIRVOYANT.deterministic, m / 2),
    ),
    proof=_prove_deterministic,
    example={m: 2, S: [0, 0, 1, 1]},
    variants=(Variant("m in place of m/2", _loses(CLAIRVOYANT.deterministic, m), counterexample={}),),
    notes=("This is the first half of thm:alps-interval-impossibility, for every m ≥ 1.", _INSTANCE),
)


def _enough_machines(proof: Proof) -> Theorem:
    """2t·(5t)ᵗ ≤ ((5t)ᵗ)² ≤ 2^(2tb) ≤ 2ᵃ ≤ m."""
    given, root = proof.given("m", "a ≤ log₂ m", "b ≥ log₂ a", "t ≤ a/2b"), power(2, t * b)
    sizes = use(
        algebra(And(real(t * b) >= 3 * t, LARGE > 0), real(t) >= 1, real(b) >= 3, real(m) >= 1), given
    )
    first = larger_exponent(5 * t, 1, t), unfold(power(5 * t, 0))
    second = larger_base(5 * t, power(2, b), t), exponents_multiply(2, b, t)
    between = ground(And(2 * t <= ODDS, root >= ODDS, real(t) >= 1), first, second, sizes, given)
    square = ground(
        root * root <= m, exponents_add(2, t * b, t * b), larger_exponent(2, t * b + t * b, a), sizes, given
    )
    return ground(
        substitute(SETTING, {large: LARGE}), compute(2 * t * ODDS <= m, between, square), sizes, given
    )


def _hindsight_is_cheap(signs: Theorem) -> Theorem:
    """Dealing out costs at most m³·(|T|/m + 2)."""
    rounds, size, others = turn(m, _T, JOBS), count(JOBS, _T), count(JOBS, _others(_T))
    split = use(dealt(JOBS, m, _T), signs)
    small = termwise(others <= count(JOBS, EVERYTHING))
    hindsight = use(_hindsight().where({_few: rounds + 1, _many: m}), split, small, everything(JOBS), signs)
    few = use(
        algebra(rounds <= CHANCE * size, real(rounds * m) <= size, m * CHANCE == 1, CHANCE > 0), split, signs
    )
    best = CLAIRVOYANT.cost(_dealt_out(_T), overrun(LARGE, _T))
    cheap = compute(best <= LARGE * (CHANCE * size + 2), part(hindsight, 2), few, ground(real(m) >= 1, signs))
    return both(part(hindsight, 0), part(hindsight, 1), cheap)


def _prove_randomized(proof: Proof) -> Theorem:
    setting = proof.note("the bound on t gives 2t·(5t)ᵗ ≤ m", _enough_machines(proof))
    signs = setting_signs(setting, LARGE)
    valid, feasible = part(proof["randomized"], 0), part(proof["randomized"], 1)
    weights = part(valid, 0)
    crowds = use(crowded_machine().where({large: LARGE}), setting, suppose(CLAIRVOYANT.feasible(S)))
    W, serves = obtain(crowds)
    proof.note("if each job overruns with chance 1/m, a schedule expects t/2 overruns on one machine", serves)

    def of(outcome: Term, position: int, *arguments: Term) -> Theorem:
        """One property of the estimator for the schedule A(outcome)."""
        fact = part(serves, position)
        fact = (
            use(fact(arguments[0]), suppose(below(arguments[0], JOBS)))(arguments[1])
            if position == 0
            else fact(*arguments)
        )
        fact = discharge(CLAIRVOYANT.feasible(S), fact).where({S: A(outcome)})
        return ground(Implies(below(outcome, K), fact.formula.args[1]), fact, feasible(outcome))

    def estimate(outcome: Term, k: Value, T: Term) -> Term:
        return substitute(W, {S: A(outcome)})(k, T)

    mean = cast(lambda k: lambda T: expectation(K, chance, lambda o: estimate(o, k, T)), ESTIMATOR)
    size = hits(JOBS, CHANCE, EVERYTHING)
    # Six times the estimate of the algorithm's cost, less t times that of the optimum, in units of m³.
    lead = cast(lambda k: lambda T: 6 * mean(k, T) - t * (CHANCE * size(k, T) + 2), ESTIMATOR)

    k, job = fix("k", JOBS)

    def tossed(o: Term) -> Facts:
        now, won, lost = estimate(o, k + 1, _T), estimate(o, k, heads(_T, k)), estimate(o, k, tails(_T, k))
        weighted = chance(o) * now <= CHANCE * (chance(o) * won) + (1 - CHANCE) * (chance(o) * lost)
        return (
            of(o, 0, k, _T),
            weights(o),
            algebra(weighted, chance(o) >= 0, now <= CHANCE * won + (1 - CHANCE) * lost),
        )

    fair = (
        termwise(mean(k + 1, _T) <= toss(CHANCE, mean, k, _T), tossed),
        hits_is_fair(JOBS, CHANCE, EVERYTHING, k, _T),
    )
    estimates = release(k, job, generalise(_T, compute(lead(k + 1, _T) <= toss(CHANCE, lead, k, _T), fair)))

    start = cast(lambda o: estimate(o, JOBS, NOTHING), NUMBERS)
    high = use(on_average(t, 2, start, 0, start), valid, lambda o: of(o, 2))
    all_jobs = termwise(size(JOBS, NOTHING) == CHANCE * count(JOBS, EVERYTHING)), use(everything(JOBS), signs)
    ahead = compute(lead(JOBS, NOTHING) >= 0, high, all_jobs, ground(m * CHANCE == 1, signs))
    proof.note("so the algorithm expects t·m³/2, and the optimum at most 3m³", ahead)

    goal, q, X = _loses(CLAIRVOYANT.randomized, t / 6), overrun(LARGE, _T), _dealt_out(_T)
    hindsight = proof.note("with hindsight, T costs at most m³·(|T|/m + 2)", _hindsight_is_cheap(signs))

    def paid(o: Term) -> Facts:
        ended, cost = estimate(o, 0, _T), CLAIRVOYANT.cost(A(o), q)
        return (
            of(o, 1, _T),
            weights(o),
            algebra(LARGE * (chance(o) * ended) <= chance(o) * cost, chance(o) >= 0, LARGE * ended <= cost),
        )

    dear = termwise(LARGE * mean(0, _T) <= CLAIRVOYANT.randomized(q), paid)
    leads, counted = suppose(lead(0, _T) >= 0), termwise(size(0, _T) == count(JOBS, _T))
    known = dear, leads, counted, part(hindsight, 2), ground(And(real(t) >= 1, LARGE > 0), signs)
    ratio = compute(t / 6 * CLAIRVOYANT.cost(X, q) <= CLAIRVOYANT.randomized(q), known)
    found = discharge(leads.formula, witnesses(goal, [q, X], hindsight, ratio))
    never = generalise(_T, ground(lead(0, _T) < 0, found, suppose(Not(goal))))
    behind = use(mean_below(JOBS, CHANCE, lead, 0), signs, estimates, never)
    return proof.note(
        "some one set T does as well as the average", ground(goal, discharge(Not(goal), behind), ahead)
    )


def _prove(proof: Proof) -> Facts:
    first = use(proof.use(DETERMINISTIC), proof.given("m", "deterministic"))
    return both(
        part(first, 0), proof.note("the deterministic bound", part(first, 2)), _prove_randomized(proof)
    )


_ROUND_ROBIN = cast(lambda j: seat(m, EVERYTHING, j), SCHEDULE)

IMPOSSIBILITY = Statement(
    id="thm:alps-interval-impossibility",
    kind="theorem",
    says="Against each scenario's own optimum, on m identical machines with intervals, every deterministic "
    "algorithm loses a factor m/2, and every randomized one Ω(log m / log log m).",
    hypotheses={
        "m": m >= 1,
        "a ≤ log₂ m": power(2, a) <= m,
        "b ≥ log₂ a": And(b >= 3, a <= power(2, b)),
        "t ≤ a/2b": And(t >= 1, 2 * t * b <= a),
        **CLAIRVOYANT.algorithms,
    },
    conclusion=And(
        CLAIRVOYANT.scenarios(ONES),
        _loses(CLAIRVOYANT.deterministic, m / 2),
        _loses(CLAIRVOYANT.randomized, t / 6),
    ),
    proof=_prove,
    example={m: 64, a: 6, b: 3, t: 1, S: lambda j: 0, K: 1, chance: [1], A: lambda o: lambda j: 0},
    variants=(
        Variant(
            "for any t",
            _loses(CLAIRVOYANT.randomized, t / 6),
            {"t ≤ a/2b": t >= 1},
            {m: 2, a: 1, t: 12, A: [[0, 0, 1, 1]]},
        ),
    ),
    notes=(
        _INSTANCE,
        "The randomized factor is t/6. For m ≥ 64 one may take a = ⌊log₂ m⌋, b = max(3, ⌈log₂ a⌉) and "
        "t = ⌊a/2b⌋, which is the paper's Ω(log m / log log m).",
        "The randomized proof is not the paper's, which uses Chernoff's bound and needs log log m ≥ 8. It "
        "draws the same random scenario, but compares the two expected costs, so no concentration is needed.",
    ),
)

STATEMENTS = (DETERMINISTIC, IMPOSSIBILITY)
