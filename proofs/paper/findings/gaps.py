"""Each gap with the computation that shows it. A gap that fails to reproduce raises, and is not reported."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from certificates.instance import Instance
from certificates.kinds import BUDGET_KINDS, KINDS, WEIGHTED_KINDS
from proofs.exact.linear import best_mixture
from proofs.exact.small import SmallInstance
from proofs.outcome import Finding
from proofs.paper.constructions.families import colours, make_instance, prediction_inside, related
from proofs.paper.constructions.ratios import Enumeration
from proofs.paper.findings.pseudocode import (
    cross_multiplied,
    effective_sizes,
    worst_ratios,
    zero_over_zero_as,
)
from proofs.paper.symbolic import is_confirmed

_BUDGET_THEOREMS = tuple(f"thm:budgeted-{kind}-restricted" for kind in BUDGET_KINDS)
_COLOURS = "thm:general-restricted-no-constant-tradeoff"
Computation = Callable[[], Iterator[str]]


@dataclass(frozen=True)
class Gap:
    kind: Literal["gap", "note"]
    labels: tuple[str, ...]  # the statements that it bears on
    repair: str
    compute: Computation  # its docstring says what the gap is


GAPS: dict[str, Gap] = {}


def finding(
    gap_id: str, kind: Literal["gap", "note"], *labels: str, repair: str = ""
) -> Callable[[Computation], Gap]:
    return lambda compute: GAPS.setdefault(gap_id, Gap(kind, labels, repair, compute))


def reproduce(gap_id: str) -> Finding:
    gap = GAPS[gap_id]
    return Finding(gap_id, gap.kind, " ".join(str(gap.compute.__doc__).split()), tuple(gap.compute()))


class NotReproduced(Exception):
    """The computation does not show what the finding says."""


def _shown(holds: bool, line: str) -> str:
    if not holds:
        raise NotReproduced(line)
    return line


def _listed(values: Any) -> str:
    return f"({', '.join(map(str, values))})"


def _budgeted(kind: str, budget: int, machines: int = 2, **jobs: Any) -> Instance:
    if KINDS[kind].weighted:
        jobs.setdefault("weight", [1] * len(jobs["predicted"]))
    instance = make_instance({"count": machines}, jobs, kind, budget=budget)
    _shown(prediction_inside(instance), "the example lies within the paper's model")
    return instance


@finding("G1", "gap", "thm:threshold-splitting-rr", *_BUDGET_THEOREMS, repair="G1-repair")
def division_by_zero() -> Iterator[str]:
    """ThresholdSplit's test is 0/0 when the prediction is 0, or every effective size is. The paper's footnote
    on η sets 0/0 = 1. Read so, the interval theorem's robustness fails, and so does the budget theorems'
    consistency; cross-multiplying breaks the latter too. Read 0/0 as 0, and keep the strict inequality.
    """
    interval, lam = (
        make_instance({"count": 4}, {"predicted": [0] * 4, "upper": [1] * 4}, "interval"),
        Fraction(2),
    )
    broken, repaired = (worst_ratios(interval, lam, zero_over_zero_as(value)).robustness for value in (1, 0))
    yield _shown(
        prediction_inside(interval) and repaired <= 1 + lam < broken,
        f"On four machines with four jobs in [0, 1] and p̂ = 0, reading 0/0 as 1 makes every job heavy at "
        f"λ = {lam}. The worst way to break ties then has robustness {broken} > {1 + lam}. "
        f"Reading 0/0 as 0 gives {repaired}.",
    )
    cases = [
        ("Cross-multiplying", cross_multiplied, 2, [1, 1, 1], [1, 1, 0], Fraction(2)),
        ("Reading 0/0 as 1", zero_over_zero_as(1), 3, [2] * 5, [2, 1, 1, 0, 0], Fraction(3, 2)),
    ]
    for name, reading, budget, upper, predicted, lam in cases:
        jobs = {"lower": [0] * len(upper), "predicted": predicted, "upper": upper}
        instances = [_budgeted(kind, budget, 2, **jobs) for kind in BUDGET_KINDS]
        yield _shown(
            not any(size for instance in instances for size in effective_sizes(instance)),
            f"On two machines with Γ = {budget}, p⁻ = 0, p̂ = {_listed(predicted)} and "
            f"p⁺ = {_listed(upper)}, every effective size is 0, under each kind of budget.",
        )
        broken = min(worst_ratios(instance, lam, reading).consistency for instance in instances)
        repaired = max(
            worst_ratios(instance, lam, zero_over_zero_as(0)).consistency for instance in instances
        )
        yield _shown(
            repaired <= 1 + 1 / lam < broken,
            f"{name} at λ = {lam} allows consistency {broken} > {1 + 1 / lam}. "
            f"Reading 0/0 as 0 gives {repaired}.",
        )


@finding("G2", "gap", _COLOURS, repair="G2-repair")
def prediction_left_out() -> Iterator[str]:
    """The colour construction's prediction is not in its uncertainty set, as the model demands. Add it."""
    published, repaired = (colours(2, 4, 9, added).instance for added in (False, True))
    yield _shown(
        not prediction_inside(published) and prediction_inside(repaired),
        f"At k = 2, ℓ = 4, L = 9, none of the {len(published.scenarios)} scenarios is the prediction.",
    )
    before, after, sets = SmallInstance(published), SmallInstance(repaired), range(2**published.job_count)
    yield _shown(
        all(before.worst_load(0, jobs) == after.worst_load(0, jobs) for jobs in sets),
        f"Adding it changes the worst-case load of none of the {len(sets)} sets of jobs.",
    )


_OVERRUN = {"lower": [1, 1, 1], "predicted": [4, 1, 1], "upper": [4, 4, 4]}
_OVERRUN_TEXT = "On two machines, take three jobs in [1, 4] with p̂ = (4, 1, 1)."


