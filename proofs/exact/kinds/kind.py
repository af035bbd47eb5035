"""A kind of uncertainty: its corners, its cases, and their worst loads, also in SMT-LIB."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from certificates.instance import MACHINE_MODELS, Instance, Job, Machine
from certificates.instance_reader import INSTANCE_FORMAT
from certificates.words import plural
from proofs.exact.cases import Case, Jobs, Times
from proofs.exact.corners import Corner, of_box
from proofs.exact.script import Script, Shape
from proofs.smtlib import total

Quantity = Callable[[int], Any]  # from a case's whole number to the true value
Scaled = Callable[[str], str]  # from a predicted size's unknown to its term


class Loads(NamedTuple):
    """`of(row, jobs)` is a set's load times `scale`. It never falls when a job joins."""

    of: Callable[[int, Sequence[Job]], int]
    additive: bool = False
    scale: int = 1


def sums(column: list[Times]) -> Loads:
    return Loads(lambda row, jobs: sum([column[job][row] for job in jobs]), additive=True)


class Kind:
    """By itself, the parts that every kind shares. Its jobs have a predicted size and no other."""

    name: str
    says: str  # the words of `sets`
    models: Sequence[str] = MACHINE_MODELS
    predictions: Sequence[str] = ("anywhere", "inside", "lower")
    narrow = "anywhere"  # the predictions that are quickest to search
    counted = ""  # the key of `up_to` that bounds `count`
    weighted = False
    logic = "QF_LRA"  # of its formulas; empty if it has none
    always_inside = False  # whether the set holds every prediction
    every_budget = False  # whether each budget has an optimum of its own; the corners are the greatest's
    names_corners = False  # whether a certificate lists them, as the checker cannot find a worst case

    def __repr__(self) -> str:
        return type(self).__name__

    def sets(self, count: int) -> str:
        """The uncertainty sets up to `count`, in words."""
        return self.says.format(count=count, counted=plural(count, self.counted.removesuffix("s")))

    def corners(self, instance: Instance) -> list[Corner]:
        """Points of the set, among which every worst case lies. Raises `TooLarge`."""
        raise NotImplementedError

    def counts(self, most: int, jobs: int) -> Sequence[int]:
        """The values of `count` that differ in their loads."""
        return range(most + 1)

    def count(self, case: Case) -> int:
        return 0

    def budgets(self, jobs: int, count: int) -> Sequence[int]:
        """Each has a robust optimum of its own."""
        return [count]

    def columns(self, count: int) -> list[str]:
        """The letters of a job's unknowns, and as many as it has sizes."""
        return ["p"]

    def titles(self, count: int) -> list[str]:
        return ["predicted"]

    def blank(self, case: Case, count: int) -> Case:
        """The case, with whatever else an instance with this `count` has."""
        return case

    def fitted(self, case: Case, prediction: str) -> Case:
        """A valid instance near the case, whose prediction is where it must be."""
        return case

    def inside(self, case: Case) -> bool:
        """Whether the uncertainty set holds the prediction."""
        return True

    def written(self, case: Case, unrelated: bool, quantity: Quantity | None = None) -> dict[str, Any]:
        """The instance format, with no default left out and every quantity a `Fraction`."""
        true = quantity or (lambda value: Fraction(value, case.unit))
        machines: dict[str, Any] = {"count": len(case.speeds)}
        if not unrelated:
            machines["speeds"] = list(map(Fraction, case.speeds))
        columns = [
            [list(map(true, times)) if unrelated else true(times[0]) for times in column]
            for column in zip(*(job.sizes for job in case.jobs), strict=True)
        ]
        jobs, keys = self.keys(case, columns, true)
        jobs["eligible"] = [list(job.eligible) for job in case.jobs]
        uncertainty = {"kind": self.name, **keys}
        return {"format": INSTANCE_FORMAT, "machines": machines, "jobs": jobs, "uncertainty": uncertainty}

    def keys(self, case: Case, columns: list[list[Any]], true: Quantity) -> tuple[dict[str, Any], ...]:
        """The keys of `jobs`, and those of `uncertainty`."""
        copies = ([list(one) if type(one) is list else one for one in columns[0]] for _ in range(2))
        return {"lower": next(copies), "predicted": columns[0], "upper": next(copies)}, {}

    def in_words(self, case: Case) -> list[str]:
        """What a case has beside its machines and sizes."""
        return []

    def loads(self, case: Case, budget: int) -> Loads:
        """The worst-case loads. Raises `TooLarge`."""
        return sums(case.column(0))

    def declare(self, script: Script) -> None:
        shape = script.shape
        for column, row, job in product(self.columns(shape.count), shape.rows, script.jobs):
            script.real(f"{column}_{row}_{job}")

    def state_prediction(self, script: Script, scaled: Scaled) -> None:
        """State where the prediction lies."""

    def state_unscaled_prediction(self, script: Script) -> None:
        """State what holds of the prediction at any scale."""

    def within(self, script: Script, machine: Machine, jobs: Jobs, limit: str, budget: int) -> str:
        """The worst-case load of the jobs is at most `limit`."""
        return f"(<= {total(script.terms('p', machine, jobs))} {limit})"

    def sizes(self, shape: Shape, job: Job, value: Callable[[str], Any]) -> tuple[Times, ...]:
        """A job's sizes, from its unknowns' values."""
        return tuple(
            tuple(value(f"{column}_{row}_{job}") for row in shape.rows)
            for column in self.columns(shape.count)
        )

    def unknowns(self, sizes: tuple[Times, ...]) -> tuple[Times, ...]:
        """The inverse of `sizes`: a job's unknowns, column by column."""
        return sizes


