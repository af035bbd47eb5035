"""Read an `inequality` claim: some conditions hold at every point that meets the assumptions."""

import re
from dataclasses import dataclass

from proofs.claims.entries import COMMON_KEYS, Field
from proofs.claims.formula import is_name, parse_condition, warnings_on
from proofs.claims.terms import Condition, conjuncts
from proofs.outcome import READ_AS, Outcome, digest_of

MOST_VARIABLES = 100


@dataclass(frozen=True)
class Inequality:
    heading: Outcome  # undecided, with what the claim says
    variables: dict[str, str]
    assume: list[Condition]
    show: list[Condition]
    source: dict[str, object]  # the keys as they were written, for the evidence


def read_inequality(claim_id: str, entry: Field) -> Inequality:
    fields = entry.keys(["show"], [*COMMON_KEYS, "variables", "let", "assume"])
    variables = {}
    for name, field in (fields["variables"].table() if "variables" in fields else {}).items():
        if not is_name(name):
            raise field.error("a variable's name is letters, digits and _, and is not a function's")
        variables[name] = field.choice(("real", "integer"))
    if len(variables) > MOST_VARIABLES:
        raise fields["variables"].error(f"a claim may have {MOST_VARIABLES} variables")
    assumed = fields["assume"].items() if "assume" in fields else []
    assume = [one for item in assumed for one in conjuncts(item.formula(parse_condition, variables))]
    show = conjuncts(fields["show"].formula(parse_condition, variables))

    says = fields["show"].text()
    groups = {sort: [name for name in variables if variables[name] == sort] for sort in ("real", "integer")}
    if variables:
        says += ", for all " + " and ".join(f"{sort} {', '.join(of)}" for sort, of in groups.items() if of)
    if assumed:
        texts = [item.text() for item in assumed]
        either = len(texts) > 1 and "or" not in variables
        texts = [f"({text})" if either and re.search(r"\bor\b|∨", text) else text for text in texts]
        says += " with " + " and ".join(texts)
    named = {name: one.as_text() for name, one in (fields["let"].table() if "let" in fields else {}).items()}
    if named:
        says += ", where " + " and ".join(f"{name} = {text}" for name, text in named.items())
    digest = digest_of([variables, *([link.meaning() for link in links] for links in (assume, show))])
    typed = [*named.values(), *(item.text() for item in assumed), fields["show"].text()]
    warned = {READ_AS: tuple(warning for text in typed for warning in warnings_on(text))}
    heading = Outcome(
        claim_id, "undecided", " ".join(says.split()) + ".", "inequality", digest=digest, details=warned
    )
    source = {
        "variables": variables,
        "let": named,
        "assume": [item.text() for item in assumed],
        "show": fields["show"].text(),
    }
    return Inequality(heading, variables, assume, show, dict(source))
