"""Hold a published value against a certified bracket, and against its authors' schedule."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from certificates import Instance
from certificates.instance import Schedule
from certificates.limits import DEFAULT_LIMITS
from certificates.numbers import write_number
from proofs.claims.decimals import MOST_PLACES, decimal
from proofs.outcome import Finding, Outcome, Status

RELATIONS = ("equal", "at-most", "at-least")
_FIRST_TRY = 3.0  # seconds; a value is often settled long before the optimum is proved

Ends = tuple[Fraction, Fraction]


def standing(relation: str, known: Ends, possible: Ends, sure: Ends) -> Status:
    """Of a claim on a number within `known`. It fails outside `possible`, and holds within `sure`."""
    from_below, from_above = relation != "at-most", relation != "at-least"
    if (from_below and known[1] < possible[0]) or (from_above and known[0] > possible[1]):
        return "refuted"
    return (
        "undecided"
        if (from_below and known[0] < sure[0]) or (from_above and known[1] > sure[1])
        else "proved"
    )


@dataclass(frozen=True)
class Published:
    """A value rounded to `decimals` places stands for every number that may be printed so, ties included."""

    value: Fraction
    relation: str
    decimals: int | None
    of: str

    @property
    def range(self) -> tuple[Fraction, Fraction]:
        slack = Fraction(0) if self.decimals is None else Fraction(1, 2 * 10**self.decimals)
        return self.value - slack, self.value + slack

    def status(self, lower: Fraction, upper: Fraction) -> Status:
        """Given that the optimum lies between these."""
        return standing(self.relation, (lower, upper), self.range, self.range)


def _in_words(published: Published, lower: Fraction, upper: Fraction) -> str:
    """Rounded outwards, with enough places that the printed bounds settle what the exact ones do."""
    if lower == upper and len(exact := decimal(lower)) <= 16:
        return f"is {exact}: a schedule reaches it, and the certificate proves that none is shorter"
    ends = decimal(lower), decimal(upper)
    for places in range((published.decimals or 0) + 2, MOST_PLACES):
        rounded = decimal(lower, places, floor), decimal(upper, places, ceil)
        if published.status(*map(Fraction, rounded)) == published.status(lower, upper):
            ends = rounded
            break
    return f"is at least {ends[0]}, as the certificate proves, and at most {ends[1]}, by a schedule in it"


class Bracket(NamedTuple):
    """A certificate that the verifier accepted, its bounds on the optimum, and its schedule's makespan."""

    text: str
    lower: Fraction
    upper: Fraction
    makespan: Fraction

    @property
    def ratios(self) -> Ends:
        """The least and the greatest that the certificate allows for its schedule."""
        if not self.makespan:
            return Fraction(1), Fraction(1)
        return self.makespan / self.upper, self.makespan / self.lower  # a certified ratio is finite

    @property
    def data(self) -> dict[str, int | str]:
        return {key: write_number(getattr(self, key)) for key in ("makespan", "lower", "upper")}


def predicted_only(instance: Instance) -> Instance:
    """For a claim about the prediction alone, so that no time goes to the worst case."""
    known = replace(
        instance, lower=instance.predicted, upper=instance.predicted, kind="interval", budget=None
    )
    return replace(known, weight=None, weight_unit=1, scenarios=[], constraints=[])


def bracket(
    instance: Instance, schedule: Schedule | None, of: str, seconds: float, enough: Callable[[Bracket], bool]
) -> Bracket:
    from algorithms import certify
    from algorithms.checking import checked_text

    first = min(_FIRST_TRY, seconds / 8)
    for time_limit in (first, 0.7 * seconds - first):
        certificate = certify(instance, schedule=schedule, time_limit=time_limit)
        claims, text = certificate.claims, checked_text(certificate, DEFAULT_LIMITS)[0]
        optimum, makespan = claims.robust_optimum, claims.robust_makespan
        if of == "predicted":
            optimum, makespan = claims.predicted_optimum, claims.predicted_makespan
        assert optimum is not None and makespan is not None
        if enough(found := Bracket(text, optimum.lower, min(optimum.upper, makespan), makespan)):
            break
    return found


def _held_against(outcome: Outcome, published: Published, makespan: Fraction) -> Outcome:
    """A schedule longer than its printed value refutes the claim. A shorter one only does not match."""
    (least, most), printed = published.range, decimal(published.value)
    shown = decimal(makespan)
    for places in range((published.decimals or 0) + 3, MOST_PLACES) if len(shown) > 16 else ():
        if (least <= Fraction(near := decimal(makespan, places)) <= most) == (least <= makespan <= most):
            shown = f"about {near}"
            break
    says = f"The authors' schedule has {published.of} makespan {shown}"
    data = {**outcome.data, "makespan": write_number(makespan)}
    if published.relation != "at-least":  # no schedule needs to reach a lower bound
        data["matches"] = least <= makespan <= most
        says += f", which {'matches' if data['matches'] else 'does not match'} {printed}"
    outcome = replace(outcome, reason=f"{says}. {outcome.reason}", data=data)
    if data.get("matches", True):
        return outcome
    if makespan > most:
        return replace(outcome, status="refuted")
    finding = Finding("mismatch", "note", f"For {outcome.id}, the schedule is shorter than printed. {says}.")
    return replace(outcome, findings=(finding,))


def check_optimum(
    heading: Outcome, instance: Instance, published: Published, schedule: Schedule | None, seconds: float
) -> Outcome:
    def enough(found: Bracket) -> bool:
        too_long = schedule is not None and published.relation != "at-least" and found.makespan > most
        return too_long or published.status(found.lower, found.upper) != "undecided"

    most = published.range[1]
    text, lower, upper, makespan = found = bracket(instance, schedule, published.of, seconds, enough)
    status = published.status(lower, upper)
    reason = f"The {published.of} optimum {_in_words(published, lower, upper)}."
    if not enough(found):
        reason += " The time limit ran out before that could be narrowed enough."
    numbers = {"value": published.value, "lower": lower, "upper": upper}
    data = {**heading.data, **{key: write_number(number) for key, number in numbers.items()}}
    outcome = replace(heading, status=status, reason=reason, data=data, files={"certificate.json": text})
    return outcome if schedule is None else _held_against(outcome, published, makespan)
