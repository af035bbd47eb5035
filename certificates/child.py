"""The one way to run calls in another process: a child that takes one at a time, and is killed from outside.

It is a plain interpreter, so on every system it can be started from a thread or a daemon process, and never
imports the caller's main module. It ends when its standard input closes, and so cannot outlive its parent.
A `multiprocessing` pool does neither; Pebble leaves a task's children running; and loky has no deadline.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any, Generic, Literal, TypeVar

from certificates.outputs import LOG_VARIABLE, watch_reading
from certificates.streams import Steady

T = TypeVar("T")
_POLL_SECONDS = 0.05
_GRACE_SECONDS = 30


@dataclass(frozen=True)
class Task(Generic[T]):
    """A call to a module-level function. It, its arguments and its result must be picklable."""

    function: Callable[..., T]
    arguments: tuple[Any, ...]
    seconds: float  # by the clock, from the moment that it starts


@dataclass(frozen=True)
class Failed:
    """In place of a result: the task ran out of time, raised an error, or lost its process."""

    how: Literal["late", "raised", "died"]
    reason: str


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8, "big") + message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    """The next message, or nothing once the other side is gone."""
    size = int.from_bytes(pipe.read(8), "big")
    message = pipe.read(size)
    return message if len(message) == size else b""


def _kill(process_id: int) -> None:
    """End a child together with whatever it started."""
    with suppress(ProcessLookupError, PermissionError):
        if sys.platform == "win32":
            os.kill(process_id, signal.SIGTERM)
        else:
            os.killpg(process_id, signal.SIGKILL)


def _set_alarm(seconds: float) -> None:
    """The system ends a child that is past its deadline, should its parent have been killed."""
    if sys.platform != "win32":
        signal.alarm(int(min(seconds, 10**8)))


def serve() -> None:
    """A child's whole life."""
    # The pipes move off the standard streams. A task that reads or prints must not disturb them, and on
    # Windows an import can hang while a thread reads standard input (NumPy issue 24290).
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout, sys.stderr = Steady(sys.stdout), Steady(sys.stderr)
    if LOG_VARIABLE in os.environ:
        watch_reading()
    inbox: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        while message := _receive(requests):
            inbox.put(message)
        _kill(os.getpid())  # the parent is gone, however it ended

    threading.Thread(target=listen, daemon=True).start()
    while True:
        message = inbox.get()
        try:
            task = pickle.loads(message)
            _set_alarm(task.seconds + _GRACE_SECONDS)
            reply = pickle.dumps(task.function(*task.arguments))
        except BaseException as error:
            reply = pickle.dumps(Failed("raised", f"{type(error).__name__}: {error}"))
        _set_alarm(0)
        with suppress(BrokenPipeError):
            _send(replies, reply)


class Child:
    """One that is `for_users` code shares our path, and prints to our standard error.

    Any other is silent, and takes no module from the current folder and no namesake of our packages.
    """

    def __init__(self, for_users: bool) -> None:
        here, root = os.getcwd(), str(Path(__file__).parents[1])
        path = [one for one in map(os.path.abspath, sys.path) if for_users or one != here or one == root]
        plain = f"from {__name__} import serve; serve()"
        launched = f"from certificates.launch import run; run({__name__!r}, 'serve')"
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", plain if for_users else launched],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if for_users else subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join([*path, root])},
            start_new_session=True,  # Ctrl-C reaches only the parent, which then ends its children
        )

    def start(self, task: Task[Any]) -> None:
        message, replies = pickle.dumps(task), SimpleQueue[bytes]()

        def ask() -> None:
            assert self.process.stdin and self.process.stdout
            try:
                _send(self.process.stdin, message)
                replies.put(_receive(self.process.stdout))
            except (OSError, ValueError):
                replies.put(b"")

        self._replies = replies
        threading.Thread(target=ask, daemon=True).start()

    def result(self, seconds: float, cancelled: Callable[[], bool] = lambda: False) -> Any:
        """The task's result, or `Failed`. A child that gives no answer in these seconds is stopped."""
        deadline, reply = time.monotonic() + seconds, None
        # The waits are short also because on Windows, Ctrl-C does not end one.
        while reply is None and not cancelled() and (left := deadline - time.monotonic()) > 0:
            with suppress(Empty):
                reply = self._replies.get(timeout=min(left, _POLL_SECONDS))
        if reply:
            return pickle.loads(reply)
        self.stop()
        if reply is None:
            return Failed("late", f"the time limit of {seconds:g} s ran out")
        return Failed("died", f"its process ended unexpectedly, with code {self.process.returncode}")

    @property
    def stopped(self) -> bool:
        return self.process.returncode is not None

    def stop(self) -> None:
        if not self.stopped:  # after that, its number may be another process's
            _kill(self.process.pid)
            self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with suppress(OSError):
                pipe.close()
