"""Audit a Python file of theorems.

The file runs in a process of its own, on this machine. So it can neither disturb another claim's check, nor
meet a module of the same name that another file imported.
"""

import codecs
import os
import sys
import traceback
from contextlib import closing, suppress
from dataclasses import replace
from functools import cache
from types import ModuleType

from certificates.errors import printable
from certificates.files import read_bytes
from certificates.progress import progress
from proofs.kernel import Refused, Unproved
from proofs.language.checking.finite import NotFinite
from proofs.language.checking.search import empty_ranges, find_counterexample, show_instance, show_value
from proofs.language.checking.statement import Statement, check, describe, establish
from proofs.language.theorems.declarations import DECLARED, Declared
from proofs.language.theorems.failure import Place, StepFailed, countermodel, is_users
from proofs.outcome import Outcome, mistake
from proofs.runner.workers import Failed, Task, Workers

_LOADING_SECONDS = 60


def _error(error: BaseException, path: str) -> str:
    """An exception, with the user's line that raised it."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if is_users(frame.filename)]
    place = Place(frames[-1].filename, frames[-1].lineno or 0) if frames else os.path.basename(path)
    text = str(error) if isinstance(error, Refused) else f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        place, text = Place(error.filename, error.lineno), f"{type(error).__name__}: {error.msg}"
    return f"{place}: {text[:500]}"


@cache
def _load(path: str, source: bytes) -> list[Declared]:
    """The theorems that the file declares. Those that it imports are proved when it uses them."""
    module = sys.modules["__theorems__"] = ModuleType("__theorems__")
    module.__file__ = path
    sys.path.append(os.path.dirname(path))  # last, so that a neighbour cannot hide a library
    sys.dont_write_bytecode = True  # nor a neighbour's stale bytecode an edit
    text = (
        source.decode("utf-16") if source.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else source
    )
    exec(compile(text, path, "exec", dont_inherit=True), vars(module))
    return [declared for declared in DECLARED if declared.file == path]


def list_theorems(path: str, source: bytes) -> list[Outcome] | str:
    """What each theorem says, or why the file does not run."""
    try:
        return [describe(declared.statement) for declared in _load(path, source)]
    except BaseException as error:
        return _error(error, path)


def _failed(statement: Statement, error: Unproved, path: str) -> Outcome:
    """A proof that fails says nothing of its theorem. Only a counterexample to the theorem refutes it."""
    described = describe(statement)
    reason = _error(error, path)
    details: dict[str, tuple[str, ...]] = {}
    data: dict[str, object] = {}
    if isinstance(error, StepFailed):
        reason, details, instance = error.explain()
        data["failed_step"] = {"file": error.place.path, "line": error.place.line, "goal": str(error.goal)}
        if instance is not None:
            data["countermodel"] = {str(free): show_value(value) for free, value in instance.items()}
    with suppress(NotFinite):
        instance = find_counterexample(list(statement.hypotheses.values()), statement.conclusion, {})
        if instance is not None:
            details["Counterexample to the theorem"] = countermodel(statement.conclusion, instance)
            data["counterexample"] = {str(free): show_value(value) for free, value in instance.items()}
            described, reason = (
                replace(described, status="refuted"),
                f"It is false at {show_instance(instance)}.",
            )
    details = {heading: lines for heading, lines in details.items() if lines}
    return replace(described, reason=reason, details=details, summary={}, data=data)


def _warned(outcome: Outcome, statement: Statement) -> Outcome:
    """A slip in a hypothesis can leave no case but that of no jobs, where an absurd bound is true."""
    hypotheses = list(statement.hypotheses.values())
    if not outcome.holds or not (empty := empty_ranges(hypotheses, statement.formula, statement.example)):
        return outcome
    cases = " or ".join(f"{count} ≥ 1" for count in empty)
    reason = f"Warning: it may speak only of empty ranges. A search found nothing with {cases} that meets "
    return replace(outcome, reason=f"{reason}its hypotheses; if something does, give it as `example`.")


def check_theorem(path: str, source: bytes, position: int) -> Outcome:
    statement = _load(path, source)[position].statement
    try:
        establish(statement)
        return _warned(check(statement, needs_variant=False), statement)
    except Unproved as error:
        return _failed(statement, error, path)
    except BaseException as error:
        return mistake(statement.id, _error(error, path))


def audit_theorems(path: str, time_limit: float) -> list[Outcome]:
    """An outcome for each theorem of the file. Raises `Malformed` if the file cannot be read."""
    file = os.path.abspath(path), read_bytes(path)
    with closing(Workers()) as workers:
        listed = workers.run(Task(list_theorems, file, max(time_limit, _LOADING_SECONDS)))
        if isinstance(listed, Failed):
            return [mistake(path, f"the file did not finish running: {listed.reason}")]
        if isinstance(listed, str) or not listed:
            return [
                mistake(
                    path, str(listed or "the file declares no theorem; see `@theorem` in proofs.language")
                )
            ]
        outcomes = []
        with progress(f"Proving {printable(path)}", len(listed)) as bar:
            for position, unchecked in enumerate(listed):
                result = workers.run(Task(check_theorem, (*file, position), time_limit))
                if isinstance(result, Failed):
                    result = replace(unchecked, reason=f"Not checked: {result.reason}.")
                outcomes.append(result)
                bar.advance()
    return outcomes
