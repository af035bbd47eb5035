"""A theorem is only as good as its statement, so the specification itself is run and refuted."""

import json
import re
import subprocess
from fractions import Fraction
from itertools import product
from pathlib import Path

from certificates import read_instance
from tests.support.brute import Brute
from tests.support.lean import needs_lean
from verifier.lean.build import HERE, sources

TESTS = Path(__file__).parent
CASES = [json.loads(line) for line in (TESTS.parents[1] / "data/optima.jsonl").read_text().splitlines()]


def run_lean(folder, modules, script, *arguments):
    """As one file, which needs no build."""
    texts = [(HERE / f"Schedcert/{name}.lean").read_text() for name in modules]
    text = re.sub(r"^import .*", "", "\n".join([*texts, (TESTS / script).read_text()]), flags=re.MULTILINE)
    (folder / script).write_text(f"import Std.Data.HashMap\n{text}")
    command = ["lean", "-DwarningAsError=true", *["--run"] * bool(arguments), folder / script, *arguments]
    done = subprocess.run(command, cwd=HERE, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def points(instance):
    """Every corner of the box, the set's own vertices, and one point past the box."""
    brute = Brute(instance)
    lower, upper = (brute.true_sizes(rows, instance.unit) for rows in (instance.lower, instance.upper))
    rows = list(zip(lower, upper, strict=True))
    found = [
        [[ends[up][job] for job, up in enumerate(corner)] for ends in rows]
        for corner in product((0, 1), repeat=instance.job_count)
    ]
    found.append([[size + 1 for size in row] for row in upper])
    if instance.kind in ("weighted-fractional", "polytope"):
        found += brute.scenarios(None)
    written = ([list(map(str, times)) for times in zip(*sizes, strict=True)] for sizes in found)
    return [jobs if instance.unrelated else [times[0] for times in jobs] for jobs in written]


@needs_lean
def test_the_definitions_give_the_known_optima(tmp_path):
    lines = [case | {"points": points(read_instance(case["instance"]))} for case in CASES]
    (tmp_path / "cases").write_text("\n".join(map(json.dumps, lines)))
    found = run_lean(tmp_path, ["Spec", "Json", "Reader"], "Optima.lean", tmp_path / "cases").splitlines()
    for case, line in zip(CASES, found, strict=True):
        known = [
            case["predicted_optimum"],
            *(case.get("robust_optimum_by_budget") or [case["robust_optimum"]]),
        ]
        assert list(map(Fraction, line.split())) == list(map(Fraction, known)), case["name"]


@needs_lean
def test_false_claims_are_false(tmp_path):
    run_lean(tmp_path, ["Spec"], "FalseClaims.lean")


def test_nothing_is_taken_on_trust_or_replaced_when_it_is_compiled():
    banned = r"\b(sorry|admit|axiom|native_decide|implemented_by|extern|unsafe|skipKernelTC)\b|\+\s*native"
    for path in sources():
        code = re.sub(r"/-.*?-/|--[^\n]*", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
        assert not re.search(banned, code), path.name


def test_the_specification_is_short_and_stands_alone():
    lines = (HERE / "Schedcert/Spec.lean").read_text(encoding="utf-8").splitlines()
    assert len(lines) <= 200 and not any(line.startswith("import") for line in lines)
