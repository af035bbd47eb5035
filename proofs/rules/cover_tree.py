"""Soundness of the three rules of `cover`'s inner tree. `rules_cover` defines its cases."""

from collections.abc import Callable

from proofs.kernel import (
    INT,
    TRUE,
    And,
    Every,
    ForAll,
    If,
    Implies,
    Not,
    Or,
    Some,
    Term,
    Theorem,
    Value,
    below,
    cast,
    discharge,
    expand,
    fresh,
    generalise,
    obtain,
    substitute,
    suppose,
    variable,
)
from proofs.language import NUMBERS, SET, Sum, nonnegative, only, sum_single, term_le_sum, total
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import settle, use
from proofs.language.tactics.steps import Facts, both, ground, have, part
from proofs.language.tactics.sums import termwise
from proofs.library.scheduling.machines import m, n
from proofs.rules.cases import S, share
from proofs.rules.counting import worth
from proofs.rules.cover import (
    COVERED,
    EXAMPLE,
    alive,
    covers,
    gap,
    group,
    home,
    job,
    left,
    loss,
    member,
    other,
    pick,
    sets,
    uncovered,
)
from proofs.rules.old_cases import outweighed, refuted


def _after_choosing(i: Term, spare: Value) -> Term:
    """Machine i has taken its set, and living sets lose at most the rest of the gap, less `spare`."""
    t = pick(i)
    rest, others = gap - loss(t), cast(lambda k: And(left(k), k != i), SET)

    def lives(u: Term) -> Term:
        apart = Every(n, lambda j: Not(And(member(u, j), member(t, j))))
        return And(
            alive(u), apart, Some(m, lambda k: And(others(k), group(k) == home(u))), loss(u) <= rest - spare
        )

    remaining = cast(lambda j: And(uncovered(j), Not(member(t, j))), SET)
    return covers(
        n,
        m,
        sets,
        member,
        home,
        group,
        loss,
        lives,
        remaining,
        others,
        rest,
        S,
        lambda k: If(k == i, -1, pick(k)),
    )


def _chosen(spare: Value) -> Term:
    i, t = S(job), pick(S(job))
    return And(
        And(below(t, sets), alive(t), member(t, job), left(i), group(i) == home(t)), _after_choosing(i, spare)
    )


def _prove_choose(proof: Proof) -> Theorem:
    covered, i = proof["a solution"], S(job)
    by_machine, by_job = part(covered, 0), part(covered, 1)
    where = have(And(below(i, m), pick(i) >= 0), by_job(job), proof["j is uncovered"])
    own = use(use(by_machine(i), where), where)
    proof.note("j's machine takes a living set that holds j", own)
    child = expand(_after_choosing(i, 0))
    before, after = (cast(formula.args[2].args[0].args[0], NUMBERS) for formula in (expand(COVERED), child))
    paid = [termwise(Sum(m, before) == Sum(m, after) + only(m, i, before)), sum_single(m, i, before)]
    rest = proof.step(
        "the other machines lose at most what is left of the gap",
        child.args[2],
        paid,
        where,
        part(covered, 2),
    )
    signs = settle(nonnegative(m, after), by_machine, lambda k: proof["losses"](pick(k)))
    still = settle(child.args[0], by_machine, own, rest, lambda k: use(term_le_sum(m, after, k), signs))
    proof.note("so their sets stay alive", still)
    first = settle(_chosen(0).args[0], own, where, proof["j is uncovered"], using=[job])
    return both(first, both(still, settle(child.args[1], by_job, own), rest))


CHOOSE = Statement(
    id="rule:choose",
    kind="rule",
    says="A solution of an inner case takes a living set that holds the uncovered job j, and solves the "
    "case in which that set is chosen. So a job in no living set closes the case.",
    hypotheses={
        "losses": nonnegative(sets, loss),
        "j is uncovered": And(below(job, n), uncovered(job)),
        "a solution": COVERED,
    },
    conclusion=_chosen(0),
    proof=_prove_choose,
    example=EXAMPLE,
    variants=(Variant("dropping the sets that use up the gap", _chosen(1), counterexample={}),),
    notes=(
        "Here the chosen set uses up the machine S(j). The checker only counts a group's machines that are "
        "left, so its case stands for each of them; rule:choose-count proves that it may.",
    ),
)

one, twin = variable("a", INT), variable("b", INT)


def _swapped(i: Term) -> Term:
    return If(i == one, twin, If(i == twin, one, i))


def _without(machine: Term) -> Term:
    return cast(lambda k: And(left(k), k != machine), SET)


def _has_group(machine: Term, g: Term) -> Term:
    return Some(m, lambda k: And(_without(machine)(k), group(k) == g))


_WITHOUT_ONE = substitute(COVERED, {left: _without(one)})
_WITHOUT_TWIN = substitute(
    COVERED, {left: _without(twin), S: lambda j: _swapped(S(j)), pick: lambda i: pick(_swapped(i))}
)
_SAME_GROUPS = ForAll(INT, lambda g: _has_group(one, g) == _has_group(twin, g))


