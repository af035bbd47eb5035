"""Under a cardinality budget on identical machines, no consistency allows a robustness below 2.

There are t large jobs, t + 1 machines, and Γ − 1 grains of dust for each machine. The robust optimum gives
the dust a machine of its own. A consistent schedule must spread it, so some large job meets Γ − 1 grains.
"""

from fractions import Fraction

from proofs.kernel import (
    INT,
    REAL,
    And,
    Every,
    Floor,
    ForAll,
    If,
    Implies,
    Lambda,
    Not,
    Or,
    Term,
    Theorem,
    Value,
    below,
    cast,
    define,
    invert,
    reciprocal,
    variable,
)
from proofs.language import SCHEDULE, SET, SIZES, Sum, count, is_schedule, load, loads_add_up, makespan
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import compute, settle, use
from proofs.language.tactics.shorthand import real
from proofs.language.tactics.steps import Facts, algebra, both, ground, have, under
from proofs.language.tactics.sums import termwise
from proofs.library.mathematics.index_blocks import block_of, in_block
from proofs.library.mathematics.sum_bounds import between, in_range, largest_at_least, range_size
from proofs.library.scheduling.dust_instances import count_is_whole, late_together, nothing_late, worst_load
from proofs.library.scheduling.instance_parameters import Parameters, in_turn
from proofs.library.scheduling.tradeoffs import (
    EXISTENCE,
    SCHEDULES_ONLY,
    TARGETS,
    Benchmark,
    Problem,
    S,
    alpha,
    beta,
)
from proofs.library.scheduling.uncertainty import are_intervals, cardinality_set

t, budget, d = variable("t", INT), variable("Γ", INT), variable("d", REAL)
SHARE = budget - 1  # the dust on each machine of the best schedule for the prediction
MACHINES = t + 1
GRAINS = MACHINES * SHARE
JOBS = t + GRAINS


@define(INT, REAL, REAL)
def large_then_dust(t: Term, large: Term, grain: Term) -> Term:
    """The first t jobs have the size `large`, and the others the size `grain`."""
    return Lambda(INT, lambda j: If(j < t, large, grain))


LOW, HIGH = large_then_dust(t, 0, 1), large_then_dust(t, budget * d, 1 + d)
MODEL = JOBS, LOW, HIGH, budget
DUST = Problem(
    lambda X: is_schedule(JOBS, MACHINES, X),
    lambda X: lambda q: makespan(JOBS, MACHINES, q, X),
    LOW,
    cardinality_set(*MODEL),
)
_CLAIM = And(are_intervals(JOBS, LOW, HIGH), DUST.scenarios(LOW), Not(DUST.achieves(DUST.deterministic)))
_ALLOWED, _ROBUST, _CROWDED = alpha * real(SHARE), budget * d + GRAINS, budget * d + SHARE * (1 + d)
_WEIGHT = _ALLOWED - (budget - 2)  # the room for dust that a large job takes from its machine

_MARGIN = budget * (2 - beta) - 1
_PARAMETERS = Parameters(
    {
        "Γ": budget >= 2,
        "t": t > (alpha - 1) * SHARE,
        "d": And(d >= SHARE, beta * _ROBUST < _CROWDED),
    },
    in_turn(
        {
            budget: Floor(reciprocal(2 - beta)) + 1,
            t: Floor((alpha - 1) * SHARE) + 1,
            d: beta * GRAINS * reciprocal(_MARGIN) + SHARE,
        }
    ),
    And(TARGETS, beta < 2),
)


def _parameters_exist() -> Theorem:
    gap, inverse, least = 2 - beta, reciprocal(_MARGIN), reciprocal(2 - beta)
    known = gap > 0, gap * least == 1, beta >= 1, budget > least
    wide = algebra(And(least >= 1, _MARGIN > 0), *known)
    some = algebra((alpha - 1) * SHARE >= 0, alpha >= 1, real(SHARE) >= 1)
    dust = have(Implies(And(t >= 1, budget >= 2), GRAINS >= 1))
    chosen = d == beta * GRAINS * inverse + SHARE, _MARGIN > 0, _MARGIN * inverse == 1
    signs = beta >= 1, real(GRAINS) >= 1, real(SHARE) >= 1, real(SHARE) == real(budget) - 1
    enough = algebra(_PARAMETERS.conditions["d"], *chosen, *signs)
    return _PARAMETERS.chosen(wide, some, dust, enough, invert(gap), invert(_MARGIN))


