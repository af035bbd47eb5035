"""Run independent tasks, each under a hard deadline, on this machine or on a cluster.

A thread only waits: it hands each task to a worker process (see `workers`), wherever it runs.
"""

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager, nullcontext
from typing import Any, TypeVar

from certificates.child import core_count
from certificates.command import describe_crash
from certificates.errors import Malformed
from certificates.progress import Progress, progress
from proofs.runner.workers import Failed, Task, Workers

__all__ = ["Failed", "Runner", "Task", "open_runner"]

T = TypeVar("T")
_MOST_BY_DEFAULT = 8  # each worker proves the shared lemmas again, so more would gain little
# Starts a task, which may end early once the second argument returns true.
Submit = Callable[[Task[Any], Callable[[], bool]], Future[Any]]


class Runner:
    """Make one with `open_runner`. `width()` is how many tasks can run at once."""

    def __init__(self, submit: Submit, width: Callable[[], int]) -> None:
        self._submit, self.width = submit, width

    def as_finished(self, tasks: Sequence[Task[T]], text: str) -> Generator[tuple[int, T | Failed]]:
        """Each task's place and result. Tasks start in order, and closing the generator cancels the rest."""
        abandoned = threading.Event()
        places: dict[Future[T | Failed], int] = {}
        try:
            with progress(text, len(tasks)) if text else nullcontext(Progress(text)) as bar:
                for place, task in enumerate(tasks):
                    places[self._submit(task, abandoned.is_set)] = place
                for future in as_completed(places):
                    bar.advance()
                    try:
                        result = future.result()
                    except Exception as error:  # such as a process that cannot be started
                        result = Failed("died", describe_crash(error))
                    yield places[future], result
        finally:
            for future in places:
                future.cancel()
            abandoned.set()

    def run(self, tasks: Sequence[Task[T]], text: str) -> list[T | Failed]:
        """Every task's result, in the tasks' order. `text` labels the progress bar, if any."""
        results = dict(self.as_finished(tasks, text))
        return [results[place] for place in range(len(tasks))]


@contextmanager
def open_runner(workers: int | None = None, scheduler: str | None = None) -> Iterator[Runner]:
    """Local processes, of which none outlives the block; or the Dask cluster at the address `scheduler`."""
    if workers is not None and (workers < 1 or scheduler is not None):
        raise Malformed("give either a number of workers, from 1, or a scheduler")
    if scheduler is not None:
        from proofs.runner.cluster import connect

        with connect(scheduler) as cluster:
            yield Runner(lambda task, _: cluster.submit(task), lambda: cluster.width)
        return
    count, closed = workers or min(core_count(), _MOST_BY_DEFAULT), threading.Event()
    threads, local = ThreadPoolExecutor(count), Workers()

    def submit(task: Task[T], abandoned: Callable[[], bool]) -> Future[T | Failed]:
        return threads.submit(local.run, task, lambda: closed.is_set() or abandoned())

    try:
        yield Runner(submit, lambda: count)
    finally:
        closed.set()
        threads.shutdown(cancel_futures=True)
        local.close()
