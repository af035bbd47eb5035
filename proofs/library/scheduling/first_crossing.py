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


def _passing(k: Term) -> Term:
    at = passed(capacity, i, k)
    skipped = Or(at == i, Sum(at, capacity) < Sum(i, capacity))
    return And(at >= i, at <= i + k, Or(capacity(at) >= 0, at == i + k), skipped)


@lemma([i], assume=[i >= 0, i <= m], show=_passing(m - i))
def _passes(proof: Proof) -> None:
    with proof.induct(_passing, up_to=m - i) as k:
        at = passed(capacity, i, k)
        proof.have(Sum(at + 1, capacity) == Sum(at, capacity) + capacity(at))


def _running(t: Term) -> Term:
    at, filled = ASSIGNED(t), _filled(m, capacity, item, t)
    return And(below(at, m), filled >= 0, filled <= capacity(at), Sum(at, capacity) + filled <= Sum(t, item))


@lemma(assume=_FITS, show=Every(N, lambda t: And(_running(t), ASSIGNED(t) <= ASSIGNED(t + 1))))
def _machines_last(proof: Proof) -> None:
    """The items so far cover the capacities of the machines left behind, so the machines cannot run out."""
    proof.termwise(Sum(N, item) >= 0)
    with proof.induct(_running, _passes(0), up_to=N) as t:
        proof.use(prefix_le_sum(N, item, t + 1))
        proof.use(_passes(ASSIGNED(t) + 1))
    proof.have(Every(N, lambda t: ASSIGNED(t) <= ASSIGNED(t + 1)), lambda t: _passes(ASSIGNED(t) + 1))


def _finds_room(t: Term) -> Term:
    return load(t, item, ASSIGNED, ASSIGNED(t)) <= capacity(ASSIGNED(t))


_IN_TURN = Every(N, lambda s: Every(N, lambda t: Implies(s <= t, ASSIGNED(s) <= ASSIGNED(t))))


@lemma(
    [N, capacity, item], assume=_FITS, show=And(is_schedule(N, m, ASSIGNED), _IN_TURN, Every(N, _finds_room))
)
def assigns(proof: Proof) -> None:
    """A later item never goes to an earlier machine, and finds its machine within its capacity."""
    proof.use(_machines_last())
    with proof.show(_IN_TURN, "s") as s:
        proof.induction(lambda t: Implies(s <= t, ASSIGNED(s) <= ASSIGNED(t)), up_to=N)
    with proof.show(Every(N, _finds_room), "t") as t:
        i = ASSIGNED(t)
        held = Lambda(INT, lambda k: If(ASSIGNED(k) == i, _filled(m, capacity, item, k), 0))
        with proof.induct(
            lambda k: Implies(ASSIGNED(k) <= i, load(k, item, ASSIGNED, i) == held(k)), up_to=N
        ) as k:
            proof.use(_passes(ASSIGNED(k) + 1))


def _overshoots(held: Term, i: Term) -> Term:
    return Or(held == 0, held <= capacity(i) + c)


@lemma(
    [N, item], assume=[*_FITS, _SMALL], show=Every(m, lambda i: _overshoots(load(N, item, ASSIGNED, i), i))
)
def overshoot(proof: Proof) -> None:
    """Only a machine's last item crosses its capacity."""
    proof.use(assigns(N, capacity, item))
    with proof.fix("i", m) as i:
        proof.induction(lambda t: _overshoots(load(t, item, ASSIGNED, i), i), up_to=N)
        proof.have(_overshoots(load(N, item, ASSIGNED, i), i))


_ORDER, _BY_KEY = Order(N, key), crossing_by(N, m, capacity, key, item)
_QUEUE = _ORDER.listed(item)
_TAKER = Lambda(INT, lambda r: first_crossing(m, capacity, _QUEUE, r))


def _queue(proof: Proof) -> None:
    proof.use(permutes(N, key))
    proof.use(same_sum(N, key, _QUEUE, item))
    proof.use(assigns(N, capacity, _QUEUE))


@lemma(
    [N, capacity, key, item, c],
    assume=[*_FITS, _SMALL],
    show=And(is_schedule(N, m, _BY_KEY), Every(m, lambda i: _overshoots(load(N, item, _BY_KEY, i), i))),
)
def crosses_by_key(proof: Proof) -> None:
    _queue(proof)
    proof.use(overshoot(N, _QUEUE))
    with proof.fix("i", m) as i:
        proof.use(
            same_sum(
                N, key, lambda r: If(_TAKER(r) == i, _QUEUE(r), 0), lambda t: If(_BY_KEY(t) == i, item(t), 0)
            )
        )


def _stretch(opener: Term, closer: Term) -> Term:
    def keys(t: Term) -> Term:
        if_taken = And(key(opener) <= key(t), key(t) <= key(closer))
        return If(_BY_KEY(t) == i, if_taken, Or(key(t) <= key(opener), key(closer) <= key(t)))

    before_last = total(N, lambda t: And(_BY_KEY(t) == i, t != closer), item)
    return And(Every(N, keys), before_last <= positive_part(capacity(i)))


@lemma(
    [N, capacity, key, item, i],
    assume=_FITS,
    show=Exists(INT, lambda s: Exists(INT, lambda t: _stretch(s, t))),
)
def takes_a_stretch(proof: Proof) -> None:
    """Machine i takes the keys from its first item's to its last's, and all but the last item fit."""
    _queue(proof)
    mine = Lambda(INT, lambda r: _TAKER(r) == i)
    start, end = first(mine, N), last(mine, N)
    opener, closer = _ORDER.at(start), _ORDER.at(end)
    keys = _stretch(opener, closer).args[0]
    proof.use(ends(N, mine, 0))
    with proof.show(keys, "t") as t:
        proof.use(ends(N, mine, _ORDER.rank(t)))
        for end_item in (opener, closer):
            proof.use(rises(N, key, t, end_item))
            proof.use(rises(N, key, end_item, t))
    earlier = Lambda(INT, lambda r: If(And(mine(r), r < end), _QUEUE(r), 0))
    proof.use(
        same_sum(N, key, earlier, lambda t: If(And(_BY_KEY(t) == i, t != closer), item(t), 0)),
        lambda r: ends(N, mine, r),
    )
    proof.use(sum_truncated(N, earlier, If(end < 0, 0, end), lambda r: If(mine(r), _QUEUE(r), 0)))
    proof.have(Exists(INT, lambda s: Exists(INT, lambda t: _stretch(s, t))), witness=[opener, closer])
