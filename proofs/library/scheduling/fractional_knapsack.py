"""The greedy solution of a fractional knapsack: jobs by falling value per weight, until one does not fit."""

from proofs.language import *
from proofs.library.mathematics.sorting import Order, permutes, rises
from proofs.library.scheduling.guarantees import *

J, weight, budget = variable("J", SET), variable("w", NUMBERS), variable("Γ", REAL)
POSITIVE_WEIGHTS = Every(n, lambda j: weight(j) > 0)
_value, _key = variables("v r", NUMBERS)


def _ahead(key: Term, r: Value) -> Term:
    """The jobs of J among the first r by rising key."""
    return Lambda(INT, lambda j: And(J(j), Order(n, key).rank(j) < r))


def _crosses(D: Term, h: Term) -> Term:
    return And(J(h), total(n, D, weight) <= budget, budget < total(n, D, weight) + weight(h))


_CROSSING = Some(n, lambda h: _crosses(_ahead(_key, Order(n, _key).rank(h)), h))


@lemma([_key], assume=[POSITIVE_WEIGHTS, budget >= 0, total(n, J, weight) > budget], show=_CROSSING)
def _crossing(proof: Proof) -> None:
    """If J is over budget, some job is the first to cross it."""
    spent = Lambda(INT, lambda r: total(n, _ahead(_key, r), weight))
    proof.use(permutes(n, _key))
    proof.termwise(spent(0) == 0)
    proof.termwise(spent(n) == total(n, J, weight))
    with proof.induct(lambda r: Or(spent(r) <= budget, _CROSSING), up_to=n) as r:
        h, added = Order(n, _key).at(r), Lambda(INT, lambda j: If(J(j), weight(j), 0))
        proof.termwise(spent(r + 1) == spent(r) + only(n, h, added))
        proof.have(Or(spent(r + 1) <= budget, _CROSSING), sum_single(n, h, added), at=[h])


def _is_greedy(price: Term, D: Term, h: Term) -> Term:
    def job(j: Term) -> Term:
        cost = price * weight(j)
        return If(D(j), And(J(j), _value(j) >= cost), Implies(J(j), _value(j) <= cost))

    critical = And(below(h, n), Not(D(h)), price * weight(h) == _value(h), _crosses(D, h))
    return And(price >= 0, total(n, D, weight) <= budget, Or(price == 0, critical), Every(n, job))


_GREEDY = Exists(REAL, lambda price: Exists(SET, lambda D: Exists(INT, lambda h: _is_greedy(price, D, h))))


@lemma([_value], assume=[POSITIVE_WEIGHTS, nonnegative(n, _value), budget >= 0], show=_GREEDY)
def greedy(proof: Proof) -> None:
    """There is a price θ, and an affordable set D of jobs worth at least θw, with the rest of J at most that.

    θ is 0 unless some job h of J, worth exactly θw, no longer fits.
    """
    with proof.suppose(total(n, J, weight) <= budget):
        proof.have(_GREEDY, witness=[0, J, 0])
    with proof.suppose(total(n, J, weight) > budget):
        ratio = Lambda(INT, lambda j: _value(j) / weight(j))
        key = Lambda(INT, lambda j: -ratio(j))
        h = proof.obtain("h", _crossing(key))
        ahead = _ahead(key, Order(n, key).rank(h))
        in_turn = Every(n, lambda j: Implies(J(j), If(ahead(j), key(j) <= key(h), key(j) >= key(h))))
        proof.have(in_turn, lambda j: [rises(n, key, j, h), rises(n, key, h, j)])
        proof.have(_GREEDY, witness=[ratio(h), ahead, h])