def _prove_count(proof: Proof) -> Theorem:
    covered, twins, goal = (
        proof["a solution without a"],
        proof.given("a and b are left", "one group"),
        expand(_WITHOUT_TWIN),
    )
    by_machine = settle(goal.args[0], twins, lambda i: part(covered, 0)(_swapped(i)))
    by_job = settle(goal.args[1], twins, part(covered, 1))
    proof.note("exchanging a and b keeps every set in its group", by_machine)
    before, after = (cast(formula.args[2].args[0].args[0], NUMBERS) for formula in (covered.formula, goal))
    singles = [(machine, spent) for spent in (before, after) for machine in (one, twin)]
    a_before, b_before, a_after, b_after = (only(m, *single) for single in singles)
    moved = termwise(Sum(m, after) + a_before + b_before == Sum(m, before) + a_after + b_after, twins)
    paid = ground(
        goal.args[2], moved, [sum_single(m, *single) for single in singles], part(covered, 2), twins
    )
    proof.note("and the total loss", paid)
    g = fresh("g")
    ways = []
    for old, new in ((one, twin), (twin, one)):
        had = suppose(_has_group(old, g))
        k, found = obtain(had)
        ways.append(discharge(had.formula, settle(_has_group(new, g), found, twins, using=[_swapped(k)])))
    return both(
        both(by_machine, by_job, paid), generalise(g, ground(_has_group(one, g) == _has_group(twin, g), ways))
    )


COUNT = Statement(
    id="rule:choose-count",
    kind="rule",
    says="It does not matter which machine of its group a chosen set uses up: a solution of the case without "
    "one gives a solution of the case without another, and the same groups have a machine left.",
    hypotheses={
        "a and b are left": And(below(one, m), left(one), below(twin, m), left(twin), one != twin),
        "one group": group(one) == group(twin),
        "a solution without a": _WITHOUT_ONE,
    },
    conclusion=And(_WITHOUT_TWIN, _SAME_GROUPS),
    proof=_prove_count,
    example=EXAMPLE | {one: 0, twin: 1, S: [1, 1], pick: [-1, 2]},
    variants=(
        Variant("for machines of two groups", hypotheses={"one group": TRUE}, counterexample={group: [1, 0]}),
    ),
)


def _keeping(test: Callable[[Term, Term], Term]) -> Term:
    return substitute(COVERED, {alive: lambda t: And(alive(t), test(member(t, job), member(t, other)))})


TOGETHER, APART = _keeping(lambda one, two: one == two), _keeping(lambda one, two: Not(And(one, two)))


def _prove_pair(proof: Proof) -> Theorem:
    def case(condition: Term, claim: Term) -> Theorem:
        return discharge(condition, settle(claim, proof.given(), suppose(condition), using=[job, other]))

    together = proof.note(
        "on one machine, no set taken has just one of them", case(S(job) == S(other), TOGETHER)
    )
    apart = proof.note("on two machines, no set taken has both", case(S(job) != S(other), APART))
    return ground(Or(TOGETHER, APART), together, apart)


PAIR = Statement(
    id="rule:pair",
    kind="rule",
    says="For two uncovered jobs, a solution of an inner case survives dropping the sets with just one of "
    "them, or survives dropping the sets with both.",
    hypotheses={
        "two uncovered jobs": And(below(job, n), uncovered(job), below(other, n), uncovered(other)),
        "a solution": COVERED,
    },
    conclusion=Or(TOGETHER, APART),
    proof=_prove_pair,
    example=EXAMPLE,
    variants=(Variant("without the case apart", TOGETHER, counterexample={}),),
)

heaviest = variable("heaviest", NUMBERS)


def _most(i: Term) -> Term:
    return If(left(i), heaviest(group(i)), 0)


def _prove_tally(proof: Proof) -> Theorem:
    covered = suppose(COVERED)

    def bound(i: Term, machine: Theorem) -> Facts:
        weight, takes, idle = (
            total(n, share(uncovered, S, i), worth),
            suppose(pick(i) >= 0),
            suppose(pick(i) < 0),
        )
        own = use(use(part(covered, 0)(i), machine), takes)
        same = termwise(weight == total(n, member(pick(i)), worth), part(own, 4))
        busy = ground(weight <= _most(i), same, own, takes, proof["heaviest living sets"](pick(i)))
        nothing = termwise(weight == 0, idle, lambda j: part(covered, 1)(j))
        proof.note("a machine takes nothing, or a living set of its group", busy)
        return [discharge(takes.formula, busy), discharge(idle.formula, nothing), proof["from 0"](i), machine]

    together = outweighed(uncovered, worth, _most, bound, part(covered, 1))
    return refuted(
        COVERED, proof.note("summing over the machines contradicts the check", together), proof["check"]
    )


TALLY = Statement(
    id="rule:tally",
    kind="rule",
    says="An inner case has no solution if the uncovered jobs outweigh the heaviest living set of each "
    "machine left.",
    hypotheses={
        "from 0": Every(m, lambda i: heaviest(group(i)) >= 0),
        "heaviest living sets": Every(
            sets, lambda t: Implies(alive(t), total(n, member(t), worth) <= heaviest(home(t)))
        ),
        "check": Sum(m, _most) < total(n, uncovered, worth),
    },
    conclusion=Not(COVERED),
    proof=_prove_tally,
    example=EXAMPLE | {alive: [True, True, False], left: [True, False], worth: [1, 1], heaviest: [1]},
    variants=(
        Variant(
            "accepting a tie",
            hypotheses={"check": Sum(m, _most) <= total(n, uncovered, worth)},
            counterexample={left: [True, True]},
        ),
    ),
)

STATEMENTS = (CHOOSE, COUNT, PAIR, TALLY)
