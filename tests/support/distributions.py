"""Certificates against distributions on any small instance. The audit needs them only on its own."""

from fractions import Fraction
from itertools import product

from certificates.certificate import Multipliers
from proofs.exact.impossibility import Possible, against_distributions
from proofs.exact.linear import best_mixture


def randomized_impossibility(small, consistency, robustness):
    limit = consistency * small.predicted_optimum[0]
    if limit < small.predicted_optimum[0]:
        dual = Multipliers(Fraction(1), [Fraction(0)] * len(small.corners))
    else:
        costs = {
            (small.predicted_makespan(one), tuple(Fraction(peak, small.scale) for peak in small.peaks(one)))
            for one in product(*small.eligible)
        }
        mixture = best_mixture(sorted(costs), limit)
        if mixture.value <= robustness * small.robust_optimum[0]:
            raise Possible(None)
        dual = Multipliers(mixture.price, mixture.adversary)
    return against_distributions(small, consistency, robustness, dual)
