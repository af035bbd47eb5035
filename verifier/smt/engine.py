"""Working through a certificate's checks before a deadline.

One thread builds the goals, and two more have Z3 decide them, which it does outside Python's lock.
The answers are taken in order, so the reason for a rejection is the same in every run.
"""

import threading
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from certificates.certificate import Certificate
from certificates.progress import report
from verifier.errors import Rejected
from verifier.smt.goals import Check, Direct, Doomed, Fact, Note, OutOfReach
from verifier.smt.plan import formula, in_turn, pieces, plan
from verifier.smt.problem import Problem
from verifier.smt.solver import Solver, borrowed

THREADS = 2
# A piece with fewer characters is not worth a trip to another thread.
SMALL_PIECE = 5_000
# How long an interrupted solver is waited for.
GRACE_SECONDS = 1.0


@dataclass(frozen=True)
class Z3Report:
    """The names of the checks. The certificate is established only if none is `unreached`.

    A check that gave Z3 nothing, such as one of indices alone, holds `in_python` and is not `confirmed`.
    """

    confirmed: list[str]
    unreached: list[str]
    in_python: list[str]


@dataclass(frozen=True)
class Effort:
    seconds: float
    # The largest search from the definitions that is tried as a second look, and Z3's `rlimit` for each.
    search_size: int
    search_work: int


QUICK = Effort(seconds=10, search_size=24, search_work=6_000)
THOROUGH = Effort(seconds=120, search_size=60, search_work=800_000)


class WrongLemma(Exception):
    """Z3 refutes something that the engine itself found. That is no verdict on the certificate."""


class _Run:
    """One certificate's checks. `work` runs in a thread of its own, so that the caller can stop waiting."""

    def __init__(self, problem: Problem, checks: list[Check], effort: Effort) -> None:
        self.problem, self.checks, self.effort = problem, checks, effort
        self.established = [False] * len(checks)
        self.given: set[str] = set()  # the checks that have a goal of their own
        self.error: BaseException | None = None
        self.finished = threading.Event()
        self._busy: list[Solver] = []
        self._lock = threading.Lock()
        self._pool = ThreadPoolExecutor(THREADS, "z3")
        # In order: the pieces that Z3 is deciding, and the places of the checks that end between them.
        self._pending: deque[Future[None] | int] = deque()

    def work(self) -> None:
        try:
            self._work()
        except Rejected as rejection:
            # A copy has no traceback, whose cycle would keep Z3's memory until the next collection.
            self.error = Rejected(rejection.reason, rejection.at)
        except OutOfReach:
            pass  # Z3 gave no answer on a piece. Later checks may rest on its lemmas, so the run ends.
        except BaseException as error:
            self.error = error
        finally:
            self._pool.shutdown(cancel_futures=True)
            self._pending.clear()
            self.finished.set()

    def _work(self) -> None:
        for place, check in in_turn(self.checks):
            fault = self._ask(check)
            if fault is None:
                self._pending.append(place)
            # A fact that fails comes before whatever Python made of it afterwards.
            self._collect(0 if fault else 2 * THREADS)
            if isinstance(fault, Doomed):
                raise WrongLemma(f"Z3 finds no fault where one was expected, in {check.name}")
            if fault and not isinstance(fault, OutOfReach):
                raise fault
        self._collect(0)
        for check in self.checks:
            if check.direct and check.direct.size <= self.effort.search_size:
                self._second_look(check.direct)

    def _ask(self, check: Check) -> Exception | None:
        """Hand the check's goals to Z3. Returns whatever stopped them from being built."""
        building = pieces(self.problem, check)
        while True:
            try:
                piece = next(building)
            except StopIteration:
                return None
            except Exception as fault:
                return fault
            goals = [goal for goal in piece if not isinstance(goal, Note)]
            if not (formulas := list(map(formula, goals))):
                continue
            self.given.add(check.name)
            if self._pending or sum(map(len, formulas)) > SMALL_PIECE:
                self._pending.append(self._pool.submit(self._decide, goals, formulas))
                self._collect(2 * THREADS)
            else:
                self._decide(goals, formulas)

    def _collect(self, ahead: int) -> None:
        """Take the answers that are in, and wait until no more than `ahead` are outstanding."""
        while self._pending:
            oldest = self._pending[0]
            if isinstance(oldest, int):
                self.established[oldest] = True
            elif oldest.done() or len(self._pending) > ahead:
                oldest.result()
            else:
                return
            self._pending.popleft()

    @contextmanager
    def _solver(self) -> Iterator[Solver]:
        with borrowed() as solver:
            with self._lock:
                self._busy.append(solver)
            try:
                yield solver
            finally:
                with self._lock:
                    self._busy.remove(solver)

    def _decide(self, goals: list[Fact | str], formulas: list[str]) -> None:
        with self._solver() as solver:
            if (place := solver.first_false(formulas)) is None:
                return
            goal = goals[place]
            if isinstance(goal, str):
                raise WrongLemma(f"Z3 refutes the lemma {goal[:200]}")
            left, right = solver.value(goal.left), solver.value(goal.right)
        instance = self.problem.instance
        job = "nothing" if goal.job is None else instance.job_label(goal.job)
        machine = None if goal.machine is None else instance.machine_label(goal.machine)
        raise Rejected(goal.otherwise.format(left=left, right=right, job=job, machine=machine), goal.at)

    def _second_look(self, direct: Direct) -> None:
        with suppress(OutOfReach), self._solver() as solver:
            self.problem.tick()
            search = direct.build()
            if (values := solver.counterexample(search, self.effort.search_work)) is not None:
                raise Rejected(search.found.format(*values), search.at)

    def rests_on_z3(self, name: str) -> bool:
        return not self.given.isdisjoint([name, *self.problem.uses.get(name, ())])

    def stop(self) -> None:
        self.problem.deadline = 0
        give_up = time.monotonic() + GRACE_SECONDS
        # A piece takes a moment, and its answer still counts. Only what lasts longer is interrupted.
        self.finished.wait(GRACE_SECONDS / 4)
        # An interrupt reaches only a call that has already begun, so it is repeated.
        while not self.finished.is_set() and time.monotonic() < give_up:
            with self._lock:
                for solver in self._busy:
                    solver.interrupt()
            self.finished.wait(0.02)


def check_with_z3(certificate: Certificate, effort: Effort = QUICK) -> Z3Report:
    """Check what the time allows, and raise `Rejected` for a claim that is false or evidence that fails."""
    problem = Problem(certificate.instance)
    problem.deadline = time.monotonic() + effort.seconds
    checks = plan(problem, certificate)
    run = _Run(problem, checks, effort)
    try:
        threading.Thread(target=run.work, name="z3", daemon=True).start()
        # Short waits, because on some systems Ctrl-C does not end a long one.
        while (left := problem.deadline - time.monotonic()) > 0 and not run.finished.wait(min(left, 0.1)):
            report(f"Z3: {problem.check}", sum(run.established), len(checks))
    finally:
        run.stop()
    established = list(run.established)
    if isinstance(run.error, Rejected):
        raise Rejected(run.error.reason, run.error.at)
    if run.error is not None:
        raise run.error
    reached = [check.name for check, done in zip(checks, established, strict=True) if done]
    return Z3Report(
        confirmed=[name for name in reached if run.rests_on_z3(name)],
        in_python=[name for name in reached if not run.rests_on_z3(name)],
        unreached=[check.name for check, done in zip(checks, established, strict=True) if not done],
    )
