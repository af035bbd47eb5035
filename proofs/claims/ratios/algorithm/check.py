"""Check an `algorithm` claim.

Rounds of a search for the worst case take turns with rounds of a cover of all real instances, until one of
them finds an excess, both are done, or the time is up.
"""

import os
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from certificates.progress import progress
from proofs.claims.ratios.algorithm import evidence, verdict
from proofs.claims.ratios.algorithm.cells import cover
from proofs.claims.ratios.algorithm.coverage import Coverage
from proofs.claims.ratios.algorithm.grid import is_on_grid
from proofs.claims.ratios.algorithm.lemmas import MOST_NODES
from proofs.claims.ratios.algorithm.loading import Target
from proofs.claims.ratios.algorithm.search import Search, run_share
from proofs.claims.ratios.algorithm.trial import Failure, Record, Trial, on_trial
from proofs.claims.ratios.family import Call, Family, Lambda
from proofs.claims.ratios.journal import Journal
from proofs.claims.ratios.sweep import sweep
from proofs.claims.ratios.wording import Size
from proofs.exact.cases import Case
from proofs.outcome import Outcome, digest_of
from proofs.runner.tasks import Failed, Runner, Task

T = TypeVar("T")
CALL_SECONDS = 10.0
FIRST_ROUND, LONGEST_ROUND = 0.2, 2.0  # seconds
ROUNDS_AFTER_EXCESS = 2  # to find a worse instance, or one that a certificate can show
_GAIN = 1.0001  # the least rise in the worst ratios that keeps a search going
SHRINKING_SECONDS = 1.0, 5.0  # at the time limit, and well before it
GRACE_SECONDS = 4.0  # past the time limit, so that a counterexample is not lost to it


def _fingerprint(trial: Trial, calls: Sequence[Call]) -> tuple[str, str]:
    """What tells this function from another: its files, and its schedules on some instances.

    With that go the remarks on its parameters.
    """
    results = []
    for call in calls:
        results += trial.results([call])
        trial.judge(*call, results[-1])
    files, remarks = trial.subject.about()
    return digest_of([trial.subject.target.name, files, results]), remarks


def _start(trial: Trial, case: Case, lam: Lambda) -> bool:
    """Judge an instance that the claim gives, with more patience than others get."""
    trial.test_order(case, lam)
    trial.run([(trial.family.ordered(case), lam)], MOST_NODES)
    return not trial.record.unsettled


class _Check:
    def __init__(self, family: Family, target: Target, runner: Runner, seconds: float) -> None:
        self.family, self.target, self.runner, self.deadline = family, target, runner, time.time() + seconds
        self.record, self.search, self.coverage = Record(), Search(family), Coverage(family)
        self.trouble = self.remarks = ""

    def height(self) -> float:
        return sum(float(min(seen.score or 0, 10**9)) for seen in self.record.worst.values())

    def round(self, work: Callable[..., T], calls: Sequence[tuple[Any, ...]]) -> Iterator[tuple[int, T]]:
        calls = [(work, self.target, self.family, self.record.worst, *call) for call in calls]
        for place, result in sweep(self.runner, on_trial, calls, self.deadline, lambda _: False, ""):
            if isinstance(result, Failed):
                self.trouble = self.trouble or ("" if result.how == "late" else result.reason)
                continue
            before = self.height()
            self.record.add(result[0])
            self.search.stale += result[0].tried.total() + result[0].lost.total() // 2
            if self.height() > before * _GAIN:
                self.search.stale = 0
            if result[1] is not None:
                yield place, result[1]

    def search_round(self, seconds: float) -> None:
        shares = self.search.deal(self.runner.width(), seconds)
        for place, share in self.round(run_share, [(share, seconds) for share in shares]):
            shares[place] = share

    def cover_round(self, seconds: float) -> None:
        dealt, ceilings = self.coverage.deal(self.runner.width()), self.coverage.state.ceilings
        for place, done in self.round(cover, [(one, ceilings, seconds) for one in dealt]):
            self.coverage.add(dealt[place], done)

    def left(self) -> float:
        return max(self.deadline - time.time(), 0)

    def goes_on(self) -> bool:
        return self.left() > FIRST_ROUND and not (self.record.is_broken or self.record.excess or self.trouble)

    def settled(self) -> set[Size]:
        """The sizes that need no search. Between the values of a grid, the search goes on."""
        return set() if is_on_grid(self.family) else self.coverage.covered()

    def run(self, advance: Callable[[], None]) -> None:
        seconds = FIRST_ROUND
        while self.goes_on():
            self.search.narrow(self.settled())
            searching, covering = not self.search.is_done(self.record), not self.coverage.is_done()
            seconds = min(seconds, self.left() / 3)  # a round that is cut short is lost
            if searching:
                self.search_round(seconds)
            if covering and self.goes_on():
                self.cover_round(seconds / 2 if searching and is_on_grid(self.family) else seconds)
            if not (searching or covering):
                break
            advance()
            seconds = min(seconds * 1.5, LONGEST_ROUND)
        for _ in range(ROUNDS_AFTER_EXCESS * bool(self.record.excess)):
            if not self.record.is_broken:
                self.search.narrow(())
                self.search_round(min(seconds, 1))

    def finally_run(self, function: Callable[..., T], *arguments: Any, grace: int = 1) -> T | Failed:
        return self.runner.run([Task(function, arguments, self.left() + grace * GRACE_SECONDS)], "")[0]

    def conclude(self, heading: Outcome) -> Outcome:
        family, target, record = self.family, self.target, self.record
        seconds = min(SHRINKING_SECONDS[0] + self.left() / 2, SHRINKING_SECONDS[1])
        if record.excess or record.failure or self.left():
            smaller = self.finally_run(evidence.simplified, target, family, record, seconds)
            record = record if isinstance(smaller, Failed) else smaller
        if not (excess := record.excess):
            return verdict.unrefuted(heading, family, target, record, self.coverage, self.trouble)
        found = self.finally_run(
            evidence.confirmed, target, family, excess, record.certifiable, seconds / 2, grace=3
        )
        if isinstance(found, Failed):
            return replace(heading, reason=f"A counterexample was found, but not confirmed: {found.reason}.")
        if isinstance(found, Failure):
            return verdict.broken(heading, family, target, record, found)
        return verdict.refuted(heading, family, record, excess, found)


def check_algorithm(
    heading: Outcome, family: Family, function: str, folder: str, runner: Runner, seconds: float
) -> Outcome:
    folders = os.getcwd(), os.path.abspath(folder)
    target = Target(function, folders, min(CALL_SECONDS, seconds / 4), uuid.uuid4().hex)
    check = _Check(family, target, runner, seconds)
    journal, key, started, record = Journal(), "", time.time(), check.record
    with progress(heading.id, seconds) as bar:
        for _, (fingerprint, remarks) in check.round(_fingerprint, [(check.search.first_calls(),)]):
            key, check.remarks = f"{heading.digest} {fingerprint}", remarks
        check.search.try_first(check.coverage.resume(journal, key))
        judged = sum(done for _, done in check.round(_start, family.starts))
        try:
            check.run(lambda: bar.advance(time.time() - started - bar.done))
        finally:
            if key and not (record.excess or record.failure):
                check.coverage.save(journal, key, [(seen.case, seen.lam) for seen in record.worst.values()])
        if judged < len(family.starts):
            check.trouble = check.trouble or 'an instance under "start" took too long to judge'
        outcome = check.conclude(heading)
    return replace(outcome, reason=f"{outcome.reason} {check.remarks}".strip())
