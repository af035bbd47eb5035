"""`online-lower-bound`: an adversary forces a ratio on every deterministic online rule."""

import gc
import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import ceil

from certificates.errors import Malformed, printable
from certificates.layout import CERTIFICATE_FORMAT
from certificates.limits import DEFAULT_LIMITS
from certificates.numbers import write_number
from proofs.claims.decimals import decimal
from proofs.claims.entries import COMMON_KEYS, Field
from proofs.claims.kind import Claim, Request
from proofs.claims.online.minimax import from_search
from proofs.claims.online.strategy import Evidence, Fails, from_sequence
from proofs.claims.online.witness import from_file
from proofs.claims.terms import Range
from proofs.outcome import Outcome, digest_of, mistake
from proofs.runner.tasks import Failed, Task
from verifier import verify_document
from verifier.adversary import KNOWS, Game, statement

SOURCES = ("jobs", "witness", "search")
MOST_JOBS, MOST_SEARCHED = 5000, 200
_PLACES = 10**15


def _at_or_above(bounds: Range) -> Fraction:
    return bounds[1] if bounds[0] == bounds[1] else Fraction(ceil(bounds[1] * _PLACES), _PLACES)


def _positive(field: Field, machines: int) -> Range:
    bounds = field.bounds({"m": Fraction(machines)})
    if bounds[0] <= 0:
        raise field.expected("a value above 0")
    return bounds


@contextmanager
def _uncollected() -> Iterator[None]:
    """A large graph is millions of objects in no cycle, and looking for cycles takes a third of the time."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _certificate(
    heading: Outcome, game: Game, find: Callable[[Game], Evidence], source: Field
) -> str | Outcome:
    try:
        with _uncollected():
            evidence = find(game)
    except Fails as failure:
        return replace(heading, reason=str(failure))
    except Malformed as error:
        name = f"in {printable(source.value)}, " if source.key == "witness" else ""
        return mistake(heading.id, str(source.error(f"{name}{error}")))
    claim = {"machines": game.machines, "knows": game.knows, "ratio": write_number(game.ratio)}
    document = {"format": CERTIFICATE_FORMAT, "kind": "adversary", "claim": claim, "evidence": evidence}
    return json.dumps(document, separators=(",", ":")) + "\n"


def _judged(heading: Outcome, text: str) -> Outcome:
    with _uncollected():
        verdict = verify_document(text)
    if not verdict or verdict.established is None:
        how = "The adversary fails" if verdict.verdict == "rejected" else "The certificate cannot be checked"
        return replace(heading, reason=f"{how}{f' at {verdict.at}' * bool(verdict.at)}: {verdict.reason}.")
    reason = " ".join(verdict.established.lines[1:])
    return replace(heading, status="proved", reason=reason, files={"adversary.json": text})


def _check(request: Request, heading: Outcome, *arguments: object) -> Outcome:
    """Two tasks, so that the progress bar can tell the stages apart."""
    deadline = time.monotonic() + request.seconds
    task = Task(_certificate, (heading, *arguments), request.seconds)
    (result,) = request.runner.run([task], f"{request.id}: step 1 of 2, reading or finding the adversary")
    if isinstance(result, str):
        check = Task(_judged, (heading, result), deadline - time.monotonic())
        (result,) = request.runner.run([check], f"{request.id}: step 2 of 2, checking every play")
    if isinstance(result, Failed):
        why = f"the time limit of {request.seconds:g} s ran out" if result.how == "late" else result.reason
        return replace(heading, reason=f"The check did not finish: {why}.")
    return result


def lower_bound_claims(request: Request) -> list[Claim]:
    fields = request.entry.keys(["machines", "ratio"], [*COMMON_KEYS, "knows", "let", *SOURCES])
    machines = fields["machines"].whole(1, DEFAULT_LIMITS.machines)
    knows = fields["knows"].choice(KNOWS) if "knows" in fields else "nothing"
    bounds, notes = _positive(fields["ratio"], machines), []
    game = Game(machines, knows, _at_or_above(bounds))
    if bounds[0] != bounds[1]:
        notes.append(f"The certificate is for {decimal(game.ratio)}, a rational at or above the ratio.")
    given = [fields[key] for key in SOURCES if key in fields]
    if len(given) != 1:
        raise (given[1] if given else request.entry).error('give one of "jobs", "witness" and "search"')
    source = given[0]
    if source.key == "search":
        find = partial(from_search, largest=source.whole(1, MOST_SEARCHED))
    elif source.key == "witness":
        find = partial(from_file, path=source.file(request.folder))
    else:
        if not 1 <= len(source.items()) <= MOST_JOBS:
            raise source.expected(f"a list of 1 to {MOST_JOBS:,} sizes")
        sizes = [_positive(item, machines) for item in source.items()]
        notes += ["Irrational sizes were rounded up."] * any(low != high for low, high in sizes)
        find = partial(from_sequence, sizes=list(map(_at_or_above, sizes)), seconds=request.seconds)
    says = statement(machines, knows, fields["ratio"].shown())
    # The adversary is how the claim is checked, and no part of what it says.
    digest = digest_of(["online-lower-bound", machines, knows, game.ratio])
    heading = Outcome(request.id, "undecided", says, "online-lower-bound", digest=digest)

    def search() -> Outcome:
        outcome = _check(request, heading, game, find, source)
        return replace(outcome, reason=" ".join([outcome.reason, *notes * outcome.holds]))

    return [Claim(heading, search=search)]
