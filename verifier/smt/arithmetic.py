"""Sums, extremes and roundings that Python proposes and the solver confirms, a small block at a time.

Equal numbers are grouped by sorting. A file can make all its numbers' hashes collide, so none is hashed.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import TypeVar

from verifier.smt import hints
from verifier.smt.goals import Proving, at_least_zero
from verifier.smt.terms import ONE, Exact, Term, number, numeral, total

BLOCK = 2000
Number = TypeVar("Number", bound=Exact)


def summed(values: Iterable[int]) -> Proving[int]:
    """The sum of whole numbers from 0."""
    items = list(filter(None, values))
    if len(items) > BLOCK:
        runs = [(value, len(list(run))) for value, run in groupby(sorted(items))]
        items = []
        for start in range(0, len(runs), BLOCK):
            block = runs[start : start + BLOCK]
            items.append(hints.total(value * count for value, count in block))
            terms = (
                f"(* {count}.0 {numeral(value)})" if count > 1 else numeral(value) for value, count in block
            )
            yield f"(= {total(terms)} {numeral(items[-1])})"
    if len(items) < 2:
        return items[0] if items else 0
    value = hints.total(items)
    yield f"(= {total(map(numeral, items))} {numeral(value)})"
    return value


def difference(left: int, right: int) -> Proving[int]:
    if not right:
        return left
    value = hints.total([left, -right])
    yield f"(= (- {number(left)} {number(right)}) {number(value)})"
    return value


def product(left: int, right: int) -> Proving[int]:
    value = hints.product(left, right)
    yield f"(= (* {number(left)} {number(right)}) {number(value)})"
    return value


def chain(terms: Sequence[Term]) -> Proving[None]:
    """The terms never fall."""
    for start in range(0, len(terms) - 1, BLOCK):
        yield f"(<= {' '.join(terms[start : start + BLOCK + 1])})"


def ordered(values: Iterable[Number]) -> Proving[list[Number]]:
    """The values, rising."""
    rising = hints.rising(values)
    yield from chain([number(value) for value, _ in groupby(rising)])
    return rising


def ranked(items: Iterable[int], values: Sequence[int] | Mapping[int, Exact]) -> Proving[list[int]]:
    """The items (jobs, say) by their rising `values`."""
    rising = hints.rising(items, values.__getitem__)
    yield from chain([number(value) for value, _ in groupby(map(values.__getitem__, rising))])
    return rising


def grouped(items: Iterable[int], values: Sequence[int]) -> Iterator[tuple[int, list[int]]]:
    """Each value with the items that have it."""
    for value, run in groupby(sorted(items, key=values.__getitem__), values.__getitem__):
        yield value, list(run)


def rounded_down(value: Exact, term: Term, strict: bool = False) -> Proving[int]:
    """A whole number that no whole number at most `term` (or below it) exceeds. `value` is only a hint."""
    whole = hints.whole_part(value, strict)
    yield f"({'>=' if strict else '>'} (+ {number(whole)} {ONE}) {term})"
    return whole


def common_grain(values: Iterable[int]) -> Proving[int]:
    """A whole number from 1 that divides all the values."""
    distinct = [value for value, _ in groupby(sorted(values))]
    grain = hints.grain(distinct)
    if grain != 1:
        yield f"(>= {number(grain)} {ONE})"
        for value in distinct:
            yield f"(= (* {number(grain)} {number(hints.quotient(value, grain))}) {number(value)})"
    return grain


def none_negative(values: Sequence[int], what: str, at: str) -> Proving[None]:
    for place in (yield from ranked(range(len(values)), values))[:1]:
        yield from at_least_zero(values[place], what, f"{at}/{place}")
