import re
import subprocess
import sys
from pathlib import Path

import yaml

from tests.support.claims import EXAMPLES, claim
from tests.support.samples import certificate, forged, save

CLAIM = '[[claim]]\nid = "square"\nkind = "inequality"\nvariables = {{ x = "real" }}\nshow = "x^2 >= {}"\n'
THEOREM = 'from proofs.language import *\n@theorem(show=variable("x", REAL)**2 >= {})\ndef t(proof): pass'


def outcomes(folder, *flags):
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-rA", *flags], cwd=folder, capture_output=True, text=True
    )
    return dict(line[::-1] for line in re.findall(r"^(PASSED|FAILED) (\S+)::", done.stdout, re.MULTILINE))


def test_files_are_collected_only_when_asked_for(tmp_path):
    save(tmp_path / "good.json", certificate())
    save(tmp_path / "bad.json", forged())
    save(tmp_path / "instance.json", certificate()["instance"])
    (tmp_path / "emptied.cert.json").write_text("")
    (tmp_path / "false.toml").write_text(CLAIM.format(1))
    (tmp_path / "squares.py").write_text(THEOREM.format(0))
    (tmp_path / "wrong.py").write_text(THEOREM.format(1))
    (tmp_path / "definitions.py").write_text("from proofs.language import *\n")
    assert outcomes(tmp_path) == {}
    assert outcomes(tmp_path, "-p", "proofs.pytest_plugin") == {
        "good.json": "PASSED",
        "bad.json": "FAILED",
        "emptied.cert.json": "FAILED",
        "false.toml": "FAILED",
        "squares.py": "PASSED",
        "wrong.py": "FAILED",
    }


def test_a_function_for_one_file_fails_no_other(tmp_path):
    keys = {
        "kind": '"algorithm"',
        "machines": '"identical"',
        "ratio": 1,
        "up_to": "{ machines = 1, jobs = 1 }",
    }
    (tmp_path / "by_id.toml").write_text(claim(keys))
    (tmp_path / "by_name.toml").write_text(claim(keys, "y", function='"lpt"'))
    flags = f"--claim-function=x={EXAMPLES / 'rules.py'}:lpt", f"--claim-functions={EXAMPLES / 'rules.py'}"
    assert list(outcomes(tmp_path, "-p", "proofs.pytest_plugin", *flags).values()) == ["PASSED"] * 2


def test_the_pre_commit_hooks_pick_their_files_and_run(tmp_path):
    save(tmp_path / "nightly.cert.json", forged())
    save(tmp_path / "package.json", {})
    (tmp_path / "claims.toml").write_text(CLAIM.format(0))
    (tmp_path / "pyproject.toml").write_text("")
    ran = {}
    for hook in yaml.safe_load((Path(__file__).parents[2] / ".pre-commit-hooks.yaml").read_text()):
        files = [path.name for path in tmp_path.iterdir() if re.search(hook["files"], path.name)]
        done = subprocess.run(
            [Path(sys.executable).parent / hook["entry"], *files], cwd=tmp_path, capture_output=True
        )
        ran[hook["id"]] = files, done.returncode
    assert ran == {"schedcert-verify": (["nightly.cert.json"], 1), "schedcert-audit": (["claims.toml"], 0)}
