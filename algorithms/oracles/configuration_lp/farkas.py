"""The LP's duals as a Farkas certificate in whole numbers: a `weights` step, for as high a bound as it holds.

For 2, 2, 2 on two machines, duals of 0.333 round to weights of 1, which hold for every limit up to 4.
"""

from fractions import Fraction

import numpy as np

from algorithms.loads.columns import Floats
from algorithms.oracles.bracket import Bracket
from algorithms.oracles.configuration_lp.check_cost import AFFORDABLE, knapsack_cost
from algorithms.oracles.configuration_lp.pricing import price
from algorithms.oracles.knapsacks import Packing
from algorithms.solution import Meter
from certificates.certificate import Weights

# Small weights make a short certificate and a quick check. Sums of the largest are still exact as floats.
SCALES = (1, 6, 60, 360, 2520, 25_200, 252_000, 5 * 10**6, 10**9)


def whole_weights(packing: Packing, weights: Floats, scale: int, meter: Meter) -> Weights:
    """The weights as whole numbers up to `scale`, with a true bound for each machine."""
    rounded = np.rint(weights * (scale / max(float(weights.max()), 1e-30)))
    most, _ = price(packing, rounded, packing.demand, packing.counts, 0, meter)
    problem = packing.problem
    each, bounds = (
        [int(y) for y in rounded[problem.item_of]],
        [int(most[group]) for group in problem.group_of],
    )
    return Weights(each, bounds, greedy=packing.adversary.hints if packing.adversary else None)


def weights_step(packing: Packing, weights: Floats, meter: Meter) -> Weights | None:
    """A step that closes the first case, if some rounding of the weights gives one."""
    for scale in SCALES[-4::2] if packing.adversary else SCALES:
        step = whole_weights(packing, weights, scale, meter)
        if sum(step.weights) > sum(step.most):
            return step
    return None


def stretch(packing: Packing, weights: Floats, top: Fraction, tries: int, meter: Meter) -> Packing:
    """The packing at about the highest limit, up to `top`, that these weights still rule out."""
    problem = packing.problem
    step, rising = Fraction(0), True
    for _ in range(tries):
        limit = problem.probe(packing.limit, step, top)
        if limit <= packing.limit:
            break
        higher = packing.at(limit)
        most, _ = price(higher, weights, higher.demand, higher.counts, 0, meter)
        if weights @ higher.demand > (most @ higher.counts) * (1 + 1e-7):
            step = max(2 * (limit - packing.limit), (top - limit) / 64) if rising else step / 2
            packing = higher
        elif limit <= problem.above(packing.limit):
            break
        else:
            step, rising = (limit - packing.limit) / 2, False
    return packing


def prove_by_weights(bracket: Bracket, packing: Packing, weights: Floats, tries: int = 16) -> bool:
    """Raise the bound to the packing's limit or beyond, if the weights give an affordable proof."""
    meter = bracket.meter
    higher = stretch(packing, weights, bracket.upper, tries, meter)
    # A proof with more to spare is quicker to check.
    between = packing.problem.probe(packing.limit, (higher.limit - packing.limit) * 3 / 4, higher.limit)
    for limit in sorted({packing.limit, between, higher.limit}, reverse=True):
        candidate = higher if limit == higher.limit else packing.at(limit)
        step = weights_step(candidate, weights, meter)
        if step and knapsack_cost(packing.problem, candidate.limit, step, -1, meter) <= AFFORDABLE:
            bracket.prove(candidate.limit, step)
            return True
    return False
