"""Which search to run next. Each round gives every search twice the work of the round before."""

from contextlib import nullcontext
from itertools import count

from algorithms.search.bracket import Bracket
from algorithms.search.by_prices import ByPrices
from algorithms.search.by_sets import AMPLE_WORK, BySets
from algorithms.search.fluid import raise_fluidly
from algorithms.search.local import LocalSearch
from algorithms.search.meter import Meter

FIRST_WORK = 40_000
FIRST_STEPS = 60
LAST_DOUBLING = 10
# The configuration LP has a row for each kind of job, and a knapsack for each group of twins.
MOST_KINDS = 1000
MOST_KINDS_IF_MACHINES_DIFFER = 250
MOST_GROUPS = 64


def search(bracket: Bracket, meter: Meter) -> None:
    """Ends only by `Closed` or `OutOfTime`."""
    model, local = bracket.model, LocalSearch(bracket, meter)
    prices = ByPrices(local) if model.overrun is None and len(model.groups) > 1 else None
    most_kinds = MOST_KINDS_IF_MACHINES_DIFFER if prices and model.instance.unrelated else MOST_KINDS
    sets = BySets(local) if len(model.kinds) <= most_kinds and len(model.groups) <= MOST_GROUPS else None
    # With many jobs a machine, subset sums nearly always do, and the LP is at its slowest.
    favour = 8 if model.job_count > 12 * model.machine_count and not model.instance.unrelated else 1
    local.begin()
    for number in count():
        work = FIRST_WORK << min(number, LAST_DOUBLING)
        local.improve(bracket.best.schedule, work // 2 if model.overrun else work * favour)
        if model.overrun and number % 3 == 0:
            weights = raise_fluidly(bracket, FIRST_STEPS << min(number // 2, LAST_DOUBLING), meter)
            if sets and sets.guess is None:
                sets.guess = weights
        local.restart(2 * work)
        if prices:
            prices.raise_bound(work // 4)
            if number and not sets:
                prices.raise_by_ascent(AMPLE_WORK // 2 + 2 * work)
        with prices.mip_meanwhile(8 * work) if prices else nullcontext():
            if sets:
                sets.raise_bound(2 * work)
                sets.cover(2 * work)
                sets.dive(2 * work)
            else:
                local.improve(bracket.best.schedule, 4 * work)