@finding("G3a", "gap", "thm:threshold-splitting-rr", *_BUDGET_THEOREMS, repair="G3-repair")
def above_effective_sizes() -> Iterator[str]:
    """BudgetToInterval can hand ThresholdSplit a prediction above its upper sizes, outside that theorem's
    hypothesis q̂ ∈ U. The theorem holds without it.
    """
    effective = effective_sizes(_budgeted("cardinality", 1, 2, **_OVERRUN))
    yield _shown(
        _OVERRUN["predicted"][0] > effective[0],
        f"{_OVERRUN_TEXT} With Γ = 1 the effective sizes are {_listed(effective)}.",
    )


@finding(
    "G3b",
    "gap",
    "thm:general-uncertainty-tradeoff",
    "thm:oblivious-cardinality-tradeoff",
    repair="G3-oblivious-repair",
)
def outside_normalised_set() -> Iterator[str]:
    """The oblivious proof applies BlockPacking's theorem to a prediction outside the normalised set. That
    theorem is proved here without the hypothesis q̂ ∈ U.
    """
    instances = [_budgeted("cardinality", budget, 2, **_OVERRUN) for budget in (1, 2, 3)]
    optima = [SmallInstance(instance).robust_optimum[0] for instance in instances]
    greatest = _OVERRUN["upper"][0] / min(optima)
    yield _shown(
        _OVERRUN["predicted"][0] > greatest,
        f"{_OVERRUN_TEXT} The robust optima for Γ = 1, 2, 3 are {_listed(optima)}, so in the normalised set "
        f"the first job is at most {greatest}.",
    )


@finding("G4a", "gap", *_BUDGET_THEOREMS[1:], repair="G4-ratio")
def zero_budget() -> Iterator[str]:
    """The weighted models allow Γ = 0, but the algorithms' cutoff τ divides by Γ."""
    for kind in WEIGHTED_KINDS:
        try:
            effective_sizes(_budgeted(kind, 0, predicted=[1, 1], upper=[2, 2]))
        except ZeroDivisionError:
            yield f"With a {kind} budget of 0 and two jobs in [1, 2], computing τ divides by zero."
        else:
            raise NotReproduced("τ is defined at Γ = 0")


@finding("G4b", "note", *_BUDGET_THEOREMS[2:], repair="G4-repair")
def heavy_jobs_unfrozen() -> Iterator[str]:
    """The binary algorithm needs p⁺ = p⁻ for jobs heavier than Γ. The paper's text assumes so without loss of
    generality; an implementation must make it so first.
    """
    lam, low = Fraction(1, 4), Fraction(1, 10)

    def robustness(upper: Fraction) -> Fraction:
        jobs = {"predicted": [low] + [0] * 5, "upper": [upper] + [1] * 5, "weight": [10] + [1] * 5}
        return worst_ratios(_budgeted("weighted-binary", 5, 5, **jobs), lam, zero_over_zero_as(0)).robustness

    loose, frozen = robustness(Fraction(100)), robustness(low)
    yield _shown(
        frozen <= 4 + 2 * lam < loose,
        f"Take five machines, Γ = 5, five jobs in [0, 1] of weight 1, one in [{low}, 100] of weight 10, and "
        f"p̂ = p⁻. At λ = {lam} the pseudocode allows robustness {loose} > {4 + 2 * lam}; "
        f"frozen, it gives {frozen}.",
    )


@finding("G4c", "note", "lem:consistency-implies-smoothness")
def error_undefined() -> Iterator[str]:
    """The prediction error η is ∞/∞ where a job is not eligible. Take it over eligible pairs."""
    small = SmallInstance(colours(2, 4, 9).instance)
    barred = [(job, i) for job in small.jobs for i in small.machines if i not in small.eligible[job]]
    yield _shown(
        bool(barred),
        f"In the colour construction at k = 2, ℓ = 4, {len(barred)} pairs of a job and a machine take "
        "time ∞ both in the prediction and in every scenario.",
    )


@finding("G4d", "note", _COLOURS)
def wrong_limit() -> Iterator[str]:
    """kL/(ℓ + L) tends to k, where the proof says k/2."""
    confirmed = is_confirmed("kL/(ℓ + L) → k as L grows")
    yield _shown(confirmed, "SymPy gives the limit k. The proof needs only that half of it exceeds β.")


@finding(
    "G4e",
    "note",
    "thm:interval-identical-lower",
    "thm:interval-unrelated-no-constant-tradeoff",
    "thm:budgeted-related-no-constant-tradeoff",
    _COLOURS,
)
def two_meanings() -> Iterator[str]:
    """Randomized robustness is not defined. The proofs use the greatest expected makespan over
    the scenarios.
    """
    found = Enumeration(related(2, 4, 9))
    oblivious, _ = found.randomized(Fraction(1))
    costs = [(predicted, (robust,)) for predicted, robust in sorted(found.pairs)]
    adaptive = best_mixture(costs, found.predicted_optimum).value / found.robust_optimum
    yield _shown(
        oblivious < adaptive,
        f"On the related construction at k = 2, ℓ = 4, L = 9 and consistency 1, the best ratio is "
        f"{oblivious} for max E[C], and {adaptive} for E[max C]. The former is never greater, "
        "so the bounds hold for both.",
    )


@finding("G4f", "note", "thm:alps-interval-impossibility")
def astronomical_threshold() -> Iterator[str]:
    """The randomized half of the proof needs log log m ≥ 8, far past any enumeration."""
    digits = math.floor(math.exp(8) / math.log(10)) + 1
    yield _shown(digits > 1000, f"With natural logarithms, the least such m has {digits:,} digits.")
