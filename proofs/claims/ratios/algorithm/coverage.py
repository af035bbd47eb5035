"""The plan of the cover: which nodes are left, and how a later run takes them up."""

import json
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from certificates.command import VERSION
from proofs.claims.ratios.algorithm.cells import Progress
from proofs.claims.ratios.algorithm.grid import why_no_cells
from proofs.claims.ratios.algorithm.loading import file_digest
from proofs.claims.ratios.algorithm.space import Node
from proofs.claims.ratios.algorithm.tracing import HalfSpace
from proofs.claims.ratios.family import Call, Family, Setting
from proofs.claims.ratios.journal import Journal
from proofs.claims.ratios.wording import Size
from proofs.exact.cases import Case, CaseJob

_NODES_PER_TASK = 200
_LABEL = f"{VERSION} cover "


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


class Coverage:
    """A size is covered once none of its nodes is left: wholly, or at the values of a grid."""

    def __init__(self, family: Family) -> None:
        self.family, self.resumed = family, 0
        self.sizes = {(m, n) for _, m, n in family.settings}
        self.state = Progress()
        if why := why_no_cells(family):
            self.state.given_up = dict.fromkeys(self.sizes, why)
        else:
            # A budget above the number of jobs changes no load, but a function can see it.
            self.state.left = [Node(one, k) for one in family.in_order() for k in family.counts()]

    def covered(self) -> set[Size]:
        state = self.state
        return (
            set() if state.erratic else self.sizes - {node.size for node in state.left} - set(state.given_up)
        )

    def is_done(self) -> bool:
        return bool(self.state.erratic) or not self.state.left

    def deal(self, count: int) -> list[list[Node]]:
        """The nodes stay in `left` until their task reports, so a task that is lost loses nothing."""
        first = self.state.left[: count * _NODES_PER_TASK]
        return [first[place::count] for place in range(min(count, len(first)))]

    def add(self, dealt: Sequence[Node], progress: Progress) -> None:
        state, done = self.state, set(dealt)
        state.cells += progress.cells
        state.erratic = state.erratic or progress.erratic
        state.floats |= progress.floats
        state.filled |= progress.filled
        state.given_up = progress.given_up | state.given_up
        state.files = progress.files | state.files
        for name, ceiling in progress.ceilings.items():
            state.ceilings[name] = max(ceiling, state.ceilings.get(name, ceiling))
        left = [*reversed(progress.left), *(node for node in state.left if node not in done)]
        # Smaller sizes first, and within a size the deepest nodes, which keeps the list short.
        state.left = sorted(
            (node for node in left if node.size not in state.given_up),
            key=lambda node: (
                node.size[::-1],
                node.setting.lam,
                node.budget,
                not node.speeds,
                -len(node.eligible),
            ),
        )

    def save(self, journal: Journal, key: str, worst: Sequence[Call]) -> None:
        state = self.state
        if not state.erratic and state.left:
            sizes = list(state.given_up.items()), list(state.filled)
            kept = [state.left, state.cells, state.ceilings, *sizes, state.floats, state.files, worst]
            journal.keep(_LABEL + key, json.dumps(kept, default=str))
            journal.save()
        else:
            journal.forget(_LABEL + key)

    def resume(self, journal: Journal, key: str) -> list[Call]:
        """Take up what an earlier run left, and return the worst cases that it saw."""
        if not (text := journal.kept(_LABEL + key)):
            return []
        left, cells, ceilings, given_up, filled, floats, files, worst = _tuples(json.loads(text))
        if any(file_digest(path) != digest for path, digest in files.items()):
            return []
        nodes = [
            Node(
                Setting(lam and Fraction(lam), m, n),
                count,
                speeds,
                eta and Fraction(eta),
                eligible,
                tuple(HalfSpace(*one) for one in cell),
                sample,
            )
            for (lam, m, n), count, speeds, eta, eligible, cell, sample in left
        ]
        ceilings = {name: Fraction(value) for name, value in ceilings.items()}
        self.state = Progress(nodes, cells, ceilings, dict(given_up), "", floats, set(filled), files)
        self.resumed = cells
        return [
            (Case(speeds, tuple(CaseJob(*job) for job in jobs), *rest), lam and Fraction(lam))
            for (speeds, jobs, *rest), lam in worst
        ]
