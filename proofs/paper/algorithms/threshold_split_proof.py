"""The proof of ThresholdSplit's ratios, in the paper's order. `threshold_split.py` states the theorems.

A machine's predicted load has two parts. The heavy jobs lie as in a good schedule for the prediction. The
others lie as in a good one for the upper sizes, and the threshold makes them small. Robustness is the same
argument with the two sides exchanged.
"""

from collections.abc import Callable, Sequence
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
        proof.use(vanishing(RELATED, side.sizes, side.full, side.span))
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


def _guarantee(again: bool) -> Callable[..., Theorem]:
    """With `again`, the two sides are solved again, as in the paper; without, the full schedules serve."""
    S = threshold_split(high) if again else restricted_split(high)
    loss, robust = (gamma, gamma) if again else (cast(1, REAL), rho)
    oracles = solves(RELATED, high, gamma) if again else full_solves(RELATED, high, gamma, rho)
    ratios = And(
        gamma >= 0,
        robust >= 0,
        alpha == gamma * (1 + loss * (1 / trust)),
        beta == robust * (1 + loss * trust),
    )

    def placed(proof: Proof, side: Side, X: Term, B: Term) -> tuple[Term, Term, Term]:
        """Sizes, a schedule and its bound for one side's jobs, if X is within B on all jobs."""
        if not again:
            return side.sizes, side.full, side.span
        proof.use(rescaled(RELATED, X, (side.sizes, B), (side.part, B), 1))  # fewer jobs take no longer
        proof.have(RELATED.within(side.part, side.solved, gamma * B), at=[X, B])
        return side.part, side.solved, gamma * B

    @lemma(
        [gamma, rho, alpha, beta],
        assume=[RELATED.running, nonnegative(n, high), ratios, *oracles.values()],
        show=And(RELATED.near(predicted, alpha, S), RELATED.near(high, beta, S)),
    )
    def guarantee(proof: Proof) -> None:
        proof.use(threshold())
        for own, other, oracle, ratio in (PREDICTED, UPPER, gamma, alpha), (UPPER, PREDICTED, robust, beta):
            with proof.show(RELATED.near(own.sizes, ratio, S), "X B") as (X, B):  # X achieves B
                proof.have(RELATED.within(own.sizes, own.full, oracle * B), at=[X, B])
                close = proof.have(own.span <= oracle * B, at=[oracle * B])
                first, second = placed(proof, own, X, B), placed(proof, other, other.full, other.span)
                adds_up = And(own.factor >= 0, first[2] + own.factor * second[2] <= ratio * B)
                proof.have(adds_up, close, using=[ratios, *SCALES])
                proof.use(two_parts(own.sizes, S, ratio * B, *first, own.factor, *second))

    return guarantee


_solving_again, _solving_twice = _guarantee(True), _guarantee(False)


def split_guarantee(
    machines: Machines, upper: Term, ratios: Sequence[Value], *, again: bool = True
) -> Theorem:
    """For ratios (γ, ρ, α, β): the split is within α on the prediction, and within β on the upper sizes.

    Solving the sides again, α = γ(1 + γ/λ) and β = γ(1 + γλ). Otherwise α = γ(1 + 1/λ) and β = ρ(1 + λ).
    """
    return (_solving_again if again else _solving_twice)(*ratios, machines.values | {high: upper})


_SPLIT, _LIMITS = restricted_split(high), ((1 + 1 / trust) * P, (1 + trust) * R)
_WITHIN = RELATED.within(predicted, _SPLIT, _LIMITS[0]), RELATED.within(high, _SPLIT, _LIMITS[1])


@lemma(assume=SOLVED, show=And(RELATED.feasible(_SPLIT), *_WITHIN))
def _within(proof: Proof) -> None:
    proof.use(threshold())
    for own, other, limit in (PREDICTED, UPPER, _LIMITS[0]), (UPPER, PREDICTED, _LIMITS[1]):
        proof.have(And(own.factor >= 0, own.span + own.factor * other.span <= limit), using=SCALES)
        proof.use(two_parts(own.sizes, _SPLIT, limit, *own[:3], own.factor, *other[:3]))


def split_within(machines: Machines, values: dict[Term, Value] | None = None) -> Theorem:
    """The split of the two full schedules is feasible, and within (1 + 1/λ)P and (1 + λ)R."""
    return _within(machines.values | (values or {}))
