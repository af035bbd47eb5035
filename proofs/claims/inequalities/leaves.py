"""The tactics that end a proof: Z3 and intervals."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import NoReturn

from proofs.claims.balls import Unknown
from proofs.claims.inequalities.branch import Branch, Stuck
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.facts import WORK
from proofs.claims.inequalities.goals import Goal
from proofs.claims.inequalities.links import clash, link
from proofs.claims.inequalities.polynomials import lift, variables_of
from proofs.claims.inequalities.ranges import LINE, PRECISIONS, ends_of, short
from proofs.claims.inequalities.relations import opposite, sign
from proofs.claims.inequalities.smt import Answer, degree
from verifier.formulas.boxes import box_of
from verifier.formulas.terms import SIGNS, Node

_BOX_DIGITS, _MOST_DEGREE, _MOST_SIZE = 25, 12, 600


def by_algebra(branch: Branch, facts: Iterable[Node], work: int = WORK) -> None:
    """Close the goal if Z3 can, on these facts as they stand. It is spared those that could hold it up."""
    light = [
        one for one in facts if one in branch.goal and one.size < _MOST_SIZE and degree(one) <= _MOST_DEGREE
    ]
    for hints in ({}, {"integers": True, "solver": "simple"})[: 1 + (work > WORK)]:
        move = {"rule": "algebra", "facts": list(dict.fromkeys(light)), **hints}
        branch.attempt(Branch.by, move, work=work)


def by_intervals(branch: Branch, facts: Iterable[Node], bits: int = LINE.bits) -> None:
    """Close the goal if one of these facts is false on its box."""
    for fact in facts:
        branch.attempt(Branch.by, {"rule": "interval", "fact": fact, "bits": bits})


def by_numbers(branch: Branch, facts: Sequence[Node]) -> None:
    """Close the goal if one of these facts has no variable, and is false."""
    closed = [fact for fact in facts if fact.op in SIGNS and not fact.variables and fact in branch.goal]
    by_intervals(branch, closed)
    for fact in closed:
        branch.attempt(clash, fact)


def implied_bounds(context: Context, variables: Iterable[Node]) -> list[Node]:
    """Those bounds on the variables that the search gets from the facts, and the checker would not."""
    plain, found = box_of(context.facts, LINE.bits) or {}, []
    for x in variables:
        for side, end, known in zip(
            (-1, 1), ends_of(context.values.of(x)), ends_of(plain.get(x, LINE)), strict=True
        ):
            if (value := short(end, _BOX_DIGITS, side)) is not None and (
                known is None or (known - value) * side > 0
            ):
                found.append(sign((lift(value) - x) * side, ">="))
    return found


def cut_box(branch: Branch, variables: Iterable[Node]) -> None:
    context = branch.context

    def beyond(below: Branch, bound: Node) -> None:
        by_algebra(below, [*context.facts, below.deny()])
        by_intervals(below, context.facts)
        by_query(below, context.inquiry.ask([*context.facts, opposite(bound)], {}), WORK)

    for bound in implied_bounds(context, variables):
        with suppress(Unknown):
            branch.have(bound, partial(beyond, bound=bound))


def by_query(branch: Branch, answer: Answer, work: int) -> NoReturn:
    if (query := answer.query) is None or answer.result != "unsat":
        raise Stuck
    for lemma in query.lemmas:
        with suppress(Unknown):
            branch.have(lemma)
    if query.values.box:
        cut_box(branch, variables_of(*query.bounds))
    for bound in query.bounds:
        with suppress(Unknown):
            branch.have(bound, lambda below: by_intervals(below, [below.deny()], 2 * LINE.bits))
    needs = {
        fact: partial(link, source=one if one in branch.goal else None) for fact, one in query.facts.items()
    }
    proved = dict.fromkeys(one for one in (*query.lemmas, *query.bounds) if one in branch.goal)
    branch.conclude({**needs, **proved}, work=4 * work, **query.hints)


def by_signs(goal: Goal, branch: Branch) -> NoReturn:
    context = goal.context
    for bits in PRECISIONS[: 1 if goal.claim.variables else None]:
        by_intervals(branch, goal.denials, bits)
    by_algebra(branch, branch.goal)
    cut_box(branch, variables_of(*context.facts))
    by_intervals(branch, [*goal.denials, *context.facts])
    by_query(branch, context.inquiry.ask(goal.failure, context.values.box), WORK)
