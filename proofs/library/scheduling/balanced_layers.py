"""Dealing a list of sizes to the machines, m at a time: the largest of a layer goes to the least loaded.

Positions in the list are 0, 1, 2, …; layer r holds the m from `layer_start(m, r)`. The lemmas suppose m ≥ 1.
"""

from functools import cache

from proofs.kernel import (
    INT,
    REAL,
    And,
    ForAll,
    If,
    Implies,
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
from proofs.language import NUMBERS, SCHEDULE, Sum, load, only, sum_constant, sum_single
from proofs.language.tactics.instances import granted, settle
from proofs.language.tactics.steps import algebra, have, induct, lemma, supplied, under
from proofs.language.tactics.sums import by_induction, termwise
from proofs.library.mathematics.finite_sets import sum_split
from proofs.library.mathematics.sorting import Order
from proofs.library.scheduling.machines import m

(layer_start,) = recursive(
    {"layer_start": INT},
    [INT],
    lambda m: [0],
    lambda m, r, start: [start + m],
    ["r·m, where layer r starts."],
)
(layer_of,) = recursive(
    {"layer_of": INT}, [INT], lambda m: [0], lambda m, t, r: [If(layer_start(m, r + 1) == t + 1, r + 1, r)]
)


def _slots(m: Term, b: Term, r: Term) -> Order:
    """The places in layer r, by falling size."""
    return Order(m, cast(lambda s: -b(layer_start(m, r) + s), NUMBERS))


def _taken(m: Term, b: Term, r: Term, loads: Term, i: Term) -> Term:
    """The position in layer r that machine i takes."""
    return layer_start(m, r) + _slots(m, b, r).at(Order(m, loads).rank(i))


(loads_before,) = recursive(
    {"loads_before": NUMBERS},
    [INT, NUMBERS],
    lambda m, b: [lambda i: 0],
    lambda m, b, r, loads: [lambda i: loads(i) + b(_taken(m, b, r, loads, i))],
)


@define(INT, NUMBERS, INT)
def dealt_to(m: Term, b: Term, t: Term) -> Term:
    """The machine that takes position t."""
    r = layer_of(m, t)
    return Order(m, loads_before(m, b, r)).at(_slots(m, b, r).rank(t - layer_start(m, r)))


_b, _f, _most = variable("b", NUMBERS), variable("f", NUMBERS), variable("L", REAL)
_i, _h, _r, _s, _t = (variable(name, INT) for name in "ihrst")
_DEALT = cast(lambda t: dealt_to(m, _b, t), SCHEDULE)
SOME_MACHINE = suppose(m >= 1)


def _machines(r: Term) -> Order:
    return Order(m, loads_before(m, _b, r))


def _mine(r: Term, i: Term = _i) -> Term:
    return _taken(m, _b, r, loads_before(m, _b, r), i)


@cache
def _starts() -> Theorem:
    def claim(k: Term) -> Term:
        return And(layer_start(m, k) >= k, Implies(below(_r, k), layer_start(m, _r) + m <= layer_start(m, k)))

    return by_induction(claim, SOME_MACHINE)


def starts(earlier: Value, later: Value) -> Theorem:
    """Layer `later` starts at position `later` or after, and after every position of an earlier layer."""
    return _starts().where({_r: earlier})(later)


@cache
def _in_layer() -> Theorem:
    def claim(t: Term) -> Term:
        return And(layer_of(m, t) >= 0, below(t - layer_start(m, layer_of(m, t)), m))

    return by_induction(claim, SOME_MACHINE, lambda t: unfold(layer_start(m, layer_of(m, t))))


@lemma(_b, _t)
def is_machine() -> Theorem:
    """Every position from 0 on is dealt to one of the m machines."""
    r = layer_of(m, _t)
    slot = _t - layer_start(m, r)
    facts = [_slots(m, _b, r).has_rank(slot), _machines(r).has_index(_slots(m, _b, r).rank(slot))]
    return have(Implies(_t >= 0, below(_DEALT(_t), m)), _in_layer()(_t), facts)


def _matched(r: Term, i: Term) -> list[Theorem]:
    return [_machines(r).has_rank(i), _slots(m, _b, r).has_index(_machines(r).rank(i))]


@cache
def _one_each() -> Theorem:
    """Of layer r, machine i takes exactly one position."""
    t, slots = layer_start(m, _r) + _s, _slots(m, _b, _r)
    found, given = layer_of(m, t), And(_r >= 0, below(_s, m), below(_i, m))
    layer = have(Implies(given, found == _r), _in_layer()(t), starts(_r, found), starts(found, _r))
    facts = [slots.has_rank(_s), _machines(_r).has_index(slots.rank(_s)), *_matched(_r, _i)]
    return have(Implies(given, (_DEALT(t) == _i) == (t == _mine(_r))), layer, facts)


@cache
def _by_layer() -> Theorem:
    """Machine i's load, for any sizes f, is the sum over the layers of the position that it takes."""
    machine, held = suppose(below(_i, m)), cast(lambda t: If(_DEALT(t) == _i, _f(t), 0), NUMBERS)

    def next_layer(r: Term) -> list[Theorem]:
        start = layer_start(m, r)
        slot, sizes = _mine(r) - start, cast(lambda s: _f(start + s), NUMBERS)
        single = Sum(m, lambda s: held(start + s)) == only(m, slot, sizes)
        return [
            under(
                r >= 0,
                lambda sign: termwise(single, sign, machine, lambda s: _one_each().where({_r: r, _s: s})),
            ),
            sum_single(m, slot, sizes),
            sum_split(start, m, held),
            starts(0, r),
            *_matched(r, _i),
        ]

    return by_induction(
        lambda k: load(layer_start(m, k), _f, _DEALT, _i) == Sum(k, lambda r: _f(_mine(r))),
        next_layer,
        [machine, unfold(Sum(0, held))],
    )


def _grows(r: Term, i: Term) -> Theorem:
    """What the recursion says about machine i's load before and after layer r."""
    return settle(
        And(
            Implies(r <= 0, loads_before(m, _b, r)(i) == 0),
            Implies(r >= 0, loads_before(m, _b, r + 1)(i) == loads_before(m, _b, r)(i) + _b(_mine(r, i))),
        ),
        unfold(loads_before(m, _b, r)),
        using=[i],
    )


def between(b: Term, most: Value) -> Term:
    return ForAll(INT, lambda t: And(b(t) >= 0, b(t) <= most))


@cache
def _balanced() -> Theorem:
    """The fuller of two machines takes the smaller size, so their gap never exceeds the largest size."""
    machines, bounded = [suppose(below(_i, m)), suppose(below(_h, m))], suppose(between(_b, _most))

    def layer(r: Term) -> list[Theorem]:
        slot, other = (_mine(r, x).args[1] for x in (_i, _h))
        order = [_machines(r).rises(_h, _i), _slots(m, _b, r).rises(slot, other)]
        sizes = [bounded(_mine(r, x)) for x in (_i, _h)]
        return [*order, *sizes, *_matched(r, _i), *_matched(r, _h), _grows(r, _i), _grows(r, _h)]

    gap = induct(lambda r: loads_before(m, _b, r)(_i) <= loads_before(m, _b, r)(_h) + _most, layer, machines)
    added = induct(
        lambda k: loads_before(m, _b, k)(_i) == Sum(k, lambda r: _b(_mine(r))),
        lambda k: [_grows(k, _i), unfold(Sum(k, lambda r: _b(_mine(r))))],
    )(_r)
    by_layer = _by_layer().where({_f: _b})(_r)
    mine, other = (load(layer_start(m, _r), _b, _DEALT, x) for x in (_i, _h))
    loads = [added, by_layer, added.where({_i: _h}), by_layer.where({_i: _h})]
    return granted(have(Implies(_r >= 0, mine <= other + _most), gap(_r), loads), *machines)


def balanced(b: Term, most: Value, layers: Term, machines: tuple[Term, Term], bounded: Theorem) -> Theorem:
    """With all sizes from 0 to `most`, two machines' loads over whole layers differ by at most that."""
    values = {_b: b, _most: most, _r: layers, _i: machines[0], _h: machines[1]}
    return supplied(_balanced().where(values), bounded)


def falling(f: Term) -> Term:
    return ForAll(
        INT, lambda s: ForAll(INT, lambda t: Implies(And(s >= 0, s <= t), And(f(t) >= 0, f(t) <= f(s))))
    )


def heads(f: Term, layers: Value) -> Term:
    """The sum of the first size of each layer."""
    return Sum(layers, lambda r: f(layer_start(m, r)))


@cache
def _heads() -> Theorem:
    """A layer's first size is at most the mean of the layer before."""
    falls, machines = suppose(falling(_f)), cast(m, REAL)

    def claim(k: Term) -> Term:
        start = layer_start(m, k)
        return machines * heads(_f, k) + machines * _f(start) <= machines * _f(0) + Sum(start, _f)

    def next_layer(r: Term) -> list[Theorem]:
        start, head = layer_start(m, r), _f(layer_start(m, r + 1))
        mean = Sum(m, lambda s: head) <= Sum(m, lambda s: _f(start + s))
        facts = [starts(0, r), unfold(start)]
        grown = heads(_f, r + 1) == heads(_f, r) + _f(start)
        return [
            under(
                r >= 0,
                lambda sign: termwise(mean, sign, facts, lambda s: falls(start + s, layer_start(m, r + 1))),
            ),
            sum_constant(m, head),
            sum_split(start, m, _f),
            algebra(machines * heads(_f, r + 1) == machines * heads(_f, r) + machines * _f(start), grown),
            *facts,
        ]

    start = layer_start(m, _r)
    ahead = by_induction(claim, next_layer, SOME_MACHINE, unfold(Sum(0, _f)))(_r)
    sign = algebra(machines * _f(start) >= 0, machines >= 1, _f(start) >= 0)
    bound = machines * heads(_f, _r) <= machines * _f(0) + Sum(start, _f)
    return have(Implies(_r >= 0, bound), ahead, sign, falls(start, start), starts(0, _r), SOME_MACHINE)


def heads_bound(f: Term, layers: Value, falls: Theorem) -> Theorem:
    """If f falls, m times the sum of the layers' first sizes is at most m·f(0) plus all that is in them."""
    return supplied(_heads().where({_f: f, _r: layers}), falls)


@cache
def _below_heads() -> Theorem:
    falls, machine = suppose(falling(_f)), suppose(below(_i, m))
    smaller = termwise(
        Sum(_r, lambda r: _f(_mine(r))) <= heads(_f, _r),
        lambda r: [falls(layer_start(m, r), _mine(r)), starts(0, r), _matched(r, _i), machine],
    )
    return have(
        Implies(_r >= 0, load(layer_start(m, _r), _f, _DEALT, _i) <= heads(_f, _r)), smaller, _by_layer()(_r)
    )


def below_heads(b: Term, f: Term, layers: Term, i: Term, falls: Theorem) -> Theorem:
    """If f falls, and supposing i < m, machine i's load is at most the sum of the layers' first sizes."""
    return supplied(_below_heads().where({_b: b, _f: f, _r: layers, _i: i}), falls)
