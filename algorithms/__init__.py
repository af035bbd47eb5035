"""`certify`: find a schedule and write a certificate for it."""

from importlib import import_module
from typing import TYPE_CHECKING

from algorithms.errors import Unmet

__all__ = ["TableOptions", "Unmet", "assignment", "certify", "frontier", "read_input", "save_assignment"]

if TYPE_CHECKING:
    from algorithms.api import assignment, certify, frontier, save_assignment
    from algorithms.readers import TableOptions, read_input
else:

    def __getattr__(name: str) -> object:
        """Import on first use, so that the pytest plugin brings nothing else into a user's tests."""
        if name not in __all__:
            raise AttributeError(f"module 'algorithms' has no attribute {name!r}")
        module = "readers" if name in ("TableOptions", "read_input") else "api"
        return getattr(import_module(f"algorithms.{module}"), name)
