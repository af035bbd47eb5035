"""BlockPacking, by recursion over the jobs, and what its blocks satisfy.

A block is named after its first job. Jobs join the latest block of their machine in T until its predicted
load exceeds the cutoff P/(2λ); so a block that exceeds it is a shortest such prefix, and is non-tiny.
"""

from functools import cache

from proofs.kernel import (
    INT,
    REAL,
    And,
    Every,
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
    recursive,
    suppose,
    unfold,
    variable,
)
from proofs.language import (
    MAP,
    NUMBERS,
    SCHEDULE,
    SET,
    SIZES,
    Sum,
    ceiling,
    load,
    nonnegative,
    sum_by_class,
    total,
)
from proofs.language.tactics.instances import settle
from proofs.language.tactics.steps import each, have, lemma, under
from proofs.language.tactics.sums import by_induction, termwise
from proofs.library.mathematics.finite_sets import ends, last, load_signs, regrouped
from proofs.library.mathematics.sorting import Order
from proofs.library.scheduling.first_crossing import Crossing, crossing_by
from proofs.library.scheduling.machines import m, n
from proofs.library.scheduling.schedule_merging import (
    GIVEN,
    KEPT,
    MACHINE,
    SMALL,
    P,
    R,
    best,
    few_on_machine,
    i,
    job_facts,
    large,
    large_load,
    limit,
    limit_sign,
    predicted,
    q,
    scenario_signs,
    shares,
    small_load,
    small_total,
    source,
    source_load,
    trust,
)


def _scan(p: Term, T: Term, limit: Term, h: Term, j: Term, latest: Term, held: Term) -> list[Value]:
    joins, opens = And(T(j) == h, p(j) <= limit), Or(latest < 0, held > limit / 2)
    return [If(And(joins, opens), j, latest), If(joins, If(opens, 0, held) + p(j), held)]


