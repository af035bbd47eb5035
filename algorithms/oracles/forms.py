"""A load as the least of a few linear forms, so that a set fits only if it fits one of a few knapsacks.

If one job may overrun, jobs (l, d) = (5, 4) and (5, 1) take the least of 0 + 9 + 6, 1 + 8 + 5 and 4 + 5 + 5.
"""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, chain, groupby
from math import gcd, lcm
from typing import NamedTuple

import numpy as np

from algorithms.loads.budget import BudgetLoad
from algorithms.loads.columns import Exact, Flags, Indices, indices, times
from algorithms.loads.listed import ListedLoad
from algorithms.loads.load import Load
from algorithms.loads.polytope import PolytopeLoad
from certificates.certificate import TIGHT, Scenario, Selector
from certificates.instance import Job

# Makespans under a fractional budget may be spaced more finely than this; probes then skip some.
FINEST_SPLIT = 10**9
# The checker tries every choice of tight constraints, and the solver keeps those that none outdoes.
MOST_CHOICES, MOST_KEPT = 600, 128

# The first and last of some neighbouring forms.
Span = tuple[int, int]


class Form(NamedTuple):
    """`reserve` and the jobs' `sizes`, in 1/`scale` of the instance's unit."""

    reserve: int
    sizes: Exact
    scale: int = 1


class Forms(ABC):
    """The forms, by rising reserve, of the test that `selector` names among a proof's `scenarios`."""

    selector: Selector = None
    scenarios: Sequence[Scenario] = ()

    def __init__(self, load: Load) -> None:
        self.load, self.columns = load, load.columns

    @abstractmethod
    def traits(self) -> list[list[int]]:
        """Jobs that agree in all of these lists are alike."""

    @abstractmethod
    def form(self, row: int, span: Span, jobs: Indices) -> Form:
        """A form that is nowhere above any in the span."""

    @cached_property
    def grain(self) -> Fraction:
        """The sizes on one machine sum to a multiple of this."""
        return Fraction(gcd(*chain(*self.traits())) or 1)

    def reserves(self, row: int) -> list[Fraction]:
        return [Fraction(0)]

    def spans(self, row: int, count: int, most: int) -> list[Span]:
        """Spans that hold the first `count` forms: about `most` at the most, if forms merge."""
        return [(place, place) for place in range(count)]

    def size(self, row: int, jobs: Sequence[Job]) -> Fraction | int:
        """The size by which the checker decides whether a set fits."""
        return self.load.size(row, indices(jobs))


class PlainForms(Forms):
    def __init__(self, load: Load, sizes: Exact) -> None:
        super().__init__(load)
        self.sizes = sizes
        self.rows: list[list[int]] = sizes.tolist()

    def traits(self) -> list[list[int]]:
        return self.rows

    def form(self, row: int, span: Span, jobs: Indices) -> Form:
        return Form(0, self.sizes[row, jobs])

    def size(self, row: int, jobs: Sequence[Job]) -> int:
        sizes = self.rows[row]
        return sum([sizes[job] for job in jobs])


