"""The Z3 engine: a second opinion on a certificate that shares no code with the exact kernel."""

from verifier.smt.engine import Z3Report, check_with_z3
from verifier.smt.export import export_queries

__all__ = ["Z3Report", "check_with_z3", "export_queries"]
