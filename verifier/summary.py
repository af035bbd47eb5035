"""A verdict as a person reads it in a terminal."""

from certificates.certificate import Certificate, ScheduleCertificate
from certificates.errors import printable
from certificates.instance_writer import instance_digest
from certificates.words import plural, short_bound
from verifier.verdict import Verdict
from verifier.wording import claims_table, describe_guarantee, describe_instance

COLOURS = {"verified": 32, "rejected": 31, "malformed": 31, "undecided": 33}


def format_verdict(verdict: Verdict, explain: bool = False, colour: bool = False) -> str:
    word = verdict.verdict.upper()
    if colour:
        word = f"\x1b[1;{COLOURS[verdict.verdict]}m{word}\x1b[0m"
    if verdict.established is not None:
        lines = [*verdict.established.lines, *verdict.notes]
        lines += verdict.established.details if explain else ()
    elif verdict.certificate is None:
        lines = [describe_failure(verdict)]
    else:
        lines = [*_established(verdict, verdict.certificate), describe_engines(verdict), *verdict.notes]
        if explain:
            lines += [f"exact  {check}  [{check.at}]" for check in verdict.checks or []]
            lines += [f"Z3     confirmed: {name}" for name in verdict.confirmed or []]
            lines += [f"Python alone: {name}" for name in verdict.in_python]
            lines += [f"Z3     not reached: {name}" for name in verdict.unreached]
            lines += [f"Lean   confirmed: {key} = {value}" for key, value in (verdict.by_lean or {}).items()]
    heading = f"{word}  {printable(verdict.file)}".rstrip()
    return "\n".join([heading, *(f"  {printable(line)}".rstrip() for line in lines)])


def describe_verdict(verdict: Verdict) -> str:
    """In one line."""
    if verdict.established is not None:
        return " ".join([*verdict.established.lines, *verdict.notes])
    return describe_claims(verdict.certificate) if verdict.certificate else describe_failure(verdict)


def describe_failure(verdict: Verdict) -> str:
    return f"{verdict.at}: {verdict.reason}" if verdict.at else verdict.reason


def _established(verdict: Verdict, certificate: Certificate) -> list[str]:
    lines = [
        f"{describe_instance(certificate.instance)}    sha256 {instance_digest(certificate.instance)[:16]}…"
    ]
    if not isinstance(certificate, ScheduleCertificate):
        return [*lines, describe_claims(certificate)]
    rows = [("", "makespan", "best possible", "ratio"), *claims_table(certificate, verdict.claims_only)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines += ["   ".join(map(str.ljust, row, widths)) for row in rows]
    return [*lines, *describe_guarantee(verdict)]


def describe_claims(certificate: Certificate) -> str:
    """The two ratios in one sentence."""
    claims = certificate.claims
    achieved = isinstance(certificate, ScheduleCertificate)
    consistency, robustness = (short_bound(x, achieved) for x in (claims.consistency, claims.robustness))
    if isinstance(certificate, ScheduleCertificate):
        return f"The schedule is {consistency}-consistent and {robustness}-robust."
    what = "distribution over schedules" if certificate.claims.randomized else "schedule"
    return f"No {what} is both {consistency}-consistent and {robustness}-robust."


def describe_engines(verdict: Verdict) -> str:
    parts = []
    if verdict.checks is not None:
        parts.append(f"Exact kernel: all {plural(len(verdict.checks), 'check')} hold.")
    if verdict.confirmed is not None:
        confirmed, unreached = len(verdict.confirmed), len(verdict.unreached)
        if unreached:
            parts.append(f"Z3: {confirmed:,} confirmed, {unreached:,} not reached.")
        else:
            parts.append(f"Z3: all {confirmed:,} confirmed.")
    if verdict.by_lean is not None:
        parts.append("Lean: the claims are confirmed.")
    elif verdict.lean_lacks:
        parts.append(f"Lean did not reach it: {verdict.lean_lacks}.")
    return " ".join(parts)
