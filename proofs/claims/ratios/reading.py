"""The keys of `tradeoff` and `algorithm` claims."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from math import lcm
from typing import Any

from certificates.instance import MACHINE_MODELS
from proofs.claims.entries import COMMON_KEYS, Field
from proofs.claims.formula import parse_condition
from proofs.claims.ratios.family import (
    MEASURES,
    OF_SIZES,
    SPELLINGS,
    Call,
    Family,
    Lambda,
    Setting,
    ratio_at,
    variables_of,
)
from proofs.claims.ratios.given import case_of, read_given
from proofs.claims.ratios.restating import restated
from proofs.claims.ratios.truth import Truth
from proofs.claims.terms import Condition, Term, Unknown, conjuncts, truth
from proofs.exact.cases import has_speeds
from proofs.exact.kinds import CERTAIN, KINDS, Kind
from proofs.outcome import Outcome, digest_of

MOST_JOBS = MOST_MACHINES = 200
MOST_LAMBDAS = 100
MOST_SHAPES = 200_000
_VARIABLES = ("lam", "m", "n", *OF_SIZES, "s", "eta", *SPELLINGS)
_RATIOS = ("ratio", "consistency", "robustness")
_FLAGS = ("ignores_order", "online", "random", "sees_actual")
_CHOICES = {"sizes": ("positive", "whole"), "order": ("decreasing",)}
Fields = dict[str, Field]


def _lambdas(field: Field) -> tuple[Lambda, ...]:
    items = field.items()
    if not 1 <= len(items) <= MOST_LAMBDAS:
        raise field.error(f"expected 1 to {MOST_LAMBDAS} values of λ, but found {len(items)}")
    for item in (item for item in items if item.number() <= 0):
        raise item.expected("a λ above 0")
    return tuple(dict.fromkeys(item.number() for item in items))


def _lacking(family: Family, claim_kind: str, has_lambda: bool) -> dict[str, str]:
    """The variables that this claim cannot use, each with the reason."""
    lacking = {} if has_lambda else {"lam": 'this needs values for lam, under the key "lambda"'}
    if family.model == "unrelated":
        lacking |= {name: f"{name} has no meaning on unrelated machines" for name in OF_SIZES}
    if not has_speeds(family.model):
        lacking["s"] = f"s is a quotient of speeds, which {family.model} machines do not have"
    if not family.has_truth:
        lacking["eta"] = 'eta needs uncertainty = "truth"'
    if claim_kind == "tradeoff":
        lacking |= {name: f"only an `algorithm` claim may use {name}" for name in MEASURES}
    return lacking


def _grouped(
    field: Field, formula: Term | Condition, settings: list[Setting], lacking: dict[str, str]
) -> dict[str, list[Setting]]:
    """The settings by the values that they give the formula, in words. Empty if it needs an instance."""
    used, groups = variables_of(formula), dict[str, list[Setting]]()
    for name in sorted(used & set(lacking)):
        raise field.error(lacking[name])
    places = [(name, place) for place, name in enumerate(("lam", "m", "n")) if name in used]
    for setting in () if used & MEASURES else settings:
        at = ", ".join(f"{name} = {setting[place]}" for name, place in places)
        groups.setdefault(at and f" at {at}", []).append(setting)
    return groups


def _meeting(field: Field, condition: Condition, groups: dict[str, list[Setting]]) -> Iterator[Setting]:
    for at, group in groups.items():
        if (holds := truth(condition, group[0].point())) is None:
            raise field.error(f"this is undefined or too close to call{at}")
        yield from group * holds


def _ratio(field: Field, settings: list[Setting], lacking: dict[str, str]) -> Term:
    term = field.term(_VARIABLES)
    for at, group in _grouped(field, term, settings, lacking).items():
        try:
            if ratio_at(term, group[0].point()).high < 0:
                raise Unknown("it is below 0")
        except Unknown as why:
            raise field.error(f"this is no ratio{at}: {why}") from None
    return term


def _kind(entry: Field, fields: Fields, claim_kind: str) -> Kind:
    given = fields["uncertainty"].value if "uncertainty" in fields else None
    if given == "truth" and claim_kind == "tradeoff":
        raise fields["uncertainty"].error("the best schedule could use the truth, so name an `algorithm`")
    if not any(name in fields for name in _RATIOS):
        raise entry.error('the key "ratio" is missing, or else "consistency" or "robustness"')
    if given == "truth":
        return Truth()
    if "ratio" in fields:
        for key in (key for key in ("uncertainty", *_RATIOS[1:], "prediction") if key in fields):
            raise fields[key].error('a plain "ratio" is about known sizes, so leave out this key or that one')
        return CERTAIN
    if given is None:
        raise entry.error('the key "uncertainty" is missing')
    return KINDS[fields["uncertainty"].choice([*KINDS, "truth"])]


def _check_options(family: Family, fields: Fields) -> None:
    kind = family.kind
    if family.model not in kind.models:
        raise fields["uncertainty"].error(
            f"{kind.name} uncertainty is not defined on {family.model} machines"
        )
    if family.order and family.model == "unrelated":
        raise fields["order"].error("on unrelated machines a job has no one size to be sorted by")
    if family.sees_actual and not family.has_truth:
        raise fields["sees_actual"].error('there are actual sizes only with uncertainty = "truth"')
    if family.random and "robustness" in fields and kind.name not in ("interval", "truth"):
        raise fields["random"].error(
            f"with {kind.name} uncertainty, a random rule's robustness depends on whether the sizes are "
            'chosen before or after its draws; claim its consistency alone, or use "interval" or "truth"'
        )


def _starts(field: Field, folder: str, family: Family, lambdas: Sequence[Lambda]) -> Iterator[Call]:
    for item in field.items():
        given, kind = read_given(item, folder, family.has_truth), family.kind
        is_certain = given.lower == given.upper and not given.scenarios
        if not (
            is_certain or kind is CERTAIN or given.kind == ("scenarios" if family.has_truth else kind.name)
        ):
            raise item.error(
                f"this instance has {given.kind} uncertainty, and the claim is about {kind.name}"
            )
        case = case_of(given, kind)
        pace = lcm(*(speed.denominator for speed in case.speeds))
        case = case._replace(speeds=tuple(int(speed * pace) for speed in case.speeds))
        judged = family.ordered(case) if family.ignores_order else case
        if not (calls := [(case, lam) for lam in lambdas if family.admits(judged, lam)]):
            keys = "machines, uncertainty, prediction, up_to, where, sizes, order or a ratio"
            raise item.error(f"the claim is not about this instance; one of {keys} leaves it out")
        yield from calls


def read_family(claim_id: str, claim_kind: str, entry: Field, folder: str = "") -> tuple[Family, Outcome]:
    """The family, and the result for as long as nothing is known."""
    own = ["function", "start", *_FLAGS, *_CHOICES] * (claim_kind == "algorithm")
    shared = [*COMMON_KEYS, *_RATIOS, "uncertainty", "prediction", "lambda", "where", "let"]
    fields = entry.keys(["machines", "up_to"], shared + own)
    model, kind = fields["machines"].choice(MACHINE_MODELS), _kind(entry, fields, claim_kind)
    choices = {**_CHOICES, "prediction": kind.predictions[: 1 if isinstance(kind, Truth) else None]}
    options: dict[str, Any] = {key: fields[key].flag() for key in _FLAGS if key in fields}
    options |= {key: fields[key].choice(choices[key]) for key in choices if key in fields}
    _check_options(family := Family(model, kind, **options), fields)
    # Weights are free, so under a weighted budget a bound on the budget bounds nothing.
    up_to = fields["up_to"].keys(
        list(filter(None, ["machines", "jobs", kind.counted])), ["budget"] * kind.weighted
    )
    if kind.weighted and "budget" in up_to and up_to["budget"].number() <= 0:
        raise up_to["budget"].expected("a budget above 0")
    machines, jobs = up_to["machines"].whole(1, MOST_MACHINES), up_to["jobs"].whole(1, MOST_JOBS)
    count = up_to[kind.counted].whole(kind.counts(1, 1)[0], MOST_JOBS) if kind.counted else 0
    lambdas = _lambdas(fields["lambda"]) if "lambda" in fields else (None,)
    if len(lambdas) * machines * jobs * (count + 1) > MOST_SHAPES:
        raise fields["up_to"].error(f"with every λ, these bounds give more than {MOST_SHAPES:,} sizes")
    settings = [Setting(*one) for one in product(lambdas, range(1, machines + 1), range(1, jobs + 1))]
    lacking, where = _lacking(family, claim_kind, "lambda" in fields), []
    for item in fields["where"].items() if "where" in fields else ():
        for condition in conjuncts(item.formula(parse_condition, _VARIABLES)):
            where.append(condition)
            if groups := _grouped(item, condition, settings, lacking):
                settings = list(_meeting(item, condition, groups))
    if not settings:
        raise fields["where"].error(
            'no size within "up_to" meets these conditions, so the claim says nothing'
        )
    claimed = {name: _ratio(fields[name], settings, lacking) for name in _RATIOS if name in fields}
    conditions = tuple(one for one in where if variables_of(one) & MEASURES)
    family = replace(
        family, claimed=claimed, settings=frozenset(settings), count=count, conditions=conditions
    )
    if "start" in fields:
        family = replace(family, starts=tuple(_starts(fields["start"], folder, family, lambdas)))

    ratios, bounds = [term.meaning() for term in claimed.values()], [machines, jobs, count]
    meaning = [claim_kind, model, kind.name, family.prediction, sorted(map(str, lambdas)), ratios, bounds]
    # A key that is left out adds nothing, so that stored digests stand.
    extras = {
        "where": [one.meaning() for one in where],
        "function": "function" in fields and fields["function"].text(),
        "order": family.ignores_order,
        "claimed": list(claimed) not in (["ratio"], list(_RATIOS[1:])) and list(claimed),
        "options": {key: options[key] for key in (*_FLAGS[1:], *_CHOICES) if options.get(key)},
    }
    meaning += [[key, value] for key, value in extras.items() if value]
    says = restated(family, fields, claim_kind, (machines, jobs), lambdas)
    return family, Outcome(claim_id, "undecided", says, claim_kind, digest=digest_of(meaning))
