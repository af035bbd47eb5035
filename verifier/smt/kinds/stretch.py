"""Linear sizes min(u, l·c / (c − r)), where r is what a job's overrun can take from a capacity c.

Under a budget r is Γd/w, and in the test `tight` it is a constraint's reserve.
"""

from abc import abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from verifier.smt import hints
from verifier.smt.arithmetic import grouped, ordered, product, summed
from verifier.smt.fitting import Linear, Test
from verifier.smt.goals import Lemma, Proving
from verifier.smt.problem import Column, proved_once
from verifier.smt.terms import Term, number, numeral

# Linear sizes are counted in this many parts of the instance's unit.
PARTS = 2**20
# From this many jobs on, `total` is first tried without a size for each job.
BULK_JOBS = 2000


class Stretch(NamedTuple):
    """The factor c / (c − r) as `whole` over `rest`, which are hints, and as terms."""

    whole: int
    rest: int
    whole_term: Term
    rest_term: Term

    @staticmethod
    def of(c: int, spend: int, deviation: int, weight: int) -> "Stretch":
        """For r = spend · deviation / weight."""
        whole = f"(* {numeral(c)} {numeral(weight)})"
        rest = f"(- {whole} (* {numeral(spend)} {numeral(deviation)}))"
        return Stretch(c * weight, c * weight - spend * deviation, whole, rest)

    def _applied(self, size: int) -> int:
        return hints.quotient(size * self.whole, self.rest)

    def _reaches(self, size: Term, stretched: Term) -> Lemma:
        return f"(<= (* {stretched} {self.rest_term}) (* {size} {self.whole_term}))"

    def size(self, low: int, over: int) -> Proving[int]:
        """e ≤ u and e·(c − r) ≤ l·c are all that the argument of docs/rules.md needs."""
        size = (low + over) * PARTS
        if over:
            if self.rest > 0:
                size = min(size, self._applied(low * PARTS))
            yield self._reaches(numeral(low * PARTS), number(size))
        return size

    def sums(self, lows: list[int], over: int) -> Proving[list[int]]:
        """Numbers that sum to at most the unrounded sizes of jobs with one d and these rising l."""
        sums = []
        # Stretching adds more to a greater size, so up to some l it stays within u, and then it does not.
        short = hints.how_many_stay(lows, self.whole, self.rest, over)
        if short:
            low, high = numeral(lows[short - 1]), numeral(lows[short - 1] + over)
            yield f"(> {self.rest_term} 0.0)"
            yield f"(<= (* {low} {self.whole_term}) (* {high} {self.rest_term}))"
            size = (yield from summed(lows[:short])) * PARTS
            sums.append(self._applied(size))
            yield self._reaches(numeral(size), number(sums[-1]))
        if short < len(lows):
            yield self._reaches(numeral(lows[short]), numeral(lows[short] + over))
            overruns = yield from product(len(lows[short:]), over)
            sums.append((yield from summed([*lows[short:], overruns])) * PARTS)
        return sums


class Stretches(NamedTuple):
    """A job's stretch is `of` its deviation and its trait. Only `of` and the capacities depend on a limit."""

    capacities: list[int]
    deviation: Column
    traits: list[int]
    of: Callable[[int, int], Stretch]


class StretchTest(Test):
    @abstractmethod
    def stretches(self) -> Proving[Stretches]: ...

    @proved_once
    def linear(self) -> Proving[Linear]:
        capacities, deviation, traits, stretch = yield from self.stretches()
        known: dict[str, int] = {}
        rows = []
        for lower, deviations in zip(self.problem.lower.rows, deviation.rows, strict=True):
            row = []
            for low, over, trait in zip(lower, deviations, traits, strict=True):
                key = f"{low:x} {over:x} {trait:x}"
                if key not in known:
                    known[key] = yield from stretch(over, trait).size(low, over)
                row.append(known[key])
            rows.append(row)
        return Linear(Column(rows, self.problem.unit * PARTS), capacities)

    def overfills(self) -> Proving[bool]:
        """The sizes are summed by deviation and trait."""
        problem = self.problem
        if problem.n < BULK_JOBS or problem.instance.unrelated:
            return False
        capacities, deviation, traits, stretch = yield from self.stretches()
        groups = yield from problem.once("lower sizes by deviation", lambda: self._groups(deviation, traits))
        sums = []
        for over, trait, lows in groups:
            sums += yield from stretch(over, trait).sums(lows, over)
        return (yield from overfilled(sums, capacities))

    def _groups(self, deviation: Column, traits: list[int]) -> Proving[list[tuple[int, int, list[int]]]]:
        """Each deviation and trait, with the rising lower sizes of the jobs that have them."""
        groups, lower = [], self.problem.lower.rows[0]
        for over, jobs in grouped(self.problem.jobs, deviation.rows[0]):
            for trait, alike in grouped(jobs, traits):
                groups.append((over, trait, (yield from ordered(map(lower.__getitem__, alike)))))
        return groups


def overfilled(sums: list[int], capacities: list[int]) -> Proving[bool]:
    """Unrounded, the sizes of a set that fits sum to less than its capacity plus 1."""
    size, room = (yield from summed(sums)), (yield from summed([*capacities, len(capacities)]))
    if size >= room:
        yield f"(>= {numeral(size)} {numeral(room)})"
    return size >= room
