"""Balls into bins: if each of m² jobs overruns with chance 1/m, every schedule expects t/2 overruns on
one machine, for any t with 2t·(5t)ᵗ ≤ m.

The lemma gives an estimator (see `random_subsets`) that starts at t/2 or more and ends below the makespan.
"""

from proofs.language import *
from proofs.library.mathematics.finite_sets import count_is_size, ends, last, size
from proofs.library.mathematics.random_subsets import *
from proofs.library.mathematics.round_robin import EVERYTHING, divided, turn

m, t = variables("m t", INT)
S, T = variable("S", SCHEDULE), variable("T", SET)
JOBS, CHANCE, ODDS, LARGE = m * m, 1 / m, power(5 * t, t), cast(m * m * m, REAL)
ONES = cast(lambda j: 1, SIZES)
SETTING = [t >= 1, m >= 1, 2 * t * ODDS <= m]
_SCHEDULED = [*SETTING, is_schedule(JOBS, m, S)]


@define(REAL, SET)
def overrun(large: Term, T: Term) -> Term:
    """The jobs of T are large, and the others have size 1."""
    return Lambda(INT, lambda j: If(T(j), large, 1))


@lemma(assume=[m >= 1], show=And(m * CHANCE == 1, CHANCE > 0, CHANCE <= 1, JOBS >= 0, LARGE >= 1))
def signs(proof: Proof) -> None:
    pass


def _on(i: Term) -> Term:
    return cast(lambda j: S(j) == i, SET)


def _expected(i: Term) -> Term:
    return CHANCE * count(JOBS, _on(i))


def _decided(k: Term, T: Term, i: Term) -> Term:
    """The overruns on machine i among the jobs whose coins have been tossed."""
    return count(JOBS, lambda j: And(j >= k, T(j), S(j) == i))


def _reaches(k: Term, T: Term) -> Term:
    """For each machine, the chance that it ends with t overruns."""
    return cast(lambda i: at_least(CHANCE, size(_on(i), k))(t - _decided(k, T, i)), NUMBERS)


# t times the chance that some machine gets t overruns; the machines' coins are independent.
_SPREAD = cast(lambda k: lambda T: t * (1 - Product(m, complement(_reaches(k, T)))), ESTIMATOR)


@lemma(assume=_SCHEDULED, show=is_estimator(JOBS, CHANCE, _SPREAD))
def _spread_is_estimator(proof: Proof) -> None:
    with proof.show(is_estimator(JOBS, CHANCE, _SPREAD), "k T") as (k, T):
        states = (k + 1, T), (k, heads(T, k)), (k, tails(T, k))
        misses = [complement(_reaches(*state)) for state in states]
        with proof.fix("i", m) as i:
            before, head, tail = (_decided(tossed, late, i) for tossed, late in states)
            added = cast(lambda j: If(S(k) == i, 1, 0), NUMBERS)
            proof.termwise(head == before + only(JOBS, k, added))
            proof.termwise(tail == before)
            proof.use(sum_single(JOBS, k, added))
            chances = (_reaches(*state)(i) for state in states)
            proof.have(mixes(i == S(k), CHANCE, *chances), count_is_size(k, _on(i)))
        proof.use(product_mixes(m, S(k), CHANCE, *misses))


def _none_reaches(proof: Proof, k: Term, T: Term) -> None:
    proof.use(signs())
    with proof.fix("i", m) as i:
        proof.use(is_chance(CHANCE, size(_on(i), k)), count_is_size(k, _on(i)))
    proof.use(none_is_unlikely(m, _reaches(k, T)))


def _cost(T: Term) -> Term:
    return makespan(JOBS, m, overrun(LARGE, T), S)


@lemma([T], assume=SETTING, show=LARGE * _SPREAD(0, T) <= _cost(T))
def _spread_ends_below(proof: Proof) -> None:
    """Once every coin is tossed, a machine's chance is 0 unless it has t overruns."""
    zero = cast(0)
    _none_reaches(proof, zero, T)
    with proof.suppose(_cost(T) < LARGE * t):
        with proof.fix("i", m) as i:
            overruns = _decided(zero, T, i)
            proof.termwise(LARGE * overruns <= load(JOBS, overrun(LARGE, T), S, i))
            proof.have(overruns < t, using=[LARGE * overruns < LARGE * t, LARGE >= 1])
        proof.use(product_of_ones(m, complement(_reaches(zero, T))))


