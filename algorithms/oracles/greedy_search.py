"""The kernel of `greedy_adversary.py`. An item is a row of (l, u, cost, weight).

A node is a row of its place in the order, its weight, a flag for each item, and a room for each amount left
to spend: the least room that any scenario of its items leaves, among those that leave so much.
"""

from typing import Any

from numpy import int32
from numpy.typing import NDArray

Array = NDArray[Any]
ALLOCATES = False
PLACE, WEIGHT, FLAGS = range(3)
NO_ROOM = -(2**31)


def search(
    table: tuple[Array, Array, bool],
    space: tuple[Array, Array, Array],
    start: tuple[int, int, int],
    effort: tuple[int, int, bool],
) -> tuple[int, int, int]:
    """Write out sets heavier than `floor`. Returns their number, a bound on others, and the nodes used.

    Each dive follows the more promising choice, and leaves the other open. If `rising`, each set raises the
    floor. Once the nodes run out, `hopeful` open ones are completed against the adversary alone.
    """
    (ahead, items, fresh), (nodes, bounds, sets) = table, space
    (capacity, first, floor), (most_nodes, hopeful, rising) = start, effort
    if fresh:
        _fill(ahead, items)
    count, top, found, used, ceiling = len(items), 0, 0, 1, floor
    for entry in range(nodes.shape[1]):
        nodes[0, entry] = 0 if entry < FLAGS + count else capacity
    if first >= 0:
        _take(nodes[0], items, first)
    bounds[0] = _bound(nodes[0], ahead)
    while top >= 0 and found < len(sets):
        node, place = nodes[top], nodes[top, PLACE]
        if bounds[top] > floor and place < count and ceiling <= floor:
            node[PLACE], other, used = place + 1, nodes[top + 1], used + 2
            for entry in range(len(node)):
                other[entry] = node[entry]
            _take(other, items, place)
            bounds[top], bounds[top + 1] = _bound(node, ahead), _bound(other, ahead)
            if place != first and bounds[top + 1] > floor:
                top += 1
                _swap(nodes, bounds, top, top - 1 if bounds[top - 1] > bounds[top] else top)
            continue
        if bounds[top] > floor:
            _complete(node, ahead, items, sets[found])
            found, floor = found + 1, bounds[top] if rising and place == count else floor
        top = best = top - 1
        while top >= 0 and bounds[top] <= floor:
            top = best = top - 1
        for waiting in range(top if rising or used >= most_nodes else 0):
            best = waiting if bounds[waiting] > bounds[best] else best
        if top >= 0:
            _swap(nodes, bounds, top, best)
            if used >= most_nodes:
                ceiling, hopeful = max(ceiling, bounds[top]), hopeful - 1
                if hopeful < 0:
                    break
    return found, max(ceiling, floor), used


def _fill(ahead: Array, items: Array) -> None:
    """By place, amount left and room: the most that the items from there on weigh, against the adversary."""
    for left in range(ahead.shape[1]):
        for room in range(ahead.shape[2]):
            ahead[len(items), left, room] = 0
    for place in range(len(items) - 1, -1, -1):
        cost, weight = items[place, 2], int32(items[place, 3])
        for left in range(ahead.shape[1]):
            size = min(items[place, 1 if cost <= left else 0], ahead.shape[2])
            row, skip = ahead[place, left], ahead[place + 1, left]
            take = ahead[place + 1, left - cost if cost <= left else left]
            for room in range(size):
                row[room] = skip[room]
            row, skip = row[size:], skip[size:]
            for room in range(len(row)):
                row[room] = max(skip[room], int32(take[room] + weight))


def _take(node: Array, items: Array, place: int) -> None:
    rooms, cost = node[FLAGS + len(items) :], items[place, 2]
    node[WEIGHT] += items[place, 3]
    node[FLAGS + place] = 1
    for left in range(len(rooms)):
        rooms[left] -= items[place, 0]
        if left + cost < len(rooms):
            rooms[left] = min(rooms[left], rooms[left + cost] - items[place, 1])


def _bound(node: Array, ahead: Array) -> int:
    """Whatever the node's overruns leave to spend, the adversary can go on from there."""
    rooms, least = node[len(node) - ahead.shape[1] :], -NO_ROOM
    if rooms[0] < 0:
        return NO_ROOM
    for left in range(len(rooms)):
        least = min(least, ahead[node[PLACE], left, rooms[left]])
    bound: int = node[WEIGHT] + least
    return bound


def _complete(node: Array, ahead: Array, items: Array, flags: Array) -> None:
    """The set that attains the node's bound."""
    rooms, start, left = node[FLAGS + len(items) :], node[PLACE], 0
    for other in range(len(rooms)):
        left = other if ahead[start, other, rooms[other]] < ahead[start, left, rooms[left]] else left
    room = rooms[left]
    for place in range(len(items)):
        takes = place >= start and ahead[place, left, room] > ahead[place + 1, left, room]
        flags[place] = takes or node[FLAGS + place]
        if takes:
            cost = items[place, 2]
            left, room = (
                (left - cost, room - items[place, 1]) if cost <= left else (left, room - items[place, 0])
            )


def _swap(nodes: Array, bounds: Array, one: int, other: int) -> None:
    bounds[one], bounds[other] = bounds[other], bounds[one]
    for entry in range(nodes.shape[1] if one != other else 0):
        nodes[one, entry], nodes[other, entry] = nodes[other, entry], nodes[one, entry]
