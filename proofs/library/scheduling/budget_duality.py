"""The worst-case size of a set J of jobs under a budget, and its dual Γθ + Σ (p⁻ + (d − θw)₊)."""

from proofs.language import *
from proofs.library.mathematics.sum_bounds import sum_is_whole
from proofs.library.scheduling.fractional_knapsack import *

theta, tau, B = variables("θ τ B", REAL)
whole_weight, heaviest, reduced = variable("w", MAP), variable("W", INT), variable("Γ′", INT)
how_many, cover = variable("Γ", INT), variable("e", SIZES)
FRACTIONAL, BINARY = fractional_set(n, low, high, weight, budget), binary_set(n, low, high, weight, budget)
CARDINALITY = cardinality_set(n, low, high, how_many)
AS_CARDINALITY: dict[Term, Value] = {weight: UNIT, budget: how_many}
INTERVALS = are_intervals(n, low, high)
AFFORDABLE = Every(n, lambda j: Implies(low(j) < high(j), weight(j) <= budget))
BUDGETED = {"intervals": INTERVALS, "weights": POSITIVE_WEIGHTS, "Γ": budget >= 0}
_D = variable("D", SET)


@define(SIZES, SIZES, NUMBERS, REAL)
def effective_sizes(low: Term, high: Term, w: Term, cutoff: Term) -> Term:
    """low + (high − low − cutoff·w)₊ for each job, which the paper calls p⁺ at θ = cutoff."""
    return Lambda(INT, lambda j: low(j) + positive_part(high(j) - low(j) - cutoff * w(j)))


def effective(cutoff: Value) -> Term:
    return effective_sizes(low, high, weight, cutoff)


def dual(price: Value) -> Term:
    return budget * price + total(n, J, effective(price))


def stays_within(U: Term, bound: Value = B) -> Term:
    return never_exceeds(n, U, J, bound)


_COVERED = Every(n, lambda j: Implies(J(j), And(cover(j) >= low(j), theta * weight(j) + cover(j) >= high(j))))


@lemma(
    [J, B, theta, cover],
    assume=[POSITIVE_WEIGHTS, theta >= 0, _COVERED, budget * theta + total(n, J, cover) <= B],
    show=stays_within(FRACTIONAL),
)
def weak_duality(proof: Proof) -> None:
    """If e ≥ p⁻ and θw + e ≥ p⁺ on J, no fractional scenario takes J past Γθ + Σ e."""
    with proof.show(stays_within(FRACTIONAL), "q") as q:
        z = proof.obtain("z", FRACTIONAL(q))
        with proof.fix("j", n) as j:
            share = And(z(j) >= 0, z(j) <= 1, q(j) == low(j) + z(j) * deviation(j))
            paid = If(J(j), q(j), 0) <= theta * (weight(j) * z(j)) + If(J(j), cover(j), 0)
            proof.have(paid, proof["h3"](j), using=[share, below(j, n), weight(j) > 0, theta >= 0])
        spent = Sum(n, lambda j: weight(j) * z(j))
        proof.termwise(total(n, J, q) <= theta * spent + total(n, J, cover))


@lemma([J, B], assume=[stays_within(FRACTIONAL)], show=stays_within(BINARY))
def relaxation(proof: Proof) -> None:
    """Each binary scenario lies below a fractional one."""
    with proof.show(stays_within(BINARY), "q") as q:
        D = proof.obtain("D", BINARY(q))
        z = Lambda(INT, lambda j: cast(If(D(j), 1, 0), REAL))
        proof.termwise(Sum(n, lambda j: weight(j) * z(j)) == total(n, D, weight))
        proof.have(FRACTIONAL(corner(D)), witness=[z])
        proof.termwise(total(n, J, q) <= total(n, J, corner(D)))
        proof.have(total(n, J, q) <= B, at=[corner(D)])


@lemma(
    [_D],
    assume=[INTERVALS, stays_within(BINARY), total(n, _D, weight) <= budget],
    show=total(n, J, corner(_D)) <= B,
)
def _overrun(proof: Proof) -> None:
    proof.have(total(n, J, corner(_D)) <= B, at=[corner(_D)])


def _greedy_price(proof: Proof, values: dict[Term, Value] | None = None) -> tuple[Term, Term, Term]:
    """The greedy θ, D and h. At θ the effective sizes are those of D's corner, less θ times D's weight."""
    price, D, h = proof.obtain("θ D h", greedy(deviation, values or {}))
    identity = total(n, J, effective(price)) == total(n, J, corner(D)) - price * total(n, D, weight)
    proof.termwise(substitute(identity, values or {}))
    proof.have(substitute(Implies(price != 0, And(weight(h) > 0, deviation(h) > 0)), values or {}), at=[h])
    return price, D, h


def _is_best(price: Term) -> Term:
    is_ratio = Some(n, lambda j: And(J(j), price * weight(j) == deviation(j)))
    return And(price >= 0, dual(price) <= B, Or(price == 0, is_ratio))


