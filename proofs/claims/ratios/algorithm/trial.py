"""Run the function on cases, judge its schedules exactly, and keep the worst that was seen."""

import random
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, inf
from time import monotonic
from typing import Any, TypeVar

from certificates.instance import Schedule
from proofs.claims.ratios.algorithm.calling import Lottery
from proofs.claims.ratios.algorithm.loading import Target
from proofs.claims.ratios.algorithm.optimum import Problem, Side, is_certifiable, sides_of
from proofs.claims.ratios.algorithm.subject import Fault, Sample, Subject, Traced, subject_of
from proofs.claims.ratios.family import Call, Family, Lambda, Ratio
from proofs.claims.ratios.wording import Size
from proofs.exact.cases import Case
from proofs.exact.corners import TooLarge
from proofs.exact.optimum import MOST_NODES

T = TypeVar("T")
HARMLESS = ("raised", "invalid")  # the faults after which the work goes on


@dataclass(frozen=True)
class Seen:
    """The function's result on a case, beside an optimal schedule.

    Where the claimed ratio differs between instances, it is the `scale` against which cases are ranked.
    """

    case: Case
    lam: Lambda
    side: Side
    lottery: Lottery
    makespan: Fraction
    witness: Schedule
    optimum: Fraction
    scale: Fraction

    @property
    def ratio(self) -> Fraction | None:
        """None stands for infinity."""
        return self.makespan / self.optimum if self.optimum else None if self.makespan else Fraction(1)

    @property
    def score(self) -> Fraction | None:
        return (ratio := self.ratio) and ratio / self.scale

    def rank(self, scaled: bool = True) -> tuple[bool, Fraction, int, int]:
        """The worse first, and then the plainer instance."""
        value = self.score if scaled else self.ratio
        return value is not None, -(value or Fraction(0)), *self.plainness()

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
    """What some tasks saw. `worst` has the greatest score under each key of the claim."""

    tried: Counter[Size] = field(default_factory=Counter)
    lost: Counter[Size] = field(default_factory=Counter)  # outside `where`, too slow to judge, or at fault
    unsettled: int = 0  # of those, the cases whose optimum or outcomes took too long to find
    worst: dict[str, Seen] = field(default_factory=dict)
    greatest: Seen | None = None  # by its ratio alone
    excess: Seen | None = None  # above the claimed ratio
    certifiable: bool = False  # whether all ratios of the excess are finite, as a certificate needs
    too_close: Seen | None = None  # within rounding of an irrational ratio
    failure: Failure | None = None

    def note(self, seen: Seen) -> None:
        self.worst[seen.side.name] = min(self.worst.get(seen.side.name, seen), seen, key=Seen.rank)
        self.greatest = min(self.greatest or seen, seen, key=lambda one: one.rank(scaled=False))

    def note_failure(self, failure: Failure | None) -> None:
        if not self.failure or (failure and not self.is_broken and failure.fault.how not in HARMLESS):
            self.failure = failure

    @property
    def is_broken(self) -> bool:
        return self.failure is not None and self.failure.fault.how not in HARMLESS

    def note_excess(self, seen: Seen, certifiable: bool) -> None:
        old = self.excess
        if not old or (self.certifiable, seen.plainness()) < (certifiable, old.plainness()):
            self.excess, self.certifiable = seen, certifiable

    def add(self, other: "Record") -> None:
        self.tried += other.tried
        self.lost += other.lost
        self.unsettled += other.unsettled
        for seen in filter(None, [*other.worst.values(), other.greatest]):
            self.note(seen)
        if other.excess:
            self.note_excess(other.excess, other.certifiable)
        self.too_close = self.too_close or other.too_close
        self.note_failure(other.failure)


class Broken(Exception):
    """The function has a fault that ends the work. It is in the record."""


