"""The plugin that runs shards: each test runs exactly once, whatever the plan says."""

import json
import os
import random
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from algorithms import pytest_shards
from algorithms.pytest_shards import deal, planned

pytest_plugins = ["pytester"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}

# Each test notes that it ran, and is reported with a made-up time, so that the plan is known.
CONFTEST = """
import os, random, pytest

def pytest_collection_modifyitems(items):
    random.Random(os.urandom(8)).shuffle(items)

@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    report.duration = (50 if "slow" in item.name else 1) * (call.when == "call")
    if call.when == "teardown":
        with open(item.config.rootpath / "ran.txt", "a") as log:
            print(item.nodeid, file=log)
    return report
"""
ODD = """
import unittest, pytest

@pytest.mark.parametrize("text", ["a::b", "x/y.py", "[slow]", "é <&>\\"", "a@b", " ", "1.5"])
def test_odd(text):
    '''
    >>> 1
    1
    '''

class TestOuter:
    class TestInner:
        def test_slow(self): ...

class Case(unittest.TestCase):
    def test_parts(self):
        for part in range(2):
            with self.subTest(part): ...

@pytest.mark.xfail
def test_slow_failure(): assert False

@pytest.mark.skip
def test_skipped(): ...
"""


@pytest.fixture
def suite(pytester, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    pytester.makeini("[pytest]\naddopts = --doctest-modules --assert=plain -p no:cacheprovider")
    pytester.makeconftest(CONFTEST)
    pytester.makepyfile(
        **{"tests/test_odd": ODD, "tests/test_old": "def test_old(): ...\ndef test_too(): ..."}
    )
    return pytester


def ran(folder):
    log = folder.path / "ran.txt"
    tests = log.read_text().splitlines() if log.exists() else []
    log.unlink(missing_ok=True)
    return sorted(tests)


def run(folder, *flags, code=0):
    result = folder.runpytest_inprocess(*flags, plugins=[pytest_shards])
    assert result.ret == code, result.outlines + result.errlines
    return result


def command(name, *flags):
    """In a process of its own, since pytester unloads whatever a test has imported."""
    start = f"from certificates.launch import {name}; raise SystemExit({name}())"
    return subprocess.run([sys.executable, "-c", start, *flags], env=ENVIRONMENT).returncode


def shard(folder, *flags):
    run(folder, *flags)
    return ran(folder)


@pytest.mark.parametrize(("flag", "suffix"), [("--record-durations", "json"), ("--junitxml", "xml")])
def test_record_plan_gate_and_run(suite, flag, suffix):
    before = shard(suite)
    assert len(before) == 14
    for number in (1, 2):
        shards = [shard(suite, f"--shard={i}/3", f"{flag}=runs/run-{number}/{i}.{suffix}") for i in (1, 2, 3)]
        assert sorted(test for each in shards for test in each) == before
        assert sorted(map(len, shards)) == [4, 5, 5]
    files = sorted(map(str, suite.path.glob("runs/*/*")))
    flags = ["--history", "--runs", "run-[0-9]+", "--machines", "3", "--budget", "auto"]
    assert command("certify", *files, *flags, "--assignment", "plan.json") == 0
    gate = ["certificate.json", "--engine", "exact", "--plan", "plan.json", "--max-makespan"]
    assert [command("verify", *gate, most) for most in ("54", "53")] == [0, 1]

    (suite.path / "tests/test_old.py").unlink()
    suite.makepyfile(**{"tests/test_new": "\n".join(f"def test_{k}(): ..." for k in range(6))})
    after = shard(suite)
    shards = [shard(suite, f"--shard={i}/3", "--shard-plan=plan.json") for i in (1, 2, 3)]
    assert sorted(test for each in shards for test in each) == after and len(after) == 18
    plan = json.loads((suite.path / "plan.json").read_text())
    for tests, names in zip(shards, plan.values(), strict=True):
        assert sum("slow" in test for test in tests) == 1
        assert sum("test_new" in test for test in tests) in (2, 3)
        kept = [name for name in names if "test_old" not in name and "skipped" not in name]
        assert sum("test_odd.py" in test and "skipped" not in test for test in tests) == len(kept)


def test_the_record_has_each_test_that_ran_once_and_survives_a_broken_run(suite):
    tests = shard(suite, "--record-durations=new/times.json")
    expected = {test: 50 if "slow" in test else 1 for test in tests if "skipped" not in test}
    run(suite, "--record-durations=new/times.json", "--collect-only")
    suite.makepyfile(test_broken="import nothing_of_that_name")
    run(suite, "--record-durations=new/times.json", "--shard=30/30", code=2)
    assert json.loads((suite.path / "new/times.json").read_text()) == expected
    run(suite, "--shard=30/30", "--continue-on-collection-errors", code=1)


def test_an_empty_shard_passes_and_an_empty_selection_does_not(suite):
    assert [len(shard(suite, f"--shard={i}/3", "-k", "test_old")) for i in (1, 2)] == [1, 1]
    assert shard(suite, "--shard=3/3", "-k", "test_old", "--record-durations=times.json") == []
    assert json.loads((suite.path / "times.json").read_text()) == {}
    run(suite, "--shard=1/3", "-k", "misspelt", code=5)


def test_a_plan_for_another_number_of_shards_gives_way_to_an_even_split(suite):
    tests = shard(suite)
    suite.makefile(".json", plan=json.dumps({"0": tests[:1], "1": [], "2": tests[1:]}))
    for number in (1, 2):
        run(suite, f"--shard={number}/2", "--shard-plan=plan.json").stdout.fnmatch_lines(
            ["*has 7 of 14 tests; they were split evenly, since the plan has 3 shards"]
        )
    assert ran(suite) == tests


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        *[([f"--shard={text}"], "I from 1 to M") for text in ("0/3", "4/3", "1", "", "1/0", "a/b")],
        (["--shard-plan=times.json"], "needs --shard"),
        (["--shard=1/2", "--shard-plan=lost.json"], "cannot read*lost.json"),
        (["--shard=1/2", "--shard-plan=tox.ini"], "cannot read*tox.ini as JSON"),
        (["--shard=1/2", "--shard-plan=times.json"], "is not an object from each shard"),
        (["--shard=1/2", "--shard-plan=times.json", "--record-durations=./times.json"], "replace the plan"),
        (["--shard=1/2", "--lf", "-o", "addopts="], "without --shard"),
        (["--record-durations=tests"], "cannot write"),
        (["--record-durations=tox.ini/times.json"], "cannot write"),
    ],
)
def test_bad_usage_stops_before_any_test(suite, flags, message):
    suite.makefile(".json", times='{"tests/test_old.py::test_old": 1}')
    run(suite, *flags, code=4).stderr.fnmatch_lines([f"*{message}*"])
    assert ran(suite) == []