latest_block, _HELD = recursive(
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
PACKED = block_packing(n, m, predicted, best, source, limit, turn, home)
BLOCK, _ORDER = blocks(predicted, source, limit), Order(n, turn)
_ITEMS, _CUTOFF = non_tiny_loads(n, predicted, BLOCK, limit), limit / 2
_QUEUE = _ORDER.listed(_ITEMS)
_h, _j, _t = (variable(name, INT) for name in "hjt")


def weight(t: Value, length: Value = n) -> Term:
    """The predicted load of block t."""
    return load(length, predicted, BLOCK, t)


def _latest(h: Term, j: Term) -> Term:
    return latest_block(predicted, source, limit, h, j)


def _held(h: Term, j: Term) -> Term:
    return _HELD(predicted, source, limit, h, j)


@cache
def _named() -> Theorem:
    def claim(k: Term) -> Term:
        name = _latest(_h, k)
        return Or(name == -1, And(below(name, k), source(name) == _h))

    return by_induction(claim)


@lemma(_j)
def inside() -> Theorem:
    """A small job's block is named after a job, no later, on the same machine of T."""
    block = BLOCK(_j)
    claim = Implies(
        _j >= 0, If(large(_j), block == -1, And(below(block, _j + 1), source(block) == source(_j)))
    )
    return have(claim, _named().where({_h: source(_j)})(_j), unfold(_latest(source(_j), _j)))


@cache
def _scanned() -> Theorem:
    """Block t, of T's machine h, grows only while it is the latest, and stays the latest while it is tiny."""
    h = source(_t)

    def claim(k: Term) -> Term:
        so_far, current = weight(_t, k), _latest(h, k) == _t
        return Implies(
            And(_t >= 0, k <= n),
            And(
                Implies(_t >= k, so_far == 0),
                Implies(current, so_far == _held(h, k)),
                Implies(And(below(_j, k), BLOCK(_j) == _t), Or(current, so_far > _CUTOFF)),
                so_far <= 3 * _CUTOFF,
            ),
        )

    def facts(k: Term) -> list[Theorem]:
        return [unfold(_held(h, k)), inside(k), _named().where({_h: h})(k), GIVEN["prediction"](k)]

    return by_induction(claim, facts, limit_sign())(n)


def light(t: Term) -> Theorem:
    """Block t weighs at most 3P/(2λ)."""
    return have(Implies(t >= 0, weight(t) <= 3 * _CUTOFF), _scanned().where({_t: t}), GIVEN["sizes"])


@lemma(_j)
def tiny_is_last() -> Theorem:
    """A tiny block is the last of its machine in T."""
    block = BLOCK(_j)
    tiny = And(below(_j, n), block >= 0, weight(block) <= _CUTOFF)
    return have(Implies(tiny, block == _latest(source(_j), n)), _scanned().where({_t: block}), inside(_j))


@lemma(_t)
def cheap() -> Theorem:
    """Block t takes at most R in scenario q."""
    mine = load(n, q, BLOCK, _t)
    within_source = under(
        _t >= 0,
        lambda named: termwise(
            mine <= load(n, q, source, source(_t)), named, inside, lambda j: scenario_signs()(j)
        ),
    )
    return have(Implies(_t >= 0, mine <= R), within_source, source_load(source(_t)))


@cache
def _crossing() -> Crossing:
    """The non-tiny blocks weigh no more than the room that the small jobs had in Ŝ."""
    y = cast(lambda i: small_load(n, predicted, limit, best, i), NUMBERS)
    by_block = sum_by_class(n, n, BLOCK, predicted)
    room = have(
        Sum(n, _QUEUE) <= Sum(m, y),
        _ORDER.listed_sum(_ITEMS),
        termwise(
            Sum(n, _ITEMS) <= Sum(n, weight),
            lambda t: load_signs(GIVEN["prediction"], n, predicted, BLOCK, t),
        ),
        by_block,
        termwise(by_block.formula.args[1] <= SMALL, job_facts),
        small_total(best),
    )
    signs = each(nonnegative(n, _QUEUE), limit_sign())
    return Crossing(n, y, _QUEUE, (have(m >= 1, GIVEN["sizes"]), signs, room))


def _crosses_to_i(t: Term) -> Term:
    return And(weight(t) > _CUTOFF, _crossing().machine(_ORDER.rank(t)) == i)


_GUEST = last(m, lambda h: home(h) == i)  # the machine of T whose tiny block goes to machine i


def _home(h: Term) -> Theorem:
    return suppose(INJECTIVE)(h)


@lemma(_j)
def placed() -> Theorem:
    """The three ways in which job j can reach machine i."""
    block, run = BLOCK(_j), _crossing()
    crossed = And(below(block, n), _crosses_to_i(block))
    tiny = And(block >= 0, source(_j) == _GUEST, block == _latest(_GUEST, n), weight(block) <= _CUTOFF)
    ways = Implies(PACKED(_j) == i, Or(KEPT(_j), crossed, tiny))
    return settle(
        Implies(below(_j, n), And(below(PACKED(_j), m), ways)),
        [inside(_j), tiny_is_last(_j), job_facts(_j), limit_sign()],
        [_ORDER.has_rank(block), run.assigns(_ORDER.rank(block))],
        [_home(source(_j)), ends(m, lambda h: home(h) == i, source(_j))],
        using=[_GUEST],
    )


@cache
def blocks_received() -> Theorem:
    """Machine i receives blocks of predicted load at most y + 2P/λ."""
    run, tiny = _crossing(), _latest(_GUEST, n)
    by_block = regrouped(n, n, BLOCK, _crosses_to_i, predicted)
    by_turn = _ORDER.same_total(lambda r: run.machine(r) == i, _ITEMS)
    bounded = Every(n, lambda r: _QUEUE(r) <= 3 * _CUTOFF)
    guest = total(n, lambda j: And(BLOCK(j) == tiny, weight(tiny) <= _CUTOFF), predicted)
    received = small_load(n, predicted, limit, PACKED, i)
    return have(
        received <= run.capacity(i) + 2 * limit,
        termwise(received <= by_block.formula.args[1] + guest, placed, job_facts),
        [by_block, termwise(by_block.formula.args[0] == by_turn.formula.args[1]), by_turn],
        run.overshoot(
            i, 3 * _CUTOFF, each(bounded, _ORDER.has_index, lambda r: light(_ORDER.at(r)), limit_sign())
        ),
        under(weight(tiny) <= _CUTOFF, lambda case: termwise(guest == weight(tiny), case)),
        under(weight(tiny) > _CUTOFF, lambda case: termwise(guest == 0, case)),
        [limit_sign(), shares(), MACHINE, GIVEN["sizes"]],
    )


@cache
def predicted_load() -> Theorem:
    """Machine i's predicted load is at most P + 2P/λ."""
    mine, kept = load(n, predicted, PACKED, i), large_load(n, predicted, limit, best, i)
    parts = termwise(mine == kept + small_load(n, predicted, limit, PACKED, i))
    return have(mine <= P + 2 * limit, parts, blocks_received(), shares(), MACHINE)


@cache
def robust_load() -> Theorem:
    """Machine i holds fewer than 2λ large jobs and blocks that fit, one that crossed, and a tiny one."""
    run = _crossing()
    end = run.last_on(i)
    fitting = cast(lambda t: And(_crosses_to_i(t), _ORDER.rank(t) < end), SET)
    by_turn = _ORDER.same_total(lambda r: And(run.machine(r) == i, r < end), _ITEMS)
    few = few_on_machine(
        (n, fitting, weight, lambda t: load(n, q, BLOCK, t)),
        _CUTOFF,
        2 * trust,
        cheap,
        termwise(total(n, fitting, weight) == by_turn.formula.args[1]),
        [by_turn, run.fits_but_last(i), shares(), MACHINE],
    )
    by_block = regrouped(n, n, BLOCK, fitting, q)
    closing = If(_ORDER.at(end) < 0, 0, _ORDER.at(end))
    pieces = (
        total(n, KEPT, q) + by_block.formula.args[1] + load(n, q, BLOCK, closing) + load(n, q, source, _GUEST)
    )

    def covered(j: Term) -> list[Theorem]:
        no_later = ends(n, lambda r: run.machine(r) == i, _ORDER.rank(BLOCK(j)))
        return [placed(j), scenario_signs()(j), _ORDER.has_rank(BLOCK(j)), no_later]

    mine = load(n, q, PACKED, i)
    facts = [termwise(mine <= pieces, covered), by_block, few, cheap(closing), source_load(_GUEST)]
    return have(mine <= (ceiling(2 * trust) + 1) * R, facts)
