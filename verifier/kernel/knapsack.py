"""Knapsacks over whole numbers from 0, solved with a list of undominated (size, weight) pairs."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import accumulate
from math import gcd
from operator import itemgetter

from verifier.kernel.ledger import Ledger, Number, product_price

Item = tuple[int, int, int]  # size, weight, and the job that it stands for
State = tuple[int, int]  # size, and weight negated so that the heavier of two equal sizes sorts first
OPENED = 64  # items, past which two lists have nothing over the one list and its sharper bound


def by_density(ledger: Ledger, items: Iterable[Item]) -> list[Item]:
    """Items of size 0, and then the rest by falling weight/size."""
    listed = sorted(items, reverse=True)
    # Two fractions with denominators below 2^b differ by more than 2^-2b, so these keys order them exactly.
    shift = 2 * listed[0][0].bit_length() if listed else 0
    heaviest = max(map(itemgetter(1), listed), default=0)
    ledger.spend(3 * len(listed) * product_price(shift + heaviest.bit_length()))
    dense = sorted((item for item in listed if item[0]), key=lambda item: -((item[1] << shift) // item[0]))
    return [item for item in listed if not item[0]] + dense


def fractional_best(items: list[Item], capacity: Number) -> Number:
    """The most weight within the capacity if an item may be cut. Items come `by_density`."""
    carried = 0
    for size, weight, _ in items:
        if size > capacity:
            return carried + Fraction(weight * capacity, size)
        carried += weight
        capacity -= size
    return carried


def _price(capacity: int, weight: int) -> int:
    """What a state counts for in memory, and in time until its products take longer."""
    return 4 + (capacity.bit_length() + weight.bit_length()) // 100


def _frontiers(ledger: Ledger, items: list[Item], capacity: int, least: int) -> Iterator[list[State]]:
    """For k from 0, the undominated choices among the first k items, by rising size and weight.

    A choice is dropped once the later items, even if cut, cannot bring it to `least`. So if a set within
    the capacity weighs `least` or more, its part in the first k items is dominated by a state of list k.
    The lists stop at the first that would be empty.
    """
    ledger.spend(len(items))
    sizes = [0, *accumulate(item[0] for item in items)]
    weights = [0, *accumulate(item[1] for item in items)]
    padded = [*items, (1, 0, 0)]
    price = _price(capacity, weights[-1])
    steps = max(price, 3 * product_price(capacity.bit_length() + weights[-1].bit_length()))
    states = [(0, 0)] if capacity >= 0 else []
    for k, (next_size, next_weight, _) in enumerate(padded):
        ledger.spend(steps * len(states))
        ledger.afford(2 * price * len(states))
        kept, best = [], 1
        end, needed = capacity + sizes[k], least + weights[k]
        for state in states:
            size, negated = state
            if negated < best:
                best = negated
                stop = bisect_right(sizes, end - size) - 1
                cut = padded[stop][1] * (end - size - sizes[stop]) // padded[stop][0]
                if weights[stop] + cut - negated >= needed:
                    kept.append(state)
        if not kept:
            return
        yield kept
        room = capacity - next_size
        states = sorted(kept + [(size + next_size, neg - next_weight) for size, neg in kept if size <= room])


def weight_above(ledger: Ledger, items: list[Item], capacity: int, limit: int) -> int | None:
    """The weight of some set within the capacity that weighs more than `limit`, if there is one."""
    for states in _frontiers(ledger, items, capacity, limit + 1):
        if -states[-1][1] > limit:
            return -states[-1][1]
    return None


def whole_best(ledger: Ledger, items: list[Item], capacity: int, best: int = 0) -> int:
    """The most weight within a capacity from 0, or `best` if that is more. Items come `by_density`.

    At the rate of the item that the fractional choice cuts, call rate·size − weight an item's loss. A set
    falls short of that choice by at least |loss| for each item that it takes at a loss or leaves at a gain.
    So items are opened from the least |loss|, until no better set can differ from the greedy one on the
    rest. Each joins the shorter of two lists, which meet in the middle (Horowitz and Sahni).
    """
    items = [item for item in items if item[0] <= capacity]
    total = sum(item[1] for item in items)
    price = max(_price(capacity, total), 3 * product_price(capacity.bit_length() + total.bit_length()))
    ledger.spend(len(items) * price)
    capacity -= capacity % (gcd(*(item[0] for item in items)) or 1)
    run, rise, _ = [*items, (1, 0, 0)][bisect_right([*accumulate(item[0] for item in items)], capacity)]
    # Ties are scrambled, since the sums of like sizes leave wide gaps.
    ranked = sorted((rise * s - run * w, job * job * 7919 % 65521, s, w) for s, w, job in items)
    taken = bisect_right([*accumulate(item[2] for item in ranked)], capacity)
    gain, _, used, carried = map(sum, zip((0, 0, 0, 0), *ranked[:taken], strict=True))
    best, room = max(best, carried), capacity - used
    # A list's states, the least loss of any choice among its items, and the weight of all other items.
    halves: list[tuple[list[State], int, int]] = [([(0, 0)], 0, total)] * 2
    for place in sorted(range(len(ranked)), key=lambda k: (abs(ranked[k][0]), abs(k - taken)))[:OPENED]:
        loss, _, next_size, next_weight = ranked[place]
        slack = rise * capacity - gain - run * (best + 1)
        if abs(loss) > slack:
            return best
        (states, least, outside), other = sorted(halves, key=lambda half: len(half[0]))
        ledger.spend(price * (2 * len(states) + 1))
        ledger.afford(price * (2 * len(states) + len(other[0])))
        if place < taken:
            room, carried, least = room + next_size, carried - next_weight, least + loss
        grown = [
            (size + next_size, neg - next_weight) for size, neg in states if size + next_size <= capacity
        ]
        kept, outside, heaviest = list[State](), outside - next_weight, 1
        for size, neg in sorted(states + grown):
            if neg < heaviest and rise * size + run * neg - least <= slack and outside - neg > best:
                kept.append((size, heaviest := neg))
                if fitting := bisect_right(other[0], (room - size, 0)):
                    best = max(best, carried - neg - other[0][fitting - 1][1])
        halves = [(kept, least, outside), other]
    while len(items) > OPENED and (better := weight_above(ledger, items, capacity, best)) is not None:
        best = better
    return best


def heavy_sets(ledger: Ledger, items: list[Item], capacity: int, least: int) -> Iterator[tuple[int, ...]]:
    """The jobs of every set within the capacity that weighs `least` or more.

    A set is built from its last item backwards, and only while the earlier items can complete it.
    """
    tables: list[list[State]] = []
    held, price = 0, _price(capacity, sum(item[1] for item in items))
    for states in _frontiers(ledger, items, capacity, least):
        held += price * len(states)
        ledger.afford(held)
        tables.append(states)
    waiting: list[tuple[int, int, int, tuple[int, ...]]] = [(len(items), capacity, least, ())]
    while waiting and len(tables) > len(items):
        count, room, needed, jobs = waiting.pop()
        ledger.spend(5 + len(jobs) // 8)
        fitting = bisect_right(tables[count], (room, 0))
        if fitting == 0 or -tables[count][fitting - 1][1] < needed:
            continue
        if count == 0:
            yield jobs
            continue
        size, weight, job = items[count - 1]
        waiting.append((count - 1, room, needed, jobs))
        waiting.append((count - 1, room - size, needed - weight, (job, *jobs)))
