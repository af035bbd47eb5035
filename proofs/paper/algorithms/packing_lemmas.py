"""The two tools of BlockPacking's analysis: the set function Ψ, and the first-crossing assignment."""

from functools import reduce
from operator import add

from proofs.kernel import (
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
    Term,
    Theorem,
    cast,
    discharge,
    expand,
    fresh,
    generalise,
    obtain,
    open_binder,
    suppose,
    variable,
)
from proofs.language import SCHEDULE, SET, SIZES, Largest, Sum, is_schedule, load, nonnegative, total
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.steps import FactsAt, apply, both, each, ground, have, release
from proofs.language.tactics.sums import largest_is_maximum, termwise
from proofs.library.scheduling.cardinality_loads import B, J, q
from proofs.library.scheduling.first_crossing import Crossing, N, capacity, first_crossing, item, largest
from proofs.library.scheduling.guarantees import jobs_on, never_exceeds
from proofs.library.scheduling.machines import m, n, robustly_within
from proofs.library.scheduling.schedule_merging import U
from proofs.library.scheduling.uncertainty import has_no_negative_size
from proofs.library.scheduling.worst_cases import by_machine, listed

psi, K, S = variable("Ψ", (SET, REAL)), variable("K", SET), variable("S", SCHEDULE)
_UNION = cast(lambda j: Or(J(j), K(j)), SET)
_SUBSET = Every(n, lambda j: Implies(J(j), K(j)))
_FULLEST = Largest(m, lambda i: psi(jobs_on(S, i)))
_MAKESPAN = robustly_within(n, m, U, S, B) == (_FULLEST <= B)
_SUPREMUM = "Ψ is the supremum"


def _within_psi(proof: Proof, jobs: Term, scenario: Term) -> Theorem:
    """In a scenario of U, the jobs take at most their Ψ."""
    return ground(never_exceeds(n, U, jobs, psi(jobs)), proof[_SUPREMUM](jobs, psi(jobs)))(scenario)


def _covered(proof: Proof, jobs: Term, parts: list[Term], *facts: FactsAt) -> Theorem:
    """If the parts cover the jobs, as `facts` show, then their values of Ψ sum to at least the jobs'."""
    inside = suppose(U(q))
    signs = apply(proof["scenarios"](q), inside)
    loads, bound = reduce(add, (total(n, part, q) for part in parts)), reduce(add, map(psi, parts))
    split = termwise(total(n, jobs, q) <= loads, lambda j: signs(j), *facts)
    fits = ground(total(n, jobs, q) <= bound, split, inside, [_within_psi(proof, part, q) for part in parts])
    return ground(psi(jobs) <= bound, release(q, inside, fits), proof[_SUPREMUM](jobs, bound))


def _fullest_machine(proof: Proof) -> Theorem:
    some, member = obtain(proof["U is not empty"])
    signs, jobs = apply(proof["scenarios"](some), member), jobs_on(S, 0)
    positive = termwise(total(n, jobs, some) >= 0, lambda j: signs(j))
    sign = ground(psi(jobs) >= 0, positive, _within_psi(proof, jobs, some), member)

    def carried(old: Term, new: Term) -> Theorem:
        i = fresh("i")
        step = ground(open_binder(expand(new), i), proof[_SUPREMUM](jobs_on(S, i), B), suppose(old)(i))
        return discharge(old, generalise(i, step))

    machines = by_machine(U, S, B)
    loads, values = machines.formula.args[1], Every(m, lambda i: psi(jobs_on(S, i)) <= B)
    maximum = largest_is_maximum(m, lambda i: psi(jobs_on(S, i)))
    fullest = have(values == (_FULLEST <= B), maximum, sign, proof["machines"])
    return ground(_MAKESPAN, machines, carried(loads, values), carried(values, loads), fullest)


def _properties(proof: Proof) -> Theorem:
    monotone = discharge(_SUBSET, _covered(proof, J, [K], lambda j: suppose(_SUBSET)(j)))
    return both(
        proof.note("no size is negative, so a superset takes no less in any scenario", monotone),
        proof.note("nor do two sets take less than their union", _covered(proof, _UNION, [J, K])),
        proof.note(
            "the supremum over scenarios and the maximum over machines commute", _fullest_machine(proof)
        ),
    )


