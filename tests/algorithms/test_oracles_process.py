"""The second process: it helps, it is not needed, and it never outlives the call."""

import random
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from algorithms.oracles import both, helper, solve_both
from algorithms.oracles.goal import goal_of
from algorithms.oracles.solve import begin, finish
from algorithms.solution import Effort
from certificates import read_instance
from tests.algorithms.test_oracles import ample, check


def instance_of(jobs, seed=0):
    """Few large jobs, for which no counting bound is tight."""
    rng = random.Random(seed)
    sizes = [rng.randint(10**5, 10**6) for _ in range(jobs)]
    return read_instance(
        {
            "format": "schedcert-instance/1",
            "machines": {"count": 4},
            "jobs": {"predicted": sizes, "upper": [size + rng.randint(0, 10**5) for size in sizes]},
            "uncertainty": {"kind": "interval"},
        }
    )


@pytest.fixture
def children(monkeypatch):
    started, popen = [], subprocess.Popen

    def record(*arguments, **options):
        started.append(popen(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(helper.subprocess, "Popen", record)
    return started


@pytest.fixture
def everything_is_hard(monkeypatch):
    monkeypatch.setattr(both, "EASY", 0)
    monkeypatch.setattr(both, "has_second_core", lambda: True)


def test_easy_instances_start_no_process(children):
    assert all(found.proved for found in solve_both(instance_of(8), ample()))
    assert children == []


def test_the_second_process_gives_what_one_would_from_a_thread(children, everything_is_hard):
    instance = instance_of(22)
    with ThreadPoolExecutor(1) as pool:
        predicted, robust = pool.submit(solve_both, instance, ample()).result()
    check(instance, predicted, False)
    check(instance, robust, True)
    assert predicted.proved and robust.proved
    assert predicted == finish(instance, False, begin(goal_of(instance, False), ample()), ample())
    assert len(children) == 1 and children[0].returncode is not None


def test_the_work_is_done_here_when_no_process_can_start(monkeypatch, tmp_path, everything_is_hard):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    assert all(found.proved for found in solve_both(instance_of(22), ample()))


def test_an_interrupt_ends_the_child(children):
    instance = instance_of(22)
    start = begin(goal_of(instance, False), Effort(0))
    with pytest.raises(KeyboardInterrupt), helper.in_second_process(instance, start, ample()):
        raise KeyboardInterrupt
    assert children[0].returncode is not None


def test_the_child_ends_when_its_parent_is_gone(children):
    instance = read_instance(
        {
            "format": "schedcert-instance/1",
            "machines": {"count": 7},
            "jobs": {"predicted": [random.Random(job).getrandbits(90) for job in range(90)]},
            "uncertainty": {"kind": "interval"},
        }
    )
    start = begin(goal_of(instance, False), Effort(0))
    with helper.in_second_process(instance, start, ample()) as wait:
        time.sleep(0.3)
        children[0].stdin.close()  # as the parent's death would
        children[0].wait(timeout=120)
        assert wait() is None


@pytest.mark.parametrize(
    ("jobs", "uncertainty"),
    [
        ({}, {"kind": "interval"}),
        ({}, {"kind": "polytope", "constraints": []}),
        ({}, {"kind": "scenarios", "scenarios": [[5, 5, 4, 4, 3, 3, 3]]}),
        ({"upper": [9] * 7}, {"kind": "cardinality", "budget": 0}),
        ({"weight": [1] * 7}, {"kind": "weighted-fractional", "budget": 2}),
    ],
)
def test_without_uncertainty_one_solve_serves_both(jobs, uncertainty):
    instance = read_instance(
        {
            "format": "schedcert-instance/1",
            "machines": {"count": 3},
            "jobs": {"predicted": [5, 5, 4, 4, 3, 3, 3], **jobs},
            "uncertainty": uncertainty,
        }
    )
    predicted, robust = solve_both(instance, ample())
    check(instance, robust, True)
    assert robust.schedule is predicted.schedule and robust.lower.bound == 9
