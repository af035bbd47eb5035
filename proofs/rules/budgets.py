"""Soundness of the rules for budgets: the dual, the knapsacks, linear sizes and the relaxation."""

from functools import cache

from proofs.kernel import (
    INT,
    REAL,
    TRUE,
    And,
    Every,
    Implies,
    Or,
    Some,
    Term,
    Theorem,
    Value,
    discharge,
    generalise,
    invert,
    reciprocal,
    substitute,
    suppose,
    variable,
)
from proofs.language import NUMBERS, total
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import choose, compute, granted, settle, use
from proofs.language.tactics.steps import algebra, both, part
from proofs.language.tactics.sums import termwise
from proofs.library.scheduling.budget_duality import (
    BINARY,
    FRACTIONAL,
    INTERVALS,
    WHOLE,
    B,
    best_price,
    best_price_is_a_ratio,
    cover,
    deviation,
    dual,
    effective,
    heaviest,
    reduced,
    relaxation,
    strong_duality,
    theta,
    weak_duality,
    whole_weight,
)
from proofs.library.scheduling.budget_to_interval import whole_relaxation
from proofs.library.scheduling.fractional_knapsack import POSITIVE_WEIGHTS, J, budget, weight
from proofs.library.scheduling.guarantees import never_exceeds
from proofs.library.scheduling.machines import n
from proofs.library.scheduling.uncertainty import high, low
from proofs.paper.algorithms.budget_lemmas import EXAMPLE, MODEL

mu = variable("μ", NUMBERS)
DUAL_VALUE = total(n, J, low) + budget * theta + total(n, J, mu)


def _prove_dual(proof: Proof) -> Theorem:
    values: dict[Term, Value] = {cover: lambda j: low(j) + mu(j), B: DUAL_VALUE}
    split = termwise(total(n, J, values[cover]) == total(n, J, low) + total(n, J, mu))
    fractional = use(weak_duality().where(values), proof.given(), split)
    proof.note("job by job z·d ≤ θ·wz + μ, and Σ wz ≤ Γ", fractional)
    binary = use(relaxation().where({B: DUAL_VALUE}), fractional)
    return both(fractional, proof.note("a binary scenario lies below a fractional one", binary))


BUDGET_DUAL = Statement(
    id="rule:budget-dual",
    kind="rule",
    says="If θ ≥ 0, and μ ≥ 0 and θw + μ ≥ d on J, the sizes in J sum to at most Σ p⁻ + Γθ + Σ μ under a "
    "fractional or a binary budget. A cardinality budget is a binary one with weights of 1.",
    hypotheses={
        "weights": POSITIVE_WEIGHTS,
        "θ": theta >= 0,
        "μ": Every(n, lambda j: Implies(J(j), mu(j) >= 0)),
        "feasible": Every(n, lambda j: Implies(J(j), theta * weight(j) + mu(j) >= deviation(j))),
    },
    conclusion=And(never_exceeds(n, FRACTIONAL, J, DUAL_VALUE), never_exceeds(n, BINARY, J, DUAL_VALUE)),
    proof=_prove_dual,
    example=EXAMPLE | {mu: [1, 0]},
    variants=(
        Variant("with a negative μ", hypotheses={"μ": TRUE}, counterexample={theta: 4, mu: [0, -1]}),
        Variant(
            "with a negative θ", hypotheses={"θ": TRUE}, counterexample={budget: 3, theta: -1, mu: [5, 4]}
        ),
    ),
)

FITTING = MODEL | {"J's worst case": never_exceeds(n, FRACTIONAL, J, B)}


def _ratio(j: Term) -> Term:
    return deviation(j) * reciprocal(weight(j))


