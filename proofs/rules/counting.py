"""Soundness of the rules that close a case by adding up: `total`, its prices, `count` and `weights`.

Each bounds what a solution can put on one machine, and sums over the machines.
"""

from collections.abc import Callable

from proofs.kernel import (
    REAL,
    And,
    Every,
    Floor,
    ForAll,
    If,
    Implies,
    Not,
    Or,
    Term,
    Theorem,
    Value,
    cast,
    discharge,
    invert,
    reciprocal,
    suppose,
    variable,
)
from proofs.language import MAP, NUMBERS, SET, Largest, Sum, count, nonnegative, term_le_sum, total
from proofs.language.checking.finite import Instance
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import choose, compute, settle, use
from proofs.language.tactics.steps import Facts, ground, part
from proofs.language.tactics.sums import largest_is_maximum, termwise
from proofs.library.mathematics.integer_sums import floor_bound, step_up, sum_is_whole
from proofs.library.scheduling.guarantees import UNIT
from proofs.library.scheduling.machines import ELIGIBILITY, m, n
from proofs.rules.cases import (
    CLOSED,
    EXAMPLE,
    HEREDITARY,
    LINEAR,
    ROOMY,
    UNPLACED,
    S,
    allowed,
    beside_placed,
    capacity,
    fits,
    is_part,
    room,
    share,
    size,
    solves,
)
from proofs.rules.old_cases import outweighed, part_fits, refuted, within_room

SIZED = {"sizes": Every(m, lambda i: nonnegative(n, size(i))), "capacities": LINEAR}
worth, most = variable("y", NUMBERS), variable("z", NUMBERS)


def _contradiction(
    proof: Proof, J: Term, y: Value, limit: Value, bound: Callable[[Term, Theorem], Facts]
) -> Theorem:
    together = outweighed(J, y, limit, bound, part(suppose(solves()), 0))
    return refuted(
        solves(), proof.note("summing over the machines contradicts the check", together), proof["check"]
    )


def _tie(check: Term, counterexample: Instance) -> Variant:
    """The check with ≤ in place of <."""
    return Variant(
        "accepting a tie", hypotheses={"check": check.args[0] <= check.args[1]}, counterexample=counterexample
    )


def _each_within_room(proof: Proof, i: Term, machine: Theorem) -> tuple[Theorem, Theorem]:
    """Machine i's unplaced jobs are within its room, together and one by one."""
    new, together = share(UNPLACED, S, i), within_room(i, machine)
    signs = use(proof["sizes"](i), machine)
    alone = settle(
        Every(n, lambda j: Implies(new(j), size(i, j) <= room(i))),
        together,
        lambda j: use(term_le_sum(n, lambda k: If(new(k), size(i, k), 0), j), signs),
    )
    return proof.note("a machine's unplaced jobs are within its room", together), alone


grain, grains, shortest = variable("grain", REAL), variable("grains", MAP), variable("shortest", REAL)


def _least(j: Term) -> Term:
    return grain * grains(j)


def _whole_grains(i: Term) -> Term:
    return Floor(room(i) * reciprocal(grain))


def _usable(i: Term) -> Term:
    return If(shortest > room(i), 0, grain * _whole_grains(i))


def _prove_total(proof: Proof) -> Theorem:
    def bound(i: Term, machine: Theorem) -> Facts:
        new, (together, alone) = share(UNPLACED, S, i), _each_within_room(proof, i, machine)
        least = settle(
            Every(n, lambda j: Implies(new(j), _least(j) <= size(i, j))),
            use(proof["least sizes"](i), machine),
            part(suppose(solves()), 0),
        )
        used, units = total(n, new, _least), total(n, new, lambda j: grains(j))
        smaller = termwise(used <= total(n, new, size(i)), lambda j: least(j))
        multiple = termwise(used == grain * units)
        whole, is_whole = sum_is_whole(n, lambda j: If(new(j), grains(j), 0))
        floor = [floor_bound(room(i) * reciprocal(grain)), step_up(_whole_grains(i), whole), invert(grain)]
        rounded = compute(
            used <= grain * _whole_grains(i), smaller, together, multiple, is_whole, floor, proof["grain"]
        )
        proof.note("their least sizes sum to a multiple of the grain", rounded)
        cramped = suppose(shortest > room(i))
        none = termwise(used <= 0, cramped, lambda j: [alone(j), least(j), proof["shortest"](j)])
        return [
            rounded,
            proof.note("and to 0 if the shortest exceeds the room", discharge(cramped.formula, none)),
        ]

    return _contradiction(proof, UNPLACED, _least, _usable, bound)


