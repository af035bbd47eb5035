"""Random subsets, by the method of conditional expectations, and the tail of the binomial distribution.

A coin that shows heads with chance p decides, for each job, whether it lies in T. An estimator W(k, T)
stands for the expectation of W(0, ·) when the coins of the jobs below k are still to be tossed. Only its
recurrence is used, so nothing rests on a theory of probability.
"""

from proofs.language import *
from proofs.library.mathematics.expectation import expectation, is_distribution
from proofs.library.mathematics.powers import *

ESTIMATOR = (INT, (SET, REAL))
NOTHING = cast(lambda j: FALSE, SET)

_W, (_J, _T) = variable("W", ESTIMATOR), variables("J T", SET)
_r, _g = variables("r g", REAL)
_s, _b, _k = variables("s b k", INT)
_chance, _each = variable("chance", NUMBERS), variable("each", (INT, ESTIMATOR))
_CHANCE = And(p >= 0, p <= 1)


def heads(T: Term, k: Term) -> Term:
    return Lambda(INT, lambda j: Or(j == k, T(j)))


def tails(T: Term, k: Term) -> Term:
    return Lambda(INT, lambda j: And(j != k, T(j)))


def toss(p: Term, W: Term, k: Term, T: Term) -> Term:
    """The mean of W(k, ·) over the coin of job k."""
    return p * W(k, heads(T, k)) + (1 - p) * W(k, tails(T, k))


@define(INT, REAL, ESTIMATOR)
def is_estimator(n: Term, p: Term, W: Term) -> Term:
    return Every(n, lambda k: ForAll(SET, lambda T: W(k + 1, T) <= toss(p, W, k, T)))


def _behind(k: Value) -> Term:
    return ForAll(SET, lambda T: _W(k, T) < 0)


@lemma([n, p, _W], assume=[n >= 0, _CHANCE, is_estimator(n, p, _W), _behind(0)], show=_behind(n))
def stays_behind(proof: Proof) -> None:
    """A mean of negative numbers is negative."""
    with proof.induct(n) as k, proof.fix("T", SET) as T:
        sides = [proof.have(_W(k, side) < 0, at=[side]) for side in (heads(T, k), tails(T, k))]
        proof.have(_W(k + 1, T) < 0, sides, using=[_CHANCE, _W(k + 1, T) <= toss(p, _W, k, T)])


def mean(outcomes: Term, chance: Term, each: Term) -> Term:
    return cast(lambda k: lambda T: expectation(outcomes, chance, lambda o: each(o, k, T)), ESTIMATOR)


_MEAN = mean(_s, _chance, _each)


@lemma(
    [n, p, _s, _chance, _each],
    assume=[is_distribution(_s, _chance), Every(_s, lambda o: is_estimator(n, p, _each(o)))],
    show=is_estimator(n, p, _MEAN),
)
def mean_is_estimator(proof: Proof) -> None:
    with proof.show(is_estimator(n, p, _MEAN), "k T") as (k, T):
        proof.termwise(_MEAN(k + 1, T) <= toss(p, _MEAN, k, T))


def hits(jobs: Value, p: Term, J: Term) -> Term:
    """The estimator of the number of members of J that lie in T."""
    return cast(lambda k: lambda T: total(jobs, J, lambda j: If(j < k, p, If(T(j), 1, 0))), ESTIMATOR)


_FAIR = hits(n, p, _J)(_k + 1, _T) == toss(p, hits(n, p, _J), _k, _T)


@lemma([n, p, _J, _k, _T], show=_FAIR)
def hits_is_fair(proof: Proof) -> None:
    proof.termwise(_FAIR)


@recursion(REAL, start=lambda p: lambda r: If(r <= 0, 1, 0), sort=(REAL, REAL))
def at_least(p: Term, s: Term, fewer: Term) -> Value:
    """For each r, the chance of r heads or more in s tosses."""
    return lambda r: p * fewer(r - 1) + (1 - p) * fewer(r)


def _tail(s: Value, r: Value) -> Term:
    return at_least(p, s)(r)


def _is_chance(s: Term, r: Term) -> Term:
    return And(_tail(s, r) >= 0, _tail(s, r) <= 1, Implies(r <= 0, _tail(s, r) == 1))


@lemma([p, _s], assume=[_CHANCE, _s >= 0], show=ForAll(REAL, lambda r: _is_chance(_s, r)))
def is_chance(proof: Proof) -> None:
    with proof.induct(_s) as s, proof.fix("r", REAL) as r:
        mixed = _tail(s + 1, r) == p * _tail(s, r - 1) + (1 - p) * _tail(s, r)
        proof.have(_is_chance(s + 1, r), using=[mixed, _is_chance(s, r), _is_chance(s, r - 1), _CHANCE])


def _likely(start: Term, r: Term, odds: Term) -> Term:
    """From `start` tosses on, the chance of r heads is at least 1/odds."""
    return ForAll(INT, lambda s: Implies(s >= start, odds * _tail(s, r) >= 1))


_y, _z, _d = variables("y z d", REAL)


@lemma(
    [x, _y, _z, _d],
    assume=[_CHANCE, _d >= 0, x == p * _y + (1 - p) * _z, _y >= 1, (1 + _d * p) * _z >= _d * p],
    show=(1 + (_d + 1) * p) * x >= (_d + 1) * p,
)
def _gain_grows(proof: Proof) -> None:
    """Kept apart, with no more unknowns than it needs, so that cvc5 can confirm it too."""


def _gains(d: Term) -> Term:
    return (1 + d * p) * (x * _tail(_s + d, _r + 1)) >= d * p


@lemma([_s, _r, x], assume=[_CHANCE, _s >= 0, _b >= 0, x >= 0, _likely(_s, _r, x)], show=_gains(_b))
def _one_more_head(proof: Proof) -> None:
    """b more tosses bring one more head with a chance of at least bp/(1 + bp)."""
    proof.have(_gains(cast(0)), using=[proof.use(is_chance(p, _s + 0))(_r + 1), x >= 0])
    with proof.induct(_b) as d:
        now, head, tail = _tail(_s + (d + 1), _r + 1), _tail(_s + d, _r), _tail(_s + d, _r + 1)
        proof.have(x * now == p * (x * head) + (1 - p) * (x * tail), using=[now == p * head + (1 - p) * tail])
        proof.use(_gain_grows(x * now, x * head, x * tail, d))


_ENOUGH = And(_g >= 1, _b >= 0, _g * (_b * p) >= 1 + _b * p)


@lemma([p, n, _b, _g], assume=[_CHANCE, _ENOUGH, n >= 0], show=_likely(n * _b, n, power(_g, n)))
def heads_in_blocks(proof: Proof) -> None:
    """If a block of b tosses has a head with chance 1/g, then n blocks have n heads with chance 1/gⁿ."""
    proof.have(_likely(0 * _b, cast(0), power(_g, 0)), lambda s: is_chance(p, s))
    with proof.induct(n) as k, proof.fix("s") as s, proof.suppose(s >= (k + 1) * _b):
        proof.use(_one_more_head(s - _b, k, power(_g, k)), larger_exponent(_g, 0, k))
        gained = (1 + _b * p) * (power(_g, k) * _tail(s, k + 1)) >= _b * p
        proof.have(power(_g, k + 1) * _tail(s, k + 1) >= 1, using=[gained, _CHANCE, _ENOUGH, k >= 0])
