"""Pouring, our simpler way to merge Ŝ and T, defined by recursion, and its two load bounds.

The small jobs of one machine of T are a group. A group of at most P/λ stays on that machine. The others are
poured, group after group and job by job, by the first-crossing rule: move on once the load exceeds P.
"""

from functools import cache

from proofs.kernel import INT, REAL, And, Every, If, Lambda, Term, Theorem, cast, define
from proofs.language import NUMBERS, SCHEDULE, SET, SIZES, Sum, ceiling, load, nonnegative, total
from proofs.language.tactics.steps import each, have, under
from proofs.language.tactics.sums import termwise
from proofs.library.mathematics.finite_sets import ends, first, regrouped
from proofs.library.mathematics.sorting import Order
from proofs.library.scheduling.first_crossing import Crossing, crossing_by
from proofs.library.scheduling.machines import m, n
from proofs.library.scheduling.schedule_merging import (
    GIVEN,
    KEPT,
    MACHINE,
    SMALL,
    P,
    R,
    best,
    few_on_machine,
    i,
    job_facts,
    large_load,
    limit,
    limit_sign,
    predicted,
    q,
    scenario_signs,
    shares,
    small_load,
    small_total,
    source,
    source_load,
    trust,
)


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


def _by_group(n: Term, T: Term) -> Order:
    return Order(n, cast(lambda j: T(j), NUMBERS))


@define(INT, SIZES, SCHEDULE, REAL)
def poured_sizes(n: Term, p: Term, T: Term, limit: Term) -> Term:
    """A job that is not poured counts as 0, which changes nothing for the others."""
    poured = is_poured(n, p, T, limit)
    return Lambda(INT, lambda j: If(poured(j), p(j), 0))


@define(INT, INT, SIZES, SCHEDULE, SCHEDULE, REAL, REAL)
def pouring(n: Term, m: Term, p: Term, best: Term, T: Term, P: Term, limit: Term) -> Term:
    """Jobs above `limit` stay as in `best`; the others stay as in T, or are poured into the room left."""
    poured, group = is_poured(n, p, T, limit), _by_group(n, T).key
    filled = crossing_by(n, m, room(n, p, best, T, P, limit), group, poured_sizes(n, p, T, limit))
    return Lambda(INT, lambda j: If(p(j) > limit, best(j), If(poured(j), filled(j), T(j))))


POURED = pouring(n, m, predicted, best, source, P, limit)
_ORDER, _SIZES = _by_group(n, source), poured_sizes(n, predicted, source, limit)
_ROOM, _STREAM = room(n, predicted, best, source, P, limit), _ORDER.listed(_SIZES)


def _group(h: Term) -> Term:
    return small_load(n, predicted, limit, source, h)


@cache
def _crossing() -> Crossing:
    """What is poured fits into the room that is left, because Ŝ fitted."""
    stays = regrouped(n, m, source, lambda h: _group(h) <= limit, SMALL.args[0])
    by_group, by_job = stays.formula.args
    had = Sum(m, lambda i: small_load(n, predicted, limit, best, i))
    fits = have(
        Sum(n, _STREAM) <= Sum(m, _ROOM),
        [_ORDER.listed_sum(_SIZES), stays, small_total(best)],
        termwise(Sum(n, _SIZES) + by_job == SMALL, job_facts),
        termwise(had <= Sum(m, _ROOM) + by_group, lambda h: shares().where({i: h})),
    )
    signs = each(nonnegative(n, _STREAM), _ORDER.has_index, lambda t: job_facts(_ORDER.at(t)))
    return Crossing(n, _ROOM, _STREAM, (have(m >= 1, GIVEN["sizes"]), signs, fits))


def placed(j: Term) -> list[Theorem]:
    """Job j ends on one of the m machines."""
    return [*job_facts(j), _ORDER.has_rank(j), _crossing().assigns(_ORDER.rank(j))]


@cache
def predicted_load() -> Theorem:
    """Machine i's predicted load is at most P + P/λ."""
    run, mine = _crossing(), load(n, predicted, POURED, i)
    received = _ORDER.same_total(lambda t: run.machine(t) == i, _SIZES)
    stays = total(n, lambda j: And(source(j) == i, _group(i) <= limit), SMALL.args[0])
    return have(
        mine <= P + limit,
        termwise(mine == large_load(n, predicted, limit, best, i) + stays + received.formula.args[1]),
        under(_group(i) <= limit, lambda case: termwise(stays == _group(i), case)),
        under(_group(i) > limit, lambda case: termwise(stays == 0, case)),
        run.overshoot(i, limit, each(Every(n, lambda t: _STREAM(t) <= limit), limit_sign())),
        [received, shares(), limit_sign(), MACHINE, GIVEN["sizes"]],
    )


@cache
def robust_load() -> Theorem:
    """Machine i holds fewer than λ large jobs and whole groups, two cut groups, and the one that stayed."""
    run = _crossing()
    here = cast(lambda t: run.machine(t) == i, SET)
    start, end = first(n, here), run.last_on(i)
    opening, closing = source(_ORDER.at(start)), source(_ORDER.at(end))
    whole = cast(lambda h: And(end >= 0, opening < h, h < closing, _group(h) > limit), SET)

    def between(j: Term) -> list[Theorem]:
        """How job j's group, position and machine compare with those of machine i's first and last jobs."""
        position = _ORDER.rank(j)
        facts = [
            *placed(j),
            ends(n, here, position),
            run.in_order(start, position),
            run.in_order(position, end),
        ]
        for t in (start, end):
            facts += [_ORDER.has_index(t), _ORDER.rises(j, _ORDER.at(t)), _ORDER.rises(_ORDER.at(t), j)]
        return facts

    weights, costs = regrouped(n, m, source, whole, SMALL.args[0]), regrouped(n, m, source, whole, q)
    fitting = _ORDER.same_total(lambda t: And(here(t), t < end), _SIZES)
    few = few_on_machine(
        (m, whole, _group, lambda h: load(n, q, source, h)),
        limit,
        trust,
        source_load,
        termwise(weights.formula.args[1] <= fitting.formula.args[1], between),
        termwise(_group(i) >= 0, job_facts),
        [weights, fitting, run.fits_but_last(i), shares(), MACHINE],
    )
    mine, cut = load(n, q, POURED, i), [load(n, q, source, h) for h in (opening, closing, i)]
    pieces = total(n, KEPT, q) + costs.formula.args[1] + cut[0] + cut[1] + cut[2]
    covered = termwise(mine <= pieces, between, lambda j: scenario_signs()(j))
    others = [source_load(h) for h in (opening, closing, i)]
    return have(mine <= (ceiling(trust) + 2) * R, covered, costs, few, others)
