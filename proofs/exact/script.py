"""An unknown instance of one shape, as the beginning of an SMT-LIB script."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise

from certificates.instance import Machine
from proofs.exact.cases import Jobs


@dataclass(frozen=True)
class Shape:
    """`count` is the cardinality budget, or the number of scenarios or constraints."""

    model: str
    prediction: str
    machines: int
    jobs: int
    count: int

    @property
    def rows(self) -> range:
        return range(self.machines if self.model == "unrelated" else 1)


def subsets(jobs: Jobs) -> Iterator[Jobs]:
    for count in range(len(jobs) + 1):
        yield from combinations(jobs, count)


def without(jobs: Jobs, taken: Iterable[int]) -> Jobs:
    return tuple(sorted(set(jobs).difference(taken)))


class Script:
    """The unknown `C_R_J` is job J's entry in row R of the column C; `w_J` is its weight, and `G` the budget.

    Where `only_loads` count, jobs and scenarios may be renumbered, and what no load depends on left out.
    A function's behaviour allows neither.
    """

    def __init__(self, shape: Shape, only_loads: bool) -> None:
        self.shape, self.only_loads = shape, only_loads
        self.jobs = tuple(range(shape.jobs))
        self.unknowns: list[str] = []
        self.lines: list[str] = []

    def state(self, formula: str) -> None:
        self.lines.append(f"(assert {formula})")

    def real(self, name: str, sign: str = ">=") -> None:
        self.unknowns.append(name)
        self.lines.append(f"(declare-const {name} Real)")
        self.state(f"({sign} {name} 0.0)")

    def boolean(self, name: str) -> str:
        self.lines.append(f"(declare-const {name} Bool)")
        return name

    def descending(self, names: Iterable[str]) -> None:
        for greater, less in pairwise(names):
            self.state(f"(>= {greater} {less})")

    def terms(self, column: str, machine: Machine, jobs: Jobs) -> list[str]:
        row = machine if self.shape.model == "unrelated" else 0
        return [f"{column}_{row}_{job}" for job in jobs]
