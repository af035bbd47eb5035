"""Whole sizes that add up, for the rules `total` and `count`. docs/rules.md defines them."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, lcm

import numpy as np

from algorithms.loads.binary import BinaryLoad
from algorithms.loads.budget import BudgetLoad
from algorithms.loads.columns import Columns, Exact, over, tame, times
from certificates.certificate import Scenario

# The checker counts a budget's sizes in 2⁻²⁰ of the instance's unit.
FINEST = 20
# Far more than the error of the few float operations in `Shares`.
MARGIN = 1e-12


@dataclass(frozen=True)
class Linear:
    """Sizes in 1/`scale` of the instance's unit, under `scenario` or else the default test.

    Unless `exact`, they are only at most the checker's, and their common divisor means nothing.
    """

    sizes: Exact
    scale: Fraction = Fraction(1)
    scenario: Scenario | None = None
    exact: bool = True


def at_point(columns: Columns, scenario: Scenario) -> Linear:
    """The sizes l + z·d, on machines that are not unrelated."""
    deviation = columns.deviation[0]
    parts = {job: z * int(deviation[job]) for job, z in scenario.items() if z.denominator > 1}
    scale = lcm(*(part.denominator for part in parts.values()))
    sizes = columns.lower.astype(columns.upper.dtype)
    whole = [job for job, z in scenario.items() if z.denominator == 1 and z.numerator]
    sizes[0, whole] = columns.upper[0, whole]
    sizes = sizes.astype(object) * scale if times(columns.upper, scale).dtype == object else sizes * scale
    for job, part in parts.items():
        sizes[0, job] += int(part * scale)
    return Linear(sizes, Fraction(scale), scenario)


class Shares:
    """A budget's linear sizes e = min(u, l·c / (c − Γd/w)), worked out in floats and rounded safely down."""

    def __init__(self, load: BudgetLoad) -> None:
        self.columns = columns = load.columns
        budget, heaviest = load.budget, int(load.weight.max(initial=1))
        self.whole = isinstance(load, BinaryLoad) or load.counts_jobs
        if isinstance(load, BinaryLoad):
            budget += 1 - int(load.weight[(load.deviation > 0).any(axis=0)].max(initial=1))
        self.lower, deviation = over(columns.lower, columns.top), over(load.deviation, columns.top)
        self.upper = self.lower + deviation if budget else self.lower
        allowance = tame(Fraction(budget, heaviest)) / np.maximum(over(load.weight, heaviest), 1e-100)
        self.reserve = deviation * allowance

    def capacity(self, limit: Fraction, speed: Fraction) -> Fraction:
        """No set that fits below the limit has a greater worst-case size."""
        size = limit * speed * self.columns.unit
        return Fraction(ceil(size) - 1) if self.whole else size

    def below(self, limit: Fraction) -> Linear:
        """Sizes that are valid for this limit and for every lower one."""
        columns = self.columns
        capacity = self.capacity(limit, columns.fastest) + Fraction(1, 2**FINEST)
        room = tame(capacity / columns.top) * (1 + MARGIN)
        scale = Fraction(2) ** min(FINEST, 59 - (ceil(capacity) * (columns.job_count + 1)).bit_length())
        if not 1e-90 < room < 1e90:
            return Linear(np.zeros(self.lower.shape, dtype=np.int64), scale, exact=False)
        left = room - self.reserve
        sizes = np.divide(self.lower * room, left, out=self.upper.copy(), where=left > 0)
        sizes = np.minimum(np.minimum(sizes, self.upper), 2 * room)
        return Linear(
            (sizes * (float(columns.top * scale) * (1 - MARGIN))).astype(np.int64), scale, exact=False
        )
