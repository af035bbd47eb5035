"""The audit of the paper: its statements and ours, its constructions, and the findings on each."""

import gc
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import cache
from typing import Any

from proofs.language.checking.statement import check
from proofs.outcome import Finding, Outcome, mistake
from proofs.paper.constructions import grid
from proofs.paper.findings import open_question
from proofs.paper.findings.gaps import GAPS, reproduce
from proofs.paper.registry import PAPER_LABELS, cited_as, registry
from proofs.paper.symbolic import CALCULATIONS, is_confirmed
from proofs.runner.tasks import Failed, Runner, Task

_YOUNG_OBJECTS = 100_000  # terms live for ever, so frequent collections only cost time
PAPER_GROUP = "The paper's statements"
_GROUP_OF_KIND = {
    "answer": open_question.HEADING.group,
    "repair": "Repairs",
    "improvement": "Improvements",
    "rule": "Soundness of the verifier's rules",
}
_SUPPORT_GROUP = "Supporting statements"
_ORDER = (PAPER_GROUP, grid.GROUP, *_GROUP_OF_KIND.values(), _SUPPORT_GROUP)

# Each of our improvements, and the paper's statements whose bounds it lowers.
IMPROVES = {
    "S1": ("thm:general-uncertainty-tradeoff", "thm:polytime-general-uncertainty"),
    "S2": ("thm:general-uncertainty-tradeoff", "thm:polytime-general-uncertainty"),
    "S3": ("thm:polynomial-implementation-threshold-splitting", "thm:vector-scheduling-polytime-identical"),
    "S3-cardinality": ("thm:polytime-cardinality-budget",),
    "S3-weighted-fractional": ("thm:polytime-weighted-fractional-budget",),
    "S4": ("thm:budgeted-weighted-binary-restricted",),
    "S5": ("thm:oblivious-cardinality-tradeoff", "lem:universal-cardinality-budget-profile"),
}


@cache
def headings() -> dict[str, Outcome]:
    """What can be said of each claim without checking it, by its id."""
    found = []
    for label, statement in registry().items():
        group = PAPER_GROUP if label in PAPER_LABELS else _GROUP_OF_KIND.get(statement.kind, _SUPPORT_GROUP)
        found.append(Outcome(label, "undecided", statement.says, statement.kind, group))
    return {one.id: one for one in (*found, *map(grid.heading, grid.FAMILIES), open_question.HEADING)}


def check_statement(label: str) -> Outcome:
    gc.set_threshold(_YOUNG_OBJECTS)
    outcome, algebra = check(registry()[label]), CALCULATIONS.get(label, ())
    confirmed = tuple(filter(is_confirmed, algebra))
    doubts = (f"SymPy does not confirm that {one}" for one in algebra if one not in confirmed)
    reason = outcome.reason or next(doubts, "")
    return replace(
        outcome,
        status="undecided" if reason else outcome.status,
        reason=reason,
        group=headings()[label].group,
        cited_as=cited_as(label),
        details={**outcome.details, **({"Confirmed by SymPy": confirmed} if confirmed else {})},
    )


def _gaps(label: str) -> list[str]:
    return [gap_id for gap_id, gap in GAPS.items() if label in gap.labels]


def _improvements(label: str) -> list[str]:
    return [name for name, labels in IMPROVES.items() if label in labels]


def _constructions(label: str) -> list[str]:
    return [name for name, family in grid.FAMILIES.items() if family.label == label]


def _task(name: str, seconds: float) -> Task[Any]:
    if name == open_question.HEADING.id:
        return Task(open_question.check_open_question, (), seconds)
    function = reproduce if name in GAPS else grid.check_family if name in grid.FAMILIES else check_statement
    return Task(function, (name,), seconds)


def annotate(
    outcome: Outcome, checked: Mapping[str, Outcome], gaps: Mapping[str, Finding | Failed]
) -> Outcome:
    """Attach what bears on a statement. If a check beside its proof went wrong, the statement is in doubt."""

    def is_proved(claim_id: str) -> bool:
        return claim_id in checked and checked[claim_id].status == "proved"

    findings, doubts = [], []
    for gap_id in _gaps(outcome.id):
        found, repair = gaps[gap_id], GAPS[gap_id].repair
        if isinstance(found, Failed):
            doubts.append(f"Finding {gap_id} could not be reproduced: {found.reason}.")
        else:
            findings.append(replace(found, proved_by=repair if is_proved(repair) else ""))
    for name in filter(is_proved, _improvements(outcome.id)):
        findings.append(Finding(name, "improvement", checked[name].says, proved_by=name))
    details = dict(outcome.details)
    for name in _constructions(outcome.id):
        details.update({f"{heading} ({name})": lines for heading, lines in checked[name].details.items()})
        if not checked[name].holds:
            doubts.append(f"Its {name} is {checked[name].status}: {checked[name].reason}")
    if doubts and outcome.holds:
        outcome = replace(outcome, status="undecided", reason=doubts[0])
    return replace(outcome, findings=tuple(findings), details=details)


def _unknown(label: str) -> Outcome:
    known = headings()
    near = [name for name in known if label and label in name][:3] or get_close_matches(label, known, 1)
    hint = f"did you mean {' or '.join(near)}?" if near else "`audit` alone lists them."
    reason = f"No statement has this label, and it is not the name of a .toml or .py file; {hint}"
    return mistake(label, reason, "The command line")


def audit_paper(labels: Sequence[str], runner: Runner, time_limit: float) -> list[Outcome]:
    """The outcomes of these labels, in their order; or of everything, group by group."""
    known = headings()
    asked = list(labels) or sorted(known, key=lambda name: _ORDER.index(known[name].group))
    gap_ids = list(dict.fromkeys(gap_id for label in asked for gap_id in _gaps(label)))
    names = [name for label in asked for name in (*_constructions(label), label, *_improvements(label))]
    names += [GAPS[gap_id].repair for gap_id in gap_ids]
    names = [name for name in dict.fromkeys(names) if name in known] + gap_ids
    results = dict(
        zip(names, runner.run([_task(name, time_limit) for name in names], "Auditing the paper"), strict=True)
    )
    gaps = {gap_id: results.pop(gap_id) for gap_id in gap_ids}
    checked = {
        name: replace(known[name], reason=f"Not checked: {one.reason}.") if isinstance(one, Failed) else one
        for name, one in results.items()
    }
    return [
        annotate(checked[label], checked, gaps) if label in checked else _unknown(label) for label in asked
    ]