@lemma([n], assume=[*SETTING, 2 * n >= m], show=ODDS * at_least(CHANCE, n)(t) >= 1)
def _half_full_reaches(proof: Proof) -> None:
    """With m/2 jobs or more, a machine gets t overruns with a chance of at least (5t)⁻ᵗ."""
    proof.use(signs())
    proof.have(2 * t <= m, using=[proof.use(larger_exponent(5 * t, 0, t)), "h1", "h3"])
    proof.use(divided(m, 2 * t, 0))
    proof.use(heads_in_blocks(CHANCE, t, turn(2 * t, EVERYTHING, m), 5 * t))


@lemma(assume=[*_SCHEDULED, Every(m, lambda i: _expected(i) < t)], show=t <= 2 * _SPREAD(JOBS, NOTHING))
def _spread_starts_high(proof: Proof) -> None:
    """Half the jobs are on half-full machines. None is full, so they are many: their chances sum to 1."""
    chances = _reaches(JOBS, NOTHING)
    _none_reaches(proof, JOBS, NOTHING)
    given = [proof.use(signs()), proof.use(larger_exponent(5 * t, 0, t)), t >= 1]
    with proof.fix("i", m) as i:
        proof.termwise(_decided(JOBS, NOTHING, i) == 0)
        proof.use(count_is_size(JOBS, _on(i)))
        likely = Implies(2 * count(JOBS, _on(i)) >= m, ODDS * chances(i) >= 1)
        proof.have(likely, _half_full_reaches(size(_on(i), JOBS)))
        known = [likely, chances(i) >= 0, _expected(i) < t, *given]
        proof.have(2 * _expected(i) <= 2 * t * ODDS * chances(i) + 1, using=known)
    jobs, machines = Sum(m, lambda i: count(JOBS, _on(i))), Sum(m, lambda i: 1)
    summed = proof.termwise(2 * (CHANCE * jobs) <= 2 * t * ODDS * Sum(m, chances) + machines)
    proof.use(loads_add_up(JOBS, m, ONES, S))
    totals = proof.have(And(jobs == JOBS, machines == m), sum_constant(JOBS, 1), sum_constant(m, 1))
    proof.have(
        Sum(m, chances) >= 1, using=[summed, totals, m * CHANCE == 1, m >= 1, Sum(m, chances) >= 0, "h3"]
    )


# A machine that expects t overruns is enough alone.
_FULL = last(lambda i: _expected(i) >= t, m)
_ALONE = hits(JOBS, CHANCE, _on(_FULL))


@define(INT, INT, SCHEDULE)
def crowding(machines: Term, target: Term, schedule: Term) -> Term:
    either = cast(lambda k: lambda T: If(_FULL < 0, _SPREAD(k, T), _ALONE(k, T)), ESTIMATOR)
    return substitute(either, {m: machines, t: target, S: schedule})


_W = crowding(m, t, S)
_ENDS_BELOW = ForAll(SET, lambda T: LARGE * _W(0, T) <= _cost(T))
_SERVES = And(is_estimator(JOBS, CHANCE, _W), _ENDS_BELOW, t <= 2 * _W(JOBS, NOTHING))


@lemma([S], assume=_SCHEDULED, show=_SERVES)
def crowded_machine(proof: Proof) -> None:
    proof.use(ends(m, lambda i: _expected(i) >= t, 0))
    proof.use(_spread_is_estimator())
    with proof.show(is_estimator(JOBS, CHANCE, _W), "k T") as (k, T):
        proof.use(hits_is_fair(JOBS, CHANCE, _on(_FULL), k, T))
    with proof.show(_ENDS_BELOW, "T") as T:
        proof.use(_spread_ends_below(T))
        proof.termwise(LARGE * _ALONE(0, T) <= load(JOBS, overrun(LARGE, T), S, _FULL))
    proof.termwise(_ALONE(JOBS, NOTHING) == _expected(_FULL))
    with proof.suppose(_FULL < 0):
        proof.use(_spread_starts_high(), lambda i: ends(m, lambda i: _expected(i) >= t, i))
