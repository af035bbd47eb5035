"""`verify`: check a certificate exactly, and again with Z3."""

from verifier.checking import verify, verify_document
from verifier.reports import html_page
from verifier.verdict import Verdict

__all__ = ["Verdict", "html_page", "verify", "verify_document"]
