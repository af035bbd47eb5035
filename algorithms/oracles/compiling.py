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
# The seconds that must be left to load a kernel from the cache, to have a child compile it into the cache,
# and failing that to compile it here, where no deadline can stop it.
WORTH_LOADING, WORTH_COMPILING, WORTH_BLOCKING = 0.4, 2, 6
# A compiler has this many seconds. A caller with twice as many waits for it.
AMPLE = 120
_compilers: dict[Any, Thread] = {}
_ready: dict[Any, Any] = {}


def compiled(
    kernel: Kernel, arguments: tuple[Any, ...], effort: Effort, patience: float = 0
) -> Kernel | None:
    """The kernel for arguments of these types, or None if it is not ready. Counted work always gets it.

    A child fills an empty cache while the caller goes on, or waits for the part `patience` of its time.
    """
    if kernel in _ready or effort.timeout() < WORTH_LOADING:
        return _ready.get(kernel)
    from numba import typeof

    types, (cached, uncached) = tuple(map(typeof, arguments)), _dispatchers(kernel)
    if (
        cached
        and kernel not in _compilers
        and not _loads(cached, types)
        and effort.timeout() >= WORTH_COMPILING
    ):
        _compilers[kernel] = Thread(target=_store_by_child, args=(kernel, types), daemon=True)
        _compilers[kernel].start()
    if compiler := _compilers.get(kernel):
        compiler.join(AMPLE if effort.timeout() > 2 * AMPLE else patience * effort.timeout())
        if compiler.is_alive() and not effort.clock.counted:
            return None
    if cached and _loads(cached, types):
        _ready[kernel] = cached
    elif effort.timeout() >= WORTH_BLOCKING:
        _ready[kernel] = uncached
    return _ready.get(kernel)


def is_ready(kernel: Kernel) -> bool:
    return kernel in _ready


@cache
def _dispatchers(kernel: Kernel) -> tuple[Any, Any]:
    """With the cache, or None if no folder can hold it, and without."""
    from numba import njit
    from numba.extending import register_jitable

    # A module whose kernel makes no arrays may say so, and is spared the counting of references.
    options: dict[str, Any] = {
        "error_model": "numpy",
        "no_cfunc_wrapper": True,
        "_nrt": kernel.__globals__.get("ALLOCATES", True),
    }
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
        child.start(Task(_store, (kernel, types), AMPLE))
        child.result(AMPLE)
        child.stop()


def _store(kernel: Kernel, types: tuple[Any, ...]) -> None:
    cached, _ = _dispatchers(kernel)
    cached.recompile()  # This empties the cache's index, which may be damaged.
    cached.compile(types)
