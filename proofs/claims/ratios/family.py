"""The keys that `tradeoff` and `algorithm` share: a family of instances, and the ratios to meet on each."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from itertools import product
from math import ceil, floor
from typing import Any, NamedTuple

from certificates import Instance, read_instance
from certificates.instance import MACHINE_MODELS, Machine
from proofs.claims.entries import COMMON_KEYS, Field
from proofs.claims.formula import parse_chain, parse_term
from proofs.claims.ratios.wording import count_of
from proofs.claims.terms import Term, Unknown, enclose, truth
from proofs.exact.cases import Case, CaseJob, has_speeds, is_restricted
from proofs.exact.kinds import CERTAIN, KINDS, Kind
from proofs.exact.script import Shape
from proofs.outcome import Outcome, digest_of

MOST_JOBS = MOST_MACHINES = 200
MOST_LAMBDAS = 100
MOST_SHAPES = 200_000
PREDICTIONS = {
    "anywhere": "any prediction",
    "inside": "a prediction inside the uncertainty set",
    "lower": "the prediction at the lower sizes",
}
_VARIABLES = ("lam", "λ", "m", "n")
_PLACES = 10**20  # an irrational ratio stands between two multiples of its inverse
Lambda = Fraction | None  # None where the claim has no λ


class Setting(NamedTuple):
    """What a claimed ratio may depend on."""

    lam: Lambda
    machines: int
    jobs: int

    def point(self) -> dict[str, Fraction]:
        lam = {} if self.lam is None else {"lam": self.lam, "λ": self.lam}
        return {"m": Fraction(self.machines), "n": Fraction(self.jobs)} | lam


class Ratio(NamedTuple):
    """A claimed ratio lies between these. What is within `low` meets it, and what is above `high` fails."""

    low: Fraction
    high: Fraction


@lru_cache(maxsize=4096)
def _ratio_at(term: Term, setting: Setting) -> Ratio:
    low, high = enclose(term, setting.point())
    if low == high:
        return Ratio(low, high)
    return Ratio(Fraction(floor(low * _PLACES), _PLACES), Fraction(ceil(high * _PLACES), _PLACES))


@dataclass(frozen=True)
class Family:
    """`count` is the greatest cardinality budget, or the most scenarios or constraints.

    `claimed` has a formula for `consistency` and for `robustness`, or for the plain `ratio` alone.
    `settings` are those within `up_to` that meet `where`.
    """

    model: str
    kind: Kind
    prediction: str = "anywhere"
    claimed: Mapping[str, Term] = field(default_factory=dict)
    settings: frozenset[Setting] = frozenset()
    count: int = 0
    ignores_order: bool = False

    @property
    def has_cells(self) -> bool:
        """Whether a function's comparisons can be linear. Speeds and coefficients multiply sizes."""
        return bool(self.kind.logic) and not has_speeds(self.model)

    def ratio(self, name: str, setting: Setting) -> Ratio:
        return _ratio_at(self.claimed[name], setting)

    def ratios(self, setting: Setting) -> tuple[Ratio, Ratio]:
        """For the predicted makespan, and for the robust one."""
        names = list(self.claimed)
        return self.ratio(names[0], setting), self.ratio(names[-1], setting)

    def in_order(self) -> list[Setting]:
        return sorted(self.settings, key=lambda one: (one.jobs, one.machines, one.lam))

    def counts(self) -> Sequence[int]:
        return self.kind.counts(self.count, self.count)

    def shape(self, setting: Setting, count: int) -> Shape:
        return Shape(self.model, self.prediction, setting.machines, setting.jobs, count)

    def admits(self, case: Case, lam: Lambda) -> bool:
        machines = len(case.speeds)
        return (
            Setting(lam, *case.size) in self.settings
            and self.kind.count(case) in self.counts()
            and len(case.jobs[0].sizes) == len(self.kind.columns(self.kind.count(case)))
            and (min(case.speeds) > 0 if has_speeds(self.model) else set(case.speeds) == {1})
            and all(job.eligible and job.weight > 0 for job in case.jobs)
            and (is_restricted(self.model) or all(len(job.eligible) == machines for job in case.jobs))
            and self.kind.fitted(case, self.prediction) == case
        )

    def case(
        self, shape: Shape, value: Callable[[str], Any], eligible: Sequence[tuple[Machine, ...]]
    ) -> Case:
        """The case in which a script's unknowns have these values, on machines of speed 1."""
        kind, weighted = self.kind, self.kind.weighted
        jobs = tuple(
            CaseJob(kind.sizes(shape, job, value), eligible[job], value(f"w_{job}") if weighted else 1)
            for job in range(shape.jobs)
        )
        return kind.blank(Case((1,) * shape.machines, jobs, value("G") if weighted else 0), shape.count)

    def written(self, case: Case) -> dict[str, Any]:
        return self.kind.written(case, self.model == "unrelated")

    def instance(self, case: Case) -> Instance:
        return read_instance(self.written(case))

    def describe(self, case: Case) -> str:
        def listed(values: Sequence[Any]) -> str:
            return f"[{', '.join(map(str, values))}]"

        def entry(times: Sequence[int]) -> str:
            true = [Fraction(time, case.unit) for time in times]
            return listed(true) if self.model == "unrelated" else str(true[0])

        machines, jobs = case.size
        parts = [f"{count_of(jobs, 'job')} on {count_of(machines, 'machine')}"]
        if set(case.speeds) != {1}:
            parts.append(f"speeds {list(case.speeds)}")
        if any(len(job.eligible) < machines for job in case.jobs):
            parts.append(f"eligible {[list(job.eligible) for job in case.jobs]}")
        for place, title in enumerate(self.kind.titles(self.kind.count(case))):
            parts.append(f"{title} {listed(list(map(entry, case.column(place))))}")
        return ", ".join(parts + self.kind.in_words(case))

    @property
    def sets(self) -> str:
        """The uncertainty sets and predictions that the family has, in words."""
        sets = self.kind.sets(self.count)
        return f"{sets} and {PREDICTIONS[self.prediction]}" if len(self.claimed) > 1 else sets


