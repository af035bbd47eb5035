"""The `certify` command: its files, its messages and its exit codes."""

import csv
import json
import os
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from algorithms import pipeline
from algorithms.cli import main
from certificates import load_certificate
from tests.support.instances import CASES
from verifier.cli import main as verify

NAMES = ["=1+1", "plain, with a comma", "-x", "'@quoted", "é\nnext", "f", "g"]
INSTANCE = {
    "format": "schedcert-instance/1",
    "machines": {"count": 3},
    "jobs": {"name": NAMES, "predicted": [1, 1, 1, 2, 2, 2, 3], "upper": [9, 9, 9, 2, 2, 2, 3]},
    "uncertainty": {"kind": "cardinality", "budget": 2},
}
TRADE_OFF = {
    "format": "schedcert-instance/1",
    "machines": {"count": 2},
    "jobs": {"predicted": [2, 1, 1], "upper": [2, 5, 5]},
    "uncertainty": {"kind": "interval"},
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    put(INSTANCE)


def put(instance):
    Path("in.json").write_text(json.dumps(instance))


def files():
    return {str(path): path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_known_optima_are_proved(case):
    put(case["instance"])
    assert main(["in.json", "--time-limit", "600"]) == 0
    assert verify(["certificate.json", "--require-optimal", "--engine", "exact"]) == 0
    certificate = load_certificate("certificate.json")
    assert certificate.claims.predicted_optimum.lower == Fraction(case["predicted_optimum"])
    if "robust_optimum" in case:
        assert certificate.claims.robust_optimum.lower == Fraction(case["robust_optimum"])
    else:
        for budget, optimum in enumerate(case["robust_optimum_by_budget"], 1):
            entry = [entry for entry in certificate.evidence.budgets if entry.budget <= budget][-1]
            assert entry.lower.bound == Fraction(optimum)


def test_a_table_becomes_a_certificate_that_both_engines_accept(capsys):
    Path("runs.csv").write_text("test,mon,tue,wed\na,4,5,9\nb,3,3,3\nc,1,,7\nd,2.5,2,2\n")
    flags = ["--history", "--machines", "2", "--budget", "1", "-o", "out.json", "--write-instance", "i.json"]
    assert main(["runs.csv", *flags]) == 0
    assert capsys.readouterr().out.startswith("VERIFIED  out.json")
    assert (
        verify(["out.json", "--instance", "i.json", "--max-consistency", "2", "--max-robustness", "3"]) == 0
    )
    assert json.loads(Path("out.json").read_text())["derivation"]["theorem"] == "open-question-whole"


def test_an_assignment_holds_no_formula_and_reads_back(capsys):
    assert main(["in.json", "--assignment", "plan.csv"]) == 0
    schedule = load_certificate("certificate.json").schedule
    with open("plan.csv", newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    assert header == ["job", "machine"]
    assert [name for name, _ in rows] == ["'=1+1", NAMES[1], "'-x", "''@quoted", "é\\nnext", *NAMES[5:]]
    assert [int(machine) for _, machine in rows] == schedule

    assert main(["in.json", "--schedule", "plan.csv", "-o", "again.json"]) == 0
    assert load_certificate("again.json").schedule == schedule
    assert "no theorem stands behind these ratios" in capsys.readouterr().err


def test_a_poor_schedule_is_certified_as_it_is():
    Path("plan.json").write_text(json.dumps([0] * 7))
    Path("real.json").write_text(json.dumps([2, 1, 1, 2, 2, 2, 3]))
    assert main(["in.json", "--schedule", "plan.json", "--realised", "real.json"]) == 0
    certificate = load_certificate("certificate.json")
    assert certificate.claims.consistency == 3
    realised = certificate.realised
    assert (realised.makespan, realised.error, realised.ratio) == (13, 2, 12)


def test_a_model_without_a_theorem_says_so(capsys):
    put(INSTANCE | {"machines": {"count": 2, "speeds": [1, 2]}})
    assert main(["in.json"]) == 0
    assert "cardinality uncertainty on related machines" in capsys.readouterr().err
    assert "derivation" not in json.loads(Path("certificate.json").read_text())


def test_the_frontier(capsys):
    put(TRADE_OFF)
    assert main(["in.json", "--frontier", "points"]) == 0
    table = capsys.readouterr().out.splitlines()[-2:]
    assert [line.split()[1:4:2] for line in table] == [["1.000", "1.429"], ["1.500", "1.000"]]
    assert sorted(os.listdir("points")) == ["frontier-00.json", "frontier-01.json"]
    assert verify(["points", "--engine", "exact"]) == 0

    put(TRADE_OFF | {"machines": {"count": 3}})
    assert main(["in.json", "--frontier", "points"]) == 0
    assert "left over from an earlier run" in capsys.readouterr().err


EMPTY_POLYTOPE = {"kind": "polytope", "constraints": [{"jobs": [0], "coefficients": [1], "at_most": 0}]}


@pytest.mark.parametrize(
    ("change", "flags", "message"),
    [
        ({}, ["--lambda", "0"], "λ must be above 0"),
        ({}, ["--lambda=-1/2"], "λ must be above 0"),
        ({}, ["--time-limit", "inf"], "seconds from 0"),
        ({}, ["--algorithm", "threshold-split"], "try rebalancing, budget-to-interval"),
        ({}, ["--schedule", "missing.csv"], "missing.csv"),
        ({}, ["--max-jobs", "3"], "--max-jobs"),
        ({}, ["--max-file-bytes", "500"], "the certificate would not be readable"),
        ({}, ["-o", "./in.json"], "will not overwrite the input"),
        ({}, ["--assignment", "in.json"], "will not overwrite the input"),
        ({}, ["--assignment", "certificate.json"], "two outputs"),
        ({}, ["--assignment", "nowhere/plan.csv"], "no folder nowhere"),
        ({}, ["-o", "."], "it is a folder"),
        ({}, ["-o", ""], "name is empty"),
        ({}, ["--frontier", "in.json"], "not a folder"),
        ({}, ["--frontier", "new", "-o", "new/frontier-00.json"], "two outputs"),
        ({}, ["--frontier", "new", "--assignment", "x" * 300], "cannot write"),
        ({"uncertainty": EMPTY_POLYTOPE}, [], "empty"),
        ({"uncertainty": EMPTY_POLYTOPE}, ["--oracle", "polynomial"], "empty"),
        ({"jobs": {"predicted": [1, 2], "eligible": [[0], []]}}, [], "no eligible machine"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(change, flags, message, capsys):
    put(INSTANCE | change)
    Path("certificate.json").write_text("an earlier result")
    before = files()
    assert main(["in.json", *flags]) == 2
    output = capsys.readouterr()
    assert message in output.err
    assert not output.out
    assert files() == before


def test_an_input_is_known_by_any_of_its_names(capsys):
    os.symlink("in.json", "link.json")
    assert main(["in.json", "-o", "link.json"]) == 2
    assert "will not overwrite" in capsys.readouterr().err


def test_an_epsilon_that_is_not_certified_exits_1(capsys):
    sizes = [7**k % 1009 * 1000 + k for k in range(1, 14)]
    jobs = {"predicted": sizes + [0] * 13, "upper": sizes + [size * 10**12 for size in sizes]}
    put(TRADE_OFF | {"jobs": jobs})
    flags = ["--oracle", "polynomial", "--epsilon", "1e-9", "--time-limit", "0"]
    assert main(["in.json", *flags]) == 1
    assert "was not certified" in capsys.readouterr().err
    assert list(files()) == ["in.json"]


def test_a_false_certificate_is_never_written(monkeypatch, capsys):
    honest = pipeline.run

    def boastful(*arguments):
        outcome = honest(*arguments)
        claims = replace(outcome.certificate.claims, robustness=Fraction(1, 2))
        return replace(outcome, certificate=replace(outcome.certificate, claims=claims))

    monkeypatch.setattr(pipeline, "run", boastful)
    assert main(["in.json", "--assignment", "plan.csv"]) == 3
    assert "our own certificate is rejected" in capsys.readouterr().err
    assert list(files()) == ["in.json"]


@pytest.mark.parametrize(("flag", "text"), [("--help", "example:"), ("--version", "schedcert")])
def test_help_and_version(flag, text, capsys):
    with pytest.raises(SystemExit) as stopped:
        main([flag])
    assert stopped.value.code == 0
    assert text in capsys.readouterr().out


def test_a_certificate_sent_to_standard_output_stands_alone():
    command = [sys.executable, "-m", "algorithms.cli", "in.json", "-o", "/dev/stdout"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["kind"] == "schedule"
    assert "VERIFIED" in done.stderr


def test_start_up_imports_nothing_heavy():
    heavy = {"numpy", "highspy", "z3", "rich", "openpyxl"}
    code = f"import sys, algorithms.cli; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
