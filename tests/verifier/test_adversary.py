"""The checker of adversaries: frozen certificates, a forgery for each check, and alterations."""

import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from certificates import Limits
from tests.soundness.adversaries import campaign, certificate, evaluate
from verifier import verify, verify_document
from verifier.reports.adversary import draw_tree

ROOT = Path(__file__).parents[2]
FROZEN = ROOT / "tests" / "data" / "adversaries"
RATIOS = {"nothing": "5/3", "decreasing": "7/6", "total": "4/3", "optimum": "19/14"}
# Sizes 1, 1, 2 on two machines.
NODES = [{"job": 1, "next": {"0": 1}}, {"job": 1, "next": {"0": 2}, "witness": 0}, {"job": 2, "witness": 1}]
WITNESSES = [[[1], [1]], [[1, 1], [2]]]


def forged(knows="nothing", ratio="3/2", machines=2, at=None, **evidence):
    nodes = [(at or {}).get(place, node) for place, node in enumerate(NODES)]
    return certificate(machines, knows, ratio, {"nodes": nodes, "witnesses": WITNESSES} | evidence)


@pytest.mark.parametrize("knows", RATIOS)
def test_a_frozen_certificate_verifies_and_proves_no_more(knows):
    verdict = verify(FROZEN / f"{knows}.json")
    assert verdict.to_json()["claims"]["ratio"] == RATIOS[knows]
    assert verdict.established.claims["knows"] == knows
    document = json.loads((FROZEN / f"{knows}.json").read_text())
    assert evaluate(document) == (True, True)
    document["claim"]["ratio"] = "/".join(
        f"{part}000{k}" for part, k in zip(RATIOS[knows].split("/"), "10", strict=True)
    )
    assert verify_document(document).verdict == "rejected"


def test_the_manual_shows_a_valid_certificate():
    shown = (ROOT / "docs" / "claims.md").read_text("utf-8").split("```json")[1].split("```")[0]
    assert json.loads(shown) == forged() and verify_document(shown)


def test_the_checker_needs_only_the_standard_library():
    command = [sys.executable, "-S", "-E", "-m", "verifier", str(FROZEN / "total.json")]
    assert b"VERIFIED" in subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout


