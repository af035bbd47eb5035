"""The files that `verify` can write beside its verdicts: a page, JUnit XML and SMT-LIB queries."""

import os
import re
from collections.abc import Sequence

from certificates.documents import load_certificate
from certificates.errors import Malformed, printable
from certificates.files import write_files
from certificates.junit import Case, format_junit
from certificates.limits import Limits
from verifier.errors import Rejected
from verifier.summary import describe_claims, describe_failure
from verifier.verdict import Verdict


def write_reports(
    verdicts: Sequence[Verdict], html: str | None, junit: str | None, export: str | None, limits: Limits
) -> None:
    """Write whichever were asked for, all or none."""
    if html is not None and html == junit:
        raise Malformed(f"cannot write two outputs to the one file {printable(html)}")
    contents = {} if export is None else _queries(verdicts, export, limits)
    if junit is not None:
        contents[junit] = format_junit("verify", list(map(_case, verdicts)))
    if html is not None:
        try:
            from verifier.reports.page import format_page
        except ModuleNotFoundError as error:
            raise Malformed(f"{error.name} is not installed; install jinja2", "--html") from None

        contents[html] = format_page(verdicts, limits)
    write_files(contents)


def _case(verdict: Verdict) -> Case:
    if verdict.established is not None:
        message = " ".join([*verdict.established.lines, *verdict.notes])
    else:
        message = describe_claims(verdict.certificate) if verdict.certificate else describe_failure(verdict)
    return Case(verdict.file, verdict.exit_code, verdict.verdict, message)


def _queries(verdicts: Sequence[Verdict], folder: str, limits: Limits) -> dict[str, str]:
    """Queries for rejected files too, so that nobody has to trust a rejection either."""
    from verifier.smt import export_queries

    contents: dict[str, str] = {}
    for number, verdict in enumerate(verdicts, 1):
        stem = re.sub(r"[^A-Za-z0-9_-]", "_", os.path.splitext(os.path.basename(verdict.file))[0])[:60]
        prefix = f"{number}-{stem}-" if len(verdicts) > 1 else ""
        try:
            queries = export_queries(verdict.certificate or load_certificate(verdict.file, limits), prefix)
        except (Malformed, Rejected):
            continue  # its verdict already says that it states no claim that could be put as a query
        contents |= {os.path.join(folder, name): text for name, text in queries.items()}
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise Malformed(f"cannot make the folder {printable(folder)}: {error.strerror}") from None
    return contents
