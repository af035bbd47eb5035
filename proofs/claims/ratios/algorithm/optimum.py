"""The makespans that a claim bounds, each with its exact optimum."""

from typing import Any, NamedTuple

from proofs.claims.ratios.algorithm.calling import Lottery
from proofs.claims.ratios.family import Family
from proofs.exact.cases import Case
from proofs.exact.kinds.kind import sums
from proofs.exact.optimum import Optimiser


class Side(NamedTuple):
    """One makespan that a claim bounds. `name` is its ratio's key, and only a robust one has a budget."""

    name: str
    budget: int | None = None


def sides_of(family: Family, jobs: int, count: int) -> list[Side]:
    budgets = family.kind.budgets(jobs, count)
    robust = [name for name in family.claimed if name == "robustness" or family.has_truth]
    return [
        Side(name, budget) for name in family.claimed for budget in (budgets if name in robust else [None])
    ]


class Problem(Optimiser):
    """One side of a case."""

    def __init__(self, family: Family, case: Case, side: Side) -> None:
        loads = sums(case.column(0)) if side.budget is None else family.kind.loads(case, side.budget)
        super().__init__(case, loads, family.model)

    def expected(self, lottery: Lottery) -> Any:
        return sum([share * self.makespan(schedule) for share, schedule in lottery])


def is_certifiable(family: Family, case: Case, lottery: Lottery) -> bool:
    """A certificate states both ratios, claimed or not, so neither may be infinite."""
    if family.model != "unrelated":  # elsewhere an optimum of 0 makes every makespan 0
        return True
    budgets = None, *family.kind.budgets(len(case.jobs), family.kind.count(case))
    problems = (Problem(family, case, Side("", budget)) for budget in budgets)
    return not any(one.expected(lottery) and one.optimum(1) for one in problems)
