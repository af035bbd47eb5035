"""Balls into bins: if each of m² jobs overruns with chance 1/m, every schedule expects t/2 overruns on
one machine, for any t with 2t·(5t)ᵗ ≤ m.

The lemma gives an estimator (see `coins`) that starts at t/2 or more and ends below the makespan.
"""

from functools import cache

from proofs.kernel import (
    INT,
    REAL,
    And,
    Exists,
    ForAll,
    If,
    Implies,
    Lambda,
    Not,
    Some,
    Term,
    Theorem,
    below,
    cast,
    define,
    discharge,
    exhibit,
    generalise,
    invert,
    obtain,
    reciprocal,
    suppose,
    unfold,
    variable,
)
from proofs.language import (
    NUMBERS,
    SCHEDULE,
    SET,
    SIZES,
    Sum,
    count,
    is_schedule,
    load,
    loads_add_up,
    makespan,
    only,
    power,
    sum_constant,
    sum_single,
)
from proofs.language.tactics.instances import compute, granted, settle, use
from proofs.language.tactics.shorthand import real
from proofs.language.tactics.steps import Facts, algebra, both, fix, ground, release
from proofs.language.tactics.sums import termwise
from proofs.library.mathematics.finite_sets import count_is_size, size
from proofs.library.mathematics.powers import (
    larger_base,
    none_happens,
    none_is_unlikely,
    product_mixes,
    product_of_ones,
)
from proofs.library.mathematics.random_subsets import (
    ESTIMATOR,
    NOTHING,
    at_least,
    heads,
    heads_in_blocks,
    hits,
    hits_is_fair,
    is_chance,
    is_estimator,
    one_more_toss,
    tails,
    toss,
)
from proofs.library.mathematics.round_robin import EVERYTHING, divided, turn
from proofs.library.mathematics.sum_bounds import largest_at_least

m = variable("m", INT)
S, t, large = variable("S", SCHEDULE), variable("t", INT), variable("large", REAL)
JOBS, CHANCE, ODDS = m * m, reciprocal(m), power(5 * t, t)
ONES = cast(lambda j: 1, SIZES)
SETTING = And(t >= 1, m >= 1, 2 * t * ODDS <= m, large > 0)
_T = variable("T", SET)


@define(REAL, SET)
def overrun(large: Term, T: Term) -> Term:
    """The jobs of T are large, and the others have size 1."""
    return Lambda(INT, lambda j: If(T(j), large, 1))


def _cost(T: Term) -> Term:
    return makespan(JOBS, m, overrun(large, T), S)


def _serves(W: Term) -> Term:
    ends_below = ForAll(SET, lambda T: large * W(0, T) <= _cost(T))
    return And(is_estimator(JOBS, CHANCE, W), ends_below, t <= 2 * W(JOBS, NOTHING))


def _on(i: Term) -> Term:
    return cast(lambda j: S(j) == i, SET)


def _expected(i: Term) -> Term:
    return CHANCE * count(JOBS, _on(i))


def _full_machine(full: Theorem, signs: Theorem) -> Theorem:
    """A machine that expects t overruns is enough alone."""
    i, expects = obtain(full)
    W = hits(JOBS, CHANCE, _on(i))
    k, job = fix("k", JOBS)
    fair = ground(W(k + 1, _T) <= toss(CHANCE, W, k, _T), hits_is_fair(JOBS, CHANCE, _on(i), k, _T))
    paid = termwise(large * W(0, _T) <= load(JOBS, overrun(large, _T), S, i))
    ends = ground(large * W(0, _T) <= _cost(_T), paid, largest_at_least(_cost(_T), i), expects)
    starts = ground(t <= 2 * W(JOBS, NOTHING), termwise(W(JOBS, NOTHING) == _expected(i)), expects, signs)
    return _exhibit(W, release(k, job, generalise(_T, fair)), generalise(_T, ends), starts)


