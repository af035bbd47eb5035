"""The Python interface, with the values that its users hold."""

import copy
import csv
import json
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from algorithms import assignment, certify, frontier, read_input, save_assignment
from algorithms.history.replay import replay
from algorithms.runs import Runs
from certificates import (
    Malformed,
    load_instance,
    read_certificate,
    read_instance,
    write_certificate,
    write_instance,
)
from verifier import verify

pd = pytest.importorskip("pandas")
ROWS = Path(__file__).parents[1] / "data/instances-v1/polytope-rows.json"


def made(jobs, machines=None, **uncertainty):
    return read_instance(
        {
            "format": "schedcert-instance/1",
            "machines": machines or {"count": np.int64(2)},
            "jobs": jobs,
            "uncertainty": uncertainty or {"kind": "interval"},
        }
    )


def refusal(call, *arguments, **options):
    with pytest.raises(Malformed) as caught:
        call(*arguments, **options)
    return str(caught.value)


SIZES = [0.1, 2.0, 1.5e-05]


@pytest.mark.parametrize(
    "column",
    [
        SIZES,
        tuple(SIZES),
        iter(SIZES),
        np.array(SIZES),
        np.array(SIZES, np.float32),
        list(np.array(SIZES, np.float32)),
        np.array(SIZES, object),
        np.ma.array(SIZES),
        [Decimal("0.10"), np.uint8(2), Decimal("1.5E-5")],
        pd.Series(SIZES, dtype="float32"),
        pd.Series(SIZES, dtype="Float32"),
        dict(enumerate(SIZES)),
    ],
)
def test_a_number_of_any_type_is_its_shortest_decimal(column):
    assert made({"predicted": column}) == made({"predicted": ["1/10", 2, "3/200000"]})


def test_large_numbers_stay_as_they_print():
    instance = made({"predicted": [1e23, np.int64(2**62 + 1), np.float32(1e20), -0.0]})
    assert instance.predicted == [[10**23, 2**62 + 1, 10**20, 0]]


@pytest.mark.parametrize(
    ("column", "found"),
    [
        (np.array([1, np.nan]), "nan"),
        (np.array([1, np.inf], np.float32), "inf"),
        ([1, Decimal("NaN")], "NaN"),
        (pd.Series([1, None], dtype="Int64"), "nan"),
        (np.ma.array([1, 2], mask=[0, 1]), "null"),
        ([1, np.True_], "true"),
        ([1, np.timedelta64(5, "ns")], "5 nanoseconds"),
        ([1, 2j], "complex"),
    ],
)
def test_what_is_no_size_is_refused_with_its_place(column, found):
    reason = refusal(made, {"predicted": column})
    assert reason.startswith("/jobs/predicted/1: expected a number") and found in reason


def test_values_with_no_order_no_unit_or_no_end_are_refused():
    endless = [1]
    endless.append(endless)
    for column in ({3, 4}, pd.Series(pd.to_timedelta([1, 2], "s")), endless, "12", None):
        assert refusal(made, {"predicted": column}).startswith("/jobs/predicted")


def test_a_frame_keeps_its_order_and_its_index_names_the_jobs():
    frame = pd.DataFrame({"predicted": np.float32([0.3, 0.1, 0.2]), "upper": [3, 1, 2]})
    frame["eligible"] = [(0,), None, np.array([1])]
    expected = {"predicted": ["1/10", "1/5", "3/10"], "upper": [1, 2, 3], "eligible": [None, [1], [0]]}
    ordered = frame.sort_values("upper")
    assert made(ordered.reset_index(drop=True)) == made(expected)
    assert made(ordered) == made(expected | {"name": ["1", "2", "0"]})
    named = expected | {"name": ["b", "c", "a"]}
    assert made(ordered.assign(name=list("bca"))) == made(ordered.set_axis(list("bca"))) == made(named)


def test_labelled_columns_are_aligned_and_the_callers_value_is_left_alone():
    jobs = {"name": ("b", "a"), "predicted": {"a": 1, "b": 2}, "upper": pd.Series({"b": 5, "a": 3.5})}
    before = copy.copy(jobs)
    expected = made({"name": ["b", "a"], "predicted": [2, 1], "upper": [5, "7/2"]})
    assert made(jobs) == expected and all(jobs[key] is before[key] for key in before)
    assert 'job "a" is not listed' in refusal(made, jobs | {"upper": {"b": 5}})
    assert 'job "c" does not exist' in refusal(made, jobs | {"upper": {"a": 5, "c": 5}})
    assert 'job "a" is listed twice' in refusal(made, jobs | {"upper": pd.Series([5, 5], ["a", "a"])})
    assert "by position" in refusal(made, {"predicted": [1, 2], "upper": pd.Series([4, 3]).sort_values()})


