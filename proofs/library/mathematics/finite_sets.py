"""Sets of indices: their sizes, their first and last members, and sums over parts of them."""

from functools import cache

from proofs.kernel import (
    INT,
    REAL,
    And,
    Every,
    ForAll,
    If,
    Implies,
    Not,
    Term,
    Theorem,
    Value,
    below,
    cast,
    recursive,
    suppose,
    unfold,
    variable,
)
from proofs.language import (
    MAP,
    NUMBERS,
    SET,
    Sum,
    ceiling,
    count,
    load,
    nonnegative,
    sum_by_class,
    term_le_sum,
    total,
)
from proofs.language.tactics.instances import compute, granted, use
from proofs.language.tactics.steps import algebra, apply, each, have, lemma, supplied, under
from proofs.language.tactics.sums import any_length, by_induction, termwise

(_SIZE,) = recursive({"size": INT}, [SET], lambda J: [0], lambda J, k, size: [size + If(J(k), 1, 0)])
(_FIRST,) = recursive(
    {"first": INT}, [SET], lambda J: [-1], lambda J, k, found: [If(And(found < 0, J(k)), k, found)]
)
(_LAST,) = recursive({"last": INT}, [SET], lambda J: [-1], lambda J, k, found: [If(J(k), k, found)])

_n, _m, _j = (variable(name, INT) for name in ("n", "m", "j"))
_J, _K, _piece = variable("J", SET), variable("K", SET), variable("piece", MAP)
_f, _g = variable("f", NUMBERS), variable("g", NUMBERS)
_c = variable("c", REAL)


def size(length: Value, J: Value) -> Term:
    """The number of members of J below `length`, as an integer."""
    return _SIZE(J, length)


def first(length: Value, J: Value) -> Term:
    """The first member of J below `length`, or −1."""
    return _FIRST(J, length)


def last(length: Value, J: Value) -> Term:
    """The last member of J below `length`, or −1."""
    return _LAST(J, length)


@cache
def _ends() -> Theorem:
    def claim(k: Term) -> Term:
        start, end, members = first(k, _J), last(k, _J), count(k, _J)
        return And(
            Implies(And(below(_j, k), _J(_j)), And(start >= 0, start <= _j, _j <= end)),
            If(end < 0, And(start < 0, members == 0), And(below(start, k), _J(start), end < k, _J(end))),
            Implies(start >= end, members <= 1),
            start <= end,
        )

    return any_length(claim)


def ends(length: Value, J: Value, index: Value = 0) -> Theorem:
    """A set with no last member is empty. Otherwise its ends are members, and enclose the member `index`."""
    return _ends().where({_n: length, _J: J, _j: index})


@lemma(_n, _J, _c)
def constant_total() -> Theorem:
    """c, summed over J, is c · size; and J's count is its size, which is at least 0."""

    def distribute(k: Term) -> Theorem:
        before, after = cast(size(k, _J), REAL), cast(size(k + 1, _J), REAL)
        return algebra(_c * after == _c * before + If(_J(k), _c, 0), after == before + If(_J(k), 1, 0))

    def claim(k: Term) -> Term:
        members = size(k, _J)
        return And(total(k, _J, lambda j: _c) == _c * members, count(k, _J) == members, members >= 0)

    return any_length(claim, distribute)


@lemma(_n, _J, _f, _c)
def outweighs() -> Theorem:
    """If f > c on J, then Σ_J f ≥ Σ_J c, and strictly unless J is empty."""

    def claim(k: Term) -> Term:
        least, actual = total(k, _J, lambda j: _c), total(k, _J, _f)
        heavy = Every(k, lambda j: Implies(_J(j), _f(j) > _c))
        return Implies(heavy, And(least <= actual, Implies(size(k, _J) > 0, least < actual)))

    return any_length(claim)


@lemma(_n, _J, _f, _j)
def truncated() -> Theorem:
    """For j ≥ 0, the sum over the members of J before j is the sum of the shorter length."""

    def claim(k: Term) -> Term:
        cut = total(k, lambda j: And(_J(j), j < _j), _f)
        return Implies(_j >= 0, cut == If(k <= _j, total(k, _J, _f), total(_j, _J, _f)))

    return any_length(claim, unfold(total(_j, _J, _f)))


@lemma(_j, _n, _f)
def sum_split() -> Theorem:
    """For j, n ≥ 0: the sum of length j + n is that up to j, plus the rest."""

    def claim(k: Term) -> Term:
        return Implies(_j >= 0, Sum(_j + k, _f) == Sum(_j, _f) + Sum(k, lambda s: _f(_j + s)))

    return by_induction(claim, lambda k: unfold(Sum(_j + k, _f)))(_n)


