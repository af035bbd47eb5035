"""The paper's hard instances for any legal parameters, each with what the paper's proof says of it."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any

from certificates import Instance, read_instance
from certificates.kinds import KINDS
from proofs.paper.constructions.symmetry import Symmetry

Number = Fraction | int
# The least robustness at a given consistency: of a schedule, and of a distribution. None where it is silent.
Bounds = tuple[Fraction | None, Fraction | None]


@dataclass(frozen=True)
class Construction:
    parameters: str
    instance: Instance
    machines: str  # the machine model that the theorem is about
    predicted_optimum: Number
    robust_optimum_at_most: Number
    claimed: Callable[[Fraction], Bounds]
    symmetries: tuple[Symmetry, ...] = ()  # beyond swapping equal jobs or equal machines


def make_instance(machines: dict[str, Any], jobs: dict[str, Any], kind: str, **more: Any) -> Instance:
    uncertainty = {"kind": kind, **more}
    return read_instance(
        {"format": "schedcert-instance/1", "machines": machines, "jobs": jobs, "uncertainty": uncertainty}
    )


def _require(legal: bool, condition: str) -> None:
    if not legal:
        raise ValueError(f"the construction needs {condition}")


def interval(machines: int, small_jobs: int, large: Number) -> Construction:
    """h jobs that are predicted at 1/h but may take L, and m − 1 jobs of size 1."""
    _require(1 <= small_jobs <= machines - 1 <= large, "1 ≤ h ≤ m − 1 ≤ L")
    jobs = {
        "predicted": [Fraction(1, small_jobs)] * small_jobs + [1] * (machines - 1),
        "upper": [large] * small_jobs + [1] * (machines - 1),
    }

    def claimed(alpha: Fraction) -> Bounds:
        # The randomized argument uses this instance for each λ with ⌈λ/2⌉ = h.
        randomized = [
            Fraction(small_jobs * (lam - small_jobs + 1), lam)
            for lam in (2 * small_jobs - 1, 2 * small_jobs)
            if lam < machines and alpha <= 1 + Fraction(1, lam)
        ]
        forced = alpha < 1 + Fraction(1, small_jobs)
        return Fraction(small_jobs) if forced else None, max(randomized, default=None)

    instance = make_instance({"count": machines}, jobs, "interval")
    return Construction(
        f"m = {machines}, h = {small_jobs}, L = {large}", instance, "identical", 1, large, claimed
    )


def unrelated(safe: Number, large: Number) -> Construction:
    """One job. It takes A on one machine; on the other it is predicted at 1 but may take B."""
    _require(1 < safe < large, "1 < A < B")

    def claimed(alpha: Fraction) -> Bounds:
        ratio = Fraction(large, safe)
        return (ratio, ratio * (safe - alpha) / (safe - 1)) if alpha < safe else (None, None)

    instance = make_instance({"count": 2}, {"predicted": [[1, safe]], "upper": [[large, safe]]}, "interval")
    return Construction(f"A = {safe}, B = {large}", instance, "unrelated", 1, safe, claimed)


def related(speed: int, slow: int, large: Number, kind: str = "cardinality") -> Construction:
    """A machine of speed k and ℓ of speed 1, with k + ℓ jobs of size 1, of which one may grow to L."""
    _require(speed >= 2 and slow >= 1 and large >= 1, "k ≥ 2, ℓ ≥ 1 and L ≥ 1")
    count = speed + slow
    jobs = {"predicted": [1] * count, "upper": [large] * count}
    if KINDS[kind].weighted:
        jobs["weight"] = [1] * count
    all_on_fast = Fraction(count + large - 1, speed)

    def claimed(alpha: Fraction) -> Bounds:
        return (large / all_on_fast, large / all_on_fast / 2) if slow >= 2 * alpha * speed else (None, None)

    instance = make_instance({"count": 1 + slow, "speeds": [speed] + [1] * slow}, jobs, kind, budget=1)
    return Construction(f"k = {speed}, ℓ = {slow}, L = {large}", instance, "related", 1, all_on_fast, claimed)


def colours(count: int, machines: int, extra: Number, with_prediction: bool = True) -> Construction:
    """Job (c, i) may run on machine c or i. In each scenario, one job of each colour c grows by L.

    The paper's own set leaves the prediction out; `with_prediction` adds it.
    """
    _require(1 <= count <= machines and machines >= 2 and extra > 0, "1 ≤ k ≤ ℓ, ℓ ≥ 2 and L > 0")
    pairs = list(product(range(count), range(machines)))
    ones: list[Number] = [1] * len(pairs)
    scenarios = [
        [1 + extra * (grown[colour] == index) for colour, index in pairs]
        for grown in product(range(machines), repeat=count)
    ]
    jobs = {"predicted": ones, "eligible": [sorted(set(pair)) for pair in pairs]}

    def swap(first: int) -> Symmetry:
        """Exchange two neighbouring machines, together with their indices and their colours."""
        to = [*range(first), first + 1, first, *range(first + 2, machines)]
        return Symmetry([pairs.index((to[colour], to[index])) for colour, index in pairs], to)

    def claimed(alpha: Fraction) -> Bounds:
        bound = Fraction(count * extra, 2 * (machines + extra))
        return (bound, bound) if machines >= 2 * alpha * count else (None, None)

    return Construction(
        f"k = {count}, ℓ = {machines}, L = {extra}",
        make_instance({"count": machines}, jobs, "scenarios", scenarios=scenarios + [ones] * with_prediction),
        "restricted",
        count,
        machines + extra,
        claimed,
        tuple(swap(first) for first in range(machines - 1) if first != count - 1),
    )


def selection(factor: Number) -> Construction:
    """Two solutions that cost (1, M²) and (M, M) in two scenarios, written as one job on two machines."""
    _require(factor > 1, "M > 1")
    predicted, other = [[1, factor]], [[factor**2, factor]]

    def claimed(alpha: Fraction) -> Bounds:
        return Fraction(factor) if alpha < factor else None, None

    instance = make_instance(
        {"count": 2}, {"predicted": predicted}, "scenarios", scenarios=[predicted, other]
    )
    return Construction(f"M = {factor}", instance, "unrelated", 1, factor, claimed)


def dust() -> Construction:
    """Ours, which answers the open question."""
    jobs = {"predicted": [0] * 3 + [1] * 4, "upper": [48] * 3 + [25] * 4}
    instance = make_instance({"count": 4}, jobs, "cardinality", budget=2)
    says = "4 identical machines, Γ = 2, three jobs in [0, 48] and four in [1, 25], predicted at their least"
    return Construction(says, instance, "identical", 1, 52, lambda _: (None, None))


def clairvoyant(machines: int) -> Instance:
    """m² jobs of any size from 1 to m³. It is judged against each scenario's own optimum."""
    _require(machines >= 2, "m ≥ 2")
    jobs = {"predicted": [1] * machines**2, "upper": [machines**3] * machines**2}
    return make_instance({"count": machines}, jobs, "interval")


def prediction_inside(instance: Instance) -> bool:
    """Whether q̂ ∈ U, as the paper's model demands. A fractional budget's shares are read to 64 bits."""
    return not KINDS[instance.kind].excludes_prediction(instance)
