"""Soundness of a polytope's test `tight`: the knapsacks and linear sizes that its scenario gives a set."""

from collections.abc import Callable
from fractions import Fraction

from proofs.kernel import (
    TRUE,
    And,
    Every,
    Exists,
    ForAll,
    If,
    Implies,
    Term,
    Theorem,
    below,
    cast,
    discharge,
    exhibit,
    fresh,
    invert,
    obtain,
    suppose,
)
from proofs.language import (
    NUMBERS,
    SET,
    SIZES,
    Largest,
    Sum,
    nonnegative,
    only,
    positive_part,
    sum_exchange,
    sum_single,
    total,
)
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import choose, compute, settle, use
from proofs.language.tactics.steps import Facts, algebra, both, fix, ground, part, release
from proofs.language.tactics.sums import largest_is_maximum, termwise
from proofs.library.scheduling.budget_duality import B
from proofs.library.scheduling.fractional_knapsack import J
from proofs.library.scheduling.guarantees import never_exceeds
from proofs.library.scheduling.machines import n
from proofs.library.scheduling.uncertainty import high, low
from proofs.rules.budgets import fastest, limit, linear
from proofs.rules.cases import is_part
from proofs.rules.polytopes import POLYTOPE, at_most, coefficient, rows
from proofs.rules.tight_scenario import (
    BINDING,
    EXAMPLE,
    MODEL,
    SCENARIO,
    full_rows,
    in_rows,
    row_reserve,
    row_slack,
    row_use,
    scenario_of,
    tight_rows,
)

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


def _some_knapsack(may_add: Callable[[Term], Term]) -> Term:
    def holds(chosen: Term) -> Term:
        sums = ForAll(SET, lambda K: Implies(And(is_part(rows, K, chosen), may_add(K)), _within(chosen, K)))
        return And(is_part(rows, chosen, BINDING), sums)

    return Exists(SET, holds)


def _prove_knapsacks(proof: Proof) -> Theorem:
    x, raised = obtain(use(proof.use(SCENARIO), proof.given()))
    chosen, counted = tight_rows(x), fresh("K", SET)
    signs = settle(nonnegative(n, x), part(part(raised, 0), 0))
    given = suppose(And(is_part(rows, counted, chosen), _apart(counted)))

    def entry(r: Term, j: Term) -> Term:
        return If(And(counted(r), coefficient(r, j) > 0), x(j), 0)

    def by_row(r: Term) -> list[Theorem]:
        a, greatest, overrun = coefficient(r), Largest(n, coefficient(r)), Sum(n, lambda j: entry(r, j))
        largest, picked = largest_is_maximum(n, a), suppose(counted(r))

        def term(j: Term) -> list[Theorem]:
            claim = positive_part(a(j)) * x(j) <= greatest * entry(r, j)
            return [algebra(claim, counted(r), a(j) <= greatest, x(j) >= 0), part(largest, 1)(j), signs(j)]

        bounded = discharge(counted(r), termwise(row_use(x, r) <= greatest * overrun, term, picked))
        positive = termwise(overrun >= 0, lambda j: signs(j))
        claim = Implies(And(counted(r), full_rows(x)(r)), row_reserve(r) <= overrun)
        divided = compute(claim, bounded, positive, part(largest, 0), invert(greatest))
        return [divided, positive, part(given, 0)(r)]

    def stopped(j: Term) -> Term:
        return If(in_rows(chosen, j), x(j), 0)

    def by_job(j: Term) -> list[Theorem]:
        (own, held), index = choose(in_rows(counted, j)), suppose(below(j, n))
        facts = [held, part(given, 0), part(given, 1)(j), signs(j), index]
        alone = settle(Every(rows, lambda r: entry(r, j) <= If(r == own, stopped(j), 0)), facts, using=[own])
        once = termwise(
            Sum(rows, lambda r: entry(r, j)) <= only(rows, own, lambda r: stopped(j)), lambda r: alone(r)
        )
        single = sum_single(rows, own, lambda r: stopped(j))
        bound = compute(once.formula.args[0] <= stopped(j), once, single, signs(j), index)
        return [discharge(index.formula, bound)]

    swap = sum_exchange(rows, n, entry)
    reserves = termwise(total(rows, counted, row_reserve) <= swap.formula.args[0], by_row)
    proof.note("the members of a tight row overrun by at least its reserve", reserves)
    once = termwise(swap.formula.args[1] <= Sum(n, stopped), by_job)
    proof.note("rows that share no member count no overrun twice", once)

    def size(j: Term) -> Theorem:
        at_least = If(J(j), _size(chosen)(j), 0) + stopped(j) <= If(J(j), scenario_of(x)(j), 0)
        return compute(Implies(below(j, n), at_least), part(raised, 1)(j))

    load = termwise(total(n, J, _size(chosen)) + Sum(n, stopped) <= total(n, J, scenario_of(x)), size)
    fits = use(proof["J's worst case"](scenario_of(x)), part(raised, 0))
    within = release(counted, given, compute(_within(chosen, counted), swap, reserves, once, load, fits))
    return exhibit(_some_knapsack(_apart), chosen, both(settle(is_part(rows, chosen, BINDING)), within))


