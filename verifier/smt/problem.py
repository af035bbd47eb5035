"""The instance as the definitions give it, apart from its uncertainty: schedules, sizes and loads.

Whatever takes a part of the certificate checks that part's lengths and indices first.
"""

import time
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence, Sized
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, wraps
from itertools import groupby
from math import inf, lcm
from operator import attrgetter, sub
from typing import Any, NamedTuple, TypeVar, cast

from certificates.instance import Instance, Job, Machine, Schedule, Sizes
from verifier.errors import Rejected
from verifier.smt import hints
from verifier.smt.arithmetic import chain, summed
from verifier.smt.goals import Fact, OutOfReach, Proving, Value, at_least_zero
from verifier.smt.terms import ZERO, Exact, Term, key_for, number, numeral, per, scaled, total

# A solver cannot be interrupted inside one addition, so sums with long denominators are not attempted.
DENOMINATOR_BITS = 8192
Prover = TypeVar("Prover", bound=Callable[..., Proving[Any]])


@dataclass(frozen=True, eq=False)
class Column:
    """A size for each job (on unrelated machines, for each machine and job), times `unit`."""

    rows: Sizes
    unit: int

    def on(self, machine: Machine) -> list[int]:
        return self.rows[machine if len(self.rows) > 1 else 0]

    def sums(self, groups: Iterable[tuple[int, list[Job]]]) -> Proving[dict[int, int]]:
        """The sum of the sizes in each group of jobs. On unrelated machines a group must be a machine."""
        sums = {}
        for group, jobs in groups:
            sums[group] = yield from summed(map(self.on(group).__getitem__, jobs))
        return sums


@dataclass(frozen=True, eq=False)
class Parts:
    """The jobs of each machine that has any."""

    jobs: dict[Machine, list[Job]]


class Load(NamedTuple):
    """A machine's load. The solver sees `term`, and `value` is a hint."""

    value: Exact
    term: Term
    machine: Machine

    def at_most(self, limit: Term, what: str, at: str) -> Fact:
        reason = f"the {what} of {{machine}} is {{left}}, which is above {{right}}"
        return Fact(self.term, "<=", limit, reason, at, machine=self.machine)

    def at_least(self, claimed: Term, what: str, at: str) -> Fact:
        reason = f"the greatest {what} is {{left}}, which is below the claimed {{right}}"
        return Fact(self.term, ">=", claimed, reason, at)


def highest(loads: list[Load]) -> Proving[Load]:
    rising = hints.rising(reversed(loads), attrgetter("value"))
    yield from chain([term for term, _ in groupby(load.term for load in rising)])
    return rising[-1] if rising else Load(0, ZERO, 0)


def needed(part: Value | None, at: str) -> Value:
    if part is None:
        raise Rejected("this part is needed for the instance's kind, but it is absent", at)
    return part


def unwanted(part: object, at: str) -> None:
    if part is not None:
        raise Rejected("this part has no use for the instance's kind", at)


def require_length(items: Sized, length: int, what: str, at: str) -> None:
    if len(items) != length:
        raise Rejected(f"the list has {len(items)} entries, but there are {length} {what}", at)


def require_indices(indices: Collection[int], count: int, what: str, at: str) -> None:
    if indices and not 0 <= min(indices) <= max(indices) < count:
        wrong = next(index for index in indices if not 0 <= index < count)
        raise Rejected(f"there is no {what} {wrong}: there are {count}, numbered from 0", at)


def common_denominator(values: Collection[Exact]) -> int:
    common = 1
    for value in values:
        common = lcm(common, value.denominator)
        if common.bit_length() > DENOMINATOR_BITS:
            raise OutOfReach
    return common


def proved_once(prove: Prover) -> Prover:
    """`Problem.once`, with the arguments as the key. The first of them is the problem, or has it."""

    @wraps(prove)
    def once(*arguments: Any) -> Proving[Any]:
        problem: Problem = getattr(arguments[0], "problem", arguments[0])
        return problem.once((prove, *arguments), lambda: prove(*arguments))

    return cast(Prover, once)


