"""The colour construction leaves its prediction out of its set. Putting it in is harmless."""

from proofs.kernel import (
    FALSE,
    REAL,
    And,
    Implies,
    Not,
    Term,
    below,
    cast,
    discharge,
    generalise,
    obtain,
    suppose,
    variable,
)
from proofs.language import SET, SIZES, total
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import settle, use
from proofs.language.tactics.shorthand import real
from proofs.language.tactics.steps import Facts, algebra, both, ground, have, part
from proofs.language.tactics.sums import termwise
from proofs.library.mathematics.round_robin import divided
from proofs.library.scheduling.guarantees import never_exceeds
from proofs.paper.lower_bounds.colours import (
    BY_COLOUR,
    BY_INDEX,
    JOBS,
    NUMBERING,
    ONES,
    PRINTED,
    REPAIRED,
    L,
    column,
    column_is_printed,
    holds_prediction,
    k,
    machines,
    same_sizes,
    with_scenario,
)

J, B = variable("J", SET), variable("B", REAL)


def _same_bounds(U: Term) -> Term:
    return never_exceeds(JOBS, U, J, B) == never_exceeds(JOBS, PRINTED, J, B)


def _prove_repair(proof: Proof) -> Facts:
    shape, first = proof["sizes"], column(cast(0))
    printed = suppose(PRINTED(ONES))
    σ, sizes = obtain(printed)
    job = σ(0)
    # Within the first colour, a job's number is its index.
    numbered = have(
        And(below(job, JOBS), BY_COLOUR(job) == 0, BY_INDEX(job) == job),
        divided(job, machines, 1),
        part(sizes, 0)(0),
        algebra(real(JOBS) >= machines, real(k) >= 1, real(machines) >= 1),
        shape,
    )
    absurd = discharge(printed.formula, have(FALSE, numbered, part(sizes, 1)(job), shape))
    outside = proof.note(
        "every printed scenario has a job of size 1 + L", ground(Not(printed.formula), absurd)
    )
    q = variable("q", SIZES)
    old, new = (suppose(never_exceeds(JOBS, U, J, B)) for U in (PRINTED, REPAIRED))
    predicted = suppose(same_sizes(JOBS, q, ONES))
    smaller = termwise(total(JOBS, J, q) <= total(JOBS, J, first), lambda j: predicted(j), shape)
    smaller = proof.note(
        "the prediction lies below a printed scenario", discharge(predicted.formula, smaller)
    )
    bounded = use(old(first), column_is_printed(cast(0), shape), shape)
    kept = generalise(q, ground(Implies(REPAIRED(q), total(JOBS, J, q) <= B), old(q), smaller, bounded))
    proof.note("so a bound on the printed set holds on the repaired one", kept)
    fewer = proof.note("and conversely", settle(old.formula, new))
    same = ground(_same_bounds(REPAIRED), discharge(old.formula, kept), discharge(new.formula, fewer))
    return both(outside, holds_prediction(), same)


REPAIR = Statement(
    id="G2-repair",
    kind="repair",
    says="The colour construction's set does not hold its prediction. Adding the prediction changes the "
    "worst-case load Ψ of no set of jobs.",
    hypotheses={"sizes": And(k >= 1, machines >= 1, L > 0)},
    conclusion=And(Not(PRINTED(ONES)), REPAIRED(ONES), _same_bounds(REPAIRED)),
    proof=_prove_repair,
    example={k: 2, machines: 2, L: 1, J: [True, True, False, False], B: 3},
    variants=(
        Variant("the printed set holds the prediction", PRINTED(ONES), counterexample={}),
        Variant(
            "adding the scenario in which every job overruns changes nothing",
            _same_bounds(with_scenario(JOBS, PRINTED, lambda j: 1 + L)),
            counterexample={},
        ),
    ),
    notes=("Ψ(J) is a supremum. Two suprema are equal when they have the same upper bounds B.", NUMBERING),
)

STATEMENTS = (REPAIR,)
