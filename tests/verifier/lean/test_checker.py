"""The Lean program itself, on stored certificates and on altered ones."""

import json
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from certificates import Limits, load_certificate, read_certificate
from certificates.numbers import write_number
from tests.soundness import adversaries
from tests.support.corpus import CORPUS, FILES
from tests.support.lean import claims_hold, needs_lean
from tests.support.samples import certificate, save
from tests.support.soundness import lean as alterations
from tests.support.soundness.truth import Truth
from verifier import html_page, verify
from verifier.lean.engine import Refused, claims_of, confirm, hints_for

pytestmark = needs_lean
DATA = Path(__file__).parents[2] / "data"
TRUE = [CORPUS / name for name in FILES if name.startswith(("valid", "version-1"))]
TRUE += [*sorted(CORPUS.parent.glob("smt/everyday/*.json")), *sorted(DATA.glob("adversaries/*.json"))]


def named(path):
    return f"{path.parent.name}/{path.stem}"


@pytest.mark.parametrize("path", TRUE, ids=named)
def test_each_true_file_in_scope_is_verified(path):
    verdict = verify(path, engine="lean")
    if json.loads(path.read_bytes()).get("claims", {}).get("randomized"):
        assert verdict.verdict == "undecided"
    else:
        assert verdict, verdict.reason
        assert list(verdict.to_json()["engines"]) == ["lean"]


@pytest.mark.parametrize("path", sorted(CORPUS.glob("forged/*.json")), ids=named)
def test_a_forged_file_passes_only_if_its_claims_are_true(path):
    verdict = verify(path, engine="lean")
    if verdict:
        assert claims_hold(Truth(verdict.certificate.instance), verdict.certificate)
    else:
        assert verdict.verdict == "rejected" or load_certificate(path).claims.randomized, verdict.reason


@pytest.mark.parametrize("path", sorted(DATA.glob("wrong-verdicts/certificates/wrong-rules/*")), ids=named)
def test_a_wrong_rule_is_stopped(path):
    assert verify(path, engine="lean").verdict == "rejected"
    false = load_certificate(path)
    misread = replace(false, instance=replace(false.instance, eligible=None))
    choices = [[], alterations.WRONG_RULES, *([rule] for rule in alterations.WRONG_RULES)]
    hints = {alterations.hints_by(rules, each) for rules in choices for each in (false, misread)} - {None}
    assert hints and not any(alterations.confirms(false, each, path.read_bytes()) for each in hints)


def test_false_alterations_are_refused_whatever_the_hints():
    campaign = alterations.run(seed=0, count=300, each=5)
    assert not campaign.findings and campaign.counts["asked"] >= 300


def test_all_three_engines_report(tmp_path):
    verdict = verify(save(tmp_path / "c.json", certificate()), engine="all", require_whole=True)
    engines = verdict.to_json()["engines"]
    assert list(engines) == ["exact", "z3", "lean"]
    assert engines["lean"]["confirmed"] == certificate()["claims"] | {"jobs": 3, "machines": 2}
    assert "Lean: the claims are confirmed" in html_page(verify(verdict.certificate, engine="lean"))


@pytest.mark.parametrize("path", sorted(DATA.glob("adversaries/*.json")), ids=named)
def test_an_adversary_is_held_to_its_claim(path, tmp_path):
    assert list(verify(path, engine="all").to_json()["engines"]) == ["exact", "lean"]
    higher = Fraction(json.loads(path.read_text())["claim"]["ratio"]) + Fraction(1, 10**9)
    for change in {"ratio": str(higher)}, {"machines": 1}:
        value = json.loads(path.read_text())
        value["claim"] |= change
        assert verify(save(tmp_path / "a.json", value), engine="lean").verdict == "rejected"


def test_altered_adversaries_pass_if_python_passes_them_and_not_if_a_play_escapes():
    rng, seen = Random(0), Counter()
    for path in sorted(DATA.glob("adversaries/*.json")) * 50:
        value = json.loads(path.read_text())
        adversaries.alter(value, rng)
        (wins, shown), data, confirmed = adversaries.evaluate(value), json.dumps(value).encode(), False
        claim = value["claim"] | {"ratio": write_number(Fraction(value["claim"]["ratio"]))}
        with suppress(Refused):
            confirmed = bool(confirm(data, data, claim, Limits()))
        assert shown <= confirmed <= (wins is not False), value
        seen[confirmed] += 1
    assert min(seen[True], seen[False]) > 20


def ask(data):
    """Lean alone on these bytes, with the hints and the claims of the sample."""
    sample = read_certificate(certificate())
    return confirm(data, hints_for(sample, Limits()), claims_of(sample), Limits())


def changed(old, new):
    text = json.dumps(certificate())
    assert old in text
    return text.replace(old, new, 1).encode()


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_the_reader_takes_each_encoding(encoding, mark):
    text = json.dumps(certificate(['é\u2022"', "\U0001f600\\", "\u2222"]), ensure_ascii=False, indent="\t")
    assert ask((mark + text).encode(encoding))["robustness"] == "4/3"


@pytest.mark.parametrize(
    "four", ["4.0", "0.4e1", "400E-2", "0.04e+02", '"4"', '"12/3"', '"4e0"', r'"\u0034"']
)
def test_the_reader_takes_each_spelling_of_a_number(four):
    assert ask(changed('"predicted_makespan": 4', f'"predicted_makespan": {four}'))["predicted_makespan"] == 4


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(
            ("[4, 2, 1]", f"[{four}, 2, 1]")
            for four in ["04", "+4", "4.", "4e", "NaN", "true", "null", "[4]"]
        ),
        *(("[4, 2, 1]", f'["{four}", 2, 1]') for four in ["4/0", "4.0/1", "-4/-1", " 4", "4/01", "٤"]),
        ("[4, 2, 1]", "[4.0000000000000000000000001, 2, 1]"),
        ("[4, 2, 1]", "[4, 2, 1,]"),
        ("[4, 6, 2]", "[4, 6]"),
        ("[4, 6, 2]", "[4, 6, 2, 0]"),
        ("[0, 1, 1]", "[0, 1]"),
        ("[0, 1, 1]", "[0, 1, 1.0]"),
        ('"count": 2', '"count": 2, "count": 2'),
        ('"count": 2', r'"count": 2, "\u0063ount": 3'),
        ('"count": 2', '"count": 2, "speed": [1, 9]'),
        ('"count": 2', '"count": 2.5'),
        ('"count": 2', '"count": 2, "speeds": [1, 9]'),
        ('"upper": [4', '"eligible": [[1, 1], null, null], "upper": [4'),
        ('"interval"', '"interval", "budget": 0'),
        ('"interval"', '"weighted-binary", "budget": 9'),
        ('"schedcert/1"', '"schedcert/2"'),
        ('"robust_makespan": 8, ', ""),
        ("}]}}}", "}]}}} 1"),
    ],
)
def test_lean_refuses_what_a_faulty_reader_in_python_might_let_by(old, new):
    with pytest.raises(Refused):
        ask(changed(old, new))
