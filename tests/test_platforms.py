"""The commands in the places where people run them: legacy code pages, notebooks, and a bare Python."""

import ast
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from certificates.spelling import spell
from tests.support.samples import certificate, forged, save

ROOT = Path(__file__).parents[1]
BIN = Path(sys.executable).parent


def run(*command, cwd=None, **environment):
    return subprocess.run(
        list(map(str, command)), capture_output=True, cwd=cwd, env=os.environ | environment, timeout=120
    )


@pytest.mark.parametrize("command", ["certify", "verify", "audit"])
def test_help_prints_in_a_legacy_code_page(command):
    done = run(BIN / command, "--help", PYTHONIOENCODING="cp1252")
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"usage:" in done.stdout and b"\\u" not in done.stdout


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_verdict_spells_out_what_the_code_page_lacks(tmp_path, encoding):
    path = save(tmp_path / "c.json", certificate())
    done = run(BIN / "verify", path, "--engine", "exact", PYTHONIOENCODING=encoding)
    text = done.stdout.decode(encoding)
    assert done.returncode == 0 and "\\" not in text
    assert ("≤ 1.334" if encoding == "cp437" else "<= 1.334") in text


def test_symbols_are_spelled_and_other_letters_keep_their_codes():
    text = "⌈λ⌉ ≤ 2⁹⁸·Γ₁, θ ∈ ℝ, 合"
    spelled = "".join(map(spell, text, " " + text))
    assert spelled == "ceil(lambda) <= 2^98*Gamma_1, theta in R, \\u5408"


def test_every_symbol_that_the_verifier_prints_has_a_spelling():
    texts = [
        node.value
        for path in (ROOT / "verifier").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    symbols = {character for text in texts for character in text if not character.isascii()}
    assert "≤" in symbols
    assert {symbol for symbol in symbols if "\\" in spell(symbol)} == set()


@pytest.mark.parametrize("spelling", [int, str])
def test_a_raised_limit_on_digits_is_the_only_limit(tmp_path, spelling):
    """Python has a limit of its own, at 4,300 digits."""
    huge = "1" + "0" * 4999
    text = json.dumps(
        {
            "format": "schedcert-instance/1",
            "machines": {"count": 2},
            "jobs": {"predicted": ["HUGE", 1, 2]},
            "uncertainty": {"kind": "interval"},
        }
    )
    source, written = tmp_path / "i.json", tmp_path / "c.json"
    source.write_text(text.replace('"HUGE"' if spelling is int else "HUGE", huge))
    assert run(BIN / "certify", source, "-o", written, "--max-digits", 6000).returncode == 0
    done = run(BIN / "verify", written, "--json", "--max-digits", 6000)
    assert done.returncode == 0 and f'"predicted_makespan": {huge},'.encode() in done.stdout
    for flags in ([], ["--max-digits", 4999]):
        done = run(BIN / "verify", written, *flags)
        assert done.returncode == 2 and b"digits in a number" in done.stdout


def test_the_one_file_verifier_needs_nothing_but_python(tmp_path):
    archive = tmp_path / "verify.pyz"
    made = run("make", "zipapp", f"ZIPAPP={archive}", f"PYTHON={sys.executable}", cwd=ROOT)
    assert made.returncode == 0, made.stderr

    def verify(path, *flags):
        return run(sys.executable, "-I", "-S", archive, path, *flags, cwd=tmp_path)

    assert verify(ROOT / "tests/verifier/corpus/version-1", "--engine", "exact").returncode == 0
    assert verify(save(tmp_path / "forged.json", forged()), "--engine", "exact").returncode == 1
    good, instance = (
        save(tmp_path / "c.json", certificate()),
        save(tmp_path / "i.json", certificate()["instance"]),
    )
    assert verify(good, "--engine", "exact", "--instance", instance).returncode == 0
    for flags, advice in [
        (["--instance", ROOT / "examples/nightly.csv"], b"--write-instance"),
        (["--instance", instance, "--machines", 2], b"--write-instance"),
        (["--html", "page.html"], b"install jinja2"),
    ]:
        done = verify(good, "--engine", "exact", *flags)
        assert done.returncode == 2 and advice in done.stderr
    done = verify(good)
    assert done.returncode != 0 and b"z3-solver" in done.stdout + done.stderr
