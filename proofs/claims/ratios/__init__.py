"""Claims about ratios on a family of instances: of the best schedule (`tradeoff`), or of a function's."""

from collections.abc import Iterable
from dataclasses import replace

from proofs.outcome import Outcome


def require_covered(outcomes: Iterable[Outcome]) -> list[Outcome]:
    """The outcomes, with `undecided` for each ratio that has a size of its `up_to` left uncovered."""
    why = "A cover of every size was required."
    return [
        replace(one, status="undecided", reason=f"{why} {one.reason}", cover="")
        if one.cover in ("part", "none")
        else one
        for one in outcomes
    ]
