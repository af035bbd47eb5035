"""Any uncertainty set on identical machines: BlockPacking, a closer count of it (S1), and pouring (S2)."""

from fractions import Fraction

from proofs.kernel import (
    REAL,
    And,
    Every,
    Implies,
    Not,
    Or,
    Term,
    Theorem,
    Value,
    cast,
    invert,
    reciprocal,
    substitute,
    variable,
)
from proofs.language import ceiling, is_schedule
from proofs.language.checking.statement import RUNNING_TIME, Proof, Statement, Variant
from proofs.language.tactics.instances import compute, settle, use
from proofs.language.tactics.steps import apply, both, each, fix, part, release
from proofs.library.scheduling import block_packing as blocks
from proofs.library.scheduling import pouring
from proofs.library.scheduling.block_packing import BLOCK, INJECTIVE, home, latest_block, turn, weight
from proofs.library.scheduling.guarantees import never_exceeds
from proofs.library.scheduling.machines import m, n, robustly_within, within
from proofs.library.scheduling.schedule_merging import (
    LIMIT,
    MACHINE,
    SCENARIO,
    SETTING,
    P,
    R,
    U,
    best,
    i,
    in_every_scenario,
    large,
    limit,
    on_every_machine,
    predicted,
    q,
    small_load,
    source,
    trust,
    with_quotient,
)
from proofs.library.scheduling.worst_cases import listed

PACKED, POURED = (substitute(schedule, {limit: LIMIT}) for schedule in (blocks.PACKED, pouring.POURED))
PACKING = SETTING | {"tiny blocks go to distinct machines": INJECTIVE}
gamma, rho = variable("γ", REAL), variable("γ_rob", REAL)
predicted_optimum, robust_optimum = variable("OPT", REAL), variable("OPT_rob", REAL)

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
    """1 + k/λ."""
    return 1 + (reciprocal(trust) if cast(k) is cast(1) else k * reciprocal(trust))


def _block_bounds(cutoff: Term, most: Term, received: Term) -> Term:
    def bounds(j: Term) -> Term:
        block = BLOCK(j)
        is_last = block == latest_block(predicted, source, limit, source(j), n)
        sizes = And(
            block >= 0, source(block) == source(j), weight(block) <= most, Or(weight(block) > cutoff, is_last)
        )
        return Implies(Not(large(j)), sizes)

    def load(i: Term) -> Term:
        return (
            small_load(n, predicted, limit, blocks.PACKED, i)
            <= small_load(n, predicted, limit, best, i) + received
        )

    cheap = Every(n, lambda t: never_exceeds(n, U, lambda j: BLOCK(j) == t, R))
    return And(Every(n, bounds), cheap, Every(m, load))


_BOUNDS = _block_bounds(limit / 2, 3 * (limit / 2), 2 * limit)


def _bound_blocks(proof: Proof) -> Theorem:
    sizes = each(_BOUNDS.args[0], blocks.inside, blocks.tiny_is_last, lambda j: blocks.light(BLOCK(j)))
    proof.note("a block closes with the job that takes it past P/(2λ), and no small job exceeds P/λ", sizes)
    t, named = fix("t", n)
    cheap = release(t, named, release(q, SCENARIO, apply(blocks.cheap(t), named)))
    proof.note("a block lies within one machine of T", cheap)
    loads = release(i, MACHINE, blocks.blocks_received())
    proof.note("a machine gets y, one more non-tiny block by first crossing, and one tiny block", loads)
    return with_quotient(both(sizes, cheap, loads))


BLOCK_BOUNDS = Statement(
    id="lem:general-block-bounds",
    kind="lemma",
    says="A block's predicted load is at most 3P/(2λ), and above P/(2λ) unless it is the tiny last block of "
    "its machine in T. Its worst case is at most R. A machine receives blocks of at most y + 2P/λ.",
    hypotheses=PACKING,
    conclusion=substitute(_BOUNDS, {limit: LIMIT}),
    proof=_bound_blocks,
    example=EXAMPLE,
    variants=tuple(
        Variant(says, substitute(_block_bounds(limit / 2, *bounds), {limit: LIMIT}), counterexample={})
        for says, bounds in {
            "no block exceeds P/λ": (limit, 2 * limit),
            "a machine receives at most y + P/λ": (3 * (limit / 2), limit),
        }.items()
    ),
    notes=(
        "A block is tiny when its predicted load is at most P/(2λ). What needs proof, and is stated, is that "
        "only the last block of a machine of T can be.",
        ANY_TWO,
        ANY_ORDER,
    ),
)


