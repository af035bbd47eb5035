"""A kernel is compiled only when there is time, and no state of the cache stops a run."""

import numba
import numpy as np
import pytest

from algorithms.oracles import compiling
from algorithms.solution import Effort
from tests.support.solving import ample

NUMBERS = np.arange(4)


def _square(number):
    return number * number


def squares(numbers):
    total = 0
    for number in numbers:
        total += _square(number)
    return total


def as_a_new_run(effort):
    compiling._ready.pop(squares, None)
    compiling._compilers.pop(squares, None)
    compiling._dispatchers.cache_clear()
    return compiling.compiled(squares, (NUMBERS,), effort)


@pytest.fixture(autouse=True)
def empty_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiling, "WORTH_BLOCKING", 500)
    monkeypatch.setattr(compiling, "WORTH_COMPILING", 500)


def test_a_short_run_takes_only_what_the_cache_has():
    assert as_a_new_run(Effort.lasting(100)) is None
    assert as_a_new_run(Effort.lasting(0.001, repeatable=True))(NUMBERS) == 14
    assert as_a_new_run(Effort.lasting(100))(NUMBERS) == 14
    assert as_a_new_run(Effort(0)) is None


@pytest.mark.parametrize("damaged", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_is_mended(tmp_path, damaged):
    as_a_new_run(ample())
    (file,) = tmp_path.rglob(damaged)
    file.write_bytes(b"")
    assert as_a_new_run(Effort.lasting(100)) is None
    assert as_a_new_run(ample())(NUMBERS) == 14
    assert as_a_new_run(Effort.lasting(100))(NUMBERS) == 14


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    as_a_new_run(ample())
    (index,) = tmp_path.rglob("*.nbi")
    index.unlink()
    index.mkdir()
    assert as_a_new_run(ample())(NUMBERS) == 14


def test_a_caller_goes_on_while_the_child_compiles(monkeypatch):
    monkeypatch.setattr(compiling, "WORTH_COMPILING", 1)
    assert as_a_new_run(effort := Effort.lasting(200)) is None
    assert compiling.compiled(squares, (NUMBERS,), effort, patience=0.9)(NUMBERS) == 14
