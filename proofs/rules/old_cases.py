"""The lemmas of `cases`, for proofs that still drive the kernel by hand."""

from collections.abc import Callable
from functools import cache

from proofs.kernel import (
    FALSE,
    Every,
    If,
    Implies,
    Not,
    Term,
    Theorem,
    Value,
    below,
    cast,
    discharge,
    suppose,
    variable,
)
from proofs.language import NUMBERS, SET, Sum, load, sum_by_class, total
from proofs.language.tactics.instances import granted, settle, use
from proofs.language.tactics.steps import Facts, fix, ground, have, part, release
from proofs.language.tactics.sums import termwise
from proofs.library.scheduling.guarantees import jobs_on
from proofs.library.scheduling.machines import m, n
from proofs.rules.cases import HEREDITARY, LINEAR, UNPLACED, S, placed, room, share, size, solves


def part_fits(i: Term, K: Term, *facts: Facts) -> Theorem:
    """K fits machine i, given that S solves the case and puts K there. `facts` must place i in [m]."""
    machine = settle(below(i, m), *facts)
    whole = use(part(suppose(solves()), 1)(i), machine)
    passes = use(suppose(HEREDITARY)(i), machine)(jobs_on(S, i), K)
    return use(passes, whole, part(suppose(solves()), 0), *facts)


def within_room(i: Term, machine: Theorem) -> Theorem:
    """The unplaced jobs that a solution puts on machine i are within its room."""
    solved, new = suppose(solves()), total(n, share(UNPLACED, S, i), size(i))
    whole = use(use(suppose(LINEAR)(i), machine)(jobs_on(S, i)), part(solved, 1)(i), machine)
    kept = part(solved, 0)
    split = termwise(load(n, size(i), S, i) == new + load(n, size(i), placed, i), machine, lambda j: kept(j))
    return have(new <= room(i), whole, split)


_J, _y = variable("J", SET), variable("y", NUMBERS)


@cache
def _shared_out() -> Theorem:
    assigned = suppose(Every(n, lambda j: Implies(_J(j), below(S(j), m))))
    kept = cast(lambda j: If(_J(j), _y(j), 0), NUMBERS)
    by_machine = sum_by_class(n, m, S, kept)
    shares = Sum(m, lambda i: total(n, share(_J, S, i), _y))
    regrouped = termwise(
        shares == by_machine.formula.args[0],
        lambda i: termwise(total(n, share(_J, S, i), _y) == load(n, kept, S, i)),
    )
    all_there = termwise(by_machine.formula.args[1] == total(n, _J, _y), assigned)
    return granted(have(shares == total(n, _J, _y), by_machine, regrouped, all_there), assigned)


def shared_out(J: Term, y: Value, *facts: Facts) -> Theorem:
    """The weights of J's shares sum to J's weight, given that S puts each job of J on a machine."""
    return use(_shared_out().where({_J: J, _y: y}), *facts)


def outweighed(
    J: Term, y: Value, most: Value, bound: Callable[[Term, Theorem], Facts], *facts: Facts
) -> Theorem:
    """J weighs at most Σ most(i), if `bound(i, i ∈ [m])` bounds machine i's share by most(i)."""
    i, machine = fix("i", m)
    each_share = release(
        i, machine, have(total(n, share(J, S, i), y) <= cast(most, NUMBERS)(i), bound(i, machine))
    )
    summed = termwise(Sum(m, lambda k: total(n, share(J, S, k), y)) <= Sum(m, most), lambda k: each_share(k))
    return have(total(n, J, y) <= Sum(m, most), summed, shared_out(J, y, *facts))


def refuted(supposed: Term, *facts: Facts) -> Theorem:
    """¬φ, from facts that were proved supposing φ and contradict each other."""
    return ground(Not(supposed), discharge(supposed, ground(FALSE, facts)))
