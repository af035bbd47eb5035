"""Notice what a call consults beside its arguments."""

import _random
import gc
import sys
import threading
from collections.abc import Callable
from functools import lru_cache
from types import FrameType
from typing import Any, TypeVar

T = TypeVar("T")
DRAWS = "draws random numbers"
_OUTSIDE = dict.fromkeys(("_random", "Random"), DRAWS)
_OUTSIDE |= dict.fromkeys(("time", "datetime"), "reads the clock")
_OUTSIDE |= dict.fromkeys(("posix", "nt", "io", "_io", "_socket"), "asks the operating system")


@lru_cache(maxsize=1)
def _generators(modules: int) -> list[Any]:
    """Those of Python and NumPy. The look is slow, so it is repeated only when more modules are loaded."""
    kinds = _random.Random, getattr(sys.modules.get("numpy.random"), "BitGenerator", _random.Random)
    return [one for one in gc.get_objects() if issubclass(type(one), kinds)]


def _states(generators: list[Any]) -> list[Any]:
    return [
        _random.Random.getstate(one) if isinstance(one, _random.Random) else repr(one.state)
        for one in generators
    ]


def watched(call: Callable[[], T]) -> tuple[T, str]:
    """The result, and what was consulted. A draw that is made from C shows only in a generator's state."""
    called: set[Any] = set()

    def note(_: FrameType, event: str, function: Any) -> None:
        if event == "c_call":
            called.add(function.__module__ or function.__qualname__.partition(".")[0])

    before = _states(generators := _generators(len(sys.modules)))
    threading.setprofile(note)
    sys.setprofile(note)
    try:
        result = call()
    finally:
        sys.setprofile(None)
        threading.setprofile(None)
    if _states(generators) != before:
        return result, DRAWS
    # A generator of NumPy's that lives for one call shows in neither way.
    unseen = "may draw random numbers, since numpy.random is loaded" * ("numpy.random" in sys.modules)
    return result, next((what for module, what in _OUTSIDE.items() if module in called), unseen)
