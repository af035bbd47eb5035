"""The last task of an `algorithm` claim: make what was found small, and certify a counterexample."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from certificates.limits import DEFAULT_LIMITS
from proofs.claims.ratios.algorithm.loading import Target
from proofs.claims.ratios.algorithm.subject import Subject, subject_of
from proofs.claims.ratios.algorithm.trial import Broken, Record, Seen, Trial
from proofs.claims.ratios.family import Family, Lambda, Setting
from proofs.claims.ratios.shrinking import shrink
from proofs.exact.cases import Case

SHRINKING_SECONDS = 5.0


def _shrink(
    subject: Subject, record: Record, case: Case, lam: Lambda, alike: Callable[[Record], bool]
) -> None:
    """Try smaller cases that are alike. All go into the record, which keeps the plainest of each sort."""
    until = time.monotonic() + SHRINKING_SECONDS

    def fails(case: Case) -> bool:
        trial = Trial(subject, {})
        with suppress(Broken):
            if time.monotonic() < until:
                trial.run([(case, lam)])
        record.add(trial.record)
        if alike(trial.record):
            record.failure = trial.record.failure or record.failure
        return alike(trial.record)

    shrink(subject.family, lam, case, fails)


def simplified(target: Target, family: Family, record: Record) -> Record:
    subject = subject_of(target, family)
    for name, seen in list(record.worst.items()) if record.excess or not record.failure else ():

        def as_bad(one: Record, name: str = name, seen: Seen = seen) -> bool:
            return name in one.worst and one.worst[name].rank()[:2] <= seen.rank()[:2]

        _shrink(subject, record, seen.case, seen.lam, as_bad)

    def exceeds(one: Record) -> bool:
        return one.excess is not None and one.certifiable >= record.certifiable

    def fails_alike(one: Record) -> bool:
        return bool(one.failure and failure and one.failure.fault.how == failure.fault.how)

    failure = record.failure
    if record.excess:
        _shrink(subject, record, record.excess.case, record.excess.lam, exceeds)
    elif failure and failure.fault.how in (
        "raised",
        "invalid",
        "ordered",
    ):  # the others are slow to meet again
        _shrink(subject, record, failure.case, failure.lam, fails_alike)
    return record


def certificates(family: Family, seen: Seen) -> dict[str, str]:
    """The schedule's certificate. Its exact makespan and its witness for the optimum show the excess.

    If `certify` finds no witness as good as ours, a second certificate states our witness's makespan.
    """
    from algorithms import certify
    from algorithms.checking import checked_text

    instance, robust = family.instance(seen.case), seen.side.budget is not None
    if family.kind.every_budget:
        instance = replace(instance, kind="cardinality", budget=Fraction(seen.side.budget or 1))
    ratio, files = family.ratio(seen.side.name, Setting(seen.lam, *seen.case.size)).high, {}
    for name, schedule in {"counterexample.json": seen.schedule, "optimum.json": seen.witness}.items():
        certificate = certify(instance, schedule=schedule, time_limit=3)
        claims, files[name] = certificate.claims, checked_text(certificate, DEFAULT_LIMITS)[0]
        makespan = claims.robust_makespan if robust else claims.predicted_makespan
        optimum = claims.robust_optimum if robust else claims.predicted_optimum
        if makespan != (seen.optimum if len(files) > 1 else seen.makespan) or optimum is None:
            break
        if seen.makespan > ratio * min(optimum.upper, makespan):
            return files
    raise ArithmeticError("the certificate does not confirm the counterexample")
