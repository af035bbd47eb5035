"""A user's function, run in a process of its own, where it can hang or crash and disturb no check."""

import os
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from certificates.instance import Machine
from proofs.claims.ratios.algorithm.calling import (
    MOST_OUTCOMES,
    Endless,
    Invalid,
    Lottery,
    lottery_of,
    offered,
)
from proofs.claims.ratios.algorithm.loading import Loaded, Target
from proofs.claims.ratios.algorithm.tracing import (
    HalfSpace,
    Lost,
    Trace,
    following_fractions,
    without_rounding,
)
from proofs.claims.ratios.algorithm.watching import DRAWS, watched
from proofs.claims.ratios.family import Call, Family, Lambda
from proofs.exact.cases import Case
from proofs.exact.script import Shape
from proofs.runner.workers import Failed, Task, Workers

T = TypeVar("T")
LOADING_SECONDS = 60
_BATCH_SECONDS = 0.1  # after which a batch of calls returns what it has
_REPEATS = 20  # of a call, to see whether its result varies


@dataclass(frozen=True)
class Fault:
    """Why a call gave no schedule. One that was `skipped` is no fault of the function's."""

    how: Literal["unloadable", "raised", "hung", "crashed", "invalid", "ordered", "random", "skipped"]
    says: str


@dataclass(frozen=True)
class Sample:
    """An instance as the values of its unknowns, with its unit last."""

    shape: Shape
    eligible: tuple[tuple[Machine, ...], ...]
    speeds: tuple[int, ...]
    names: Sequence[str]
    values: tuple[int, ...]

    def case(self, family: Family, values: Sequence[Any] = ()) -> Case:
        named = dict(zip(self.names, values or self.values, strict=False))
        case = family.case(self.shape, named.__getitem__, self.eligible)
        return case._replace(speeds=self.speeds, unit=self.values[-1])


@dataclass(frozen=True)
class Traced:
    """A result, with the cell in which the function gives it, or why that is not known."""

    result: Lottery | Fault
    cell: tuple[HalfSpace, ...] = ()
    lost: str = ""
    erratic: bool = False  # the result depends on more than the instance, so no cell means anything
    floats: bool = False  # whether this is so only without the rounding of floats
    files: Mapping[str, str] = field(default_factory=dict)  # that its calls have read so far, with digests


# In the function's process. It is told of one target and one family in its life.
_STATE: dict[str, Any] = {}


