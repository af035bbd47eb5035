"""The rule `cover`: the listed sets are all that lose at most the gap, and no choice of them covers the jobs.

In a schedule that fits, the machines' losses sum to the gap. A set with a negative loss is within the gap, so
it would have to be listed, and none is. So no loss is negative, and each is at most the gap.
"""

from certificates.certificate import Cover
from certificates.instance import Job, Machine
from verifier.errors import Rejected
from verifier.smt.arithmetic import difference, grouped, summed
from verifier.smt.fitting import Question
from verifier.smt.goals import Fact, Note, Proving, at_least_zero, failing
from verifier.smt.problem import require_indices
from verifier.smt.rules.case import Case
from verifier.smt.rules.exact_cover import Listed, no_exact_cover
from verifier.smt.rules.fit import EveryTest
from verifier.smt.rules.weights import no_heavier_set, weigh
from verifier.smt.terms import minus, number, numeral, total


class _Excuses:
    """A set within the gap is excused if it is empty, is listed, or does not fit."""

    def __init__(self, fit: EveryTest, question: Question, sets: list[list[Job]], at: str) -> None:
        self.fit, self.question, self.at = fit, question, at
        self.listed = {str(sorted(jobs)) for jobs in [[], *sets]}

    def _jobs(self, items: list[int]) -> list[Job]:
        return [self.question.jobs[item] for item in items]

    def is_listed(self, items: list[int]) -> bool:
        return str(sorted(self._jobs(items))) in self.listed

    def unfit_start(self, items: list[int]) -> int | None:
        machine, placed, jobs = self.question.machine, self.question.placed, self._jobs(items)
        shortest = None
        for length in range(len(jobs), -1, -1):
            if self.fit.failed_test(machine, [*placed, *jobs[:length]]) is None:
                break
            shortest = length
        return shortest

    def unfit(self, items: list[int]) -> Proving[None]:
        return self.fit.overloaded(
            self.question.machine, [*self.question.placed, *self._jobs(items)], self.at
        )


def cover(case: Case, fit: EveryTest, step: Cover, at: str) -> Proving[None]:
    problem, tests = case.problem, (yield from fit.select_each(case, step, at))
    require_indices(step.ignore, problem.n, "job", f"{at}/ignore")
    ignored = set(step.ignore)
    wanted = [job for job in case.unplaced() if job not in ignored]
    weight, carried = yield from weigh(case, step, wanted, at)
    gap = yield from difference(carried, weight)
    yield from at_least_zero(gap, "the gap", at)
    groups: dict[Machine, int] = {}
    for _, twins in grouped(range(problem.m), (yield from case.twins())):
        groups |= {machines[0]: len(machines) for _, machines in grouped(twins, step.most)}
    for name in step.sets.keys() - groups.keys():
        raise Rejected(f"no group of machines is named {name}", f"{at}/sets/{name}")
    listed: list[Listed] = []
    for name in sorted(groups):
        sets, sets_at = step.sets.get(name, []), f"{at}/sets/{name}"
        yield Note(f"{sets_at}: every set that fits and loses at most the gap is listed")
        listed += yield from _losses(step, name, set(wanted), sets_at)
        jobs, most = case.allowed_on(name, wanted), step.most[name] - gap - 1
        yield f"(< {number(most)} {minus(numeral(step.most[name]), numeral(gap))})"
        question = Question(name, case.on(name), jobs, [step.weights[job] for job in jobs], most)
        missing = yield from no_heavier_set(tests[name], question, _Excuses(fit, question, sets, sets_at))
        if missing is not None:
            shown = ", ".join(map(str, sorted(missing)[:20])) + (", …" if len(missing) > 20 else "")
            reason = f"the unlisted set {shown} fits {{machine}}, and loses {{left}} of a gap of {{right}}"
            loss = minus(numeral(step.most[name]), total(numeral(step.weights[job]) for job in missing))
            yield from failing(Fact(loss, ">", numeral(gap), reason, sets_at, machine=name))
    yield from no_exact_cover(problem, listed, wanted, groups, gap, step.steps, f"{at}/steps")


def _losses(step: Cover, group: Machine, wanted: set[Job], at: str) -> Proving[list[Listed]]:
    listed = []
    for place, jobs in enumerate(step.sets.get(group, [])):
        if not jobs or not wanted.issuperset(jobs) or len(set(jobs)) < len(jobs):
            raise Rejected("a set holds wanted jobs, at least one and none twice", f"{at}/{place}")
        loss = yield from difference(step.most[group], (yield from summed(step.weights[job] for job in jobs)))
        yield from at_least_zero(loss, "the set's loss", f"{at}/{place}")
        listed.append(Listed(group, jobs, loss))
    return listed