@cache
def _tail() -> Theorem:
    zeros = suppose(ForAll(INT, lambda t: Implies(t >= _n, _f(t) == 0)))
    return by_induction(
        lambda k: Implies(And(_n >= 0, k >= _n), Sum(k, _f) == Sum(_n, _f)), lambda k: zeros(k)
    )


def zero_tail(length: Value, term: Value, longer: Value) -> Theorem:
    """For longer ≥ length ≥ 0, the two sums agree. The terms from `length` on must be 0 by their form."""
    zeros = each(ForAll(INT, lambda t: Implies(t >= length, cast(term, NUMBERS)(t) == 0)))
    return supplied(_tail().where({_n: length, _f: term}), zeros)(longer)


@lemma(_n, _m, _piece, _J, _f)
def regrouped() -> Theorem:
    """The loads of the pieces in J sum to the total of f over the indices in those pieces."""
    kept = cast(lambda j: If(_J(_piece(j)), _f(j), 0), NUMBERS)

    def piece(t: Term) -> list[Theorem]:
        mine = load(_n, kept, _piece, t)
        return [
            under(_J(t), lambda member: termwise(mine == load(_n, _f, _piece, t), member)),
            under(Not(_J(t)), lambda other: termwise(mine == 0, other)),
        ]

    by_piece = total(_m, _J, lambda t: load(_n, _f, _piece, t))
    by_job = total(_n, lambda j: And(below(_piece(j), _m), _J(_piece(j))), _f)
    return have(
        by_piece == by_job,
        termwise(by_piece == Sum(_m, lambda t: load(_n, kept, _piece, t)), piece),
        sum_by_class(_n, _m, _piece, kept),
        termwise(Sum(_n, lambda j: If(below(_piece(j), _m), kept(j), 0)) == by_job),
    )


@cache
def _load_signs() -> Theorem:
    signs, mine = suppose(nonnegative(_n, _f)), cast(lambda j: If(_piece(j) == _m, _f(j), 0), NUMBERS)
    return apply(term_le_sum(_n, mine, _j), each(nonnegative(_n, mine), lambda j: signs(j)))


def load_signs(
    signs: Theorem, length: Value, term: Value, piece: Value, t: Value, index: Value = 0
) -> Theorem:
    """As no term is negative (`signs`), piece t's load is at least 0, and at least its member `index`."""
    return supplied(_load_signs().where({_n: length, _f: term, _piece: piece, _m: t, _j: index}), signs)


Family = tuple[Value, Value, Value, Value]  # a length, a set, the members' weights and their costs
_FAMILIES = ((_n, _J, _f, variable("cost of J", NUMBERS)), (_m, _K, _g, variable("cost of K", NUMBERS)))
_ratio, _dearest = variable("μ", REAL), variable("R", REAL)


@cache
def _few() -> Theorem:
    supposed, facts = [], []
    for length, J, weight, cost in _FAMILIES:
        members = suppose(_heavy_and_cheap(length, J, weight, cost))
        supposed.append(members)
        heavy = outweighs(length, J, weight, _c)
        facts += [
            use(heavy, members),
            termwise(total(length, J, cost) <= total(length, J, lambda j: _dearest), members),
            constant_total(length, J, _c),
            constant_total(length, J, _dearest),
        ]
    numbers = suppose(
        And(_c >= 0, _ratio > 0, _dearest >= 0, total(_n, _J, _f) + total(_m, _K, _g) <= _ratio * _c)
    )
    x, y = (cast(size(length, J), REAL) for length, J, _, _ in _FAMILIES)
    strictly = And(
        x >= 0, y >= 0, _c * x + _c * y <= _ratio * _c, Implies(x + y > 0, _c * x + _c * y < _ratio * _c)
    )
    fewer = compute(x + y < _ratio, have(strictly, facts, numbers), numbers)
    most = cast(ceiling(_ratio), REAL) - 1
    bound = compute(_dearest * x + _dearest * y <= most * _dearest, have(x + y <= most, fewer), numbers)
    costs = total(_n, _J, _FAMILIES[0][3]) + total(_m, _K, _FAMILIES[1][3])
    return granted(have(costs <= most * _dearest, bound, facts), *supposed, numbers)


def _heavy_and_cheap(length: Term, J: Term, weight: Term, cost: Term) -> Term:
    return Every(length, lambda j: Implies(J(j), And(weight(j) > _c, cost(j) <= _dearest)))


def few_pieces(one: Family, other: Family, cutoff: Value, ratio: Value, dearest: Value) -> Theorem:
    """Pieces heavier than `cutoff`, from two families, that weigh at most ratio · cutoff are few.

    They number less than `ratio`. So if none costs more than `dearest`, all cost (⌈ratio⌉ − 1) · dearest or
    less.
    """
    values = dict(zip(_FAMILIES[0] + _FAMILIES[1], one + other, strict=True))
    return _few().where(values | {_c: cutoff, _ratio: ratio, _dearest: dearest})
