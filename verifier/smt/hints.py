"""What Python finds for the solver. Nothing here is trusted: each answer enters a lemma that Z3 decides."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import ceil, floor, gcd
from operator import floordiv, mul
from typing import TypeVar

from verifier.smt.terms import Exact

Thing = TypeVar("Thing")

# Plain arithmetic has names here too, so that the tests can make it lie.
total: Callable[[Iterable[int]], int] = sum
product: Callable[[int, int], int] = mul
quotient: Callable[[int, int], int] = floordiv
ratio = Fraction


def weighted(pairs: Iterable[tuple[Exact, int]]) -> Exact:
    return sum(factor * value for factor, value in pairs)


def rising(things: Iterable[Thing], key: Callable[[Thing], Exact] | None = None) -> list[Thing]:
    """Callers trust only that this is a permutation."""
    return sorted(things, key=key)  # type: ignore[type-var,arg-type]


def whole_part(value: Exact, strict: bool = False) -> int:
    """The greatest whole number that is at most `value`, or below it."""
    return ceil(value) - 1 if strict else floor(value)


def grain(values: Iterable[int]) -> int:
    return gcd(*values) or 1


def how_many_fit(sizes: Sequence[int], room: int) -> int:
    """The length of the longest start of `sizes` whose sum is within the room."""
    for count, size in enumerate(sizes):
        room -= size
        if room < 0:
            return count
    return len(sizes)


def how_many_stay(sizes: Sequence[int], top: int, bottom: int, margin: int) -> int:
    """How many of the rising sizes grow by less than the margin when multiplied by top / bottom."""
    return bisect_left(sizes, margin * bottom, key=lambda size: size * (top - bottom))


def by_efficiency(sizes: Sequence[int], gains: Sequence[int]) -> list[int]:
    """The items with a size above 0, from the greatest gain for each unit of size."""
    # Two different ratios differ by more than 2^-shift.
    shift = 2 * max(sizes, default=0).bit_length()
    items = (item for item, size in enumerate(sizes) if size)
    return sorted(items, key=lambda item: (gains[item] << shift) // sizes[item], reverse=True)


def critical_rate(sizes: Sequence[int], gains: Sequence[int], room: int) -> Fraction:
    """The efficiency of the first item that a greedy choice cannot take whole (Dantzig's bound)."""
    for item in by_efficiency(sizes, gains):
        room -= sizes[item]
        if room < 0:
            return Fraction(gains[item], sizes[item])
    return Fraction(0)


def fractional_choice(sizes: Sequence[int], gains: Sequence[int], room: Exact) -> dict[int, Exact]:
    """The share of each item in the best fractional knapsack. Sizes are above 0."""
    shares: dict[int, Exact] = {}
    for item in by_efficiency(sizes, gains):
        if sizes[item] > room:
            return shares | {item: Fraction(room, sizes[item])}
        shares[item] = 1
        room -= sizes[item]
    return shares


def whole_choice(
    sizes: Sequence[int], gains: Sequence[int], room: int, tick: Callable[[], None]
) -> dict[int, Exact]:
    """The items of the best knapsack, by the Pareto frontiers of Nemhauser and Ullmann."""
    frontier = [(0, 0, 0)]  # size, minus the gain, and the items as bits
    for item, (size, gain) in enumerate(zip(sizes, gains, strict=True)):
        tick()
        grown = [(s + size, loss - gain, bits | 1 << item) for s, loss, bits in frontier if s + size <= room]
        states, frontier = sorted(frontier + grown), []
        for state in states:
            if not frontier or state[1] < frontier[-1][1]:
                frontier.append(state)
    return {item: 1 for item in range(len(sizes)) if frontier[-1][2] >> item & 1}


def against_adversary(
    items: Sequence[tuple[int, int, int, int]], grid: int, capacity: int
) -> list[list[Sequence[int]]]:
    """For items (l, u, cost, gain): by place, amount left and room, the most that the later ones gain."""
    import numpy as np  # only this test needs it, and it takes a tenth of a second

    short = sum(item[3] for item in items) < 2**31
    ahead = np.zeros((len(items) + 1, grid + 1, max(capacity + 1, 0)), np.int32 if short else object)
    for place, (low, high, cost, gain) in reversed(list(enumerate(items))):
        ahead[place] = later = ahead[place + 1]
        for rows, rest, size in (ahead[place, :cost], later[:cost], low), (ahead[place, cost:], later, high):
            taking = rest[: len(rows), : max(capacity + 1 - size, 0)] + gain
            np.maximum(rows[:, size:], taking, out=rows[:, size:])
    return [[row.data if short else row for row in rows] for rows in ahead]
