"""Look for a proof: rewrite, try the methods that finish a goal, and then the rules that branch."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from proofs.claims.balls import Unknown
from proofs.claims.inequalities import calculus, cases, induction, rewriting, tails
from proofs.claims.inequalities.algebra import RECURRENT
from proofs.claims.inequalities.bisection import bisect
from proofs.claims.inequalities.facts import WORK
from proofs.claims.inequalities.goals import Goal, Rule, Step
from proofs.claims.inequalities.leaves import by_query, by_signs
from proofs.claims.inequalities.polynomials import subterms
from proofs.claims.inequalities.ranges import ends_of
from proofs.claims.inequalities.smt import LEVELS
from verifier.errors import Undecided

BRANCHING: tuple[Rule, ...] = (
    cases.connectives,
    cases.logarithms,
    induction.term_by_term,
    cases.substitutions,
    induction.binomial_bounds,
    calculus.derivatives,
    induction.induction,
    tails.exponential_tails,
    tails.power_tails,
    cases.floors,
    cases.exponentials,
    cases.zeros,
    cases.small_integers,
)
_PIECES, _MOST_REWRITINGS, _FEW_CORNERS = 80, 30, 2


class Round(NamedTuple):
    depth: int  # how many branching rules may follow one another
    effort: int  # the factor on the work for the goal itself; each level below gets a quarter


_SCHEDULE = ((0, 1), (1, 2), (2, 4), (3, 4), (0, 32), (4, 8), (2, 64), (5, 16), (1, 1024))
ROUNDS = tuple(Round(*one) for one in _SCHEDULE)


def steps_of(goal: Goal, rules: Iterable[Rule]) -> Iterator[Step]:
    for rule in rules:
        with suppress(Unknown, Undecided):
            yield from rule(goal)


def by_z3(goal: Goal, level: int, work: int) -> Step | None:
    inquiry = goal.context.inquiry
    answer = inquiry.ask(goal.failure, goal.context.values.box, level, work)
    if answer.result == "sat":
        inquiry.hints.append(answer.point)
    script = partial(by_query, answer=answer, work=work)
    return Step("Z3", (), script, level) if answer.result == "unsat" else None


def is_algebraic(goal: Goal) -> bool:
    """Whether Z3 can decide it, given time."""
    return not any(
        part.variables for fact in goal.failure for part in subterms(fact, "exp", "log", *RECURRENT)
    )


def _finishing(goal: Goal, effort: int) -> Iterator[Step]:
    variables = goal.claim.variables
    bounded = all(None not in ends_of(goal.context.values.of(x)) for x in variables)
    methods: list[Callable[[], Step | None]] = [partial(by_z3, goal, 0, WORK * effort)]
    if goal.claim.op == "==" and not bounded:
        pass  # intervals confirm an equation only at single points
    elif len(variables) == 1:
        methods.insert(0, partial(bisect, goal, _PIECES * effort))
    elif variables and (bounded or effort > 8):
        methods.append(partial(bisect, goal, _PIECES * effort // (1 if bounded else 8)))
    levels = LEVELS[1:] if effort > 8 else () if is_algebraic(goal) else LEVELS[1:2]
    methods += [partial(by_z3, goal, level, WORK * effort) for level in levels]
    for method in methods:
        with suppress(Unknown, Undecided):
            if step := method():
                yield step


class Search:
    def __init__(self) -> None:
        self.steps: dict[Goal, Step] = {}  # the first step of each proof
        self.rounds: dict[Goal, Round] = {}  # in which it was found
        self.failed: dict[Goal, list[Round]] = {}
        self.efforts: dict[Goal, int] = {}
        self.open: set[Goal] = set()
        self.banned: set[tuple[Goal, Step]] = set()

    def step(self, goal: Goal) -> Step | None:
        round = max(self.rounds.get(goal, ROUNDS[2]), ROUNDS[1])
        return self.steps[goal] if self.prove(goal, round) else None

    def ban(self, goal: Goal, step: Step) -> None:
        self.banned.add((goal, step))
        self.steps.pop(goal, None)
        self.efforts.pop(goal, None)

    def prove(self, goal: Goal, round: Round, rewritings: int = 0) -> bool:
        if goal in self.steps:
            return True
        if goal in self.open or any(
            old.depth >= round.depth and old.effort >= round.effort for old in self.failed.get(goal, ())
        ):
            return False
        goal.context.inquiry.seconds_left()
        self.open.add(goal)
        try:
            step = self._prove(goal, round, rewritings)
        finally:
            self.open.remove(goal)
        if step:
            self.steps[goal], self.rounds[goal] = step, round
        else:
            self.failed.setdefault(goal, []).append(round)
        return bool(step)

    def _allowed(self, goal: Goal, steps: Iterable[Step | None]) -> Iterator[Step]:
        return (step for step in steps if step and (goal, step) not in self.banned)

    def _prove(self, goal: Goal, round: Round, rewritings: int) -> Step | None:
        def first(steps: Iterable[Step | None]) -> Step | None:
            return next(self._allowed(goal, steps), None)

        if goal.context.is_plain(goal.claim) and (
            step := first([Step("signs", (), partial(by_signs, goal))])
        ):
            return step
        if goal.seems_false:
            return None
        corners = len(subterms(goal.claim, "max", "if"))
        # Rewriting expands, which can hide what Z3 sees at once.
        if not rewritings and (corners or is_algebraic(goal)):
            with suppress(Unknown, Undecided):
                if step := first([by_z3(goal, 0, WORK)]):
                    return step
        for step in self._allowed(
            goal, steps_of(goal, rewriting.RULES) if rewritings < _MOST_REWRITINGS else ()
        ):
            if not self.open.intersection(step.goals):
                if self._follow(step, round, rewritings + 1):
                    return step
                # A derivative can be far simpler before the denominators are cleared.
                cleared = step.variant == rewriting.DROP_FACTORS
                return self._branch(goal, [calculus.derivatives], round) if cleared else None
        # Cases by a corner lose nothing, so they cost no depth.
        split = first(steps_of(goal, [cases.branches]))
        if split and corners <= _FEW_CORNERS + round.depth and self._follow(split, round, 0):
            return split
        if self.efforts.get(goal, 0) < round.effort:
            self.efforts[goal] = round.effort
            for step in self._allowed(goal, _finishing(goal, round.effort)):
                if self._follow(step, ROUNDS[0], 0):
                    return step
        return self._branch(goal, [cases.connectives] if split else BRANCHING, round)

    def _branch(self, goal: Goal, rules: Iterable[Rule], round: Round) -> Step | None:
        below = Round(round.depth - 1, max(round.effort // 4, 1))
        for step in self._allowed(goal, steps_of(goal, rules) if round.depth else ()):
            if not any(one.seems_false for one in step.goals) and self._follow(step, below, 0):
                return step
        return None

    def _follow(self, step: Step, round: Round, rewritings: int) -> bool:
        return all(self.prove(one, round, rewritings) for one in step.goals)
