"""Files shaped after real exports and public bug reports. `cases.json` has their model-labelled answers."""

import argparse
import csv
import json
from fractions import Fraction
from pathlib import Path

import pytest

from algorithms.cli import main
from algorithms.readers import read_from_flags
from certificates import Limits, Malformed, load_certificate, write_instance
from certificates.input_flags import add_input_flags
from verifier.cli import main as verify_main

FOLDER = Path(__file__).parents[2] / "data/recorded"
CASES = {case["file"]: case for case in json.loads((FOLDER / "cases.json").read_bytes())}
REFUSED = {
    "sacct-default.txt": "without Elapsed",
    "sacct-no-jobid.txt": "only JobID tells steps from jobs",
    "sacct-cut-names-history.txt": 'cut the name "assemble_+"',
    "jest-mixed.xml": "--group-by: nothing shows the file",
    "matrix-by-machine.txt": "each line could be a machine's times for 6 jobs, or some of the 2 times",
    "dated-shards/*/*.xml": "two shards of a run, or two runs. Give --runs",
    "sharded-history/*.json": "two shards of a run, or two runs. Give --runs",
}
RUNS = {"dated-shards/*/*.xml": "2026-..-..", "sharded-history/*.json": "run[0-9]+"}


@pytest.fixture(autouse=True)
def _in_the_folder(monkeypatch):
    monkeypatch.chdir(FOLDER)


def paths(pattern):
    return sorted(map(str, Path().glob(pattern)))


def read(pattern, *more):
    parser = argparse.ArgumentParser()
    add_input_flags(parser)
    arguments, _ = parser.parse_known_args([*CASES[pattern]["flags"].split(), *more])
    return read_from_flags(paths(pattern), arguments, Limits())


@pytest.mark.parametrize("pattern", sorted(CASES.keys() - (REFUSED.keys() - RUNS.keys())))
def test_the_right_jobs(pattern):
    reading = read(pattern, *(["--runs", RUNS[pattern]] if pattern in RUNS else []))
    jobs, right = write_instance(reading.instance)["jobs"], CASES[pattern]["right"]
    sizes = [float(Fraction(size)) for size in jobs["predicted"]]
    found = {
        "jobs": len(sizes),
        "sizes": sizes,
        "total": sum(sizes),
        "upper_total": sum(map(Fraction, jobs.get("upper", jobs["predicted"]))),
        "names": jobs["name"],
        "runs": reading.runs and len(reading.runs.labels),
    }
    assert found.keys() & right.keys()
    assert {key: found[key] for key in right if key in found} == {k: right[k] for k in right if k in found}
    assert found["total"] in right.get("total_one_of", [found["total"]])
    assert max(sizes) <= right.get("makespan_at_most", max(sizes))


@pytest.mark.parametrize("pattern", REFUSED)
def test_a_doubt_stops_the_reading(pattern):
    with pytest.raises(Malformed) as caught:
        read(pattern)
    assert REFUSED[pattern] in str(caught.value)


@pytest.mark.parametrize(
    ("pattern", "claim", "makespan"),
    [("dated-shards/*/*.xml", "predicted_makespan", 50), ("sharded-history/*.json", "robust_makespan", 80)],
)
def test_shards_of_several_runs(tmp_path, pattern, claim, makespan):
    flags, saved = [*CASES[pattern]["flags"].split(), "--runs", RUNS[pattern]], str(tmp_path / "c.json")
    assert main([*paths(pattern), *flags, "-o", saved]) == 0
    assert getattr(load_certificate(saved).claims, claim) == makespan
    files = [f"--instance={path}" for path in paths(pattern)]
    assert verify_main([saved, "--engine", "exact", *files, *flags]) == 0


def test_a_plan_of_awkward_names_reads_back(tmp_path):
    plan, line = tmp_path / "plan.csv", ["names.json", "-o", str(tmp_path / "c.json")]
    assert main([*line, "--assignment", str(plan)]) == 0
    schedule = load_certificate(line[-1]).schedule
    for separator in ",;":
        rows = csv.reader(plan.read_text().splitlines(), delimiter=separator)
        assert not any(cell.lstrip().startswith("=") for row in rows for cell in row)
    assert main([*line, "--schedule", str(plan)]) == 0
    assert load_certificate(line[-1]).schedule == schedule
