"""The first-crossing assignment: each machine takes items, in order, until they exceed its capacity.

A machine whose capacity is negative is exceeded by no items at all, so it is passed.
"""

from proofs.language import *
from proofs.library.mathematics.sorting import *


@recursion(NUMBERS, INT, start=lambda a, i: i, sort=INT)
def passed(a: Term, i: Term, k: Term, at: Term) -> Term:
    return If(a(at) < 0, at + 1, at)


@define(INT, NUMBERS, INT)
def next_open(m: Term, a: Term, i: Term) -> Term:
    """The first machine from i on whose capacity is not negative, or m."""
    return passed(a, i, m - i)


def _place(m: Term, a: Term, b: Term, t: Term, machine: Term, filled: Term) -> list[Value]:
    crosses = filled + b(t) > a(machine)
    return [If(crosses, next_open(m, a, machine + 1), machine), If(crosses, 0, filled + b(t))]


first_crossing, _filled = recursive(
    {"first_crossing": INT, "filled": REAL},
    [INT, NUMBERS, NUMBERS],
    lambda m, a, b: [next_open(m, a, 0), 0],
    _place,
    [
        "The machine that takes item t, when each takes items of sizes b until they exceed its capacity a.",
        "What the machine that takes item t holds just before.",
    ],
)


@define(INT, INT, NUMBERS, NUMBERS, NUMBERS)
def crossing_by(n: Term, m: Term, a: Term, key: Term, b: Term) -> Term:
    """Each item's machine, when the items are taken by rising key."""
    order = Order(n, key)
    return Lambda(INT, lambda t: first_crossing(m, a, order.listed(b), order.rank(t)))


N, (capacity, item) = variable("N", INT), variables("a b", NUMBERS)
ASSIGNED = Lambda(INT, lambda t: first_crossing(m, capacity, item, t))
_FITS = [And(N >= 0, m >= 1), nonnegative(N, item), Sum(N, item) <= Sum(m, capacity)]
_SMALL = Every(N, lambda t: item(t) <= c)


_AT = passed(capacity, i, n)
_SKIPPED = Or(_AT == i, Sum(_AT, capacity) < Sum(i, capacity))


@lemma(
    [i, n],
    assume=[i >= 0, n >= 0],
    show=And(_AT >= i, _AT <= i + n, Or(capacity(_AT) >= 0, _AT == i + n), _SKIPPED),
)
def _passes(proof: Proof) -> None:
    proof.induction(n)


def _running(t: Term) -> Term:
    at, filled = ASSIGNED(t), _filled(m, capacity, item, t)
    return And(below(at, m), filled >= 0, filled <= capacity(at), Sum(at, capacity) + filled <= Sum(t, item))


_IN_TURN = Every(N, lambda s: Every(N, lambda t: Implies(s <= t, ASSIGNED(s) <= ASSIGNED(t))))
_FINDS_ROOM = Every(N, lambda t: load(t, item, ASSIGNED, ASSIGNED(t)) <= capacity(ASSIGNED(t)))


@lemma([item], assume=_FITS, show=And(is_schedule(N, m, ASSIGNED), _IN_TURN, _FINDS_ROOM))
def assigns(proof: Proof) -> None:
    """The items so far cover the capacities of the machines left behind, so the machines cannot run out."""

    def moves_on(t: Term) -> Theorem:
        return _passes(ASSIGNED(t) + 1, m - (ASSIGNED(t) + 1))

    proof.induction(_running, _passes(0, m - 0), moves_on, lambda t: prefix_le_sum(N, item, t + 1), up_to=N)
    with proof.show(_IN_TURN, "s") as s:
        proof.induction(lambda t: Implies(s <= t, ASSIGNED(s) <= ASSIGNED(t)), moves_on, up_to=N)
    with proof.show(_FINDS_ROOM, "t") as t:
        i = ASSIGNED(t)
        held = Lambda(
            INT,
            lambda k: load(k, item, ASSIGNED, i) == If(ASSIGNED(k) == i, _filled(m, capacity, item, k), 0),
        )
        proof.induction(lambda k: Implies(ASSIGNED(k) <= i, held(k)), moves_on, up_to=N)


def _overshoots(S: Term) -> Term:
    return Every(m, lambda i: Or(load(N, item, S, i) == 0, load(N, item, S, i) <= capacity(i) + c))


@lemma([item], assume=[*_FITS, _SMALL], show=_overshoots(ASSIGNED))
def overshoot(proof: Proof) -> None:
    """Only a machine's last item crosses its capacity."""
    proof.use(assigns(item))
    proof.induction(N)


_ORDER, _BY_KEY = Order(N, key), crossing_by(N, m, capacity, key, item)
_QUEUE = _ORDER.listed(item)
_TAKER = Lambda(INT, lambda r: first_crossing(m, capacity, _QUEUE, r))


@lemma(
    [N, capacity, key, item, c],
    assume=[*_FITS, _SMALL],
    show=And(is_schedule(N, m, _BY_KEY), _overshoots(_BY_KEY)),
)
def crosses_by_key(proof: Proof) -> None:
    proof.use(permutes(N, key))
    proof.use(assigns(_QUEUE), same_sum(N, key, item))
    proof.use(overshoot(_QUEUE), same_sum(N, key, item))
    proof.have(_overshoots(_BY_KEY), lambda i: same_total(N, key, lambda r: _TAKER(r) == i, item))


def _stretch(opener: Term, closer: Term) -> Term:
    def keys(t: Term) -> Term:
        if_taken = And(key(opener) <= key(t), key(t) <= key(closer))
        return If(_BY_KEY(t) == i, if_taken, Or(key(t) <= key(opener), key(closer) <= key(t)))

    before_last = total(N, lambda t: And(_BY_KEY(t) == i, t != closer), item)
    return And(Every(N, keys), before_last <= positive_part(capacity(i)))


_STRETCH = Exists(INT, lambda opener: Exists(INT, lambda closer: _stretch(opener, closer)))


@lemma([N, capacity, key, item, i], assume=_FITS, show=_STRETCH)
def takes_a_stretch(proof: Proof) -> None:
    """Machine i takes the keys from its first item's to its last's, and all but the last item fit."""
    proof.use(permutes(N, key))
    proof.use(assigns(_QUEUE), same_sum(N, key, item))
    mine = Lambda(INT, lambda r: _TAKER(r) == i)
    end = last(mine, N)
    opener, closer = _ORDER.at(first(mine, N)), _ORDER.at(end)
    proof.use(ends(N, mine, 0))
    with proof.show(_stretch(opener, closer).args[0], "t") as t:
        proof.use(ends(N, mine, _ORDER.rank(t)))
        for pair in (t, opener), (opener, t), (t, closer), (closer, t):
            proof.use(rises(N, key, *pair))
    earlier = Lambda(INT, lambda r: And(mine(r), r < end))
    others = total(N, lambda t: And(_BY_KEY(t) == i, t != closer), item)
    proof.termwise(
        others == total(N, lambda t: earlier(_ORDER.rank(t)), item), lambda t: ends(N, mine, _ORDER.rank(t))
    )
    proof.use(same_total(N, key, earlier, item))
    proof.use(sum_truncated(N, part_of(earlier, _QUEUE), If(end < 0, 0, end), part_of(mine, _QUEUE)))
    proof.have(_STRETCH, witness=[opener, closer])
