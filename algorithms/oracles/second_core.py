"""The one way to use a second core: a child process that runs a task while this one goes on."""

import sys
from collections.abc import Callable
from contextlib import suppress
from math import inf
from typing import TypeVar

from algorithms.solution import Effort
from certificates.child import Child, Failed, Task, core_count

Result = TypeVar("Result")
# Seconds past the deadline in which the child may still answer.
GRACE = 0.5


def has_second_core() -> bool:
    return core_count() > 1 and bool(sys.executable) and not getattr(sys, "frozen", False)


class SecondCore:
    """Runs one task at a time. The child starts with the first, and is killed by `close`."""

    def __init__(self, effort: Effort) -> None:
        self.effort = effort
        self.child: Child | None = None

    def start(self, task: Callable[[], Result]) -> Callable[[], Result | None]:
        """A function that gives the result, or None if it is late. If the child fails, it does the task."""
        if self.child is None and has_second_core():
            with suppress(OSError):
                self.child = Child(for_users=False)
        if (child := self.child) is None:
            return task
        child.start(Task(task, (), inf))

        def result() -> Result | None:
            answer: Result | Failed = child.result(self.effort.timeout() + GRACE)
            if isinstance(answer, Failed):
                return None if answer.how == "late" else task()
            return answer

        return result

    def close(self) -> None:
        if self.child is not None:
            self.child.stop()
