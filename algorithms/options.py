"""What a run is asked for, and which algorithm serves which model."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from algorithms.runs import Runs
from algorithms.sizes import is_interval
from certificates.certificate import ScaledSizes
from certificates.errors import Malformed, quote
from certificates.instance import Instance, Schedule

ORACLES = ("exact", "polynomial")
DEFAULT_EPSILON = Fraction(1, 10)


class Scope(NamedTuple):
    """The models that an algorithm serves. Each kind of uncertainty names its algorithms, but for one."""

    name: str
    machines: tuple[str, ...] = ("identical",)

    @property
    def kinds(self) -> tuple[str, ...]:
        from algorithms.loads import KINDS  # this loads NumPy, which `--help` should not wait for

        return tuple(name for name, kind in KINDS.items() if self.name in (*kind.algorithms, "rebalancing"))


# A model's default is the first algorithm that serves it, which has the best guarantee.
_SCOPES = (
    Scope("threshold-split", ("identical", "restricted", "related", "restricted-related")),
    Scope("rebalancing"),
    Scope("budget-to-interval", ("identical", "restricted")),
    *map(Scope, ("pouring", "block-packing", "budget-oblivious", "layered", "vector-scheduling")),
)
ALGORITHMS = {scope.name: scope for scope in _SCOPES}
UNPUBLISHED = ("rebalancing", "pouring")


@dataclass(frozen=True)
class Options:
    """The flags of `certify`. docs/algorithms.md says what each one does."""

    lam: Fraction = Fraction(1)
    time_limit: float = 10
    algorithm: str | None = None
    oracle: str = "exact"
    epsilon: Fraction | None = None
    as_published: bool = False
    polish: bool = True
    frontier: bool = False
    schedule: Schedule | None = None
    realised: ScaledSizes | None = None
    seed: int = 0
    repeatable: bool = False
    runs: Runs | None = None

    def __post_init__(self) -> None:
        if self.lam <= 0:
            raise Malformed(f"λ must be above 0, but is {self.lam}", "--lambda")
        if self.epsilon is not None and self.epsilon <= 0:
            raise Malformed(f"ε must be above 0, but is {self.epsilon}", "--epsilon")
        if not 0 <= self.time_limit < math.inf:
            raise Malformed(f"expected seconds from 0, but found {self.time_limit}", "--time-limit")
        if type(self.seed) is not int or self.seed < 0:
            raise Malformed(f"expected a whole number from 0, but found {self.seed!r}", "--seed")
        if self.oracle not in ORACLES:
            raise Malformed(f"expected exact or polynomial, but found {quote(self.oracle)}", "--oracle")
        if self.algorithm is not None and self.algorithm not in ALGORITHMS:
            known = ", ".join(ALGORITHMS)
            raise Malformed(f"expected one of {known}, but found {quote(self.algorithm)}", "--algorithm")
        if self.epsilon is not None and self.algorithm not in (None, "vector-scheduling"):
            raise Malformed(f"ε belongs to vector-scheduling, and {self.algorithm} has none", "--epsilon")
        if self.as_published and self.algorithm in UNPUBLISHED:
            raise Malformed(
                f"{self.algorithm} is not in the paper, which has block-packing", "--as-published"
            )
        if self.schedule is not None and (self.algorithm or self.epsilon or self.as_published):
            reason = (
                "a given schedule is certified as it is, without --algorithm, --epsilon or --as-published"
            )
            raise Malformed(reason, "--schedule")

    @property
    def polynomial(self) -> bool:
        return self.oracle == "polynomial"


def choose_algorithm(instance: Instance, options: Options) -> str | None:
    """The algorithm to run. None for a given schedule, and for a model that has no theorem."""
    if options.schedule is not None:
        return None
    serving = [
        name
        for name, scope in ALGORITHMS.items()
        if instance.kind in scope.kinds and instance.machine_model in scope.machines
    ]
    name = options.algorithm or (options.epsilon and "vector-scheduling")
    if not name:
        if "budget-to-interval" in serving and is_interval(instance):
            return "budget-to-interval"  # which then has ThresholdSplit's guarantee
        return next((name for name in serving if name not in UNPUBLISHED or not options.as_published), None)
    if name not in serving:
        kinds, machines = _either(ALGORITHMS[name].kinds), _either(ALGORITHMS[name].machines)
        advice = f"try {_either(serving)}" if serving else "no theorem covers that, so leave this option out"
        raise Malformed(
            f"{name} is for {kinds} uncertainty on {machines} machines, but this instance has "
            f"{instance.kind} uncertainty on {instance.machine_model} machines; {advice}",
            "--algorithm" if options.algorithm else "--epsilon",
        )
    return name


def check_against(instance: Instance, options: Options) -> None:
    """Refuse a given schedule, or realised sizes, that do not belong to this instance."""
    if options.schedule is not None:
        _check_schedule(instance, options.schedule)
    if options.runs is not None:
        lengths = set(map(len, options.runs.times))
        if instance.unrelated or lengths != {instance.job_count}:
            raise Malformed("the recorded runs are not of this instance's jobs", "--history")
    if options.realised is not None:
        rows, unit = options.realised.rows, options.realised.unit
        if list(map(len, rows)) != list(map(len, instance.predicted)):
            raise Malformed("the realised sizes are not shaped like the predicted ones", "--realised")
        if unit <= 0 or any(min(row, default=0) < 0 for row in rows):
            raise Malformed("a realised size is below 0", "--realised")


def _check_schedule(instance: Instance, schedule: Schedule) -> None:
    if len(schedule) != instance.job_count:
        raise Malformed(f"it places {len(schedule)} jobs, but there are {instance.job_count}", "--schedule")
    for job, machine in enumerate(schedule):
        if type(machine) is not int or not 0 <= machine < instance.machine_count:
            reason = f"{instance.job_label(job)} needs a machine from 0 to {instance.machine_count - 1}"
            raise Malformed(reason, "--schedule")
        if instance.eligible and (allowed := instance.eligible[job]) and machine not in allowed:
            reason = f"{instance.job_label(job)} is not eligible on {instance.machine_label(machine)}"
            raise Malformed(reason, "--schedule")


def _either(names: tuple[str, ...] | list[str]) -> str:
    return f"{', '.join(names[:-1])} or {names[-1]}" if len(names) > 1 else names[0]