def _prove_knapsacks(proof: Proof) -> Theorem:
    price, strong = best_price(), use(strong_duality(), proof.given())
    proof.note("the greedy choice is a scenario whose load equals the dual at the greedy price", strong)
    options = use(best_price_is_a_ratio(), proof.given())
    h, chosen = choose(options.formula.args[1])
    is_ratio = algebra(
        price == _ratio(h), price * weight(h) == deviation(h), weight(h) > 0, invert(weight(h)).formula
    )

    def same(other: Value) -> Theorem:
        equal = suppose(price == other)
        sizes = termwise(total(n, J, effective(other)) == total(n, J, effective(price)), equal)
        return discharge(equal.formula, compute(dual(other) <= B, sizes, equal, strong))

    facts = [options, chosen, is_ratio, invert(weight(h)), proof["weights"](h), same(0), same(_ratio(h))]
    return proof.note("that price is 0, or d/w for a job of J", settle(_SOME_KNAPSACK, facts, using=[h]))


_AT_A_RATIO = Some(n, lambda j: And(J(j), dual(_ratio(j)) <= B))
_SOME_KNAPSACK = Or(dual(0) <= B, _AT_A_RATIO)
BUDGET_KNAPSACKS = Statement(
    id="rule:budget-knapsacks",
    kind="rule",
    says="A set whose worst case under a fractional budget is at most B has sizes p⁻ + (d − θw)₊ that sum "
    "to at most B − Γθ, for θ = 0 or for θ = d/w of one of its jobs.",
    hypotheses=FITTING,
    conclusion=_SOME_KNAPSACK,
    proof=_prove_knapsacks,
    example=EXAMPLE | {B: 5},
    variants=(
        Variant("with θ = 0 alone", dual(0) <= B, counterexample={}),
        Variant("without θ = 0", _AT_A_RATIO, counterexample={budget: 3, B: 8}),
    ),
)

limit, fastest, linear = variable("c", REAL), variable("C", REAL), variable("e", NUMBERS)


def _is_linear_size(j: Term) -> Term:
    """0 ≤ e ≤ min(u, l·C/(C − Γd/w)), where the second bound counts only if its divisor is positive."""
    divisor = fastest - budget * _ratio(j)
    return And(
        linear(j) >= 0, linear(j) <= high(j), Implies(divisor > 0, linear(j) * divisor <= low(j) * fastest)
    )


@cache
def _share_of_capacity() -> Theorem:
    """For one job and any θ ≥ 0: e·(c − Γθ) ≤ c·(l + (d − θw)₊)."""
    j = variable("j", INT)
    e, least, d, w, ratio = linear(j), low(j), deviation(j), weight(j), variable("r", REAL)
    numbers = suppose(And(budget >= 0, theta >= 0, limit > 0, limit <= fastest))
    job = suppose(And(_is_linear_size(j), least >= 0, d >= 0, w > 0))
    named, paid = suppose(ratio == _ratio(j)), budget * ratio
    is_ratio = compute(And(ratio >= 0, ratio * w == d), named, part(job, 2), part(job, 3), invert(w))
    signs = compute(And(e >= 0, e <= least + d, least >= 0, w > 0), job)
    by_fastest = compute(
        Implies(fastest > paid, e * (fastest - paid) <= least * fastest), named, part(job, 0)
    )
    # The bound is linear in θ between 0 and d/w, and only gets easier beyond: check the two ends.
    at_ratio = compute(e * (limit - paid) <= limit * least, by_fastest, signs, numbers, part(is_ratio, 0))
    left = e * (limit - budget * theta)
    beyond = compute(Implies(theta >= ratio, left <= limit * least), at_ratio, part(signs, 0), numbers)
    slope = e * budget - limit * w
    at_ends = [
        compute(limit * (e - least - d) <= 0, part(signs, 1), numbers),
        compute(limit * (e - least - d) - ratio * slope <= 0, at_ratio, part(is_ratio, 1)),
    ]
    start, step = variable("start", REAL), variable("slope", REAL)
    line = algebra(
        Implies(theta <= ratio, start - theta * step <= 0), start <= 0, start - ratio * step <= 0, theta >= 0
    )
    between = use(line.where({start: limit * (e - least - d), step: slope}), at_ends, numbers)
    order = compute((theta >= ratio) == (d - theta * w <= 0), part(is_ratio, 1), part(signs, 3))
    result = compute(left <= limit * effective(theta)(j), beyond, between, order)
    result = use(discharge(named.formula, result).where({ratio: _ratio(j)}))
    return generalise(j, granted(result, numbers, job))


