"""The walk through a proof's tree, and the rule `branch`."""

from collections.abc import Callable, Iterator
from typing import Any

from certificates.certificate import Branch, Count, Cover, Step, Total, Weights
from certificates.instance import Machine
from verifier.errors import Rejected
from verifier.smt.goals import Proving
from verifier.smt.problem import Problem, require_indices
from verifier.smt.rules.case import Case
from verifier.smt.rules.cover import cover
from verifier.smt.rules.fit import EveryTest, Fit
from verifier.smt.rules.linear import count, total
from verifier.smt.rules.preorder import Preorder
from verifier.smt.rules.weights import weights

ARGUMENT = (
    "The steps form a tree of cases, in preorder. For a branch, each machine that may take the job is "
    "listed, is a twin of a listed one, is left to the last case, or has a fact that the job does not fit "
    "there. Every other step has the facts and lemmas of its rule, which close its case."
)
# The rules that close a case.
CLOSING: dict[type, Callable[[Case, EveryTest, Any, str], Proving[None]]] = {
    Total: total,
    Count: count,
    Weights: weights,
    Cover: cover,
}


def replay(problem: Problem, fit: Fit, steps: list[Step], at: str) -> Proving[None]:
    """No schedule is within the limits of `fit`. `at` is the place of `steps`."""
    case, cases = Case(problem), Preorder("the first case", steps, at)
    for which in cases:
        place, step = yield from cases.step_for(which)
        problem.tick()
        step_at = f"{at}/{place}"
        if isinstance(step, Branch):
            rest = yield from _covers_every_schedule(case, fit, step, step_at)
            cases.waiting.append(_cases(case, step, rest, place))
        elif isinstance(fit, EveryTest):
            yield from CLOSING[type(step)](case, fit, step, step_at)
        else:
            raise Rejected("with multipliers, only the rule branch may be used", step_at)


def _covers_every_schedule(case: Case, fit: Fit, step: Branch, at: str) -> Proving[list[Machine]]:
    """Returns the listed machines and their twins. Swapping twins keeps a schedule in its case."""
    problem = case.problem
    require_indices([step.job], problem.n, "job", f"{at}/job")
    require_indices(step.machines, problem.m, "machine", f"{at}/machines")
    if step.job in case.machine_of:
        raise Rejected(f"{problem.instance.job_label(step.job)} is placed already", f"{at}/job")
    first = yield from case.twins()
    listed = {first[machine] for machine in step.machines}
    if not step.rest:
        for machine in sorted({first[machine] for machine in case.machines_for(step.job)} - listed):
            yield from fit.refuse(case, machine, step.job, at)
    return [machine for machine in range(problem.m) if step.rest and first[machine] in listed]


def _cases(case: Case, step: Branch, rest: list[Machine], place: int) -> Iterator[str]:
    """Puts `case` in each of the step's cases in turn, and names it."""
    for machine in step.machines:
        with case.placing(step.job, machine):
            yield f"the case of step {place} with job {step.job} on machine {machine}"
    if step.rest:
        with case.barring(step.job, rest):
            yield f"the case of step {place} with job {step.job} on no listed machine"
