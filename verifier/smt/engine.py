"""Working through a certificate's checks within a budget and a deadline."""

import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from certificates.certificate import Certificate
from certificates.instance import Instance
from verifier.errors import Rejected
from verifier.smt.goals import Check, Fact, Goal, OutOfReach, Route, Search
from verifier.smt.plan import plan

if TYPE_CHECKING:
    from verifier.smt.solver import Solver

# Facts go to Z3 in pieces of about this many characters.
BATCH = 200_000
# What one number of a route's size may take up. Long numbers use the budget up sooner.
CHARACTERS_PER_NUMBER = 40
# Even a tiny route costs a call to Z3, which is worth about this many numbers.
SMALLEST_ROUTE = 60
# How long an interrupted solver is waited for.
GRACE_SECONDS = 1.0


@dataclass(frozen=True)
class Z3Report:
    """The names of the checks. The certificate is established only if none is `unreached`."""

    confirmed: list[str]
    unreached: list[str]


@dataclass(frozen=True)
class Effort:
    numbers: int  # in all the routes that are built
    search_size: int  # of a search for a counterexample that a check needs
    second_look_size: int  # of such a search when the evidence has already established the check
    work: int  # Z3's `rlimit`, over all searches
    seconds: float


QUICK = Effort(numbers=100_000, search_size=200, second_look_size=24, work=300_000, seconds=10)
THOROUGH = Effort(numbers=30_000_000, search_size=20_000, second_look_size=60, work=200_000_000, seconds=120)


class _Run:
    """One certificate's checks. `work` runs in a thread of its own, so that the caller can stop waiting."""

    def __init__(self, instance: Instance, checks: list[Check], effort: Effort, solver: "Solver") -> None:
        self.instance, self.checks, self.effort, self.solver = instance, checks, effort, solver
        self.numbers = effort.numbers
        self.characters = effort.numbers * CHARACTERS_PER_NUMBER
        self.established = [False] * len(checks)
        self.error: BaseException | None = None
        self.stopped = False
        self.finished = threading.Event()

    def work(self) -> None:
        try:
            self._work()
        except BaseException as error:
            if isinstance(error, Rejected) or not self.stopped:
                self.error = error
        finally:
            self.finished.set()

    def _work(self) -> None:
        """Evidence first, since it is cheap and may reject. Then short cuts, and then searches."""
        effort, work = self.effort, self.effort.work
        supported = []
        for place, check in enumerate(self.checks):
            if self._meets(check.evidence, work // 4):
                supported.append((place, check))
                self.established[place] = check.sufficient or self._argued(check.argument, work // 8)
        searches = [(place, check.direct) for place, check in supported if check.direct]
        wanted = [
            (p, route)
            for p, route in searches
            if not self.established[p] and route.size <= effort.search_size
        ]
        extra = [
            route for p, route in searches if self.established[p] and route.size <= effort.second_look_size
        ]
        for count, (place, route) in enumerate(wanted):
            # No search takes all that is left from those after it.
            share = (work - self.solver.work_done) // min(len(wanted) - count, 2)
            self.established[place] = self._meets(route, share)
        for route in extra:
            self._meets(route, work // 100)

    def _argued(self, route: Route | None, work: int) -> bool:
        try:
            return route is not None and self._meets(route, work)
        except Rejected:
            return False

    def _meets(self, route: Route, work: int) -> bool:
        """True if every goal is met, and False if one was not reached. A goal that fails rejects."""
        size = max(route.size, SMALLEST_ROUTE)
        if self.stopped or size > self.numbers:
            return False
        self.numbers -= size
        try:
            self._solve(route.build(), min(self.solver.work_done + work, self.effort.work))
        except OutOfReach:
            return False
        return True

    def _solve(self, goals: Iterable[Goal], until: int) -> None:
        facts: list[Fact] = []
        searches: list[Search] = []
        waiting = 0
        for goal in goals:
            if isinstance(goal, Fact):
                facts.append(goal)
                length = len(goal.left) + len(goal.right)
            else:
                searches.append(goal)
                length = sum(map(len, goal.conditions))
            self.characters -= length
            waiting += length
            if self.stopped or self.characters < 0:
                raise OutOfReach
            if waiting > BATCH:
                self._require(facts)
                facts, waiting = [], 0
        self._require(facts)
        for search in searches:
            if self.stopped or self.solver.work_done >= until:
                raise OutOfReach
            values = self.solver.counterexample(search, until - self.solver.work_done)
            if values is not None:
                raise Rejected(search.found.format(*values), search.at)

    def _require(self, facts: list[Fact]) -> None:
        fact = self.solver.first_false(facts)
        if fact is not None:
            reason = fact.otherwise.format(
                left=self.solver.value(fact.left),
                right=self.solver.value(fact.right),
                job=fact.job is None or self.instance.job_label(fact.job),
                machine=fact.machine is None or self.instance.machine_label(fact.machine),
            )
            raise Rejected(reason, fact.at)

    def stop(self) -> None:
        self.stopped = True
        give_up = time.monotonic() + GRACE_SECONDS
        # An interrupt reaches only a call that has already begun, so it is repeated.
        while not self.finished.is_set() and time.monotonic() < give_up:
            self.solver.interrupt()
            self.finished.wait(0.02)


def check_with_z3(
    certificate: Certificate, *, thorough: bool = False, seconds: float | None = None
) -> Z3Report:
    """Check what the budget allows, and raise `Rejected` for a claim that is false or evidence that fails.

    The budget counts work, so the report is the same in every run that ends within `seconds`.
    """
    from verifier.smt.solver import Solver

    effort = THOROUGH if thorough else QUICK
    deadline = time.monotonic() + (effort.seconds if seconds is None else seconds)
    checks = plan(certificate)
    run = _Run(certificate.instance, checks, effort, Solver())
    run.stopped = time.monotonic() >= deadline
    try:
        threading.Thread(target=run.work, name="z3", daemon=True).start()
        # Short waits, because on some systems Ctrl-C does not end a long one.
        while (left := deadline - time.monotonic()) > 0 and not run.finished.wait(min(left, 0.1)):
            pass
    finally:
        run.stop()
    established = list(run.established)
    if run.error is not None:
        raise run.error
    return Z3Report(
        confirmed=[check.name for check, done in zip(checks, established, strict=True) if done],
        unreached=[check.name for check, done in zip(checks, established, strict=True) if not done],
    )
