"""Whether what a certificate says is true, by brute force. Steps, duals and scenarios are never read."""

from fractions import Fraction
from functools import cache, cached_property
from math import ceil, lcm

from certificates.certificate import ImpossibilityCertificate
from proofs.exact.linear import best_mixture
from tests.support.brute import Brute


def _splitting(more, factor=1):
    return lambda lam, gamma, rho: (gamma + gamma / lam, factor * rho * (more + lam))


def _polynomial(budgeted, factor=1):
    return lambda lam, gamma, rho: (
        gamma + gamma**2 / lam,
        factor * (budgeted * rho + gamma + gamma**2 * lam),
    )


def _blocks(overflow, pieces):
    return lambda lam, gamma, rho: (gamma + gamma * overflow / lam, rho * pieces(lam))


# The two ratios of each theorem in docs/format.md, from λ, γ and ρ.
RATIOS = {
    "thm:threshold-splitting-rr": _splitting(1),
    "thm:polynomial-implementation-threshold-splitting": _polynomial(False),
    "thm:vector-scheduling-polytime-identical": _splitting(1),
    "thm:budgeted-cardinality-restricted": _splitting(2),
    "thm:budgeted-weighted-fractional-restricted": _splitting(2),
    "thm:budgeted-weighted-binary-restricted": _splitting(2, 2),
    "S3": _splitting(1),
    "S3-cardinality": _splitting(2),
    "S3-weighted-fractional": _splitting(2),
    "S4": _splitting(3),
    "thm:polytime-cardinality-budget": _polynomial(True),
    "thm:polytime-weighted-fractional-budget": _polynomial(True),
    "thm:polytime-weighted-binary-budget": _polynomial(True, 2),
    "thm:general-uncertainty-tradeoff": _blocks(2, lambda lam: 2 * lam + 4),
    "thm:polytime-general-uncertainty": _blocks(2, lambda lam: 2 * lam + 4),
    "S1": _blocks(2, lambda lam: ceil(2 * lam) + 1),
    "open-question-whole": _blocks(1, lambda lam: ceil(lam) + 1),
    "S2": _blocks(1, lambda lam: ceil(lam) + 2),
    "thm:oblivious-cardinality-tradeoff": _blocks(2, lambda lam: 10 * lam + 20),
    "S5": _blocks(1, lambda lam: 4 * ceil(lam) + 8),
}


