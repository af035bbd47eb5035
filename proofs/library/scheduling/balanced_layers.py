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


_b, (_h, _r, _t) = variable("b", NUMBERS), variables("h r t", INT)
_DEALT = Lambda(INT, lambda t: dealt_to(m, _b, t))


def _mine(r: Term, i: Term) -> Term:
    return _taken(m, _b, r, loads_before(m, _b, r), i)


def _matched(r: Term) -> list[Theorem]:
    """In layer r, the machines and the places are matched by their ranks."""
    return [permutes(m, loads_before(m, _b, r)), permutes(*_slots(m, _b, r))]


def _starts(k: Term) -> Term:
    return And(layer_start(m, k) >= k, Implies(below(_r, k), layer_start(m, _r) + m <= layer_start(m, k)))


@lemma([_r, j], assume=[m >= 1], show=_starts(j))
def starts(proof: Proof) -> None:
    """Layer j starts at position j or after, and after every position of an earlier layer r."""
    proof.induction(_starts, up_to=j)


def _in_layer(t: Term) -> Term:
    return And(layer_of(m, t) >= 0, below(t - layer_start(m, layer_of(m, t)), m))


@lemma([_b, _t], assume=[m >= 1, _t >= 0], show=And(_in_layer(_t), below(_DEALT(_t), m)))
def is_dealt(proof: Proof) -> None:
    proof.induction(_in_layer, up_to=_t)
    proof.have(_in_layer(_t))
    proof.have(below(_DEALT(_t), m), _matched(layer_of(m, _t)))


def _takes(r: Term) -> Term:
    start = layer_start(m, r)
    return And(
        below(_mine(r, i) - start, m),
        Every(m, lambda s: (_DEALT(start + s) == i) == (start + s == _mine(r, i))),
    )


@lemma([_r, i], assume=[_r >= 0, below(i, m)], show=_takes(_r))
def _one_each(proof: Proof) -> None:
    """Of layer r, machine i takes exactly one position."""
    with proof.show(_takes(_r).args[1], "s") as s:
        t = layer_start(m, _r) + s
        proof.have(
            layer_of(m, t) == _r, is_dealt(_b, t), starts(_r, layer_of(m, t)), starts(layer_of(m, t), _r)
        )
        proof.have((_DEALT(t) == i) == (t == _mine(_r, i)), _matched(_r))
    proof.have(_takes(_r), _matched(_r))


def _by_layer(k: Term) -> Term:
    return load(layer_start(m, k), f, _DEALT, i) == Sum(k, lambda r: f(_mine(r, i)))


@lemma([f, i], assume=[n >= 0, below(i, m)], show=_by_layer(n))
def _load_by_layer(proof: Proof) -> None:
    held = Lambda(INT, lambda t: If(_DEALT(t) == i, f(t), 0))
    with proof.induct(_by_layer, up_to=n) as r:
        start = layer_start(m, r)
        slot, sizes = _mine(r, i) - start, Lambda(INT, lambda s: f(start + s))
        proof.use(_one_each(r, i))
        proof.termwise(Sum(m, lambda s: held(start + s)) == only(m, slot, sizes))
        proof.use(sum_single(m, slot, sizes))
        proof.use(sum_split(start, m, held), starts(0, r))


@lemma(
    [_b, c, i, _h],
    assume=[n >= 0, below(i, m), below(_h, m), ForAll(INT, lambda t: And(_b(t) >= 0, _b(t) <= c))],
    show=load(layer_start(m, n), _b, _DEALT, i) <= load(layer_start(m, n), _b, _DEALT, _h) + c,
)
def balanced(proof: Proof) -> None:
    """The fuller of two machines takes the smaller size, so their gap never exceeds the largest size."""
    for x in i, _h:
        proof.use(_load_by_layer(_b, x))
        proof.induction(
            lambda k, x=x: loads_before(m, _b, k)(x) == Sum(k, lambda r: _b(_mine(r, x))), up_to=n
        )
    with proof.induct(lambda r: loads_before(m, _b, r)(i) <= loads_before(m, _b, r)(_h) + c, up_to=n) as r:
        loads, slots = loads_before(m, _b, r), [_mine(r, x).args[1] for x in (i, _h)]
        order = rises(m, loads, _h, i), rises(*_slots(m, _b, r), *slots)
        proof.have(Implies(loads(_h) < loads(i), _b(_mine(r, i)) <= _b(_mine(r, _h))), order, _matched(r))


def falling(f: Term) -> Term:
    return ForAll(
        INT, lambda s: ForAll(INT, lambda t: Implies(And(s >= 0, s <= t), And(f(t) >= 0, f(t) <= f(s))))
    )


def heads(f: Term, layers: Value) -> Term:
    """The sum of the first size of each layer."""
    return Sum(layers, lambda r: f(layer_start(m, r)))


@lemma(
    [f, j], assume=[m >= 1, j >= 0, falling(f)], show=m * heads(f, j) <= m * f(0) + Sum(layer_start(m, j), f)
)
def heads_bound(proof: Proof) -> None:
    """A layer's first size is at most the mean of the layer before."""

    def ahead(k: Term) -> Term:
        return m * heads(f, k + 1) <= m * f(0) + Sum(layer_start(m, k), f)

    with proof.induct(ahead, up_to=j) as r:
        start, head = layer_start(m, r), f(layer_start(m, r + 1))
        proof.use(starts(0, r))
        proof.use(sum_lower_bound(m, lambda s: f(start + s), head))
        proof.use(sum_split(start, m, f))
        proof.have(m * heads(f, r + 1 + 1) == m * heads(f, r + 1) + m * head, using=[r >= 0])
    proof.use(starts(0, j))
    proof.have(m * heads(f, j) <= m * heads(f, j + 1), using=[heads(f, j) <= heads(f, j + 1), m >= 1])


@lemma(
    [_b, f, i],
    assume=[n >= 0, below(i, m), falling(f)],
    show=load(layer_start(m, n), f, _DEALT, i) <= heads(f, n),
)
def below_heads(proof: Proof) -> None:
    proof.use(_load_by_layer(f, i))
    proof.termwise(Sum(n, lambda r: f(_mine(r, i))) <= heads(f, n), lambda r: [_one_each(r, i), starts(0, r)])
