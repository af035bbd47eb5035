"""Certificates whose verdict said too much, and false ones that pass a checker with one wrong rule."""

import hashlib
import json
from pathlib import Path

import pytest

from certificates import Limits
from verifier import verify, verify_document
from verifier.cli import main
from verifier.smt import bounds
from verifier.summary import format_verdict

CASES = Path(__file__).parents[1] / "data/wrong-verdicts/certificates"
S4, LONG_SHARES = CASES / "s4-unaffordable.json", CASES / "z3-switched-off-true.json"
STEPS = "/evidence/robust_lower/steps"
WRONG_RULES = {
    "binary-relaxed-to-full-budget": f"{STEPS}/1/most/1",
    "capacity-hint-too-low": f"{STEPS}/0",
    "cover-group-used-once": f"{STEPS}/0/steps",
    "open-case-counts-as-closed": STEPS,
    "reader-duplicate-eligible": "/schedule/0",
    "tight-adds-overlapping-reserves": f"{STEPS}/1/most/1",
    "twins-ignore-eligibility": f"{STEPS}/0",
}


@pytest.mark.parametrize("engine", ["exact", "z3"])
@pytest.mark.parametrize("path", sorted(CASES.glob("wrong-rules/*")), ids=lambda path: path.stem)
def test_each_engine_alone_stops_a_wrong_rule(path, engine):
    verdict = verify(path, engine=engine)
    assert (verdict.verdict, verdict.at.removesuffix("/machines")) == ("rejected", WRONG_RULES[path.stem])


@pytest.mark.parametrize(("twin", "word"), [("true", "verified"), ("false", "rejected")])
def test_long_shares_are_past_the_limit_and_do_not_switch_z3_off(twin, word):
    path = CASES / f"z3-switched-off-{twin}.json"
    refused = verify(path)
    assert (refused.verdict, refused.at) == ("malformed", "/evidence/robust_lower/scenarios/0")
    assert "--max-denominator-digits" in refused.reason
    assert verify(path, engine="z3").verdict == word


def test_shares_with_short_overruns_pass_and_z3_follows():
    """As at a polytope's vertex, where each share is a whole number over its job's deviation."""
    document = json.loads(LONG_SHARES.read_text())
    jobs, deviations = document["instance"]["jobs"], [10**150 + 2 * k + 1 for k in range(30)]
    for key, more in {"predicted": [0] * 30, "lower": [0] * 30, "upper": deviations}.items():
        jobs[key] = jobs[key][:2] + more
    jobs["eligible"] = jobs["eligible"][:2] + [None] * 30
    worst = 12 + sum(deviations)
    document["schedule"], document["evidence"]["predicted_witness"] = [0] * 32, [1] + [0] * 31
    document["claims"] |= {"robust_makespan": worst, "robustness": worst}
    document["claims"]["robust_optimum"]["upper"] = worst
    shares = {str(job): f"1/{deviation}" for job, deviation in enumerate(deviations, 2)}
    document["evidence"]["robust_lower"]["scenarios"] = [shares]
    verdict = verify_document(document)
    assert verdict and verdict.unreached == ()


def test_require_whole_minds_what_z3_did_not_reach(monkeypatch):
    monkeypatch.setattr(bounds, "SCENARIO_SIZES", 0)
    limits = Limits(denominator_digits=4000)
    assert verify(LONG_SHARES, limits=limits).unreached == ("robust optimum from below",)
    verdict = verify(LONG_SHARES, limits=limits, require_whole=True)
    assert verdict.verdict == "undecided" and "robust optimum from below" in verdict.reason
    assert verify(LONG_SHARES, limits=limits, require_whole=True, max_robustness=1).verdict == "rejected"
    assert verify(LONG_SHARES, limits=limits, require_whole=True, engine="exact")
    assert main([str(S4), "--require-whole"]) == 0


def test_only_what_z3_was_given_is_confirmed():
    z3 = verify(S4).to_json()["engines"]["z3"]
    assert z3["in_python"] == ["every job is on one eligible machine"]
    assert z3["checked"] == len(z3["confirmed"]) and z3["in_python"][0] not in z3["confirmed"]


def test_a_change_to_the_instance_is_said():
    verdict = verify(S4, engine="exact")
    assert "The hypotheses of S4 hold only after a change to the instance" in format_verdict(verdict)
    assert "frozen" in verdict.to_json()["guarantee"]["changes"][0]
    document = json.loads(S4.read_text())
    document["instance"]["jobs"]["upper"][0] = 3
    assert "The hypotheses of S4 hold;" in format_verdict(verify_document(document))


def test_exported_scripts_name_their_certificate(tmp_path):
    assert main([str(S4), "--export", str(tmp_path)]) == 0
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert manifest["certificate_sha256"] == hashlib.sha256(S4.read_bytes()).hexdigest()
    assert manifest["claims"] == json.loads(S4.read_text())["claims"]
    scripts = {path.name: path.read_bytes() for path in tmp_path.glob("*.smt2")}
    assert manifest["scripts_sha256"] == {name: hashlib.sha256(x).hexdigest() for name, x in scripts.items()}
    assert scripts and all(manifest["certificate_sha256"].encode() in text for text in scripts.values())
