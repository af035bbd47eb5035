"""Each stored certificate gets its verdict, for its reason and at its place."""

import hashlib
from itertools import product

import pytest

from certificates import ImpossibilityCertificate, load_certificate, write_certificate
from certificates.certificate import CoverStep, Step
from tests.support.corpus import CORPUS, FAULTS, FILES, expected
from tests.support.instances import PAIRS
from verifier import verify
from verifier.kernel.derivations.theorems import THEOREMS

FROZEN = CORPUS / "version-1"
# Of the file SHA256SUMS. It may change when a certificate is added, and never for any other reason.
FROZEN_DIGEST = "09f4dd12c8a936d470f62fe42d4ad758bc7913b80c6be42333981ebda3a51220"


@pytest.mark.parametrize("name", FILES)
def test_verdict_place_and_reason(name):
    verdict = verify(CORPUS / name, engine="exact")
    assert (verdict.verdict, verdict.at, verdict.reason) == expected(name)


def test_every_bad_file_has_its_fault_listed():
    assert set(FAULTS) == {name for name in FILES if name.startswith(("forged/", "malformed/"))}


@pytest.mark.parametrize("name", [name for name in FILES if expected(name)[0] == "verified"])
def test_z3_agrees_on_every_valid_file(name):
    verdict = verify(CORPUS / name)
    assert verdict, verdict.reason


def digest(path):
    # Git may check text out with other line ends.
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def test_the_frozen_files_are_unchanged():
    lines = [f"{digest(path)}  {path.name}" for path in FROZEN.glob("*.json")]
    assert sorted(lines) == sorted((FROZEN / "SHA256SUMS").read_text().splitlines())
    assert digest(FROZEN / "SHA256SUMS") == FROZEN_DIGEST


def objects(value):
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    for part in value if isinstance(value, list) else ():
        yield from objects(part)


def test_the_frozen_files_cover_every_model_theorem_rule_and_form():
    frozen = [load_certificate(path) for path in FROZEN.glob("*.json")]
    impossible = [each for each in frozen if isinstance(each, ImpossibilityCertificate)]
    schedules = [each for each in frozen if each not in impossible]
    assert {each.claims.randomized for each in impossible} == {False, True}
    assert {(each.instance.machine_model, each.instance.kind) for each in schedules} == set(PAIRS)
    derivations = [each.derivation for each in schedules if each.derivation]
    chains = product(derivations, ("split", "packing", "vectors"))
    assert {(each.theorem, chain) for each, chain in chains if getattr(each, chain)} == {
        (name, chain) for name, theorem in THEOREMS.items() for chain in theorem.chains
    }
    steps = [part for each in frozen for part in objects(write_certificate(each)) if "rule" in part]
    assert {step["rule"] for step in steps} == {rule.__name__.lower() for rule in (Step | CoverStep).__args__}
    assert {key for step in steps for key in step} >= {"prices", "rest", "scenario", "ignore", "greedy"}
    selectors = [step["scenario"] for step in steps if "scenario" in step]
    assert "tight" in selectors and {int, list} <= set(map(type, selectors))
    assert any(part.get("as_budget") for each in frozen for part in objects(write_certificate(each)))
    assert any(each.realised for each in schedules)
