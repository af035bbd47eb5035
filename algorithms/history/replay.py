"""How a schedule would have done on the recorded runs, beside its certified worst case."""

from bisect import bisect_left
from dataclasses import replace
from fractions import Fraction
from math import ceil, lcm

import numpy as np

from algorithms.history.forecast import times_of
from algorithms.loads import robust_makespan
from algorithms.loads.columns import Floats, exact, over
from algorithms.runs import Runs
from algorithms.sizes import makespan
from certificates.certificate import ScheduleCertificate
from certificates.errors import Malformed, quote
from certificates.instance import Instance, Sizes
from certificates.kinds import kind_of
from certificates.numbers import Column
from certificates.words import time_bound, time_text

SHOWN = 20
GRAIN = 2**40  # the parts of the greatest size in which a left-out run is compared


def replay(certificate: ScheduleCertificate, runs: Runs) -> list[Fraction]:
    """Each run's makespan. A job that a run did not measure takes no time in it."""
    makespans = []
    for run in runs.times:
        unit = lcm(*{time.denominator for time in run if time})
        sizes = [time.numerator * (unit // time.denominator) if time else 0 for time in run]
        makespans.append(makespan(certificate.instance, Column(sizes, unit), certificate.schedule))
    return makespans


def format_replay(makespans: list[Fraction]) -> str:
    shown = "; ".join(map(time_text, makespans[-SHOWN:]))
    count, mean = len(makespans), Fraction(sum(makespans), len(makespans))
    if count == 1:
        return f"Replayed on this plan, the recorded run takes {shown}."
    listed = "Oldest first" if count <= SHOWN else f"The last {SHOWN}"
    return (
        f"Replayed on this plan, the {count:,} recorded runs take {time_text(mean)} in the mean and "
        f"{time_text(max(makespans))} at worst.\n  {listed}: {shown}"
    )


def uncovered(certificate: ScheduleCertificate, runs: Runs, makespans: list[Fraction]) -> str | None:
    """What to say if a recorded run takes longer than the certified worst case."""
    instance, certified, longest = certificate.instance, certificate.claims.robust_makespan, max(makespans)
    if certified is None or longest <= certified:
        return None
    count = sum(taken > certified for taken in makespans)
    label = quote(runs.labels[makespans.index(longest)])
    weights, unit = kind_of(instance).weights(instance)
    budgets = range(ceil(instance.budget or 0), min(ceil(Fraction(sum(weights), unit)), 2**62) + 1)
    enough = budgets.start + bisect_left(
        budgets, True, key=lambda budget: robust_makespan(instance, certificate.schedule, budget) >= longest
    )
    return (
        f"{count:,} of the {len(makespans):,} recorded runs would exceed the certified worst case of "
        f"{time_bound(certified)} on this plan: {label} takes {time_text(longest)}. On this plan, "
        f"--budget {enough} would cover them. --budget auto covers them on any plan, and plans for the "
        "next run."
    )


def left_out(certificate: ScheduleCertificate, runs: Runs) -> str | None:
    """How many runs exceed, on this plan, the worst case that the other runs would have given."""
    instance, schedule, count = certificate.instance, certificate.schedule, len(runs.times)
    if count < 2 or certificate.claims.robust_makespan is None:
        return None
    times, passed = times_of(instance, runs), 0
    for run in range(count)[-SHOWN:]:
        others = np.delete(times, run, axis=0)
        # The other runs would not have planned a job that none of them has.
        taken = np.nan_to_num(times[run]) * ~np.isnan(others).all(axis=0)
        try:
            worst = robust_makespan(_drawn_from(others, instance, runs.plan_for_next), schedule)
        except Malformed:  # a knapsack past the limit on work
            return None
        passed += makespan(instance, Column(_whole(taken)[0], GRAIN), schedule) > worst * (
            1 + Fraction(1, 10**6)
        )
    drawn = "sizes and budget" if runs.plan_for_next else "sizes"
    return (
        f"Left out in turn, {passed} of the {f'last {SHOWN}' if count > SHOWN else count} runs "
        f"exceed{'s' * (passed == 1)} this plan's worst case under the {drawn} that the other runs give.\n"
        "  The plan was not made again without them, so a new run may exceed it more often."
    )


def _whole(sizes: Floats) -> Sizes:
    return [np.rint(sizes * GRAIN).astype(np.int64).tolist()]


def _drawn_from(times: Floats, instance: Instance, choose_budget: bool) -> Instance:
    """The instance that `--history` makes of these runs, and the budget of `covering_budget`, in floats."""
    ordered, counts = np.nan_to_num(np.sort(times, axis=0)), (~np.isnan(times)).sum(axis=0)
    middle = np.take_along_axis(ordered, np.array([counts - 1, counts]).clip(0) // 2, axis=0)
    usual, most, budget = middle.mean(axis=0), ordered.max(axis=0), instance.budget
    times = np.where(np.isnan(times), usual, times)
    if choose_budget:
        shares = (times - usual).clip(0) / np.where(most > usual, most - usual, 1)
        weights, unit = kind_of(instance).weights(instance)
        shares = np.ceil(shares) if instance.kind == "weighted-binary" else shares
        spent = (shares @ over(exact(weights), max(weights))).max() * (1 - 1e-12)
        budget = Fraction(ceil(Fraction(spent) * max(weights) / unit))
    lower, scenarios = _whole(usual), list(map(_whole, times)) if instance.scenarios else []
    return replace(
        instance,
        unit=GRAIN,
        lower=lower,
        predicted=lower,
        upper=_whole(most),
        budget=budget,
        scenarios=scenarios,
    )
