"""A claim in words, with what is measured against what, so that a referee sees if a paper means otherwise."""

from collections.abc import Iterator, Mapping, Sequence

from certificates.words import plural
from proofs.claims.entries import Field
from proofs.claims.ratios.family import PREDICTIONS, Family, Lambda
from proofs.claims.ratios.wording import Size

_MEASURES = {
    "pmin": "the least predicted size",
    "pmax": "the greatest predicted size",
    "total": "the sum of the predicted sizes",
    "s": "the fastest speed over the slowest",
    "eta": "the greatest factor between a job's two sizes",
}


def _measured(family: Family) -> Iterator[str]:
    makespan, claimed = "expected makespan" if family.random else "makespan", family.claimed
    if family.online:
        yield f"It places each job for good, knowing its {'actual ' * family.has_truth}size but no later one."
    elif family.has_truth:
        yield f"It sees the predicted sizes {'and' if family.sees_actual else 'but not'} the actual ones."
    if family.has_truth:
        yield f"The schedule's {makespan} on the actual sizes is measured against their optimum."
        yield from ["Consistency is for exact predictions."] * ("consistency" in claimed)
        yield from ["Robustness is for any predictions."] * ("robustness" in claimed)
    elif "ratio" in claimed:
        yield f"The schedule's {makespan} on the given sizes is measured against their offline optimum."
    if family.is_uncertain and "consistency" in claimed:
        yield f"Consistency is the schedule's {makespan} on the predicted sizes, over their optimum."
    if family.is_uncertain and "robustness" in claimed:
        yield (
            f"Robustness is the schedule's worst {makespan} in the uncertainty set, over the least worst "
            "makespan of any one schedule, and not over the optimum of the sizes that come true."
        )


def restated(
    family: Family, fields: Mapping[str, Field], claim_kind: str, up_to: Size, lambdas: Sequence[Lambda]
) -> str:
    says = f"On {family.model} machines" + f" with {family.kind.name} uncertainty" * family.is_uncertain
    says += " with predicted and actual sizes" * family.has_truth
    says += "" if family.prediction == "anywhere" else f" and {PREDICTIONS[family.prediction]}"
    says += f", with up to {plural(up_to[1], 'job')}" + f" of {family.sizes} sizes" * bool(family.sizes)
    by = " of predicted size" * (family.has_truth or family.is_uncertain)
    says += f" in decreasing order{by}" * bool(family.order) + f" on up to {plural(up_to[0], 'machine')}"
    if "where" in fields and (items := [item.shown() for item in fields["where"].items()]):
        says += " where " + " and ".join(f"({one})" if " or " in one else one for one in items)
    function = fields["function"].text() if "function" in fields else "the function"
    says += ", every instance has a schedule with " if claim_kind == "tradeoff" else f", {function} has "
    says += " and ".join(f"{name} {term.text}" for name, term in family.claimed.items())
    says += "." if lambdas[0] is None else f", for lam = {', '.join(map(str, lambdas))}."
    meanings = {name: one.shown() for name, one in fields["let"].table().items()} if "let" in fields else {}
    meanings |= {name: words for name, words in _MEASURES.items() if name in family.measures}
    here = ", and ".join(f"{name} is {words}" for name, words in meanings.items())
    here = here if by else here.replace("predicted size", "size")
    return " ".join([says, *[f"Here {here}."] * bool(here), *_measured(family)])
