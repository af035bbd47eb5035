"""One audit of the whole paper against the committed baseline, and what its reports hold."""

import fcntl
import json
import os
import random
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path
from xml.etree import ElementTree

import pytest

import proofs
import verifier
from proofs import Finding, Outcome, replay
from proofs.kernel import smt
from proofs.paper.bounds import best_bounds
from proofs.paper.catalogue import IMPROVES
from proofs.paper.findings.gaps import GAPS
from proofs.paper.registry import PAPER_LABELS, registry
from proofs.reports.bounds import format_plot
from proofs.reports.text import format_audit
from proofs.runner.baseline import load_baseline
from proofs.runner.tasks import open_runner
from tests.support.claims import slow

BASELINE = Path(proofs.__file__).with_name("baseline.json")
FLAGS = "--json --html page.html --junit junit.xml --export evidence --workers 2 --time-limit 1200"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Where the audit ran. Parallel test processes share one run."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "paper-audit"
    folder.mkdir(exist_ok=True)
    with open(folder / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "run.json").exists():
            command = [sys.executable, "-c", "from proofs.cli import main; raise SystemExit(main())"]
            run = subprocess.run(
                [*command, *FLAGS.split(), "--baseline", BASELINE], cwd=folder, capture_output=True, text=True
            )
            (folder / "run.json").write_text(json.dumps([run.returncode, run.stdout, run.stderr]))
    return folder


@pytest.fixture(scope="module")
def report(folder):
    code, printed, errors = json.loads((folder / "run.json").read_text())
    assert errors == ""
    return {"code": code, **json.loads(printed)}


@pytest.fixture(scope="module")
def claims(report):
    return {claim["id"]: claim for claim in report["claims"]}


def test_nothing_differs_from_the_baseline(report):
    """After a deliberate change: audit --write-baseline proofs/baseline.json"""
    assert (report["differences"], report["code"]) == ([], 0)
    for label, entry in load_baseline(BASELINE).items():
        assert entry.status == ("bounded" if label.startswith("construction:") else "proved"), label


def test_the_paper_is_covered(report, claims):
    assert [claim["id"] for claim in report["claims"][:31]] == list(PAPER_LABELS)
    assert [claims[label]["status"] for label in PAPER_LABELS] == ["proved"] * 31
    answers = " ".join(cell["answer"] for cell in report["classification"])
    assert answers == "yes yes yes no " + "yes yes no no " + "yes no no no"


@pytest.mark.parametrize("label", registry())
def test_a_statement_holds_and_its_false_variants_do_not(claims, label):
    claim, variants = claims[label], registry()[label].variants
    assert (claim["status"], claim["reason"], claim["assumes"]) == ("proved", "", [])
    assert claim["details"]["Steps"] and claim["queries"]
    assert claim["data"]["false_variants"] == len(variants) > 0
    assert claim["data"]["refuted_variants"] == sum(one.counterexample is not None for one in variants)


def test_gaps_are_repaired_and_improvements_attached(claims):
    expected = {(label, name, gap.repair) for name, gap in GAPS.items() for label in gap.labels}
    expected |= {(label, name, name) for name, labels in IMPROVES.items() for label in labels}
    found = {(label, one["id"], one["proved_by"]) for label in claims for one in claims[label]["findings"]}
    assert found == expected


def test_exported_certificates_verify_on_their_own(folder, claims):
    paths = sorted(folder.glob("evidence/*/*.json"))
    assert (
        len(paths) == sum(name.endswith(".json") for claim in claims.values() for name in claim["files"]) > 50
    )
    assert paths == sorted(folder.glob("evidence/**/*.json"))  # `verify evidence` reads each of these
    # The audit has checked every one. This is about the files, so the first of each claim will do.
    for path in {path.parent: path for path in reversed(paths)}.values():
        assert verifier.verify(path, engine="exact").verdict == "verified"


def test_each_claim_lists_its_queries(folder, claims):
    lists = list(folder.glob("evidence/*/queries.txt"))
    listed = {Path(name).name for path in lists for name in path.read_text().split()}
    assert len(lists) == len(claims)
    assert listed == {path.name for path in folder.glob("evidence/queries/*")}