def _spread(shape: Theorem) -> Benchmark:
    spread = cast(lambda j: If(j < t, 0, block_of(j - t, SHARE)), SCHEDULE)

    def placed(j: Term) -> Term:
        first = t + spread(j) * SHARE
        return Implies(j >= t, And(below(spread(j), MACHINES), first <= j, j < first + SHARE))

    dealt = settle(Every(JOBS, placed), lambda j: in_block(j - t, SHARE, MACHINES), shape)

    def machine(i: Term) -> Facts:
        start = have(Implies(And(i >= 0, budget >= 1), i * SHARE >= 0))
        support = t + i * SHARE, t + i * SHARE + SHARE, 1
        return in_range(load(JOBS, LOW, spread, i), i >= 0, support, dealt, start, shape)

    return DUST.predicted_benchmark(
        spread, SHARE, DUST.at_most(spread, LOW, real(SHARE), machine, shape), dealt, shape
    )


def _swept(shape: Theorem, intervals: Theorem) -> Benchmark:
    swept = cast(lambda j: If(j < t, j, t), SCHEDULE)
    lower = termwise(Sum(JOBS, LOW) == Sum(JOBS, between(t, JOBS))), range_size(JOBS, t, JOBS)

    def worst(q: Term, member: Theorem) -> Theorem:
        def machine(i: Term) -> Facts:
            def case(condition: Term, large: Value, grain: Value) -> Theorem:
                rule = worst_load(*MODEL, swept, i, q, i, large, grain)
                return under(condition, lambda so: use(rule, so, member, intervals, shape))

            part = termwise(load(JOBS, LOW, swept, i) <= Sum(JOBS, LOW))
            return case(i == t, 0, d), case(below(i, t), budget * d, 0), part

        return DUST.at_most(swept, q, _ROBUST, machine, lower, shape)

    return DUST.robust_benchmark(swept, _ROBUST, worst, shape)


def _on(i: Term) -> tuple[Term, Term]:
    """The large jobs of machine i, and its grains."""
    return cast(lambda j: And(S(j) == i, j < t), SET), cast(lambda j: And(S(j) == i, j >= t), SET)


def _room(i: Term, consistent: Theorem, robust: Theorem, known: Theorem) -> Theorem:
    """A machine has no large job and at most αP grains, or one large job and at most Γ − 2 grains."""
    large_jobs, grains = _on(i)
    large, dust, most = count(JOBS, large_jobs), count(JOBS, grains), beta * _ROBUST
    safe = settle(
        ForAll(SIZES, lambda q: Implies(DUST.scenarios(q), load(JOBS, q, S, i) <= most)),
        lambda q: [robust(q), largest_at_least(DUST.cost(S, q), i)],
        known,
    )

    def never(a: int, g: Term) -> Theorem:
        rule = late_together(*MODEL, S, i, most, large_jobs, a, budget * d, grains, g, 1 + d)
        there = And(large >= a, dust >= g)
        paid = under(there, lambda so: use(rule, so, safe, known))
        return ground(Not(there), paid, ground(SHARE * (1 + d) == budget * d - d + SHARE), known)

    weighed = termwise(dust <= load(JOBS, LOW, S, i))
    fits = ground(dust <= _ALLOWED, weighed, largest_at_least(DUST.cost(S, LOW), i), consistent, known)
    whole = count_is_whole(JOBS, large_jobs, 1), count_is_whole(JOBS, large_jobs, 2)
    whole_dust = count_is_whole(JOBS, grains, SHARE)
    cases = Or(large == 0, And(large == 1, dust <= budget - 2))
    few = ground(cases, never(2, cast(0)), never(1, SHARE), whole, whole_dust, known)
    return ground(dust + _WEIGHT * large <= _ALLOWED, few, fits)


