"""Audit statements of the paper and files of claims together."""

import os
from collections.abc import Mapping
from dataclasses import replace
from math import isfinite

from certificates.errors import Malformed, quote
from certificates.files import FilePath
from proofs.outcome import Outcome, mistake
from proofs.runner.tasks import Runner, open_runner

TIME_LIMIT = 120.0


def is_claims_file(target: FilePath) -> bool:
    return not isinstance(target, str) or target.lower().endswith((".toml", ".py"))


def audit(
    *targets: FilePath,
    functions: Mapping[str, str] | None = None,
    time_limit: float = TIME_LIMIT,
    workers: int | None = None,
    scheduler: str | None = None,
    module: FilePath | None = None,
    require_covered: bool = False,
) -> list[Outcome]:
    """Check the labelled statements, `.toml` files of claims and `.py` files of theorems, which are run.

    With no target, check the whole paper.

    `functions` maps the id of an `algorithm` claim to "module:function", and `module` is the file or
    module in which a claim's key `function` is sought. `time_limit` is in seconds, for
    each claim. An unknown label or an unreadable file gives an outcome that is `malformed`, and hides no
    other. `require_covered` leaves a ratio `undecided` unless all of its `up_to` is covered. Raises
    `certificates.Malformed` for a wrong option.
    """
    if not (time_limit > 0 and isfinite(time_limit)):
        raise Malformed("the time limit must be a number of seconds above 0")
    labels = list(dict.fromkeys(os.fspath(target) for target in targets if not is_claims_file(target)))
    paths = list(dict.fromkeys(os.path.normpath(target) for target in targets if is_claims_file(target)))
    outcomes: list[Outcome] = []
    with open_runner(workers, scheduler) as runner:
        if labels or not paths:
            from proofs.paper.catalogue import audit_paper

            outcomes += audit_paper(labels, runner, time_limit)
        for path in paths:
            outcomes += _audit_file(path, runner, functions or {}, os.fspath(module or ""), time_limit)
    if require_covered:
        from proofs.claims import ratios

        outcomes = ratios.require_covered(outcomes)
    return _with_distinct_ids(outcomes) + _unused(functions or {}, outcomes)


def _audit_file(
    path: str, runner: Runner, functions: Mapping[str, str], module: str, time_limit: float
) -> list[Outcome]:
    try:
        if path.lower().endswith(".py"):
            from proofs.language.theorems.file import audit_theorems

            outcomes = audit_theorems(path, time_limit)
        else:
            from proofs.claims.file import audit_claims

            outcomes = audit_claims(path, runner, functions, time_limit, module)
    except Malformed as error:
        return [mistake(path, str(error), path)]
    grouped = [replace(outcome, group=outcome.group or path) for outcome in outcomes]
    return grouped or [mistake(path, "the file has no claims", path)]


def _with_distinct_ids(outcomes: list[Outcome]) -> list[Outcome]:
    """Baselines and exports know a claim by its id, so a repeat is a mistake. Its result still stands."""
    first: dict[str, Outcome] = {}
    repeats = []
    for outcome in outcomes:
        if not outcome.malformed and first.setdefault(outcome.id, outcome) is not outcome:
            reason = f"this id is already used in {quote(first[outcome.id].group)}"
            repeats.append(mistake(outcome.id, reason, outcome.group))
    return outcomes + repeats


def _unused(functions: Mapping[str, str], outcomes: list[Outcome]) -> list[Outcome]:
    """A function may be meant for a file that is not in this run. While a claim lacks one, it is mistyped."""
    if not any(outcome.data.get("fault") == "unnamed" for outcome in outcomes):
        return []
    takers = {outcome.id for outcome in outcomes if outcome.kind == "algorithm" or outcome.malformed}
    reason = "a function is given for this id, but no claim of kind `algorithm` has it"
    return [mistake(claim_id, reason, "The command line") for claim_id in functions if claim_id not in takers]
