"""Fixed instances for an `algorithm` claim: the paper's, and all that have small whole sizes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, combinations_with_replacement, product
from math import comb, lcm

from certificates import Instance
from proofs.claims.ratios.family import Call, Family, Setting
from proofs.exact.cases import Case, CaseJob, Times, has_speeds, is_restricted

MOST_JOB_TYPES = 2000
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


@dataclass(frozen=True)
class Grid:
    """The instances of a setting in whole numbers, from `least` to `top`. Together, the grids hold them all.

    They leave out other orders of the jobs and of the speeds, and all but three of the weighted budgets. A
    polytope gets only constraints on the total size. Worst cases tend to have similar sizes, and to fill the
    machines exactly. So the `even` ones, whose total is a multiple of the speeds' total, stand apart.
    """

    family: Family
    setting: Setting
    least: int
    top: int
    even: bool = True

    def following(self) -> list["Grid"]:
        grids = [replace(self, even=False), *[replace(self, least=self.least - 1)] * (self.least > 0)]
        grids += [replace(self, least=self.top + 1, top=self.top + 1)] * (self.least == self.top)
        return grids if self.even else []

    def _up_to_top(self, varies: bool) -> range:
        return range(1, self.top + 1 if varies else 2)

    @property
    def _rows(self) -> int:
        return self.setting.machines if self.family.model == "unrelated" else 1

    def _job_types(self, count: int) -> list[CaseJob]:
        kind, everywhere = self.family.kind, tuple(range(self.setting.machines))
        places = [everywhere]
        if is_restricted(self.family.model):
            places = [some for size in everywhere for some in combinations(everywhere, size + 1)]
        # Whether a prediction is inside depends on the other jobs too.
        prediction = "lower" if self.family.prediction == "lower" else "anywhere"
        times = product(range(self.least, self.top + 1), repeat=self._rows)
        jobs = tuple(CaseJob(sizes, everywhere) for sizes in product(times, repeat=len(kind.columns(count))))
        shapes = dict.fromkeys(job.sizes for job in kind.fitted(Case((), jobs), prediction).jobs)
        return [CaseJob(*parts) for parts in product(shapes, places, self._up_to_top(kind.weighted))]

    def cost(self) -> float:
        """About how many instances there are, with the uneven ones counted tenfold."""
        (_, machines, jobs), family = self.setting, self.family
        counts = family.kind.counts(family.count, jobs)
        shapes = (self.top - self.least + 1) ** (self._rows * len(family.kind.columns(counts[-1])))
        if shapes * (2**machines if is_restricted(family.model) else 1) > MOST_JOB_TYPES:
            return float("inf")
        multisets = comb(len(self._job_types(counts[-1])) + jobs - 1, jobs)
        speeds = comb(len(self._up_to_top(has_speeds(family.model))) + machines - 1, machines)
        return min(multisets * speeds * len(counts), 10**18) * (1 / machines if self.even else 10)

    def __iter__(self) -> Iterator[Call]:
        (lam, machines, jobs), family = self.setting, self.family
        paces = list(combinations_with_replacement(self._up_to_top(has_speeds(family.model)), machines))
        for count in family.kind.counts(family.count, jobs):
            for chosen, speeds in (
                (c, s) for c in combinations_with_replacement(self._job_types(count), jobs) for s in paces
            ):
                if (sum(job.sizes[0][0] for job in chosen) % sum(speeds) == 0) == self.even:
                    case = Case(speeds, chosen)
                    values = case.values()
                    if self.least in values and self.top in (
                        *values,
                        *speeds,
                        *(job.weight for job in chosen),
                    ):
                        yield from (
                            (one, lam) for one in _variants(family, case, count, sorted({1, 2, self.top}))
                        )
