"""Cover every real instance of one size, cell by cell.

A function's comparisons form a tree, whose leaves are the cells. A node is explored by running the function
on a sample in it. For each comparison below the node, the other answer is a new node unless Z3 finds it
impossible. In the sample's cell the schedule is fixed, and Z3 is asked for an instance on which it is too
long.
"""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations, product
from math import floor

from proofs.claims.ratios.algorithm.calling import Lottery
from proofs.claims.ratios.algorithm.grid import Stuck, etas_of, speeds_of
from proofs.claims.ratios.algorithm.lemmas import MOST_NODES, UNLIMITED
from proofs.claims.ratios.algorithm.optimum import Problem, Side
from proofs.claims.ratios.algorithm.probes import probes
from proofs.claims.ratios.algorithm.space import Cell, Node, Space, space_of
from proofs.claims.ratios.algorithm.subject import Fault, Traced
from proofs.claims.ratios.algorithm.tracing import Form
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
    floats: bool = False  # whether some cell holds only without the rounding of floats
    filled: set[Size] = field(default_factory=set)  # the sizes that have a cell; `where` may leave none
    files: dict[str, str] = field(default_factory=dict)  # that the function read in its calls, with digests


class _Erratic(Exception):
    """How the function depends on more than its argument."""


class _Cover:
    """One task."""

    def __init__(self, trial: Trial, progress: Progress) -> None:
        self.trial, self.family, self.progress = trial, trial.family, progress

    def confirm(self, space: Space, points: Sequence[Form], traced: Traced) -> None:
        """Run the plain function on other instances of a cell, where it must give the cell's result."""
        calls = [space.call(point) for point in points]
        for call, again in zip(calls, self.trial.subject.every_result(calls, traced.floats), strict=False):
            if again != traced.result:
                self.trial.run([call])
                raise _Erratic("gives different results after the same comparisons")

    def replay(self, space: Space, point: Form, traced: Traced) -> None:
        self.confirm(space, [point], traced)
        self.trial.run([space.call(point)], MOST_NODES)

    def probe(self, space: Space, sample: Form, cell: Cell, traced: Traced) -> None:
        inner = space.inner(cell) or sample
        points = dict.fromkeys(probes(inner, sample, [*cell, *space.walls]))
        self.confirm(space, [point for point in points if space.holds(traced.cell, point)], traced)
        for point in {inner, sample}:
            self.trial.test_order(*space.call(point))

    def decide(self, space: Space, side: Side, cell: Cell, traced: Traced, lottery: Lottery) -> None:
        """Return once the cell is within a bound that meets the claim, or the record has an excess."""
        claimed, solver = space.claimed[side.name].low, space.claims[side]
        record, ceilings, learned = self.trial.record, self.progress.ceilings, []
        bound = claimed
        if side.name not in self.family.varying:
            bound = min(
                claimed, max(self.trial.worst(side.name, claimed), ceilings.get(side.name, Fraction(0)))
            )
        solver.push()
        try:
            space.add(solver, *cell)
            while found := space.find(solver, cell, space.exceeds(side, lottery, f"(* {number(bound)} T)")):
                case = space.call(found[0])[0]
                problem = Problem(self.family, case, side)
                best = problem.optimum(UNLIMITED, None, MOST_NODES)
                assert best is not None
                if problem.expected(lottery) <= bound * best[0]:
                    cut = space.lemmas[side].cut(problem, floor(found[1] * problem.scale / case.unit))
                    if (side, cut) in space.cuts:
                        raise Stuck("Z3 proposed an instance with irrational sizes")
                    space.cuts.add((side, cut))
                    learned.append(cut)
                    space.add(solver, cut)
                    continue
                self.replay(space, found[0], traced)
                if steepest := space.steepest(side, cell, lottery, best[1]):
                    with suppress(Stuck):  # its sizes need not be whole
                        self.replay(space, space.point(steepest[1], cell)[0], traced)
                if record.excess:
                    return
                if bound == claimed:
                    close = "a ratio is too close to the claimed one to tell them apart"
                    raise Stuck("only the rounding of floats hides an excess" if traced.floats else close)
                bound = min(claimed, steepest[0]) if steepest and steepest[0] > bound else claimed
            ceilings[side.name] = max(bound, ceilings.get(side.name, bound))
        finally:
            solver.pop()
            space.add(solver, *learned)

    def explore(self, node: Node) -> list[Node]:
        """Settle one cell of the node, and return the nodes that make up the rest."""
        machines, jobs = node.size
        if not node.speeds:
            fixed = product(speeds_of(self.family, machines), etas_of(self.family))
            return [node._replace(speeds=speeds, eta=eta) for speeds, (eta, _) in fixed][::-1]
        if len(node.eligible) < jobs:
            if not is_restricted(self.family.model):
                return [node._replace(eligible=(tuple(range(machines)),) * jobs)]
            if machines > MOST_RESTRICTED:
                raise Stuck("there are too many sets of eligible machines")
            sets = (some for count in range(machines) for some in combinations(range(machines), count + 1))
            return [node._replace(eligible=(*node.eligible, some)) for some in sets]
        space = space_of(self.trial, node)
        values = node.sample or (space.find(space.paths, ()) or [()])[0] if space.claimed else ()
        if not values:
            return []
        traced = self.trial.traced(space.sample(values), node.setting.lam)[0]
        self.progress.files |= traced.files
        self.progress.floats |= traced.floats
        if traced.lost:
            raise _Erratic(traced.lost) if traced.erratic else Stuck(f"the function {traced.lost}")
        if traced.cell[: len(node.answers)] != node.answers:
            raise _Erratic("makes different comparisons after the same answers")
        siblings, cell = space.siblings(node, traced.cell)
        if isinstance(traced.result, Fault):  # the claim cannot hold now, but another cell may refute it
            self.trial.note_fault(*space.call(values), traced.result)
            return siblings
        self.probe(space, values, cell, traced)
        for side in space.claims:
            self.decide(space, side, cell, traced, traced.result)
        self.progress.cells += 1
        self.progress.filled.add(node.size)
        return siblings


def cover(trial: Trial, nodes: Sequence[Node], ceilings: dict[str, Fraction], seconds: float) -> Progress:
    """Work through the nodes, depth first. A node leaves `progress.left` only once it is dealt with."""
    stack, until = list(reversed(nodes)), time.monotonic() + seconds
    task = _Cover(trial, progress := Progress(stack, ceilings=ceilings))
    while stack and not trial.record.excess:
        node = stack[-1]
        try:
            stack[-1:] = [] if node.size in progress.given_up else task.explore(node)
        except (Stuck, TooLarge) as why:
            progress.given_up[node.size] = str(why)
        except _Erratic as why:
            progress.erratic = f"the function {why}"
        if progress.erratic or time.monotonic() > until:
            break
    return progress
