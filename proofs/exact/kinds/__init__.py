"""The kinds of uncertainty that a claim may name, and whose small instances can be solved exactly."""

from proofs.exact.kinds.budgets import Binary, Cardinality, Fractional, Oblivious
from proofs.exact.kinds.kind import Certain, Interval, Kind, Loads
from proofs.exact.kinds.listed import Polytope, Scenarios

__all__ = ["CERTAIN", "KINDS", "Kind", "Loads"]

CERTAIN = Certain()
KINDS: dict[str, Kind] = {
    kind.name: kind
    for kind in (Interval(), Cardinality(), Fractional(), Binary(), Oblivious(), Scenarios(), Polytope())
}
