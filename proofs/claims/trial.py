"""One task of an `algorithm` claim: run the function on some instances, and judge its schedules exactly."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from fractions import Fraction

from certificates import Instance
from certificates.instance import Schedule
from certificates.limits import DEFAULT_LIMITS
from proofs.claims.cases import Case, shrink
from proofs.claims.family import Family, Lambda
from proofs.claims.subject import Fault, Subject, Target
from proofs.exact.small import SmallInstance


@dataclass(frozen=True)
class Excess:
    """A makespan above `ratio` times its optimum. Under `oblivious`, `instance` has the budget at fault."""

    side: str
    ratio: Fraction
    makespan: Fraction
    optimum: Fraction
    instance: Instance
    schedule: Schedule
    finite: bool  # whether both of its ratios are, as a certificate needs


@dataclass(frozen=True)
class Failure:
    case: Case
    lam: Lambda
    what: Excess | Fault
    certificate: str = ""


def _views(instance: Instance) -> Iterator[Instance]:
    if instance.kind != "oblivious":
        yield instance
    for budget in range(1, instance.job_count + 1) if instance.kind == "oblivious" else ():
        yield replace(instance, kind="cardinality", budget=Fraction(budget))


def _excess(instance: Instance, schedule: Schedule, ratios: Sequence[Fraction]) -> Excess | None:
    for view in _views(instance):
        small = SmallInstance(view)
        sides = {
            "consistency": (small.predicted_makespan(schedule), small.predicted_optimum[0]),
            "robustness": (small.robust_makespan(schedule), small.robust_optimum[0]),
        }
        finite = all(optimum or not makespan for makespan, optimum in sides.values())
        for (side, (makespan, optimum)), ratio in zip(sides.items(), ratios, strict=True):
            if makespan > ratio * optimum:
                return Excess(side, ratio, makespan, optimum, view, schedule, finite)
    return None


def _certificate(excess: Excess) -> str:
    """The schedule's certificate. Its exact makespan and its witness for the optimum show the excess."""
    from algorithms import certify
    from algorithms.checking import checked_text

    certificate = certify(excess.instance, schedule=excess.schedule)
    claims = certificate.claims
    makespan, optimum = claims.robust_makespan, claims.robust_optimum
    if excess.side == "consistency":
        makespan, optimum = claims.predicted_makespan, claims.predicted_optimum
    if optimum is None or makespan != excess.makespan or not excess.makespan > excess.ratio * optimum.upper:
        raise ArithmeticError("the certificate does not confirm the counterexample")
    return checked_text(certificate, DEFAULT_LIMITS)[0]


def _judge(family: Family, subject: Subject, case: Case, lam: Lambda) -> Excess | Fault | None:
    instance, schedule = case.instance(), subject.schedule(case, lam)
    if isinstance(schedule, Fault):
        return schedule
    return _excess(instance, schedule, family.ratios(lam, len(case.speeds), len(case.jobs)))


def _shrunk(family: Family, subject: Subject, first: Failure) -> Failure:
    """The smallest failure of the same sort. It is one that was seen, so the function may be random."""
    smallest, hung = (
        first,
        isinstance(first.what, Fault) and first.what.how in ("hung", "crashed", "unloadable"),
    )

    def fails(case: Case) -> bool:
        nonlocal smallest, hung
        try:
            SmallInstance(case.instance())
        except ValueError:  # no instance, or an empty polytope
            return False
        what = None if hung or not family.admits(case) else _judge(family, subject, case, first.lam)
        hung |= isinstance(what, Fault) and what.how in ("hung", "crashed")  # too slow to meet again
        if isinstance(what, Excess) and isinstance(smallest.what, Excess):
            alike = what.finite or not smallest.what.finite
        else:
            alike = isinstance(what, Fault) and isinstance(first.what, Fault) and what.how == first.what.how
        if what and alike:
            smallest = Failure(case, first.lam, what)
        return alike

    shrink(first.case, fails)
    if isinstance(smallest.what, Excess) and smallest.what.finite:
        return replace(smallest, certificate=_certificate(smallest.what))
    return smallest


def try_cases(family: Family, target: Target, lam: Lambda, cases: Sequence[Case]) -> Failure | None:
    """The first failure, though one that a certificate can show is preferred."""
    infinite = None
    with closing(Subject(target)) as subject:
        for case in cases:
            what = _judge(family, subject, case, lam)
            if isinstance(what, Excess) and not what.finite:
                infinite = infinite or Failure(case, lam, what)
            elif isinstance(what, Fault) and infinite:
                break
            elif what:
                return _shrunk(family, subject, Failure(case, lam, what))
        return infinite and _shrunk(family, subject, infinite)
