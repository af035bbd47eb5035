"""The one way to compile an inner loop: by Numba, within the deadline, whatever state its cache is in.

A *kernel* is a plain function, in a module with the functions that it calls. So nothing imports Numba until a
search needs it, and a kernel also runs as it stands, a few hundred times more slowly.
"""

import inspect
from collections.abc import Callable
from contextlib import closing, suppress
from functools import cache, partial
from typing import Any, TypeVar

from algorithms.oracles.second_core import SecondCore
from algorithms.solution import Effort

Kernel = TypeVar("Kernel", bound=Callable[..., Any])
# With fewer seconds left than these, a kernel is not loaded from the cache, and not compiled.
WORTH_LOADING, WORTH_COMPILING = 0.4, 4
_ready: dict[Any, Any] = {}


def compiled(kernel: Kernel, arguments: tuple[Any, ...], effort: Effort) -> Kernel | None:
    """The kernel for arguments of these types, or None if time is too short. Counted work always gets it."""
    if kernel not in _ready and effort.timeout() >= WORTH_LOADING:
        from numba import typeof

        types = tuple(map(typeof, arguments))
        cached, uncached = _dispatchers(kernel)
        if cached and not _loads(cached, types) and effort.timeout() >= WORTH_COMPILING:
            # Only a child can be stopped at the deadline. It leaves its result in the cache.
            with closing(SecondCore(effort.share(0.8))) as core:
                core.start(partial(_store, kernel, types))()
        if cached and _loads(cached, types):
            _ready[kernel] = cached
        elif effort.timeout() >= WORTH_COMPILING:
            _ready[kernel] = uncached
    return _ready.get(kernel)


@cache
def _dispatchers(kernel: Kernel) -> tuple[Any, Any]:
    """With the cache, or None if no folder can hold it, and without."""
    from numba import njit
    from numba.extending import register_jitable

    # A module whose kernel makes no arrays may say so, and is spared the counting of references.
    options: dict[str, Any] = {"error_model": "numpy", "_nrt": kernel.__globals__.get("ALLOCATES", True)}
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


def _store(kernel: Kernel, types: tuple[Any, ...]) -> None:
    cached, _ = _dispatchers(kernel)
    with suppress(OSError):
        cached.recompile()  # This empties the cache's index, which may be damaged.
        cached.compile(types)
