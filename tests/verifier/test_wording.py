"""A verdict says only what was checked. Each stored file here is true, and once drew a false remark."""

import json
import random
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

from certificates import read_instance
from certificates.words import number_text, rounded
from tests.support.corpus import CORPUS
from tests.support.samples import VERDICT_FILES, certificate, save
from verifier import Verdict, verify
from verifier.kernel.derivations.theorems import THEOREMS
from verifier.summary import describe_engines, format_verdict
from verifier.wording import bracket_text, describe_instance, ratio_text


def shown(path):
    verdict = verify(path, engine="exact")
    assert verdict, verdict.reason
    return format_verdict(verdict).partition("\n")[2]


def test_a_proved_optimum_is_printed_exactly():
    assert "12,345,670.5   12,345,670.5 (proved)" in shown(VERDICT_FILES / "rounded-proved.json")


def test_an_error_that_the_file_does_not_state_is_not_called_infinite():
    text = shown(VERDICT_FILES / "eta-infinite.json")
    assert "η is not stated" in text and "infinite" not in text


def test_oracles_and_theorems_are_not_named_unless_their_hypotheses_were_checked():
    text = shown(VERDICT_FILES / "oracles-within.json")
    assert "Within (2.002, 2.002)" in text
    assert "oracles" not in text and "thm:" not in text


@pytest.mark.parametrize(("suffix", "chain"), [("", "vector scheduling"), ("-by-split", "ThresholdSplit")])
def test_the_chain_that_is_named_is_the_one_that_was_checked(suffix, chain):
    path = CORPUS / f"version-1/theorem-vector-scheduling-polytime-identical{suffix}.json"
    assert f"by the chain of {chain} at" in shown(path)


def test_a_number_is_exact_or_marked_and_a_bound_is_rounded_outwards():
    rng = random.Random(0)
    for _ in range(2000):
        top = rng.randrange(10 ** rng.randint(1, 30))
        value = Fraction(top, rng.choice([1, 2, 3, 7, 1000, 2**40, 10**30]))
        text = number_text(value)
        low, high, said = (
            Fraction(Decimal(each.removeprefix("≈ ").replace(",", "")))
            for each in (rounded(value, False), rounded(value), text)
        )
        assert low <= value <= high
        assert (said == value) != text.startswith("≈")


def test_display_rounds_the_safe_way():
    assert bracket_text(Fraction(2, 3), Fraction(4, 3)) == "0.6666 to 1.334"
    assert bracket_text(Fraction(4, 3), Fraction(4, 3)) == "≈ 1.334 (proved)"
    assert ratio_text(1 + Fraction(1, 10**30)) == "≤ 1.001"
    assert rounded(Fraction(10**400 + 1)) == "1.000001e+400"


def test_nothing_over_nothing_is_one_whatever_the_file_claims(tmp_path):
    value = json.loads((VERDICT_FILES / "eta-infinite.json").read_text())
    nothing, proof = {"lower": 0, "upper": 0}, {"bound": 0, "steps": []}
    value["instance"]["jobs"]["predicted"] = [0, 0]
    value["claims"] = {key: nothing if "optimum" in key else 0 for key in value["claims"]}
    value["evidence"] = dict.fromkeys(value["evidence"], proof)
    text = shown(save(tmp_path / "zero.json", value))
    assert text.count("1.000") == 2 and "≤" not in text


@pytest.mark.parametrize(("budget", "text"), [("1234567.25", "1,234,567.25"), ("5000/2021", "≈ 2.474023")])
def test_a_budget_is_exact_or_marked(budget, text):
    value = certificate()["instance"]
    value["jobs"]["weight"] = [1, 1, 1]
    value["uncertainty"] = {"kind": "weighted-fractional", "budget": budget}
    assert describe_instance(read_instance(value)).endswith(f"a budget of {text}")


def test_z3s_effort_is_not_called_a_budget():
    assert describe_engines(Verdict("verified", confirmed=["a", "b"])) == "Z3: all 2 confirmed."
    partly = Verdict("verified", confirmed=["a"], unreached=("b",))
    assert describe_engines(partly) == "Z3: 1 confirmed, 1 not reached."


def test_a_statement_is_named_when_the_kernel_has_checked_its_hypotheses():
    path = CORPUS / "version-1/hypotheses-polynomial-interval.json"
    statement = "thm:polynomial-implementation-threshold-splitting"
    assert f"`audit {statement}`" in shown(path) and "with oracles within 1.157895 of optimal" in shown(path)
    checked = verify(path, engine="exact")
    assert checked.to_json()["guarantee"]["statement"] == statement
    by_z3_alone = replace(checked, checks=None, confirmed=["all"])
    assert by_z3_alone.to_json()["guarantee"]["statement"] is None
    assert statement not in format_verdict(by_z3_alone)


def test_every_statement_that_can_be_named_is_one_that_audit_proves():
    claims = json.loads((Path(__file__).parents[2] / "proofs/baseline.json").read_text())["claims"]
    assert {claims[name]["status"] for name in THEOREMS} == {"proved"}
