"""The Z3 engine's table of the kinds of uncertainty. `kind.py` says what a kind provides."""

from collections.abc import Callable

from certificates.errors import Malformed, quote
from verifier.smt.kinds import binary, budgets, columns, oblivious, polytope
from verifier.smt.kinds.kind import Kind, Placed
from verifier.smt.problem import Problem

__all__ = ["KINDS", "Kind", "Placed", "kind_of"]

KINDS: dict[str, Callable[[Problem], Kind]] = {
    "interval": columns.Interval,
    "cardinality": budgets.Cardinality,
    "weighted-fractional": budgets.WeightedFractional,
    "weighted-binary": binary.WeightedBinary,
    "oblivious": oblivious.Oblivious,
    "scenarios": columns.Scenarios,
    "polytope": polytope.Polytope,
}


def kind_of(problem: Problem) -> Kind:
    name = problem.instance.kind
    if name not in KINDS:
        raise Malformed(f"the Z3 engine knows no kind {quote(name)}", "/instance/uncertainty/kind")
    return KINDS[name](problem)
