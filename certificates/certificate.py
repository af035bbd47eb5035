"""The parts of a certificate. docs/format.md says what each one means.

Reading a certificate settles only its shape. No length, index or sign in here can be trusted.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Annotated, Any

from certificates.instance import Instance, Job, Machine, Schedule, Sizes

# Numbers by job, row or listed scenario; an absent key stands for 0.
Sparse = dict[int, Fraction]
# For a list of scenarios, the share of each in a mixture. Otherwise how far each job overruns, from 0 to 1.
Scenario = Sparse
# Which test a step reasons about: the default one, a scenario of the proof, "predicted" or "tight".
# `weights` and `cover` may also give each machine a scenario of its own.
Selector = int | str | tuple[int, ...] | None
OneTest = Annotated[Selector, "the same for every machine"]
TIGHT = "tight"


@dataclass(frozen=True)
class Total:
    """The unplaced jobs need more room than the machines have."""

    prices: list[int] | None = None
    scenario: OneTest = None


@dataclass(frozen=True)
class Count:
    """The machines cannot hold this many of the longest unplaced jobs."""

    jobs: int
    scenario: OneTest = None


@dataclass(frozen=True)
class Greedy:
    """The test `greedy`: the budget as `grid` parts, sizes in whole `unit`s, and an order for each row."""

    grid: int
    unit: int
    orders: list[list[Job]]


@dataclass(frozen=True)
class Weights:
    """The unplaced jobs weigh more than the machines can carry."""

    weights: list[int]
    most: list[int]
    scenario: Selector = None
    greedy: Greedy | None = None


@dataclass(frozen=True)
class Branch:
    """A case for each listed machine taking `job`, and with `rest` one for none of them taking it."""

    job: Job
    machines: list[Machine]
    rest: bool = False


@dataclass(frozen=True)
class Choose:
    """In a cover: a case for each remaining set that holds `job`."""

    job: Job


@dataclass(frozen=True)
class Pair:
    """In a cover: the two jobs share a machine, or they do not."""

    jobs: list[Job]


@dataclass(frozen=True)
class Tally:
    """In a cover: the uncovered jobs weigh more than the heaviest remaining sets."""

    weights: list[int]


CoverStep = Choose | Pair | Tally


@dataclass(frozen=True)
class Cover:
    """Every machine must take one of the listed sets, and no choice of them covers the jobs."""

    weights: list[int]
    most: list[int]
    sets: dict[Machine, list[list[Job]]]
    steps: list[CoverStep]
    ignore: list[Job] = field(default_factory=list)
    scenario: Selector = None
    greedy: Greedy | None = None


Step = Total | Count | Weights | Branch | Cover


@dataclass(frozen=True)
class LowerBound:
    """No schedule has a makespan below `bound`. The steps are a tree, in preorder."""

    bound: Fraction
    steps: list[Step]
    scenarios: list[Scenario] = field(default_factory=list)
    as_budget: bool = False  # the proof is about the fractional budget within a polytope


@dataclass(frozen=True)
class Dual:
    """An LP dual that bounds a worst-case load: (`theta`, `mu`) for a budget, `rows` for a polytope."""

    theta: Fraction | None = None
    mu: Sparse | None = None
    rows: Sparse | None = None
    more: dict[str, Any] = field(default_factory=dict)  # by key, for any other kind's dual


@dataclass(frozen=True)
class Witness:
    """A schedule with a dual for each machine. Without `schedule`, it is the certificate's own."""

    schedule: Schedule | None = None
    duals: list[Dual] | None = None


@dataclass(frozen=True)
class BudgetOptimum:
    """For `oblivious`: a bracket on the robust optimum from this budget up to the next one listed."""

    budget: int
    lower: LowerBound
    upper: Fraction | None = None
    witness: Schedule | None = None


@dataclass(frozen=True)
class Evidence:
    predicted_lower: LowerBound
    predicted_witness: Schedule | None = None
    robust_lower: LowerBound | None = None
    robust_witness: Witness | None = None
    robust_load: list[Dual] | None = None
    worst_case: Scenario | None = None
    budgets: list[BudgetOptimum] | None = None


