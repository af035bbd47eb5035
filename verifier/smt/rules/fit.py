"""What it means for a job to fit in a proof: every test passes, or a weighted sum is within its limit."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from certificates.certificate import Cover, Selector, Weights
from certificates.instance import Job, Machine
from verifier.errors import Rejected
from verifier.smt.fitting import Test
from verifier.smt.goals import Fact, Proving
from verifier.smt.kinds.greedy import Adversary
from verifier.smt.problem import Column, Problem, require_length, unwanted
from verifier.smt.rules.case import Case
from verifier.smt.terms import Term, number, times, total


class EveryTest:
    """`tests` start with the default one, and `named` are those that a step may select."""

    def __init__(self, tests: list[Test], named: Mapping[Selector, Test]) -> None:
        self.named: dict[Selector, Test] = {None: tests[0], **named}
        self.tests = [*tests, *named.values()]

    def select(self, selector: Selector, at: str) -> Test:
        if selector not in self.named:
            raise Rejected(f"this proof has no test {selector!r}", f"{at}/scenario")
        return self.named[selector]

    def select_each(self, case: Case, step: Weights | Cover, at: str) -> Proving[Sequence[Test | Adversary]]:
        """A test for each machine. Twins have the same one, so any of them may answer for the others."""
        selector = step.scenario
        if step.greedy:
            unwanted(selector, f"{at}/scenario")
            return [self.tests[0].greedy(step.greedy, f"{at}/greedy")] * case.problem.m
        if not isinstance(selector, tuple):
            return [self.select(selector, at)] * case.problem.m
        require_length(selector, case.problem.m, "machines", f"{at}/scenario")
        tests = [self.select(entry, at) for entry in selector]
        for machine, first in enumerate((yield from case.twins())):
            if selector[machine] != selector[first]:
                reason = f"machines {first} and {machine} are twins, but their scenarios differ"
                raise Rejected(reason, f"{at}/scenario/{machine}")
        return tests

    def failed_test(self, machine: Machine, jobs: Sequence[Job]) -> Test | None:
        """A hint."""
        self.tests[0].problem.tick()
        failed = (test for test in self.tests if test.limit.is_exceeded_by(test.load(machine, jobs)[0].value))
        return next(failed, None)

    def overloaded(self, machine: Machine, jobs: Sequence[Job], at: str) -> Proving[None]:
        """The jobs do not fit the machine."""
        test = self.failed_test(machine, jobs) or self.tests[0]
        load, goals = test.load(machine, jobs)
        yield from goals
        reason = "{job} fits on {machine}: the load would be {left}, and the limit is {right}"
        yield Fact(
            load.term, test.limit.exceeding, test.limit.term, reason, at, next(reversed(jobs), None), machine
        )

    def refuse(self, case: Case, machine: Machine, job: Job, at: str) -> Proving[None]:
        """No schedule of the case that is within the limits has this job on this machine."""
        return self.overloaded(machine, [*case.on(machine), job], at)


class WeightedSum:
    """With multipliers from 0: the weighted makespans only grow as jobs are placed."""

    def __init__(self, problem: Problem, terms: list[tuple[Fraction, Column]], limit: Term) -> None:
        self.problem, self.terms, self.limit = problem, terms, limit

    def refuse(self, case: Case, machine: Machine, job: Job, at: str) -> Proving[None]:
        parts, weighted = case.placed | {machine: [*case.on(machine), job]}, []
        for factor, column in self.terms:
            # Any machine's load is at most the makespan.
            busiest = max(self.problem.load_of(column, *part) for part in parts.items())
            weighted.append(times(number(factor), busiest.term))
        reason = (
            "{job} fits on {machine}: the weighted makespans would sum to {left}, and the limit is {right}"
        )
        yield Fact(total(weighted), ">", self.limit, reason, at, job, machine)


Fit = EveryTest | WeightedSum