def _exhibit(W: Term, *parts: Theorem) -> Theorem:
    return exhibit(Exists(ESTIMATOR, _serves), W, both(*parts))


def _decided(k: Term, T: Term, i: Term) -> Term:
    """The overruns on machine i among the jobs whose coins have been tossed."""
    return count(JOBS, lambda j: And(j >= k, T(j), S(j) == i))


def _reaches(k: Term, T: Term) -> Term:
    """For each machine, the chance that it ends with t overruns."""
    return cast(lambda i: at_least(CHANCE, size(_on(i), k))(t - _decided(k, T, i)), NUMBERS)


# t times the chance that some machine gets t overruns; the machines' coins are independent.
_SPREAD = cast(lambda k: lambda T: t * (1 - none_happens(m, _reaches(k, T))), ESTIMATOR)


def _spread_is_estimator(valid: Theorem) -> Theorem:
    k, job = fix("k", JOBS)
    states = (k + 1, _T), (k, heads(_T, k)), (k, tails(_T, k))
    chances = [_reaches(*state) for state in states]
    misses = [cast(lambda i, f=f: 1 - f(i), NUMBERS) for f in chances]

    def machine(i: Term) -> Theorem:
        before, head, tail = (_decided(*state, i) for state in states)
        added = cast(lambda j: If(S(k) == i, 1, 0), NUMBERS)
        counted = ground(
            And(head == before + added(k), tail == before),
            termwise(head == before + only(JOBS, k, added)),
            sum_single(JOBS, k, added),
            termwise(tail == before),
            job,
        )
        tosses, (now, won, lost) = size(_on(i), k), (f(i) for f in chances)
        mixed = If(i == S(k), now == CHANCE * won + (1 - CHANCE) * lost, And(now == won, now == lost))
        facts = unfold(tosses), count_is_size(k, _on(i)), one_more_toss(CHANCE, tosses, t - before)
        return ground(mixed, counted, facts, job)

    mixes = use(product_mixes(m, S(k), CHANCE, *misses), machine, valid(k), job)
    fair = compute(_SPREAD(k + 1, _T) <= toss(CHANCE, _SPREAD, k, _T), mixes)
    return release(k, job, generalise(_T, fair))


def _unlikely(k: Term, T: Term, signs: Theorem) -> Theorem:
    def machine(i: Term) -> Facts:
        return is_chance(CHANCE, size(_on(i), k), t - _decided(k, T, i)), count_is_size(k, _on(i))

    return use(none_is_unlikely(m, _reaches(k, T)), machine, signs)


def _spread_ends_below(signs: Theorem) -> Theorem:
    zero, cost, cheap = cast(0), _cost(_T), suppose(_cost(_T) < large * t)

    def machine(i: Term) -> Facts:
        overruns, tosses = _decided(zero, _T, i), size(_on(i), 0)
        paid = termwise(large * overruns <= load(JOBS, overrun(large, _T), S, i), signs)
        few = algebra(overruns < t, large * overruns < large * t, large > 0)
        return (
            paid,
            few,
            largest_at_least(cost, i),
            unfold(tosses),
            one_more_toss(CHANCE, tosses, t - overruns),
        )

    none = use(product_of_ones(m, lambda i: 1 - _reaches(zero, _T)(i)), machine, cheap, signs)
    known = ground(And(cost >= 0, real(t) >= 1, large > 0), largest_at_least(cost, 0), signs)
    bounded = ground(none_happens(m, _reaches(zero, _T)) >= 0, _unlikely(zero, _T, signs))
    return generalise(
        _T, compute(large * _SPREAD(0, _T) <= cost, discharge(cheap.formula, none), known, bounded)
    )


