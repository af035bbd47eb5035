"""Random subsets, by the method of conditional expectations, and the tail of the binomial distribution.

A coin that shows heads with chance p decides, for each job, whether it lies in T. An estimator W(k, T)
stands for the expectation of W(0, ·) when the coins of the jobs below k are still to be tossed. Only its
recurrence is used, so nothing rests on a theory of probability.
"""

from proofs.kernel import (
    FALSE,
    INT,
    REAL,
    And,
    Every,
    ForAll,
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
    generalise,
    recursive,
    suppose,
    unfold,
    variable,
)
from proofs.language import NUMBERS, SET, Sum, power
from proofs.language.tactics.instances import compute, granted, settle, use
from proofs.language.tactics.shorthand import real, stepwise
from proofs.language.tactics.steps import Facts, algebra, fix, ground, lemma, part, release
from proofs.language.tactics.sums import termwise
from proofs.library.mathematics.expectation import expectation, is_distribution
from proofs.library.mathematics.powers import larger_base

n = variable("n", INT)
ESTIMATOR = (INT, (SET, REAL))
NOTHING = cast(lambda j: FALSE, SET)

_W, _J, _T = variable("W", ESTIMATOR), variable("J", SET), variable("T", SET)
_p, _c, _r, _g = (variable(name, REAL) for name in "pcrg")
_s, _b, _k = (variable(name, INT) for name in "sbk")
_chance, _each = variable("chance", NUMBERS), variable("each", (INT, ESTIMATOR))
_CHANCE = And(_p >= 0, _p <= 1)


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


@lemma(n, _p, _W, _c)
def mean_below() -> Theorem:
    """If W(0, T) < c for every set T, then the estimate W(n, ∅) is below c too."""

    def claim(k: Term) -> Term:
        return ForAll(SET, lambda T: Implies(k <= n, _W(k, T) < _c))

    def step(k: Term, started: Theorem, earlier: Theorem) -> Theorem:
        def one(T: Term) -> Facts:
            sides = heads(T, k), tails(T, k)
            mean = algebra(toss(_p, _W, k, T) < _c, _CHANCE, *(_W(k, side) < _c for side in sides))
            return mean, [earlier(side) for side in sides]

        return settle(claim(k + 1), one, estimates(k), started, signs)

    signs, estimates = suppose(And(n >= 0, _CHANCE)), suppose(is_estimator(n, _p, _W))
    always = suppose(ForAll(SET, lambda T: _W(0, T) < _c))
    proved = stepwise(claim, settle(claim(cast(0)), always), step)
    return granted(settle(_W(n, NOTHING) < _c, proved(n), signs, using=[NOTHING]), signs, estimates, always)


@lemma(n, _p, _s, _chance, _each)
def mean_is_estimator() -> Theorem:
    """The expectation of estimators, one for each outcome of a distribution, is an estimator."""
    mean = cast(lambda k: lambda T: expectation(_s, _chance, lambda o: _each(o, k, T)), ESTIMATOR)
    valid = suppose(is_distribution(_s, _chance))
    estimates = suppose(Every(_s, lambda o: is_estimator(n, _p, _each(o))))
    k, job = fix("k", n)

    def outcome(o: Term) -> Theorem:
        now, won, lost = _each(o, k + 1, _T), _each(o, k, heads(_T, k)), _each(o, k, tails(_T, k))
        weight = _chance(o)
        weighted = weight * now <= _p * (weight * won) + (1 - _p) * (weight * lost)
        scaled = algebra(weighted, weight >= 0, now <= toss(_p, _each(o), k, _T))
        return settle(Implies(below(o, _s), weighted), scaled, valid, estimates(o), job, using=[o, k, _T])

    fair = termwise(mean(k + 1, _T) <= toss(_p, mean, k, _T), outcome)
    return granted(release(k, job, generalise(_T, fair)), valid, estimates)


def hits(jobs: Value, p: Term, J: Term) -> Term:
    """The estimator of the number of members of J that lie in T."""

    def estimate(k: Term, T: Term) -> Term:
        return Sum(jobs, lambda j: If(J(j), If(j < k, p, If(T(j), 1, 0)), 0))

    return cast(lambda k: lambda T: estimate(k, T), ESTIMATOR)


@lemma(n, _p, _J, _k, _T)
def hits_is_fair() -> Theorem:
    """`hits` meets the recurrence with equality."""
    W = hits(n, _p, _J)
    return termwise(W(_k + 1, _T) == toss(_p, W, _k, _T))


# at_least(p, s)(r): the chance of r heads or more in s tosses.
(at_least,) = recursive(
    {"at_least": (REAL, REAL)},
    [REAL],
    lambda p: [lambda r: If(r <= 0, 1, 0)],
    lambda p, s, fewer: [lambda r: p * fewer(r - 1) + (1 - p) * fewer(r)],
)


