"""What `tradeoff` and `algorithm` claims share: a family of instances, and the ratios to meet on each."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache
from math import ceil, floor
from typing import Any, NamedTuple

from certificates import Instance, read_instance, write_instance
from certificates.instance import Machine
from certificates.words import plural
from proofs.claims.ratios.truth import Truth, error_of
from proofs.claims.terms import Condition, Point, Term, Unknown, enclose, truth
from proofs.exact.cases import Case, CaseJob, has_speeds, is_restricted
from proofs.exact.kinds import Kind
from proofs.exact.script import Shape

PREDICTIONS = {
    "anywhere": "any prediction",
    "inside": "a prediction inside the uncertainty set",
    "lower": "the prediction at the lower sizes",
}
SPELLINGS = {"λ": "lam", "η": "eta"}
OF_SIZES: dict[str, Callable[[list[int]], int]] = {"pmin": min, "pmax": max, "total": sum}
MEASURES = frozenset({*OF_SIZES, "s", "eta"})  # the variables that differ between instances of one size
_PLACES = 10**20  # an irrational ratio stands between two multiples of its inverse
Lambda = Fraction | None  # None where the claim has no λ
Call = tuple[Case, Lambda]


def variables_of(*formulas: Term | Condition) -> set[str]:
    return {SPELLINGS.get(part.name, part.name) for one in formulas for part in one.parts()} - {""}


class Setting(NamedTuple):
    lam: Lambda
    machines: int
    jobs: int

    def point(self, **measures: Fraction | None) -> Point:
        named = {"lam": self.lam, "m": Fraction(self.machines), "n": Fraction(self.jobs), **measures}
        named |= {greek: named.get(name) for greek, name in SPELLINGS.items()}
        return {name: value for name, value in named.items() if value is not None}


class Ratio(NamedTuple):
    """A claimed ratio lies between these. What is within `low` meets it, and what is above `high` fails."""

    low: Fraction
    high: Fraction


def ratio_at(term: Term, point: Point) -> Ratio:
    low, high = enclose(term, point)
    if low == high:
        return Ratio(low, high)
    return Ratio(Fraction(floor(low * _PLACES), _PLACES), Fraction(ceil(high * _PLACES), _PLACES))


@lru_cache(maxsize=4096)
def _ratio_of(term: Term, setting: Setting) -> Ratio:
    return ratio_at(term, setting.point())


@dataclass(frozen=True)
class Family:
    """`count` is the greatest cardinality budget, or the most scenarios or constraints.

    `claimed` has a formula for each of `ratio`, `consistency` and `robustness` that the claim states.
    Of `where`, what the size of an instance settles is in `settings`, and the rest in `conditions`.
    """

    model: str
    kind: Kind
    prediction: str = "anywhere"
    claimed: Mapping[str, Term] = field(default_factory=dict)
    settings: frozenset[Setting] = frozenset()
    count: int = 0
    conditions: tuple[Condition, ...] = ()
    sizes: str = ""  # or positive, or whole
    order: str = ""  # or decreasing
    ignores_order: bool = False
    online: bool = False
    random: bool = False
    sees_actual: bool = False
    starts: tuple[Call, ...] = ()

    @property
    def has_truth(self) -> bool:
        return isinstance(self.kind, Truth)

    @property
    def is_sorted(self) -> bool:
        """Whether only instances with falling predicted sizes are judged."""
        return self.ignores_order or bool(self.order)

    @property
    def is_positive(self) -> bool:
        return self.has_truth or self.sizes == "positive"

    @cached_property
    def varying(self) -> set[str]:
        """The claimed ratios that differ between instances of one size."""
        return {name for name, term in self.claimed.items() if variables_of(term) & MEASURES}

    @cached_property
    def measures(self) -> set[str]:
        return variables_of(*self.claimed.values(), *self.conditions) & MEASURES

    def point(self, case: Case, lam: Lambda) -> Point:
        def measure(name: str) -> Fraction:
            if name in OF_SIZES:
                return Fraction(OF_SIZES[name]([job.sizes[0][0] for job in case.jobs]), case.unit)
            return error_of(case) if name == "eta" else Fraction(max(case.speeds), min(case.speeds))

        return Setting(lam, *case.size).point(**{name: measure(name) for name in self.measures})

    def ratio(self, name: str, case: Case, lam: Lambda) -> Ratio:
        if name in self.varying:
            return ratio_at(self.claimed[name], self.point(case, lam))
        return _ratio_of(self.claimed[name], Setting(lam, *case.size))

    def ratios(self, setting: Setting) -> tuple[Ratio | None, ...]:
        """Of a trade-off: for the predicted makespan and for the robust one, where they are claimed."""
        terms = (self.claimed.get(name, self.claimed.get("ratio")) for name in ("consistency", "robustness"))
        return tuple(_ratio_of(term, setting) if term else None for term in terms)

    def in_order(self) -> list[Setting]:
        return sorted(self.settings, key=lambda one: (one.jobs, one.machines, one.lam))

    def counts(self) -> Sequence[int]:
        return self.kind.counts(self.count, self.count)

    def shape(self, setting: Setting, count: int) -> Shape:
        return Shape(self.model, self.prediction, setting.machines, setting.jobs, count)

    def fitted(self, case: Case, aim: str = "") -> Case:
        """An instance near the case that has the family's form, and that the ratio `aim` is about."""
        if self.is_positive and 0 in case.values():
            case = case.with_values(lambda value: value or 1)
        if self.sizes == "whole" and any(value % case.unit for value in case.values()):
            case = case._replace(unit=1)
        case = self.kind.fitted(
            case, "inside" if self.has_truth and aim == "consistency" else self.prediction
        )
        return self.ordered(case)

    def ordered(self, case: Case) -> Case:
        if self.is_sorted:
            return case._replace(jobs=tuple(sorted(case.jobs, key=lambda job: -job.sizes[0][0])))
        return case

    def demands(self, case: Case, lam: Lambda) -> dict[str, Ratio]:
        """The ratios that are claimed of the case. One that has no value there leaves the others standing."""
        found = {}
        for name in self.claimed:
            if not (self.has_truth and name == "consistency") or self.kind.inside(case):
                with suppress(Unknown):
                    found[name] = self.ratio(name, case, lam)
        return found

    def meets(self, case: Case, lam: Lambda) -> bool:
        """Whether the conditions hold of it, and some ratio is claimed of it."""
        if not (self.measures or self.has_truth):
            return True
        point = self.point(case, lam)
        return all(truth(one, point) for one in self.conditions) and bool(self.demands(case, lam))

    def admits(self, case: Case, lam: Lambda) -> bool:
        machines = len(case.speeds)
        return (
            Setting(lam, *case.size) in self.settings
            and self.kind.count(case) in self.counts()
            and len(case.jobs[0].sizes) == len(self.kind.columns(self.kind.count(case)))
            and len(case.jobs[0].sizes[0]) == (machines if self.model == "unrelated" else 1)
            and (min(case.speeds) > 0 if has_speeds(self.model) else set(case.speeds) == {1})
            and all(job.eligible and job.weight > 0 for job in case.jobs)
            and (is_restricted(self.model) or all(len(job.eligible) == machines for job in case.jobs))
            and self.fitted(case) == case
            and self.meets(case, lam)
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

    def instance(self, case: Case) -> Instance:
        return read_instance(self.kind.written(case, self.model == "unrelated"))

    def data(self, case: Case, lam: Lambda) -> dict[str, Any]:
        return {"instance": write_instance(self.instance(case)), "lambda": lam and str(lam)}

    def describe(self, case: Case) -> str:
        def listed(values: Sequence[Any]) -> str:
            return f"[{', '.join(map(str, values))}]"

        def entry(times: Sequence[int]) -> str:
            true = [Fraction(time, case.unit) for time in times]
            return listed(true) if self.model == "unrelated" else str(true[0])

        machines, jobs = case.size
        parts = [f"{plural(jobs, 'job')} on {plural(machines, 'machine')}"]
        if set(case.speeds) != {1}:
            parts.append(f"speeds {list(case.speeds)}")
        if any(len(job.eligible) < machines for job in case.jobs):
            parts.append(f"eligible {[list(job.eligible) for job in case.jobs]}")
        for place, title in enumerate(self.kind.titles(self.kind.count(case))):
            parts.append(f"{title} {listed(list(map(entry, case.column(place))))}")
        if self.has_truth:
            parts.append(f"eta = {error_of(case)}")
        return ", ".join(parts + self.kind.in_words(case))

    @property
    def is_uncertain(self) -> bool:
        return not (self.has_truth or "ratio" in self.claimed)

    @property
    def sets(self) -> str:
        """The uncertainty sets and predictions that the family has, in words."""
        sets = self.kind.sets(self.count)
        return f"{sets} and {PREDICTIONS[self.prediction]}" if self.is_uncertain else sets
