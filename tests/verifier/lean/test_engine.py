"""Building and running the program, with a script in place of Lean. These tests need none."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from certificates import Limits, read_certificate
from tests.support.corpus import CORPUS
from tests.support.samples import certificate, forged, save
from verifier import verify
from verifier.cli import main
from verifier.lean import build, engine
from verifier.summary import format_verdict

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
LAKE = """#!/bin/sh
PATH=/usr/bin:/bin
echo built >> "{folder}/builds"
test -s Main.lean && mkdir -p .lake/build/bin && cp "{folder}/program" .lake/build/bin/checker
"""


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Makes a `lake` whose program runs the given lines."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("SCHEDCERT_CACHE", str(tmp_path / "cache"))

    def install(lines, lake=LAKE):
        for name, text in {"lake": lake.format(folder=tmp_path), "program": f"#!/bin/sh\n{lines}"}.items():
            (tmp_path / name).write_text(text)
            (tmp_path / name).chmod(0o755)

    return install


def confirming(value):
    return f"echo '{json.dumps(engine.claims_of(read_certificate(value)))}'"


def by_lean(value=None, **options):
    return verify(read_certificate(value or certificate()), **{"engine": "lean"} | options)


@pytest.mark.parametrize("choice", ["lean", "all"])
def test_without_lean_it_says_how_to_get_it(stand_in, tmp_path, capsys, choice):
    assert main([save(tmp_path / "c.json", certificate()), "--engine", choice]) == 3
    assert f"conda-forge lean4={build.VERSION}" in capsys.readouterr().out


def test_runs_at_the_same_time_build_once(stand_in, tmp_path):
    stand_in(confirming(certificate()))
    command = [sys.executable, "-m", "verifier", save(tmp_path / "c.json", certificate()), "--engine", "lean"]
    runs = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(3)]
    assert [run.wait() for run in runs] == [0, 0, 0]
    assert (tmp_path / "builds").read_text() == "built\n"


def test_changed_sources_are_built_again(stand_in, monkeypatch):
    stand_in("")
    first, fewer = build.program(), build.sources()[:-1]
    monkeypatch.setattr(build, "sources", lambda: fewer)
    build._built.cache_clear()
    assert build.program() != first


def test_a_build_that_fails_leaves_no_program_and_is_tried_once(stand_in, tmp_path):
    stand_in(confirming(certificate()), LAKE + "echo a proof is wrong; exit 1")
    assert [by_lean().verdict, by_lean().verdict] == ["undecided"] * 2
    [log] = tmp_path.glob("cache/lean/*/build.log")
    assert str(log) in by_lean().reason and log.read_text() == "a proof is wrong\n"
    assert not list(tmp_path.glob("cache/**/checker")) and (tmp_path / "builds").read_text() == "built\n"


def test_a_cache_that_cannot_be_made_is_named(stand_in, tmp_path):
    stand_in("")
    (tmp_path / "cache").write_text("")
    assert "SCHEDCERT_CACHE" in by_lean().reason


@pytest.mark.parametrize("choice", ["lean", "all"])
@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        (confirming(certificate()) + "; kill -9 $$", "crashed or ran out of memory"),
        ("exit 1", "crashed or ran out of memory"),
        ("exit 0", "internal error"),
        ("exit 10", "the exact kernel accepts it, but Lean did not confirm it"),
        (confirming(forged()), "the readers disagree"),
    ],
)
def test_anything_but_a_confirmation_of_these_claims_is_undecided(stand_in, lines, reason, choice):
    stand_in(lines)
    verdict = by_lean(engine=choice)
    assert verdict.verdict == "undecided" and reason in verdict.reason


def test_a_time_out_is_undecided(stand_in, monkeypatch):
    stand_in("exec /bin/sleep 60")
    monkeypatch.setattr(engine, "PATIENCE", -0.7)
    assert "did not end" in by_lean(limits=Limits(seconds=1)).reason


def test_a_refusal_gets_its_place_from_the_exact_kernel(stand_in):
    stand_in("exit 10")
    verdict = by_lean(forged())
    assert (verdict.verdict, verdict.at) == ("rejected", "/claims/robustness")


def test_what_lean_lacks_is_named(stand_in):
    stand_in("exit 1")
    path = CORPUS / "version-1/impossibility-randomized.json"
    for options in {"engine": "lean"}, {"engine": "all", "require_whole": True}:
        verdict = verify(path, **options)
        assert verdict.verdict == "undecided" and "andomi" in verdict.reason
    verdict = verify(path, engine="all")
    assert "Lean did not reach it" in format_verdict(verdict)
    assert verdict.to_json()["engines"]["lean"]["unreached"]
    formula = min((Path(__file__).parents[2] / "data/inequalities/certificates-v1").glob("*.json"))
    assert "no checker for a formula" in verify(formula, engine="lean").reason


def test_lean_alone_vouches_for_no_theorem_and_no_optimum_at_a_budget(stand_in):
    path = CORPUS / "version-1/hypotheses-S5.json"
    stand_in(confirming(json.loads(path.read_text())))
    verdict = verify(path, engine="lean")
    assert "Within" not in format_verdict(verdict) and "guarantee" not in verdict.to_json()
    assert "not checked" in format_verdict(verdict)
    assert not verify(path, engine="lean", require_optimal=True)
    assert verify(path, engine="all").statement == "S5"
