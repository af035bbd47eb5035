"""BlockPacking, by recursion over the jobs, and what its blocks satisfy.

A block is named after its first job. Jobs join the latest block of their machine in T until its predicted
load exceeds the cutoff P/(2λ); so a block that exceeds it is a shortest such prefix, and is non-tiny.
"""

from proofs.language import *
from proofs.library.scheduling.schedule_merging import *


def _scan(p: Term, T: Term, limit: Term, h: Term, j: Term, latest: Term, held: Term) -> list[Value]:
    joins, opens = And(T(j) == h, p(j) <= limit), Or(latest < 0, held > limit / 2)
    return [If(And(joins, opens), j, latest), If(joins, If(opens, 0, held) + p(j), held)]


latest_block, _held = recursive(
    {"latest_block": INT, "held": REAL},
    [SIZES, SCHEDULE, REAL, INT],
    lambda p, T, limit, h: [-1, 0],
    _scan,
    ["The latest block of T's machine h before job j, or −1.", "That block's predicted load so far."],
)


@define(SIZES, SCHEDULE, REAL)
def blocks(p: Term, T: Term, limit: Term) -> Term:
    """Each job's block; −1 for a large job."""
    return Lambda(INT, lambda j: If(p(j) > limit, -1, latest_block(p, T, limit, T(j), j + 1)))


@define(INT, SIZES, MAP, REAL)
def non_tiny_loads(n: Term, p: Term, block: Term, limit: Term) -> Term:
    """The items of the first crossing. A name that is no non-tiny block's has size 0, and changes nothing."""
    return Lambda(INT, lambda t: If(load(n, p, block, t) > limit / 2, load(n, p, block, t), 0))


@define(INT, INT, SIZES, SCHEDULE, SCHEDULE, REAL, NUMBERS, MAP)
def block_packing(
    n: Term, m: Term, p: Term, best: Term, T: Term, limit: Term, turn: Term, home: Term
) -> Term:
    """BlockPacking. Jobs above `limit` stay as in `best`. The others form blocks on T's machines; those above
    limit/2 are placed by first crossing in order of `turn`, and machine h's tiny one goes to home(h)."""
    block = blocks(p, T, limit)
    items = non_tiny_loads(n, p, block, limit)
    crossed = crossing_by(n, m, lambda i: small_load(n, p, limit, best, i), turn, items)
    return Lambda(
        INT, lambda j: If(p(j) > limit, best(j), If(items(block(j)) > 0, crossed(block(j)), home(T(j))))
    )


turn, home = variable("turn", NUMBERS), variable("home", MAP)
INJECTIVE = Every(
    m, lambda h: And(below(home(h), m), Every(m, lambda k: Implies(home(k) == home(h), k == h)))
)
PACKING = SETTING | {"tiny blocks go to distinct machines": INJECTIVE}
PACKED = block_packing(n, m, predicted, best, source, limit, turn, home)
BLOCK, cutoff = blocks(predicted, source, limit), limit / 2
weight = Lambda(INT, lambda t: load(n, predicted, BLOCK, t))
_ITEMS = non_tiny_loads(n, predicted, BLOCK, limit)
_CROSSED = crossing_by(n, m, y, turn, _ITEMS)
_GUEST = last(lambda h: home(h) == i, m)  # the machine of T whose tiny block goes to machine i
_h, _t = variables("h t", INT)


def latest(h: Term, j: Term) -> Term:
    return latest_block(predicted, source, limit, h, j)


_LATEST = latest(_h, j)


@lemma([_h, j], show=Or(_LATEST == -1, And(below(_LATEST, j), source(_LATEST) == _h)))
def _named(proof: Proof) -> None:
    proof.induction(j)


_NAMED = Every(
    n, lambda j: Or(predicted(j) > limit, And(below(BLOCK(j), j + 1), source(BLOCK(j)) == source(j)))
)


@lemma(show=_NAMED)
def blocks_are_named(proof: Proof) -> None:
    """A small job's block is named after a job, no later, on the same machine of T."""
    proof.have(_NAMED, lambda j: _named(source(j), j))


def _scanning(k: Term) -> Term:
    so_far, current = load(k, predicted, BLOCK, _t), latest(source(_t), k) == _t
    return And(
        Implies(_t >= k, so_far == 0),
        Implies(current, so_far == _held(predicted, source, limit, source(_t), k)),
        Implies(And(below(j, k), BLOCK(j) == _t), Or(current, so_far > cutoff)),
        so_far <= 3 * cutoff,
    )


