"""What the engine asks of a solver. The same goals are solved by Z3 and written by `--export`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from verifier.smt.terms import ZERO, Exact, Term, number


class Fact(NamedTuple):
    """A relation between two terms without variables, which must hold.

    `otherwise` is the reason for rejecting, with places for {left}, {right}, {job} and {machine}.
    """

    left: Term
    relation: str
    right: Term
    otherwise: str = ""
    at: str = ""
    job: int | None = None
    machine: int | None = None

    @property
    def formula(self) -> Term:
        return f"({self.relation} {self.left} {self.right})"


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
    quantified: bool = False

    def declare(self, prefix: str, sort: str = "Real") -> Term:
        name = f"{prefix}.{len(self.variables)}"
        self.variables.append((name, sort))
        return name

    def nonnegative(self, prefix: str) -> Term:
        name = self.declare(prefix)
        self.require(f"(>= {name} 0.0)")
        return name

    def zero_or_one(self, prefix: str) -> Term:
        name = self.nonnegative(prefix)
        self.require(f"(and (<= {name} 1.0) (or (<= {name} 0.0) (>= {name} 1.0)))")
        return name

    def require(self, condition: Term) -> None:
        self.conditions.append(condition)

    def script(self) -> str:
        lines = [f"(declare-const {name} {sort})" for name, sort in self.variables]
        return "\n".join([*lines, *(f"(assert {condition})" for condition in self.conditions)])


Goal = Fact | Search


class Route(NamedTuple):
    """Goals that are built only if `size`, roughly their count of numbers, can be afforded."""

    size: int
    build: Callable[[], Iterable[Goal]]


@dataclass(frozen=True)
class Check:
    """One line of the report.

    Every goal of `evidence` must be met. That establishes the check if it is `sufficient`; otherwise either
    `argument` or `direct` must be met too. `direct` asks for a counterexample from the definitions, so its
    failure rejects. `argument` is a short cut, and the claim may be true without it. Where it follows a
    step of the certificate exactly, `step_at` is that step's place.
    """

    name: str
    evidence: Route
    direct: Route | None = None
    argument: Route | None = None
    sufficient: bool = True
    step_at: str | None = None


class OutOfReach(Exception):
    """These goals cannot be built: their numbers would be too long, or no short cut applies."""


def not_negative(value: Exact, what: str, at: str) -> Fact:
    return Fact(number(value), ">=", ZERO, f"{what} is {{left}}, which is below {{right}}", at)


def listed(name: str, goals: Sequence[Goal]) -> Check:
    """A check of a few goals that are already built."""
    return Check(name, Route(0, lambda: goals))
