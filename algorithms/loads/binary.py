"""Worst-case loads under a binary budget: an exact knapsack for each machine."""

from bisect import bisect_right
from collections.abc import Sequence
from contextvars import ContextVar
from fractions import Fraction
from functools import lru_cache

import numpy as np

from algorithms.loads.budget import BudgetLoad, Item, greedy
from algorithms.loads.columns import SAFE, Exact, Indices, exact
from algorithms.loads.load import WorstCase
from certificates.certificate import Scenario
from certificates.errors import Malformed
from certificates.instance import Instance, Machine
from certificates.limits import DEFAULT_LIMITS, Limits

# No deadline can cut short an exact worst case, so the run's limit on work holds each knapsack instead.
run_limits: ContextVar[Limits] = ContextVar("run_limits", default=DEFAULT_LIMITS)
# The checker takes 8 steps for a choice, and has several knapsacks to solve.
WORK_A_CHOICE = 64
CELLS_A_CHOICE = 1000
LARGE_BUDGET = 10_000


def _from_both_ends(items: Sequence[Item], budget: int, most_choices: int) -> list[Item] | None:
    """Reconsider the greedy choice from its edge, in two lists that meet (Horowitz and Sahni)."""
    items = list(items)
    whole, gain, left = greedy(items, budget)
    if whole == len(items) or left == 0:
        return items[:whole]
    rise, run, _ = items[whole]
    # Departing from the greedy choice on an item costs |d − θw| of the relaxation's lead over it. Ties
    # are scrambled, since the sums of like weights leave wide gaps.
    ranked = sorted((rise * item[1] - item[0] * run, item[2] ** 2 * 6007 % 65521, item) for item in items)
    items = [item for _, _, item in ranked]
    whole, gain, left = greedy(items, budget)
    ceiling, total = gain * run + rise * left, sum(item[0] for item in items)
    order = sorted((abs(loss), abs(k - whole), k) for k, (loss, _, _) in enumerate(ranked))
    best, flipped = gain, 0
    # A choice is its weight, minus its deviation, and as bits its departures, by their turn in `order`.
    short, long = ([(0, 0, 0)], 0, total), ([(0, 0, 0)], 0, total)
    for turn, (cost, _, place) in enumerate(order):
        slack, (choices, margins, rest) = ceiling - (best + 1) * run, short
        if cost > slack:
            break
        if (most_choices := most_choices - len(choices)) < 0:
            return None
        (deviation, weight, _), on, off = items[place], 1 << turn, 0
        if place < whole:
            left, gain, margins, on, off = left + weight, gain - deviation, margins + cost, 0, on
        grown = [(w + weight, d - deviation, bits | on) for w, d, bits in choices if w + weight <= budget]
        kept, least, rest, others = [], 1, rest - deviation, long[0]
        for w, d, bits in sorted(grown + [(w, d, bits | off) for w, d, bits in choices]):
            if d < least and margins + rise * w + run * d <= slack and rest - d > best:
                kept.append((w, least := d, bits))
                fitting = bisect_right(others, (left - w, 1))
                if fitting and gain - d - others[fitting - 1][1] > best:
                    best, flipped = gain - d - others[fitting - 1][1], bits | others[fitting - 1][2]
        short, long = sorted([(kept, margins, rest), long], key=lambda half: len(half[0]))
    changed = {order[turn][2] for turn in range(flipped.bit_length()) if flipped >> turn & 1}
    return [item for k, item in enumerate(items) if (k < whole) != (k in changed)]


def _by_table(items: Sequence[Item], budget: int) -> list[Item]:
    """Bellman's table, of the best deviation within each budget."""
    best, taken, chosen = np.zeros(budget + 1, dtype=np.int64), [], []
    for deviation, weight, _ in items:
        gained = best[:-weight] + deviation
        taken.append(gained > best[weight:])
        np.maximum(best[weight:], gained, out=best[weight:])
    for item, row in zip(reversed(items), reversed(taken), strict=True):
        if item[1] <= budget and row[budget - item[1]]:
            chosen.append(item)
            budget -= item[1]
    return chosen


