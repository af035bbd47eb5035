"""Proofs that the jobs cannot be divided into sets that fit, and the lower bounds that they give."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

from certificates.certificate import Branch, Count, LowerBound, Scenario, Selector, Step, Total, Weights
from certificates.instance import Job, Machine
from verifier.errors import Rejected
from verifier.kernel.cases import Case, Machines, Tests
from verifier.kernel.counting import check_count, check_total, check_weights
from verifier.kernel.cover import check_cover
from verifier.kernel.fitting import FixedTest, Limit, Test
from verifier.kernel.kinds import kind_of
from verifier.kernel.kinds.uncertainty import Uncertainty
from verifier.kernel.ledger import Ledger, absent, indices

# For a case, whether a machine can take a job beside those that are placed.
Admits = Callable[[Case], Callable[[Machine, Job], bool]]


def predicted_lower_bound(ledger: Ledger, proof: LowerBound, at: str) -> Fraction:
    """A number from 0 that the predicted optimum is proved to reach."""
    absent(at, scenarios=proof.scenarios or None, as_budget=proof.as_budget or None)
    if proof.bound <= 0:
        return Fraction(0)
    test = FixedTest(ledger, ledger.instance.predicted, ledger.instance.unit, Limit(proof.bound, True))
    refute(ledger, Tests({None: test}), proof.steps, f"{at}/steps")
    return proof.bound


def robust_lower_bound(ledger: Ledger, proof: LowerBound, budget: int | None, at: str) -> Fraction:
    if proof.bound <= 0:  # and no set need be made
        return Fraction(0)
    return lower_bound_over(kind_of(ledger.instance)(ledger, budget), proof, at)


def lower_bound_over(uncertainty: Uncertainty, proof: LowerBound, at: str) -> Fraction:
    """A number from 0 that the robust optimum is proved to reach, given that U is not empty."""
    if proof.bound <= 0:
        return Fraction(0)
    if proof.as_budget:  # the optimum over a part of U is no higher
        if (inner := uncertainty.inner_budget(f"{at}/as_budget")) is None:
            raise Rejected("only a polytope is taken as a budget", f"{at}/as_budget")
        uncertainty = kind_of(inner)(uncertainty.ledger.about(inner))
    limit = Limit(proof.bound, True)
    named, others = robust_tests(uncertainty, proof.scenarios, limit, at)
    tests = Tests(named, others, partial(uncertainty.tight, limit), partial(uncertainty.greedy, limit))
    refute(uncertainty.ledger, tests, proof.steps, f"{at}/steps")
    return proof.bound


def robust_tests(
    uncertainty: Uncertainty, scenarios: list[Scenario], limit: Limit, at: str
) -> tuple[dict[Selector, Test], list[Test]]:
    """Tests that a set passes whenever its worst-case load is within the limit: with a key, and without."""
    ledger, own = uncertainty.ledger, uncertainty.tests(limit)
    named: dict[Selector, Test] = {None: own[0]}
    for number, scenario in enumerate(scenarios):
        rows, unit = uncertainty.sizes(scenario, f"{at}/scenarios/{number}", len(scenarios))
        named[number] = FixedTest(ledger, rows, unit, limit)
    return named, own[1:]


def refute(ledger: Ledger, tests: Tests, steps: list[Step], at: str) -> None:
    """Show that no schedule gives every machine a set that fits."""

    def admits(case: Case) -> Callable[[Machine, Job], bool]:
        return lambda machine, job: tests.fits(machine, (*case.on(machine), job))

    walk(ledger, admits, tests, steps, at)


def walk(ledger: Ledger, admits: Admits, tests: Tests | None, steps: list[Step], at: str) -> None:
    """Give each open case the next step, until none is open. Without `tests`, only `branch` is sound."""
    waiting: list[Iterator[Case]] = [iter([Case(Machines(ledger), {}, {})])]
    used = 0
    while waiting:
        case = next(waiting[-1], None)
        if case is None:
            waiting.pop()
            continue
        if used == len(steps):
            raise Rejected(f"the proof's {used} steps end while a case is still open", at)
        step, place = steps[used], f"{at}/{used}"
        used += 1
        ledger.spend(20 + len(waiting))
        ledger.afford(len(waiting) * (len(waiting) + 2 * ledger.instance.machine_count))
        if isinstance(step, Branch):
            waiting.append(_branch(ledger, case, admits, step, place))
        elif tests is None:
            raise Rejected("with multipliers, only the rule branch may be used", place)
        elif isinstance(step, Total):
            check_total(ledger, case, tests.select(step.scenario, place), step, place)
        elif isinstance(step, Count):
            check_count(ledger, case, tests.select(step.scenario, place), step, place)
        elif isinstance(step, Weights):
            check_weights(ledger, case, tests, step, place)
        else:
            check_cover(ledger, case, tests, step, place)
    ledger.require("the steps close every case of the proof", used, "≤", len(steps), at)


def _branch(ledger: Ledger, case: Case, admits: Admits, step: Branch, at: str) -> Iterator[Case]:
    """The job is on a listed machine, on a twin of one (so swap the two), or on some other machine."""
    instance = ledger.instance
    indices([step.job], instance.job_count, "job", f"{at}/job")
    indices(step.machines, instance.machine_count, "machine", f"{at}/machines")
    if step.job in case.taken:
        raise Rejected(f"{instance.job_label(step.job)} is already placed in this case", f"{at}/job")
    listed = {case.twins[machine] for machine in step.machines}
    if not step.rest:
        takes = admits(case)
        for machine in sorted({case.twins[machine] for machine in case.allowed(step.job)} - listed):
            if takes(machine, step.job):
                job, where = instance.job_label(step.job), instance.machine_label(machine)
                raise Rejected(f"{job} also fits {where}, and no case covers that", f"{at}/machines")
    for machine in step.machines:
        yield case.place(step.job, machine)
    if step.rest:
        yield case.bar(step.job, {machine for machine, twin in enumerate(case.twins) if twin in listed})
