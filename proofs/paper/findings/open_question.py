"""The paper asks whether a cardinality budget allows (1 + 1/λ, 1 + λ), as intervals do. Not for every λ."""

from dataclasses import replace
from fractions import Fraction

from certificates import write_instance
from certificates.instance_writer import instance_digest
from proofs.exact.impossibility import against_schedules, verified_text
from proofs.outcome import Outcome, digest_of
from proofs.paper.constructions.families import dust
from proofs.paper.constructions.ratios import Enumeration, check_model
from proofs.paper.constructions.second_opinion import confirm_least_robust, confirm_optima

LAMBDA = Fraction(2, 5)
SAYS = (
    "A cardinality budget does not always allow consistency 1 + 1/λ with robustness 1 + λ: "
    f"at λ = {LAMBDA}, some instance on identical machines has no such schedule."
)
HEADING = Outcome("open-question", "undecided", SAYS, "counterexample", "The paper's open question")


def check_open_question() -> Outcome:
    instance = (construction := dust()).instance
    consistency, robustness = 1 + 1 / LAMBDA, 1 + LAMBDA
    found = Enumeration(construction)
    check_model(construction, found)
    best, optima = found.deterministic(consistency), (found.predicted_optimum, found.robust_optimum)
    queries = confirm_optima(instance, *optima)
    queries.append(confirm_least_robust(instance, consistency * optima[0], best * optima[1]))
    # This raises `Possible` if the instance is no counterexample.
    certificate = verified_text(against_schedules(found.small, consistency, robustness))
    counts = f"{found.orbits.raw_count:,} schedules ({len(found.orbits.schedules)} orbits)"
    return replace(
        HEADING,
        status="proved",
        digest=digest_of([instance_digest(instance), consistency, robustness]),
        details={
            "Counterexample": (
                f"{construction.parameters}.",
                f"The predicted optimum is {optima[0]}, and the robust optimum {optima[1]}.",
                f"Of all {counts}, those with consistency {consistency} have robustness at least "
                f"{best} > {robustness}.",
                "Z3 confirms this, and `verify` accepts its impossibility certificate.",
            ),
            "Notes": ("This says nothing of λ ≥ 1, or of distributions over schedules.",),
        },
        data={"instance": write_instance(instance), "lambda": str(LAMBDA), "best_robustness": str(best)},
        queries=tuple(queries),
        files={"impossibility.json": certificate},
    )
