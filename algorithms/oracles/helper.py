"""A second process that finishes the predicted optimum while this one works on the robust one.

It is a plain child interpreter, so it can be started from a thread or a daemon process and never imports
the caller's main module. It ends when its standard input closes, and so cannot outlive its parent.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from algorithms.oracles.solve import finish
from algorithms.solution import Effort, Solution
from certificates.instance import Instance

# Seconds past the deadline in which the child may still answer.
GRACE = 0.5


def has_second_core() -> bool:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return cores > 1 and bool(sys.executable) and not getattr(sys, "frozen", False)


@contextmanager
def in_second_process(
    instance: Instance, start: Solution, effort: Effort
) -> Iterator[Callable[[], Solution | None]]:
    """Gives a function that waits for the result, which is None if the child failed or was late."""
    try:
        child = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        )
    except OSError:
        yield lambda: None
        return
    answers: list[Solution] = []

    def talk() -> None:
        assert child.stdin and child.stdout
        with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
            pickle.dump((instance, start, effort), child.stdin)
            child.stdin.flush()
            answers.append(pickle.load(child.stdout))

    def wait() -> Solution | None:
        thread.join(min(effort.seconds_left() + GRACE, threading.TIMEOUT_MAX))
        return answers[0] if answers else None

    thread = threading.Thread(target=talk, daemon=True)
    try:
        thread.start()
        yield wait
    finally:
        child.kill()
        child.wait()
        for pipe in filter(None, (child.stdin, child.stdout)):
            with suppress(OSError):
                pipe.close()


def serve() -> None:
    # Whatever a library prints must not get into the answer.
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    instance, start, effort = pickle.load(sys.stdin.buffer)

    def follow_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=follow_parent, daemon=True).start()
    pickle.dump(finish(instance, False, start, effort), answer)
    answer.flush()
