"""The only place where `certify` calls the verifier: on its own result, before anyone else sees it."""

from certificates.certificate import Certificate
from certificates.documents import format_certificate, read_certificate
from certificates.errors import Malformed
from certificates.files import parse_json
from certificates.limits import Limits
from verifier import Verdict, verify


def check(certificate: Certificate, limits: Limits) -> Verdict:
    verdict = verify(certificate, engine="exact", limits=limits)
    if verdict.verdict == "malformed":
        raise Malformed(f"the certificate would not be readable: {verdict.reason}", verdict.at or "")
    if verdict.verdict != "verified":
        raise RuntimeError(f"our own certificate is {verdict.verdict}: {verdict.at}: {verdict.reason}")
    return verdict


def checked_text(certificate: Certificate, limits: Limits) -> tuple[str, Verdict]:
    """The text of the file, and the verdict on that very text."""
    text = format_certificate(certificate)
    try:
        limits.enforce("file_bytes", len(text))  # the text is ASCII
        parsed = read_certificate(parse_json(text, limits), limits)
    except Malformed as error:
        raise Malformed(f"the certificate would not be readable: {error.reason}", error.at) from None
    return text, check(parsed, limits)
