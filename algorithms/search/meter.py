"""Work is counted, so that a search takes the same path on any machine. The clock only ends it."""

from random import Random

from algorithms.solution import Effort


class OutOfTime(Exception):
    """The deadline has come."""


class Meter:
    """A unit of work is meant to take about a microsecond. `random` makes every random choice."""

    def __init__(self, effort: Effort) -> None:
        self.effort = effort
        self.random = Random(effort.seed)
        self.used = 0

    def spend(self, work: int) -> None:
        self.used += work
        if self.effort.spent():
            raise OutOfTime
