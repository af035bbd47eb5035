"""The kinds of certificate that have one checker: how they reach it, and what the flags mean for them."""

import json
import sys
from types import SimpleNamespace

import pytest

from certificates.errors import Malformed
from verifier import verify, verify_document
from verifier.cli import main
from verifier.errors import OutOfWork, Rejected
from verifier.established import Established

DOCUMENT = {"format": "schedcert/1", "kind": "adversary", "claim": {"ratio": 1.5}}


@pytest.fixture
def file(tmp_path, monkeypatch):
    def check(document, limits):
        assert not isinstance(document["claim"]["ratio"], float)
        return Established("adversary", {"ratio": "3/2"}, ("No rule beats 3/2.",), {"exact": {"checked": 2}})

    monkeypatch.setitem(sys.modules, "verifier.adversary", SimpleNamespace(check=check))
    (tmp_path / "a.json").write_text(json.dumps(DOCUMENT))
    return str(tmp_path / "a.json")


def test_every_report_shows_what_was_established(file, tmp_path, capsys):
    assert main([file, "--junit", str(tmp_path / "r.xml")]) == 0
    assert "No rule beats 3/2." in capsys.readouterr().out
    assert "No rule beats 3/2." in (tmp_path / "r.xml").read_text()
    assert main([file, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["claims"], printed["engines"]) == ({"ratio": "3/2"}, {"exact": {"checked": 2}})
    assert verify_document(DOCUMENT).established.kind == "adversary"


@pytest.mark.parametrize(
    ("error", "word"),
    [(Rejected("no", "/a"), "rejected"), (Malformed("no"), "malformed"), (OutOfWork(), "undecided")],
)
def test_a_checkers_error_is_a_verdict(file, error, word):
    def fail(document, limits):
        raise error

    sys.modules["verifier.adversary"].check = fail
    assert verify(file).verdict == verify_document(DOCUMENT).verdict == word


def test_a_missing_library_leaves_it_undecided(file, monkeypatch):
    monkeypatch.setitem(sys.modules, "verifier.adversary", None)
    verdict = verify(file)
    assert verdict.verdict == "undecided" and "not installed" in verdict.reason


@pytest.mark.parametrize("demand", [{"max_consistency": 9}, {"max_robustness": 9}, {"require_optimal": True}])
def test_a_demand_on_schedules_is_not_met(file, demand):
    assert verify(file, **demand).verdict == "rejected"


def test_an_engine_that_does_not_apply_is_named(file):
    assert verify(file, engine="exact", require_whole=True)
    assert "--engine z3 does not apply" in verify(file, engine="z3").notes[0]
    assert verify(file, engine="z3", require_whole=True).verdict == "undecided"
