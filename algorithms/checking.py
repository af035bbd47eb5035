"""The only place where `certify` calls the verifier: on its own results, before anyone else sees them."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from algorithms import pipeline
from algorithms.loads.binary import run_limits
from algorithms.options import Options
from algorithms.paper.budget_to_interval import is_binary
from certificates.certificate import Certificate
from certificates.documents import format_certificate, read_certificate
from certificates.errors import Malformed
from certificates.files import parse_json
from certificates.instance import Instance
from certificates.limits import Limits
from verifier import Verdict, verify

Checked = TypeVar("Checked")


class TooMuchWork(Malformed):
    """The certificate is past a limit, and one with shorter lower bounds may not be."""


def run_and_check(
    instance: Instance,
    options: Options,
    limits: Limits,
    checker: Callable[[Certificate, Limits], Checked],
    stage: pipeline.Stage = pipeline.quietly,
) -> tuple[pipeline.Outcome, list[Checked]]:
    """A run, and what `checker` made of each of its certificates."""
    run_limits.set(limits)
    outcome = pipeline.run(instance, options, stage)
    stage("verifying")
    try:
        return outcome, [checker(certificate, limits) for certificate in outcome.certificates]
    except TooMuchWork:
        outcome = pipeline.with_short_proofs(outcome, options)
    note = "the lower bounds found are past --max-work or another limit, so weaker ones stand in for them"
    outcome = replace(outcome, notes=[*outcome.notes, note])
    return outcome, [checker(certificate, limits) for certificate in outcome.certificates]


def check(certificate: Certificate, limits: Limits) -> Verdict:
    verdict = verify(certificate, engine="exact", limits=limits)
    if verdict.reason == limits.exceeded("work").reason:
        advice = ", or round the weights" if is_binary(certificate.instance) else ""
        raise TooMuchWork(f"the certificate cannot be checked: {verdict.reason}{advice}")
    if verdict.verdict == "malformed":
        raise _unreadable(verdict.reason, verdict.at)
    if not verdict:
        raise RuntimeError(f"our own certificate is {verdict.verdict}: {verdict.at}: {verdict.reason}")
    return verdict


def checked_text(certificate: Certificate, limits: Limits) -> tuple[str, Verdict]:
    """The text of the file, and the verdict on that very text."""
    text = format_certificate(certificate)
    try:
        limits.enforce("file_bytes", len(text))  # the text is ASCII
        parsed = read_certificate(parse_json(text, limits), limits)
    except Malformed as error:
        raise _unreadable(error.reason, error.at) from None
    return text, check(parsed, limits)


def _unreadable(reason: str, at: str) -> Malformed:
    fault = TooMuchWork if "_lower/" in at else Malformed
    return fault(f"the certificate would not be readable: {reason}", at)
