"""`example`: a function has a stated ratio on one instance, or on some members of a family."""

import time
from dataclasses import dataclass, replace
from fractions import Fraction
from math import inf

from certificates import Instance, Malformed
from certificates.instance_writer import instance_digest
from certificates.numbers import write_number
from certificates.words import plural
from proofs.claims.entries import COMMON_KEYS, Field
from proofs.claims.kind import Claim, Request
from proofs.claims.optima.check import RELATIONS, Bracket, bracket, predicted_only, standing
from proofs.claims.ratios.algorithm.once import schedule_of, value_of
from proofs.claims.ratios.algorithm.subject import Fault
from proofs.claims.ratios.given import MOST_MACHINES, read_given
from proofs.outcome import Outcome, Status, digest_of, mistake
from proofs.runner.tasks import Task

MOST_MEMBERS = 200
_WORDS = {"equal": "exactly", "at-most": "at most", "at-least": "at least"}


class _Faulty(Exception):
    """A function of the user's gave no answer."""


@dataclass(frozen=True)
class _Example:
    heading: Outcome
    fields: dict[str, Field]
    relation: str
    function: str
    folder: str


def _shape(instance: Instance) -> str:
    machines = plural(instance.machine_count, f"{instance.machine_model} machine")
    return f"{plural(instance.job_count, 'job')} on {machines}"


def _fault(example: _Example, key: str, fault: Fault) -> Exception:
    if fault.how != "unloadable":
        return _Faulty(f"The {key} {fault.says}.")
    field = example.fields.get(key, example.fields["kind"])
    return field.error(f"the {key} cannot be loaded: {fault.says}")


def _ratios(found: Bracket) -> tuple[Fraction | float, Fraction | float]:
    """The least and the greatest ratio that the certificate allows."""
    least, most = (
        found.makespan / one if one else inf if found.makespan else Fraction(1)
        for one in (found.upper, found.lower)
    )
    return least, most


def _measured(example: _Example, instance: Instance, m: int, seconds: float) -> Outcome:
    end, ratio = time.monotonic() + seconds, example.fields["ratio"]
    low, high = ratio.bounds({"m": Fraction(m), "n": Fraction(instance.job_count)})
    schedule = schedule_of(example.function, example.folder, instance, seconds / 2)
    if isinstance(schedule, Fault):
        raise _fault(example, "function", schedule)

    def status(found: Bracket) -> Status:
        return standing(example.relation, _ratios(found), possible=(low, high), sure=(high, low))

    left = end - time.monotonic()
    found = bracket(
        predicted_only(instance), schedule, "predicted", left, lambda one: status(one) != "undecided"
    )
    least, most = _ratios(found)
    reason = f"Its makespan is {found.makespan} and the optimum "
    if found.lower == found.upper:
        reason += f"{found.upper}, so the ratio is {'infinite' if least == inf else least}"
    else:
        reason += f"from {found.lower} to {found.upper}, so the ratio is from {least} to {most}"
    if status(found) == "refuted":
        reason += f", where the claim has {low if low == high else f'about {float(low):.12g}'}"
    elif status(found) == "undecided":
        reason += ", which is too close to call" if least == most else ", and the time ran out to narrow that"
    numbers = {"makespan": found.makespan, "lower": found.lower, "upper": found.upper}
    data = {key: write_number(number) for key, number in numbers.items()}
    files = {"certificate.json": found.text}
    return replace(example.heading, status=status(found), reason=f"{reason}.", data=data, files=files)


def _of_family(example: _Example, family: str, members: list[int], seconds: float) -> Outcome:
    end, results = time.monotonic() + seconds, {}
    for done, m in enumerate(members):
        share = (end - time.monotonic()) / min(len(members) - done, 4)
        try:
            value = value_of(family, example.folder, m, share / 2)
            if isinstance(value, Fault):
                raise _fault(example, "family", value)
            field = replace(example.fields["family"], value=value, key=f"family({m})")
            instance = read_given(field, example.folder)
            one = _measured(example, instance, m, share)
            results[m] = replace(one, reason=f"At m = {m}, {_shape(instance)}. {one.reason}")
        except _Faulty as fault:
            results[m] = replace(example.heading, reason=f"At m = {m}. {fault}")
        if results[m].status == "refuted":
            break
    held = (
        f"It holds at m = {', '.join(map(str, members))}, each by a certificate. Nothing is said of other m."
    )
    failing = [one for status in ("refuted", "undecided") for one in results.values() if one.status == status]
    return replace(
        failing[0] if failing else replace(example.heading, status="bounded", reason=held),
        details={"Members": tuple(one.reason for one in results.values())},
        data={"members": {str(m): {"status": one.status, **one.data} for m, one in results.items()}},
        files={f"m-{m}.json": text for m, one in results.items() for text in one.files.values()},
    )


def _check(example: _Example, source: Instance | tuple[str, list[int]], seconds: float) -> Outcome:
    try:
        if isinstance(source, Instance):
            return _measured(example, source, source.machine_count, seconds)
        return _of_family(example, *source, seconds)
    except _Faulty as fault:
        return replace(example.heading, reason=str(fault))
    except Malformed as error:
        return mistake(example.heading.id, str(error))


def example_claims(request: Request) -> list[Claim]:
    about = ["family", "m"] if "family" in request.entry.table() else ["instance"]
    fields = request.entry.keys([*about, "ratio"], [*COMMON_KEYS, "function", "relation", "let"])
    relation = fields["relation"].choice(RELATIONS) if "relation" in fields else "equal"
    function, family = request.function(), request.function("family")
    source: Instance | tuple[str, list[int]]
    if "family" in fields:
        if not 1 <= len(fields["m"].items()) <= MOST_MEMBERS:
            raise fields["m"].expected(f"a list of 1 to {MOST_MEMBERS} values")
        members = sorted({item.whole(1, MOST_MACHINES) for item in fields["m"].items()})
        source, subject = (family or "", members), [fields["family"].text(), members]
        on = f"{fields['family'].text()}(m), for m = {', '.join(map(str, members))}"
    else:
        source = read_given(fields["instance"], request.folder)
        subject, named = [instance_digest(source)], isinstance(fields["instance"].value, str)
        on = f"{fields['instance'].value if named else 'the instance given'} ({_shape(source)})"
        on = (
            on
            if source.kind == "interval" and source.lower == source.upper
            else f"the predicted sizes of {on}"
        )
    name = fields["function"].text() if "function" in fields else "the function"
    says = (
        f"On {on}, the makespan of {name} is {_WORDS[relation]} {fields['ratio'].shown()} times the optimum."
    )
    digest = digest_of(["example", name, subject, relation, fields["ratio"].term(("m", "n")).meaning()])
    heading = Outcome(request.id, "undecided", says, "example", digest=digest)
    if function is None:
        return [request.unnamed(heading)]
    if "family" in fields and family is None:
        return [Claim(replace(heading, reason="The family's file was not named; add --functions FILE.py."))]
    example = _Example(heading, fields, relation, function, request.folder)
    return [Claim(heading, Task(_check, (example, source, 0.95 * request.seconds), request.seconds))]
