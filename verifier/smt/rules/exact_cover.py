"""The inner tree of `cover`: no listed sets, at most one for each machine, hold each wanted job once."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from certificates.certificate import Choose, CoverStep, Pair, Tally
from certificates.instance import Job, Machine
from verifier.errors import Rejected
from verifier.smt import hints
from verifier.smt.arithmetic import none_negative, ranked, summed
from verifier.smt.goals import Fact, Proving
from verifier.smt.problem import Problem, require_length
from verifier.smt.rules.preorder import Preorder
from verifier.smt.terms import number, numeral, times, total


class Listed(NamedTuple):
    group: Machine
    jobs: list[Job]
    loss: int


class _State(NamedTuple):
    """`alive` has a bit for each set, and `spare` is what is left of the gap."""

    name: str
    alive: int
    uncovered: list[Job]
    machines: dict[Machine, int]
    spare: int
    spare_term: str


def _bits(mask: int) -> Iterator[int]:
    text, place = f"{mask:b}"[::-1], -1
    while (place := text.find("1", place + 1)) >= 0:
        yield place


class _Sets:
    """The listed sets, numbered by rising loss. `order` has their places in the certificate."""

    def __init__(self, problem: Problem, listed: list[Listed], order: list[int]) -> None:
        self.order, self.sets = order, [listed[place] for place in order]
        self.losses = [each.loss for each in self.sets]
        self.holding: dict[Job, int] = {}
        self.of_group: dict[Machine, int] = {}
        for bit, each in enumerate(self.sets):
            problem.tick()
            self.of_group[each.group] = self.of_group.get(each.group, 0) | 1 << bit
            for job in each.jobs:
                self.holding[job] = self.holding.get(job, 0) | 1 << bit

    def affordable(self, state: _State) -> Proving[_State]:
        """Drops the sets that lose more than is left of the gap."""
        count = bisect_right(self.losses, state.spare)
        yield f"(= {number(state.spare)} {state.spare_term})"
        if count < len(self.losses):
            yield f"(> {numeral(self.losses[count])} {number(state.spare)})"
        return state._replace(alive=state.alive & (1 << count) - 1)

    def choices(self, state: _State, job: Job, place: int) -> Iterator[_State]:
        for bit in sorted(_bits(state.alive & self.holding[job]), key=self.order.__getitem__):
            group, jobs, loss = self.sets[bit]
            machines = state.machines | {group: state.machines[group] - 1}
            dead = 0 if machines[group] else self.of_group[group]
            for member in jobs:
                dead |= self.holding[member]
            yield _State(
                f"the case of step {place} with the set {jobs[:8]} of group {group}",
                state.alive & ~dead,
                [other for other in state.uncovered if other not in jobs],
                machines,
                hints.total([state.spare, -loss]),
                f"(- {number(state.spare)} {numeral(loss)})",
            )

    def pairings(self, state: _State, one: Job, other: Job, place: int) -> Iterator[_State]:
        first, second = self.holding[one], self.holding[other]
        for word, dead in (("together", first ^ second), ("apart", first & second)):
            name = f"the case of step {place} with jobs {one} and {other} {word}"
            yield state._replace(name=name, alive=state.alive & ~dead)

    def tally(self, state: _State, weights: list[int], at: str) -> Proving[None]:
        yield from none_negative(weights, "the weight", f"{at}/weights")
        carried = []
        for group, count in state.machines.items():
            living = [self.sets[bit].jobs for bit in _bits(state.alive & self.of_group.get(group, 0))]
            sums = [hints.total(weights[job] for job in jobs) for jobs in living]
            heaviest = numeral(max([0, *sums]))
            for jobs in living:
                yield f"(<= {total(numeral(weights[job]) for job in jobs)} {heaviest})"
            carried.append(times(numeral(count), heaviest))
        weight = yield from summed(weights[job] for job in state.uncovered)
        reason = (
            "the uncovered jobs weigh {left}, which is not above the {right} that the machines left carry"
        )
        yield Fact(numeral(weight), ">", total(carried), reason, at)


def no_exact_cover(
    problem: Problem,
    listed: list[Listed],
    wanted: list[Job],
    groups: dict[Machine, int],
    gap: int,
    steps: list[CoverStep],
    at: str,
) -> Proving[None]:
    """`listed` is in the order of the cases of `choose`, and `groups` counts each group's machines."""
    sets = _Sets(problem, listed, (yield from ranked(range(len(listed)), [each.loss for each in listed])))
    root = _State("the first case", (1 << len(listed)) - 1, wanted, groups, gap, number(gap))
    cases = Preorder(root, steps, at)
    for entered in cases:
        state = yield from sets.affordable(entered)
        if not state.uncovered:
            raise Rejected(f"the listed sets cover every wanted job, in {state.name}", at)
        if not all(state.alive & sets.holding.get(job, 0) for job in state.uncovered):
            continue
        place, step = yield from cases.step_for(state.name)
        step_at = f"{at}/{place}"
        match step:
            case Tally(weights):
                require_length(weights, problem.n, "jobs", f"{step_at}/weights")
                yield from sets.tally(state, weights, step_at)
            case Choose(job) if job in state.uncovered:
                cases.waiting.append(sets.choices(state, job, place))
            case Pair([one, other]) if one in state.uncovered and other in state.uncovered:
                cases.waiting.append(sets.pairings(state, one, other, place))
            case _:
                raise Rejected("choose needs one uncovered job, and pair two", step_at)
