"""The benchmark commands, on small data made here."""

import json
from pathlib import Path

import pytest

from benchmarks import comparison, durations, optima, scale
from benchmarks.__main__ import main
from certificates import read_instance
from certificates.kinds import KINDS


@pytest.fixture
def bench(tmp_path, capsys, monkeypatch):
    # The peers' processes find the package from the working folder.
    monkeypatch.chdir(Path(__file__).parents[2])

    def run(suite, *options):
        code = main([suite, str(tmp_path), "--output", str(tmp_path / "build"), *options])
        return code, *capsys.readouterr()

    return run


def test_a_suite_runs_beside_a_peer_and_resumes(bench, tmp_path, monkeypatch):
    (tmp_path / "pcmax").mkdir()
    (tmp_path / "pcmax/a.txt").write_text("p p_cmax 5 2\n3 3 2 2 2 0\n")
    (tmp_path / "pcmax/b.txt").write_text("p p_cmax 3 2\n5 5 5 0\n")
    (tmp_path / "pcmax/optima.csv").write_text("file,optimum\na.txt,6\nb.txt,9\n")
    monkeypatch.setattr(optima, "is_installed", lambda peer: peer == "highs")
    options = "--peers", "highs,cp-sat", "--peer-every", "2", "--workers", "2"
    code, output, progress = bench("pcmax", *options)
    assert code == 0
    assert len(progress.splitlines()) == 3
    for part in (
        "| schedcert | all | 2 of 2 |",
        "| highs | all | 1 of 1 |",
        "cp-sat was skipped",
        "accepts 2 of the 2 certificates",
        "schedcert b.txt (10 in",
    ):
        assert part in output
    assert "a.txt" not in output

    journal = tmp_path / "build/pcmax/results-10s.jsonl"
    journal.write_text(journal.read_text()[:-5])
    code, _, progress = bench("pcmax", *options)
    assert (code, len(progress.splitlines())) == (0, 1)
    assert bench("pcmax", *options)[2] == ""


def test_a_failed_run_is_reported_and_never_counts_as_closed(bench, tmp_path):
    (tmp_path / "disputed-x.txt").write_text("p p_cmax 3 2\n5 0\n")
    code, output, _ = bench("disputed", "--peers", "none")
    assert code == 1
    assert "| schedcert | all | 0 of 1 |" in output
    assert "certify exited with 2" in output


def test_missing_data_is_an_error(bench):
    code, _, errors = bench("rcmax")
    assert code == 2
    assert "no file matches" in errors


def test_durations_sets_four_methods_side_by_side(bench, tmp_path):
    (tmp_path / "durations").mkdir()
    rows = "".join(f"t{job},{size},{size},{size}\n" for job, size in enumerate([7, 7, 6, 6, 5, 5, 4, 4, 4]))
    (tmp_path / "durations/made.csv").write_text("test,a,b,c\n" + rows)
    code, output, _ = bench("durations", "--only", "m4-b3")
    assert code == 0
    # This is the worst case of LPT: 15 against 12.
    assert "| made | 4 | 3 | 1.000 / 1.000 |" in output
    assert "| 1.250 / 1.250 | 1.250 / 1.250 |" in output


def test_the_backtest_plans_on_earlier_runs_and_measures_on_the_next(bench, tmp_path):
    (tmp_path / "durations").mkdir()
    rows = "".join(f"t{job},{size},{size},{size}\n" for job, size in enumerate([7, 7, 6, 6, 5, 5, 4, 4, 4]))
    (tmp_path / "durations/mine.csv").write_text(f"test,a,b,c\n{rows}new,,,99\ngone,99,99,\n")
    code, output, _ = bench("backtest", "--only", "mine-run3-m4")
    assert code == 0
    assert "| mine | 1 | 1.000 / 1.000 | 1.250 / 1.250 | 1.250 / 1.250 | 1.333 / 1.333 |" in output


