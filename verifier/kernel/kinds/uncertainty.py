"""What the kernel asks of a kind of uncertainty: which scenarios lie in its set, and how high loads go."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction

from certificates.certificate import Dual, Greedy, Scenario
from certificates.instance import Instance, Job, Schedule, Sizes
from verifier.kernel.fitting import FixedTest, Limit, Listing, Relaxation, Test
from verifier.kernel.ledger import (
    Ledger,
    Number,
    absent,
    bits,
    indices,
    insist,
    not_negative,
    one_each,
    present,
)
from verifier.kernel.loads import longest

# For each row of sizes, by job, how far a scenario is above the lower size.
Overruns = list[dict[Job, int]]


class Uncertainty(ABC):
    """The instance's set U. A new kind needs `worst_sums` and `check_scenario`, and pays for its loops."""

    # Whether the kind is a family of sets, of which `budget` picks one.
    every_budget = False
    # Whether a certificate has to name a scenario, to show that there is one.
    may_be_empty = True
    # Scenarios among which every schedule meets its worst case, if the instance lists them.
    listed: Sequence[Sizes] = ()

    def __init__(self, ledger: Ledger, budget: int | None = None) -> None:
        self.ledger, self.instance = ledger, ledger.instance
        self.measured: tuple[Schedule, list[Number]] | None = None  # the last one, and its bounds
        ledger.spend(self.instance.job_count // 10)

    @abstractmethod
    def worst_sums(self, schedule: Schedule, duals: list[Dual] | None, at: str) -> list[Number]:
        """For each machine, a bound on the sum of its jobs' sizes over U, in the instance's unit."""

    @abstractmethod
    def check_scenario(self, shares: Scenario, overruns: Overruns, unit: int, at: str) -> None:
        """Reject a point between the lower and upper sizes unless it lies in U or its convex hull.

        `shares` has each job's z, and `overruns` its z·d, counted in 1/`unit` of the instance's unit.
        """

    def exact_sums(self, schedule: Schedule) -> list[Number] | None:
        """For each machine, the greatest sum over U, if the kernel can compute it without evidence."""
        return None

    def tests(self, limit: Limit) -> list[Test]:
        """Tests that a set passes whenever its worst-case load is within the limit, the default one first.

        This one is sound for a set that is not empty, and that has no point below the lower sizes.
        """
        return [FixedTest(self.ledger, self.instance.lower, self.instance.unit, limit)]

    def tight(self, limit: Limit) -> Relaxation | None:
        """The test `tight`, if the set has one."""
        return None

    def greedy(self, limit: Limit, hints: Greedy, at: str) -> Listing | None:
        """The test `greedy`, if the set has one."""
        return None

    def inner_budget(self, at: str) -> Instance | None:
        """The instance with a fractional budget that lies within the set, if the set has one."""
        return None

    def makespan_bound(self, schedule: Schedule, duals: list[Dual] | None, at: str) -> Fraction:
        self.measured = schedule, self.worst_sums(schedule, duals, at)
        return longest(self.ledger, self.measured[1], self.instance.unit)

    def sizes(self, scenario: Scenario, at: str, held: int = 1) -> tuple[Sizes, int]:
        """The sizes and their unit, once the scenario is shown to lie in U or its convex hull.

        A load is linear in the sizes, so in the hull it is an average of loads that U gives.
        `held` is how many scenarios the caller keeps at once.
        """
        ledger, instance = self.ledger, self.instance
        not_negative(scenario.values(), "every entry of a scenario", at)
        indices(scenario, instance.job_count, "job", at)
        insist("no job passes its upper size", max(scenario.values(), default=0), "≤", 1, at)
        longest_share = max(scenario.values(), key=bits, default=0)
        ledger.spend(100 + (10 + 25 * len(scenario) * ledger.price(longest_share)) * len(instance.lower))
        ledger.afford(6 * len(scenario) * len(instance.lower))
        # The unit is that of the overruns z·d. At a polytope's vertex the z's share no small denominator.
        bounds = zip(instance.lower, instance.upper, strict=True)
        overruns = [{job: z * (high[job] - low[job]) for job, z in scenario.items()} for low, high in bounds]
        unit = ledger.common_unit((x for row in overruns for x in row.values()), at)
        # A share that moves no size is under the limit too, or it could be made as long as one likes.
        ledger.common_unit((z for job, z in scenario.items() if not any(row[job] for row in overruns)), at)
        self.pay_for_sizes(unit, held)
        whole = [{job: x.numerator * (unit // x.denominator) for job, x in row.items()} for row in overruns]
        self.check_scenario(scenario, whole, unit, at)
        rows = [[size * unit for size in row] for row in instance.lower]
        for row, extras in zip(rows, whole, strict=True):
            for job, extra in extras.items():
                row[job] += extra
        return rows, unit * instance.unit

    def pay_for_sizes(self, unit: int, held: int) -> None:
        values = self.instance.job_count * len(self.instance.lower) + self.instance.machine_count
        self.ledger.afford(values * self.ledger.width(unit) * held)
        self.ledger.spend(values * max(self.ledger.width(unit), self.ledger.price(unit)))

    def machine_duals(self, duals: list[Dual] | None, at: str) -> list[Dual]:
        """For a kind whose loads are bounded by duals."""
        duals = present(duals, at)
        one_each(duals, self.instance.machine_count, "machine", at)
        return duals


def no_duals(duals: list[Dual] | None, at: str) -> None:
    """For a kind whose loads the kernel computes."""
    parent, _, key = at.rpartition("/")
    absent(parent, **{key: duals})
