"""The exact best robustness of a construction at a given consistency, and the evidence for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from certificates.certificate import Multipliers
from proofs.exact.impossibility import against_distributions, against_schedules, verified_text
from proofs.exact.linear import best_mixture
from proofs.exact.small import SmallInstance
from proofs.paper.constructions.families import Bounds, Construction, prediction_inside
from proofs.paper.constructions.second_opinion import confirm_least_robust, confirm_optima
from proofs.paper.constructions.symmetry import orbits_of


@dataclass(frozen=True)
class Row:
    """The best robustness of any schedule, and of any distribution, within one consistency."""

    parameters: str
    schedules: int
    orbits: int
    predicted_optimum: Fraction
    robust_optimum: Fraction | None  # None against the clairvoyant benchmark
    consistency: Fraction | None  # None where none is demanded
    deterministic: Fraction
    randomized: Fraction
    claimed: Bounds

    @property
    def contradicts_paper(self) -> bool:
        found = self.deterministic, self.randomized
        return any(
            bound is not None and value < bound for value, bound in zip(found, self.claimed, strict=True)
        )


@dataclass(frozen=True)
class Study:
    rows: list[Row]
    queries: list[str]
    certificates: dict[str, str]  # by file name; `verify` has accepted each


class Enumeration:
    """The costs of every schedule of a construction."""

    def __init__(self, construction: Construction) -> None:
        self.small = small = SmallInstance(construction.instance)
        self.orbits = orbits_of(small, construction.symmetries)
        schedules = [orbit.schedule for orbit in self.orbits.schedules]
        self.pairs = {(small.predicted_makespan(one), small.robust_makespan(one)) for one in schedules}
        self.predicted_optimum = min(predicted for predicted, _ in self.pairs)
        self.robust_optimum = min(robust for _, robust in self.pairs)
        # Averaging a distribution over the group makes it no worse, so it may be uniform on each orbit.
        # Its expected makespan at a corner is then one schedule's mean over that corner's orbit.
        costs = set()
        for schedule in schedules:
            peaks = small.peaks(schedule)
            totals = tuple(sum(peaks[place] for place in places) for places in self.orbits.corners)
            costs.add((small.predicted_makespan(schedule), totals))
        counts = [len(places) * small.scale for places in self.orbits.corners]
        self.costs = [
            (predicted, tuple(map(Fraction, totals, counts))) for predicted, totals in sorted(costs)
        ]

    def deterministic(self, consistency: Fraction) -> Fraction:
        limit = consistency * self.predicted_optimum
        return min(robust for predicted, robust in self.pairs if predicted <= limit) / self.robust_optimum

    def randomized(self, consistency: Fraction) -> tuple[Fraction, Multipliers]:
        """The ratio, and a dual that shows it with no appeal to symmetry."""
        mixture = best_mixture(self.costs, consistency * self.predicted_optimum)
        factors = [Fraction(0)] * len(self.small.corners)
        for share, places in zip(mixture.adversary, self.orbits.corners, strict=True):
            for place in places:
                factors[place] = share / len(places)
        return mixture.value / self.robust_optimum, Multipliers(mixture.price, factors)


def check_model(construction: Construction, found: Enumeration) -> None:
    """Raise `ValueError` unless the instance is what the paper's theorem and proof say that it is."""
    instance = construction.instance
    faults = {
        "the prediction lies outside the uncertainty set": not prediction_inside(instance),
        f"the machines are not {construction.machines}": instance.machine_model != construction.machines,
        "the predicted optimum is not the paper's": found.predicted_optimum != construction.predicted_optimum,
        "the robust optimum is above the paper's": found.robust_optimum > construction.robust_optimum_at_most,
    }
    for fault, present in faults.items():
        if present:
            raise ValueError(f"at {construction.parameters}, {fault}")


def _just_below(ratio: Fraction) -> Fraction:
    """The best ratio can be met, so a certificate rules out the next hundredth below it."""
    return Fraction(ceil(100 * ratio) - 1, 100)


def study(construction: Construction, consistencies: Sequence[Fraction]) -> Study:
    found, instance = Enumeration(construction), construction.instance
    check_model(construction, found)
    optima = found.predicted_optimum, found.robust_optimum
    result = Study([], confirm_optima(instance, *optima), {})
    for alpha in consistencies:
        deterministic, (randomized, dual) = found.deterministic(alpha), found.randomized(alpha)
        result.rows.append(
            Row(
                parameters=construction.parameters,
                schedules=found.orbits.raw_count,
                orbits=len(found.orbits.schedules),
                predicted_optimum=found.predicted_optimum,
                robust_optimum=found.robust_optimum,
                consistency=alpha,
                deterministic=deterministic,
                randomized=randomized,
                claimed=construction.claimed(alpha),
            )
        )
        result.queries.append(confirm_least_robust(instance, alpha * optima[0], deterministic * optima[1]))
        name = f"{construction.parameters}, alpha = {alpha}".replace(" = ", "").replace(", ", "-")
        name = name.replace("ℓ", "l").replace("/", "_")
        if deterministic > 1:
            certificate = against_schedules(found.small, alpha, _just_below(deterministic))
            result.certificates[f"{name}-deterministic.json"] = verified_text(certificate)
        if randomized > 1:
            certificate = against_distributions(found.small, alpha, _just_below(randomized), dual)
            result.certificates[f"{name}-randomized.json"] = verified_text(certificate)
    return result