class Truth(Brute):
    """A brute force that remembers, since one instance meets many alterations.

    A *side* is "predicted", or a value of `budgets()` for a robust makespan.
    """

    def __init__(self, instance):
        super().__init__(instance)
        self.span, self.side_load = cache(self.span), cache(self.side_load)
        self.best, self.mixture_value = cache(self.best), cache(self.mixture_value)
        self.optimum_under = cache(self.optimum)

    @cached_property
    def every_schedule(self):
        return list(self.schedules())

    @cached_property
    def is_empty(self):
        return self.instance.kind == "polytope" and not self.scenarios(None)

    def side_load(self, side, machine, jobs):
        if side == "predicted":
            return self.load(self.predicted, machine, jobs)
        return self.worst_load(machine, jobs, side)

    def span(self, side, schedule):
        """The makespan of a tuple of machines. A job with no machine, or a wrong one, adds nothing."""
        padded = (*schedule, *[None] * self.n)
        return max(self.side_load(side, machine, jobs) for machine, jobs in self.parts(padded))

    def best(self, side):
        """The optimum, and a schedule that reaches it."""
        return min((self.span(side, schedule), schedule) for schedule in self.every_schedule)

    def within(self, schedule, consistency, robustness):
        ratios = [("predicted", consistency), *((budget, robustness) for budget in self.budgets())]
        return all(self.span(side, tuple(schedule)) <= ratio * self.best(side)[0] for side, ratio in ratios)

    @cached_property
    def _costs(self):
        """Whole makespans of each schedule: the predicted one, and in each scenario over its optimum."""
        columns = [(sizes, self.best(b)[0]) for b in self.budgets() for sizes in self.scenarios(b)]
        costs = set()
        load = cache(lambda place, machine, jobs: self.load(columns[place][0], machine, jobs))
        for schedule in self.every_schedule:
            parts = self.parts(schedule)
            spans = [(max(load(k, *part) for part in parts), best) for k, (_, best) in enumerate(columns)]
            if all(best or not span for span, best in spans):
                costs.add((self.span("predicted", schedule), *(span / (best or 1) for span, best in spans)))
        unit = lcm(*(cost.denominator for row in costs for cost in row))
        return [(int(p * unit), tuple(int(r * unit) for r in rest)) for p, *rest in sorted(costs)], unit

    def mixture_value(self, consistency):
        """The least robustness of a distribution with this consistency, or None if there is none."""
        costs, unit = self._costs
        limit = consistency * self.best("predicted")[0] * unit
        return best_mixture(costs, Fraction(limit)).value / unit if costs[0][0] <= limit else None

    def holds(self, certificate):
        if self.is_empty:
            return False
        if isinstance(certificate, ImpossibilityCertificate):
            return self._rules_out(certificate)
        return (
            self.is_schedule(certificate.schedule)
            and self._claims_hold(certificate)
            and self._derivation_holds(certificate)
            and self._realised_holds(certificate)
        )

    def _rules_out(self, certificate):
        claims = certificate.claims
        for witness in certificate.evidence.robust_witnesses:
            budget = max(witness.budget or 0, 0) if self.instance.kind == "oblivious" else None
            if witness.upper < self.best(budget)[0]:
                return False
        if any(self.within(each, claims.consistency, claims.robustness) for each in self.every_schedule):
            return False
        value = self.mixture_value(claims.consistency) if claims.randomized else None
        return value is None or value > claims.robustness

    def _claims_hold(self, certificate):
        claims, evidence, schedule = certificate.claims, certificate.evidence, tuple(certificate.schedule)
        sides = [("predicted", claims.predicted_makespan, claims.predicted_optimum, evidence.predicted_lower)]
        if self.instance.kind != "oblivious":
            sides.append((None, claims.robust_makespan, claims.robust_optimum, evidence.robust_lower))
        elif (claims.robust_makespan, claims.robust_optimum) != (None, None):
            return False
        for side, makespan, bracket, lower in sides:
            if bracket is None or makespan != self.span(side, schedule):
                return False
            if not max(bracket.lower, lower.bound if lower else 0) <= self.best(side)[0] <= bracket.upper:
                return False
        entries = evidence.budgets or [] if self.instance.kind == "oblivious" else []
        for entry, following in zip(entries, [*entries[1:], None], strict=False):
            last = max(following.budget - 1 if following else self.n, 1)
            if entry.lower.bound > self.best(max(entry.budget, 0))[0]:
                return False
            if entry.upper is not None and entry.upper < self.best(last)[0]:
                return False
        return self.within(schedule, claims.consistency, claims.robustness)

    def _derivation_holds(self, certificate):
        """The ratios are the theorem's, and both the algorithm's schedule and the final one meet them."""
        cited = certificate.derivation
        if cited is None:
            return True
        if cited.theorem not in RATIOS or cited.lam <= 0 or min(cited.gamma, cited.gamma_robust) < 1:
            return False
        ratios = RATIOS[cited.theorem](cited.lam, cited.gamma, cited.gamma_robust)
        schedules = [certificate.schedule] + [cited.schedule] * (cited.schedule is not None)
        return ratios == (cited.consistency, cited.robustness) and all(
            self.is_schedule(schedule) and self.within(schedule, *ratios) for schedule in schedules
        )

    def error_of(self, sizes):
        """The least η for these sizes, or None if there is none."""
        pairs = [
            sorted((self.predicted[row][job], sizes[row][job]))
            for job in range(self.n)
            for row in (self.choices(job) if self.instance.unrelated else [0])
        ]
        if any(large and not small for small, large in pairs):
            return None
        return max((large / small for small, large in pairs if small), default=Fraction(1))

    def _realised_holds(self, certificate):
        realised = certificate.realised
        if realised is None:
            return True
        sizes = self.true_sizes(realised.sizes.rows, realised.sizes.unit)
        if list(map(len, sizes)) != list(map(len, self.predicted)):
            return False
        if realised.makespan != self.makespan(certificate.schedule, sizes):
            return False
        if realised.error is not None and realised.error < (self.error_of(sizes) or realised.error + 1):
            return False
        if realised.ratio is None:
            return True
        return realised.makespan <= realised.ratio * self.optimum_under(tuple(map(tuple, sizes)))
