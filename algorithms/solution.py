"""What every oracle is given, and what it returns."""

import math
import time
from dataclasses import dataclass, field, replace
from fractions import Fraction
from random import Random

from certificates.certificate import LowerBound
from certificates.instance import Schedule

WORK_A_SECOND = 10**6


@dataclass
class Clock:
    """The time of `time.monotonic`, or if `counted`, the work done so far. A run's efforts share one.

    `cut_short` says whether a deadline has ended any search.
    """

    counted: bool = False
    work: int = 0
    cut_short: bool = False

    def now(self) -> float:
        return self.work / WORK_A_SECOND if self.counted else time.monotonic()


@dataclass(frozen=True)
class Effort:
    """When to stop, and the seed of every random choice."""

    deadline: float
    seed: int = 0
    clock: Clock = field(default_factory=Clock)

    @staticmethod
    def lasting(seconds: float, seed: int = 0, repeatable: bool = False) -> "Effort":
        clock = Clock(counted=repeatable)
        return Effort(clock.now() + seconds, seed, clock)

    def seconds_left(self) -> float:
        return max(self.deadline - self.clock.now(), 0.0)

    def timeout(self) -> float:
        """The true seconds after which to give up on HiGHS or another process."""
        return math.inf if self.clock.counted else self.seconds_left()

    def spent(self, work: int = 0) -> bool:
        """Count this much work, in about microseconds, and say whether the search must stop."""
        self.clock.work += work
        over = self.clock.now() >= self.deadline
        self.clock.cut_short |= over
        return over

    def share(self, part: float) -> "Effort":
        """The same effort with only this part of the time that is left."""
        return replace(self, deadline=self.clock.now() + part * self.seconds_left())

    def beside(self) -> "Effort":
        """The same effort for a search that runs at the same time, and so counts its own work."""
        return replace(self, clock=replace(self.clock))


class OutOfTime(Exception):
    """The deadline has come."""


class Meter:
    """Counts a search's work, so that its methods take turns alike on any machine, and ends it on time.

    A unit of work is meant to take about a microsecond. `random` makes every random choice.
    """

    def __init__(self, effort: Effort) -> None:
        self.effort = effort
        self.random = Random(effort.seed)
        self.used = 0

    def count(self, work: int) -> None:
        self.used += work
        self.effort.clock.work += work

    def spend(self, work: int) -> None:
        self.count(work)
        if self.effort.spent():
            raise OutOfTime


@dataclass(frozen=True)
class Solution:
    """A schedule, its exact makespan (predicted or robust, in true time), and a proved lower bound."""

    schedule: Schedule
    makespan: Fraction
    lower: LowerBound

    @property
    def proved(self) -> bool:
        return self.makespan <= self.lower.bound
