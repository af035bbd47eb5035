"""The paper's hard instances, recast for an `algorithm` claim."""

from collections.abc import Iterator
from itertools import product
from math import lcm

from certificates import Instance
from proofs.claims.ratios.family import Call, Family
from proofs.claims.ratios.given import case_of
from proofs.exact.cases import Case
from proofs.exact.kinds import KINDS

_MOST_MACHINES, _MOST_SCENARIOS = 12, 200  # for the paper's constructions


def _hard_instances(machines: int, jobs: int) -> Iterator[Instance]:
    from proofs.paper.constructions import families

    for m in range(2, min(machines, _MOST_MACHINES) + 1):
        for small, large in product(range(1, m), (m - 1, m, 10 * m)):
            yield families.interval(m, small, large).instance
        for speed, large in product((2, 3, 5), (3, 17)):
            yield families.related(speed, m - 1, large).instance
        for count in (k for k in range(1, min(m, jobs // m) + 1) if m**k <= _MOST_SCENARIOS):
            yield families.colours(count, m, 13).instance
        if m * m <= jobs:
            yield families.clairvoyant(m)
    for safe in (2, 3, 10):
        yield families.unrelated(safe, safe * safe + 4).instance
        yield families.selection(safe).instance
    yield families.dust().instance


def _recast(instance: Instance, family: Family) -> Iterator[Case]:
    """The same jobs under the family's kind of uncertainty, in either order."""
    kind, unrelated = family.kind, family.model == "unrelated"
    if instance.unrelated and not unrelated:
        return
    given = case_of(instance, KINDS[instance.kind])
    speeds, jobs = tuple(map(int, given.speeds)), given.jobs
    if unrelated and not instance.unrelated:
        paces, speeds = [lcm(*speeds) // speed for speed in speeds], (1,) * len(speeds)
        jobs = tuple(job.with_times(lambda times: tuple(times[0] * pace for pace in paces)) for job in jobs)
    budgets = (1, 2, len(jobs)) if kind.weighted else (0,)
    for count, budget, order in product(kind.counts(family.count, len(jobs)), budgets, (jobs, jobs[::-1])):
        if (width := len(kind.columns(count))) in (1, len(jobs[0].sizes)):
            cut = tuple(job._replace(sizes=job.sizes[:width]) for job in order)
            yield family.fitted(kind.blank(Case(speeds, cut, budget), count))


def constructions(family: Family) -> Iterator[Call]:
    lambdas, machines, jobs = map(sorted, map(set, zip(*family.settings, strict=True)))
    cases = (case for one in _hard_instances(machines[-1], jobs[-1]) for case in _recast(one, family))
    return ((case, lam) for case in cases for lam in lambdas if family.admits(case, lam))
