"""The proof of ThresholdSplit's ratios, in the paper's order. `threshold_split.py` states the theorems.

A machine's predicted load has two parts. The heavy jobs lie as in a good schedule for the prediction. The
others lie as in a good one for the upper sizes, and the threshold makes them small. Robustness is the same
argument with the two sides exchanged.
"""

from typing import NamedTuple

from proofs.language import *
from proofs.library.scheduling.threshold_split import *


class Side(NamedTuple):
    """The prediction with the heavy jobs, or the upper sizes with the others."""

    sizes: Term
    full: Term  # the oracle's schedule for all jobs
    span: Term  # its makespan
    part: Term  # the sizes of this side's jobs alone
    solved: Term  # the oracle's schedule for those
    factor: Term  # a job of the other side has `sizes` of at most this times that side's


H = heavy(high)
PREDICTED = Side(predicted, A_predicted, P, sizes_inside(H, predicted), S_heavy, 1 / trust * P / R)
UPPER = Side(high, A_upper, R, sizes_outside(H, high), S_light, trust * R / P)
SCALES = [trust > 0, P >= 0, R >= 0]
SOLVED = [trust > 0, RELATED.running]
for sizes, A, span, *_ in (PREDICTED, UPPER):
    SOLVED += [nonnegative(n, sizes), RELATED.feasible(A), RELATED.makespan(sizes, A, span)]


def _small(j: Term) -> Term:
    return If(H(j), high(j) <= UPPER.factor * predicted(j), predicted(j) <= PREDICTED.factor * high(j))


@lemma(assume=SOLVED, show=Every(n, _small))
def threshold(proof: Proof) -> None:
    """A heavy job has p⁺ ≤ λR/P·p̂, and any other p̂ ≤ P/(λR)·p⁺. A zero makespan has only zero sizes."""
    for side in (PREDICTED, UPPER):
        proof.use(vanishing(side.sizes, side.full, side.span))
    with proof.fix("j", n) as j:
        p, u = predicted(j), high(j)
        proof.have(
            _small(j), using=[*SCALES, p >= 0, u >= 0, Implies(P == 0, p == 0), Implies(R == 0, u == 0)]
        )


a, own, other = variables("a own other", SIZES)
S, X, Y = variables("S X Y", SCHEDULE)
k, B1, B2, B, alpha, beta = variables("k B₁ B₂ B α β", REAL)


def _lies(j: Term) -> Term:
    as_in_X, as_in_Y = And(S(j) == X(j), a(j) <= own(j)), And(S(j) == Y(j), a(j) <= k * other(j))
    return And(own(j) >= 0, other(j) >= 0, Or(as_in_X, as_in_Y))


@lemma(
    [a, S, B, own, X, B1, k, other, Y, B2],
    assume=[
        Every(n, _lies),
        RELATED.running,
        RELATED.within(own, X, B1),
        RELATED.within(other, Y, B2),
        k >= 0,
        B1 + k * B2 <= B,
    ],
    show=RELATED.within(a, S, B),
)
def two_parts(proof: Proof) -> None:
    """If each job lies as in X, or lies as in Y and is k times smaller, the makespan is at most B₁ + kB₂."""
    with proof.show(RELATED.within(a, S, B), "i") as i:
        whole, first, second = load(n, a, S, i), load(n, own, X, i), load(n, other, Y, i)
        parts = proof.termwise(whole <= first + k * second, lambda j: proof.have(k * other(j) >= 0))
        limits = [speed(i) > 0, first <= B1 * speed(i), second <= B2 * speed(i)]
        proof.have(whole <= B * speed(i), parts, using=[*limits, "h5", "h6"])


SPLIT, KEPT = threshold_split(high), restricted_split(high)
_GIVEN = [RELATED.running, nonnegative(n, high)]
_RATIOS = And(gamma >= 0, alpha == gamma * (1 + gamma / trust), beta == gamma * (1 + gamma * trust))


@lemma(
    [gamma, alpha, beta],
    assume=[*_GIVEN, _RATIOS, *solves(RELATED, high, gamma).values()],
    show=And(RELATED.near(predicted, alpha, SPLIT), RELATED.near(high, beta, SPLIT)),
)
def split_guarantee(proof: Proof) -> None:
    """ThresholdSplit is within γ(1 + γ/λ) on the prediction, and within γ(1 + γλ) on the upper sizes."""
    proof.use(threshold())
    for own, other, ratio in (PREDICTED, UPPER, alpha), (UPPER, PREDICTED, beta):
        with proof.show(RELATED.near(own.sizes, ratio, SPLIT), "X B") as (X, B):  # the optimum X achieves B
            close = proof.have(own.span <= gamma * B, at=[X, B, gamma * B])
            for side, Y, bound in (own, X, B), (other, other.full, other.span):  # fewer jobs take no longer
                proof.use(rescaled(RELATED, Y, (side.sizes, bound), (side.part, bound), 1))
                proof.have(RELATED.within(side.part, side.solved, gamma * bound), at=[Y, bound])
            first, second = (own.part, own.solved, gamma * B), (other.part, other.solved, gamma * other.span)
            adds_up = gamma * B + own.factor * (gamma * other.span) <= ratio * B
            proof.have(And(own.factor >= 0, adds_up), close, using=[_RATIOS, *SCALES])
            proof.use(two_parts(own.sizes, SPLIT, ratio * B, *first, own.factor, *second))


# Our improvement keeps the two full schedules, and does not solve the sides again.
_SIDES = (PREDICTED, UPPER, 1 + 1 / trust, gamma), (UPPER, PREDICTED, 1 + trust, rho)
_WITHIN = [RELATED.within(own.sizes, KEPT, loss * own.span) for own, _, loss, _ in _SIDES]


@lemma(assume=SOLVED, show=And(RELATED.feasible(KEPT), *_WITHIN))
def split_within(proof: Proof) -> None:
    """The split of the two full schedules is within (1 + 1/λ)P and (1 + λ)R."""
    proof.use(threshold())
    for own, other, loss, _ in _SIDES:
        proof.use(two_parts(own.sizes, KEPT, loss * own.span, *own[:3], own.factor, *other[:3]))


@lemma(
    assume=[*_GIVEN, *full_solves(RELATED, high, gamma, rho).values()],
    show=And(*(RELATED.near(own.sizes, oracle * loss, KEPT) for own, _, loss, oracle in _SIDES)),
)
def restricted_guarantee(proof: Proof) -> None:
    proof.use(split_within())
    for own, _, loss, oracle in _SIDES:
        with proof.show(RELATED.near(own.sizes, oracle * loss, KEPT), "X B") as (X, B):
            proof.have(own.span <= oracle * B, at=[X, B, oracle * B])
