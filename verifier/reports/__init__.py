"""The files that `verify` can write beside its verdicts: a page, JUnit XML and SMT-LIB queries."""

import hashlib
import os
import re
import sys
from collections.abc import Sequence

from certificates.documents import read_certificate
from certificates.errors import Malformed, printable
from certificates.files import parse_json, read_bytes
from certificates.junit import Case, format_junit
from certificates.limits import DEFAULT_LIMITS, Limits
from certificates.outputs import Outputs
from verifier.errors import Rejected
from verifier.summary import describe_verdict
from verifier.verdict import Verdict


def html_page(*verdicts: Verdict, limits: Limits = DEFAULT_LIMITS) -> str:
    """The page that `verify --html` writes. Several schedules for one instance also get their trade-off."""
    if not verdicts or not all(isinstance(each, Verdict) for each in verdicts):
        raise Malformed("expected one or more verdicts, as `verify` returns them")
    try:
        from verifier.reports.page import format_page
    except ModuleNotFoundError as error:
        raise Malformed(f"{error.name} is not installed; install jinja2", "--html") from None
    return format_page(verdicts, limits)


def write_reports(
    verdicts: Sequence[Verdict], html: str | None, junit: str | None, outputs: Outputs, limits: Limits
) -> None:
    """Write whichever were asked for, all or none."""
    reports = []
    if junit is not None:
        cases = [Case(each.file, each.exit_code, each.verdict, describe_verdict(each)) for each in verdicts]
        reports.append((junit, format_junit("verify", cases)))
    if html is not None:
        reports.append((html, html_page(*verdicts, limits=limits)))
    queries = {} if outputs.folder is None else _queries(verdicts, outputs.folder, limits)
    outputs.write(reports, list(queries.items()))


def _queries(verdicts: Sequence[Verdict], folder: str, limits: Limits) -> dict[str, str]:
    """Queries for rejected files too, so that nobody has to trust a rejection either."""
    from verifier.smt.export import export_queries

    contents: dict[str, str] = {}
    for number, verdict in enumerate(verdicts, 1):
        stem = re.sub(r"[^A-Za-z0-9_-]", "_", os.path.splitext(os.path.basename(verdict.file))[0])[:60]
        prefix = f"{number}-{stem}-" if len(verdicts) > 1 else ""
        try:
            certificate, digest = verdict.certificate, verdict.sha256
            if certificate is None:
                data = read_bytes(verdict.file, limits)
                certificate = read_certificate(parse_json(data, limits), limits)
                digest = hashlib.sha256(data).hexdigest()
            queries = export_queries(certificate, prefix, digest)
        except (Malformed, Rejected):
            if verdict:
                print(f"verify: --export has no scripts for {printable(verdict.file)}", file=sys.stderr)
            continue  # any other verdict already says that no claim could be put as a query
        contents |= {os.path.join(folder, name): text for name, text in queries.items()}
    return contents
