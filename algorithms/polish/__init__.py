"""Schedules that people would choose: as near as can be found to both optima at once."""

from fractions import Fraction
from functools import partial
from itertools import pairwise

from algorithms.loads.columns import indices
from algorithms.optima import Optima, Plan, Ratios
from algorithms.oracles.local_search import CLOSE_ENOUGH, HUGE, quick_work
from algorithms.oracles.local_search.search import ROUNDING
from algorithms.polish.tradeoff import Tradeoff
from algorithms.solution import Effort
from certificates.instance import Schedule

# How much steeper than the other a ratio's score is, when that ratio is to stay where it is.
WALL = Fraction(10**4)
MOST_DIRECTIONS = 9
# With more jobs than this, the last thousandth is not worth further searches.
FEW_JOBS = 100


def level(optima: Optima, direction: Ratios, plan: Plan) -> tuple[bool, list[Fraction]]:
    """A key that puts first the least t, where the ratios are within 1 + t(α − 1) and 1 + t(β − 1)."""
    ratios = optima.ratios(plan)
    steps = [(ratio - 1) / (goal - 1) for ratio, goal in zip(ratios or (), direction, strict=False)]
    return ratios is None, sorted(steps, reverse=True)


def polish(optima: Optima, start: Plan, others: list[Schedule], direction: Ratios, effort: Effort) -> Plan:
    """Minimise t along `direction`, which is (α, β).

    The result's t is never above that of `start` or of `others`. At that t, the ratio with room to spare is
    lowered too.
    """
    rank = partial(level, optima, direction)
    plans = sorted([start, *map(optima.measure, _distinct([start.schedule, *others])[1:])], key=rank)
    best = plans[0]
    if not all(optima.bounds) or rank(best)[1][0] <= 0 or effort.spent():
        return best
    tradeoff, slack = Tradeoff(optima), (direction[0] - 1, direction[1] - 1)
    if tradeoff.is_tiny():
        return min([best, *tradeoff.every_candidate()], key=rank)
    best = min(best, _search(tradeoff, plans, slack, effort, thorough=True), key=rank)
    higher, lower = rank(best)[1]
    if len(best.schedule) <= HUGE and lower > 0:
        spare = 0 if (tradeoff.ratios(best)[0] - 1) / slack[0] < higher else 1
        best = min(best, _lower_one(tradeoff, best, spare, effort), key=rank)
    return best


def frontier(optima: Optima, known: list[Schedule], effort: Effort) -> list[Plan]:
    """Plans of which none beats another in both ratios, from the most consistent to the most robust."""
    plans = _undominated(list(filter(optima.ratios, map(optima.measure, _distinct(known)))))
    if not all(optima.bounds):
        return plans
    tradeoff = Tradeoff(optima)
    if tradeoff.is_tiny():
        return _undominated(plans + tradeoff.every_candidate())
    ends = [
        _lower_one(tradeoff, plans[0], 1, effort.share(0.1)),
        _lower_one(tradeoff, plans[-1], 0, effort.share(0.1)),
    ]
    plans, tried = _undominated(plans + ends), set()
    for number in range(MOST_DIRECTIONS):
        # Aim from the corner of the widest gap that is left, along its diagonal.
        at = {tradeoff.ratios(plan): plan for plan in plans}
        gaps = [((b[0] - a[0], a[1] - b[1]), a, b) for a, b in pairwise(at) if (a, b) not in tried]
        if not gaps or effort.spent():
            break
        slack, left, right = max(gaps, key=lambda gap: gap[0][0] * gap[0][1])
        tried.add((left, right))
        share = effort.share(min(2 / (MOST_DIRECTIONS - number), 1))
        found = _search(tradeoff, [at[left], at[right]], slack, share, False, (left[0], right[1]))
        plans = _undominated([*plans, found])
    return plans


def _distinct(schedules: list[Schedule]) -> list[Schedule]:
    return [schedule for place, schedule in enumerate(schedules) if schedule not in schedules[:place]]


def _undominated(plans: list[Plan]) -> list[Plan]:
    kept: list[Plan] = []
    for plan in sorted(plans, key=lambda plan: (plan.predicted, plan.robust)):
        if not kept or plan.robust < kept[-1].robust:
            kept.append(plan)
    return kept


def _search(
    tradeoff: Tradeoff,
    plans: list[Plan],
    slack: Ratios,
    effort: Effort,
    thorough: bool,
    origin: Ratios = (Fraction(1), Fraction(1)),
) -> Plan:
    """A short search from each start, then a long one from the best. Huge instances get just one."""
    jobs = tradeoff.columns.job_count
    huge, work = jobs > HUGE, quick_work(jobs)
    enough = CLOSE_ENOUGH if huge else ROUNDING
    known = [indices(plan.schedule) for plan in plans[: 1 if huge else 3]]
    search = tradeoff.search(slack, origin, known[0], effort)
    first, *rest = tradeoff.starts(search, known, enough)
    best = search.improve(first, work, enough)
    if thorough and not huge:
        near = CLOSE_ENOUGH if jobs > FEW_JOBS else enough
        for start in rest:
            if best.level > near:
                best = min(best, search.improve(start, work, enough), key=lambda found: found.level)
        if best.level > near:
            best = search.improve(best.schedule, 4 * work, enough)
    return tradeoff.optima.measure(best.schedule.tolist())


def _lower_one(tradeoff: Tradeoff, plan: Plan, which: int, effort: Effort) -> Plan:
    """Lower the consistency (0) or the robustness (1), and hold the other where it is."""
    slack = (WALL, Fraction(1)) if which == 0 else (Fraction(1), WALL)
    consistency, robustness = (ratio * (1 + Fraction(ROUNDING)) for ratio in tradeoff.ratios(plan))
    origin = (Fraction(1), robustness) if which == 0 else (consistency, Fraction(1))
    start = indices(plan.schedule)
    found = tradeoff.search(slack, origin, start, effort).improve(start, quick_work(len(start)), ROUNDING)
    return tradeoff.optima.measure(found.schedule.tolist())
