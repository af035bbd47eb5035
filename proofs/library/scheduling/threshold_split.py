"""ThresholdSplit: its construction, and the one argument behind all its guarantees.

The algorithm calls an oracle four times. Its answers are the variables below, and all that is supposed of
each is that it is within the oracle's ratio on the instance that it was given.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from proofs.kernel import (
    INT,
    REAL,
    And,
    Every,
    If,
    Implies,
    Lambda,
    Not,
    Or,
    Term,
    Theorem,
    Value,
    cast,
    define,
    discharge,
    fresh,
    generalise,
    invert,
    reciprocal,
    suppose,
    variable,
)
from proofs.language import SCHEDULE, SET, SIZES, load, nonnegative
from proofs.language.tactics.instances import compute, granted, settle, use
from proofs.language.tactics.steps import algebra, both, fix, part, release
from proofs.language.tactics.sums import termwise
from proofs.library.scheduling.guarantees import (
    RELATED,
    Machines,
    against,
    against_all,
    rescaled,
    speed,
    vanishing,
)
from proofs.library.scheduling.machines import m, n
from proofs.library.scheduling.uncertainty import high

predicted = variable("p̂", SIZES)
trust, gamma, rho = variable("λ", REAL), variable("γ", REAL), variable("ρ", REAL)
A_predicted, P = variable("Â", SCHEDULE), variable("P", REAL)  # for all jobs, with its makespan
A_upper, R = variable("A⁺", SCHEDULE), variable("R", REAL)
S_heavy, S_light = variable("Ŝ", SCHEDULE), variable("S⁺", SCHEDULE)  # for the two sides


@define(REAL, SIZES, REAL, SIZES, REAL)
def heavy_jobs(trust: Term, p: Term, P: Term, u: Term, R: Term) -> Term:
    """The jobs j with trust·p(j)/P > u(j)/R."""
    return Lambda(INT, lambda j: trust * p(j) * reciprocal(P) > u(j) * reciprocal(R))


@define(SET, SIZES)
def sizes_inside(J: Term, p: Term) -> Term:
    """The sub-instance of the jobs in J: the others take no time."""
    return Lambda(INT, lambda j: If(J(j), p(j), 0))


@define(SET, SIZES)
def sizes_outside(J: Term, p: Term) -> Term:
    """The sub-instance of the jobs not in J."""
    return Lambda(INT, lambda j: If(J(j), 0, p(j)))


@define(SET, SCHEDULE, SCHEDULE)
def merged(J: Term, S: Term, T: Term) -> Term:
    """The jobs in J go where S puts them, and the others where T does."""
    return Lambda(INT, lambda j: If(J(j), S(j), T(j)))


def heavy(upper: Term) -> Term:
    return heavy_jobs(trust, predicted, P, upper, R)


def threshold_split(upper: Term) -> Term:
    """The schedule that ThresholdSplit returns."""
    return merged(heavy(upper), S_heavy, S_light)


def restricted_split(upper: Term) -> Term:
    """The two full schedules, each kept on its own side."""
    return merged(heavy(upper), A_predicted, A_upper)


def full_solves(machines: Machines, upper: Term, first: Value, second: Value) -> dict[str, Term]:
    return {
        "λ": trust > 0,
        "prediction": nonnegative(n, predicted),
        "Â solves the prediction": machines.near(predicted, first, A_predicted),
        "P is its makespan": machines.makespan(predicted, A_predicted, P),
        "A⁺ solves the upper sizes": machines.near(upper, second, A_upper),
        "R is its makespan": machines.makespan(upper, A_upper, R),
    }


def side_solves(machines: Machines, upper: Term, ratio: Value, H: Term) -> dict[str, Term]:
    return {
        "Ŝ solves the heavy jobs": machines.near(sizes_inside(H, predicted), ratio, S_heavy),
        "S⁺ solves the others": machines.near(sizes_outside(H, upper), ratio, S_light),
    }


def solves(machines: Machines, upper: Term, ratio: Value) -> dict[str, Term]:
    """The input, and the four answers of an oracle with this ratio."""
    return full_solves(machines, upper, ratio, ratio) | side_solves(machines, upper, ratio, heavy(upper))


_a, _own, _other = (variable(name, SIZES) for name in ("a", "own", "other"))
_S, _X, _Y = (variable(name, SCHEDULE) for name in "SXY")
_k, _first, _second, _bound = (variable(name, REAL) for name in ("k", "B₁", "B₂", "B"))
_alpha, _beta = variable("α", REAL), variable("β", REAL)


@cache
def _two_parts() -> Theorem:
    """If each job lies as in X, or lies as in Y and is k times smaller, the makespan is at most B₁ + kB₂."""

    def job(j: Term) -> Term:
        first, second = And(_S(j) == _X(j), _a(j) <= _own(j)), And(_S(j) == _Y(j), _a(j) <= _k * _other(j))
        return And(_own(j) >= 0, _other(j) >= 0, Or(first, second))

    jobs, running = suppose(Every(n, job)), suppose(RELATED.running)
    first, second = suppose(RELATED.within(_own, _X, _first)), suppose(RELATED.within(_other, _Y, _second))
    numbers = suppose(And(_k >= 0, _first + _k * _second <= _bound))
    i, machine = fix("i", m)
    whole, own, other = load(n, _a, _S, i), load(n, _own, _X, i), load(n, _other, _Y, i)
    parts = termwise(
        whole <= own + _k * other,
        numbers,
        lambda j: [jobs(j), algebra(_k * _other(j) >= 0, _k >= 0, _other(j) >= 0)],
    )
    limits = And(speed(i) > 0, own <= _first * speed(i), other <= _second * speed(i))
    known = settle(limits, running(i), first(i), second(i), machine)
    fits = release(i, machine, compute(whole <= _bound * speed(i), parts, known, numbers))
    return granted(fits, jobs, running, first, second, numbers)


_TO_PREDICTED, _TO_UPPER = reciprocal(trust) * P * reciprocal(R), trust * R * reciprocal(P)


@cache
def _threshold() -> Theorem:
    """A light job has p ≤ P/(λR)·u, and a heavy one u ≤ λR/P·p. A zero makespan has only zero sizes."""
    j = fresh("j")
    p, u, is_heavy = predicted(j), high(j), heavy(high)(j)
    given = [trust > 0, P >= 0, R >= 0, p >= 0, u >= 0, Implies(P == 0, p == 0), Implies(R == 0, u == 0)]
    facts = [suppose(And(*given)), invert(trust), invert(P), invert(R)]
    light = compute(Implies(Not(is_heavy), p <= _TO_PREDICTED * u), facts[:3])
    large = compute(Implies(is_heavy, u <= _TO_UPPER * p), facts[0], facts[3])
    return generalise(j, discharge(And(*given), settle(And(light.formula, large.formula), light, large)))


def _supposed(hypotheses: dict[str, Term]) -> list[Theorem]:
    return [suppose(formula) for formula in hypotheses.values()]


class _Side(NamedTuple):
    """The prediction with the heavy jobs, or the upper sizes with the others."""

    sizes: Term
    part: Term
    solved: Term  # the oracle's schedule for the part
    full: Term  # and for all jobs
    scale: Term
    near_full: Theorem
    is_scale: Theorem
    near_part: Theorem


@cache
def _guarantee(again: bool) -> Theorem:
    """With `again`, the two sides are solved again, as in the paper; without, the full schedules serve."""
    H, S = heavy(high), threshold_split(high) if again else restricted_split(high)
    second_ratio = gamma if again else rho
    running, signs = suppose(RELATED.running), suppose(nonnegative(n, high))
    given = _supposed(solves(RELATED, high, gamma) if again else full_solves(RELATED, high, gamma, rho))
    positive, forecast, near_predicted, is_P, near_upper, is_R = given[:6]
    loss = gamma if again else cast(1, REAL)
    ratios = suppose(
        And(
            gamma >= 0,
            second_ratio >= 0,
            _alpha == gamma * (1 + loss * reciprocal(trust)),
            _beta == second_ratio * (1 + loss * trust),
        )
    )
    zeros = [
        use(vanishing(RELATED, predicted, A_predicted, P), forecast, near_predicted, is_P),
        use(vanishing(RELATED, high, A_upper, R), signs, near_upper, is_R),
    ]
    scales = settle(And(trust > 0, P >= 0, R >= 0), positive, is_P, is_R)
    sides = [
        _Side(
            predicted, sizes_inside(H, predicted), S_heavy, A_predicted, P, near_predicted, is_P, given[-2]
        ),
        _Side(high, sizes_outside(H, high), S_light, A_upper, R, near_upper, is_R, given[-1]),
    ]
    sources = given[-2:] if again else [near_predicted, near_upper]
    feasible = settle(RELATED.feasible(S), [part(source, 0) for source in sources])

    def piece(side: _Side, X: Term, B: Term, *achieves: Theorem) -> tuple[Term, Term, Term, Theorem]:
        """Sizes, schedule and bound for one side, given that X achieves B on all jobs."""
        if not again:
            return side.sizes, side.full, side.scale, part(side.is_scale, 1)
        fewer = use(
            rescaled(RELATED, X, (side.sizes, B), (side.part, B), 1), achieves, running, forecast, signs
        )
        return side.part, side.solved, gamma * B, against(side.near_part, X, B, achieves, fewer)

    def ratio(own: _Side, other: _Side, oracle: Term, factor: Term, target: Term) -> Theorem:
        X, B, rival = RELATED.rival(own.sizes)
        full = against(own.near_full, X, B, rival)
        close = use(part(own.is_scale, 2)(oracle * B), full)
        first = piece(own, X, B, rival)
        second = piece(other, other.full, other.scale, other.near_full, other.is_scale)
        signs_of = [compute(reciprocal(x) >= 0, scales, invert(x)) for x in (trust, own.scale, other.scale)]
        at_most_one = compute(other.scale * reciprocal(other.scale) <= 1, invert(other.scale))
        numbers = And(factor >= 0, first[2] + factor * second[2] <= target * B)
        values = dict(zip((_own, _X, _first, _other, _Y, _second), first[:3] + second[:3], strict=True))
        fits = use(
            _two_parts().where({_a: own.sizes, _S: S, _k: factor, _bound: target * B, **values}),
            [first[3], second[3], running, forecast, signs, zeros, scales, _threshold()],
            compute(numbers, ratios, scales, close, signs_of, at_most_one),
        )
        return against_all(X, B, rival, fits, feasible)

    consistent = ratio(sides[0], sides[1], gamma, _TO_PREDICTED, _alpha)
    robust = ratio(sides[1], sides[0], second_ratio, _TO_UPPER, _beta)
    return granted(both(consistent, robust), running, signs, ratios, *given)


def split_guarantee(
    machines: Machines, upper: Term, ratios: Sequence[Value], *, again: bool = True
) -> Theorem:
    """For ratios (γ, ρ, α, β): the split is within α on the prediction, and within β on the upper sizes.

    Solving the sides again, α = γ(1 + γ/λ) and β = γ(1 + γλ). Otherwise α = γ(1 + 1/λ) and β = ρ(1 + λ).
    """
    values = dict(zip((gamma, rho, _alpha, _beta), ratios, strict=True))
    return _guarantee(again).where(machines.values | values | {high: upper})


@cache
def split_within(machines: Machines) -> Theorem:
    """The split of the two full schedules is feasible, and within (1 + 1/λ)P and (1 + λ)R."""
    S, limits = restricted_split(high), (1 + reciprocal(trust), 1 + trust)
    sides = [(predicted, A_predicted, P, _TO_PREDICTED), (high, A_upper, R, _TO_UPPER)]
    given = [suppose(trust > 0), suppose(machines.running)]
    for sizes, A, scale, _ in sides:
        given += map(
            suppose, (nonnegative(n, sizes), machines.feasible(A), machines.makespan(sizes, A, scale))
        )
    zeros = [use(vanishing(machines, sizes, A, scale), given) for sizes, A, scale, _ in sides]
    scales = settle(And(trust > 0, P >= 0, R >= 0), given)
    results = [settle(machines.feasible(S), given)]
    for own, other, limit in zip(sides, reversed(sides), limits, strict=True):
        values = dict(zip((_own, _X, _first, _k, _other, _Y, _second), own + other[:3], strict=True))
        lemma = _two_parts().where({**machines.values, **values, _a: own[0], _S: S, _bound: limit * own[2]})
        numbers = compute(lemma.formula.args[0].args[-1], scales, map(invert, (trust, P, R)))
        results.append(use(lemma, given, zeros, numbers, _threshold()))
    return granted(both(*results), *given)
