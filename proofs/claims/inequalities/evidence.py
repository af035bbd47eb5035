"""Write the evidence of a formula's certificate, as `verifier.formulas` reads it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from graphlib import TopologicalSorter
from typing import Any

from certificates.numbers import write_number
from verifier.formulas.goals import Goal
from verifier.formulas.terms import Node


@dataclass(frozen=True, eq=False)
class Proof:
    """A step, and a proof of each goal that it leaves. One that is used twice is written once."""

    step: dict[str, Any]
    then: tuple["Proof", ...] = ()
    goal: Goal | None = None  # if Z3 closed it


def steps_in(proofs: Sequence[Proof]) -> list[Proof]:
    """Each step once, in the order of a reading from the top."""
    found, waiting = dict[Proof, None](), list(reversed(proofs))
    while waiting:
        if (proof := waiting.pop()) not in found:
            found[proof] = None
            waiting += reversed(proof.then)
    return list(found)


def write(point: Sequence[dict[str, Any]], rest: dict[str, Any], proofs: Sequence[Proof]) -> dict[str, Any]:
    """`rest` has the order of the assumptions, or the link that fails."""
    steps = list(TopologicalSorter({one: one.then for one in steps_in(proofs)}).static_order())
    terms, places = list[Any](), dict[Node | Proof, int](zip(steps, range(len(steps)), strict=True))

    def written(value: Any) -> Any:
        if isinstance(value, Node) and value not in places:
            terms.append([value.op, written(value.data), written(value.args)])
            places[value] = len(terms) - 1
        if isinstance(value, Node | Proof):
            return places[value]
        if isinstance(value, dict):
            return {key: written(one) for key, one in value.items()}
        if isinstance(value, list | tuple):
            return [written(one) for one in value]
        return write_number(value) if isinstance(value, Fraction) else value

    listed = [one.step | {"then": one.then} if one.then else one.step for one in steps]
    return {"terms": terms, **written({"point": point, **rest, "steps": listed, "then": proofs})}