def test_matrices_are_aligned_by_job_and_by_machine():
    times = pd.DataFrame([[1, 2], [3, 4], [5, 6]], list("abc"), ["x", "y"])
    lists = {"predicted": [[1, 2], [3, 4], [5, 6]], "upper": [[2, 4], [6, 8], [10, 12]]}
    assert made({"predicted": times.to_numpy(), "upper": list(2.0 * times.to_numpy())}) == made(lists)
    expected = made(lists | {"name": list("abc")}, {"count": 2, "name": ["x", "y"]})
    assert made({"predicted": times, "upper": 2 * times.iloc[::-1, ::-1]}) == expected
    jobs = {"name": list("cba"), "predicted": [1, 1, 1]}
    expected = made(jobs, kind="scenarios", scenarios=[[5, 3, 1], [6, 4, 2]])
    for scenarios in (times, times.to_dict(), times.to_numpy()[::-1].T, [times["x"], times["y"]]):
        assert made(jobs, kind="scenarios", scenarios=scenarios) == expected
    square = pd.DataFrame([[1, 2], [3, 4]])
    assert "either may be" in refusal(made, {"predicted": [1, 1]}, kind="scenarios", scenarios=square)


def test_a_schedule_is_read_by_label():
    assert (
        certify(made({"predicted": [5, 4, 3]}, {"count": 3}), schedule={0: 0, 1: 0, 2: 0}).schedule == [0] * 3
    )
    instance, plan = made({"predicted": [9, 1, 9, 1]}), [0, 1, 0, 1]
    for given in (pd.Series(plan).sort_values(), np.array(plan, float), {"1": [3, 1], "0": (0, 2)}):
        assert certify(instance, schedule=given).claims.predicted_makespan == 18
    named = made({"name": list("abc"), "predicted": [1, 2, 3]}, {"count": 2, "name": ["x", "y"]})
    for given in ({"c": "x", "a": "y", "b": 0}, pd.Series([1, 0, 0]), {2: 0, 0: 1, 1: 0}):
        assert certify(named, schedule=given).schedule == [1, 0, 0]
    assert "not listed" in refusal(certify, named, schedule={"a": 0, "b": 0})
    assert "twice" in refusal(certify, named, schedule={"x": ["a", "b"], "y": ["c", "a"]})
    assert '"z" is not the name' in refusal(certify, named, schedule=["x", "y", "z"])
    assert "needs a machine" in refusal(certify, named, schedule=[0, 0.5, 1])
    assert "an entry for each job" in refusal(certify, named, schedule={0, 1, 2})


def test_the_index_of_a_sorted_frame_is_not_taken_for_positions():
    frame = pd.DataFrame({"predicted": [3, 1, 2]}).sort_values("predicted")
    plan = pd.Series([0, 0, 1], frame.index)
    assert certify(made(frame), schedule=plan).schedule == [0, 0, 1]
    assert "by name" in refusal(certify, made(frame), schedule=plan.sort_index())
    assert "by name" in refusal(certify, made(frame.assign(name=list("abc"))), schedule=plan)
    assert certify(made(frame.set_axis([7, 8, 9])), schedule={9: 1, 8: 0, 7: 0}).schedule == [0, 0, 1]


def test_numbers_that_may_be_labels_or_positions_are_refused():
    times = pd.DataFrame([[1, 2, 3], [2, 1, 3]], columns=[1, 2, 3])
    instance = made({"predicted": times, "name": (name for name in "ab")}, {"count": 3})
    assert "as text" in refusal(certify, instance, schedule=times.idxmin(axis=1))
    assert certify(instance, schedule=times.idxmin(axis=1).astype(str)).schedule == [0, 1]
    frame, row = pd.DataFrame({"predicted": [2, 1]}), {"jobs": (0,), "coefficients": np.ones(1), "equal": 2.0}
    assert len(made(frame, kind="polytope", constraints=[row]).constraints) == 2
    assert "reset" in refusal(made, frame.sort_values("predicted"), kind="polytope", constraints=[row])


