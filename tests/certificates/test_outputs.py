"""No command replaces a file that it read, and no broken standard stream changes a verdict."""

import os
import py_compile
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from algorithms.cli import main as certify
from proofs import cli
from verifier.cli import main as verify

CASES = Path(__file__).parents[1] / "data/wrong-verdicts/certificates"
GOOD, BAD = CASES / "s4-unaffordable.json", CASES / "wrong-rules/capacity-hint-too-low.json"
FILES = {
    "jobs.txt": "2\n3\n3 2 2\n",
    "jobs.schedule": "0 1 1\n",
    "table.csv": "instance,value\njobs.txt,4\n",
    "optima.toml": '[[claim]]\nid = "t"\nkind = "optimum"\ntable = "table.csv"\nschedule = "*.schedule"\n',
    "slip.toml": '[[claim]]\nid = "t"\nkind = "optimum"\ntable = "table.csv"\ndecimls = 1\n',
    "ratio.toml": '[[claim]]\nid = "r"\nkind = "algorithm"\nfunction = "rule"\nmachines = "identical"\n'
    "ratio = 2\nup_to = { machines = 2, jobs = 1 }\n",
    "rules.py": "from helper import FIRST\ndef rule(instance):\n    return [FIRST]\n",
    "helper.py": "FIRST = int(open('first.txt').read())\n",
    "first.txt": "0",
    "proof.py": "import helper\nfrom proofs.language import *\nx = variable('x', REAL)\n"
    "@theorem(show=x <= x)\ndef same(proof):\n    print('proving', flush=True)\n",
}


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SCHEDCERT_CACHE", "")
    for name, text in FILES.items():
        Path(name).write_text(text)
    py_compile.compile("helper.py")  # an import then opens the bytecode alone
    os.link("table.csv", "hard")
    os.symlink("jobs.txt", "soft")
    os.mkdir("out")
    shutil.copy(GOOD, "out/manifest.json")
    shutil.copy("jobs.txt", "out/frontier-00.json")


def audit(arguments):
    return cli.main([*arguments, "--workers", "1", "--time-limit", "20"])


@pytest.mark.parametrize(
    ("command", "line", "at_once"),
    [
        (audit, "optima.toml --write-baseline table.csv", True),
        (audit, "optima.toml --junit jobs.schedule", True),
        (audit, "slip.toml --junit table.csv", True),
        (audit, "optima.toml --junit hard", True),
        (audit, "optima.toml --html soft", True),
        (audit, "ratio.toml --functions rules.py --junit rules.py", True),
        (audit, "optima.toml --functions rules --junit rules.py", True),
        (audit, "proof.py --junit helper.py", False),
        (audit, "ratio.toml --functions rules.py --junit first.txt", False),
        (verify, "out --junit out/manifest.json", True),
        (verify, "out/manifest.json --export out", True),
        (verify, "out/manifest.json --instance jobs.txt --junit soft", True),
        (certify, "out/frontier-00.json --frontier out", True),
    ],
)
def test_no_input_is_replaced(command, line, at_once, capsys):
    before = contents()
    assert command(line.split()) == 2
    printed = capsys.readouterr()
    assert "will not overwrite the input" in printed.err and (printed.out == "") == at_once
    assert contents() == before


def test_an_export_neither_replaces_nor_removes_an_input(capsys):
    os.mkdir("out/same")
    Path("out/same/derivation.jsonl").write_text("0")
    Path("helper.py").write_text("open('out/same/derivation.jsonl').close()\n")
    before = contents()
    assert audit(["proof.py", "--export", "out", "--junit", "new.xml"]) == 2
    assert "will not overwrite" in capsys.readouterr().err and contents() == before
    assert audit(["proof.py", "--export", "other"]) == 0
    Path("helper.py").write_text("open('other/same/derivation.jsonl').close()\n")
    Path("proof.py").write_text(FILES["proof.py"].replace("x <= x", "x < x"))
    assert audit(["proof.py", "--export", "other"]) == 1
    assert Path("other/same/derivation.jsonl").exists() and not Path("other/same/queries.txt").exists()


def test_earlier_outputs_and_a_baseline_are_replaced():
    line = ["proof.py", "--export", "out", "--junit", "out/r.xml", "--write-baseline", "b.json"]
    assert audit(line) == audit([*line, "--baseline", "b.json"]) == 0


@pytest.mark.skipif(sys.platform != "linux", reason="needs a folder that not even root can write")
@pytest.mark.parametrize("place", ["/proc/report", "jobs.txt/report", "x" * 300])
@pytest.mark.parametrize(
    ("command", "line"),
    [
        (audit, "proof.py --junit"),
        (audit, "proof.py --export"),
        (verify, "out/manifest.json --html"),
        (verify, "out/manifest.json --export"),
        (certify, "jobs.txt -o"),
        (certify, "jobs.txt --frontier"),
    ],
)
def test_an_unwritable_output_is_found_before_the_work(command, line, place, capsys, monkeypatch):
    monkeypatch.setattr("algorithms.cli._read", None)
    assert command([*line.split(), place]) == 2
    assert capsys.readouterr().out == ""


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(
    ("line", "code"),
    [
        (f"verify {GOOD} --engine exact >/dev/full", 3),
        (f"verify {GOOD} --engine exact >/dev/full 2>/dev/full", 3),
        (f"verify {GOOD} --engine exact >&- 2>&- <&-", 0),
        (f"verify {GOOD} --engine exact >&$PIPE", 3),
        (f"verify {BAD} --engine exact >/dev/full", 1),
        ("verify missing.json >/dev/full", 2),
        ("verify --help >/dev/full", 3),
        ("verify --help >&-", 0),
        ("verify --wrong 2>/dev/full", 2),
        ("certify --version >&$PIPE", 3),
        ("certify missing.csv 2>/dev/full", 2),
        ("audit --time-limit 0 2>&-", 2),
        ("audit proof.py 2>/dev/full", 0),
        ("audit proof.py >&- 2>&-", 0),
    ],
)
def test_a_broken_stream_is_no_verdict(line, code):
    name, rest = line.split(" ", 1)
    unread, pipe = os.pipe()
    os.close(unread)
    start = f"'{sys.executable}' -c 'from certificates import launch; raise SystemExit(launch.{name}())'"
    environment = {
        "PYTHONPATH": str(Path(__file__).parents[2]),
        "PIPE": str(pipe),
        "PATH": os.environ["PATH"],
    }
    done = subprocess.run(["bash", "-c", f"{start} {rest}"], env=environment, pass_fds=[pipe])
    os.close(pipe)
    assert done.returncode == code