# Either job takes 1, but never both.
_EITHER = {n: 2, m: 2, U: listed(2, (1, 0), (0, 1)), psi: lambda jobs: If(Or(jobs(0), jobs(1)), 1, 0)}


PSI = Statement(
    id="lem:general-psi-properties",
    kind="lemma",
    says="The worst-case load Ψ of a set of jobs is monotone and subadditive, and a schedule's robust "
    "makespan is the largest Ψ of a machine.",
    hypotheses={
        "machines": m >= 1,
        "U is not empty": Exists(SIZES, lambda q: U(q)),
        "scenarios": has_no_negative_size(n, U),
        _SUPREMUM: ForAll(SET, lambda J: ForAll(REAL, lambda B: never_exceeds(n, U, J, B) == (psi(J) <= B))),
    },
    conclusion=And(
        Implies(_SUBSET, psi(J) <= psi(K)),
        psi(_UNION) <= psi(J) + psi(K),
        _MAKESPAN,
    ),
    proof=_properties,
    example=_EITHER | {J: [True, False], K: [False, True], S: [0, 0], B: 1},
    variants=(
        Variant(
            "Ψ is additive on disjoint sets",
            Implies(Every(n, lambda j: Not(And(J(j), K(j)))), psi(_UNION) == psi(J) + psi(K)),
            counterexample={},
        ),
    ),
    notes=(
        "A supremum is stated by its upper bounds: x is the supremum when exactly the B ≥ x are upper "
        "bounds. That U is bounded is needed only for Ψ to exist, which is the last hypothesis.",
        "Subadditivity is proved for any two sets, disjoint or not.",
    ),
)

_ASSIGNED = cast(lambda t: first_crossing(m, capacity, item, t), SCHEDULE)


def _packs(excess: Term) -> Term:
    return And(
        is_schedule(N, m, _ASSIGNED), Every(m, lambda i: load(N, item, _ASSIGNED, i) <= capacity(i) + excess)
    )


def _crosses(proof: Proof) -> Theorem:
    run = Crossing(N, capacity, item, (have(m >= 1, proof["sizes"]), proof["items"], proof["the items fit"]))
    assigned, bounded = expand(_packs(largest)).args
    every = proof.note(
        "each machine left behind holds more than its capacity, so they last", each(assigned, run.assigns)
    )
    loads = each(
        bounded,
        lambda i: [run.overshoot(i, largest, proof["c bounds the items"]), proof["capacities"](i)],
        proof["sizes"],
    )
    return both(every, proof.note("only a machine's last item crosses its capacity", loads))


FIRST_CROSSING = Statement(
    id="lem:general-first-crossing-packing",
    kind="lemma",
    says="If items of size at most c fit the capacities in total, first crossing assigns them all, and "
    "exceeds no capacity by more than c.",
    hypotheses={
        "sizes": And(N >= 0, m >= 1, largest >= 0),
        "capacities": nonnegative(m, capacity),
        "items": nonnegative(N, item),
        "c bounds the items": Every(N, lambda t: item(t) <= largest),
        "the items fit": Sum(N, item) <= Sum(m, capacity),
    },
    conclusion=_packs(largest),
    proof=_crosses,
    example={N: 3, m: 2, capacity: [2, 4], item: [2, 2, 2], largest: 2},
    variants=(
        Variant("c/2 in place of c", _packs(largest / 2), counterexample={}),
        Variant(
            "the items need not fit", hypotheses={"the items fit": TRUE}, counterexample={capacity: [0, 0]}
        ),
    ),
    notes=(
        "The assignment is defined item by item: move to the next machine once the load exceeds the "
        "capacity.",
        "c ≥ 0 is added. It follows from the paper's hypotheses unless there are no items.",
    ),
)

STATEMENTS = (PSI, FIRST_CROSSING)
