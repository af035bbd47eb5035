"""Bounds against the greedy adversary: from a place in the order on, with an amount left to spend, no set
within a room gains more than so much.

A bound follows from a linear one, or from two of the next place: for skipping the job, and for taking it. A
*linear* bound at the rate r ≥ 0 says that no set there has gain − r·size above a surplus.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple

from verifier.smt import hints
from verifier.smt.goals import Proving
from verifier.smt.terms import number, numeral

# About this many rates are tried, in steps of 1/PARTS.
RATES, PARTS = 12, 1024
Bound = tuple[int, int]  # a gain and a room


class Item(NamedTuple):
    low: int
    high: int
    cost: int
    gain: int

    def move(self, left: int) -> tuple[int, int]:
        """Its size against the adversary, and what is then left to spend."""
        return (self.high, left - self.cost) if self.cost <= left else (self.low, left)


class Bounds:
    """`goals` proves all that is in `wanted`. That and `ahead`, a hint, are by place and amount left."""

    def __init__(self, items: list[Item], grid: int, capacity: int) -> None:
        self.items, self.ahead = items, hints.against_adversary(items, grid, capacity)
        self.wanted: list[list[list[Bound]]] = [[[] for _ in range(grid + 1)] for _ in range(len(items) + 1)]

    def goals(self, tick: Callable[[], None]) -> Proving[None]:
        rates = sorted(PARTS * item.gain // max(item.low, 1) for item in self.items)
        surpluses = {}
        for rate in rates[:: len(rates) // RATES + 1]:
            tick()
            surpluses[rate] = yield from self._surpluses(rate)
        for place, item in enumerate(self.items):
            later = self.wanted[place + 1]
            for left, wanted in enumerate(self.wanted[place]):
                tick()
                lines, (size, after) = (
                    [(rate, rows[place][left]) for rate, rows in surpluses.items()],
                    item.move(left),
                )
                for gain, room in (yield from _merged(wanted, lines, self.ahead[place][left])):
                    later[left].append((gain, room))
                    later[after].append((gain - item.gain, room - size))
                    yield f"(= (- {number(gain)} {numeral(item.gain)}) {number(gain - item.gain)})"
                    yield f"(= (- {numeral(room)} {numeral(size)}) {number(room - size)})"
        for gain, room in (bound for wanted in self.wanted[-1] for bound in wanted):
            yield f"(or (>= {number(gain)} 0.0) (< {number(room)} 0.0))"

    def _surpluses(self, rate: int) -> Proving[list[list[int]]]:
        """By place and amount left, times PARTS."""
        rows = [[0] * len(self.wanted[0])]
        yield f"(>= {number(rate)} 0.0)"
        for item in reversed(self.items):
            later, profits = rows[-1], {size: PARTS * item.gain - rate * size for size in item[:2]}
            for size, profit in profits.items():
                paid = f"(* {numeral(rate)} {numeral(size)})"
                yield f"(= (* {PARTS}.0 {numeral(item.gain)}) (+ {paid} {number(profit)}))"
            rows.append([])
            for left, skipped in enumerate(later):
                size, after = item.move(left)
                rows[-1].append(most := max(skipped, profits[size] + later[after]))
                yield f"(<= (+ {number(profits[size])} {numeral(later[after])}) {numeral(most)})"
                yield f"(<= {numeral(skipped)} {numeral(most)})"
        return rows[::-1]


def _merged(wanted: list[Bound], lines: list[tuple[int, int]], table: Sequence[int]) -> Proving[list[Bound]]:
    """A few bounds that, with the linear ones, imply all that are wanted."""
    bounds, widest = list[Bound](), -1
    for gain, room in sorted(set(wanted)):
        reach, rate, surplus = min((rate * room + surplus, rate, surplus) for rate, surplus in lines)
        if room < 0:
            yield f"(< {number(room)} 0.0)"
        elif reach < PARTS * (gain + 1):
            line = f"(+ (* {numeral(rate)} {numeral(room)}) {numeral(surplus)})"
            yield f"(< {line} (* {PARTS}.0 (+ {number(gain)} 1.0)))"
        elif room > widest:
            # Half the margin goes to merging. The other half lets linear bounds settle the next places.
            bounds.append((gain, room))
            widest = bisect_right(table, (gain + table[room]) // 2) - 1
        else:
            least, other = bounds[-1]
            bounds[-1] = least, max(room, other)
            yield f"(<= {number(least)} {number(gain)})"
            yield f"(<= {numeral(min(room, other))} {numeral(bounds[-1][1])})"
    return bounds
