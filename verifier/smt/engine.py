"""Working through a certificate's checks within a budget and a deadline."""

import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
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
    alone: bool = False  # with no kernel to do it, reject a bound whose step fails and that no search settles


QUICK = Effort(numbers=140_000, search_size=200, second_look_size=24, work=600_000, seconds=10)
THOROUGH = Effort(
    numbers=30_000_000, search_size=20_000, second_look_size=60, work=80_000_000, seconds=120, alone=True
)


class _Run:
    """One certificate's checks. `work` runs in a thread of its own, so that the caller can stop waiting."""

    def __init__(self, instance: Instance, checks: list[Check], effort: Effort, solver: "Solver") -> None:
        self.instance, self.checks, self.effort, self.solver = instance, checks, effort, solver
        self.numbers = effort.numbers
        self.characters = effort.numbers * CHARACTERS_PER_NUMBER
        self.established = [False] * len(checks)
        self.failed_steps: dict[int, tuple[str, str]] = {}
        self.error: BaseException | None = None
        self.stopped = False
        self.finished = threading.Event()

    def work(self) -> None:
        try:
            self._work()
        except Rejected as rejection:
            # A copy has no traceback, whose cycle would keep Z3's memory until the next collection.
            self.error = Rejected(rejection.reason, rejection.at)
        except BaseException as error:
            if not self.stopped:
                self.error = error
        finally:
            self.finished.set()

    def _work(self) -> None:
        """All facts first, since they are cheap and may reject. The searches come last."""
        effort = self.effort
        left_over = []
        for place, check in enumerate(self.checks):
            evidence, argument = self._prepare(check.evidence), None
            if evidence is not None and check.argument is not None:
                with self._noting_failure(place):
                    argument = self._prepare(check.argument)
            self.established[place] = evidence == [] and (check.sufficient or argument == [])
            left_over.append((evidence, argument))
        open_checks = []
        for place, (check, (evidence, argument)) in enumerate(zip(self.checks, left_over, strict=True)):
            if self._refuted(evidence, effort.work // 4):
                with self._noting_failure(place):
                    self.established[place] = check.sufficient or self._refuted(argument, effort.work // 8)
                if check.direct and not self.established[place] and check.direct.size <= effort.search_size:
                    open_checks.append((place, check.direct))
        second_looks = [
            check.direct
            for check, done in zip(self.checks, self.established, strict=True)
            if done and check.direct and check.direct.size <= effort.second_look_size
        ]
        for count, (place, route) in enumerate(open_checks):
            # No search takes all that is left from those after it.
            share = (effort.work - self.solver.work_done) // min(len(open_checks) - count, 2)
            if place in self.failed_steps:
                share = min(share, QUICK.work)
            self.established[place] = self._refuted(self._prepare(route), share)
        for place, failure in self.failed_steps.items():
            if effort.alone and not self.established[place]:
                raise Rejected(*failure)
        for route in second_looks:
            self._refuted(self._prepare(route), effort.work // 100)

    @contextmanager
    def _noting_failure(self, place: int) -> Iterator[None]:
        """A short cut that fails does not reject at once, since a search may still confirm the claim."""
        try:
            yield
        except Rejected as failure:
            if (at := self.checks[place].step_at) is not None:
                self.failed_steps[place] = failure.reason, at

    def _prepare(self, route: Route) -> list[Search] | None:
        """Have Z3 decide a route's facts, and return its searches, or None if the route is out of reach."""
        size = max(route.size, SMALLEST_ROUTE)
        # The last tenth is kept for small routes, wherever they stand in the plan.
        kept = 0 if size <= self.effort.search_size else self.effort.numbers // 10
        if self.stopped or size > self.numbers - kept:
            return None
        self.numbers -= size
        try:
            return self._sift(route.build())
        except OutOfReach:
            return None

    def _sift(self, goals: Iterable[Goal]) -> list[Search]:
        facts: list[Fact] = []
        searches: list[Search] = []
        waiting, kept_for_others = 0, max(self.characters // 2, 0)
        for goal in goals:
            if isinstance(goal, Fact):
                facts.append(goal)
                length = len(goal.left) + len(goal.right)
            else:
                searches.append(goal)
                length = sum(map(len, goal.conditions))
            self.characters -= length
            waiting += length
            if self.stopped or self.characters < kept_for_others:
                raise OutOfReach
            if waiting > BATCH:
                self._require(facts)
                facts, waiting = [], 0
        self._require(facts)
        return searches

    def _refuted(self, searches: list[Search] | None, work: int) -> bool:
        """True if no search has a solution, and False if that is not known. A solution rejects."""
        until = min(self.solver.work_done + work, self.effort.work)
        for search in searches or ():
            if self.stopped or self.solver.work_done >= until:
                return False
            try:
                values = self.solver.counterexample(search, until - self.solver.work_done)
            except OutOfReach:
                return False
            if values is not None:
                raise Rejected(search.found.format(*values), search.at)
        return searches is not None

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
    if isinstance(run.error, Rejected):
        raise Rejected(run.error.reason, run.error.at)
    if run.error is not None:
        raise run.error
    return Z3Report(
        confirmed=[check.name for check, done in zip(checks, established, strict=True) if done],
        unreached=[check.name for check, done in zip(checks, established, strict=True) if not done],
    )
