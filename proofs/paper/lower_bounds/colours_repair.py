"""The colour construction leaves its prediction out of its set. Putting it in is harmless."""

from proofs.language import *
from proofs.library.mathematics.round_robin import divided
from proofs.library.scheduling.guarantees import never_exceeds
from proofs.paper.lower_bounds.colours import *

J, B = variable("J", SET), variable("B", REAL)


def _same_bounds(U: Term) -> Term:
    return never_exceeds(JOBS, U, J, B) == never_exceeds(JOBS, PRINTED, J, B)


@theorem(
    name="G2-repair",
    kind="repair",
    assume={"sizes": And(k >= 1, machines >= 1, L > 0)},
    show=And(Not(PRINTED(ONES)), REPAIRED(ONES), _same_bounds(REPAIRED)),
    example={k: 2, machines: 2, L: 1, J: [True, True, False, False], B: 3},
    variants=[
        Variant("the printed set holds the prediction", PRINTED(ONES), counterexample={}),
        Variant(
            "adding the scenario in which every job overruns changes nothing",
            _same_bounds(with_scenario(JOBS, PRINTED, lambda j: 1 + L)),
            counterexample={},
        ),
    ],
    notes=["Ψ(J) is a supremum. Two suprema are equal when they have the same upper bounds B.", NUMBERING],
)
def prediction_added(proof: Proof) -> None:
    """The colour construction's set does not hold its prediction. Adding the prediction changes the
    worst-case load Ψ of no set of jobs."""
    with proof.show(Not(PRINTED(ONES)), name="every printed scenario has a job of size 1 + L"):
        job = proof.obtain("σ", PRINTED(ONES))(0)
        proof.have(below(job, machines), at=[0])
        proof.have(machines <= JOBS, using=["sizes"])
        # Within the first colour, a job's number is its index.
        proof.have(
            And(BY_COLOUR(job) == 0, BY_INDEX(job) == job),
            using=[divided(job, machines, 1), below(job, machines)],
        )
        proof.have(FALSE, at=[job])
    proof.have(same_sizes(JOBS, ONES, ONES))
    first = column(cast(0))
    proof.have(PRINTED(first), witness=[lambda c: 0])
    printed, repaired = (never_exceeds(JOBS, U, J, B) for U in (PRINTED, REPAIRED))
    with proof.show(Implies(printed, repaired), "q", name="a bound carries over") as q:
        with proof.suppose(same_sizes(JOBS, q, ONES)):
            proof.termwise(total(JOBS, J, q) <= total(JOBS, J, first))
        proof.have(total(JOBS, J, q) <= B, at=[q, first])
    with proof.show(Implies(repaired, printed), "q", name="and back") as q:
        proof.have(total(JOBS, J, q) <= B, at=[q])