def test_a_copy_works_alone_and_beside_xdist(suite):
    tests = shard(suite)
    shutil.copy(pytest_shards.__file__, suite.path)
    line = [sys.executable, "-m", "pytest", "-p", "xdist.plugin", "-p", "pytest_shards", "tests"]
    suite.makefile(".json", plan=json.dumps({"a": ["tests/test_old.py", "tests.test_odd"], "b": []}))
    suite.makeconftest(CONFTEST.replace("os.urandom(8)", "0"))  # xdist wants one order
    for number, workers in ((1, 2), (2, 1)):
        flags = [
            f"-n{workers}",
            f"--shard={number}/2",
            "--shard-plan=plan.json",
            f"--record-durations={number}",
        ]
        done = subprocess.run([*line, *flags], capture_output=True, text=True)
        assert done.returncode == 0 and "the plan names 14 of the 14" in done.stdout
    assert ran(suite) == tests
    assert [len(json.loads((suite.path / name).read_text())) for name in "12"] == [13, 0]


def test_it_brings_nothing_else_into_a_users_tests():
    code = "import sys, pytest; old = {*sys.modules}; import algorithms.pytest_shards"
    code += "; print(*{*sys.modules} - old)"
    new = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=ENVIRONMENT).stdout
    assert sorted(new.split()) == ["algorithms", "algorithms.errors", "algorithms.pytest_shards"]


@pytest.mark.parametrize(
    "name",
    [
        "api/tests/test_a.py::TestB::test_c[\a::x]",
        "api.tests.test_a.TestB::test_c[#x07::x]",
        "api.tests.test_a.TestB::test_c[#x07::x]@database",
        "prefix.api.tests.test_a.TestB::test_c[#x07::x]",
        "test_a.py::TestB::test_c[\a::x]",
        "api/tests/test_a.py::TestB::test_c",
        "api/tests/test_a.py::TestB",
        "tests.test_a.TestB",
        "./api/tests/test_a.py",
        "api\\tests\\test_a.py",
    ],
)
def test_a_plan_may_spell_a_test_or_its_group_in_many_ways(name):
    test, other = "api/tests/test_a.py::TestB::test_c[\a::x]", "api/tests/test_ab.py::TestB::test_c[\a::x]"
    assert planned([test, other], [["tests.test_z::test_a"], [name]]) == {test: 1}


def test_the_narrowest_name_wins():
    tests = ["a/test_x.py::test_1", "b/test_x.py::test_1", "b/test_x.py::test_2"]
    plan = [["b/test_x.py"], ["a.test_x::test_1"], ["b.test_x::test_1"]]
    assert planned(tests, plan) == dict(zip(tests, [1, 2, 0], strict=True))


def test_new_tests_keep_to_a_plans_files_or_classes():
    tests = [f"test_{file}.py::Test{owner}::test_{k}" for file in "abc" for owner in "XY" for k in range(3)]
    old = [test for test in tests[:12] if not test.endswith("2")]
    by_file = deal(tests, {test: int("_b" in test) for test in old}, 2)
    assert list(by_file.values()) == [0] * 6 + [1] * 6 + [0] * 6
    by_class = deal(tests, {test: int("TestY" in test) for test in old}, 2)
    assert list(by_class.values()) == [0, 0, 0, 1, 1, 1] * 3


def test_no_plan_and_no_order_loses_a_test():
    rng = random.Random(0)
    names = [f"{file}.py::{owner}t[{k}]" for file in ("a", "d/a", "b") for owner in ("", "C::") for k in "12"]
    for _ in range(200):
        tests, count = rng.sample(names, rng.randint(1, 12)), rng.randint(1, 5)
        plan = [rng.choices([*names, "a.py", "", "::", "a.C"], k=rng.randrange(4)) for _ in range(count)]
        shards = deal(tests, planned(tests, plan), count)
        rng.shuffle(tests)
        assert deal(tests, planned(tests, plan), count) == shards
        assert shards.keys() == set(tests) and set(shards.values()) <= set(range(count))
        assert planned(tests, plan).items() <= shards.items()
        assert max(Counter(deal(tests, {}, count).values()).values()) == -(-len(tests) // count)
