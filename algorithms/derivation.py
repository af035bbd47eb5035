"""Run one of the algorithms, and cite the proved statement whose hypotheses its run meets.

γ and ρ are measured, not assumed: each is the factor between what an oracle returned and its proved bound.
docs/format.md has the table of statements, and what `oracles` must show for each.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from algorithms.errors import Unmet
from algorithms.optima import Optima, sub_instance_oracle
from algorithms.options import DEFAULT_EPSILON, Options
from algorithms.paper.block_packing import block_packing
from algorithms.paper.budget_to_interval import budget_to_interval, is_binary
from algorithms.paper.layered import layered
from algorithms.paper.pouring import pouring
from algorithms.paper.rebalancing import rebalancing
from algorithms.paper.threshold_split import threshold_split
from algorithms.paper.vector_scheduling import vector_scheduling
from algorithms.polish import polish
from algorithms.sizes import divide, is_interval, upper_sizes
from algorithms.solution import Effort, Solution
from certificates.certificate import Derivation, Oracles, Packing, Split, Witness
from certificates.instance import Instance, Schedule

Pack = Callable[[Instance, Fraction, Schedule, Schedule, Fraction], tuple[Schedule, Packing]]
ONE = Fraction(1)
ROBUSTNESS_ALONE = Fraction(10**12), Fraction(2)


def _factor(value: Fraction, bound: Fraction) -> Fraction:
    return max(divide(value, bound), ONE)


def _gaps(optima: Optima) -> tuple[Fraction, Fraction]:
    gamma, rho = (_factor(found.makespan, found.lower.bound) for found in (optima.predicted, optima.robust))
    return gamma, rho


def _theorem(
    name: str, lam: Fraction, gaps: tuple[Fraction, Fraction], alpha: Fraction, beta: Fraction | int
) -> Derivation:
    """A theorem whose ratios (α, β) grow in proportion to the oracles' gaps."""
    gamma, rho = gaps
    return Derivation(name, lam, gamma, rho, gamma * alpha, rho * beta)


def _threshold_split(optima: Optima, options: Options, effort: Effort) -> Derivation:
    instance, calls = optima.instance, list[Solution]()
    solve = sub_instance_oracle(options, effort, calls) if options.as_published else None
    for_predicted, for_upper = optima.schedules
    schedule, split = threshold_split(
        instance, options.lam, upper_sizes(instance), for_predicted, for_upper, solve
    )
    return replace(_for_intervals(optima, options, split, for_upper, calls), schedule=schedule)


def _for_intervals(
    optima: Optima, options: Options, split: Split, for_upper: Schedule, calls: list[Solution]
) -> Derivation:
    lam, oracles = options.lam, Oracles(optima.predicted.schedule, for_upper)
    if not options.as_published:
        return replace(_theorem("S3", lam, _gaps(optima), 1 + 1 / lam, 1 + lam), split=split, oracles=oracles)
    oracles, gamma = _with_sides(oracles, split, calls, *optima.bounds)
    exact = gamma == 1 and not options.polynomial
    name = "thm:threshold-splitting-rr" if exact else "thm:polynomial-implementation-threshold-splitting"
    theorem = _theorem(name, lam, (gamma, gamma), 1 + gamma / lam, 1 + gamma * lam)
    return replace(theorem, split=split, oracles=oracles)


def _with_sides(
    oracles: Oracles, split: Split, calls: list[Solution], predicted_bound: Fraction, upper_bound: Fraction
) -> tuple[Oracles, Fraction]:
    """The paper has one γ for both instances and both sides. The sides were the oracle's last calls."""
    has_light = oracles.predicted is not None and len(split.heavy) < len(oracles.predicted)
    light = calls.pop().lower if has_light else None
    heavy = calls.pop().lower if split.heavy else None
    gamma = max(
        _factor(max(split.predicted_scale, split.heavy_makespan), predicted_bound),
        _factor(max(split.upper_scale, split.light_makespan), upper_bound),
        _factor(split.heavy_makespan, min(split.predicted_scale, heavy.bound if heavy else ONE)),
        _factor(split.light_makespan, min(split.upper_scale, light.bound if light else ONE)),
    )
    return replace(oracles, heavy_lower=heavy, light_lower=light), gamma


def _budget_to_interval(optima: Optima, options: Options, effort: Effort) -> Derivation:
    instance, lam, calls = optima.instance, options.lam, list[Solution]()
    solve = sub_instance_oracle(options, effort, calls) if options.as_published else None
    for_predicted, robust = optima.schedules
    schedule, reduction, split = budget_to_interval(
        instance, lam, for_predicted, robust, optima.robust.makespan, solve
    )
    binary = is_binary(instance)
    if is_interval(instance):  # the statements about budgets assume a cutoff of R/Γ
        for_upper = calls[1 if binary else 0].schedule if calls else robust
        theorem = _for_intervals(optima, options, split, for_upper, calls)
    elif options.as_published:
        theorem = _for_published_budgets(optima, options, split, calls, binary)
    else:
        name, beta = ("S4", 3 + lam) if binary else (f"S3-{instance.kind}", 2 + lam)
        theorem = _theorem(name, lam, _gaps(optima), 1 + 1 / lam, beta)
        theorem = replace(theorem, oracles=Oracles(for_predicted, robust))
    return replace(theorem, schedule=schedule, reduction=reduction, split=split)


