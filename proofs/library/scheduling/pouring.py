"""Pouring, our simpler way to merge Ŝ and T, defined by recursion, and its two load bounds.

The small jobs of one machine of T are a group. A group of at most P/λ stays on that machine. The others are
poured, group after group and job by job, by the first-crossing rule: move on once the load exceeds P.
"""

from proofs.language import *
from proofs.library.scheduling.schedule_merging import *


@define(INT, SIZES, SCHEDULE, REAL)
def is_poured(n: Term, p: Term, T: Term, limit: Term) -> Term:
    return Lambda(INT, lambda j: And(p(j) <= limit, small_load(n, p, limit, T, T(j)) > limit))


@define(INT, SIZES, SCHEDULE, REAL, INT)
def stayed(n: Term, p: Term, T: Term, limit: Term, i: Term) -> Term:
    """The predicted load of the group that stays on machine i."""
    return If(small_load(n, p, limit, T, i) > limit, 0, small_load(n, p, limit, T, i))


@define(INT, SIZES, SCHEDULE, SCHEDULE, REAL, REAL)
def room(n: Term, p: Term, best: Term, T: Term, P: Term, limit: Term) -> Term:
    """What is left of P on each machine before the pouring. It may be negative."""
    return Lambda(INT, lambda i: P - large_load(n, p, limit, best, i) - stayed(n, p, T, limit, i))


@define(INT, SIZES, SCHEDULE, REAL)
def poured_sizes(n: Term, p: Term, T: Term, limit: Term) -> Term:
    """A job that is not poured counts as 0, which changes nothing for the others."""
    poured = is_poured(n, p, T, limit)
    return Lambda(INT, lambda j: If(poured(j), p(j), 0))


@define(INT, INT, SIZES, SCHEDULE, SCHEDULE, REAL, REAL)
def pouring(n: Term, m: Term, p: Term, best: Term, T: Term, P: Term, limit: Term) -> Term:
    """Jobs above `limit` stay as in `best`; the others stay as in T, or are poured into the room left."""
    poured, group = is_poured(n, p, T, limit), cast(lambda j: T(j), NUMBERS)
    filled = crossing_by(n, m, room(n, p, best, T, P, limit), group, poured_sizes(n, p, T, limit))
    return Lambda(INT, lambda j: If(p(j) > limit, best(j), If(poured(j), filled(j), T(j))))


POURED = pouring(n, m, predicted, best, source, P, limit)
_SIZES, _ROOM = poured_sizes(n, predicted, source, limit), room(n, predicted, best, source, P, limit)
_RUN = _ROOM, cast(lambda j: source(j), NUMBERS), _SIZES
_FILLED = crossing_by(n, m, *_RUN)
_group = Lambda(INT, lambda h: load(n, small, source, h))


@lemma(assume=SETTING, show=Sum(n, _SIZES) <= Sum(m, _ROOM))
def poured_jobs_fit(proof: Proof) -> None:
    """What is poured fits into the room that is left, because Ŝ fitted."""
    stays = Lambda(INT, lambda h: _group(h) <= limit)
    proof.use(shares())
    proof.use(regrouped(n, m, source, stays, small))
    proof.termwise(Sum(n, _SIZES) + total(n, in_pieces(m, source, stays), small) == Sum(n, small))
    proof.termwise(Sum(m, y) <= Sum(m, _ROOM) + total(m, stays, _group))


@lemma(assume=SETTING, show=And(is_schedule(n, m, POURED), within(n, m, predicted, POURED, P + limit)))
def pouring_is_consistent(proof: Proof) -> None:
    """A machine passes P by one small job, or by the group that stayed."""
    proof.use(shares())
    proof.use(crosses_by_key(n, *_RUN, limit), poured_jobs_fit())
    with proof.show(within(n, m, predicted, POURED, P + limit), "i") as i:
        own = If(_group(i) > limit, 0, 1) * _group(i)
        proof.termwise(load(n, predicted, POURED, i) == kept(i) + own + load(n, _SIZES, _FILLED, i))


@lemma([q, i], assume=ON_MACHINE, show=load(n, q, POURED, i) <= (ceiling(trust) + 2) * R)
def pouring_is_robust(proof: Proof) -> None:
    """Machine i holds fewer than λ large jobs and whole groups, two cut groups, and the one that stayed."""
    proof.use(shares())
    opener, closer = proof.obtain("opener closer", takes_a_stretch(n, *_RUN, i), poured_jobs_fit())
    whole = Lambda(INT, lambda h: And(source(opener) < h, h < source(closer), _group(h) > limit))
    in_whole = in_pieces(m, source, whole)
    proof.termwise(total(n, in_whole, small) <= total(n, lambda j: And(_FILLED(j) == i, j != closer), _SIZES))
    proof.termwise(_group(i) >= 0)
    proof.use(few_pieces(m, source, whole, small, limit, trust), source_fits)
    parts = total(n, large_jobs(i), q) + total(n, in_whole, q)
    for h in source(opener), source(closer), i:
        proof.use(source_fits(h))
        parts += load(n, q, source, h)
    proof.termwise(load(n, q, POURED, i) <= parts)
