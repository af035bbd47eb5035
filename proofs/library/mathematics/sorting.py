"""Sorting the indices below n by a key, ties by index, and the proof that this permutes them."""

from dataclasses import dataclass
from functools import cache

from proofs.kernel import (
    INT,
    And,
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
    recursive,
    unfold,
    variable,
)
from proofs.language import (
    NUMBERS,
    SET,
    Sum,
    load,
    nonnegative,
    only,
    sum_by_class,
    sum_single,
    term_le_sum,
    total,
)
from proofs.language.tactics.steps import apply, each, have, under
from proofs.language.tactics.sums import any_length, termwise
from proofs.library.mathematics.finite_sets import ends, first, last


def _precedes(key: Term, i: Term, j: Term) -> Term:
    return Or(key(i) < key(j), And(key(i) == key(j), i < j))


(_RANK,) = recursive(
    {"rank": INT},
    [NUMBERS, INT],
    lambda key, j: [0],
    lambda key, j, k, before: [before + If(_precedes(key, k, j), 1, 0)],
)


@define(INT, NUMBERS, INT)
def ranked(n: Term, key: Term, r: Term) -> Term:
    """The index that has r others before it."""
    return last(n, lambda j: _RANK(key, j, n) == r)


@define(INT, NUMBERS, NUMBERS)
def in_order(n: Term, key: Term, f: Term) -> Term:
    """The values of f by rising key, followed by zeros."""
    return Lambda(INT, lambda r: If(below(r, n), f(ranked(n, key, r)), 0))


_n, _i, _j = (variable(name, INT) for name in ("n", "i", "j"))
_key, _f = variable("key", NUMBERS), variable("f", NUMBERS)
_ranks = variable("J", SET)


@dataclass(frozen=True, eq=False)
class Order:
    """The indices below `length`, by rising key. Its lemmas are about indices and ranks in range."""

    length: Value
    key: Value

    def rank(self, index: Value) -> Term:
        return _RANK(self.key, index, self.length)

    def at(self, rank: Value) -> Term:
        return ranked(self.length, self.key, rank)

    def has_rank(self, index: Value) -> Theorem:
        """rank(index) is in range, and the index at that rank is `index`."""
        return _has_rank().where({_n: self.length, _key: self.key, _i: index})

    def has_index(self, rank: Value) -> Theorem:
        """at(rank) is in range, and has that rank."""
        return _has_index().where({_n: self.length, _key: self.key, _i: rank})

    def rises(self, one: Value, other: Value) -> Theorem:
        """Of two indices, the one with the smaller key has the smaller rank."""
        return _rises().where({_n: self.length, _key: self.key, _i: one, _j: other})

    def same_sum(self, term: Value) -> Theorem:
        """Σ_r term(at(r)) = Σ_j term(j)."""
        return _same_sum().where({_n: self.length, _key: self.key, _f: term})

    def listed_sum(self, term: Value) -> Theorem:
        """Σ listed(term) = Σ term."""
        same = self.same_sum(term)
        listed = Sum(self.length, self.listed(term))
        return have(listed == Sum(self.length, term), same, termwise(listed == same.formula.args[0]))

    def listed(self, term: Value) -> Term:
        return in_order(self.length, self.key, term)

    def same_total(self, ranks: Value, term: Value) -> Theorem:
        """Summing listed(term) over a set of ranks is summing `term` over the indices that have them."""
        return _same_total().where({_n: self.length, _key: self.key, _f: term, _ranks: ranks})

    def first_sum(self, number: Value, term: Value) -> Theorem:
        """`same_total` for the ranks below a number from 0 to the length, as a sum of that length."""
        return _first_sum().where({_n: self.length, _key: self.key, _f: term, _i: number})


_ORDER = Order(_n, _key)


@cache
def _in_range() -> Theorem:
    def claim(k: Term) -> Term:
        rank = _RANK(_key, _i, k)
        return And(rank >= 0, Implies(k >= 0, rank + If(below(_i, k), 1, 0) <= k))

    return any_length(claim)


