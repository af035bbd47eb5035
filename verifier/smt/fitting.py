"""The tests that a set of jobs must pass to fit a machine (docs/rules.md, "What fits")."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from certificates.certificate import Greedy
from certificates.instance import Job, Machine
from verifier.errors import Rejected
from verifier.smt.arithmetic import difference, rounded_down, summed
from verifier.smt.goals import Goal, Proving
from verifier.smt.problem import Column, Load, Problem, proved_once
from verifier.smt.terms import Exact, Term, key_for, number, times

if TYPE_CHECKING:
    from verifier.smt.kinds.greedy import Adversary


class Limit(NamedTuple):
    """A load must be below `value` if `strict`, and otherwise at most it. The solver sees `term`."""

    value: Fraction
    term: Term
    strict: bool

    def is_exceeded_by(self, load: Exact) -> bool:
        return load >= self.value if self.strict else load > self.value

    @property
    def exceeding(self) -> str:
        return ">=" if self.strict else ">"


class Linear(NamedTuple):
    """Whole numbers, such that the sizes of a set that passes sum to at most its machine's capacity."""

    sizes: Column
    capacities: list[int]


class Knapsack(NamedTuple):
    """A size for each job that was asked about, and the room that the placed jobs leave."""

    sizes: list[int]
    room: int


class Question(NamedTuple):
    """Can some of `jobs`, with these `gains`, gain more than `most` on a machine beside `placed`?"""

    machine: Machine
    placed: Sequence[Job]
    jobs: list[Job]
    gains: list[int]
    most: int


class Test(ABC):
    def __init__(self, problem: Problem, limit: Limit) -> None:
        self.problem, self.limit = problem, limit

    @abstractmethod
    def load(self, machine: Machine, jobs: Sequence[Job]) -> tuple[Load, list[Goal]]:
        """The jobs' load in their worst scenario, and the goals that show that scenario to be possible."""

    @abstractmethod
    def linear(self) -> Proving[Linear]:
        """The sizes for `total` and `count`."""

    @abstractmethod
    def knapsacks(self, question: Question) -> Iterator[Goal | Knapsack]:
        """Every set that passes beside the placed jobs is within one of these knapsacks, given the goals."""

    def greedy(self, step: Greedy, at: str) -> "Adversary":
        raise Rejected("only a proof under a budget has this test", at)

    def overfills(self) -> Proving[bool]:
        """A short cut for `total` with nothing placed: True if its goals show that the jobs do not fit."""
        yield from ()
        return False

    @property
    def identity(self) -> object:
        """Equal for two tests that are the same."""
        return self

    @proved_once
    def capacities(self, unit: int) -> Proving[list[int]]:
        """For each machine, the greatest whole number of 1/`unit`s within the limit."""
        by_speed: dict[str, int] = {}
        speeds = list(map(self.problem.speed, range(self.problem.m)))
        for key, speed in {key_for(speed): speed for speed in speeds}.items():
            room = times(self.limit.term, number(speed), number(unit))
            by_speed[key] = yield from rounded_down(self.limit.value * speed * unit, room, self.limit.strict)
        return [by_speed[key_for(speed)] for speed in speeds]


class FixedTest(Test):
    """The load under one column of sizes is within the limit."""

    def __init__(self, problem: Problem, limit: Limit, column: Column) -> None:
        super().__init__(problem, limit)
        self.column = column

    @property
    def identity(self) -> object:
        return self.column, self.limit.term, self.limit.strict

    def load(self, machine: Machine, jobs: Sequence[Job]) -> tuple[Load, list[Goal]]:
        return self.problem.load_of(self.column, machine, jobs), []

    def linear(self) -> Proving[Linear]:
        return Linear(self.column, (yield from self.capacities(self.column.unit)))

    def knapsacks(self, question: Question) -> Iterator[Goal | Knapsack]:
        row = self.column.on(question.machine)
        capacities = yield from self.capacities(self.column.unit)
        used = yield from summed(row[job] for job in question.placed)
        yield Knapsack(
            [row[job] for job in question.jobs], (yield from difference(capacities[question.machine], used))
        )