def _half_full_reaches(tosses: Term, signs: Theorem) -> Theorem:
    """With m/2 jobs or more, a machine gets t overruns with a chance of at least (5t)⁻ᵗ."""
    block = turn(2 * t, EVERYTHING, m)
    split = use(divided(m, 2 * t, 0), signs)
    sizes = ground(And(block >= 1, 2 * t * block <= m, m < 2 * t * block + 2 * t), split, signs)
    known = real(block) >= 1, real(m) < 2 * t * block + 2 * t, real(t) >= 1, m * CHANCE == 1, real(m) >= 1
    odds = algebra(And(block * CHANCE >= 0, 5 * t * (block * CHANCE) >= 1 + block * CHANCE), *known)
    half = suppose(2 * tosses >= m)
    return discharge(
        half.formula, use(heads_in_blocks(CHANCE, tosses, t, block, 5 * t), odds, sizes, half, signs)
    )


def _spread_starts_high(valid: Theorem, spread: Theorem, signs: Theorem) -> Theorem:
    chances = _reaches(JOBS, NOTHING)
    sizes = Sum(m, lambda i: count(JOBS, _on(i)))

    def machine(i: Term) -> Facts:
        jobs, tosses = count(JOBS, _on(i)), size(_on(i), JOBS)
        whole = ground(And(tosses >= 0, jobs == tosses), count_is_size(JOBS, _on(i)))
        nothing = termwise(_decided(JOBS, NOTHING, i) == 0)
        likely = Implies(2 * jobs >= m, ODDS * chances(i) >= 1)
        known = (
            likely,
            chances(i) >= 0,
            _expected(i) < t,
            m * CHANCE == 1,
            CHANCE > 0,
            ODDS >= 1,
            real(t) >= 1,
        )
        return [
            algebra(_expected(i) <= t * ODDS * chances(i) + real(1) / 2, *known),
            ground(likely, _half_full_reaches(tosses, signs), whole, nothing),
            ground(chances(i) >= 0, is_chance(CHANCE, tosses, t - _decided(JOBS, NOTHING, i)), whole, signs),
            settle(Implies(below(i, m), _expected(i) < t), spread, using=[i]),
        ]

    halves = Sum(m, lambda i: real(1) / 2)
    summed = termwise(CHANCE * sizes <= t * ODDS * Sum(m, chances) + halves, machine, signs)
    constants = sum_constant(JOBS, 1), sum_constant(m, real(1) / 2)
    totals = ground(
        And(sizes == JOBS, 2 * halves == m), use(loads_add_up(JOBS, m, ONES, S), valid), constants, signs
    )
    often = compute(Sum(m, chances) >= 1, summed, totals, signs)
    some = ground(real(t) >= 1, signs)
    return compute(t <= 2 * _SPREAD(JOBS, NOTHING), often, _unlikely(JOBS, NOTHING, signs), some)


def setting_signs(setting: Theorem, overrun_size: Term) -> Theorem:
    """What follows at once from SETTING, in real numbers."""
    sizes = And(real(t) >= 1, real(m) >= 1, ODDS >= 1, 2 * t * ODDS <= m, overrun_size > 0)
    known = ground(sizes, setting, larger_base(5 * t, 5 * t, t))
    more = And(m * CHANCE == 1, CHANCE > 0, CHANCE <= 1, real(2 * t) <= m, real(JOBS) >= 0)
    return both(known, compute(more, known, invert(m)))


@cache
def crowded_machine() -> Theorem:
    """SETTING ∧ S is a schedule ⇒ some estimator starts at t/2 or more, and ends below makespan/large."""
    setting, valid = suppose(SETTING), suppose(is_schedule(JOBS, m, S))
    signs = setting_signs(setting, large)
    full = Some(m, lambda i: _expected(i) >= t)
    starts = _spread_starts_high(valid, suppose(Not(full)), signs)
    cases = [
        discharge(full, _full_machine(suppose(full), signs)),
        discharge(
            Not(full), _exhibit(_SPREAD, _spread_is_estimator(valid), _spread_ends_below(signs), starts)
        ),
    ]
    return granted(ground(Exists(ESTIMATOR, _serves), cases), setting, valid)