_TOTAL_CHECK = Sum(m, _usable) < total(n, UNPLACED, _least)
TOTAL = Statement(
    id="rule:total",
    kind="rule",
    says="A case has no solution if the unplaced jobs' least sizes exceed the rooms, each rounded down to a "
    "multiple of the grain and counted as 0 when the shortest job exceeds it.",
    hypotheses=SIZED
    | {
        "grain": grain > 0,
        "least sizes": Every(
            m, lambda i: Every(n, lambda j: Implies(And(UNPLACED(j), allowed(i, j)), _least(j) <= size(i, j)))
        ),
        "shortest": Every(n, lambda j: Implies(And(UNPLACED(j), _least(j) > 0), shortest <= _least(j))),
        "check": _TOTAL_CHECK,
    },
    conclusion=CLOSED,
    proof=_prove_total,
    example=EXAMPLE | {grain: 2, grains: [1, 1, 1], shortest: 2},
    variants=(_tie(_TOTAL_CHECK, ROOMY),),
)

price = variable("price", NUMBERS)


def _priced_room(i: Term) -> Term:
    return price(i) * room(i)


def _is_cheapest(i: Term, j: Term) -> Term:
    return Implies(And(UNPLACED(j), allowed(i, j), size(i, j) <= room(i)), worth(j) <= price(i) * size(i, j))


def _prove_prices(proof: Proof) -> Theorem:
    def bound(i: Term, machine: Theorem) -> Facts:
        new, (together, alone) = share(UNPLACED, S, i), _each_within_room(proof, i, machine)
        costs, kept = use(proof["costs"](i), machine), part(suppose(solves()), 0)
        paid = termwise(
            total(n, new, worth) <= price(i) * total(n, new, size(i)), lambda j: [costs(j), alone(j), kept(j)]
        )
        proof.note("each of them costs at most the machine's price times its size", paid)
        return compute(
            total(n, new, worth) <= _priced_room(i), paid, together, use(proof["prices"](i), machine)
        )

    return _contradiction(proof, UNPLACED, worth, _priced_room, bound)


_PRICES_CHECK = Sum(m, _priced_room) < total(n, UNPLACED, worth)
PRICES = Statement(
    id="rule:prices",
    kind="rule",
    says="A case has no solution if its unplaced jobs, each at its least price × size over the machines "
    "where it is allowed and within the room, cost more than Σ price × room.",
    hypotheses=SIZED
    | {
        "prices": nonnegative(m, price),
        "costs": Every(m, lambda i: Every(n, lambda j: _is_cheapest(i, j))),
        "check": _PRICES_CHECK,
    },
    conclusion=CLOSED,
    proof=_prove_prices,
    example=EXAMPLE | {capacity: [3, 2], price: [1, 1], worth: [2, 2, 2]},
    variants=(_tie(_PRICES_CHECK, ROOMY),),
    notes=("Nothing limits the cost y of a job that has no such machine, so that closes the case too.",),
)

long_jobs, holds, too_many = variable("K", SET), variable("holds", MAP), variable("F", ELIGIBILITY)


def _shortest_overflow(i: Term) -> Term:
    """F(i) is the holds(i) + 1 shortest jobs of K, and they exceed the room."""
    F = too_many(i)

    def ordered(j: Term, k: Term) -> Term:
        return Implies(And(F(j), long_jobs(k), Not(F(k))), size(i, j) <= size(i, k))

    overflow = And(count(n, F) == holds(i) + 1, total(n, F, size(i)) > room(i))
    return And(overflow, Every(n, lambda j: Every(n, lambda k: ordered(j, k))))


