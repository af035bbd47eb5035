"""From a budget to intervals and back: the steps that BudgetToInterval's theorems share."""

from collections.abc import Sequence
from functools import cache

from proofs.kernel import (
    REAL,
    And,
    ForAll,
    If,
    Implies,
    Term,
    Theorem,
    Value,
    discharge,
    expand,
    generalise,
    open_binder,
    suppose,
    variable,
)
from proofs.language import SCHEDULE, SET, SIZES, load, total
from proofs.language.tactics.instances import compute, granted, settle, use
from proofs.language.tactics.steps import Facts, fix, lemma, part, release
from proofs.library.scheduling.budget_duality import (
    AFFORDABLE,
    BINARY,
    FRACTIONAL,
    MODEL,
    WHOLE,
    B,
    best_price,
    binary_duality,
    dual_bounds,
    relaxation,
    theta,
    whole_duality,
)
from proofs.library.scheduling.fractional_knapsack import J
from proofs.library.scheduling.guarantees import RESTRICTED, against, against_all, jobs_on, never_exceeds
from proofs.library.scheduling.machines import SCENARIOS, m, n
from proofs.library.scheduling.threshold_split import rho

T, C = variable("T", SCHEDULE), variable("C", REAL)  # the robust oracle's schedule, and its robust makespan
_U, _e, _S = variable("U", SCENARIOS), variable("e", SIZES), variable("S", SCHEDULE)
_paid, _beta, _ratio = variable("c", REAL), variable("β", REAL), variable("ratio", REAL)


def per_machine(fact: Theorem, fits: Theorem, claim: Term, S: Term, bound: Value, *facts: Facts) -> Theorem:
    """Prove a claim about each machine of S, from `fits` and a `fact` about any set J and bound B."""
    i, machine = fix("i", m)
    instance = fact.where({J: jobs_on(S, i), B: bound})
    goal = open_binder(expand(claim), i).args[1]
    return release(i, machine, settle(goal, instance, fits(i), machine, *facts))


def for_all_sets(theorem: Theorem) -> Theorem:
    return generalise(J, generalise(B, theorem))


@cache
def _carried_back() -> Theorem:
    weak = suppose(ForAll(SET, lambda K: never_exceeds(n, _U, K, _paid * C + total(n, K, _e))))
    small = suppose(
        ForAll(
            SET,
            lambda K: ForAll(
                REAL, lambda b: Implies(never_exceeds(n, _U, K, b), Implies(b <= C, total(n, K, _e) <= b))
            ),
        )
    )
    oracle, is_C = suppose(RESTRICTED.near(_U, rho, T)), suppose(RESTRICTED.makespan(_U, T, C))
    near = suppose(RESTRICTED.near(_e, _beta, _S))
    numbers = suppose(And(_paid >= 0, _beta >= 0, _ratio == _paid * rho + _beta))
    X, bound, rival = RESTRICTED.rival(_U)
    close = use(part(is_C, 2)(rho * bound), against(oracle, X, bound, rival))

    def through(Y: Term, limit: Term, fits: Theorem, feasible: Theorem) -> Theorem:
        """Y is within a limit of at most C on the effective sizes too, so S is within β times it."""
        low_enough = suppose(limit <= C)
        light = per_machine(small(J, B), fits, RESTRICTED.within(_e, Y, limit), Y, limit * 1, low_enough)
        return discharge(low_enough.formula, against(near, Y, limit, feasible, light))

    cases = [through(X, bound, part(rival, 1), rival), through(T, C, part(is_C, 1), oracle)]
    i, machine = fix("i", m)
    effective_load = load(n, _e, _S, i)
    either = If(bound <= C, effective_load <= _beta * bound, effective_load <= _beta * C)
    value = compute(
        _paid * C + effective_load <= _ratio * bound,
        settle(either, cases, machine, using=[i]),
        close,
        numbers,
    )
    fits = settle(never_exceeds(n, _U, jobs_on(_S, i), _ratio * bound * 1), weak(jobs_on(_S, i)), value)
    result = against_all(X, bound, rival, release(i, machine, fits), part(near, 0))
    return granted(result, weak, small, oracle, is_C, near, numbers)


def carried_back(U: Term, effective: Term, S: Term, ratios: Sequence[Value]) -> Theorem:
    """For ratios (ρ, c, β, cρ + β): within β on the effective sizes, S is (cρ + β)-robust, given two facts.

    A set's worst case is at most cC above its effective size; and if that worst case is within a bound of at
    most C, so is the effective size. C is the robust makespan of T, which is within ρ of the best.
    """
    values = dict(zip((rho, _paid, _beta, _ratio), ratios, strict=True))
    return _carried_back().where({_U: U, _e: effective, _S: S, **values})


@cache
def fractional_gap() -> Theorem:
    """A bound B on J over the binary set gives 2B over the fractional one."""
    given = [suppose(MODEL), suppose(AFFORDABLE), suppose(never_exceeds(n, BINARY, J, B))]
    price = use(binary_duality(), given)
    return granted(use(dual_bounds().where({theta: best_price(), B: 2 * B}), given, price), *given)


@cache
def whole_relaxation() -> Theorem:
    """With whole weights up to W, a bound for the binary budget Γ holds for the fractional Γ − W + 1."""
    given = suppose(whole_duality().formula.args[0])
    price = use(whole_duality(), given)
    bounds = dual_bounds().where({theta: best_price()}).where(WHOLE)
    return discharge(given.formula, use(bounds, given, price))


def within_twice(S: Term, bound: Term, fits: Theorem, *facts: Facts) -> Theorem:
    """S is within twice its binary robust makespan over the fractional set."""
    i, machine = fix("i", m)
    doubled = use(fractional_gap().where({J: jobs_on(S, i), B: bound * 1}), fits(i), machine, *facts)
    return release(i, machine, settle(never_exceeds(n, FRACTIONAL, jobs_on(S, i), 2 * bound * 1), doubled))


@lemma(_S, _beta)
def relaxed() -> Theorem:
    """A schedule that is β-robust for the fractional relaxation is 2β-robust for the binary set."""
    model, affordable = suppose(MODEL), suppose(AFFORDABLE)
    near = suppose(RESTRICTED.near(FRACTIONAL, _beta, _S))
    X, bound, rival = RESTRICTED.rival(BINARY)
    doubled = within_twice(X, bound, part(rival, 1), model, affordable)
    beaten = against(near, X, 2 * bound, rival, doubled)
    i, machine = fix("i", m)
    binary = use(relaxation().where({J: jobs_on(_S, i), B: _beta * (2 * bound) * 1}), beaten(i), machine)
    fits = settle(never_exceeds(n, BINARY, jobs_on(_S, i), 2 * _beta * bound * 1), binary)
    return granted(
        against_all(X, bound, rival, release(i, machine, fits), part(near, 0)), model, affordable, near
    )
