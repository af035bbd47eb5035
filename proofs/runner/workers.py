"""Child processes for tasks with a deadline.

A solver's own time-out can be ignored, and a user's function can hang, so neither runs in our process.
A worker is kept between calls, since it remembers the lemmas that it has proved.
"""

from collections.abc import Callable
from typing import TypeVar

from certificates.child import Child, Failed, Task

__all__ = ["Failed", "Task", "Workers"]

T = TypeVar("T")


class Workers:
    """A stock of idle workers. Any number of threads may call `run`."""

    def __init__(self) -> None:
        self._idle: list[Child] = []

    def run(self, task: Task[T], cancelled: Callable[[], bool] = lambda: False) -> T | Failed:
        try:
            worker = self._idle.pop()
        except IndexError:
            worker = Child(for_users=True)
        try:
            worker.start(task)
            result: T | Failed = worker.result(task.seconds, cancelled)
        except BaseException:
            worker.stop()
            raise
        if not worker.stopped:
            self._idle.append(worker)
        return result

    def close(self) -> None:
        while self._idle:
            self._idle.pop().stop()