@cache
def _rises() -> Theorem:
    def claim(k: Term) -> Term:
        gap = If(below(_i, k), 1, 0)
        return Implies(_precedes(_key, _i, _j), _RANK(_key, _i, k) + gap <= _RANK(_key, _j, k))

    return any_length(claim)


def _distinct(one: Term, other: Term) -> list[Theorem]:
    return [_ORDER.rises(one, other), _ORDER.rises(other, one)]


@cache
def _has_rank() -> Theorem:
    rank = _ORDER.rank(_i)
    found = _ORDER.at(rank)
    return have(
        Implies(below(_i, _n), And(below(rank, _n), found == _i)),
        _in_range(),
        ends(_n, lambda j: _ORDER.rank(j) == rank, _i),
        _distinct(_i, found),
    )


@cache
def _has_index() -> Theorem:
    """No rank is taken twice, and n ranks are taken in all, so none is left out."""

    def holders(r: Term) -> Term:
        return load(_n, lambda j: 1, _ORDER.rank, r)

    def at_most_once(r: Term) -> list[Theorem]:
        holds = cast(lambda j: _ORDER.rank(j) == r, SET)
        return [ends(_n, holds), *_distinct(first(_n, holds), last(_n, holds))]

    missing = cast(lambda r: 1 - holders(r), NUMBERS)
    member = apply(term_le_sum(_n, missing, _i), each(nonnegative(_n, missing), at_most_once))
    counted = sum_by_class(_n, _n, _ORDER.rank, lambda j: 1)
    everyone = termwise(counted.formula.args[1] == Sum(_n, lambda j: 1), _ORDER.has_rank)
    rest = termwise(Sum(_n, missing) == Sum(_n, lambda j: 1) - Sum(_n, holders))
    found = _ORDER.at(_i)
    claim = Implies(below(_i, _n), And(below(found, _n), _ORDER.rank(found) == _i))
    return have(claim, member, counted, everyone, rest, ends(_n, lambda j: _ORDER.rank(j) == _i))


@cache
def _same_sum() -> Theorem:
    def holder(r: Term) -> list[Theorem]:
        alone = load(_n, _f, _ORDER.rank, r) == only(_n, _ORDER.at(r), _f)
        return [
            under(below(r, _n), lambda inside: termwise(alone, inside, _ORDER.has_index(r), _ORDER.has_rank)),
            sum_single(_n, _ORDER.at(r), _f),
            _ORDER.has_index(r),
        ]

    sorted_sum, by_rank = Sum(_n, lambda r: _f(_ORDER.at(r))), sum_by_class(_n, _n, _ORDER.rank, _f)
    return have(
        sorted_sum == Sum(_n, _f),
        termwise(sorted_sum == by_rank.formula.args[0], holder),
        by_rank,
        termwise(by_rank.formula.args[1] == Sum(_n, _f), _ORDER.has_rank),
    )


@cache
def _same_total() -> Theorem:
    by_rank = total(_n, _ranks, _ORDER.listed(_f))
    same = _ORDER.same_sum(lambda j: If(_ranks(_ORDER.rank(j)), _f(j), 0))
    return have(
        by_rank == same.formula.args[1], same, termwise(by_rank == same.formula.args[0], _ORDER.has_index)
    )


@cache
def _first_sum() -> Theorem:
    values, by_index = _ORDER.listed(_f), total(_n, lambda j: _ORDER.rank(j) < _i, _f)

    def cut(k: Term) -> Term:
        return Implies(
            _i >= 0, total(k, lambda r: r < _i, values) == If(k <= _i, Sum(k, values), Sum(_i, values))
        )

    return have(
        Implies(And(_i >= 0, _i <= _n), by_index == Sum(_i, values)),
        _ORDER.same_total(lambda r: r < _i, _f),
        any_length(cut, unfold(Sum(_i, values))),
    )
