"""Intervals on identical machines as vector scheduling in two dimensions.

A job is the vector (p / (1 + 1/λ)P, u / (1 + λ)R), and a schedule's load is the greatest entry of any
machine's sum. The paper hands this to the scheme of Chekuri and Khanna. This search is not that scheme.
"""

import heapq
from fractions import Fraction

from algorithms.paper.threshold_split import threshold_split
from algorithms.sizes import divide, makespan, predicted_sizes, upper_sizes
from certificates.certificate import Vectors
from certificates.instance import Instance, Schedule

CHOICES = 8  # how many of the emptiest machines the greedy search tries for a job
TRIALS = 4_000_000  # and how many it tries in all, at most


def vector_scheduling(
    instance: Instance, lam: Fraction, for_predicted: Schedule, for_upper: Schedule
) -> tuple[Schedule, Vectors]:
    """A schedule whose load is at most 1."""
    predicted, upper = predicted_sizes(instance), upper_sizes(instance)
    predicted_scale = makespan(instance, predicted, for_predicted)
    upper_scale = makespan(instance, upper, for_upper)
    first = divide(Fraction(1), (1 + 1 / lam) * predicted_scale)
    second = divide(Fraction(1), (1 + lam) * upper_scale)

    def load(schedule: Schedule) -> Fraction:
        return max(
            first * makespan(instance, predicted, schedule), second * makespan(instance, upper, schedule)
        )

    a, b = first.numerator * second.denominator, second.numerator * first.denominator
    greedy = _greedy([a * p for p in predicted.values], [b * u for u in upper.values], instance.machine_count)
    # The theorem's proof that a load of 1 can be reached is ThresholdSplit, so the search has it in hand.
    split, _ = threshold_split(instance, lam, upper, for_predicted, for_upper)
    least, schedule = min((load(found), found) for found in (greedy, split, for_predicted, for_upper))
    return schedule, Vectors(predicted_scale, upper_scale, least)


def _greedy(first: list[int], second: list[int], count: int) -> Schedule:
    """Longest vector first, each to the machine that it leaves with the least load."""
    lengths = list(map(max, first, second))
    choices = max(min(CHOICES, count, TRIALS // (4 * len(first) + 1)), 1)
    schedule, machines = [0] * len(first), [(0, machine, 0, 0) for machine in range(count)]
    for job in sorted(range(len(first)), key=lengths.__getitem__, reverse=True):
        x, y = first[job], second[job]
        tried = [heapq.heappop(machines) for _ in range(choices)]
        best = min(
            (max(sum_x + x, sum_y + y), machine, sum_x + x, sum_y + y) for _, machine, sum_x, sum_y in tried
        )
        schedule[job] = best[1]
        for entry in tried:
            heapq.heappush(machines, best if entry[1] == best[1] else entry)
    return schedule
