"""Turn the configuration LP's duals into a `weights` step, for as high a bound as they can give."""

from fractions import Fraction

import numpy as np

from algorithms.search.bracket import Bracket
from algorithms.search.checking import AFFORDABLE, knapsack_cost
from algorithms.search.knapsack import price
from algorithms.search.meter import Meter
from algorithms.search.model import Floats
from algorithms.search.packing import Packing
from certificates.certificate import Weights

# Small weights make a short certificate and a quick check. Sums of the largest are still exact as floats.
SCALES = (1, 6, 60, 360, 2520, 25_200, 252_000, 5 * 10**6, 10**9)
# Limits closer than this part of the makespan look alike to an LP.
RESOLUTION = Fraction(1, 10**5)


def whole_weights(packing: Packing, weights: Floats, scale: int, meter: Meter) -> Weights:
    """The weights as whole numbers up to `scale`, with a true bound for each machine."""
    rounded = np.rint(weights * (scale / max(float(weights.max()), 1e-30)))
    most, _ = price(packing, rounded, packing.demand, packing.counts, 0, meter)
    model = packing.model
    return Weights([int(y) for y in rounded[model.kind_of]], [int(most[number]) for number in model.group_of])


def weights_step(packing: Packing, weights: Floats, meter: Meter) -> Weights | None:
    """A step that closes the first case, if some rounding of the weights gives one."""
    for scale in SCALES:
        step = whole_weights(packing, weights, scale, meter)
        if sum(step.weights) > sum(step.most):
            return step
    return None


def stretch(packing: Packing, weights: Floats, top: Fraction, meter: Meter) -> Packing:
    """The packing at about the highest limit, up to `top`, that these weights still rule out."""
    model = packing.model
    step, rising = Fraction(0), True
    for _ in range(16):
        limit = model.probe(packing.limit, step, top)
        if limit <= packing.limit:
            break
        higher = Packing(model, limit, meter, packing.width)
        most, _ = price(higher, weights, higher.demand, higher.counts, 0, meter)
        if weights @ higher.demand > (most @ higher.counts) * (1 + 1e-7):
            step = max(2 * (limit - packing.limit), (top - limit) / 64) if rising else step / 2
            packing = higher
        elif limit <= model.above(packing.limit):
            break
        else:
            step, rising = (limit - packing.limit) / 2, False
    return packing


def prove_by_weights(bracket: Bracket, packing: Packing, weights: Floats, meter: Meter) -> bool:
    """Raise the bound to the packing's limit or beyond, if the weights give an affordable proof."""
    higher = stretch(packing, weights, bracket.upper, meter)
    # A proof with more to spare is quicker to check.
    between = packing.model.probe(packing.limit, (higher.limit - packing.limit) * 3 / 4, higher.limit)
    for limit in sorted({packing.limit, between, higher.limit}, reverse=True):
        candidate = higher if limit == higher.limit else Packing(packing.model, limit, meter, packing.width)
        step = weights_step(candidate, weights, meter)
        if step and knapsack_cost(packing.model, candidate.limit, step, -1, meter) <= AFFORDABLE:
            bracket.prove(candidate.limit, step)
            return True
    return False


class Bisection:
    """The limits that one method has yet to try: above the bound, and below the least at which it failed."""

    def __init__(self, bracket: Bracket) -> None:
        self.bracket = bracket
        self.ceiling = 2 * bracket.upper

    def next_limit(self, part: Fraction) -> Fraction | None:
        lower, upper = self.bracket.lower, self.bracket.upper
        span = min(self.ceiling, upper) - lower
        limit = self.bracket.model.probe(lower, span * part, upper)
        if span < upper * RESOLUTION:
            return upper if upper < self.ceiling else None
        return limit if limit < self.ceiling else None