@lemma([_t, j], assume=SETTING | {"block": _t >= 0}, show=_scanning(n))
def scanned(proof: Proof) -> None:
    """Block t grows only while it is the latest of its machine, and stays the latest while it is tiny."""
    proof.use(shares())
    proof.use(blocks_are_named())
    proof.induction(n, lambda k: _named(source(_t), k))


@lemma([q], assume=IN_SCENARIO, show=Every(n, lambda t: load(n, q, BLOCK, t) <= R))
def blocks_are_cheap(proof: Proof) -> None:
    """A block lies within one machine of T."""
    proof.use(blocks_are_named())
    with proof.show(Every(n, lambda t: load(n, q, BLOCK, t) <= R), "t") as t:
        proof.termwise(load(n, q, BLOCK, t) <= load(n, q, source, source(t)))


@lemma(assume=SETTING, show=And(Sum(n, _ITEMS) <= Sum(m, y), Every(n, lambda t: _ITEMS(t) <= 3 * cutoff)))
def _blocks_fit(proof: Proof) -> None:
    """The non-tiny blocks weigh no more than the room that the small jobs had in Ŝ."""
    proof.use(shares())
    proof.termwise(Sum(n, _ITEMS) <= Sum(n, weight), lambda t: proof.termwise(weight(t) >= 0))
    proof.use(sum_by_class(n, n, BLOCK, predicted))
    proof.termwise(total(n, lambda j: below(BLOCK(j), n), predicted) <= Sum(n, small))
    proof.have(Every(n, lambda t: _ITEMS(t) <= 3 * cutoff), lambda t: scanned(t, 0))


_crosses = Lambda(INT, lambda t: And(weight(t) > cutoff, _CROSSED(t) == i))
_TINY = latest(_GUEST, n)


def _arrives(j: Term) -> Term:
    tiny = And(source(j) == _GUEST, BLOCK(j) == _TINY, weight(_TINY) <= cutoff)
    return Implies(PACKED(j) == i, Or(large_jobs(i)(j), in_pieces(n, BLOCK, _crosses)(j), tiny))


@lemma([i], assume=PACKING, show=And(is_schedule(n, m, PACKED), Every(n, _arrives)))
def placed(proof: Proof) -> None:
    """A job reaches machine i as a large job, by first crossing, or in the one tiny block that it hosts."""
    proof.use(blocks_are_named())
    proof.use(crosses_by_key(n, y, turn, _ITEMS, 3 * cutoff), _blocks_fit())
    with proof.show(Every(n, _arrives), "j") as j:
        proof.use(ends(m, lambda h: home(h) == i, source(j)))
        proof.have(_arrives(j), scanned(BLOCK(j), j))


@lemma([i], assume=PACKING | {"machine": below(i, m)}, show=load(n, small, PACKED, i) <= y(i) + 2 * limit)
def blocks_received(proof: Proof) -> None:
    """A machine gets y, one more non-tiny block by first crossing, and one tiny block."""
    proof.use(shares())
    proof.use(placed(i))
    guest = If(weight(_TINY) <= cutoff, 1, 0) * weight(_TINY)
    proof.termwise(load(n, small, PACKED, i) <= total(n, in_pieces(n, BLOCK, _crosses), predicted) + guest)
    proof.use(regrouped(n, n, BLOCK, _crosses, predicted))
    proof.termwise(total(n, _crosses, weight) == load(n, _ITEMS, _CROSSED, i))
    proof.use(crosses_by_key(n, y, turn, _ITEMS, 3 * cutoff), _blocks_fit())


@lemma([q, i], assume=PACKING | ON_MACHINE, show=load(n, q, PACKED, i) <= (ceiling(2 * trust) + 1) * R)
def packing_is_robust(proof: Proof) -> None:
    """Machine i holds fewer than 2λ large jobs and blocks that fit, one that crossed, and a tiny one."""
    proof.use(shares())
    _, closer = proof.obtain("opener closer", takes_a_stretch(n, y, turn, _ITEMS, i), _blocks_fit())
    fitting = Lambda(INT, lambda t: And(_crosses(t), t != closer))
    others = total(n, lambda t: And(_CROSSED(t) == i, t != closer), _ITEMS)
    proof.termwise(total(n, fitting, weight) == others)
    proof.use(regrouped(n, n, BLOCK, fitting, predicted))
    proof.use(blocks_are_cheap(q))
    proof.use(few_pieces(n, BLOCK, fitting, predicted, cutoff, 2 * trust))
    parts = total(n, large_jobs(i), q) + total(n, in_pieces(n, BLOCK, fitting), q)
    for h in source(closer), _GUEST:
        proof.use(source_fits(h))
        parts += load(n, q, source, h)
    proof.termwise(load(n, q, PACKED, i) <= parts, proof.use(placed(i)), blocks_are_named())
