"""A set's worst-case size under a budget: the reductions, the binary gap, and degenerate budgets."""

from fractions import Fraction

from proofs.kernel import (
    FALSE,
    INT,
    REAL,
    TRUE,
    And,
    Every,
    ForAll,
    If,
    Implies,
    Lambda,
    Term,
    Theorem,
    Value,
    cast,
    define,
    discharge,
    expand,
    fresh,
    generalise,
    obtain,
    open_binder,
    substitute,
    suppose,
    variable,
)
from proofs.language import NUMBERS, SIZES, Sum, term_le_sum, total
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import settle, use
from proofs.language.tactics.steps import FactsAt, algebra, both, ground
from proofs.language.tactics.sums import termwise
from proofs.library.scheduling.budget_duality import (
    AFFORDABLE,
    BINARY,
    FRACTIONAL,
    INTERVALS,
    B,
    dual,
    dual_bounds,
    relaxation,
    theta,
)
from proofs.library.scheduling.budget_to_interval import C, T, fractional_gap, within_twice
from proofs.library.scheduling.fractional_knapsack import POSITIVE_WEIGHTS, J, budget, weight
from proofs.library.scheduling.guarantees import RESTRICTED, UNIT, never_exceeds
from proofs.library.scheduling.machines import m, n
from proofs.library.scheduling.uncertainty import binary_set, cardinality_set, high, interval_set, low

how_many = variable("Γ", INT)
CARDINALITY = cardinality_set(n, low, high, how_many)
AS_CARDINALITY: dict[Term, Value] = {weight: UNIT, budget: how_many}
EXAMPLE = {n: 2, low: [1, 0], high: [5, 3], weight: [1, 1], budget: 1, how_many: 1, J: [True, True], theta: 3}


def _fractional(proof: Proof, values: dict[Term, Value]) -> Theorem:
    bound = use(dual_bounds().where({B: dual(theta)}).where(values), proof.given())
    return proof.note("job by job z·d ≤ θ·wz + (d − θw)₊, and Σ wz ≤ Γ", bound)


def _binary(proof: Proof, values: dict[Term, Value]) -> Theorem:
    bound = use(relaxation().where({B: dual(theta)}).where(values), _fractional(proof, values))
    return proof.note("each scenario lies below one of the fractional set", bound)


def _without_budget_term(U: Term, values: dict[Term, Value]) -> tuple[Variant, ...]:
    halved = substitute(dual(theta) - budget * theta / 2, values)
    return (Variant("Γθ/2 in place of Γθ", never_exceeds(n, U, J, halved), counterexample={}),)


CARDINALITY_REDUCTION = Statement(
    id="lem:budgeted-cardinality-reduction",
    kind="lemma",
    says="When at most Γ jobs overrun, a set's size is at most Γθ plus its effective sizes, for any θ ≥ 0.",
    hypotheses={"θ": theta >= 0},
    conclusion=never_exceeds(n, CARDINALITY, J, substitute(dual(theta), AS_CARDINALITY)),
    proof=lambda proof: _binary(proof, AS_CARDINALITY),
    example=EXAMPLE,
    variants=_without_budget_term(CARDINALITY, AS_CARDINALITY),
)

FRACTIONAL_REDUCTION = Statement(
    id="lem:budgeted-weighted-fractional-reduction",
    kind="lemma",
    says="Under a weighted fractional budget, a set's size is at most Γθ plus its effective sizes, for any "
    "θ ≥ 0.",
    hypotheses={"weights": POSITIVE_WEIGHTS, "θ": theta >= 0},
    conclusion=never_exceeds(n, FRACTIONAL, J, dual(theta)),
    proof=lambda proof: _fractional(proof, {}),
    example=EXAMPLE,
    variants=_without_budget_term(FRACTIONAL, {}),
)

BINARY_REDUCTION = Statement(
    id="lem:budgeted-weighted-binary-reduction",
    kind="lemma",
    says="Under a weighted binary budget, a set's size is at most Γθ plus its effective sizes, for any θ ≥ "
    "0.",
    hypotheses={"weights": POSITIVE_WEIGHTS, "θ": theta >= 0},
    conclusion=never_exceeds(n, BINARY, J, dual(theta)),
    proof=lambda proof: _binary(proof, {}),
    example=EXAMPLE,
    variants=_without_budget_term(BINARY, {}),
)

MODEL = {"intervals": INTERVALS, "weights": POSITIVE_WEIGHTS, "Γ": budget >= 0}


def _gap(proof: Proof) -> Theorem:
    one_set = use(fractional_gap(), proof.given())
    proof.note(
        "the greedy choice is an affordable set and part of one affordable job; each is within B", one_set
    )
    machines = within_twice(T, C, proof["T's robust makespan"], proof.given())
    return both(one_set, proof.note("the same holds on each machine", machines))


def _within_factor(factor: Value) -> Term:
    return And(never_exceeds(n, FRACTIONAL, J, factor * B), RESTRICTED.within(FRACTIONAL, T, factor * C))


