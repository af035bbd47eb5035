"""The rule `weights`: the jobs weigh more than the machines can carry."""

from certificates.certificate import Cover, Weights
from certificates.instance import Job, Machine
from verifier.smt.arithmetic import none_negative, ranked, summed
from verifier.smt.fitting import Knapsack, Question, Test
from verifier.smt.goals import Fact, Proving, failing
from verifier.smt.kinds.greedy import Adversary
from verifier.smt.knapsack import Excuses, TooHeavy, none_heavier
from verifier.smt.problem import require_length
from verifier.smt.rules.case import Case
from verifier.smt.rules.fit import EveryTest
from verifier.smt.terms import numeral, total


def weigh(case: Case, step: Weights | Cover, jobs: list[Job], at: str) -> Proving[tuple[int, int]]:
    """The weight of `jobs`, and the most that the machines are said to carry."""
    require_length(step.weights, case.problem.n, "jobs", f"{at}/weights")
    require_length(step.most, case.problem.m, "machines", f"{at}/most")
    yield from none_negative(step.weights, "the weight", f"{at}/weights")
    yield from none_negative(step.most, "the greatest weight", f"{at}/most")
    return (yield from summed(step.weights[job] for job in jobs)), (yield from summed(step.most))


def no_heavier_set(
    test: Test | Adversary, question: Question, excuses: Excuses | None = None
) -> Proving[list[Job] | None]:
    """The answer to the question is no, but for the excused sets. If it seems to be yes, returns a set."""
    if isinstance(test, Adversary):
        return (yield from test.no_heavier_set(question, excuses))
    for part in test.knapsacks(question):
        if not isinstance(part, Knapsack):
            yield part
            continue
        try:
            yield from none_heavier(
                part.sizes, question.gains, part.room, question.most, test.problem.tick, excuses
            )
        except TooHeavy as found:
            return [question.jobs[item] for item in found.items]
    return None


def weights(case: Case, fit: EveryTest, step: Weights, at: str) -> Proving[None]:
    tests, unplaced = (yield from fit.select_each(case, step, at)), case.unplaced()
    weight, carried = yield from weigh(case, step, unplaced, at)
    reason = "the jobs weigh {left}, which is not above the {right} that the machines carry"
    fact = Fact(numeral(weight), ">", numeral(carried), reason, at)
    yield from [fact] if weight > carried else failing(fact)
    first, weighty = (yield from case.twins()), [job for job in unplaced if step.weights[job]]
    # Twins take the same sets, so the one that is said to carry least answers for all.
    strictest: dict[Machine, Machine] = {}
    for machine in (yield from ranked(range(case.problem.m), step.most)):
        strictest.setdefault(first[machine], machine)
    for machine in sorted(strictest.values()):
        jobs, most = case.allowed_on(machine, weighty), step.most[machine]
        question = Question(machine, case.on(machine), jobs, [step.weights[job] for job in jobs], most)
        if (heavy := (yield from no_heavier_set(tests[machine], question))) is not None:
            found = total(numeral(step.weights[job]) for job in heavy)
            reason = "a set that passes the test on {machine} weighs {left}, which is above {right}"
            yield from failing(
                Fact(found, "<=", numeral(most), reason, f"{at}/most/{machine}", machine=machine)
            )
