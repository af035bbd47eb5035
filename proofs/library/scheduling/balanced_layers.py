"""Dealing a list of sizes to the machines, m at a time: the largest of a layer goes to the least loaded.

Positions in the list are 0, 1, 2, …; layer r holds the m from `layer_start(m, r)`.
"""

from proofs.language import *
from proofs.library.mathematics.sorting import *


@recursion(INT, start=0, sort=INT)
def layer_start(m: Term, r: Term, start: Term) -> Term:
    """r·m, where layer r starts."""
    return start + m


@recursion(INT, start=0, sort=INT)
def layer_of(m: Term, t: Term, r: Term) -> Term:
    return If(layer_start(m, r + 1) == t + 1, r + 1, r)


def _slots(m: Term, b: Term, r: Term) -> Order:
    """The places in layer r, by falling size."""
    return Order(m, cast(lambda s: -b(layer_start(m, r) + s), NUMBERS))


def _taken(m: Term, b: Term, r: Term, loads: Term, i: Term) -> Term:
    """The position in layer r that machine i takes."""
    return layer_start(m, r) + _slots(m, b, r).at(Order(m, loads).rank(i))


@recursion(INT, NUMBERS, start=lambda m, b: lambda i: 0, sort=NUMBERS)
def loads_before(m: Term, b: Term, r: Term, loads: Term) -> Value:
    return lambda i: loads(i) + b(_taken(m, b, r, loads, i))


@define(INT, NUMBERS, INT)
def dealt_to(m: Term, b: Term, t: Term) -> Term:
    """The machine that takes position t."""
    r = layer_of(m, t)
    return Order(m, loads_before(m, b, r)).at(_slots(m, b, r).rank(t - layer_start(m, r)))


_b, (_r, _t) = variable("b", NUMBERS), variables("r t", INT)
_DEALT = Lambda(INT, lambda t: dealt_to(m, _b, t))


def position(b: Term, r: Term, i: Term) -> Term:
    """The position in layer r that machine i takes."""
    return _taken(m, b, r, loads_before(m, b, r), i)


def _matched(r: Term) -> list[Theorem]:
    """In layer r, the machines and the places are matched by their ranks."""
    return [permutes(m, loads_before(m, _b, r)), permutes(*_slots(m, _b, r))]


_LATER = Implies(below(_r, j), layer_start(m, _r) + m <= layer_start(m, j))


@lemma([_r, j], assume=[m >= 1], show=And(layer_start(m, j) >= j, _LATER))
def starts(proof: Proof) -> None:
    """Layer j starts at position j or after, and after every position of an earlier layer r."""
    proof.induction(j)


def _in_layer(t: Term) -> Term:
    return And(layer_of(m, t) >= 0, below(t - layer_start(m, layer_of(m, t)), m))


@lemma([_b, _t], assume=[m >= 1, _t >= 0], show=And(_in_layer(_t), below(_DEALT(_t), m)))
def is_dealt(proof: Proof) -> None:
    proof.induction(_in_layer, up_to=_t)
    proof.have(below(_DEALT(_t), m), _matched(layer_of(m, _t)))


def by_layer(b: Term, f: Term, i: Term, layers: Term = n) -> Term:
    """The sum of f over the positions that machine i takes."""
    return Sum(layers, lambda r: f(position(b, r, i)))


@lemma([_b, _r, i], assume=[below(i, m)], show=below(position(_b, _r, i) - layer_start(m, _r), m))
def in_its_layer(proof: Proof) -> None:
    proof.have(below(position(_b, _r, i) - layer_start(m, _r), m), _matched(_r))


@lemma(
    [_b, f, i], assume=[n >= 0, below(i, m)], show=load(layer_start(m, n), f, _DEALT, i) == by_layer(_b, f, i)
)
def one_from_each_layer(proof: Proof) -> None:
    held = Lambda(INT, lambda t: If(_DEALT(t) == i, f(t), 0))
    with proof.induct(n) as r:
        start, mine = layer_start(m, r), position(_b, r, i)
        sizes = Lambda(INT, lambda s: f(start + s))
        proof.use(starts(0, r))
        with proof.fix("s", m) as s:
            found = layer_of(m, start + s)
            proof.have(found == r, is_dealt(_b, start + s), starts(r, found), starts(found, r))
            proof.have((_DEALT(start + s) == i) == (start + s == mine), _matched(r))
        proof.termwise(Sum(m, lambda s: held(start + s)) == only(m, mine - start, sizes))
        proof.use(in_its_layer(_b, r, i))
        proof.use(sum_single(m, mine - start, sizes))
        proof.use(sum_split(start, m, held))


@lemma(
    [_b, c, i, j],
    assume=[n >= 0, below(i, m), below(j, m), ForAll(INT, lambda t: And(_b(t) >= 0, _b(t) <= c))],
    show=by_layer(_b, _b, i) <= by_layer(_b, _b, j) + c,
)
def balanced(proof: Proof) -> None:
    """The fuller of two machines takes the smaller size, so their gap never exceeds the largest size."""
    proof.induction(
        lambda k: And(*(loads_before(m, _b, k)(x) == by_layer(_b, _b, x, k) for x in (i, j))), up_to=n
    )
    with proof.induct(n) as r:
        loads, mine, other = loads_before(m, _b, r), position(_b, r, i), position(_b, r, j)
        order = rises(m, loads, j, i), rises(*_slots(m, _b, r), mine.args[1], other.args[1])
        proof.have(Implies(loads(j) < loads(i), _b(mine) <= _b(other)), order, _matched(r))
