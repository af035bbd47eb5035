"""A deadline on processor time: the last guard, should the kernel's count of its work fall short.

A signal would reach only the main thread, and Windows has no timer for one. So a watching thread raises the
exception in the working thread, through Python's own `PyThreadState_SetAsyncExc`. Processor time is counted
because a busy machine should not change a verdict. It can only make a verdict `undecided`.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from certificates.limits import DEFAULT_LIMITS, Limits

POLL = 0.1  # seconds


class OutOfTime(BaseException):
    """Like `KeyboardInterrupt` it can arrive anywhere, so `except Exception` must let it pass."""


class Clock:
    """The processor time of this thread, or of the process where the watcher cannot read a thread's."""

    def __init__(self, seconds: float) -> None:
        self.now: Callable[[], float] = time.process_time
        if hasattr(time, "pthread_getcpuclockid"):
            self.now = partial(time.clock_gettime, time.pthread_getcpuclockid(threading.get_ident()))
        self.end = self.now() + seconds

    def left(self) -> float:
        return self.end - self.now()


def allowed_seconds(size: int, limits: Limits) -> float:
    """For a file of so many bytes. Whoever allows more work means to allow the time for it."""
    return limits.seconds * max(size / 2**20, 1) * max(limits.work / DEFAULT_LIMITS.work, 1)


@contextmanager
def deadline(seconds: float | None) -> Iterator[Clock]:
    """Raise `OutOfTime` in the block once it has run this long. With None it may run for ever."""
    clock, finished = Clock(float("inf") if seconds is None else seconds), threading.Event()
    watcher = threading.Thread(target=_watch, args=(threading.get_ident(), clock, finished), daemon=True)
    watcher.start()
    try:
        yield clock
    finally:
        finished.set()
        watcher.join()  # so that the exception cannot arrive later


def _watch(worker: int, clock: Clock, finished: threading.Event) -> None:
    while not finished.wait(POLL):
        if clock.left() < 0:
            import ctypes

            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(worker), ctypes.py_object(OutOfTime))
            return
