"""Read every claim of a file, and check each so that no other's mistake or failure hides it."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

from certificates.command import describe_crash
from certificates.errors import Malformed
from proofs.claims.entries import COMMON_KEYS, find_file, read_entries
from proofs.claims.inequalities.claims import inequality_claims
from proofs.claims.kind import Claim, Request
from proofs.claims.online import lower_bound_claims
from proofs.claims.optima.example import example_claims
from proofs.claims.optima.reading import optimum_claims
from proofs.claims.ratios.claims import algorithm_claims, tradeoff_claims
from proofs.outcome import Outcome, mistake
from proofs.runner.tasks import Failed, Runner

# Each reads its own keys, raises `Malformed` at a mistake, and says how its claims are checked.
KINDS: dict[str, Callable[[Request], list[Claim]]] = {
    "inequality": inequality_claims,
    "optimum": optimum_claims,
    "tradeoff": tradeoff_claims,
    "algorithm": algorithm_claims,
    "example": example_claims,
    "online-lower-bound": lower_bound_claims,
}


def _read(request: Request) -> list[Claim]:
    fields = request.entry.table()
    for key in (key for key in ("id", "kind") if key not in fields):
        raise request.entry.error(f'the key "{key}" is missing')
    fields["id"].text()
    read = KINDS[fields["kind"].choice(KINDS)]
    notes = {"Note": (fields["note"].text(),)} if "note" in fields else {}
    return [
        replace(claim, heading=replace(claim.heading, details={**notes, **claim.heading.details}))
        for claim in read(request)
    ]


def _open_named_files(table: object, folder: str) -> None:
    """No output replaces a file that was opened, and a mistake in its claim must not lift that guard."""
    for key, name in table.items() if isinstance(table, dict) else ():
        with suppress(Malformed, OSError):
            if isinstance(name, str) and key not in (*COMMON_KEYS, "function", "family"):
                open(find_file(folder, name), "rb").close()


def _unfinished(heading: Outcome, why: str) -> Outcome:
    return replace(heading, reason=f"The check did not finish: {why}.")


def _result(claim: Claim, done: Outcome | Failed | None) -> Outcome:
    if claim.search is not None:
        try:
            done = claim.search()
        except Exception as error:
            return _unfinished(claim.heading, describe_crash(error))
    if isinstance(done, Failed):
        return _unfinished(claim.heading, done.reason)
    return replace(done, details={**claim.heading.details, **done.details}) if done else claim.heading


def audit_claims(
    path: str, runner: Runner, functions: Mapping[str, str], time_limit: float, module: str = ""
) -> list[Outcome]:
    """An outcome for each claim, in the file's order. Raises `Malformed` if the file cannot be read."""
    claims: list[Claim] = []
    folder = os.path.dirname(path)
    for entry in read_entries(path):
        if isinstance(entry, Outcome):
            claims.append(Claim(entry))
            continue
        _open_named_files(entry.value, folder)
        name = entry.value.get("id") if isinstance(entry.value, dict) else None
        claim_id = name if isinstance(name, str) and name.strip() else f"{path}, claim {entry.claim}"
        try:
            claims += _read(Request(claim_id, entry, folder, runner, time_limit, functions, module))
        except Malformed as error:
            claims.append(Claim(mistake(claim_id, str(error))))
        except Exception as error:
            claims.append(Claim(_unfinished(Outcome(claim_id, "undecided", ""), describe_crash(error))))
    tasks = {place: claim.task for place, claim in enumerate(claims) if claim.task is not None}
    results = runner.run(list(tasks.values()), "Checking claims")
    done = dict(zip(tasks, results, strict=True))
    return [_result(claim, done.get(place)) for place, claim in enumerate(claims)]