def _error(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    ours = os.path.dirname(__file__)
    theirs = [f for f in frames if not f.filename.startswith(ours) and "importlib" not in f.filename]
    place = f" ({os.path.basename(theirs[-1].filename)}, line {theirs[-1].lineno})" if theirs else ""
    return f"{type(error).__name__}: {str(error)[:300]}{place}"


def _load(target: Target, family: Family) -> Fault | None:
    # It is called many thousands of times, so what it prints would bury the result.
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    try:
        _STATE.update(
            function=Loaded(target, 1 + family.online, offered(family), family.random), family=family
        )
    except BaseException as error:
        return Fault("unloadable", _error(error))
    return None


def _call(case: Case, lam: Lambda, traced: Case | None = None) -> Lottery | Fault:
    family = _STATE["family"]

    def fresh() -> Any:
        return family.kind.written(traced or case, family.model == "unrelated", traced and (lambda x: x))

    try:
        return lottery_of(_STATE["function"], family, case, lam, fresh)
    except Invalid as why:
        return Fault("invalid", str(why))
    except Endless:
        return Fault("skipped", f"has more than {MOST_OUTCOMES:,} outcomes")
    except BaseException as error:
        if isinstance(error, TypeError) and "unexpected keyword argument 'lam'" in str(error):
            return Fault("unloadable", "it does not hand lam on; decorate its wrapper with functools.wraps")
        return Fault("raised", "" if isinstance(error, Lost) else f"raised {_error(error)}")


def _calls(calls: Sequence[Call], floats: bool) -> list[Lottery | Fault]:
    results, enough = [], time.monotonic() + _BATCH_SECONDS
    with _STATE["function"].their_modules(), without_rounding(floats):
        for call in calls:
            results.append(_call(*call) if _STATE["family"].meets(*call) else Fault("skipped", ""))
            if time.monotonic() > enough:
                break
    return results


def _draws(case: Case, lam: Lambda) -> bool:
    with _STATE["function"].their_modules():
        return watched(lambda: _call(case, lam))[1] == DRAWS


def _trace(sample: Sample, lam: Lambda) -> Traced:
    family, trace = _STATE["family"], Trace(sample.values)
    case, unknowns = sample.case(family), [trace.unknown(place) for place in range(len(sample.names))]
    with _STATE["function"].their_modules():
        with following_fractions():
            symbolic = _call(case, lam, sample.case(family, unknowns))
        trace.end()
        with without_rounding(trace.floats):
            result, outside = watched(lambda: _call(case, lam))
    lost, outside = trace.lost, "" if isinstance(result, Fault) else outside  # our traceback reads files
    if isinstance(symbolic, Fault) and (symbolic != result or symbolic.how == "skipped"):
        lost = lost or f"{symbolic.says} when traced"
    if outside or (symbolic != result and not lost):
        return Traced(result, lost=outside or "gives different results on one instance", erratic=True)
    return Traced(result, tuple(trace.cell), lost, False, trace.floats, _STATE["function"].later_files())


def _value(argument: int) -> Any:
    try:
        with _STATE["function"].their_modules():
            return _STATE["function"]((argument,), None)
    except BaseException as error:
        return Fault("raised", f"raised {_error(error)}")


def _about() -> tuple[str, str]:
    function, family = _STATE["function"], _STATE["family"]
    remarks = function.remarks(any(one.lam for one in family.settings), family.has_truth)
    return function.digest(), " ".join(remarks)


class Subject:
    """The function's process is kept for many calls. Close it after use."""

    def __init__(self, target: Target, family: Family) -> None:
        self.target, self.family = target, family
        self._workers, self._loaded = Workers(), False

    def _ask(self, function: Callable[..., T], *arguments: Any) -> T | Fault:
        if not self._loaded:
            if fault := self._workers.run(Task(_load, (self.target, self.family), LOADING_SECONDS)):
                return Fault("unloadable", fault.reason) if isinstance(fault, Failed) else fault
            self._loaded = True
        result = self._workers.run(Task(function, arguments, self.target.seconds + _BATCH_SECONDS))
        if not isinstance(result, Failed):
            return result
        self.close()
        if result.how == "late":
            return Fault("hung", f"did not return within {self.target.seconds:.3g} s")
        return Fault("crashed", f"crashed ({result.reason})")

    def results(self, calls: Sequence[Call], floats: bool = False) -> list[Lottery | Fault]:
        """Of the first calls, and at least one. A hang or a crash ends the list. For `floats`, see Traced."""
        results = self._ask(_calls, calls, floats)
        if not isinstance(results, Fault):
            return results
        if len(calls) == 1 or results.how == "unloadable":
            return [results]
        one_by_one: list[Lottery | Fault] = []
        for call in calls:
            one_by_one += self.results([call], floats)
            if not self._loaded:
                return one_by_one
        return [Fault(results.how, f"{results.says}, though not a second time, in a run that began")]

    def every_result(self, calls: Sequence[Call], floats: bool = False) -> list[Lottery | Fault]:
        results: list[Lottery | Fault] = []
        while len(results) < len(calls) and (self._loaded or not results):
            results += self.results(calls[len(results) :], floats)
        return results

    def traced(self, sample: Sample, lam: Lambda) -> Traced:
        traced = self._ask(_trace, sample, lam)
        if isinstance(traced, Fault):
            return Traced(
                self.results([(sample.case(self.family), lam)])[0], lost=f"{traced.says} when traced"
            )
        return traced

    def randomness(self, call: Call, result: Lottery) -> str:
        """Why the result is only one of the call's outcomes, if it is."""
        if self._ask(_draws, *call) is True:
            return f"{DRAWS} of its own"
        until = time.monotonic() + 1
        repeats = (self.results([call])[0] for _ in range(_REPEATS) if time.monotonic() < until)
        return "gives different results on one instance" * any(one != result for one in repeats)

    def value(self, argument: int) -> object:
        return self._ask(_value, argument)

    def about(self) -> tuple[str, str]:
        """The digest of the function's files, and the remarks on its parameters."""
        about = self._ask(_about)
        return ("", "") if isinstance(about, Fault) else about

    def close(self) -> None:
        self._workers.close()
        self._loaded = False


_KEPT: list[Subject] = []


def subject_of(target: Target, family: Family) -> Subject:
    """In a worker, which keeps the latest function loaded between tasks. Its process ends with the worker."""
    if _KEPT and _KEPT[0].target != target:
        _KEPT.pop().close()
    if not _KEPT:
        _KEPT.append(Subject(target, family))
    return _KEPT[0]