@lemma(_p, _s, _r)
def one_more_toss() -> Theorem:
    """The chance with no toss, and with one more toss than these."""
    first = Implies(_s <= 0, at_least(_p, _s)(_r) == If(_r <= 0, 1, 0))
    later = at_least(_p, _s + 1)(_r) == _p * at_least(_p, _s)(_r - 1) + (1 - _p) * at_least(_p, _s)(_r)
    return settle(And(first, Implies(_s >= 0, later)), unfold(at_least(_p, _s)), using=[_r])


@lemma(_p, _s, _r)
def is_chance() -> Theorem:
    """`at_least` lies in [0, 1], and is 1 if nothing is wanted."""

    def bounds(s: Term, r: Term) -> Term:
        return And(at_least(_p, s)(r) >= 0, at_least(_p, s)(r) <= 1, Implies(r <= 0, at_least(_p, s)(r) == 1))

    def claim(s: Term) -> Term:
        return ForAll(REAL, lambda r: bounds(s, r))

    def step(s: Term, started: Theorem, earlier: Theorem) -> Theorem:
        def one(r: Term) -> Theorem:
            mixed = use(part(one_more_toss(_p, s, r), 1), started)
            return compute(bounds(s + 1, r), mixed, earlier(r), earlier(r - 1), chance)

        return settle(claim(s + 1), one)

    chance, started = suppose(_CHANCE), suppose(_s >= 0)
    proved = stepwise(claim, settle(claim(cast(0)), lambda r: one_more_toss(_p, 0, r)), step)
    return granted(use(proved(_s), started)(_r), chance, started)


def _likely(start: Term, wanted: Value, odds: Term) -> Term:
    """From `start` tosses on, the chance is at least 1/odds."""
    return ForAll(INT, lambda s: Implies(s >= start, odds * at_least(_p, s)(wanted) >= 1))


def _one_more_head(start: Term, r: Term, odds: Term, signs: Theorem, likely: Theorem) -> Theorem:
    """d more tosses bring one more head with a chance of at least dp/(1 + dp)."""

    def gains(d: Term, scaled: Term) -> Term:
        return (1 + d * _p) * scaled >= d * _p

    def scaled(s: Term, wanted: Term) -> Term:
        return odds * at_least(_p, s)(wanted)

    def claim(d: Term) -> Term:
        return ForAll(INT, lambda s: Implies(s >= start + d, gains(d, scaled(s, r + 1))))

    def base(s: Term) -> Facts:
        sign = algebra(scaled(s, r + 1) >= 0, odds >= 0, at_least(_p, s)(r + 1) >= 0)
        return sign, is_chance(_p, s, r + 1)

    def step(d: Term, started: Theorem, earlier: Theorem) -> Theorem:
        def one(s: Term) -> Facts:
            now, head, tail = at_least(_p, s)(r + 1), at_least(_p, s - 1)(r), at_least(_p, s - 1)(r + 1)
            mixed = now == _p * head + (1 - _p) * tail
            x, y, z = (variable(name, REAL) for name in "xyz")
            known = _CHANCE, real(d) >= 0, x == _p * y + (1 - _p) * z, y >= 1, gains(d, z)
            grown = algebra(gains(d + 1, x), *known).where({x: odds * now, y: odds * head, z: odds * tail})
            spread = algebra(odds * now == _p * (odds * head) + (1 - _p) * (odds * tail), mixed)
            tossed = ground(Implies(s >= 1, mixed), one_more_toss(_p, s - 1, r + 1))
            return tossed, spread, grown, likely(s - 1), earlier(s - 1)

        return settle(claim(d + 1), one, started, signs)

    return stepwise(claim, settle(claim(cast(0)), base, signs), step)


@lemma(_p, _s, _k, _b, _g)
def heads_in_blocks() -> Theorem:
    """If a block of b tosses has a head with chance 1/g, then k blocks have k heads with chance 1/gᵏ."""

    def claim(r: Term) -> Term:
        return _likely(r * _b, r, power(_g, r))

    def step(r: Term, started: Theorem, earlier: Theorem) -> Theorem:
        odds = power(_g, r)
        signs = ground(And(_CHANCE, r * _b >= 0, odds >= 0), larger_base(_g, _g, r), started, given)
        gained = use(_one_more_head(r * _b, real(r), odds, signs, earlier)(_b), given)
        grown = ground(power(_g, r + 1) == odds * _g, unfold(odds), started)

        def one(s: Term) -> Facts:
            now = at_least(_p, s)(r + 1)
            known = (1 + _b * _p) * (odds * now) >= _b * _p, _b * _p >= 0, enough, grown.formula
            return gained(s), algebra(power(_g, r + 1) * now >= 1, *known)

        return settle(claim(r + 1), one, grown, given)

    enough = _g * (_b * _p) >= 1 + _b * _p
    given = suppose(And(_CHANCE, _b >= 0, _g >= 1, _b * _p >= 0, enough))
    base = settle(claim(cast(0)), lambda s: is_chance(_p, s, 0), unfold(power(_g, 0)), given)
    many = suppose(And(_k >= 0, _s >= _k * _b))
    return granted(use(use(stepwise(claim, base, step)(_k), many)(_s), many), given, many)