def _prove(proof: Proof) -> Theorem:
    given = ground(And(budget >= 2, alpha >= 1, beta >= 1, d >= 1), proof.given("α and β", "Γ", "d"))
    some = algebra((alpha - 1) * SHARE >= 0, alpha >= 1, real(SHARE) >= 1)
    signs = both(given, ground(t >= 1, some, given, proof["t"]))
    shape = both(signs, have(And(GRAINS >= 1, budget * d > 0), signs))
    intervals = settle(are_intervals(JOBS, LOW, HIGH), shape)
    best, safest = _spread(shape), _swept(shape, intervals)
    proof.note("with the dust spread evenly, the predicted optimum is at most Γ − 1", best.holds)
    proof.note(
        "with the dust on one machine, the robust optimum is at most Γd + (t + 1)(Γ − 1)", safest.holds
    )

    def absurd(consistent: Theorem, robust: Theorem) -> Facts:
        weight, everywhere = large_then_dust(t, _WEIGHT, 1), Sum(MACHINES, between(0, MACHINES))

        def machine(i: Term) -> Facts:
            large, dust = (count(JOBS, members) for members in _on(i))

            def room(inside: Theorem) -> Theorem:
                return _room(i, consistent, robust, both(inside, shape, intervals, proof["d"]))

            split = termwise(load(JOBS, weight, S, i) == dust + _WEIGHT * large)
            return split, under(below(i, MACHINES), room)

        loads = Sum(MACHINES, lambda i: load(JOBS, weight, S, i))
        large, dust = Sum(JOBS, between(0, t)), Sum(JOBS, between(t, JOBS))
        room = ground(
            dust + _WEIGHT * large <= _ALLOWED * everywhere,
            termwise(loads <= _ALLOWED * everywhere, machine),
            use(loads_add_up(JOBS, MACHINES, weight, S), proof["S"]),
            termwise(Sum(JOBS, weight) == dust + _WEIGHT * large),
        )
        ranges = range_size(JOBS, 0, t), range_size(JOBS, t, JOBS), range_size(MACHINES, 0, MACHINES)
        share = real(budget) - 1
        sizes = And(
            large == real(t),
            everywhere == real(t) + 1,
            dust == (real(t) + 1) * share,
            real(SHARE) == share,
            real(budget - 2) == share - 1,
        )
        return compute(t <= (alpha - 1) * SHARE, room, ground(sizes, ranges, shape)), proof["t"]

    refuted = DUST.refute(DUST.deterministic, best, safest, absurd)
    proof.note("an α-consistent, β-robust schedule has no room for all the dust", refuted)
    return ground(proof.conclusion, intervals, use(nothing_late(*MODEL), shape), refuted, _parameters_exist())


IDENTICAL = Statement(
    id="open-question-identical",
    kind="answer",
    says="With a cardinality budget on identical machines, no consistency α allows a robustness below 2. "
    "So (1 + 1/λ, 1 + λ) is out of reach for every λ below 1.",
    hypotheses={"α and β": _PARAMETERS.targets, **_PARAMETERS.conditions, "S": DUST.feasible(S)},
    conclusion=And(_CLAIM, _PARAMETERS.exist),
    proof=_prove,
    example={alpha: Fraction(7, 2), beta: Fraction(7, 5), budget: 2, t: 3, d: 24, S: [0, 1, 2, 0, 3, 3, 3]},
    variants=(
        Variant(
            "with ≤ for < in the condition on d, where a schedule meets α and β",
            _CLAIM,
            {"d": And(d >= SHARE, beta * _ROBUST <= _CROWDED)},
            {t: 1, d: 3, alpha: 1, beta: Fraction(5, 4), S: [0, 0, 1]},
        ),
    ),
    notes=(
        "There are t + 1 machines, t large jobs in [0, Γd], and (t + 1)(Γ − 1) grains of dust in [1, 1 + d]. "
        "The prediction is the lower sizes.",
        EXISTENCE,
        SCHEDULES_ONLY,
    ),
)

STATEMENTS = (IDENTICAL,)