BINARY_GAP = Statement(
    id="lem:budgeted-weighted-binary-gap",
    kind="lemma",
    says="If every job that can overrun weighs at most Γ, relaxing a binary budget at most doubles a set's "
    "worst case and a schedule's robust makespan, and so the robust optimum.",
    hypotheses=MODEL
    | {
        "affordable": AFFORDABLE,
        "J's worst case": never_exceeds(n, BINARY, J, B),
        "T's robust makespan": RESTRICTED.within(BINARY, T, C),
    },
    conclusion=_within_factor(2),
    proof=_gap,
    example=EXAMPLE | {m: 1, low: [0, 0], high: [1, 1], weight: [5, 5], budget: 9, B: 1, T: [0, 0], C: 1},
    variants=(
        Variant("a factor of 3/2", _within_factor(Fraction(3, 2)), counterexample={}),
        Variant(
            "with jobs heavier than Γ", hypotheses={"affordable": TRUE}, counterexample={budget: 4, B: 0}
        ),
    ),
)


@define(SIZES, SIZES, NUMBERS, REAL)
def frozen_upper(low: Term, high: Term, w: Term, budget: Term) -> Term:
    """The upper sizes, once each job heavier than the budget is fixed at its lower size."""
    return Lambda(INT, lambda j: If(w(j) > budget, low(j), high(j)))


FROZEN, FIXED = frozen_upper(low, high, weight, budget), interval_set(n, low, low)


def _same_set(U: Term, V: Term) -> Term:
    return ForAll(SIZES, lambda q: U(q) == V(q))


def _degenerate(upper: Term) -> Term:
    return And(
        _same_set(BINARY, binary_set(n, low, upper, weight, budget)),
        substitute(And(INTERVALS, AFFORDABLE), {high: upper}),
        Implies(budget == 0, And(_same_set(FRACTIONAL, FIXED), _same_set(BINARY, FIXED))),
    )


def _repair(proof: Proof) -> Theorem:
    q, positive, zero = fresh("q", SIZES), proof["weights"], suppose(budget == 0)
    thawed = binary_set(n, low, FROZEN, weight, budget)

    def member(U: Term, example: Value, *facts: FactsAt) -> Theorem:
        witness = cast(example, expand(U(q)).data)
        return settle(U(q), settle(open_binder(expand(U(q)), witness), *facts), using=[witness])

    def equal(*directions: tuple[Term, Theorem]) -> Theorem:
        (U, _), (V, _) = directions
        return generalise(q, ground(U(q) == V(q), [discharge(W(q), inside) for W, inside in directions]))

    D, chosen = obtain(suppose(BINARY(q)))

    def affordable(j: Term) -> Theorem:
        return use(term_le_sum(n, lambda k: If(D(k), weight(k), 0), j), positive)

    forward = member(thawed, D, chosen, affordable)
    E, kept = obtain(suppose(thawed(q)))
    freezing = equal((BINARY, forward), (thawed, member(BINARY, E, kept, proof["intervals"])))
    proof.note("a job heavier than Γ is in no affordable set, so freezing it changes no scenario", freezing)

    z, shares = obtain(suppose(FRACTIONAL(q)))

    def cost(j: Term) -> Term:
        return weight(j) * z(j)

    def sign(j: Term) -> Theorem:
        return algebra(And(cost(j) >= 0, Implies(cost(j) <= 0, z(j) == 0)), weight(j) > 0, z(j) >= 0)

    costs = settle(Every(n, lambda j: cost(j) >= 0), shares, positive, sign)
    still = settle(FIXED(q), shares, positive, zero, sign, lambda j: use(term_le_sum(n, cost, j), costs))
    fixed = suppose(FIXED(q))
    free = termwise(Sum(n, lambda j: weight(j) * 0) == 0)
    fractional = equal((FRACTIONAL, still), (FIXED, member(FRACTIONAL, lambda j: 0, fixed, free, zero)))
    nobody = member(BINARY, lambda j: FALSE, fixed, zero, termwise(total(n, lambda j: FALSE, weight) == 0))
    binary = equal((BINARY, settle(FIXED(q), chosen, affordable, positive, zero)), (FIXED, nobody))
    no_budget = proof.note("with Γ = 0 no job moves", discharge(zero.formula, both(fractional, binary)))
    return both(freezing, settle(_degenerate(FROZEN).args[1], proof["intervals"]), no_budget)


DEGENERATE_BUDGETS = Statement(
    id="G4-repair",
    kind="repair",
    says="Freezing the jobs heavier than a binary budget keeps the set and meets the binary theorems' "
    "hypothesis. A weighted budget of 0 is the interval set [p⁻, p⁻], so ThresholdSplit applies and no "
    "cutoff is needed.",
    hypotheses=MODEL,
    conclusion=_degenerate(FROZEN),
    proof=_repair,
    example=EXAMPLE | {budget: 0},
    variants=(
        Variant("without freezing", _degenerate(high), counterexample={}),
        Variant("with weights of 0", hypotheses={"weights": TRUE}, counterexample={weight: [0, 0]}),
    ),
)

STATEMENTS = (CARDINALITY_REDUCTION, FRACTIONAL_REDUCTION, BINARY_REDUCTION, BINARY_GAP, DEGENERATE_BUDGETS)
