"""`certify`: find a schedule and write a certificate for it."""

from algorithms.api import certify
from algorithms.errors import Unmet

__all__ = ["Unmet", "certify"]
