"""The greedy solution of a fractional knapsack: jobs by falling value per weight, until one does not fit."""

from proofs.language import *
from proofs.library.scheduling.guarantees import *

J, weight, budget = variable("J", SET), variable("w", NUMBERS), variable("Γ", REAL)
POSITIVE_WEIGHTS = Every(n, lambda j: weight(j) > 0)
_value, _key = variables("v r", NUMBERS)


@recursion(SET, NUMBERS, start=-1, sort=INT)
def _last(J: Term, key: Term, k: Term, best: Term) -> Term:
    """The last member of J in order of falling key, or −1."""
    return If(And(J(k), Or(best < 0, key(k) <= key(best))), k, best)


def _up_to(h: Term) -> Term:
    return Lambda(INT, lambda j: Or(_key(j) > _key(h), And(_key(j) == _key(h), j <= h)))


def _is_last(h: Term, k: Term) -> Term:
    return And(Or(h < 0, And(h < k, J(h))), Every(k, lambda j: Implies(J(j), And(h >= 0, _up_to(h)(j)))))


_h = _last(J, _key, n)


@lemma([J, _key], show=And(_is_last(_h, n), Implies(total(n, J, weight) > 0, _h >= 0)))
def _has_last(proof: Proof) -> None:
    proof.induction(lambda k: _is_last(_last(J, _key, k), k), up_to=n)
    with proof.suppose(_h < 0):
        proof.termwise(total(n, J, weight) == 0)


def _before(h: Term) -> Term:
    return Lambda(INT, lambda j: And(J(j), _up_to(h)(j), j != h))


def _crosses(D: Term, h: Term) -> Term:
    return And(J(h), total(n, D, weight) <= budget, budget < total(n, D, weight) + weight(h))


_CROSSING = Some(n, lambda h: _crosses(_before(h), h))


@lemma([_key], assume=[POSITIVE_WEIGHTS, budget >= 0, total(n, J, weight) > budget], show=_CROSSING)
def _crossing(proof: Proof) -> None:
    """If J is over budget, some job is the first to cross it."""
    reach = Lambda(INT, lambda h: total(n, lambda j: And(J(j), _up_to(h)(j)), weight))
    over = Lambda(INT, lambda h: And(J(h), reach(h) > budget))
    h = _last(over, reach, n)  # of the jobs that end over budget, the one that ends first
    proof.use(_has_last(over, reach))
    for K in (J, _before(h)):
        with proof.suppose(total(n, K, weight) > budget):
            proof.use(_has_last(K, _key))
            proof.have(below(last := _last(K, _key, n), n))
            proof.termwise(reach(last) == total(n, K, weight))
            proof.have(And(below(h, n), over(h), reach(h) <= total(n, K, weight)))
    proof.termwise(reach(h) == total(n, _before(h), weight) + only(n, h, weight))
    proof.have(_CROSSING, sum_single(n, h, weight), witness=[h])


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
        h = proof.obtain("h", _crossing(ratio))
        with proof.fix("j", n) as j:
            cost = ratio(h) * weight(j)
            same_order = And(
                (ratio(j) >= ratio(h)) == (_value(j) >= cost), (ratio(j) <= ratio(h)) == (_value(j) <= cost)
            )
            proof.have(same_order)
        proof.have(_GREEDY, witness=[ratio(h), substitute(_before(h), {_key: ratio}), h])