class Problem:
    """One certificate's instance, with what has been proved about it so far."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.n, self.m = instance.job_count, instance.machine_count
        self.unit = instance.unit
        # Equal columns are one object, so that nothing is proved twice about them.
        self.predicted = Column(instance.predicted, self.unit)
        self.lower, self.upper = self.column(instance.lower), self.column(instance.upper)
        self.deadline = inf
        # The check that is being built, and for each check the earlier ones whose lemmas it uses.
        self.check = ""
        self.uses: dict[str, dict[str, None]] = {}
        self._proved: dict[Hashable, tuple[str, Any]] = {}
        self._seen: list[object] = []
        self._parts: dict[int, Parts] = {}

    def column(self, rows: Sizes) -> Column:
        return self.predicted if rows == self.predicted.rows else Column(rows, self.unit)

    def tick(self) -> None:
        """For any loop that may run long without yielding a goal."""
        if time.monotonic() >= self.deadline:
            raise OutOfReach

    def once(self, key: Hashable, prove: Callable[[], Proving[Value]]) -> Proving[Value]:
        """Yield a lemma's goals only the first time. No check is confirmed before all earlier goals are."""
        if key not in self._proved:
            self._proved[key] = self.check, (yield from prove())
        owner, value = self._proved[key]
        if owner != self.check:
            self.uses.setdefault(self.check, {})[owner] = None
        return value  # type: ignore[no-any-return]

    def first_equal(self, part: object) -> int:
        """A name for a part of the certificate, which equal parts share."""
        for name, known in enumerate(self._seen):
            if known is part or known == part:
                return name
        self._seen.append(part)
        return len(self._seen) - 1

    @cached_property
    def jobs(self) -> list[Job]:
        """Lists of jobs share these objects, which saves most of their memory."""
        return list(range(self.n))

    @cached_property
    def deviation(self) -> Column:
        """u − l."""
        rows = zip(self.upper.rows, self.lower.rows, strict=True)
        return Column([list(map(sub, upper, lower)) for upper, lower in rows], self.unit)

    def speed(self, machine: Machine) -> Exact:
        return self.instance.speeds[machine] if self.instance.speeds else 1

    def choices(self, job: Job) -> Sequence[Machine]:
        allowed = self.instance.eligible[job] if self.instance.eligible else None
        return range(self.m) if allowed is None else allowed

    @cached_property
    def alike(self) -> list[Machine]:
        """For each machine, the first with its speed and eligible jobs. Unrelated machines all differ."""
        if self.instance.unrelated:
            return list(range(self.m))
        traits = [[key_for(self.speed(machine))] for machine in range(self.m)]
        for job, allowed in enumerate(self.instance.eligible or ()):
            for machine in sorted(set(allowed or ())):
                traits[machine].append(str(job))
        first: dict[str, Machine] = {}
        return [first.setdefault(" ".join(own), machine) for machine, own in enumerate(traits)]

    def parts(self, schedule: Schedule, at: str) -> Parts:
        """A valid schedule, by machine. Equal schedules give one object."""
        if (name := self.first_equal(schedule)) in self._parts:
            return self._parts[name]
        require_length(schedule, self.n, "jobs", at)
        if schedule and not 0 <= min(schedule) <= max(schedule) < self.m:
            job = next(job for job, machine in enumerate(schedule) if not 0 <= machine < self.m)
            require_indices([schedule[job]], self.m, "machine", f"{at}/{job}")
        for job, allowed in enumerate(self.instance.eligible or ()):
            if allowed is not None and schedule[job] not in allowed:
                names = self.instance.job_label(job), self.instance.machine_label(schedule[job])
                raise Rejected("{} is on {}, where it is not eligible".format(*names), f"{at}/{job}")
        parts = Parts({machine: [] for machine in sorted(set(schedule))})
        for job, machine in zip(self.jobs, schedule, strict=True):
            parts.jobs[machine].append(job)
        self._parts[name] = parts
        return parts

    def load(self, work: int, unit: int, machine: Machine) -> Load:
        speed = self.speed(machine)
        return Load(Fraction(work, unit) / speed, per(scaled(work, unit), speed), machine)

    def load_of(self, column: Column, machine: Machine, jobs: Sequence[Job]) -> Load:
        """The load of a few jobs, whose sum the solver works out."""
        sizes, speed = list(map(column.on(machine).__getitem__, jobs)), self.speed(machine)
        term = per(per(total(map(numeral, sizes)), column.unit), speed)
        return Load(Fraction(sum(sizes), column.unit) / speed, term, machine)

    @proved_once
    def works(self, column: Column, parts: Parts) -> Proving[dict[Machine, int]]:
        """The sum of the sizes on each machine that has jobs."""
        return column.sums(parts.jobs.items())

    @proved_once
    def makespan(self, column: Column, parts: Parts) -> Proving[Load]:
        works = yield from self.works(column, parts)
        return (yield from highest([self.load(work, column.unit, i) for i, work in works.items()]))


def signs(entries: dict[int, Fraction], what: str, at: str) -> Proving[None]:
    """Every entry of a sparse list is at least 0, and the list can be summed."""
    common_denominator(entries.values())
    keys = hints.rising(entries, entries.__getitem__)
    yield from chain([number(entries[key]) for key in keys])
    for key in keys[:1]:
        yield from at_least_zero(entries[key], what, f"{at}/{key}")
