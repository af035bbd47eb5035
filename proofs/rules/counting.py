"""Soundness of the rules that close a case by adding up: `total`, its prices, `count` and `weights`.

Each bounds what a solution can put on one machine, and sums over the machines.
"""

from collections.abc import Callable
from typing import Any

from proofs.language import *
from proofs.library.mathematics.sum_bounds import count_is_whole, sum_is_whole
from proofs.library.scheduling.guarantees import jobs_on
from proofs.rules.cases import *

SIZED = {"sizes": Every(m, lambda i: nonnegative(n, size(i))), "capacities": LINEAR}
worth, most = variable("y", NUMBERS), variable("z", NUMBERS)
_i, wanted = variable("i", INT), variable("wanted", SET)
_new = Lambda(INT, lambda i: share(UNPLACED, S, i))
_ALONE = Every(n, lambda j: Implies(_new(_i)(j), size(_i, j) <= room(_i)))


def by_summing(
    summed: tuple[Term, Value, Value], *, assume: dict[str, Term], tie: dict[Term, Any], **more: Any
) -> Callable[[Callable[[Proof, Term], None]], Statement]:
    """Decorator: for `summed` = (J, y, bound), the rule that checks that J's total of y exceeds Σ bound.

    The function shows that machine i's share of J is within bound(i). `tie` shows that the check is strict.
    """
    J, y, bound = summed
    weight, closed = more.pop("weight", total(n, J, y)), more.pop("show", CLOSED)
    false = Variant("accepting a tie", hypotheses={"check": Sum(m, bound) <= weight}, counterexample=tie)
    assume = assume | {"check": Sum(m, bound) < weight}

    def declare(one_machine: Callable[[Proof, Term], None]) -> Statement:
        @theorem(kind="rule", says=one_machine.__doc__, assume=assume, show=closed, variants=[false], **more)
        def rule(proof: Proof) -> None:
            with proof.show(closed):
                with proof.fix("i", m) as i:
                    one_machine(proof, i)
                    proof.have(total(n, share(J, S, i), y) <= cast(bound, NUMBERS)(i), name="one machine")
                proof.use(shared_out(J, y))
                shares = Sum(m, lambda i: total(n, share(J, S, i), y))
                proof.termwise(shares <= Sum(m, bound), name="all machines")

        return rule

    return declare


@lemma(
    [_i],
    assume=[*SIZED.values(), solves(), below(_i, m)],
    show=And(total(n, _new(_i), size(_i)) <= room(_i), _ALONE),
)
def within_room(proof: Proof) -> None:
    """Machine i's unplaced jobs are within its room, together and one by one."""
    proof.have(load(n, size(_i), S, _i) <= capacity(_i), at=[jobs_on(S, _i)])
    proof.termwise(load(n, size(_i), S, _i) == total(n, _new(_i), size(_i)) + load(n, size(_i), placed, _i))
    proof.have(_ALONE, lambda j: proof.use(term_le_sum(n, lambda k: If(_new(_i)(k), size(_i, k), 0), j)))


grain, grains, shortest = variable("grain", REAL), variable("grains", MAP), variable("shortest", REAL)
_least = Lambda(INT, lambda j: grain * grains(j))
_whole_grains = Lambda(INT, lambda i: Floor(room(i) / grain))
_usable = Lambda(INT, lambda i: If(shortest > room(i), 0, grain * _whole_grains(i)))
_SHORTEST = Every(n, lambda j: Implies(And(UNPLACED(j), _least(j) > 0), shortest <= _least(j)))


def _at_least(i: Term) -> Term:
    return Every(n, lambda j: Implies(And(UNPLACED(j), allowed(i, j)), _least(j) <= size(i, j)))


@by_summing(
    (UNPLACED, _least, _usable),
    name="rule:total",
    assume=SIZED | {"grain": grain > 0, "least sizes": Every(m, _at_least), "shortest": _SHORTEST},
    example=EXAMPLE | {grain: 2, grains: [1, 1, 1], shortest: 2},
    tie=ROOMY,
)
def by_total(proof: Proof, i: Term) -> None:
    """A case has no solution if the unplaced jobs' least sizes exceed the rooms, each rounded down to a
    multiple of the grain and counted as 0 when the shortest job exceeds it."""
    proof.use(within_room(i))
    used, units = total(n, _new(i), _least), Lambda(INT, lambda j: If(_new(i)(j), grains(j), 0))
    proof.termwise(used <= total(n, _new(i), size(i)))
    whole = Sum(n, lambda j: units(j))
    multiple = proof.termwise(used == grain * whole, name="a multiple of the grain")
    proof.have(whole <= room(i) / grain, using=[multiple, used <= room(i), "grain"])
    rounded = proof.have(whole <= _whole_grains(i), sum_is_whole(n, units, _whole_grains(i) + 1))
    proof.have(used <= grain * _whole_grains(i), using=[multiple, rounded, "grain"])
    with proof.suppose(shortest > room(i)):
        proof.termwise(used <= 0, name="nothing, if the shortest exceeds the room")