def _prove_count(proof: Proof) -> Theorem:
    def bound(i: Term, machine: Theorem) -> Facts:
        F, mine, signs = too_many(i), share(long_jobs, S, i), use(proof["sizes"](i), machine)
        new = share(UNPLACED, S, i)
        among = termwise(total(n, mine, size(i)) <= total(n, new, size(i)), signs, proof["K is unplaced"])
        overflow = suppose(_shortest_overflow(i))
        in_F = cast(lambda j: If(F(j), size(i, j), 0), NUMBERS)
        pivot, largest = Largest(n, in_F), largest_is_maximum(n, in_F)
        longest, attained = choose(part(largest, 2).formula.args[1])
        sides = settle(
            Every(n, lambda j: If(F(j), size(i, j) <= pivot, Implies(long_jobs(j), size(i, j) >= pivot))),
            [largest, attained, overflow, signs],
            using=[longest],
        )
        exchange = termwise(
            total(n, F, size(i)) - pivot * count(n, F) <= total(n, mine, size(i)) - pivot * count(n, mine),
            lambda j: sides(j),
        )
        proof.note("any as many jobs of K are at least as long as the shortest ones", exchange)
        whole, is_whole = sum_is_whole(n, lambda j: If(mine(j), 1, 0))
        facts = [exchange, among, within_room(i, machine), part(overflow, 0), part(largest, 0), is_whole]
        few = compute(count(n, mine) <= holds(i), facts, step_up(holds(i), whole))
        at_most_all = termwise(count(n, mine) <= count(n, long_jobs))
        options = [discharge(overflow.formula, few), at_most_all, proof["counts"](i), machine]
        return proof.note("so a machine holds at most its count of them", ground(few.formula, options))

    return _contradiction(proof, long_jobs, UNIT, lambda i: holds(i), bound)


_COUNT_CHECK = Sum(m, lambda i: holds(i)) < count(n, long_jobs)
COUNT = Statement(
    id="rule:count",
    kind="rule",
    says="A machine holds at most as many of K unplaced jobs as the shortest ones that are within its room. "
    "A case has no solution if these counts sum to less than K.",
    hypotheses=SIZED
    | {
        "K is unplaced": is_part(n, long_jobs, UNPLACED),
        "counts": Every(m, lambda i: Or(holds(i) >= count(n, long_jobs), _shortest_overflow(i))),
        "check": _COUNT_CHECK,
    },
    conclusion=CLOSED,
    proof=_prove_count,
    example=EXAMPLE | {long_jobs: [True] * 3, holds: [1, 1], too_many: [[True, True, False]] * 2},
    variants=(_tie(_COUNT_CHECK, ROOMY | {holds: [2, 1], too_many: [[True] * 3, [True, True, False]]}),),
)


def may_join(J: Term, wanted: Term, i: Term) -> Term:
    """J is a set of wanted jobs that are allowed on machine i, and fit beside its placed jobs."""
    return And(Every(n, lambda j: Implies(J(j), And(wanted(j), allowed(i, j)))), fits(i, beside_placed(J, i)))


def share_may_join(wanted: Term, i: Term, *facts: Facts) -> Theorem:
    """What a solution puts on machine i may join it, if i is in [m] and the wanted jobs are unplaced."""
    mine = share(wanted, S, i)
    return settle(
        may_join(mine, wanted, i), part_fits(i, beside_placed(mine, i), *facts), suppose(solves()), *facts
    )


def knapsacks(wanted: Term) -> Term:
    return Every(
        m, lambda i: ForAll(SET, lambda J: Implies(may_join(J, wanted, i), total(n, J, worth) <= most(i)))
    )


def _prove_weights(proof: Proof) -> Theorem:
    def bound(i: Term, machine: Theorem) -> Facts:
        joins = proof.note(
            "a solution's unplaced jobs on a machine pass its test", share_may_join(UNPLACED, i, machine)
        )
        return use(use(proof["knapsacks"](i), machine)(share(UNPLACED, S, i)), joins)

    return _contradiction(proof, UNPLACED, worth, most, bound)


_WEIGHTS_CHECK = Sum(m, most) < total(n, UNPLACED, worth)
WEIGHTS = Statement(
    id="rule:weights",
    kind="rule",
    says="A case has no solution if no set that may join machine i weighs more than z(i), and the unplaced "
    "jobs weigh more than Σ z.",
    hypotheses={"parts fit": HEREDITARY, "knapsacks": knapsacks(UNPLACED), "check": _WEIGHTS_CHECK},
    conclusion=CLOSED,
    proof=_prove_weights,
    example=EXAMPLE | {worth: [1, 1, 1], most: [1, 1]},
    variants=(_tie(_WEIGHTS_CHECK, ROOMY | {most: [2, 1]}),),
    notes=("Each machine may be held to another test, as long as every set that fits it passes that test.",),
)

STATEMENTS = (TOTAL, PRICES, COUNT, WEIGHTS)
