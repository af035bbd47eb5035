"""Let HiGHS solve a MIP on a second core while the other searches go on."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event
from typing import Any

import highspy


@contextmanager
def running(solver: highspy.Highs) -> Iterator[Future[Any]]:
    """Run the solver in a thread. Leaving the block, for whatever reason, stops it and waits for it."""
    unwanted = Event()

    def look(event: Any) -> None:
        if unwanted.is_set():
            event.interrupt()

    solver.cbMipInterrupt.subscribe(look)
    with ThreadPoolExecutor(1) as pool:
        try:
            yield pool.submit(solver.run)
        finally:
            unwanted.set()
