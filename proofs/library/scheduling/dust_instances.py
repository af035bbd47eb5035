"""Lemmas for instances with *dust*: many small jobs, of which a cardinality budget lets only Γ be late.

Dust costs one machine Γ deviations however much of it that machine holds. So a robust schedule sweeps it
together, while a consistent one must spread it, and then pays for it beside other late jobs.
"""

from proofs.kernel import (
    INT,
    REAL,
    And,
    Every,
    ForAll,
    If,
    Implies,
    Not,
    Or,
    Term,
    Theorem,
    cast,
    expand,
    obtain,
    suppose,
    unfold,
    variable,
)
from proofs.language import SCHEDULE, SET, SIZES, count, load, only, sum_single
from proofs.language.tactics.instances import granted
from proofs.language.tactics.shorthand import real, stepwise, witnesses
from proofs.language.tactics.steps import algebra, apply, each, ground, have, lemma, part
from proofs.language.tactics.sums import by_induction, termwise
from proofs.library.scheduling.machines import n
from proofs.library.scheduling.uncertainty import are_intervals, cardinality_set, corner, high, low

_budget, _i, _j, _a, _g = (variable(name, INT) for name in ("Γ", "i", "j", "a", "g"))
_H, _d, _B = (variable(name, REAL) for name in ("H", "d", "B"))
_large, _dust = variable("large", SET), variable("dust", SET)
_S, _q = variable("S", SCHEDULE), variable("q", SIZES)
_U = cardinality_set(n, low, high, _budget)


@lemma(n, _dust, _g)
def count_is_whole() -> Theorem:
    """The number of members of a set is not negative, and does not lie strictly between g − 1 and g."""

    def claim(k: Term) -> Term:
        there = count(k, _dust)
        return ForAll(INT, lambda g: And(there >= 0, Or(there >= g, there <= g - 1)))

    def unfolded(k: Term) -> Theorem:
        return unfold(expand(count(k, _dust)))

    def step(k: Term, counting: Theorem, before: Theorem) -> Theorem:
        return each(claim(k + 1), lambda g: [before(g), before(g - 1)], unfolded(k), counting)

    always, some = stepwise(claim, each(claim(cast(0)), unfolded(cast(0))), step), suppose(n >= 0)
    return granted(apply(always(n), some)(_g), some)


def _first(members: Term, wanted: Term) -> Term:
    return cast(lambda j: And(members(j), count(j, members) < wanted), SET)


@lemma(n, _dust, _g)
def _first_members() -> Theorem:
    def claim(k: Term) -> Term:
        there = count(k, _dust)
        return Implies(_g >= 0, count(k, _first(_dust, _g)) == If(there < _g, there, real(_g)))

    return by_induction(claim, lambda k: count_is_whole(k, _dust, _g))(n)


@lemma(n, low, high, _budget, _S, _i, _B, _large, _a, _H, _dust, _g, _d)
def late_together() -> Theorem:
    """If machine i holds a jobs that reach H and g others that reach d, its worst load is aH + gd or more."""

    def reaches(members: Term, size: Term, j: Term) -> Term:
        return Implies(members(j), And(_S(j) == _i, high(j) >= size))

    def kinds(j: Term) -> Term:
        return And(reaches(_large, _H, j), reaches(_dust, _d, j), Not(And(_large(j), _dust(j))))

    intervals, jobs = suppose(are_intervals(n, low, high)), suppose(Every(n, kinds))
    safe = suppose(ForAll(SIZES, lambda q: Implies(_U(q), load(n, q, _S, _i) <= _B)))
    enough = suppose(And(_a >= 0, _g >= 0, _a + _g <= _budget, count(n, _large) >= _a, count(n, _dust) >= _g))

    some = suppose(n >= 0)

    large, dust = _first(_large, _a), _first(_dust, _g)
    late = cast(lambda j: Or(large(j), dust(j)), SET)
    first = [_first_members(n, _large, _a), _first_members(n, _dust, _g)]
    sizes = have(And(count(n, large) == _a, count(n, dust) == _g), first, enough, some)
    spent = termwise(count(n, late) <= count(n, large) + count(n, dust))
    member = witnesses(_U(corner(late)), [late], spent, sizes, enough, intervals)
    work, paid = load(n, corner(late), _S, _i), _H * count(n, large) + _d * count(n, dust)
    heavy = termwise(paid <= work, lambda j: [jobs(j), intervals(j)])
    result = algebra(_a * _H + _g * _d <= _B, sizes.formula, paid <= work, work <= _B)
    result = apply(result, sizes, heavy, apply(safe(corner(late)), member))
    return granted(result, intervals, jobs, safe, enough, some)


@lemma(n, low, high, _budget, _S, _i, _q, _j, _H, _d)
def worst_load() -> Theorem:
    """If the jobs of machine i deviate by d, and job j by H more, its load grows by at most H + Γd."""

    def deviates(j: Term) -> Term:
        return Implies(_S(j) == _i, high(j) <= low(j) + _d + If(j == _j, _H, 0))

    intervals, jobs = suppose(are_intervals(n, low, high)), suppose(Every(n, deviates))
    member, signs = suppose(_U(_q)), suppose(And(_H >= 0, _d >= 0))
    late, allowed = obtain(member)
    work, spent, sizes = load(n, _q, _S, _i), count(n, late), part(allowed, 1)
    summed = termwise(
        work <= load(n, low, _S, _i) + only(n, _j, lambda j: _H) + _d * spent,
        lambda j: [intervals(j), jobs(j), sizes(j)],
        signs,
    )
    scaled = algebra(_d * spent <= _d * _budget, spent <= _budget, _d >= 0)
    facts = summed, scaled, part(allowed, 0), sum_single(n, _j, lambda j: _H), signs
    return granted(
        ground(work <= load(n, low, _S, _i) + _H + _d * _budget, facts), intervals, jobs, member, signs
    )


@lemma(n, low, high, _budget)
def nothing_late() -> Theorem:
    """The lower sizes are a scenario."""
    nobody, allowed = cast(lambda j: j != j, SET), suppose(_budget >= 0)
    return granted(witnesses(_U(low), [nobody], termwise(count(n, nobody) == 0), allowed), allowed)
