"""`example` claims, and the published claims and frozen keys of that kind and of online lower bounds."""

import re
from pathlib import Path

import pytest

import verifier
from proofs.claims.file import audit_claims
from proofs.cli import main
from tests.support.claims import EXAMPLES, claim, verified

DATA = Path(__file__).parents[3] / "data"
RULES = DATA / "papers" / "rules.py"
LPT = {"kind": '"example"', "function": '"lpt"', "ratio": '"7/6"'}
FIVE = "{ machines = 2, sizes = [3, 3, 2, 2, 2] }"
FAMILIES = """
def tuples(m): return {"machines": m, "sizes": (*[Fraction(1, m)] * (m * m - m), 1)}
def floats(m): return {"machines": m, "sizes": [1 / m]}
def raises(m): return lpt_family(m) if m != 3 else 1 / 0
def tossed(instance): return [__import__("random").randrange(1)] * 5
def nowhere(instance): return [9] * 5
"""


@pytest.fixture
def audited(runner, tmp_path):
    (tmp_path / "rules.py").write_text(RULES.read_text() + FAMILIES)

    def outcomes(*claims):
        (tmp_path / "claims.toml").write_text("".join(claims))
        return audit_claims(str(tmp_path / "claims.toml"), runner, {}, 600, str(tmp_path / "rules.py"))

    return outcomes


def published(name):
    claims = (DATA / "papers" / name).read_text().split("[[claim]]")
    return [f"[[claim]]{one}" for one in claims if re.search('kind = "(example|online-lower-bound)"', one)]


def test_the_published_claims_hold_by_certificates(audited):
    outcomes = audited(*published("true.toml"))
    assert [one.status for one in outcomes] == ["proved", "bounded", *["proved"] * 5]
    assert [len(one.files) for one in outcomes] == [1, 5, 1, 1, 1, 1, 1]
    assert all(verifier.verify_document(text) for one in outcomes for text in one.files.values())


def test_the_overstated_claims_are_caught(audited, tmp_path):
    example, sequence, search = audited(*published("false.toml"))
    claims = verified(example.files["certificate.json"], tmp_path).claims
    assert (example.status, claims.predicted_makespan, claims.predicted_optimum.lower) == ("refuted", 78, 66)
    assert (sequence.status, search.status) == ("undecided", "undecided")
    assert "sizes [1, 1, 2] go to machines [0, 1, 0], for a makespan of 3 against 2" in sequence.reason
    assert "A play escapes: sizes [" in search.reason


def test_the_frozen_keys_keep_their_meaning(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(DATA / "claims-online")
    flags = ["--functions", str(RULES), "--baseline", "baseline.json", "--export", str(tmp_path)]
    assert main(["frozen.toml", *flags, "--workers", "1"]) == 0
    assert "6 claims: 5 proved, 1 bounded." in capsys.readouterr().out
    assert verifier.verify(tmp_path / "graph" / "adversary.json")


def test_the_referees_file_has_no_mistake_and_runs_no_code_by_itself(check):
    outcomes = check((EXAMPLES / "referee.toml").read_text("utf-8"))
    assert [one.exit_code for one in outcomes] == [3, 3, 0, 3, 1]
    assert all("--functions" in one.reason for one in outcomes if one.exit_code == 3)


def test_each_relation_is_decided_exactly(audited):
    ratios = ['"7/6 - 1/10^30"', '"7/6"', '"7/6 + 1/10^30"', '"sqrt(49/36 + 1/10^9)"']
    for relation, codes in {"equal": [1, 0, 1, 1], "at-least": [0, 0, 1, 1], "at-most": [1, 0, 0, 0]}.items():
        keys = LPT | {"instance": FIVE, "relation": f'"{relation}"'}
        assert [one.exit_code for one in audited(*(claim(keys, ratio=one) for one in ratios))] == codes


def test_a_family_is_as_good_as_its_worst_member(audited):
    tuples, wrong, raises, both = audited(
        claim(LPT, function='"in_order"', family='"tuples"', m="[2, 3]", ratio='"2 - 1/m"'),
        claim(LPT, family='"lpt_family"', m="[2, 3, 4]"),
        claim(LPT, family='"raises"', m="[2, 3, 4]", relation='"at-least"'),
        claim(LPT, family='"raises"', m="[2, 3, 4]"),
    )
    assert (tuples.status, tuples.data["members"]["3"]["makespan"]) == ("bounded", "5/3")
    assert wrong.status == "refuted" and wrong.reason.startswith("At m = 3: Its makespan is 11 ")
    assert raises.status == "undecided" and "At m = 3: The family raised ZeroDivisionError" in raises.reason
    assert both.status == "refuted" and both.reason.startswith("At m = 4")


@pytest.mark.parametrize(
    ("keys", "code", "words"),
    [
        ({}, 2, 'the key "instance" is missing'),
        ({"family": '"tuples"'}, 2, 'the key "m" is missing'),
        ({"family": '"tuples"', "m": "[]"}, 2, 'key "m" (line 7, column 5)'),
        ({"family": '"gone"', "m": 2}, 2, 'key "family" (line 6, column 10): the family cannot be loaded'),
        ({"family": '"floats"', "m": 2}, 2, "0.5, a float; use Fraction"),
        ({"instance": "{ machines = 2, sizes = [1, -1] }"}, 2, 'key "instance.sizes[1]"'),
        ({"instance": FIVE, "ratio": '"1/(m - 2)"'}, 2, "no value at m = 2"),
        ({"instance": FIVE, "function": '"nowhere"'}, 3, "cannot run on machine 9"),
        ({"instance": FIVE, "function": '"tossed"', "ratio": 2}, 3, "draws random numbers of its own"),
        ({"instance": "{ machines = 2, sizes = [0, 0] }"}, 3, "both 0, so there is no ratio"),
        ({"instance": FIVE, "function": None}, 3, "No function was named"),
    ],
)
def test_a_fault_is_named(audited, keys, code, words):
    (outcome,) = audited(claim(LPT | keys))
    assert outcome.exit_code == code and words in outcome.reason, outcome.reason
