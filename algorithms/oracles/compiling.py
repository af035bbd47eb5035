"""The one way to compile an inner loop: by Numba, within the deadline, whatever state its cache is in.

A *kernel* is a plain function, in a module with the functions that it calls. So nothing imports Numba until a
search needs it, and a kernel also runs as it stands, a few hundred times more slowly.
"""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from threading import Thread
from typing import Any, TypeVar

from algorithms.solution import Effort
from certificates.child import Child, Task

Kernel = TypeVar("Kernel", bound=Callable[..., Any])
# The seconds that must be left to load a kernel from the cache, to have a child compile it into the cache, and
# failing that to compile it here, where no deadline can stop it.
WORTH_LOADING, WORTH_COMPILING, WORTH_BLOCKING = 0.4, 1.5, 6
LONGEST = 300
_compilers: dict[Any, Thread] = {}
_ready: dict[Any, Any] = {}


def compiled(kernel: Kernel, arguments: tuple[Any, ...], effort: Effort) -> Kernel | None:
    """The kernel for arguments of these types, or None if time is too short. Counted work always gets it.

    The first call waits half of its time for the compiler, which then goes on beside the caller.
    """
    if kernel not in _ready and effort.timeout() >= WORTH_LOADING:
        from numba import typeof

        types = tuple(map(typeof, arguments))
        cached, uncached = _dispatchers(kernel)
        if cached and kernel not in _compilers and not _loads(cached, types) and effort.timeout() >= WORTH_COMPILING:
            _compilers[kernel] = Thread(target=_store_by_child, args=(kernel, types), daemon=True)
            _compilers[kernel].start()
            _compilers[kernel].join(min(effort.timeout() / 2, LONGEST))
        is_coming = kernel in _compilers and _compilers[kernel].is_alive()
        if cached and _loads(cached, types):
            _ready[kernel] = cached
        elif effort.clock.counted or (not is_coming and effort.timeout() >= WORTH_BLOCKING):
            _ready[kernel] = uncached
    return _ready.get(kernel)


@cache
def _dispatchers(kernel: Kernel) -> tuple[Any, Any]:
    """With the cache, or None if no folder can hold it, and without."""
    from numba import njit
    from numba.extending import register_jitable

    # A module whose kernel makes no arrays may say so, and is spared the counting of references.
    options: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": kernel.__globals__.get("ALLOCATES", True)}
    for helper in kernel.__globals__.values():
        if inspect.isfunction(helper) and helper.__module__ == kernel.__module__:
            register_jitable(forceinline=True, **options)(helper)
    try:
        return njit(cache=True, **options)(kernel), njit(**options)(kernel)
    except RuntimeError:
        return None, njit(**options)(kernel)


def _loads(dispatcher: Any, types: tuple[Any, ...]) -> bool:
    """Whether the cache has the kernel. A damaged file may raise any error, and counts as none."""
    from numba.core import event

    class Refusal(event.Listener):
        def on_start(self, _: object) -> None:
            raise LookupError

        def on_end(self, _: object) -> None: ...

    with suppress(Exception), event.install_listener("numba:compile", Refusal()):
        dispatcher.compile(types)
    return types in dispatcher.signatures


def _store_by_child(kernel: Kernel, types: tuple[Any, ...]) -> None:
    with suppress(OSError):
        child = Child(for_users=False)
        child.start(Task(_store, (kernel, types), LONGEST))
        child.result(LONGEST)
        child.stop()


def _store(kernel: Kernel, types: tuple[Any, ...]) -> None:
    cached, _ = _dispatchers(kernel)
    cached.recompile()  # This empties the cache's index, which may be damaged.
    cached.compile(types)
