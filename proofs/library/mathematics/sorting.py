"""Sorting the indices below n by a key, ties by index, and the proof that this permutes them."""

from typing import NamedTuple

from proofs.language import *
from proofs.library.mathematics.finite_sets import *

i, key = variable("i", INT), variable("key", NUMBERS)


def _precedes(key: Term, i: Term, j: Term) -> Term:
    return Or(key(i) < key(j), And(key(i) == key(j), i < j))


@recursion(NUMBERS, INT, start=0, sort=INT)
def rank(key: Term, j: Term, k: Term, before: Term) -> Term:
    """How many of the first k indices come before j."""
    return before + If(_precedes(key, k, j), 1, 0)


@define(INT, NUMBERS, INT)
def ranked(n: Term, key: Term, r: Term) -> Term:
    """The index that has r others before it."""
    return last(lambda j: rank(key, j, n) == r, n)


@define(INT, NUMBERS, NUMBERS)
def in_order(n: Term, key: Term, f: Term) -> Term:
    """The values of f by rising key, followed by zeros."""
    return Lambda(INT, lambda r: If(below(r, n), f(ranked(n, key, r)), 0))


class Order(NamedTuple):
    """The indices below `length`, by rising key."""

    length: Value
    key: Value

    def rank(self, index: Value) -> Term:
        return rank(self.key, index, self.length)

    def at(self, rank: Value) -> Term:
        return ranked(*self, rank)

    def listed(self, term: Value) -> Term:
        return in_order(*self, term)


_ORDER = Order(n, key)
_rank, _at = _ORDER.rank, _ORDER.at


@lemma([n, key, i, j], show=Implies(And(below(i, n), _precedes(key, i, j)), _rank(i) < _rank(j)))
def rises(proof: Proof) -> None:
    """Of two indices, the one with the smaller key has the smaller rank."""
    with proof.suppose(_precedes(key, i, j)):
        proof.induction(lambda k: rank(key, i, k) + If(below(i, k), 1, 0) <= rank(key, j, k), up_to=n)


_HAS_RANK = Every(n, lambda j: And(below(_rank(j), n), _at(_rank(j)) == j))
_HAS_INDEX = Every(n, lambda r: And(below(_at(r), n), _rank(_at(r)) == r))


@lemma([n, key], show=And(_HAS_RANK, _HAS_INDEX))
def permutes(proof: Proof) -> None:
    """No rank is taken twice, and n ranks are taken in all, so none is left out."""

    def at_most_once(r: Term) -> Term:
        holders = Lambda(INT, lambda j: _rank(j) == r)
        one, other = first(holders, n), last(holders, n)
        proof.have(one == other, ends(n, holders, 0), rises(n, key, one, other), rises(n, key, other, one))
        return holders

    with proof.show(_HAS_RANK, "j") as j:
        proof.induction(lambda k: below(rank(key, j, k), k + If(j < k, 0, 1)), up_to=n)
        proof.use(ends(n, at_most_once(_rank(j)), j))
    taken = Lambda(INT, lambda r: load(n, lambda j: 1, _rank, r))
    proof.have(Every(n, lambda r: taken(r) <= 1), lambda r: ends(n, at_most_once(r), 0))
    proof.use(loads_add_up(n, n, lambda j: 1, _rank))
    proof.termwise(Sum(n, lambda r: 1 - taken(r)) == Sum(n, lambda j: 1) - Sum(n, taken))
    with proof.show(_HAS_INDEX, "r") as r:
        proof.use(term_le_sum(n, lambda r: 1 - taken(r), r))
        proof.use(ends(n, lambda j: _rank(j) == r, 0))


@lemma([n, key, J, f], show=total(n, lambda j: J(_rank(j)), f) == total(n, J, _ORDER.listed(f)))
def same_total(proof: Proof) -> None:
    """Summing over the indices whose ranks lie in J is summing the sorted list over J."""
    proof.use(permutes(n, key))
    with proof.fix("r", n) as r:
        proof.termwise(load(n, f, _rank, r) == only(n, _at(r), f))
        proof.have(load(n, f, _rank, r) == f(_at(r)), sum_single(n, _at(r), f))
    proof.termwise(total(n, J, _ORDER.listed(f)) == total(n, J, lambda r: load(n, f, _rank, r)))
    proof.use(regrouped(n, n, _rank, J, f))
    proof.termwise(total(n, in_pieces(n, Lambda(INT, _rank), J), f) == total(n, lambda j: J(_rank(j)), f))


@lemma([n, key, f], show=Sum(n, _ORDER.listed(f)) == Sum(n, f))
def same_sum(proof: Proof) -> None:
    proof.use(same_total(n, key, lambda r: TRUE, f))
    for terms in f, _ORDER.listed(f):
        proof.termwise(total(n, lambda r: TRUE, terms) == Sum(n, terms))
