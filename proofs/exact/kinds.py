"""What going through every case must know of each kind of uncertainty."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from certificates.instance import Instance
from proofs.exact import corners
from proofs.exact.corners import Corner


@dataclass(frozen=True)
class Kind:
    corners: Callable[[Instance], list[Corner]]
    names_corners: bool = False  # the checker cannot find a set's worst case, so a certificate lists them
    every_budget: bool = False  # each budget has an optimum of its own; the corners are the greatest's


KINDS = {
    "interval": Kind(corners.of_box),
    "cardinality": Kind(corners.of_budget),
    "weighted-fractional": Kind(partial(corners.of_budget, fractional=True)),
    "weighted-binary": Kind(corners.of_budget),
    "oblivious": Kind(corners.of_box, every_budget=True),
    "scenarios": Kind(corners.of_list),
    "polytope": Kind(corners.of_polytope, names_corners=True),
}