price = variable("price", NUMBERS)
_priced_room = Lambda(INT, lambda i: price(i) * room(i))


def _is_cheapest(i: Term) -> Term:
    may_go = Lambda(INT, lambda j: And(UNPLACED(j), allowed(i, j), size(i, j) <= room(i)))
    return Every(n, lambda j: Implies(may_go(j), worth(j) <= price(i) * size(i, j)))


@by_summing(
    (UNPLACED, worth, _priced_room),
    name="rule:prices",
    assume=SIZED | {"prices": nonnegative(m, price), "costs": Every(m, _is_cheapest)},
    example=EXAMPLE | {capacity: [3, 2], price: [1, 1], worth: [2, 2, 2]},
    tie=ROOMY,
    notes=["Nothing limits the cost y of a job that has no such machine, so that closes the case too."],
)
def by_prices(proof: Proof, i: Term) -> None:
    """A case has no solution if its unplaced jobs, each at its least price × size over the machines where it
    is allowed and within the room, cost more than Σ price × room."""
    proof.use(within_room(i))
    cost, work = total(n, _new(i), worth), total(n, _new(i), size(i))
    proof.termwise(cost <= price(i) * work, name="each costs at most the price times its size")


long_jobs, holds, too_many = variable("K", SET), variable("holds", MAP), variable("F", ELIGIBILITY)


def _shortest_overflow(i: Term) -> Term:
    """F(i) is the holds(i) + 1 shortest jobs of K, and they exceed the room."""
    F = too_many(i)

    def ordered(j: Term, k: Term) -> Term:
        return Implies(And(F(j), long_jobs(k), Not(F(k))), size(i, j) <= size(i, k))

    overflow = And(count(n, F) == holds(i) + 1, total(n, F, size(i)) > room(i))
    return And(overflow, Every(n, lambda j: Every(n, lambda k: ordered(j, k))))


_COUNTS = Every(m, lambda i: Or(holds(i) >= count(n, long_jobs), _shortest_overflow(i)))


@by_summing(
    (long_jobs, lambda j: 1, lambda i: holds(i)),
    name="rule:count",
    weight=count(n, long_jobs),
    assume=SIZED | {"K is unplaced": is_part(n, long_jobs, UNPLACED), "counts": _COUNTS},
    example=EXAMPLE | {long_jobs: [True] * 3, holds: [1, 1], too_many: [[True, True, False]] * 2},
    tie=ROOMY | {holds: [2, 1], too_many: [[True] * 3, [True, True, False]]},
)
def by_count(proof: Proof, i: Term) -> None:
    """A machine holds at most as many of K unplaced jobs as the shortest ones that are within its room. A
    case has no solution if these counts sum to less than K."""
    F, mine = too_many(i), share(long_jobs, S, i)
    proof.use(within_room(i))
    proof.termwise(total(n, mine, size(i)) <= total(n, _new(i), size(i)))
    proof.termwise(count(n, mine) <= count(n, long_jobs))
    with proof.suppose(_shortest_overflow(i)):
        in_F = Lambda(INT, lambda j: If(F(j), size(i, j), 0))
        pivot = Largest(n, in_F)
        theirs, ours = (total(n, J, size(i)) - pivot * count(n, J) for J in (F, mine))
        proof.termwise(theirs <= ours, name="other jobs of K are no shorter")
        proof.have(count(n, mine) <= holds(i), count_is_whole(n, mine, holds(i) + 1))


def may_join(J: Term, wanted: Term, i: Term) -> Term:
    """J is a set of wanted jobs that are allowed on machine i, and fit beside its placed jobs."""
    return And(Every(n, lambda j: Implies(J(j), And(wanted(j), allowed(i, j)))), fits(i, beside_placed(J, i)))


@lemma(
    [wanted, _i],
    assume=[HEREDITARY, solves(), below(_i, m), is_part(n, wanted, UNPLACED)],
    show=may_join(share(wanted, S, _i), wanted, _i),
)
def share_may_join(proof: Proof) -> None:
    """What a solution puts on machine i may join it."""
    proof.use(part_fits(_i, beside_placed(share(wanted, S, _i), _i)))


def _knapsack(i: Term) -> Term:
    return ForAll(SET, lambda J: Implies(may_join(J, UNPLACED, i), total(n, J, worth) <= most(i)))


@by_summing(
    (UNPLACED, worth, most),
    name="rule:weights",
    assume={"parts fit": HEREDITARY, "knapsacks": Every(m, _knapsack)},
    example=EXAMPLE | {worth: [1, 1, 1], most: [1, 1]},
    tie=ROOMY | {most: [2, 1]},
    notes=["Each machine may be held to another test, as long as every set that fits it passes that test."],
)
def by_weights(proof: Proof, i: Term) -> None:
    """A case has no solution if no set that may join machine i weighs more than z(i), and the unplaced jobs
    weigh more than Σ z."""
    proof.use(share_may_join(UNPLACED, i), name="a machine's unplaced jobs pass its test")
    proof.have(total(n, _new(i), worth) <= most(i), at=[_new(i)])
