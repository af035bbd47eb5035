"""One run of `certify`: oracles, the algorithm, polish, certificates. Nothing here checks them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from algorithms.assembly import Assembler
from algorithms.derivation import RUNS
from algorithms.history import best_on_record, plan_for_next_run
from algorithms.loads import load_of
from algorithms.optima import Optima, Plan, counting_only, find_optima, open_gap_notes
from algorithms.options import Options, check_against, choose_algorithm
from algorithms.paper.layered import layered
from algorithms.polish import frontier, level, polish
from algorithms.polish.spread import spread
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
    effort = Effort.lasting(options.time_limit, options.seed, options.repeatable)
    check_against(instance, options)
    algorithm = choose_algorithm(instance, options)
    stage("bounding the optima")
    optima = find_optima(instance, options, algorithm, effort.share(_oracle_share(instance, options)))
    notes = [] if effort.clock.cut_short else open_gap_notes(optima, options)
    outcome = _schedule(optima, options, [], effort, stage)
    if effort.clock.cut_short:
        notes.append(_limit_was_hit(options))
    return replace(outcome, notes=[*outcome.notes, *notes])


def with_short_proofs(outcome: Outcome, options: Options) -> Outcome:
    """The run again, with the schedules that it found but only lower bounds of one step."""
    hurried = Effort.lasting(0, options.seed, options.repeatable)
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
        plan = min(_without_theorem(optima), key=partial(level, optima, direction))
    elif algorithm == "layered":
        plan = optima.measure(layered(instance))
    else:
        derivation = RUNS[algorithm](optima, options, effort.share(0.7 if options.polish else 1))
        assert derivation.schedule is not None
        plan, direction = optima.measure(derivation.schedule), (derivation.consistency, derivation.robustness)

    if options.polish and options.schedule is None:
        stage("polishing")
        if known or plan.predicted > optima.predicted.makespan or plan.robust > optima.robust.makespan:
            share = effort.share(0.3 if options.frontier else 0.5 if options.runs else 1)
            plan = polish(optima, plan, optima.schedules + known, direction, share)
        if options.runs is not None:
            stage("planning on the recorded runs")
            share = effort.share(0.5 if options.frontier else 1)
            if options.runs.plan_for_next:
                plan = plan_for_next_run(optima, plan, direction, options.runs, share)
            else:
                plan = best_on_record(optima, plan, options.runs, share)
        plan = spread(optima, plan)
    points = []
    if options.frontier:
        stage("tracing the frontier")
        points = frontier(optima, [*optima.schedules, *known, plan.schedule], effort)

    stage("gathering the evidence")
    assembler = Assembler(optima, [plan, *points], options.realised)
    notes = [] if derivation else [_why_no_theorem(instance, options)]
    others = list(map(assembler.certificate, points))
    return Outcome(assembler.certificate(plan, derivation), others, notes, optima)


def _oracle_share(instance: Instance, options: Options) -> float:
    if options.as_published or options.frontier:
        return 0.5
    if options.runs and options.runs.plan_for_next and options.polish and options.schedule is None:
        return 0.4
    certain = load_of(instance, robust=True).is_certain()
    return ORACLE_SHARE if options.polish and options.schedule is None and not certain else 1


def _limit_was_hit(options: Options) -> str:
    if options.repeatable:
        return "the time limit was hit, counted in work; a longer one may give better ratios"
    if options.schedule is not None:
        return "the time limit was hit; a longer one may give better ratios"
    return (
        "the time limit was hit, so another run may give another plan; "
        "where each shard computes the plan for itself, give --repeatable"
    )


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
