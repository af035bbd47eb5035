"""From a file to a verdict: read it, run its checkers, and hold it to what the user asked for."""

import hashlib
import json
import os
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeVar

from certificates.certificate import Certificate
from certificates.command import describe_crash
from certificates.documents import format_certificate, load_instance, read_certificate
from certificates.errors import Malformed
from certificates.exports import DERIVATION
from certificates.files import FilePath, parse_json, read_bytes
from certificates.instance import Instance
from certificates.limits import DEFAULT_LIMITS, Limits
from certificates.numbers import read_number
from certificates.values import plain
from verifier.checkers import THEOREM, Checker, checker_of
from verifier.deadline import OutOfTime, allowed_seconds, deadline
from verifier.demands import ENGINES, Engine, Request, check_demands, check_same_instance
from verifier.errors import OutOfScope, OutOfWork, Rejected, Undecided
from verifier.kernel import check_certificate
from verifier.notes import notes_on
from verifier.plan import Members, read_plan
from verifier.verdict import Verdict

T = TypeVar("T")
NO_Z3 = "Z3 is not installed; install z3-solver, or check with the exact kernel alone by --engine exact"


def verify(
    certificate: FilePath | Certificate,
    *,
    engine: Engine = "both",
    instance: FilePath | Instance | None = None,
    max_consistency: Fraction | float | str | None = None,
    max_robustness: Fraction | float | str | None = None,
    max_makespan: Fraction | float | str | None = None,
    plan: FilePath | dict[str, Any] | None = None,
    members: Members = None,
    require_optimal: bool = False,
    require_whole: bool = False,
    limits: Limits = DEFAULT_LIMITS,
) -> Verdict:
    """Check a certificate, given as a path or as `certify` or `load_certificate` returned it.

    `plan` is an assignment file or its JSON. If jobs were grouped it needs the `members` of `read_input`.
    A bad certificate gives a verdict. Only a bad argument raises `Malformed`.
    """
    if engine not in ENGINES:
        raise Malformed(f"the engine must be one of {', '.join(ENGINES)}", "engine")
    if not isinstance(certificate, str | os.PathLike | Certificate):
        raise Malformed(
            "expected a path or a certificate; for parsed JSON use `verify_document` or `read_certificate`"
        )
    caps = {"consistency": max_consistency, "robustness": max_robustness, "makespan": max_makespan}
    most = {name: read_number(plain(cap), f"max_{name}") for name, cap in caps.items() if cap is not None}
    if instance is not None and not isinstance(instance, Instance):
        instance = load_instance(instance, limits)
    if not isinstance(plan, str | os.PathLike | dict | None):
        raise Malformed("expected a path, or a dict from each machine to its jobs", "plan")
    planned = None if plan is None else read_plan(plan, members, limits)
    request = Request(engine, instance, most, require_optimal, require_whole, limits, planned)
    if isinstance(certificate, Certificate):
        return judge("", limits, lambda: _by_the_engines(certificate, b"", "", request, None))
    return verify_file(os.fspath(certificate), request)


def verify_document(document: dict[str, Any] | str, *, limits: Limits = DEFAULT_LIMITS) -> Verdict:
    """Check a certificate of any kind, given as parsed JSON or as its text, just as if it were a file."""

    def checked() -> Verdict:
        text = document if isinstance(document, str) else json.dumps(document)
        return _check(text.encode(), "", Request(limits=limits))

    return judge("", limits, checked)


def verify_file(file: str, request: Request) -> Verdict:
    def checked() -> Verdict:
        if os.path.basename(file) == DERIVATION:
            return _by_one_checker(THEOREM, file, file, request, None, z3_alone=request.engine == "z3")
        return _check(read_bytes(file, request.limits), file, request)

    return judge(file, request.limits, checked)


def judge(file: str, limits: Limits, check: Callable[[], T]) -> T | Verdict:
    """The one place where an error becomes a verdict."""
    try:
        return check()
    except Rejected as error:
        return Verdict("rejected", file, error.reason, error.at)
    except Malformed as error:
        return Verdict("malformed", file, error.reason, error.at)
    except Undecided as error:
        return Verdict("undecided", file, str(error))
    except OutOfWork:
        return Verdict("undecided", file, limits.exceeded("work").reason)
    except OutOfTime:
        return Verdict("undecided", file, limits.exceeded("seconds").reason)
    except ModuleNotFoundError as error:
        return Verdict("undecided", file, f"its checker needs {error.name}, which is not installed")
    except Exception as error:
        return Verdict("undecided", file, describe_crash(error))


