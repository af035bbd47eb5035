"""An instance's columns as exact arrays, made once and kept for as long as the instance lives."""

import weakref
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from certificates.instance import Instance, Job, Machine, Sizes

# Whole numbers: 64-bit when no sum of them can overflow, and Python's own otherwise.
Exact = NDArray[Any]
Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
Kept = TypeVar("Kept")

SAFE = 2**61
_FAR = Fraction(10**100)
_kept: dict[int, dict[Hashable, Any]] = {}


def kept(instance: Instance, name: Hashable, make: Callable[[], Kept]) -> Kept:
    """`make()`, once for each instance. The result must not refer to the instance, or neither is freed."""
    if id(instance) not in _kept:
        _kept[id(instance)] = {}
        weakref.finalize(instance, _kept.pop, id(instance), None)
    shelf = _kept[id(instance)]
    if name not in shelf:
        shelf[name] = make()
    found: Kept = shelf[name]
    return found


def exact(values: Sequence[int] | Sizes) -> Exact:
    """An array of whole numbers from 0, in which any row can be summed."""
    try:
        array = np.array(values, dtype=np.int64)
    except OverflowError:
        return np.array(values, dtype=object)
    return array if int(array.max(initial=0)) * array.shape[-1] < SAFE else array.astype(object)


def times(values: Exact, factor: int) -> Exact:
    """`values` × `factor`, widened if sums of the products could overflow."""
    if factor == 1:
        return values
    fits = (int(values.max(initial=0)) + 1) * factor * max(values.shape[-1], 1) < SAFE
    return values * factor if fits else values.astype(object) * factor


def over(values: Exact, divisor: int) -> Floats:
    """`values` / `divisor` as floats, though either may be too large for a float."""
    if divisor >= SAFE:
        values = values.astype(object)
    return np.asarray(values / divisor, dtype=np.float64)


def tame(value: Fraction) -> float:
    """A float near `value`, kept far from overflow."""
    return float(max(min(value, _FAR), -_FAR))


class Lists(NamedTuple):
    """The jobs that are not eligible everywhere, and their lists of machines laid end to end."""

    jobs: Indices
    starts: Indices
    counts: Indices
    machines: Indices


class Columns:
    """Sizes in the instance's unit, a row for each machine on unrelated machines and one row otherwise."""

    def __init__(self, instance: Instance) -> None:
        self.job_count = instance.job_count
        self.machine_count = instance.machine_count
        self.unit = instance.unit
        self.unrelated = instance.unrelated
        self.speeds = instance.speeds or [Fraction(1)] * instance.machine_count
        self.speed_counts = Counter(self.speeds)
        self.fastest = max(self.speed_counts)
        self.eligible = instance.eligible
        self.takes_any_job = not (instance.unrelated or instance.eligible)
        self.identical = instance.machine_model == "identical"
        self.predicted = exact(instance.predicted)
        self.lower = self.predicted if instance.lower is instance.predicted else exact(instance.lower)
        self.upper = self.predicted if instance.upper is instance.predicted else exact(instance.upper)
        self.scenarios = [exact(sizes) for sizes in instance.scenarios]

    @cached_property
    def deviation(self) -> Exact:
        return self.upper - self.lower

    @cached_property
    def pace(self) -> Floats:
        """How many times longer than the fastest each machine takes."""
        return np.array([tame(self.fastest / speed) for speed in self.speeds])

    @cached_property
    def top(self) -> int:
        """The greatest size, or 1. Floats are measured in it, so that none overflows."""
        return max(int(sizes.max(initial=1)) for sizes in (self.upper, *self.scenarios))

    @cached_property
    def lists(self) -> Lists:
        eligible = self.eligible or []
        jobs = [job for job, machines in enumerate(eligible) if machines]
        counts = np.array([len(machines) for machines in eligible if machines], dtype=np.intp)
        machines = np.fromiter(chain.from_iterable(filter(None, eligible)), dtype=np.intp)
        return Lists(np.array(jobs, dtype=np.intp), np.cumsum(counts) - counts, counts, machines)

    def choices(self, job: Job) -> Sequence[Machine]:
        return (self.eligible and self.eligible[job]) or range(self.machine_count)

    def least(self, sizes: Exact, rates: Exact) -> Exact:
        """Each job's least size × its machine's rate, among the machines where it may run."""
        least = (sizes * rates[:, None]).min(axis=0) if self.unrelated else sizes[0] * rates.min()
        if len((lists := self.lists).jobs):
            each = sizes[lists.machines if self.unrelated else 0, np.repeat(lists.jobs, lists.counts)]
            least[lists.jobs] = np.minimum.reduceat(each * rates[lists.machines], lists.starts)
        return np.asarray(least)

    def row(self, machine: Machine) -> int:
        return machine if self.unrelated else 0

    def time(self, machine: Machine, size: Fraction | int) -> Fraction:
        """The true time that the machine takes for this size."""
        return size / (self.speeds[machine] * self.unit)

    def totals(self, sizes: Exact, schedule: Indices) -> list[int]:
        """The sum of each machine's sizes."""
        own = sizes[schedule, np.arange(self.job_count)] if self.unrelated else sizes[0]
        sums = np.zeros(self.machine_count, dtype=sizes.dtype)
        np.add.at(sums, schedule, own)
        totals: list[int] = sums.tolist()
        return totals

    def groups(self, schedule: Indices) -> list[Indices]:
        """Each machine's jobs, in rising order."""
        # NumPy sorts 16-bit keys in linear time.
        keys = schedule.astype(np.uint16) if self.machine_count <= 2**16 else schedule
        ends = np.cumsum(np.bincount(schedule, minlength=self.machine_count))
        return np.split(np.argsort(keys, kind="stable"), ends[:-1])

    def certain(self, rows: Sizes, unit: int, jobs: list[Job] | None = None) -> Instance:
        """The same machines with these sizes and no uncertainty. With `jobs`, only those, numbered anew."""
        eligible = self.eligible
        if jobs is not None:
            rows = [[row[job] for job in jobs] for row in rows]
            eligible = eligible and [eligible[job] for job in jobs]
        machines = self.unrelated, self.speeds, eligible if eligible and any(eligible) else None
        return Instance(self.machine_count, unit, rows, rows, rows, "interval", *machines)


def columns_of(instance: Instance) -> Columns:
    return kept(instance, "columns", lambda: Columns(instance))


def indices(numbers: Sequence[int] | Indices) -> Indices:
    return np.asarray(numbers, dtype=np.intp)
