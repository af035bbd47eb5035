"""What checking a statement found, as an outcome for the reports."""

from proofs.language.checking.derivation import FILE
from proofs.language.checking.statement import Result
from proofs.outcome import Outcome


def outcome_of(result: Result) -> Outcome:
    details = {
        "For all": result.variables,
        "Hypotheses": result.hypotheses,
        "Conclusion": (result.conclusion,),
        "Definitions": result.definitions,
        "The definitions in words": result.in_words,
        "Steps": tuple(f"{number}. {step}" for number, step in enumerate(result.steps, 1)),
        "The hypotheses hold at": (result.example,) if result.example else (),
        "False variants": tuple(
            f"{variant.says}: {'refuted' if variant.refuted else 'NOT refuted'}"
            + (f" at {variant.found}" if variant.found else " by an instance")
            for variant in result.variants
        ),
        "Notes": result.notes,
    }
    return Outcome(
        result.id,
        result.status,
        result.says,
        kind=result.kind,
        reason=result.reason,
        digest=result.digest,
        unchecked=result.unchecked,
        summary={
            heading: lines for heading, lines in {**result.summary, "Notes": result.notes}.items() if lines
        },
        assumes=result.assumes,
        depends=result.depends,
        details={heading: lines for heading, lines in details.items() if lines},
        data={
            "false_variants": len(result.variants),
            "refuted_variants": sum(variant.refuted for variant in result.variants),
        },
        queries=result.queries,
        files={FILE: result.derivation} if result.derivation else {},
    )
