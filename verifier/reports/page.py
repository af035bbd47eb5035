"""`verify --html`: one page that needs no other file and runs no script."""

from collections.abc import Sequence
from contextlib import suppress
from html import escape
from typing import Any

from certificates.certificate import ScheduleCertificate
from certificates.command import VERSION
from certificates.instance_writer import instance_digest
from certificates.limits import DEFAULT_LIMITS, Limits
from certificates.words import number_text, time_text
from verifier import wording
from verifier.errors import OutOfWork, Rejected
from verifier.kernel.derivations.theorems import THEOREMS
from verifier.kernel.ledger import Ledger
from verifier.reports.adversary import draw_tree
from verifier.reports.charts import as_source, frontier_chart, loads_chart
from verifier.reports.loads import measure_loads
from verifier.reports.templating import environment
from verifier.summary import describe_claims, describe_engines, describe_failure, format_verdict
from verifier.verdict import Verdict

MOST_CHECKS = 200
MOST_CHARTS = 24
MOST_LISTED = 20_000  # jobs, and machines


def format_page(verdicts: Sequence[Verdict], limits: Limits) -> str:
    """Failures come first, with their reason and nothing from the file itself."""
    failed = sorted((verdict for verdict in verdicts if not verdict), key=lambda verdict: verdict.exit_code)
    verified = [
        _section(verdict, limits, k < MOST_CHARTS) for k, verdict in enumerate(filter(None, verdicts))
    ]
    pages = environment()
    pages.filters |= {"number": number_text, "time": time_text, "failure": describe_failure}
    return pages.get_template("verdicts.html").render(
        word=failed[0].verdict if failed else "verified",
        failed=failed,
        verified=verified,
        frontier=_frontier(verdicts),
        most_checks=MOST_CHECKS,
        version=VERSION,
    )


def format_cell(verdict: Verdict) -> str:
    """For a notebook, whose own page must not take our styles: the terminal's text, and the picture."""
    section = _section(verdict, DEFAULT_LIMITS, True)
    picture = section.get("chart") or section.get("tree")
    image = f'<img src="{picture}" alt="A picture of the verdict">' if picture else ""
    return f"<pre>{escape(format_verdict(verdict))}</pre>{image}"


def _section(verdict: Verdict, limits: Limits, with_chart: bool) -> dict[str, Any]:
    certificate = verdict.certificate
    if certificate is None:
        tree = draw_tree(verdict.established) if verdict.established and with_chart else ""
        return {"verdict": verdict, "established": verdict.established, "tree": tree and as_source(tree)}
    section: dict[str, Any] = {
        "verdict": verdict,
        "established": None,
        "instance": certificate.instance,
        "about": wording.describe_instance(certificate.instance),
        "digest": instance_digest(certificate.instance),
        "claims": describe_claims(certificate),
        "engines": describe_engines(verdict),
        "table": None,
        "loads": None,
        "assignment": None,
    }
    if isinstance(certificate, ScheduleCertificate):
        section["table"] = wording.claims_table(certificate, verdict.claims_only)
        section["guarantee"] = " ".join(wording.describe_guarantee(verdict))
        section["assignment"] = _assignment(certificate) if with_chart else None
        # Under --engine z3 the kernel has not passed this evidence, and may not be able to.
        with suppress(Rejected, OutOfWork):
            if with_chart:
                loads = measure_loads(Ledger(certificate.instance, limits), certificate)
                section |= {"loads": loads, "chart": loads_chart(loads, certificate.claims)}
    return section


def _assignment(certificate: ScheduleCertificate) -> list[tuple[int, list[str]]]:
    """For each machine, how many jobs it has and the names of the first."""
    instance = certificate.instance
    names = instance.job_names or range(instance.job_count)
    jobs: list[list[int]] = [[] for _ in range(instance.machine_count)]
    for job, machine in enumerate(certificate.schedule):
        jobs[machine].append(job)
    most = MOST_LISTED // (1 if instance.job_count <= MOST_LISTED else len(jobs))
    return [(len(own), [str(names[job]) for job in own[:most]]) for own in jobs[:MOST_LISTED]]


def _frontier(verdicts: Sequence[Verdict]) -> str | None:
    """A picture of the trade-off, if there are several schedules and all are for one instance."""
    schedules = [each.certificate for each in verdicts if isinstance(each.certificate, ScheduleCertificate)]
    if len(schedules) < 2 or len({instance_digest(each.instance) for each in schedules}) > 1:
        return None
    covering = (name for name, theorem in THEOREMS.items() if theorem.covers(schedules[0].instance))
    return frontier_chart([each.claims for each in schedules], next(covering, None))
