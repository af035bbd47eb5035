"""Any uncertainty set on identical machines: BlockPacking, a closer count of it (S1), and pouring (S2)."""

from fractions import Fraction

from proofs.language import *
from proofs.library.scheduling.block_packing import *
from proofs.library.scheduling.guarantees import never_exceeds
from proofs.library.scheduling.pouring import (
    POURED,
    poured_jobs_fit,
    pouring_is_consistent,
    pouring_is_robust,
)
from proofs.library.scheduling.worst_cases import listed

gamma, rho, predicted_optimum, robust_optimum = variables("γ γ_rob OPT OPT_rob", REAL)

ANY_TWO = (
    "Proved for any schedules Ŝ and T and any bounds P and R on their makespans; the optima are a special "
    "case. P and R may be 0, and the prediction need not lie in U."
)
ANY_ORDER = (
    "The paper's three free choices stay free: jobs are scanned by their numbers, which are arbitrary; any "
    "`turn` orders the non-tiny blocks; and any injection `home` places the tiny ones."
)

# Blocks of 2, 2 and 1 + 2 all reach machine 0, where y = 4: its load of 7 is above (1 + 1/λ)P = 6.
EXAMPLE = {
    n: 4, m: 2, trust: 2, predicted: [2, 2, 1, 2], best: [0, 0, 1, 1], P: 4,
    U: listed(4, (1, 0, 1, 0), (0, 1, 0, 1)), source: [0, 0, 1, 1], R: 1, turn: [0, 1, 2, 3], home: [0, 1],
}  # fmt: skip
# A non-tiny block and another machine's tiny block meet on machine 0: ⌈2λ⌉ + 1 = 2 pieces.
TWO_PIECES = {
    n: 3, trust: Fraction(1, 2), predicted: [1, 1, 0], best: [0, 1, 0], P: 1,
    U: listed(3, (1, 0, 1)), source: [0, 0, 1], R: 1, home: [1, 0],
}  # fmt: skip


def tradeoff(S: Term, predicted_bound: Value, robust_bound: Value) -> Term:
    return And(
        is_schedule(n, m, S),
        within(n, m, predicted, S, predicted_bound),
        robustly_within(n, m, U, S, robust_bound),
    )


def above(k: Value) -> Term:
    return 1 + k / trust


def _block_bounds(most: Term, received: Term) -> Term:
    def bounds(j: Term) -> Term:
        block = BLOCK(j)
        closed = Or(weight(block) > cutoff, block == latest(source(j), n))
        sizes = And(block >= 0, source(block) == source(j), weight(block) <= most, closed)
        return Implies(Not(predicted(j) > limit), sizes)

    cheap = Every(n, lambda t: never_exceeds(n, U, lambda j: BLOCK(j) == t, R))
    loads = Every(m, lambda i: small_load(n, predicted, limit, PACKED, i) <= y(i) + received)
    return And(Every(n, bounds), cheap, loads)


@theorem(
    name="lem:general-block-bounds",
    kind="lemma",
    assume=PACKING,
    show=_block_bounds(3 * cutoff, 2 * limit),
    example=EXAMPLE,
    variants=(
        Variant("no block exceeds P/λ", _block_bounds(limit, 2 * limit), counterexample={}),
        Variant("a machine receives at most y + P/λ", _block_bounds(3 * cutoff, limit), counterexample={}),
    ),
    notes=(
        "A block is tiny when its predicted load is at most P/(2λ). What needs proof, and is stated, is that "
        "only the last block of a machine of T can be.",
        ANY_TWO,
        ANY_ORDER,
    ),
)
def block_bounds(proof: Proof) -> None:
    """A block's predicted load is at most 3P/(2λ), and above P/(2λ) unless it is the tiny last block of its
    machine in T. Its worst case is at most R. A machine receives blocks of at most y + 2P/λ."""
    sizes, cheap, loads = _block_bounds(3 * cutoff, 2 * limit).args
    proof.have(sizes, blocks_are_named(), lambda j: scanned(BLOCK(j), j), name="a block closes past P/(2λ)")
    with proof.show(cheap, "t q", name="a block lies within one machine of T") as (_, q):
        proof.use(blocks_are_cheap(q))
    proof.have(loads, blocks_received, name="y, a block that crosses, and a tiny one")


_PUBLISHED, _COUNTED = 2 * trust + 4, ceiling(2 * trust) + 1


def _packs(proof: Proof) -> None:
    """What the paper's theorem and S1 share: all but the last weakening."""
    proof.have(is_schedule(n, m, PACKED), placed(0), name="first crossing places every block")
    with proof.show(within(n, m, predicted, PACKED, above(2) * P), "i", name="consistent") as i:
        proof.use(shares())
        proof.use(blocks_received(i))
        proof.termwise(load(n, predicted, PACKED, i) == kept(i) + load(n, small, PACKED, i))
    with proof.show(robustly_within(n, m, U, PACKED, _COUNTED * R), "q i", name="few pieces") as (q, i):
        proof.use(packing_is_robust(q, i))


@theorem(
    name="thm:general-uncertainty-tradeoff",
    assume=PACKING,
    show=tradeoff(PACKED, above(2) * P, _PUBLISHED * R),
    example=EXAMPLE,
    variants=(
        Variant("consistency 1 + 1/λ", tradeoff(PACKED, above(1) * P, _PUBLISHED * R), counterexample={}),
        Variant("robustness 2λ", tradeoff(PACKED, above(2) * P, 2 * trust * R), counterexample=TWO_PIECES),
    ),
    notes=(ANY_TWO, ANY_ORDER),
)
def general(proof: Proof) -> None:
    """On identical machines, BlockPacking is (1 + 2/λ)-consistent and (2λ + 4)-robust for any uncertainty
    set."""
    _packs(proof)
    with proof.show(robustly_within(n, m, U, PACKED, _PUBLISHED * R), "q", name="robust") as scenario:
        proof.use(source_fits(0, {q: scenario}))


