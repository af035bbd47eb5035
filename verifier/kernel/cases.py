"""A case of a lower-bound proof, and the tests that the proof's sets must pass."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import starmap

from certificates.certificate import TIGHT, Cover, Greedy, Selector, Weights
from certificates.instance import Job, Machine
from verifier.errors import Rejected
from verifier.kernel.fitting import Listing, Relaxation, Test
from verifier.kernel.knapsack import Item, by_density, fractional_best
from verifier.kernel.ledger import Ledger, absent, one_each
from verifier.kernel.loads import speed_of


class Tests:
    """A set fits a machine when it passes all of these. A step picks one by its key; None is the default."""

    def __init__(
        self,
        named: dict[Selector, Test],
        others: Sequence[Test] = (),
        tight: Callable[[], Relaxation | None] = lambda: None,
        greedy: Callable[[Greedy, str], Listing | None] = lambda hints, at: None,
    ) -> None:
        """`tight` and `greedy` make those tests, if there are any, for steps that name them."""
        self.named, self.tight, self.greedy = named, cache(tight), greedy
        self.all = [*named.values(), *others]

    def fits(self, machine: Machine, jobs: Sequence[Job]) -> bool:
        return all(test.passes(machine, jobs) for test in self.all)

    def select(self, key: Selector, at: str) -> Relaxation:
        if (test := self.tight() if key == TIGHT else self.named.get(key)) is None:
            raise Rejected(f"this proof has no scenario {key}", f"{at}/scenario")
        return test

    def listing(self, step: Weights | Cover, at: str) -> Listing | None:
        if step.greedy is None:
            return None
        absent(at, scenario=step.scenario)
        if (test := self.greedy(step.greedy, f"{at}/greedy")) is None:
            raise Rejected("only a robust lower bound under a binary budget has this test", f"{at}/greedy")
        return test

    def by_machine(self, case: "Case", key: Selector, at: str) -> list[Relaxation]:
        """A set that fits passes every test, so each machine may be held to another."""
        count = len(case.twins)
        if not isinstance(key, tuple):
            return [self.select(key, at)] * count
        one_each(key, count, "machine", f"{at}/scenario")
        if any(key[machine] != key[twin] for machine, twin in enumerate(case.twins)):
            raise Rejected("twins must have the same scenario", f"{at}/scenario")
        return [self.select(each, at) for each in key]


class Machines:
    """What stays the same in every case of a proof."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger

    @cached_property
    def kinds(self) -> list[int]:
        """For each machine, the lowest one with the same speed, times and eligible jobs."""
        instance = self.ledger.instance
        if instance.unrelated:
            return list(range(instance.machine_count))
        self.ledger.spend(instance.machine_count * (15 * self.ledger.price() if instance.speeds else 5))
        listed: list[list[Job]] = [[] for _ in range(instance.machine_count)]
        for job, eligible in enumerate(instance.eligible or []):
            self.ledger.spend(len(eligible or ()))
            for machine in eligible or ():
                listed[machine].append(job)
        first: dict[str, Machine] = {}
        return [first.setdefault(f"{speed_of(instance, i)} {jobs}", i) for i, jobs in enumerate(listed)]


@dataclass(frozen=True)
class Case:
    """The schedules that put each placed job on its machine, and no job on a machine that bars it."""

    machines: Machines
    placed: dict[Machine, tuple[Job, ...]]
    barred: dict[Job, frozenset[Machine]]

    def place(self, job: Job, machine: Machine) -> "Case":
        return Case(self.machines, self.placed | {machine: (*self.on(machine), job)}, self.barred)

    def bar(self, job: Job, machines: set[Machine]) -> "Case":
        wider = self.barred.get(job, frozenset()) | machines
        return Case(self.machines, self.placed, self.barred | {job: wider})

    def on(self, machine: Machine) -> tuple[Job, ...]:
        return self.placed.get(machine, ())

    @cached_property
    def taken(self) -> set[Job]:
        return {job for jobs in self.placed.values() for job in jobs}

    @cached_property
    def unplaced(self) -> Sequence[Job]:
        jobs = range(self.machines.ledger.instance.job_count)
        self.machines.ledger.spend(len(jobs))
        return [job for job in jobs if job not in self.taken] if self.taken else jobs

    @cached_property
    def twins(self) -> list[Machine]:
        """For each machine, its lowest twin. Swapping twins keeps a schedule in this case, at equal loads."""
        kinds = self.machines.kinds
        self.machines.ledger.spend(3 * len(kinds) + sum(map(len, self.barred.values())))
        barring: dict[Machine, list[Job]] = {}
        for job, machines in self.barred.items():
            for machine in machines:
                barring.setdefault(machine, []).append(job)
        first: dict[object, Machine] = {}
        return [
            machine
            if machine in self.placed
            else first.setdefault((kind, *barring.get(machine, ())), machine)
            for machine, kind in enumerate(kinds)
        ]

    def groups(self, most: list[int]) -> Counter[Machine]:
        """Twins with the same entry in `most`: the lowest machine of each such group, and its size."""
        self.machines.ledger.spend(5 * len(most))
        first: dict[tuple[Machine, str], Machine] = {}
        return Counter(first.setdefault((twin, hex(most[i])), i) for i, twin in enumerate(self.twins))

    def allowed(self, job: Job) -> Sequence[Machine]:
        """The machines that the job may still take."""
        instance = self.machines.ledger.instance
        eligible = (instance.eligible and instance.eligible[job]) or range(instance.machine_count)
        self.machines.ledger.spend(len(eligible))
        return [i for i in eligible if i not in self.barred[job]] if job in self.barred else eligible

    def allowed_on(self, machine: Machine, jobs: Sequence[Job]) -> list[Job]:
        ledger, eligible = self.machines.ledger, self.machines.ledger.instance.eligible
        ledger.spend(50 + 2 * len(jobs) + len(self.on(machine)))
        jobs = [job for job in jobs if machine not in self.barred.get(job, ())]
        if eligible:
            ledger.spend(sum(len(eligible[job] or ()) for job in jobs) // 20)
            jobs = [job for job in jobs if machine in (eligible[job] or [machine])]
        return jobs

    def knapsacks(
        self, test: Relaxation, machine: Machine, jobs: Sequence[Job], weights: list[int], least: int
    ) -> Iterator[tuple[list[Item], int]]:
        """Items and rooms, for the allowed sets of `jobs` that pass the test beside the placed ones.

        Any such set that weighs `least` or more is within one of the rooms.
        """
        ledger, placed, jobs = self.machines.ledger, self.on(machine), self.allowed_on(machine, jobs)

        def pack(sizes: list[int], capacity: int) -> tuple[list[Item], int]:
            room = capacity - sum(sizes[len(jobs) :])
            pairs = zip(jobs, sizes, strict=False)
            return by_density(
                ledger, ((size, weights[job], job) for job, size in pairs if size <= room)
            ), room

        def matters(sizes: list[int], capacity: int) -> bool:
            items, room = pack(sizes, capacity)
            return room >= 0 and fractional_best(items, room) >= least

        return starmap(pack, test.knapsacks(machine, [*jobs, *placed], matters))
