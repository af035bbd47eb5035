"""The deadline stops work that the kernel's own count misses, in any thread."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from certificates import Limits
from tests.support.samples import certificate, save
from verifier import checking, verify
from verifier.deadline import OutOfTime, deadline


def spin(*_):
    while True:
        with suppress(Exception):
            sum(range(1000))


def test_an_endless_kernel_is_undecided_and_the_reason_names_the_flag(tmp_path, monkeypatch):
    monkeypatch.setattr(checking, "check_certificate", spin)
    verdict = verify(save(tmp_path / "c.json", certificate()), engine="exact", limits=Limits(seconds=1))
    assert verdict.verdict == "undecided" and "raise --max-seconds" in verdict.reason


def test_it_stops_the_thread_that_set_it_and_no_other():
    def limited():
        with pytest.raises(OutOfTime), deadline(0.05):
            spin()
        return "stopped"

    with ThreadPoolExecutor(1) as pool, deadline(None):
        assert pool.submit(limited).result() == "stopped"


def test_more_work_brings_more_time():
    assert checking.allowed_seconds(1000, Limits(work=10 * Limits().work)) > 9 * Limits().seconds
