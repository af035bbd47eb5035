"""The `cover` rule: every machine must take a nearly best set, and no choice of those covers the jobs.

A machine's loss is `most` less the weight of the wanted jobs that it takes. In any schedule the losses sum to
the gap. Every set that fits and loses at most the gap is listed, and no listed loss is negative, so each
machine takes a listed set or nothing. The inner steps show that no such choice holds every wanted job once.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from certificates.certificate import Choose, Cover, CoverStep, Pair, Tally
from certificates.instance import Job, Machine
from verifier.errors import Rejected
from verifier.kernel.cases import Case, Tests
from verifier.kernel.counting import check_weight_lists
from verifier.kernel.knapsack import heavy_sets
from verifier.kernel.ledger import Ledger, indices, insist, not_negative, one_each


class Listed(NamedTuple):
    loss: int
    group: Machine
    position: int
    jobs: frozenset[Job]


class Choice(NamedTuple):
    """A case of the inner tree. Bit k of `alive` stands for the k-th set by rising loss."""

    alive: int
    uncovered: frozenset[Job]
    free: dict[Machine, int]  # machines left in each group
    gap: int


def check_cover(ledger: Ledger, case: Case, tests: Tests, step: Cover, at: str) -> None:
    check_weight_lists(ledger, step, at)
    indices(step.ignore, ledger.instance.job_count, "job", f"{at}/ignore")
    wanted = frozenset(case.unplaced) - set(step.ignore)
    gap = sum(step.most) - sum(step.weights[job] for job in wanted)
    not_negative([gap], "the gap", at)
    groups = case.groups(step.most)
    sets = sorted(_listed(step, groups, wanted, at))
    known = {(listed.group, listed.jobs) for listed in sets}
    listing, held_to = tests.listing(step, at), tests.by_machine(case, step.scenario, at)
    for group in groups:
        least, placed, allowed = step.most[group] - gap, case.on(group), sorted(wanted)
        if listing:
            heavy = listing.heavy_sets(group, placed, case.allowed_on(group, allowed), step.weights, least)
        else:
            knapsacks = case.knapsacks(held_to[group], group, allowed, step.weights, least)
            heavy = (jobs for items, room in knapsacks for jobs in heavy_sets(ledger, items, room, least))
        for jobs in heavy:
            if jobs and (group, frozenset(jobs)) not in known and tests.fits(group, placed + jobs):
                reason = f"the jobs {sorted(jobs)} fit and lose at most the gap of {gap}, but are not listed"
                raise Rejected(reason, f"{at}/sets/{group}")
    start = Choice((1 << len(sets)) - 1, wanted, dict(groups), gap)
    Search(ledger, sets).refute(start, step.steps, f"{at}/steps")


def _listed(step: Cover, groups: Counter[Machine], wanted: frozenset[Job], at: str) -> Iterator[Listed]:
    for group, sets in step.sets.items():
        if group not in groups:
            raise Rejected(f"machine {group} is not the lowest of a group", f"{at}/sets/{group}")
        for position, jobs in enumerate(sets):
            place, members = f"{at}/sets/{group}/{position}", frozenset(filter(wanted.__contains__, jobs))
            if not jobs or len(members) < len(jobs):
                raise Rejected("a set must hold wanted jobs, at least one and none twice", place)
            loss = step.most[group] - sum(step.weights[job] for job in members)
            not_negative([loss], "the set's loss", place)
            yield Listed(loss, group, position, members)


class Search:
    """The inner tree. In each case, every schedule of that case finishes with living sets only."""

    def __init__(self, ledger: Ledger, sets: list[Listed]) -> None:
        self.ledger, self.sets = ledger, sets
        self.losses = [listed.loss for listed in sets]
        self.price = 1 + len(sets) // 4096  # of one operation on a mask
        self.holding: dict[Job, int] = {}
        self.grouped: dict[Machine, int] = {}
        for number, listed in enumerate(sets):
            ledger.spend(self.price * (1 + len(listed.jobs)))
            ledger.afford((len(self.holding) + len(self.grouped)) * (1 + len(sets) // 256))
            self.grouped[listed.group] = self.grouped.get(listed.group, 0) | 1 << number
            for job in listed.jobs:
                self.holding[job] = self.holding.get(job, 0) | 1 << number

    def refute(self, start: Choice, steps: list[CoverStep], at: str) -> None:
        waiting = [iter([start._replace(alive=start.alive & self._within(start.gap))])]
        used = 0
        while waiting:
            choice = next(waiting[-1], None)
            if choice is None:
                waiting.pop()
                continue
            if not choice.uncovered:
                raise Rejected("the listed sets can cover every wanted job", at)
            self.ledger.spend(5 + self.price * len(choice.uncovered) // 2 + len(choice.free) // 4)
            if not all(choice.alive & self.holding.get(job, 0) for job in choice.uncovered):
                continue
            if used == len(steps):
                raise Rejected(f"the cover's {used} steps end while a case is still open", at)
            self.ledger.afford(len(waiting) * (len(start.uncovered) + len(start.free) + 16 * self.price))
            waiting.append(self._split(choice, steps[used], f"{at}/{used}"))
            used += 1
        self.ledger.require("the steps close every case of the cover", used, "≤", len(steps), at)

    def _within(self, gap: int) -> int:
        return (1 << bisect_right(self.losses, gap)) - 1

    def _members(self, mask: int) -> Iterator[Listed]:
        bits = f"{mask:b}"[::-1]
        self.ledger.spend(1 + len(bits) // 100 + 2 * mask.bit_count())
        number = -1
        while (number := bits.find("1", number + 1)) >= 0:
            yield self.sets[number]

    def _split(self, choice: Choice, step: CoverStep, at: str) -> Iterator[Choice]:
        if isinstance(step, Tally):
            self._check_tally(choice, step, at)
            return iter([])
        jobs = [step.job] if isinstance(step, Choose) else step.jobs
        if not choice.uncovered.issuperset(jobs):
            raise Rejected("the step names a job that is not waiting to be covered", at)
        if isinstance(step, Pair):
            one_each(jobs, 2, "job of the pair", f"{at}/jobs")
            one, other = self.holding[jobs[0]], self.holding[jobs[1]]
            return (choice._replace(alive=choice.alive & ~dropped) for dropped in (one ^ other, one & other))
        options = sorted(self._members(choice.alive & self.holding[step.job]), key=lambda listed: listed[1:3])
        return (self._take(choice, listed) for listed in options)

    def _take(self, choice: Choice, listed: Listed) -> Choice:
        self.ledger.spend(self.price * (2 + len(listed.jobs)))
        free = choice.free | {listed.group: choice.free[listed.group] - 1}
        gap = choice.gap - listed.loss
        dropped = 0 if free[listed.group] else self.grouped[listed.group]
        for job in listed.jobs:
            dropped |= self.holding[job]
        return Choice(choice.alive & self._within(gap) & ~dropped, choice.uncovered - listed.jobs, free, gap)

    def _check_tally(self, choice: Choice, step: Tally, at: str) -> None:
        one_each(step.weights, self.ledger.instance.job_count, "job", f"{at}/weights")
        not_negative(step.weights, "every weight", f"{at}/weights")
        heaviest = dict.fromkeys(choice.free, 0)
        for listed in self._members(choice.alive):
            self.ledger.spend(len(listed.jobs) // 2)
            heaviest[listed.group] = max(
                heaviest[listed.group], sum(map(step.weights.__getitem__, listed.jobs))
            )
        carried = sum(count * heaviest[group] for group, count in choice.free.items())
        weight = sum(step.weights[job] for job in choice.uncovered)
        insist("the uncovered jobs weigh more than the machines left can carry", weight, ">", carried, at)
