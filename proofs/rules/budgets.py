"""Soundness of the rules for budgets: the dual, the knapsacks, linear sizes and the relaxation."""

from proofs.language import *
from proofs.library.scheduling.budget_duality import *
from proofs.paper.algorithms.budget_lemmas import EXAMPLE

mu = variable("μ", NUMBERS)
DUAL_VALUE = total(n, J, low) + budget * theta + total(n, J, mu)


@theorem(
    name="rule:budget-dual",
    kind="rule",
    assume={
        "weights": POSITIVE_WEIGHTS,
        "θ": theta >= 0,
        "μ": Every(n, lambda j: Implies(J(j), mu(j) >= 0)),
        "feasible": Every(n, lambda j: Implies(J(j), theta * weight(j) + mu(j) >= deviation(j))),
    },
    show=And(never_exceeds(n, FRACTIONAL, J, DUAL_VALUE), never_exceeds(n, BINARY, J, DUAL_VALUE)),
    example=EXAMPLE | {mu: [1, 0]},
    variants=(
        Variant("with a negative μ", hypotheses={"μ": TRUE}, counterexample={theta: 4, mu: [0, -1]}),
        Variant(
            "with a negative θ", hypotheses={"θ": TRUE}, counterexample={budget: 3, theta: -1, mu: [5, 4]}
        ),
    ),
)
def budget_dual(proof: Proof) -> None:
    """If θ ≥ 0, and μ ≥ 0 and θw + μ ≥ d on J, the sizes in J sum to at most Σ p⁻ + Γθ + Σ μ under a
    fractional or a binary budget. A cardinality budget is a binary one with weights of 1."""
    covering = Lambda(INT, lambda j: low(j) + mu(j))
    proof.termwise(total(n, J, covering) == total(n, J, low) + total(n, J, mu))
    proof.use(weak_duality(J, DUAL_VALUE, theta, covering), name="weak duality")
    proof.use(relaxation(J, DUAL_VALUE), name="a binary scenario lies below a fractional one")


FITTING = BUDGETED | {"J's worst case": never_exceeds(n, FRACTIONAL, J, B)}


def _ratio(j: Term) -> Term:
    return deviation(j) / weight(j)


_AT_A_RATIO = Some(n, lambda j: And(J(j), dual(_ratio(j)) <= B))
_SOME_KNAPSACK = Or(dual(0) <= B, _AT_A_RATIO)


@theorem(
    name="rule:budget-knapsacks",
    kind="rule",
    assume=FITTING,
    show=_SOME_KNAPSACK,
    example=EXAMPLE | {B: 5},
    variants=(
        Variant("with θ = 0 alone", dual(0) <= B, counterexample={}),
        Variant("without θ = 0", _AT_A_RATIO, counterexample={budget: 3, B: 8}),
    ),
)
def budget_knapsacks(proof: Proof) -> None:
    """A set whose worst case under a fractional budget is at most B has sizes p⁻ + (d − θw)₊ that sum to at
    most B − Γθ, for θ = 0 or for θ = d/w of one of its jobs."""
    price = proof.obtain("θ", strong_duality(J, B))
    with proof.suppose(price != 0):
        h = proof.obtain("h", Some(n, lambda j: And(J(j), price * weight(j) == deviation(j))))
        proof.have(_AT_A_RATIO, witness=[h])


limit, fastest = variables("c C", REAL)
linear = variable("e", NUMBERS)


def _is_linear_size(j: Term) -> Term:
    """0 ≤ e ≤ min(u, l·C/(C − Γd/w)), where the second bound counts only if its divisor is positive."""
    divisor = fastest - budget * _ratio(j)
    return And(
        linear(j) >= 0, linear(j) <= high(j), Implies(divisor > 0, linear(j) * divisor <= low(j) * fastest)
    )


def is_share(e: Term, reserved: Term, size: Term) -> Term:
    """As a share of c, e is no more than `size` is of what the reserve leaves."""
    return e * (limit - reserved) <= limit * size


_reserved, _size = variable("reserved", REAL), variable("size", SIZES)


@lemma(
    [_reserved, _size],
    assume=[
        nonnegative(n, _size),
        Every(n, lambda j: is_share(linear(j), _reserved, _size(j))),
        And(_reserved >= 0, total(n, J, _size) + _reserved < limit),
    ],
    show=total(n, J, linear) < limit,
)
def shares_add_up(proof: Proof) -> None:
    proof.termwise(total(n, J, _size) >= 0)
    proof.termwise((limit - _reserved) * total(n, J, linear) <= limit * total(n, J, _size))


@theorem(
    name="rule:linear-sizes",
    kind="rule",
    assume=FITTING | {"c": And(limit > B, limit <= fastest), "linear sizes": Every(n, _is_linear_size)},
    show=total(n, J, linear) < limit,
    example=EXAMPLE | {B: 5, limit: 6, fastest: 6, linear: [3, 0]},
    variants=(
        Variant(
            "with C taken from a slower machine",
            hypotheses={"c": limit > B},
            counterexample={fastest: 3, linear: [5, 3]},
        ),
    ),
)
def linear_sizes(proof: Proof) -> None:
    """If a set's worst case under a fractional budget is below c, and C ≥ c, then its sizes e ≤ min(u, l·C/(C
    − Γd/w)) sum to less than c."""
    price = proof.obtain("θ", strong_duality(J, B))
    proof.termwise(total(n, J, effective(price)) >= 0)
    with proof.fix("j", n) as j:
        e, d, w = linear(j), deviation(j), weight(j)
        r = proof.obtain("r", Exists(REAL, lambda r: r == _ratio(j)), at=[_ratio(j)])
        capped = proof.have(Implies(fastest > budget * r, e * (fastest - budget * r) <= low(j) * fastest))
        signs = [e >= 0, low(j) >= 0, limit > 0, limit <= fastest, budget * r >= 0]
        at_ratio = proof.have(is_share(e, budget * r, low(j)), capped, using=signs)
        # The bound is linear in θ between 0 and d/w, and only gets easier beyond.
        proof.have(Implies(price >= r, is_share(e, budget * price, low(j))), at_ratio, using=[e >= 0, "Γ"])
        at_zero = proof.have(limit * e <= limit * high(j), using=[limit > 0, e <= high(j)])
        between = Implies(price <= r, is_share(e, budget * price, high(j) - price * w))
        proof.have(between, at_zero, at_ratio, using=[r * w == d, price >= 0])
        proof.have(is_share(e, budget * price, effective(price)(j)), name="a job's share of c − Γθ")
    proof.use(shares_add_up(budget * price, effective(price)))


@theorem(
    name="rule:binary-relaxation",
    kind="rule",
    assume=WHOLE_WEIGHTS,
    show=never_exceeds(n, substitute(FRACTIONAL, WHOLE), J, B),
    example=EXAMPLE | {whole_weight: [2, 2], heaviest: 2, budget: 3, reduced: 2, B: 5},
    variants=(Variant("with Γ − W + 2", hypotheses={"Γ′": fits_beside(2)}, counterexample={reduced: 3}),),
    notes=("G4-repair shows that freezing the jobs heavier than Γ changes no scenario.",),
)
def binary_relaxation(proof: Proof) -> None:
    """With whole weights, at most W on the jobs that can overrun, a set's worst case under the fractional
    budget Γ − W + 1 is at most its worst case under the binary budget Γ."""
    proof.use(whole_relaxation(J, B))
