"""Worst cases of sets of jobs over any uncertainty set, and over the normalised union of all budgets."""

from collections.abc import Sequence
from functools import cache

from proofs.kernel import (
    INT,
    And,
    Every,
    Exists,
    Implies,
    Lambda,
    Or,
    Some,
    Term,
    Theorem,
    Value,
    below,
    cast,
    define,
    discharge,
    expand,
    invert,
    modus_ponens,
    obtain,
    open_binder,
    reciprocal,
    suppose,
    variable,
)
from proofs.language import NUMBERS, SCHEDULE, SIZES, total
from proofs.language.tactics.instances import compute, granted, settle
from proofs.language.tactics.steps import both, each, fix, ground, lemma, part, release, witness
from proofs.language.tactics.sums import termwise
from proofs.library.scheduling.cardinality_loads import B, J, q
from proofs.library.scheduling.guarantees import jobs_on, never_exceeds
from proofs.library.scheduling.machines import SCENARIOS, m, n, robustly_within
from proofs.library.scheduling.uncertainty import cardinality_set, high, low

_U, _S, _g = variable("U", SCENARIOS), variable("S", SCHEDULE), variable("g", INT)
optimum = variable("OPT", NUMBERS)  # of each budget


def listed(jobs: int, *scenarios: Sequence[Value]) -> Term:
    """The uncertainty set that holds exactly these scenarios. For examples."""
    return Lambda(
        SIZES, lambda q: Or(*(And(*(q(j) == sizes[j] for j in range(jobs))) for sizes in scenarios))
    )


@lemma(_U, _S, B)
def by_machine() -> Theorem:
    """S's robust makespan is within a bound exactly when no machine's jobs ever exceed it."""
    whole, machines = (
        robustly_within(n, m, _U, _S, B),
        Every(m, lambda i: never_exceeds(n, _U, jobs_on(_S, i), B)),
    )
    directions = [settle(Implies(whole, machines)), settle(Implies(machines, whole))]
    return ground(whole == machines, directions)


def loosened(robust: Theorem, U: Term, S: Term, bounds: tuple[Term, Term], *facts: Theorem) -> Theorem:
    """From a robust makespan within the first bound, and facts that put it below the second: within that."""
    old, new = bounds
    return settle(robustly_within(n, m, U, S, new), robust, compute(old <= new, facts))


@define(INT, SIZES, SIZES, NUMBERS)
def normalised_set(n: Term, low: Term, high: Term, optimum: Term) -> Term:
    """The scenarios of every budget Γ = 1…n, each divided by optimum(Γ)."""

    def scaled(q: Term, budget: Term, p: Term) -> Term:
        shrunk = Every(n, lambda j: q(j) == reciprocal(optimum(budget)) * p(j))
        return And(cardinality_set(n, low, high, budget)(p), shrunk)

    return Lambda(SIZES, lambda q: Some(n, lambda g: Exists(SIZES, lambda p: scaled(q, g + 1, p))))


NORMALISED = normalised_set(n, low, high, optimum)


def budgeted(g: Value) -> Term:
    """The uncertainty set of the budget g + 1."""
    return cardinality_set(n, low, high, cast(g) + 1)


def shrunk(g: Value, p: Term) -> Term:
    return cast(lambda j: reciprocal(optimum(cast(g) + 1)) * p(j), SIZES)


def normalised(g: Value, p: Term, in_range: Theorem, allowed: Theorem) -> Theorem:
    """A scenario p of the budget g + 1 ≤ n, divided by that budget's optimum, is in the normalised set."""
    claim = expand(NORMALISED(shrunk(g, p)))
    inner = open_binder(claim, g).args[1]
    scaled = witness(inner, p, both(allowed, each(open_binder(inner, p).args[1])))
    return witness(claim, g, both(in_range, scaled))


def origin(inside: Theorem) -> tuple[Term, Term, Theorem, Theorem, Theorem]:
    """For a normalised scenario: g and p; that g < n; that p has budget g + 1; and that it is p, scaled."""
    g, found = obtain(inside)
    p, scaled = obtain(part(found, 1))
    return g, p, part(found, 0), part(scaled, 0), part(scaled, 1)


def _scaled_total(g: Term, p: Term, scaled: Term, *facts: Theorem) -> Theorem:
    claim = total(n, J, scaled) == reciprocal(optimum(g + 1)) * total(n, J, p)
    return termwise(claim, lambda j: [fact(j) for fact in facts])


@cache
def into_normalised() -> Theorem:
    """If J stays within B·OPT(Γ) under every budget Γ, it stays within B over the normalised set."""
    signs = suppose(Every(n, lambda g: And(optimum(g + 1) >= 0, Or(optimum(g + 1) > 0, B >= 0))))
    bounded = suppose(Every(n, lambda g: never_exceeds(n, budgeted(g), J, B * optimum(g + 1))))
    inside = suppose(NORMALISED(q))
    g, p, in_range, allowed, scaled = origin(inside)
    fits = ground(total(n, J, p) <= B * optimum(g + 1), modus_ponens(bounded(g), in_range)(p), allowed)
    sign = modus_ponens(signs(g), in_range)
    result = compute(total(n, J, q) <= B, fits, sign, invert(optimum(g + 1)), _scaled_total(g, p, q, scaled))
    return granted(release(q, inside, result), signs, bounded)


@lemma(_g)
def out_of_normalised() -> Theorem:
    """Within B over the normalised set, J is within B·OPT(Γ) under Γ = g + 1, if OPT(Γ) > 0."""
    in_range, positive = suppose(below(_g, n)), suppose(optimum(_g + 1) > 0)
    bounded, inside = suppose(never_exceeds(n, NORMALISED, J, B)), suppose(budgeted(_g)(q))
    fits = modus_ponens(bounded(shrunk(_g, q)), normalised(_g, q, in_range, inside))
    scale = [positive, invert(optimum(_g + 1)), _scaled_total(_g, q, shrunk(_g, q))]
    result = compute(total(n, J, q) <= B * optimum(_g + 1), fits, scale)
    return granted(release(q, inside, result), in_range, positive, bounded)


def schedule_into_normalised(S: Term, bound: Value, robust: Theorem, signs: Theorem) -> Theorem:
    """`into_normalised` for a schedule: `robust` bounds it under every budget; `signs` is about OPT."""
    i, machine = fix("i", m)
    rule = into_normalised().where({J: jobs_on(S, i), B: bound})
    optima, bounded = rule.formula.args[0].args

    def budget(g: Term) -> Theorem:
        return settle(open_binder(bounded, g), robust(g), machine, using=[i])

    premise = both(each(optima, lambda g: signs(g)), each(bounded, budget))
    result = release(i, machine, modus_ponens(rule, premise))
    return ground(robustly_within(n, m, NORMALISED, S, bound), result, by_machine(NORMALISED, S, bound))


def schedule_out_of_normalised(S: Term, bound: Value, robust: Theorem, g: Term) -> Theorem:
    """`out_of_normalised` for a schedule: g < n and OPT(g + 1) > 0 ⇒ S is within bound·OPT(g + 1) there."""
    legal = suppose(And(below(g, n), optimum(g + 1) > 0))
    i, machine = fix("i", m)
    rule = out_of_normalised(g).where({J: jobs_on(S, i), B: bound})
    mine = settle(rule.formula.args[0].args[2], robust, machine, using=[i])
    result = release(i, machine, ground(rule.formula.args[1], rule, mine, legal))
    scaled = bound * optimum(g + 1)
    claim = robustly_within(n, m, budgeted(g), S, scaled)
    return discharge(legal.formula, ground(claim, result, by_machine(budgeted(g), S, scaled)))
