"""Goals which show that no set of items within a room gains more than a given amount."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from verifier.smt.goals import Fact, Goal, Search
from verifier.smt.terms import Term, key_for, larger, minus, number, plus, times, total, whole_sum

# A table larger than this is left to a search.
CELLS = 3000


class Item(NamedTuple):
    size: int
    gain: int


class Complaint(NamedTuple):
    """A gain is too much exactly when its `measure` is above `limit`. `reason` has a {} for each."""

    measure: Callable[[Term], Term]
    limit: Term
    reason: str = ""
    at: str = ""


def gains_at_most(items: list[Item], room: int, most: int, complaint: Complaint) -> Iterator[Goal]:
    """Sizes, gains and `room` are whole numbers from 0.

    For any rate r ≥ 0, call gain − r·size an item's profit. A set within the room gains at most r·room plus
    the positive profits, less |profit| for each item that it takes at a loss or leaves at a profit. So a set
    that gains too much has no choice about the items whose profit is far from 0, and a small core remains.
    """
    items = _undominated(items, room)
    rate = _critical_rate(items, room)
    good = [item for item in items if item.gain > rate * item.size]
    bound = sum(item.gain for item in good) + rate * (room - sum(item.size for item in good))
    spare = minus(number(room), whole_sum(item.size for item in good))
    yield Fact(plus(whole_sum(item.gain for item in good), times(number(rate), spare)), "=", number(bound))
    if bound < most + 1:
        yield Fact(number(bound), "<", number(most + 1))
        return
    slack, core, taken = bound - most - 1, [], []
    for item in items:
        profit = item.gain - rate * item.size
        if abs(profit) <= slack:
            core.append(item)
            continue
        term = minus(number(item.gain), times(number(rate), number(item.size)))
        yield Fact(term, ">", number(slack)) if profit > 0 else Fact(term, "<", number(-slack))
        if profit > 0:
            taken.append(item)
    room -= sum(item.size for item in taken)
    settled = whole_sum(item.gain for item in taken)
    best = _table(core, room)
    if best is None:
        yield _search(core, room, settled, most, complaint)
    else:
        reason = complaint.reason.format("{left}", "{right}")
        yield Fact(complaint.measure(plus(settled, best)), "<=", complaint.limit, reason, complaint.at)


def _undominated(items: list[Item], room: int) -> list[Item]:
    """Of the items of one size, a best set needs only the best few that fit together."""
    used: dict[str, int] = {}
    kept = []
    for item in sorted(items, key=lambda item: item.gain, reverse=True):
        key = key_for(item.size)
        used[key] = used.get(key, 0) + item.size
        if item.gain and used[key] <= room:
            kept.append(item)
    return kept


def _critical_rate(items: list[Item], room: int) -> Fraction:
    """Gain per size of the first item that a greedy choice cannot take whole."""
    for rate, size in sorted(((Fraction(gain, size), size) for size, gain in items if size), reverse=True):
        room -= size
        if room < 0:
            return rate
    return Fraction(0)


def _table(items: list[Item], room: int) -> Term | None:
    """The greatest gain by the usual recurrence, as nested `let`s: r7 is the best of the rest in room 7."""
    remaining = sum(item.size for item in items)
    # Room beyond the remaining items' size is no use, so those cells are one.
    whole = min(room, remaining)
    rooms, layers, count = {whole}, [], 0
    for size, gain in items:
        remaining -= size
        count += len(rooms)
        if count > CELLS:
            return None
        cells, following = [], set()
        for left in sorted(rooms):
            following.add(min(left, remaining))
            best = f"r{min(left, remaining):x}"
            if size <= left:
                following.add(left - size)
                best = larger(best, f"(+ {number(gain)} r{left - size:x})")
            cells.append(f"(r{left:x} {best})")
        layers.append(f"(let ({' '.join(cells)}) ")
        rooms = following
    return f"(let ((r0 0.0)) {''.join(reversed(layers))}r{whole:x}{')' * len(layers)})"


def _search(items: list[Item], room: int, settled: Term, most: int, complaint: Complaint) -> Search:
    search = Search(complaint.reason, complaint.at)
    chosen = [(search.zero_or_one("take"), item) for item in items]
    gain = plus(settled, *(times(number(item.gain), taken) for taken, item in chosen))
    search.require(f"(<= {total(times(number(item.size), taken) for taken, item in chosen)} {number(room)})")
    search.require(f"(>= {gain} {number(most + 1)})")
    measured = search.declare("measure")
    search.require(f"(= {measured} {complaint.measure(gain)})")
    search.shown = [measured, complaint.limit]
    return search
