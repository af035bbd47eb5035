"""Soundness of a polytope's test `tight`: the knapsacks and linear sizes that its scenario gives a set."""

from collections.abc import Callable
from fractions import Fraction

from proofs.language import *
from proofs.rules.budgets import fastest, is_share, limit, linear, shares_add_up
from proofs.rules.cases import is_part
from proofs.rules.polytopes import POLYTOPE, at_most, coefficient, rows
from proofs.rules.tight_scenario import *

FITTING = MODEL | {"J's worst case": never_exceeds(n, POLYTOPE, J, B)}
TRIANGLE = {J: [True] * 3, rows: 3, coefficient: [[1, 1, 0], [0, 1, 1], [1, 0, 1]], at_most: [3, 3, 3]}


def _size(chosen: Term) -> Term:
    return cast(lambda j: If(in_rows(chosen, j), low(j), high(j)), SIZES)


def _apart(counted: Term) -> Term:
    def one_row(j: Term, r: Term, s: Term) -> Term:
        return Implies(And(counted(r), counted(s), coefficient(r, j) > 0, coefficient(s, j) > 0), r == s)

    return Every(n, lambda j: Every(rows, lambda r: Every(rows, lambda s: one_row(j, r, s))))


def _within(chosen: Term, counted: Term) -> Term:
    return total(n, J, _size(chosen)) + total(rows, counted, row_reserve) <= B


def _is_knapsack(chosen: Term, may_add: Callable[[Term], Term] = _apart) -> Term:
    sums = ForAll(SET, lambda K: Implies(And(is_part(rows, K, chosen), may_add(K)), _within(chosen, K)))
    return And(is_part(rows, chosen, BINDING), sums)


@theorem(
    name="rule:tight-knapsacks",
    kind="rule",
    assume=FITTING,
    show=Exists(SET, _is_knapsack),
    example=EXAMPLE | {B: 2},
    variants=(
        Variant(
            "adding the reserves of rows that share a member",
            Exists(SET, lambda chosen: _is_knapsack(chosen, lambda counted: TRUE)),
            counterexample=TRIANGLE | {B: Fraction(9, 2)},
        ),
    ),
)
def knapsacks(proof: Proof) -> None:
    """If a set's worst case over such a polytope is at most B, then for some choice of rows that bind, its
    sizes, lower for their members and otherwise upper, sum to at most B less the reserves of any chosen rows
    that share no member."""
    x = proof.obtain("x", proof.use(tight_scenario))
    chosen = tight_rows(x)
    stopped = Lambda(INT, lambda j: If(in_rows(chosen, j), x(j), 0))
    proof.termwise(total(n, J, _size(chosen)) + Sum(n, stopped) <= total(n, J, scenario_of(x)))
    proof.use(proof["J's worst case"](scenario_of(x)))
    with proof.show(_is_knapsack(chosen), "K") as counted:
        entry = cast(lambda r: lambda j: If(And(counted(r), coefficient(r, j) > 0), x(j), 0), TABLE)
        by_row, by_job = proof.use(sum_exchange(rows, n, entry)).formula.args
        with proof.fix("r", rows) as r:
            greatest, overrun = Largest(n, coefficient(r)), Sum(n, entry(r))
            signs = proof.termwise(overrun >= 0)
            with proof.suppose(counted(r)):
                used = proof.termwise(row_use(x, r) <= greatest * overrun)
                proof.have(row_reserve(r) <= overrun, signs, used, using=[full_rows(x)(r), greatest >= 0])
            proof.have(If(counted(r), row_reserve(r), 0) <= overrun)
        proof.termwise(
            total(rows, counted, row_reserve) <= by_row, name="a tight row's members use its reserve"
        )
        with proof.fix("j", n) as j:
            own, once = proof.choose(in_rows(counted, j)), Lambda(INT, lambda r: stopped(j))
            proof.termwise(Sum(rows, lambda r: entry(r, j)) <= only(rows, own, once), at=[j, own])
            proof.have(Sum(rows, lambda r: entry(r, j)) <= stopped(j), sum_single(rows, own, once))
        proof.termwise(by_job <= Sum(n, stopped), name="rows that share no member count no overrun twice")
    proof.have(Exists(SET, _is_knapsack), witness=[chosen])


def _is_linear_size(j: Term) -> Term:
    """0 ≤ e ≤ u, and e ≤ l·C/(C − reserve) for each binding row of the job with a reserve below C."""

    def by_row(r: Term) -> Term:
        divisor = fastest - row_reserve(r)
        return Implies(
            And(BINDING(r), coefficient(r, j) > 0, divisor > 0), linear(j) * divisor <= low(j) * fastest
        )

    return And(linear(j) >= 0, linear(j) <= high(j), Every(rows, by_row))


@theorem(
    name="rule:tight-linear-sizes",
    kind="rule",
    assume=FITTING | {"c": And(limit > B, limit <= fastest), "linear sizes": Every(n, _is_linear_size)},
    show=total(n, J, linear) < limit,
    example=EXAMPLE | {B: 2, limit: 3, fastest: 3, linear: [1, 1, 1]},
    variants=(
        Variant(
            "with C taken from a slower machine",
            hypotheses={"c": limit > B},
            counterexample={fastest: 1, linear: [3, 3, 3]},
        ),
    ),
)
def linear_sizes(proof: Proof) -> None:
    """If a set's worst case over such a polytope is below c, and C ≥ c, then its sizes e sum to less than c,
    where e ≤ u, and e ≤ l·C/(C − r) for the reserve r < C of each binding row of the job."""
    chosen = proof.obtain("chosen", proof.use(knapsacks))
    reserves, size = Lambda(INT, lambda r: If(chosen(r), row_reserve(r), 0)), _size(chosen)
    most = Largest(rows, reserves)
    first = proof.choose(Some(rows, lambda r: reserves(r) == most))
    counted = Lambda(INT, lambda r: And(r == first, chosen(r), most > 0))
    kept = Lambda(INT, lambda r: If(most > 0, reserves(r), 0))
    proof.termwise(total(rows, counted, row_reserve) == only(rows, first, kept))
    proof.have(_within(chosen, counted), at=[counted])
    proof.have(
        total(n, J, size) + most <= B, sum_single(rows, first, kept), name="the greatest reserve alone"
    )
    proof.termwise(total(n, J, size) >= 0)
    with proof.fix("j", n) as j:
        numbers = [most >= 0, most < limit, limit <= fastest, linear(j) >= 0]
        with proof.suppose(in_rows(chosen, j)):
            r = proof.obtain("r", in_rows(chosen, j))
            own = row_reserve(r)
            capped = linear(j) * (fastest - own) <= low(j) * fastest
            proof.have(is_share(linear(j), most, low(j)), using=[*numbers, own <= most, capped])
        proof.have(is_share(linear(j), most, size(j)), name="a job's share of what that reserve leaves")
    proof.use(shares_add_up(most, size))