@lemma([J, B], assume=BUDGETED | {"B": stays_within(FRACTIONAL)}, show=Exists(REAL, _is_best))
def strong_duality(proof: Proof) -> None:
    """A bound on J over the fractional set bounds the dual at the price 0, or at d/w for a job of J."""
    price, D, h = _greedy_price(proof)
    left = budget - total(n, D, weight)  # the critical job takes what is left of the budget
    share = proof.obtain("f", Exists(REAL, lambda f: f == If(price == 0, 0, left / weight(h))))
    fits = And(share >= 0, share <= 1, share * weight(h) <= left, share * deviation(h) == price * left)
    critical = And(weight(h) > 0, left < weight(h), price * weight(h) == deviation(h))
    proof.have(fits, using=["f", left >= 0, Or(price == 0, critical)])
    z = Lambda(INT, lambda j: If(D(j), 1, If(j == h, share, 0)))
    q = Lambda(INT, lambda j: low(j) + z(j) * deviation(j))
    spent = Sum(n, lambda j: weight(j) * z(j))
    proof.termwise(spent == total(n, D, weight) + share * only(n, h, weight))
    proof.have(spent <= budget, sum_single(n, h, weight))
    proof.have(FRACTIONAL(q), witness=[z])
    proof.termwise(total(n, J, q) == total(n, J, corner(D)) + share * only(n, h, deviation))
    proof.have(dual(price) <= B, sum_single(n, h, deviation), at=[q])


_BINARY_DUAL = Exists(REAL, lambda t: And(t >= 0, dual(t) <= 2 * B, total(n, J, effective(t)) <= B))
_BOUNDED_BINARY = BUDGETED | {"affordable": AFFORDABLE, "B": stays_within(BINARY)}


@lemma([J, B], assume=_BOUNDED_BINARY, show=_BINARY_DUAL)
def binary_duality(proof: Proof) -> None:
    """The greedy choice is an affordable set and part of one affordable job, and each is within B."""
    price, D, h = _greedy_price(proof)
    proof.use(_overrun(D))
    with proof.suppose(price != 0):
        proof.use(_overrun(lambda j: j == h), sum_single(n, h, weight))
        proof.termwise(only(n, h, deviation) <= total(n, J, corner(lambda j: j == h)))
        proof.have(deviation(h) <= B, sum_single(n, h, deviation))
    proof.termwise(total(n, J, corner(D)) >= 0)


@lemma([J, B], assume=_BOUNDED_BINARY, show=stays_within(FRACTIONAL, 2 * B))
def fractional_gap(proof: Proof) -> None:
    """Relaxing a binary budget at most doubles a set's worst case."""
    price = proof.obtain("θ", binary_duality(J, B))
    proof.use(weak_duality(J, 2 * B, price, effective(price)))


def fits_beside(slack: int) -> Term:
    return And(heaviest >= 1, reduced >= 0, reduced + heaviest - slack <= budget)


WHOLE: dict[Term, Value] = {weight: lambda j: whole_weight(j), budget: reduced}
_WEIGHTS = cast(WHOLE[weight], NUMBERS)
WHOLE_WEIGHTS = {
    "intervals": INTERVALS,
    "weights": substitute(POSITIVE_WEIGHTS, WHOLE),
    "W": Every(n, lambda j: Implies(low(j) < high(j), whole_weight(j) <= heaviest)),
    "Γ′": fits_beside(1),
    "J's worst case": stays_within(binary_set(n, low, high, _WEIGHTS, budget)),
}


@lemma([J, B], assume=WHOLE_WEIGHTS, show=stays_within(substitute(FRACTIONAL, WHOLE)))
def whole_relaxation(proof: Proof) -> None:
    """With whole weights up to W, a bound for the binary budget Γ holds for the fractional Γ′ ≤ Γ − W + 1."""
    price, D, h = _greedy_price(proof, WHOLE)
    spent, more = total(n, D, _WEIGHTS), Lambda(INT, lambda j: Or(D(j), j == h))
    proof.use(_overrun(D, {weight: _WEIGHTS}))
    proof.use(sum_is_whole(n, lambda j: If(D(j), whole_weight(j), 0), reduced))
    with proof.suppose(price != 0, spent < reduced):  # then h may be taken whole
        proof.termwise(total(n, more, _WEIGHTS) == spent + only(n, h, _WEIGHTS))
        proof.use(_overrun(more, {weight: _WEIGHTS}), sum_single(n, h, _WEIGHTS))
        proof.termwise(total(n, J, corner(more)) == total(n, J, corner(D)) + only(n, h, deviation))
        proof.have(total(n, J, corner(D)) + deviation(h) <= B, sum_single(n, h, deviation))
    proof.use(weak_duality(J, B, price, substitute(effective(price), WHOLE), WHOLE))


UNIT_WEIGHTS = substitute(FRACTIONAL, AS_CARDINALITY)


@lemma([J, B], assume=[INTERVALS, how_many >= 0, stays_within(CARDINALITY)], show=stays_within(UNIT_WEIGHTS))
def cardinality_relaxation(proof: Proof) -> None:
    """A cardinality budget has the worst cases of its fractional relaxation."""
    units = {whole_weight: lambda j: 1, heaviest: 1, reduced: how_many, budget: how_many}
    proof.use(whole_relaxation(J, B, units))


@lemma(
    [J, theta, tau],
    assume=[INTERVALS, POSITIVE_WEIGHTS, budget > 0, dual(theta) <= budget * tau],
    show=total(n, J, effective(tau)) <= total(n, J, effective(theta)),
)
def higher_cutoff(proof: Proof) -> None:
    """If the dual at θ is at most Γτ, then θ ≤ τ, so the effective sizes at τ are no larger."""
    signs = proof.termwise(total(n, J, effective(theta)) >= 0)
    proof.have(theta <= tau, signs, using=["h3", "h4"])
    proof.termwise(total(n, J, effective(tau)) <= total(n, J, effective(theta)))