def _lambdas(field: Field) -> tuple[Lambda, ...]:
    items = field.items()
    if not 1 <= len(items) <= MOST_LAMBDAS:
        raise field.error(f"expected 1 to {MOST_LAMBDAS} values of λ, but found {len(items)}")
    for item in (item for item in items if item.number() <= 0):
        raise item.expected("a λ above 0")
    return tuple(dict.fromkeys(item.number() for item in items))


def _at(setting: Setting, parts: Sequence[Term]) -> str:
    point = setting.point()
    used = ", ".join(f"{name} = {point[name]}" for name in sorted({one.name for one in parts} & set(point)))
    return f" at {used}" if used else ""


def _require_lambda(field: Field, parts: Sequence[Term], setting: Setting) -> None:
    if setting.lam is None and any(part.name in ("lam", "λ") for part in parts):
        raise field.error('this needs values for lam, under the key "lambda"')


def _meeting(field: Field, settings: list[Setting]) -> tuple[list[Setting], list[object]]:
    """The settings that meet the conditions, and what those mean."""
    meanings: list[object] = []
    for item in field.items():
        for link in item.formula(parse_chain, _VARIABLES):
            meanings.append(link.meaning())
            for setting in settings[:1]:
                _require_lambda(item, link.parts(), setting)
            holds = {setting: truth(link, setting.point()) for setting in settings}
            for setting in (setting for setting in settings if holds[setting] is None):
                raise item.error(f"this is undefined or too close to call{_at(setting, link.parts())}")
            settings = [setting for setting in settings if holds[setting]]
    if not settings:
        raise field.error('no size within "up_to" meets these conditions, so the claim says nothing')
    return settings, meanings


def _ratio(field: Field, settings: list[Setting]) -> Term:
    if isinstance(field.value, str):
        term = field.formula(parse_term, _VARIABLES)
    else:
        term = Term("number", value=field.number(), text=str(field.number()))
    parts = list(term.parts())
    _require_lambda(field, parts, settings[0])
    for where, setting in {_at(setting, parts): setting for setting in settings}.items():
        try:
            if _ratio_at(term, setting).high < 0:
                raise Unknown("it is below 0")
        except Unknown as why:
            raise field.error(f"this is no ratio{where}: {why}") from None
    return term


def _fields(entry: Field, more: Sequence[str]) -> dict[str, Field]:
    given, uncertain = entry.table(), ["uncertainty", "consistency", "robustness"]
    optional = [*COMMON_KEYS, "lambda", "where", *more]
    if "ratio" not in given:
        return entry.keys(["machines", *uncertain, "up_to"], [*optional, "prediction", "ratio"])
    for key in (key for key in (*uncertain, "prediction") if key in given):
        raise given[key].error('a plain "ratio" is about known sizes, so leave out this key or that one')
    return entry.keys(["machines", "ratio", "up_to"], optional)


def read_family(
    claim_id: str, claim_kind: str, entry: Field, more: Sequence[str] = ()
) -> tuple[Family, Outcome]:
    """The family, and the result for as long as nothing is known. `more` are the caller's own keys."""
    fields = _fields(entry, more)
    model, plain = fields["machines"].choice(MACHINE_MODELS), "ratio" in fields
    kind = CERTAIN if plain else KINDS[fields["uncertainty"].choice(KINDS)]
    if model not in kind.models:
        raise fields["uncertainty"].error(f"{kind.name} uncertainty is not defined on {model} machines")
    prediction = fields["prediction"].choice(kind.predictions) if "prediction" in fields else "anywhere"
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
    settings, conditions = _meeting(fields["where"], settings) if "where" in fields else (settings, [])
    names = ["ratio"] if plain else ["consistency", "robustness"]
    claimed = {name: _ratio(fields[name], settings) for name in names}
    ignores_order = "ignores_order" in fields and fields["ignores_order"].flag()
    family = Family(model, kind, prediction, claimed, frozenset(settings), count, ignores_order)

    says = f"On {model} machines" + ("" if plain else f" with {kind.name} uncertainty")
    says += "" if prediction == "anywhere" else f" and {PREDICTIONS[prediction]}"
    says += f", with up to {count_of(jobs, 'job')} on up to {count_of(machines, 'machine')}"
    if conditions:
        says += f" where {' and '.join(item.text() for item in fields['where'].items())}"
    function = fields["function"].text() if "function" in fields else "the function"
    says += ", every instance has a schedule with " if claim_kind == "tradeoff" else f", {function} has "
    says += " and ".join(f"{name} {term.text}" for name, term in claimed.items())
    says += "." if lambdas == (None,) else f", for lam = {', '.join(map(str, lambdas))}."
    ratios, bounds = [term.meaning() for term in claimed.values()], [machines, jobs, count]
    meaning = [claim_kind, model, kind.name, prediction, sorted(map(str, lambdas)), ratios, bounds]
    # A key that is left out adds nothing, so that stored digests stand.
    extras = {"where": conditions, "function": "function" in fields and function, "order": ignores_order}
    meaning += [[key, value] for key, value in extras.items() if value]
    return family, Outcome(claim_id, "undecided", says, claim_kind, digest=digest_of(meaning))