class Certain(Kind):
    """No uncertainty, for a plain approximation ratio. Its instances are intervals of no width."""

    name = "interval"
    always_inside = True
    says = "no uncertainty"

    def budgets(self, jobs: int, count: int) -> Sequence[int]:
        return []

    def titles(self, count: int) -> list[str]:
        return ["sizes"]


class Box(Kind):
    """Sizes between a lower and an upper one. The unknown d is their difference, the deviation."""

    narrow = "lower"

    def corners(self, instance: Instance) -> list[Corner]:
        return of_box(instance)

    def columns(self, count: int) -> list[str]:
        return ["p", "d", "l"]

    def titles(self, count: int) -> list[str]:
        return ["predicted", "lower", "upper"]

    def sizes(self, shape: Shape, job: Job, value: Callable[[str], Any]) -> tuple[Times, ...]:
        predicted, deviation, lower = super().sizes(shape, job, value)
        return predicted, lower, tuple(low + more for low, more in zip(lower, deviation, strict=True))

    def unknowns(self, sizes: tuple[Times, ...]) -> tuple[Times, ...]:
        predicted, lower, upper = sizes
        return predicted, tuple(high - low for low, high in zip(lower, upper, strict=True)), lower

    def fitted(self, case: Case, prediction: str) -> Case:
        jobs = []
        for job in case.jobs:
            lower, predicted, upper = zip(*map(sorted, zip(*job.sizes, strict=True)), strict=True)
            jobs.append(job._replace(sizes=(lower if prediction == "lower" else predicted, lower, upper)))
        case = case._replace(jobs=tuple(jobs))
        return self.fitted(case, "lower") if prediction == "inside" and not self.inside(case) else case

    def keys(self, case: Case, columns: list[list[Any]], true: Quantity) -> tuple[dict[str, Any], ...]:
        predicted, lower, upper = columns
        return {"lower": lower, "predicted": predicted, "upper": upper}, {}

    def state_prediction(self, script: Script, scaled: Scaled) -> None:
        for row, job in product(script.shape.rows, script.jobs):
            at = f"_{row}_{job}"
            if script.shape.prediction == "lower":
                script.state(f"(= {scaled(f'p{at}')} l{at})")
            else:
                script.state(f"(<= l{at} {scaled(f'p{at}')} (+ l{at} d{at}))")

    def state_unscaled_prediction(self, script: Script) -> None:
        for job in script.jobs:
            script.state(f"(=> (> l_0_{job} 0.0) (> p_0_{job} 0.0))")
            script.state(f"(=> (> p_0_{job} 0.0) (> (+ l_0_{job} d_0_{job}) 0.0))")

    @staticmethod
    def load(script: Script, machine: Machine, jobs: Jobs, overrunning: Jobs) -> str:
        return total(script.terms("l", machine, jobs) + script.terms("d", machine, overrunning))


class Interval(Box):
    name = "interval"
    narrow = "anywhere"
    always_inside = True
    says = "any intervals"

    def loads(self, case: Case, budget: int) -> Loads:
        return sums(case.column(2))

    def declare(self, script: Script) -> None:
        super().declare(script)
        if script.only_loads and script.shape.prediction != "lower":
            for row, job in product(script.shape.rows, script.jobs):
                script.state(f"(= l_{row}_{job} 0.0)")

    def within(self, script: Script, machine: Machine, jobs: Jobs, limit: str, budget: int) -> str:
        return f"(<= {self.load(script, machine, jobs, jobs)} {limit})"
