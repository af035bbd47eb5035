"""Exported evidence is confirmed, and altered evidence is not."""

import json
import shutil

import pytest

from proofs import cli
from proofs.claims.inequalities.__main__ import main
from tests.support.inequalities import DATA, check
from verifier.cli import main as verify

FROZEN, OLD = DATA.parent / "claims-notation", DATA / "export-v1" / "export"


def test_a_frozen_file_keeps_its_meaning_and_its_evidence_is_confirmed(tmp_path, capsys):
    command = [str(FROZEN / "frozen.toml"), "--baseline", str(FROZEN / "baseline.json"), "--json"]
    assert cli.main([*command, "--export", str(tmp_path), "--workers", "1"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["differences"] == []
    assert main([str(tmp_path)]) == 0
    assert len(capsys.readouterr().out.splitlines()) == len(report["claims"])
    assert verify([str(tmp_path)]) == 0


def test_an_export_of_the_older_format_is_decided_again(capsys):
    assert main([str(OLD)]) == 0
    assert capsys.readouterr().out.count("decided again") == 4


@pytest.mark.parametrize(
    ("name", "change", "code", "cause"),
    [
        ("mean", lambda d: d["claim"].update(show="1 < 0"), 1, "it is refuted"),
        ("mean", lambda d: d.update(status="refuted"), 1, "no counterexample"),
        ("mean", lambda d: d.update(format="schedcert-inequality/2"), 2, "format"),
        ("mean", lambda d: d.update(point={"q": "1"}), 2, "point"),
    ],
)
def test_an_altered_file_of_the_older_format(tmp_path, capsys, name, change, code, cause):
    path = shutil.copy(OLD / name / "inequality.evidence", tmp_path / "inequality.evidence")
    change(document := json.loads(path.read_text()))
    path.write_text(json.dumps(document))
    assert main([str(tmp_path)]) == code
    assert cause in capsys.readouterr().out


@pytest.mark.parametrize(
    ("change", "code", "cause"),
    [
        (lambda d: None, 0, "proved: "),
        (lambda d: d["claim"].update(show="(1 + x)^r <= 1"), 1, "rejected"),
        (lambda d: d["evidence"]["then"].pop(), 1, "rejected"),
        (lambda d: d["evidence"].update(steps=7), 2, "a list"),
    ],
)
def test_an_altered_certificate(tmp_path, capsys, change, code, cause):
    outcome = check("(1 + x)^r <= 1 + r*x", "x > -1", "0 <= r <= 1")
    change(document := json.loads(outcome.files["inequality.json"]))
    (tmp_path / "inequality.json").write_text(json.dumps(document))
    assert main([str(tmp_path)]) == code
    assert cause in capsys.readouterr().out
