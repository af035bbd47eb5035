"""Cover every real instance of one size, cell by cell.

A function's comparisons form a tree, whose leaves are the cells. A node is explored by running the function
on a sample in it. For each comparison below the node, the other answer is a new node unless Z3 finds it
impossible. In the sample's cell the schedule is fixed, and Z3 is asked for an instance on which it is too
long.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations
from math import floor

from certificates.instance import Schedule
from proofs.claims.ratios.algorithm.lemmas import MOST_NODES, UNLIMITED
from proofs.claims.ratios.algorithm.optimum import Problem, Side
from proofs.claims.ratios.algorithm.space import Cell, Node, Space, Stuck, space_of
from proofs.claims.ratios.algorithm.subject import Fault
from proofs.claims.ratios.algorithm.trial import Trial
from proofs.claims.ratios.wording import Size
from proofs.exact.cases import is_restricted
from proofs.exact.corners import TooLarge
from proofs.smtlib import number

MOST_RESTRICTED = 8  # machines; a job may be eligible for any set of them


@dataclass
class Progress:
    """`ceilings` bound each ratio on the cells that are done."""

    left: list[Node] = field(default_factory=list)
    cells: int = 0
    ceilings: dict[str, Fraction] = field(default_factory=dict)
    given_up: dict[Size, str] = field(default_factory=dict)
    erratic: str = ""
    files: dict[str, str] = field(default_factory=dict)  # that the function read in its calls, with digests


class _Erratic(Exception):
    """How the function depends on more than its argument."""


class _Cover:
    """One task."""

    def __init__(self, trial: Trial, progress: Progress) -> None:
        self.trial, self.family, self.progress = trial, trial.family, progress

    def replay(self, space: Space, sample: tuple[int, ...], schedule: Schedule) -> None:
        """Run the function on another instance of a cell, where it must give the cell's schedule."""
        case, lam = space.sample(sample).case(self.family), space.setting.lam
        (again,) = self.trial.schedules([(case, lam)])
        self.trial.judge(case, lam, again, most_nodes=MOST_NODES)
        if again != schedule:
            raise _Erratic("gives different results after the same comparisons")

    def decide(self, space: Space, side: Side, cell: Cell, schedule: Schedule) -> None:
        """Return once the cell is within a bound that meets the claim, or the record has an excess."""
        claimed, solver = self.family.ratio(side.name, space.setting).low, space.claims[side]
        record, ceilings, learned = self.trial.record, self.progress.ceilings, []
        bound = min(
            claimed, max(self.trial.bound(side.name, space.setting), ceilings.get(side.name, Fraction(0)))
        )
        solver.push()
        try:
            space.add(solver, *cell)
            while found := space.find(
                solver, cell, f"(not {space.fits(side, schedule, f'(* {number(bound)} T)')})"
            ):
                case = space.sample(found[0]).case(self.family)
                problem = Problem(self.family, case, side)
                best = problem.optimum(UNLIMITED, None, MOST_NODES)
                assert best is not None
                if problem.makespan(schedule) <= bound * best[0]:
                    cut = space.lemmas[side].cut(problem, floor(found[1] * problem.scale / case.unit))
                    if (side, cut) in space.cuts:
                        raise Stuck("Z3 proposed an instance with irrational sizes")
                    space.cuts.add((side, cut))
                    learned.append(cut)
                    space.add(solver, cut)
                    continue
                self.replay(space, found[0], schedule)
                steepest = space.steepest(side, cell, schedule, best[1])
                if steepest:
                    self.replay(space, space.point(steepest[1], cell)[0], schedule)
                if record.excess:
                    return
                if bound == claimed:
                    raise Stuck("a ratio is too close to the claimed one to tell them apart")
                bound = min(claimed, steepest[0]) if steepest and steepest[0] > bound else claimed
            ceilings[side.name] = max(bound, ceilings.get(side.name, bound))
        finally:
            solver.pop()
            space.add(solver, *learned)

    def explore(self, node: Node) -> list[Node]:
        """Settle one cell of the node, and return the nodes that make up the rest."""
        machines, jobs = node.size
        if len(node.eligible) < jobs:
            if not is_restricted(self.family.model):
                return [node._replace(eligible=(tuple(range(machines)),) * jobs)]
            if machines > MOST_RESTRICTED:
                raise Stuck("there are too many sets of eligible machines")
            sets = (some for count in range(machines) for some in combinations(range(machines), count + 1))
            return [node._replace(eligible=(*node.eligible, some)) for some in sets]
        space, lam = space_of(self.trial, node), node.setting.lam
        values = node.sample or (space.find(space.paths, ()) or [()])[0]
        sample = space.sample(values)
        case, traced = sample.case(self.family), self.trial.subject.traced(sample, lam)
        if isinstance(traced, Fault):
            raise self.trial.broken(case, lam, traced)
        self.progress.files |= traced.files
        self.trial.test_order(case, lam, traced.schedule)
        self.trial.judge(case, lam, traced.schedule)
        if traced.lost:
            raise _Erratic(traced.lost) if traced.erratic else Stuck(f"the function {traced.lost}")
        if traced.cell[: len(node.answers)] != node.answers:
            raise _Erratic("makes different comparisons after the same answers")
        siblings, cell = space.siblings(node, traced.cell)
        for side in space.claims:
            self.decide(space, side, cell, traced.schedule)
        self.progress.cells += 1
        return siblings


def cover(trial: Trial, nodes: Sequence[Node], progress: Progress, until: float) -> None:
    """Work through the nodes, depth first. A node leaves `progress.left` only once it is dealt with."""
    task, stack = _Cover(trial, progress), progress.left
    stack += reversed(nodes)
    while stack and not trial.record.excess:
        node = stack[-1]
        try:
            stack[-1:] = [] if node.size in progress.given_up else task.explore(node)
        except (Stuck, TooLarge) as why:
            progress.given_up[node.size] = str(why)
        except _Erratic as why:
            progress.erratic = f"the function {why}"
            return
        if time.monotonic() > until:
            return