class BudgetForms(Forms):
    """Γθ + Σ (l + max(d − θw, 0)), for each θ that may be a set's best."""

    load: BudgetLoad

    def traits(self) -> list[list[int]]:
        return [*self.columns.lower.tolist(), *self.load.deviation.tolist(), self.load.weight.tolist()]

    @cached_property
    def grain(self) -> Fraction:
        *sizes, weights = self.traits()
        split = min(
            lcm(*set(weights)) // gcd(self.load.budget, *weights), 1 if self.load.whole else FINEST_SPLIT
        )
        return Fraction(gcd(*chain(*sizes)) or 1, split)

    @cached_property
    def thresholds(self) -> list[list[Fraction]]:
        rows = []
        for row in range(len(self.columns.lower)):
            steepest = self.load.sorted_items(row, np.arange(self.columns.job_count))
            # Once all the jobs above θ can overrun together, a higher θ only costs more.
            skipped = bisect_right(list(accumulate(item[1] for item in steepest)), self.load.relaxed_budget)
            rates = (Fraction(deviation, weight) for deviation, weight, _ in reversed(steepest[skipped:]))
            rows.append([Fraction(0), *(rate for rate, _ in groupby(rates))])
        return rows

    @cached_property
    def _reserves(self) -> list[list[Fraction]]:
        return [[self.load.relaxed_budget * theta for theta in row] for row in self.thresholds]

    def reserves(self, row: int) -> list[Fraction]:
        return self._reserves[row]

    def form(self, row: int, span: Span, jobs: Indices) -> Form:
        """Sizes fall as θ rises, so this has the reserve of the first θ and the sizes of the last."""
        low, high = (self.thresholds[row][place] for place in span)
        scale, load = lcm(low.denominator, high.denominator), self.load
        covered = times(load.weight[jobs], high.numerator * (scale // high.denominator))
        excess = np.maximum(times(load.deviation[row, jobs], scale) - covered, 0)
        reserve = load.relaxed_budget * low.numerator * (scale // low.denominator)
        return Form(reserve, times(self.columns.lower[row, jobs], scale) + excess, scale)

    def spans(self, row: int, count: int, most: int) -> list[Span]:
        """As narrow as their number allows."""
        if count <= most:
            return super().spans(row, count, most)
        top = self.thresholds[row][count - 1]
        thetas = [float(theta / top) for theta in self.thresholds[row][:count]]
        spans, width = [(0, count - 1)], 1.0
        while width > 1e-12:
            width *= 0.8
            finer = [(0, 0)]
            while (start := finer[-1][1] + 1) < count and len(finer) <= most:
                finer.append((start, bisect_right(thetas, thetas[start] + width) - 1))
            if len(finer) > most:
                break
            spans = finer
        return spans


class TightForms(Forms):
    """A polytope: a reserve for each choice of tight constraints, and the jobs that those hold back."""

    selector = TIGHT

    def __init__(self, load: PolytopeLoad, choices: list[tuple[Fraction, Flags]]) -> None:
        super().__init__(load)
        self._reserves = [reserve for reserve, _ in choices]
        self.sizes = np.array(
            [np.where(held, self.columns.lower[0], self.columns.upper[0]) for _, held in choices]
        )

    def traits(self) -> list[list[int]]:
        rows: list[list[int]] = self.sizes.tolist()
        return rows

    @cached_property
    def grain(self) -> Fraction:
        split = min(lcm(*(reserve.denominator for reserve in self._reserves)), FINEST_SPLIT)
        return Fraction(
            gcd(*chain(*self.traits()), *map(int, self._reserves)) or 1 if split == 1 else 1, split
        )

    def reserves(self, row: int) -> list[Fraction]:
        return self._reserves

    def form(self, row: int, span: Span, jobs: Indices) -> Form:
        reserve, scale = self._reserves[span[0]].as_integer_ratio()
        return Form(reserve, times(self.sizes[span[0], jobs], scale), scale)

    def size(self, row: int, jobs: Sequence[Job]) -> Fraction:
        sums = self.sizes[:, indices(jobs)].sum(axis=1).tolist()
        least: Fraction = min(map(Fraction.__add__, self._reserves, sums))
        return least


def tight_forms(load: PolytopeLoad, room: Fraction) -> TightForms | None:
    """The forms whose reserve is below `room`, unless they are too many or the test does not apply."""
    if load.binding is None:
        return None
    nobody = np.zeros(load.columns.job_count, dtype=np.bool_)
    choices = [(Fraction(0), nobody, nobody)]
    for row in load.binding:
        members = nobody.copy()
        members[row.jobs] = True
        for reserve, held, counted in choices.copy():
            if not counted[row.jobs].any():
                if reserve + row.reserve < room:
                    choices.append((reserve + row.reserve, held | members, counted | members))
            elif not held[row.jobs].all():
                choices.append((reserve, held | members, counted))
        if len(choices) > MOST_CHOICES:
            return None
    kept: list[tuple[Fraction, Flags]] = []
    for reserve, held, _ in sorted(choices, key=lambda choice: (choice[0], -choice[1].sum())):
        if all((held > other).any() for _, other in kept):
            kept.append((reserve, held))
    return TightForms(load, kept) if len(kept) <= MOST_KEPT else None


class MixtureForms(Forms):
    """Listed scenarios: a set that fits in all of them fits in a mixture, and each machine has its own."""

    load: ListedLoad

    def __init__(self, load: ListedLoad, mixtures: list[Scenario]) -> None:
        """`mixtures` has one entry for each row of sizes."""
        super().__init__(load)
        self.mixtures = mixtures
        self.scenarios = [mixture for k, mixture in enumerate(mixtures) if mixture not in mixtures[:k]]
        self.selector = tuple(map(self.scenarios.index, mixtures)) if len(self.scenarios) > 1 else 0
        self.listed = np.stack(load.listed, axis=1)

    def traits(self) -> list[list[int]]:
        return list(chain(*self.listed.tolist()))

    def form(self, row: int, span: Span, jobs: Indices) -> Form:
        mixture = self.mixtures[row]
        scale = lcm(*(share.denominator for share in mixture.values()))
        listed = times(self.listed[row][:, jobs], scale) // scale
        return Form(
            0, np.sum([listed[k] * int(share * scale) for k, share in mixture.items()], axis=0), scale
        )

    def size(self, row: int, jobs: Sequence[Job]) -> int:
        return int(self.listed[row][:, indices(jobs)].sum(axis=1).max())
