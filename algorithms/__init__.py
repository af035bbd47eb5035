"""`certify`: find a schedule and write a certificate for it."""

from algorithms.api import certify
from algorithms.errors import Unmet
from algorithms.readers import TableOptions, read_input

__all__ = ["TableOptions", "Unmet", "certify", "read_input"]
