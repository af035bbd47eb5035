"""An audit for the terminal: a table of claims, and single claims in full. It has no escape codes."""

import shutil
import textwrap
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

from certificates.errors import printable
from proofs.outcome import READ_AS, Finding, Outcome
from proofs.runner.baseline import Difference

_MARGIN = " " * 15
_WORDS = ("proved", "conditional", "bounded", "searched", "refuted", "undecided", "mistake")


def status_word(outcome: Outcome) -> str:
    return "mistake" if outcome.malformed else outcome.word


def tally(outcomes: Sequence[Outcome]) -> str:
    counts = Counter(map(status_word, outcomes))
    parts = [f"{counts[word]:,} {word}" for word in _WORDS if counts[word]]
    return ", ".join(parts) + "s" * (counts["mistake"] > 1)


def distinct_findings(outcomes: Sequence[Outcome]) -> list[Finding]:
    return sorted({finding for outcome in outcomes for finding in outcome.findings}, key=lambda one: one.id)


def _wrap(text: str, indent: str, hanging: str = "") -> list[str]:
    width = min(max(shutil.get_terminal_size((110, 24)).columns, 60), 120)
    return textwrap.wrap(
        printable(text),
        width,
        initial_indent=indent,
        subsequent_indent=indent + hanging,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _row(outcome: Outcome) -> Iterator[str]:
    findings = f"  [{', '.join(finding.id for finding in outcome.findings)}]" if outcome.findings else ""
    yield f"  {status_word(outcome):<13}{printable(outcome.id)}{findings}"
    yield from _wrap(outcome.says, _MARGIN)
    yield from _wrap(outcome.reason, _MARGIN)
    if reading := outcome.details.get(READ_AS):
        yield from _wrap(f"{READ_AS}: {'; '.join(one.rstrip('.') for one in reading)}.", _MARGIN)
    if outcome.assumes:
        yield from _wrap(f"Assumes: {'; '.join(outcome.assumes)}.", _MARGIN)
    if outcome.unchecked:
        yield from _wrap(f"Not checked: {' '.join(outcome.unchecked)}", _MARGIN)


def _rows(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """The rows that come from a table of results end with their counts."""
    for table, run in groupby(outcomes, lambda outcome: outcome.data.get("table")):
        rows = list(run)
        yield from (line for row in rows for line in _row(row))
        if table:
            matches = [row.data["matches"] for row in rows if "matches" in row.data]
            matching = f"; {sum(matches):,} of {len(matches):,} schedules match their values" * bool(matches)
            yield f"  Table {printable(table)}: {tally(rows)}{matching}."


def _finding(finding: Finding, with_evidence: bool) -> Iterator[str]:
    link = f" Repaired by {finding.proved_by}." if finding.proved_by and finding.kind != "improvement" else ""
    yield from _wrap(f"{finding.id} ({finding.kind}): {finding.says}{link}", "  ", "    ")
    for line in finding.evidence if with_evidence else ():
        yield from _wrap(line, "      ", "  ")


def _in_full(outcome: Outcome, verbose: bool) -> Iterator[str]:
    short = bool(outcome.summary) and not verbose
    source = f"{outcome.cited_as} of the paper" if outcome.cited_as else outcome.kind
    kind = f"  ({source})" if source else ""
    yield f"{status_word(outcome).upper()}  {printable(outcome.id + kind)}"
    yield from _wrap(outcome.says, "  ")
    yield from _wrap(outcome.reason, "  ")
    limits = {"Not checked": outcome.unchecked, "Assumes": outcome.assumes}
    sections = (
        {**outcome.summary, **limits} if short else {**outcome.details, **limits, "Uses": outcome.depends}
    )
    for heading, lines in sections.items():
        if lines:
            yield from ("", f"  {printable(heading)}")
        for line in lines:
            yield from _wrap(line, "    ", "    ")
    if outcome.findings:
        yield ""
    for finding in outcome.findings:
        yield from _finding(finding, not short)
    if outcome.digest:
        evidence = f"To --export, queries: {len(outcome.queries):,}; other files: {len(outcome.files):,}"
        more = "Add --verbose for the exact formula, the steps and the findings' instances"
        advice = f" {more}." if short else f" {evidence}." if outcome.queries or outcome.files else ""
        yield from ("", f"  Digest {outcome.digest[:16]}.{advice}")


def _bounds(outcomes: Sequence[Outcome]) -> Iterator[str]:
    from proofs.paper.bounds import MACHINES, best_bounds, classify  # it loads the proof kernel
    from proofs.reports.bounds import HEADING

    yield HEADING
    for row in best_bounds(outcomes):
        yield f"  {row.uncertainty}, {row.machines}"
        for side, bounds in ("at most", row.upper), ("at least", row.lower):
            yield from (f"    {side:<11}{bound.formula:<13}{bound.by}" for bound in bounds)
    yield from ("", "Constant consistency and robustness together")
    yield (_MARGIN + "".join(f"{machines:<12}" for machines in MACHINES)).rstrip()
    for uncertainty, cells in groupby(classify(outcomes), lambda cell: cell.uncertainty):
        yield (f"  {uncertainty:<13}" + "".join(f"{cell.answer:<12}" for cell in cells)).rstrip()


def format_audit(
    outcomes: Sequence[Outcome],
    whole_paper: bool,
    differences: Sequence[Difference] | None,
    in_full: Collection[str],
    verbose: bool = False,
) -> str:
    blocks = [list(_in_full(outcome, verbose)) for outcome in outcomes if outcome.id in in_full]
    brief = [outcome for outcome in outcomes if outcome.id not in in_full]
    for group, run in groupby(brief, lambda outcome: outcome.group):
        members = list(run)
        blocks.append([f"{printable(group)}: {tally(members)}", *_rows(members)])
    # An improvement is a statement with a row of its own.
    if gaps := [finding for finding in distinct_findings(brief) if finding.kind != "improvement"]:
        blocks.append(["Findings", *(line for finding in gaps for line in _finding(finding, False))])
    if whole_paper:
        blocks.append(list(_bounds(outcomes)))
    if len(outcomes) > 1:
        blocks.append([f"{len(outcomes):,} claims: {tally(outcomes)}."])
    if differences is not None:
        lines = [f"  {one.change:<13}{printable(one.id)}: {one.reason}" for one in differences]
        blocks.append(
            ["Differences from the baseline" if lines else "No difference from the baseline.", *lines]
        )
    return "\n\n".join("\n".join(block) for block in blocks)
