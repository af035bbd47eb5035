"""An integer program, in the one form that every peer's solver reads."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

Variable = int
# A sum, as the coefficient of each variable.
Terms = dict[Variable, int]


class Declined(Exception):
    """A peer's model does not cover this instance, or would be too large."""


class Row(NamedTuple):
    """The sum equals `value` if `equal`, and is otherwise at most that."""

    terms: Terms
    value: int = 0
    equal: bool = False


@dataclass
class Program:
    """Minimise variable 0. Variables are whole numbers from 0 to their `tops`.

    Those in `relaxable` may as well be real: that changes no optimum. `start` is a solution, if known.
    """

    tops: list[int]
    rows: list[Row] = field(default_factory=list)
    relaxable: list[Variable] = field(default_factory=list)
    start: list[int] | None = None

    def variable(self, top: int, relaxable: bool = False) -> Variable:
        if relaxable:
            self.relaxable.append(len(self.tops))
        self.tops.append(top)
        return len(self.tops) - 1


class Answer(NamedTuple):
    """Bounds on variable 0, and a solution if the solver gives one. With none possible, `lower` tops it."""

    lower: int
    upper: int | None = None
    values: list[int] | None = None


# Is given a program, and the seconds that it may take.
Solver = Callable[[Program, float], Answer]
