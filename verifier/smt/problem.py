"""The instance as the definitions give it: schedules, sizes, loads and scenarios.

Whatever takes a part of the certificate checks that part's lengths and indices first, so no check relies on
another having run.
"""

from collections.abc import Collection, Iterator, Sequence, Sized
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import NamedTuple, TypeVar

from certificates.certificate import Scenario
from certificates.instance import WEIGHTED_KINDS, Instance, Job, Machine, Schedule, Sizes
from verifier.errors import Rejected
from verifier.smt.goals import Fact, OutOfReach, not_negative
from verifier.smt.terms import ONE, Exact, Term, number, per, scaled, times, total, whole_sum

Part = TypeVar("Part")
# A solver cannot be interrupted inside one addition, so sums with long denominators are not attempted.
DENOMINATOR_BITS = 8192
COLUMN_BITS = 2**28


class Column(NamedTuple):
    """A size for each job (on unrelated machines, for each machine and job), times `unit`."""

    rows: Sizes
    unit: int

    def on(self, machine: Machine) -> list[int]:
        return self.rows[machine if len(self.rows) > 1 else 0]


def needed(part: Part | None, at: str) -> Part:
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


class Problem:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.kind = instance.kind
        self.n, self.m = instance.job_count, instance.machine_count
        self.unit = instance.unit
        self.budget = instance.budget or Fraction(0)
        self.lower = Column(instance.lower, self.unit)
        self.predicted = Column(instance.predicted, self.unit)
        self.upper = Column(instance.upper, self.unit)
        self.weights = instance.weight if self.kind in WEIGHTED_KINDS else None
        self.weight_unit = instance.weight_unit if self.weights is not None else 1
        # The numbers in one column of sizes.
        self.width = self.n * len(instance.predicted)
        self._parts: dict[int, tuple[Schedule, list[list[Job]]]] = {}

    @cached_property
    def columns(self) -> list[Column]:
        """The scenarios that matter, for the kinds that have only a few."""
        if self.kind == "interval":
            return [self.upper]
        return [Column(rows, self.unit) for rows in self.instance.scenarios]

    @cached_property
    def constraint_size(self) -> int:
        return sum(len(row.jobs) + 1 for row in self.instance.constraints)

    def speed(self, machine: Machine) -> Exact:
        return self.instance.speeds[machine] if self.instance.speeds else 1

    def choices(self, job: Job) -> Sequence[Machine]:
        allowed = self.instance.eligible[job] if self.instance.eligible else None
        return range(self.m) if allowed is None else allowed

    def deviation(self, machine: Machine, job: Job) -> int:
        """u − l, times `unit`."""
        return self.upper.on(machine)[job] - self.lower.on(machine)[job]

    def weight(self, job: Job) -> int:
        """w, times `weight_unit`."""
        return 1 if self.weights is None else self.weights[job]

    def weight_term(self, job: Job) -> Term:
        return scaled(self.weight(job), self.weight_unit)

    def can_overrun(self, job: Job) -> bool:
        if self.kind != "weighted-binary":
            return True
        return self.weight(job) * self.budget.denominator <= self.budget.numerator * self.weight_unit

    def require_schedule(self, schedule: Schedule, at: str) -> None:
        require_length(schedule, self.n, "jobs", at)
        if schedule and not 0 <= min(schedule) <= max(schedule) < self.m:
            job = next(job for job, machine in enumerate(schedule) if not 0 <= machine < self.m)
            require_indices([schedule[job]], self.m, "machine", f"{at}/{job}")
        for job, allowed in enumerate(self.instance.eligible or ()):
            if allowed is not None and schedule[job] not in allowed:
                names = self.instance.job_label(job), self.instance.machine_label(schedule[job])
                raise Rejected("{} is on {}, where it is not eligible".format(*names), f"{at}/{job}")

    def parts(self, schedule: Schedule, at: str) -> list[list[Job]]:
        """Each machine's jobs. The cache holds the schedule too, so that its id stays its own."""
        if id(schedule) not in self._parts:
            self.require_schedule(schedule, at)
            parts: list[list[Job]] = [[] for _ in range(self.m)]
            for job, machine in enumerate(schedule):
                parts[machine].append(job)
            self._parts[id(schedule)] = schedule, parts
        return self._parts[id(schedule)][1]

    def work(self, column: Column, machine: Machine, jobs: list[Job]) -> Term:
        return whole_sum(map(column.on(machine).__getitem__, jobs), column.unit)

    def load(self, column: Column, machine: Machine, jobs: list[Job]) -> Term:
        return per(self.work(column, machine, jobs), self.speed(machine))

    def busiest(self, column: Column, parts: list[list[Job]]) -> tuple[Fraction, Machine]:
        """The makespan and its machine. This is a hint: callers have the solver confirm it."""
        sums = (sum(map(column.on(machine).__getitem__, jobs)) for machine, jobs in enumerate(parts))
        loads = [Fraction(work, column.unit) / self.speed(i) if work else 0 for i, work in enumerate(sums)]
        return Fraction(max(loads)), loads.index(max(loads))

    def at_most(
        self, column: Column, parts: list[list[Job]], limit: Term, what: str, at: str
    ) -> Iterator[Fact]:
        """No machine's load under `column` exceeds `limit`."""
        reason = f"the {what} of {{machine}} is {{left}}, which is above {{right}}"
        for machine, jobs in enumerate(parts):
            yield Fact(self.load(column, machine, jobs), "<=", limit, reason, at, machine=machine)

    def reaches(self, columns: list[Column], parts: list[list[Job]], value: Term, what: str, at: str) -> Fact:
        """Some machine's load under one of `columns` is at least `value`."""
        peaks = [self.busiest(column, parts) for column in columns]
        place = peaks.index(max(peaks))
        machine = peaks[place][1]
        reason = f"the greatest {what} is {{left}}, which is below the claimed {{right}}"
        return Fact(self.load(columns[place], machine, parts[machine]), ">=", value, reason, at)

    @cached_property
    def scenario_size(self) -> int:
        """The cost of checking one scenario and working out its sizes."""
        return self.width * max(len(self.instance.scenarios), 1) + self.constraint_size + 1

    def scenario(self, shares: Scenario, at: str) -> Column:
        """The sizes that a scenario names. `membership` shows that they lie in the set's hull."""
        mixture = self.kind == "scenarios"
        require_indices(shares, len(self.columns) if mixture else self.n, "column" if mixture else "job", at)
        for index, share in shares.items():
            if not 0 <= share <= 1:
                raise Rejected(f"the share {share} is not between 0 and 1", f"{at}/{index}")
        common = common_denominator(shares.values())
        if common.bit_length() * self.width > COLUMN_BITS:
            raise OutOfReach
        whole = {index: int(share * common) for index, share in shares.items()}
        rows = []
        for machine, lower in enumerate(self.lower.rows):
            if mixture:
                mixed = [(share, self.columns[index].on(machine)) for index, share in whole.items()]
                rows.append([sum(share * row[job] for share, row in mixed) for job in range(self.n)])
            else:
                rows.append([size * common for size in lower])
                for job, part in whole.items():
                    rows[-1][job] += part * self.deviation(machine, job)
        return Column(rows, self.unit * common)

    def membership(self, shares: Scenario, budget: Exact, at: str) -> Iterator[Fact]:
        sizes = self.scenario(shares, at)
        if self.kind == "scenarios":
            reason = "the shares of the mixture sum to {left}, not {right}"
            yield Fact(total(map(number, shares.values())), "=", ONE, reason, at)
        elif self.kind == "polytope":
            for place, row in enumerate(self.instance.constraints):
                common_denominator(row.coefficients)
                pairs = zip(row.jobs, row.coefficients, strict=True)
                used = total(times(number(factor), number(sizes.rows[0][job])) for job, factor in pairs)
                reason = f"the scenario breaks constraint {place}: {{left}} is above {{right}}"
                yield Fact(per(used, sizes.unit), "<=", number(row.at_most), reason, at)
        elif self.kind != "interval":
            binary = self.kind == "weighted-binary"
            spent = (times(self.weight_term(j), ONE if binary else number(z)) for j, z in shares.items() if z)
            reason = "the scenario spends {left} of a budget of {right}"
            yield Fact(total(spent), "<=", number(budget), reason, at)

    def memberships(self, scenarios: list[Scenario], budget: Exact, at: str) -> Iterator[Fact]:
        for place, shares in enumerate(scenarios):
            yield from self.membership(shares, budget, f"{at}/{place}")


def signs(entries: dict[int, Fraction], what: str, at: str) -> Iterator[Fact]:
    """Every entry of a sparse list is at least 0, and the list can be summed."""
    common_denominator(entries.values())
    for index, value in entries.items():
        yield not_negative(value, what, f"{at}/{index}")
