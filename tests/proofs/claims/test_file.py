"""Reading a claims file, `optimum` claims, and the outputs."""

import json
from pathlib import Path

import pytest

import verifier
from certificates import Malformed
from proofs import cli
from proofs.claims.entries import read_entries
from tests.support.claims import EXAMPLES, SEVEN_JOBS, TRADEOFF, TRUE, claim, verified

VERSION_1 = Path(__file__).parents[2] / "data" / "claims-v1"


def test_a_version_1_file_keeps_its_meaning_and_exports_every_kind(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("SCHEDCERT_CACHE", "")
    command = [str(VERSION_1 / "frozen.toml"), "--function", f"rule={EXAMPLES / 'rules.py'}:lpt", "--json"]
    command += ["--baseline", str(VERSION_1 / "baseline.json"), "--export", str(tmp_path), "--workers", "1"]
    assert cli.main(command) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["differences"] == []
    assert [(one["kind"], one["status"]) for one in report["claims"]] == [
        ("inequality", "proved"),
        ("optimum", "proved"),
        ("optimum", "refuted"),
        ("tradeoff", "bounded"),
        ("algorithm", "refuted"),
    ]
    exported = [
        path for one in report["claims"] for name in one["files"] for path in tmp_path.glob(f"*/{name}")
    ]
    exported = [path for path in exported if path.name != "inequality.json"]
    assert len(set(exported)) == 3 and all(verifier.verify(path, engine="exact") for path in set(exported))
    assert list(tmp_path.glob("queries/*.smt2"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends_change_nothing(check, encoding):
    assert check(TRUE.replace("\n", "\r\n").encode(encoding)) == check(TRUE)
    assert check(TRUE)[0].status == "proved"


def test_a_stray_byte_gets_advice_that_can_be_followed(check):
    with pytest.raises(Malformed, match=r"line 5: .* save the file as UTF-8"):
        check(TRUE.replace("fine", "≤ ≥ λ").encode() + b"# caf\xe9\n")


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        (claim({"kind": '"inequality"', "show": '"1 <= 2 +* 3"'}), 'key "show", column 9', 'found "*"'),
        (
            claim({"kind": '"inequality"', "show": '"1<2"', "assume": '["1<2", "1 < z"]'}),
            '"assume[1]", column 5',
            '"z"',
        ),
        (claim({"kind": '"inequality"', "shw": '"1 < 2"'}), 'key "shw" (line 8, column 7)', 'mean "show"'),
        (claim({"kind": '"inequality"', "show": '"1 < 2'}), 'key "show"', "line 8, column 14"),
        (
            claim({"kind": '"inequality"', "show": '"1<2"', "variables": '{ a = "int" }'}),
            "variables.a",
            "integer",
        ),
        (claim({"kind": '"lemma"'}), 'key "kind" (line 7, column 8)', "one of inequality"),
        (claim({}), "", '"kind" is missing'),
        (claim({"kind": '"optimum"', "instance": '"gone.txt"', "value": 1}), 'key "instance"', "no file"),
        (
            claim({"kind": '"optimum"', "instance": '"seven.txt"', "value": "true"}),
            'key "value"',
            "found true",
        ),
        (claim({"kind": '"optimum"', "instance": '"seven.txt"', "value": "nan"}), 'key "value"', "found nan"),
        (claim(TRADEOFF | {"lambda": "[1, 0]"}), 'key "lambda[1]"', "above 0"),
        (claim(TRADEOFF | {"lambda": "-0.5"}), 'key "lambda"', "above 0"),
        (claim(TRADEOFF | {"lambda": "[]"}), 'key "lambda"', "found 0"),
        (claim(TRADEOFF | {"lambda": None}), 'key "consistency"', "needs values for lam"),
        (claim(TRADEOFF, robustness='"1/(lam - 1)"'), 'key "robustness"', "lam = 1: it divides by 0"),
        (claim(TRADEOFF, robustness='"3 - m - n"'), 'key "robustness"', "below 0"),
        (claim(TRADEOFF, robustness='"log(m - 1)"'), 'key "robustness"', "m = 1"),
        (
            claim(TRADEOFF, up_to="{ machines = 2, jobs = 0, budget = 1 }"),
            '"up_to.jobs" (line 13, column 32)',
            "from 1",
        ),
        (claim(TRADEOFF, up_to="{ machines = 2, jobs = 2 }"), 'key "up_to"', '"budget" is missing'),
        (
            claim(TRADEOFF, machines='"related"', uncertainty='"oblivious"'),
            'key "uncertainty"',
            "not defined",
        ),
        (claim(TRADEOFF, function='"lpt"'), 'key "function"', "no such key"),
    ],
)
def test_a_mistake_has_its_place_and_hides_nothing(check, text, place, cause):
    before, wrong, after = check(TRUE + text + TRUE)
    assert before.status == after.status == "proved"
    assert (wrong.id, wrong.exit_code) == ("x", 2)
    assert 'claim "x"' in wrong.reason and place in wrong.reason and cause in wrong.reason


@pytest.mark.parametrize(
    "text", ["[claim]\nid = 1", "[[claims]]\nid = 1", "claim = [3]", "a = " + "[" * 5000]
)
def test_a_file_of_the_wrong_shape_never_passes(check, text):
    assert [one.exit_code for one in check(text)] == [2]


@pytest.mark.parametrize(
    ("value", "status"), [(9, "proved"), ('"18/2"', "proved"), (8, "refuted"), (10, "refuted")]
)
def test_an_optimum_has_a_certificate_either_way(check, tmp_path, value, status):
    (outcome,) = check(claim({"kind": '"optimum"', "instance": '"seven.txt"', "value": value}))
    bracket = verified(outcome.files["certificate.json"], tmp_path).claims.predicted_optimum
    assert (outcome.status, bracket.lower, bracket.upper) == (status, 9, 9)


def test_decimals_are_read_exactly(check, tmp_path):
    (tmp_path / "jobs.csv").write_text("name,predicted,upper\na,0.1,5\nb,0.2,5\n")
    keys = {"kind": '"optimum"', "instance": '"jobs.csv"', "machines": 1}
    values = ["0.3", "+3_0e-2", "0.30000000000000004", "0.3000000000000000000001"]
    outcomes = check("".join(claim(keys, value=value) for value in values))
    assert [one.status for one in outcomes] == ["proved", "proved", "refuted", "refuted"]


@pytest.mark.parametrize(("separator", "encoding"), [(",", "utf-8"), (";", "utf-8-sig"), ("\t", "utf-16")])
def test_a_table_stands_for_many_claims(check, tmp_path, separator, encoding):
    rows = "Table 3\nFile,jobs,Optimum\nseven.txt,7,9\ngone.txt,7,9\n\nseven.txt,7,n/a\nseven.txt,7,10\n"
    (tmp_path / "optima.csv").write_text(rows.replace(",", separator), encoding, newline="\r\n")
    outcomes = check(claim({"kind": '"optimum"', "table": '"optima.csv"'}))
    assert [(one.id, one.exit_code) for one in outcomes] == [
        ("x/seven.txt", 0),
        ("x/gone.txt", 2),
        ("x/seven.txt#2", 2),
        ("x/seven.txt#3", 1),
    ]
    assert 'row 4, column "File"' in outcomes[1].reason and 'row 6, column "Optimum"' in outcomes[2].reason


def test_no_time_leaves_every_kind_undecided(check, tmp_path):
    (tmp_path / "optima.csv").write_text("name,best\nseven.txt,10\n")
    outcomes = check((VERSION_1 / "frozen.toml").read_text("utf-8"), seconds=1e-9, rule="rules:lpt")
    assert [one.exit_code for one in outcomes] == [3] * 5
    assert all("time limit" in one.reason and one.digest for one in outcomes)


def test_the_command_reports_exports_and_compares(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("SCHEDCERT_CACHE", "")
    path, baseline = tmp_path / "claims.toml", str(tmp_path / "baseline.json")
    (tmp_path / "seven.txt").write_text(SEVEN_JOBS)
    path.write_text(TRUE + claim({"kind": '"optimum"', "instance": '"seven.txt"', "value": 8}), "utf-8")
    command = [str(path), "--workers", "1"]
    assert (
        cli.main([*command, "--json", "--export", str(tmp_path / "out"), "--write-baseline", baseline]) == 1
    )
    assert [one["status"] for one in json.loads(capsys.readouterr().out)["claims"]] == ["proved", "refuted"]
    assert verifier.verify(tmp_path / "out/x/certificate.json", engine="exact")
    assert (tmp_path / "out/fine/inequality.json").exists()
    path.write_text(path.read_text("utf-8").replace("1 ≤ 2", "(1)<=2.0"), "utf-8")
    assert cli.main([*command, "--baseline", baseline]) == 0
    path.write_text(path.read_text("utf-8").replace("2.0", "3"), "utf-8")
    assert cli.main([*command, "--baseline", baseline]) == 1


@pytest.mark.parametrize(
    "line",
    [
        "a." * 20_000 + "b = 1",
        '"a" . ' * 20_000 + "'b' = 1",
        "[" + "a." * 20_000 + "b]",
        "[[" + "'a'." * 20_000 + "b]]",
        "x = { " + "a." * 20_000 + "b = 1 }",
        "x = " + "[" * 20_000,
        "x = " + "{ a = " * 20_000,
        'x = { y = """\\""" """", ' + "a." * 20_000 + "b = 1 }",
    ],
    ids=range(8),
)
def test_deep_keys_and_values_are_refused_before_the_toml_reader_sees_them(tmp_path, line):
    path = tmp_path / "claims.toml"
    harmless = "a." * 40 + "[" * 40
    path.write_text(f"[[claim]]\nnote = '''\n{harmless}''' # {harmless}\n[[claim]]\nid = 'deep'\n{line}\n")
    good, bad = read_entries(str(path))
    assert good.value == {"note": harmless}
    assert bad.malformed
    assert bad.reason.startswith('claim "deep"')
    assert bad.reason.endswith("nested too deeply, past 16 levels (at line 6)")
