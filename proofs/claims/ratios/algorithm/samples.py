"""The paper's hard instances, recast for an `algorithm` claim."""

from collections.abc import Iterator, Sequence
from itertools import product
from math import lcm

from certificates import Instance
from proofs.claims.ratios.family import Call, Family
from proofs.exact.cases import Case, CaseJob, Times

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
    sizes = {"predicted": [0] * 3 + [1] * 4, "upper": [48] * 3 + [25] * 4}  # it answers the open question
    yield families.make_instance({"count": 4}, sizes, "cardinality", budget=2)


def _variants(family: Family, case: Case, count: int, budgets: Sequence[int]) -> Iterator[Case]:
    for budget in budgets if family.kind.weighted else (0,):
        yield family.fitted(family.kind.blank(case._replace(budget=budget), count))


def _recast(instance: Instance, family: Family) -> Iterator[Case]:
    """The same jobs under the family's kind of uncertainty."""
    m, n, unrelated = instance.machine_count, instance.job_count, family.model == "unrelated"
    if instance.unrelated and not unrelated:
        return
    speeds = tuple(int(speed) for speed in instance.speeds) if instance.speeds else (1,) * m

    def times(rows: list[list[int]], job: int) -> Times:
        if unrelated and not instance.unrelated:
            return tuple(rows[0][job] * lcm(*speeds) // speed for speed in speeds)
        return tuple(row[job] for row in rows)

    columns = [instance.predicted, *(instance.scenarios or [instance.lower, instance.upper])]
    eligible = [tuple((instance.eligible and instance.eligible[job]) or range(m)) for job in range(n)]
    for count in family.kind.counts(family.count, n):
        if (width := len(family.kind.columns(count))) in (1, len(columns)):
            jobs = [CaseJob(tuple(times(rows, j) for rows in columns[:width]), eligible[j]) for j in range(n)]
            for order in (jobs, jobs[::-1]):
                yield from _variants(
                    family, Case((1,) * m if unrelated else speeds, tuple(order)), count, (1, 2, n)
                )


def constructions(family: Family) -> Iterator[Call]:
    lambdas, machines, jobs = map(sorted, map(set, zip(*family.settings, strict=True)))
    cases = (case for one in _hard_instances(machines[-1], jobs[-1]) for case in _recast(one, family))
    return ((case, lam) for case in cases for lam in lambdas if family.admits(case, lam))