def _check(data: bytes, file: str, request: Request) -> Verdict:
    digest, limits = hashlib.sha256(data).hexdigest(), request.limits
    with deadline(allowed_seconds(len(data), limits)) as clock:
        document = parse_json(data, limits)
        if "lean" not in ENGINES[request.engine]:
            data = b""  # a large file is held in one form at a time
        if (checker := checker_of(document)) is None:
            document = read_certificate(document, limits)
        seconds = clock.left()
    if checker is None:
        return replace(_by_the_engines(document, data, file, request, seconds), sha256=digest)
    if data and document["kind"] == "adversary" and not request.demanding:
        from verifier.lean.engine import check_adversary

        alone = request.engine == "lean"
        return Verdict("verified", file, established=check_adversary(document, data, limits, seconds, alone))
    return _by_one_checker(checker, document, file, request, seconds)


def _by_one_checker(
    checker: Checker, given: object, file: str, request: Request, seconds: float | None, **options: bool
) -> Verdict:
    check = import_module(checker.module).check
    if request.demanding:
        wanted = "a schedule" if request.instance is None else "a certificate about an instance"
        raise Rejected(f"{wanted} was asked for, but this one is about {checker.about}", "/kind")
    if request.engine == "lean":
        raise Undecided(f"Lean has no checker for {checker.about}; leave out --engine lean")
    with deadline(seconds):
        established, notes = check(given, request.limits, **options), []
    only = f"{checker.about} has one checker, which rests on {checker.rests_on}"
    if checker.engine not in ENGINES[request.engine]:
        if request.require_whole:
            raise Undecided(f"--engine {request.engine} did not reach it: {only}")
        notes.append(f"--engine {request.engine} does not apply: {only}.")
    elif request.require_whole or request.engine == "all":
        notes.append(f"The whole claim was reached, and no second engine applies: {only}.")
    return Verdict("verified", file, notes=tuple(notes), established=established)


def _by_the_engines(
    certificate: Certificate, data: bytes, file: str, request: Request, seconds: float | None
) -> Verdict:
    engines, verdict = ENGINES[request.engine], Verdict("verified", file, certificate=certificate)
    if request.instance is not None:
        check_same_instance(certificate.instance, request.instance)
    if "exact" in engines:
        with deadline(seconds):
            verdict = replace(verdict, checks=check_certificate(certificate, request.limits))
    try:
        if "z3" in engines:
            verdict = _with_z3(verdict, certificate, request)
        if "lean" in engines:
            verdict = _with_lean(verdict, certificate, data, request)
    except Undecided:
        if verdict.checks is not None:
            check_demands(certificate, request)  # a rejection comes first
        raise
    check_demands(certificate, request)
    return replace(verdict, notes=tuple(notes_on(certificate)))


def _with_z3(verdict: Verdict, certificate: Certificate, request: Request) -> Verdict:
    if find_spec("z3") is None:
        raise Undecided(NO_Z3)
    from verifier.smt.engine import QUICK, THOROUGH, check_with_z3

    whole = verdict.checks is None or request.require_whole
    try:
        report = check_with_z3(certificate, THOROUGH if whole else QUICK)
    except Rejected as error:
        if verdict.checks is None:
            raise
        raise Rejected(f"the engines disagree, for Z3 finds that {error.reason}", error.at) from None
    unreached = tuple(report.unreached)
    if whole and (unreached or not report.confirmed):
        more = f", and {len(unreached) - 1} more" if len(unreached) > 1 else ""
        raise Undecided(f"Z3 did not reach: {''.join(unreached[:1])}{more}")
    return replace(
        verdict, confirmed=report.confirmed, unreached=unreached, in_python=tuple(report.in_python)
    )


def _with_lean(verdict: Verdict, certificate: Certificate, data: bytes, request: Request) -> Verdict:
    from verifier.lean.engine import check_with_lean

    try:
        data = data or format_certificate(certificate).encode()
        return replace(verdict, by_lean=check_with_lean(certificate, data, request.limits))
    except OutOfScope as error:
        if verdict.checks is None or request.require_whole:
            raise
        return replace(verdict, lean_lacks=str(error))