def test_a_shortfall_is_laid_on_the_schedule_or_the_bound():
    claims = {
        "predicted_makespan": 110,
        "predicted_optimum": {"lower": 100, "upper": 100},
        "robust_makespan": 110,
        "robust_optimum": {"lower": 100, "upper": 109},
    }
    assert durations.shortfall({"schedcert": claims}) == "predicted schedule, robust bound"


def test_scale_compares_two_sizes(bench, tmp_path):
    code, output, _ = bench("scale", "--only", "interval", "--jobs", "200", "--time-limit", "1")
    assert code == 0
    assert "Growth from 20 to 200 jobs" in output
    certificate = json.loads((tmp_path / "build/scale/interval-200.certificate.json").read_text())
    assert len(certificate["schedule"]) == 200


@pytest.mark.parametrize("kind", KINDS)
def test_generated_instances_are_well_formed(kind):
    instance = read_instance(scale.generate(kind, 30, 2))
    assert (instance.kind, instance.job_count) == (kind, 30)


def test_a_schedule_is_set_against_the_best_published(bench, tmp_path):
    (tmp_path / "etc").mkdir()
    for name in "abc":
        (tmp_path / f"etc/{name}.txt").write_text("3 2 0\n1.5\n9.5\n9.5\n2.04\n0.25\n9.5\n")
    (tmp_path / "etc/best.csv").write_text("file,best\na.txt,2.0\nb.txt,2.04\nc.txt,1.7\n")
    code, output, _ = bench("etc", "--peers", "none")
    assert code == 0
    assert "| a.txt | 2.0 | 2.000% | 2.000% |" in output
    assert "or better: 1 of 3.\n\nBounds that exclude it: c.txt." in output


def test_everyday_resumes_faults_a_peer_and_leaves_its_certificate_to_replay(bench, tmp_path):
    case = "--only", "identical_interval_40", "--seed", "3", "--time-limit", "1"
    code, output, progress = bench("everyday", *case)
    assert (code, len(progress.splitlines())) == (0, 1)
    assert "| interval | 1 of 1 | 1 | 0 | 0 | 0.00% | 0.00% |" in output

    folder = tmp_path / "build/everyday-3"
    wrong = {"lower": "1", "upper": "2", "seconds": 1}
    with (folder / "results-1s.jsonl").open("a") as journal:
        journal.write("\n" + json.dumps(["highs identical_interval_40.json", wrong]))
    code, output, progress = bench("everyday", *case, "--peers", "highs")
    assert (code, progress) == (1, "")
    assert "Failed: highs identical_interval_40.json: its schedule 2 is below our proved bound" in output

    certificate = folder / "identical_interval_40.certificate.json"
    written = certificate.stat().st_mtime_ns
    assert bench("replay", *case)[0] == 0
    assert list(tmp_path.rglob("*.certificate.json")) == [certificate]
    assert certificate.stat().st_mtime_ns == written


def test_widths_are_counted_exactly_and_a_failure_is_never_a_win():
    ours = [{"lower": 100, "upper": upper} for upper in (100, 101, 103, 104)] + [{"error": "no"}]
    assert list(optima.summary(ours).values())[:6] == ["1 of 5", 2, 2, 1, "3.00%", "infinite"]
    theirs = [(100, 100), (101, 101), (0, None), (90, 102), (0, None)]
    theirs = [{"lower": lower, "upper": upper} for lower, upper in theirs]
    assert list(optima.tally(ours, theirs).values()) == ["3 of 5", "3 of 5", "3 of 5"]


@pytest.mark.parametrize(
    ("lower", "upper", "faults"),
    [("11", None, []), ("0", "10", []), ("23/2", None, ["its bound"]), ("0", "19/2", ["its schedule"])],
)
def test_a_peer_outside_our_bracket_is_a_fault(lower, upper, faults):
    found = comparison.contradictions({"lower": 10, "upper": 11}, {"lower": lower, "upper": upper})
    assert [" ".join(fault.split()[:2]) for fault in found] == faults
