"""The second process: it helps, it is not needed, and it never outlives the call."""

import itertools
import multiprocessing
import os
import random
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from types import SimpleNamespace

import pytest

from algorithms import solution
from algorithms.oracles import both_optima, second_core
from algorithms.oracles.both_optima import solve_both
from algorithms.oracles.portfolio import begin, finish
from algorithms.oracles.problem import problem_of
from algorithms.solution import Effort
from certificates import read_instance
from tests.support.solving import ample, check, made, uniform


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

    monkeypatch.setattr(second_core, "has_second_core", lambda: True)
    monkeypatch.setattr(subprocess, "Popen", record)
    return started


@pytest.fixture
def everything_is_hard(monkeypatch):
    monkeypatch.setattr(both_optima, "EASY", 0)
    monkeypatch.setattr(both_optima, "has_second_core", lambda: True)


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
    assert predicted == finish(
        problem_of(instance, False), begin(problem_of(instance, False), ample()), ample()
    )
    assert len(children) == 1 and children[0].returncode is not None


def test_the_work_is_done_here_when_no_process_can_start(monkeypatch, tmp_path, everything_is_hard):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    assert all(found.proved for found in solve_both(instance_of(22), ample()))


def test_an_interrupt_ends_the_child(children):
    with pytest.raises(KeyboardInterrupt), closing(second_core.SecondCore(ample())) as core:
        core.start(partial(time.sleep, 600))
        raise KeyboardInterrupt
    assert children[0].returncode is not None


def test_one_child_serves_task_after_task_and_ends_when_its_parent_is_gone(children):
    with closing(second_core.SecondCore(ample())) as core:
        assert core.start(os.getpid)() == core.start(os.getpid)() != os.getpid()
        core.start(partial(time.sleep, 600))
        children[0].stdin.close()  # as the parent's death would
        children[0].wait(timeout=120)


def test_the_task_is_done_here_when_the_child_dies(children):
    with closing(second_core.SecondCore(ample())) as core:
        core.start(os.getpid)()
        children[0].kill()
        children[0].wait()
        assert core.start(os.getpid)() == os.getpid()


def test_a_late_answer_is_not_waited_for(children):
    with closing(second_core.SecondCore(Effort(0))) as core:
        assert core.start(partial(time.sleep, 600))() is None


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


def test_the_child_takes_no_module_from_the_users_folders(children, monkeypatch, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    for name in ("algorithms.py", "random.py", "elsewhere/algorithms.py"):
        (tmp_path / name).write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", str(tmp_path / "elsewhere"), *sys.path])
    with closing(second_core.SecondCore(ample())) as core:
        assert core.start(os.getpid)() != os.getpid()


def _ask_a_child(results):
    second_core.has_second_core = lambda: True
    with closing(second_core.SecondCore(ample())) as core:
        results.put(core.start(os.getpid)() != os.getpid())


def test_a_child_starts_from_a_spawned_daemon_process():
    context = multiprocessing.get_context("spawn")
    results = context.Queue()
    process = context.Process(target=_ask_a_child, args=(results,), daemon=True)
    process.start()
    assert results.get(timeout=300)
    process.join()


def test_counted_work_gives_one_result_on_one_core_or_two_and_whatever_the_clock(children, monkeypatch):
    instance, results = made(uniform(0, 50, 10**11, 10**12), 7, upper=uniform(1, 50, 10**12, 10**13)), []
    for cores, jump in ((True, 0), (False, 1000)):
        ticks = itertools.count(step=jump)
        monkeypatch.setattr(second_core, "has_second_core", lambda cores=cores: cores)
        monkeypatch.setattr(both_optima, "has_second_core", lambda cores=cores: cores)
        monkeypatch.setattr(solution, "time", SimpleNamespace(monotonic=ticks.__next__))
        monkeypatch.setattr(both_optima, "EASY", 0.01)
        effort = Effort.lasting(0.3, repeatable=True)
        results.append(solve_both(instance, effort))
        assert effort.clock.cut_short
    assert results[0] == results[1] and len(children) == 1


def test_a_closed_gap_is_not_cut_short(everything_is_hard):
    effort = ample()
    assert all(found.proved for found in solve_both(instance_of(22), effort))
    assert not effort.clock.cut_short
