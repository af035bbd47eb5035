"""Run the function on cases, judge its schedules exactly, and keep the worst that was seen."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction

from certificates.instance import Schedule
from proofs.claims.ratios.algorithm.optimum import Problem, Side, sides_of
from proofs.claims.ratios.algorithm.subject import Call, Fault, Subject
from proofs.claims.ratios.family import Lambda, Setting
from proofs.claims.ratios.wording import Size
from proofs.exact.cases import Case
from proofs.exact.corners import TooLarge
from proofs.exact.optimum import MOST_NODES


@dataclass(frozen=True)
class Seen:
    """The function's schedule on a case, beside an optimal one."""

    case: Case
    lam: Lambda
    side: Side
    schedule: Schedule
    makespan: Fraction
    witness: Schedule
    optimum: Fraction

    @property
    def ratio(self) -> Fraction | None:
        """None stands for infinity."""
        return self.makespan / self.optimum if self.optimum else None if self.makespan else Fraction(1)

    def rank(self) -> tuple[bool, Fraction, int, int]:
        """The greater ratio first, and then the plainer instance."""
        return self.ratio is not None, -(self.ratio or Fraction(0)), *self.plainness()

    def plainness(self) -> tuple[int, int]:
        case = self.case
        numbers = (sum(map(sum, job.sizes)) + job.weight for job in case.jobs)
        return sum(case.size), sum(numbers) + sum(case.speeds) + case.budget + 10 * case.unit


@dataclass(frozen=True)
class Failure:
    case: Case
    lam: Lambda
    fault: Fault


@dataclass
class Record:
    """What some tasks saw. `worst` has the greatest ratio under each key of the claim."""

    tried: Counter[Size] = field(default_factory=Counter)
    unsettled: int = 0  # cases whose optimum took too long to find; they count for nothing
    worst: dict[str, Seen] = field(default_factory=dict)
    excess: Seen | None = None  # above the claimed ratio
    certifiable: bool = False  # whether all ratios of the excess are finite, as a certificate needs
    too_close: Seen | None = None  # within rounding of an irrational ratio
    failure: Failure | None = None

    def note(self, seen: Seen) -> None:
        self.worst[seen.side.name] = min(self.worst.get(seen.side.name, seen), seen, key=Seen.rank)

    def note_excess(self, seen: Seen, certifiable: bool) -> None:
        old = self.excess
        if not old or (self.certifiable, seen.plainness()) < (certifiable, old.plainness()):
            self.excess, self.certifiable = seen, certifiable

    def add(self, other: "Record") -> None:
        self.tried += other.tried
        self.unsettled += other.unsettled
        for seen in other.worst.values():
            self.note(seen)
        if other.excess:
            self.note_excess(other.excess, other.certifiable)
        self.too_close, self.failure = self.too_close or other.too_close, self.failure or other.failure


class Broken(Exception):
    """The function has a fault, which is in the record."""


class Trial:
    """One task's use of the function. It starts from the worst that earlier tasks saw."""

    def __init__(self, subject: Subject, worst: dict[str, Seen]) -> None:
        self.subject, self.family = subject, subject.family
        self.record = Record(worst=dict(worst))

    def sides(self, case: Case) -> list[Side]:
        return sides_of(self.family, len(case.jobs), self.family.kind.count(case))

    def broken(self, case: Case, lam: Lambda, fault: Fault) -> Broken:
        self.record.failure = Failure(case, lam, fault)
        return Broken()

    def _results(self, calls: Sequence[Call]) -> Iterator[Schedule]:
        for call, result in zip(calls, self.subject.schedules(calls), strict=False):
            if isinstance(result, Fault):
                raise self.broken(*call, result)
            yield result

    def schedules(self, calls: Sequence[Call]) -> list[Schedule]:
        """The schedules of the first calls, and at least one. Raises `Broken`."""
        schedules = list(self._results(calls))
        self.test_order(*calls[0], schedules[0])
        return schedules

    def test_order(self, case: Case, lam: Lambda, schedule: Schedule) -> None:
        """If the claim assumes that order does not matter, try another order."""
        if not self.family.ignores_order:
            return
        other = case._replace(jobs=tuple(random.Random(repr(case)).sample(case.jobs, len(case.jobs))))
        (again,) = self._results([(other, lam)])
        with suppress(TooLarge):
            for side in self.sides(case):
                first, second = Problem(self.family, case, side), Problem(self.family, other, side)
                if (before := first.makespan(schedule)) != (after := second.makespan(again)):
                    self.judge(case, lam, schedule)
                    self.judge(other, lam, again)
                    says = (
                        f"does not ignore the order of jobs, as the claim assumes: a makespan is "
                        f"{second.true(after)} on {self.family.describe(other)}, but {first.true(before)}"
                    )
                    raise self.broken(case, lam, Fault("ordered", says))

    def bound(self, name: str, setting: Setting) -> Fraction:
        """A ratio up to this neither breaks the claim nor is the worst so far."""
        worst, claimed = self.record.worst.get(name), self.family.ratio(name, setting).low
        return Fraction(0) if worst is None else claimed if worst.ratio is None else min(claimed, worst.ratio)

    def judge(
        self,
        case: Case,
        lam: Lambda,
        schedule: Schedule,
        floor: Fraction | None = None,
        most_nodes: int = MOST_NODES,
    ) -> dict[Side, Seen]:
        """Each side whose ratio is at least its bound, or at least `floor`."""
        setting, record, found = Setting(lam, *case.size), self.record, {}
        try:
            for side in self.sides(case):
                problem, bound = Problem(self.family, case, side), self.bound(side.name, setting)
                makespan, bound = problem.makespan(schedule), bound if floor is None else min(bound, floor)
                best = problem.optimum(makespan if bound <= 1 else makespan // bound + 1, None, most_nodes)
                if best or bound <= 1:
                    best, true = best or (makespan, schedule), problem.true
                    found[side] = Seen(case, lam, side, schedule, true(makespan), best[1], true(best[0]))
        except TooLarge:
            record.unsettled += 1
        else:
            record.tried[case.size] += 1
        for seen in found.values():
            record.note(seen)
            low, high = self.family.ratio(seen.side.name, setting)
            if seen.makespan > high * seen.optimum:
                record.note_excess(seen, all(one.ratio is not None for one in found.values()))
            elif seen.makespan > low * seen.optimum:
                record.too_close = seen
        return found

    def run(self, calls: Sequence[Call]) -> int:
        """Judge the first calls, and say how many that were."""
        schedules = self.schedules(calls)
        for call, schedule in zip(calls, schedules, strict=False):
            self.judge(*call, schedule)
        return len(schedules)
