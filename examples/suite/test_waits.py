"""A small suite of uneven tests, for trying the shards of docs/ci.md."""

import time

import pytest


@pytest.mark.parametrize("milliseconds", [40, 1, 2, 30, 3, 4, 20])
def test_a_wait_is_never_short(milliseconds):
    start = time.perf_counter()
    time.sleep(milliseconds / 1000)
    assert time.perf_counter() - start > milliseconds / 2000