class Trial:
    """One task's use of the function. It starts from the worst that earlier tasks saw."""

    def __init__(self, subject: Subject, worst: dict[str, Seen]) -> None:
        self.subject, self.family = subject, subject.family
        self.record = Record(worst=dict(worst))

    def sides(self, case: Case, lam: Lambda) -> dict[Side, Ratio]:
        demands = self.family.demands(case, lam)
        sides = sides_of(self.family, len(case.jobs), self.family.kind.count(case))
        return {side: demands[side.name] for side in sides if side.name in demands}

    def note_fault(self, case: Case, lam: Lambda, fault: Fault) -> None:
        """Raises `Broken` unless the work can go on."""
        self.record.lost[case.size] += 1
        if fault.how == "skipped":
            self.record.unsettled += bool(fault.says)
        else:
            self.record.note_failure(Failure(case, lam, fault))
        if self.record.is_broken:
            raise Broken

    def results(self, calls: Sequence[Call]) -> list[Lottery | Fault]:
        """Of the first calls, and at least one."""
        results = self.subject.results(calls)
        if not isinstance(results[-1], Fault):
            self.test_order(*calls[len(results) - 1])
        return results

    def traced(self, sample: Sample, lam: Lambda, floor: Fraction | None = None) -> tuple[Traced, list[Seen]]:
        """With what `judge` finds. That is always of the function as it runs, rounding and all."""
        call, traced = (sample.case(self.family), lam), self.subject.traced(sample, lam)
        return traced, self.judge(*call, self.results([call])[0] if traced.floats else traced.result, floor)

    def test_order(self, case: Case, lam: Lambda) -> None:
        """If the claim assumes that order does not matter, try the sorted, the opposite and a random one."""
        if not self.family.ignores_order or self.family.order:
            return
        shuffled = tuple(random.Random(repr(case)).sample(case.jobs, len(case.jobs)))
        orders = case.jobs, self.family.ordered(case).jobs, case.jobs[::-1], shuffled
        cases = [case._replace(jobs=jobs) for jobs in dict.fromkeys(orders)]
        first, *others = self.subject.every_result([(one, lam) for one in cases])
        for other, again in zip(cases[1:], others, strict=False):
            if isinstance(again, Fault):
                self.note_fault(other, lam, again)
            elif not isinstance(first, Fault):
                with suppress(TooLarge):
                    for side in self.sides(case, lam):
                        one, two = Problem(self.family, case, side), Problem(self.family, other, side)
                        if (before := one.expected(first)) != (after := two.expected(again)):
                            says = (
                                f"does not ignore the order of jobs, as the claim assumes: a makespan is "
                                f"{two.true(after)} on {self.family.describe(other)}, but {one.true(before)}"
                            )
                            self.note_fault(case, lam, Fault("ordered", says))

    def worst(self, name: str, otherwise: Fraction) -> Fraction:
        """The greatest score so far, or `otherwise` for an infinite one."""
        worst = self.record.worst.get(name)
        return Fraction(0) if worst is None else otherwise if worst.score is None else worst.score

    def judge(
        self,
        case: Case,
        lam: Lambda,
        result: Lottery | Fault,
        floor: Fraction | None = None,
        most_nodes: int = MOST_NODES,
    ) -> list[Seen]:
        """Each side that may break the claim, is the worst so far, or has a score of at least `floor`."""
        family, record, found = self.family, self.record, []
        if isinstance(result, Fault):
            self.note_fault(case, lam, result)
            return []
        try:
            for side, claimed in self.sides(case, lam).items():
                problem = Problem(family, case, side)
                scale = claimed.low if side.name in family.varying and claimed.low > 0 else Fraction(1)
                least = self.worst(side.name, claimed.low / scale)
                bound = min(claimed.low, scale * (least if floor is None else min(least, floor)))
                makespan, true = problem.expected(result), problem.true
                best = problem.optimum(
                    ceil(makespan) if bound <= 1 else makespan // bound + 1, None, most_nodes
                )
                if best or bound <= 1:
                    time, witness = best or (makespan, result[0][1])
                    found.append(
                        (Seen(case, lam, side, result, true(makespan), witness, true(time), scale), claimed)
                    )
        except TooLarge as why:
            self.note_fault(case, lam, Fault("skipped", str(why)))
        else:
            record.tried[case.size] += 1
        for seen, (low, high) in found:
            record.note(seen)
            if seen.makespan > high * seen.optimum:
                assert family.admits(case, lam), "an instance outside the claim was judged"
                record.note_excess(seen, is_certifiable(family, case, result))
            elif seen.makespan > low * seen.optimum:
                record.too_close = seen
        return [seen for seen, _ in found]

    def run(self, calls: Sequence[Call], most_nodes: int = MOST_NODES, until: float = inf) -> int:
        """Judge the first calls, and say how many that were."""
        done = 0
        for done, (call, result) in enumerate(zip(calls, self.results(calls), strict=False), 1):
            self.judge(*call, result, None, most_nodes)
            if monotonic() > until:
                return done
        return done


def on_trial(
    work: Callable[..., T], target: Target, family: Family, worst: dict[str, Seen], *arguments: Any
) -> tuple[Record, T | None]:
    """One task, in a worker: what it saw, and the result of `work` unless the function turned out broken."""
    trial = Trial(subject_of(target, family), worst)
    with suppress(Broken):
        return trial.record, work(trial, *arguments)
    return trial.record, None
