"""Single calls of a user's function, for claims about one instance. Each has a process of its own."""

import os
from contextlib import closing

from certificates import Instance
from certificates.instance import Schedule
from proofs.claims.ratios.algorithm.loading import Target
from proofs.claims.ratios.algorithm.subject import Fault, Subject
from proofs.claims.ratios.family import Family
from proofs.claims.ratios.given import case_of
from proofs.exact.kinds import CERTAIN, KINDS


def _subject(function: str, folder: str, seconds: float, family: Family) -> "closing[Subject]":
    return closing(Subject(Target(function, (os.getcwd(), os.path.abspath(folder)), seconds, ""), family))


def schedule_of(function: str, folder: str, instance: Instance, seconds: float) -> Schedule | Fault:
    """The valid schedule that `function`, which is module:name or file.py:name, returns."""
    kind = KINDS[instance.kind]
    with _subject(function, folder, seconds, Family(instance.machine_model, kind)) as subject:
        (result,) = subject.results([call := (case_of(instance, kind), None)])
        if not isinstance(result, Fault) and (how := subject.randomness(call, result)):
            return Fault("random", f"{how}, so one run settles nothing")
    return result if isinstance(result, Fault) else result[0][1]


def value_of(function: str, folder: str, argument: int, seconds: float) -> object:
    """What the function returns for a number, or a `Fault`."""
    with _subject(function, folder, seconds, Family("identical", CERTAIN)) as subject:
        return subject.value(argument)
