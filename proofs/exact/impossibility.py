"""Certificates that no schedule, or no distribution, meets two ratios on a small instance."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache
from math import floor, lcm

from algorithms.checking import checked_text
from algorithms.loads import worst_case
from certificates.certificate import (
    Branch,
    ImpossibilityCertificate,
    Multipliers,
    Refutation,
    RobustUpper,
    RuledOut,
    Step,
)
from certificates.instance import Job, Machine, Schedule
from certificates.limits import DEFAULT_LIMITS
from proofs.exact.corners import TooLarge
from proofs.exact.small import JobSet, SmallInstance

MOST_STEPS = 2_000_000
# Whether a job may join the sets of jobs that the machines already hold.
Fits = Callable[[Sequence[JobSet], Job, Machine], bool]


class Possible(Exception):
    """The ratios can be met: by `schedule` or, if that is None, by a distribution."""

    def __init__(self, schedule: Schedule | None) -> None:
        super().__init__(schedule)
        self.schedule = schedule


def verified_text(certificate: ImpossibilityCertificate) -> str:
    """The certificate's file, once the exact kernel has accepted that very text."""
    return checked_text(certificate, DEFAULT_LIMITS)[0]


def against_schedules(
    small: SmallInstance, consistency: Fraction, robustness: Fraction
) -> ImpossibilityCertificate:
    """Search every schedule, and record why each fails. Raises `Possible` or `TooLarge`.

    The search takes time exponential in the number of jobs; about a dozen is its reach.
    """
    instance = small.instance
    budgets: Sequence[int | None] = [None]
    views = [small]
    if small.kind.every_budget:
        budgets = range(1, max(instance.job_count, 1) + 1)
        views = [SmallInstance(replace(instance, kind="cardinality", budget=Fraction(k))) for k in budgets]
    predicted_limit = floor(consistency * small.predicted_optimum[0] * small.scale)
    limits = [(view, floor(robustness * view.robust_optimum[0] * view.scale)) for view in views]

    def fits(held: Sequence[JobSet], job: Job, machine: Machine) -> bool:
        jobs = held[machine] | 1 << job
        return small.predicted_load(machine, jobs) <= predicted_limit and all(
            view.worst_load(machine, jobs) <= limit for view, limit in limits
        )

    evidence = Refutation(
        small.predicted_optimum[1],
        [_robust_witness(view, budget) for view, budget in zip(views, budgets, strict=True)],
        _tree(small, fits),
        [corner.scenario for corner in small.corners] if small.kind.names_corners else [],
    )
    return ImpossibilityCertificate(instance, RuledOut(consistency, robustness, False), evidence)


def against_distributions(
    small: SmallInstance, consistency: Fraction, robustness: Fraction, dual: Multipliers
) -> ImpossibilityCertificate:
    """`dual` has a factor for each of the instance's corners."""
    used = [place for place, factor in enumerate(dual.scenarios) if factor] or [0]
    unit = lcm(dual.predicted.denominator, *(factor.denominator for factor in dual.scenarios))
    price, factors = int(dual.predicted * unit), [int(dual.scenarios[place] * unit) for place in used]
    limit = floor(
        small.scale
        * (
            price * consistency * small.predicted_optimum[0]
            + sum(factors) * robustness * small.robust_optimum[0]
        )
    )
    weighted = cache(
        lambda machine, jobs: (
            price * small.predicted_load(machine, jobs),
            *(
                factor * small.loads(machine, jobs)[place]
                for factor, place in zip(factors, used, strict=True)
            ),
        )
    )

    @lru_cache(maxsize=64)
    def peaks(held: tuple[JobSet, ...]) -> list[int]:
        return [max(loads) for loads in zip(*map(weighted, range(len(held)), held), strict=True)]

    def fits(held: Sequence[JobSet], job: Job, machine: Machine) -> bool:
        return sum(map(max, peaks(tuple(held)), weighted(machine, held[machine] | 1 << job))) <= limit

    evidence = Refutation(
        small.predicted_optimum[1],
        [_robust_witness(small, None)],
        _tree(small, fits),
        [small.corners[place].scenario for place in used],
        Multipliers(Fraction(price), list(map(Fraction, factors))),
    )
    return ImpossibilityCertificate(small.instance, RuledOut(consistency, robustness, True), evidence)


def _tree(small: SmallInstance, fits: Fits) -> list[Step]:
    """Branch on the job that fits in the fewest places, until some job fits nowhere."""
    steps: list[Step] = []
    held = [0] * small.instance.machine_count

    def branch(unplaced: list[Job]) -> None:
        if not unplaced:
            raise Possible(small.schedule_of(held))
        if len(steps) >= MOST_STEPS:
            raise TooLarge(f"the proof needs more than {MOST_STEPS:,} steps")
        best: Branch | None = None
        for job in small.one_of_each(unplaced):
            machines = [machine for machine in small.choices(held, job) if fits(held, job, machine)]
            if best is None or len(machines) < len(best.machines):
                best = Branch(job, machines)
            if len(machines) <= 1:
                break
        assert best is not None
        steps.append(best)
        for machine in best.machines:
            held[machine] ^= 1 << best.job
            branch([job for job in unplaced if job != best.job])
            held[machine] ^= 1 << best.job

    branch(small.longest_first)
    return steps


def _robust_witness(small: SmallInstance, budget: int | None) -> RobustUpper:
    upper, schedule = small.robust_optimum
    duals = worst_case(small.instance, schedule).duals if budget is None else None
    return RobustUpper(upper, schedule, duals, budget=budget)
