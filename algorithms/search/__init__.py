"""Close the gap between a schedule and its proved lower bound."""

from contextlib import suppress

from algorithms.solution import Effort, Solution
from certificates.instance import BUDGET_KINDS, Instance

# Past these sizes the searches cost more than they are likely to gain.
MOST_JOBS = 20_000
MOST_PLACEMENTS = 2_000_000


def sharpen(instance: Instance, robust: bool, start: Solution, effort: Effort) -> Solution:
    """Improve both the schedule and the bound of `start`, until they meet or the deadline comes.

    This is for the prediction, or with `robust` for an interval or a budget. Anything else, and any huge
    instance, gets `start` back at once.
    """
    if start.proved or effort.spent() or (robust and instance.kind not in ("interval", *BUDGET_KINDS)):
        return start
    if instance.job_count > MOST_JOBS or instance.job_count * instance.machine_count > MOST_PLACEMENTS:
        return start
    # NumPy and HiGHS take a while to load, and most instances are closed before they get here.
    from algorithms.search.bracket import Bracket, Closed
    from algorithms.search.meter import Meter, OutOfTime
    from algorithms.search.model import Model
    from algorithms.search.strategy import search

    bracket = Bracket(Model(instance, robust), start)
    with suppress(Closed, OutOfTime):
        search(bracket, Meter(effort))
    return bracket.best