def test_queries_are_settled_in_a_new_context_with_work_to_spare(folder, monkeypatch):
    """The kernel falls back on a new context, so no proof depends on what was proved before it.

    New contexts are slow, so this asks every twentieth query. Set SCHEDCERT_ALL_QUERIES=1 to ask them all.
    """
    texts = {path: path.read_text() for path in sorted(folder.glob("evidence/queries/*"))}
    from_kernel = [
        path for path, text in texts.items() if "QF_LIA" not in text
    ]  # the rest are constructions'
    monkeypatch.setattr(smt, "WORK_LIMIT", smt.WORK_LIMIT // 2)
    asked = from_kernel[:: 1 if os.environ.get("SCHEDCERT_ALL_QUERIES") else 20]
    assert len(asked) > 50
    assert [path for path in asked if smt.answer_alone(texts[path]) != "unsat"] == []


@pytest.mark.parametrize("every", [10, slow(1)])
def test_the_second_checker_accepts_the_steps_of_the_proofs(folder, every):
    """A later test samples their queries, and `verify` asks them all."""
    paths = sorted(folder.glob("evidence/*/derivation.jsonl"))
    results = [replay.check_file(path) for path in paths[::every]]
    assert [result for result in results if isinstance(result, str)] == []
    assert len(paths) == len(registry()) and {result.id for result in results} <= set(registry())


def test_a_theorem_is_shown_within_eighty_lines(claims, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    for label in PAPER_LABELS:
        known = {field.name: claims[label][field.name] for field in fields(Outcome) if field.name != "files"}
        findings = [Finding(**finding) for finding in known["findings"]]
        text = format_audit([Outcome(**known | {"findings": findings, "queries": ()})], False, None, [label])
        assert text.startswith(f"PROVED  {label}  ({claims[label]['cited_as']} of the paper)")
        assert len(text.splitlines()) <= 80 and "reciprocal" not in text


def test_what_is_not_checked_is_said(claims):
    limited = {label: claims[label]["unchecked"] for label in PAPER_LABELS if claims[label]["unchecked"]}
    assert set(limited) == {label for label in PAPER_LABELS if "poly" in label} and len(limited) == 6
    assert all(lines[0].startswith("The running time") for lines in limited.values())
    assert "schemes" in limited["thm:vector-scheduling-polytime-identical"][1]


def test_cvc5_confirms_a_sample(folder):
    pytest.importorskip("cvc5")
    paths = random.Random(0).sample(sorted(folder.glob("evidence/queries/*")), 100)
    with open_runner(1) as runner:
        answers = replay.replay([path.read_text() for path in paths], runner, 60)
    assert answers == ["unsat"] * 100


@pytest.mark.parametrize(("formula", "code"), [("(< x x)", 0), ("(< x 1)", 1), ("(< x", 3)])
def test_replay_tells_confirmed_from_contradicted(tmp_path, capsys, formula, code):
    pytest.importorskip("cvc5")
    assert replay.main([str(tmp_path)]) == 2
    (tmp_path / "queries").mkdir()
    (tmp_path / "queries/q.smt2").write_text(
        f"(set-logic QF_LIA)(declare-const x Int)(assert {formula})(check-sat)"
    )
    assert replay.main([str(tmp_path)]) == code
    assert f"confirms {int(code == 0)} of 1" in capsys.readouterr().out


def test_the_page_is_whole_and_offline(folder, claims):
    page = (folder / "page.html").read_text()
    anchors = set(re.findall(r' id="([^"]+)"', page))
    assert {"classification", "bounds", "findings", "ratios", "dependencies"} <= anchors
    assert {link.removeprefix("#") for link in re.findall(r'href="([^"]*)"', page)} <= anchors
    assert not re.search(r"<script|<link|src=|url\(|https?:", page)
    assert all(f"<b>{claim_id}</b>" in page for claim_id in claims)
    assert (
        format_plot(best_bounds([Outcome(label, "proved", "") for label in registry()])) in page
        and "4(⌈λ⌉ + 2) <a href" in page
    )
    assert "121/75" in page and len(page.encode()) < 1_000_000


def test_junit_has_a_case_for_each_claim(folder, claims):
    suite = ElementTree.parse(folder / "junit.xml").getroot()
    assert [case.get("name") for case in suite.iter("testcase")] == list(claims)
    assert (suite.get("failures"), suite.get("errors")) == ("0", "0")
