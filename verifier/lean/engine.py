"""Run the Lean program on a certificate's own bytes, with hints from the untrusted elaborator."""

import json
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from certificates.certificate import Certificate, ScheduleCertificate
from certificates.command import describe_crash
from certificates.layout import CLAIMS, RULED_OUT
from certificates.limits import Limits
from certificates.numbers import write_number
from verifier import adversary
from verifier.deadline import allowed_seconds, deadline
from verifier.errors import OutOfScope, Undecided
from verifier.established import Established
from verifier.kernel import check_certificate
from verifier.lean.build import program
from verifier.lean.elaborate import elaborate

REFUSED = 10  # the exit code of Main.lean
PATIENCE = 15  # times `limits.seconds`, on top of what the exact kernel may take


class Refused(Undecided):
    """Lean names no place, and the fault may be the elaborator's. So this alone rejects nothing."""


def check_with_lean(certificate: Certificate, data: bytes, limits: Limits) -> dict[str, Any]:
    """The claims that Lean read in `data` and confirmed. They are those of `certificate`."""
    program()  # so that a missing Lean is said first
    seconds = _seconds(data, limits)
    try:
        with deadline(seconds):
            hints = hints_for(certificate, limits)
        return confirm(data, hints, claims_of(certificate), limits)
    except Refused as error:
        with deadline(seconds):
            check_certificate(certificate, limits)  # to reject it with a place and a reason
        raise Undecided(f"the exact kernel accepts it, but {error}") from None


def check_adversary(
    document: dict[str, Any], data: bytes, limits: Limits, seconds: float, alone: bool
) -> Established:
    """Its evidence serves as its hints."""
    with deadline(seconds):
        game = adversary.read_adversary(document, limits)[0]
        said = adversary.statement(game.machines, game.knows, str(game.ratio))
        found = (
            Established("adversary", game.claim, (said,), {}) if alone else adversary.check(document, limits)
        )
    try:
        confirmed = {"checked": 1, "confirmed": confirm(data, data, game.claim, limits), "unreached": []}
    except Refused as error:
        with deadline(seconds):
            adversary.check(document, limits)
        raise Undecided(f"the exact checker accepts it, but {error}") from None
    lines = (*found.lines, "Lean: the claim is confirmed.")
    return replace(found, lines=lines, engines={**found.engines, "lean": confirmed})


def hints_for(certificate: Certificate, limits: Limits) -> bytes:
    try:
        return json.dumps(elaborate(certificate, limits), separators=(",", ":")).encode()
    except Undecided as error:
        raise OutOfScope(str(error)) from None
    except Exception as error:  # the elaborator takes the evidence on trust
        raise Refused(f"no hints could be made for Lean: {describe_crash(error)}") from None


def claims_of(certificate: Certificate) -> dict[str, Any]:
    """Python's reading of what Main.lean prints."""
    size = {"jobs": certificate.instance.job_count, "machines": certificate.instance.machine_count}
    if not isinstance(certificate, ScheduleCertificate):
        return size | dict(RULED_OUT.write(certificate.claims))
    claims = size | dict(CLAIMS.write(certificate.claims))
    if (realised := certificate.realised) is not None:
        stated = {key: getattr(realised, key) for key in ("makespan", "error", "ratio")}
        claims["realised"] = {key: write_number(value) for key, value in stated.items() if value is not None}
    return claims


def confirm(data: bytes, hints: bytes, expected: dict[str, Any], limits: Limits) -> dict[str, Any]:
    checker, seconds = program(), _seconds(data, limits)
    with tempfile.TemporaryDirectory() as folder:
        files = {Path(folder, "certificate"): data, Path(folder, "hints"): hints}
        for path, contents in files.items():
            path.write_bytes(contents)
        try:
            done = subprocess.run([checker, *files], capture_output=True, timeout=min(seconds, 10**6))
        except subprocess.TimeoutExpired:
            raise Undecided(f"Lean did not end within {seconds:,.0f} seconds; raise --max-seconds") from None
    said = done.stderr.decode(errors="replace").strip()[-300:]
    if done.returncode == REFUSED:
        raise Refused(f"Lean did not confirm it: {said}")
    if done.returncode:
        raise Undecided(f"Lean crashed or ran out of memory, with code {done.returncode}. {said}".strip())
    confirmed: dict[str, Any] = json.loads(done.stdout)
    if confirmed != expected:
        raise Undecided(f"the readers disagree: Lean confirmed {confirmed}, but Python read {expected}")
    return confirmed


def _seconds(data: bytes, limits: Limits) -> float:
    return PATIENCE * limits.seconds + allowed_seconds(len(data), limits)
