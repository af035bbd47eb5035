"""A record of each claim's status and meaning, and how a later audit differs from it."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from certificates.command import FAILS, HOLDS
from certificates.errors import Malformed, pointer, printable
from certificates.files import FilePath, parse_json, read_bytes
from certificates.shapes import choice, expect, read_object
from proofs.outcome import STATUSES, Outcome

FORMAT = "schedcert-baseline/1"


class Entry(NamedTuple):
    status: str
    digest: str
    covered: bool | None = None  # whether all of `up_to` was; None for other claims, and in an old baseline


@dataclass(frozen=True)
class Difference:
    id: str
    change: Literal["weakened", "changed", "gone", "strengthened", "new"]
    reason: str
    exit_code: int


def format_baseline(outcomes: Sequence[Outcome]) -> str:
    """A line for each claim, in the order of the ids, so that a change reads well in a diff."""
    lines = []
    for outcome in sorted(outcomes, key=lambda outcome: outcome.id):
        covered = {"covered": outcome.cover == "whole"} if outcome.cover else {}
        entry = {"status": outcome.status, "digest": outcome.digest, **covered}
        lines.append(f"  {json.dumps(outcome.id)}: {json.dumps(entry)}")
    return f'{{\n "format": "{FORMAT}",\n "claims": {{\n' + ",\n".join(lines) + "\n }\n}\n"


def _entries(value: object) -> dict[str, Entry]:
    choice(value, "", "format", [FORMAT])
    claims = expect(read_object(value, "", ("format", "claims"), ())["claims"], dict, "an object", "/claims")
    if not claims:
        raise Malformed("expected at least one claim", "/claims")
    for claim_id, entry in claims.items():
        read_object(entry, at := pointer("/claims", claim_id), ("status", "digest"), ("covered",))
        choice(entry, at, "status", STATUSES)
        expect(entry["digest"], str, "a string", f"{at}/digest")
        expect(entry.get("covered", False), bool, "true or false", f"{at}/covered")
    return {claim_id: Entry(**entry) for claim_id, entry in claims.items()}


def load_baseline(path: FilePath) -> dict[str, Entry]:
    data = read_bytes(path)
    try:
        return _entries(parse_json(data))
    except Malformed as error:
        raise Malformed(f"the baseline {printable(str(path))}: {error}") from None


def _difference(outcome: Outcome, before: Entry | None) -> Difference | None:
    if before is None:
        return Difference(outcome.id, "new", f"not in the baseline, and {outcome.word}", outcome.exit_code)
    move = f"was {before.status}, is now {outcome.word}"
    # An undecided claim may have no digest, which is no change of meaning.
    comparable = all(one.digest or one.status != "undecided" for one in (before, outcome))
    if comparable and before.digest != outcome.digest:
        also = "" if before.status == outcome.status else f"; it {move}"
        return Difference(outcome.id, "changed", f"it no longer says what it said{also}", FAILS)
    if before.status == outcome.status:
        if before.covered is None or before.covered == (outcome.cover == "whole"):
            return None
        if before.covered:
            return Difference(outcome.id, "weakened", "was covered at every size, and no longer is", FAILS)
        return Difference(outcome.id, "strengthened", "is now covered at every size", HOLDS)
    if before.status == "refuted" and outcome.holds:
        return Difference(outcome.id, "changed", move, FAILS)
    if outcome.holds and STATUSES.index(outcome.status) < STATUSES.index(before.status):
        return Difference(outcome.id, "strengthened", move, HOLDS)
    return Difference(outcome.id, "weakened", move, FAILS)


def compare(
    outcomes: Sequence[Outcome], baseline: Mapping[str, Entry], not_asked: Collection[str] = ()
) -> list[Difference]:
    """A mistake in a claims file is reported as one. It may hide claims, so then none counts as gone."""
    found = [_difference(outcome, baseline.get(outcome.id)) for outcome in outcomes if not outcome.malformed]
    present = {outcome.id for outcome in outcomes}
    if not any(outcome.malformed for outcome in outcomes):
        found += [
            Difference(claim_id, "gone", f"was {entry.status}, and is no longer there", FAILS)
            for claim_id, entry in baseline.items()
            if claim_id not in present and claim_id not in not_asked
        ]
    return [difference for difference in found if difference]
