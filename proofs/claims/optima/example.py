"""`example`: a function has a stated ratio on one instance, or on some members of a family."""

import json
import time
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from certificates import Instance, Malformed
from certificates.instance_writer import instance_digest
from proofs.claims.entries import COMMON_KEYS, Field
from proofs.claims.kind import Claim, Request
from proofs.claims.optima.check import RELATIONS, Bracket, Ends, bracket, predicted_only, standing
from proofs.claims.ratios.algorithm.once import schedule_of, value_of
from proofs.claims.ratios.algorithm.subject import Fault
from proofs.claims.ratios.given import MOST_MACHINES, read_given
from proofs.outcome import Outcome, Status, digest_of, mistake
from proofs.runner.tasks import Task

_WORDS = {"equal": "exactly", "at-most": "at most", "at-least": "at least"}


@dataclass(frozen=True)
class _Example:
    heading: Outcome
    fields: dict[str, Field]
    relation: str
    function: str
    folder: str

    def _faulty(self, key: str, fault: Fault) -> Outcome:
        if fault.how != "unloadable":
            return replace(self.heading, reason=f"The {key} {fault.says}.")
        error = self.fields.get(key, self.fields["kind"]).error(f"the {key} cannot be loaded: {fault.says}")
        return mistake(self.heading.id, str(error))

    def on_instance(self, seconds: float, instance: Instance, claimed: Ends) -> Outcome:
        end, (low, high) = time.monotonic() + seconds, claimed
        schedule = schedule_of(self.function, self.folder, instance, seconds / 2)
        if isinstance(schedule, Fault):
            return self._faulty("function", schedule)

        def status(found: Bracket) -> Status:
            return standing(self.relation, found.ratios, possible=(low, high), sure=(high, low))

        known, left = predicted_only(instance), end - time.monotonic()
        found = bracket(known, schedule, "predicted", left, lambda one: status(one) != "undecided")
        (least, most), reason = found.ratios, f"Its makespan is {found.makespan} and the optimum "
        if found.lower == found.upper:
            reason += f"{found.upper}, so the ratio is {least}"
        else:
            reason += f"from {found.lower} to {found.upper}, so the ratio is from {least} to {most}"
        if status(found) == "refuted" and not found.makespan:
            return replace(
                self.heading, reason="The makespan and the optimum are both 0, so there is no ratio."
            )
        if status(found) == "refuted":
            reason += f", where the claim has {low if low == high else f'about {float(low):.12g}'}"
        elif status(found) == "undecided":
            reason += ", which is too close to call" if least == most else ", and then the time ran out"
        files = {"certificate.json": found.text}
        return replace(self.heading, status=status(found), reason=f"{reason}.", data=found.data, files=files)

    def _on_member(self, family: str, m: int, seconds: float) -> Outcome:
        value = value_of(family, self.folder, m, seconds / 2)
        if isinstance(value, Fault):
            return self._faulty("family", value)
        try:  # as if it were typed, but that a float may not be the number that was meant
            value = json.loads(json.dumps(value, default=str), parse_float="{}, a float; use Fraction".format)
            instance = read_given(replace(self.fields["family"], value=value), self.folder)
            claimed = self.fields["ratio"].bounds({"m": Fraction(m), "n": Fraction(instance.job_count)})
        except Malformed as error:
            return mistake(self.heading.id, str(error))
        return self.on_instance(seconds, instance, claimed)

    def on_family(self, seconds: float, family: str, members: list[int]) -> Outcome:
        end, results = time.monotonic() + seconds, {}
        held = "It holds at each of these m, by a certificate. Nothing is said of other m."
        outcome = replace(self.heading, status="bounded", reason=held)
        for done, m in enumerate(members):
            one = self._on_member(family, m, (end - time.monotonic()) / min(len(members) - done, 4))
            results[m] = replace(one, reason=f"At m = {m}: {one.reason}")
            if one.malformed or one.status == "refuted":
                outcome = results[m]
                break
            outcome = results[m] if outcome.holds and not one.holds else outcome
        data = {"members": {str(m): {"status": one.status, **one.data} for m, one in results.items()}}
        files = {f"m-{m}.json": text for m, one in results.items() for text in one.files.values()}
        details = {"Members": tuple(one.reason for one in results.values())}
        return replace(outcome, details=details, data=data, files=files)


def example_claims(request: Request) -> list[Claim]:
    about = ["family", "m"] if "family" in request.entry.table() else ["instance"]
    fields = request.entry.keys([*about, "ratio"], [*COMMON_KEYS, "function", "relation", "let"])
    relation = fields["relation"].choice(RELATIONS) if "relation" in fields else "equal"
    function, family, ratio = request.function(), request.function("family"), fields["ratio"]
    if "family" in fields:
        if not (members := sorted({item.whole(1, MOST_MACHINES) for item in fields["m"].items()})):
            raise fields["m"].expected("a list of numbers of machines")
        on = f"{fields['family'].text()}(m), for m = {', '.join(map(str, members))}"
        subject = digest_of([fields["family"].text(), members])
        check = partial(_Example.on_family, family=family or "", members=members)
    else:
        instance, file = read_given(fields["instance"], request.folder), fields["instance"].value
        on = f"the predicted sizes of {file}" if isinstance(file, str) else "the instance given"
        claimed = ratio.bounds({"m": Fraction(instance.machine_count), "n": Fraction(instance.job_count)})
        on += f" (n = {instance.job_count}, m = {instance.machine_count}, {instance.machine_model} machines)"
        subject = instance_digest(instance)
        check = partial(_Example.on_instance, instance=instance, claimed=claimed)
    name = fields["function"].text() if "function" in fields else "the function"
    says = f"On {on}, the makespan of {name} is {_WORDS[relation]} {ratio.shown()} times the optimum."
    digest = digest_of(["example", name, subject, relation, ratio.term(("m", "n")).meaning()])
    heading = Outcome(request.id, "undecided", says + request.definitions(), "example", digest=digest)
    if function is None or ("family" in fields and family is None):
        return [request.unnamed(heading)]
    example = _Example(heading, fields, relation, function, request.folder)
    return [Claim(heading, Task(check, (example, 0.95 * request.seconds), request.seconds))]