def _packs(proof: Proof, pieces: Term) -> Theorem:
    assigned = with_quotient(each(is_schedule(n, m, blocks.PACKED), blocks.placed))
    proof.note("the non-tiny blocks weigh at most Σ y, so first crossing places them all", assigned)
    consistent = on_every_machine(with_quotient(blocks.predicted_load()), above(2) * P)
    proof.note("a machine's large jobs take at most P − y, and its blocks at most y + 2P/λ", consistent)
    robust = in_every_scenario(with_quotient(blocks.robust_load()), pieces)
    proof.note(
        "fewer than 2λ large jobs and blocks fit in P; one more block crosses, and one is tiny", robust
    )
    return both(assigned, consistent, robust)


_PUBLISHED, _COUNTED = 2 * trust + 4, ceiling(2 * trust) + 1
_MORE_CONSISTENT = "consistency 1 + 1/λ"

GENERAL = Statement(
    id="thm:general-uncertainty-tradeoff",
    kind="theorem",
    says="On identical machines, BlockPacking is (1 + 2/λ)-consistent and (2λ + 4)-robust for any "
    "uncertainty set.",
    hypotheses=PACKING,
    conclusion=tradeoff(PACKED, above(2) * P, _PUBLISHED * R),
    proof=lambda proof: _packs(proof, _PUBLISHED),
    example=EXAMPLE,
    variants=(
        Variant(_MORE_CONSISTENT, tradeoff(PACKED, above(1) * P, _PUBLISHED * R), counterexample={}),
        Variant("robustness 2λ", tradeoff(PACKED, above(2) * P, 2 * trust * R), counterexample=TWO_PIECES),
    ),
    notes=(ANY_TWO, ANY_ORDER),
)

S1 = Statement(
    id="S1",
    kind="improvement",
    says="BlockPacking is (⌈2λ⌉ + 1)-robust, where the paper shows 2λ + 4.",
    hypotheses=PACKING,
    conclusion=tradeoff(PACKED, above(2) * P, _COUNTED * R),
    proof=lambda proof: _packs(proof, _COUNTED),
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


def _with_oracles(proof: Proof) -> Theorem:
    packed = use(proof.use(GENERAL, {R: rho * robust_optimum}), proof.given())
    proof.note("run BlockPacking on the oracles' schedules, with P the predicted makespan of Ŝ", packed)
    larger = compute(above(2) * P <= _APPROXIMATE[0], proof.given("λ", "Ŝ is γ-approximate"), invert(trust))
    consistent = settle(within(n, m, predicted, PACKED, _APPROXIMATE[0]), part(packed, 1), larger)
    return both(part(packed, 0), proof.note("P is at most γ·OPT", consistent), part(packed, 2))


POLYNOMIAL = Statement(
    id="thm:polytime-general-uncertainty",
    kind="corollary",
    says="With γ- and γ_rob-approximate oracles, BlockPacking is γ(1 + 2/λ)-consistent and (2λ + "
    "4)γ_rob-robust.",
    hypotheses={name: formula for name, formula in PACKING.items() if name != "T achieves R"}
    | {
        "Ŝ is γ-approximate": gamma * predicted_optimum >= P,
        "T is γ_rob-approximate": robustly_within(n, m, U, source, rho * robust_optimum),
    },
    conclusion=tradeoff(PACKED, *_APPROXIMATE),
    proof=_with_oracles,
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


def _pours(proof: Proof) -> Theorem:
    assigned = with_quotient(each(is_schedule(n, m, pouring.POURED), pouring.placed))
    proof.note("the sizes sum to at most mP, so the pouring places every job", assigned)
    consistent = on_every_machine(with_quotient(pouring.predicted_load()), above(1) * P)
    proof.note("a machine passes P by one small job, or by the group that stayed", consistent)
    robust = in_every_scenario(with_quotient(pouring.robust_load()), ceiling(trust) + 2)
    proof.note(
        "fewer than λ large jobs and whole groups fit in P; two groups are cut, and one stayed", robust
    )
    return both(assigned, consistent, robust)


# Machine 1 keeps its own group, and gets the end of one poured group and the start of the next.
THREE_PIECES = {
    n: 6, m: 3, trust: 1, predicted: [4, 1, 0, 0, 1, 4], best: [0, 1, 0, 0, 1, 2], P: 4,
    U: listed(6, (0, 0, 1, 1, 1, 0)), source: [0, 0, 0, 1, 2, 2], R: 1,
}  # fmt: skip

S2 = Statement(
    id="S2",
    kind="improvement",
    says="On identical machines, pouring is (1 + 1/λ)-consistent and (⌈λ⌉ + 2)-robust for any uncertainty "
    "set.",
    hypotheses=SETTING,
    conclusion=tradeoff(POURED, above(1) * P, (ceiling(trust) + 2) * R),
    proof=_pours,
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

STATEMENTS = (BLOCK_BOUNDS, GENERAL, POLYNOMIAL, S1, S2)
