"""`online-lower-bound`: an adversary forces a ratio on every deterministic online rule."""

import gc
import json
import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import ceil

from certificates.errors import Malformed, printable
from certificates.layout import CERTIFICATE_FORMAT
from certificates.limits import DEFAULT_LIMITS
from proofs.claims.entries import COMMON_KEYS, Field
from proofs.claims.kind import Claim, Request
from proofs.claims.online.minimax import from_search
from proofs.claims.online.strategy import Evidence, Fails, from_sequence
from proofs.claims.online.witness import from_file
from proofs.outcome import Outcome, digest_of, mistake
from proofs.runner.tasks import Failed, Task
from verifier import verify_document
from verifier.adversary import KNOWS, Game, statement

SOURCES = ("jobs", "witness", "search")
MOST_JOBS, MOST_SEARCHED = 5000, 200


def _uncollected(step: Callable[..., str | Outcome], *arguments: object) -> str | Outcome:
    """A large graph is millions of objects in no cycle, and looking for cycles takes a third of the time."""
    gc.disable()
    try:
        return step(*arguments)
    finally:
        gc.enable()


def _certificate(heading: Outcome, game: Game, find: Callable[[], Evidence], source: Field) -> str | Outcome:
    try:
        evidence = find()
    except Fails as failure:
        return replace(heading, reason=str(failure))
    except Malformed as error:
        name = f"in {printable(source.value)}, " if source.key == "witness" else ""
        return mistake(heading.id, str(source.error(f"{name}{error}")))
    document = {"format": CERTIFICATE_FORMAT, "kind": "adversary", "claim": game.claim, "evidence": evidence}
    return json.dumps(document, separators=(",", ":")) + "\n"


def _judged(heading: Outcome, text: str) -> Outcome:
    verdict = verify_document(text)
    if not verdict or verdict.established is None:
        how = "The adversary fails" if verdict.verdict == "rejected" else "The certificate cannot be checked"
        return replace(heading, reason=f"{how}{f' at {verdict.at}' * bool(verdict.at)}: {verdict.reason}.")
    reason = " ".join(verdict.established.lines[1:])
    return replace(heading, status="proved", reason=reason, files={"adversary.json": text})


def lower_bound_claims(request: Request) -> list[Claim]:
    fields = request.entry.keys(["machines", "ratio"], [*COMMON_KEYS, "knows", "let", *SOURCES])
    machines, rounded = fields["machines"].whole(1, DEFAULT_LIMITS.machines), list[Field]()

    def rational(field: Field) -> Fraction:
        low, high = field.bounds({"m": Fraction(machines)})
        if low <= 0:
            raise field.expected("a value above 0")
        rounded.extend([field] * (low != high))
        return high if low == high else Fraction(ceil(high * 10**15), 10**15)

    knows = fields["knows"].choice(KNOWS) if "knows" in fields else "nothing"
    game = Game(machines, knows, rational(fields["ratio"]))
    source, *others = [fields[key] for key in SOURCES if key in fields] or [request.entry]
    if others or source is request.entry:
        raise (others[0] if others else source).error('give one of "jobs", "witness" and "search"')
    if source.key == "search":
        find = partial(from_search, game, source.whole(1, MOST_SEARCHED), request.seconds)
    elif source.key == "witness":
        find = partial(from_file, game, source.file(request.folder))
    elif 1 <= len(source.items()) <= MOST_JOBS:
        find = partial(from_sequence, game, list(map(rational, source.items())), request.seconds)
    else:
        raise source.expected(f"a list of 1 to {MOST_JOBS:,} sizes")
    says = statement(machines, knows, fields["ratio"].shown()) + request.definitions()
    # The adversary is how the claim is checked, and no part of what it says.
    digest = digest_of(["online-lower-bound", machines, knows, game.ratio])
    heading = Outcome(request.id, "undecided", says, "online-lower-bound", digest=digest)

    def check() -> Outcome | Failed:
        """In two tasks, so that the progress bar can tell the stages apart."""
        deadline = time.monotonic() + request.seconds
        task = Task(_uncollected, (_certificate, heading, game, find, source), request.seconds)
        (result,) = request.runner.run([task], f"{request.id}: step 1 of 2, reading or finding the adversary")
        if isinstance(result, str):
            task = Task(_uncollected, (_judged, heading, result), round(deadline - time.monotonic(), 1))
            (result,) = request.runner.run([task], f"{request.id}: step 2 of 2, checking every play")
        assert not isinstance(result, str)
        if rounded and isinstance(result, Outcome) and not result.malformed:
            cost = "" if result.holds else ", so a ratio that is met exactly cannot be shown"
            return replace(result, reason=f"{result.reason} Irrational numbers were rounded up{cost}.")
        return result

    return [Claim(heading, search=check)]
