"""The only place where `certify` calls the verifier: on its own results, before anyone else sees them."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from algorithms import pipeline
from algorithms.loads.binary import run_limits
from algorithms.options import Options
from certificates.certificate import Certificate
from certificates.documents import format_certificate, read_certificate
from certificates.errors import Malformed
from certificates.files import parse_json
from certificates.instance import Instance
from certificates.limits import Limits
from verifier import Verdict, verify

Checked = TypeVar("Checked")


class TooMuchWork(Malformed):
    """Checking the certificate would take more than `--max-work`."""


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
    note = "the lower bounds found take more than --max-work to check, so weaker ones stand in for them"
    outcome = replace(outcome, notes=[*outcome.notes, note])
    return outcome, [checker(certificate, limits) for certificate in outcome.certificates]


def check(certificate: Certificate, limits: Limits) -> Verdict:
    verdict = verify(certificate, engine="exact", limits=limits)
    if verdict.reason == limits.exceeded("work").reason:
        raise TooMuchWork(f"the certificate cannot be checked: {verdict.reason}")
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
    return Malformed(f"the certificate would not be readable: {reason}", at)
