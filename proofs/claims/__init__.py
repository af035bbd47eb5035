"""Audit the claims in a user's TOML file. docs/claims.md describes it."""

from proofs.claims.file import audit_claims

__all__ = ["audit_claims"]
