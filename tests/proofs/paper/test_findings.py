"""Findings are computed, and are attached only as far as they were established."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from proofs import Finding, Outcome
from proofs.exact.impossibility import Possible
from proofs.paper import catalogue as paper
from proofs.paper.bounds import classify
from proofs.paper.findings import gaps, open_question
from proofs.paper.findings.pseudocode import zero_over_zero_as
from proofs.paper.registry import PAPER_LABELS
from proofs.runner.tasks import Failed

SHOWN = {
    "G1": ["robustness 4 > 3", "consistency 2 > 3/2", "consistency 2 > 5/3"],
    "G2": ["none of the 16 scenarios", "none of the 256 sets"],
    "G3a": ["effective sizes are (1, 1, 1)"],
    "G3b": ["are (5, 8, 8)", "at most 4/5"],
    "G4a": ["weighted-fractional budget of 0", "weighted-binary budget of 0"],
    "G4b": ["robustness 51/11 > 9/2"],
    "G4c": ["18 pairs"],
    "G4d": ["the limit k."],
    "G4e": ["23/21 for max E[C], and 9/7 for E[max C]"],
    "G4f": ["1,295 digits"],
}
COLOURS = "thm:general-restricted-no-constant-tradeoff"


def proved(claim_id):
    return Outcome(claim_id, "proved", "says")


@pytest.mark.parametrize("gap_id", gaps.GAPS)
def test_a_gap_reproduces(gap_id):
    evidence = " ".join(gaps.reproduce(gap_id).evidence)
    assert all(fragment in evidence for fragment in SHOWN[gap_id])
    assert set(gaps.GAPS[gap_id].labels) <= set(PAPER_LABELS)


def test_the_manual_lists_the_same_gaps_and_notes():
    text = (Path(__file__).parents[3] / "docs/paper-audit.md").read_text(encoding="utf-8")
    tables = text.partition("## What needed repair")[2].partition("## ")[0].split("The smaller points")
    for kind, table in zip(("gap", "note"), tables, strict=True):
        listed = re.findall(r"^\| (G\w+) \|", table, re.MULTILINE)
        assert listed == [name for name, gap in gaps.GAPS.items() if gap.kind == kind]


def test_a_gap_that_is_not_there_is_not_reported(monkeypatch):
    monkeypatch.setattr(gaps, "cross_multiplied", zero_over_zero_as(0))
    with pytest.raises(gaps.NotReproduced):
        gaps.reproduce("G1")


def test_the_open_question(monkeypatch):
    outcome = open_question.check_open_question()
    assert (outcome.status, outcome.data["best_robustness"]) == ("proved", "73/52")
    assert '"robustness": "7/5"' in outcome.files["impossibility.json"]
    monkeypatch.setattr(open_question, "LAMBDA", open_question.Fraction(1, 2))
    with pytest.raises(Possible):
        open_question.check_open_question()


def test_what_is_attached_to_a_statement():
    checked = {name: proved(name) for name in ("G2-repair", "construction:colours")}
    found = {name: Finding(name, "gap", "says") for name in ("G2", "G4d", "G4e")}
    outcome = paper.annotate(proved(COLOURS), checked, found)
    assert outcome.status == "proved"
    assert [(one.id, one.proved_by) for one in outcome.findings] == [
        ("G2", "G2-repair"),
        ("G4d", ""),
        ("G4e", ""),
    ]

    def without(name):
        return paper.annotate(proved(COLOURS), {**checked, name: Outcome(name, "undecided", "")}, found)

    assert without("G2-repair").findings[0].proved_by == ""
    assert without("construction:colours").status == "undecided"
    doubted = paper.annotate(proved(COLOURS), checked, {**found, "G2": Failed("raised", "no")})
    assert doubted.status == "undecided" and "G2" not in [one.id for one in doubted.findings]


def test_an_improvement_counts_only_once_proved():
    statement = proved("thm:polynomial-implementation-threshold-splitting")
    assert "S3" in [one.id for one in paper.annotate(statement, {"S3": proved("S3")}, {}).findings]
    assert not paper.annotate(statement, {"S3": replace(proved("S3"), status="undecided")}, {}).findings


def test_a_failed_symbolic_check_leaves_the_statement_undecided(monkeypatch):
    monkeypatch.setitem(paper.CALCULATIONS, "prop:two-solution-selection-separation", ("1 = 2",))
    outcome = paper.check_statement("prop:two-solution-selection-separation")
    assert (outcome.status, outcome.reason) == ("undecided", "SymPy does not confirm that 1 = 2")


def test_everything_that_bears_on_a_statement_is_a_claim():
    repairs = {gap.repair for gap in gaps.GAPS.values() if gap.repair}
    assert {*PAPER_LABELS, *paper.IMPROVES, *repairs} <= set(paper.headings())


def test_the_classification_follows_the_statuses():
    def answers(missing):
        outcomes = [
            replace(proved(one), status="undecided" if one == missing else "proved")
            for one in (*PAPER_LABELS, "model-inclusions")
        ]
        return " ".join(cell.answer for cell in classify(outcomes))

    assert answers("") == "yes yes yes no " + "yes yes no no " + "yes no no no"
    assert answers("thm:threshold-splitting-rr") == "yes yes unknown no " + "yes yes no no " + "yes no no no"
    related = "thm:budgeted-related-no-constant-tradeoff"
    assert answers(related) == "yes yes yes no " + "yes yes unknown no " + "yes no unknown no"
    assert answers("model-inclusions").split().count("unknown") == 7
