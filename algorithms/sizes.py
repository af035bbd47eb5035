"""Bookkeeping for one column of job sizes, on machines that are not unrelated."""

from collections.abc import Iterable
from fractions import Fraction

from certificates.instance import Instance, Job, Schedule
from certificates.kinds import KINDS
from certificates.numbers import Column

VAST = 10**9  # times the budget that lets every job overrun


def common_speed(instance: Instance) -> Fraction:
    """The speed of identical or restricted machines, which need not be 1."""
    return instance.speeds[0] if instance.speeds else Fraction(1)


def predicted_sizes(instance: Instance) -> Column:
    return Column(instance.predicted[0], instance.unit)


def upper_sizes(instance: Instance) -> Column:
    return Column(instance.upper[0], instance.unit)


def is_interval(instance: Instance) -> bool:
    """Whether a budget is taken for an interval, because it is 0 or vast."""
    weights, weight_unit = KINDS[instance.kind].weights(instance)
    return not instance.budget or instance.budget * weight_unit > VAST * sum(weights)


def divide(top: Fraction, bottom: Fraction) -> Fraction:
    """The quotient, with x/0 read as 0."""
    return top / bottom if bottom else Fraction(0)


def makespan(
    instance: Instance, sizes: Column, schedule: Schedule, jobs: Iterable[Job] | None = None
) -> Fraction:
    """The makespan in true time, counting only `jobs` if they are given."""
    loads, values = [0] * instance.machine_count, sizes.values
    for job in range(len(schedule)) if jobs is None else jobs:
        loads[schedule[job]] += values[job]
    if instance.speeds is None:
        return Fraction(max(loads), sizes.unit)
    return max(load / speed for load, speed in zip(loads, instance.speeds, strict=True)) / sizes.unit
