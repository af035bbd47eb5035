"""The proof kernel: terms, definitions, and the rules that alone make theorems."""

# `__all__` is the one list of its names.
# ruff: noqa: F403, F405

from proofs.kernel.printing import show
from proofs.kernel.rules import *
from proofs.kernel.sealed import Refused, genuine
from proofs.kernel.syntax import *
from proofs.kernel.terms import *

__all__ = [
    "BOOL",
    "FALSE",
    "INT",
    "REAL",
    "TRUE",
    "And",
    "Every",
    "Exists",
    "Floor",
    "ForAll",
    "If",
    "Implies",
    "Lambda",
    "Not",
    "Or",
    "Refused",
    "Some",
    "Sort",
    "Symbol",
    "Term",
    "Theorem",
    "Unproved",
    "Value",
    "assume",
    "below",
    "bind",
    "cast",
    "declare",
    "define",
    "discharge",
    "exhibit",
    "expand",
    "fresh",
    "generalise",
    "genuine",
    "induction",
    "invert",
    "modus_ponens",
    "obtain",
    "open_binder",
    "prove",
    "rebuild",
    "reciprocal",
    "recursive",
    "show",
    "substitute",
    "suppose",
    "unfold",
    "variable",
]