@theorem(
    name="S1",
    kind="improvement",
    assume=PACKING,
    show=tradeoff(PACKED, above(2) * P, _COUNTED * R),
    example=EXAMPLE,
    variants=(
        Variant(
            "robustness ⌈2λ⌉",
            tradeoff(PACKED, above(2) * P, ceiling(2 * trust) * R),
            counterexample=TWO_PIECES,
        ),
    ),
    notes=(ANY_TWO, ANY_ORDER),
)
def closer_count(proof: Proof) -> None:
    """BlockPacking is (⌈2λ⌉ + 1)-robust, where the paper shows 2λ + 4."""
    _packs(proof)


# A 2-approximate Ŝ piles up two large jobs, and they stay.
PILED_UP = {
    n: 2, trust: 4, predicted: [1, 1], best: [0, 0], P: 2, gamma: 2, predicted_optimum: 1,
    U: listed(2, (1, 1)), source: [0, 1],
}  # fmt: skip
# A 5-approximate T puts five jobs on one of five machines. Predicted at 0, they form one tiny block.
ONE_BLOCK = {
    n: 5, m: 5, trust: Fraction(1, 4), predicted: [0] * 5, best: [0] * 5, P: 0, predicted_optimum: 0,
    U: listed(5, (1,) * 5), source: [0] * 5, rho: 5, home: [0, 1, 2, 3, 4],
}  # fmt: skip
_APPROXIMATE = (gamma * above(2) * predicted_optimum, _PUBLISHED * (rho * robust_optimum))


@theorem(
    name="thm:polytime-general-uncertainty",
    kind="corollary",
    assume={name: formula for name, formula in PACKING.items() if name != "T achieves R"}
    | {
        "Ŝ is γ-approximate": gamma * predicted_optimum >= P,
        "T is γ_rob-approximate": robustly_within(n, m, U, source, rho * robust_optimum),
    },
    show=tradeoff(PACKED, *_APPROXIMATE),
    example=EXAMPLE | {gamma: 1, rho: 1, predicted_optimum: 4, robust_optimum: 1},
    variants=(
        Variant(
            "consistency 1 + 2/λ, whatever γ",
            tradeoff(PACKED, above(2) * predicted_optimum, _APPROXIMATE[1]),
            counterexample=PILED_UP,
        ),
        Variant(
            "robustness 2λ + 4, whatever γ_rob",
            tradeoff(PACKED, _APPROXIMATE[0], _PUBLISHED * robust_optimum),
            counterexample=ONE_BLOCK,
        ),
    ),
    unchecked=(RUNNING_TIME,),
    notes=(
        "OPT and OPT_rob may be any numbers that the oracles' makespans are within γ and γ_rob of: the "
        "optima, or proved lower bounds on them. They may be 0, and the prediction need not lie in U.",
        ANY_ORDER,
    ),
)
def with_oracles(proof: Proof) -> None:
    """With γ- and γ_rob-approximate oracles, BlockPacking is γ(1 + 2/λ)-consistent and
    (2λ + 4)γ_rob-robust."""
    proof.use(general, {R: rho * robust_optimum}, name="BlockPacking on the oracles' schedules")
    proof.have(above(2) * P <= _APPROXIMATE[0], using=["λ", "Ŝ is γ-approximate"], name="P is at most γ·OPT")


# Machine 1 keeps its own group, and gets the end of one poured group and the start of the next.
THREE_PIECES = {
    n: 6, m: 3, trust: 1, predicted: [4, 1, 0, 0, 1, 4], best: [0, 1, 0, 0, 1, 2], P: 4,
    U: listed(6, (0, 0, 1, 1, 1, 0)), source: [0, 0, 0, 1, 2, 2], R: 1,
}  # fmt: skip


@theorem(
    name="S2",
    kind="improvement",
    assume=SETTING,
    show=tradeoff(POURED, above(1) * P, (ceiling(trust) + 2) * R),
    example=THREE_PIECES,
    variants=(
        Variant(
            "consistency 1 + 1/(2λ)",
            tradeoff(POURED, above(Fraction(1, 2)) * P, (ceiling(trust) + 2) * R),
            counterexample={predicted: [4, 4, 0, 0, 0, 0]},
        ),
        Variant(
            "robustness ⌈λ⌉ + 1", tradeoff(POURED, above(1) * P, (ceiling(trust) + 1) * R), counterexample={}
        ),
    ),
    notes=(
        "Jobs above P/λ stay where Ŝ has them. The other jobs of a machine of T are a group, which stays "
        "there if it weighs at most P/λ. The other groups are poured in order, job by job, moving on once a "
        "load exceeds P.",
        ANY_TWO,
    ),
)
def pours(proof: Proof) -> None:
    """On identical machines, pouring is (1 + 1/λ)-consistent and (⌈λ⌉ + 2)-robust for any uncertainty set."""
    proof.use(poured_jobs_fit(), name="the poured jobs fit")
    proof.use(pouring_is_consistent(), name="a machine passes P by one job or group")
    robust = robustly_within(n, m, U, POURED, (ceiling(trust) + 2) * R)
    with proof.show(robust, "q i", name="few pieces") as (q, i):
        proof.use(pouring_is_robust(q, i))