@dataclass(frozen=True)
class Bracket:
    lower: Fraction
    upper: Fraction


@dataclass(frozen=True)
class Claims:
    predicted_makespan: Fraction
    predicted_optimum: Bracket
    consistency: Fraction
    robustness: Fraction
    robust_makespan: Fraction | None = None
    robust_optimum: Bracket | None = None


@dataclass(frozen=True)
class Split:
    """ThresholdSplit's run: the threshold's two scales, the jobs above it, and each side's makespan."""

    predicted_scale: Fraction
    upper_scale: Fraction
    heavy: list[Job]
    heavy_makespan: Fraction
    light_makespan: Fraction


@dataclass(frozen=True)
class Packing:
    """A run of an algorithm that moves blocks. Without `source`, they are cut from the robust witness."""

    predicted_scale: Fraction
    robust_scale: Fraction
    heavy: list[Job]
    blocks: list[list[Job]]
    counts: list[int]
    source: Witness | None = None


@dataclass(frozen=True)
class Vectors:
    """A schedule of the two-dimensional instance, and its greatest load in either dimension."""

    predicted_scale: Fraction
    upper_scale: Fraction
    load: Fraction


@dataclass(frozen=True)
class Oracles:
    """What the algorithm's oracles returned, to show that the cited statement's hypotheses hold.

    The two schedules default to the certificate's witnesses. The rest is for a split as published, which
    also solves a binary budget's relaxation, the effective sizes and each side.
    """

    predicted: Schedule | None = None
    robust: Schedule | None = None
    relaxed_lower: LowerBound | None = None
    effective: Schedule | None = None
    effective_lower: LowerBound | None = None
    heavy_lower: LowerBound | None = None
    light_lower: LowerBound | None = None


@dataclass(frozen=True)
class Derivation:
    """A theorem's chain of inequalities, for the schedule that its algorithm returned."""

    theorem: str
    lam: Fraction
    gamma: Fraction
    gamma_robust: Fraction
    consistency: Fraction
    robustness: Fraction
    schedule: Schedule | None = None
    reduction: Dual | None = None
    split: Split | None = None
    packing: Packing | None = None
    vectors: Vectors | None = None
    oracles: Oracles | None = None


@dataclass(frozen=True)
class ScaledSizes:
    rows: Sizes
    unit: int
    by_machine: bool = False


@dataclass(frozen=True)
class Realised:
    """The sizes that occurred. `error` (η) and `ratio` (η²α) are optional, since no η may do."""

    sizes: ScaledSizes
    makespan: Fraction
    error: Fraction | None = None
    ratio: Fraction | None = None


@dataclass(frozen=True)
class ScheduleCertificate:
    instance: Instance
    schedule: Schedule
    claims: Claims
    evidence: Evidence
    derivation: Derivation | None = None
    realised: Realised | None = None


@dataclass(frozen=True)
class RuledOut:
    consistency: Fraction
    robustness: Fraction
    randomized: bool


@dataclass(frozen=True)
class RobustUpper:
    """The robust optimum (for `oblivious`, at `budget`) is at most `upper`."""

    upper: Fraction
    schedule: Schedule
    duals: list[Dual] | None = None
    budget: int | None = None


@dataclass(frozen=True)
class Multipliers:
    """The dual that rules out distributions: a factor for the prediction, and one for each scenario."""

    predicted: Fraction
    scenarios: list[Fraction]


@dataclass(frozen=True)
class Refutation:
    predicted_witness: Schedule
    robust_witnesses: list[RobustUpper]
    steps: list[Step]
    scenarios: list[Scenario] = field(default_factory=list)
    multipliers: Multipliers | None = None


@dataclass(frozen=True)
class ImpossibilityCertificate:
    instance: Instance
    claims: RuledOut
    evidence: Refutation


Certificate = ScheduleCertificate | ImpossibilityCertificate