def _prove_linear(proof: Proof) -> Theorem:
    price, strong = best_price(), use(strong_duality(), proof.given())
    proof.note("for some θ ≥ 0, the sizes l + (d − θw)₊ sum to less than c − Γθ", strong)
    signs = termwise(total(n, J, effective(price)) >= 0, proof["intervals"])
    positive = compute(And(limit - budget * price > 0, limit > 0), strong, signs, proof["c"], proof["Γ"])
    facts = [
        proof["linear sizes"],
        proof["intervals"],
        proof["weights"],
        _share_of_capacity().where({theta: price}),
    ]
    one = settle(
        Every(n, lambda j: linear(j) * (limit - budget * price) <= limit * effective(price)(j)),
        [facts, positive, part(strong, 0), proof["c"], proof["Γ"]],
    )
    shares = termwise(
        (limit - budget * price) * total(n, J, linear) <= limit * total(n, J, effective(price)),
        lambda j: one(j),
    )
    proof.note("a job's share of c − Γθ is at least e/c", shares)
    return compute(total(n, J, linear) < limit, shares, strong, positive, proof["c"])


LINEAR_SIZES = Statement(
    id="rule:linear-sizes",
    kind="rule",
    says="If a set's worst case under a fractional budget is below c, and C ≥ c, then its sizes "
    "e ≤ min(u, l·C/(C − Γd/w)) sum to less than c.",
    hypotheses=FITTING | {"c": And(limit > B, limit <= fastest), "linear sizes": Every(n, _is_linear_size)},
    conclusion=total(n, J, linear) < limit,
    proof=_prove_linear,
    example=EXAMPLE | {B: 5, limit: 6, fastest: 6, linear: [3, 0]},
    variants=(
        Variant(
            "with C taken from a slower machine",
            hypotheses={"c": limit > B},
            counterexample={fastest: 3, linear: [5, 3]},
        ),
    ),
)


def _relaxes(slack: int) -> Term:
    return And(heaviest >= 1, reduced >= 0, reduced + heaviest - slack <= budget)


def _prove_relaxation(proof: Proof) -> Theorem:
    result = use(whole_relaxation(), proof.given())
    return proof.note("the greedy choice stays within Γ when its last job is taken whole", result)


BINARY_RELAXATION = Statement(
    id="rule:binary-relaxation",
    kind="rule",
    says="With whole weights, at most W on the jobs that can overrun, a set's worst case under the "
    "fractional budget Γ − W + 1 is at most its worst case under the binary budget Γ.",
    hypotheses={
        "intervals": INTERVALS,
        "weights": substitute(POSITIVE_WEIGHTS, WHOLE),
        "W": Every(n, lambda j: Implies(low(j) < high(j), whole_weight(j) <= heaviest)),
        "Γ′": _relaxes(1),
        "J's worst case": never_exceeds(n, substitute(BINARY, {weight: WHOLE[weight]}), J, B),
    },
    conclusion=never_exceeds(n, substitute(FRACTIONAL, WHOLE), J, B),
    proof=_prove_relaxation,
    example=EXAMPLE | {whole_weight: [2, 2], heaviest: 2, budget: 3, reduced: 2, B: 5},
    variants=(Variant("with Γ − W + 2", hypotheses={"Γ′": _relaxes(2)}, counterexample={reduced: 3}),),
    notes=("G4-repair shows that freezing the jobs heavier than Γ changes no scenario.",),
)

STATEMENTS = (BUDGET_DUAL, BUDGET_KNAPSACKS, LINEAR_SIZES, BINARY_RELAXATION)
