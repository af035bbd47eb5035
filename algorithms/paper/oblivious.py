"""The budget-oblivious schedule: pack blocks for the union of all budgets, each divided by its optimum."""

from dataclasses import replace
from fractions import Fraction

from algorithms.loads import budget_ratio
from algorithms.paper.block_packing import block_packing
from algorithms.paper.layered import layered
from algorithms.paper.pouring import pouring
from certificates.certificate import BudgetOptimum, Packing, Witness
from certificates.instance import Instance, Schedule


def budget_oblivious(
    instance: Instance,
    lam: Fraction,
    for_predicted: Schedule,
    budgets: list[BudgetOptimum],
    best_known: Schedule | None = None,
) -> tuple[Schedule, Packing]:
    """Pour from the layered schedule, which needs no search (S5).

    As published, BlockPacking cuts up the best schedule for the union instead. `best_known` stands for
    that one, and the theorem asks only that it be no worse than the layered schedule.
    """
    source, pack = (layered(instance), pouring) if best_known is None else (best_known, block_packing)
    schedule, packing = pack(instance, lam, for_predicted, source, budget_ratio(instance, source, budgets))
    return schedule, replace(packing, source=Witness(source))
