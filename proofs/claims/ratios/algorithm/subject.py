"""A user's function, run in a process of its own, where it can hang or crash and disturb no check."""

import operator
import os
import reprlib
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from types import FrameType
from typing import Any, Literal, TypeVar

from certificates.instance import Machine, Schedule
from proofs.claims.ratios.algorithm.loading import Loaded, Target
from proofs.claims.ratios.algorithm.tracing import HalfSpace, Lost, Trace, following_fractions
from proofs.claims.ratios.family import Family, Lambda
from proofs.exact.cases import Case
from proofs.exact.script import Shape
from proofs.runner.workers import Failed, Task, Workers

T = TypeVar("T")
Call = tuple[Case, Lambda]
LOADING_SECONDS = 60
_BATCH_SECONDS = 0.1  # after which a batch of calls returns what it has
_OUTSIDE = dict.fromkeys(("_random", "Random"), "draws random numbers")
_OUTSIDE |= dict.fromkeys(("time", "datetime"), "reads the clock")
_OUTSIDE |= dict.fromkeys(("posix", "nt", "io", "_io", "_socket"), "asks the operating system")


@dataclass(frozen=True)
class Fault:
    how: Literal["unloadable", "raised", "hung", "crashed", "invalid", "ordered"]
    says: str


@dataclass(frozen=True)
class Sample:
    """An instance as the values of its unknowns, with its unit last."""

    shape: Shape
    eligible: tuple[tuple[Machine, ...], ...]
    names: Sequence[str]
    values: tuple[int, ...]

    def case(self, family: Family, values: Sequence[Any] = ()) -> Case:
        named = dict(zip(self.names, values or self.values, strict=False))
        return family.case(self.shape, named.__getitem__, self.eligible)._replace(unit=self.values[-1])


@dataclass(frozen=True)
class Traced:
    """A schedule, with the cell in which the function returns it, or why that is not known."""

    schedule: Schedule
    cell: tuple[HalfSpace, ...] = ()
    lost: str = ""
    erratic: bool = False  # the result depends on more than the instance, so no cell means anything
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
        _STATE.update(function=Loaded(target), family=family)
    except BaseException as error:
        return Fault("unloadable", _error(error))
    return None


def _schedule(result: Any, case: Case) -> Schedule | Fault:
    def invalid(why: str) -> Fault:
        return Fault("invalid", f"returned {reprlib.repr(result)}, {why}")

    machines = list(result) if isinstance(result, Iterator) else result  # a generator's errors are its own
    try:
        if isinstance(result, Mapping | Set | bytes):
            raise TypeError
        schedule = [int(operator.index(machine)) for machine in machines]
    except TypeError:
        return invalid("which is not a list of machine numbers")
    if len(schedule) != len(case.jobs):
        return invalid("which is not one machine for each job")
    for job, machine in enumerate(schedule):
        if machine not in case.jobs[job].eligible:
            return invalid(f"but job {job} cannot run on machine {machine}")
    return schedule


def _call(case: Case, lam: Lambda, instance: dict[str, Any] | None = None) -> Schedule | Fault:
    try:
        return _schedule(_STATE["function"](instance or _STATE["family"].written(case), lam), case)
    except BaseException as error:
        return Fault("raised", "" if isinstance(error, Lost) else f"raised {_error(error)}")


def _calls(calls: Sequence[Call]) -> list[Schedule | Fault]:
    results, enough = [], time.monotonic() + _BATCH_SECONDS
    with _STATE["function"].their_modules():
        for call in calls:
            results.append(_call(*call))
            if time.monotonic() > enough:
                break
    return results


def _watched(case: Case, lam: Lambda) -> tuple[Schedule | Fault, str]:
    """The result on plain numbers, and what the function consulted beside its argument."""
    called: set[Any] = set()

    def note(_: FrameType, event: str, function: Any) -> None:
        if event == "c_call":
            called.add(function.__module__ or function.__qualname__.partition(".")[0])

    instance = _STATE["family"].written(case)
    threading.setprofile(note)
    sys.setprofile(note)
    try:
        result = _call(case, lam, instance)
    finally:
        sys.setprofile(None)
        threading.setprofile(None)
    # The profiler does not see calls of NumPy's generators.
    unseen = "may draw random numbers, since numpy.random is loaded" * ("numpy.random" in sys.modules)
    return result, next((what for module, what in _OUTSIDE.items() if module in called), unseen)


def _trace(sample: Sample, lam: Lambda) -> Traced | Fault:
    family, trace = _STATE["family"], Trace(sample.values)
    case = sample.case(family)
    unknowns = [trace.unknown(place) for place in range(len(sample.names))]
    instance = family.kind.written(sample.case(family, unknowns), family.model == "unrelated", lambda x: x)
    with _STATE["function"].their_modules():
        with following_fractions():
            symbolic = _call(case, lam, instance)
        trace.end()
        schedule, outside = _watched(case, lam)
    if isinstance(schedule, Fault):
        return schedule
    lost = trace.lost or (f"{symbolic.says} when traced" if isinstance(symbolic, Fault) else "")
    if outside or (symbolic != schedule and not lost):
        return Traced(schedule, lost=outside or "gives different results on one instance", erratic=True)
    return Traced(schedule, tuple(trace.cell), lost, files=_STATE["function"].later_files())


def _value(argument: int) -> Any:
    try:
        with _STATE["function"].their_modules():
            return _STATE["function"](argument, None)
    except BaseException as error:
        return Fault("raised", f"raised {_error(error)}")


def _digest() -> str:
    return str(_STATE["function"].digest())


def _missed() -> str:
    return str(_STATE["function"].missed())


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

    def schedules(self, calls: Sequence[Call]) -> list[Schedule | Fault]:
        """The results of the first calls, and at least one. A hang or a crash ends the list."""
        results = self._ask(_calls, calls)
        if not isinstance(results, Fault):
            return results
        if len(calls) == 1 or results.how == "unloadable":
            return [results]
        one_by_one: list[Schedule | Fault] = []
        for call in calls:
            one_by_one += self.schedules([call])
            if isinstance(one_by_one[-1], Fault):
                return one_by_one
        return [Fault(results.how, f"{results.says}, though not a second time, in a run that began")]

    def traced(self, sample: Sample, lam: Lambda) -> Traced | Fault:
        result = self._ask(_trace, sample, lam)
        if isinstance(result, Fault) and result.how in ("hung", "crashed"):
            (plain,) = self.schedules([(sample.case(self.family), lam)])
            return plain if isinstance(plain, Fault) else Traced(plain, lost=f"{result.says} when traced")
        return result

    def value(self, argument: int) -> object:
        return self._ask(_value, argument)

    def digest(self) -> str:
        digest = self._ask(_digest)
        return "" if isinstance(digest, Fault) else digest

    def missed(self) -> str:
        """An optional parameter that may be meant for λ, if the function is not given λ."""
        name = self._ask(_missed)
        return "" if isinstance(name, Fault) else name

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
