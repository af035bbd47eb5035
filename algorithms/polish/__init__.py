"""Schedules that people would choose: as near as can be found to both optima at once."""

from fractions import Fraction
from itertools import pairwise

from algorithms.loads.columns import indices, tame
from algorithms.oracles.descent import Descent, peak, step_allowance
from algorithms.oracles.solve import CLOSE_ENOUGH, HUGE
from algorithms.polish.tradeoff import Point, Tradeoff
from algorithms.solution import Effort
from certificates.certificate import BudgetOptimum
from certificates.instance import Instance, Schedule

__all__ = ["frontier", "polish"]

Pair = tuple[Fraction, Fraction]
# How much steeper than the other a ratio's score is, when that ratio is to stay where it is.
WALL = Fraction(10**6)
MOST_DIRECTIONS = 9
# With more jobs than this, the last thousandth is not worth further descents.
FEW_JOBS = 100


def polish(
    instance: Instance,
    start: Schedule,
    others: list[Schedule],
    predicted_bound: Fraction,
    robust_bound: Fraction | list[BudgetOptimum],
    direction: Pair,
    effort: Effort,
) -> Schedule:
    """Minimise t subject to consistency ≤ 1 + t(α − 1) and robustness ≤ 1 + t(β − 1).

    `direction` is (α, β). The result's t is never above that of `start` or of `others`. At that t, the ratio
    with room to spare is lowered too.
    """
    if not instance.job_count:
        return start
    tradeoff = Tradeoff(instance, predicted_bound, robust_bound)
    slack = max(direction[0] - 1, Fraction(1, 10**30)), max(direction[1] - 1, Fraction(1, 10**30))

    def rank(point: Point) -> list[Fraction]:
        return sorted(((point.consistency - 1) / slack[0], (point.robustness - 1) / slack[1]), reverse=True)

    points = sorted(map(tradeoff.measure, _distinct([start, *others])), key=rank)
    best = points[0]
    if rank(best)[0] <= 0 or effort.spent():
        return best.schedule
    if tradeoff.is_tiny():
        return min([best, *tradeoff.every_candidate()], key=rank).schedule
    best = min(best, _search(tradeoff, points, slack, effort, thorough=True), key=rank)
    if instance.job_count <= HUGE and rank(best)[1] > 0:
        spare = 0 if (best.consistency - 1) / slack[0] < rank(best)[0] else 1
        best = min(best, _lower_one(tradeoff, best, spare, effort), key=rank)
    return best.schedule


def frontier(
    instance: Instance,
    others: list[Schedule],
    predicted_bound: Fraction,
    robust_bound: Fraction | list[BudgetOptimum],
    effort: Effort,
) -> list[Schedule]:
    """Schedules of which none beats another in both ratios, from the most consistent to the most robust."""
    if not instance.job_count:
        return [[]]
    tradeoff = Tradeoff(instance, predicted_bound, robust_bound)
    points = _undominated(list(map(tradeoff.measure, _distinct(others))))
    if tradeoff.is_tiny():
        return [point.schedule for point in _undominated(points + tradeoff.every_candidate())]
    ends = [
        _lower_one(tradeoff, points[0], 1, effort.share(0.1)),
        _lower_one(tradeoff, points[-1], 0, effort.share(0.1)),
    ]
    points, tried = _undominated(points + ends), set()
    for number in range(MOST_DIRECTIONS):
        # Aim from the corner of the widest gap that is left, along its diagonal.
        gaps = [
            ((right.consistency - left.consistency, left.robustness - right.robustness), left, right)
            for left, right in pairwise(points)
            if (left[:2], right[:2]) not in tried
        ]
        if not gaps or effort.spent():
            break
        slack, left, right = max(gaps, key=lambda gap: gap[0][0] * gap[0][1])
        tried.add((left[:2], right[:2]))
        share = effort.share(min(2 / (MOST_DIRECTIONS - number), 1))
        found = _search(tradeoff, [left, right], slack, share, False, (left.consistency, right.robustness))
        points = _undominated([*points, found])
    return [point.schedule for point in points]


def _distinct(schedules: list[Schedule]) -> list[Schedule]:
    return [schedule for place, schedule in enumerate(schedules) if schedule not in schedules[:place]]


def _undominated(points: list[Point]) -> list[Point]:
    kept: list[Point] = []
    for point in sorted(points, key=lambda point: point[:2]):
        if not kept or point.robustness < kept[-1].robustness:
            kept.append(point)
    return kept


def _search(
    tradeoff: Tradeoff,
    points: list[Point],
    slack: Pair,
    effort: Effort,
    thorough: bool,
    origin: Pair = (Fraction(1), Fraction(1)),
) -> Point:
    """A short descent from each start, then a long one from the best. Huge instances get just one."""
    jobs = tradeoff.columns.job_count
    huge, steps = jobs > HUGE, step_allowance(jobs)
    enough = CLOSE_ENOUGH if huge else 1e-6
    descent = Descent(tradeoff.terms(slack, (tame(origin[0]), tame(origin[1]))), effort)
    known = [descent.survey(indices(point.schedule)) for point in points[: 1 if huge else 3]]
    best, *rest = tradeoff.starts(descent, known, enough)
    best = descent.improve(best, steps, 1, enough)
    if thorough and not huge:
        near = CLOSE_ENOUGH if jobs > FEW_JOBS else enough
        for start in rest:
            if peak(best) > near:
                best = min(best, descent.improve(start, steps, 1, enough), key=peak)
        if peak(best) > near:
            best = descent.improve(best, 3 * steps, 6, enough)
    return tradeoff.measure(descent.schedule(best).tolist())


def _lower_one(tradeoff: Tradeoff, point: Point, which: int, effort: Effort) -> Point:
    """Lower the consistency (0) or the robustness (1), and hold the other where it is."""
    slack = (WALL, Fraction(1)) if which == 0 else (Fraction(1), WALL)
    origin = (1.0, tame(point.robustness)) if which == 0 else (tame(point.consistency), 1.0)
    descent = Descent(tradeoff.terms(slack, origin), effort)
    start = descent.survey(indices(point.schedule))
    found = descent.improve(start, step_allowance(len(point.schedule)), 1, 1e-6)
    return tradeoff.measure(descent.schedule(found).tolist())
