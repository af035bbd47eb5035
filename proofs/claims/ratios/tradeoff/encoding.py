"""The SMT-LIB query "some instance of this size has no schedule within both ratios".

It asks for sizes and for bounds P and R such that some schedule has a predicted makespan of at most P, some
schedule has a robust makespan of at most R, and no schedule is within both αP and βR. A counterexample
gives a model, with P and R its optima, so `unsat` rules out every instance of the size.

- A Boolean stands for "this set of jobs fits this machine", and others for "these jobs fit the first k
  machines". Each is tied to its meaning in the one direction that matters, so the true values satisfy all.
- Jobs are sorted by deviation (on machine 0; in scenario 0), and related machines by speed. Renumbering
  brings any instance to that form.
- On identical machines only, no machine is idle while another has two jobs: moving one raises no load.
- With speeds, a machine's capacity is its speed times R, and predicted sizes are divided by t = P/R. This
  leaves out P = 0 and R = 0, where every schedule is optimal on that side: the other side's optimum then
  meets any ratios from 1, and ratios below 1 fail on an instance with P, R > 0 too.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import product
from typing import Literal

from certificates.instance import Machine
from proofs.exact.cases import Jobs, has_speeds, is_restricted
from proofs.exact.kinds import Kind
from proofs.exact.script import Script, Shape, subsets, without
from proofs.smtlib import all_of, any_of, number, total

Test = Callable[[Machine, Jobs], str]
# For related machines: t as a number or an unknown, or left out, which only lets in more models.
Link = Fraction | Literal["exact", "relaxed"]


@dataclass(frozen=True)
class Question:
    """One task of a search."""

    kind: Kind
    shape: Shape
    consistency: Fraction | None  # None where the claim leaves it out
    robustness: Fraction | None


class Query(Script):
    """The unknowns c are the machines' capacities, and e says where a job is eligible."""

    def __init__(self, question: Question, link: Link = "exact") -> None:
        super().__init__(question.shape, only_loads=True)
        self.question, self.kind, self.link = question, question.kind, link
        self.speeds = has_speeds(self.shape.model)
        self.budgets = self.kind.budgets(self.shape.jobs, self.shape.count)
        self._declare_instance()
        self._state_failure()
        self.logic = "QF_NRA" if self.speeds and link == "exact" else self.kind.logic
        self.text = "\n".join([f"(set-logic {self.logic})", *self.lines, "(check-sat)", ""])

    def _declare_instance(self) -> None:
        shape, link = self.shape, self.link
        self.kind.declare(self)
        sorted_by = self.kind.columns(shape.count)[:2][-1]
        self.descending(f"{sorted_by}_0_{job}" for job in self.jobs)
        if self.speeds:
            for machine in range(shape.machines):
                self.real(f"c_{machine}", ">")
            self.descending(f"c_{machine}" for machine in range(shape.machines))
            if link == "exact":
                self.real("t", ">")
        else:
            for name in ["P", *(f"R{budget}" for budget in self.budgets)]:
                self.real(name)
        for machine, job in product(range(shape.machines), self.jobs) if is_restricted(shape.model) else ():
            self.boolean(f"e_{machine}_{job}")
        if self.speeds and link == "relaxed":
            self.kind.state_unscaled_prediction(self)
        else:
            factor = number(link) if isinstance(link, Fraction) else "t"
            self.kind.state_prediction(self, lambda size: f"(* {factor} {size})" if self.speeds else size)

    def _limit(self, name: str, machine: Machine, ratio: Fraction) -> str:
        capacity = f"c_{machine}" if self.speeds else name
        return capacity if ratio == 1 else f"(* {number(ratio)} {capacity})"

    def _predicted_within(self, machine: Machine, jobs: Jobs, ratio: Fraction) -> str:
        return f"(<= {total(self.terms('p', machine, jobs))} {self._limit('P', machine, ratio)})"

    def _robust_within(self, machine: Machine, jobs: Jobs, ratio: Fraction, budget: int) -> str:
        return self.kind.within(self, machine, jobs, self._limit(f"R{budget}", machine, ratio), budget)

    def _state_failure(self) -> None:
        consistency, robustness, one = self.question.consistency, self.question.robustness, Fraction(1)
        self._schedules("P", True, lambda machine, jobs: self._predicted_within(machine, jobs, one))
        for budget in self.budgets:

            def robust(machine: Machine, jobs: Jobs, budget: int = budget) -> str:
                return self._robust_within(machine, jobs, one, budget)

            self._schedules(f"R{budget}", True, robust)

        def both(machine: Machine, jobs: Jobs) -> str:
            tests = [] if consistency is None else [self._predicted_within(machine, jobs, consistency)]
            if robustness is not None:
                tests += (self._robust_within(machine, jobs, robustness, k) for k in self.budgets)
            return all_of(tests)

        self._schedules("B", False, both)
        # Implied, and it makes the search several times faster. With the prediction inside the set, the
        # schedule within R has a predicted makespan of at most R too, and it must miss αP.
        inside = self.shape.prediction != "anywhere" or self.kind.always_inside
        if (
            inside
            and consistency is not None
            and (robustness or 0) >= 1
            and len(self.budgets) == 1
            and not self.speeds
        ):
            self.state(f"(> R{self.budgets[0]} {self._limit('P', 0, consistency)})")

    def _schedules(self, label: str, exists: bool, test: Test) -> None:
        """State that some schedule passes `test` on every machine, or that none does."""
        identical = self.shape.model == "identical"

        def named(name: str, jobs: Jobs, meaning: str) -> str:
            name = self.boolean(f"{name}_{sum(1 << job for job in jobs)}")
            self.state(f"(=> {name} {meaning})" if exists else f"(=> {meaning} {name})")
            return name

        @cache
        def fits(machine: Machine, jobs: Jobs) -> str:
            if not jobs:
                return "true"
            eligible = [f"e_{machine}_{job}" for job in jobs if is_restricted(self.shape.model)]
            name = named(f"fits{label}_{machine}", jobs, all_of([*eligible, test(machine, jobs)]))
            for job in jobs if len(jobs) > 1 else ():  # implied, and it spares the solver much arithmetic
                self.state(f"(=> {name} {fits(machine, without(jobs, [job]))})")
            return name

        @cache
        def packs(count: int, jobs: Jobs) -> str:
            if count == 1 or not jobs:
                return fits(0, jobs)
            if identical:  # call the first job's machine the last one
                most = max(len(jobs) - count, 0)
                parts = [(jobs[0], *others) for others in subsets(jobs[1:]) if len(others) <= most]
            else:
                parts = list(subsets(jobs))
            last = 0 if identical else count - 1
            ways = [all_of([fits(last, part), packs(count - 1, without(jobs, part))]) for part in parts]
            return named(f"packs{label}_{count}", jobs, any_of(ways))

        everything = packs(self.shape.machines, self.jobs)
        self.state(everything if exists else f"(not {everything})")