# Node 4 is reached after the sizes 2, 2, 1, and after 2, 2, 3.
SHARED = [
    {"job": 2, "next": {"0": 1}},
    {"job": 2, "next": {"0": 2, "2": 3}},
    {"job": 1, "next": {"2": 4}},
    {"job": 3, "next": {"0": 4}, "witness": 0},
    {"job": 4, "witness": 0},
]
REJECTED = {
    "ratio": (forged(ratio="1.5000001"), "nodes/2", "[0, 1, 0], for a makespan of 3, and that is below"),
    "reply": (forged(at={1: {"job": 1, "witness": 0}}), "nodes/1", "[0, 1], for a makespan of 1,"),
    "other-load": (forged(at={1: {"job": 1, "next": {"00": 2}, "witness": 0}}), "nodes/1", "is below"),
    "no-witness": (forged(at={1: {"job": 1, "next": {"0": 2}}}), "nodes/1", "[0, 0], for a makespan of 2"),
    "lost-job": (forged(at={2: {"job": 2, "witness": 0}}), "nodes/2", "lacks a job of size 2"),
    "lost-copy": (forged(witnesses=[[[1], []], WITNESSES[1]]), "nodes/1", "lacks a job of size 1"),
    "machines": (forged(ratio=1, witnesses=[[[1], [1]], [[1], [1], [2]]]), "witnesses/1", "has 3 machines"),
    "negative": (forged(witnesses=[[[1], [1]], [[1, 1, -1], [2, -1]]]), "witnesses/1", "not above 0"),
    "rising": (forged("decreasing"), "nodes/2", "2 after 1 breaks the promise"),
    "short-total": (forged("total", promise=4), "witnesses/0", "total 2, but 4 was promised"),
    "long-total": (forged("total", promise=2), "witnesses/1", "total 4, but 2 was promised"),
    "filled-total": (
        forged("total", promise=4, witnesses=[WITNESSES[1]] * 2),
        "nodes/1",
        "below 3/2 times 2",
    ),
    "past-optimum": (forged("optimum", promise=1), "witnesses/1", "makespan 2, but 1 was promised"),
    "within-optimum": (forged("optimum", promise=2), "nodes/1", "below 3/2 times 2"),
    "shared-jobs": (
        forged(ratio="1/2", nodes=SHARED, witnesses=[[[2, 2, 3], [4]]]),
        "nodes/4",
        "lacks a job of size 1",
    ),
    "shared-jobs-other-path": (
        forged(
            ratio="1/2",
            nodes=[*SHARED[:3], {**SHARED[3], "witness": 1}, SHARED[4]],
            witnesses=[[[2, 2, 1], [4]], [[2, 2], [3]]],
        ),
        "nodes/4",
        "lacks a job of size 3",
    ),
    "shared-loads": (
        forged(ratio=2, at={1: {"job": 1, "next": {"1": 2, "0": 2}}, 2: {"job": 2, "witness": 1}}),
        "nodes/2",
        "is below 2 times 2",
    ),
}
MALFORMED = {
    "cycle": (forged(at={2: {"job": 2, "next": {"1": 0}}}), "/evidence/nodes/2/next/1"),
    "loop": (forged(at={2: {"job": 2, "next": {"1": 2}}}), "/evidence/nodes/2/next/1"),
    "past-the-end": (forged(at={2: {"job": 2, "next": {"1": 3}}}), "/evidence/nodes/2/next/1"),
    "true": (forged(at={0: {"job": 1, "next": {"0": True}}}), "/evidence/nodes/0/next/0"),
    "zero": (forged(at={0: {"job": 0}}), "/evidence/nodes/0/job"),
    "decimal": (forged(at={0: {"job": 1.5}}), "/evidence/nodes/0/job"),
    "long": (forged(at={0: {"job": 10**400}}), "/evidence/nodes/0/job"),
    "witness": (forged(at={2: {"job": 2, "witness": -1}}), "/evidence/nodes/2/witness"),
    "key": (forged(at={2: {"job": 2, "loads": []}}), "/evidence/nodes/2/loads"),
    "no-nodes": (forged(nodes=[]), "/evidence/nodes"),
    "no-machines": (forged(machines=0), "/claim/machines"),
    "many-machines": (forged(machines=10**9), "/claim/machines"),
    "knows": (forged("future"), "/claim/knows"),
    "no-promise": (forged("optimum"), "/evidence"),
    "zero-promise": (forged("optimum", promise=0), "/evidence/promise"),
    "stray-promise": (forged(promise=1), "/evidence/promise"),
}


def test_the_forgeries_start_from_valid_certificates():
    assert verify_document(forged())
    assert verify_document(forged(ratio="1/2", nodes=SHARED, witnesses=[[[2, 2, 3], [4, 1]]]))


@pytest.mark.parametrize("name", REJECTED)
def test_a_forgery_is_rejected_for_its_reason(name):
    document, at, reason = REJECTED[name]
    verdict = verify_document(document)
    assert (verdict.verdict, verdict.at) == ("rejected", f"/evidence/{at}")
    assert reason in verdict.reason


@pytest.mark.parametrize("name", MALFORMED)
def test_a_file_outside_the_format_has_its_place(name):
    verdict = verify_document(MALFORMED[name][0])
    assert (verdict.verdict, verdict.at) == ("malformed", MALFORMED[name][1])


def test_few_nodes_with_many_positions_run_out_of_work():
    nodes = [{"job": 2**k, "next": dict.fromkeys(map(str, range(2**k)), k + 1)} for k in range(8)]
    witnesses = [[[2**k for k in range(9)], [], []]]
    document = certificate(
        3, "nothing", "1/3", {"nodes": [*nodes, {"job": 256, "witness": 0}], "witnesses": witnesses}
    )
    assert verify_document(document)
    assert "--max-work" in verify_document(document, limits=Limits(work=1000)).reason


def test_the_checker_agrees_with_a_naive_evaluator():
    counts, findings = campaign(200)
    assert findings == []
    assert counts["stay valid"] > 10 and counts["break only a witness"] > 10


def test_a_small_adversary_is_drawn_with_every_reply():
    tree = ElementTree.fromstring(draw_tree(verify_document(forged()).established))
    assert [text.text for text in tree.findall("{*}text")] == [
        "loads [0, 0]: send 1",
        "loads [1, 0]: send 1",
        "loads [2, 0]: ratio ≥ 2/1, against 1 | 1",
        "loads [1, 1]: send 2",
        "loads [3, 1]: ratio ≥ 3/2, against 1 + 1 | 2",
    ]
    assert draw_tree(verify(FROZEN / "optimum.json").established) == ""
