"""Write a formula's certificate, as `verifier.formulas` reads it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from certificates.layout import CERTIFICATE_FORMAT
from certificates.numbers import write_number
from verifier.formulas.goals import Goal
from verifier.formulas.terms import Node


@dataclass(frozen=True, eq=False)
class Proof:
    """A step, and a proof of each goal that it leaves. One that is used twice is written once."""

    step: dict[str, Any]
    then: tuple["Proof", ...] = ()
    goal: Goal | None = None  # if Z3 closed it


def write(
    claim: dict[str, Any],
    status: str,
    point: Sequence[dict[str, Any]],
    order: Sequence[int] | None,
    link: int | None,
    proofs: Sequence[Proof],
) -> dict[str, Any]:
    terms: list[Any] = []
    steps: list[Any] = []
    places: dict[Node | Proof, int] = {}

    def written(value: Any) -> Any:
        if isinstance(value, Node):
            if value not in places:
                terms.append([value.op, written(value.data), written(value.args)])
                places[value] = len(terms) - 1
            return places[value]
        if isinstance(value, dict):
            return {key: written(one) for key, one in value.items() if key != "near" or one is not None}
        if isinstance(value, list | tuple):
            return [written(one) for one in value]
        return write_number(value) if isinstance(value, Fraction) else value

    waiting = list(proofs)
    while waiting:
        if missing := [one for one in waiting[-1].then if one not in places]:
            waiting += missing
        elif (proof := waiting.pop()) not in places:
            places[proof] = len(steps)
            steps.append(
                written(proof.step) | ({"then": [places[one] for one in proof.then]} if proof.then else {})
            )
    evidence = {"terms": terms, "point": written(point)}
    evidence |= {"order": list(order or ())} if status == "proved" else {"link": link}
    evidence |= {"steps": steps, "then": [places[proof] for proof in proofs]}
    return {
        "format": CERTIFICATE_FORMAT,
        "kind": "inequality",
        "status": status,
        "claim": claim,
        "evidence": evidence,
    }
