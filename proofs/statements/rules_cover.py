"""Soundness of `cover`, and of the three rules of its inner tree.

The listed sets are numbered: `member(t, j)` says that set t holds job j, and `home(t)` names its group. An inner
case has living sets, uncovered jobs, machines left and a gap. A solution of it is a schedule S with `pick(i)`,
the set that machine i takes, or a negative number for none.
"""

from collections.abc import Callable

from proofs.kernel import (
    INT,
    REAL,
    TRUE,
    And,
    Every,
    Exists,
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
    define,
    discharge,
    expand,
    obtain,
    open_binder,
    substitute,
    suppose,
    variable,
)
from proofs.library import cases
from proofs.library.cases import (
    HEREDITARY,
    UNPLACED,
    S,
    beside_placed,
    capacity,
    is_part,
    outweighed,
    refuted,
    share,
    shared_out,
    solves,
    twins_or_same,
)
from proofs.library.instances import both, choose, settle, use
from proofs.library.scheduling import ELIGIBILITY, SCHEDULE, m, n
from proofs.library.sums import (
    MAP,
    NUMBERS,
    SET,
    Sum,
    nonnegative,
    only,
    sum_single,
    term_le_sum,
    termwise,
    total,
)
from proofs.library.tactics import Facts, fix, ground, have, part, release, witness
from proofs.statement import Proof, Statement, Variant
from proofs.statements.rules_counting import knapsacks, may_join, most, share_may_join, worth

sets, member, home = variable("sets", INT), variable("member", ELIGIBILITY), variable("home", MAP)
group, loss, pick = variable("group", MAP), variable("loss", NUMBERS), variable("pick", MAP)
alive, uncovered, left, wanted = (variable(name, SET) for name in ("alive", "uncovered", "left", "wanted"))
gap, job, other = variable("gap", REAL), variable("j", INT), variable("k", INT)


def _spent(loss: Term, pick: Term, i: Term) -> Term:
    return If(pick(i) >= 0, loss(pick(i)), 0)


@define(INT, INT, INT, ELIGIBILITY, MAP, MAP, NUMBERS, SET, SET, SET, REAL, SCHEDULE, MAP)
def covers(
    n: Term, m: Term, sets: Term, member: Term, home: Term, group: Term, loss: Term,
    alive: Term, uncovered: Term, left: Term, gap: Term, S: Term, pick: Term,
) -> Term:  # fmt: skip
    """Machines that are left take living sets of their groups, which hold each uncovered job once, within the gap."""

    def takes(i: Term, t: Term) -> Term:
        exactly = Every(n, lambda j: member(t, j) == And(uncovered(j), S(j) == i))
        return Implies(t >= 0, And(left(i), t < sets, alive(t), home(t) == group(i), exactly))

    return And(
        Every(m, lambda i: takes(i, pick(i))),
        Every(n, lambda j: Implies(uncovered(j), And(below(S(j), m), pick(S(j)) >= 0))),
        Sum(m, lambda i: _spent(loss, pick, i)) <= gap,
    )


COVERED = covers(n, m, sets, member, home, group, loss, alive, uncovered, left, gap, S, pick)
# Two machines of one group take one job each. The third set holds both jobs.
EXAMPLE = {
    n: 2, m: 2, sets: 3, member: [[True, False], [False, True], [True, True]], home: [0, 0, 0], group: [0, 0],
    loss: [1, 1, 0], gap: 2, alive: [True] * 3, uncovered: [True] * 2, left: [True] * 2,
    S: [0, 1], pick: [0, 1], job: 0, other: 1,
}  # fmt: skip

GAP = Sum(m, most) - total(n, wanted, worth)


def _loss(t: Term) -> Term:
    return most(home(t)) - total(n, member(t), worth)


def _is_listed(J: Term, g: Term) -> Term:
    return Some(sets, lambda t: And(home(t) == g, Every(n, lambda j: member(t, j) == J(j))))


def _lists_all(limit: Term) -> Term:
    def listed(g: Term, J: Term) -> Term:
        return Implies(
            And(may_join(J, wanted, g), Some(n, J), most(g) - total(n, J, worth) <= limit), _is_listed(J, g)
        )

    return Every(m, lambda i: ForAll(SET, lambda J: listed(group(i), J)))


def _first_case(choice: Term) -> Term:
    return covers(
        n, m, sets, member, home, group, _loss, lambda t: TRUE, wanted, lambda i: TRUE, GAP, S, choice
    )


