"""One run of `certify`: oracles, the algorithm, polish, certificates. Nothing here checks them."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from algorithms.assembly import Assembler
from algorithms.derivation import derive
from algorithms.optima import Optima, Plan, Ratios, counting_only, find_optima
from algorithms.options import Options, check_against, choose_algorithm
from algorithms.paper.layered import layered
from algorithms.solution import Effort
from certificates.certificate import ScheduleCertificate
from certificates.instance import Instance, Schedule

ORACLE_SHARE = 0.8  # of the time, when a later stage needs some; what an oracle leaves goes to that stage


Stage = Callable[[str], None]  # is told what is starting


@dataclass(frozen=True)
class Outcome:
    certificate: ScheduleCertificate
    frontier: list[ScheduleCertificate]
    notes: list[str]
    optima: Optima

    @property
    def certificates(self) -> list[ScheduleCertificate]:
        return [self.certificate, *self.frontier]


def quietly(text: str) -> None:
    """The `Stage` of a run that nobody watches."""


def run(instance: Instance, options: Options, stage: Stage = quietly) -> Outcome:
    effort = Effort(time.monotonic() + options.time_limit, options.seed)
    check_against(instance, options)
    algorithm = choose_algorithm(instance, options)
    stage("bounding the optima")
    optima = find_optima(instance, options, algorithm, effort.share(_oracle_share(instance, options)))
    return _schedule(optima, options, [], effort, stage)


def with_short_proofs(outcome: Outcome, options: Options) -> Outcome:
    """The run again, with the schedules that it found but only lower bounds of one step."""
    hurried = Effort(time.monotonic(), options.seed)
    known = [certificate.schedule for certificate in outcome.certificates]
    return _schedule(counting_only(outcome.optima, hurried), options, known, hurried, quietly)


def _schedule(
    optima: Optima, options: Options, known: list[Schedule], effort: Effort, stage: Stage
) -> Outcome:
    stage("scheduling")
    instance = optima.instance
    algorithm = choose_algorithm(instance, options)
    derivation, direction = None, (1 + 1 / options.lam, 1 + options.lam)
    if options.schedule is not None:
        plan = optima.measure(options.schedule)
    elif algorithm is None:
        plan = _best(optima, _without_theorem(optima), direction)
    elif algorithm == "layered":
        plan = optima.measure(layered(instance))
    else:
        derivation = derive(algorithm, optima, options, effort.share(0.7 if options.polish else 1))
        assert derivation.schedule is not None
        plan, direction = optima.measure(derivation.schedule), (derivation.consistency, derivation.robustness)

    if options.polish and options.schedule is None:
        stage("polishing")
        plan = _polished(optima, plan, known, direction, effort.share(0.3 if options.frontier else 1))
    points = []
    if options.frontier:
        stage("tracing the frontier")
        points = _frontier(optima, [*known, plan.schedule], effort)

    stage("gathering the evidence")
    assembler = Assembler(optima, [plan, *points], options.realised)
    notes = [] if derivation else [_why_no_theorem(instance, options)]
    frontier = list(map(assembler.certificate, points))
    return Outcome(assembler.certificate(plan, derivation), frontier, notes, optima)


def _oracle_share(instance: Instance, options: Options) -> float:
    if options.as_published or options.frontier:
        return 0.5
    certain = instance.kind == "interval" and instance.predicted == instance.upper
    return ORACLE_SHARE if options.polish and options.schedule is None and not certain else 1


def _why_no_theorem(instance: Instance, options: Options) -> str:
    if options.schedule is not None:
        cause = "the schedule was given"
    elif options.algorithm == "layered":
        cause = "the layered schedule ignores the prediction"
    else:
        model = f"{instance.kind} uncertainty on {instance.machine_model} machines"
        cause = f"the paper has no algorithm for {model}"
    return f"no theorem stands behind these ratios, since {cause}; they are certified for this instance"


def _without_theorem(optima: Optima) -> list[Plan]:
    schedules = optima.schedules
    if optima.instance.unrelated and not any(optima.bounds):
        schedules.append(_costless(optima.instance, optima.predicted.schedule))
    return list(map(optima.measure, schedules))


def _costless(instance: Instance, for_predicted: Schedule) -> Schedule:
    """When both optima are 0, only a schedule that takes no time at all has finite ratios."""
    tables = [instance.predicted, *(instance.scenarios or [instance.upper])]
    schedule = list(for_predicted)  # right for a job that cannot overrun, as lower ≤ predicted
    for job in range(instance.job_count):
        allowed = (instance.eligible and instance.eligible[job]) or range(instance.machine_count)
        free = (machine for machine in allowed if not any(table[machine][job] for table in tables))
        schedule[job] = next(free, schedule[job])
    return schedule


def _best(optima: Optima, plans: list[Plan], direction: Ratios) -> Plan:
    """The first plan with the least t, where its ratios are within 1 + t(α − 1) and 1 + t(β − 1)."""

    def score(plan: Plan) -> tuple[bool, list[Fraction]]:
        ratios = optima.ratios(plan)
        steps = [(ratio - 1) / (goal - 1) for ratio, goal in zip(ratios or (), direction, strict=False)]
        return ratios is None, sorted(steps, reverse=True)

    return min(plans, key=score)


def _polished(optima: Optima, start: Plan, known: list[Schedule], direction: Ratios, effort: Effort) -> Plan:
    """A plan whose t is no greater, so that the theorem's ratios still hold."""
    if start.predicted <= optima.predicted.makespan and start.robust <= optima.robust.makespan and not known:
        return start
    found = optima.schedules + known
    if all(optima.bounds) and not effort.spent():
        from algorithms.polish import polish

        bounds = optima.bounds[0], optima.budgets or optima.bounds[1]
        found = [polish(optima.instance, start.schedule, found, *bounds, direction, effort)]
    return _best(optima, [start, *(optima.measure(new) for new in found if new != start.schedule)], direction)


def _frontier(optima: Optima, known: list[Schedule], effort: Effort) -> list[Plan]:
    """The undominated plans among those found, best for the prediction first."""
    found = optima.schedules + known
    if all(optima.bounds):
        from algorithms.polish import frontier

        found += frontier(
            optima.instance, found, optima.bounds[0], optima.budgets or optima.bounds[1], effort
        )
    plans = filter(optima.ratios, map(optima.measure, found))
    kept: list[Plan] = []
    for plan in sorted(plans, key=lambda plan: (plan.predicted, plan.robust)):
        if not kept or plan.robust < kept[-1].robust:
            kept.append(plan)
    return kept
