"""The plan of the search: which instances are drawn, where the walks go, and when to stop."""

import random
import time
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

from proofs.claims.ratios.algorithm.annealing import Walk, anneal, dimension, random_case
from proofs.claims.ratios.algorithm.climbing import climb
from proofs.claims.ratios.algorithm.evolving import evolve
from proofs.claims.ratios.algorithm.grid import is_on_grid
from proofs.claims.ratios.algorithm.samples import constructions
from proofs.claims.ratios.algorithm.trial import Record, Trial
from proofs.claims.ratios.family import Call, Family, Setting
from proofs.claims.ratios.wording import Size

PATIENCE = 1000  # instances without a worse one, for each pair of numbers in the largest instance
LEAST_RUNS, RUNS_A_SIZE = 200, 5  # a search with fewer has hardly run
_BATCH, _MOST_FIXED = 50, 2000
_FIXED_SHARE = 0.55  # of the time that they share with annealing


@dataclass
class Share:
    """One task's part of the search. The task returns it with what is left."""

    fixed: list[Call] = field(default_factory=list)
    walks: list[Walk] = field(default_factory=list)
    others: list[Walk] = field(default_factory=list)  # those that evolve, or climb
    settings: Sequence[Setting] = ()
    seed: int = 0
    overdrawn: float = 0  # seconds; in a large cell, one step of a climb outlasts many tasks


def _evolves(family: Family) -> bool:
    return bool(family.kind.logic) and (is_on_grid(family) or bool(family.varying))


def run_share(trial: Trial, share: Share, seconds: float) -> Share:
    trial.subject.about()  # loading the function is not part of the time
    rng, started = random.Random(share.seed), time.monotonic()
    evolves = _evolves(trial.family)
    share.overdrawn = max(share.overdrawn - 0.4 * seconds, 0)
    climbs = not (evolves or share.overdrawn) and trial.family.kind.logic == "QF_LRA"
    plain = seconds * (0.3 if evolves else 0.6 if climbs else 1)  # for fixed instances and annealing
    while share.fixed and time.monotonic() < (until := started + _FIXED_SHARE * plain):
        del share.fixed[: trial.run(share.fixed[:_BATCH], until=until)]
    anneal(trial, share.walks, share.settings, rng, started + plain)
    while time.monotonic() < started + plain:
        anneal(trial, share.walks, share.settings, rng, started + plain)
    while time.monotonic() < started + seconds:
        (evolve if evolves else climb)(trial, share.others, share.settings, rng, started + seconds)
    share.overdrawn += time.monotonic() - started - seconds if climbs else 0
    return share


def _weight(setting: Setting) -> float:
    """Most walks go to the largest sizes, as far as optima are quick to find."""
    _, m, n = setting
    return min(n, 256 / n) ** 4 * min(m, 36 / m) ** 2 * (1 if 1 < m < n else 0.05)


def hardly_ran(record: Record, sizes: Collection[Size]) -> bool:
    return sum(record.tried[size] for size in sizes) < max(LEAST_RUNS, RUNS_A_SIZE * len(sizes))


class Search:
    def __init__(self, family: Family) -> None:
        self.family, self.rng = family, random.Random(0)
        self.open = self.settings = family.in_order()
        self.shares: list[Share] = []
        self.stale = 0  # instances since the worst ratio last rose
        numbers = dimension(random_case(family, self.open[-1], self.rng))
        # Evolution needs far fewer instances than annealing does.
        self.patience = (
            PATIENCE * numbers * (min(2 * self.open[-1].machines - 1, 9) if _evolves(family) else numbers)
        )
        once_each = ((random_case(family, one, self.rng), one.lam) for one in self.settings)
        self.fixed = chain(once_each, constructions(family), self._drawn())

    def _some_settings(self, power: int = 1) -> list[Setting]:
        return self.rng.choices(self.open, [_weight(one) ** power for one in self.open], k=100)

    def _drawn(self) -> Iterator[Call]:
        """A draw cannot grow as a walk can, so still more of them go to the largest sizes."""
        while True:
            yield from ((random_case(self.family, one, self.rng), one.lam) for one in self._some_settings(2))

    def first_calls(self) -> list[Call]:
        """A few instances of the smallest sizes, which are the same in every run."""
        rng = random.Random(0)
        return [(random_case(self.family, one, rng), one.lam) for one in self.settings[:20]]

    def try_first(self, calls: Sequence[Call]) -> None:
        self.fixed = chain(calls, self.fixed)

    def narrow(self, covered: Collection[Size]) -> None:
        self.open = [one for one in self.settings if (one.machines, one.jobs) not in covered]

    def is_done(self, record: Record) -> bool:
        sizes, lost = {one[1:] for one in self.open}, record.lost.total()
        if sizes and (record.failure or record.unsettled) and not record.tried:
            return lost > LEAST_RUNS
        enough = bool(record.failure) or not hardly_ran(record, sizes) or lost > 100 * LEAST_RUNS
        reached = all(record.tried[size] or record.lost[size] for size in sizes)
        return not sizes or (self.stale > self.patience and enough and reached)

    def deal(self, tasks: int, seconds: float) -> list[Share]:
        self.shares += [Share() for _ in range(tasks - len(self.shares))]
        for share in self.shares:
            until = time.monotonic() + seconds / 10 / tasks
            while (
                len(share.fixed) < _MOST_FIXED
                and time.monotonic() < until
                and (call := next(self.fixed, None))
            ):
                share.fixed.append(call)
            share.settings = self._some_settings()
            share.seed = self.rng.getrandbits(64)
        return self.shares
