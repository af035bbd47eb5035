"""Schedules that people would choose: as near as can be found to both optima at once."""

from fractions import Fraction
from functools import partial
from itertools import pairwise

from algorithms.loads.columns import indices
from algorithms.optima import Optima, Plan, Ratios
from algorithms.oracles.local_search import CLOSE_ENOUGH, HUGE, is_fluid, quick_work
from algorithms.oracles.local_search.search import ROUNDING
from algorithms.polish.tradeoff import Aim, Tradeoff, along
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

    The result's t is never above that of `start` or of `others`, except slightly and within 1 where jobs are
    very many. At that t, the ratio with room to spare is lowered too.
    """
    rank = partial(level, optima, direction)
    plans = sorted([start, *map(optima.measure, _distinct([start.schedule, *others])[1:])], key=rank)
    best = plans[0]
    if not all(optima.bounds) or rank(best)[1][0] <= 0 or effort.spent():
        return best
    tradeoff, slack = Tradeoff(optima), (direction[0] - 1, direction[1] - 1)
    if tradeoff.is_tiny():
        return min([best, *tradeoff.every_candidate()], key=rank)
    if is_fluid(tradeoff.columns):
        # Greedy schedules differ in their last digits by chance, so the lower ratio counts a little too.
        ranked = [
            (rank(plan)[1], plan) for plan in tradeoff.starts(along(slack), plans, CLOSE_ENOUGH, effort)
        ]
        return min(ranked, key=lambda pair: (max(pair[0][0], 1), 32 * pair[0][0] + pair[0][1]))[1]
    best = min(best, _search(tradeoff, plans, along(slack), effort, thorough=True), key=rank)
    higher, lower = rank(best)[1]
    if lower > 0:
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
        found = _search(tradeoff, [at[left], at[right]], along(slack, (left[0], right[1])), share)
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


def _search(tradeoff: Tradeoff, plans: list[Plan], aim: Aim, effort: Effort, thorough: bool = False) -> Plan:
    """A short search from the best start. If `thorough`, one from each, and then a long one from the best."""
    jobs = tradeoff.columns.job_count
    enough, work = CLOSE_ENOUGH if jobs > HUGE else ROUNDING, quick_work(jobs)
    first, *rest = tradeoff.starts(aim, plans[:3], enough, effort)
    if is_fluid(tradeoff.columns) or tradeoff.level(aim, first) <= enough or effort.spent():
        return first
    search = tradeoff.search(aim, first, effort)
    best = search.improve(indices(first.schedule), work, enough)
    for start in [*rest, None] if thorough and jobs <= HUGE else ():
        if best.level > (CLOSE_ENOUGH if jobs > FEW_JOBS else enough) and not effort.spent():
            again = (indices(start.schedule), work) if start else (best.schedule, 4 * work)
            best = min(best, search.improve(*again, enough), key=lambda found: found.level)
    return min(tradeoff.optima.measure(best.schedule.tolist()), first, key=partial(tradeoff.level, aim))


def _lower_one(tradeoff: Tradeoff, plan: Plan, which: int, effort: Effort) -> Plan:
    """Lower the consistency (0) or the robustness (1), and hold the other where it is."""
    if is_fluid(tradeoff.columns) or effort.spent():
        return plan
    one, held = Fraction(1), tradeoff.ratios(plan)[1 - which] * (1 + Fraction(ROUNDING))
    aim = along((WALL, one), (one, held)) if which == 0 else along((one, WALL), (held, one))
    start = indices(plan.schedule)
    found = tradeoff.search(aim, plan, effort).improve(start, quick_work(len(start)), ROUNDING)
    return tradeoff.optima.measure(found.schedule.tolist())
