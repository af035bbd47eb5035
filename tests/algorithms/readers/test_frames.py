"""Tables and keywords as a Python program holds them."""

import subprocess
import sys
from decimal import Decimal

import numpy as np
import pytest

from algorithms import TableOptions, read_input
from certificates import Malformed, write_instance

pd = pytest.importorskip("pandas")
TABLE = pd.DataFrame({"job": ["a", "b"], "predicted": [0.1, 1.234], "upper": [2, 3]})
JOBS = {"name": ["a", "b"], "predicted": ["1/10", "617/500"], "upper": [2, 3]}
WIDE = pd.DataFrame([[1, 9, 2], [4, None, 5]], index=["a", "b"])
LONG = pd.DataFrame({"run": [1, 1, 2, 3, 3], "test": list("abaab"), "seconds": [1, 4, 9, 2, 5]})


def jobs(table, **keywords):
    return write_instance(read_input(table, machines=2, **keywords).instance)["jobs"]


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE.set_index("job"),
        TABLE.set_index("job").rename_axis(None),
        TABLE.set_axis([7, 3]),
        TABLE.convert_dtypes(),
        TABLE.astype({"predicted": "float32", "job": "category"}),
        TABLE.assign(predicted=[Decimal("0.1"), "1.234"]),
        TABLE.assign(predicted=pd.to_timedelta([100, 1234], "ms"), upper=pd.to_timedelta([2, 3], "s")),
        TABLE.to_records(index=False),
    ],
)
def test_a_job_table(table):
    assert jobs(table) == JOBS


@pytest.mark.parametrize(
    "table",
    [
        WIDE,
        WIDE.convert_dtypes(),
        WIDE.T.set_axis(pd.date_range("2026-03-01", periods=3)),
        WIDE.T.rename_axis("run"),
        LONG,
        LONG.set_index(["run", "test"]),
        LONG.set_index(["run", "test"]).seconds,
        LONG.pivot(index="test", columns="run"),
        LONG.pivot(index="run", columns="test"),
    ],
)
def test_a_history(table):
    reading = read_input(table, machines=2, history=True)
    assert (reading.instance.job_names, reading.runs.times) == (["a", "b"], [[1, 4], [9, None], [2, 5]])


def test_arrays_and_series():
    for sizes in (np.array([0.1, 2]), (0.1, 2), pd.Series([0.1, 2])):
        assert jobs(sizes) == {"predicted": ["1/10", 2]}
    for named in (pd.Series({"a": 1, "b": 2}), {"a": 1, "b": 2}):
        assert jobs(named) == {"name": ["a", "b"], "predicted": [1, 2]}
    assert jobs(pd.Series([5, 1]).sort_values()) == {"name": ["1", "0"], "predicted": [1, 5]}
    assert jobs(WIDE.to_numpy(), history=True) == {"predicted": [2, "9/2"], "upper": [9, 5]}
    assert jobs(TABLE.assign(eligible=[(1,), None]))["eligible"] == [[1], None]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (np.ones((3, 2)), "may be sizes, machines or runs"),
        (np.array([1, np.nan]), 'row 3, column "predicted"'),
        (np.array([1, np.inf]), 'row 3, column "predicted"'),
        (TABLE.assign(upper=[True, False]), 'row 2, column "upper"'),
        (TABLE.assign(eligible=[[], [0]]), "no eligible machine"),
        (TABLE.iloc[:0], "no job"),
        (pd.DataFrame(), "empty"),
        (None, "expected a path"),
    ],
)
def test_a_bad_table_is_refused(table, message):
    with pytest.raises(Malformed, match=message):
        jobs(table)


def test_keywords_may_be_numbers_and_tuples():
    table = TABLE.assign(weight=1)
    flags = {"speeds": np.array([1, 1.1]), "budget": 0.1, "uncertainty": "weighted-fractional"}
    written = write_instance(read_input(table, machines=("x, y", "z"), **flags).instance)
    assert written["machines"] == {"count": 2, "name": ["x, y", "z"], "speeds": [1, "11/10"]}
    assert written["uncertainty"]["budget"] == "1/10"
    assert read_input(table, machines=np.int64(3), budget=np.float32(1)).instance.machine_count == 3
    assert jobs({"a": None}, options=TableOptions(default_size=Decimal("2.5")))["predicted"] == ["5/2"]


def test_pandas_is_not_imported():
    code = "import sys, algorithms; algorithms.read_input([1, 2], machines=2); print('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"
