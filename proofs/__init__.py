"""`audit`: machine-check the paper, and other people's claims."""

from proofs.outcome import Finding, Outcome
from proofs.run import audit

__all__ = ["Finding", "Outcome", "audit"]