KNAPSACKS = Statement(
    id="rule:tight-knapsacks",
    kind="rule",
    says="If a set's worst case over such a polytope is at most B, then for some choice of rows that bind, "
    "its sizes, lower for their members and otherwise upper, sum to at most B less the reserves of any "
    "chosen rows that share no member.",
    hypotheses=FITTING,
    conclusion=_some_knapsack(_apart),
    proof=_prove_knapsacks,
    example=EXAMPLE | {B: 2},
    variants=(
        Variant(
            "adding the reserves of rows that share a member",
            _some_knapsack(lambda counted: TRUE),
            counterexample=TRIANGLE | {B: Fraction(9, 2)},
        ),
    ),
)


def _is_linear_size(j: Term) -> Term:
    """0 ≤ e ≤ u, and e ≤ l·C/(C − reserve) for each binding row of the job with a reserve below C."""

    def by_row(r: Term) -> Term:
        divisor = fastest - row_reserve(r)
        return Implies(
            And(BINDING(r), coefficient(r, j) > 0, divisor > 0), linear(j) * divisor <= low(j) * fastest
        )

    return And(linear(j) >= 0, linear(j) <= high(j), Every(rows, by_row))


def _prove_linear(proof: Proof) -> Theorem:
    chosen, knapsack = obtain(use(proof.use(KNAPSACKS), proof.given()))
    reserves, size = cast(lambda r: If(chosen(r), row_reserve(r), 0), NUMBERS), _size(chosen)
    most, largest = Largest(rows, reserves), largest_is_maximum(rows, reserves)
    first, attained = choose(part(largest, 2).formula.args[1])
    counted = cast(lambda r: And(r == first, chosen(r), most > 0), SET)
    kept = cast(lambda r: If(most > 0, reserves(r), 0), NUMBERS)
    alone = [
        termwise(total(rows, counted, row_reserve) == only(rows, first, kept)),
        sum_single(rows, first, kept),
    ]
    facts: Facts = [use(part(knapsack, 1)(counted)), alone, part(largest, 0), part(largest, 2), attained]
    within = ground(total(n, J, size) + most <= B, facts)
    proof.note("the set is within a knapsack that counts only the greatest chosen reserve", within)
    signs = termwise(total(n, J, size) >= 0, lambda j: proof["intervals"](j))
    room = compute(
        And(most >= 0, most < limit, limit <= fastest), within, signs, proof["c"], part(largest, 0)
    )

    def share(j: Term, index: Theorem) -> Theorem:
        (r, held), e = choose(in_rows(chosen, j)), linear(j)
        own, greatest = row_reserve(r), Largest(n, coefficient(r))
        sign = compute(
            Implies(row_slack(r) >= 0, own >= 0),
            invert(greatest),
            part(largest_is_maximum(n, coefficient(r)), 0),
        )
        left, numbers = e * (limit - most), [room.formula, e >= 0]
        capped = e * (fastest - own) <= low(j) * fastest
        cases = [
            algebra(left <= limit * low(j), *numbers, own >= 0, own <= most, capped),
            algebra(left <= limit * high(j), *numbers, e <= high(j)),
        ]
        known = [proof["the lower sizes meet each row"](r), part(knapsack, 0)(r), part(largest, 1)(r)]
        either = And(Implies(in_rows(chosen, j), left <= limit * low(j)), left <= limit * high(j))
        facts: Facts = [cases, known, sign, held, room, proof["linear sizes"](j), index]
        return compute(left <= limit * size(j), settle(either, facts, using=[r]))

    j, index = fix("j", n)
    each = release(j, index, share(j, index))
    shares = termwise((limit - most) * total(n, J, linear) <= limit * total(n, J, size), lambda j: each(j))
    proof.note("a job's share of what that reserve leaves of c is at least e/c", shares)
    return compute(total(n, J, linear) < limit, shares, within, room, proof["c"])


LINEAR_SIZES = Statement(
    id="rule:tight-linear-sizes",
    kind="rule",
    says="If a set's worst case over such a polytope is below c, and C ≥ c, then its sizes e sum to less "
    "than c, where e ≤ u, and e ≤ l·C/(C − r) for the reserve r < C of each binding row of the job.",
    hypotheses=FITTING | {"c": And(limit > B, limit <= fastest), "linear sizes": Every(n, _is_linear_size)},
    conclusion=total(n, J, linear) < limit,
    proof=_prove_linear,
    example=EXAMPLE | {B: 2, limit: 3, fastest: 3, linear: [1, 1, 1]},
    variants=(
        Variant(
            "with C taken from a slower machine",
            hypotheses={"c": limit > B},
            counterexample={fastest: 1, linear: [3, 3, 3]},
        ),
    ),
)

STATEMENTS = (KNAPSACKS, LINEAR_SIZES)