@lru_cache(maxsize=64)
def knapsack(items: tuple[Item, ...], budget: int, work: int) -> list[Item] | None:
    """The items of greatest total deviation within the budget, or None if that takes too much work.

    They come by falling deviation per weight. A schedule is measured several times, so answers are kept.
    """
    cells = len(items) * budget
    if cells > 2 * work or sum(item[0] for item in items) >= SAFE:
        return _from_both_ends(items, budget, work // WORK_A_CHOICE)
    chosen = _from_both_ends(items, budget, cells // CELLS_A_CHOICE + 10)
    return _by_table(items, budget) if chosen is None else chosen


class BinaryLoad(BudgetLoad):
    all_or_nothing = True

    def __init__(self, instance: Instance, budget: Fraction | int | None = None) -> None:
        super().__init__(instance, budget)
        can_overrun = self.weight <= self.budget
        self.deviation = self.deviation * can_overrun
        self.urgency = self.urgency * can_overrun
        # Within Γ − W + 1, a greedy fractional choice stays within Γ when its last job is taken whole.
        self.relaxed_budget -= int(self.weight[(self.deviation > 0).any(axis=0)].max(initial=1)) - 1

    def _scaled(self, instance: Instance, budget: Fraction) -> tuple[Exact, int, int]:
        """Coprime weights and a budget rounded down allow the same choices, and tighten the relaxation."""
        weight, whole, _ = super()._scaled(instance, budget)
        grain = int(np.gcd.reduce(weight, initial=0)) or 1
        return exact((weight // grain).tolist()), whole // grain, 1

    def items(self, machine: Machine, jobs: Indices) -> list[Item]:
        if len(jobs) > 64 and self.most_overruns < 32:
            # Of the jobs that weigh w, only the Γ/w that deviate most can be wanted.
            deviation = self.deviation[self.columns.row(machine)]
            jobs = jobs[np.lexsort((-deviation[jobs], self.weight[jobs]))]
            weight = self.weight[jobs]
            jobs = jobs[(np.arange(len(jobs)) - np.searchsorted(weight, weight) + 1) * weight <= self.budget]
        return self.sorted_items(machine, jobs)

    def ceilings(self, schedule: Indices) -> list[tuple[Fraction, Machine]]:
        """Where a knapsack may be hard, the fractional loads, after which few machines need one."""
        if self.budget < LARGE_BUDGET:
            return super().ceilings(schedule)
        lower, time = self.columns.totals(self.columns.lower, schedule), self.columns.time
        overruns = (
            self.relaxed_overrun(self.items(*pair)) for pair in enumerate(self.columns.groups(schedule))
        )
        return sorted(((time(k, lower[k] + over), k) for k, over in enumerate(overruns)), reverse=True)

    def _overrunning(self, items: list[Item]) -> list[Item]:
        limits = run_limits.get()
        if (chosen := knapsack(tuple(items), self.budget, limits.work)) is not None:
            return chosen
        digits = min(max(len(str(max(weight for _, weight, _ in items))) - 1, 1), 4)
        raise Malformed(
            f"round the weights until the greatest has {digits} digits, or use weighted-fractional: "
            f"a machine's worst case is a hard knapsack, {limits.exceeded('work').reason}"
        )

    def overrun(self, items: list[Item]) -> int:
        return sum(deviation for deviation, _, _ in self._overrunning(items))

    def _scenario(self, items: list[Item]) -> Scenario:
        """The greedy choice, since the best one among all the jobs may be hard to find."""
        return {job: z for job, z in super()._scenario(items).items() if z == 1}

    def worst_case(self, schedule: Indices) -> WorstCase:
        makespan, worst = self.worst_machine(schedule)
        jobs = sorted(job for _, _, job in self._overrunning(worst))
        return WorstCase(makespan, None, dict.fromkeys(jobs, Fraction(1)))
