"""Plans on recorded runs: the replay, the tie-break, and `--budget auto`."""

import random
import re
from itertools import product

import numpy as np
import pytest

from algorithms import TableOptions, certify, read_input
from algorithms.cli import main
from algorithms.history.replay import replay
from algorithms.loads import predicted_makespan, robust_makespan
from certificates import Malformed, load_certificate

KINDS = [None, "cardinality", "weighted-fractional", "weighted-binary"]


def saved(folder, times):
    lines = ["job,weight," + ",".join(f"run {run}" for run in range(len(times[0])))]
    lines += [f"j{job},{1 + job % 3}," + ",".join(map(str, each)) for job, each in enumerate(times)]
    (folder / "runs.csv").write_text("\n".join(lines))
    return folder / "runs.csv"


def read(folder, times, kind=None, **flags):
    options = TableOptions(ignore=[] if "weighted" in (kind or "") else ["weight"])
    return read_input(saved(folder, times), history=True, uncertainty=kind, options=options, **flags)


def spiky(rng, jobs, runs=5):
    return [[rng.choice([1, 1, 2, 3, 12]) for _ in range(runs)] for _ in range(jobs)]


def mean_makespan(times, schedule):
    loads = np.eye(max(schedule) + 1)[list(schedule)].T @ np.array(times)
    return loads.max(axis=0).mean()


def test_runs_past_the_worst_case_are_warned_of_with_the_least_budget(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    line = [str(saved(tmp_path, [[1, 1, 5]] * 6)), "--history", "--ignore", "weight", "--machines", "2"]
    assert main([*line, "--budget", "1", "--assignment", "plan.csv"]) == 0
    output, errors = capsys.readouterr()
    assert "Oldest first: 3; 3; 15" in output
    assert "warning: 1 of the 3 recorded runs would exceed the certified worst case of 7" in errors
    assert re.search(r"--budget (\d+) would cover", errors)[1] == "3"
    for budget in ("3", "auto"):
        assert main([*line, "--budget", budget, "--schedule", "plan.csv"]) == 0
        assert "warning" not in capsys.readouterr().err
        assert load_certificate("certificate.json").claims.robust_makespan == 15


@pytest.mark.parametrize("kind", KINDS[1:])
def test_the_automatic_budget_covers_every_run_on_every_schedule(tmp_path, kind):
    for seed in range(4):
        times = spiky(random.Random(seed), 5)
        instance, _ = read(tmp_path, times, kind, machines=2, budget="auto")
        for schedule in product(range(2), repeat=5):
            longest = (np.eye(2)[list(schedule)].T @ np.array(times)).max()
            assert robust_makespan(instance, list(schedule)) >= longest


@pytest.mark.parametrize("seed", range(6))
def test_among_equal_ratios_the_best_on_the_recorded_runs_is_taken(tmp_path, seed):
    times = spiky(random.Random(seed), 7)
    reading = read(tmp_path, times, machines=3, budget=1)
    instance, plain = reading.instance, certify(reading.instance).claims
    found = certify(instance, runs=reading.runs)
    assert found.claims.consistency <= plain.consistency and found.claims.robustness <= plain.robustness
    best = min(
        mean_makespan(times, schedule)
        for schedule in map(list, product([0], *[range(3)] * 6))
        if predicted_makespan(instance, schedule) <= plain.predicted_makespan
        and robust_makespan(instance, schedule) <= plain.robust_makespan
    )
    assert mean_makespan(times, found.schedule) == pytest.approx(best)


@pytest.mark.parametrize("kind", KINDS)
def test_jobs_that_are_slow_together_are_parted_at_no_cost(tmp_path, kind):
    # The instance cannot tell the 16 flaky jobs apart, but each run slows four of them.
    times = [[20 if job % 4 == run else 1 for run in range(5)] for job in range(16)]
    reading = read(tmp_path, times, kind, machines=4, budget=kind and 12)
    found = certify(reading.instance, runs=reading.runs, repeatable=True)
    assert replay(found, reading.runs) == [23, 23, 23, 23, 4]
    assert found.claims.robustness == found.claims.consistency == 1


@pytest.mark.parametrize("lam", ["1/20", 1, 50])
@pytest.mark.parametrize("machines", [{"machines": 4}, {"speeds": "1,2,1/2"}])
def test_the_plan_for_the_next_run_keeps_the_guarantee(tmp_path, lam, machines):
    reading = read(tmp_path, spiky(random.Random(1), 30), budget="auto", **machines)
    found = certify(reading.instance, runs=reading.runs, lam=lam, time_limit=0.3, repeatable=True)
    if "machines" in machines:
        assert found.claims.consistency <= found.derivation.consistency
        assert found.claims.robustness <= found.derivation.robustness
    assert max(replay(found, reading.runs)) <= found.claims.robust_makespan


def test_the_plan_for_the_next_run_follows_a_drift(tmp_path):
    # Half of the jobs grow and half shrink, so all have one median and one greatest time.
    steps = [10, 20, 30, 40, 50]
    reading = read(tmp_path, [steps] * 8 + [steps[::-1]] * 8, machines=4, budget="auto")
    schedule = certify(reading.instance, runs=reading.runs, repeatable=True).schedule
    assert sorted(schedule[:8]) == sorted(schedule[8:]) == [0, 0, 1, 1, 2, 2, 3, 3]


def test_runs_of_another_instance_are_refused(tmp_path):
    runs = read(tmp_path, [[1, 2]] * 3, machines=2).runs
    with pytest.raises(Malformed, match="not of this instance's jobs"):
        certify(read(tmp_path, [[1, 2]] * 4, machines=2).instance, runs=runs)
