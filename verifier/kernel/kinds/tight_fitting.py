"""The test `tight`: a machine's jobs rise until each is at its upper size or in a tight constraint."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from certificates.instance import Job, Machine, Sizes
from verifier.kernel.fitting import STEP, Knapsack, Limit, Matters, machine_capacities
from verifier.kernel.ledger import Ledger
from verifier.kernel.loads import speed_of


class Binding(NamedTuple):
    """A constraint's jobs with a positive coefficient. If it is tight, they overrun by `reserve` or more."""

    reserve: Fraction
    jobs: frozenset[Job]
    number: int


class TightTest:
    """`rows` come by falling reserve. The lower sizes must lie in the polytope."""

    def __init__(self, ledger: Ledger, rows: list[Binding], limit: Limit) -> None:
        self.ledger, self.rows, self.limit = ledger, rows, limit
        self.low, self.high = ledger.instance.lower[0], ledger.instance.upper[0]

    @cached_property
    def linear(self) -> tuple[Sizes, list[int]]:
        """As under a budget: a job that stays low is in a set that has lost at least one of its reserves."""
        ledger = self.ledger
        capacities = machine_capacities(ledger, self.limit, ledger.instance.unit * STEP)
        c, sizes = max(capacities) + 1, [u * STEP for u in self.high]
        for reserve, jobs, _ in self.rows:
            if (rest := c - reserve * STEP) > 0:
                top, bottom = Fraction(c * STEP, rest).as_integer_ratio()
                ledger.spend((3 * len(jobs) + 50) * ledger.price(top, bottom))
                for job in jobs:
                    sizes[job] = min(sizes[job], self.low[job] * top // bottom)
        return [sizes], capacities

    def knapsacks(self, machine: Machine, jobs: Sequence[Job], matters: Matters) -> Iterator[Knapsack]:
        """One for each choice of the tight rows. Only rows that share no job add their reserves up."""
        ledger, nobody = self.ledger, frozenset[Job]()
        scale = ledger.instance.unit * speed_of(ledger.instance, machine)
        waiting = [(0, nobody, nobody, Fraction(0))]
        while waiting:
            number, stopped, counted, reserve = waiting.pop()
            ledger.spend(len(stopped) + 60 * ledger.price(self.limit.value, reserve))
            ledger.afford(2 * len(waiting) * len(stopped))
            if (capacity := self.limit.largest(scale, reserve)) < 0:
                continue
            if number == len(self.rows):
                ledger.spend(5 * len(jobs) + 40)  # the caller goes through the sizes too
                yield [(self.low if job in stopped else self.high)[job] for job in jobs], capacity
                continue
            row = self.rows[number]
            ledger.spend(len(row.jobs))
            waiting.append((number + 1, stopped, counted, reserve))
            if counted.isdisjoint(row.jobs):
                waiting.append((number + 1, stopped | row.jobs, counted | row.jobs, reserve + row.reserve))
            elif not row.jobs <= stopped:
                waiting.append((number + 1, stopped | row.jobs, counted, reserve))
