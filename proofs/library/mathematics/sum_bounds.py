"""Bounds on sums and maxima that the hard instances need: they are made of ranges of equal jobs."""

from functools import cache

from proofs.kernel import (
    INT,
    REAL,
    And,
    Every,
    If,
    Implies,
    Lambda,
    Or,
    Term,
    Theorem,
    Value,
    below,
    cast,
    define,
    discharge,
    expand,
    suppose,
    variable,
)
from proofs.language import (
    NUMBERS,
    SCHEDULE,
    Largest,
    Sum,
    load,
    sum_constant,
    term_le_sum,
)
from proofs.language.tactics.instances import granted, use
from proofs.language.tactics.steps import algebra, ground, have, lemma
from proofs.language.tactics.sums import by_induction, largest_is_maximum, termwise

n = variable("n", INT)
_f, _c, _S = variable("f", NUMBERS), variable("c", REAL), variable("S", SCHEDULE)
_i, _start, _stop = (variable(name, INT) for name in ("i", "start", "stop"))


def _parts(recursion: Term) -> dict[Term, Value]:
    term, length = expand(recursion).args
    return {_f: term, n: length}


def between(start: Value, stop: Value) -> Term:
    """The function that is 1 from `start` up to, but not including, `stop`, and 0 elsewhere."""
    return cast(lambda j: If(And(j >= start, j < stop), 1, 0), NUMBERS)


@lemma(n, _start, _stop)
def range_size() -> Theorem:
    """Σ between(start, stop) is the number of indices below n that lie in the range."""

    def claim(k: Term) -> Term:
        met = If(k <= _start, 0, If(k <= _stop, k, _stop) - _start)
        return Implies(And(_start >= 0, _start <= _stop), Sum(k, between(_start, _stop)) == met)

    return by_induction(claim)(n)


@cache
def _in_range() -> Theorem:
    inside = between(_start, _stop)
    signs = suppose(And(n >= 0, _start >= 0, _start <= _stop, _c >= 0))
    support = suppose(Every(n, lambda j: _f(j) <= If(And(j >= _start, j < _stop), _c, 0)))
    members, width = Sum(n, inside), _stop - _start
    scaled = algebra(_c * members <= _c * width, members <= width, _c >= 0)
    summed = termwise(Sum(n, _f) <= _c * members, lambda j: support(j))
    return granted(
        have(Sum(n, _f) <= _c * width, summed, scaled, range_size(n, _start, _stop), signs), signs, support
    )


def in_range(total: Term, case: Term, support: tuple[Value, Value, Value], *facts: Theorem) -> Theorem:
    """case ⇒ total ≤ size · (stop − start), for support = (start, stop, size).

    The facts must show that in this case the terms are at most `size` in that range, and 0 outside it.
    """
    rule = _in_range().where({**_parts(total), **dict(zip((_start, _stop, _c), support, strict=True))})
    return discharge(case, use(rule, suppose(case), *facts))


@cache
def _bounded() -> Theorem:
    some, small = suppose(n >= 0), suppose(Every(n, lambda j: _f(j) <= _c))
    summed = termwise(Sum(n, _f) <= Sum(n, lambda j: _c), lambda j: small(j))
    return granted(have(Sum(n, _f) <= n * _c, summed, sum_constant(n, _c), some), some, small)


def sum_at_most(total: Term, size: Value) -> Theorem:
    """A sum whose terms are at most `size` is at most its length times that."""
    return _bounded().where({**_parts(total), _c: size})


@cache
def _whole() -> Theorem:
    def claim(k: Term) -> Term:
        total = Sum(k, _f)
        return Implies(Every(k, lambda j: Or(_f(j) == 0, _f(j) == 1)), Or(total == 0, total == 1, total >= 2))

    premise, conclusion = claim(n).args
    return ground(Implies(And(n >= 0, premise), conclusion), by_induction(claim)(n))


def none_one_or_more(total: Term) -> Theorem:
    """A sum of zeros and ones is 0, 1, or at least 2."""
    return _whole().where(_parts(total))


@cache
def _least() -> Theorem:
    claim = Implies(And(_c >= 0, Every(n, lambda i: _f(i) <= _c)), Largest(n, _f) <= _c)
    return have(claim, largest_is_maximum(n, _f))


def largest_at_most(largest: Term, bound: Value) -> Theorem:
    """bound ≥ 0, and no term exceeds it ⇒ `largest` ≤ bound."""
    return _least().where({**_parts(largest), _c: bound})


@cache
def _upper() -> Theorem:
    best = Largest(n, _f)
    return have(And(best >= 0, Implies(below(_i, n), _f(_i) <= best)), largest_is_maximum(n, _f))


def largest_at_least(largest: Term, index: Value) -> Theorem:
    """`largest` is at least 0, and at least its term at an index in range."""
    return _upper().where({**_parts(largest), _i: index})


def job_in_load(jobs: Value, sizes: Value, schedule: Term, job: Value) -> Theorem:
    """If no size is negative, a job is no larger than the load of its machine."""
    return term_le_sum(jobs, _parts(load(jobs, sizes, schedule, schedule(job)))[_f], job)


@define(INT)
def first_together(together: Term) -> Term:
    """The schedule with so many jobs on machine 0, and each later job on a machine of its own."""
    return Lambda(INT, lambda j: If(j < together, 0, j - together + 1))