def test_realised_sizes_runs_and_options_take_the_same_values():
    instance = made({"name": list("abcd"), "predicted": [1] * 4, "upper": [9] * 4})
    exact = certify(instance, lam="1/2", realised=["3/2", 1, 2, 3], seed=3)
    realised = pd.Series({"d": 3, "c": 2, "b": 1, "a": 1.5})
    assert certify(instance, lam=0.5, realised=realised, seed=np.int8(3), time_limit=Decimal(9)) == exact
    for slow in ("ab", "ac", "ad"):
        times = {job: [9 if job in slow else 1, np.nan, 1] for job in "dbca"}
        recorded = Runs(["first"], [[times[job][0] for job in "abcd"]])
        for runs in (times, pd.DataFrame(times).T):
            assert replay(certify(instance, runs=runs), recorded) == [10]
    assert "/1/0: a time must" in refusal(certify, instance, runs=[[1], [-1], [1], [1]])
    assert "one for each run" in refusal(certify, instance, runs=[[1], [1, 2], [1], [1]])


@pytest.mark.parametrize("name", ["plan.csv", "plan.json"])
def test_the_assignment_reads_back_and_holds_no_formula(tmp_path, name):
    from algorithms.readers import read_schedule

    names = ["=3", "a;=5+5", 'b; "@x', "c;d"]
    instance = made({"name": names, "predicted": [1, 2, 3, 9]}, {"count": 2, "name": ["x;+1", "y"]})
    found = certify(instance, schedule=[0, 0, 0, 1])
    assert assignment(found) == {"x;+1": names[:3], "y": ["c;d"]}
    assert certify(instance, schedule=assignment(found)) == found
    save_assignment(found, tmp_path / name)
    assert read_schedule(tmp_path / name, instance) == found.schedule
    for mark in ",;" * name.endswith("csv"):
        rows = csv.reader((tmp_path / name).read_text().splitlines(), delimiter=mark)
        assert not [cell for row in rows for cell in row if cell.lstrip(' "')[:1] in "=+@"]


def test_the_assignment_spells_groups_out(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,time,group\na,1,g\nb,2,g\nc,3,\n")
    reading = read_input(tmp_path / "jobs.csv", machines=2)
    assert sorted(assignment(certify(reading.instance), reading.members).values()) == [["a", "b"], ["c"]]


def test_the_frontier_is_verified_and_in_order():
    points = frontier(made({"predicted": [4, 4, 1, 1], "upper": [4, 4, 1, 9]}), time_limit=1)
    pairs = [(point.claims.predicted_makespan, point.claims.robust_makespan) for point in points]
    assert pairs == [(5, 13), (8, 10), (9, 9)] and all(verify(point, engine="exact") for point in points)


def test_a_polytopes_rows_may_be_bounded_from_below_but_not_in_a_certificate():
    instance, stated = load_instance(ROWS), json.loads(ROWS.read_text())
    assert read_instance(stated) == instance
    rows = [(row.coefficients, row.at_most) for row in instance.constraints]
    half = Fraction(1, 2)
    assert rows == [([1, 1, 1], 9), ([-half], -3 * half), ([1, -1], 0), ([-1, -1, -1], -9), ([-1, 1], 2)]
    found = certify(instance, schedule=[0, 0, 1])
    assert found.claims.robust_makespan == 7 and verify(found, instance=instance, engine="exact")
    written = write_certificate(found)
    assert written["instance"] == write_instance(instance) and "at_least" not in json.dumps(written)
    assert 'unknown key "equal"' in refusal(read_certificate, written | {"instance": stated})
    first, second, _ = stated["uncertainty"]["constraints"]
    second["jobs"] = [7]
    assert refusal(read_instance, stated).startswith("/uncertainty/constraints/1/jobs/0: there is no job 7")
    del first["equal"]
    assert '"at_least" or "equal" is missing' in refusal(read_instance, stated)


def test_neither_pandas_nor_numpy_is_loaded_to_read_an_instance():
    code = f"import sys, certificates; certificates.load_instance({str(ROWS)!r}); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()
    assert "certificates.values" in loaded and not {"numpy", "pandas"} & set(loaded)
