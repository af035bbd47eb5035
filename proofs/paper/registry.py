"""The statements that `audit` checks: the paper's, our extensions, and those of the verifier's rules."""

import importlib
import pkgutil
from functools import cache

from proofs.language.checking.statement import Statement

_ROOMS = ("paper.algorithms", "paper.lower_bounds", "extensions", "rules")

# The paper's labelled statements, in its order.
PAPER_LABELS = (
    "lem:consistency-implies-smoothness",
    "thm:threshold-splitting-rr",
    "thm:polynomial-implementation-threshold-splitting",
    "thm:interval-identical-lower",
    "thm:interval-unrelated-no-constant-tradeoff",
    "thm:budgeted-cardinality-restricted",
    "lem:budgeted-cardinality-reduction",
    "thm:budgeted-related-no-constant-tradeoff",
    "thm:oblivious-cardinality-tradeoff",
    "thm:general-uncertainty-tradeoff",
    "thm:general-restricted-no-constant-tradeoff",
    "thm:alps-interval-impossibility",
    "thm:vector-scheduling-polytime-identical",
    "thm:polytime-cardinality-budget",
    "thm:budgeted-weighted-fractional-restricted",
    "lem:budgeted-weighted-fractional-reduction",
    "thm:polytime-weighted-fractional-budget",
    "thm:budgeted-related-weighted-fractional-no-constant-tradeoff",
    "thm:budgeted-weighted-binary-restricted",
    "lem:budgeted-weighted-binary-reduction",
    "lem:budgeted-weighted-binary-gap",
    "thm:polytime-weighted-binary-budget",
    "thm:budgeted-related-weighted-binary-no-constant-tradeoff",
    "lem:general-psi-properties",
    "lem:general-first-crossing-packing",
    "lem:general-block-bounds",
    "thm:polytime-general-uncertainty",
    "lem:normalized-budget-profile",
    "lem:rank-spread-cardinality-budget",
    "lem:universal-cardinality-budget-profile",
    "prop:two-solution-selection-separation",
)


@cache
def registry() -> dict[str, Statement]:
    """Every statement by its id: the paper's in its order, then our own by name.

    A statement counts if its module gives it a name, or lists it in `STATEMENTS`.
    """
    found: dict[str, Statement] = {}
    for room in (importlib.import_module(f"proofs.{name}") for name in _ROOMS):
        for module in pkgutil.iter_modules(room.__path__, f"{room.__name__}."):
            names = vars(importlib.import_module(module.name))
            for value in (*names.values(), *names.get("STATEMENTS", ())):
                if isinstance(value, Statement) and found.setdefault(value.id, value) is not value:
                    raise ValueError(f"two statements have the id {value.id}")
    return {label: found[label] for label in (*PAPER_LABELS, *sorted(found))}


def cited_as(label: str) -> str:
    """A statement's number in the paper's source. Definition 1 comes first, and corollaries have none."""
    numbered = [name for name in PAPER_LABELS if registry()[name].kind != "corollary"]
    if label in numbered:
        return f"{registry()[label].kind.capitalize()} {numbered.index(label) + 2}"
    return "A corollary" if label in PAPER_LABELS else ""
