"""Plans on recorded runs: the replay, the tie-break, and `--budget auto`."""

import random
import re
from itertools import product

import numpy as np
import pytest

from algorithms import TableOptions, certify, read_input
from algorithms.cli import main
from algorithms.history.evidence import slow_together
from algorithms.history.replay import left_out, replay
from algorithms.loads import predicted_makespan, robust_makespan
from benchmarks.durations import longest_first
from benchmarks.histories import MADE_UP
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
    assert "Left out in turn, 1 of the 3 runs exceeds this plan's worst case under the sizes that" in output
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


@pytest.mark.parametrize("name", MADE_UP)
def test_only_jobs_that_are_slow_together_count_as_evidence(name):
    rng = np.random.default_rng(77)
    times = MADE_UP[name](rng)[:5]
    assert slow_together(times) == (name in ("correlated", "drift"))
    assert not slow_together(rng.permuted(times, axis=0) * rng.uniform(1, 3, (len(times), 1)))
    assert not slow_together(times[:2]) and not slow_together(np.ones((5, 9)))


def test_without_evidence_the_plan_is_lpt_on_the_mean(tmp_path):
    times = MADE_UP["flaky"](np.random.default_rng(77))[:5, :60].T.round(6)
    reading = read(tmp_path, times.tolist(), machines=4, budget="auto")
    found = certify(reading.instance, runs=reading.runs, time_limit=0.2, repeatable=True)
    assert found.schedule == longest_first(times.mean(axis=1).tolist(), 4)


def test_lpt_gives_way_where_it_loses_more_than_the_noise(tmp_path):
    reading = read(tmp_path, [[size, size + 2] for size in (29, 29, 19, 19, 19)], machines=2, budget="auto")
    assert certify(reading.instance, runs=reading.runs).claims.predicted_makespan == 60


@pytest.mark.parametrize(
    ("kind", "budget"), [(None, None), ("scenarios", None), *product(KINDS[1:], [1, "auto"])]
)
def test_each_run_is_compared_with_the_instance_that_the_others_give(tmp_path, kind, budget):
    counts = set()
    for seed in range(3):
        rng = random.Random(seed)
        times = spiky(rng, 6)
        for each in times:
            each[rng.randrange(5)] = rng.choice(["", 5.1])
        flags = {"speeds": "1,3/2", "budget": budget}
        reading = read(tmp_path, times, kind, **flags)
        found = certify(reading.instance, schedule=[0, 1, 1] * 2, time_limit=0)
        others = [read(tmp_path, [t[:run] + t[run + 1 :] for t in times], kind, **flags) for run in range(5)]
        pairs = zip(replay(found, reading.runs), others, strict=True)
        count = sum(taken > robust_makespan(other.instance, found.schedule) for taken, other in pairs)
        assert left_out(found, reading.runs).startswith(f"Left out in turn, {count} of the 5 runs")
        counts.add(count)
    assert counts - {0, 5}


def test_with_evidence_long_jobs_move_and_short_ones_stay(tmp_path):
    times = MADE_UP["correlated"](np.random.default_rng(77))[:5].T.round(6)
    reading = read(tmp_path, times.tolist(), machines=8, budget="auto")
    found = certify(reading.instance, runs=reading.runs, time_limit=0.5, repeatable=True).schedule
    plain = longest_first(times.mean(axis=1).tolist(), 8)
    assert mean_makespan(times, found) < 0.95 * mean_makespan(times, plain)
    assert all(found[job] == plain[job] for job in np.argsort(times.max(axis=1))[:60])
