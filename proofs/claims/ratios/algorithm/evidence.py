"""The last task of an `algorithm` claim: make what was found small, and certify a counterexample."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from certificates.limits import DEFAULT_LIMITS
from proofs.claims.ratios.algorithm.loading import Target
from proofs.claims.ratios.algorithm.optimum import Problem
from proofs.claims.ratios.algorithm.subject import Fault, subject_of
from proofs.claims.ratios.algorithm.trial import HARMLESS, Broken, Failure, Record, Seen, Trial
from proofs.claims.ratios.family import Family
from proofs.claims.ratios.shrinking import shrink
from proofs.exact.cases import Case

MOST_CERTIFIED = 16  # of a random function's schedules


def simplified(target: Target, family: Family, record: Record, seconds: float) -> Record:
    subject, until = subject_of(target, family), time.monotonic() + seconds

    def smaller(found: Seen | Failure, alike: Callable[[Record], bool]) -> None:
        """Try smaller cases that are alike. All go into the record, which keeps the plainest of each sort."""

        def fails(case: Case) -> bool:
            if time.monotonic() > until:
                raise TimeoutError
            trial = Trial(subject, {})
            with suppress(Broken):
                trial.run([(case, found.lam)])
            record.add(trial.record)
            if is_alike := alike(trial.record):
                record.failure = trial.record.failure if isinstance(found, Failure) else record.failure
            return is_alike

        with suppress(TimeoutError):
            shrink(family, found.lam, found.case, fails)

    def as_bad(seen: Seen) -> Callable[[Record], bool]:
        return lambda one: (
            seen.side.name in one.worst and one.worst[seen.side.name].rank()[:2] <= seen.rank()[:2]
        )

    for seen in list(record.worst.values()) if record.excess or not record.failure else ():
        smaller(seen, as_bad(seen))
    if record.excess:
        smaller(record.excess, lambda one: one.excess is not None and one.certifiable >= record.certifiable)
    if record.failure and (how := record.failure.fault.how) in (*HARMLESS, "ordered"):  # others are slow
        smaller(record.failure, lambda one: one.failure is not None and one.failure.fault.how == how)
    return record


def confirmed(
    target: Target, family: Family, seen: Seen, certifiable: bool, seconds: float
) -> dict[str, str] | Failure:
    """The files that show the excess. One outcome of a random function refutes no claim about it."""
    if not (how := subject_of(target, family).randomness((seen.case, seen.lam), seen.lottery)):
        return _certificates(family, seen, seconds) if certifiable else {}
    says = (
        f"is random: it {how}. Draw from a parameter rng, with random = true, to have its expected makespan "
        "checked. One outcome refutes nothing, but one was above the claimed ratio"
    )
    return Failure(seen.case, seen.lam, Fault("random", says))


def _certificates(family: Family, seen: Seen, seconds: float) -> dict[str, str]:
    """Each schedule's certificate. Their exact makespans and a witness for the optimum show the excess.

    If `certify` finds no witness as good as ours, one more certificate states our witness's makespan.
    """
    from algorithms import certify
    from algorithms.checking import checked_text

    instance, robust = family.instance(seen.case), seen.side.budget is not None
    if family.kind.every_budget:
        instance = replace(instance, kind="cardinality", budget=Fraction(seen.side.budget or 1))
    wanted = {"counterexample.json": seen.lottery[0][1]}
    if len(seen.lottery) > 1:
        wanted = {f"outcome-{k}.json": schedule for k, (_, schedule) in enumerate(seen.lottery)}
    files, best = {}, seen.makespan
    ratio, problem = (
        family.ratio(seen.side.name, seen.case, seen.lam).high,
        Problem(family, seen.case, seen.side),
    )
    for name, schedule in [*list(wanted.items())[:MOST_CERTIFIED], ("optimum.json", seen.witness)]:
        if name in wanted or seen.makespan <= ratio * best:
            certificate = certify(instance, schedule=schedule, time_limit=seconds / len(wanted))
            claims, files[name] = certificate.claims, checked_text(certificate, DEFAULT_LIMITS)[0]
            makespan = claims.robust_makespan if robust else claims.predicted_makespan
            optimum = claims.robust_optimum if robust else claims.predicted_optimum
            if optimum is None or makespan != problem.true(problem.makespan(schedule)):
                raise ArithmeticError("a certificate has another makespan")
            best = min(best, optimum.upper, makespan)
    if seen.makespan <= ratio * best:
        raise ArithmeticError("the certificate does not confirm the counterexample")
    return files