def _for_published_budgets(
    optima: Optima, options: Options, split: Split, calls: list[Solution], binary: bool
) -> Derivation:
    lam, kind, (predicted_bound, robust_bound) = options.lam, optima.instance.kind, optima.bounds
    loss = 2 if binary else 1  # the fractional relaxation's optimum is at most twice the binary one
    robust = calls.pop(0) if binary else optima.robust
    effective = calls.pop(0)
    relaxed_lower = robust.lower if binary else None
    oracles = Oracles(
        optima.predicted.schedule, robust.schedule, relaxed_lower, effective.schedule, effective.lower
    )
    oracles, gamma = _with_sides(oracles, split, calls, predicted_bound, loss * robust_bound)
    gamma = max(gamma, _factor(split.upper_scale, effective.lower.bound))
    rho = _factor(robust.makespan, min(max(robust.lower.bound, robust_bound), loss * robust_bound))
    exact = gamma == rho == 1 and not options.polynomial
    name = f"thm:budgeted-{kind}-restricted" if exact else f"thm:polytime-{kind}-budget"
    ratios = gamma * (1 + gamma / lam), loss * (rho + gamma * (1 + gamma * lam))
    return Derivation(name, lam, gamma, rho, *ratios, oracles=oracles)


def _packed(
    pack: Pack, optima: Optima, lam: Fraction, name: str, overflow: int, pieces: Fraction | int
) -> Derivation:
    """A statement about any set. For `oblivious` that is the budgets' union, whose source is stated."""
    for_predicted, robust = optima.schedules
    schedule, packing = pack(optima.instance, lam, for_predicted, robust, optima.robust.makespan)
    if optima.budgets is not None:
        packing = replace(packing, source=Witness(robust))
    theorem = _theorem(name, lam, _gaps(optima), 1 + overflow / lam, pieces)
    return replace(theorem, schedule=schedule, packing=packing, oracles=Oracles(for_predicted))


def _rebalancing(optima: Optima, options: Options, effort: Effort) -> Derivation:
    return _packed(rebalancing, optima, options.lam, "open-question-whole", 1, math.ceil(options.lam) + 1)


def _pouring(optima: Optima, options: Options, effort: Effort) -> Derivation:
    return _packed(pouring, optima, options.lam, "S2", 1, math.ceil(options.lam) + 2)


def _block_packing(optima: Optima, options: Options, effort: Effort) -> Derivation:
    lam = options.lam
    if not options.as_published:
        return _packed(block_packing, optima, lam, "S1", 2, math.ceil(2 * lam) + 1)
    name = "thm:polytime-general-uncertainty" if options.polynomial else "thm:general-uncertainty-tradeoff"
    return _packed(block_packing, optima, lam, name, 2, 2 * lam + 4)


def _budget_oblivious(optima: Optima, options: Options, effort: Effort) -> Derivation:
    """Pour from the layered schedule (S5), or as published, pack the best one for all budgets at once."""
    lam, published = options.lam, options.as_published
    source = optima.measure(optima.robust.schedule if published else layered(optima.instance))
    if published and not options.polynomial:
        # The least worst ratio over the budgets that a search finds. It is not proved to be the least.
        source = polish(optima, source, [], ROBUSTNESS_ALONE, effort)
    optima = replace(optima, robust=Solution(source.schedule, source.robust, optima.robust.lower))
    # The oblivious statements need that ratio to be 1, or within 4. Otherwise the one about any set holds.
    if published:
        general = _packed(block_packing, optima, lam, "thm:general-uncertainty-tradeoff", 2, 2 * lam + 4)
        own, most, robustness = "thm:oblivious-cardinality-tradeoff", 1, 5 * (2 * lam + 4)
    else:
        general = _pouring(optima, options, effort)
        own, most, robustness = "S5", 4, Fraction(4 * (math.ceil(lam) + 2))
    if source.robust > most:
        return general
    return replace(general, theorem=own, gamma_robust=ONE, robustness=robustness)


def _vector_scheduling(optima: Optima, options: Options, effort: Effort) -> Derivation:
    asked = options.epsilon or DEFAULT_EPSILON
    if options.polynomial:  # the oracle was the Hochbaum–Shmoys scheme
        theorem = _threshold_split(optima, replace(options, as_published=False), effort)
    else:
        theorem = _from_vectors(optima, options.lam, asked)
    reached = max(theorem.gamma, theorem.gamma_robust) - 1
    if reached > asked:
        raise Unmet(f"ε = {asked} was not certified in time, only {reached}; raise --time-limit or --epsilon")
    return theorem


def _from_vectors(optima: Optima, lam: Fraction, asked: Fraction) -> Derivation:
    """The statement wants a load near the least. If the bounds do not show it, the chain stands alone."""
    schedule, vectors = vector_scheduling(optima.instance, lam, *optima.schedules)
    limits = (1 + 1 / lam) * vectors.predicted_scale, (1 + lam) * vectors.upper_scale
    least = max(map(divide, optima.bounds, limits))
    gamma = _factor(vectors.load, least) * max(_gaps(optima))
    gaps, oracles = (gamma, gamma), Oracles(optima.predicted.schedule, optima.robust.schedule)
    applies = gamma <= 1 + asked
    if not applies:
        gaps = max(vectors.load * _gaps(optima)[0], ONE), max(vectors.load * _gaps(optima)[1], ONE)
    theorem = _theorem("thm:vector-scheduling-polytime-identical", lam, gaps, 1 + 1 / lam, 1 + lam)
    return replace(theorem, schedule=schedule, vectors=vectors, oracles=oracles if applies else None)


# Each gives the derivation, with the algorithm's schedule in it.
RUNS = {
    "threshold-split": _threshold_split,
    "budget-to-interval": _budget_to_interval,
    "block-packing": _block_packing,
    "pouring": _pouring,
    "rebalancing": _rebalancing,
    "budget-oblivious": _budget_oblivious,
    "vector-scheduling": _vector_scheduling,
}
