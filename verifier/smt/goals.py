"""What the engine asks of a solver. The same goals are decided by Z3 and written by `--export`.

A check is a generator of goals, and holds if all of them are met. It runs ahead of the solver, so it may
use a value as soon as it has yielded the goal that vouches for it.
"""

from collections.abc import Callable, Generator, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn, TypeVar

from verifier.smt.terms import ZERO, Exact, Term, number

Value = TypeVar("Value")


class Fact(NamedTuple):
    """A relation between two terms without variables. If it fails, the certificate is at fault.

    `otherwise` is the reason for rejecting, with places for {left}, {right}, {job} and {machine}.
    """

    left: Term
    relation: str
    right: Term
    otherwise: str
    at: str
    job: int | None = None
    machine: int | None = None


class Note(NamedTuple):
    """Tells the reader of an export which step the following goals belong to. It asserts nothing."""

    text: str


# A formula without variables that confirms something the engine found. If it fails, the engine is at fault.
Lemma = Term
Goal = Fact | Lemma | Note
Proving = Generator[Goal, None, Value]


@dataclass
class Search:
    """The conditions on a counterexample, which must have no solution.

    `found` is the reason for rejecting, with a {} for the solution's value of each term in `shown`.
    """

    found: str = ""
    at: str = ""
    shown: list[Term] = field(default_factory=list)
    variables: list[tuple[str, str]] = field(default_factory=list)
    conditions: list[Term] = field(default_factory=list)

    def declare(self, prefix: str, sort: str = "Real") -> Term:
        name = f"{prefix}.{len(self.variables)}"
        self.variables.append((name, sort))
        return name

    def nonnegative(self, prefix: str) -> Term:
        name = self.declare(prefix)
        self.require(f"(>= {name} 0.0)")
        return name

    def require(self, condition: Term) -> None:
        self.conditions.append(condition)

    def script(self) -> str:
        lines = [f"(declare-const {name} {sort})" for name, sort in self.variables]
        return "\n".join([*lines, *(f"(assert {condition})" for condition in self.conditions)])


class Direct(NamedTuple):
    """A search from the definitions, which rests on no rule. `size` is roughly its count of numbers."""

    size: int
    build: Callable[[], Search]


@dataclass(frozen=True)
class Check:
    """One line of the report. `argument` says, for the manifest, why its goals establish it.

    `direct` is a second look at a small instance: it may reject, and it establishes nothing.
    A `slow` check waits for the others.
    """

    name: str
    argument: str
    goals: Callable[[], Iterable[Goal]]
    direct: Direct | None = None
    slow: bool = False


class OutOfReach(Exception):
    """These goals cannot be built or decided within the limits of time and memory."""


class Doomed(Exception):
    """Python expects the last fact to fail, and cannot go on. The check is never confirmed."""


def failing(fact: Fact) -> Proving[NoReturn]:
    """Put a fault before the solver, which has the last word on it too."""
    yield fact
    raise Doomed


def at_least_zero(value: Exact, what: str, at: str) -> Proving[None]:
    fact = Fact(number(value), ">=", ZERO, f"{what} is {{left}}, which is below {{right}}", at)
    yield from failing(fact) if value < 0 else [fact]


def listed(name: str, goals: Sequence[Goal]) -> Check:
    """A check of a few goals that are already built."""
    return Check(name, "Arithmetic on numbers that the other checks establish.", lambda: goals)