def _prove_cover(proof: Proof) -> Theorem:
    kept = part(proof["S solves the case"], 0)
    i, machine = fix("i", m)
    mine, g, twin = share(wanted, S, i), group(i), use(proof["groups"](i), machine)

    def lost(k: Term) -> Term:
        return most(k) - total(n, share(wanted, S, k), worth)

    joins = share_may_join(wanted, i, machine, proof["wanted jobs are unplaced"])
    bounded = use(use(proof["knapsacks"](i), machine)(mine), joins)
    signs = proof.note("no machine has a negative loss", release(i, machine, have(lost(i) >= 0, bounded)))
    shares = Sum(m, lambda k: total(n, share(wanted, S, k), worth))
    summed = [termwise(Sum(m, lost) == Sum(m, most) - shares), shared_out(wanted, worth, kept)]
    small = proof.step("the losses sum to the gap", Sum(m, lost) == GAP, summed)
    within = have(lost(i) <= GAP, use(term_le_sum(m, lost, i), signs), small, machine)

    # A twin has no placed job, so the same set fits beside the placed jobs of the group's first machine.
    here, there = beside_placed(mine, i), beside_placed(mine, g)
    passes = use(use(proof["parts fit"](i), machine)(here, there), joins, twin)
    for_group = settle(may_join(mine, wanted, g), joins, passes, twin, using=[there])
    listed = use(proof["all are listed"](i), machine)(mine)
    found, chosen = choose(_is_listed(mine, g))

    def suits(t: Term) -> Term:
        return And(Implies(t >= 0, open_binder(_is_listed(mine, g), t)), Implies(Some(n, mine), t >= 0))

    known = ground(Implies(Some(n, mine), chosen.formula.args[1]), listed, chosen, for_group, within, twin)
    t, taken = obtain(settle(Exists(INT, suits), known, using=[found, cast(-1)]))
    choice = cast(lambda k: substitute(t, {i: k}), MAP)
    proof.note("so a machine's wanted jobs are none, or a set that its group lists", taken)

    by_machine, by_job, by_loss = expand(_first_case(choice)).args
    takes = release(i, machine, ground(open_binder(by_machine, i).args[1], taken))
    some = suppose(t >= 0)
    same = termwise(
        total(n, member(t), worth) == total(n, mine, worth), part(part(use(part(taken, 0), some), 1), 1)
    )
    cost = [discharge(some.formula, same), taken, twin, bounded]
    costs = release(i, machine, ground(_spent(cast(_loss, NUMBERS), choice, i) <= lost(i), cost))
    paid = have(by_loss, termwise(by_loss.args[0] <= Sum(m, lost), lambda k: costs(k)), small)
    everywhere = release(i, machine, taken)
    j, index = fix("j", n)
    held = release(
        j, index, settle(open_binder(by_job, j).args[1], everywhere(S(j)), kept(j), index, using=[j])
    )
    return witness(Exists(MAP, _first_case), choice, both(takes, held, paid))


COVER = Statement(
    id="rule:cover",
    kind="rule",
    says="If each group lists every set that may join it and loses at most the gap, a solution of the case gives a "
    "solution of the first inner case. So closing the inner tree closes the case.",
    hypotheses={
        "parts fit": HEREDITARY,
        "wanted jobs are unplaced": is_part(n, wanted, UNPLACED),
        "knapsacks": knapsacks(wanted),
        "groups": Every(m, lambda i: And(twins_or_same(i, group(i)), most(group(i)) == most(i))),
        "all are listed": _lists_all(GAP),
        "S solves the case": solves(),
    },
    conclusion=Exists(MAP, _first_case),
    proof=_prove_cover,
    example=cases.EXAMPLE | EXAMPLE | {capacity: [4, 4], wanted: [True] * 2, worth: [1, 1], most: [2, 2]},
    variants=(
        Variant(
            "listing only the sets that lose nothing",
            hypotheses={"all are listed": _lists_all(cast(0, REAL))},
            counterexample={sets: 1, member: [[True, True]]},
        ),
    ),
)


def _after_choosing(i: Term, spare: Value) -> Term:
    """The case in which machine i has taken its set, and living sets lose at most what is left, less `spare`."""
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
    says="A solution of an inner case takes a living set that holds the uncovered job j, and solves the case in which "
    "that set is chosen. So a job in no living set closes the case.",
    hypotheses={
        "losses": nonnegative(sets, loss),
        "j is uncovered": And(below(job, n), uncovered(job)),
        "a solution": COVERED,
    },
    conclusion=_chosen(0),
    proof=_prove_choose,
    example=EXAMPLE,
    variants=(Variant("dropping the sets that use up the gap", _chosen(1), counterexample={}),),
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
    says="For two uncovered jobs, a solution of an inner case survives dropping the sets with just one of them, or "
    "survives dropping the sets with both.",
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
    says="An inner case has no solution if the uncovered jobs outweigh the heaviest living set of each machine left.",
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

STATEMENTS = (COVER, CHOOSE, PAIR, TALLY)
